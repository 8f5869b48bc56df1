"""Make an uplink with gaps by SF/2, stage by stage. Prints its DPCCH, and writes uplink.cf32."""

from gnuradio import blocks, gr, umts

uplink = umts.uplink_config("uplink-12.2-sf2")
source = umts.coded_channels(uplink, frames=16)
multiplexing = umts.trch_multiplexing(uplink)
slot_mapping, spreading = umts.uplink_slot_mapping(uplink), umts.uplink_spreading(uplink)

flowgraph = gr.top_block()
for trch in range(uplink.trch_count):
    flowgraph.connect(
        (source, trch),
        umts.radio_frame_equalisation(uplink, trch),
        umts.first_interleaver(uplink, trch),
        umts.radio_frame_segmentation(uplink, trch),
        umts.uplink_rate_matching(uplink, trch),
        (multiplexing, trch),
    )
segmentation = umts.physical_channel_segmentation(uplink)
flowgraph.connect(multiplexing, segmentation, umts.second_interleaver(uplink), slot_mapping)
# Port 0 is the DPCCH, and port 1 this uplink's one DPDCH.
for port in (0, 1):
    flowgraph.connect((slot_mapping, port), (spreading, port))
flowgraph.connect((slot_mapping, 0), umts.packet_printer("DPCCH", packets=4))
samples = blocks.file_sink(gr.sizeof_gr_complex, "uplink.cf32")
flowgraph.connect(spreading, umts.pulse_shaping(7.68e6), samples)

umts.run(flowgraph)
