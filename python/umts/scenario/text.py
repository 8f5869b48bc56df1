"""Words and numbers as people type and paste them."""

import math
import re
from collections.abc import Collection, Iterable, Mapping, Sequence

from ..errors import InputError

_PASTED = str.maketrans(
    dict.fromkeys("\u2010\u2011\u2012\u2013\u2014\u2212\ufe63", "-")
    # The full-width forms of East Asian keyboards.
    | {chr(code + 0xFEE0): chr(code) for code in range(0x21, 0x7F)}
    | dict.fromkeys("\u00d7\u2715\u2716\u2a2f", "x")
    | dict.fromkeys("\u200b\u200e\u200f\u2060\ufeff\u2018\u2019\u201c\u201d", "")
)
_NUMBER = re.compile(
    r"([+-]?) ?(\d+(?:\.\d*)?|\.\d+)(?:[eE]([+-]?\d{1,4}))? *([a-zA-Z]*)", re.ASCII
)
# What may follow a number in an option, and its power of ten. A small m would mean milli.
_OPTION_UNITS = {
    prefix + unit: power
    for prefix, power in {"": 0, "k": 3, "K": 3, "M": 6, "G": 9}.items()
    for unit in ("", "Hz")
}
_LONGEST_SHOWN = 60


def plain(text: str) -> str:
    """The text with pasted signs as ASCII, and without curly quotes, marks or outer spaces."""
    return (text if text.isascii() else text.translate(_PASTED)).strip()


def word(text: str) -> str:
    """The form in which keys and choices are compared."""
    return plain(text).lower()


def shown(value: object) -> str:
    """A user's value for a message: short, and with control characters escaped."""
    text = str(value)
    return repr(text if len(text) <= _LONGEST_SHOWN else text[:_LONGEST_SHOWN] + "...")


def near_spelling(typed: str, known: Iterable[str]) -> str | None:
    import difflib  # Only a faulty scenario pays for the import.

    typed = word(typed)[:_LONGEST_SHOWN]
    names = {name.lower(): name for name in known}
    near = [name for name in names if name.startswith(f"{typed}_")]
    near = near or difflib.get_close_matches(typed, names, n=1)
    return names[near[0]] if near else None


def suggestion(typed: str, known: Collection[str]) -> str:
    """The end of a message about an unknown word: the near spelling, or else all of them."""
    near = near_spelling(typed, known)
    return f"did you mean {near}?" if near else f"use one of {', '.join(known)}"


def index_in(names: Sequence[str], wanted: object, kind: str) -> int:
    """The position of something that is given by its name or, failing that, by its number."""
    if isinstance(wanted, str) and wanted in names:
        return names.index(wanted)
    if str(wanted) in map(str, range(len(names))):
        return int(str(wanted))
    known = ", ".join(f"{index} ({name})" for index, name in enumerate(names))
    near = near_spelling(str(wanted), names)
    hint = f"did you mean {near}?" if near else f"the scenario has {known or 'none'}"
    raise InputError(f"there is no {kind} {wanted!r}: {hint}")


def number(text: str, units: Mapping[str, int] = {"": 0}) -> float:
    """A finite decimal number. `units` has what may follow it, each with its power of ten."""
    if (match := _NUMBER.fullmatch(plain(text))) and match[4] in units:
        sign, digits, exponent, unit = match.groups()
        # Scaling in the text keeps 2.1G exactly equal to 2.1e9.
        value = float(f"{sign}{digits}e{int(exponent or 0) + units[unit]}")
        if math.isfinite(value):
            return value
    hint = ": write a decimal point, and no commas" if "," in text else ""
    raise InputError(f"{shown(text)} is not a finite decimal number{hint}")


def parse_number(text: str) -> float:
    """A finite number for an option, such as -15, 7.68e6, 7.68M or 2.1GHz."""
    return number(text, _OPTION_UNITS)
