"""Simulated instruments: a logging meter, a recorder and a weather station."""

import csv
import gzip
import io
import wave
from datetime import timedelta

import numpy as np
from scipy.signal import lfilter

from scripts.sample.sources import RATE

AUDIO_RATE = 44100
FULL_SCALE = 115.0  # dB peak


def level(mean_square):
    return 10 * np.log10(mean_square)


def detector(envelope, constant):
    """Return the level after an exponential time weighting."""
    keep = np.exp(-1 / (RATE * constant))
    return level(lfilter([1 - keep], [1, -keep], envelope, zi=[keep * envelope[0]])[0])


def meter_rows(a_weighted, c_weighted, step):
    """Return what a meter logs every `step` seconds."""

    def rows(values):
        return values.reshape(-1, step * RATE)

    decay = np.arange(a_weighted.size) / RATE * 10 * np.log10(np.e) / 1.5
    held = np.maximum.accumulate(detector(a_weighted, 0.035) + decay) - decay
    return {
        "LAeq": level(rows(a_weighted).mean(axis=1)),
        "LAFmax": rows(detector(a_weighted, 0.125)).max(axis=1),
        "LAImax": rows(held).max(axis=1),
        "LCeq": level(rows(c_weighted).mean(axis=1)),
    }


def write_log(path, start, step, columns):
    lines = ["Simulated data: not a measurement", ",".join(["Time", *columns])]
    for row, levels in enumerate(zip(*columns.values(), strict=True)):
        stamp = start + timedelta(seconds=row * step)
        lines.append(f"{stamp}," + ",".join(f"{value:.1f}" for value in levels))
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_bytes(gzip.compress("\n".join([*lines, ""]).encode(), mtime=0))


def write_table(path, rows, **dialect):
    text = io.StringIO()
    csv.writer(text, lineterminator="\n", **dialect).writerows(rows)
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_bytes(text.getvalue().encode())


def weighting(frequency, curve):
    """Return the gain of the A or C weighting (IEC 61672-1, Annex E)."""
    square = frequency**2
    gain = 12194**2 * square / ((square + 20.6**2) * (square + 12194**2))
    if curve == "C":
        return gain * 10 ** (0.062 / 20)
    return gain * square / np.sqrt((square + 107.7**2) * (square + 737.9**2)) * 10 ** (2.0 / 20)


def spectrum(frequency, corner, hum):
    """Return the amplitude of pink noise that falls above `corner`, with an engine's hum."""
    pink = 1 / np.sqrt(np.maximum(frequency, 20)) / np.sqrt(1 + (frequency / corner) ** 4)
    return (frequency >= 14) * pink * (1 + hum * np.exp(-0.5 * ((frequency - 34) / 3) ** 2))


def c_over_a(timbre):
    """Return the ratio of C- to A-weighted energy for a timbre."""
    frequency = np.arange(1.0, AUDIO_RATE / 2)
    c, a = (np.sum((spectrum(frequency, *timbre) * weighting(frequency, w)) ** 2) for w in "CA")
    return c / a


def write_clip(path, rng, parts):
    """Write noise whose A-weighted envelope is the sum of the (envelope, timbre) parts."""
    size = parts[0][0].size * AUDIO_RATE // RATE
    frequency = np.fft.rfftfreq(size, 1 / AUDIO_RATE)
    pressure = np.zeros(size)
    for envelope, timbre in parts:
        lines = spectrum(frequency, *timbre) * np.exp(2j * np.pi * rng.random(frequency.size))
        carrier = np.fft.irfft(lines, size) / np.fft.irfft(lines * weighting(frequency, "A")).std()
        pressure += carrier * np.sqrt(np.repeat(envelope, AUDIO_RATE // RATE))
    samples = np.rint(pressure / 10 ** (FULL_SCALE / 20) * 32768)
    if np.abs(samples).max() >= 32767:
        raise ValueError(f"{path.name} would clip")
    path.parent.mkdir(parents=True, exist_ok=True)
    with wave.open(str(path), "wb") as clip:
        clip.setparams((1, 2, AUDIO_RATE, size, "NONE", ""))
        clip.writeframes(samples.astype("<i2").tobytes())


def write_weather(path, rng, start, hours, windy, wet):
    """Write hourly observations in Environment Canada's layout, stamped in standard time."""
    rows = [
        [
            "Station Name",
            "Climate ID",
            "Date/Time (LST)",
            "Temp (°C)",
            "Rel Hum (%)",
            "Precip. Amount (mm)",
            "Wind Dir (10s deg)",
            "Wind Spd (km/h)",
            "Visibility (km)",
            "Weather",
        ]
    ]
    for hour in range(-2, hours + 3):
        summer_time = start + timedelta(hours=hour)
        warmth = np.cos((summer_time.hour - 15) / 24 * 2 * np.pi)
        rain = wet[0] < hour <= wet[1]
        wind = rng.uniform(26, 34) if windy[0] < hour < windy[1] else 8 + 4 * warmth + rng.normal()
        rows.append(
            [
                "SIMULATED STATION",
                "0000000",
                f"{summer_time - timedelta(hours=1):%Y-%m-%d %H:%M}",
                f"{18 + 6 * warmth + rng.normal(0, 0.5):.1f}",
                round(95 if rain else 64 - 16 * warmth + rng.normal(0, 2)),
                f"{rng.uniform(0.6, 3) if rain else 0:.1f}",
                round(25 + 5 * np.sin(hour / 9) + rng.normal(0, 1)),
                round(wind),
                "6.4" if rain else "24.1",
                "Rain" if rain and hour < wet[1] else "NA",
            ]
        )
    write_table(path, rows, quoting=csv.QUOTE_ALL)
