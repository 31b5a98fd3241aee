"""Frequency and time weightings, measured by playing signals through the meter."""

import numpy as np
from scipy.signal import bilinear_zpk, lfilter, resample, sosfilt, zpk2sos

from railnoise.measure.meter import sound_levels
from scripts.conformance.check import LEVEL, RATE, alone, noise, sine, within, worst

# IEC 61672-1:2013, Table 3: A and C at the 34 third-octave frequencies from 10 Hz to 20 kHz.
FREQUENCIES = 10 ** (np.arange(10, 44) / 10)
TABLE_3 = {
    "A": "-70.4 -63.4 -56.7 -50.5 -44.7 -39.4 -34.6 -30.2 -26.2 -22.5 -19.1 -16.1 -13.4 -10.9 -8.6 "
    "-6.6 -4.8 -3.2 -1.9 -0.8 0 0.6 1 1.2 1.3 1.2 1 0.5 -0.1 -1.1 -2.5 -4.3 -6.6 -9.3",
    "C": "-14.3 -11.2 -8.5 -6.2 -4.4 -3 -2 -1.3 -0.8 -0.5 -0.3 -0.2 -0.1 0 0 0 0 0 0 0 0 0 -0.1 "
    "-0.2 -0.3 -0.5 -0.8 -1.3 -2 -3 -4.4 -6.2 -8.5 -11.2",
    "Z": "0 " * 34,
}
# Table 4: the burst's length in ms, then its Fast maximum, exposure and Slow maximum.
TABLE_4 = (
    (1000, 0.0, 0.0, -2.0),
    (500, -0.1, -3.0, -4.1),
    (200, -1.0, -7.0, -7.4),
    (100, -2.6, -10.0, -10.2),
    (50, -4.8, -13.0, -13.1),
    (20, -8.3, -17.0, -17.0),
    (10, -11.1, -20.0, -20.0),
    (5, -14.1, -23.0, -23.0),
    (2, -18.0, -27.0, -27.0),
    (1, -21.0, -30.0, None),
    (0.5, -24.0, -33.0, None),
    (0.25, -27.0, -36.0, None),
)
# Table 5: frequency, cycles, the C peak less the steady level, and the class 1 limit.
TABLE_5 = ((31.5, 1, 2.5, 2.0), (500, 1, 3.5, 1.0), (8000, 1, 3.4, 2.0), (500, 0.5, 2.4, 1.0))


def _meter(pressure, rate=RATE, step=1.0):
    return sound_levels(pressure, rate, step=step, bands=False)


def frequency_weightings():
    for rate in (8000, 12_000, 16_000, 24_000, 32_000, 44_100, 48_000, 51_200, 96_000, 192_000):
        used = FREQUENCIES[0.43 * rate >= FREQUENCIES]
        # Half a second and a whole number of cycles, so that the row holds the tone's mean square.
        tones = (sine(hertz, np.ceil(hertz / 2) / hertz, rate) for hertz in used)
        histories = [_meter(tone, rate) for tone in tones]
        for curve, goals in TABLE_3.items():
            gains = [history[f"L{curve}eq"].item() - LEVEL for history in histories]
            subject = f"{curve}, {rate / 1000:g} kHz, 10 Hz to {used[-1] / 1000:.3g} kHz"
            yield worst(subject, np.array(goals.split(), float)[: used.size], gains, 0.1)


def tonebursts():
    steady = _meter(sine(4000, 1)).LAeq.item()
    for length, fast, exposure, slow in TABLE_4:
        history = _meter(alone(sine(4000, length / 1000)), step=10)
        measured = history.LAeq.item() + 10 * np.log10(history.duration.item())
        # Well inside class 1, which allows 0.5 dB for long bursts and up to 3 dB for short ones.
        tolerance = 0.1 if length >= 2 else 0.3
        yield within(f"{length:g} ms, LAFmax", fast, history.LAFmax.item() - steady, tolerance)
        yield within(f"{length:g} ms, LAE", exposure, measured - steady, tolerance)
        if slow is not None:
            yield within(f"{length:g} ms, LASmax", slow, history.LASmax.item() - steady, tolerance)


def peaks():
    for frequency, cycles, expected, limit in TABLE_5:
        steady = _meter(sine(frequency, 2), step=2).LCeq.item()
        for sign in (1, -1) if cycles < 1 else (1,):
            peak = _meter(alone(sign * sine(frequency, cycles / frequency)), step=10).LCpeak.item()
            part = {1: "positive half", -1: "negative half"}[sign] if cycles < 1 else "one"
            yield within(f"{frequency:g} Hz, {part} cycle", expected, peak - steady, limit)


def decay_rates():
    history = _meter(np.r_[sine(4000, 2), sine(4000, 2, level=0)], step=0.1)
    for name, expected in (("LAFmax", 34.7), ("LASmax", 4.3), ("LAImax", 2.9)):
        fall = history[name].values[22] - history[name].values[32]
        yield within(f"{name[:3]}, dB/s", expected, fall, 0.1)


def impulse_weighting():
    steady = _meter(sine(4000, 1))
    level = steady.LAFmax.item()
    yield within("Steady 4 kHz, LAImax less LAFmax", 0, steady.LAImax.item() - level, 0.05)
    for length, expected in ((20, -3.6), (5, -8.8), (2, -12.6)):
        history = _meter(alone(sine(4000, length / 1000)), step=10)
        yield within(f"One burst of {length} ms", expected, history.LAImax.item() - level, 0.1)
    for repeats, expected in ((100, -2.7), (20, -7.6), (2, -8.8)):
        gate = np.arange(2 * RATE) % (RATE // repeats) < RATE // 200
        highest = _meter(sine(4000, 2) * gate).LAImax.values[1]
        yield within(f"Bursts of 5 ms, {repeats} a second", expected, highest - level, 0.1)


def detectors_on_noise():
    """Compare with the definitions, run by SciPy at eight times the rate."""
    rate, seconds = 8 * RATE, 3
    envelope = np.interp(np.arange(seconds * RATE) / RATE, [0, 1.2, 1.21, 1.3], [0, 0, 1, 0.03])
    pressure = lfilter([0.25, 0.5, 0.25], 1, noise(seconds)) * envelope
    poles = -2 * np.pi * np.array([20.598997, 20.598997, 107.65265, 737.86223, *[12194.217] * 2])
    network = zpk2sos(*bilinear_zpk([0] * 4, poles, poles[-1] ** 2 * 10 ** (2 / 20), rate))
    squares = (sosfilt(network, resample(pressure, seconds * rate)) / 20e-6) ** 2
    history = _meter(pressure)
    for name, constant in (("LAFmax", 0.125), ("LASmax", 1.0), ("LAImax", 0.035)):
        keep = np.exp(-1 / (rate * constant))
        level = 10 * np.log10(np.maximum(lfilter([1 - keep], [1, -keep], squares), 1e-30))
        if name == "LAImax":
            fallen = 10 * np.log10(np.e) * np.arange(level.size) / (1.5 * rate)
            level = np.maximum.accumulate(level + fallen) - fallen
        expected = level.reshape(seconds, -1).max(axis=1)
        yield worst(f"{name}, each second", expected[1:], history[name].values[1:], 0.05)


def start_up():
    for frequency in (31.5, 1000):
        history = _meter(sine(frequency, 4, phase=1.0) + 0.5)
        for name in ("LAFmin", "LAFmax", "LASmin", "LASmax", "LAImax", "LZFmax", "LCpeak"):
            first, last = history[name].values[[0, -1]]
            yield within(f"{frequency:g} Hz, first {name} against the fourth", last, first, 0.1)
    plain, offset = (sound_levels(noise(2, level=40) + dc, RATE) for dc in (0, 1))
    yield worst("LZeq of 40 dB noise with 1 Pa of DC", plain.LZeq.values, offset.LZeq.values, 0.01)
    bands = (each.LZeq_band.values for each in (plain, offset))
    yield worst("Its bands", *bands, 0.01)


def linearity():
    for level in (-20, 20, 60, 100, 140, 180):
        computed = _meter(sine(1000, 1, level=level)).LAeq.item()
        yield within(f"1 kHz at {level} dB", level, computed, 0.01)
