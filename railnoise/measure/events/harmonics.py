"""A horn in a recording: steady harmonics that hold much of the sound, and start or stop at once.

Lines 4 Hz apart show them. Third octaves show only where they begin, as a chord fills every band.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from scipy.fft import rfft
from scipy.ndimage import binary_closing, maximum_filter1d, minimum_filter1d, uniform_filter1d

from railnoise.core.bands import weighting
from railnoise.core.decibel import Floats, decibels, energy
from railnoise.core.time import Instant
from railnoise.measure.events import thresholds as t
from railnoise.measure.events.levels import LevelRows, spectrum_of
from railnoise.measure.events.trace import Mask, Span, Trace, runs

_LINE = 4  # Hz between the lines of a spectrum, which therefore lasts a quarter of a second
_RATE = 2 * _LINE  # spectra a second
_LINES, _GROUP = 1000, 40  # to 4 kHz; the median of each group is the noise beneath its lines
_BLOCK = 30  # s that are read at a time
_FREQUENCIES = np.arange(_LINES) * float(_LINE)
_COMBS = np.rint(np.outer(np.arange(*t.CHIMES), np.arange(1, 7)) / _LINE).astype(int)


@dataclass(frozen=True)
class Horn:
    """A passing sound whose recording holds a horn, second by second from its `start`."""

    start: Instant
    levels: Floats  # A-weighted, to any reference; NaN where there is no recording
    shares: Floats  # of each second's energy that lies in the horn's harmonics


def has_horn_bands(trace: Trace, rows: LevelRows, blast: Span) -> bool:
    """Tell whether a blast is steady, and lifts the bands of a chimes but none below them."""
    first, last = blast
    edges = trace.edges[[max(first - t.BANG, 0), first, last]]
    before, during = (spectrum_of(rows, rows.during(*each)) for each in (edges[:2], edges[1:]))
    rises = {band: level - before[band] for band, level in during.items() if band in before}
    under = [rise for band, rise in rises.items() if t.UNDER_CHIMES / 2 < band <= t.UNDER_CHIMES]
    chimes = [rise for band, rise in rises.items() if t.CHIMES[0] <= band <= t.CHIMES[1]]
    if not (under and chimes and "LAFmax" in rows.others) or max(chimes) < max(under) + t.BLAST:
        return False
    crests = [
        rows.others["LAFmax"][rows.during(*trace.edges[cell : cell + 2])].max() - trace.levels[cell]
        for cell in range(first, last)
    ]
    return bool(np.median(crests) <= t.HORN_CREST)


def hear_horn(read: Callable[[float, float], Floats], rate: int, length: int) -> Floats:
    """Return the A-weighted energy of each second, and the horn's part of it, as two rows.

    `read` gives the sound pressure between two times in seconds, and NaN where it has none.
    """
    margin = 1 / _RATE  # so that each spectrum has a neighbour on either side
    blocks = [
        _spectra(read(first - 2 * margin, min(first + _BLOCK, length) + 2 * margin), rate, count)
        for first in range(0, length, _BLOCK)
        for count in [min(_BLOCK, length - first) * _RATE]
    ]
    total, lines, harmonics = np.concatenate(blocks, axis=1)
    horn = np.where(_blasts(total, lines, harmonics), lines, 0)
    return np.asarray(np.reshape([total, horn], (2, length, _RATE)).mean(axis=2))


def _spectra(pressure: Floats, rate: int, count: int) -> Floats:
    """Return each spectrum's energy, that in its lines, and how far a chime stands out."""
    size = round(rate / _LINE)
    firsts = np.rint((np.arange(count + 2) + 0.5) * rate / _RATE - size / 2 + rate / _RATE)
    frames = sliding_window_view(pressure.astype(np.float32), size)
    frames = frames[firsts.astype(int).clip(0, len(frames) - 1)] * np.hanning(size).astype("f")
    power = np.abs(rfft(frames, axis=1)[:, :_LINES]) ** 2
    power = np.pad(power, ((0, 0), (0, _LINES - power.shape[1])))
    is_read = np.isfinite(power).all(axis=1)
    power = uniform_filter1d(np.nan_to_num(power).astype(float), 3, axis=0).clip(1e-20)
    middles = np.median(power.reshape(len(power), -1, _GROUP), axis=2)
    noise = uniform_filter1d(middles.repeat(_GROUP, axis=1), _GROUP, axis=1).clip(1e-20)
    above = maximum_filter1d(decibels(power / noise).astype(np.float32), 3, axis=1)
    weights = energy(weighting(_FREQUENCIES.clip(_LINE), "A"))
    lines = ((power - noise).clip(0) * (above > t.FAINT_HARMONICS)) @ weights
    chimes = np.sort(above[:, _COMBS.clip(max=_LINES - 1)], axis=2)[:, :, -t.HARMONICS]
    # A chime keeps its pitch from one spectrum to the next, as a bark or a motor's whine does not.
    steady = minimum_filter1d(maximum_filter1d(chimes, 5, axis=1), 3, axis=0).max(axis=1)
    return np.where(is_read, [power @ weights, lines, steady], np.nan)[:, 1:-1]


def _blasts(total: Floats, lines: Floats, harmonics: Floats) -> Mask:
    """Tell which spectra hold a horn. Once one blast is sure, the fainter ones count too."""
    levels = decibels(lines + 1e-20)
    is_echo = levels < maximum_filter1d(np.nan_to_num(levels, nan=-200), 3 * _RATE) - t.FADED
    # The pitch slides for a moment as the horn passes the microphone.
    is_heard = np.pad((harmonics >= t.FAINT_HARMONICS) & ~is_echo, _RATE)
    is_heard = binary_closing(is_heard, np.ones(_RATE - 1, dtype=bool))[_RATE:-_RATE]
    sounding, is_sure = np.zeros(total.size, dtype=bool), False
    for first, last in runs(is_heard):
        if not t.SHORTEST_BLAST <= (last - first) / _RATE <= t.LONGEST_SIGNAL:
            continue
        sounding[first:last], own = True, slice(first, last)
        is_clear = (harmonics[own] >= t.CLEAR_HARMONICS) & (lines[own] >= t.HORN_SHARE * total[own])
        # An engine's harmonics come and go with its vehicle.
        around = levels[max(0, first - _RATE // 2) : last + _RATE // 2]
        is_sudden = (np.abs(around[_RATE // 2 :] - around[: -_RATE // 2]) >= t.LOUD).any()
        is_sure |= bool(is_sudden and is_clear.sum() >= t.SHORTEST_BLAST * _RATE)
    return sounding & is_sure
