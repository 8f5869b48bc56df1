"""Which of a channel's gaps a frame has, judged by its pilots.

A scenario alone does not say: live control starts and stops sequences, a recording may loop, and
a pattern runs on when the SFN wraps.
"""

from collections.abc import Callable
from functools import lru_cache, partial

import numpy as np

from ..phy.channel import Code, PhysicalChannel
from ..phy.gaps import CompressedFrame, pattern_frames
from ..phy.timing import OFFSET_CHIPS
from .combining import Soft
from .despreading import ChannelFrame
from .equaliser import SEGMENT_CHIPS
from .tfci import control_bits

# In nats: what it takes to overrule a schedule that has been right so far.
_TRUST = 12.0
# A schedule that was overruled is trusted again in full after this many frames.
_DOUBT_FRAMES = 512


class GapCheck:
    """A schedule that proves wrong counts for less afterwards, unless this `keeps_trust`."""

    def __init__(self, channel: PhysicalChannel, keeps_trust: bool = False) -> None:
        self._channel, self._keeps_trust = channel, keeps_trust
        sequences = channel.config.compressed_mode
        kinds = dict.fromkeys(gap for sequence in sequences for _, gap in pattern_frames(sequence))
        self._kinds = [None, *kinds]
        self._control_bits = lru_cache(maxsize=None)(partial(control_bits, channel))
        self._trusted_frames = _DOUBT_FRAMES

    def likeliest(
        self, frame: ChannelFrame, soft: Callable[[Code], Soft], scheduled: CompressedFrame | None
    ) -> CompressedFrame | None:
        """The frame's gap. Where the pilots leave doubt, it is the one that is `scheduled`."""
        if len(self._kinds) == 1:
            return None
        start = self._channel.offset * OFFSET_CHIPS // SEGMENT_CHIPS
        gain = np.concatenate([frame.first.gain[start:], frame.last.gain[:start]])
        scores = {}
        for gap in self._kinds:
            control = self._control_bits(gap)
            code, places = control.sent.code, control.pilot_places
            # The log-likelihood of the pilots against noise, at the level that fits them best.
            correlation = max(float(soft(code)[places] @ control.pilots), 0)
            variance = gain[places // 2 * code.sf // SEGMENT_CHIPS].sum() * code.sf / 2
            scores[gap] = correlation**2 / (2 * variance) if variance else 0.0
        scores[scheduled] += _TRUST * (self._trusted_frames + 1) / _DOUBT_FRAMES
        best = max(scores, key=scores.__getitem__)
        overruled = best != scheduled and not self._keeps_trust
        self._trusted_frames = 0 if overruled else min(self._trusted_frames + 1, _DOUBT_FRAMES)
        return best
