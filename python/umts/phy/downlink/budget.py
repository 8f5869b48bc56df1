"""How many bits each transport channel may send, and how many a gap takes away (4.2.7.2)."""

from dataclasses import dataclass

from ...errors import InputError
from ..coding import CodingLayout, ceil_div, coded_sizes
from ..config import Dpch
from ..format_choice import combination_weights, format_weights
from ..gaps import CompressedFrame
from ..rate_matching import Pattern, check_parity_loss, shares
from ..schedule import Frame, Period
from ..timing import FRAME_SLOTS
from .slot_formats import NORMAL_FORMATS, SlotFormat, format_a, format_b


@dataclass(frozen=True)
class TtiBudget:
    """The rate matching of one TTI.

    `delta` is dN of normal mode and `reference` the N that it refers to. `p_bits` has Np for each
    frame, and `size` is the length of the TTI in the 1st interleaver, with DTX and p bits.
    """

    layout: CodingLayout
    delta: int
    reference: int
    p_bits: tuple[int, ...]
    size: int
    patterns: tuple[Pattern, ...]


def downlink_patterns(
    delta: int, p_bits: int, reference: int, turbo: bool, split_apart: bool = False
) -> tuple[Pattern, ...]:
    """The patterns that change `reference` bits by dN - Np (4.2.7.2.1.1 to 4.2.7.2.2.2).

    Turbo puncturing spares the systematic bits and takes half from each parity stream. The
    proposals halve dN and Np apart (`split_apart`); the published standard halves their difference.
    """
    change = delta - p_bits
    if change == 0 or reference == 0:
        return ()
    if change > 0 or not turbo:
        return (Pattern(1, 2 * reference, 2 * abs(change), change < 0),)
    first_loses = -(delta // 2 + -p_bits // 2) if split_apart else -(change // 2)
    second_loses = -change - first_loses
    x = reference // 3
    check_parity_loss(first_loses, x)
    return (
        Pattern(x, 2 * x, 2 * first_loses, True, first=1, stride=3),
        Pattern(x, x, second_loses, True, first=2, stride=3),
    )


class Budget:
    """The bit counts of a DPCH."""

    def __init__(self, dpch: Dpch) -> None:
        self._dpch = dpch
        self._fixed = dpch.positions == "fixed"
        self.normal_format = NORMAL_FORMATS[dpch.slot_format]
        self.n_data = self.capacity(None)
        self._fixed_weights = [max(format_weights(trch)) for trch in dpch.trch]
        self._frame_bits = self._fixed_bits() if self._fixed else self._flexible_bits()
        self._fullest = max(map(self.combination_bits, range(len(dpch.combinations))))

    def _fixed_bits(self) -> list[list[int]]:
        """H: each channel keeps the room of its largest format (4.2.7.2.1)."""
        rooms = shares(self.n_data, self._fixed_weights)
        return [
            [room] * len(trch.formats) for trch, room in zip(self._dpch.trch, rooms, strict=True)
        ]

    def _flexible_bits(self) -> list[list[int]]:
        """Scale all formats so that the fullest combination fits, then trim (4.2.7.2.2)."""
        dpch = self._dpch
        weights = [combination_weights(dpch, combination) for combination in dpch.combinations]
        heaviest = max(map(sum, weights)) or 1
        bits = [
            [ceil_div(self.n_data * weight, heaviest) for weight in format_weights(trch)]
            for trch in dpch.trch
        ]
        for combination, weight in zip(dpch.combinations, weights, strict=True):
            if sum(bits[i][tf] for i, tf in enumerate(combination)) > self.n_data:
                for i, cap in enumerate(shares(self.n_data, weight)):
                    bits[i][combination[i]] = min(bits[i][combination[i]], cap)
        return bits

    def frame_bits(self, trch: int, tf: int) -> int:
        """The bits that a format takes in each frame, p bits included."""
        return self._frame_bits[trch][tf]

    def combination_bits(self, tfci: int) -> int:
        return sum(self.frame_bits(i, tf) for i, tf in enumerate(self._dpch.combinations[tfci]))

    def slot_format(self, gap: CompressedFrame | None) -> SlotFormat:
        """The slot format of a frame. Refuses a method that the DPCH cannot use (4.4.3)."""
        dpch = self._dpch
        if gap is None:
            return self.normal_format
        if gap.method == "sf/2":
            return format_b(dpch.slot_format)
        shortened = format_a(dpch.slot_format)
        if gap.method == "higher_layer":
            if self._fixed:
                raise InputError("method higher_layer needs positions: flexible")
            return shortened
        if dpch.puncturing_rule == "ts25.212":
            if not self._fixed:
                raise InputError(
                    "puncturing by rule ts25.212 needs positions: fixed; "
                    "rules r1-00-0174 and r1-00-0121 also take flexible positions"
                )
            return shortened
        if dpch.puncturing_rule == "r1-00-0121" and len(dpch.codes) > 1:
            raise InputError("puncturing by rule r1-00-0121 is defined for one code only")
        return self.normal_format

    def capacity(self, gap: CompressedFrame | None) -> int:
        """The data bits that a frame sends on all codes together."""
        data = self.slot_format(gap).data
        if gap is None or gap.method == "sf/2":
            return len(self._dpch.codes) * FRAME_SLOTS * self.normal_format.data
        return len(self._dpch.codes) * gap.sent_slots * data

    def p_bits(self, frame: Frame) -> tuple[int, ...]:
        """Np of each channel in a frame (R1-00-0174, 4.2.7.2.1 and 4.2.7.2.2).

        With flexible positions, room that the combination leaves unused goes to the gap first.
        """
        tfci, gap = frame
        if gap is None or gap.method != "puncturing":
            return (0,) * len(self._dpch.trch)
        short = self.n_data - self.capacity(gap)
        if self._fixed:
            return shares(short, self._fixed_weights)
        spare = self._fullest - self.combination_bits(tfci)
        weights = combination_weights(self._dpch, self._dpch.combinations[tfci])
        return shares(max(0, short - spare), weights)

    def tti(self, trch: int, tf: int, frames: Period) -> TtiBudget:
        channel = self._dpch.trch[trch]
        layout = CodingLayout.of(channel, tf)
        room = self.frame_bits(trch, tf)
        p_bits = tuple(self.p_bits(frame)[trch] for frame in frames)
        if max(p_bits) > room:
            raise InputError(
                f"a gap needs {max(p_bits)} p bits in a frame where it has {room} bits"
            )
        reference = max(coded_sizes(channel)) if self._fixed else layout.coded_bits
        size = channel.frames * room
        delta = size - reference
        patterns = downlink_patterns(
            delta,
            sum(p_bits),
            reference if layout.coded_bits else 0,
            turbo=channel.coding == "turbo",
            split_apart=self._dpch.puncturing_rule != "ts25.212",
        )
        return TtiBudget(layout, delta, reference, p_bits, size, patterns)
