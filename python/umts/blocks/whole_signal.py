"""One block from a scenario to samples, with either engine inside."""

from collections.abc import Sequence
from functools import partial
from typing import Any

from ..engine.fused import check_engine, schedules
from ..engine.scheduling import Schedule
from ..errors import check_count
from ..phy.config import Scenario
from ..phy.pulse import DEFAULT_BACKOFF_DB, DEFAULT_RATE
from ..scenario import ScenarioSource, load_scenario
from . import frame_stages, tti_stages, uplink_stages
from .chips import pulse_shaping
from .config import ChannelConfig, DpchConfig, UplinkConfig
from .hierarchical import SAMPLE, LiveHierarchy, ports
from .sources import FusedSource, TransportSource

_TTI_STAGES = (
    tti_stages.crc_attachment,
    tti_stages.channel_coding,
    tti_stages.rate_matching,
    tti_stages.first_dtx_insertion,
    tti_stages.first_interleaver,
    tti_stages.radio_frame_segmentation,
)
_UPLINK_TTI_STAGES = (
    tti_stages.crc_attachment,
    tti_stages.channel_coding,
    uplink_stages.radio_frame_equalisation,
    tti_stages.first_interleaver,
    tti_stages.radio_frame_segmentation,
    uplink_stages.uplink_rate_matching,
)


class Transmitter(LiveHierarchy):
    """With `loop_frames`, the signal starts again after that many frames."""

    def __init__(
        self,
        scenario: Scenario,
        sample_rate: float,
        backoff_db: float,
        frames: int,
        engine: str,
        loop_frames: int = 0,
    ) -> None:
        super().__init__("transmitter", ports(0, 0), ports(1, SAMPLE))
        check_engine(engine)
        frames = check_count("frames", frames)
        channels = schedules(scenario, loop_frames=loop_frames)
        if engine == "fused":
            source = self._last = FusedSource(
                "transmitter", channels, sample_rate, backoff_db, frames
            )
            self.connect(source, self)
        else:
            self._last = pulse_shaping(sample_rate, backoff_db)
            source = self._wire_stages(scenario, channels)
            self._last._end_after(frames)
            self.connect(self._last, self)
        self._offer_control(source, channels)

    def _wire_stages(self, scenario: Scenario, channels: Sequence[Schedule]) -> Any:
        """A chain for each DPCH or uplink, and one for the rest. Gives the first source."""
        wirings = [
            partial(self._wire_dpch, DpchConfig(scenario, n)) for n in range(len(scenario.dpch))
        ]
        if scenario.uplink and scenario.uplink.trch:
            wirings.append(partial(self._wire_uplink, UplinkConfig(scenario, scenario.uplink)))
        sources, ends = [], []
        for wire, schedule in zip(wirings, channels, strict=False):
            sources.append(TransportSource(schedule, 0))
            ends.append(wire(sources[-1]))
            self.msg_connect(self._last, "frames_done", sources[-1], "frames_done")
        if common := channels[len(sources) :]:
            sources.append(FusedSource("common_channels", common))
            ends.append(sources[-1])
        self.connect(self._sum_of(ends), self._last)
        return sources[0]

    def _multiplexed(self, config: ChannelConfig, source: Any, stages: Sequence[Any]) -> Any:
        multiplexer = frame_stages.trch_multiplexing(config)
        for trch in range(config.trch_count):
            chain = (stage(config, trch) for stage in stages)
            self.connect((source, trch), *chain, (multiplexer, trch))
        return multiplexer

    def _wire_uplink(self, config: UplinkConfig, source: Any) -> Any:
        segmenter = frame_stages.physical_channel_segmentation(config)
        self.connect(self._multiplexed(config, source, _UPLINK_TTI_STAGES), segmenter)
        return self._spread_uplink(config, segmenter)

    def _wire_dpch(self, config: DpchConfig, source: Any) -> Any:
        multiplexer = self._multiplexed(config, source, _TTI_STAGES)
        segmenter = frame_stages.physical_channel_segmentation(config)
        self.connect(multiplexer, frame_stages.second_dtx_insertion(config), segmenter)
        return self._spread_dpch(config, segmenter)

    def limited(self) -> int:
        """The samples so far that were held at full scale."""
        return int(self._last.limited())


class transmitter(Transmitter):
    """A scenario as tagged samples, under live control. It ends after `frames`; 0 is no end."""

    def __init__(
        self,
        scenario: ScenarioSource,
        sample_rate: float = DEFAULT_RATE,
        backoff_db: float = DEFAULT_BACKOFF_DB,
        frames: int = 0,
        engine: str = "fused",
        overrides: Sequence[str] = (),
    ) -> None:
        super().__init__(
            load_scenario(scenario, overrides), sample_rate, backoff_db, frames, engine
        )
