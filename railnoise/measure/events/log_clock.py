"""How a train log's times relate to the meter's: by a watch's error, as a timetable, or not at all.

Each reading is weighed by how much likelier it makes the log than times chosen by chance would be.
"""

from dataclasses import dataclass
from typing import Literal

import numpy as np
from scipy.ndimage import gaussian_filter1d, uniform_filter1d
from scipy.special import logsumexp

from railnoise.core.decibel import Floats
from railnoise.measure.events import thresholds as t
from railnoise.measure.events.trace import Indices

Fit = Literal["exact", "loose", "timetable", "none"]

_FITS: tuple[Fit, ...] = ("exact", "loose", "timetable")
_GRID = 10.0  # s
_HOUR = 3600.0
_SHIFTS = np.arange(-t.FURTHEST_CLOCK, t.FURTHEST_CLOCK + 1, _GRID)
_AROUND = 6 * _HOUR  # over which the chance of a match by accident is taken
_DAY = 24 * _HOUR


@dataclass(frozen=True)
class Passages:
    """The passing sounds in time order, in seconds, and when the meter was logging."""

    opens: Floats
    closes: Floats
    chance: Floats  # of being a train
    logged: Floats  # the start and end of each stretch, in turn
    row: float  # s within which an arrival cannot be placed


@dataclass(frozen=True)
class Clock:
    """A "loose" log may have true times or be a timetable, so it proves no train's absence."""

    fit: Fit
    offsets: Floats  # s by which each line's time runs ahead of the meter's
    odds: float = -np.inf  # their logarithm, against times chosen by chance


def fit_clock(times: Floats, heard: Passages, is_timetable: bool) -> Clock:
    """Return the likeliest reading of a log whose lines have these times."""
    sitting = sittings(times)
    scores = np.array([_scores(times[sitting == each], heard) for each in range(sitting.max() + 1)])
    by_watch, by_zone = _priors()
    priors = np.log(t.LOG_FITS)[:, None] + np.array([by_watch, by_watch, by_zone])
    if is_timetable:
        priors[:2] = -np.inf
    odds = scores.sum(axis=0) + priors
    # Any clock but the stated one must be convincing, or a few lines would fit somewhere by chance.
    odds[:, np.abs(_SHIFTS) > t.WATCHING] -= np.log(t.CONVINCING)
    totals = logsumexp(odds, axis=1)
    best = int(totals.argmax())
    fit = _FITS[best]
    if fit == "loose" and totals[1] - totals[2] > 2 * np.log(t.CONVINCING):
        fit = "exact"  # its times are true, and half of its trains too faint to be heard
    least = np.log(1 - sum(t.LOG_FITS) if fit == "exact" else t.CONVINCING)
    if totals[best] < least and not is_timetable:
        return Clock("none", np.zeros(times.size))
    # A sitting has a shift of its own only if it fits far better so, as with another observer.
    common, own = odds[best].argmax(), scores[:, best] + by_watch
    gain = logsumexp(own, axis=1) - scores[:, best, common]
    is_apart = (gain > 2 * np.log(t.CONVINCING)) & (fit != "timetable")
    return Clock(
        fit, _SHIFTS[np.where(is_apart, own.argmax(axis=1), common)][sitting], totals[best]
    )


def sittings(times: Floats) -> Indices:
    """Return the number of each line's sitting: a new one begins after a break, or a day on."""
    numbers, count, first, last = np.empty(times.size, dtype=np.intp), -1, -np.inf, -np.inf
    for line in np.argsort(times):
        if times[line] - last > t.SITTING or times[line] - first > _DAY:
            count, first = count + 1, times[line]
        numbers[line], last = count, times[line]
    return numbers


def lateness(late: Floats) -> Floats:
    """Return how likely a train is to be so many seconds behind its timetable, against on time."""
    return np.asarray(np.exp(-np.abs(late) / np.where(late < 0, t.EARLY, t.LATE)))


def _priors() -> tuple[Floats, Floats]:
    """Return the log chance of each shift: of a watch, and of a timetable's time zone."""
    from_hour = (_SHIFTS + _HOUR / 2) % _HOUR - _HOUR / 2
    weights = np.where(np.abs(_SHIFTS) < _HOUR / 2, 1, 0.02)
    by_watch, by_zone = (
        weights / (1 + (from_hour / t.WATCH) ** 2),
        weights * (from_hour == 0) + 1e-300,
    )
    return np.log(by_watch / by_watch.sum()), np.log(by_zone / by_zone.sum())


def _scores(times: Floats, heard: Passages) -> Floats:
    """Return the log odds of one sitting at each shift: as exact, as loose and as a timetable."""
    origin = times.min() - t.FURTHEST_CLOCK - _AROUND
    grid = np.arange(origin, times.max() + t.FURTHEST_CLOCK + _AROUND, _GRID)
    near = (heard.opens > origin) & (heard.closes < grid[-1] - _GRID)
    opens, closes = (
        ((each[near] - origin) / _GRID).astype(int) for each in (heard.opens, heard.closes)
    )
    chance = heard.chance[near]
    arriving = np.bincount(opens, chance, grid.size).astype(float)
    each = chance / (closes + 1 - opens)
    passing = (
        np.bincount(opens, each, grid.size) - np.bincount(closes + 1, each, grid.size)
    ).cumsum()
    # Most people note a train as it arrives, and some while it passes.
    seen = passing if heard.row > t.LONG_ROW else 0.7 * arriving + 0.3 * passing
    delays = lateness(np.arange(_HOUR, -_HOUR - 1, -_GRID))
    is_logged = heard.logged.searchsorted(grid, "right") % 2 == 1
    width = int(_AROUND / _GRID)
    share = uniform_filter1d(is_logged.astype(float), width).clip(1 / width)
    usual = uniform_filter1d(passing, width).clip(0) / share + t.UNLIKELY * _GRID / _HOUR
    timed = gaussian_filter1d(seen.clip(0).astype(float), t.SPREAD / _GRID) / usual
    scheduled = (
        np.convolve(
            arriving if heard.row <= t.LONG_ROW else passing.clip(0), delays / delays.sum(), "same"
        )
        / usual
    )
    found = zip((t.HEARD, t.HEARD / 2, t.HEARD), (timed, timed, scheduled), strict=True)
    odds = np.array([np.log1p(share * (each - 1)) for share, each in found]) * is_logged
    total = np.zeros((3, _SHIFTS.size))
    for last in np.rint((times - _SHIFTS[0] - origin) / _GRID).astype(int):
        total += odds[:, last : last - _SHIFTS.size : -1]
    return total
