"""The uplink's channelisation codes and long scrambling codes (TS 25.213, 4.2 and 4.3)."""

from dataclasses import dataclass
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from ..channel import Chips
from ..sequences import lowest_bit_first, shift_register
from ..timing import FRAME_CHIPS
from .budget import Allocation
from .slots import DPCCH_SF

LONG_CODES = 1 << 24
# The branches are 0 for I and 1 for Q.
QUADRATURE = 1


class Branch(NamedTuple):
    """Where a physical channel is sent: on code C(sf, number), and on I (0) or Q (1)."""

    sf: int
    number: int
    part: int

    def __str__(self) -> str:
        return f"C({self.sf},{self.number}) on {'IQ'[self.part]}"


DPCCH_BRANCH = Branch(DPCCH_SF, 0, QUADRATURE)


def dpdch_branches(allocation: Allocation) -> list[Branch]:
    """One DPDCH has C(SF, SF/4) on I. Several go on I and Q in turn (4.2.1, 4.3.1.2)."""
    sf, codes = allocation
    return [Branch(sf, (sf // 4, 3, 2)[index // 2], index % 2) for index in range(codes)]


@lru_cache(maxsize=8)
def _long_code_chips(number: int) -> Chips:
    length = FRAME_CHIPS + 18
    x = shift_register([*lowest_bit_first(number, 24), 1], (0, 3), length)
    y = shift_register([1] * 25, (0, 1, 2, 3), length)
    # These taps give the same sequence 16,777,232 chips later.
    later = [x[4:], x[7:], x[18:], y[4:], y[6:], y[17:]]
    c1 = 1.0 - 2 * (x ^ y)[:FRAME_CHIPS]
    c2 = 1.0 - 2 * np.bitwise_xor.reduce([bits[:FRAME_CHIPS:2] for bits in later])
    chips: Chips = (c1 * (1 + 1j * np.outer(c2, (1, -1)).ravel())).astype(np.complex64)
    chips.flags.writeable = False
    return chips


@dataclass(frozen=True)
class LongScrambling:
    """Long scrambling code number `number` (4.3.2.2)."""

    number: int

    def chips(self) -> Chips:
        return _long_code_chips(self.number)
