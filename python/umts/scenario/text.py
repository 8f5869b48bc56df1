"""Words and numbers as people type and paste them."""

import math
import re
from collections.abc import Iterable

from ..errors import InputError

_PASTED = str.maketrans(
    dict.fromkeys("\u2010\u2011\u2012\u2013\u2014\u2212\ufe63\uff0d", "-")
    | dict.fromkeys("\u00d7\u2715\u2716\u2a2f", "x")
    | dict.fromkeys("\u200b\u200e\u200f\u2060\ufeff", "")
)
_NUMBER = re.compile(r"([+-]?) ?(\d+(?:\.\d*)?|\.\d+)(?:[eE]([+-]?\d{1,4}))? ?([kKMG]?)", re.ASCII)
_PREFIXES = {"": 0, "k": 3, "K": 3, "M": 6, "G": 9}
_LONGEST_SHOWN = 60


def plain(text: str) -> str:
    """The text with pasted signs as ASCII, and without invisible marks or outer spaces."""
    return (text if text.isascii() else text.translate(_PASTED)).strip()


def word(text: str) -> str:
    """The form in which keys and choices are compared."""
    return plain(text).lower()


def shown(value: object) -> str:
    """A user's value for a message: short, and with control characters escaped."""
    text = str(value)
    return repr(text if len(text) <= _LONGEST_SHOWN else text[:_LONGEST_SHOWN] + "...")


def suggestion(typed: str, known: Iterable[str]) -> str:
    """The end of a message about an unknown word: the near spelling, or else all of them."""
    import difflib  # Only a faulty scenario pays for the import.

    known = list(known)
    typed = word(typed)[:_LONGEST_SHOWN]
    near = difflib.get_close_matches(typed, known, n=1)
    near = near or [name for name in known if name.startswith(f"{typed}_")]
    return f"did you mean {near[0]}?" if near else f"use one of {', '.join(known)}"


def parse_number(text: str) -> float:
    """A finite number such as -15, 7.68e6, 7.68M or 2.1G."""
    if match := _NUMBER.fullmatch(plain(text)):
        sign, digits, exponent, prefix = match.groups()
        # Scaling in the text keeps 2.1G exactly equal to 2.1e9.
        value = float(f"{sign}{digits}e{int(exponent or 0) + _PREFIXES[prefix]}")
        if math.isfinite(value):
            return value
    hint = ": write a decimal point, and no commas" if "," in text else ""
    raise InputError(f"{shown(text)} is not a finite number{hint}")
