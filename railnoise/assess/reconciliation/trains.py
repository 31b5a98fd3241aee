"""Each measured train beside a model's level for the same consist and speed, like with like."""

import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace

from railnoise.assess.prediction import PredictedLevel, train_length, train_level
from railnoise.assess.prediction.working import Remarks
from railnoise.assess.survey.model import Position, Survey
from railnoise.core.decibel import energy_sum
from railnoise.core.history import step, zone_of
from railnoise.core.records import Train
from railnoise.core.text import say
from railnoise.core.time import clock_text
from railnoise.core.weather import Reading
from railnoise.measure.events.event import Event
from railnoise.measure.events.measured import Measured, flaw
from railnoise.measure.reconciliation.fit import Circumstances, TrainLevels

_WHISTLE_STEP = 1.0  # s; in longer rows a whistle does not show
_WHISTLED_SHARE = 0.1  # of the trains; fewer whistles than this are not a custom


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
    """Return the trains that passed: no idling, and with a train log no yard work either."""
    rail = [each for each in measured.events if each.rail and each.kind == "pass-by"]
    return [each for each in rail if each.trains or each.continues or measured.trains is None]


def has_crossing(position: Position) -> bool:
    """Tell whether the survey says that trains whistle near a position."""
    return any(each.crossing is not None for each in (position, *position.segment))


def _whistles_presumed(position: Position, measured: Measured) -> bool:
    """Tell whether a train whistled when neither the levels nor the log say.

    A horn that runs into its train often does not show. So the survey's crossing is believed,
    unless rows short enough to show whistles show hardly any.
    """
    events = [each for each in passbys_of(measured) if not each.excluded]
    if not (events and has_crossing(position)):
        return False
    heard = sum(each.whistle is not None for each in events)
    return step(measured.history) > _WHISTLE_STEP * 1.01 or heard >= _WHISTLED_SHARE * len(events)


def whistle_warnings(position: Position, measured: Measured) -> Iterator[str]:
    """Yield what was assumed of the trains at a crossing whose whistle is in doubt."""
    doubtful = sum(
        all(train.whistle is None for train in each.trains)
        for each in passbys_of(measured)
        if each.trains and not (each.excluded or each.whistle)
    )
    if doubtful and has_crossing(position):
        yield whistle_warning(doubtful, _whistles_presumed(position, measured))


def whistle_warning(count: int, presumed: bool) -> str:
    """Say how many trains were taken to whistle, or not to."""
    if presumed:
        return say(
            "Trains taken to whistle because of the crossing, though nothing shows that they did: "
            "{count}. Any that did not were compared with too high a prediction; a whistle column "
            "(yes or no) beside each train settles it.",
            count=count,
        )
    return say(
        "The levels show few whistles or none, despite the crossing. Trains compared without one: "
        "{count}. Any that did whistle raise the bias; a whistle column (yes or no) beside each "
        "train settles it. Levels for the typical traffic still have whistles, unless it says "
        "whistle = false.",
        count=count,
    )


def measured_trains(
    survey: Survey, position: Position, measured: Measured, model: str, metric: str
) -> tuple[list[TrainLevels], list[PredictedLevel]]:
    """Return a row for each of `passbys_of`, and the predictions that were made."""
    zone, made = zone_of(measured.history), list[PredictedLevel]()
    presumed = _whistles_presumed(position, measured)

    def predict(trains: Sequence[Train], whistle: bool) -> tuple[float, str | None]:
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
        train = event.trains[0] if event.trains else Train(event.passage.start)
        facts = replace(
            circumstances(
                clock_text(event.passage.start, zone), train, train_length(survey, train)
            ),
            time=event.passage.start,
            wind_speed=weather.wind_speed,
            wind_direction=weather.wind_direction,
        )
        rows.append(_like_with_like(event, facts, metric, predict, presumed))
    return rows, made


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
    presumed: bool,
) -> TrainLevels:
    """Compare with the whistle where the model has one, and else without it on both sides."""
    level = event.LAE if metric == "SEL" else event.Lmax
    noted = [each.whistle for each in event.trains if each.whistle is not None]
    whistled = event.whistle is not None or (any(noted) if noted else presumed)
    if not event.trains:
        unlogged = say("no train log gives its consist and speed")
        return TrainLevels(
            facts, level, math.nan, False, event.upper_bound, flaw(event) or unlogged
        )
    predicted, reason = predict(event.trains, whistled)
    with_whistle = whistled and not math.isnan(predicted)
    if whistled and not with_whistle:
        predicted, reason = predict(event.trains, False)
        level = math.nan
        if apart := event.whistle:
            level = apart.LAE_without if metric == "SEL" else apart.Lmax_without
        if math.isnan(level):
            reason = reason or say("its whistle is not predicted and cannot be told apart")
    return TrainLevels(
        facts, level, predicted, with_whistle, event.upper_bound, flaw(event) or reason
    )
