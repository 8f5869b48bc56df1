"""The contents of the pilot, TFCI and TPC fields, on both links."""

import math

import numpy as np

from .symbols import TPC_OF_SLOT_0, Sources, literal, numbered
from .timing import FRAME_SLOTS

MOST_COMBINATIONS = 1024

# The frame synchronisation words of TS 25.211, table 12: one symbol for each slot.
_PILOT_COLUMNS = (
    "11 00 01 00 10 11 11 10 01 11 01 10 10 00 00",
    "10 10 01 00 01 10 00 00 10 11 01 11 00 11 11",
    "11 11 10 01 11 01 10 10 00 00 11 00 01 00 10",
    "10 00 00 10 11 01 11 00 11 11 10 10 01 00 01",
)
PILOT_WORDS = tuple(zip(*(column.split() for column in _PILOT_COLUMNS), strict=True))

# Table 7 of 4.3.3: bit n of entry i is M(i, n).
# fmt: off
_TFCI_BASIS = (
    0x021, 0x062, 0x223, 0x364, 0x225, 0x126, 0x0A7, 0x1A8,
    0x1E9, 0x36A, 0x32B, 0x1AC, 0x2AD, 0x26E, 0x3EF, 0x0F1,
    0x2F2, 0x173, 0x3B4, 0x2B5, 0x336, 0x3B7, 0x0B8, 0x2F9,
    0x17A, 0x27B, 0x13C, 0x0FD, 0x1FE, 0x3FF, 0x020, 0x070,
)
# fmt: on


def tfci_word(tfci: int) -> Sources:
    """The 32 bits of the TFCI code word (4.3.3)."""
    return literal((row & tfci).bit_count() & 1 for row in _TFCI_BASIS)


def tpc_fields(size: int) -> Sources:
    """Each slot's command, filling a field of `size` bits, as (15, size)."""
    return np.repeat(numbered(FRAME_SLOTS, TPC_OF_SLOT_0)[:, None], size, axis=1)


def tpc_cycle_frames(commands: str) -> int:
    """The frames after which a pattern of one command a slot repeats."""
    return len(commands) // math.gcd(len(commands), FRAME_SLOTS)
