"""A scenario before it is understood: values that remember where they were written."""

import numbers
import os
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import NamedTuple

from ..errors import Fault, InputError, KeyPath
from ..phy.config import TransportFormat
from . import limits
from .text import shown, word


class Origin(NamedTuple):
    """What to call a source in messages, and the folder of its relative paths."""

    name: str = ""
    folder: str = ""


@dataclass(slots=True)
class Node:
    """A value. Mapping keys are in lower case, and every scalar from a file is text."""

    value: "str | float | list[Node] | dict[str, Node] | None"
    origin: Origin
    line: int = 0
    # For each key that a mapping has more than once, the later values.
    repeats: "tuple[tuple[str, Node], ...]" = ()

    @property
    def is_empty(self) -> bool:
        """Whether the value is null, or was left blank."""
        return self.value is None or self.value == ""

    def holding(self, value: "list[Node] | dict[str, Node]") -> "Node":
        """Another value in the same place. Nodes are never changed, since aliases share them."""
        return Node(value, self.origin, self.line, self.repeats)

    def tell(self, fault: object) -> str:
        """The message for a fault here."""
        where = f"{self.origin.name}:{self.line}" if self.line else self.origin.name
        return f"{where}: {fault}" if where else str(fault)

    def nearest(self, path: KeyPath) -> "Node":
        """The node at a path or, if it was left out, the closest one around it."""
        node = self
        for step in path:
            if isinstance(node.value, dict) and isinstance(step, str) and step in node.value:
                node = node.value[step]
            elif isinstance(step, int) and step < len(node.items()):
                node = node.items()[step]
            else:
                break
        return node

    def items(self) -> "list[Node]":
        """The entries of a list. A single entry needs no brackets."""
        if self.is_empty:
            return []
        return self.value if isinstance(self.value, list) else [self]


def mapping_node(pairs: Iterable[tuple[str, Node]], origin: Origin, line: int = 0) -> Node:
    entries: dict[str, Node] = {}
    repeats = []
    for typed, node in pairs:
        if (key := word(typed)) in entries:
            repeats.append((key, node))
        else:
            entries[key] = node
    return Node(entries, origin, line, tuple(repeats))


def size_fault(depth: int, values: int) -> str | None:
    if depth > limits.NESTING:
        return f"nested deeper than the limit of {limits.NESTING} levels"
    if values > limits.VALUES:
        return f"more than the limit of {limits.VALUES} values, counting what aliases repeat"
    return None


def from_data(data: object, origin: Origin) -> Node:
    """The tree of plain Python data. NumPy's numbers and arrays, ranges and paths count too."""
    values = 0

    def convert(value: object, path: KeyPath) -> Node:
        nonlocal values
        values += 1
        cause = size_fault(len(path), values)
        if cause is None:
            if isinstance(value, os.PathLike | TransportFormat):
                value = str(value)
            if isinstance(value, numbers.Integral) and int(value).bit_length() > 64:
                cause = "the number is too large"
            elif value is None or isinstance(value, str | int | float):
                return Node(value, origin)
            elif isinstance(value, Mapping):
                pairs = ((str(key), convert(v, (*path, str(key)))) for key, v in value.items())
                return mapping_node(pairs, origin)
            elif isinstance(value, list | tuple | range):
                return Node([convert(v, (*path, index)) for index, v in enumerate(value)], origin)
            elif hasattr(value, "tolist"):
                return convert(value.tolist(), path)
            else:
                cause = f"a scenario cannot hold a value of type {shown(type(value).__name__)}"
        raise InputError(Node(None, origin).tell(Fault(path, cause)))

    return convert(data, ())
