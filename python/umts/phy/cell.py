"""All the physical channels of a scenario."""

from collections.abc import Iterable
from functools import lru_cache

from . import common_channels
from .channel import PhysicalChannel
from .config import Scenario
from .downlink.dpch import DpchChannel
from .gaps import Recurrence, recurrences, wrapped
from .uplink.channel import UplinkChannel


def total_power(channels: Iterable[PhysicalChannel]) -> float:
    return sum(channel.mean_power for channel in channels)


@lru_cache(maxsize=8)
def physical_channels(scenario: Scenario) -> tuple[PhysicalChannel, ...]:
    """The DPCHs in their order, then the common channels. OCNS takes what is left of 0 dB."""
    if scenario.uplink:
        return (UplinkChannel(config=scenario.uplink),)
    primary, common = scenario.cell.scrambling_code, scenario.common
    found: list[PhysicalChannel] = [DpchChannel.of(scenario.cell, dpch) for dpch in scenario.dpch]
    if common.cpich:
        found.append(common_channels.cpich(primary, common.cpich.power_db))
    if common.sch:
        found.append(common_channels.sch(primary, common.sch.power_db))
    if common.pccpch:
        found.append(common_channels.pccpch(primary, common.pccpch.power_db, common.pccpch.data))
    if common.pich:
        found.append(common_channels.pich(primary, common.pich.power_db))
    if common.test_model_1:
        found += common_channels.model_1_channels(primary, common.test_model_1)
    if common.ocns and (rest := 1 - total_power(found)) > 0:
        found.append(common_channels.ocns(primary, rest))
    return tuple(found)


def gap_schedule(
    scenario: Scenario, channel: PhysicalChannel, loop: bool = False
) -> list[Recurrence]:
    """A channel's compressed frames, counted from the scenario's first frame."""
    found = recurrences(channel.config.compressed_mode, scenario.cell.start_sfn)
    return wrapped(found) if loop else found
