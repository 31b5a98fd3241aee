"""Everything that the survey's models predict at each of its positions."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from functools import partial

from railnoise.assess.prediction.estimates import Estimates, position_estimates
from railnoise.assess.prediction.models import MODELS, not_applicable, typical_trains
from railnoise.assess.prediction.scene import Scene, Segment, open_scene, track_of
from railnoise.assess.prediction.stationary import (
    CrossingLevels,
    StationaryLevels,
    by_fta,
    by_iso9613,
    crossing_levels,
    stationary_levels,
)
from railnoise.assess.prediction.traffic import (
    SteamLevels,
    TrafficLevels,
    steam_levels,
    traffic_levels,
)
from railnoise.assess.prediction.trains import Consist
from railnoise.assess.prediction.working import Unavailable
from railnoise.assess.survey.model import Position, Survey
from railnoise.assess.survey.prediction import TrafficKeys
from railnoise.core.plain import HIDDEN, INLINE, PRECISE
from railnoise.core.text import join, say
from railnoise.predict.steam import growth_factor

Levels = SteamLevels | TrafficLevels | StationaryLevels | Estimates | CrossingLevels

TITLES = {name: model.title for name, model in MODELS.items()} | {
    "fta_stationary": say("FTA, stationary sources"),
    "iso9613": "ISO 9613-2",
    "method_a": say("Method A"),
    "street_crossing": say("Road vehicles over the rails"),
}


@dataclass(frozen=True)
class ModelPrediction:
    """One model's levels, with its assumptions and the unconfirmed coefficients that entered."""

    levels: Levels = field(metadata=INLINE)
    unconfirmed: dict[str, float] = field(metadata=PRECISE)
    notes: tuple[str, ...]
    warnings: tuple[str, ...]
    not_applicable: str | None = None  # why it is shown only for comparison


@dataclass(frozen=True)
class PositionPrediction:
    """A position's predictions by model. A model that gives none is None, with its reason."""

    name: str
    models: dict[str, ModelPrediction | None] = field(metadata=INLINE)
    not_predicted: dict[str, str]
    warnings: tuple[str, ...]
    position: Position = field(metadata=HIDDEN)
    segments: tuple[Segment, ...] = field(metadata=HIDDEN)
    traffic: tuple[TrafficKeys, ...] = field(metadata=HIDDEN)  # as grown


@dataclass(frozen=True)
class Predictions:
    """The predictions of a whole survey."""

    positions: tuple[PositionPrediction, ...]
    warnings: tuple[str, ...]


def predict_survey(survey: Survey) -> Predictions:
    """Run the survey's models at every position."""
    positions = tuple(predict_position(survey, each) for each in survey.position)
    places: dict[str, list[str]] = {}
    for position in positions:
        reasons = (say("Not predicted: {why}", why=why) for why in position.not_predicted.values())
        aside = (e.not_applicable for e in position.models.values() if e and e.not_applicable)
        for warning in dict.fromkeys((*position.warnings, *aside, *reasons)):
            places.setdefault(warning, []).append(position.name)
    warnings = (join([join(names), warning], ": ") for warning, names in places.items())
    return Predictions(positions, tuple(warnings))


def predict_position(survey: Survey, position: Position) -> PositionPrediction:
    """Run the survey's models at one position."""
    models: dict[str, ModelPrediction | None] = {}
    reasons: dict[str, str] = {}
    for name, compute in _methods(survey, position):
        with open_scene(survey, position) as scene:
            try:
                levels, said = compute(scene), scene.remarks
            except Unavailable as error:
                models[name], reasons[name] = None, error.reason
                continue
        remarks = (said.notes(), tuple(said.warnings), not_applicable(survey, position, name))
        models[name] = ModelPrediction(levels, said.unconfirmed, *remarks)
    segments = track_of(survey, position)
    scale = float(growth_factor(survey.prediction.years, survey.prediction.growth))
    traffic = tuple(
        each.model_copy(update={"day": each.day * scale, "night": each.night * scale})
        for each in survey.traffic
    )
    warnings = dict.fromkeys(text for each in models.values() if each for text in each.warnings)
    return PositionPrediction(
        position.name, models, reasons, tuple(warnings), position, tuple(segments), traffic
    )


def _methods(survey: Survey, position: Position) -> Iterator[tuple[str, Callable[[Scene], Levels]]]:
    """Yield the chosen models, and those without which a source of the position would be lost."""
    chosen = dict.fromkeys(survey.prediction.models)
    if position.source and not chosen.keys() & {"fta", "method_a"}:
        chosen["iso9613"] = None
    for name in chosen:
        if name in MODELS:
            yield name, partial(_passing_trains, survey, name)
        if name == "fta" and position.source:
            yield "fta_stationary", partial(stationary_levels, method=by_fta)
        if name == "iso9613":
            yield name, partial(stationary_levels, method=by_iso9613)
        if name == "method_a":
            yield name, partial(_method_a, survey)
    if position.street_crossing:
        yield "street_crossing", partial(crossing_levels, keys=position.street_crossing)


def _trains(survey: Survey, scene: Scene) -> list[Consist]:
    scene.segments()
    trains = typical_trains(survey)
    if not any(each.day or each.night for each in survey.traffic):
        scene.remarks.warn(say("The typical traffic has no trains by day or by night."))
    return trains


def _passing_trains(survey: Survey, name: str, scene: Scene) -> Levels:
    levels = steam_levels if MODELS[name].by_segment else traffic_levels
    return levels(scene, MODELS[name], _trains(survey, scene))


def _method_a(survey: Survey, scene: Scene) -> Estimates:
    try:
        trains = _trains(survey, scene)
    except Unavailable as error:
        if not scene.position.source:
            raise
        trains = []
        scene.remarks.note(error.reason)
    return position_estimates(scene, trains)
