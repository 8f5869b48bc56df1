"""What a loop needs for the channel to join up at its end."""

import math

from ..errors import InputError
from ..phy.timing import FRAME_MS
from .conditions import Conditions

# A loop's spectrum has lines 1/length apart. Fewer than this a side are not the classical one.
_LEAST_DOPPLER_TURNS = 10


def loop_seconds(frames: int) -> float:
    return frames * FRAME_MS / 1000


def least_loop_frames(conditions: Conditions) -> int:
    if not conditions.fades:
        return 1
    return math.ceil(_LEAST_DOPPLER_TURNS / conditions.greatest_doppler_hz / loop_seconds(1))


def check_channel_loop(conditions: Conditions, frames: int) -> None:
    if frames < (least := least_loop_frames(conditions)):
        raise InputError(
            f"{conditions.channel} fades too slowly for a loop of {frames} frames: "
            f"give {least} or more"
        )
    turns = conditions.frequency_offset_hz * loop_seconds(frames)
    if abs(turns - round(turns)) > 1e-4:
        raise InputError(
            f"a frequency offset of {conditions.frequency_offset_hz:g} Hz would jump in phase "
            f"after {frames} frames: the nearest that loops is "
            f"{round(turns) / loop_seconds(frames):.12g} Hz"
        )
