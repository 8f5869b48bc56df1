"""How many bits each transport channel may send, and how many a gap takes away (4.2.7.2)."""

from dataclasses import dataclass

from ...errors import InputError
from ..coding import CodingLayout, ceil_div, coded_sizes
from ..config import Combination, Dpch, RateMatchingRule
from ..format_choice import combination_weights, format_weights
from ..frame_rate_matching import frame_sizes, frame_weights
from ..gaps import CompressedFrame
from ..rate_matching import Pattern, check_parity_loss, parity_losses, shares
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
    delta: int,
    p_bits: int,
    reference: int,
    turbo: bool,
    split_apart: bool = False,
    rule: RateMatchingRule = "ts25.212",
) -> tuple[Pattern, ...]:
    """The patterns that change `reference` bits by dN - Np (4.2.7.2.1.1 to 4.2.7.2.2.2).

    Turbo puncturing spares the systematic bits and takes half from each parity stream. The
    proposals halve dN and Np apart (`split_apart`); the published standard halves their difference.
    """
    change = delta - p_bits
    if change == 0 or reference == 0:
        return ()
    if change > 0 or not turbo:
        e_ini = reference if rule == "samsung-lgic" else 1
        return (Pattern(e_ini, 2 * reference, 2 * abs(change), change < 0),)
    halved = (delta, p_bits) if split_apart else (change, 0)
    first_loses, second_loses = parity_losses(*halved, rule)
    x = reference // 3
    check_parity_loss(max(first_loses, second_loses), x)
    return (
        Pattern(x, 2 * x, 2 * first_loses, True, first=1, stride=3),
        Pattern(x, x, second_loses, True, first=2, stride=3),
    )


class Budget:
    """The bit counts of a DPCH."""

    def __init__(self, dpch: Dpch) -> None:
        self._dpch = dpch
        self._fixed = dpch.positions == "fixed"
        self._earlier = dpch.rate_matching_rule == "samsung-lgic"
        self.normal_format = NORMAL_FORMATS[dpch.slot_format]
        self.n_data = self.capacity(None)
        self._fixed_weights = [
            trch.rm * max(frame_sizes(trch)) if self._earlier else max(format_weights(trch))
            for trch in dpch.trch
        ]
        self._frame_bits = self._fixed_bits() if self._fixed else self._flexible_bits()
        self._fullest = max(map(self.combination_bits, range(len(dpch.combinations))))

    def _fixed_bits(self) -> list[list[int]]:
        """H: each channel keeps the room of its largest format (4.2.7.2.1)."""
        rooms = shares(self.n_data, self._fixed_weights)
        return [
            [room] * len(trch.formats) for trch, room in zip(self._dpch.trch, rooms, strict=True)
        ]

    def _weights(self, combination: Combination) -> list[int]:
        return (frame_weights if self._earlier else combination_weights)(self._dpch, combination)

    def _scaled(self, fullest: list[int]) -> list[list[int]]:
        return [
            [ceil_div(self.n_data * weight, sum(fullest) or 1) for weight in format_weights(trch)]
            for trch in self._dpch.trch
        ]

    def _scaled_by_channel(self, fullest: list[int]) -> list[list[int]]:
        """Rule samsung-lgic: each channel keeps the ratio that it has in the fullest combination.

        One that has no bits there takes the ratio of that combination as a whole.
        """
        whole = (self.n_data, sum(fullest) or 1)
        ratios = [
            r if r[1] else whole for r in zip(shares(self.n_data, fullest), fullest, strict=True)
        ]
        return [
            [trch.rm * size * room // weight for size in frame_sizes(trch)]
            for trch, (room, weight) in zip(self._dpch.trch, ratios, strict=True)
        ]

    def _flexible_bits(self) -> list[list[int]]:
        """Scale all formats so that the fullest combination fits, then trim (4.2.7.2.2)."""
        dpch = self._dpch
        weights = [self._weights(combination) for combination in dpch.combinations]
        fullest = max(weights, key=sum)
        bits = self._scaled_by_channel(fullest) if self._earlier else self._scaled(fullest)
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
        weights = self._weights(self._dpch.combinations[tfci])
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
        # The earlier rule changes whole frames, which leaves up to F - 1 bits of the room to DTX.
        delta = size - reference - (-reference % channel.frames if self._earlier else 0)
        patterns = downlink_patterns(
            delta,
            sum(p_bits),
            reference if layout.coded_bits else 0,
            turbo=channel.coding == "turbo",
            split_apart=self._dpch.puncturing_rule != "ts25.212",
            rule=self._dpch.rate_matching_rule,
        )
        return TtiBudget(layout, delta, reference, p_bits, size, patterns)
