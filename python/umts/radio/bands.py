"""The FDD bands and their channel numbers (TS 25.104, 5.2 and 5.4.3)."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from ..errors import InputError

_RASTER_HZ = 200_000


@dataclass(frozen=True)
class _Band:
    """Downlink numbers, whose carriers lie at UARFCN / 5 MHz plus an offset.

    The uplink of a pair lies `duplex_mhz` lower, and its number is lower by `uplink_below`.
    """

    name: str
    first: int
    last: int
    offset_mhz: float
    duplex_mhz: float | None
    uplink_below: int = 225
    additional: Sequence[int] = ()
    additional_offset_mhz: float = 0


def _every_5_mhz(first: int, last: int) -> range:
    return range(first, last + 1, 25)


_XXVI_ADDITIONAL = (*_every_5_mhz(5937, 6087), *_every_5_mhz(5992, 6067))
_BANDS = (
    _Band("I", 10562, 10838, 0, 190, 950),
    _Band("II", 9662, 9938, 0, 80, 400, _every_5_mhz(412, 687), 1850.1),
    _Band("III", 1162, 1513, 1575, 95),
    _Band("IV", 1537, 1738, 1805, 400, 225, _every_5_mhz(1887, 2087), 1735.1),
    _Band("V", 4357, 4458, 0, 45, 225, (1007, 1012, 1032, 1037, 1062, 1087), 670.1),
    _Band("VI", 4387, 4413, 0, 45, 225, (1037, 1062), 670.1),
    _Band("VII", 2237, 2563, 2175, 120, 225, _every_5_mhz(2587, 2912), 2105.1),
    _Band("VIII", 2937, 3088, 340, 45),
    _Band("IX", 9237, 9387, 0, 95, 475),
    _Band("X", 3112, 3388, 1490, 400, 225, _every_5_mhz(3412, 3687), 1430.1),
    _Band("XI", 3712, 3787, 736, 48),
    _Band("XII", 3842, 3903, -37, 30, 225, (3932, 3957, 3962, 3987, 3992), -54.9),
    _Band("XIII", 4017, 4043, -55, -31, 225, (4067, 4092), -64.9),
    _Band("XIV", 4117, 4143, -63, -30, 225, (4167, 4192), -72.9),
    _Band("XIX", 712, 763, 735, 45, 400, (787, 812, 837), 720.1),
    _Band("XX", 4512, 4638, -109, -41),
    _Band("XXI", 862, 912, 1326, 48, 400),
    _Band("XXII", 4662, 5038, 2580, 100),
    _Band("XXV", 5112, 5413, 910, 80, 225, _every_5_mhz(6292, 6592), 674.1),
    _Band("XXVI", 5762, 5913, -291, 45, 225, _XXVI_ADDITIONAL, -325.9),
    _Band("XXXII", 6617, 6813, 131, None, 0, _every_5_mhz(6837, 7012), 87.1),
)


@dataclass(frozen=True)
class Carrier:
    """`paired` is the UARFCN of the other direction, where the band has one."""

    band: str
    uarfcn: int
    frequency: int
    paired: int | None


def carriers(uplink: bool) -> Iterator[Carrier]:
    """Every general and additional channel of one direction."""
    for band in _BANDS:
        offsets = dict.fromkeys(range(band.first, band.last + 1), band.offset_mhz)
        offsets |= dict.fromkeys(band.additional, band.additional_offset_mhz)
        for number, offset_mhz in offsets.items():
            frequency = number * _RASTER_HZ + round(offset_mhz * 1e6)
            paired = number - band.uplink_below
            if not uplink:
                yield Carrier(band.name, number, frequency, paired if band.duplex_mhz else None)
            elif band.duplex_mhz:
                yield Carrier(band.name, paired, frequency - round(band.duplex_mhz * 1e6), number)


def carrier_of(uarfcn: int, uplink: bool) -> Carrier:
    """Within one direction a number names one frequency, so no band need be given."""
    for carrier in carriers(uplink):
        if carrier.uarfcn == uarfcn:
            return carrier
    wanted, other = ("uplink", "downlink") if uplink else ("downlink", "uplink")
    for carrier in carriers(not uplink):
        if carrier.uarfcn == uarfcn:
            pair = f", whose {wanted} is UARFCN {carrier.paired}" if carrier.paired else ""
            raise InputError(
                f"the scenario needs a UARFCN of the {wanted}, but {uarfcn} is in the {other} "
                f"of band {carrier.band}{pair}"
            )
    raise InputError(f"UARFCN {uarfcn} is in no FDD band's {wanted}: give --frequency instead")
