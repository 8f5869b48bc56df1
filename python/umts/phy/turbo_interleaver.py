"""The turbo code's internal interleaver (4.2.3.2.3)."""

import itertools
import math
from functools import lru_cache

import numpy as np

from .symbols import Sources

SMALLEST_BLOCK = 40
LARGEST_BLOCK = 5114

_PRIMES = [n for n in range(7, 258) if all(n % d for d in range(2, math.isqrt(n) + 1))]
_ROWS_20 = (19, 9, 14, 4, 0, 2, 5, 7, 12, 18, 10, 8, 13, 17, 3, 1, 16, 6, 15, 11)
_ROWS_20_OTHER = (19, 9, 14, 4, 0, 2, 5, 7, 12, 18, 16, 13, 17, 15, 3, 1, 6, 11, 8, 10)


def _row_order(size: int) -> tuple[int, ...]:
    if size < 160:
        return tuple(reversed(range(5)))
    if size <= 200 or 481 <= size <= 530:
        return tuple(reversed(range(10)))
    return _ROWS_20_OTHER if 2281 <= size <= 2480 or 3161 <= size <= 3210 else _ROWS_20


def _prime_and_columns(size: int, rows: int) -> tuple[int, int]:
    if 481 <= size <= 530:
        return 53, 53
    prime = next(p for p in _PRIMES if size <= rows * (p + 1))
    return prime, next(c for c in (prime - 1, prime, prime + 1) if size <= rows * c)


def _base_sequence(prime: int) -> list[int]:
    """The powers of the least primitive root."""
    powers = ([pow(root, j, prime) for j in range(prime - 1)] for root in itertools.count(2))
    return next(sequence for sequence in powers if len(set(sequence)) == prime - 1)


@lru_cache(maxsize=64)
def turbo_interleaver(size: int) -> Sources:
    """For each bit that enters the second encoder, its number in the code block."""
    order = _row_order(size)
    rows = len(order)
    prime, columns = _prime_and_columns(size, rows)
    steps = [1, *(q for q in _PRIMES if math.gcd(q, prime - 1) == 1)][:rows]

    # Row i here is row order[i] of the input, whose step is steps[i].
    within_row = np.empty((rows, prime + 1), np.int32)
    exponents = np.outer(steps, np.arange(prime - 1)) % (prime - 1)
    within_row[:, : prime - 1] = np.array(_base_sequence(prime))[exponents]
    within_row[:, prime - 1 :] = (0, prime)
    if columns == prime - 1:
        within_row -= 1
    elif columns == prime + 1 and size == rows * columns:
        last = order.index(rows - 1)
        within_row[last, [0, prime]] = within_row[last, [prime, 0]]

    by_column = (within_row[:, :columns] + columns * np.array(order)[:, None]).T.ravel()
    interleaver: Sources = by_column[by_column < size].astype(np.int32)
    interleaver.flags.writeable = False
    return interleaver
