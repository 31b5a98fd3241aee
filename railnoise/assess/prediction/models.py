"""The models of passing trains behind one interface: a train's level, and a period's."""

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import lru_cache
from typing import Any, Literal

from railnoise.assess.prediction import ael, fta, kilde, steam
from railnoise.assess.prediction.scene import Scene, open_scene, track_of
from railnoise.assess.prediction.trains import Consist, logged_consist, typical_consist
from railnoise.assess.prediction.working import Calculation, Remarks, Unavailable
from railnoise.assess.survey.base import ByContent
from railnoise.assess.survey.model import Position, Survey
from railnoise.core.decibel import day_night_level, decibels, energy_sum
from railnoise.core.models import TRAIN_MODELS
from railnoise.core.plain import HIDDEN
from railnoise.core.records import Train
from railnoise.core.text import say
from railnoise.predict.checks import one_of, positive
from railnoise.predict.fta import HOUR
from railnoise.predict.steam import growth_factor

PeriodName = Literal["day", "night", "24h", "Lday", "Lnight", "Ldn", "Lmax"]
Extras = Callable[[Scene, Sequence[Consist], Mapping[str, float]], dict[str, Any]]
# Each period's share of the trains of 07-23 and of 23-07, and its hours.
_PERIODS = {
    "day": (1.0, 0.0, 16),
    "night": (0.0, 1.0, 8),
    "24h": (1.0, 1.0, 24),
    "Lday": (15 / 16, 0.0, 15),
    "Lnight": (1 / 16, 1.0, 9),
}


@dataclass(frozen=True)
class Model:
    """A model of passing trains. `metric` is the one on which it is compared with a measurement."""

    name: str
    title: str = field(init=False)
    metric: str = field(init=False)
    parts: Mapping[str, Callable[[Scene, Consist], list[Calculation]]] = field(metadata=HIDDEN)
    whistles: bool = False  # its SEL can include the whistle
    hour: float = field(default=10 * math.log10(3600), metadata=HIDDEN)
    by_segment: bool = field(default=False, metadata=HIDDEN)  # it has STEAM's worksheet
    # What this model alone gives, from the scene, the trains and its levels by period.
    extras: Extras = field(default=lambda *_: {}, metadata=HIDDEN)

    def __post_init__(self) -> None:
        object.__setattr__(self, "title", TRAIN_MODELS[self.name].title)
        object.__setattr__(self, "metric", TRAIN_MODELS[self.name].metric)

    @property
    def metrics(self) -> tuple[str, ...]:
        """Every metric that it gives for one train."""
        return tuple(self.parts)

    def calculations(self, scene: Scene, train: Consist, metric: str) -> list[Calculation]:
        """Return the working of one train's level."""
        if metric not in self.parts:
            raise Unavailable(say("{model} gives no {metric}.", model=self.title, metric=metric))
        if not train.speed > 0:
            raise Unavailable(say("Neither the log nor the typical traffic gives its speed."))
        return self.parts[metric](scene, train)

    def level(self, scene: Scene, train: Consist, metric: str) -> float:
        """Return one train's level: the sum of its parts for SEL, their highest for Lmax."""
        levels = [each.level for each in self.calculations(scene, train, metric)]
        return max(levels) if metric == "Lmax" else float(energy_sum(levels))

    def leq(self, scene: Scene, flows: steam.Flows, hours: float) -> float:
        """Return the Leq of the trains that pass within some hours."""
        scene.segments()  # a position with no track has no level, even with no trains
        exposures = [self.level(scene, train, "SEL") + decibels(n) for train, n in flows if n > 0]
        return float(energy_sum(exposures) - decibels(hours) - self.hour)

    def typical(self, scene: Scene, trains: Sequence[Consist], period: str, scale: float) -> float:
        """Return a period's level for trains of the typical traffic, grown by `scale`."""
        if period == "Ldn":
            day, night = (self.typical(scene, trains, each, scale) for each in ("Lday", "Lnight"))
            return day_night_level(day, night)
        if period == "Lmax":
            running = [train for train, count in flows_in(trains, "24h", scale) if count > 0]
            return max((self.level(scene, each, "Lmax") for each in running), default=-math.inf)
        if period in {"Lday", "Lnight"}:
            scene.remarks.note(
                say("For Lday, Lnight and Ldn, a sixteenth of the day's trains pass after 22:00.")
            )
        return self.leq(scene, flows_in(trains, period, scale), _PERIODS[period][2])


MODELS = {
    model.name: model
    for model in (
        Model("steam", {"SEL": steam.exposure}, whistles=True, by_segment=True),
        Model("kilde", {"Lmax": kilde.maximum, "SEL": kilde.exposure}, extras=kilde.extras),
        Model("fta", {"SEL": fta.exposure, "Lmax": fta.maximum}, True, HOUR, extras=fta.extras),
        Model("ael", {"SEL": ael.exposure, "Lmax": ael.maximum}),
    )
}


@dataclass(frozen=True)
class PredictedLevel:
    """A predicted level, or NaN with the reason; minus infinity if no train passes."""

    level: float
    reason: str = ""
    notes: tuple[str, ...] = ()  # assumptions, and the unconfirmed coefficients that entered
    warnings: tuple[str, ...] = ()  # the case is outside the model's range
    unconfirmed: Mapping[str, float] = field(default_factory=dict)


def train_models(survey: Survey) -> tuple[Model, ...]:
    """Return those of the survey's models that predict single trains."""
    return tuple(MODELS[name] for name in dict.fromkeys(survey.prediction.models) if name in MODELS)


def not_applicable(survey: Survey, position: Position, model: str) -> str | None:
    """Say in one sentence why a model is shown only for comparison at a position, if it is."""
    if model not in TRAIN_MODELS or not TRAIN_MODELS[model].open_ground_only:
        return None
    if not any(each.ground == "soft" or each.is_screened for each in track_of(survey, position)):
        return None
    return say(
        "{model} is shown only for comparison, since it is used here without terms for ground or "
        "screening, and the site is soft or screened.",
        model=TRAIN_MODELS[model].title,
    )


def train_level(
    survey: Survey,
    position: Position,
    model: str,
    train: Train,
    *,
    whistle: bool = False,
    metric: str | None = None,
) -> PredictedLevel:
    """Return a logged train's level, by default in the model's own metric."""
    return _train_level(ByContent.of(survey), ByContent.of(position), model, train, whistle, metric)


# Remembered, since a changed marker moves the measured side of a comparison and never this one.
@lru_cache(1 << 14)
def _train_level(
    keys: ByContent[Survey],
    place: ByContent[Position],
    model: str,
    train: Train,
    whistle: bool,
    metric: str | None,
) -> PredictedLevel:
    survey, position = keys.table, place.table
    chosen = one_of("model", model, MODELS)
    wanted = metric or chosen.metric

    def level(scene: Scene) -> float:
        return chosen.level(scene, _seen(survey, scene, chosen, wanted, train, whistle), wanted)

    return _attempt(survey, position, level)


def period_level(
    survey: Survey,
    position: Position,
    model: str,
    trains: Sequence[tuple[Train, bool]],
    hours: float,
) -> PredictedLevel:
    """Return the Leq over some hours of logged trains, each given with whether it whistled."""
    chosen, span = one_of("model", model, MODELS), float(positive("hours", hours))

    def level(scene: Scene) -> float:
        flows = [(_seen(survey, scene, chosen, "SEL", *each), 1.0) for each in trains]
        return chosen.leq(scene, flows, span)

    return _attempt(survey, position, level)


def typical_level(
    survey: Survey,
    position: Position,
    model: str,
    period: PeriodName,
    *,
    whistle: bool = True,
    grown: bool = False,
) -> PredictedLevel:
    """Return a level of the typical traffic: today's, or as `grown` over the survey's years."""
    chosen = one_of("model", model, MODELS)

    def level(scene: Scene) -> float:
        trains = typical_trains(survey, whistle)
        if whistle:
            note_missing_whistle(scene, chosen, "Lmax" if period == "Lmax" else "SEL")
        return chosen.typical(scene, trains, period, growth(scene) if grown else 1.0)

    return _attempt(survey, position, level)


def train_length(survey: Survey, train: Train) -> float:
    """Return a logged train's length in metres, given or assumed; NaN if it cannot be had."""
    unread = Remarks([])
    try:
        return logged_consist(survey, train, False, unread).length(survey.prediction, unread)
    except Unavailable:
        return math.nan


def typical_trains(survey: Survey, whistle: bool = True) -> list[Consist]:
    """Return one train of each type of the typical traffic."""
    if not survey.traffic:
        raise Unavailable(say("The survey file gives no typical traffic."))
    return [typical_consist(each, whistle) for each in survey.traffic]


def flows_in(trains: Sequence[Consist], period: str, scale: float) -> steam.Flows:
    """Return how many of each typical train pass in a period."""
    day, night, _ = one_of("period", period, _PERIODS)
    return [
        (each, scale * (day * each.typical.day + night * each.typical.night))
        for each in trains
        if each.typical
    ]


def growth(scene: Scene) -> float:
    """Return the factor on the typical traffic, and note it."""
    years, rate = scene.settings.years, scene.settings.growth
    factor = float(growth_factor(years, rate))
    if years:
        scene.remarks.note(
            say(
                "Traffic is grown by {rate:g} % a year for {years:g} years: times {factor:.2f}.",
                rate=rate,
                years=years,
                factor=factor,
            )
        )
    return factor


def note_missing_whistle(scene: Scene, model: Model, metric: str) -> None:
    """Say so where trains whistle and a level leaves that out."""
    if _has_crossing(scene) and not (model.whistles and metric == "SEL"):
        scene.remarks.note(_no_whistle(model, metric))


def _has_crossing(scene: Scene) -> bool:
    return any(each.crossing is not None for each in scene.segments())


def _no_whistle(model: Model, metric: str) -> str:
    return say(
        "The {metric} of {model} has no term for whistles.", metric=metric, model=model.title
    )


def _seen(
    survey: Survey, scene: Scene, model: Model, metric: str, train: Train, whistle: bool
) -> Consist:
    if whistle and not (model.whistles and metric == "SEL"):
        raise Unavailable(_no_whistle(model, metric))
    if whistle and not _has_crossing(scene):
        raise Unavailable(say("The train whistled, but the position has no crossing."))
    return logged_consist(survey, train, whistle, scene.remarks)


def _attempt(survey: Survey, position: Position, level: Callable[[Scene], float]) -> PredictedLevel:
    with open_scene(survey, position) as scene:
        try:
            found, said = level(scene), scene.remarks
            return PredictedLevel(found, "", said.notes(), tuple(said.warnings), said.unconfirmed)
        except Unavailable as error:
            return PredictedLevel(math.nan, error.reason)
