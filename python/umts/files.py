"""Output files that appear whole or not at all."""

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


def _opened(path: Path, mode: str, shown: Path) -> BinaryIO:
    try:
        return open(path, mode)  # type: ignore[return-value]
    except FileNotFoundError:
        raise InputError(f"cannot write {shown}: there is no folder {shown.parent}") from None
    except (IsADirectoryError, NotADirectoryError, PermissionError) as error:
        raise InputError(f"cannot write {shown}: {error.strerror}") from None


@contextmanager
def replacing(*paths: str | os.PathLike[str]) -> Iterator[list[BinaryIO]]:
    """Files to write, which take the places of `paths` only if the block ends without an error.

    A device or a pipe is written directly.
    """
    places: dict[Path, Path] = {}
    try:
        with ExitStack() as open_files:
            files = []
            for path in map(Path, paths):
                if path.exists() and not path.is_file():
                    files.append(open_files.enter_context(_opened(path, "wb", path)))
                    continue
                target = path.resolve()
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
