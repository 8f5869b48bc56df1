"""Blind transport format detection (4.3.1), by the energy where formats differ and by the CRC."""

import math
from collections.abc import Sequence

import numpy as np

from ..errors import InputError
from ..phy.channel import Code, CodeFrame
from ..phy.schedule import Frame, Period
from ..phy.symbols import DTX
from ..phy.uplink.channel import UplinkChannel
from .combining import Batch, Soft
from .decoding import decode_ttis
from .tfci import ControlBits

# No bit says more than this, in nats, so that a fade cannot outweigh all else.
_MOST_EVIDENCE = 2.0
# Keeps the arithmetic finite where there is no noise.
_BEST_SNR, _BEST_UPLINK_SNR = 1e4, 1e6
_TINY = 1e-300


class _Levels:
    """What the pilots say of the signal and the noise.

    A bit of amplitude a on SF s is taken to have the mean a * s * `level[row, frame]` and the
    variance s * `level[row, frame]` / `scale[row]`, as it has after maximal-ratio combining.

    An uplink's formats differ in their SF, and only evidence without a bound tells those apart.
    That needs the true noise, free of fading, which lies on the I branch of the DPCCH's code.
    """

    def __init__(self, batch: Batch, controls: Sequence[ControlBits]) -> None:
        uplink = isinstance(batch.channel, UplinkChannel)
        self.most_evidence = math.inf if uplink else _MOST_EVIDENCE
        present = np.array([[frame is not None for frame in row] for row in batch.rows])
        estimates, weights, residue = [], [], np.zeros(len(batch.rows))
        for frame, control in enumerate(controls):
            sent, places = control.sent, control.pilot_places
            expected = control.pilots * batch.amplitudes(frame, sent)[places] * sent.code.sf
            received = batch.soft(frame, 0, sent)[:, places].astype(np.float64)
            energy = float(expected @ expected) + _TINY
            estimates.append(received @ expected / energy)
            weights.append(energy / sent.code.sf)
            if uplink:
                rest = batch.soft(frame, 0, sent)[:, places - 1].astype(np.float64)
            else:
                rest = received - np.outer(estimates[-1], expected)
            residue += (rest**2).sum(1) / sent.code.sf
        freedom = present @ [max(len(control.pilots) - 1, 1) for control in controls]
        noise = (residue / freedom)[:, None]
        level, weight = np.transpose(estimates), present * weights
        mean = np.average(level, 1, weight)[:, None]
        # A frame's own estimate counts only as far as the frames differ by more than noise.
        error = noise / weights + _TINY
        spread = np.average((level - mean) ** 2 - error, 1, weight).clip(0)[:, None]
        self.level = present * (mean + (level - mean) * spread / (spread + error)).clip(0)
        mean = mean.clip(0)
        best_snr = _BEST_UPLINK_SNR if uplink else _BEST_SNR
        self.scale = mean / np.maximum(noise + _TINY, mean**2 * max(weights) / best_snr)


class _Evidence:
    """Log-likelihood ratios for hypotheses about a batch. Work that they share is done once."""

    def __init__(self, batch: Batch, levels: _Levels) -> None:
        self._batch = batch
        self._levels = levels
        self._of_bits: dict[tuple[int, int, Code], Soft] = {}
        self._of_crc: dict[tuple[object, ...], Soft] = {}

    def of_energy(self, frame: int, index: int, sent: CodeFrame) -> Soft:
        """For each row, that the code sends where `sent` does, against silence."""
        key = (frame, index, sent.code)
        if key not in self._of_bits:
            amplitudes = self._batch.amplitudes(frame, sent)
            scaled = self._levels.scale * amplitudes
            size = np.abs(self._batch.soft(frame, index, sent)) * scaled
            mean = scaled * amplitudes * sent.code.sf * self._levels.level[:, frame, None]
            log_cosh = size + np.log1p(np.exp(-2 * size.clip(max=20))) - math.log(2)
            most = self._levels.most_evidence
            evidence = (log_cosh - mean / 2).clip(-most, most)
            self._of_bits[key] = evidence.astype(np.float32)
        total: Soft = self._of_bits[key] @ (sent.bits != DTX).astype(np.float32)
        return total

    def of_crcs(self, period: Period, barred: set[int]) -> Soft:
        """[rows, frames]: each CRC that passes is worth its bits, shared among its TTI's frames."""
        total = np.zeros((len(self._batch.rows), len(period)), np.float32)
        for tti, soft in self._batch.combine(period, barred):
            frames = range(tti.first_frame, tti.first_frame + len(tti.frames))
            if tti.layout.crc and tti.layout.blocks and barred.isdisjoint(frames):
                key = (tti.layout, hash(soft.tobytes()))
                if key not in self._of_crc:
                    passed = decode_ttis(tti.layout, soft)[1].sum(axis=1, dtype=np.float32)
                    self._of_crc[key] = passed * np.float32(tti.layout.crc * math.log(2))
                total[:, frames] += self._of_crc[key][:, None] / len(frames)
        return total


def blind_scores(batch: Batch, controls: Sequence[ControlBits], tfci_scores: Soft) -> Soft:
    """The log-likelihood of each combination in each frame, [rows, frames, TFCIs].

    Each is tried as if it were sent throughout the period. That gives every frame's DTX bits
    exactly. With flexible positions it may misplace a long TTI behind short ones that change,
    whose CRC then adds nothing.
    """
    levels = _Levels(batch, controls)
    evidence = _Evidence(batch, levels)
    possible = np.isfinite(tfci_scores)
    scaled = np.where(possible, tfci_scores, 0) * levels.scale[..., None]
    scores = np.where(possible, scaled, -np.inf).astype(np.float32)
    for tfci in range(scores.shape[2]):
        barred = {frame for frame, control in enumerate(controls) if control.barred[tfci]}
        period = tuple(Frame(tfci, None if k in barred else g) for k, g in enumerate(batch.gaps))
        try:
            code_frames = batch.channel.code_frames(period)
        except InputError:
            scores[..., tfci] = -np.inf
            continue
        for frame, codes in enumerate(code_frames):
            for index, sent in enumerate(() if frame in barred else codes):
                scores[:, frame, tfci] += evidence.of_energy(frame, index, sent)
        scores[..., tfci] += evidence.of_crcs(period, barred)
    return scores
