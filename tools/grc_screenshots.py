"""Remake docs/images/grc-*.png from real GRC: `./run python tools/grc_screenshots.py`.

With the names of flowgraphs and a folder, it photographs those instead.
It needs Xvfb, xdotool and ImageMagick, and runs only the example that has no hardware.
"""

import argparse
import os
import shutil
import subprocess
import sys
import tempfile
import time
from contextlib import contextmanager
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]
EXAMPLES = ROOT / "examples"
GRC_SIZE, WINDOW_SIZE = (1420, 730), (900, 700)
# Only the canvas: no console, block list or variable editor.
PREFERENCES = """[main]
main_window_width = {}
main_window_height = {}
console_window_visible = False
blocks_window_visible = False
variable_editor_visable = False
""".format(*GRC_SIZE)


@contextmanager
def running(*words, **options):
    process = subprocess.Popen(list(map(str, words)), **options)
    try:
        yield process
    finally:
        process.terminate()
        process.wait()


@contextmanager
def empty_desktop():
    """A screen and a home folder of their own, so that no one's settings are used or changed."""
    screen = ["Xvfb", "-displayfd", "1", "-screen", "0", "1600x1000x24", "-dpi", "96"]
    with tempfile.TemporaryDirectory() as home, running(*screen, stdout=subprocess.PIPE) as server:
        display = server.stdout.readline().decode().strip()
        preferences = Path(home) / "grc.conf"
        preferences.write_text(PREFERENCES)
        os.environ.update(DISPLAY=f":{display}", HOME=home, GRC_PREFS_PATH=str(preferences))
        os.environ.update(XDG_CONFIG_HOME=home, XDG_RUNTIME_DIR=home, NO_AT_BRIDGE="1")
        yield Path(home)


def photograph(title, size, picture):
    search = ["xdotool", "search", "--sync", "--onlyvisible", "--name", title]
    window = subprocess.check_output(search, text=True, timeout=120).split()[0]
    subprocess.run(["xdotool", "windowsize", window, *map(str, size)], check=True)
    subprocess.run(["xdotool", "mousemove", "1599", "999"], check=True)
    time.sleep(6)
    small = ["+dither", "-colors", "128", "-strip"]
    subprocess.run(["import", "-window", window, *small, f"PNG8:{picture}"], check=True)


def photograph_canvas(flowgraph, picture):
    grc = [sys.executable, shutil.which("gnuradio-companion"), flowgraph]
    with empty_desktop(), running(*grc, stdout=subprocess.DEVNULL):
        photograph(flowgraph.stem, GRC_SIZE, picture)


def photograph_running_example(picture):
    with empty_desktop() as home:
        grcc = [sys.executable, shutil.which("grcc"), "-o", home]
        subprocess.run([*grcc, EXAMPLES / "spectrum_and_gaps.grc"], check=True)
        with running(sys.executable, home / "spectrum_and_gaps_grc.py"):
            photograph("Spectrum and gaps", WINDOW_SIZE, picture)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("flowgraphs", nargs="*", type=Path)
    parser.add_argument("--folder", type=Path, default=ROOT / "docs" / "images")
    options = parser.parse_args()
    for path in options.flowgraphs:
        photograph_canvas(path.resolve(), options.folder / f"grc-{path.stem}.png")
    if not options.flowgraphs:
        photograph_canvas(EXAMPLES / "stages_usrp.grc", options.folder / "grc-stages.png")
        photograph_running_example(options.folder / "grc-spectrum-and-gaps.png")
