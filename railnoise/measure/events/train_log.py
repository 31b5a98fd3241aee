"""The lines of a train log against the sounds: who is who, and when somebody was watching."""

from collections.abc import Sequence

import numpy as np
from scipy.optimize import linear_sum_assignment

from railnoise.core.decibel import Floats
from railnoise.core.records import Train
from railnoise.measure.events import thresholds as t
from railnoise.measure.events.log_clock import Passages, lateness
from railnoise.measure.events.trace import Indices

_MOST_LINES = 200  # in one assignment


def assign(
    lines: Sequence[Train], times: Floats, heard: Passages, is_timetable: bool
) -> tuple[Indices, Floats]:
    """Return each line's sound, or -1, and the chance that it is no other sound instead.

    `times` are on the meter's clock. Trains that meet can share a sound.
    """
    found, sure = np.full(len(lines), -1), np.zeros(len(lines))
    order = np.argsort(times, kind="stable")
    # Lines of the same minute were written in the order of their trains.
    times = times[order] + np.arange(times.size) - np.searchsorted(times[order], times[order])
    lengths = np.array([passage_seconds(lines[line]) for line in order])
    reach = 5 * t.LATE if is_timetable else t.SLACK + 3 * t.SPREAD
    breaks = np.flatnonzero(np.diff(times) > 2 * reach) + 1
    for own in np.split(
        np.arange(times.size), np.union1d(breaks, range(0, times.size, _MOST_LINES)).astype(int)
    ):
        if not own.size:
            continue
        noted = times[own, None]
        first, last = (
            heard.closes.searchsorted(noted[0, 0] - reach),
            heard.opens.searchsorted(noted[-1, 0] + reach),
        )
        if first >= last:
            continue
        opens, closes, chance = (
            each[first:last] for each in (heard.opens, heard.closes, heard.chance)
        )
        if is_timetable:
            fit = lateness(np.clip(0, opens - noted, opens + heard.row - noted))
        else:
            outside = np.maximum(opens - noted, noted - closes) - t.SLACK
            fit = np.exp(-0.5 * (outside.clip(0) / t.SPREAD) ** 2)
            fit *= 0.8 + 0.2 * np.exp(-0.5 * ((noted - opens) / max(t.SPREAD, heard.row)) ** 2)
        ratio = np.nan_to_num(np.log((closes - opens + 15) / (lengths[own, None] + 15)))
        as_long = np.exp(-0.5 * np.abs(ratio)) if heard.row <= t.LONG_ROW else 1
        worth = fit * chance * as_long
        shared = fit * chance * (chance > 0.5) * t.SHARED * (not is_timetable)
        spare = np.diag(np.maximum(shared.max(axis=1), t.LEAST_WORTH))
        rows, columns = linear_sum_assignment(np.hstack([worth, spare]), maximize=True)
        is_free = ~np.isin(np.arange(last - first), columns)
        for row, column in zip(rows, columns, strict=True):
            is_own = column < last - first
            column = column if is_own else shared[row].argmax()
            if (own_worth := (worth if is_own else shared)[row, column]) > t.LEAST_WORTH:
                found[order[own[row]]] = first + column
                sure[order[own[row]]] = own_worth / (own_worth + worth[row, is_free].sum())
    return found, sure


def watched(times: Floats, strays: Floats | None = None) -> Floats:
    """Return the start and end, in turn, of each time in which the lines show somebody watching.

    A pause between two lines was a break if it is long, or holds several `strays`: the times of
    unlogged sounds that are like the logged ones. Without those, only short pauses count.
    """
    if not times.size:
        return times
    times = np.sort(times)
    pauses = np.diff(times)
    is_break = pauses > 2 * t.WATCHING
    if strays is not None:
        is_break &= (pauses > t.SITTING) | (np.diff(strays.searchsorted(times)) >= 2)
    opens, closes = times[np.r_[True, is_break]], times[np.r_[is_break, True]]
    margin = t.WATCHING / 3 if strays is not None else t.WATCHING
    return np.column_stack([opens - margin, closes + margin]).ravel()


def passage_seconds(train: Train) -> float:
    """Return about how long a line's train takes to pass; NaN if the line does not say."""
    length = train.length or (train.cars and (train.cars + (train.locomotives or 0)) * t.VEHICLE)
    return length / ((train.speed or 70.0) / 3.6) if length else np.nan
