"""Show a cell's spectrum and its DPCH's gaps, with no hardware."""

import argparse

import matplotlib.pyplot as plt
import numpy as np
from gnuradio import blocks, gr, umts

parser = argparse.ArgumentParser(description=__doc__)
parser.add_argument("--output", help="save the picture to this file instead of showing it")
options = parser.parse_args()

RATE, HALF_SLOT = 7.68e6, 2560
# With OCNS off and a strong DPCH, the gaps show in the cell's power.
overrides = ["common.ocns=false", "dpch.0.power_db=-3"]
transmitter = umts.transmitter("rmc-12.2-punctured", RATE, frames=8, overrides=overrides)
sink = blocks.vector_sink_c()
flowgraph = gr.top_block()
flowgraph.connect(transmitter, sink)
umts.run(flowgraph)
samples = np.array(sink.data())

figure, (spectrum, timeline) = plt.subplots(2, layout="constrained")
spectrum.psd(samples, NFFT=1024, Fs=RATE / 1e6)
spectrum.set(xlabel="Frequency (MHz)", ylabel="dBFS/MHz")
power = np.mean(np.abs(samples.reshape(-1, HALF_SLOT)) ** 2, axis=1)
edges = np.arange(len(power) + 1) * HALF_SLOT / RATE * 1e3
timeline.stairs(10 * np.log10(power), edges, baseline=None)
timeline.set(
    xlabel="Time (ms); tagged idle slots are shaded", ylabel="Power (dBFS)", ylim=(-25, -14)
)
for tag in map(gr.tag_to_python, sink.tags()):
    if tag.key == "umts_gap":
        start = tag.offset / RATE * 1e3
        timeline.axvspan(
            start, start + tag.value["slots"] * 10 / 15, color="orange", alpha=0.3, lw=0
        )

if options.output:
    figure.savefig(options.output)
else:
    plt.show()
