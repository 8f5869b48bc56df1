"""A sweep's progress in a file, from which it goes on after an interruption."""

import hashlib
import json
import os
import time
from collections.abc import Iterator, Sequence
from dataclasses import asdict, astuple, fields, is_dataclass
from pathlib import Path
from typing import Any

from ..errors import InputError, check_count
from ..files import write_whole
from ..version import __version__
from .point import KINDS, Point, Progress
from .tally import Rate, Tally

FORMAT = "gr-umts sweep"
VERSION = 1
_SECONDS_BETWEEN_SAVES = 5


def _values(value: object) -> Iterator[bytes]:
    """All that a scenario holds, the content of its data files too."""
    if is_dataclass(value):
        for field in fields(value):
            yield from _values(getattr(value, field.name))
    elif isinstance(value, tuple):
        yield b"%d(" % len(value)
        for item in value:
            yield from _values(item)
    else:
        yield value if isinstance(value, bytes) else f"{value!r},".encode()


def _setup(point: Point) -> dict[str, Any]:
    """All that decides a point's counts, besides its scenario and level."""
    link = point.link
    rest = {"ideal": link.ideal, "gr-umts version": __version__}
    return asdict(link.conditions) | asdict(point.stop) | rest


def _identity(point: Point) -> dict[str, Any]:
    digest = hashlib.sha256(b"".join(_values(point.link.scenario))).hexdigest()
    return {"scenario digest": digest, "level": point.link.carrier.name}


def _tally(blocks: list[int], bits: list[int], format_errors: int, delivered_bits: int) -> Tally:
    if any(type(n) is not int or n < 0 for n in (*blocks, *bits, format_errors, delivered_bits)):
        raise ValueError
    tally = Tally(Rate._make(blocks), Rate._make(bits), format_errors, delivered_bits)
    if tally.blocks.errors > tally.blocks.trials or tally.bits.errors > tally.bits.trials:
        raise ValueError
    return tally


def _progress(stored: dict[str, Any], point: Point) -> Progress:
    tallies = [[_tally(*tally) for tally in kinds] for kinds in stored["tallies"]]
    if list(map(len, tallies)) != [len(KINDS)] * len(point.transport_channels):
        raise ValueError
    units, frames = (check_count(name, stored[name], 1) for name in ("units", "frames"))
    return Progress(units, frames, float(stored["energy"]), stored["finished"] is True, tallies)


class Checkpoint:
    """A file holds one set-up. Scenarios and levels may be added to it, and none is dropped."""

    def __init__(self, path: str | os.PathLike[str], points: Sequence[Point]) -> None:
        self._path = Path(path)
        self._setup = _setup(points[0])
        self._identities = {point: _identity(point) for point in points}
        self._stored: dict[tuple[str, float], dict[str, Any]] = {}
        if self._path.is_file() and self._path.stat().st_size:
            try:
                self._restore(json.loads(self._path.read_bytes()))
            except (ValueError, TypeError, KeyError, AttributeError, RecursionError) as error:
                cause = error if isinstance(error, InputError) else "it is no sweep, or is damaged"
                raise InputError(f"cannot go on from {self._path}: {cause}") from None
        self.save()

    @staticmethod
    def _check_same(stored: dict[str, Any], wanted: dict[str, Any], what: str) -> None:
        if changed := [key for key in wanted if stored[key] != wanted[key]]:
            told = "; ".join(f"{key} {stored[key]}, not {wanted[key]}" for key in changed)
            raise InputError(f"it holds {what} ({told}). Name another file")

    def _restore(self, document: dict[str, Any]) -> None:
        if document["format"] != FORMAT:
            raise ValueError
        if document["version"] != VERSION:
            raise InputError(f"its format is version {document['version']!r}, not {VERSION}")
        self._check_same(document["setup"], self._setup, "another set-up")
        self._stored = {(p["scenario"], p["ec_ior_db"]): p for p in document["points"]}
        for point, identity in self._identities.items():
            for (name, level), stored in self._stored.items():
                if name == point.name:
                    self._check_same(stored, identity, f"another form of {name}")
                    if level == point.link.ec_ior_db:
                        point.progress = _progress(stored, point)

    def save(self) -> None:
        for point, identity in self._identities.items():
            if (progress := point.progress).units:
                place = {"scenario": point.name, "ec_ior_db": point.link.ec_ior_db}
                tallies = [list(map(astuple, kinds)) for kinds in progress.tallies]
                entry = place | identity | vars(progress) | {"tallies": tallies}
                self._stored[point.name, point.link.ec_ior_db] = entry
        head = {"format": FORMAT, "version": VERSION, "setup": self._setup}
        write_whole(self._path, json.dumps(head | {"points": list(self._stored.values())}) + "\n")
        self._saved_at = time.monotonic()

    def note(self, point: Point) -> None:
        """Save if the point has just finished, and otherwise now and then."""
        if point.progress.finished or time.monotonic() > self._saved_at + _SECONDS_BETWEEN_SAVES:
            self.save()
