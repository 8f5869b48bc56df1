"""Files that a flowgraph names."""

import os

from ..errors import InputError


def find_file(name: str, *neighbours: str) -> str:
    """The path of `name` beside the first of `neighbours` that has it, or in the working folder.

    It is absolute, so that it is never taken for a preset.
    """
    if not name:
        raise InputError("no file is chosen")
    folders = [os.path.dirname(path) for path in neighbours if path]
    places = [os.path.abspath(os.path.join(f, os.path.expanduser(name))) for f in [*folders, ""]]
    return next(filter(os.path.exists, places), places[0])
