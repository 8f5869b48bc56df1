"""The two interleavers, p insertion and radio frame segmentation."""

from collections.abc import Sequence

import numpy as np

from .symbols import ZERO, P, Sources, filled, numbered, padded

# fmt: off
_SECOND_COLUMNS = np.array([
    0, 20, 10, 5, 15, 25, 3, 13, 23, 8, 18, 28, 1, 11, 21,
    6, 16, 26, 4, 14, 24, 19, 9, 29, 12, 2, 7, 22, 27, 17,
])
# fmt: on


def bit_reversed(number: int, size: int) -> int:
    """`number` with its bits in reverse order, among `size` numbers, a power of two."""
    return int(f"{number:0{size.bit_length() - 1}b}"[::-1], 2)


def first_columns(frames: int) -> list[int]:
    """The column of the 1st interleaver that each frame of a TTI takes (4.2.5, table 3)."""
    return [bit_reversed(frame, frames) for frame in range(frames)]


def insert_p(bits: Sources, p_bits: Sequence[int]) -> Sources:
    """Head each frame's column of the 1st interleaver with its p bits (R1-00-0174, 4.2.5.2)."""
    merged = filled(len(bits) + sum(p_bits), P)
    rows, columns = np.divmod(numbered(len(merged)), len(p_bits))
    p_of_column = np.array(p_bits)[first_columns(len(p_bits))]
    merged[rows >= p_of_column[columns]] = bits
    return merged


def equalise(bits: Sources, frames: int) -> Sources:
    """Radio frame size equalisation: pad with zeros to a multiple of F (4.2.4)."""
    return padded(bits, len(bits) + -len(bits) % frames, ZERO)


def first_interleave(bits: Sources, frames: int) -> Sources:
    """Write rows of F columns, permute the columns and read them (4.2.5)."""
    return bits.reshape(len(bits) // frames, frames).T[first_columns(frames)].ravel()


def split_evenly(bits: Sources, parts: int) -> list[Sources]:
    """Equal consecutive parts: the frames of a TTI (4.2.6), or the codes of a frame (4.2.10)."""
    return list(bits.reshape(parts, len(bits) // parts))


def second_interleave(bits: Sources) -> Sources:
    """Write rows of 30 columns and read the permuted columns, skipping the padding (4.2.11)."""
    cells = (_SECOND_COLUMNS[:, None] + np.arange(0, len(bits), len(_SECOND_COLUMNS))).ravel()
    interleaved: Sources = bits[cells[cells < len(bits)]]
    return interleaved
