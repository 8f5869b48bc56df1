"""The standard's tables, from the tests' own copy."""

import json
from pathlib import Path
from types import SimpleNamespace

TABLES = json.loads((Path(__file__).parents[1] / "tables.json").read_text())


def _slot_formats(link):
    table = TABLES[f"{link}_slot_formats"]
    return {
        name: SimpleNamespace(**dict(zip(table["columns"], row, strict=True)))
        for name, row in table["rows"].items()
    }


DOWNLINK_FORMATS = _slot_formats("downlink")
UPLINK_FORMATS = _slot_formats("uplink")


def pilot_symbols(slot):
    """c1, c3, c5 and c7."""
    return [TABLES["pilot_columns"][name].split()[slot] for name in ("c1", "c3", "c5", "c7")]


def tfci_word(tfci):
    """TS 25.212 4.3.3."""
    return "".join(
        str(sum((tfci >> n & 1) * int(row[n]) for n in range(10)) % 2)
        for row in TABLES["tfci_basis"]
    )
