"""Impulses in a recording's 10 ms levels.

The Methodology (1.4) describes an impulse by its abrupt onset, its rapid decay and a length under
a second. The figures that turn those words into a test are our own.
"""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from math import nan

import numpy as np
import xarray as xr
from numpy.typing import NDArray

from railnoise.core.decibel import Floats, decibels, energy
from railnoise.core.history import History, starts
from railnoise.core.time import Instant
from railnoise.measure.character.prominence import find_onsets, prominence

THRESHOLD = 8.0  # dB by which an impulse stands above the sound before it
DETECTOR, _FAST = 0.035, 0.125  # s: time constants
STEP = 0.01  # s per row; the lengths below are in rows

_JUMP = 6.0  # dB from the 50 ms before an onset to the 30 ms after it
_JUMP_ON_DECAY = 4.0  # the same, while the impulse before is still ringing
_BEFORE, _RISE, _AFTER = 5, 3, 3
_APART = 18  # onsets closer than this are one impulse
_LONGEST = 100  # an impulse has died away by then
_FALL = 10.0  # dB that it must have fallen
_FALL_CUT_SHORT = 3.0  # the same, when the next impulse or the file's end comes first
_FLAT_TOP = 40  # a sound that stays this long within 3 dB of its maximum is a blast, not a bang
_FLAT_TOP_UNSEEN = 15  # the same, for one that may have begun before the file did
_ABRUPT = 9  # a bang is near its maximum by then
_LEAD_IN = 50  # the sound before an onset is the median of this much
_CONTEXT = 1000  # kept on both sides of a seam between blocks
SILENCE = -20.0  # dB; stands in for digital silence


@dataclass(frozen=True)
class Impulse:
    """One impulse. What its source does not hold is NaN."""

    time: Instant  # its onset in a recording; the start of its loudest row in a log
    LAImax: float
    LZFmax: float
    LZpeak: float
    LCpeak: float
    LApeak: float
    background: float  # the sound before it, or before its run, on the same detector
    overload: bool
    source: str  # "audio" or "log"
    LZImax: float = nan  # dBZi
    prominence: float = nan  # NT ACOU 112
    onset_rate: float = nan  # dB/s
    level_difference: float = nan
    file: str | None = None  # the recording
    offset: float = nan  # s into the recording
    rail: bool | None = None  # within a rail event or marker; None where that was not asked


def audio_impulses(blocks: Iterable[History], threshold: float = THRESHOLD) -> Iterator[Impulse]:
    """Yield the impulses in consecutive blocks of one recording's 10 ms history.

    Each dBAi is the maximum of the 35 ms detector, so a quiet impulse does not inherit the level
    that the Impulse weighting holds from a loud one.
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
        np.fmax(history[name].values, SILENCE).astype(np.float64)
        for name in ("LAeq", "LAI35max", "LAF")
    )
    if short.size <= _APART:
        return
    # Nothing is known of the time before the first row: the quiet that follows stands in for it.
    opening = float(np.percentile(detector[: 3 * _LONGEST], 25))
    onsets = _onsets(short, opening)
    times = starts(history)
    last_onset, run_start, last_background = -2 * _LONGEST, 0, nan
    for onset, following in zip(onsets, [*onsets, short.size][1:], strict=True):
        at_start, in_run = onset <= _BEFORE, onset - last_onset <= _LONGEST
        before = detector[max(onset - _LEAD_IN, 0) : onset]
        background = local = opening if at_start else float(np.median(before))
        if in_run:  # the time between is filled with decay
            background = min(background, last_background)
        end = min(following, onset + _LONGEST)
        # The detector may still be falling from a louder impulse when this one begins.
        rises = np.flatnonzero(np.diff(detector[onset - 1 : onset + _ABRUPT]) > 0)
        turn = onset + int(rises[0]) if in_run and rises.size else onset
        peak = turn + int(detector[turn:end].argmax())
        own, level = slice(onset, end), float(detector[peak])
        run_start = run_start if in_run else onset
        # The meter starts its detectors from a sound that fills the first moments, as if steady.
        is_primed = at_start and short[onset + _AFTER] > short[own].max() - _FALL
        if is_primed or (in_run and not rises.size):
            level = _restarted(history, "LAeq", DETECTOR, own, run_start)
        height = level - background
        if height < threshold or not _dies_away(detector[own], peak - onset, height, at_start):
            continue
        # Unless it clearly stands above what came just before, it may be the beat of two hums.
        is_doubtful = onset < _LEAD_IN or level - local < threshold
        if is_doubtful and detector[onset : onset + _ABRUPT].max() < level - 3:
            continue
        last_onset, last_background = onset, background
        rows = slice(max(onset - 1, 0), end)
        rate, rise = (nan, nan) if at_start else _steepest_onset(fast, onset, peak, end)
        yield (
            onset,
            Impulse(
                time=times[onset],
                LAImax=level,
                LZFmax=(
                    _restarted(history, "LZeq", _FAST, own, run_start)
                    if in_run or at_start
                    else highest(history, "LZFmax", rows)
                ),
                LZpeak=highest(history, "LZpeak", rows),
                LCpeak=highest(history, "LCpeak", rows),
                LApeak=highest(history, "LApeak", rows),
                background=background,
                overload=bool(history.variables["overload"].values[rows].any()),
                source="audio",
                # Rows of 10 ms blunt a click alike in both weightings, so their difference holds.
                LZImax=level
                + _restarted(history, "LZeq", DETECTOR, own, run_start)
                - _restarted(history, "LAeq", DETECTOR, own, run_start),
                prominence=prominence(rate, rise),
                onset_rate=rate,
                level_difference=rise,
            ),
        )


def _dies_away(detector: Floats, peak: int, height: float, at_start: bool) -> bool:
    """Judge the rows from an onset to the next one, or to a second later."""
    fall = _FALL_CUT_SHORT if detector.size < _LONGEST else min(_FALL, 0.7 * height)
    top = np.count_nonzero(detector[peak:] > detector[peak] - 3) + max(peak - _BEFORE, 0)
    is_flat = top > (_FLAT_TOP_UNSEEN if at_start else _FLAT_TOP)
    return bool(detector[peak] - detector[peak:].min() >= fall and not is_flat)


def _restarted(history: History, name: str, constant: float, rows: slice, run_start: int) -> float:
    """Return a detector's maximum had it stood where it did before the run of impulses."""
    levels = history.variables[name].values
    own = energy(np.fmax(levels[rows], SILENCE))
    before = energy(np.fmax(levels[max(run_start - _LEAD_IN, 0) : run_start], SILENCE))
    fading = np.exp(-STEP / constant * np.arange(own.size + 1))
    resting = np.median(before) if before.size > _BEFORE else own.min()
    trace = np.convolve(own, -np.diff(fading))[: own.size] + resting * fading[1:]
    return float(decibels(trace.max()))


def _onsets(short: Floats, opening: float) -> list[int]:
    """Return the rows at which the 10 ms level jumps."""
    lead = _BEFORE + _RISE
    power = energy(np.r_[np.full(lead, opening), short, np.full(_AFTER, SILENCE)])
    means = np.convolve(power, np.ones(_BEFORE) / _BEFORE, "valid")
    # Just before it, on the decay of another; or a little earlier, since a rise takes time.
    before = np.minimum(means[_RISE : _RISE + short.size], means[: short.size])
    after = np.convolve(power[lead:], np.ones(_AFTER) / _AFTER, "valid")[: short.size]
    jumps = decibels(after / before)
    clear = _run_starts(jumps >= _JUMP).tolist()
    onsets: list[int] = []
    floor = np.inf  # the sound before the present run
    for first in sorted({*clear, *_run_starts(jumps >= _JUMP_ON_DECAY).tolist()}):
        since = first - onsets[-1] if onsets else np.inf
        if jumps[first] >= _JUMP:
            floor = min(floor, before[first]) if since <= _LONGEST else before[first]
        elif not (_APART <= since <= _LONGEST and 10 * floor < before[first]):
            continue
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


def _steepest_onset(fast: Floats, onset: int, peak: int, end: int) -> tuple[float, float]:
    """Return the rate and rise of the most prominent onset of LAF that belongs to an impulse."""
    first = max(onset - _APART, 0)
    found = [
        (each.rate, each.rise)
        for each in find_onsets(fast[first:end], STEP)
        if first + each.last >= onset and first + each.first <= peak and each.rate > 0
    ]
    return max(found, key=lambda pair: prominence(*pair), default=(nan, nan))
