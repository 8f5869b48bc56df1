"""Send a scenario through a USRP, as one continuous stream, until Ctrl-C. The UMTS bands are
licensed: use a cable or a shielded box. No real device has been tried with this command."""

import argparse
import math
from typing import Any

from ..blocks.propagation import Propagation
from ..blocks.whole_signal import transmitter
from ..errors import InputError, check_count
from ..phy.config import Scenario
from ..phy.pulse import output_gain, samples_per_chip
from ..phy.timing import CHIP_RATE, FRAME_CHIPS
from ..radio.bands import carrier_of
from ..radio.console import open_console, until_stopped
from ..radio.device import Radio, Settings, dry_radio, megahertz
from ..radio.priority import raise_priority
from ..radio.transmission import Transmission
from ..radio.usrp import open_usrp
from . import options
from .channel_options import add_channel_options, conditions_of

_LIVE_CONTROL = """While it runs, each line of standard input is a command, and gets a line of JSON
on standard output: start_sequence [N], stop_sequence [N] and set_power DB, which also take cfn=CFN
and channel=NAME; send_pdu BITS [trch=NAME]; status; quit."""


def _add_device_options(parser: argparse.ArgumentParser) -> None:
    group = parser.add_argument_group("device")
    carrier = group.add_mutually_exclusive_group()
    carrier.add_argument(
        "--frequency", type=options.number, metavar="HZ", help="the carrier; there is no default"
    )
    carrier.add_argument(
        "--uarfcn", type=options.whole_number, metavar="N", help="the carrier, by channel number"
    )
    add = group.add_argument
    add("--args", default="", metavar="UHD_ARGS", help="which device, as in type=b200")
    add("--gain", type=options.number, metavar="DB", help="default: the device's lowest")
    add("--antenna", metavar="NAME", help="the port, as in TX/RX")
    add(
        "--tx-channel",
        type=options.whole_number,
        default=0,
        metavar="N",
        help="the device's channel (default 0)",
    )
    add(
        "--lo-offset",
        type=options.number,
        default=0.0,
        metavar="HZ",
        help="moves the oscillator and its leakage away from the carrier",
    )
    add("--clock-source", metavar="NAME", help="the 10 MHz reference: internal, external or gpsdo")
    add("--time-source", metavar="NAME", help="the pulse per second: internal, external or gpsdo")
    add(
        "--start-time",
        type=options.number,
        metavar="SECONDS",
        help="the device time of the first sample: since a pulse of the time source, or with "
        "gpsdo since 1970",
    )


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.epilog = _LIVE_CONTROL
    options.add_scenario(parser)
    parser.add_argument(
        "--dry-run", action="store_true", help="run in real time, but with no device"
    )
    length = parser.add_mutually_exclusive_group()
    length.add_argument(
        "--duration", type=options.number, metavar="SECONDS", help="stop after this much signal"
    )
    length.add_argument(
        "--frames", type=options.whole_number, metavar="N", help="stop after N frames of 10 ms"
    )
    options.add_signal_options(parser)
    parser.set_defaults(sample_rate=None)  # It depends on the device.
    _add_device_options(parser)
    add_channel_options(parser)


def _frames(arguments: argparse.Namespace) -> int:
    """0 is no end."""
    if arguments.duration is None:
        return 0 if arguments.frames is None else check_count("--frames", arguments.frames, 1)
    if not 0 < arguments.duration <= 1e9:
        raise InputError(f"--duration must be above 0 and at most 1e9, not {arguments.duration:g}")
    frames: float = arguments.duration * CHIP_RATE / FRAME_CHIPS
    return max(math.ceil(round(frames, 6)), 1)


def _frequency(arguments: argparse.Namespace, scenario: Scenario) -> float | None:
    if arguments.uarfcn is not None:
        carrier = carrier_of(arguments.uarfcn, scenario.uplink is not None)
        options.say(
            f"UARFCN {carrier.uarfcn} is {megahertz(carrier.frequency)}, in band {carrier.band}"
        )
        return float(carrier.frequency)
    if arguments.frequency is not None and arguments.frequency < 1e6:
        raise InputError(
            f"--frequency is in Hz, as in 2140e6 or 2140M, not {arguments.frequency:g}"
        )
    return None if arguments.frequency is None else float(arguments.frequency)


def _radio(arguments: argparse.Namespace, scenario: Scenario) -> Radio:
    frequency = _frequency(arguments, scenario)
    channel = check_count("--tx-channel", arguments.tx_channel, most=255)
    if arguments.dry_run:
        if arguments.sample_rate is not None:
            samples_per_chip(arguments.sample_rate)
        return dry_radio(arguments.sample_rate)
    if frequency is None:
        raise InputError(
            "give --frequency or --uarfcn, or --dry-run. There is no default: the UMTS bands are "
            "licensed, so use a cable or a shielded box"
        )
    settings = Settings(
        frequency=frequency,
        sample_rate=arguments.sample_rate,
        args=arguments.args,
        channel=channel,
        antenna=arguments.antenna,
        gain=arguments.gain,
        lo_offset=arguments.lo_offset,
        clock_source=arguments.clock_source,
        time_source=arguments.time_source,
        start_time=arguments.start_time,
    )
    return open_usrp(settings)


def run(arguments: argparse.Namespace) -> None:
    with until_stopped(), open_console() as console:
        scenario, frames = options.scenario_of(arguments), _frames(arguments)
        conditions = conditions_of(arguments)
        output_gain(arguments.backoff_db)  # Opening a device takes seconds, so check first.
        raise_priority()
        radio = _radio(arguments, scenario)
        level = radio.sample_rate, arguments.backoff_db
        chain: list[Any] = [transmitter(scenario, *level, frames, arguments.engine)]
        if not conditions.is_clear:
            chain.append(Propagation(conditions, *level))
            options.say(f"radio channel: {conditions}")
        # In real time, the many threads of the stage blocks could take every core there is.
        Transmission(chain, radio, real_time=arguments.engine == "fused").run(console)
