"""Output files that appear whole or not at all."""

import errno
import os
import secrets
import signal
import stat
import threading
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path
from typing import BinaryIO

from .errors import InputError

_NO_ROOM = (errno.ENOSPC, errno.EDQUOT, errno.EFBIG)
_WRONG_PLACE = (errno.ENOENT, errno.EISDIR, errno.ENOTDIR, errno.EACCES, errno.EPERM, errno.EROFS)


@contextmanager
def uninterrupted() -> Iterator[None]:
    if threading.current_thread() is not threading.main_thread():
        yield
        return
    held: list[int] = []
    numbers = (signal.SIGINT, signal.SIGTERM, signal.SIGHUP)
    handlers = [signal.signal(number, lambda n, _: held.append(n)) for number in numbers]
    try:
        yield
    finally:
        for number, handler in zip(numbers, handlers, strict=True):
            signal.signal(number, handler)
    if held:
        signal.raise_signal(held[0])


def unwritable(path: Path, error: OSError) -> Exception:
    """What to raise if `path` cannot be made. A wrong place is bad input; a full disk is not."""
    if error.errno not in _WRONG_PLACE:
        return OSError(error.errno, error.strerror, os.fspath(path))
    is_lost = error.errno == errno.ENOENT and not path.parent.is_dir()
    cause = f"there is no folder {path.parent}" if is_lost else error.strerror
    return InputError(f"cannot write {path}: {cause}")


def _opened(path: Path, mode: str, shown: Path) -> BinaryIO:
    try:
        return open(path, mode)  # type: ignore[return-value]
    except OSError as error:
        raise unwritable(shown, error) from None


@contextmanager
def _naming(path: str | os.PathLike[str]) -> Iterator[None]:
    """A write that finds no room does not say of which file."""
    try:
        yield
    except OSError as error:
        if error.errno in _NO_ROOM and error.filename is None:
            error.filename = os.fspath(path)
        raise


@contextmanager
def replacing(*paths: str | os.PathLike[str]) -> Iterator[list[BinaryIO]]:
    """Files to write, which take the places of `paths` only if the block ends without an error.

    A device or a pipe is written directly.
    """
    places: dict[Path, Path] = {}
    try:
        with ExitStack() as open_files:
            if paths:
                open_files.enter_context(_naming(paths[0]))
            files = []
            for path in map(Path, paths):
                if path.exists() and not path.is_file():
                    files.append(open_files.enter_context(_opened(path, "wb", path)))
                    continue
                target = path.resolve()
                # Renaming would replace it all the same.
                if target.exists() and not os.access(target, os.W_OK):
                    raise InputError(f"cannot write {path}: the file is read-only")
                part = target.with_name(f".{target.name[:200]}.{secrets.token_hex(4)}.part")
                places[part] = target
                files.append(open_files.enter_context(_opened(part, "xb", path)))
                if target.exists():
                    part.chmod(stat.S_IMODE(target.stat().st_mode))
            yield files
        with uninterrupted():
            for part, target in places.items():
                part.replace(target)
    finally:
        for part in places:
            with suppress(OSError):
                part.unlink()


def write_whole(path: str | os.PathLike[str], content: bytes | str) -> None:
    with replacing(path) as [file]:
        file.write(content.encode() if isinstance(content, str) else content)
