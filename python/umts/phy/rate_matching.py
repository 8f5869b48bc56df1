"""What rate matching has in common on all links (4.2.7)."""

import itertools
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from ..errors import InputError
from .coding import CodingLayout
from .config import RateMatchingRule
from .symbols import Sources


def shares(total: int, weights: Sequence[int]) -> tuple[int, ...]:
    """Divide `total` bits among channels in proportion to their weights: equation (1)."""
    whole = sum(weights) or 1
    bounds = [0, *(total * part // whole for part in itertools.accumulate(weights))]
    return tuple(high - low for low, high in itertools.pairwise(bounds))


@dataclass(frozen=True)
class Pattern:
    """The rate matching pattern (4.2.7.5) for every `stride`-th bit from `first` on."""

    e_ini: int
    e_plus: int
    e_minus: int
    punctures: bool
    first: int = 0
    stride: int = 1

    def changes(self, count: int) -> NDArray[np.int64]:
        """For each of `count` bits: -1 if it is dropped, else the copies added."""
        taken = self.e_minus * np.arange(1, count + 1, dtype=np.int64)
        wraps_so_far = np.maximum((taken - self.e_ini) // self.e_plus + 1, 0)
        wraps: NDArray[np.int64] = np.diff(wraps_so_far, prepend=0)
        return -wraps if self.punctures else wraps


def rate_match(bits: Sources, patterns: Sequence[Pattern]) -> Sources:
    """Puncture or repeat. Strided patterns do bit separation and collection (4.2.7.3, 4.2.7.4).

    Bits after the last whole group of `stride` count as systematic.
    """
    copies = np.ones(len(bits), np.int64)
    for pattern in patterns:
        count = len(bits) // pattern.stride
        copies[pattern.first :: pattern.stride][:count] += pattern.changes(count)
    return np.repeat(bits, copies)


def parity_losses(delta: int, p_bits: int, rule: RateMatchingRule) -> tuple[int, int]:
    """What the two parity streams of a turbo code lose, where dN and Np are each halved.

    An odd bit is taken from the first stream; under rule samsung-lgic, from the second.
    """
    larger = -(delta // 2 + -p_bits // 2)
    smaller = p_bits - delta - larger
    return (smaller, larger) if rule == "samsung-lgic" else (larger, smaller)


def check_parity_loss(lost: int, stream_bits: int) -> None:
    if lost > stream_bits:
        raise InputError(
            f"more puncturing than the turbo code can bear: a parity stream of {stream_bits} bits "
            f"would lose {lost}"
        )


def check_bits_kept(layout: CodingLayout, kept: int) -> None:
    """Refuse a TTI that no receiver could decode."""
    if kept >= layout.bits_with_crc:
        return
    if layout.coding == "none":
        raise InputError(
            f"an uncoded channel cannot be punctured: {kept} of its {layout.coded_bits} bits fit"
        )
    raise InputError(
        f"more puncturing than the code can bear: {kept} of {layout.coded_bits} coded bits would "
        f"remain, fewer than the {layout.bits_with_crc} before coding"
    )
