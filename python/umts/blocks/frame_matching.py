"""The blocks that match a channel's rate frame by frame, and that undo it."""

from collections.abc import Callable, Iterator
from typing import Any

from .. import _native
from ..engine import kernels
from ..engine.kernels import Native
from ..phy.frame_rate_matching import FrameMatching
from ..phy.rate_matching import rate_match
from ..phy.schedule import Frame
from ..phy.symbols import Sources, numbered
from .config import UplinkConfig
from .packets import Input, Packets, check_length
from .runtime import serve_blocks

# A channel's rate matching in a frame, which has the given number within its TTI.
Matcher = Callable[[Frame, int], FrameMatching]


class _Planner:
    """Gives a channel's maps for its packets before rate matching or, if `inverse`, after."""

    def __init__(self, config: UplinkConfig, trch: int, matcher: Matcher, inverse: bool) -> None:
        self._config, self._trch, self._matcher, self._inverse = config, trch, matcher, inverse

    def _length(self, matching: FrameMatching) -> int:
        return matching.size + matching.delta * self._inverse

    def _plan(self, sources: Sources, size: int) -> Native:
        return (
            _native.DematchingPlan(sources, size) if self._inverse else kernels.index_map(sources)
        )

    def __call__(self, key: Any) -> Native:
        number, tfci, gap, tf, length = key
        packets, uplink = Packets([(tfci, gap)], [Input(tf, length, 0)]), self._config.uplink
        [frame] = packets.frames(uplink, needs_tfci=True)
        # The TFCI alone tells the format, but a tag that contradicts it is an error.
        if tf is not None:
            packets.tf(uplink, self._trch)
        matching = self._matcher(frame, number)
        check_length(length, self._length(matching), f"a frame of TFCI {frame.tfci}")
        return self._plan(rate_match(numbered(matching.size), matching.patterns), matching.size)

    def _foreseen(self) -> Iterator[tuple[object, ...]]:
        ttis = (trace.tti for period in self._config._foreseen for trace in period.ttis)
        for tti in (tti for tti in ttis if tti.trch == self._trch):
            for number, frame in enumerate(tti.frames):
                gap = kernels.gap_fields(frame.gap) if frame.gap else None
                yield number, frame.tfci, gap, tti.tf, self._length(self._matcher(frame, number))

    def set_up(self, block: Any, base: Any) -> None:
        """Initialise `block` as its C++ class `base`, and plan for the packets foreseen."""
        channel = self._config.uplink.trch[self._trch]
        base.__init__(block, f"{type(block).__name__} ({channel.name})", channel.frames, self)
        serve_blocks()
        for key in self._foreseen():
            block.prepare(key)


class FrameMatchingStage(_native.FrameMatchingBlock):  # type: ignore[misc]
    """Applies `matcher` to each frame of a transport channel. It must not refer to the block."""

    def __init__(self, config: UplinkConfig, trch: int, matcher: Matcher) -> None:
        _Planner(config, trch, matcher, inverse=False).set_up(self, _native.FrameMatchingBlock)


class FrameDematchingStage(_native.FrameDematchingBlock):  # type: ignore[misc]
    """Undoes `matcher` on soft bits."""

    def __init__(self, config: UplinkConfig, trch: int, matcher: Matcher) -> None:
        _Planner(config, trch, matcher, inverse=True).set_up(self, _native.FrameDematchingBlock)
