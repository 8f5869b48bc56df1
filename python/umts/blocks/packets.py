"""What a stage knows of its input packets, and the block that asks for a plan for them."""

from collections.abc import Callable, Iterable, Sequence
from typing import Any, NamedTuple, get_args

from .. import _native
from ..engine import kernels
from ..engine.kernels import GapFields, Native
from ..errors import InputError
from ..phy.config import Cctrch, FrameType, Method
from ..phy.gaps import CompressedFrame
from ..phy.schedule import Frame
from ..phy.symbols import Bit, Sources, count_p
from .runtime import serve_blocks


class Input(NamedTuple):
    """The packet on one input. Its `length` counts its `p_bits`."""

    tf: int | None
    length: int
    p_bits: int

    @classmethod
    def of(cls, bits: Sources, tf: int | None = None) -> "Input":
        return cls(tf, len(bits), count_p(bits))


def tagged_gap(fields: Any) -> CompressedFrame | None:
    """The compressed frame that an entry of the umts_gaps tag describes."""
    if fields is None:
        return None
    gap = CompressedFrame(*fields)
    for name, allowed in (("method", get_args(Method)), ("frame_type", get_args(FrameType))):
        if getattr(gap, name) not in allowed:
            raise InputError(
                f"umts_gaps has the {name} {getattr(gap, name)!r}, not one of {', '.join(allowed)}"
            )
    return gap


class Packets(NamedTuple):
    """One packet on each input, all for the same frames. A missing tag is None."""

    tagged_frames: Sequence[tuple[int | None, GapFields | None]]
    inputs: Sequence[Input]

    @classmethod
    def of(cls, frames: Iterable[Frame], inputs: Iterable[Input]) -> "Packets":
        tagged = [(tfci, kernels.gap_fields(gap) if gap else None) for tfci, gap in frames]
        return cls(tagged, list(inputs))

    def frames(self, config: Cctrch, needs_tfci: bool) -> tuple[Frame, ...]:
        """A TFCI that is missing and not needed is taken as 0."""
        count = len(config.combinations)
        for tfci, _ in self.tagged_frames:
            if tfci is None and needs_tfci and count > 1:
                raise InputError("it has no umts_tfci tag")
            if tfci is not None and tfci >= count:
                raise InputError(f"umts_tfci is {tfci}, but the combinations are 0 to {count - 1}")
        return tuple(Frame(tfci or 0, tagged_gap(gap)) for tfci, gap in self.tagged_frames)

    def tf(self, config: Cctrch, trch: int, port: int = 0) -> int:
        """The format of the packet on `port`, which belongs to transport channel `trch`."""
        channel, tf = config.trch[trch], self.inputs[port].tf
        if tf is None and len(channel.formats) > 1:
            raise InputError(f"it has no umts_tf tag to tell the format of {channel.name}")
        if (tf := tf or 0) >= len(channel.formats):
            last = len(channel.formats) - 1
            raise InputError(f"umts_tf is {tf}, but {channel.name} has the formats 0 to {last}")
        for tfci, _ in self.tagged_frames:
            known = tfci is not None and tfci < len(config.combinations)
            if known and (meant := config.combinations[tfci or 0][trch]) != tf:
                raise InputError(
                    f"umts_tf is {tf}, but umts_tfci {tfci} gives {channel.name} format {meant}"
                )
        return tf


def check_length(length: int, expected: int, what: str) -> None:
    if length != expected:
        raise InputError(f"it has {length} bits, but {what} has {expected} at this stage")


def plan_of(
    outputs: Sequence[Sources],
    frames: int = 1,
    *,
    in_turn: bool = False,
    drop_p: bool = False,
    attach_crc: Native = None,
    encode: Native = None,
) -> Native:
    """A plan that sends a packet on each port or, `in_turn`, one for each frame on one port.

    The maps read the inputs laid end to end, after the steps that the other arguments ask for.
    """
    placed = [
        _native.StageOutput(*((0, n, 1) if in_turn else (n, 0, frames)), kernels.index_map(bits))
        for n, bits in enumerate(outputs)
    ]
    return _native.StagePlan(drop_p, attach_crc, encode, placed)


class StageBlock(_native.StageBlock):  # type: ignore[misc]
    """A tagged-stream block that applies whatever `plan` returns for each kind of packet.

    `plan` must not refer to the block, or neither would ever be freed.
    """

    def __init__(
        self,
        name: str,
        plan: Callable[[Packets], Native],
        foreseen: Iterable[Packets],
        *,
        largest: Bit,
        inputs: int = 1,
        outputs: int = 1,
        frames: int = 1,
        keeps_tf: bool = False,
        tpc: str = "",
    ) -> None:
        def planner(key: Any) -> Native:
            return plan(Packets(key[0], [Input(*fields) for fields in key[1]]))

        commands = kernels.tpc_commands(tpc)
        super().__init__(name, inputs, outputs, frames, largest, keeps_tf, commands, planner)
        serve_blocks()
        for packets in foreseen:
            self.prepare(packets)
