"""The options of the radio channel, which generate, transmit and simulate share."""

import argparse

from ..channel_model.conditions import PROFILES, Conditions
from . import options


def add_channel_options(parser: argparse.ArgumentParser, needs_noise: bool = False) -> None:
    group = parser.add_argument_group("radio channel")
    group.add_argument(
        "--channel",
        type=str.lower,
        choices=PROFILES,
        default="awgn",
        help="no fading (the default), or a fading case of TS 25.101",
    )
    group.add_argument(
        "--ior-ioc-db",
        type=options.number,
        required=needs_noise,
        metavar="DB",
        help="the power of a 0 dB cell over that of the noise in 3.84 MHz"
        + ("" if needs_noise else " (default: no noise)"),
    )
    group.add_argument(
        "--doppler",
        type=options.number,
        metavar="HZ",
        help="the greatest Doppler shift (default: that of the case's speed at 2.14 GHz)",
    )
    group.add_argument(
        "--frequency-offset",
        type=options.number,
        default=0.0,
        metavar="HZ",
        help="an error of the carrier (default 0)",
    )
    group.add_argument(
        "--seed",
        type=options.whole_number,
        default=0,
        metavar="S",
        help="the same seed gives the same fading and noise (default 0)",
    )


def conditions_of(arguments: argparse.Namespace) -> Conditions:
    return Conditions(
        arguments.channel,
        arguments.ior_ioc_db,
        arguments.frequency_offset,
        arguments.doppler,
        arguments.seed,
    )
