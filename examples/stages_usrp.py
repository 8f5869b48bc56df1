"""Send compressed mode by puncturing to a USRP, through the chain of R1-00-0174, stage by stage.

UMTS bands are licensed: use a cable or a shielded box. Ctrl-C stops.
"""

import argparse
import contextlib

from gnuradio import gr, uhd, umts

parser = argparse.ArgumentParser(description=__doc__)
parser.add_argument("--frequency", type=float, required=True, help="in Hz")
parser.add_argument("--gain", type=float, default=0, help="in dB")
parser.add_argument("--args", default="", help="UHD device arguments")
options = parser.parse_args()

# With no length tag name, the sink sends one continuous stream.
usrp = uhd.usrp_sink(options.args, uhd.stream_args("fc32"), "")
usrp.set_samp_rate(7.68e6)
usrp.set_center_freq(options.frequency)
usrp.set_gain(options.gain)

dpch = umts.dpch_config("rmc-12.2-punctured", overrides=["dpch.0.puncturing_rule=r1-00-0174"])
source = umts.coded_channels(dpch)
multiplexing = umts.trch_multiplexing(dpch)
segmentation = umts.physical_channel_segmentation(dpch)
# UHD may have chosen another rate.
modulator = umts.dpch_modulator(dpch, usrp.get_samp_rate())

flowgraph = gr.top_block()
for trch in range(dpch.trch_count):
    flowgraph.connect(
        (source, trch),
        umts.rate_matching(dpch, trch),
        umts.first_dtx_insertion(dpch, trch),
        umts.first_interleaver(dpch, trch),
        umts.radio_frame_segmentation(dpch, trch),
        (multiplexing, trch),
    )
flowgraph.connect(multiplexing, umts.second_dtx_insertion(dpch), segmentation)
for code in range(dpch.code_count):
    flowgraph.connect((segmentation, code), (modulator, code))
flowgraph.connect(modulator, usrp)
flowgraph.msg_connect(modulator, "frames_done", source, "frames_done")

with contextlib.suppress(KeyboardInterrupt):
    umts.run(flowgraph)
