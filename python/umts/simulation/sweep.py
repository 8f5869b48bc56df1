"""Runs points to their ends. Units are counted in order, so the workers leave no trace."""

import os
from collections import deque
from collections.abc import Callable, Iterator, Sequence

from .checkpoint import Checkpoint
from .point import Point
from .workers import Promise, Workers

# With a second unit waiting for each worker, none idles while its result is counted.
_UNITS_A_WORKER = 2


def _wanted(points: Sequence[Point], asked: dict[Point, int]) -> Iterator[Point]:
    """A point for each unit that is worth starting."""
    for point in points:
        progress = point.progress
        while not progress.finished and asked[point] < max(
            point.units_expected, progress.units + 1
        ):
            yield point


def _counted_units(points: Sequence[Point], workers: Workers) -> Iterator[Point]:
    """Gives a point whenever a unit has been added to it."""
    asked = {point: point.progress.units for point in points}
    running: deque[tuple[Point, Promise]] = deque()
    while True:
        room = _UNITS_A_WORKER * workers.count() - len(running)
        for _, point in zip(range(room), _wanted(points, asked), strict=False):
            running.append((point, workers.submit(point.link, asked[point], point.unit_frames)))
            asked[point] += 1
        if not running:
            return
        point, promise = running.popleft()
        point.add(promise.result())
        if point.progress.finished:
            for surplus in [entry for entry in running if entry[0] is point]:
                running.remove(surplus)
                surplus[1].cancel()
        yield point


def run_sweep(
    points: Sequence[Point],
    workers: Workers,
    checkpoint: str | os.PathLike[str] | None = None,
    counted: Callable[[Point], object] = lambda _: None,
) -> None:
    """`counted` is called after each unit."""
    kept = None if checkpoint is None else Checkpoint(checkpoint, points)
    try:
        for point in _counted_units(points, workers):
            if kept:
                kept.note(point)
            counted(point)
    finally:
        if kept:
            kept.save()
