"""Audibility of tones in narrow-band spectra (ISO/PAS 20065; ISO 1996-2:2017, Annex J)."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from math import log10, sqrt

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import ArrayLike

from railnoise.core.bands import weighting
from railnoise.core.decibel import (
    REFERENCE_PRESSURE,
    Floats,
    decibels,
    energy,
    energy_mean,
    energy_sum,
)
from railnoise.measure.character.tones_bands import DYNAMIC_RANGE

SPECTRUM_SECONDS = 3.0  # each spectrum is averaged over this long
SHORTEST_SECONDS = 1.0  # with fewer averages, peaks of plain noise pass for tones
NO_TONE = -10.0  # dB; the audibility of a spectrum without a tone

_LINE_SPACING = 2.5  # Hz; the method allows 1.9 to 4
LOWEST, _HIGHEST = 50.0, 12_000.0  # Hz
_WINDOW = 10 * log10(1.5)  # a Hann window is 1.5 lines wide
_ABOVE_NOISE = 6.0  # dB; a line this far above the mean belongs to a tone
_DRIFT = 0.03  # of its frequency; a tone that moves less between spectra is the same tone
_CLEARLY = 2.0  # dB of audibility that steady noise does not reach by chance
_LASTING = 0.6  # the share of a spectrum's time that its energy must in effect be spread over
# dB above the median line of its critical band. One line of noise in 3 000 million gets there.
_BEYOND_CHANCE = 15.0
_ADJUSTMENT_STEPS = (0, 2, 4, 6, 9, 12)  # Kt rises by 1 dB above each (ISO 1996-2, Table J.1)


@dataclass(frozen=True)
class AudibleTone:
    """A tone, with any others in its critical band, in one A-weighted spectrum."""

    frequency: float
    level: float  # LT
    noise: float  # LS, the mean level of a line of the masking noise
    audibility: float
    lines: frozenset[int]


@dataclass(frozen=True)
class HeardTone:
    """A tone's energy means over the spectra in which it is audible."""

    frequency: float
    level: float
    audibility: float
    spectra: int
    heard_in: tuple[int, ...]  # the index of each of those spectra


def critical_band(frequency: float) -> tuple[float, float]:
    """Return the lower and upper edge in Hz of the critical band about a tone."""
    width = 25 + 75 * (1 + 1.4 * (frequency / 1000) ** 2) ** 0.69
    lower = (sqrt(width**2 + 4 * frequency**2) - width) / 2
    return lower, lower + width


def audibility(frequency: float, tone_level: float, noise_level: float, spacing: float) -> float:
    """Return LT - LG - av in dB, from the tone's level and the mean level of a line of noise."""
    lower, upper = critical_band(frequency)
    masking_noise = noise_level + 10 * log10((upper - lower) / spacing)
    masking_index = -2 - log10(1 + (frequency / 502) ** 2.5)
    return tone_level - masking_noise - masking_index


def mean_audibility(decisive: ArrayLike) -> float:
    """Return the energy mean of each spectrum's largest audibility."""
    return float(energy_mean(decisive))


def tonal_adjustment(mean: float) -> float:
    """Return Kt in dB for a mean audibility."""
    return float(sum(mean > step for step in _ADJUSTMENT_STEPS))


def tones_in(pressure: Floats, rate: float) -> list[AudibleTone]:
    """Return the audible tones in a few seconds of sound pressure in Pa (Hann, averaged).

    Where a bang holds most of the energy there is little to average, and the peaks of its noise
    would pass for tones. There a tone is believed only if it shows in two separate moments.
    """
    frequencies, power = _spectrogram(pressure, rate)
    kept = slice(1, np.searchsorted(frequencies, critical_band(_HIGHEST)[1]))
    frequencies, power = frequencies[kept], power[kept]
    levels = decibels(power.mean(axis=1) / REFERENCE_PRESSURE**2) + weighting(frequencies, "A")

    def is_real(tone: AudibleTone) -> bool:
        band = power[slice(*np.searchsorted(frequencies, critical_band(tone.frequency)))]
        parts = band.sum(axis=0)
        if parts.sum() ** 2 >= _LASTING * parts.size * (parts**2).sum():
            return True
        least = np.median(band, axis=0) * energy(_BEYOND_CHANCE)
        shown = np.flatnonzero(power[sorted(tone.lines)].max(axis=0) > least)
        return bool(shown.size and shown[-1] - shown[0] >= 2)  # neighbouring windows overlap

    return list(filter(is_real, audible_tones(frequencies, np.maximum(levels, -100.0))))


def _spectrogram(pressure: Floats, rate: float) -> tuple[Floats, Floats]:
    """Return the lines, and their mean squares in half-overlapping Hann windows.

    This is `scipy.signal.spectrogram`, whose import takes longer than a survey's clips do.
    """
    length = min(round(rate / _LINE_SPACING), pressure.size)
    parts = sliding_window_view(pressure, length)[:: length - length // 2]
    window = np.hanning(length + 1)[:-1]
    lines = np.fft.rfft((parts - parts.mean(axis=1, keepdims=True)) * window)
    power = np.abs(lines.T / window.sum()) ** 2
    power[1 : (length + 1) // 2] *= 2  # for the negative frequencies
    return np.asarray(np.fft.rfftfreq(length, 1 / rate), dtype=float), power


def audible_tones(frequencies: Floats, levels: Floats) -> list[AudibleTone]:
    """Return the tones of one spectrum whose audibility is above 0 dB, the most audible first."""
    spacing = float(frequencies[-1] - frequencies[0]) / (frequencies.size - 1)
    power = energy(levels)
    tones = []
    for line in _candidates(frequencies, levels):
        noise = _noise_level(frequencies, power, line)
        first, last = _tone_lines(levels, line, noise)
        if levels[line] <= noise + _ABOVE_NOISE or levels[first : last + 1].max() > levels[line]:
            continue
        frequency, lines = float(frequencies[line]), frozenset(range(first, last + 1))
        level = _tone_level(levels, lines)
        heard = audibility(frequency, level, noise, spacing)
        if heard > 0 and _is_distinct(frequencies, levels, line, first, last):
            tones.append(AudibleTone(frequency, level, noise, heard, lines))
    return _combined(tones, levels, spacing)


def _candidates(frequencies: Floats, levels: Floats) -> list[int]:
    """Return the peaks worth testing; leaving out the hopeless ones is only for speed."""
    from scipy.ndimage import minimum_filter1d, uniform_filter1d

    peak = np.r_[False, (levels[1:-1] > levels[:-2]) & (levels[1:-1] >= levels[2:]), False]
    floor = minimum_filter1d(uniform_filter1d(levels, 9), 81)
    loud = levels > max(energy_sum(levels) - DYNAMIC_RANGE, 0.0)
    covered = (frequencies >= LOWEST - 1) & (frequencies <= _HIGHEST)
    return list(np.flatnonzero(peak & loud & covered & (levels > floor + 4)).tolist())


def _noise_level(frequencies: Floats, power: Floats, line: int) -> float:
    """Return LS: the critical band's mean line, dropping tonal lines until it settles."""
    first, last = np.searchsorted(frequencies, critical_band(float(frequencies[line])))
    below, above = power[first:line], power[line + 1 : last]
    while True:
        noise = 10 * log10((below.sum() + above.sum()) / (below.size + above.size)) - _WINDOW
        limit = 10 ** ((noise + _ABOVE_NOISE) / 10)
        left, right = below[below <= limit], above[above <= limit]
        if min(left.size, right.size) < 5 or left.size + right.size == below.size + above.size:
            return noise
        below, above = left, right


def _tone_lines(levels: Floats, line: int, noise: float) -> tuple[int, int]:
    least = max(noise + _ABOVE_NOISE, levels[line] - 10)
    first = last = line
    while first > 1 and levels[first - 1] > least:
        first -= 1
    while last < levels.size - 2 and levels[last + 1] > least:
        last += 1
    return first, last


def _tone_level(levels: Floats, lines: frozenset[int]) -> float:
    return float(energy_sum(levels[sorted(lines)])) - (_WINDOW if len(lines) > 1 else 0.0)


def _is_distinct(frequencies: Floats, levels: Floats, line: int, first: int, last: int) -> bool:
    """Tell a tone from a band of noise: it is narrow, with edges of 24 dB an octave or more."""
    frequency = frequencies[line]
    edges = [first - 1, last + 1]
    steepness = (levels[line] - levels[edges]) / np.abs(frequencies[edges] - frequency)
    narrow = frequencies[last + 1] - frequencies[first] <= 26 * (1 + 0.001 * frequency)
    return bool(narrow and (steepness * frequency / sqrt(2) >= 24).all())


def _combined(tones: Sequence[AudibleTone], levels: Floats, spacing: float) -> list[AudibleTone]:
    """Add the tones that share a critical band, and rate them at the most audible one."""
    rated, taken = [], set()
    for tone in sorted(tones, key=lambda each: -each.audibility):
        if tone in taken:
            continue
        lower, upper = critical_band(tone.frequency)
        group = [each for each in tones if lower <= each.frequency <= upper]
        if _heard_apart(tone, group):
            group = [tone]
        taken.update(group)
        lines = frozenset().union(*(each.lines for each in group))
        level = _tone_level(levels, lines)
        heard = audibility(tone.frequency, level, tone.noise, spacing)
        rated.append(replace(tone, level=level, audibility=heard, lines=lines))
    return sorted(rated, key=lambda each: -each.audibility)


def _heard_apart(tone: AudibleTone, group: Sequence[AudibleTone]) -> bool:
    if len(group) != 2 or max(each.frequency for each in group) >= 1000:
        return False
    least = 21 * 10 ** (1.2 * abs(log10(tone.frequency / 212)) ** 1.8)
    return bool(abs(group[0].frequency - group[1].frequency) > least)


def recurring_tones(spectra: Sequence[Sequence[AudibleTone]]) -> tuple[HeardTone, ...]:
    """Follow tones through many spectra, and return them with the most prominent first.

    A weak tone in a single spectrum of several is taken for chance.
    """
    rows = [
        (index, tone.frequency, tone.level, tone.audibility)
        for index, tones in enumerate(spectra)
        for tone in tones
    ]
    index, frequency, level, heard = np.array(rows).reshape(-1, 4).T
    left = np.ones(index.size, dtype=bool)
    found = []
    for first in np.argsort(-heard):
        if not left[first]:
            continue
        same = left & (np.abs(frequency - frequency[first]) <= max(5, _DRIFT * frequency[first]))
        left &= ~same
        own = tuple(np.unique(index[same]).astype(int).tolist())
        count, mean = len(own), mean_audibility(heard[same])
        if mean >= _CLEARLY or count >= min(len(spectra), 2 + len(spectra) // 100):
            middle = float(np.average(frequency[same], weights=energy(heard[same])))
            found.append(HeardTone(middle, float(energy_mean(level[same])), mean, count, own))
    return tuple(sorted(found, key=lambda tone: -tone.audibility - 10 * log10(tone.spectra)))
