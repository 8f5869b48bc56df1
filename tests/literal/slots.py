"""The fields of a downlink DPCH frame (TS 25.211 5.3.2, TS 25.212 4.3.5 and 4.4)."""

from .coding import take
from .tables import DOWNLINK_FORMATS, pilot_symbols, tfci_word


def frame_bits(number, suffix, gap, data, control):
    """One code's frame in slot format `number` + `suffix`.

    `control` is the TFCI (None for DTX) and the 15 TPC commands, or None for a further code.
    """
    form = DOWNLINK_FORMATS[f"{number}{suffix}"]
    idle = gap.slots if gap else []
    data = iter(_data_fields(form, gap, data))
    tfci, commands = control or (None, "x" * 15)
    tfci_fields = iter(_tfci_fields(number, suffix, idle, tfci))
    bits = ""
    for slot in range(15):
        tpc = commands[slot] * form.tpc
        pilot = _pilot(number, suffix, slot) if control else "x" * form.pilot
        if slot in idle:
            if not (gap.starts and slot == idle[0] and gap.sequence.get("frame_type") == "B"):
                tpc = "x" * form.tpc
            if not (gap.ends and slot == idle[-1]):
                pilot = "x" * form.pilot
        bits += take(data, form.data1) + tpc + take(tfci_fields, form.tfci)
        bits += take(data, form.data2) + pilot
    assert next(data, None) is None and len(bits) * form.sf == 2 * 38400
    return bits


def _data_fields(form, gap, data):
    if not gap:
        return data
    size = form.data1 + form.data2
    if gap.method == "sf/2":
        empty = 15 * size // 2
        if gap.starts and gap.ends:
            start = min(gap.slots[0] * size, empty)
        else:
            start = empty if gap.starts else 0
    else:
        start, empty = gap.slots[0] * size, len(gap.slots) * size
    return data[:start] + "x" * empty + data[start:]


def _tfci_fields(number, suffix, idle, tfci):
    size = DOWNLINK_FORMATS[f"{number}{suffix}"].tfci
    if tfci is None or size == 0:
        return "x" * 15 * size
    word = tfci_word(tfci)
    if not suffix:
        return "".join("x" if k // size in idle else word[k % 32] for k in range(15 * size))
    t = 128 if number >= 12 else 32
    d = (15 - len(idle)) * size
    e = idle[0] * size
    bits = "".join(word[k % 32] for k in range(t))
    sent = bits[: min(t, e)] + "x" * (d - t) + bits[min(t, e) :]
    return sent[:e] + "x" * len(idle) * size + sent[e:]


def _pilot(number, suffix, slot):
    size = DOWNLINK_FORMATS[str(number)].pilot
    c1, c3, c5, c7 = pilot_symbols(slot)
    symbols = [c1] if size == 2 else ["11", c1, "11", c3, "11", c5, "11", c7][: size // 2]
    return "".join(symbol * (2 if suffix == "B" else 1) for symbol in symbols)
