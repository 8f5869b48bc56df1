"""Running flowgraphs through lock, restart, garbage collection and exit."""

import gc
import subprocess
import sys
import weakref

import numpy as np
import pytest
from gnuradio import blocks, gr, umts
from signals import CHIP_RATE, FRAME
from support import wait_for

PRESET = "rmc-12.2-punctured"
pytestmark = pytest.mark.parametrize("engine", ["fused", "stages"])


def slowed_into_file(engine, path, frames=0):
    flowgraph, sink = gr.top_block(), blocks.file_sink(gr.sizeof_gr_complex, str(path))
    sink.set_unbuffered(True)
    source = umts.transmitter(PRESET, CHIP_RATE, frames=frames, engine=engine)
    flowgraph.connect(source, blocks.throttle(gr.sizeof_gr_complex, 2 * CHIP_RATE), sink)
    return flowgraph


def test_lock_and_unlock_lose_nothing(engine, tmp_path):
    path = tmp_path / "chips"
    flowgraph = slowed_into_file(engine, path)
    flowgraph.start()
    for frames in (3, 10, 17, 30):
        wait_for(lambda frames=frames: path.stat().st_size > 8 * FRAME * frames)
        flowgraph.lock()
        flowgraph.unlock()
    wait_for(lambda: path.stat().st_size > 8 * FRAME * 60)
    flowgraph.stop()
    flowgraph.wait()
    chips = np.fromfile(path, np.complex64, 60 * FRAME)
    np.testing.assert_allclose(chips, umts.generate(PRESET, 60, CHIP_RATE), atol=1e-6)


def test_a_restart_begins_at_the_first_frame(engine, tmp_path):
    path = tmp_path / "chips"
    flowgraph = slowed_into_file(engine, path)
    wanted = umts.generate(PRESET, 9, CHIP_RATE)
    for _ in range(3):
        start = path.stat().st_size
        flowgraph.start()
        wait_for(lambda start=start: path.stat().st_size > start + wanted.nbytes)
        flowgraph.stop()
        flowgraph.wait()
        chips = np.fromfile(path, np.complex64, len(wanted), offset=start)
        np.testing.assert_allclose(chips, wanted, atol=1e-6)


def test_a_finite_flowgraph_runs_twice(engine):
    flowgraph, sink = gr.top_block(), blocks.vector_sink_c()
    flowgraph.connect(umts.transmitter(PRESET, CHIP_RATE, frames=2, engine=engine), sink)
    gc.collect()
    umts.run(flowgraph)
    umts.run(flowgraph)
    wanted = umts.generate(PRESET, 2, CHIP_RATE)
    np.testing.assert_allclose(sink.data(), np.tile(wanted, 2), atol=1e-6)


def test_a_dropped_transmitter_is_freed(engine):
    source = umts.transmitter(PRESET, engine=engine)
    control = weakref.ref(source._control)
    del source
    wait_for(lambda: gc.collect() >= 0 and control() is None)


RUNNING = """
import time
from gnuradio import blocks, gr, umts
flowgraph = gr.top_block()
source = umts.transmitter("rmc-12.2-punctured", engine="{engine}")
flowgraph.connect(source, blocks.null_sink(gr.sizeof_gr_complex))
flowgraph.start()
time.sleep(0.1)
"""


@pytest.mark.parametrize(
    ("ending", "status"), [("", 0), ("del flowgraph, source", 0), ("raise SystemExit(3)", 3)]
)
def test_exit_without_stop(engine, ending, status):
    script = RUNNING.format(engine=engine) + ending
    done = subprocess.run([sys.executable, "-c", script], capture_output=True, timeout=60)
    assert (done.returncode, done.stdout, done.stderr) == (status, b"", b"")
