"""The band filters against the class 1 mask of IEC 61260-1:2014."""

import numpy as np
from scipy.signal import sosfreqz

from railnoise.measure.meter import sound_levels
from railnoise.measure.meter.filters import design_banks
from scripts.conformance.check import LEVEL, RATE, Check, sine, worst

RATES = (8000, 11_025, 12_000, 16_000, 22_050, 24_000, 32_000, 44_100, 48_000, 51_200)
RATES += (88_200, 96_000, 176_400, 192_000, 250_000, 384_000)
# The mask of an octave filter: attenuation in dB at powers of G from the middle of the band.
G = 10**0.3
PASS_BAND = ((0, 0.4), (1 / 8, 0.5), (1 / 4, 0.7), (3 / 8, 1.4), (1 / 2, 5.3))  # at most
STOP_BAND = ((1 / 2, 1.2), (1, 16.6), (2, 40.5), (3, 60), (4, 70))  # at least
LEAST = -0.4  # in the pass band


def _third(power):
    """Move a breakpoint of the octave mask to that of a third-octave filter."""
    return 1 + (G ** (1 / 6) - 1) * (G**power - 1) / (G**0.5 - 1)


def _limit(mask, distance):
    powers, limits = np.transpose(mask)
    return np.interp(distance, np.log10(_third(powers)), limits)


def attenuation(rate, band, frequencies):
    """Return a band's attenuation of tones, through every decimation before it, aliases and all."""
    gain = 1.0
    for bank in design_banks(rate, True):
        lane = bank.first_band + bank.bands.index(band) if band in bank.bands else 0
        gain = gain * np.abs(sosfreqz(bank.sections[lane], frequencies, fs=rate)[1])
        if lane:
            return -20 * np.log10(np.maximum(gain, 1e-15))
        rate /= bank.decimation
    raise LookupError(band)


def _margin(rate, band):
    """Return the least distance in dB between a band's response and the mask."""
    centre = 10 ** (round(10 * np.log10(band)) / 10)
    corners = _third(np.array([power for power, _ in (*PASS_BAND, *STOP_BAND)]))
    ratios = np.r_[np.geomspace(1, 8, 200), corners, corners * 1.0001]
    tones = np.r_[centre * ratios, centre / ratios]
    own = rate  # becomes the rate at which the band is filtered; its multiples fold onto the band
    for bank in design_banks(rate, True):
        if band in bank.bands:
            break
        own /= bank.decimation
    images = np.arange(own, rate / 2 + own, own)[:, None] + centre * np.array([-1.1, -1, 1, 1.1])
    tones = np.r_[tones, images.ravel(), np.geomspace(1, rate / 2, 100)]
    tones = tones[tones < rate / 2]
    loss, distance = attenuation(rate, band, tones), np.abs(np.log10(tones / centre))
    passing = np.minimum(_limit(PASS_BAND, distance) - loss, loss - LEAST)
    return np.where(distance <= 0.05 + 1e-9, passing, loss - _limit(STOP_BAND, distance)).min()


def mask():
    for rate in RATES:
        bands = [band for bank in design_banks(rate, True) for band in bank.bands]
        subject = f"{rate / 1000:g} kHz, {min(bands):g} Hz to {max(bands) / 1000:g} kHz"
        yield Check(subject, 0.0, min(_margin(rate, band) for band in bands), 0.0, np.inf)


def tones_in_bands():
    """The mask is checked on the filters' coefficients; these show that the meter runs them."""
    for frequency in (12.5, 14, 63, 355, 1000, 2700, 5000, 11_000, 20_000):
        history = sound_levels(sine(frequency, 4), RATE, step=2)
        levels = history.LZeq_band.values[1] - LEVEL
        tone = np.array([frequency], float)
        designed = np.array([-attenuation(RATE, band, tone)[0] for band in history.band.values])
        heard = (designed > -80) | (levels > -80)
        yield worst(f"{frequency:g} Hz, bands above -80 dB", designed[heard], levels[heard], 0.05)
    for number in (11, 20, 30, 43):
        centre = 10 ** (number / 10)
        history = sound_levels(sine(centre, round(2 * centre) / centre), RATE, step=10)
        level = history.LZeq_band.values[0, number - 11]
        yield worst(f"{centre:.5g} Hz in its own band", LEVEL, level, 0.05)
