"""Hours, intervals, days and nights on the site's clock."""

import math
from dataclasses import dataclass
from datetime import date, datetime, time, timedelta
from typing import Literal

import numpy as np
from numpy.typing import NDArray

from railnoise.core.decibel import decibels, energy
from railnoise.core.errors import InputError
from railnoise.core.time import Instant, Instants, from_local, span, to_local

MOST_INTERVALS = 2_000_000


@dataclass(frozen=True)
class DayRule:
    """When a date begins, which hours are its day, and how much of a period must be valid.

    Parameters
    ----------
    day_start : datetime.time
        When a date begins. With 07:00 a night stays whole, and 00:00 gives calendar days.
    day_from, night_from : datetime.time
        When the day and the night begin.
    min_coverage : float
        The share of a period, from 0 to 1, that must be valid for it to have a level.
    """

    day_start: time = time(7)
    day_from: time = time(7)
    night_from: time = time(22)  # Methodology 2.3.2; STEAM and Method A use 23:00
    min_coverage: float = 0.5

    def weights(self, name: Literal["Leq24", "Ldn"]) -> tuple[float, float]:
        """Return the weights of the day's and the night's energy in Leq24 or in Ldn.

        Ldn is defined for a day of 07:00 to 22:00 alone, so other hours give it NaN.
        """
        opens, closes = (datetime.combine(date.min, at) for at in (self.day_from, self.night_from))
        day = (closes - opens) / timedelta(days=1)
        if name == "Leq24":
            return day, 1 - day
        is_usual = (self.day_from, self.night_from) == (DayRule.day_from, DayRule.night_from)
        return (day, 10 * (1 - day)) if is_usual else (math.nan, math.nan)

    def whole_day(self, day: float, night: float) -> tuple[float, float]:
        """Return Leq24 and Ldn from the levels of the day and the night."""
        energies = energy([day, night])
        leq24, ldn = decibels([energies @ self.weights("Leq24"), energies @ self.weights("Ldn")])
        return float(leq24), float(ldn)


METHODOLOGY_DAYS = DayRule()


@dataclass(frozen=True)
class Periods:
    """Consecutive days and nights: period i is [edges[i], edges[i + 1]) and counts to dates[i].

    A date has more than one piece of night (or of day) when it does not begin at 07:00.
    """

    edges: Instants
    dates: tuple[date, ...]
    is_day: tuple[bool, ...]

    def by_day(self, times: Instants) -> NDArray[np.bool_]:
        """Tell for each of these instants, which the periods must span, whether it is daytime."""
        return np.asarray(self.is_day)[self.edges.searchsorted(times, "right") - 1]

    def of(self, day: date, *, daytime: bool) -> list[int]:
        """Return the indices of one date's day or night."""
        pieces = enumerate(zip(self.dates, self.is_day, strict=True))
        return [index for index, piece in pieces if piece == (day, daytime)]


def day_periods(start: Instant, end: Instant, zone: str, rule: DayRule) -> Periods:
    """Return the days and nights of every date that [start, end) touches."""
    changes = sorted({rule.day_start, rule.day_from, rule.night_from})
    today = date_of(start, zone, rule)
    edges: list[Instant] = []
    dates, is_day = [], []
    while (begins := from_local(datetime.combine(today, rule.day_start), zone)) < end or not edges:
        tomorrow = today + timedelta(days=1)
        stamps = [
            datetime.combine(today if at >= rule.day_start else tomorrow, at) for at in changes
        ]
        for stamp in sorted(stamps):
            edges.append(from_local(stamp, zone))
            dates.append(today)
            is_day.append(rule.day_from <= stamp.time() < rule.night_from)
        today = tomorrow
    return Periods(np.array([*edges, begins]), tuple(dates), tuple(is_day))


def date_of(instant: Instant, zone: str, rule: DayRule) -> date:
    """Return the date that an instant counts to."""
    local = to_local(instant, zone)
    return local.date() - timedelta(days=local.time() < rule.day_start)


def interval_edges(start: Instant, end: Instant, zone: str, length: float = 3600.0) -> Instants:
    """Return edges `length` seconds apart that cover [start, end), in step with local midnight.

    Intervals are elapsed time, so the repeated autumn hour appears twice and the spring one never.
    """
    step = span(length)
    midnight = from_local(datetime.combine(to_local(start, zone).date(), time()), zone)
    first = midnight + (start - midnight) // step * step
    count = int(-((first - end) // step))
    if count > MOST_INTERVALS:
        raise InputError(
            f"An interval of {length:g} s cuts this measurement into {count:,} parts",
            f"Choose one that gives at most {MOST_INTERVALS:,}",
        )
    return np.asarray(first + np.arange(max(count, 1) + 1) * step, dtype="datetime64[ns]")
