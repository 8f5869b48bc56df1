"""Channel decoding, code block concatenation and the CRC check (4.2.1 to 4.2.3, undone)."""

import numpy as np
from numpy.typing import NDArray

from .. import _native
from ..engine.kernels import coder
from ..errors import InputError
from ..phy.coding import GENERATORS, CodingLayout
from ..phy.turbo_interleaver import turbo_interleaver


def decode_ttis(
    layout: CodingLayout, soft: NDArray[np.float32], iterations: int = 8
) -> tuple[NDArray[np.uint8], NDArray[np.bool_]]:
    """Decode TTIs of one transport format from their soft bits, [ttis, coded bits].

    Soft bits may have any scale: positive means 0, and zero means erased. Returns the
    transport blocks, [ttis, blocks, size], and whether each passes its CRC, [ttis, blocks].
    Blocks that have no CRC always pass.
    """
    soft = np.asarray(soft, np.float32)
    if soft.ndim != 2 or soft.shape[1] != layout.coded_bits:
        raise InputError(
            f"this transport format needs soft bits of shape (TTIs, {layout.coded_bits}),"
            f" not {soft.shape}"
        )
    ttis = len(soft)
    bits = _decode_code_blocks(layout, soft, iterations)
    bits = bits.reshape(ttis, layout.fillers + layout.bits_with_crc)[:, layout.fillers :]
    bits = bits.reshape(ttis, layout.blocks, layout.block_size + layout.crc)
    return np.ascontiguousarray(bits[..., : layout.block_size]), _crc_passes(layout, bits)


def _decode_code_blocks(
    layout: CodingLayout, soft: NDArray[np.float32], iterations: int
) -> NDArray[np.uint8]:
    if layout.coding == "none" or not soft.size:
        # As in the decoders, an erasure gives 1: a block of zeros would pass its CRC.
        return (~(soft > 0)).view(np.uint8)
    if layout.fillers:
        # The fillers are known to be zeros, which helps the bits around them.
        soft = soft.copy()
        if layout.coding == "turbo":
            soft[:, : 3 * layout.fillers : 3] = np.inf
        else:
            soft[:, : len(GENERATORS[layout.coding]) * layout.fillers] = np.inf
    code_blocks = soft.reshape(len(soft) * layout.code_blocks, -1)
    if layout.coding == "turbo":
        interleaver = turbo_interleaver(layout.code_block_size)
        return np.asarray(_native.turbo_decode(code_blocks, interleaver, iterations))
    return np.asarray(_native.viterbi_decode(code_blocks, GENERATORS[layout.coding]))


def _crc_passes(layout: CodingLayout, with_crc: NDArray[np.uint8]) -> NDArray[np.bool_]:
    data = with_crc[..., : layout.block_size].reshape(len(with_crc), layout.data_bits)
    expected = coder(layout).attach_crc(data).reshape(with_crc.shape)
    passes: NDArray[np.bool_] = (expected == with_crc).all(axis=2)
    return passes
