"""The measured level of each day and night against a model's for the typical traffic.

This needs no train log and no short rows. The price is that a difference in traffic cannot be
told from the model's error.
"""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from datetime import date, time
from typing import Literal

import numpy as np

from railnoise.assess.prediction import Model, typical_level
from railnoise.assess.reconciliation.parts import Part, Ranged, rail_part
from railnoise.assess.reconciliation.whistles import has_crossing
from railnoise.assess.survey.model import Position, Survey
from railnoise.core.decibel import Floats, decibels, energy, energy_mean
from railnoise.core.history import extent, zone_of
from railnoise.core.periods import DayRule, day_periods
from railnoise.core.plain import HIDDEN
from railnoise.core.text import say
from railnoise.measure.events.measured import Measured
from railnoise.measure.rail.profile import RailDay
from railnoise.measure.rail.results import EventResults
from railnoise.measure.rail.summary import rail_levels
from railnoise.measure.rail.uncertainty import COVERAGE_FACTOR, trains_uncertainty
from railnoise.measure.reconciliation.agreement import (
    FEWEST_TO_CALIBRATE,
    ModelOffset,
    energy_offset,
)

Period = Literal["day", "night"]

PERIODS: tuple[Period, Period] = ("day", "night")
_MODEL_NIGHT = time(23)  # typical traffic is counted from 07:00 to 23:00 and from 23:00 to 07:00
_MOST_UNDECIDED = 0.1  # of the trains counted, which moves a level by 0.4 dB; our assumption
_MOST_BOUNDED = 1.0  # dB that periods with only an upper bound may add to the mean; also ours


@dataclass(frozen=True)
class PeriodPair:
    """The passing trains of one day (07:00 to 22:00) or night, measured and predicted."""

    date: date
    period: Period
    measured: float
    range: tuple[float, float]  # of `measured`
    upper_bound: bool
    trains: float  # heard, at the rate of the whole period
    predicted: float = math.nan  # for `trains` where the count is used, else for the typical number
    residual: float = math.nan
    predicted_typical: float = math.nan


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
    range: tuple[float, float] = (math.nan, math.nan)  # of `measured`


@dataclass(frozen=True)
class PeriodCalibration:
    """Measured less predicted over whole periods, which includes any difference in traffic."""

    offset: float
    low: float  # of its 95 % interval
    high: float
    range: tuple[float, float]  # given the undecided sounds
    upper_bound: bool
    settled: bool
    n: int  # days and nights
    counted: bool  # the prediction is for the number of trains counted
    reason: str | None  # why it is not fit to calibrate with
    # By "day" and "night"; of the trains alone where there is one for the whistle.
    offsets: dict[str, ModelOffset] = field(default_factory=dict)
    whistle: ModelOffset | None = None
    is_whistled: bool = field(default=False, metadata=HIDDEN)
    trains: int = field(default=0, metadata=HIDDEN)  # measured whole, logged or not


def heard_periods(rail: EventResults, part: Part, rule: DayRule) -> list[PeriodPair]:
    """Return a part of the rail level for each day and night that has one."""
    whole = extent(rail.history)
    periods = day_periods(whole.start, whole.end, zone_of(rail.history), rule)
    pairs = []
    for day in rail.days if rule == rail.rule else rail_levels(rail, rule=rule)[0]:
        for period in PERIODS:
            name, pieces = f"L{period}", periods.of(day.date, daytime=period == "day")
            if math.isnan(level := getattr(day, name)):
                continue
            weights = np.sum([part.during(*periods.edges[at : at + 2]) for at in pieces], axis=0)
            is_bound = getattr(day, f"upper_bound_{period}")
            own = part.of(Ranged(level, day.range[name], is_bound), weights)
            count = trains_in(day, period)
            pairs.append(PeriodPair(day.date, period, own.level, own.range, own.upper_bound, count))
    return pairs


def trains_in(day: RailDay, period: Period) -> float:
    """Return the number of trains that a period's level stands for, its lost time included."""
    used, valid = getattr(day, f"trains_{period}"), getattr(day.valid_time, f"L{period}")
    if not (used and math.isfinite(valid)):
        return float(getattr(day, f"lost_{period}")) * math.isfinite(getattr(day, f"L{period}"))
    allowance = energy(getattr(day, f"L{period}") - valid)
    return float(used / getattr(day, f"coverage_{period}") * allowance)


def is_count_settled(rail: EventResults) -> bool:
    """Tell whether the number of trains can be relied on. Long rows need a log for that."""
    trains = [e for e in rail.events if e.rail and e.kind == "pass-by" and not e.excluded]
    sure = sum(e.verdict == "rail" and bool(e.trains or rail.method == "events") for e in trains)
    return rail.average.settled and sure > 0 and sure >= (1 - _MOST_UNDECIDED) * len(trains)


def typical_count(survey: Survey, period: Period) -> float:
    """Return the typical number of trains from 07:00 to 22:00, or in the night."""
    day, night = (sum(getattr(each, name) for each in survey.traffic) for name in PERIODS)
    return float(day * 15 / 16 if period == "day" else day / 16 + night)


@dataclass(frozen=True)
class PeriodComparison:
    """One position's days and nights beside one model."""

    survey: Survey
    position: Position
    measured: Measured
    rail: EventResults
    model: Model

    @property
    def is_whistled(self) -> bool:
        """Whether the prediction holds whistles, which the measurement then keeps too."""
        whistles = any(each.whistle for each in self.survey.traffic)
        return whistles and self.model.whistles and has_crossing(self.position)

    def _heard(self, rule: DayRule, whistles: bool) -> list[PeriodPair]:
        hours = self.rail.hours
        part = rail_part(self.position, self.measured, hours, passing=True, whistles=whistles)
        return heard_periods(self.rail, part, rule)

    def pairs(self, whistles: bool = True) -> tuple[PeriodPair, ...]:
        """Return each day and night with its prediction."""
        is_counted, site = is_count_settled(self.rail), (self.survey, self.position)
        usual = {
            "day": typical_level(*site, self.model.name, "Lday", whistle=whistles).level,
            "night": typical_level(*site, self.model.name, "Lnight", whistle=whistles).level,
        }
        pairs = []
        for each in self._heard(self.rail.rule, whistles and self.is_whistled):
            level, count = usual[each.period], typical_count(self.survey, each.period)
            own = level + float(decibels(each.trains / count)) if is_counted and count else level
            residual = _residual(each.measured, own)
            pairs.append(replace(each, predicted=own, residual=residual, predicted_typical=level))
        return tuple(each for each in pairs if not math.isnan(each.predicted))

    def typical(self) -> tuple[Typical, ...]:
        """Return the mean day, night and 24 hours, in the hours of the typical traffic."""
        heard = self._heard(replace(self.rail.rule, night_from=_MODEL_NIGHT), self.is_whistled)
        site, parts = (self.survey, self.position, self.model.name), []
        for period in PERIODS:
            own = [each for each in heard if each.period == period]
            level, low, high = _mean_levels(own)
            expected = typical_level(*site, period)
            parts.append(
                Typical(
                    period,
                    level,
                    expected.level,
                    _residual(level, expected.level),
                    any(each.upper_bound for each in own),
                    float(np.mean([each.trains for each in own])) if own else math.nan,
                    sum(getattr(each, period) for each in self.survey.traffic),
                    typical_level(*site, period, whistle=False).level,
                    expected.reason or (None if own else say("Too little of it was measured.")),
                    (low, high),
                )
            )
        return (*parts, _whole_day(*parts))

    def calibration(self, pairs: Sequence[PeriodPair]) -> PeriodCalibration | None:
        """Return the offset over all of `pairs`, and those that would calibrate the model."""
        whole = self._offset(pairs)
        if not math.isfinite(whole.offset):
            return None
        hours = _hours(pairs)
        ends = hours @ energy([each.range for each in pairs])
        low, high = decibels(ends / (hours @ energy([each.predicted for each in pairs]))).tolist()
        is_bound, trains, horn = any(each.upper_bound for each in pairs), pairs, None
        alone = self.pairs(whistles=False) if self.is_whistled else ()
        # Whistles that cannot be taken out make an upper bound of what was none.
        if [each.upper_bound for each in alone] == [each.upper_bound for each in pairs]:
            both, own = (energy([(e.measured, e.predicted) for e in of]) for of in (pairs, alone))
            if (horns := hours[:, None] * (both - own).clip(0)).sum(axis=0).all():
                trains, horn = alone, energy_offset(*horns.T)
        reason = next(self._objections(pairs, low), None)
        return PeriodCalibration(
            *(whole.offset, whole.low, whole.high, (low, high), is_bound),
            *(self.rail.average.settled, len(pairs), is_count_settled(self.rail), reason),
            offsets={period: self._offset_for(trains, period) for period in PERIODS},
            whistle=horn,
            is_whistled=self.is_whistled,
            trains=sum(each.is_whole_train for each in self.rail.events),
        )

    def _offset_for(self, pairs: Sequence[PeriodPair], period: Period) -> ModelOffset:
        own = [each for each in pairs if each.period == period]
        found = self._offset(own)
        is_enough = sum(each.trains for each in own) >= FEWEST_TO_CALIBRATE
        return found if is_enough and math.isfinite(found.offset) else self._offset(pairs)

    def _offset(self, pairs: Sequence[PeriodPair]) -> ModelOffset:
        heard = _hours(pairs) * energy([each.measured for each in pairs])
        expected = _hours(pairs) * energy([each.predicted for each in pairs])
        if not (heard.any() and expected.any()):
            return ModelOffset(math.nan)
        found = energy_offset(heard, expected)
        # A day or two say little of their own scatter, but the trains in them do.
        levels = [each.LAE for each in self.rail.events if each.is_whole_train]
        count = round(sum(each.trains for each in pairs))
        half = np.fmax(
            found.high - found.offset, COVERAGE_FACTOR * trains_uncertainty(count, levels)
        )
        return replace(found, low=found.offset - float(half), high=found.offset + float(half))

    def _objections(self, pairs: Sequence[PeriodPair], low: float) -> Iterator[str]:
        if not self.rail.average.settled or low == -math.inf:
            yield say("Undecided sounds leave the railway's level in doubt.")
        sure = [replace(each, measured=-math.inf) if each.upper_bound else each for each in pairs]
        if _mean_levels(sure)[0] < _mean_levels(pairs)[0] - _MOST_BOUNDED:
            yield say("The measured level is only an upper bound.")
        if sum(each.trains for each in pairs) < FEWEST_TO_CALIBRATE:
            yield say("Fewer than three trains were heard.")


def _hours(pairs: Sequence[PeriodPair]) -> Floats:
    return np.array([15.0 if each.period == "day" else 9.0 for each in pairs])


def _mean_levels(pairs: Sequence[PeriodPair]) -> list[float]:
    """Return the mean measured level, and the ends of its range."""
    levels = np.reshape([(each.measured, *each.range) for each in pairs], (-1, 3))
    return [float(each) for each in energy_mean(levels, axis=0)]


def _whole_day(day: Typical, night: Typical) -> Typical:
    def whole(*pair: float) -> float:
        return math.nan if np.isnan(pair).any() else float(energy_mean(pair, (16, 8)))

    heard, expected = whole(day.measured, night.measured), whole(day.predicted, night.predicted)
    return Typical(
        "24h",
        heard,
        expected,
        _residual(heard, expected),
        day.upper_bound or night.upper_bound,
        day.trains_seen + night.trains_seen,
        day.trains_typical + night.trains_typical,
        whole(day.without_whistle, night.without_whistle),
        day.reason or night.reason,
        (whole(day.range[0], night.range[0]), whole(day.range[1], night.range[1])),
    )


def _residual(measured: float, predicted: float) -> float:
    return measured - predicted if math.isfinite(measured + predicted) else math.nan
