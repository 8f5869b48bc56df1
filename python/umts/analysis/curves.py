"""What the report draws. Powers are ratios to the whole signal."""

from dataclasses import dataclass
from typing import NamedTuple

from ..phy.channel import Chips
from ..receiver.sampling import Reals


class SlotPowers(NamedTuple):
    """A code's power in its slots, NaN where unseen. Times are in the cell's frames."""

    label: str
    start: float
    powers: Reals
    gaps: list[tuple[float, float]]


class Constellation(NamedTuple):
    label: str
    symbols: Chips


@dataclass(frozen=True, kw_only=True)
class Curves:
    """`spectrum` runs from minus to plus half the sample rate. `code_powers` are at SF 256."""

    spectrum: Reals
    code_powers: Reals
    slots: list[SlotPowers]
    constellations: list[Constellation]
