"""Prominence of an impulse after Nordtest NT ACOU 112."""

from dataclasses import dataclass

import numpy as np

from railnoise.core.decibel import Floats

_ONSET_SLOPE = 10.0  # dB/s
_BRIDGED = 0.05  # s; a shorter break does not end an onset


@dataclass(frozen=True)
class Onset:
    """A rise of the Fast A-weighted level, between two samples of it."""

    first: int
    last: int
    rate: float  # dB/s, by least squares
    rise: float  # dB


def prominence(onset_rate: float, level_difference: float) -> float:
    """Return P = 3 lg(onset rate in dB/s) + 2 lg(level difference in dB)."""
    return float(3 * np.log10(onset_rate) + 2 * np.log10(level_difference))


def impulse_adjustment(largest_prominence: float) -> float:
    """Return KI = 1.8 (P - 5) dB, and none below a prominence of 5."""
    return float(np.maximum(1.8 * (largest_prominence - 5), 0.0))


def find_onsets(fast: Floats, step: float) -> list[Onset]:
    """Return the rises faster than 10 dB/s in LAF sampled every `step` seconds (10 to 25 ms)."""
    least = _ONSET_SLOPE * step
    rising = np.r_[False, np.diff(fast) > least, False]
    spans: list[tuple[int, int]] = []
    for first, last in np.flatnonzero(np.diff(rising)).reshape(-1, 2).tolist():
        if spans:
            start, end = spans[-1]
            if (
                (first - end) * step < _BRIDGED + step / 2
                and fast[first] - fast[start] > least * (first - start)
                and fast[last] - fast[end] > least * (last - end)
            ):
                spans[-1] = (start, last)
                continue
        spans.append((first, last))
    return [
        Onset(first, last, _slope(fast[first : last + 1]) / step, float(fast[last] - fast[first]))
        for first, last in spans
    ]


def _slope(levels: Floats) -> float:
    centred = np.arange(levels.size) - (levels.size - 1) / 2
    return float(centred @ levels / (centred @ centred))
