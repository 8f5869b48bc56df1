"""Ten minutes of `transmit --dry-run` on each engine at once, with gap patterns switched live."""

import json
import os
import random
import statistics
import time
from collections import Counter
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from subprocess import DEVNULL, PIPE, Popen

from .harness import CASES, COMMAND, Figure

SLOW = True
SECONDS = 600
# Puncturing and SF/2 on one DPCH, in a cell that is filled up to 0 dB.
SCENARIO = [CASES / "two-sequences.yaml", "--set", "common.ocns=true"]
SCENARIO += ["--set", "dpch.0.compressed_mode.1.tgprc=0"]
SEQUENCES = 2


class DryRun:
    """The real command, driven through its standard input."""

    def __init__(self, engine):
        words = [COMMAND, "transmit", *SCENARIO, "--dry-run", "--engine", engine]
        self.process = Popen(words, stdin=PIPE, stdout=PIPE, stderr=DEVNULL, text=True)

    def ask(self, line):
        print(line, file=self.process.stdin, flush=True)
        if not (reply := self.process.stdout.readline()):
            raise SystemExit(f"transmit ended with status {self.process.wait()}")
        return json.loads(reply)

    def megabytes(self):
        pages = int(Path(f"/proc/{self.process.pid}/statm").read_text().split()[1])
        return pages * os.sysconf("SC_PAGE_SIZE") / 2**20

    def quit(self):
        """Gives the CPU seconds that the run took."""
        self.ask("quit")
        _, status, used = os.wait4(self.process.pid, 0)
        self.process.returncode = os.waitstatus_to_exitcode(status)
        if self.process.returncode:
            raise SystemExit(f"transmit ended with status {self.process.returncode}")
        return used.ru_utime + used.ru_stime


def figures_of(engine):
    run, chance = DryRun(engine), random.Random(0)
    running, results = [True] * SEQUENCES, Counter()
    memory, loads, delays = [], [], []
    with run.process:
        try:
            while (status := run.ask("status"))["seconds"] < SECONDS:
                sequence = chance.randrange(SEQUENCES)
                verb = "stop" if running[sequence] else "start"
                reply = run.ask(f"{verb}_sequence {sequence}")
                results[reply["result"]] += 1
                if reply["result"] == "done":
                    running[sequence] = not running[sequence]
                    delays.append(reply["frame"] * 10 - status["seconds"] * 1000)
                memory.append(run.megabytes())
                loads.append(os.getloadavg()[0])
                time.sleep(chance.uniform(0.1, 0.9))
            niceness = os.getpriority(os.PRIO_PROCESS, run.process.pid)
            cpu_seconds = run.quit()
        finally:
            run.process.terminate()
    # The first tenth is for caches to fill.
    settled = memory[len(memory) // 10]
    return [
        Figure(
            f"{engine}: underflows in {SECONDS} s",
            status["underflows"],
            at_most=0,
            detail=f"the sink held {status['least_held_seconds'] * 1000:.0f} of 50 ms at least; "
            f"load {statistics.mean(loads):.1f} mean and {max(loads):.1f} most "
            f"on {os.cpu_count()} cores; nice {niceness}",
        ),
        Figure(
            f"{engine}: most memory after the first tenth / memory then",
            max(memory[len(memory) // 10 :]) / settled,
            at_most=1.02,
            detail=f"{settled:.1f} MB then, {memory[-1]:.1f} MB at the end",
        ),
        Figure(
            f"{engine}: ms of signal from asking for a change to its frame",
            max(delays),
            at_most=200,
            detail=f"the most of {results['done']} changes, median "
            f"{statistics.median(delays):.0f}; {results.total() - results['done']} refused",
        ),
        Figure(f"{engine}: CPU seconds a second of signal", cpu_seconds / status["seconds"]),
    ]


def measure():
    with ThreadPoolExecutor() as pool:
        for figures in pool.map(figures_of, ["fused", "stages"]):
            yield from figures
