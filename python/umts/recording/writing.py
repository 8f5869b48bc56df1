"""Writes a signal as a SigMF recording, or as bare samples."""

import hashlib
import os
from collections.abc import Callable, Iterable, Mapping
from typing import Any, BinaryIO

from ..channel_model.record import channel_fields
from ..errors import InputError
from ..files import replacing
from ..generation import Signal
from ..phy.channel import Chips
from .formats import SampleFormat
from .metadata import gap_annotations, write_metadata

SUFFIXES = (".sigmf-data", ".sigmf-meta")


def recording_paths(name: str | os.PathLike[str]) -> list[str]:
    """The data file and the metadata file. `name` may be either of them."""
    stem = os.fspath(name)
    for suffix in (*SUFFIXES, ".sigmf"):
        stem = stem.removesuffix(suffix)
    if not os.path.basename(stem):
        raise InputError(f"{os.fspath(name)!r} is no name for a recording: give one like out")
    return [stem + suffix for suffix in SUFFIXES]


def write_samples(
    file: BinaryIO,
    chunks: Iterable[Chips],
    sample_format: SampleFormat,
    also: Callable[[memoryview], object] | None = None,
) -> None:
    for chunk in chunks:
        encoded = sample_format.encode(chunk).view("u1").data
        file.write(encoded)
        if also:
            also(encoded)


def write_recording(
    name: str | os.PathLike[str],
    signal: Signal,
    chunks: Iterable[Chips],
    sample_format: SampleFormat,
    checksum: bool = False,
    more_fields: Mapping[str, Any] = {},
) -> None:
    """`chunks` are the signal's. An earlier recording stays until this one is whole."""
    digest = hashlib.sha512()
    with replacing(*recording_paths(name)) as [data, metadata]:
        write_samples(data, chunks, sample_format, digest.update if checksum else None)
        fields = {
            "core:datatype": sample_format.name,
            "core:sample_rate": float(signal.sample_rate),
            "core:description": f"UMTS FDD, {signal.frames} frames",
            "umts:frames": signal.frames,
            "umts:loop": signal.loop,
            "umts:backoff_db": signal.backoff_db,
            "umts:limited_samples": signal.limited,
            **channel_fields(signal.conditions, signal.sample_rate, signal.backoff_db),
            **({"core:sha512": digest.hexdigest()} if checksum else {}),
            **more_fields,
        }
        annotations = gap_annotations(signal.scenario, signal.frames, signal.ratio, signal.loop)
        write_metadata(metadata, signal.scenario, fields, annotations)
