"""The kinds of value that a key can have. Each reads, writes and describes its values."""

import dataclasses
import re
from abc import ABC, abstractmethod
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, NamedTuple

from ..errors import Fault, InputError, KeyPath
from ..phy.config import TransportFormat
from . import limits
from .text import parse_number, plain, shown, suggestion, word
from .tree import Node

Schema = dict[str, Any]
_YES, _NO = ("true", "yes", "on", "1"), ("false", "no", "off", "0")


@dataclass
class Reading:
    """One pass over a tree, and the faults that it finds. A `stored` scenario opens no file."""

    stored: bool = False
    faults: list[tuple[Node, Fault]] = field(default_factory=list)
    # Every section that was read without a fault.
    sound: dict[KeyPath, Any] = field(default_factory=dict)
    data_files: dict[str, bytes] = field(default_factory=dict)

    @property
    def has_enough(self) -> bool:
        return len(self.faults) > limits.FAULTS_SHOWN

    def blame(self, node: Node, path: KeyPath, cause: str) -> None:
        self.faults.append((node, Fault(path, cause)))

    def take(self, kind: "Kind", node: Node, path: KeyPath) -> Any:
        """The node's value, or None with its fault noted."""
        try:
            return None if self.has_enough else kind.read(node, path, self)
        except InputError as error:
            self.blame(node, path, str(error))
            return None


class Kind(ABC):
    @abstractmethod
    def read(self, node: Node, path: KeyPath, reading: Reading) -> Any:
        """The value for the scenario's objects. Raises InputError with the cause."""

    @abstractmethod
    def schema(self) -> Schema:
        """JSON Schema for the value as it is best written."""

    def write(self, value: Any) -> Any:
        """Plain data that reads back as the value. What is wrong passes on, to be refused then."""
        return value


class Scalar(Kind):
    @abstractmethod
    def parse(self, text: str) -> Any: ...

    def read(self, node: Node, path: KeyPath, reading: Reading) -> Any:
        if node.value is None:
            raise InputError("has no value")
        if isinstance(node.value, list | dict):
            found = "a list" if isinstance(node.value, list) else "keys"
            raise InputError(f"takes a single value, not {found}")
        return self.parse(str(node.value))


def _whole(text: str) -> int:
    if not (value := parse_number(text)).is_integer():
        raise InputError(f"{shown(text)} is not a whole number")
    return int(value)


@dataclass(frozen=True)
class Integer(Scalar):
    low: int
    high: int
    step: int = 1

    def parse(self, text: str) -> int:
        if not self.low <= (value := _whole(text)) <= self.high:
            raise InputError(f"{shown(text)} is out of range: use {self.low} to {self.high}")
        if value % self.step:
            raise InputError(f"{value} is not a multiple of {self.step}")
        return value

    def schema(self) -> Schema:
        step = {"multipleOf": self.step} if self.step > 1 else {}
        return {"type": "integer", "minimum": self.low, "maximum": self.high, **step}


@dataclass(frozen=True)
class Decibels(Scalar):
    low: float
    high: float
    auto: bool = False

    def parse(self, text: str) -> float | str:
        if self.auto and word(text) == "auto":
            return "auto"
        try:
            value = parse_number(re.sub(r"(?i)(?<=.)db$", "", plain(text)))
        except InputError as error:
            raise InputError(f"{error} (auto is allowed too)" if self.auto else error) from None
        if not self.low <= value <= self.high:
            raise InputError(f"{shown(text)} is out of range: use {self.low} to {self.high} dB")
        return value

    def schema(self) -> Schema:
        number = {"type": "number", "minimum": self.low, "maximum": self.high}
        return {"anyOf": [number, {"const": "auto"}]} if self.auto else number


@dataclass(frozen=True)
class IntegerChoice(Scalar):
    options: tuple[int, ...]

    def parse(self, text: str) -> int:
        if (value := _whole(text)) not in self.options:
            options = ", ".join(map(str, self.options))
            raise InputError(f"{shown(text)} is not allowed: use one of {options}")
        return value

    def schema(self) -> Schema:
        return {"enum": list(self.options)}


@dataclass(frozen=True)
class Choice(Scalar):
    options: tuple[str, ...]

    def parse(self, text: str) -> str:
        if (value := word(text)) not in self.options:
            raise InputError(f"unknown value {shown(text)}: {suggestion(text, self.options)}")
        return value

    def schema(self) -> Schema:
        return {"enum": list(self.options)}


class Flag(Scalar):
    def parse(self, text: str) -> bool:
        if (value := word(text)) not in _YES + _NO:
            raise InputError(f"{shown(text)} is neither true nor false")
        return value in _YES

    def schema(self) -> Schema:
        return {"type": "boolean"}


class Name(Scalar):
    def parse(self, text: str) -> str:
        name = text.strip()
        if not 0 < len(name) <= limits.NAME_LENGTH or not name.isprintable():
            raise InputError(f"a name is 1 to {limits.NAME_LENGTH} printable characters")
        return name

    def schema(self) -> Schema:
        return {"type": "string", "minLength": 1, "maxLength": limits.NAME_LENGTH}


class Text(Scalar):
    """A value that looks like a number, and is lost once something has read it as one."""

    def read(self, node: Node, path: KeyPath, reading: Reading) -> Any:
        if isinstance(node.value, int | float):
            raise InputError(f"must be text, not the number {node.value}: put it in quotes")
        return super().read(node, path, reading)


class BitString(Text):
    def parse(self, text: str) -> str:
        if not re.fullmatch("[01]+", bits := plain(text)):
            raise InputError(f"{shown(text)} is not a string of 0 and 1")
        if len(bits) > limits.SEQUENCE_LENGTH:
            raise InputError(f"longer than the limit of {limits.SEQUENCE_LENGTH} commands")
        return bits

    def schema(self) -> Schema:
        # An editor's YAML reader sees an unquoted 01 as a number.
        text = {"pattern": "^[01]+$", "maxLength": limits.SEQUENCE_LENGTH}
        return {"type": ["string", "integer"], **text}


class Format(Text):
    def parse(self, text: str) -> TransportFormat:
        if not (match := re.fullmatch(r"(\d{1,20}) *[x*] *(\d{1,20})", word(text), re.ASCII)):
            raise InputError(f"{shown(text)} is not blocks x bits, such as 1x244")
        blocks, size = map(int, match.groups())
        for count, most, what in (
            (blocks, limits.BLOCKS, "blocks"),
            (size, limits.BLOCK_BITS, "bits in a block"),
            (blocks * size, limits.TTI_BITS, "bits in a TTI"),
        ):
            if count > most:
                raise InputError(f"{blocks}x{size} is past the limit of {most} {what}")
        return TransportFormat(blocks, size)

    def write(self, value: Any) -> Any:
        return "x".join(map(str, value)) if isinstance(value, tuple) else value

    def schema(self) -> Schema:
        # An editor's YAML reader sees an unquoted 0x244 as a number.
        return {"type": ["string", "integer"], "pattern": "^[0-9]+x[0-9]+$"}


@dataclass(frozen=True)
class ListOf(Kind):
    item: Kind
    most: int
    least: int = 0

    def read(self, node: Node, path: KeyPath, reading: Reading) -> tuple[Any, ...]:
        items = node.items()
        if isinstance(node.value, str) and "," in node.value:
            raise InputError(f"put a list in brackets: {shown(f'[{node.value}]')}")
        if len(items) > self.most:
            raise InputError(f"has {len(items)} entries, past the limit of {self.most}")
        if len(items) < self.least:
            raise InputError(f"needs at least {self.least} entry")
        return tuple(reading.take(self.item, item, (*path, k)) for k, item in enumerate(items))

    def write(self, value: Any) -> Any:
        return [self.item.write(v) for v in value] if isinstance(value, tuple | list) else value

    def schema(self) -> Schema:
        item = self.item.schema()
        several = {"type": "array", "items": item, "minItems": self.least, "maxItems": self.most}
        return {"anyOf": [several, item]} if isinstance(self.item, Scalar) else several


class Key(NamedTuple):
    """A row of a section's table. Its default is that of the field of the same name."""

    name: str
    kind: Kind
    doc: str


@dataclass(frozen=True, eq=False)
class Section(Kind):
    """Keys that make one object of the dataclass `build`.

    An entry of a list with no name is called `stem` and its number. `templates` are named sets
    of values, chosen by the key `template_key`. `shorthand` is the key that a bare value is for.
    """

    title: str
    build: Callable[..., Any]
    keys: Sequence[Key]
    stem: str = ""
    shorthand: str = ""
    template_key: str = ""
    templates: Mapping[str, Mapping[str, Any]] = field(default_factory=dict)

    @cached_property
    def kinds(self) -> dict[str, Kind]:
        return {key.name: key.kind for key in self.keys}

    @cached_property
    def defaults(self) -> dict[str, Any]:
        """The default of each field, or MISSING."""
        return {f.name: f.default for f in dataclasses.fields(self.build)}  # type: ignore[arg-type]

    @cached_property
    def required(self) -> list[str]:
        return [
            name
            for name, default in self.defaults.items()
            if default is dataclasses.MISSING and not (name == "name" and self.stem)
        ]

    def entries(self, node: Node) -> dict[str, Node]:
        if isinstance(node.value, dict):
            return node.value
        if self.shorthand and node.value is not None and not isinstance(node.value, list):
            return {self.shorthand: node}
        found = "a list" if isinstance(node.value, list) else shown(node.value or "")
        raise InputError(f"expected keys such as '{self.keys[0].name}: ...', but found {found}")

    def read(self, node: Node, path: KeyPath, reading: Reading) -> Any:
        if self.shorthand and word(str(node.value)) in ("false", "no", "off"):
            return None
        entries = self.entries(node)
        before = len(reading.faults)
        for name, again in node.repeats:
            first = f", first on line {entries[name].line}" if entries[name].line else ""
            reading.blame(again, (*path, _printable(name)), f"the key is repeated{first}")
        values: dict[str, Any] = {}
        for name, child in entries.items():
            if name in self.kinds:
                if child.value is not None or not self._may_be_null(name):
                    values[name] = reading.take(self.kinds[name], child, (*path, name))
            elif not reading.has_enough:
                cause = f"unknown key: {suggestion(name, self.kinds)}"
                reading.blame(child, (*path, _printable(name)), cause)
        if self.template_key in values:
            if (template := values[self.template_key]) is None:
                return None
            values = {**self.templates[template], **values}
        if self.stem:
            number = path[-1] + 1 if isinstance(path[-1], int) else 1
            values.setdefault("name", f"{self.stem}{number}")
        for name in self.required:
            if name not in values:
                reading.blame(node, (*path, name), "the key is missing")
        if len(reading.faults) > before or reading.has_enough:
            return None
        reading.sound[path] = self.build(**{k: v for k, v in values.items() if k in self.defaults})
        return reading.sound[path]

    def _may_be_null(self, name: str) -> bool:
        """Null means "none" where a key can be absent; elsewhere it is a forgotten value."""
        default = self.defaults.get(name)
        return default in (None, ()) or (
            name not in self.required and isinstance(self.kinds[name], Section)
        )

    def write(self, value: Any) -> Any:
        if not dataclasses.is_dataclass(value):
            return value
        # Defaults are written too, so that what is stored does not depend on them.
        fields = ((name, getattr(value, name, None)) for name in self.kinds)
        return {name: self.kinds[name].write(v) for name, v in fields if v not in (None, ())}

    def schema(self) -> Schema:
        properties = {}
        for name, kind, doc in self.keys:
            properties[name] = {"description": doc, **kind.schema()}
            if isinstance(default := kind.write(self.defaults.get(name)), str | int | float):
                properties[name]["default"] = default
        return {"type": "object", "properties": properties, "additionalProperties": False}


def _printable(key: str) -> str:
    return key if key.isprintable() and 0 < len(key) <= limits.NAME_LENGTH else shown(key)
