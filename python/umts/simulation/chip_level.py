"""The whole link: the fused engine, the radio channel at two samples a chip, and the receiver."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from ..channel_model.conditions import Conditions
from ..channel_model.fading import paths
from ..channel_model.kernel import propagator, turns_per_sample
from ..engine.fused import FusedEngine
from ..engine.scheduling import Schedule
from ..errors import InputError
from ..phy.channel import Chips, Code
from ..phy.gaps import compressed_frames
from ..phy.pulse import DEFAULT_RATE
from ..phy.timing import CHIP_RATE, FRAME_CHIPS
from ..receiver.cell_search import Lock
from ..receiver.combining import Soft, SoftFrame
from ..receiver.despreading import Demodulator
from ..receiver.sampling import Complexes, Reals, Timing
from ..receiver.tracking import KnownChannel, Tracker
from .link import Link
from .traffic import Traffic

_FRAME_SAMPLES = FRAME_CHIPS * DEFAULT_RATE / CHIP_RATE


def check_receivable(link: Link) -> None:
    turns_per_sample(link.conditions, DEFAULT_RATE)
    if link.scenario.uplink:
        raise InputError("the uplink cannot be simulated")
    if not link.scenario.common.cpich:
        raise InputError(
            "the receiver needs a CPICH: add one, as with --set common.cpich.power_db=-10"
        )


def _received_samples(link: Link, sent: Sequence[Traffic], start_sfn: int) -> Iterator[Chips]:
    """Two frames more than are counted: a DPCH may be late, and filters look ahead."""
    schedules = [Schedule(traffic.channel, traffic.gaps, start_sfn) for traffic in sent]
    channel = propagator(link.conditions, DEFAULT_RATE, None)
    left = (sent[0].frames + 2) * _FRAME_SAMPLES
    for chunk, _ in FusedEngine(schedules, DEFAULT_RATE, None).chunks():
        yield channel.process(chunk)
        if (left := left - len(chunk)) <= 0:
            return


def _true_channel(conditions: Conditions) -> KnownChannel:
    echoes = paths(conditions)

    def gains(samples: Reals) -> Complexes:
        seconds = samples / DEFAULT_RATE
        # The receiver undoes the offset from the start of each frame on.
        turn: complex = np.exp(2j * np.pi * conditions.frequency_offset_hz * seconds[0])
        return np.stack([path.gains(seconds) for path in echoes], axis=1) * turn

    return KnownChannel([path.delay_s for path in echoes], gains)


def _tracker(link: Link) -> Tracker:
    """The frame timing is given, unless the receiver has a frequency offset to find."""
    code, offset_hz = link.scenario.cell.scrambling_code, link.conditions.frequency_offset_hz
    if offset_hz and not link.ideal:
        return Tracker(DEFAULT_RATE, code)
    known = _true_channel(link.conditions) if link.ideal else None
    return Tracker(DEFAULT_RATE, lock=Lock(code, Timing(frequency_hz=offset_hz)), channel=known)


def _erased(code: Code) -> Soft:
    return np.zeros(2 * FRAME_CHIPS // code.sf, np.float32)


@dataclass(frozen=True)
class ChipLevel:
    name = "chip"
    settling_frames = 8

    def unit_frames(self, link: Link) -> int:
        return 256

    def soft_frames(
        self, link: Link, sent: Sequence[Traffic], start_sfn: int
    ) -> list[list[SoftFrame]]:
        tracker, decoded, count = _tracker(link), sent[: link.decoded], sent[0].frames
        demodulators = [Demodulator(traffic.channel) for traffic in decoded]
        gaps = [compressed_frames(traffic.gaps, count) for traffic in decoded]
        found: list[list[SoftFrame]] = [[_erased] * count for _ in decoded]
        for samples in _received_samples(link, sent, start_sfn):
            for cell_frame in tracker.feed(samples):
                for index, demodulator in enumerate(demodulators):
                    if frame := demodulator.feed(cell_frame):
                        number = round(frame.first.timing.start / _FRAME_SAMPLES)
                        if 0 <= number < count:
                            found[index][number] = frame.soft_bits(gaps[index].get(number))
        return found
