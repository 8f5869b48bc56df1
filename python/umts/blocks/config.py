"""The configuration that the stage blocks of one DPCH share."""

import itertools
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

from ..errors import InputError
from ..phy.cell import gap_schedule, physical_channels
from ..phy.channel import PhysicalChannel
from ..phy.config import Dpch, Scenario
from ..phy.downlink.chain import Trace
from ..phy.downlink.dpch import DpchChannel
from ..phy.format_choice import PeriodError
from ..phy.gaps import sequence_recurrences
from ..phy.schedule import Period, distinct_requests
from ..scenario import ScenarioSource, load_scenario

_PERIODS_FORESEEN = 64


def index_in(names: Sequence[str], wanted: int | str, kind: str) -> int:
    """The position of something that is given by its number or by its name."""
    if wanted in names:
        return names.index(str(wanted))
    if wanted in range(len(names)):
        return int(wanted)
    known = ", ".join(f"{index} ({name})" for index, name in enumerate(names))
    raise InputError(f"there is no {kind} {wanted!r}: the scenario has {known or 'none'}")


@dataclass(frozen=True)
class DpchConfig:
    """One DPCH of a scenario. `trch_count` and `code_count` are the blocks' port counts."""

    scenario: Scenario
    index: int

    @property
    def dpch(self) -> Dpch:
        return self.scenario.dpch[self.index]

    @property
    def trch_count(self) -> int:
        return len(self.dpch.trch)

    @property
    def code_count(self) -> int:
        return len(self.dpch.codes)

    @cached_property
    def _channel(self) -> DpchChannel:
        return DpchChannel.of(self.scenario.cell, self.dpch)

    @property
    def _other_channels(self) -> list[PhysicalChannel]:
        return [c for n, c in enumerate(physical_channels(self.scenario)) if n != self.index]

    def _trch_index(self, trch: int | str) -> int:
        return index_in([channel.name for channel in self.dpch.trch], trch, "transport channel")

    @cached_property
    def _foreseen(self) -> list[Trace]:
        """The periods for which blocks plan before the start: with all, no and each sequence."""
        sequences = enumerate(self.dpch.compressed_mode)
        schedules = [gap_schedule(self.scenario, self._channel), []]
        schedules += [sequence_recurrences(sequence, index, 0) for index, sequence in sequences]
        requests = (r for gaps in schedules for r in distinct_requests(self.dpch, gaps))
        traces: dict[Period, Trace] = {}
        for request in itertools.islice(dict.fromkeys(requests), _PERIODS_FORESEEN):
            try:
                period = self._channel.period(request)
                traces[period] = self._channel.chain.trace(period)
            except PeriodError:
                continue  # Live control refuses the change that would lead here.
        return list(traces.values())

    def __repr__(self) -> str:
        channels = ", ".join(trch.name for trch in self.dpch.trch)
        return f"{self.dpch.name}: slot format {self.dpch.slot_format}; {channels}"


def dpch_config(
    scenario: ScenarioSource, dpch: int | str = 0, overrides: Sequence[str] = ()
) -> DpchConfig:
    """One DPCH, by number or name, of a preset, a scenario file, or data in a file's shape."""
    loaded = load_scenario(scenario, overrides)
    return DpchConfig(loaded, index_in([each.name for each in loaded.dpch], dpch, "DPCH"))
