"""The downlink stages that work on the radio frames of a whole DPCH."""

import itertools
from collections.abc import Callable, Iterator, Sequence

from ..engine.kernels import Native
from ..phy.downlink.chain import FrameTrace
from ..phy.interleaving import second_interleave
from ..phy.schedule import Frame
from ..phy.symbols import Bit, Sources, numbered
from .config import DpchConfig
from .packets import Input, Packets, StageBlock, check_length, plan_of


def _foreseen(
    config: DpchConfig, before: Callable[[FrameTrace], Sequence[Sources]], with_tf: bool = False
) -> Iterator[Packets]:
    for period in config._foreseen:
        for trace in period.frames:
            tfs = config.dpch.combinations[trace.frame.tfci] if with_tf else itertools.repeat(None)
            yield Packets.of([trace.frame], map(Input.of, before(trace), tfs))


def _end_to_end(lengths: Sequence[int]) -> list[Sources]:
    return list(map(numbered, lengths, itertools.accumulate(lengths, initial=0)))


def _full_frame(config: DpchConfig, packets: Packets, needs_tfci: bool = False) -> Frame:
    """The packets' frame, once it is known that they fill it."""
    [frame] = packets.frames(config.dpch, needs_tfci)
    room = config._channel.chain.budget.capacity(frame.gap) // len(packets.inputs)
    kind = f"a frame with {frame.gap.slots} idle slots" if frame.gap else "a normal frame"
    for packet in packets.inputs:
        check_length(packet.length - packet.p_bits, room, f"{kind}, p bits aside,")
    return frame


def _largest_after_segmentation(config: DpchConfig) -> Bit:
    return Bit.P if config._channel.chain.stages.long_lived_p else Bit.DTX


class trch_multiplexing(StageBlock):
    """Joins one frame of each transport channel, in the order of the inputs (4.2.8)."""

    def __init__(self, config: DpchConfig) -> None:
        dpch, stages = config.dpch, config._channel.chain.stages

        def plan(packets: Packets) -> Native:
            for port, packet in enumerate(packets.inputs):
                trch, tf = dpch.trch[port], packets.tf(dpch, port, port)
                what = f"input {port}, {trch.name} in format {trch.formats[tf]},"
                check_length(packet.length, stages.budget.frame_bits(port, tf), what)
            return plan_of([stages.multiplexing(_end_to_end([p.length for p in packets.inputs]))])

        foreseen = _foreseen(config, lambda trace: trace.pieces, with_tf=True)
        name = f"trch_multiplexing ({dpch.name})"
        super().__init__(name, plan, foreseen, largest=Bit.P, inputs=config.trch_count)


class second_dtx_insertion(StageBlock):
    """Fills the rest of the frame with DTX (4.2.9.2)."""

    def __init__(self, config: DpchConfig) -> None:
        def plan(packets: Packets) -> Native:
            [frame], [packet] = packets.frames(config.dpch, needs_tfci=False), packets.inputs
            fill = config._channel.chain.stages.second_dtx_insertion
            return plan_of([fill(numbered(packet.length), frame, packet.p_bits)])

        foreseen = _foreseen(config, lambda trace: [trace.multiplexed])
        name = f"second_dtx_insertion ({config.dpch.name})"
        super().__init__(name, plan, foreseen, largest=Bit.P)


class physical_channel_segmentation(StageBlock):
    """Drops the p bits, which makes the gap, and cuts the frame among the codes (4.2.10)."""

    def __init__(self, config: DpchConfig) -> None:
        stages = config._channel.chain.stages

        def plan(packets: Packets) -> Native:
            _full_frame(config, packets)
            [packet], drop_p = packets.inputs, not stages.long_lived_p
            kept = numbered(packet.length - packet.p_bits * drop_p)
            return plan_of(stages.physical_segmentation(kept), drop_p=drop_p)

        foreseen = _foreseen(config, lambda trace: [trace.with_dtx])
        name = f"physical_channel_segmentation ({config.dpch.name})"
        super().__init__(name, plan, foreseen, largest=Bit.P, outputs=config.code_count)


class second_interleaver(StageBlock):
    """Interleaves each code's frame over 30 columns (4.2.11)."""

    def __init__(self, config: DpchConfig) -> None:
        def plan(packets: Packets) -> Native:
            _full_frame(config, packets)
            segments = _end_to_end([packet.length for packet in packets.inputs])
            return plan_of(list(map(second_interleave, segments)))

        super().__init__(
            f"second_interleaver ({config.dpch.name})",
            plan,
            _foreseen(config, lambda trace: trace.segments),
            largest=_largest_after_segmentation(config),
            inputs=config.code_count,
            outputs=config.code_count,
        )


class slot_mapping(StageBlock):
    """Lays data, TPC, TFCI and pilots into the frame's 15 slots, and DTX into the gap."""

    def __init__(self, config: DpchConfig) -> None:
        stages = config._channel.chain.stages
        sends_tfci = config.dpch.tfci and stages.budget.normal_format.tfci > 0

        def plan(packets: Packets) -> Native:
            frame = _full_frame(config, packets, sends_tfci)
            data = _end_to_end([packet.length - packet.p_bits for packet in packets.inputs])
            slots = [stages.slot_mapping(bits, frame, code) for code, bits in enumerate(data)]
            return plan_of(slots, drop_p=True)

        super().__init__(
            f"slot_mapping ({config.dpch.name})",
            plan,
            _foreseen(config, lambda trace: trace.interleaved),
            largest=_largest_after_segmentation(config),
            inputs=config.code_count,
            outputs=config.code_count,
            tpc=config.dpch.tpc,
        )
