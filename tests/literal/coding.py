"""Test data, CRC, segmentation, channel coding and interleaving (TS 25.212 4.2.1 to 4.2.11)."""

from itertools import count, cycle, islice
from math import gcd
from pathlib import Path

from .tables import TABLES

POLYNOMIALS = {24: 0x1800063, 16: 0x11021, 12: 0x180F, 8: 0x19B}
GENERATORS = {"conv1/2": (0o561, 0o753), "conv1/3": (0o557, 0o663, 0o711)}


def ceil_div(a, b):
    return -(-a // b)


def take(bits, number):
    return "".join(islice(bits, number))


def data_bits(kind):
    """An endless iterator."""
    if isinstance(kind, dict):
        return cycle("".join(f"{byte:08b}" for byte in Path(kind["file"]).read_bytes()))
    if kind in ("zeros", "ones"):
        return cycle("0" if kind == "zeros" else "1")
    return _pseudo_noise(*{"pn9": (9, 4), "pn15": (15, 1)}[kind])


def _pseudo_noise(length, tap):
    b = [1] * length
    for n in count():
        b.append(b[n] ^ b[n + tap])
        yield str(b[n])


def with_crc(block, size):
    if size == 0:
        return block
    remainder = 0
    for bit in block + "0" * size:
        remainder = remainder << 1 | int(bit)
        if remainder >> size:
            remainder ^= POLYNOMIALS[size]
    return block + "".join(str(remainder >> power & 1) for power in range(size))


def code_blocks(x, coding):
    """C and K, for X bits."""
    if x == 0:
        return 0, 0
    if coding == "none":
        return 1, x
    if coding == "turbo" and x < 40:
        return 1, 40
    c = ceil_div(x, 5114 if coding == "turbo" else 504)
    return c, ceil_div(x, c)


def coded_size(x, coding):
    c, k = code_blocks(x, coding)
    return (
        c * {"none": k, "conv1/2": 2 * k + 16, "conv1/3": 3 * k + 24, "turbo": 3 * k + 12}[coding]
    )


def encode(bits, coding):
    if coding == "none":
        return bits
    c, k = code_blocks(len(bits), coding)
    bits = "0" * (c * k - len(bits)) + bits
    blocks = [bits[i * k : (i + 1) * k] for i in range(c)]
    if coding == "turbo":
        return "".join(turbo(block) for block in blocks)
    return "".join(convolve(block, GENERATORS[coding]) for block in blocks)


def convolve(block, generators):
    register, out = 0, []
    for bit in block + "0" * 8:
        register = register >> 1 | int(bit) << 8
        out += ["01"[(register & generator).bit_count() % 2] for generator in generators]
    return "".join(out)


def turbo(block):
    first, first_tail = _constituent(block)
    second, second_tail = _constituent([block[i] for i in turbo_interleaver(len(block))])
    body = "".join(map("".join, zip(block, first, second, strict=True)))
    return body + first_tail + second_tail


def _constituent(bits):
    d1 = d2 = d3 = 0
    parity, tail = [], ""
    for bit in bits:
        fed = int(bit) ^ d2 ^ d3
        parity.append("01"[fed ^ d1 ^ d3])
        d1, d2, d3 = fed, d1, d2
    for _ in range(3):
        tail += f"{d2 ^ d3}{d1 ^ d3}"
        d1, d2, d3 = 0, d1, d2
    return parity, tail


PRIMES = [n for n in range(7, 258) if all(n % d for d in range(2, n))]


def _row_order(k):
    if k <= 159:
        return [4, 3, 2, 1, 0]
    if k <= 200 or 481 <= k <= 530:
        return [9, 8, 7, 6, 5, 4, 3, 2, 1, 0]
    if 2281 <= k <= 2480 or 3161 <= k <= 3210:
        return [19, 9, 14, 4, 0, 2, 5, 7, 12, 18, 16, 13, 17, 15, 3, 1, 6, 11, 8, 10]
    return [19, 9, 14, 4, 0, 2, 5, 7, 12, 18, 10, 8, 13, 17, 3, 1, 16, 6, 15, 11]


def turbo_interleaver(k):
    """4.2.3.2.3: the input position of each output bit."""
    order = _row_order(k)
    rows = len(order)
    if 481 <= k <= 530:
        p = columns = 53
    else:
        p = next(p for p in PRIMES if k <= rows * (p + 1))
        columns = next(c for c in (p - 1, p, p + 1) if k <= rows * c)
    v = next(v for v in count(2) if len({pow(v, j, p) for j in range(p - 1)}) == p - 1)
    q = [1] + [prime for prime in PRIMES if gcd(prime, p - 1) == 1]
    matrix = []
    for i, row in enumerate(order):
        u = [pow(v, j * q[i], p) for j in range(p - 1)]
        u = [s - 1 for s in u] if columns == p - 1 else [*u, 0, p][:columns]
        if columns == p + 1 and k == rows * columns and row == rows - 1:
            u[0], u[p] = u[p], u[0]
        matrix.append([row * columns + column for column in u])
    return [row[j] for j in range(columns) for row in matrix if row[j] < k]


def bit_reversal(k, f):
    return {1: [0], 2: [0, 1], 4: [0, 2, 1, 3], 8: [0, 4, 2, 6, 1, 5, 3, 7]}[f][k]


def first_interleaver(bits, f):
    """Each frame's piece."""
    return [bits[bit_reversal(k, f) :: f] for k in range(f)]


def second_interleaver(bits):
    return "".join(bits[column::30] for column in TABLES["second_interleaver_columns"])


def equal_parts(bits, number):
    size, rest = divmod(len(bits), number)
    assert rest == 0
    return [bits[i * size : (i + 1) * size] for i in range(number)]
