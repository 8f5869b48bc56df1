"""A dedicated channel that is being explained, with its schedule."""

from dataclasses import replace

from ..phy.channel import PhysicalChannel
from ..phy.config import Data, PatternSequence
from ..phy.downlink.dpch import DpchChannel
from ..phy.gaps import Recurrence, recurrences, sequence_recurrences
from ..phy.schedule import Period
from ..phy.stage_maps import period_at
from ..phy.timing import CFN_PERIOD, frames_until
from ..phy.uplink.channel import UplinkChannel
from .downlink import Downlink
from .link import Link
from .uplink import Uplink


def link_of(channel: PhysicalChannel) -> Link | None:
    """None for a channel that has no rate matching to explain."""
    if isinstance(channel, UplinkChannel):
        return Uplink(channel)
    return Downlink(channel) if isinstance(channel, DpchChannel) else None


def _always_fed(channel: PhysicalChannel) -> PhysicalChannel:
    """An empty PDU queue would show nothing but empty formats."""
    trch = tuple(replace(trch, data=Data()) for trch in channel.config.trch)
    return replace(channel, config=replace(channel.config, trch=trch))


class Subject:
    def __init__(self, channel: PhysicalChannel, link: Link, start_sfn: int) -> None:
        self.config = channel.config
        self.channel = _always_fed(channel)
        self.link = link
        self.start_sfn = start_sfn
        self.gaps = recurrences(self.config.compressed_mode, start_sfn)

    def cfn(self, frame: int) -> int:
        return (self.start_sfn + frame) % CFN_PERIOD

    def gaps_of(self, sequence: PatternSequence) -> list[Recurrence]:
        """One sequence alone. One that is not active is taken to start at its TGCFN too."""
        return sequence_recurrences(sequence, 0, frames_until(sequence.tgcfn, self.start_sfn))

    def period_with(self, frame: int) -> tuple[int, Period]:
        """The first frame of the period that holds `frame`, and that period."""
        start = frame - frame % self.config.period_frames
        return start, period_at(self.channel, self.gaps, start)
