"""The Viterbi and turbo decoders beside IT++'s: CPU time and BLER on the same soft bits."""

import argparse
import ctypes
import os
import subprocess
import tempfile
import time
from collections.abc import Callable
from pathlib import Path

import numpy as np
from gnuradio.umts import _native
from gnuradio.umts.phy.coding import GENERATORS, CodingLayout
from gnuradio.umts.phy.turbo_interleaver import turbo_interleaver
from numpy.typing import NDArray

Bits = NDArray[np.uint8]
Soft = NDArray[np.float32]

# Each code, with the values of Eb/N0 in dB at which its BLER is measured.
POINTS = {
    CodingLayout(1, 260, 0, "conv1/3"): (1.5, 2.5),
    CodingLayout(1, 1296, 0, "turbo"): (0.6, 0.8),
}
BATCH = 64
SPEED_TARGET = 40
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


def compare(itpp: Itpp, code: CodingLayout, eb_n0_db: float, batches: int) -> bool:
    """Print one row, and say whether it meets both targets.

    The decoders take turns, so that a change in the machine's load hits both.
    """
    rng = np.random.default_rng(1)
    sigma = (code.coded_bits / code.block_size / 2 / 10 ** (eb_n0_db / 10)) ** 0.5
    seconds = np.zeros(2)
    errors = np.zeros(3)
    for _ in range(batches):
        bits = rng.integers(0, 2, (BATCH, code.block_size), np.uint8)
        sent = 1 - 2 * itpp.encode(code, bits).astype(np.float32)
        noise = sigma * rng.standard_normal(sent.shape, np.float32)
        theirs, their_seconds = timed(itpp.decode, code, sent + noise)
        ours, our_seconds = timed(decode, code, sent + noise)
        helped = decode(code, sent + noise * 10 ** (-ALLOWED_LOSS_DB / 20))
        seconds += their_seconds, our_seconds
        errors += [(result != bits).any(axis=1).sum() for result in (theirs, ours, helped)]

    their_rate, our_rate = batches * BATCH * code.block_size / seconds / 1e6
    their_bler, our_bler, helped_bler = errors / (batches * BATCH)
    met = bool(our_rate >= SPEED_TARGET * their_rate and helped_bler <= their_bler)
    print(
        f"{code.coding:8}{code.block_size:5}{eb_n0_db:7.1f}"
        f"{their_rate:9.2f}{our_rate:7.1f}{our_rate / their_rate:7.0f}"
        f"{their_bler:9.4f}{our_bler:8.4f}{helped_bler:9.4f}  {'met' if met else 'MISSED'}"
    )
    return met


def time_small_calls() -> None:
    code = CodingLayout(1, 3856, 0, "turbo")
    for blocks in (1, 4, 10, 16):
        soft = np.random.default_rng(1).standard_normal((blocks, code.coded_bits), np.float32)
        seconds = np.median([timed(decode, code, soft)[1] for _ in range(50)])
        print(f"turbo, {blocks:2} x {code.block_size} bits: {1e3 * seconds:.1f} ms a call")


def main(batches: int = 64) -> int:
    """Print the figures, and return 1 if a target is missed."""
    itpp = Itpp()
    print(f"{batches * BATCH} blocks a row in batches of {BATCH}; turbo runs all 8 iterations.")
    print(f"Targets: {SPEED_TARGET} times IT++'s speed, and its BLER within {ALLOWED_LOSS_DB} dB.")
    print(f"{'':20}{'Mbit/s of CPU time':>23}{'BLER':>9}")
    print(f"code     bits  Eb/N0     IT++   ours  ratio     IT++    ours  +{ALLOWED_LOSS_DB} dB")
    met = [compare(itpp, code, db, batches) for code, points in POINTS.items() for db in points]
    time_small_calls()
    return 0 if all(met) else 1


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--batches", type=int, default=64, help=f"of {BATCH} blocks, for each row")
    raise SystemExit(main(parser.parse_args().batches))
