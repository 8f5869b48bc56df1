"""Live control from variables.

GRC repeats a callback whenever any variable in it is set, so these act only on a change.
An exception in a Qt slot aborts the program, so a refusal is only a warning.
"""

import sys
from collections.abc import Callable, Iterable
from functools import partial
from typing import Any

from ..errors import InputError


def _settings(block: Any) -> dict[object, object]:
    """What the variables have last achieved on this block."""
    settings: dict[object, object] = vars(block).setdefault("_followed", {})
    return settings


def _attempt(command: Callable[[], None], live: bool) -> None:
    try:
        command()
    except InputError as error:
        if not live:
            raise
        print(f"gr-umts: warning: a change was refused: {error}", file=sys.stderr)


def _set_power(block: Any, power_db: float, channel: str) -> None:
    if _settings(block).get(channel) != power_db:
        block.set_power(power_db, channel=channel)
        _settings(block)[channel] = power_db


def _switch(block: Any, index: int, on: bool, channel: str) -> None:
    schedule = block._control._schedule(channel)
    sequence = schedule.channel.config.compressed_mode[block._control._sequence(schedule, index)]
    if _settings(block).get((channel, index), sequence.active) != on:
        (block.start_sequence if on else block.stop_sequence)(index, channel=channel)
        _settings(block)[channel, index] = on


def follow_power(block: Any, power_db: float | None, channel: str = "", live: bool = True) -> None:
    """Set a channel's level, unless it is None. Unless `live`, a refusal is raised."""
    if power_db is not None:
        _attempt(partial(_set_power, block, power_db, channel), live)


def follow_sequences(block: Any, on: object, channel: str = "", live: bool = True) -> None:
    """Switch the first sequence or, with a list, each sequence. None leaves one alone."""
    states = on if isinstance(on, Iterable) else [on]
    wanted = [(bool(state), index) for index, state in enumerate(states) if state is not None]
    # Stopping comes first, to make room for a sequence whose gaps would collide.
    for state, index in sorted(wanted):
        _attempt(partial(_switch, block, index, state, channel), live)
