"""The source's own levels by day, outdoors and as estimated indoors (Methodology 2.1, step 3)."""

from dataclasses import dataclass, replace
from datetime import date
from math import isnan

import numpy as np

from railnoise.assess.events import EventResults
from railnoise.assess.yard import Yard
from railnoise.core.history import extent, make_history, zone_of
from railnoise.core.text import say
from railnoise.measure.adjustments import WINDOWS_CLOSED, WINDOWS_OPEN
from railnoise.measure.profile import Average, Day, daily_profile, survey_average


@dataclass(frozen=True)
class SourceDay:
    """One date's levels; the survey's average has no date."""

    date: date | None
    Lday: float
    Lnight: float
    Ldn: float
    upper_bound_day: bool
    upper_bound_night: bool
    upper_bound: bool


@dataclass(frozen=True)
class SourceLevels:
    """The days and their average."""

    days: tuple[SourceDay, ...]
    average: SourceDay


@dataclass(frozen=True)
class Indoors:
    """Estimates from the outdoor levels, without any adjustment."""

    outdoors: SourceLevels
    windows_open: SourceLevels
    windows_closed: SourceLevels
    caution: str | None


def source_levels(events: EventResults, yard: Yard | None) -> SourceLevels:
    """Return the rail-only levels, or those that a yard's hours add up to."""
    if yard is None or yard.method == "markers":
        *days, average = (
            _day(each, each.upper_bound_day, each.upper_bound_night)
            for each in (*events.days, events.average)
        )
        return SourceLevels(tuple(days), average)
    hours = make_history(
        [each.start for each in yard.hours],
        [each.coverage * 3600 for each in yard.hours],
        {"LAeq": [each.source for each in yard.hours]},
        timezone=zone_of(events.history),
    )
    is_bound = np.array([each.upper_bound for each in yard.hours])
    profile, bounds = (
        daily_profile(part, events.rule, extent(events.history))
        for part in (hours, hours.isel(time=is_bound))
    )
    days = [
        _day(day, bound.coverage_day > 0, bound.coverage_night > 0)
        for day, bound in zip(profile, bounds, strict=True)
    ]
    marks = any(each.upper_bound_day for each in days), any(each.upper_bound_night for each in days)
    return SourceLevels(tuple(days), _day(survey_average(profile), *marks))


def indoor_estimates(outdoors: SourceLevels, low_frequency: bool | None) -> Indoors:
    """Return the levels 15 and 27 dB down. `low_frequency` is None if it could not be tested."""
    caution = None
    if low_frequency:
        caution = say(
            "Low-frequency noise was found. Walls and windows stop less of it, so the indoor "
            "estimates may be too low (Methodology 2.1)."
        )
    elif low_frequency is None:
        caution = say(
            "Low-frequency noise could not be ruled out. If it is present, the indoor estimates "
            "may be too low (Methodology 2.1)."
        )
    return Indoors(
        outdoors, _less(outdoors, WINDOWS_OPEN), _less(outdoors, WINDOWS_CLOSED), caution
    )


def _day(levels: Day | Average, by_day: bool, by_night: bool) -> SourceDay:
    by_day, by_night = by_day and not isnan(levels.Lday), by_night and not isnan(levels.Lnight)
    when = levels.date if isinstance(levels, Day) else None
    return SourceDay(
        when, levels.Lday, levels.Lnight, levels.Ldn, by_day, by_night, by_day or by_night
    )


def _less(levels: SourceLevels, loss: float) -> SourceLevels:
    *days, average = (
        replace(each, Lday=each.Lday - loss, Lnight=each.Lnight - loss, Ldn=each.Ldn - loss)
        for each in (*levels.days, levels.average)
    )
    return SourceLevels(tuple(days), average)
