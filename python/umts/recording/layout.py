"""What a recording's container says about its samples."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import IO, Protocol

from ..phy.channel import Chips


class Encoding(Protocol):
    @property
    def name(self) -> str: ...

    @property
    def sample_bytes(self) -> int: ...

    def decode(self, data: bytes) -> Chips: ...


@dataclass(frozen=True, kw_only=True)
class Layout:
    """The samples are in `file` from its present position on, for `size` bytes or to its end.

    `headers` are (sample, bytes): so many bytes before that sample are not samples.
    `promised` is how many samples there should be. `scenario` is unchecked data.
    """

    file: IO[bytes]
    size: int | None
    encoding: Encoding
    sample_rate: float | None = None
    headers: Sequence[tuple[int, int]] = ()
    promised: int | None = None
    scenario: object = None
    loop: bool = False
