"""Checks on levels: that they can be sound at all, and that the file agrees with itself."""

import math
from collections.abc import Collection, Iterator, Mapping
from typing import Any

import numpy as np
from numpy.typing import NDArray

from railnoise.core.bands import exact, nominal, weighting
from railnoise.core.binning import exposure
from railnoise.core.decibel import Floats, decibels, energy, energy_mean, mean_level
from railnoise.core.history import BANDS, History, durations, extent
from railnoise.core.text import say

LOWEST, HIGHEST = 0.0, 180.0  # dB, of a broadband level
LOWEST_BAND = -98.0  # an A-weighted band can be far below zero; -99 and -99.9 are codes
USUAL = (10.0, 150.0)  # where the median of a calibrated log lies
SUMMARY_TOLERANCE = 0.3  # dB; both figures are rounded, and the last row may be short
BAND_TOLERANCE = 1.5
_DETECTOR_LAG = 1.0  # dB, our allowance for a Fast or Slow level that trails the sound
_CHUNK = 200_000


def screened(values: Any, lowest: float = LOWEST) -> tuple[NDArray[np.float32], NDArray[np.intp]]:
    """Return levels with NaN for codes and impossible values, and the rows that held them."""
    levels: NDArray[np.float32] = np.asarray(values, dtype=np.float32)
    if not levels.size or (levels.min() > lowest and levels.max() < HIGHEST):
        return levels, np.empty(0, np.intp)
    wrong = (levels <= lowest) | (levels >= HIGHEST)
    rows = np.flatnonzero(wrong)
    return np.where(wrong, np.float32(np.nan), levels) if rows.size else levels, rows


def implausible(values: Any) -> float | None:
    """Return the median of a column if it is not that of calibrated sound levels."""
    sample = np.asarray(values, dtype=float)[:: 1 + len(values) // 50_000]
    sample = sample[
        (sample > LOWEST_BAND) & (sample != 0) & ~np.isin(sample, (-1, 999, 999.9, 9999))
    ]
    if not sample.size:
        return None
    median = float(np.median(sample))
    return None if USUAL[0] <= median <= USUAL[1] else median


def is_running(levels: NDArray[Any]) -> bool:
    """Tell whether levels behave as the mean since the start, whose exposure can only grow."""
    first = levels[:_CHUNK].astype(float)
    if first.size < 100 or np.ptp(first[:30]) < 0.3 or (np.diff(first) < 0).sum() < 3:
        return False
    exposures = first + decibels(np.arange(1, first.size + 1))
    is_settling = np.abs(np.diff(first[:30])).mean() > 3 * np.abs(np.diff(first[30:])).mean()
    return bool(is_settling and (np.maximum.accumulate(exposures) - exposures).max() < 0.15)


def band_total(centres: Any, levels: NDArray[Any], curve: str) -> Floats:
    """Return each row's weighted sum of unweighted bands; NaN where a band that matters is not."""
    gains = energy(weighting(exact(centres), curve))
    needed = (np.asarray(centres) >= 100) & (np.asarray(centres) <= 4000)
    total = np.empty(len(levels))
    for at in range(0, len(levels), _CHUNK):
        energies = energy(levels[at : at + _CHUNK])
        missing = np.isnan(energies)
        energies[missing] = 0.0
        total[at : at + _CHUNK] = np.where(missing[:, needed].any(axis=1), np.nan, energies @ gains)
    return decibels(total)


def is_whole_spectrum(centres: Any) -> bool:
    """Tell whether bands run unbroken over the range that sets an A-weighted level."""
    return bool(min(centres) <= 63 and max(centres) >= 8000 and not skipped_bands(centres))


def skipped_bands(centres: Any) -> list[float]:
    """Return the bands that a rising run of octaves or thirds leaves out."""
    numbers = np.round(10 * np.log10(centres)).astype(int)
    every = range(numbers[0], numbers[-1], 1 if (np.diff(numbers) % 3).any() else 3)
    return [nominal(10 ** (each / 10)) for each in every if each not in numbers]


def doubts(levels: Mapping[str, NDArray[Any]], centres: list[float], file: str) -> Iterator[str]:
    """Warn of columns that cannot be what their headers say, or that seem to be lost."""
    if "LAeq" in levels and is_running(levels["LAeq"]):
        yield say(
            "{file}: LAeq behaves like a running level since the start, not like each row's "
            "own. If so, these results are wrong: export the level of each interval.",
            file=file,
        )
    for high, low, margin in _ordered(levels):
        if np.mean(levels[high][:1000] < levels[low][:1000] - margin) > 0.5:
            yield say(
                "{file}: {highest} is below {lowest} in most rows, so their headers may be "
                "swapped. They were read as they are labelled.",
                file=file,
                highest=high,
                lowest=low,
            )
            break
    if len(centres) > 3 and (skipped := skipped_bands(centres)):
        yield say(
            "{file}: the spectrum has no levels at {bands} Hz. If the file has those columns, "
            "check their headers.",
            file=file,
            bands=", ".join(f"{band:g}" for band in skipped),
        )


def _ordered(names: Collection[str]) -> list[tuple[str, str, float]]:
    """Return pairs of levels of which the first cannot be the lower, by more than some decibels."""
    pairs = [(name, name.replace("max", "min"), 0.0) for name in names if name.endswith("max")]
    pairs += [("L10", "L90", 0.0), ("LAeq", "L90", _DETECTOR_LAG)]
    pairs += [(name, f"{name[:2]}eq", _DETECTOR_LAG) for name in names if name.endswith("max")]
    pairs += [(f"{name[:2]}eq", name, _DETECTOR_LAG) for name in names if name.endswith("min")]
    return [pair for pair in pairs if pair[0] in names and pair[1] in names]


def band_excess(centres: Any, levels: NDArray[Any], broadband: Any, lengths: Any) -> float:
    """Return by how much the A-weighted sum of unweighted bands exceeds LAeq, over both."""
    rows = slice(None, None, 1 + len(levels) // _CHUNK)
    total, own = band_total(centres, levels[rows], "A"), np.asarray(broadband)[rows]
    both = np.isfinite(total) & np.isfinite(own)
    weights = np.asarray(lengths)[rows][both]
    return float(energy_mean(total[both], weights) - energy_mean(own[both], weights))


def band_warnings(history: History, file: str) -> Iterator[str]:
    """Warn if the bands do not add up to the LAeq beside them."""
    if BANDS not in history or "LAeq" not in history:
        return
    centres = history["band"].values
    excess = band_excess(centres, history[BANDS].values, history["LAeq"].values, durations(history))
    if excess > BAND_TOLERANCE or (excess < -BAND_TOLERANCE and is_whole_spectrum(centres)):
        yield say(
            "{file}: the A-weighted sum of the bands differs from LAeq by {excess:+.1f} dB. One of "
            "them is mislabelled or on another scale.",
            file=file,
            excess=excess,
        )


def summary_warnings(history: History, stated: Mapping[str, float], file: str) -> Iterator[str]:
    """Warn where the rows do not give the levels of the meter's own summary."""
    whole = extent(history)
    for name, level in stated.items():
        if name not in history or not name.endswith(("eq", "max")):
            continue
        if name.endswith("eq"):
            edges = np.array([whole.start, whole.end])
            found = float(mean_level(*exposure(history, edges, name))[0])
        else:
            found = float(np.fmax.reduce(history[name].values))
        if not math.isnan(found) and abs(found - level) > SUMMARY_TOLERANCE:
            yield say(
                "{file}: the rows give {name} {found:.1f} dB, but the meter's summary says "
                "{level:.1f} dB. The rows were used; they may be only part of the measurement.",
                file=file,
                name=name,
                found=found,
                level=level,
            )
