"""The columns of the explanation's tables."""

from collections.abc import Callable
from operator import itemgetter
from typing import Any

from .link import Row
from .tables import Columns, listed

_MOST_CODES = 6


def patterns_text(patterns: list[Row]) -> str:
    return " ".join("{e_ini}/{e_plus}/{e_minus}".format_map(pattern) for pattern in patterns)


def _delta(row: Row) -> str:
    return f"{row['delta_n']:+}" if row["delta_n"] else "0"


def _codes(codes: list[Row]) -> str | None:
    sizes = dict.fromkeys(code["sf"] for code in codes)
    numbers = ([code["code"] for code in codes if code["sf"] == sf] for sf in sizes)
    parts = (f"C({sf},{listed(n, _MOST_CODES, ' ')})" for sf, n in zip(sizes, numbers, strict=True))
    return " ".join(parts) or None


def _scrambling(codes: list[Row]) -> str | None:
    return listed(sorted({code["scrambling_code"] for code in codes}), None) or None


def _fixed(key: str, digits: int) -> Callable[[Row], str | None]:
    return lambda row: None if row[key] is None else f"{row[key]:.{digits}f}"


CHANNELS: Columns = {
    "<channel": itemgetter("name"),
    "dB": _fixed("power_db", 1),
    "offset": lambda row: row["offset"] or None,
    "<codes": lambda row: _codes(row["codes"]),
    "scrambling": lambda row: _scrambling(row["codes"]),
    "<with SF/2": lambda row: _codes(row["sf2_codes"]),
    "its scrambling": lambda row: _scrambling(row["sf2_codes"]),
}

_CODING: Columns = {
    "<format": itemgetter("format"),
    "<TTI": lambda row: "+".join(row["methods"]) or "normal",
    "from": itemgetter("first_frame"),
    "data": itemgetter("data_bits"),
    "+CRC": itemgetter("with_crc"),
    "blocks": lambda row: row["code_blocks"] if row["code_blocks"] > 1 else None,
    "coded": itemgetter("coded"),
}

DOWNLINK_TTIS: Columns = {
    **_CODING,
    "dN": _delta,
    "<p bits": lambda row: listed(row["p_bits"], None, "+") if any(row["p_bits"]) else None,
    "matched": itemgetter("rate_matched"),
    "DTX": itemgetter("dtx"),
    "total": itemgetter("interleaved"),
    "rate": _fixed("code_rate", 3),
    "<e_ini/e+/e-": lambda row: patterns_text(row["patterns"]) or None,
}

UPLINK_CODES: Columns = {
    "<channel": itemgetter("use"),
    "<codes": lambda row: _codes(row["codes"]),
    "<with SF/2": lambda row: _codes(row["sf2_codes"]),
}

COMBINATIONS: Columns = {
    "TFCI": itemgetter("tfci"),
    "<formats": lambda row: listed(row["formats"], 8, " "),
    "unpunctured": itemgetter("unpunctured_bits"),
    "at the limit": itemgetter("least_bits"),
    "Ndata": lambda row: "none fits" if row["n_data"] is None else row["n_data"],
    "SF": itemgetter("sf"),
    "DPDCHs": itemgetter("codes"),
}


def _in_first_line(cell: Callable[[Row], Any]) -> Callable[[Row], Any]:
    return lambda row: "" if row["n"] else cell(row)


# A line for each frame of a TTI.
UPLINK_TTIS: Columns = {
    **{heading: _in_first_line(cell) for heading, cell in _CODING.items()},
    "rate": _in_first_line(_fixed("code_rate", 3)),
    "n": itemgetter("n"),
    "TFCI": itemgetter("tfci"),
    "N": itemgetter("bits"),
    "dN": _delta,
    "matched": itemgetter("rate_matched"),
    "<S(n)": lambda row: listed([p["shift"] for p in row["patterns"]], None, " ") or None,
    "<e_ini/e+/e-": lambda row: patterns_text(row["patterns"]) or None,
}

FRAMES: Columns = {
    "<frame": lambda row: row["method"] or "normal",
    "from": itemgetter("first_frame"),
    "TFCI": itemgetter("tfci"),
    "<slot format": itemgetter("slot_format"),
    "SF": itemgetter("sf"),
    "slots": itemgetter("sent_slots"),
    "<multiplexed": lambda row: listed(row["trch_bits"], 8, "+") or None,
    "p bits": lambda row: row["p_bits"] or None,
    "DTX": lambda row: row["dtx"] or None,
    "sent": itemgetter("capacity"),
    "a code": lambda row: row["capacity"] // row["codes"] if row["codes"] > 1 else None,
}

GAPS: Columns = {
    "<DPCH": itemgetter("dpch"),
    "seq": itemgetter("sequence"),
    "<method": itemgetter("method"),
    "frame": itemgetter("frame"),
    "CFN": itemgetter("cfn"),
    "slot": itemgetter("first_slot"),
    "TGL": itemgetter("length"),
    "every": lambda row: None if row["count"] == 1 else row["every_frames"],
    "times": itemgetter("count"),
    "gap ms": _fixed("length_ms", 3),
    "idle ms": _fixed("idle_ms", 3),
    "idle from ms": _fixed("idle_from_ms", 3),
    "<keeps": lambda row: ", ".join(row["keeps"]).replace("tpc", "TPC") or None,
    "<state": lambda row: None if row["active"] else "waits",
}

TIMELINE: Columns = {
    "frame": itemgetter("frame"),
    "CFN": itemgetter("cfn"),
    "<slots 0 to 14": itemgetter("slots"),
    "<method": itemgetter("method"),
    "<slot format": itemgetter("slot_format"),
    "SF": itemgetter("sf"),
    "TFCI": itemgetter("tfci"),
    "boost dB": lambda row: f"{row['boost_db']:+.2f}" if row["boost_db"] else None,
}

STAGES: Columns = {
    "<after": lambda row: row["stage"]
    .replace("_", " ")
    .replace("dtx", "DTX")
    .replace("trch", "TrCH"),
    "frame": itemgetter("frame"),
    "<position": lambda row: listed(row["positions"], 12),
}

PLACES: Columns = {
    "frame": itemgetter("frame"),
    "CFN": itemgetter("cfn"),
    "slot": itemgetter("slot"),
    "position": itemgetter("position"),
    "<field": itemgetter("field"),
    "<code": itemgetter("code"),
    "<branch": itemgetter("branch"),
    "chip": itemgetter("chip"),
}
