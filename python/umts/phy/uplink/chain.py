"""A period's coded bits, followed through the stages of the uplink (TS 25.212, 4.2, figure 1)."""

from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from ...errors import InputError
from ..config import Uplink
from ..format_choice import PeriodError
from ..frame_rate_matching import FrameMatching
from ..interleaving import equalise, first_interleave, second_interleave, split_evenly
from ..rate_matching import check_bits_kept, rate_match
from ..schedule import Frame, Period, Tti, ttis
from ..symbols import Sources, numbered
from .budget import Allocation, Budget
from .slots import dpcch_slots, dpdch_slots


@dataclass(frozen=True, eq=False)
class TtiTrace:
    """One TTI after each stage, as numbers of the period's coded bits.

    `pieces`, `matchings` and `rate_matched` have an entry for each of its frames.
    """

    tti: Tti
    coded: Sources
    equalised: Sources
    interleaved: Sources
    pieces: list[Sources]
    matchings: list[FrameMatching]
    rate_matched: list[Sources]


@dataclass(frozen=True, eq=False)
class FrameTrace:
    """One frame after each stage. `pieces` is by channel, and rate matched; the rest, by DPDCH."""

    frame: Frame
    allocation: Allocation
    pieces: list[Sources]
    multiplexed: Sources
    segments: list[Sources]
    interleaved: list[Sources]
    slots: list[Sources]
    dpcch: Sources


@dataclass(frozen=True, eq=False)
class Trace:
    ttis: list[TtiTrace]
    frames: list[FrameTrace]


def physical_segmentation(bits: Sources, allocation: Allocation) -> list[Sources]:
    """A part for each DPDCH (4.2.10)."""
    return split_evenly(bits, allocation.codes) if allocation.codes else []


class Chain:
    """The stages in their order."""

    def __init__(self, uplink: Uplink) -> None:
        self._uplink = uplink
        self.budget = Budget(uplink)

    def trace_tti(self, tti: Tti) -> TtiTrace:
        frames = len(tti.frames)
        coded = numbered(tti.layout.coded_bits, tti.first_bit)
        equalised = equalise(coded, frames)
        interleaved = first_interleave(equalised, frames)
        pieces = split_evenly(interleaved, frames)
        matchings: list[FrameMatching] = []
        try:
            for number, frame in enumerate(tti.frames):
                matchings.append(self.budget.matching(frame, tti.trch, number))
            check_bits_kept(tti.layout, sum(each.size + each.delta for each in matchings))
        except InputError as error:
            trch = self._uplink.trch[tti.trch]
            cause = f"{trch.name} in format {trch.formats[tti.tf]}: {error}"
            raise PeriodError(tti.first_frame + len(matchings) % frames, cause) from None
        matched = [rate_match(bits, m.patterns) for bits, m in zip(pieces, matchings, strict=True)]
        return TtiTrace(tti, coded, equalised, interleaved, pieces, matchings, matched)

    def _trace_frame(
        self, frame: Frame, allocation: Allocation, pieces: list[Sources]
    ) -> FrameTrace:
        multiplexed = np.concatenate([numbered(0), *pieces])
        segments = physical_segmentation(multiplexed, allocation)
        interleaved = [second_interleave(segment) for segment in segments]
        slots = [dpdch_slots(bits, allocation.sf, frame.gap) for bits in interleaved]
        dpcch = dpcch_slots(self._uplink.slot_format, frame)
        return FrameTrace(
            frame, allocation, pieces, multiplexed, segments, interleaved, slots, dpcch
        )

    def trace(self, period: Period) -> Trace:
        """Raises PeriodError if the period cannot be sent."""
        allocations: list[Allocation] = []
        for number, frame in enumerate(period):
            try:
                allocations.append(self.budget.allocation(frame))
            except InputError as error:
                raise PeriodError(number, str(error)) from None
        traces = [self.trace_tti(tti) for tti in ttis(self._uplink, period)]
        pieces: list[list[Sources]] = [[] for _ in period]
        for trace in sorted(traces, key=lambda trace: trace.tti.trch):
            for number, piece in enumerate(trace.rate_matched, trace.tti.first_frame):
                pieces[number].append(piece)
        return Trace(traces, list(map(self._trace_frame, period, allocations, pieces)))


chain_of = lru_cache(maxsize=16)(Chain)
