"""Measured pass-by levels of days and nights against a model, over the same hours."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from datetime import date, time

import numpy as np
from numpy.typing import NDArray

from railnoise.assess.prediction import Model, typical_level
from railnoise.assess.prediction.models import PeriodName
from railnoise.assess.reconciliation.trains import has_crossing, passbys_of
from railnoise.assess.survey.model import Position, Survey
from railnoise.core.binning import exposure
from railnoise.core.decibel import Floats, energy, energy_mean, mean_level
from railnoise.core.history import extent, zone_of
from railnoise.core.periods import DayRule, Periods, day_periods
from railnoise.core.plain import PRECISE
from railnoise.core.text import say
from railnoise.core.time import seconds
from railnoise.measure.events.event import Event
from railnoise.measure.events.measured import Measured
from railnoise.measure.levels.profile import is_covered, shortfall
from railnoise.measure.reconciliation.fit import TrainLevels

_MODEL_NIGHT = time(23)  # typical traffic is counted from 07:00 to 23:00 and from 23:00 to 07:00


@dataclass(frozen=True)
class TrainsInPeriod:
    """The Leq of the same trains, measured and predicted, over a period's valid time."""

    measured: float
    predicted: float
    residual: float
    upper_bound: bool
    trains: int
    omitted: int  # from both sides: excluded, cut short, overloaded or not predicted
    coverage: float = field(metadata=PRECISE)
    reason: str | None = None


@dataclass(frozen=True)
class SeenDay:
    """One date, in the Methodology's hours: 07:00 to 22:00, and 22:00 to 07:00."""

    date: date
    day: TrainsInPeriod
    night: TrainsInPeriod


@dataclass(frozen=True)
class Typical:
    """The survey's pass-bys against the prediction for the typical traffic."""

    period: str  # "day" is 07:00 to 23:00, "night" 23:00 to 07:00, or "24h"
    measured: float
    predicted: float
    residual: float
    upper_bound: bool
    trains_seen: float  # in one whole period, at the rate of the valid time
    trains_typical: float
    without_whistle: float  # the prediction, had no train whistled
    reason: str | None = None


@dataclass(frozen=True)
class _Calendar:
    periods: Periods
    valid: Floats  # seconds of each period
    of_train: NDArray[np.intp]  # where it is counted: the period of its passage's middle
    shares: Floats  # of each train's exposure, in each period

    def members(self, pieces: Sequence[int]) -> list[int]:
        return [int(each) for each in np.flatnonzero(np.isin(self.of_train, pieces))]


def _calendar(measured: Measured, rule: DayRule) -> _Calendar:
    whole = extent(measured.history)
    periods = day_periods(whole.start, whole.end, zone_of(measured.history), rule)
    events, edges = passbys_of(measured), periods.edges
    middles = [e.passage.start + (e.passage.end - e.passage.start) // 2 for e in events]
    of_train = np.searchsorted(edges, np.array(middles, "datetime64[ns]"), side="right") - 1
    shares = (of_train[:, None] == np.arange(edges.size - 1)).astype(float)
    # A train that straddles an edge is shared as it was heard, as in the rail-only profile.
    for index, event in enumerate(events):
        inner = np.flatnonzero((event.start < edges) & (edges < event.end))
        if inner.size and not event.excluded:
            heard = exposure(measured.history, np.r_[event.start, edges[inner], event.end])[0]
            shares[index, inner[0] - 1 : inner[-1] + 1] = heard / heard.sum()
    return _Calendar(periods, exposure(measured.history, edges)[1], of_train, shares)


def seen_days(
    measured: Measured, rows: Sequence[TrainLevels], rule: DayRule
) -> tuple[SeenDay, ...]:
    """Return each date's levels from the SEL of the trains that came, one row a pass-by."""
    calendar, events = _calendar(measured, rule), passbys_of(measured)
    lengths = seconds(np.diff(calendar.periods.edges))
    sound = [
        index
        for index, (event, row) in enumerate(zip(events, rows, strict=True))
        if not (event.excluded or event.cut or event.overload)
        if math.isfinite(row.measured + row.predicted)
    ]
    pairs = energy([(rows[index].measured, rows[index].predicted) for index in sound])

    def seen(today: date, daytime: bool) -> TrainsInPeriod:
        pieces = calendar.periods.of(today, daytime=daytime)
        valid, members = calendar.valid[pieces].sum(), calendar.members(pieces)
        coverage = min(1.0, float(valid / lengths[pieces].sum()))
        kept = [index for index in members if index in sound]
        every, used = _count(events, members), _count(events, kept)
        if not kept or not is_covered(coverage, rule):
            why = say("no train to compare.") if is_covered(coverage, rule) else None
            reason = why or shortfall(coverage, rule)
            return TrainsInPeriod(
                math.nan, math.nan, math.nan, False, used, every - used, coverage, reason
            )
        shares = calendar.shares[np.ix_(sound, pieces)].sum(axis=1)
        heard, expected = mean_level(shares @ pairs, valid).tolist()
        is_bound = bool(shares @ [rows[index].upper_bound for index in sound])
        return TrainsInPeriod(
            heard, expected, heard - expected, is_bound, used, every - used, coverage
        )

    dates = dict.fromkeys(calendar.periods.dates)
    return tuple(SeenDay(today, seen(today, True), seen(today, False)) for today in dates)


def typical_periods(
    survey: Survey, position: Position, measured: Measured, model: Model
) -> tuple[Typical, ...]:
    """Return the day, the night and the 24 hours, from all of the survey's valid time."""
    rule = replace(survey.day_rule(), night_from=_MODEL_NIGHT)
    calendar, events = _calendar(measured, rule), passbys_of(measured)
    sound = [index for index, event in enumerate(events) if not event.excluded]
    whistles = model.whistles and has_crossing(position)
    whistles = whistles and any(each.whistle for each in survey.traffic)
    exposures = energy([_exposure_level(events[index], whistles) for index in sound])
    parts = []
    for name, daytime, hours in (("day", True, 16), ("night", False, 8)):
        pieces = [i for i, is_day in enumerate(calendar.periods.is_day) if is_day == daytime]
        valid = float(calendar.valid[pieces].sum())
        members = [index for index in calendar.members(pieces) if not events[index].excluded]
        shares = calendar.shares[sound][:, pieces].sum(axis=1)
        share = valid / (3600 * hours)
        is_enough = is_covered(share, rule)
        heard = float(mean_level(shares @ exposures, valid if is_enough else 0.0))
        period: PeriodName = "day" if daytime else "night"
        expected = typical_level(survey, position, model.name, period)
        count = _count(events, members)
        parts.append(
            Typical(
                name,
                heard,
                expected.level,
                _residual(heard, expected.level),
                bool(shares @ [events[index].upper_bound for index in sound]),
                count / share if is_enough else math.nan,
                sum(getattr(each, name) for each in survey.traffic),
                typical_level(survey, position, model.name, period, whistle=False).level,
                expected.reason or (None if is_enough else shortfall(share, rule)),
            )
        )
    return (*parts, _whole_day(*parts))


def _count(events: Sequence[Event], chosen: Sequence[int]) -> int:
    """Count trains: one event may hold two, and a marker may part one into several events."""
    return sum(len(events[index].trains) or 1 for index in chosen if not events[index].continues)


def _exposure_level(event: Event, with_whistle: bool) -> float:
    """Return an SEL. A whistle that cannot be taken out stays: losing the train would be worse."""
    if event.whistle and not with_whistle and not math.isnan(event.whistle.LAE_without):
        return event.whistle.LAE_without
    return event.LAE


def _whole_day(day: Typical, night: Typical) -> Typical:
    def whole(name: str) -> float:
        pair = (getattr(day, name), getattr(night, name))
        return math.nan if np.isnan(pair).any() else float(energy_mean(pair, (16, 8)))

    heard, expected = whole("measured"), whole("predicted")
    return Typical(
        "24h",
        heard,
        expected,
        _residual(heard, expected),
        day.upper_bound or night.upper_bound,
        day.trains_seen + night.trains_seen,
        day.trains_typical + night.trains_typical,
        whole("without_whistle"),
        day.reason or night.reason,
    )


def _residual(measured: float, predicted: float) -> float:
    return measured - predicted if math.isfinite(measured + predicted) else math.nan
