"""The day-by-day profile of Methodology 2.3.2: Lday, Lnight, Leq24 and Ldn."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field
from datetime import date

import numpy as np

from railnoise.core.binning import exposure
from railnoise.core.decibel import Floats, energy_mean, mean_level
from railnoise.core.errors import InputError
from railnoise.core.frames import Period, Rows, as_stretches, require_history
from railnoise.core.history import History, extent, zone_of
from railnoise.core.periods import METHODOLOGY_DAYS, DayRule, Periods, day_periods
from railnoise.core.plain import HIDDEN, PRECISE
from railnoise.core.text import join, say
from railnoise.core.time import Stretch, seconds


@dataclass(frozen=True)
class Day:
    """One date's levels. Coverage is valid time over the period; `reason` explains a NaN."""

    date: date
    Lday: float
    Lnight: float
    Leq24: float
    Ldn: float
    coverage_day: float = field(metadata=PRECISE)
    coverage_night: float = field(metadata=PRECISE)
    reason: str | None = None
    rule: DayRule = field(default=METHODOLOGY_DAYS, kw_only=True, repr=False, metadata=HIDDEN)


@dataclass(frozen=True)
class Average:
    """The energy mean of the days and of the nights that have a level, and how many do."""

    Lday: float
    Lnight: float
    Leq24: float
    Ldn: float
    days: int
    nights: int
    reason: str | None = None


def daily_profile(
    history: History, rule: DayRule = METHODOLOGY_DAYS, over: Period | None = None
) -> Rows[Day]:
    """Return Lday, Lnight, Leq24 and Ldn of all sound, for each date.

    Parameters
    ----------
    history : xarray.Dataset
        A level history with `LAeq`. Every row is used, so give it the `valid` of `gate`.
    rule : DayRule, optional
        The hours of the day, and the least coverage.
    over : (start, end), optional
        List the dates that this time touches, instead of those that the history does.

    Returns
    -------
    Rows
        A tuple of days. Each has its `date`, the four levels in dBA, `coverage_day` and
        `coverage_night` from 0 to 1, and the `reason` for a missing level. So has `to_frame()`.

    Notes
    -----
    Day is 07:00 to 22:00 and night 22:00 to 07:00 (Methodology 2.3.2). A date runs from 07:00 to
    07:00, so that its night stays whole. `day_night_level` gives the equation for Ldn.

    Examples
    --------
    A night that is 10 dB below the day gives an Ldn equal to the day's level.

    >>> times = pd.date_range("2026-06-09 07:00", periods=24, freq="h")
    >>> history = measure.make_history([60] * 15 + [50] * 9, time=times)
    >>> measure.daily_profile(history).to_frame()[["Lday", "Lnight", "Ldn"]].round(1).values
    array([[60., 50., 60.]])
    """
    whole, zone = time_to_list(history, over), zone_of(history)
    periods = day_periods(whole.start, whole.end, zone, rule)
    days = days_from_exposure(periods, *exposure(history, periods.edges), rule)
    return Rows(days, zone, "date Lday Lnight Leq24 Ldn coverage_day coverage_night reason")


def time_to_list(history: History, over: Period | None) -> Stretch:
    """Return the time that a table of A-weighted levels is to cover."""
    require_history(history)
    if "LAeq" not in history:
        raise InputError("The history holds no LAeq", "Log LAeq, or record audio")
    if over is None and not history.sizes["time"]:
        raise InputError("No valid time is left in the history", "Exclude less of it")
    return extent(history) if over is None else as_stretches([over], zone_of(history))[0]


def days_from_exposure(
    periods: Periods, energies: Floats, valid_seconds: Floats, rule: DayRule
) -> tuple[Day, ...]:
    """Return the profile from each period's exposure and valid time (see `binning.exposure`)."""
    lengths = seconds(np.diff(periods.edges))

    def level(day: date, *, daytime: bool) -> tuple[float, float]:
        pieces = periods.of(day, daytime=daytime)
        valid = valid_seconds[pieces].sum()
        coverage = min(1.0, float(valid / lengths[pieces].sum()))
        leq = float(mean_level(energies[pieces].sum(), valid))
        return leq if is_covered(coverage, rule) else math.nan, coverage

    days = []
    for today in dict.fromkeys(periods.dates):
        day, day_share = level(today, daytime=True)
        night, night_share = level(today, daytime=False)
        short = [
            say("Day: {why}", why=shortfall(day_share, rule)) if math.isnan(day) else "",
            say("Night: {why}", why=shortfall(night_share, rule)) if math.isnan(night) else "",
        ]
        reason = join([part for part in short if part], " ") or _why_no_ldn(rule)
        whole = rule.whole_day(day, night)
        days.append(Day(today, day, night, *whole, day_share, night_share, reason, rule=rule))
    return tuple(days)


def survey_average(days: Sequence[Day]) -> Average:
    """Average the days of a profile as energy.

    Parameters
    ----------
    days : sequence of days
        From `daily_profile`. Each day with a level counts alike, whatever its coverage.

    Returns
    -------
    Average
        `Lday`, `Lnight`, `Leq24` and `Ldn` in dBA, the number of `days` and `nights` in them, and
        the `reason` for a missing level.

    Notes
    -----
    Days and nights are averaged apart, and Ldn is made from the two means (Methodology 2.3.2).

    Examples
    --------
    Days of 60 and 70 dBA give 10 lg((10^6 + 10^7) / 2) = 67.4 dBA.

    >>> times = pd.date_range("2026-06-09 07:00", periods=48, freq="h")
    >>> days = measure.daily_profile(measure.make_history([60] * 24 + [70] * 24, time=times))
    >>> round(measure.survey_average(days).Lday, 1)
    67.4
    """
    daytime = [each.Lday for each in days if not math.isnan(each.Lday)]
    nights = [each.Lnight for each in days if not math.isnan(each.Lnight)]
    day, night = float(energy_mean(daytime)), float(energy_mean(nights))
    rule = days[0].rule if days else METHODOLOGY_DAYS
    lacking = say("It takes one covered day and one covered night.")
    reason = _why_no_ldn(rule) if daytime and nights else lacking
    return Average(day, night, *rule.whole_day(day, night), len(daytime), len(nights), reason)


def _why_no_ldn(rule: DayRule) -> str | None:
    if math.isnan(rule.weights("Ldn")[0]):
        return say("Ldn is defined for a day of 07:00 to 22:00.")
    return None


def is_covered(coverage: float, rule: DayRule) -> bool:
    """Tell whether enough of a period is valid for its level to be given."""
    return coverage > 0 and coverage >= rule.min_coverage - 1e-9


def shortfall(coverage: float, rule: DayRule) -> str:
    """Say why a period has no level."""
    if coverage <= 0:
        return say("no valid time.")
    return say(
        "coverage {coverage:.1%} is under the minimum of {least:.0%}.",
        coverage=math.floor(coverage * 1000) / 1000,
        least=rule.min_coverage,
    )
