"""The slots of the DPCCH and of a DPDCH (TS 25.211, 5.2.1)."""

from functools import cache
from typing import NamedTuple

import numpy as np

from ..control_fields import PILOT_WORDS, tfci_word, tpc_fields
from ..gaps import CompressedFrame, sent_slot_mask
from ..schedule import Frame
from ..symbols import DTX, ZERO, Sources, literal
from ..timing import FRAME_SLOTS, SLOT_CHIPS

DPCCH_SF = 256


class DpcchFormat(NamedTuple):
    """The bits of each field, in the order in which they are sent."""

    pilot: int
    tfci: int
    fbi: int
    tpc: int

    def field(self, name: str) -> slice:
        """Where a field lies in a slot."""
        index = self._fields.index(name)
        return slice(sum(self[:index]), sum(self[: index + 1]))


NORMAL_FORMATS = (
    DpcchFormat(6, 2, 0, 2),
    DpcchFormat(8, 0, 0, 2),
    DpcchFormat(5, 2, 1, 2),
    DpcchFormat(7, 0, 1, 2),
    DpcchFormat(6, 0, 2, 2),
    DpcchFormat(5, 2, 2, 1),
)

# By the number of pilot bits. The letters are the bits of two frame synchronisation words.
_PILOT_LAYOUTS = {3: "ab1", 4: "1ab1", 5: "ab1cd", 6: "1ab1cd", 7: "1ab1cd1", 8: "1a1b1c1d"}


def format_suffix(number: int, gap: CompressedFrame | None) -> str:
    """With a TFCI, 10 to 14 sent slots use form A, and 8 or 9 form B (CR 25.212-005, table 13)."""
    if gap is None or not NORMAL_FORMATS[number].tfci:
        return ""
    return "A" if gap.sent_slots >= 10 else "B"


def dpcch_format(number: int, gap: CompressedFrame | None) -> DpcchFormat:
    """The format of a frame. Forms A and B give one and two pilot bits to the TFCI."""
    normal, given = NORMAL_FORMATS[number], ("", "A", "B").index(format_suffix(number, gap))
    return normal._replace(pilot=normal.pilot - given, tfci=normal.tfci + given)


@cache
def pilot_fields(size: int) -> Sources:
    """The pilots of a frame, as (15, size)."""
    letters = (str.maketrans("abcd", words[0] + words[1]) for words in PILOT_WORDS)
    return np.array([literal(_PILOT_LAYOUTS[size].translate(table)) for table in letters])


def tfci_positions(size: int, gap: CompressedFrame | None) -> Sources:
    """Which bit of the code word each TFCI bit of the sent slots is (TS 25.212, 4.3.5).

    Room beyond the word repeats, in reverse order, the bits that follow the gap.
    """
    count = size * (gap.sent_slots if gap else FRAME_SLOTS)
    after_gap = size * gap.first_slot if gap else 0
    repeated = [(after_gap + k) % 32 for k in range(count - 32)]
    return np.array([*range(min(count, 32)), *reversed(repeated)], np.int32)


def dpcch_slots(number: int, frame: Frame) -> Sources:
    """The 150 bits of a DPCCH frame of slot format `number`, with DTX in the idle slots."""
    form, sent = dpcch_format(number, frame.gap), sent_slot_mask(frame.gap)
    slots = np.full((FRAME_SLOTS, sum(form)), ZERO, np.int32)
    slots[:, form.field("pilot")] = pilot_fields(form.pilot)
    slots[:, form.field("tpc")] = tpc_fields(form.tpc)
    tfci = tfci_word(frame.tfci)[tfci_positions(form.tfci, frame.gap)]
    slots[sent, form.field("tfci")] = tfci.reshape(sent.sum(), form.tfci)
    slots[~sent] = DTX
    return slots.ravel()


def dpdch_slots(bits: Sources, sf: int, gap: CompressedFrame | None) -> Sources:
    """A DPDCH's bits fill the sent slots in order (TS 25.212, 4.2.12.1)."""
    slots = np.full((FRAME_SLOTS, SLOT_CHIPS // sf), DTX, np.int32)
    slots[sent_slot_mask(gap)] = bits.reshape(-1, slots.shape[1])
    return slots.ravel()
