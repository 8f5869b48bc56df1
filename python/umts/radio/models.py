"""What each kind of USRP must be told when it is opened, and the rate that suits it."""

from collections.abc import Mapping
from dataclasses import dataclass, field

from ..errors import InputError
from ..phy.pulse import DEFAULT_RATE


@dataclass(frozen=True)
class Model:
    """`master_clocks` is empty where the clock is fixed, or where UHD fits it to the rate."""

    master_clocks: tuple[float, ...] = ()
    default_rate: float = DEFAULT_RATE
    extra_args: Mapping[str, str] = field(default_factory=dict)

    def args_for(self, sample_rate: float) -> dict[str, str]:
        """Most master clocks can be chosen only here, and not on an open device."""
        args = dict(self.extra_args)
        if self.master_clocks:
            clock = min(self.master_clocks, key=lambda clock: _misfit(clock, sample_rate))
            args["master_clock_rate"] = f"{clock:.0f}"
        return args


def interpolation(master_clock: float, sample_rate: float) -> int:
    return max(round(master_clock / sample_rate), 1)


def droops(master_clock: float, sample_rate: float) -> bool:
    """An odd factor bypasses the half-band filters, and leaves the passband to the CIC filter."""
    factor = interpolation(master_clock, sample_rate)
    return factor > 1 and factor % 2 == 1


def _misfit(clock: float, rate: float) -> tuple[int, bool]:
    return round(abs(clock / interpolation(clock, rate) - rate)), droops(clock, rate)


_N310, _N320 = Model((122.88e6, 125e6, 153.6e6)), Model((245.76e6, 200e6, 250e6))
# By the `product`, or else the `type`, that discovery gives.
_MODELS = {
    # UHD's own number of USB transfers holds only a few milliseconds.
    "b200": Model(extra_args={"num_send_frames": "128"}),
    "usrp2": Model(default_rate=6.25e6),
    "x300": Model((184.32e6, 200e6)),
    "n300": _N310,
    "n310": _N310,
    "n320": _N320,
    "n321": _N320,
    "e320": Model((61.44e6, 40e6, 50e6)),
    "x410": Model((245.76e6, 250e6)),
}


def model_of(address: Mapping[str, str]) -> Model:
    names = (address.get(key, "").lower() for key in ("product", "type"))
    return next((_MODELS[name] for name in names if name in _MODELS), Model())


def parse_args(text: str) -> dict[str, str]:
    """UHD's device arguments: key=value, with commas between."""
    args = {}
    for pair in filter(str.strip, text.split(",")):
        key, _, value = map(str.strip, pair.partition("="))
        if not key or "=" in value:
            raise InputError(f"{pair!r} is no device argument: write key=value,key=value")
        args[key] = value
    return args


def format_args(args: Mapping[str, str]) -> str:
    return ",".join(f"{key}={value}" for key, value in args.items())
