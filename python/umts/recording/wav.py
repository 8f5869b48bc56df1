"""WAV files with I and Q as two channels. Python's own module reads no floats, and no RF64."""

import struct
from typing import IO

import numpy as np

from ..errors import InputError
from ..phy.channel import Chips
from .formats import SampleFormat
from .layout import Encoding, Layout

MAGIC = (b"RIFF", b"RF64")
_PCM, _FLOAT, _EXTENSIBLE = 1, 3, 0xFFFE
_MOST_CHUNKS = 1000
# What a recorder leaves as the size while it does not know it.
_UNKNOWN_SIZES = (0, 0x7FFFFFFF, 0xFFFFFFFF)


class _Packed24:
    name, sample_bytes = "24-bit PCM", 6

    def decode(self, data: bytes) -> Chips:
        wide = np.zeros((len(data) // 3, 4), np.uint8)
        wide[:, 1:] = np.frombuffer(data, np.uint8).reshape(-1, 3)
        return SampleFormat.named("ci32").decode(wide.tobytes())


_ENCODINGS: dict[tuple[int, int], Encoding] = {
    (_PCM, 8): SampleFormat.named("cu8"),
    (_PCM, 16): SampleFormat.named("ci16"),
    (_PCM, 24): _Packed24(),
    (_PCM, 32): SampleFormat.named("ci32"),
    (_FLOAT, 32): SampleFormat.named("cf32"),
    (_FLOAT, 64): SampleFormat.named("cf64"),
}


def _described(chunk: bytes) -> tuple[Encoding, float]:
    if len(chunk) < 16:
        raise InputError("its format chunk is cut short")
    kind, channels, rate, _, _, bits = struct.unpack_from("<HHIIHH", chunk)
    if kind == _EXTENSIBLE:
        kind = int.from_bytes(chunk[24:26], "little")
    if channels != 2:
        raise InputError(f"I and Q need 2 channels, and it has {channels}")
    if (kind, bits) not in _ENCODINGS:
        raise InputError(f"its samples are of type {kind} with {bits} bits, not plain PCM or float")
    return _ENCODINGS[kind, bits], float(rate)


def wav_layout(file: IO[bytes], file_size: int) -> Layout:
    if (head := file.read(12))[:4] not in MAGIC or head[8:] != b"WAVE":
        raise InputError("it does not start like a WAV file")
    described, long_size = None, 0
    for _ in range(_MOST_CHUNKS):
        if len(header := file.read(8)) < 8:
            break
        name, size = struct.unpack("<4sI", header)
        start = file.tell()
        if name == b"fmt ":
            described = _described(file.read(min(size, 40)))
        elif name == b"ds64":
            long_size = int.from_bytes(file.read(16)[8:], "little")
        elif name == b"data" and described:
            size = long_size if size in _UNKNOWN_SIZES else size
            return Layout(
                file=file,
                size=min(size or file_size, file_size - start),
                encoding=described[0],
                sample_rate=described[1],
                promised=size // described[0].sample_bytes,
            )
        file.seek(start + size + size % 2)
    raise InputError("it has no format chunk followed by a data chunk")
