"""Send a cell to a USRP. Type `on` or `off` for the gaps, or the DPCH's level in dB.

UMTS bands are licensed: use a cable or a shielded box. Ctrl-C stops.
"""

import argparse
import contextlib
import sys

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

# UHD may have chosen another rate.
transmitter = umts.transmitter("rmc-12.2-punctured", usrp.get_samp_rate())
flowgraph = gr.top_block()
flowgraph.connect(transmitter, usrp)
flowgraph.start()

switches = {"on": transmitter.start_sequence, "off": transmitter.stop_sequence}
with contextlib.suppress(KeyboardInterrupt):
    for word in map(str.strip, sys.stdin):
        try:
            status = switches[word]() if word in switches else transmitter.set_power(float(word))
            print(f"{status['command']} at CFN {status['cfn']}")
        except ValueError as error:
            print(f"{error}: type on, off or a level in dB", file=sys.stderr)
    flowgraph.wait()
flowgraph.stop()
flowgraph.wait()
