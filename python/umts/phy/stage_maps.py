"""What each stage of a channel puts out, in one form for every kind of channel."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from .channel import Code, CodeFrame, PhysicalChannel
from .downlink import chain as downlink
from .downlink.dpch import DpchChannel
from .gaps import Recurrence, compressed_frames, shifted
from .schedule import Period, request_at, ttis
from .symbols import DTX, Sources, numbered
from .uplink import chain as uplink
from .uplink.channel import UplinkChannel


class StageMap(NamedTuple):
    """A packet as numbers of its period's coded bits. A stage is named after its block.

    `frame` is the packet's first frame in the period. `trch` and `code` say whose packet it is;
    between multiplexing and segmentation it is no one's. On the uplink, `code` is 0 for the
    DPCCH and counts the DPDCHs from 1.
    """

    stage: str
    frame: int
    bits: Sources
    trch: int | None = None
    code: int | None = None


def period_at(channel: PhysicalChannel, gaps: Sequence[Recurrence], start: int) -> Period:
    """The period that starts at frame `start`, at a cost that does not grow with `start`."""
    own = compressed_frames(shifted(gaps, start), channel.config.period_frames)
    by_frame = {start + frame: gap for frame, gap in own.items()}
    return channel.period(request_at(channel.config, by_frame, start))


def code_fields(code: Code) -> dict[str, int]:
    """A code as plain data."""
    return {"sf": code.sf, "code": code.number, "scrambling_code": code.scrambling.number}


def _by_trch(stage: str, frame: int, packets: Sequence[Sources]) -> Iterator[StageMap]:
    return (StageMap(stage, frame, bits, trch=n) for n, bits in enumerate(packets))


def _by_code(
    stage: str, frame: int, packets: Sequence[Sources], first: int = 0
) -> Iterator[StageMap]:
    return (StageMap(stage, frame, bits, code=n) for n, bits in enumerate(packets, first))


def _downlink_maps(trace: downlink.Trace) -> Iterator[StageMap]:
    for tti in trace.ttis:
        start, trch = tti.tti.first_frame, tti.tti.trch
        yield StageMap("rate_matching", start, tti.rate_matched, trch)
        yield StageMap("first_dtx_insertion", start, tti.with_dtx, trch)
        yield StageMap("first_interleaver", start, tti.interleaved, trch)
    for number, frame in enumerate(trace.frames):
        yield from _by_trch("radio_frame_segmentation", number, frame.pieces)
        yield StageMap("trch_multiplexing", number, frame.multiplexed)
        yield StageMap("second_dtx_insertion", number, frame.with_dtx)
        yield from _by_code("physical_channel_segmentation", number, frame.segments)
        yield from _by_code("second_interleaver", number, frame.interleaved)
        yield from _by_code("slot_mapping", number, frame.slots)


def _uplink_maps(trace: uplink.Trace) -> Iterator[StageMap]:
    for tti in trace.ttis:
        start, trch = tti.tti.first_frame, tti.tti.trch
        yield StageMap("radio_frame_equalisation", start, tti.equalised, trch)
        yield StageMap("first_interleaver", start, tti.interleaved, trch)
        for number, piece in enumerate(tti.pieces, start):
            yield StageMap("radio_frame_segmentation", number, piece, trch)
    for number, frame in enumerate(trace.frames):
        yield from _by_trch("rate_matching", number, frame.pieces)
        yield StageMap("trch_multiplexing", number, frame.multiplexed)
        yield from _by_code("physical_channel_segmentation", number, frame.segments, first=1)
        yield from _by_code("second_interleaver", number, frame.interleaved, first=1)
        yield from _by_code("slot_mapping", number, [frame.dpcch, *frame.slots])


def stage_maps(channel: PhysicalChannel, period: Period) -> Iterator[StageMap]:
    """The period's packets from channel coding to slot mapping, each after those it is made of."""
    for tti in ttis(channel.config, period):
        coded = numbered(tti.layout.coded_bits, tti.first_bit)
        yield StageMap("channel_coding", tti.first_frame, coded, tti.trch)
    if isinstance(channel, DpchChannel):
        yield from _downlink_maps(channel.chain.trace(period))
    elif isinstance(channel, UplinkChannel):
        yield from _uplink_maps(channel.chain.trace(period))
    else:
        for number, codes in enumerate(channel.code_frames(period)):
            yield from _by_code("slot_mapping", number, [code.bits for code in codes])


def _branches(shared: CodeFrame) -> Iterator[CodeFrame]:
    for part in range(2):
        bits = np.where(numbered(len(shared.bits)) % 2 == part, shared.bits, DTX).astype(np.int32)
        if (bits != DTX).any():
            yield replace(shared, bits=bits)


def spread_frames(channel: PhysicalChannel, period: Period) -> list[list[CodeFrame]]:
    """What is spread, by frame and by the `code` of slot mapping's packets."""
    frames = channel.code_frames(period)
    if not isinstance(channel, UplinkChannel):
        return frames
    return [[branch for shared in codes for branch in _branches(shared)] for codes in frames]
