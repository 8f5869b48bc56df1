"""Rate matching for TDD, and its inverse. An uplink's configuration gives the channels."""

from collections.abc import Iterable
from functools import partial

from ..errors import InputError
from ..phy.schedule import Frame
from ..phy.tdd import checked_capacities, tdd_matching
from .config import UplinkConfig
from .frame_matching import FrameDematchingStage, FrameMatchingStage, Matcher


def _matcher(config: UplinkConfig, capacities: Iterable[int], trch: int | str) -> Matcher:
    """Refuses at once what the configuration's own source would send, and TDD cannot."""
    if config.uplink.compressed_mode:
        raise InputError("TDD has no compressed mode: set uplink.compressed_mode=[]")
    index = config._trch_index(trch)
    matcher = partial(tdd_matching, config.uplink, checked_capacities(capacities), index)
    for tfci in {trace.frame.tfci for period in config._foreseen for trace in period.frames}:
        matcher(Frame(tfci), 0)
    return matcher


class tdd_rate_matching(FrameMatchingStage):
    """Punctures or repeats each frame of a channel, to its share of one of `capacities`.

    That is the least which the puncturing limit allows (TS 25.222, 6.2.6).
    """

    def __init__(
        self, config: UplinkConfig, capacities: Iterable[int], trch: int | str = 0
    ) -> None:
        UplinkConfig.expect(config, self)
        super().__init__(config, config._trch_index(trch), _matcher(config, capacities, trch))


class tdd_rate_dematching(FrameDematchingStage):
    """Undoes `tdd_rate_matching` on soft bits: copies add up, and a punctured bit is 0."""

    def __init__(
        self, config: UplinkConfig, capacities: Iterable[int], trch: int | str = 0
    ) -> None:
        UplinkConfig.expect(config, self)
        super().__init__(config, config._trch_index(trch), _matcher(config, capacities, trch))
