"""A period's coded bits, followed through all the stages of a DPCH."""

from dataclasses import dataclass, replace
from functools import lru_cache

from ...errors import InputError
from ..caching import MapCache
from ..config import Data, Dpch
from ..format_choice import PeriodError
from ..interleaving import second_interleave, split_evenly
from ..schedule import Frame, Period, Tti, ttis
from ..symbols import Sources, count_p, numbered
from .budget import TtiBudget
from .stages import Stages


@dataclass(frozen=True, eq=False)
class TtiTrace:
    """One TTI after each stage, as numbers of the period's coded bits."""

    tti: Tti
    budget: TtiBudget
    coded: Sources
    rate_matched: Sources
    with_dtx: Sources
    interleaved: Sources
    pieces: list[Sources]


@dataclass(frozen=True, eq=False)
class FrameTrace:
    """One frame after each stage. `pieces` is by channel; the last three are by code."""

    frame: Frame
    pieces: list[Sources]
    multiplexed: Sources
    with_dtx: Sources
    segments: list[Sources]
    interleaved: list[Sources]
    slots: list[Sources]


@dataclass(frozen=True, eq=False)
class Trace:
    ttis: list[TtiTrace]
    frames: list[FrameTrace]


class Chain:
    """The stages in their order."""

    def __init__(self, dpch: Dpch) -> None:
        self._dpch = dpch
        self.stages = Stages(dpch)
        self.budget = self.stages.budget

    def trace_tti(self, tti: Tti) -> TtiTrace:
        coded = numbered(tti.layout.coded_bits, tti.first_bit)
        try:
            budget = self.budget.tti(tti.trch, tti.tf, tti.frames)
            matched = self.stages.rate_matching(coded, budget)
        except InputError as error:
            trch = self._dpch.trch[tti.trch]
            cause = f"{trch.name} in format {trch.formats[tti.tf]}: {error}"
            raise PeriodError(tti.first_frame, cause) from None
        with_dtx = self.stages.first_dtx_insertion(matched, budget)
        interleaved = self.stages.first_interleaving(with_dtx, budget)
        pieces = split_evenly(interleaved, len(tti.frames))
        return TtiTrace(tti, budget, coded, matched, with_dtx, interleaved, pieces)

    def _trace_frame(self, frame: Frame, pieces: list[Sources]) -> FrameTrace:
        multiplexed = self.stages.multiplexing(pieces)
        with_dtx = self.stages.second_dtx_insertion(multiplexed, frame, count_p(multiplexed))
        segments = self.stages.physical_segmentation(with_dtx)
        interleaved = [second_interleave(segment) for segment in segments]
        slots = [self.stages.slot_mapping(bits, frame, n) for n, bits in enumerate(interleaved)]
        return FrameTrace(frame, pieces, multiplexed, with_dtx, segments, interleaved, slots)

    def trace(self, period: Period) -> Trace:
        """Raises PeriodError if the period cannot be sent."""
        traces = [self.trace_tti(tti) for tti in ttis(self._dpch, period)]
        pieces: list[list[Sources]] = [[] for _ in period]
        for trace in sorted(traces, key=lambda trace: trace.tti.trch):
            for frame, piece in enumerate(trace.pieces, trace.tti.first_frame):
                pieces[frame].append(piece)
        return Trace(traces, list(map(self._trace_frame, period, pieces)))


_shared_chain = lru_cache(maxsize=256)(Chain)


def chain_of(dpch: Dpch) -> Chain:
    """The DPCH's chain. DPCHs that move their bits alike share one, and so share its maps."""
    alike = replace(
        dpch,
        name="",
        codes=(0,) * len(dpch.codes),
        power_db=0.0,
        offset=0,
        secondary_scrambling=0,
        compressed_mode=(),
        trch=tuple(replace(trch, tf_sequence=(), data=Data()) for trch in dpch.trch),
    )
    return _shared_chain(alike)


def _slot_maps(chain: Chain, period: Period) -> list[list[Sources]]:
    """The stages composed: for each frame and code, the source of each bit in the slots."""
    return [frame.slots for frame in chain.trace(period).frames]


slot_maps = MapCache(_slot_maps, lambda frames: sum(m.nbytes for maps in frames for m in maps))
