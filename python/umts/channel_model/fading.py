"""Rayleigh fading with the classical spectrum, as a sum of sinusoids (Clarke's model)."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from .conditions import Conditions

_LINES = 64


@dataclass(frozen=True, eq=False)
class Path:
    """One echo. Its gain is the sum of lines with these amplitudes at time 0."""

    delay_s: float
    amplitudes: NDArray[np.complex128]
    frequencies_hz: NDArray[np.float64]

    def gains(self, times_s: NDArray[np.float64]) -> NDArray[np.complex128]:
        turns = np.multiply.outer(times_s, self.frequencies_hz) % 1
        # Single precision is ample once the whole turns are gone, and several times as fast.
        angles = (2 * np.pi * turns).astype(np.float32)
        gains: NDArray[np.complex128] = (np.cos(angles) + 1j * np.sin(angles)) @ self.amplitudes
        return gains


def random_words(seed: int, stream: int, count: int) -> NDArray[np.uint32]:
    """Unlike a Generator's, these numbers are the same in every version of NumPy."""
    return np.random.SeedSequence(seed, spawn_key=[stream]).generate_state(count).astype(np.uint32)


def paths(conditions: Conditions, loop_s: float = 0) -> list[Path]:
    """The channel that the seed gives. With `loop_s`, it repeats after that time."""
    if not conditions.fades:
        return [Path(0.0, np.ones(1, complex), np.zeros(1))]
    profile, found = conditions.profile, []
    for index, (delay_ns, power) in enumerate(zip(profile.delays_ns, profile.powers, strict=True)):
        draws = random_words(conditions.seed, 1 + index, _LINES + 1) / 2**32
        # Even angles give the spectrum in any one run. No two paths share one, so none correlate.
        shift = (index + 0.25 + draws[-1] / 2) / len(profile.powers)
        lines = conditions.greatest_doppler_hz * np.cos(
            np.pi * (np.arange(_LINES) + shift) / _LINES
        )
        if loop_s:
            lines = np.round(lines * loop_s) / loop_s
        lines, counts = np.unique(lines, return_counts=True)
        amplitudes = np.sqrt(power * counts / _LINES) * np.exp(2j * np.pi * draws[: len(lines)])
        found.append(Path(delay_ns * 1e-9, amplitudes, lines))
    return found
