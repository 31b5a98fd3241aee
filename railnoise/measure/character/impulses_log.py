"""Impulses in a log of LAImax.

The Impulse weighting holds each maximum and lets it fall by 2.9 dB/s. One bang therefore shows in
many rows and hides quieter ones behind it, so a count from a log is a minimum.
"""

from collections.abc import Iterator
from itertools import pairwise
from math import ceil

import numpy as np
from numpy.typing import NDArray
from scipy.ndimage import minimum_filter1d

from railnoise.core.decibel import Floats, decibels, energy_sum
from railnoise.core.history import History, durations, ends, starts
from railnoise.core.time import seconds
from railnoise.measure.character.impulses_audio import (
    DETECTOR,
    SILENCE,
    THRESHOLD,
    Impulse,
    highest,
)

LONGEST_ROW = 2.0  # s; longer rows show no decay, and need LAeq or LAFmax to tell a bang

_DECAY = 2.9  # dB/s
_SLOWEST_DECAY = 2.4  # its tolerance
_ABOVE_HOLD = 1.0  # dB by which a row must pass the held level to be a new sound
_RISE_TIME = 0.2  # s in which the detector reaches its maximum
# LAImax less LAFmax of one sound: near 0 for a swell, at most 10 lg(125 / 35) = 5.5 dB for a click.
_IMPULSE_OVER_FAST = (2.0, 6.5)
_SWELL_OVER_FAST = 0.8
_OVER_EXPOSURE = 3.5  # dB of LAImax over the SEL: the sound lasted less than half a second
_FLAT_TOP = 0.4  # s near its maximum that make a sound a blast


def searchable_rows(history: History) -> NDArray[np.bool_]:
    """Return the rows in which an impulse could be found."""
    usable = ~np.isnan(_column(history, "LAImax"))
    beside = ~np.isnan(np.fmax(_column(history, "LAFmax"), _column(history, "LAeq")))
    return np.asarray(usable & ((durations(history) <= LONGEST_ROW) | beside))


def logged_impulses(history: History, threshold: float = THRESHOLD) -> list[Impulse]:
    """Return the impulses in a history that holds `LAImax`; one bang's decay counts once."""
    found: list[Impulse] = []
    for part in _unbroken(history):
        step = float(np.median(durations(part)))
        search = _in_short_rows if step <= LONGEST_ROW else _in_long_rows
        times = starts(part)
        found += [
            Impulse(
                time=times[peak],
                LAImax=highest(part, "LAImax", slice(peak, peak + 1)),
                LZFmax=highest(part, "LZFmax", rows),
                LZpeak=highest(part, "LZpeak", rows),
                LCpeak=highest(part, "LCpeak", rows),
                LApeak=highest(part, "LApeak", rows),
                background=background,
                overload=bool(part.variables["overload"].values[rows].any()),
                source="log",
                LZImax=highest(part, "LZImax", rows),
            )
            for peak, rows, background in search(part, step, threshold)
        ]
    return found


def _column(history: History, name: str) -> Floats:
    if name not in history:
        return np.full(history.sizes["time"], np.nan)
    return np.asarray(np.maximum(history[name].values, SILENCE), dtype=np.float64)


def _unbroken(history: History) -> Iterator[History]:
    """Yield the searchable parts of a history that have no gap and rows of about one length."""
    usable, lengths = searchable_rows(history), durations(history)
    if not usable.any():
        return
    apart = seconds(starts(history)[1:] - ends(history)[:-1]) > lengths[1:] / 2
    unlike = np.abs(np.diff(np.log2(lengths))) > 0.9
    cuts = np.flatnonzero(apart | unlike | (usable[1:] != usable[:-1])) + 1
    for first, last in pairwise([0, *cuts.tolist(), usable.size]):
        if usable[first]:
            yield history.isel(time=slice(first, last))


def _in_long_rows(
    history: History, step: float, threshold: float
) -> Iterator[tuple[int, slice, float]]:
    """Yield each row whose maximum is that of an impulse, as `_in_short_rows` does."""
    held, mean, fast = (_column(history, name) for name in ("LAImax", "LAeq", "LAFmax"))
    least, most = _IMPULSE_OVER_FAST
    background = minimum_filter1d(np.where(np.isnan(mean), fast, mean), 5)
    is_brief = np.where(
        np.isnan(fast),
        held - mean - decibels(step) >= _OVER_EXPOSURE,
        (held - fast >= least) & (held - fast <= most),
    )
    drop = -np.diff(held, prepend=np.nan)
    may_be_held = (drop >= 0) & (drop <= 1.2 * _DECAY * step)
    has_own_sound = np.where(
        np.isnan(fast),
        _is_driven(held, mean, step) & (mean - background >= 3),
        fast - background >= threshold,
    )
    chosen = is_brief & (held - background >= threshold) & (has_own_sound | ~may_be_held)
    for row in np.flatnonzero(chosen).tolist():
        yield row, slice(row, row + 1), float(background[row])


def _in_short_rows(
    history: History, step: float, threshold: float
) -> Iterator[tuple[int, slice, float]]:
    """Yield the row of each impulse's maximum, all its rows, and the level before it."""
    held, mean, fast = (_column(history, name) for name in ("LAImax", "LAeq", "LAFmax"))
    reach = ceil(_RISE_TIME / step - 0.01)  # further rows that one onset can run into
    crests = (held - mean)[~np.isnan(mean)]
    usual_crest = float(np.clip(np.percentile(crests, 10), 0, 5)) if crests.size else 0.0
    quiet = minimum_filter1d(np.fmin(held, mean + 5), 2 * ceil(60 / step) + 1)
    fresh = _new_sound(held, mean, step) & (held - quiet >= threshold)
    last, last_background = -reach - 1, np.inf
    for row in np.flatnonzero(fresh).tolist():
        first, after = max(row - reach, 0), row + reach + 1
        if row - last <= reach or held[row:after].max() > held[row]:
            continue
        background = held[first - 1] if first else quiet[0]
        if last >= 0:
            # The level before it may be no more than the hold of the last impulse, or of its run.
            is_held = held[last] - _DECAY * (first - 1 - last) * step > background - 3
            if is_held or (held[last:first] - mean[last:first] >= usual_crest + 3).all():
                background = min(background, last_background)
        is_swell = step > _RISE_TIME and held[row] - fast[first:after].max() < _SWELL_OVER_FAST
        if (
            held[row] - background >= threshold
            and not is_swell
            and _is_brief(held, mean, row, step, usual_crest)
        ):
            last, last_background = row, float(background)
            yield row, slice(first, after), last_background


def _is_driven(held: Floats, mean: Floats, step: float) -> NDArray[np.bool_]:
    """Return the rows with enough energy to have driven the detector there, with 3 dB to spare."""
    return np.asarray(mean >= held + decibels(min(DETECTOR / step, 1.0)) - 3)


def _new_sound(held: Floats, mean: Floats, step: float) -> NDArray[np.bool_]:
    """Return the rows whose maximum is not merely held from an earlier row."""
    change = np.diff(held, prepend=np.nan)
    driven = _is_driven(held, mean, step)
    # A falling row has its maximum at its start, so the next should be lower by a whole row's fall.
    was_falling = np.r_[False, change[:-1] < 0]
    stalled = was_falling & (change > _ABOVE_HOLD - _SLOWEST_DECAY * step) & driven
    rose = change > 0
    rose[0] = driven[0]
    return np.asarray(rose & (driven | ~(change < _ABOVE_HOLD) | np.r_[False, rose[:-1]]) | stalled)


def _is_brief(held: Floats, mean: Floats, row: int, step: float, usual_crest: float) -> bool:
    """Tell a bang from a swell or a horn, which is still sounding in the second after."""
    second = ceil(1 / step - 0.01)
    after = mean[row + 1 : row + 1 + second]
    if np.isnan(mean[row]) or np.isnan(after).any():
        return _falls_at_once(held, row, step, second)
    around = mean[max(row - second, 0) : row + 1 + second]
    if second > 2:
        is_flat = np.count_nonzero(around > held[row] - 2) * step > _FLAT_TOP
        return bool(after.size and held[row] - after.min() >= usual_crest + 5 and not is_flat)
    exposure = energy_sum(around) + decibels(step)
    return bool(held[row] >= min(around.max() + usual_crest + 3, exposure + _OVER_EXPOSURE))


def _falls_at_once(held: Floats, row: int, step: float, second: int) -> bool:
    """Judge by LAImax alone: it must leap rather than climb, and then fall at the hold's rate."""
    changes = np.diff(held[row : row + second + 2])
    climbed = row > 2 and second <= 2 and (np.diff(held[row - 3 : row + 1]) > 2).all()
    return not climbed and bool((changes <= -0.7 * _DECAY * step).any())
