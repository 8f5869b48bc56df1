"""GNU Radio Companion, which looks for blocks in neither a checkout nor a virtual environment."""

import os
import shutil
import sys
from collections.abc import Sequence
from pathlib import Path
from typing import NoReturn

from ..errors import InputError

ANY_DEFINITION = "umts_transmitter.block.yml"
_PACKAGE = Path(__file__).resolve().parents[1]


def blocks_folder() -> Path | None:
    """The folder of this copy's block definitions."""
    for above in _PACKAGE.parents:
        for folder in (above / "grc", above / "share" / "gnuradio" / "grc" / "blocks"):
            if (folder / ANY_DEFINITION).is_file():
                return folder
    return None


def _prepend(variable: str, path: Path) -> None:
    os.environ[variable] = os.pathsep.join(filter(None, [str(path), os.environ.get(variable)]))


def become_companion(words: Sequence[str]) -> NoReturn:
    """Replace this process by GRC, on this Python and with this copy's blocks."""
    search = os.pathsep.join([str(Path(sys.executable).parent), os.environ.get("PATH", "")])
    if not (program := shutil.which("gnuradio-companion", path=search)):
        raise InputError("gnuradio-companion is not installed, or not on PATH")
    if folder := blocks_folder():
        _prepend("GRC_BLOCKS_PATH", folder)
    if _PACKAGE.parent.name == "gnuradio":
        _prepend("PYTHONPATH", _PACKAGE.parents[1])
    os.execv(sys.executable, [sys.executable, program, *words])
