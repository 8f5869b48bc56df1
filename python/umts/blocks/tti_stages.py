"""The stages that work on the TTIs of one transport channel."""

from collections.abc import Callable
from typing import Any

from ..engine import kernels
from ..engine.kernels import Native
from ..phy.coding import CodingLayout
from ..phy.config import Dpch
from ..phy.downlink.chain import TtiTrace
from ..phy.interleaving import first_interleave, split_evenly
from ..phy.schedule import Tti
from ..phy.symbols import Bit, Sources, numbered
from .config import ChannelConfig, DpchConfig
from .packets import Input, Packets, StageBlock, check_length, plan_of


class TtiStage(StageBlock):
    """`before` picks the stage's input from a TTI's trace; `plan` says what to do with it."""

    def __init__(
        self,
        config: ChannelConfig,
        trch: int | str,
        largest: Bit,
        before: Callable[[Any], Sources],
        plan: Callable[[Sources, Any], Native],
    ) -> None:
        ChannelConfig.expect(config, self)
        index, cctrch = config._trch_index(trch), config._cctrch
        channel = cctrch.trch[index]

        def checked_plan(packets: Packets) -> Native:
            has_gap = any(gap for _, gap in packets.tagged_frames)
            needs_tfci = not isinstance(cctrch, Dpch) or (
                has_gap and cctrch.positions == "flexible"
            )
            frames, tf = packets.frames(cctrch, needs_tfci), packets.tf(cctrch, index)
            tti = Tti(index, 0, frames, tf, CodingLayout.of(channel, tf), 0)
            trace = config._channel.chain.trace_tti(tti)
            length = len(before(trace))
            check_length(packets.inputs[0].length, length, f"format {channel.formats[tf]}")
            return plan(numbered(length), trace)

        foreseen = (
            Packets.of(trace.tti.frames, [Input.of(before(trace), trace.tti.tf)])
            for period in config._foreseen
            for trace in period.ttis
            if trace.tti.trch == index
        )
        name = f"{type(self).__name__} ({channel.name})"
        super().__init__(
            name, checked_plan, foreseen, largest=largest, frames=channel.frames, keeps_tf=True
        )


class crc_attachment(TtiStage):
    """Adds the CRC to each of a TTI's transport blocks (TS 25.212, 4.2.1)."""

    def __init__(self, config: ChannelConfig, trch: int | str = 0) -> None:
        def plan(_: Sources, trace: TtiTrace) -> Native:
            layout = trace.tti.layout
            whole = [numbered(layout.bits_with_crc)]
            return plan_of(whole, len(trace.pieces), attach_crc=kernels.coder(layout))

        super().__init__(config, trch, Bit.ONE, lambda t: numbered(t.tti.layout.data_bits), plan)


class channel_coding(TtiStage):
    """Code block segmentation and convolutional or turbo coding (4.2.2, 4.2.3)."""

    def __init__(self, config: ChannelConfig, trch: int | str = 0) -> None:
        def plan(_: Sources, trace: TtiTrace) -> Native:
            layout = trace.tti.layout
            whole = [numbered(layout.coded_bits)]
            return plan_of(whole, len(trace.pieces), encode=kernels.coder(layout))

        def before(trace: TtiTrace) -> Sources:
            return numbered(trace.tti.layout.bits_with_crc)

        super().__init__(config, trch, Bit.ONE, before, plan)


class rate_matching(TtiStage):
    """Punctures or repeats, and punctures more in a TTI with a gap (4.2.7.2)."""

    def __init__(self, config: DpchConfig, trch: int | str = 0) -> None:
        DpchConfig.expect(config, self)

        def plan(_: Sources, trace: TtiTrace) -> Native:
            return plan_of([trace.rate_matched], len(trace.pieces))

        super().__init__(config, trch, Bit.ONE, lambda trace: trace.coded, plan)


class first_dtx_insertion(TtiStage):
    """With fixed positions, fills what a small format leaves of its room with DTX (4.2.9.1)."""

    def __init__(self, config: DpchConfig, trch: int | str = 0) -> None:
        DpchConfig.expect(config, self)
        stages = config._channel.chain.stages

        def plan(bits: Sources, trace: TtiTrace) -> Native:
            return plan_of([stages.first_dtx_insertion(bits, trace.budget)], len(trace.pieces))

        largest = Bit.P if stages.long_lived_p else Bit.ONE
        super().__init__(config, trch, largest, lambda trace: trace.rate_matched, plan)


class first_interleaver(TtiStage):
    """Interleaves (4.2.5). On the downlink, p bits go in the columns of compressed frames."""

    def __init__(self, config: ChannelConfig, trch: int | str = 0) -> None:
        stages = config._channel.chain.stages if isinstance(config, DpchConfig) else None

        def plan(bits: Sources, trace: Any) -> Native:
            frames = len(trace.pieces)
            if stages:
                return plan_of([stages.first_interleaving(bits, trace.budget)], frames)
            return plan_of([first_interleave(bits, frames)], frames)

        largest = Bit.P if stages and stages.long_lived_p else Bit.DTX
        super().__init__(
            config, trch, largest, lambda t: t.with_dtx if stages else t.equalised, plan
        )


class radio_frame_segmentation(TtiStage):
    """Cuts a TTI into one packet for each of its frames (4.2.6)."""

    def __init__(self, config: ChannelConfig, trch: int | str = 0) -> None:
        def plan(bits: Sources, trace: TtiTrace) -> Native:
            return plan_of(split_evenly(bits, len(trace.pieces)), in_turn=True)

        super().__init__(config, trch, Bit.P, lambda trace: trace.interleaved, plan)
