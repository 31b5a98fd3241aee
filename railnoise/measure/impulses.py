"""Impulses in a recording's 10 ms levels.

The Methodology (1.4) describes an impulse by its abrupt onset, its rapid decay and a length under
a second. The figures that turn those words into a test are our own.
"""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from math import nan

import numpy as np
import xarray as xr
from numpy.typing import NDArray

from railnoise.core.decibel import Floats, decibels, energy
from railnoise.core.history import History, starts
from railnoise.core.plain import HIDDEN
from railnoise.core.time import Instant
from railnoise.measure.prominence import find_onsets, prominence

THRESHOLD = 8.0  # dB by which an impulse stands above the sound before it
STEP = 0.01  # s per row; the lengths below are in rows

_JUMP = 6.0  # dB from the 50 ms before an onset to the 30 ms after it
_BEFORE, _RISE, _AFTER = 5, 3, 3
_APART = 18  # onsets closer than this are one impulse
_LONGEST = 100  # an impulse has died away by then
_FALL = 10.0  # dB that it must have fallen
_FALL_CUT_SHORT = 3.0  # the same, when the next impulse or the file's end comes first
_LEAD_IN = 50  # the sound before an onset is the median of this much
_CONTEXT = 1000  # kept on both sides of a seam between blocks
_SILENCE = -20.0  # dB; stands in for digital silence


@dataclass(frozen=True)
class Impulse:
    """One impulse. What its source does not hold is NaN."""

    time: Instant  # of the maximum in a recording; the start of the row in a log
    LAImax: float
    LZFmax: float
    LZpeak: float
    LCpeak: float
    LApeak: float
    background: float  # the sound before it, or before its run, on the same detector
    overload: bool
    source: str  # "audio" or "log"
    prominence: float = nan  # NT ACOU 112
    onset_rate: float = nan  # dB/s
    level_difference: float = nan
    # It was under way when the file began, so it may be the tail of one in the file before.
    at_start: bool = field(default=False, metadata=HIDDEN)


def audio_impulses(blocks: Iterable[History], threshold: float = THRESHOLD) -> Iterator[Impulse]:
    """Yield the impulses in consecutive blocks of one recording's 10 ms history.

    Blocks need `LAeq`, `LAF` and `LAI35max`. Each dBAi is the maximum of the 35 ms detector, so a
    quiet impulse does not inherit the level that the Impulse weighting holds from a loud one.
    """
    held: History | None = None
    done = 0  # rows of `held` whose impulses have been given
    for block in blocks:
        held = block if held is None else xr.concat([held, block], "time")
        settled = held.sizes["time"] - _CONTEXT
        if settled > done + _CONTEXT:
            yield from (each for row, each in _search(held, threshold) if done <= row < settled)
            held, done = held.isel(time=slice(settled - _CONTEXT, None)), _CONTEXT
    if held is not None:
        yield from (each for row, each in _search(held, threshold) if row >= done)


def highest(history: History, name: str, rows: slice) -> float:
    """Return the highest value of a level in some rows; NaN if the history does not hold it."""
    if name not in history.variables:
        return nan
    return float(np.fmax.reduce(history.variables[name].values[rows], initial=nan))


def _search(history: History, threshold: float) -> Iterator[tuple[int, Impulse]]:
    """Yield each impulse with the row of its onset."""
    short, detector, fast = (
        np.fmax(history[name].values, _SILENCE).astype(np.float64)
        for name in ("LAeq", "LAI35max", "LAF")
    )
    if short.size <= _APART:
        return
    # Nothing is known of the time before the first row: the quiet that follows stands in for it.
    opening = float(np.percentile(detector[: 3 * _LONGEST], 10))
    onsets = _onsets(short, opening)
    times = starts(history)
    last_onset, last_background = -2 * _LONGEST, nan
    for onset, following in zip(onsets, [*onsets, short.size][1:], strict=True):
        before = detector[max(onset - _LEAD_IN, 0) : onset]
        background = float(np.median(before)) if onset > _BEFORE else opening
        if onset - last_onset <= _LONGEST:  # in a run, the time between is filled with decay
            background = min(background, last_background)
        end = min(following, onset + _LONGEST)
        peak = onset + int(detector[onset:end].argmax())
        height = detector[peak] - background
        fall = _FALL_CUT_SHORT if end < onset + _LONGEST else min(_FALL, 0.7 * height)
        if height < threshold or detector[peak] - detector[peak:end].min() < fall:
            continue
        last_onset, last_background = onset, background
        rows = slice(max(onset - 1, 0), end)
        # Fast is still falling from a louder impulse unless it has turned upwards for this one.
        own = slice(_turn(history, rows), end)
        rate, rise = _steepest_onset(fast, onset, peak, end)
        yield (
            onset,
            Impulse(
                time=times[peak],
                LAImax=float(detector[peak]),
                LZFmax=highest(history, "LZFmax", own),
                LZpeak=highest(history, "LZpeak", rows),
                LCpeak=highest(history, "LCpeak", rows),
                LApeak=highest(history, "LApeak", rows),
                background=background,
                overload=bool(history.variables["overload"].values[rows].any()),
                source="audio",
                prominence=prominence(rate, rise),
                onset_rate=rate,
                level_difference=rise,
                at_start=onset <= _BEFORE,
            ),
        )


def _onsets(short: Floats, opening: float) -> list[int]:
    """Return the rows at which the 10 ms level jumps."""
    lead = _BEFORE + _RISE
    power = energy(np.r_[np.full(lead, opening), short, np.full(_AFTER, _SILENCE)])
    before = np.convolve(power, np.ones(_BEFORE) / _BEFORE, "valid")[: short.size]
    after = np.convolve(power[lead:], np.ones(_AFTER) / _AFTER, "valid")[: short.size]
    jumped = decibels(after / before) >= _JUMP
    onsets: list[int] = []
    for first in _run_starts(jumped).tolist():
        # `after` looks ahead, so the sound itself begins at one of the rows that it spans.
        ahead = power[lead + first : lead + first + _AFTER]
        onset = first + int(np.argmax(ahead >= after[first] * (1 - 1e-9)))
        if not onsets or onset - onsets[-1] >= _APART:
            onsets.append(onset)
        elif after[first] > 10 * power[lead + onsets[-1] : lead + onset - _RISE].max(initial=0):
            onsets[-1] = onset  # a faint click just ahead must not stand for the bang
    return onsets


def _run_starts(chosen: NDArray[np.bool_]) -> NDArray[np.intp]:
    return np.flatnonzero(chosen & ~np.r_[False, chosen[:-1]])


def _turn(history: History, rows: slice) -> int:
    """Return the first row at which LZFmax rises, or the end of the rows if it never does."""
    if "LZFmax" not in history.variables or rows.start == 0:
        return int(rows.start)
    rises = np.flatnonzero(np.diff(history.variables["LZFmax"].values[rows][:_APART]) > 0)
    return int(rows.start + 1 + rises[0] if rises.size else rows.stop)


def _steepest_onset(fast: Floats, onset: int, peak: int, end: int) -> tuple[float, float]:
    """Return the rate and rise of the most prominent onset of LAF that belongs to an impulse."""
    if onset <= _BEFORE:  # the rise was not recorded
        return nan, nan
    first = max(onset - _APART, 0)
    found = [
        (each.rate, each.rise)
        for each in find_onsets(fast[first:end], STEP)
        if first + each.last >= onset and first + each.first <= peak and each.rate > 0
    ]
    return max(found, key=lambda pair: prominence(*pair), default=(nan, nan))
