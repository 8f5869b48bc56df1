"""The receiver block and the inverse stages: seconds of signal for each second of CPU time."""

import tempfile
import time
from collections.abc import Iterator
from typing import Any

from gnuradio import blocks, gr, umts

from .harness import Figure

FRAMES = 300
TTI_STAGES = (
    umts.radio_frame_desegmentation,
    umts.first_deinterleaver,
    umts.rate_dematching,
    umts.channel_decoding,
    umts.crc_check,
)


def recorded(preset: str, rate: float, folder: str) -> Any:
    """A source of the signal with noise 15 dB down."""
    path = f"{folder}/signal"
    umts.generate(preset, frames=FRAMES, sample_rate=rate, ior_ioc_db=15).tofile(path)
    return blocks.file_source(gr.sizeof_gr_complex, path)


def times_real_time(flowgraph: Any) -> float:
    start = time.process_time()
    umts.run(flowgraph)
    return FRAMES / 100 / (time.process_time() - start)


def whole_receiver(preset: str, folder: str) -> Figure:
    flowgraph, receiver = gr.top_block(), umts.downlink_receiver(preset, 7.68e6)
    flowgraph.connect(recorded(preset, 7.68e6, folder), receiver)
    speed = times_real_time(flowgraph)
    detail = "{crc_errors} of {blocks} blocks failed".format(**receiver.totals()[0])
    return Figure(f"downlink_receiver, {preset}, 7.68 MS/s", speed, at_least=2, detail=detail)


def inverse_stages(preset: str, folder: str) -> Figure:
    flowgraph, config = gr.top_block(), umts.dpch_config(preset)
    splitter = umts.trch_demultiplexing(config)
    flowgraph.connect(
        recorded(preset, 3.84e6, folder),
        umts.despreading(config, use_cpich=True),
        umts.slot_demapping(config),
        umts.second_deinterleaver(config),
        umts.physical_channel_desegmentation(config),
        splitter,
    )
    chains = [[stage(config, trch) for stage in TTI_STAGES] for trch in range(config.trch_count)]
    for trch, chain in enumerate(chains):
        flowgraph.connect((splitter, trch), *chain)
    speed = times_real_time(flowgraph)
    detail = f"{chains[0][-1].crc_errors()} of {chains[0][-1].blocks()} blocks failed"
    return Figure(f"inverse stages, {preset}, from chips", speed, at_least=2, detail=detail)


def measure() -> Iterator[Figure]:
    with tempfile.TemporaryDirectory() as folder:
        for preset in ("rmc-12.2-sf2", "amr-12.2", "rmc-384-punctured"):
            yield whole_receiver(preset, folder)
            yield inverse_stages(preset, folder)
