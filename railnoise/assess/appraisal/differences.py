"""Why the calibrated level of the typical traffic is not the level measured at the same place.

The typical traffic is changed into the traffic that came, one step at a time, and each step's
change in the calibrated level is noted. The steps add up to the difference.
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from railnoise.assess.appraisal.descriptors import STANDARD, hour_of
from railnoise.assess.appraisal.measured_levels import LogLevels
from railnoise.assess.appraisal.model_levels import ModelLevels
from railnoise.assess.prediction import train_level
from railnoise.assess.prediction.models import MODELS
from railnoise.assess.prediction.trains import same_name
from railnoise.assess.reconciliation.typical import (
    PERIODS,
    heard_periods,
    is_count_settled,
)
from railnoise.assess.reconciliation.whistles import has_crossing, whistling
from railnoise.core.decibel import Floats, decibels, energy, energy_mean
from railnoise.core.history import zone_of
from railnoise.core.records import Train
from railnoise.measure.rail.train_count import type_key

# The weight of the day's and of the night's exposure, in energy-hours, in each level.
_WEIGHTS = {
    "Lday": (1 / 15, 0.0),
    "Lnight": (0.0, 1 / 9),
    "Leq24": (1 / 24, 1 / 24),
    "Ldn": (1 / 24, 10 / 24),
}
_LOGGED = 0.5  # of the trains heard; with fewer in the log, their make-up is taken as not known


@dataclass(frozen=True)
class Difference:
    """Measured less calibrated, and its parts in dB. A part that the data cannot give is NaN."""

    position: str
    descriptor: str
    measured: float
    calibrated: float
    difference: float
    number: float  # of trains of each type in 24 hours
    timing: float  # their division between day and night
    length: float  # their locomotives and cars
    speed: float
    other: float  # idling and yard work, which the model does not hold
    rest: float  # trains that were louder or quieter than the model, and the parts not known


@dataclass(frozen=True)
class _Flow:
    """Trains of one kind by day and by night, and the calibrated energy of one in each."""

    type: str
    counts: Floats
    energies: Floats  # a row for each of: the typical train; its own length; its own speed too


def differences(model: ModelLevels, heard: LogLevels) -> Iterator[Difference]:
    """Split the difference in each of the Methodology's four levels."""
    if not (model.periods and model.survey.traffic and is_count_settled(heard.rail)):
        return
    pairs = heard_periods(heard.rail, replace(heard, passing=True).part(True), heard.rail.rule)
    by_period = [[each for each in pairs if each.period == period] for period in PERIODS]
    if not all(by_period):
        return
    counts = np.array([np.mean([each.trains for each in own]) for own in by_period])
    passing = energy([energy_mean([each.measured for each in own]) for own in by_period]) * (15, 9)
    typical = _typical(model)
    if not typical:
        return
    logged = _logged(model, heard, typical, counts)
    steps = [*_steps(typical, logged or _in_typical_mix(typical, counts)), passing]
    for name, weights in _WEIGHTS.items():
        measured = heard.value(STANDARD[name]).level
        levels = np.r_[decibels(np.array(steps) @ weights), measured]
        if np.isfinite(levels).all():
            number, timing, length, speed, rest, other = np.diff(levels).tolist()
            yield Difference(
                model.position.name,
                name,
                measured,
                calibrated=float(levels[0]),
                difference=measured - float(levels[0]),
                number=number,
                timing=timing,
                length=length if logged else math.nan,
                speed=speed if logged else math.nan,
                other=other,
                rest=rest,
            )


def _steps(typical: list[_Flow], seen: list[_Flow]) -> list[Floats]:
    """Return the day's and the night's exposure: typical, then after each of the four steps."""

    def total(flows: list[_Flow], row: int) -> Floats:
        return np.asarray(np.sum([each.counts * each.energies[row] for each in flows], axis=0))

    def at_typical_times(flow: _Flow) -> _Flow:
        usual = np.sum([each.counts for each in typical if each.type == flow.type], axis=0)
        return (
            replace(flow, counts=flow.counts.sum() * usual / usual.sum()) if usual.any() else flow
        )

    numbered = total([at_typical_times(each) for each in seen], 0)
    return [total(typical, 0), numbered, *(total(seen, row) for row in range(3))]


def _calibrated(model: ModelLevels, name: str, train: float, horn: float) -> list[float]:
    assert model.periods
    gains = [
        [model.periods.of(name, p, is_horn).offset for is_horn in (False, True)] for p in PERIODS
    ]
    return list(energy(gains) @ (train, horn))


def _typical(model: ModelLevels) -> list[_Flow]:
    return [
        _Flow(
            type_key(row.name),
            np.array([row.day * 15 / 16, row.day / 16 + row.night]),
            np.array([_calibrated(model, row.name, *model.exposures(row))] * 3),
        )
        for row in model.survey.traffic
        if row.day or row.night
    ]


def _in_typical_mix(typical: list[_Flow], counts: Floats) -> list[_Flow]:
    """Return the trains counted, where nothing says of which types they were."""
    usual = np.sum([each.counts for each in typical], axis=0)
    return [
        replace(
            each, counts=counts * np.divide(each.counts, usual, out=np.zeros(2), where=usual > 0)
        )
        for each in typical
    ]


def _logged(
    model: ModelLevels, heard: LogLevels, typical: list[_Flow], counts: Floats
) -> list[_Flow]:
    """Return the logged trains, each standing for its share of those counted in its period."""
    events = [e for e in heard.rail.events if e.rail and e.kind == "pass-by" and not e.excluded]
    events = [each for each in events if not each.continues]
    times = np.array([each.Lmax_time for each in events], "datetime64[ns]")
    at_night = ~STANDARD["Lday"].hours[hour_of(times, zone_of(heard.rail.history))]
    horns, flows = whistling(heard.position, heard.measured), []
    for event, is_night in zip(events, at_night, strict=True):
        for train in event.trains:
            flow = _train(model, train, horns.has(event), typical)
            if np.isfinite(flow.energies).all():
                flows.append(replace(flow, counts=np.array([not is_night, is_night], dtype=float)))
    listed = np.sum([np.zeros(2), *(each.counts for each in flows)], axis=0)
    if (listed < _LOGGED * np.array([np.sum(~at_night), np.sum(at_night)])).any():
        return []
    return [replace(each, counts=each.counts * counts / listed.clip(1)) for each in flows]


def _train(model: ModelLevels, train: Train, whistled: bool, typical: list[_Flow]) -> _Flow:
    assert model.periods
    survey, chosen = model.survey, MODELS[model.periods.model]
    row = next((each for each in survey.traffic if same_name(each.name, train.type)), None)
    if row is None and not train.type and len(survey.traffic) == 1:
        row = survey.traffic[0]  # a log of one kind of train need not name it
    name = row.name if row else train.type
    horn = (row.whistle if row else whistled) and chosen.whistles and has_crossing(model.position)

    def calibrated(seen: Train) -> list[float]:
        alone, both = (
            energy(
                train_level(
                    survey, model.position, chosen.name, seen, whistle=each, metric="SEL"
                ).level
                - chosen.hour
            )
            for each in (False, horn)
        )
        return _calibrated(model, name, float(alone), float(both - alone))

    own = calibrated(train)
    alike = [each for each in typical if each.type == type_key(name)]
    if not (row and alike):  # a type that the typical traffic lacks is all a matter of number
        return _Flow(type_key(name), np.zeros(2), np.array([own] * 3))
    sizes = [each.counts.sum() for each in alike]
    usual = np.average([each.energies[0] for each in alike], axis=0, weights=sizes)
    energies = [usual, calibrated(replace(train, speed=row.speed)), own]
    return _Flow(type_key(name), np.zeros(2), np.array(energies))
