"""Send a second of a cell through a channel, receive it, and count the errors."""

import argparse

from gnuradio import channels, gr, umts

parser = argparse.ArgumentParser(description=__doc__)
parser.add_argument("scenario", nargs="?", default="rmc-12.2-punctured", help="a preset or a file")
parser.add_argument("--noise", type=float, default=0.2, help="its RMS; the signal's is 0.18")
options = parser.parse_args()

RATE = 7.68e6
transmitter = umts.transmitter(options.scenario, RATE, frames=100)
channel = channels.channel_model(
    noise_voltage=options.noise,
    frequency_offset=11e3 / RATE,
    epsilon=1 + 10e-6,
    taps=[1, 0, 0, 0, 0, 0, 0, 0.5j],
)
receiver = umts.downlink_receiver(options.scenario, RATE)
flowgraph = gr.top_block()
flowgraph.connect(transmitter, channel, receiver)
umts.run(flowgraph)

LINE = "{channel} {trch}: {blocks} blocks, {crc_errors} CRC errors, {bit_errors} bit errors"
for row in receiver.totals():
    print(LINE.format(**row))
