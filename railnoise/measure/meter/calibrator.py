"""Find a calibrator's steady tone in a recording."""

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from railnoise.core.decibel import decibels
from railnoise.measure.meter.priming import Samples

FRAME = 0.25  # s
_SHORTEST = 4  # frames
_STEADY = 0.1  # dB either side of the tone's level
_PURE = 0.9  # the tone's share of the power above 100 Hz
_RANGE = (100.0, 1400.0)  # Hz; IEC 60942 calibrators sound at 160 to 1250 Hz
_HUM = 22.0  # dB; a calibrator's own two levels are 20 dB apart
_LOBE = 4  # bins either side of a tone that hold its power


@dataclass(frozen=True)
class CalibratorTone:
    """A steady tone: its mean square in dB re a sample of 1, and its length."""

    level: float
    frequency: float
    seconds: float
    clipped: bool


def steady_tones(frames: Iterable[Samples], rate: int, limit: float) -> list[CalibratorTone]:
    """Return the steady pure tones in consecutive frames of `FRAME` seconds, the longest first.

    Only a tone's own frequency counts, so wind and handling noise do not enter its level. A
    calibrator is loud at the microphone, so tones far below the loudest are hum, and left out.
    """
    measured = np.array([_measure(frame, rate) for frame in frames]).reshape(-1, 3)
    levels, frequencies, _ = measured.T
    runs, first = [], 0
    for last in range(levels.size):
        while first <= last and not (
            np.ptp(levels[first : last + 1]) <= 2 * _STEADY
            and np.ptp(frequencies[first : last + 1]) <= 0.01 * frequencies[last]
        ):
            first += 1
        if last + 1 - first >= _SHORTEST:
            runs.append(slice(first, last + 1))
    tones, taken = [], np.zeros(levels.size, bool)
    for run in sorted(runs, key=lambda run: run.start - run.stop):
        if not taken[run].any():
            taken[run] = True
            level, frequency, peak = np.median(measured[run], axis=0).tolist()
            tones.append(
                CalibratorTone(level, frequency, (run.stop - run.start) * FRAME, peak >= limit)
            )
    return [tone for tone in tones if tone.level >= max(each.level for each in tones) - _HUM]


def _measure(frame: Samples, rate: int) -> tuple[float, float, float]:
    """Return the level, frequency and peak of a frame that is one tone; else NaN."""
    window = np.hanning(frame.size)
    power = np.abs(np.fft.rfft((frame - frame.mean()) * window)) ** 2
    power *= 2 / (frame.size * np.sum(window**2))
    hertz = np.fft.rfftfreq(frame.size, 1 / rate)
    power[hertz < _RANGE[0]] = 0.0
    top = int(np.argmax(power))
    lobe = slice(max(0, top - _LOBE), top + _LOBE + 1)
    tone = power[lobe].sum()
    if not (tone > _PURE * power.sum() and hertz[top] <= _RANGE[1]):
        return np.nan, np.nan, np.nan
    return float(decibels(tone)), power[lobe] @ hertz[lobe] / tone, float(np.abs(frame).max())
