"""What is asked of a radio, and what a run needs of one."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from ..blocks.paced_sink import DEFAULT_BUFFER_SECONDS, paced_sink
from ..phy.pulse import DEFAULT_RATE


class DeviceError(OSError):
    """The device is absent, or has failed. The command line exits with status 1."""


@dataclass(frozen=True)
class Settings:
    """None leaves a choice to the device, except that the gain is then its lowest."""

    frequency: float
    sample_rate: float | None = None
    args: str = ""
    channel: int = 0
    antenna: str | None = None
    gain: float | None = None
    lo_offset: float = 0
    clock_source: str | None = None
    time_source: str | None = None
    start_time: float | None = None


@dataclass(frozen=True)
class Radio:
    """A sink that is set up, with an `async_msgs` port and the rate that it really has.

    `arm` is called once the flowgraph is built. It gives the seconds to wait before starting it.
    `tail_seconds` is how long the radio may still be sending when the flowgraph has ended.
    """

    sink: Any
    sample_rate: float
    description: str
    arm: Callable[[], float] = lambda: 0.0
    tail_seconds: float = 0


def megahertz(hertz: float) -> str:
    return f"{hertz / 1e6:.10g} MHz"


def megasamples(rate: float) -> str:
    return f"{rate / 1e6:.7g} MS/s"


def dry_radio(sample_rate: float | None) -> Radio:
    rate = DEFAULT_RATE if sample_rate is None else sample_rate
    holds = f"{DEFAULT_BUFFER_SECONDS * 1e3:g} ms"
    description = f"dry run at {megasamples(rate)} into a sink that holds {holds}; nothing is sent"
    return Radio(paced_sink(rate), rate, description)
