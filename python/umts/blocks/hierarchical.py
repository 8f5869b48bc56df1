"""Blocks made of blocks: all that comes before the five stages, and all that comes after."""

from collections.abc import Sequence
from typing import Any

from gnuradio import blocks, gr

from .. import _native
from ..engine.scheduling import Schedule
from ..phy.pulse import DEFAULT_BACKOFF_DB, DEFAULT_RATE
from .chips import pulse_shaping, spreading
from .config import ChannelConfig, DpchConfig, UplinkConfig
from .frame_stages import second_interleaver, slot_mapping
from .live import LiveControl
from .sources import rest_of_cell, transport_block_source
from .tti_stages import channel_coding, crc_attachment
from .uplink_stages import uplink_slot_mapping, uplink_spreading

BIT, SAMPLE = gr.sizeof_char, gr.sizeof_gr_complex


def ports(count: int, item_size: int) -> Any:
    return gr.io_signature(count, count, item_size if count else 0)


class Hierarchy(gr.hier_block2):  # type: ignore[misc]
    """Wiring that the hierarchical blocks share."""

    def __init__(self, name: str, inputs: Any, outputs: Any) -> None:
        super().__init__(name, inputs, outputs)

    def _connect_ports(self, count: int, *chain: Any) -> None:
        for port in range(count):
            self.connect(*((block, port) for block in chain))

    def _spread_dpch(self, config: DpchConfig, segments: Any) -> Any:
        """The blocks from the bits of each code to chips. Gives the last."""
        stages = second_interleaver(config), slot_mapping(config), spreading(config)
        self._connect_ports(config.code_count, segments, *stages)
        return stages[-1]

    def _spread_uplink(self, config: UplinkConfig, dpdchs: Any) -> Any:
        """The blocks from the bits of each DPDCH to chips. Gives the last."""
        mapper, spreader = uplink_slot_mapping(config), uplink_spreading(config)
        self._connect_ports(config.code_count, dpdchs, second_interleaver(config), mapper)
        self._connect_ports(config.code_count + 1, mapper, spreader)
        return spreader

    def _sum_of(self, sources: Sequence[Any]) -> Any:
        if len(sources) == 1:
            return sources[0]
        adder = blocks.add_cc()
        for port, source in enumerate(sources):
            self.connect(source, (adder, port))
        return adder

    def _message_input(self, port: str, block: Any) -> None:
        _native.expose_port(self._impl, port, block.to_basic_block(), True)

    def _message_output(self, port: str, block: Any) -> None:
        _native.expose_port(self._impl, port, block.to_basic_block(), False)


class LiveHierarchy(LiveControl, Hierarchy):
    def _offer_control(self, source: Any, channels: Sequence[Schedule]) -> None:
        self._take_charge_of(channels, source)
        self._message_input("control", source)
        self._message_input("pdus", source)
        self._message_output("status", source)


class coded_channels(LiveHierarchy):
    """The transport block source, CRC attachment and channel coding of every transport channel."""

    def __init__(self, config: ChannelConfig, frames: int = 0) -> None:
        ChannelConfig.expect(config, self)
        super().__init__("coded_channels", ports(0, 0), ports(config.trch_count, BIT))
        source = transport_block_source(config, frames)
        for trch in range(config.trch_count):
            coding = crc_attachment(config, trch), channel_coding(config, trch)
            self.connect((source, trch), *coding, (self, trch))
        self._offer_control(source, source._control.schedules)
        self._message_input("frames_done", source)


class Modulator(Hierarchy):
    """From the bits of each code to samples."""

    def _shape(self, chips: Any, sample_rate: float, backoff_db: float) -> None:
        self._shaper = pulse_shaping(sample_rate, backoff_db)
        self.connect(chips, self._shaper, self)
        self._message_output("frames_done", self._shaper)

    def limited(self) -> int:
        """The samples so far that were held at full scale."""
        return int(self._shaper.limited())


class dpch_modulator(Modulator):
    """The 2nd interleaver, slot mapping, spreading, the rest of the cell and pulse shaping."""

    def __init__(
        self,
        config: DpchConfig,
        sample_rate: float = DEFAULT_RATE,
        backoff_db: float = DEFAULT_BACKOFF_DB,
        whole_cell: bool = True,
    ) -> None:
        DpchConfig.expect(config, self)
        super().__init__("dpch_modulator", ports(config.code_count, BIT), ports(1, SAMPLE))
        spreader = self._spread_dpch(config, self)
        rest = [rest_of_cell(config)] if whole_cell and config._other_channels else []
        self._shape(self._sum_of([spreader, *rest]), sample_rate, backoff_db)


class uplink_modulator(Modulator):
    """The uplink's 2nd interleaver, slot mapping with the DPCCH, spreading and pulse shaping."""

    def __init__(
        self,
        config: UplinkConfig,
        sample_rate: float = DEFAULT_RATE,
        backoff_db: float = DEFAULT_BACKOFF_DB,
    ) -> None:
        UplinkConfig.expect(config, self)
        super().__init__("uplink_modulator", ports(config.code_count, BIT), ports(1, SAMPLE))
        self._shape(self._spread_uplink(config, self), sample_rate, backoff_db)
