"""Follows one cell through a stream of samples, and gives its frames as chips.

tracker = Tracker(7.68e6)                       # or Tracker(7.68e6, lock=Lock(code))
demodulator = Demodulator(channel)
for frame in tracker.feed(samples):             # and at the end, tracker.finish()
    if received := demodulator.feed(frame):
        soft = received.soft_bits(gap)          # the gap of frame `received.number`
"""

import math

from ..phy.channel import Chips
from ..phy.timing import FRAME_CHIPS
from .cell_search import SEARCH_CHIPS, Lock, find_cell
from .despreading import ChipFrame
from .equaliser import MARGIN
from .loops import KnownChannel, Loops, Pilots
from .pilot import PilotReceiver
from .sampling import Sampler, Timing

__all__ = ["KnownChannel", "Lock", "Timing", "Tracker"]

_LOST_FRAMES = 3
_LONGEST_PAUSE_FRAMES = 8


class Tracker:
    """Takes samples in pieces of any size. Memory does not grow with the stream.

    Without a `lock` it searches for a cell: by the SCH, or by the CPICH of `scrambling_code`.
    It then follows carrier and clock, and searches again when the signal has gone.
    With a `lock` it keeps exactly to that timing and gives every frame, as a simulation needs.
    The channel is estimated from the CPICH in each frame, unless `channel` gives it.
    """

    def __init__(
        self,
        sample_rate: float,
        scrambling_code: int | None = None,
        *,
        lock: Lock | None = None,
        channel: KnownChannel | None = None,
    ) -> None:
        self.sampler = Sampler(sample_rate)
        self._wanted_code, self._channel, self._fixed = scrambling_code, channel, lock is not None
        self._cell = self._loops(lock) if lock else None
        self._search_from, self._pause = 0.0, 1
        self._frame_samples = FRAME_CHIPS * self.sampler.ratio

    def feed(self, samples: Chips) -> list[ChipFrame]:
        """The frames that these samples complete. A frame needs 0.1 ms of the next."""
        frames = []
        piece = round(self._frame_samples)
        for first in range(0, len(samples), piece):
            self.sampler.append(samples[first : first + piece])
            frames += self._advance(ended=False)
        return frames

    def finish(self) -> list[ChipFrame]:
        """The frames that are left at the end of the stream. The last may not be whole."""
        return self._advance(ended=True)

    def _search(self, first_sample: float) -> Lock | None:
        return find_cell(self.sampler, first_sample, self._wanted_code)

    def _pilot_receiver(self, code: int) -> Pilots:
        return PilotReceiver(code)

    def _loops(self, lock: Lock) -> Loops:
        return Loops(self.sampler, lock, self._pilot_receiver(lock.scrambling_code))

    def _advance(self, ended: bool) -> list[ChipFrame]:
        frames = []
        while self._search_is_settled(ended) and (cell := self._cell):
            if not (ended or self.sampler.has_reached(cell.timing, FRAME_CHIPS + MARGIN)):
                break
            if not cell.held(cell.timing):
                break
            if frame := cell.next_frame(self._channel, steer=not self._fixed):
                frames.append(frame)
            if not cell.missed:
                self._search_from, self._pause = cell.timing.start, 1
            kept = _LOST_FRAMES + _LONGEST_PAUSE_FRAMES if cell.missed and not self._fixed else 0
            self.sampler.forget_before(
                self.sampler.sample_of(cell.timing, -MARGIN - kept * FRAME_CHIPS)
            )
        return frames

    def _search_is_settled(self, ended: bool) -> bool:
        """Search if that is due. False while it waits for samples."""
        while not self._fixed and (
            self._cell is None
            or (self._cell.missed >= _LOST_FRAMES and self._search_from <= self._cell.timing.start)
        ):
            # The frame that starts in the stretch searched is needed too, to settle on.
            if not (ended or self.sampler.has_reached(Timing(self._search_from), 2 * SEARCH_CHIPS)):
                return False
            if self._search_from + self._frame_samples / 5 > self.sampler.end:
                break
            lock = self._search(self._search_from)
            if lock and self._take_up(lock):
                break
            if self._cell is None:
                self.sampler.forget_before(self._search_from - self._frame_samples)
            self._search_from += self._pause * self._frame_samples
            self._pause = min(self._pause + 1, _LONGEST_PAUSE_FRAMES)
        return True

    def _take_up(self, lock: Lock) -> bool:
        """Go back to the earliest frame at hand that the last cell has not given already."""
        cell = self._loops(lock)
        if not cell.settle():
            return False
        earliest = self._cell.timing.start if self._cell else self.sampler.first
        frames_back = math.ceil((cell.timing.start - earliest) / self._frame_samples - 0.01)
        cell.timing = self.sampler.moved(cell.timing, -frames_back * FRAME_CHIPS)
        while not cell.has_signal() and frames_back > 0:
            cell.timing = self.sampler.moved(cell.timing, FRAME_CHIPS)
            frames_back -= 1
        if self._cell:
            cell.number = self._cell.number + max(
                round((cell.timing.start - earliest) / self._frame_samples), 0
            )
        elif cell.held(cell.timing).start:
            cell.number = -1
        self._cell = cell
        self._search_from = lock.timing.start + self._frame_samples
        return True
