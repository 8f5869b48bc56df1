"""Remakes the tables and pictures of docs/results.md. If it is interrupted, run it again."""

import argparse
import re
from pathlib import Path

from gnuradio.umts.files import write_whole

from . import pictures, studies, tables
from .search import Laboratory

ROOT = Path(__file__).resolve().parents[2]
DOCS = ROOT / "docs"


def fill_in(page: Path, parts: dict[str, str]) -> None:
    """Each part goes between the comments that name it."""
    marked = re.compile(r"(<!-- ([a-z]+) -->\n).*?(<!-- end -->)", re.DOTALL)
    write_whole(page, marked.sub(lambda m: f"{m[1]}\n{parts[m[2]]}\n{m[3]}", page.read_text()))


def main() -> None:
    parser = argparse.ArgumentParser(prog="./run python -m tools.gap_study", description=__doc__)
    parser.add_argument(
        "--folder",
        type=Path,
        default=ROOT / "build" / "gap_study",
        help="keeps the finished points; empty it after a change to the receiver",
    )
    parser.add_argument("--workers", type=int, help="default: one for each core")
    parser.add_argument("--effort", type=float, default=1, help="scales the errors to count")
    arguments = parser.parse_args()
    lab = Laboratory(arguments.folder, arguments.workers, arguments.effort)

    awgn, unboosted = studies.speech_in_awgn(lab), studies.speech_without_boost(lab)
    turbo = {preset: studies.turbo(lab, preset) for preset in ("rmc-64", "rmc-144", "rmc-384")}
    case_3 = studies.speech_in_case_3(lab, awgn)
    alone = studies.alone_in_case_3(lab, case_3[studies.NO_GAP])
    ideal = {name: curves[studies.NO_GAP] for name, curves in {"rmc-12.2": awgn, **turbo}.items()}
    estimated = {preset: studies.with_estimation(lab, curve) for preset, curve in ideal.items()}

    parts = {
        "limits": tables.limits(ideal, estimated),
        "costs": tables.costs(awgn, case_3, unboosted),
        "sharing": tables.sharing(case_3[studies.NO_GAP], alone),
        "throughput": tables.throughput(),
        "blanking": tables.blanking(awgn, case_3),
        "turbo": tables.turbo(turbo),
        "time": f"This page took {lab.cpu_seconds / 60:.0f} minutes of CPU time.\n",
    }
    fill_in(DOCS / "results.md", parts)
    pictures.save_small(pictures.speech(awgn, case_3), DOCS / "images" / "gap-cost-speech.png")
    pictures.save_small(pictures.turbo(turbo), DOCS / "images" / "gap-cost-turbo.png")


if __name__ == "__main__":
    main()
