"""What the benchmarks share. Each has `measure()`, which yields figures."""

import os
import sys
import time
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from subprocess import DEVNULL, Popen

COMMAND = str(Path(sys.executable).with_name("gr-umts"))
CASES = Path(__file__).resolve().parents[1] / "tests" / "cases"


@dataclass(frozen=True)
class Figure:
    """A measured value, with its target if it has one. `detail` holds what it was made from."""

    name: str
    value: float
    at_most: float | None = None
    at_least: float | None = None
    detail: str = ""

    @property
    def met(self) -> bool:
        low_enough = self.at_most is None or self.value <= self.at_most
        return low_enough and (self.at_least is None or self.value >= self.at_least)

    def __str__(self) -> str:
        bounds = (("<=", self.at_most), (">=", self.at_least))
        target = " ".join(f"{sign} {bound:g}" for sign, bound in bounds if bound is not None)
        verdict = "" if not target else "met" if self.met else "MISSED"
        return f"{self.name:60} {self.value:8.3g}  {target:9} {verdict:6} {self.detail}".rstrip()


@dataclass(frozen=True)
class Usage:
    """`cpu_seconds` counts all threads."""

    cpu_seconds: float
    wall_seconds: float
    peak_megabytes: float


def usage_of(command: Sequence[object]) -> Usage:
    """Run a command with its output thrown away."""
    start = time.perf_counter()
    process = Popen(list(map(str, command)), stdout=DEVNULL, stderr=DEVNULL)
    _, status, used = os.wait4(process.pid, 0)
    process.returncode = os.waitstatus_to_exitcode(status)
    if process.returncode:
        raise SystemExit(f"exit status {process.returncode}: {' '.join(map(str, command))}")
    return Usage(used.ru_utime + used.ru_stime, time.perf_counter() - start, used.ru_maxrss / 1024)
