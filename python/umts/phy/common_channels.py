"""The channels of a cell other than its coded DPCHs (TS 25.211, 5.3.3)."""

import math
from dataclasses import dataclass

import numpy as np

from .channel import Chips, Code, CodeFrame, PhysicalChannel
from .codes import DownlinkScrambling
from .common_tables import (
    OCNS_CODES,
    OCNS_RELATIVE_DB,
    PAGING_INDICATORS,
    TEST_MODEL_CODES,
    TEST_MODEL_LEVELS_DB,
    TEST_MODEL_OFFSETS,
)
from .config import Cctrch, Data, TransportChannel, TransportFormat
from .downlink.slot_formats import NORMAL_FORMATS
from .downlink.slot_mapping import map_to_slots
from .interleaving import first_interleave, second_interleave, split_evenly
from .schedule import Period
from .sequences import PN_GENERATORS, lowest_bit_first, noise_data, shift_register
from .symbols import DTX, TPC_OF_SLOT_0, ZERO, Sources, filled, literal, numbered, padded
from .sync import SYNC_CHIPS, sync_bursts
from .timing import FRAME_CHIPS, FRAME_SLOTS, SLOT_CHIPS

COMMON_SF = 256
CPICH_CODE, PCCPCH_CODE, SCCPCH_CODE, PICH_CODE = 0, 1, 3, 16
BCH_SFN_BITS = 11
BCH_FORMAT = TransportFormat(1, 246)

_FRAME_BITS = 2 * FRAME_CHIPS // COMMON_SF
_SYNC_SHARE = SYNC_CHIPS / SLOT_CHIPS
_PCCPCH_BITS = 270
_PICH_OFFSET = 120
_OCNS_SF = 128
# A prime, so that the data never line up with the frames.
_OCNS_DATA_BYTES = 1_000_003


@dataclass(frozen=True, kw_only=True, eq=False)
class CommonChannel(PhysicalChannel):
    """A channel whose periods are all mapped alike. It sends for the part `duty` of the time."""

    frames: list[list[CodeFrame]]
    duty: float = 1.0
    bursts: Chips | None = None

    @property
    def mean_power(self) -> float:
        return float(self.duty * 10 ** (self.power_db / 10))

    def code_frames(self, period: Period) -> list[list[CodeFrame]]:
        return self.frames

    def slot_bursts(self) -> Chips | None:
        return self.bursts


def _repeated_frame(
    name: str, code: Code, bits: Sources, power_db: float, offset: int = 0, duty: float = 1.0
) -> CommonChannel:
    return CommonChannel(
        config=Cctrch(name=name, tpc="0"),
        power_db=power_db,
        offset=offset,
        always_on=True,
        frames=[[CodeFrame(code, bits)]],
        duty=duty,
    )


def _common_code(number: int, primary: int) -> Code:
    return Code(COMMON_SF, number, DownlinkScrambling.of(primary))


def cpich(primary: int, power_db: float) -> CommonChannel:
    """The common pilot: all zeros (5.3.3.1)."""
    code = _common_code(CPICH_CODE, primary)
    return _repeated_frame("cpich", code, filled(_FRAME_BITS, ZERO), power_db)


def sch(primary: int, power_db: float) -> CommonChannel:
    """Both synchronisation channels, each at half of the power (5.3.3.4)."""
    return CommonChannel(
        config=Cctrch(name="sch", tpc="0"),
        power_db=power_db,
        frames=[[]],
        duty=_SYNC_SHARE,
        bursts=sync_bursts(primary),
    )


def _pccpch_slots(bits: Sources) -> Sources:
    """The first symbol of each slot is left to the SCH (5.3.3.2)."""
    return np.insert(bits.reshape(FRAME_SLOTS, -1), [0, 0], DTX, axis=1).ravel()


def bch_channel(data: Data = Data()) -> TransportChannel:
    return TransportChannel(
        name="bch", tti_ms=20, crc=16, coding="conv1/2", formats=(BCH_FORMAT,), data=data
    )


def pccpch(primary: int, power_db: float, data: Data = Data()) -> CommonChannel:
    """The BCH, whose 540 coded bits fill two frames without rate matching."""
    bch = bch_channel(data)
    pieces = split_evenly(first_interleave(numbered(2 * _PCCPCH_BITS), bch.frames), bch.frames)
    code = _common_code(PCCPCH_CODE, primary)
    return CommonChannel(
        config=Cctrch(name="pccpch", trch=(bch,), tpc="0"),
        power_db=power_db,
        sfn_bits=BCH_SFN_BITS,
        frames=[[CodeFrame(code, _pccpch_slots(second_interleave(piece)))] for piece in pieces],
        duty=1 - _SYNC_SHARE,
    )


def pich(primary: int, power_db: float) -> CommonChannel:
    """Test model 1's 18 paging indicators, 7680 chips ahead of the frame (5.3.3.9, 7.2)."""
    bits = padded(np.repeat(literal(PAGING_INDICATORS), 16), _FRAME_BITS)
    return _repeated_frame("pich", _common_code(PICH_CODE, primary), bits, power_db, _PICH_OFFSET)


def ocns(primary: int, power: float) -> CommonChannel:
    """Sixteen codes of uncorrelated data that share `power` (TS 25.101, annex C)."""
    bits = 2 * FRAME_CHIPS // _OCNS_SF
    relative = 10 ** (np.array(OCNS_RELATIVE_DB) / 10)
    noise = TransportChannel(
        name="noise",
        tti_ms=10,
        crc=0,
        coding="none",
        formats=(TransportFormat(len(OCNS_CODES), bits),),
        data=noise_data(_OCNS_DATA_BYTES),
    )
    frame = [
        CodeFrame(
            Code(_OCNS_SF, number, DownlinkScrambling.of(primary)),
            numbered(bits, index * bits),
            np.full(bits, math.sqrt(share), np.float32),
        )
        for index, (number, share) in enumerate(
            zip(OCNS_CODES, relative / relative.sum(), strict=True)
        )
    ]
    config = Cctrch(name="ocns", trch=(noise,), tpc="0")
    return CommonChannel(config=config, power_db=10 * math.log10(power), frames=[frame])


def _seeded_pn9(code: int, code_bits: int, count: int) -> Sources:
    """PN9 that starts with the code number, lowest bit first, and then ones."""
    degree, taps = PN_GENERATORS["pn9"]
    start = lowest_bit_first(code, code_bits) + [1] * (degree - code_bits)
    return literal(shift_register(start, taps, count).tolist())


def _test_model_dpch(primary: int, number: int, power_db: float, offset: int) -> CommonChannel:
    form = NORMAL_FORMATS[10]
    data = _seeded_pn9(number, 7, FRAME_SLOTS * form.data)
    bits = map_to_slots(data, form, form, gap=None, tfci=None, with_control=True)
    is_tpc = bits >= TPC_OF_SLOT_0
    bits[is_tpc] = ZERO + (bits[is_tpc] - TPC_OF_SLOT_0) % 2
    code = Code(form.sf, number, DownlinkScrambling.of(primary))
    return _repeated_frame(f"tm1-dpch-{number}", code, bits, power_db, offset)


def model_1_channels(primary: int, dpchs: int) -> list[CommonChannel]:
    """The uncoded channels of test model 1, the same in every frame (TS 25.141, 6.1.1.1)."""
    broadcast = _pccpch_slots(_seeded_pn9(PCCPCH_CODE, 8, _PCCPCH_BITS))
    secondary = _seeded_pn9(SCCPCH_CODE, 8, _FRAME_BITS)
    dedicated = zip(TEST_MODEL_CODES, TEST_MODEL_LEVELS_DB[dpchs], TEST_MODEL_OFFSETS, strict=False)
    return [
        _repeated_frame(
            "pccpch", _common_code(PCCPCH_CODE, primary), broadcast, -10, duty=1 - _SYNC_SHARE
        ),
        _repeated_frame("sccpch", _common_code(SCCPCH_CODE, primary), secondary, -18),
        *(_test_model_dpch(primary, *settings) for settings in dedicated),
    ]
