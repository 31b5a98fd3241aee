"""How each kind of rain column behaves, and the amounts that it implies.

Each function takes a column's known values, in order of time.
"""

import numpy as np
from numpy.typing import NDArray

from railnoise.core.decibel import Floats
from railnoise.core.time import Instants, seconds, span
from railnoise.io.weather.cells import TRACE

HOUR = 3600.0
_IMPOSSIBLE = 500.0  # mm in one row; the world's record for an hour is about 300
_NO_READING = (6999, 7999, 9999, 9999.9, 32767, 65535, 99999)  # loggers' codes
_DROPOUT_ROWS = 3  # our assumption of how long a sensor that is not heard is logged as zero
_DROPOUT = 1.0  # mm; a smaller total may truly be reset and come back to the same figure


def rises(total: Floats, stamps: Instants) -> Floats:
    """Return what a running total gained in each row; after a reset, all that it shows."""
    kept = np.flatnonzero(~np.isin(total, _NO_READING) & ~_dropouts(total))
    depth = total[kept]
    gained = np.diff(depth).round(4)
    # A slight fall is evaporation from a weighing gauge, or a correction.
    afresh = np.where(resets(depth, stamps[kept]), depth[1:], 0.0)
    amounts = np.full(total.size, np.nan)
    amounts[kept[1:]] = np.where(gained < 0, afresh, gained)
    return np.where(amounts > _IMPOSSIBLE, np.nan, amounts)


def resets(total: Floats, stamps: Instants) -> NDArray[np.bool_]:
    """Tell the steps in which a total falls by half or more, or by a tenth around midnight."""
    kept = np.where(_is_midnight(stamps), 0.9, 0.5)
    return np.asarray((total[1:] < total[:-1]) & (total[1:] <= kept * total[:-1]))


def _is_midnight(stamps: Instants) -> NDArray[np.bool_]:
    """Tell the steps that end in a day's first hour, or run into a new day."""
    days = stamps.astype("M8[D]")
    return np.asarray((seconds(stamps - days)[1:] <= HOUR) | (days[1:] > days[:-1]))


def _dropouts(total: Floats) -> NDArray[np.bool_]:
    """Tell the rows in which a total shows zero for a moment, and then carries on as before."""
    is_out = np.zeros(total.size, bool)
    for first in np.flatnonzero((total[1:] == 0) & (total[:-1] > _DROPOUT)) + 1:
        back = first + np.flatnonzero(total[first : first + _DROPOUT_ROWS + 1])[:1]
        if back.size and 0 <= total[back[0]] - total[first - 1] < _DROPOUT:
            is_out[first : back[0]] = True
    return is_out


def longest_still(depth: Floats, stamps: Instants) -> tuple[float, int]:
    """Return the seconds and the steps for which a column stays longest at one figure above 0."""
    is_still = (np.diff(depth) == 0) & (depth[1:] > TRACE)
    runs = np.cumsum(~is_still)[is_still]
    lengths = np.bincount(runs, seconds(np.diff(stamps))[is_still], minlength=1)
    return float(lengths.max()), int((runs == lengths.argmax()).sum())


def stray_falls(depth: Floats, stamps: Instants) -> int:
    """Count the falls that a running total would not make.

    It falls only when it is reset: at midnight, or after it has stood still.
    """
    steps = np.diff(depth)
    has_stood = np.r_[False, steps[:-1] == 0][: steps.size]
    is_reset = _is_midnight(stamps) | (has_stood & (depth[1:] == 0))
    return int(((steps < 0) & ~is_reset).sum())


def is_daily(total: Floats, stamps: Instants) -> bool:
    """Tell a whole day's total, repeated on each of its rows, which says nothing of the hour."""
    is_same_day = np.diff(stamps.astype("M8[D]")).astype(int) == 0
    steps = np.diff(total)
    is_counter = not steps.any() and not is_same_day.all()  # the same figure from day to day
    return bool(total.any() and not steps[is_same_day].any() and not is_counter)


def from_past_hour(totals: Floats, time: Instants, interval: float) -> tuple[Floats, float]:
    """Return the amounts behind totals of the past hour, and the share left unexplained.

    What falls stays in such a total for an hour, and then leaves it.
    """
    window = span(HOUR - interval / 2)
    firsts, ends = np.searchsorted(time, time - window), np.searchsorted(time, time + window)
    # Less than half of the column's smallest step is rounding.
    least = np.diff(np.unique(np.r_[0, totals]).round(6)).min(initial=np.inf) / 2
    amounts, unexplained = np.zeros(totals.size), 0.0
    for row in np.flatnonzero(totals):
        earlier = amounts[firsts[row] : row].sum()
        new = min(totals[row] - earlier, totals[row : ends[row]].min())
        amounts[row] = round(new, 4) if new >= least else 0.0
        unexplained += abs(totals[row] - earlier - amounts[row])
    return amounts, unexplained / (totals.sum() or 1.0)
