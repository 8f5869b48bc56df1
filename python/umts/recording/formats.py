"""SigMF's file suffixes and complex data types."""

import re
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from ..errors import InputError
from ..phy.channel import Chips

DATA, META = ".sigmf-data", ".sigmf-meta"
_NAME = re.compile(r"c(?:([iu])8|(f32|f64|[iu]16|[iu]32)(?:_([lb])e)?)(?:(?<=8)_[lb]e)?")


@dataclass(frozen=True)
class SampleFormat:
    """`part` is the type of I and of Q. Full scale is half of an integer's range."""

    name: str
    part: np.dtype[np.generic]

    @classmethod
    def named(cls, text: str) -> "SampleFormat":
        """The byte order may be left out, and is then little-endian."""
        if not (match := _NAME.fullmatch(text.strip().lower())):
            raise InputError(
                f"{text!r} is no complex sample format: give cf32, cf64, ci16, cu16, ci32 or cu32 "
                "with _le or _be, or ci8 or cu8"
            )
        if match[1]:
            return cls(f"c{match[1]}8", np.dtype(f"{match[1]}1"))
        kind, order = match[2], match[3] or "l"
        part = np.dtype(f"{'<' if order == 'l' else '>'}{kind[0]}{int(kind[1:]) // 8}")
        return cls(f"c{kind}_{order}e", part)

    @property
    def sample_bytes(self) -> int:
        return 2 * self.part.itemsize

    @property
    def full_scale(self) -> int:
        return 1 if self.part.kind == "f" else 1 << 8 * self.part.itemsize - 1

    @property
    def zero(self) -> int:
        return self.full_scale if self.part.kind == "u" else 0

    def encode(self, samples: Chips) -> NDArray[np.generic]:
        """I and Q in turn."""
        parts = samples.view(np.float32)
        if self.part.kind == "f":
            return parts.astype(self.part, copy=False)
        scaled = np.rint(parts * self.full_scale, dtype="f8" if self.part.itemsize > 2 else "f4")
        np.clip(scaled, -self.full_scale, self.full_scale - 1, out=scaled)
        scaled += self.zero
        encoded: NDArray[np.generic] = scaled.astype(self.part)
        return encoded

    def decode(self, data: bytes) -> Chips:
        """`data` holds whole samples."""
        with np.errstate(over="ignore", invalid="ignore"):
            parts = np.frombuffer(data, self.part).astype(np.float32, copy=False)
        if self.part.kind != "f":
            parts -= self.zero
            parts *= 1 / self.full_scale
        return parts.view(np.complex64)
