"""The blocks from slot bits to samples."""

from typing import Any

from .. import _native
from ..engine import kernels
from ..engine.kernels import Native
from ..phy.channel import amplitude
from ..phy.pulse import DEFAULT_BACKOFF_DB, DEFAULT_RATE, sample_of_chip, samples_per_chip
from ..phy.timing import FRAME_CHIPS
from .config import DpchConfig
from .packets import tagged_gap
from .runtime import serve_blocks


def hold_a_frame(block: Any, sample_rate: float) -> None:
    """Default buffers hold a millisecond of samples, and waking threads so often costs most."""
    # The overload without a port logs to standard output.
    block.set_min_output_buffer(0, sample_of_chip(FRAME_CHIPS, samples_per_chip(sample_rate)))


class spreading(_native.SpreadingBlock):  # type: ignore[misc]
    """Modulates, spreads, scrambles and delays a DPCH (TS 25.213, 5). 0 dB is unit power."""

    def __init__(self, config: DpchConfig) -> None:
        DpchConfig.expect(config, self)
        channel = config._channel

        def plan(fields: Any) -> Native:
            gap = tagged_gap(fields)
            weights = channel.weights(gap)
            return _native.SpreadingPlan(
                [kernels.spreading_code(code, weights) for code in channel.codes(gap)]
            )

        level = amplitude(channel.power_db)
        super().__init__(channel.name, config.code_count, level, channel.offset, plan)
        self.set_min_output_buffer(0, FRAME_CHIPS)
        serve_blocks()
        for gap in {trace.frame.gap for period in config._foreseen for trace in period.frames}:
            self.prepare(kernels.gap_fields(gap) if gap else None)


class pulse_shaping(_native.ShapingBlock):  # type: ignore[misc]
    """Filters chips by the root raised cosine to any rate, and sets the level.

    `limited()` counts the samples that were held at full scale.
    """

    def __init__(
        self, sample_rate: float = DEFAULT_RATE, backoff_db: float = DEFAULT_BACKOFF_DB
    ) -> None:
        super().__init__(kernels.pulse_shaper(sample_rate, backoff_db))
        hold_a_frame(self, sample_rate)
        serve_blocks()
