"""The stages of the downlink multiplexing chain (4.2, figure 2), each on symbolic bits."""

from collections.abc import Sequence

import numpy as np

from ...errors import InputError
from ..config import Dpch
from ..interleaving import first_interleave, insert_p, split_evenly
from ..rate_matching import check_bits_kept, rate_match
from ..schedule import Frame
from ..symbols import DTX, P, Sources, numbered, padded
from .budget import Budget, TtiBudget
from .slot_mapping import map_to_slots


class Stages:
    """The stages that depend on the DPCH. The rest are in `interleaving`.

    Under rule r1-00-0121 the p bits live from rate matching to physical channel mapping;
    under the others, from the 1st interleaver to physical channel segmentation.
    """

    def __init__(self, dpch: Dpch) -> None:
        self._dpch = dpch
        self.budget = Budget(dpch)
        self.long_lived_p = dpch.puncturing_rule == "r1-00-0121"

    def rate_matching(self, bits: Sources, tti: TtiBudget) -> Sources:
        """Puncture or repeat by dN - Np (4.2.7.2)."""
        heaviest_loss = any(p.punctures and p.e_minus > p.e_plus for p in tti.patterns)
        matched = bits[:0] if heaviest_loss else rate_match(bits, tti.patterns)
        check_bits_kept(tti.layout, len(matched))
        if not self.long_lived_p:
            return matched
        whole = insert_p(padded(matched, tti.size - sum(tti.p_bits)), tti.p_bits)
        dtx = np.flatnonzero(whole == DTX)
        return whole[: dtx[0]] if len(dtx) else whole

    def first_dtx_insertion(self, bits: Sources, tti: TtiBudget) -> Sources:
        """Fill the channel's room with DTX (4.2.9.1), and with p bits that are still owed."""
        without_p = padded(numbered(0), tti.size - sum(tti.p_bits))
        filling = insert_p(without_p, tti.p_bits) if self.long_lived_p else without_p
        return np.concatenate([bits, filling[len(bits) :]])

    def first_interleaving(self, bits: Sources, tti: TtiBudget) -> Sources:
        """Insert the p bits and interleave (R1-00-0174, 4.2.5.2)."""
        whole = bits if self.long_lived_p else insert_p(bits, tti.p_bits)
        return first_interleave(whole, len(tti.p_bits))

    def multiplexing(self, pieces: Sequence[Sources]) -> Sources:
        """The channels' pieces of one frame, in the order listed (4.2.8)."""
        return np.concatenate(pieces)

    def second_dtx_insertion(self, bits: Sources, frame: Frame, p_bits: int) -> Sources:
        """Fill the frame's capacity, which p bits do not count against, with DTX (4.2.9.2)."""
        capacity = self.budget.capacity(frame.gap)
        if len(bits) - p_bits > capacity:
            raise InputError(
                f"{len(bits) - p_bits} bits do not fit a frame with room for {capacity}"
            )
        return padded(bits, capacity + p_bits)

    def physical_segmentation(self, bits: Sources) -> list[Sources]:
        """Drop the p bits, which makes the gap, and cut among the codes (R1-00-0174, 4.2.10)."""
        return split_evenly(bits if self.long_lived_p else bits[bits != P], len(self._dpch.codes))

    def slot_mapping(self, bits: Sources, frame: Frame, code: int) -> Sources:
        """Fill the slots of the DPCH's code number `code`; only the first has control fields."""
        return map_to_slots(
            bits[bits != P],
            self.budget.slot_format(frame.gap),
            self.budget.normal_format,
            frame.gap,
            frame.tfci if self._dpch.tfci else None,
            with_control=code == 0,
        )
