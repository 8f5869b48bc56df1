"""The propagation conditions of TS 25.101, annex B, and what a user asks of them."""

import math
import numbers
from dataclasses import dataclass
from typing import NamedTuple

from ..errors import InputError, check_count
from ..phy.timing import CHIP_RATE

# The middle of band I's downlink. For other bands the standard scales the speeds instead.
CARRIER_HZ = 2.14e9
_LIGHT_KMH = 299_792_458 * 3.6
_LARGEST_SEED = (1 << 40) - 1


class Profile(NamedTuple):
    speed_kmh: float
    delays_ns: tuple[float, ...]
    powers_db: tuple[float, ...]

    @property
    def powers(self) -> list[float]:
        """The paths' mean powers, which add up to 1."""
        powers = [10 ** (power_db / 10) for power_db in self.powers_db]
        return [power / sum(powers) for power in powers]


PROFILES = {
    "awgn": Profile(0, (0,), (0,)),
    "case1": Profile(3, (0, 976), (0, -10)),
    "case2": Profile(3, (0, 976, 20000), (0, 0, 0)),
    "case3": Profile(120, (0, 260, 521, 781), (0, -3, -6, -9)),
}


def check_number(name: str, value: object, low: float, high: float) -> float:
    if not isinstance(value, numbers.Real) or not low <= float(value) <= high:
        raise InputError(f"{name} must be a number from {low:g} to {high:g}, not {value!r}")
    return float(value)


@dataclass(frozen=True)
class Conditions:
    """Ior is the mean received power of a 0 dB cell, and Ioc the noise's power in 3.84 MHz.

    With no `ior_ioc_db` there is no noise. With no `doppler_hz` the profile's speed sets it.
    """

    channel: str = "awgn"
    ior_ioc_db: float | None = None
    frequency_offset_hz: float = 0.0
    doppler_hz: float | None = None
    seed: int = 0

    def __post_init__(self) -> None:
        if not isinstance(self.channel, str) or self.channel not in PROFILES:
            raise InputError(f"there is no channel {self.channel!r}: give {', '.join(PROFILES)}")
        if self.doppler_hz is not None and not self.fades:
            raise InputError("a Doppler frequency needs a fading channel, and awgn does not fade")
        offset = check_number("the frequency offset in Hz", self.frequency_offset_hz, -1e8, 1e8)
        seed = check_count("seed", self.seed, most=_LARGEST_SEED)
        checked = {"frequency_offset_hz": offset, "seed": seed}
        if self.ior_ioc_db is not None:
            checked["ior_ioc_db"] = check_number("Ior/Ioc in dB", self.ior_ioc_db, -60, 100)
        if self.doppler_hz is not None:
            checked["doppler_hz"] = check_number("the Doppler in Hz", self.doppler_hz, 0.1, 2000)
        for name, value in checked.items():
            object.__setattr__(self, name, value)

    @property
    def profile(self) -> Profile:
        return PROFILES[self.channel]

    @property
    def fades(self) -> bool:
        return self.profile.speed_kmh > 0

    @property
    def is_clear(self) -> bool:
        """Whether the signal passes unchanged."""
        return not self.fades and self.ior_ioc_db is None and not self.frequency_offset_hz

    @property
    def greatest_doppler_hz(self) -> float:
        return self.doppler_hz or CARRIER_HZ * self.profile.speed_kmh / _LIGHT_KMH

    def noise_power(self, sample_rate: float) -> float:
        """The power, relative to Ior, of noise that is white over the whole sampled band."""
        if self.ior_ioc_db is None:
            return 0.0
        return 10 ** (-self.ior_ioc_db / 10) * sample_rate / CHIP_RATE

    def signal_gain(self, sample_rate: float) -> float:
        """The factor that makes room for the noise, so that the sum has the signal's power."""
        return 1 / math.sqrt(1 + self.noise_power(sample_rate))

    def __str__(self) -> str:
        doppler = f" ({self.greatest_doppler_hz:.3g} Hz Doppler)" if self.fades else ""
        noise = "no noise" if self.ior_ioc_db is None else f"Ior/Ioc {self.ior_ioc_db:g} dB"
        offset = f", offset {self.frequency_offset_hz:g} Hz" if self.frequency_offset_hz else ""
        return f"{self.channel}{doppler}, {noise}{offset}, seed {self.seed}"


CLEAR = Conditions()
