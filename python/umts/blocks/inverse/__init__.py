"""The downlink stages backwards, on packets of soft bits that carry the transmitter's tags."""

from .chips import despreading
from .frame_stages import (
    physical_channel_desegmentation,
    second_deinterleaver,
    slot_demapping,
    trch_demultiplexing,
)
from .tti_stages import (
    channel_decoding,
    crc_check,
    first_deinterleaver,
    radio_frame_desegmentation,
    rate_dematching,
)

__all__ = [
    "channel_decoding",
    "crc_check",
    "despreading",
    "first_deinterleaver",
    "physical_channel_desegmentation",
    "radio_frame_desegmentation",
    "rate_dematching",
    "second_deinterleaver",
    "slot_demapping",
    "trch_demultiplexing",
]
