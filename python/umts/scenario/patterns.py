"""Gap patterns that a pattern sequence can take by name."""

PATTERNS: dict[str, dict[str, int]] = {
    # The reference patterns of TS 25.101, A.5, named by TGSN, TGL1 and TGPL1.
    "ref-11-7-4": {"tgsn": 11, "tgl1": 7, "tgpl1": 4},
    "ref-4-7-4": {"tgsn": 4, "tgl1": 7, "tgpl1": 4, "tgl2": 7, "tgd": 15},
    "ref-4-7-3": {"tgsn": 4, "tgl1": 7, "tgpl1": 3},
    "ref-4-7-12": {"tgsn": 4, "tgl1": 7, "tgpl1": 12},
    "ref-8-14-4": {"tgsn": 8, "tgl1": 14, "tgpl1": 4},
    "ref-10-10-8": {"tgsn": 10, "tgl1": 10, "tgpl1": 8},
    # The fixed gap positions of CR 25.212-005, table 14, named by TGL. They set no period.
    "single-frame-3": {"tgsn": 7, "tgl1": 3},
    "single-frame-4": {"tgsn": 6, "tgl1": 4},
    "single-frame-7": {"tgsn": 6, "tgl1": 7},
    "double-frame-3": {"tgsn": 14, "tgl1": 3},
    "double-frame-4": {"tgsn": 13, "tgl1": 4},
    "double-frame-7": {"tgsn": 12, "tgl1": 7},
    "double-frame-10": {"tgsn": 10, "tgl1": 10},
    "double-frame-14": {"tgsn": 8, "tgl1": 14},
}
