"""The bit counts and fields of a downlink DPCH."""

from functools import lru_cache

import numpy as np

from ..phy.coding import CodingLayout
from ..phy.downlink.chain import Chain, FrameTrace, TtiTrace
from ..phy.downlink.dpch import DpchChannel
from ..phy.downlink.slot_mapping import fields
from ..phy.gaps import CompressedFrame
from ..phy.schedule import Frame, Period, Tti
from ..phy.symbols import DTX, count_p, numbered
from ..phy.timing import FRAME_SLOTS
from .link import (
    Row,
    Span,
    code_rate,
    coding_row,
    combination_formats,
    downlink_codes,
    pattern_rows,
    sent_spans,
)


def _tti_row(trace: TtiTrace) -> Row:
    budget = trace.budget
    sent = int(np.count_nonzero(trace.rate_matched >= 0))
    return {
        **coding_row(budget.layout, trace.tti.frames),
        "delta_n": budget.delta,
        "reference": budget.reference,
        "p_bits": list(budget.p_bits),
        "patterns": pattern_rows(budget.patterns),
        "rate_matched": sent,
        "dtx": int(np.count_nonzero(trace.with_dtx == DTX)),
        "interleaved": len(trace.interleaved),
        "code_rate": code_rate(budget.layout, sent),
    }


def _frame_row(chain: Chain, number: int, trace: FrameTrace) -> Row:
    tfci, gap = trace.frame
    form, normal = chain.budget.slot_format(gap), chain.budget.normal_format
    return {
        "method": gap.method if gap else None,
        "tfci": tfci,
        "slot_format": f"{number}{'' if form is normal else 'B' if form.sf < normal.sf else 'A'}",
        "sf": form.sf,
        "codes": len(trace.segments),
        "sent_slots": gap.sent_slots if gap else FRAME_SLOTS,
        "trch_bits": [len(piece) for piece in trace.pieces],
        "p_bits": count_p(trace.multiplexed),
        "dtx": len(trace.with_dtx) - len(trace.multiplexed),
        "capacity": chain.budget.capacity(gap),
    }


@lru_cache(maxsize=1024)
def _rows(
    chain: Chain, number: int, period: Period
) -> tuple[list[tuple[int, int, Row]], list[Row]]:
    trace = chain.trace(period)
    return (
        [(t.tti.trch, t.tti.first_frame, _tti_row(t)) for t in trace.ttis],
        [_frame_row(chain, number, frame) for frame in trace.frames],
    )


@lru_cache(maxsize=256)
def _spans(chain: Chain, codes: int, gap: CompressedFrame | None) -> list[Span]:
    data = numbered(chain.budget.capacity(gap) // codes)
    slots = chain.stages.slot_mapping(data, Frame(0, gap), 0)
    return list(sent_spans(slots, fields(chain.budget.slot_format(gap))))


class Downlink:
    control_beside_data = False

    def __init__(self, channel: DpchChannel) -> None:
        self._channel, self._dpch, self._chain = channel, channel.config, channel.chain

    def settings(self) -> Row:
        dpch, budget = self._dpch, self._chain.budget
        return {
            "slot_format": dpch.slot_format,
            "sf": budget.normal_format.sf,
            "codes": len(dpch.codes),
            "n_data": budget.n_data,
            "positions": dpch.positions,
            "puncturing_rule": dpch.puncturing_rule,
            "rate_matching_rule": dpch.rate_matching_rule,
            "combinations": [
                {"tfci": tfci, "formats": formats}
                for tfci, formats in enumerate(combination_formats(dpch))
            ],
        }

    def codes(self) -> tuple[list[Row], list[Row]]:
        return downlink_codes(self._channel)

    def tti_rows(self, period: Period) -> list[tuple[int, int, Row]]:
        return _rows(self._chain, self._dpch.slot_format, period)[0]

    def normal_tti_row(self, trch: int, tf: int) -> Row:
        channel = self._dpch.trch[trch]
        # Without a gap, the other channels' formats change nothing.
        frames = (Frame(0),) * channel.frames
        tti = Tti(trch, 0, frames, tf, CodingLayout.of(channel, tf), 0)
        return _tti_row(self._chain.trace_tti(tti))

    def frame_rows(self, period: Period) -> list[Row]:
        return _rows(self._chain, self._dpch.slot_format, period)[1]

    def spans(self, frame: Frame) -> list[Span]:
        return _spans(self._chain, len(self._dpch.codes), frame.gap)

    def place(self, frame: Frame, code: int, position: int) -> Row:
        gap = frame.gap
        form = self._chain.budget.slot_format(gap)
        slot, in_slot = divmod(position, form.bits)
        return {
            "code": str(self._channel.codes(gap)[code]),
            "slot": slot,
            "position": in_slot,
            "field": next(name for name, at in fields(form).items() if in_slot < at.stop),
            "branch": "IQ"[in_slot % 2],
            "chip": position // 2 * form.sf,
        }
