"""From a physical channel's soft slot bits to its transport blocks (4.2, undone)."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from functools import lru_cache
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..errors import InputError
from ..phy.channel import PhysicalChannel
from ..phy.coding import CodingLayout
from ..phy.gaps import CompressedFrame, Recurrence, compressed_frames, shifted
from ..phy.schedule import Frame, Period, Tti, request_at
from ..phy.symbols import Bits
from ..phy.timing import CFN_PERIOD
from .blind_formats import blind_scores
from .combining import Batch, Gaps, Soft, SoftFrame
from .decoding import decode_ttis
from .tfci import ControlBits, best_tfcis, control_bits

# Enough to make Python's share small, and few enough to bound the memory.
_PERIODS_AT_A_TIME = 256

# The frames of each period, by its first frame's number.
_Periods = dict[int, list[SoftFrame | None]]


class ReceivedTti(NamedTuple):
    """One TTI of transport channel number `trch`, which starts at `frame`.

    `blocks` is [blocks, bits] in format number `tf`. Blocks that have no CRC pass it.
    """

    trch: int
    frame: int
    cfn: int
    tf: int
    blocks: Bits
    crc_ok: NDArray[np.bool_]
    had_gap: bool


class TransportDecoder:
    """Decodes one physical channel. Frames count from the scenario's start, as `gaps` does.

    A frame's soft bits are given for each of `channel.codes(gap)`: every bit of its 15 slots,
    control fields and idle slots too, I and Q in turn. Positive means 0. Each is the sum over
    its symbol's chips, not divided by the spreading factor, in any one scale; the decoder allows
    for boosts itself. Where the codes depend on the formats, give each frame as a function from
    a `Code` to its soft bits.

    Formats come from the TFCI, or are detected blindly where there is none. With `known_formats`
    they are taken to be those that the scenario sends.
    """

    def __init__(
        self,
        channel: PhysicalChannel,
        gaps: Sequence[Recurrence] = (),
        start_sfn: int = 0,
        known_formats: bool = False,
    ) -> None:
        self.channel = channel
        self._gaps = gaps
        self._start_sfn = start_sfn
        self._known_formats = known_formats or len(channel.config.combinations) == 1
        self._length = channel.config.period_frames
        self._waiting: _Periods = {}
        self._controls: dict[CompressedFrame | None, ControlBits] = {}
        self._period_of_request = lru_cache(maxsize=1024)(channel.period)

    def gap(self, frame: int) -> CompressedFrame | None:
        return next((r.gap for r in self._gaps if frame in r.frames(frame + 1)), None)

    def scheduled_tf(self, tti: ReceivedTti) -> int:
        """The format that the scenario sends in a TTI, whichever was detected."""
        start = tti.frame - tti.frame % self._length
        period = self._scheduled(start, tuple(map(self.gap, range(start, start + self._length))))
        return self.channel.config.combinations[period[tti.frame - start].tfci][tti.trch]

    def push(self, first_frame: int, frames: Sequence[SoftFrame] | Soft) -> list[ReceivedTti]:
        """Take consecutive frames, and give the TTIs of the longest TTIs that are now over.

        They come in the order in which they start. A TTI that lacks a frame is left out.
        Frames of an unfinished longest TTI are kept, not copied.
        """
        if not len(frames):
            return []
        skipped = first_frame % self._length
        start = first_frame - skipped
        goes_on = start in self._waiting and all(f is None for f in self._waiting[start][skipped:])
        found = [] if goes_on else self.flush()
        run = [*self._waiting.pop(start, [None] * skipped)[:skipped], *frames]
        periods = {start + k: run[k : k + self._length] for k in range(0, len(run), self._length)}
        if missing := -len(run) % self._length:
            last, unfinished = periods.popitem()
            self._waiting[last] = unfinished + [None] * missing
        starts = list(periods)
        for k in range(0, len(starts), _PERIODS_AT_A_TIME):
            found += self._decode({s: periods[s] for s in starts[k : k + _PERIODS_AT_A_TIME]})
        return found

    def flush(self) -> list[ReceivedTti]:
        """Give the whole TTIs within an unfinished longest TTI."""
        waiting, self._waiting = self._waiting, {}
        return self._decode(waiting) if waiting else []

    def _scheduled(self, start: int, gaps: Gaps) -> Period:
        by_frame = {frame: gap for frame, gap in enumerate(gaps, start) if gap}
        return self._period_of_request(request_at(self.channel.config, by_frame, start))

    def _by_gaps(self, starts: list[int]) -> dict[Gaps, list[int]]:
        origin = starts[0]
        gaps = compressed_frames(shifted(self._gaps, origin), starts[-1] + self._length - origin)
        alike = defaultdict(list)
        for start in starts:
            frames = range(start - origin, start - origin + self._length)
            alike[tuple(map(gaps.get, frames))].append(start)
        return alike

    def _detect(self, batch: Batch) -> list[list[int]]:
        """The TFCI of each frame of each row."""
        for gap in batch.gaps:
            if gap not in self._controls:
                self._controls[gap] = control_bits(self.channel, gap)
        controls = [self._controls[gap] for gap in batch.gaps]
        by_frame = [
            control.scores(batch.soft(k, 0, control.sent) * batch.amplitudes(k, control.sent))
            for k, control in enumerate(controls)
        ]
        scores = np.stack(by_frame, axis=1)
        if not all(control.tells_all_apart for control in controls):
            scores = blind_scores(batch, controls, scores)
        tfcis: list[list[int]] = best_tfcis(self.channel.config, scores).tolist()
        return tfcis

    def _by_period(self, batch: Batch, starts: list[int]) -> Iterator[tuple[Period, list[int]]]:
        """The rows of a batch, grouped by what was sent in them."""
        if self._known_formats:
            tfcis = [[frame.tfci for frame in self._scheduled(s, batch.gaps)] for s in starts]
        else:
            tfcis = self._detect(batch)
        alike = defaultdict(list)
        for row, chosen in enumerate(tfcis):
            alike[tuple(chosen)].append(row)
        for key, rows in alike.items():
            period = tuple(map(Frame, key, batch.gaps))
            if self._can_be_sent(period):
                yield period, rows
            else:
                # Noise has pointed to formats that the gaps leave no room for.
                yield from ((self._scheduled(starts[row], batch.gaps), [row]) for row in rows)

    def _can_be_sent(self, period: Period) -> bool:
        try:
            self.channel.code_frames(period)
        except InputError:
            return False
        return True

    def _decode(self, periods: _Periods) -> list[ReceivedTti]:
        alike: dict[CodingLayout, list[tuple[Tti, list[int], Soft]]] = defaultdict(list)
        for gaps, starts in self._by_gaps(list(periods)).items():
            batch = Batch(self.channel, gaps, [periods[start] for start in starts])
            for period, rows in self._by_period(batch, starts):
                for tti, soft in batch.part(rows).combine(period):
                    alike[tti.layout].append((tti, [starts[row] for row in rows], soft))
        missing = {s + k for s, row in periods.items() for k, f in enumerate(row) if f is None}
        found = []
        for layout, parts in alike.items():
            decoded = zip(*decode_ttis(layout, np.vstack([p[2] for p in parts])), strict=True)
            for tti, starts, _ in parts:
                had_gap = any(frame.gap for frame in tti.frames)
                for start in starts:
                    frame, (blocks, crc_ok) = start + tti.first_frame, next(decoded)
                    if missing and not missing.isdisjoint(range(frame, frame + len(tti.frames))):
                        continue
                    cfn = (self._start_sfn + frame) % CFN_PERIOD
                    found.append(ReceivedTti(tti.trch, frame, cfn, tti.tf, blocks, crc_ok, had_gap))
        return sorted(found, key=lambda tti: (tti.frame, tti.trch))
