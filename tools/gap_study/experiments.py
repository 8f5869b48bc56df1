"""Two transmitters that the standard does not have, built on the maps of the one that it has."""

from dataclasses import dataclass, fields, replace
from functools import cached_property, lru_cache

import numpy as np
from gnuradio.umts.phy.channel import CodeFrame, PhysicalChannel
from gnuradio.umts.phy.config import Dpch
from gnuradio.umts.phy.downlink.budget import Budget, TtiBudget, downlink_patterns
from gnuradio.umts.phy.downlink.chain import Chain
from gnuradio.umts.phy.downlink.dpch import DpchChannel
from gnuradio.umts.phy.gaps import sent_slot_mask
from gnuradio.umts.phy.schedule import Frame, Period
from gnuradio.umts.simulation.link import Link


class Blanked(DpchChannel):
    """Codes each frame as in normal mode, and then leaves out the gap's slots.

    The DPCH's puncturing rule must be one that keeps the normal slot format.
    """

    def code_frames(self, period: Period) -> list[list[CodeFrame]]:
        normal = super().code_frames(tuple(Frame(frame.tfci) for frame in period))
        found = []
        for frame, whole, gapped in zip(period, normal, super().code_frames(period), strict=True):
            sent = sent_slot_mask(frame.gap).repeat(len(whole[0].bits) // 15)
            pairs = zip(whole, gapped, strict=True)
            found.append([replace(a, bits=np.where(sent, a.bits, b.bits)) for a, b in pairs])
        return found


class _EvenBudget(Budget):
    def tti(self, trch: int, tf: int, frames: Period) -> TtiBudget:
        budget = super().tti(trch, tf, frames)
        reference = budget.reference if budget.layout.coded_bits else 0
        patterns = downlink_patterns(budget.delta, sum(budget.p_bits), reference, turbo=False)
        return replace(budget, patterns=patterns)


@lru_cache(maxsize=8)
def _even_chain(dpch: Dpch) -> Chain:
    chain = Chain(dpch)
    chain.budget = chain.stages.budget = _EvenBudget(dpch)
    return chain


class Unsparing(DpchChannel):
    """Punctures a turbo code as it would a convolutional one: systematic bits too."""

    @cached_property
    def chain(self) -> Chain:
        return _even_chain(self.config)


def as_kind(kind: type, original: object, **more: object) -> object:
    """The same fields in a subclass."""
    return kind(**{f.name: getattr(original, f.name) for f in fields(original)}, **more)


@dataclass(frozen=True)
class ExperimentalLink(Link):
    """`kinds` has the class of each DPCH. Transmitter and receiver both follow it."""

    kinds: tuple[type[DpchChannel], ...]

    def channels(self) -> list[PhysicalChannel]:
        channels = super().channels()
        return [*map(as_kind, self.kinds, channels), *channels[len(self.kinds) :]]
