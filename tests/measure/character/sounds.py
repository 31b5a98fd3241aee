"""Simulated sounds in pascals, and a plain reference meter that shares no code with railnoise."""

import numpy as np
import soundfile
from scipy.signal import freqs_zpk, lfilter

RATE = 16_000
FULL_SCALE = 130.0


def pascals(level):
    return 20e-6 * 10 ** (level / 20)


def a_weighted(pressure, rate=RATE):
    """Apply the analogue A weighting of IEC 61672-1, Annex E."""
    poles = -2 * np.pi * np.array([20.6, 20.6, 107.7, 737.9, 12194, 12194])
    hertz = np.r_[np.fft.rfftfreq(pressure.size, 1 / rate), 1000]
    gain = freqs_zpk([0] * 4, poles, 1, 2 * np.pi * hertz)[1]
    return np.fft.irfft(np.fft.rfft(pressure) * gain[:-1] / abs(gain[-1]), pressure.size)


def noise(level, seconds, seed=0, rate=RATE, corner=4000):
    """Pink noise from 20 Hz that falls above `corner`, at an A-weighted level."""
    size = round(seconds * rate)
    hertz = np.fft.rfftfreq(size, 1 / rate)
    shape = (hertz >= 20) / np.sqrt(np.maximum(hertz, 20) * (1 + (hertz / corner) ** 4))
    white = np.fft.rfft(np.random.default_rng(seed).normal(size=size))
    pressure = np.fft.irfft(white * shape, size)
    return pressure * pascals(level) / a_weighted(pressure, rate).std()


def clock(pressure, rate=RATE):
    return np.arange(pressure.size) / rate


def tone(level, frequency, seconds, rate=RATE):
    times = np.arange(round(seconds * rate)) / rate
    return np.sqrt(2) * pascals(level) * np.sin(2 * np.pi * frequency * times)


def with_bangs(pressure, bangs, decay=0.03, rate=RATE, corner=4000):
    """Add bursts of noise, each (second, level at its start), whose amplitude decays."""
    pressure = pressure.copy()
    for seed, (at, level) in enumerate(bangs):
        burst = noise(level, 2, 100 + seed, rate, corner)
        burst *= np.exp(-clock(burst, rate) / decay)
        part = pressure[round(at * rate) :][: burst.size]
        part += burst[: part.size]
    return pressure


def horn(level, blasts, seconds, rate=RATE, ramp=0.03):
    """A three-note horn that sounds during each (start, length)."""
    chord = sum(
        tone(-6 * harmonic, note * (harmonic + 1), seconds, rate)
        for note in (311, 370, 494)
        for harmonic in range(4)
    )
    times = clock(chord, rate)
    gate = sum(
        np.clip(np.minimum(times - at, at + long - times) / ramp, 0, 1) for at, long in blasts
    )
    return chord * gate * pascals(level) / a_weighted(chord, rate).std()


def swell(level, width, seconds, seed=5, rate=RATE):
    """A passing point source, loudest half-way through."""
    pressure = noise(level, seconds, seed, rate)
    return pressure / np.sqrt(1 + (2 * (clock(pressure, rate) - seconds / 2) / width) ** 2)


def fluctuating(level, spread, pace, seconds, seed=7, rate=RATE):
    """Noise whose level wanders by `spread` dB (s.d.) every `pace` seconds."""
    pressure = noise(level, seconds, seed, rate)
    knots = np.random.default_rng(seed).normal(0, spread, int(seconds / pace) + 2)
    return pressure * 10 ** (np.interp(clock(pressure, rate) / pace, range(knots.size), knots) / 20)


def detector(squares, constant, rate=RATE):
    """Return the exponential mean square, started from the quiet part of the signal."""
    keep = np.exp(-1 / (rate * constant))
    return lfilter([1 - keep], [1, -keep], squares, zi=[2 * np.median(squares[: 2 * rate])])[0]


def level(mean_square):
    return 10 * np.log10(mean_square / 20e-6**2)


def dbai(pressure, times, rate=RATE):
    """Return the 35 ms detector's maximum in the 0.2 s after each time."""
    trace = level(detector(a_weighted(pressure, rate) ** 2, 0.035, rate))
    return [trace[round((at + 0.005) * rate) :][: rate // 5].max() for at in times]


def log_rows(pressure, step, rate=RATE):
    """Return what a meter would log, to a tenth of a decibel."""
    squares = a_weighted(pressure, rate) ** 2
    fall = 10 * np.log10(np.e) / 1.5 * clock(squares, rate)
    held = np.maximum.accumulate(level(detector(squares, 0.035, rate)) + fall) - fall

    def rows(values):
        size = round(step * rate)
        return values[: values.size // size * size].reshape(-1, size)

    columns = {
        "LAeq": level(rows(squares).mean(axis=1)),
        "LAFmax": level(rows(detector(squares, 0.125, rate)).max(axis=1)),
        "LAImax": rows(held).max(axis=1),
        "LZFmax": level(rows(detector(pressure**2, 0.125, rate)).max(axis=1)),
    }
    return {name: values.round(1) for name, values in columns.items()}


def write_wav(path, pressure, rate=RATE):
    soundfile.write(path, pressure / pascals(FULL_SCALE), rate, "PCM_24")
    return path


def write_log(path, columns, step=1.0, start="2026-06-01T12:00:00"):
    size = len(next(iter(columns.values())))
    times = np.datetime64(start, "ms") + np.arange(size) * np.timedelta64(round(step * 1000), "ms")
    lines = [",".join(["Time", *columns])]
    for time, *values in zip(times, *columns.values(), strict=True):
        lines.append(",".join([str(time).replace("T", " "), *(f"{v:.2f}" for v in values)]))
    path.write_text("\n".join(lines) + "\n", encoding="utf-8")
    return path
