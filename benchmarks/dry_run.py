"""Ten minutes of `transmit --dry-run` on each engine at once, with gap patterns switched live."""

import json
import os
import random
import statistics
import time
from collections import Counter
from concurrent.futures import ProcessPoolExecutor
from contextlib import suppress
from pathlib import Path
from subprocess import DEVNULL, PIPE, Popen

from .harness import CASES, COMMAND, Figure

SLOW = True
SECONDS = 600
# Puncturing and SF/2 on one DPCH, in a cell that is filled up to 0 dB.
SCENARIO = [CASES / "two-sequences.yaml", "--set", "common.ocns=true"]
SCENARIO += ["--set", "dpch.0.compressed_mode.1.tgprc=0"]
SEQUENCES = 2
# The sink holds between this and 50 ms, so a longer pause can empty it.
PAUSE_SECONDS = 0.045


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

    def priority(self):
        threads = map(int, os.listdir(f"/proc/{self.process.pid}/task"))
        if any(os.sched_getscheduler(thread) != os.SCHED_OTHER for thread in threads):
            return "real time"
        return f"nice {os.getpriority(os.PRIO_PROCESS, self.process.pid)}"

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
            priority = run.priority()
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
            f"on {os.cpu_count()} cores; {priority}",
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


def pauses_of(core):
    """What no program can prevent: how long a process that does nothing is kept from a core."""
    os.sched_setaffinity(0, {core})
    with suppress(PermissionError):
        os.sched_setscheduler(0, os.SCHED_FIFO, os.sched_param(50))
    longest, count = 0, 0
    start = last = time.monotonic()
    while last - start < SECONDS:
        time.sleep(0.003)
        pause = time.monotonic() - last
        longest, count, last = max(longest, pause), count + (pause > PAUSE_SECONDS), last + pause
    return longest, count


def measure():
    cores = sorted(os.sched_getaffinity(0))[:2]
    with ProcessPoolExecutor(2 + len(cores)) as pool:
        runs, pauses = pool.map(figures_of, ["fused", "stages"]), pool.map(pauses_of, cores)
        for figures in runs:
            yield from figures
        longest, counts = zip(*pauses, strict=True)
    yield Figure(
        f"pauses of the machine itself over {PAUSE_SECONDS * 1000:g} ms",
        max(counts),
        detail=f"the longest {max(longest) * 1000:.0f} ms",
    )
