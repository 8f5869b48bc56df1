"""The text about one TTI: a bit's way through it, or its bare sizes."""

from collections.abc import Sequence

from . import columns
from .link import Row
from .tables import counted, joined, listed, table

_MOST_BITS = 64


def tti_title(heading: Row) -> str:
    return "{trch} of {dpch}, {format}, in the TTI from frame {frame} (CFN {cfn})".format_map(
        heading
    )


def _fate(sent: Sequence[Row]) -> str:
    return {0: "is punctured", 1: "is sent once"}.get(len(sent), f"is sent {len(sent)} times")


def journey_text(journey: Row) -> str:
    lines = [f"Coded bit {journey['bit']} of {tti_title(journey)} {_fate(journey['sent'])}."]
    if journey["sent"]:
        lines += ["", *table(journey["stages"], columns.STAGES)]
        lines += ["", "  Sent in", *table(journey["sent"], columns.PLACES)]
        lines += ["", "Bits, positions and chips count from 0; chips from the channel's frame."]
    return joined(lines)


def bare_title(data: Row) -> str:
    frames, p_bits = len(data["p_bits"]), sum(data["p_bits"])
    return (
        f"N = {data['coded']}, F = {frames}, dN = {data['delta_n']:+}, {counted(p_bits, 'p bit')}: "
        f"dN - Np = {data['delta_n'] - p_bits:+}"
    )


def bare_text(data: Row, full: bool) -> str:
    bits = {name: data[name] for name in ("punctured", "repeated", "rate_matched") if data[name]}
    bits |= {f"frame {frame}": piece for frame, piece in enumerate(data["frames"])}
    return joined(
        [
            bare_title(data),
            f"e_ini/e+/e-: {columns.patterns_text(data['patterns']) or 'none'}",
            *(
                f"{name.replace('_', ' ')}: {listed(items, None if full else _MOST_BITS, ' ')}"
                for name, items in bits.items()
            ),
        ]
    )


def bare_journey_text(journey: Row) -> str:
    places = ("  frame {frame}, position {position} from 0".format_map(p) for p in journey["sent"])
    return joined([f"Coded bit {journey['bit']} {_fate(journey['sent'])}.", *places])
