"""The lines of a train log against the sounds found: the watch's error, then who is who."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy.optimize import linear_sum_assignment

from railnoise.core.decibel import Floats
from railnoise.core.records import Train
from railnoise.core.time import Instant, seconds

_WATCH = 3900  # s either way; a watch left on summer time is an hour off
_SLACK = 35.0  # s either way that cost nothing: a log kept to the minute
_SPREAD = 50.0  # s; how quickly a match grows unlikely beyond that
_REACH = 150.0  # s outside a passage, at most
_SHARED = (0.2, 0.1)  # worth of a second and a third train in one sound
# The worth of a part that follows a lull, by the dB that the lull stays above the background.
_LULLS, _FOLLOWING = (3, 10), (0.85, 0.65)
_LEAST_WORTH = 0.06
_VEHICLE = 20.0  # m; near enough to tell a long train from a short one


@dataclass(frozen=True)
class Candidate:
    """A sound's passage, and how much it is like a train: 1 if it would be taken for one."""

    start: Instant
    end: Instant
    likeness: float
    lull: float = np.nan  # dB above the background before it, if it may be more of one train


def watch_offsets(trains: Sequence[Train], candidates: Sequence[Candidate]) -> Floats:
    """Return the seconds by which each line's time runs ahead of its train's arrival.

    It is the shift that brings most lines onto sounds. A larger shift needs more lines behind it,
    so that one stray line is not moved onto some other train. A day has a shift of its own only
    if it fits far better so, as when another observer kept the log.
    """
    if not trains or not candidates:
        return np.zeros(len(trains))
    times, opens, closes, likeness = _as_arrays(trains, candidates)
    shifts = np.arange(-_WATCH, _WATCH + 1, 10.0)

    def lines_that_fit(noted: Floats) -> Floats:
        best: dict[int, Floats] = {}  # each sound counts once
        for time in noted:
            near = np.flatnonzero((closes > time - _WATCH) & (opens < time + _WATCH))
            fit = _fit(time - shifts[:, None], opens[near], closes[near]) * likeness[near] ** 2
            fit[fit < fit.max(axis=1, keepdims=True, initial=0)] = 0
            for index, own in zip(near.tolist(), fit.T, strict=True):
                best[index] = np.maximum(best.get(index, 0), own)
        return sum(best.values(), np.zeros(shifts.size))

    day_of = np.unique(_sittings(times), return_inverse=True)[1]
    days = np.array([lines_that_fit(times[day_of == day]) for day in range(day_of.max() + 1)])
    doubt = np.minimum(np.abs(shifts + 30) / 600, 2.5)
    common, own = (days.sum(axis=0) - doubt).argmax(), (days - doubt).argmax(axis=1)
    is_apart = days[np.arange(own.size), own] >= 1.5 * days[:, common] + 2
    return np.asarray(shifts[np.where(is_apart, own, common)][day_of])


def assign(
    trains: Sequence[Train], candidates: Sequence[Candidate], offsets: Floats
) -> list[int | None]:
    """Return the candidate of each line, if it has one. A clear train can take up to three."""
    found: list[int | None] = [None] * len(trains)
    if not trains or not candidates:
        return found
    times, opens, closes, likeness = _as_arrays(trains, candidates)
    # Lines of the same minute were written in the order of their trains.
    order = np.argsort(times, kind="stable")
    times[order] += np.arange(times.size) - np.searchsorted(times[order], times[order])
    times -= offsets
    order = np.argsort(times, kind="stable")
    lengths = np.array([passage_seconds(train) for train in trains])
    for lines in np.split(order, np.flatnonzero(np.diff(times[order]) > 1800) + 1):
        near = np.flatnonzero(
            (closes > times[lines[0]] - _REACH) & (opens < times[lines[-1]] + _REACH)
        )
        fit = _fit(times[lines, None], opens[near], closes[near])
        as_long = _length_fit(lengths[lines, None], (closes - opens)[near])
        # A doubtful sound has nothing but its time and its length to speak for it.
        alone = fit * likeness[near] * as_long ** np.where(likeness[near] >= 1, 1, 4)
        lulls = np.array([candidates[index].lull for index in near.tolist()])
        parted = np.interp(lulls, _LULLS, _FOLLOWING) * (times[lines, None] > opens[near] - _SLACK)
        alone *= np.where(np.isnan(lulls), 1, parted)
        worth = np.hstack([alone, *(fit * (likeness[near] >= 1) * share for share in _SHARED)])
        worth[worth < _LEAST_WORTH] = 0.0
        for row, column in zip(*linear_sum_assignment(worth, maximize=True), strict=True):
            if worth[row, column]:
                found[lines[row]] = int(near[column % near.size])
    return found


def _sittings(times: Floats) -> Floats:
    """Return when each line's sitting began: after a break of six hours, or a day on."""
    began, first, last = np.empty(times.size), -np.inf, -np.inf
    for line in np.argsort(times):
        if times[line] - last > 6 * 3600 or times[line] - first > 86400:
            first = times[line]
        began[line], last = first, times[line]
    return began


def _as_arrays(
    trains: Sequence[Train], candidates: Sequence[Candidate]
) -> tuple[Floats, Floats, Floats, Floats]:
    origin = candidates[0].start
    return (
        seconds(np.array([train.time for train in trains]) - origin),
        seconds(np.array([each.start for each in candidates]) - origin),
        seconds(np.array([each.end for each in candidates]) - origin),
        np.array([each.likeness for each in candidates]),
    )


def _fit(times: Floats, opens: Floats, closes: Floats) -> Floats:
    """Return 1 for a time noted as the train arrives, a little less while it passes, then 0."""
    outside = np.maximum(opens - times, times - closes).clip(0)
    near = np.exp(-0.5 * ((outside - _SLACK).clip(0) / _SPREAD) ** 2) * (outside <= _REACH)
    return np.asarray(near * (0.8 + 0.2 * np.exp(-0.5 * ((times - opens) / 60) ** 2)))


def _length_fit(expected: Floats, heard: Floats) -> Floats:
    """Return 1 where a passage lasts as long as the line says, or the line does not say."""
    ratio = np.nan_to_num(np.log((heard + 15) / (expected + 15)))
    return np.asarray(np.exp(-0.15 * np.abs(ratio) - 0.5 * (-ratio - 0.7).clip(0)))


def passage_seconds(train: Train) -> float:
    """Return about how long a line's train takes to pass; NaN if the line does not say."""
    length = train.length or (train.cars and (train.cars + (train.locomotives or 0)) * _VEHICLE)
    return length / ((train.speed or 70.0) / 3.6) if length else np.nan
