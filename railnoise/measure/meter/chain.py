"""The chain of filter banks and its state, fed one block of samples after another."""

import numpy as np
from numpy.typing import NDArray

from railnoise.core.decibel import Floats
from railnoise.measure.meter import kernel
from railnoise.measure.meter.filters import CURVES, LANES, Bank, design_banks
from railnoise.measure.meter.priming import BLOCK, Samples, opening_loop, resting_level

Edges = NDArray[np.int64]

OUTPUTS = kernel.OUTPUTS
_TIME_CONSTANTS = (0.125, 1.0, 0.035, 1.5)  # s: Fast, Slow, Impulse and its hold
_SETTLING = 3.0  # s in which the 12.5 Hz band forgets its start by 80 dB
_CLICK = 1.5  # times the squared A-weighted peak that a start from rest gives
_WEIGHTED = slice(1, 1 + len(CURVES))
_DETECTORS = (0, slice(kernel.FAST, None), _WEIGHTED)


class Chain:
    """Weighting filters, detectors and band filters, primed on the opening of their signal."""

    def __init__(self, rate: int, with_bands: bool, opening: Samples, position: int) -> None:
        """`position` numbers the first sample. It fixes which samples decimation keeps."""
        self._banks = design_banks(rate, with_bands)
        self._terms = [_terms(bank) for bank in self._banks]
        self._states = np.zeros((len(self._banks), kernel.STATES, LANES))
        self._decays = np.exp(-1 / (rate * np.array(_TIME_CONSTANTS)))
        self._offset = 0.0
        self._prime(rate, opening, position)

    def _prime(self, rate: int, opening: Samples, position: int) -> None:
        edges = position + np.arange(0, opening.size + 1, min(opening.size, round(BLOCK * rate)))

        def play(loop: Samples) -> None:
            lead = np.tile(loop, -(-round(_SETTLING * rate) // loop.size))
            self.run(lead, np.linspace(position - lead.size, position, 31).astype(np.int64))

        def try_opening(level: Floats | float) -> dict[str, Floats]:
            before = self._states.copy()
            self._states[_DETECTORS] = level
            outputs = self.run(opening[: edges[-1] - position], edges)[0]
            self._states[:] = before
            return dict(zip(OUTPUTS, outputs.swapaxes(0, 1), strict=True))

        # Every filter blocks DC, so taking it off changes nothing but the size of the first step.
        self._offset = float(opening[0])
        from_rest = try_opening(0.0)
        loop = opening_loop(opening, rate)
        self._offset = float(loop.mean(dtype=np.float64))
        play(loop)
        heard = try_opening(0.0)
        peaks = heard["peak"][:, 0]
        if peaks[0] > max(_CLICK * from_rest["peak"][0, 0], peaks[1:].max(initial=0.0)):
            # The recording fades in, so its past was silence.
            self._offset, self._states[:] = float(opening[0]), 0.0
            loop, heard = opening[:1], from_rest
        level, steady = resting_level(heard["eq"] / (edges[1] - position))
        steady &= edges.size > 2  # a single block gives no loop
        heard = try_opening(level)
        # A steady sound goes round once more, which gives the detectors their ripple, though
        # never beyond what the opening itself reaches.
        self._states[_DETECTORS] = level
        play(loop)
        fast, _, impulse, hold = self._states[_DETECTORS]
        fast = fast.clip(heard["Fmin"].min(axis=0), heard["Fmax"].max(axis=0))
        impulse, hold = np.minimum([impulse, hold], heard["I35max"].max(axis=0))
        self._states[_DETECTORS] = np.where(steady, [fast, level, impulse, hold], level)

    def run(self, samples: Samples, edges: Edges) -> tuple[Floats, Floats, Floats]:
        """Meter the samples numbered [edges[0], edges[-1]), with a tick between each two edges.

        Returns the outputs (tick, `OUTPUTS`, `CURVES`), and for each rising band (tick, band) the
        sum of squares and the number of samples in it.
        """
        offset, decays, kinds = self._offset, self._decays, len(OUTPUTS)
        outputs, sums, counts = [], [], []
        for bank, terms, state in zip(self._banks, self._terms, self._states, strict=True):
            out = np.empty((edges.size - 1, kinds, LANES))
            following = -(-edges // bank.decimation)
            passed = np.empty(following[-1] - following[0], np.float32)
            local, wait = edges - edges[0], -edges[0] % bank.decimation
            kernel.run_bank(
                samples, offset, local, terms, state, decays, bank.decimation, wait, passed, out
            )
            outputs.append(out)
            sums.append(out[:, 0, bank.first_band : bank.first_band + len(bank.bands)])
            counts.append((edges[1:] - edges[:-1])[:, None].repeat(len(bank.bands), axis=1))
            samples, edges = passed, following
            offset, decays, kinds = 0.0, decays[:0], 1  # the later banks hold only bands
        return outputs[0][:, :, _WEIGHTED], np.hstack(sums)[:, ::-1], np.hstack(counts)[:, ::-1]


def _terms(bank: Bank) -> Floats:
    """Return a bank's coefficients as the kernel reads them, each row on one cache line."""
    gains = bank.sections[:, :, :1]
    zeros = bank.sections[:, :, 1:3] / np.where(gains, gains, 1.0)  # a spare lane has no gain
    sections = np.concatenate([zeros, -bank.sections[:, :, 4:]], axis=2)
    rows = np.hstack([sections.reshape(LANES, -1), gains.prod(axis=1)]).T
    room = np.empty(rows.size + LANES)
    skip = -room.ctypes.data % 64 // 8
    aligned = room[skip : skip + rows.size].reshape(rows.shape)
    aligned[:] = rows
    return aligned
