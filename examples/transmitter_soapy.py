"""Send a cell to a SoapySDR device.

UMTS bands are licensed: use a cable or a shielded box. Ctrl-C stops.
"""

import argparse
import contextlib

from gnuradio import gr, soapy, umts

parser = argparse.ArgumentParser(description=__doc__)
parser.add_argument("--frequency", type=float, required=True, help="in Hz")
parser.add_argument("--gain", type=float, default=0, help="in dB")
parser.add_argument("--driver", default="hackrf", help="SoapySDR driver")
parser.add_argument("--antenna", help="by default the device's own choice")
options = parser.parse_args()

radio = soapy.sink(f"driver={options.driver}", "fc32", 1, "", "", [""], [""])
radio.set_sample_rate(0, 8e6)
radio.set_frequency(0, options.frequency)
radio.set_gain(0, options.gain)
if options.antenna:
    radio.set_antenna(0, options.antenna)

flowgraph = gr.top_block()
# The device may have chosen another rate.
flowgraph.connect(umts.transmitter("rmc-12.2-punctured", radio.get_sample_rate(0)), radio)
with contextlib.suppress(KeyboardInterrupt):
    umts.run(flowgraph)
