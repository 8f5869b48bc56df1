"""SigMF recordings, as a pair of files or an archive. Nothing is unpacked to the disk."""

import itertools
import json
import os
import tarfile
import zipfile
from collections.abc import Callable
from contextlib import ExitStack, suppress
from functools import partial
from pathlib import Path, PurePosixPath
from typing import IO, Any

from ..errors import InputError
from ..phy.timing import FRAME_MS
from ..scenario.text import shown
from .formats import DATA, META, SampleFormat
from .layout import Layout

ARCHIVES = (".sigmf", ".sigmf.gz", ".sigmf.xz", ".sigmf.zip")

_HEAD_BYTES = 1 << 22
_MOST_METADATA_BYTES = 1 << 28
_MOST_MEMBERS = 10_000
_LARGEST_NUMBER = 1 << 62

# Opens a file beside the metadata by its name, and gives its size too.
_Opener = Callable[[str], tuple[IO[bytes], int]]


def _parsed(text: bytes) -> dict[str, Any]:
    try:
        metadata = json.loads(text)
    except (ValueError, RecursionError) as error:
        raise InputError(f"its metadata are not JSON: {error}") from None
    if not isinstance(metadata, dict) or not isinstance(metadata.get("global"), dict):
        raise InputError("its metadata have no object called global")
    return metadata


def _metadata(file: IO[bytes]) -> dict[str, Any]:
    """Where annotations come last they are not read: a long recording can have millions."""
    text = file.read(_HEAD_BYTES)
    if len(text) == _HEAD_BYTES:
        with suppress(InputError):
            if "captures" in (head := _parsed(text.partition(b'"annotations"')[0] + b'"": 0}')):
                return head
        text += file.read(_MOST_METADATA_BYTES)
        if len(text) > _MOST_METADATA_BYTES:
            raise InputError(f"its metadata are larger than {_MOST_METADATA_BYTES >> 20} MB")
    return _parsed(text)


def _number(fields: dict[str, Any], key: str, default: float = 0, whole: bool = True) -> float:
    value = fields.get(key, default)
    if type(value) not in (int, float) or not 0 <= value < _LARGEST_NUMBER or (whole and value % 1):
        wanted = "a count" if whole else "a positive number"
        raise InputError(f"its {key} must be {wanted}, not {shown(value)}")
    return float(value)


def _headers(captures: object) -> list[tuple[int, int]]:
    if not isinstance(captures, list) or not all(isinstance(each, dict) for each in captures):
        raise InputError("its captures must be a list of objects")
    return sorted(
        (int(_number(capture, "core:sample_start")), size)
        for capture in captures
        if (size := int(_number(capture, "core:header_bytes")))
    )


def _data_name(fields: dict[str, Any], stem: str) -> str:
    if fields.get("core:metadata_only") is True:
        raise InputError("it is marked as metadata only, without samples")
    if (name := fields.get("core:dataset")) is None:
        return stem + DATA
    if not isinstance(name, str) or not name.isprintable() or not name.strip(".") or "/" in name:
        raise InputError(f"its core:dataset must name a file in the same folder, not {shown(name)}")
    return name


def _layout(opener: _Opener, stem: str, sample_format: SampleFormat | None) -> Layout:
    metadata = _metadata(opener(stem + META)[0])
    fields = metadata["global"]
    if sample_format is None:
        if not isinstance(datatype := fields.get("core:datatype"), str):
            raise InputError("its metadata give no core:datatype: give --format")
        sample_format = SampleFormat.named(datatype[:40])
    if (channels := _number(fields, "core:num_channels", 1)) != 1:
        raise InputError(f"it has {channels:g} interleaved channels, and only 1 can be analysed")
    rate = _number(fields, "core:sample_rate", whole=False)
    headers = _headers(metadata.get("captures", []))
    file, size = opener(_data_name(fields, stem))
    size -= int(_number(fields, "core:trailing_bytes"))
    if size < sum(header for _, header in headers):
        raise InputError("its header and trailing bytes are more than its data file holds")
    return Layout(
        file=file,
        size=size,
        encoding=sample_format,
        sample_rate=rate or None,
        headers=headers,
        promised=int(_number(fields, "umts:frames") * rate * FRAME_MS / 1000),
        scenario=fields.get("umts:scenario"),
        loop=fields.get("umts:loop") is True,
    )


def pair_layout(meta: Path, sample_format: SampleFormat | None, files: ExitStack) -> Layout:
    def opener(name: str) -> tuple[IO[bytes], int]:
        if not (path := meta.with_name(name)).is_file():
            raise InputError(f"there is no file {shown(name)}")
        file = files.enter_context(path.open("rb"))
        return file, os.fstat(file.fileno()).st_size

    return _layout(opener, meta.name.removesuffix(META), sample_format)


def _members(path: Path, files: ExitStack) -> dict[str, tuple[Callable[[], Any], int]]:
    """An archive's plain files by name: how to open each, and its size."""
    if path.suffix.lower() == ".zip":
        zipped = files.enter_context(zipfile.ZipFile(path))
        return {
            entry.filename: (partial(zipped.open, entry), entry.file_size)
            for entry in zipped.infolist()
        }
    try:
        tar = files.enter_context(tarfile.open(path))  # noqa: SIM115
    except tarfile.ReadError:
        raise InputError("it is no tar file, which a SigMF archive is") from None
    return {
        member.name: (partial(tar.extractfile, member), member.size)
        for member in itertools.islice(tar, _MOST_MEMBERS)
        if member.isfile() and not member.issparse()
    }


def archive_layout(path: Path, sample_format: SampleFormat | None, files: ExitStack) -> Layout:
    members = {PurePosixPath(name): member for name, member in _members(path, files).items()}
    # An archive made on macOS has a hidden twin of each file.
    metas = [name for name in members if name.suffix == META and not name.name.startswith("._")]
    if not metas:
        raise InputError(f"the archive holds no plain {META} file")
    if len(metas) > 1:
        some = ", ".join(map(shown, metas[:3]))
        raise InputError(f"the archive holds {len(metas)} recordings ({some}): unpack one of them")

    def opener(name: str) -> tuple[IO[bytes], int]:
        if (member := members.get(metas[0].with_name(name))) is None:
            raise InputError(f"the archive holds no plain file {shown(name)}")
        return files.enter_context(member[0]()), member[1]

    return _layout(opener, metas[0].stem, sample_format)
