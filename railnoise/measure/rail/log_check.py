"""The train log against the events: what matched, what did not, and which clock seems wrong."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date
from typing import Literal

import numpy as np

from railnoise.core.decibel import decibels, energy, mean_level
from railnoise.core.periods import DayRule, day_periods
from railnoise.core.text import say
from railnoise.core.time import Instant, Stretch, is_known, seconds, to_local
from railnoise.measure.events.event import Event
from railnoise.measure.events.log_clock import Fit
from railnoise.measure.rail.profile import RailDay
from railnoise.measure.rail.tally import RailExposure
from railnoise.measure.rail.train_count import Unmatched


@dataclass(frozen=True)
class Unlogged:
    """A possible train without a line, and the dB that it adds, or would add, to its date."""

    start: Instant
    LAE: float
    upper_bound: bool
    date: date
    period: Literal["day", "night"]
    adds: float  # to Lday or Lnight; NaN where that has no level
    adds_Ldn: float
    event: int = 0  # its id


@dataclass(frozen=True)
class LogCheck:
    """The train log against the events."""

    lines: int
    matched: int
    watch_offset: float  # s by which the log's times run ahead of the meter's
    unmatched: tuple[Unmatched, ...]
    unlogged: tuple[Unlogged, ...]
    covers: tuple[Stretch, ...] = ()  # when somebody was watching
    covers_stated: bool = False  # rather than inferred from the lines
    timetable: bool = False
    fit: Fit = "exact"
    clock: str | None = None  # which clock seems to be hours wrong


def whole_hours(watch_offset: float) -> int:
    """Return the hours by which the log and the meter disagree."""
    return 0 if math.isnan(watch_offset) else round(watch_offset / 3600)


def likely_clock(watch_offset: float, when: Instant, zone: str) -> str | None:
    """Name the clock that would explain a difference of whole hours."""
    if not (hours := whole_hours(watch_offset)):
        return None
    from_utc = to_local(when, zone).utcoffset() if is_known(zone) else None
    site = round(from_utc.total_seconds() / 3600) if from_utc else 0
    if hours == site:
        cause = say("The meter's clock was probably on UTC; if so, give its clock as UTC.")
    elif hours == -site:
        cause = say("The log's times are probably UTC; if so, give its clock as UTC.")
    elif abs(hours) == 1:
        cause = say("One of the two clocks probably missed the change to or from summer time.")
    elif abs(hours) == 12:
        cause = say("One of the two probably has morning and afternoon the wrong way round.")
    else:
        cause = say("One of the two clocks was probably set for another time zone.")
    return say(
        "The train log fits the sounds only when it is moved by {hours:+d} h. {cause} Until "
        "that is stated, day and night follow the meter, and the range allows for either clock.",
        hours=-hours,
        cause=cause,
    )


def unlogged_trains(
    events: Sequence[Event], accounts: RailExposure, days: Sequence[RailDay], rule: DayRule
) -> tuple[Unlogged, ...]:
    """Return the sounds in watched time that are like the logged trains, but have no line."""
    periods = day_periods(accounts.over.start, accounts.over.end, accounts.zone, rule)
    lengths, by_date = seconds(np.diff(periods.edges)), {day.date: day for day in days}
    listed = []
    for event, share in zip(events, accounts.ledger.event_shares, strict=True):
        if (event.evidence, event.verdict) != ("log", "undecided") or event.continues:
            continue
        piece = int(np.searchsorted(periods.edges, event.Lmax_time, side="right")) - 1
        day, is_day = by_date[periods.dates[piece]], periods.is_day[piece]
        level, coverage = (
            (day.Lday, day.coverage_day) if is_day else (day.Lnight, day.coverage_night)
        )
        valid = coverage * lengths[periods.of(day.date, daytime=is_day)].sum()
        own = float(mean_level(share * energy(event.LAE), valid))
        weighted = own + float(decibels(rule.weights("Ldn")[not is_day]))
        adds = _adds(own, level, event.rail), _adds(weighted, day.Ldn, event.rail)
        period: Literal["day", "night"] = "day" if is_day else "night"
        listed.append(
            Unlogged(event.start, event.LAE, event.upper_bound, day.date, period, *adds, event.id)
        )
    return tuple(listed)


def _adds(part: float, level: float, is_counted: bool) -> float:
    sign = -1 if is_counted else 1
    return (
        sign * float(decibels(1 + sign * energy(part - level)))
        if math.isfinite(level)
        else math.nan
    )
