"""Each measured train beside a model's level for the same consist and speed, like with like."""

import math
from collections.abc import Callable, Sequence
from dataclasses import replace

from railnoise.assess.prediction import PredictedLevel, train_length, train_level
from railnoise.assess.prediction.working import Remarks
from railnoise.assess.reconciliation.whistles import Whistling, whistling
from railnoise.assess.survey.model import Position, Survey
from railnoise.core.decibel import energy_sum
from railnoise.core.history import FIRST_DATE, zone_of
from railnoise.core.records import Train
from railnoise.core.text import say
from railnoise.core.time import clock_text
from railnoise.core.weather import Reading
from railnoise.measure.events.event import Event
from railnoise.measure.events.measured import Measured, flaw
from railnoise.measure.reconciliation.fit import NO_TIME, Circumstances, TrainLevels


def remarks_of(levels: Sequence[PredictedLevel]) -> tuple[tuple[str, ...], tuple[str, ...]]:
    """Return what some predictions assume, and where they leave the model's range, each once."""
    # Each one's last note names its own unconfirmed coefficients; one note names them all.
    assumed = (text for each in levels for text in each.notes[: -1 if each.unconfirmed else None])
    notes = Remarks([], dict.fromkeys(assumed), unconfirmed_in(levels)).notes()
    out_of_range = dict.fromkeys(text for each in levels for text in each.warnings)
    return notes, tuple(out_of_range)


def unconfirmed_in(levels: Sequence[PredictedLevel]) -> dict[str, float]:
    """Return the unconfirmed coefficients that entered any of some predictions."""
    return {name: value for each in levels for name, value in each.unconfirmed.items()}


def passbys_of(measured: Measured) -> list[Event]:
    """Return the trains that passed: no idling, and with a train log only those that are in it."""
    rail = [each for each in measured.events if each.rail and each.kind == "pass-by"]
    return [each for each in rail if each.trains or each.continues or measured.trains is None]


def measured_trains(
    survey: Survey,
    position: Position,
    measured: Measured,
    model: str,
    metric: str,
    horns: bool = True,
) -> tuple[list[TrainLevels], list[PredictedLevel]]:
    """Return a row for each of `passbys_of`, and the predictions that were made.

    Without `horns`, both levels are those of the train alone.
    """
    zone, made = zone_of(measured.history), list[PredictedLevel]()
    whistles = whistling(position, measured)

    def predict(trains: Sequence[Train], whistle: bool) -> tuple[float, str | None]:
        if whistle and not horns:
            return math.nan, None
        levels = [
            train_level(survey, position, model, each, whistle=whistle, metric=metric)
            for each in trains
        ]
        if failed := next((each for each in levels if math.isnan(each.level)), None):
            return math.nan, failed.reason
        made.extend(levels)
        values = [each.level for each in levels]
        return float(energy_sum(values)) if metric == "SEL" else max(values), None

    rows = []
    for event in passbys_of(measured):
        weather = measured.weather.at(event.Lmax_time) if measured.weather else Reading()
        train = event.trains[0] if event.trains else Train(event.start)
        facts = event_facts(event, zone, train_length(survey, train))
        facts = replace(facts, wind_speed=weather.wind_speed, wind_direction=weather.wind_direction)
        rows.append(_like_with_like(event, facts, metric, predict, whistles, bool(measured.trains)))
    return rows, made


def event_facts(event: Event, zone: str, length: float = math.nan) -> Circumstances:
    """Return what is known of an event's train, under the event's own number and time."""
    name, train = clock_text(event.start, zone), (*event.trains, Train(event.start))[0]
    facts = replace(circumstances(name, train, length), time=event.start, id=event.id)
    # A field sheet may give times without a date.
    return replace(facts, name=name.split()[1], time=NO_TIME) if event.start < FIRST_DATE else facts


def circumstances(name: str, train: Train, length: float) -> Circumstances:
    """Return what a line of the train log says."""
    return Circumstances(
        name,
        train.time,
        train.type,
        train.locomotives,
        train.cars,
        train.speed or math.nan,
        length,
        train.direction,
        train.track,
    )


def _like_with_like(
    event: Event,
    facts: Circumstances,
    metric: str,
    predict: Callable[[Sequence[Train], bool], tuple[float, str | None]],
    whistles: Whistling,
    has_log: bool,
) -> TrainLevels:
    """Compare with the whistle where the model has one, and else without it on both sides."""
    level = event.LAE if metric == "SEL" else event.Lmax
    whistled = whistles.has(event)
    fault = flaw(event) if event.verdict == "rail" else say("not confirmed as a train")
    if not event.trains:
        if not has_log and event.verdict != "rail":  # confirming it would not bring it into the fit
            fault = None
        unlogged = say("no train log gives its consist and speed")
        return TrainLevels(facts, level, math.nan, False, event.upper_bound, fault or unlogged)
    predicted, reason = predict(event.trains, whistled)
    with_whistle = whistled and not math.isnan(predicted)
    if whistled and not with_whistle:
        predicted, reason = predict(event.trains, False)
        highest = event.whistle.Lmax_without if event.whistle else math.nan
        level = whistles.train_alone(event) if metric == "SEL" else highest
        if math.isnan(level):
            reason = reason or say("it cannot be told apart from its whistle")
    return TrainLevels(facts, level, predicted, with_whistle, event.upper_bound, fault or reason)
