"""Octave and one-third-octave bands (IEC 61260-1) and frequency weightings (IEC 61672-1)."""

from functools import lru_cache

import numpy as np
from numpy.typing import ArrayLike

from railnoise.core.decibel import Floats, energy_sum

_DECADE = (1.0, 1.25, 1.6, 2.0, 2.5, 3.15, 4.0, 5.0, 6.3, 8.0)
# Pole frequencies of the A and C weightings in Hz (IEC 61672-1, Annex E).
POLES = (20.598997, 107.65265, 737.86223, 12194.217)


@lru_cache(256)
def band_number(frequency: float) -> int:
    """Return the number of the third-octave band that holds a frequency; 1 kHz is 30."""
    return round(10 * float(np.log10(frequency)))


def nominal(frequency: float) -> float:
    """Return the nominal centre of the third-octave band that holds a frequency."""
    decade, step = divmod(band_number(frequency), 10)
    return float(round(_DECADE[step] * 10.0**decade, 4))


def exact(frequency: ArrayLike) -> Floats:
    """Return the exact base-ten centres of nominal frequencies."""
    return np.asarray(10 ** (np.round(10 * np.log10(np.asarray(frequency, dtype=float))) / 10))


def label(frequency: float) -> str:
    """Return a band's name in results: "31.5", "1000"."""
    return f"{frequency:g}"


THIRDS = tuple(nominal(10 ** (number / 10)) for number in range(11, 44))  # 12.5 Hz to 20 kHz
OCTAVES = THIRDS[1::3]  # 16 Hz to 16 kHz


def weighting(frequency: ArrayLike, curve: str) -> Floats:
    """Return the A, C or Z weighting's design goal in dB. Use `exact` centres for bands."""
    hertz = np.asarray(frequency, dtype=float)
    if curve == "Z":
        return np.zeros_like(hertz)
    with np.errstate(divide="ignore"):
        return np.asarray(20 * np.log10(_gain(hertz, curve) / _gain(np.array(1000.0), curve)))


def _gain(frequency: Floats, curve: str) -> Floats:
    square = frequency**2
    low, second, third, high = (pole**2 for pole in POLES)
    gain = square / ((square + low) * (square + high))
    return {"C": gain, "A": gain * square / np.sqrt((square + second) * (square + third))}[curve]


def is_octaves(bands: ArrayLike) -> bool:
    """Tell whether a set of band centres is whole octaves rather than thirds."""
    numbers = [band_number(band) for band in np.atleast_1d(np.asarray(bands, dtype=float))]
    return len(numbers) > 1 and all(number % 3 == 0 for number in numbers)


def to_octaves(bands: ArrayLike, levels: ArrayLike) -> tuple[Floats, Floats]:
    """Return octave centres and levels (last axis). An octave needs all three of its thirds."""
    centres, values = np.asarray(bands, dtype=float), np.asarray(levels, dtype=float)
    if is_octaves(centres):
        return centres, values
    column = {band_number(band): index for index, band in enumerate(centres)}
    whole = [n for n in sorted(column) if n % 3 == 0 and n - 1 in column and n + 1 in column]
    thirds = np.array([[column[n - 1], column[n], column[n + 1]] for n in whole], dtype=int)
    summed = energy_sum(values[..., thirds.reshape(-1, 3)], axis=-1)
    return centres[[column[n] for n in whole]], np.asarray(summed)
