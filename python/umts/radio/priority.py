"""Keeping other programs from starving the stream. What the system does not allow is left out."""

import os
from collections.abc import Iterator
from contextlib import contextmanager, suppress

_NICENESS = -10
# Above every ordinary thread, and below the kernel's, which carry the samples to the device.
_REAL_TIME_PRIORITY = 10


def raise_priority() -> None:
    """Unless the user has chosen one. Threads that are made later inherit it."""
    with suppress(OSError):
        if os.getpriority(os.PRIO_PROCESS, 0) == 0:
            os.setpriority(os.PRIO_PROCESS, 0, _NICENESS)


def _enter_real_time() -> bool:
    if not hasattr(os, "sched_setscheduler"):
        return False
    chosen = os.sched_getscheduler(0) != os.SCHED_OTHER or os.getpriority(os.PRIO_PROCESS, 0) > 0
    # A stream that cannot keep up would leave nothing of a single core.
    if chosen or len(os.sched_getaffinity(0)) < 2:
        return False
    try:
        os.sched_setscheduler(0, os.SCHED_RR, os.sched_param(_REAL_TIME_PRIORITY))
    except OSError:
        return False
    return True


@contextmanager
def real_time_threads() -> Iterator[None]:
    """Threads that are started within run in real time. The caller does so only meanwhile.

    A nice value is not enough: where Linux groups processes by session, it counts only in its own.
    """
    entered = _enter_real_time()
    try:
        yield
    finally:
        if entered:
            os.sched_setscheduler(0, os.SCHED_OTHER, os.sched_param(0))
