"""FTA's detailed analysis for a position: one train's SEL and Lmax."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

from railnoise.assess.prediction.scene import Scene, Segment
from railnoise.assess.prediction.trains import Consist
from railnoise.assess.prediction.working import Calculation, Term, optional, term
from railnoise.core.decibel import decibels
from railnoise.core.text import say
from railnoise.predict import fta
from railnoise.predict.geometry import ENDLESS, view_term

_GROUPS = {
    "diesel": say("Locomotives"),
    "electric": say("Locomotives"),
    "dmu": say("Diesel multiple units"),
    "car": say("Cars"),
}


def table(number: str) -> str:
    """Return a reference to one of the manual's tables."""
    return say("Table {number}", number=number)


def exposure(scene: Scene, train: Consist) -> list[Calculation]:
    """Return the parts of one train's SEL: locomotives, cars and horn on each piece of track."""
    parts = []
    for segment, share in scene.route(train):
        if segment.angles != ENDLESS or len(segment.pieces()) > 1:
            scene.remarks.note(say("Part of a track is taken as 10 lg(angle/180°)."))
        for piece in segment.pieces():
            extra = (
                *optional(say("Angle of view"), view_term(piece.angles)),
                *optional(say("Share on this track"), decibels(share)),
                *scene.facade(),
            )
            groups = [_group(scene, piece, train, *each) for each in _vehicles(train).items()]
            groups += _horn(scene, piece, train)
            parts += [replace(each, terms=(*each.terms, *extra)) for each in groups]
    return parts


def maximum(scene: Scene, train: Consist) -> list[Calculation]:
    """Return the Lmax of the locomotives and of the cars; the train's is the higher."""
    engines, cars = train.lengths(scene.settings, scene.remarks)
    parts = []
    for piece in (piece for segment, _ in scene.route(train) for piece in segment.pieces()):
        near = piece.at_nearest(scene.remarks)
        for vehicle, count in _vehicles(train).items():
            length = cars if vehicle in {"car", "dmu"} else engines
            step = fta.max_level(0.0, length, train.speed, near.distance, cars=vehicle == "car")
            group = _group(scene, near, train, vehicle, count)
            terms = (*group.terms, term(say("From SEL to Lmax"), step, table("F-1")))
            inputs = (*group.inputs, term(say("Length (m)"), length))
            parts.append(replace(group, metric="Lmax", terms=terms + scene.facade(), inputs=inputs))
    return parts


def _vehicles(train: Consist) -> dict[str, float]:
    train.require_vehicles()
    if not train.locomotives and not train.electric:
        return {"dmu": train.cars}
    counts = {"electric" if train.electric else "diesel": train.locomotives, "car": train.cars}
    return {vehicle: count for vehicle, count in counts.items() if count > 0}


def _group(scene: Scene, piece: Segment, train: Consist, vehicle: str, count: float) -> Calculation:
    notch, rails = scene.settings.fta.notch, scene.corrections(piece, fta.TRACK_CORRECTIONS)
    if vehicle == "diesel":
        scene.remarks.note(say("Diesel locomotives run in throttle notch {notch}.", notch=notch))
    if vehicle == "dmu":
        scene.remarks.note(say("Diesel trains with no locomotive are taken as multiple units."))
    found = fta.moving_exposure(
        vehicle, count, train.speed, notch=notch, track=rails if vehicle == "car" else 0.0
    )
    terms = (
        term(say("Reference SEL at 50 ft"), found.reference, table("6-3")),
        term(say("Number of vehicles"), found.count, table("6-4")),
        term(say("Speed"), found.operation, table("6-4")),
        *optional(say("Throttle"), found.throttle, table("6-4")),
        *optional(say("Track"), found.track, table("6-4")),
    )
    path, inputs = _path(scene, piece, train, "cars" if vehicle == "car" else "locomotives")
    return Calculation(_GROUPS[vehicle], piece.label, "SEL", terms + path, inputs)


def _horn(scene: Scene, piece: Segment, train: Consist) -> list[Calculation]:
    if not train.whistle or piece.crossing is None:
        return []
    level = float(fta.horn_exposure(piece.crossing))
    if level == -math.inf:
        return []
    path, inputs = _path(scene, piece, train, "locomotives")
    terms = (term(say("Reference SEL at 50 ft"), level, table("6-3")), *path)
    return [Calculation(say("Whistle"), piece.label, "SEL", terms, inputs)]


def _path(
    scene: Scene, piece: Segment, train: Consist, spreading: fta.Spreading
) -> tuple[tuple[Term, ...], tuple[Term, ...]]:
    height = "diesel_height" if train.locomotives and not train.electric else "other_height"
    if piece.ground == "soft" or piece.barrier:
        scene.remarks.depends_on(scene.settings.fta, [height])
    if piece.ground == "soft" and piece.elevation:
        scene.remarks.note(say("The ground's effect is that of flat ground."))
    scene.check_screening(piece)
    houses = 0.0
    if piece.houses and piece.houses.gaps is not None:
        houses = float(fta.houses_loss(piece.houses.gaps, piece.houses.rows))
    elif piece.houses:
        scene.remarks.note(say("FTA counts rows of houses by their gaps, which are not given."))
    return path_terms(
        scene,
        fta.propagation(
            spreading,
            piece.distance,
            getattr(scene.settings.fta, height),
            scene.position.height,
            absorptive=bool(piece.barrier and piece.barrier.absorptive),
            woods=piece.woods,
            houses=houses,
            **piece.path(),
            **ground_settings(scene),
        ),
    )


def ground_settings(scene: Scene) -> dict[str, Any]:
    """Return the survey's coefficients of the ground factor."""
    return scene.settings.fta.model_dump(include={"ground_most", "ground_slope", "ground_height"})


def path_terms(scene: Scene, path: fta.Propagation) -> tuple[tuple[Term, ...], tuple[Term, ...]]:
    """Return the terms of a path from 50 ft, and their inputs."""
    scene.remarks.depends_on(scene.settings.fta, path.unconfirmed)
    terms = (
        term(say("Distance"), path.distance, "6.3"),
        term(say("Ground"), path.ground, "6.3"),
        *optional(say("Shielding"), path.shielding, "6.3"),
    )
    detour = term(say("Path difference (m)"), path.path_difference, table("6-9"))
    factor = term(say("Ground factor"), path.ground_factor, "6.3")
    return terms, (factor,) if math.isnan(detour.value) else (factor, detour)


@dataclass(frozen=True)
class Impact:
    """A level against FTA's criteria, which depend on the existing level and the land use."""

    metric: str
    level: float
    existing_level: float
    land_use: int
    moderate_from: float
    severe_from: float
    impact: str


def extras(scene: Scene, _: Sequence[Consist], levels: Mapping[str, float]) -> dict[str, Any]:
    """Return what FTA alone gives: the impact."""
    return {"impact": _impact(scene, levels)}


def _impact(scene: Scene, levels: Mapping[str, float]) -> Impact | None:
    existing, land_use = scene.position.existing_level, scene.position.land_use
    if existing is None:
        return None
    metric, level = ("Ldn", levels["Ldn"]) if land_use == 2 else ("Leq", levels["day"])
    level -= sum(each.value for each in scene.facade())
    if scene.position.facade or scene.position.source:
        scene.remarks.note(say("The impact is judged on passing trains alone, in a free field."))
    if land_use != 2:
        scene.remarks.warn(
            say("FTA judges this land use on the loudest hour; the mean daytime hour is used.")
        )
    moderate, severe = map(float, fta.impact_limits(existing, land_use))
    verdict = str(fta.impact(level, existing, land_use))
    return Impact(metric, level, existing, land_use, moderate, severe, verdict)
