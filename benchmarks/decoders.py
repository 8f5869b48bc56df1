"""Viterbi and turbo (8 iterations, no early stop) beside IT++: CPU time and BLER, same input."""

import ctypes
import os
import subprocess
import tempfile
import time
from collections.abc import Callable, Iterator
from pathlib import Path

import numpy as np
from gnuradio.umts import _native
from gnuradio.umts.phy.coding import GENERATORS, CodingLayout
from gnuradio.umts.phy.turbo_interleaver import turbo_interleaver
from numpy.typing import NDArray

from .harness import Figure

SLOW = True

Bits = NDArray[np.uint8]
Soft = NDArray[np.float32]

# Each code, with the values of Eb/N0 in dB at which its BLER is measured.
POINTS = {
    CodingLayout(1, 260, 0, "conv1/3"): (1.5, 2.5),
    CodingLayout(1, 1296, 0, "turbo"): (0.6, 0.8),
}
BATCH = BATCHES = 64
ALLOWED_LOSS_DB = 0.1


class Itpp:
    """IT++'s coders, built from itpp_decoders.cc."""

    def __init__(self) -> None:
        source = Path(__file__).with_name("itpp_decoders.cc")
        with tempfile.TemporaryDirectory() as folder:
            library = f"{folder}/itpp_decoders.so"
            command = [os.environ.get("CXX", "c++"), "-O2", "-shared", "-fPIC", str(source)]
            if subprocess.run([*command, "-litpp", "-o", library]).returncode:
                raise SystemExit(f"{source.name} did not build; it needs IT++ (libitpp-dev)")
            self._library = ctypes.CDLL(library)

    def encode(self, code: CodingLayout, bits: Bits) -> Bits:
        coded = np.empty((len(bits), code.coded_bits), np.uint8)
        self._library.itpp_encode(code.coding == "turbo", *bits.shape, bits.ctypes, coded.ctypes)
        return coded

    def decode(self, code: CodingLayout, soft: Soft) -> Bits:
        bits = np.empty((len(soft), code.block_size), np.uint8)
        self._library.itpp_decode(
            code.coding == "turbo", *bits.shape, code.coded_bits, soft.ctypes, bits.ctypes
        )
        return bits


def decode(code: CodingLayout, soft: Soft) -> Bits:
    if code.coding == "turbo":
        return _native.turbo_decode(soft, turbo_interleaver(code.block_size), 8)
    return _native.viterbi_decode(soft, list(GENERATORS[code.coding]))


def timed(
    decoder: Callable[[CodingLayout, Soft], Bits], code: CodingLayout, soft: Soft
) -> tuple[Bits, float]:
    start = time.thread_time()
    bits = decoder(code, soft)
    return bits, time.thread_time() - start


def compare(itpp: Itpp, code: CodingLayout, eb_n0_db: float) -> Iterator[Figure]:
    """The decoders take turns, so that a change in the machine's load hits both."""
    rng = np.random.default_rng(1)
    sigma = (code.coded_bits / code.block_size / 2 / 10 ** (eb_n0_db / 10)) ** 0.5
    seconds = np.zeros(2)
    errors = np.zeros(3)
    for _ in range(BATCHES):
        bits = rng.integers(0, 2, (BATCH, code.block_size), np.uint8)
        sent = 1 - 2 * itpp.encode(code, bits).astype(np.float32)
        noise = sigma * rng.standard_normal(sent.shape, np.float32)
        theirs, their_seconds = timed(itpp.decode, code, sent + noise)
        ours, our_seconds = timed(decode, code, sent + noise)
        helped = decode(code, sent + noise * 10 ** (-ALLOWED_LOSS_DB / 20))
        seconds += their_seconds, our_seconds
        errors += [(result != bits).any(axis=1).sum() for result in (theirs, ours, helped)]

    their_rate, our_rate = BATCHES * BATCH * code.block_size / seconds / 1e6
    their_bler, our_bler, helped_bler = errors / (BATCHES * BATCH)
    name = f"{code.coding}, {code.block_size} bits, Eb/N0 {eb_n0_db} dB"
    rates = f"{our_rate:.1f} and {their_rate:.2f} Mbit/s, in batches of {BATCH}"
    yield Figure(f"{name}: speed / IT++'s", our_rate / their_rate, at_least=40, detail=rates)
    yield Figure(
        f"{name}: BLER at +{ALLOWED_LOSS_DB} dB / IT++'s",
        helped_bler / their_bler,
        at_most=1,
        detail=f"at equal Eb/N0 {our_bler:.4f} and {their_bler:.4f}, of {BATCHES * BATCH} blocks",
    )


def small_calls() -> Iterator[Figure]:
    """Turbo blocks share vectors, so a call with few of them is slower for each."""
    code = CodingLayout(1, 3856, 0, "turbo")
    for blocks in (1, 4, 16):
        soft = np.random.default_rng(1).standard_normal((blocks, code.coded_bits), np.float32)
        seconds = float(np.median([timed(decode, code, soft)[1] for _ in range(50)]))
        name = f"turbo, {code.block_size} bits, {blocks} a call: Mbit/s"
        yield Figure(name, blocks * code.block_size / seconds / 1e6)


def measure() -> Iterator[Figure]:
    itpp = Itpp()
    for code, points in POINTS.items():
        for eb_n0_db in points:
            yield from compare(itpp, code, eb_n0_db)
    yield from small_calls()
