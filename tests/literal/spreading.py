"""Codes and symbols (TS 25.213)."""

from functools import cache, lru_cache

import numpy as np

from .tables import TABLES

FRAME = 38400


def amplitude(power_db):
    return 10 ** (power_db / 20) / 2


def levels(bits):
    return np.array([{"0": 1.0, "1": -1.0, "x": 0.0}[bit] for bit in bits])


def ovsf(sf, k):
    if sf == 1:
        return np.ones(1)
    half = ovsf(sf // 2, k // 2)
    return np.concatenate([half, -half if k % 2 else half])


def spread(symbols, sf, k):
    return np.outer(symbols, ovsf(sf, k)).ravel()


def spread_pairs(bits, sf, k):
    return spread(levels(bits[0::2]) + 1j * levels(bits[1::2]), sf, k)


@cache
def _downlink_sequences():
    x, y = [1] + [0] * 17, [1] * 18
    for i in range(2**18 - 1 - 18):
        x.append(x[i + 7] ^ x[i])
        y.append(y[i + 10] ^ y[i + 7] ^ y[i + 5] ^ y[i])
    return np.array(x, np.int8), np.array(y, np.int8)


@lru_cache(8)
def downlink_scrambling(n):
    x, y = _downlink_sequences()
    z = 1 - 2 * (np.roll(x, -n) ^ y)
    return z[:FRAME] + 1j * z[131072 : 131072 + FRAME]


def uplink_scrambling(n):
    x, y = [n >> i & 1 for i in range(24)] + [1], [1] * 25
    for i in range(FRAME):
        x.append(x[i + 3] ^ x[i])
        y.append(y[i + 3] ^ y[i + 2] ^ y[i + 1] ^ y[i])
    x, y, i = np.array(x), np.array(y), np.arange(FRAME)
    c1 = 1 - 2 * (x[i] ^ y[i])
    c2 = 1 - 2 * (x[i + 4] ^ x[i + 7] ^ x[i + 18] ^ y[i + 4] ^ y[i + 6] ^ y[i + 17])
    return c1 * (1 + 1j * (-1) ** i * c2[2 * (i // 2)])


def sch_frame(primary):
    a = np.array([1, 1, 1, 1, 1, 1, -1, -1, 1, -1, 1, -1, 1, -1, -1, 1])
    b = np.concatenate([a[:8], -a[8:]])
    psc = np.kron([1, 1, 1, -1, -1, 1, -1, -1, 1, 1, 1, -1, 1, -1, 1, 1], a)
    z = np.kron([1, 1, 1, -1, 1, 1, -1, -1, 1, -1, 1, -1, -1, -1, -1, -1], b)
    chips = np.zeros((15, 2560), complex)
    for slot, k in enumerate(TABLES["ssc_allocation"][primary // 8]):
        hadamard_row = [(-1) ** (16 * (k - 1) & i).bit_count() for i in range(256)]
        chips[slot, :256] = -(1 + 1j) * (psc + z * hadamard_row)
    return chips.ravel()
