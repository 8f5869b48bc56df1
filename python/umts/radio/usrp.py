"""Setting up a USRP. UHD coerces what it cannot do, so every setting is read back."""

import math
import os
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from importlib import import_module
from typing import Any

from ..errors import InputError
from ..phy.pulse import HIGHEST_RATE, LOWEST_RATE
from .device import DeviceError, Radio, Settings, megahertz, megasamples
from .models import droops, format_args, interpolation, model_of, parse_args
from .references import arm_start, await_lock, check_offered, choose_sources

_HALF_CHANNEL_HZ = 2.5e6
# Far more than the step of any USRP's digital tuner, and 0.005 ppm in band I.
_FREQUENCY_TOLERANCE_HZ = 10.0
_TAIL_SECONDS = 0.2


@contextmanager
def _failing_as(what: str) -> Iterator[None]:
    """UHD's own exceptions all reach Python as RuntimeError."""
    try:
        yield
    except RuntimeError as error:
        raise DeviceError(f"{what}: {str(error).strip()}") from None


def _load_uhd() -> Any:
    # The status line counts underflows, so UHD need not print a U for each.
    os.environ.setdefault("UHD_LOG_FASTPATH_DISABLE", "1")
    try:
        return import_module("gnuradio.uhd")
    except ImportError as error:
        raise DeviceError(f"GNU Radio's UHD module cannot be loaded: {error}") from None


def _find(uhd: Any, args: str) -> dict[str, str]:
    """The address of the one device that is meant."""
    # gr-uhd 3.10.5 also has `find_devices`, which fails on a name that it lacks.
    addresses = [parse_args(found.to_string()) for found in uhd.find(uhd.device_addr_t(args))]
    # A device with several links is found once on each.
    devices = {address.get("serial") or format_args(address): address for address in addresses}
    if not devices:
        matching = f" for {args!r}" if args else ""
        raise DeviceError(f"no USRP was found{matching}; --dry-run runs without one")
    if len(devices) > 1:
        listed = "".join(f"\n  {format_args(address)}" for address in devices.values())
        raise InputError(f"{len(devices)} USRPs were found; choose with --args serial=...{listed}")
    return addresses[0]


def _check_rate(rate: float, whose: str) -> None:
    if not LOWEST_RATE <= rate <= HIGHEST_RATE:
        raise InputError(
            f"{whose} {megasamples(rate)}, and a filtered signal needs "
            f"{LOWEST_RATE / 1e6:g} to {megasamples(HIGHEST_RATE)}"
        )


def _set_rate(sink: Any, wanted: float) -> float:
    sink.set_samp_rate(wanted)
    rate, clock = float(sink.get_samp_rate()), float(sink.get_clock_rate())
    instead = f"the device cannot make {megasamples(wanted)} from its {megahertz(clock)} clock"
    _check_rate(rate, f"{instead}: it gives")
    if not math.isclose(rate, wanted, rel_tol=1e-6):
        warnings.warn(f"{instead}, so the signal is made at {megasamples(rate)}", stacklevel=1)
    if droops(clock, rate):
        factor = interpolation(clock, rate)
        warnings.warn(
            f"the device interpolates by {factor}, and an odd factor makes its passband droop; "
            f"--sample-rate {clock / (factor - 1):.10g} avoids that",
            stacklevel=1,
        )
    return rate


def _tune(uhd: Any, sink: Any, frequency: float, lo_offset: float) -> float:
    most_offset = sink.get_clock_rate() / 2 - _HALF_CHANNEL_HZ
    if lo_offset and abs(lo_offset) > most_offset:
        raise InputError(
            f"an LO offset of {megahertz(lo_offset)} puts the signal beyond the converter's band: "
            f"at this master clock the most is {megahertz(max(most_offset, 0))}"
        )
    # Even an offset of 0 would override the one that some daughterboards choose for themselves.
    request = (frequency, lo_offset) if lo_offset else (frequency,)
    sink.set_center_freq(uhd.tune_request_t(*request))
    actual = float(sink.get_center_freq())
    if abs(actual - frequency) > _FREQUENCY_TOLERANCE_HZ:
        span = sink.get_freq_range()
        raise InputError(
            f"the device tunes to {megahertz(actual)} when asked for {megahertz(frequency)}; "
            f"its range is {megahertz(span.start())} to {megahertz(span.stop())}"
        )
    await_lock("lo_locked", sink.get_sensor_names(), sink.get_sensor, "the local oscillator")
    return actual


def _set_gain(sink: Any, gain: float | None) -> float:
    span = sink.get_gain_range()
    if gain is not None and not span.start() <= gain <= span.stop():
        raise InputError(
            f"a gain of {gain:g} dB is outside the device's {span.start():g} to {span.stop():g} dB"
        )
    sink.set_gain(span.start() if gain is None else gain)
    return float(sink.get_gain())


def _set_up(uhd: Any, sink: Any, settings: Settings, wanted_rate: float) -> Radio:
    choose_sources(sink, settings)
    _set_gain(sink, None)  # The carrier leaks while the device tunes.
    rate = _set_rate(sink, wanted_rate)
    if settings.antenna:
        sink.set_antenna(check_offered("antenna", settings.antenna, sink.get_antennas()))
    frequency = _tune(uhd, sink, settings.frequency, settings.lo_offset)
    gain = _set_gain(sink, settings.gain)
    info = sink.get_usrp_info()
    description = (
        f"{info.get('mboard_id', 'USRP')} {info.get('mboard_serial', '')}, "
        f"channel {settings.channel}, antenna {sink.get_antenna()}: {megahertz(frequency)}, "
        f"gain {gain:g} dB, {megasamples(rate)} from a {megahertz(sink.get_clock_rate())} clock"
    )

    def arm() -> float:
        with _failing_as("the device's time cannot be set"):
            return arm_start(uhd, sink, settings.start_time)

    return Radio(sink, rate, description, arm, _TAIL_SECONDS)


def open_usrp(settings: Settings) -> Radio:
    """Find the device, open it with the master clock that the rate needs, and set it up."""
    given = parse_args(settings.args)
    if settings.sample_rate is not None:
        _check_rate(settings.sample_rate, "the rate asked for is")
    uhd = _load_uhd()
    with _failing_as("the search for a USRP failed"):
        model = model_of(_find(uhd, format_args(given)))
    rate = settings.sample_rate or model.default_rate
    with _failing_as(f"channel {settings.channel} of the device cannot be opened"):
        stream = uhd.stream_args_t(cpu_format="fc32", channels=[settings.channel])
        # With a length tag's name, each packet would be a burst of its own.
        sink = uhd.usrp_sink(format_args(model.args_for(rate) | given), stream, "")
    with _failing_as("the device cannot be set up"):
        return _set_up(uhd, sink, settings, rate)
