"""What a recording's metadata say of the radio channel."""

import math
from dataclasses import asdict
from typing import Any

from .conditions import Conditions


def channel_fields(conditions: Conditions, sample_rate: float, backoff_db: float) -> dict[str, Any]:
    if conditions.is_clear:
        return {}
    ior_dbfs = 20 * math.log10(conditions.signal_gain(sample_rate)) - backoff_db
    derived = {"doppler_hz": conditions.greatest_doppler_hz, "ior_dbfs": ior_dbfs}
    return {"umts:propagation": asdict(conditions) | derived}
