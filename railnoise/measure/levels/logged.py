"""The meter's own L1, L10, L50 and L90 of each logged interval (Methodology, Table 5)."""

from dataclasses import dataclass

import numpy as np

from railnoise.core.history import History, starts, step, zone_of
from railnoise.core.periods import DayRule, day_periods
from railnoise.measure.levels.descriptors import SHORT_ROW

TABLE_5 = ("L1", "L10", "L50", "L90")


@dataclass(frozen=True)
class LoggedSpread:
    """How one percentile varied among the intervals. It is not that percentile of the whole."""

    name: str
    period: str  # "day" or "night"
    intervals: int
    lowest: float
    median: float
    highest: float


def logged_names(history: History) -> list[str]:
    """Return the percentiles of Table 5 that the meter logged, if its rows are intervals."""
    is_long = history.sizes["time"] > 1 and step(history) > SHORT_ROW
    return [name for name in TABLE_5 if is_long and name in history]


def logged_spread(valid: History, rule: DayRule) -> tuple[LoggedSpread, ...]:
    """Return the spread of each logged percentile, by day and by night."""
    if not (names := logged_names(valid)):
        return ()
    times = starts(valid)
    periods = day_periods(times[0], times[-1] + np.timedelta64(1, "s"), zone_of(valid), rule)
    is_day = periods.by_day(times)
    found = []
    for period, rows in (("day", is_day), ("night", ~is_day)):
        for name in names:
            levels = valid[name].values[rows]
            if (levels := levels[np.isfinite(levels)]).size:
                spread = np.percentile(levels, [0, 50, 100]).tolist()
                found.append(LoggedSpread(name, period, levels.size, *spread))
    return tuple(found)
