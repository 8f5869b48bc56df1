"""Puncture a turbo-coded channel from 534 to 488 bits a frame by the TDD rule, and decode it."""

from gnuradio import digital, gr, umts

dtch = {"name": "dtch", "tti_ms": 20, "crc": 16, "coding": "turbo", "formats": ["1x336"]}
channels = umts.uplink_config({"uplink": {"trch": [dtch], "puncturing_limit": 0.8}})
capacities = [244, 488, 732]

flowgraph = gr.top_block()
flowgraph.connect(
    umts.coded_channels(channels, frames=8),
    umts.radio_frame_equalisation(channels),
    umts.first_interleaver(channels),
    umts.radio_frame_segmentation(channels),
    umts.tdd_rate_matching(channels, capacities),
    digital.chunks_to_symbols_bf([1, -1]),
    umts.tdd_rate_dematching(channels, capacities),
    umts.radio_frame_desegmentation(channels),
    umts.first_deinterleaver(channels),
    umts.channel_decoding(channels),
    umts.packet_printer("decoded", bits=64),
)
umts.run(flowgraph)
