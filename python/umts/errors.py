"""The exceptions that gr-umts raises."""

import numbers
from collections.abc import Iterable
from dataclasses import dataclass

KeyPath = tuple[str | int, ...]


class InputError(ValueError):
    """A scenario, recording or argument is wrong. The command line exits with status 2."""


class FlowgraphError(RuntimeError):
    """A block ended a running flowgraph because of what it was fed."""


@dataclass(frozen=True)
class Fault:
    """One thing that is wrong with a scenario, and the key to blame."""

    path: KeyPath
    cause: str

    def __str__(self) -> str:
        return f"{'.'.join(map(str, self.path))}: {self.cause}" if self.path else self.cause


def refuse(faults: Iterable[object]) -> None:
    """Raise all the faults as one error, a line each, if there are any."""
    if lines := [str(fault) for fault in faults]:
        raise InputError("\n".join(lines))


def check_count(name: str, value: object, least: int = 0, most: int = 1 << 40) -> int:
    """`value` as an int, if it is a whole number within the bounds."""
    if not isinstance(value, numbers.Real) or not least <= float(value) <= most or value % 1:
        bounds = f"from {least} to {most}" if most < 1 << 40 else f"from {least} up"
        raise InputError(f"{name} must be a whole number {bounds}, not {value!r}")
    return int(float(value))
