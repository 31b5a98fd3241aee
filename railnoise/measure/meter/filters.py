"""Design of the weighting, band and decimation filters. Each is four second-order sections.

Sections are rows of (b0, b1, b2, 1, a1, a2), as in `scipy.signal`, which is not imported here
because loading it takes as long as metering an hour of audio.
"""

from dataclasses import dataclass
from functools import cache

import numpy as np

from railnoise.core.bands import POLES, THIRDS, exact, weighting
from railnoise.core.decibel import Floats

LANES = 8  # filters that run side by side in one bank
CURVES = "ACZ"
Z_CORNER = 3.5  # Hz: keeps a DC offset out of Z and costs 0.07 dB at 10 Hz

_PASS = (1.0, 0.0, 0.0, 1.0, 0.0, 0.0)
_EDGE = 10**0.05  # of a third-octave band, over its centre
_HIGHEST_EDGE = 0.48  # of the rate
_KEPT = 0.38  # of the rate after decimation: what the low-pass leaves untouched
_LOWEST_RATE = 1000.0  # Hz; lower rates would add delay and save nothing
# Analogue elliptic low-pass of order 8: 0.01 dB ripple up to 1 rad/s, 82 dB down from 1.6.
_ELLIPTIC_ZEROS = (7.2707217159j, 2.6419761520j, 1.8490520868j, 1.6176253057j)
_ELLIPTIC_POLES = (
    -0.5405204798 + 0.2650967663j,
    -0.3973841422 + 0.7020731853j,
    -0.2197485174 + 0.9597696825j,
    -0.0679637393 + 1.0692959346j,
)


@dataclass(frozen=True)
class Bank:
    """Filters that share an input. Lane 0 feeds the next bank, which keeps 1 in `decimation`."""

    sections: Floats  # (lane, section, coefficient)
    bands: tuple[float, ...]  # nominal centres, falling, in the last lanes in use
    first_band: int  # the lane of the first of them
    decimation: int


def bands_at(rate: float) -> tuple[float, ...]:
    """Return the third-octave bands that lie wholly below half the sampling rate."""
    return tuple(band for band in THIRDS if exact(band) * _EDGE <= _HIGHEST_EDGE * rate)


@cache
def design_banks(rate: float, with_bands: bool) -> tuple[Bank, ...]:
    """Return the chain of banks for a sampling rate. Lanes 1 to 3 of the first are A, C and Z."""
    waiting = list(bands_at(rate))[::-1] if with_bands else []
    filters = [weighting_filter(curve, rate) for curve in CURVES]
    banks: list[Bank] = []
    while filters or waiting:
        first_band = 1 + len(filters)
        bands, waiting = waiting[: LANES - first_band], waiting[LANES - first_band :]
        filters += [band_filter(band, rate) for band in bands]
        decimation = 1
        while waiting and rate / (2 * decimation) >= max(
            _LOWEST_RATE, float(exact(waiting[0])) * _EDGE / _KEPT
        ):
            decimation *= 2
        sections = np.zeros((LANES, 4, 6))
        sections[: 1 + len(filters)] = [_low_pass(decimation), *filters]
        banks.append(Bank(sections, tuple(bands), first_band, decimation))
        filters, rate = [], rate / decimation
    return tuple(banks)


def response(sections: Floats, cycles: Floats | float) -> Floats:
    """Return a filter's gain at frequencies given as shares of the sampling rate."""
    delays = np.exp(-2j * np.pi * np.multiply.outer(cycles, np.arange(3)))
    gains = (delays @ sections[:, :3].T) / (delays @ sections[:, 3:].T)
    return np.asarray(np.abs(gains.prod(axis=-1)))


def weighting_filter(curve: str, rate: float) -> Floats:
    """Return the A, C or Z weighting (IEC 61672-1, Annex E).

    The bilinear transform would be 6 dB low at 16 kHz. So the poles are placed where the analogue
    ones fall, exp(sT), and four spare zeros are fitted to what remains of the design goal.
    """
    if curve == "Z":
        pole = _bilinear(np.tan(np.pi * Z_CORNER / rate) * np.exp(0.75j * np.pi))
        return _scaled(np.array([[1, -2, 1, *_pair(pole)], *[_PASS] * 3]), 0.25, 1.0)
    low, second, third, high = np.exp(-2 * np.pi * np.array(POLES) / rate)
    middle = (1, -2, 1, *np.poly([second, third])) if curve == "A" else _PASS
    top = (1, 0, 0, *np.poly([high, high]))
    sections = np.array([(1, -2, 1, *np.poly([low, low])), middle, top, _PASS])
    cycles = np.linspace(0.002, 0.5, 250)
    wanted = 10 ** (weighting(cycles * rate, curve) / 10) / response(sections, cycles) ** 2
    # A digital response must level off at half the rate, so the last stretch counts for little.
    weights = np.where(cycles <= 0.43, 1.0, 0.03)
    cosines = np.cos(2 * np.pi * np.outer(cycles, np.arange(5)))
    terms = np.linalg.lstsq(cosines * (weights / wanted)[:, None], weights)[0]
    zeros = np.roots(np.r_[terms[:0:-1], 2 * terms[0], terms[1:]])
    zeros = zeros[np.abs(zeros) < 1]  # minimum phase, like the analogue network
    zeros = zeros[np.argsort(np.abs(zeros.imag))]
    sections[2, :3], sections[3, :3] = np.poly(zeros[:2]).real, np.poly(zeros[2:]).real
    return _scaled(sections, 1000 / rate, 1.0)


def band_filter(band: float, rate: float) -> Floats:
    """Return a third-octave Butterworth band-pass of order four; order three misses class 1."""
    lower, upper = np.tan(np.pi * exact(band) * np.array([1 / _EDGE, _EDGE]) / rate)
    half = np.exp(1j * np.pi * np.array([5, 7]) / 8) * (upper - lower) / 2
    root = np.sqrt(half**2 - lower * upper)
    poles = [_bilinear(pole) for pole in (*(half + root), *(half - root))]
    centre = float(np.arctan(np.sqrt(lower * upper)) / np.pi)
    return _scaled(np.array([[1, 0, -1, *_pair(pole)] for pole in poles]), centre, 1.0)


def _low_pass(decimation: int) -> Floats:
    if decimation == 1:
        return np.array([_PASS] * 4)
    corner = np.tan(np.pi * _KEPT / decimation)
    sections = [
        [*_pair(_bilinear(zero * corner)), *_pair(_bilinear(pole * corner))]
        for zero, pole in zip(_ELLIPTIC_ZEROS, _ELLIPTIC_POLES, strict=True)
    ]
    return _scaled(np.array(sections), 0.0, 10 ** (-0.005 / 20))  # the ripple straddles 0 dB


def _bilinear(root: complex) -> complex:
    return (1 + root) / (1 - root)


def _pair(root: complex) -> tuple[float, float, float]:
    """Return the polynomial of a root and its conjugate."""
    return 1.0, -2 * root.real, abs(root) ** 2


def _scaled(sections: Floats, cycles: float, gain: float) -> Floats:
    sections[0, :3] *= gain / response(sections, cycles)
    return sections
