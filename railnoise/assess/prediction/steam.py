"""STEAM for a position: the worksheet's rows, the period levels and the lowest barrier."""

import math
from collections import defaultdict
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace

from railnoise.assess.prediction.scene import Scene, Segment
from railnoise.assess.prediction.trains import Consist, same_name
from railnoise.assess.prediction.working import Calculation, Remarks, Term, optional, term
from railnoise.assess.survey.model import Position
from railnoise.assess.survey.site import BarrierKeys
from railnoise.core.decibel import decibels, energy_sum
from railnoise.core.plain import HIDDEN, PRECISE
from railnoise.core.text import say
from railnoise.predict import fta, steam
from railnoise.predict.checks import recalled
from railnoise.predict.geometry import overlap

Flows = Sequence[tuple[Consist, float]]  # each kind of train, and how many pass

SOURCES = {
    "locomotive": say("Locomotive"),
    "wheel_rail": say("Wheel-rail"),
    "whistle": say("Whistle"),
}
SHIELDS = {
    "none": say("none"),
    "barrier": say("barrier"),
    "woods": say("woods"),
    "houses": say("houses"),
}
_EQUATIONS = {"locomotive": "(5.4)", "wheel_rail": "(5.5)", "whistle": "(5.6)"}
_ACCURATE = 200.0  # m; beyond this STEAM is still within its range
_TALLEST = 150  # decimetres of barrier that are tried
_RAY = 0.01  # degrees of track that stand for one point


@dataclass(frozen=True)
class Row:
    """A line of the worksheet: one source on one segment."""

    segment: str
    source: str
    angles: tuple[float, float]
    distance: float
    reference: float
    effective_height: float
    alpha: float = field(metadata=PRECISE)
    path_difference: float = field(metadata=PRECISE)
    distance_adjustment: float
    segment_adjustment: float
    shield: str
    shielding_adjustment: float
    facade: float
    level: float
    calculation: Calculation = field(metadata=HIDDEN)


@dataclass(frozen=True)
class SteamPeriod:
    """The Leq of a period by source. A source that is silent is minus infinity."""

    locomotive: float
    wheel_rail: float
    whistle: float
    total: float
    without_whistle: float
    trains: float
    hours: float
    segments: tuple[Row, ...]


@dataclass(frozen=True)
class LowestBarrier:
    """The lowest barrier, to 0.1 m, that meets a target; else the level that the best one gives."""

    target: float
    target_for: str
    height: float
    level: float
    reason: str = ""
    calibrated_at: str | None = None


def exposure(scene: Scene, train: Consist) -> list[Calculation]:
    """Return the parts of one train's SEL, which is its Leq over one second."""
    return [row.calculation for row in _rows(scene, [(train, 1.0)], 1 / 3600, "SEL")]


def period(scene: Scene, flows: Flows, hours: float) -> SteamPeriod:
    """Return the levels of the trains that pass within some hours."""
    rows = _rows(scene, flows, hours, "Leq")
    engine, wheels, whistle = (
        float(energy_sum([row.level for row in rows if row.source == source])) for source in SOURCES
    )
    total, rolling = energy_sum([engine, wheels, whistle]), energy_sum([engine, wheels])
    count = sum(number for _, number in flows)
    return SteamPeriod(engine, wheels, whistle, total, rolling, count, hours, tuple(rows))


def _rows(scene: Scene, flows: Flows, hours: float, metric: str) -> list[Row]:
    references: dict[tuple[Segment, str], list[Term]] = defaultdict(list)
    for train, count in flows:
        train.require_vehicles()
        for segment, share in scene.route(train) if count > 0 else ():
            for piece in segment.pieces():
                for heard, source, level in _emissions(scene, piece, train, count * share, hours):
                    label = say("{name} at 15 m", name=train.name)
                    references[heard, source].append(term(label, level, _EQUATIONS[source]))
    return [_row(scene, *key, types, metric) for key, types in references.items()]


def _emissions(
    scene: Scene, piece: Segment, train: Consist, count: float, hours: float
) -> list[tuple[Segment, str, float]]:
    """Return the track over which each of a train's sources sounds, and its level at 15 m."""
    keys = scene.settings.steam
    traffic = (count, train.locomotives, train.cars, train.speed, hours)
    engine, wheels = steam.locomotive_level(*traffic), steam.wheel_rail_level(*traffic)
    if train.electric and train.locomotives:
        engine = engine + decibels(keys.electric_share)
        scene.remarks.depends_on(keys, ["electric_share"])
    if not train.electric and not train.locomotives:
        scene.remarks.warn(say("STEAM gives no engine sound to a diesel train with no locomotive."))
    if "jointed" in piece.features:
        scene.remarks.depends_on(keys, ["jointed"])
    wheels = wheels + scene.corrections(piece, {"jointed": keys.jointed})
    found = [(piece, "locomotive", float(engine)), (piece, "wheel_rail", float(wheels))]
    if train.whistle and piece.crossing is not None:
        travel = _travel(scene, train)
        start, end = overlap(
            piece.angles, steam.whistle_zone(piece.crossing, piece.distance, travel)
        )
        if start < end:
            level = float(steam.whistle_level(count, train.speed, hours, travel))
            found.append((replace(piece, angles=(float(start), float(end))), "whistle", level))
    return [each for each in found if each[2] > -math.inf]


def _travel(scene: Scene, train: Consist) -> steam.Travel:
    if scene.position.directions and train.direction:
        forward, backward = scene.position.directions
        if same_name(train.direction, forward):
            return "positive"
        if same_name(train.direction, backward):
            return "negative"
    scene.remarks.note(say("Whistles are averaged over both directions of travel."))
    return "both"


def _row(scene: Scene, piece: Segment, source: str, types: list[Term], metric: str) -> Row:
    path = _propagation(scene, piece, steam.SOURCE_HEIGHTS[source])
    reference, shield = float(energy_sum([each.value for each in types])), str(path.shield)
    terms = (
        term(say("Reference level at 15 m"), reference, _EQUATIONS[source]),
        term(say("Distance"), path.distance, "(5.7)"),
        term(say("Finite segment"), path.segment, "(5.8)"),
        *optional(say("Shielding: {shield}", shield=SHIELDS[shield]), path.shielding, "5.4"),
        *scene.facade(),
    )
    inputs = (
        *types,
        term(say("Effective height (m)"), path.effective_height, "5.2.3"),
        term(say("Ground exponent"), path.alpha, "5.2"),
        *(
            [term(say("Path difference (m)"), path.path_difference, "5.4.2")]
            if piece.barrier
            else []
        ),
    )
    working = Calculation(SOURCES[source], piece.label, metric, terms, inputs)
    return Row(
        segment=piece.name,
        source=source,
        angles=piece.angles,
        distance=piece.distance,
        reference=reference,
        effective_height=float(path.effective_height),
        alpha=float(path.alpha),
        path_difference=float(path.path_difference),
        distance_adjustment=float(path.distance),
        segment_adjustment=float(path.segment),
        shield=shield,
        shielding_adjustment=float(path.shielding),
        facade=sum((each.value for each in scene.facade()), 0.0),
        level=working.level,
        calculation=working,
    )


def _propagation(scene: Scene, piece: Segment, height: float) -> steam.Propagation:
    keys, remarks = scene.settings.steam, scene.remarks
    scene.check_screening(piece)
    if piece.distance > _ACCURATE:
        remarks.note(say("STEAM is less accurate beyond 200 m from the track."))
    path = recalled(
        steam.propagation,
        piece.distance,
        height,
        scene.position.height,
        angles=piece.angles,
        terrain_height=piece.terrain_height,
        woods=piece.woods,
        houses=_houses_loss(piece, remarks),
        barrier_factor=keys.barrier_factor,
        woods_step=keys.woods_step,
        woods_loss=keys.woods_loss,
        **piece.path(),
    )
    remarks.depends_on(keys, [name for name in path.unconfirmed if name != "terrain_height"])
    if "terrain_height" in path.unconfirmed:
        remarks.unconfirmed["terrain_height"] = abs(piece.elevation)
    if path.shield != "none" and path.total > _unshielded(scene, piece, height):
        remarks.warn(
            say("By STEAM's formulas, the obstacle undoes more ground effect than it screens off.")
        )
    if path.path_difference < 0:
        remarks.note(
            say(
                "The barrier does not break the line of sight to the source at {height:g} m, and "
                "is not counted for it.",
                height=height,
            )
        )
    return path


def _unshielded(scene: Scene, piece: Segment, height: float) -> float:
    path = recalled(
        steam.propagation,
        piece.distance,
        height,
        scene.position.height,
        angles=piece.angles,
        terrain_height=piece.terrain_height,
        **replace(piece, barrier=None).path(),
    )
    return float(path.total)


def _houses_loss(piece: Segment, remarks: Remarks) -> float:
    houses = piece.houses
    if houses is None:
        return 0.0
    if houses.gaps is not None and houses.gaps > 80:
        remarks.note(say("Houses that fill less than 20 % of their row are not counted."))
        return 0.0
    if houses.first_row is not None:
        remarks.note(say("The loss to the first row of houses is the survey file's own figure."))
        return float(steam.houses_loss(houses.first_row, houses.rows))
    remarks.note(say("STEAM's table for rows of houses is not at hand; FTA's Table 6-10 is used."))
    return float(fta.houses_loss(houses.gaps or 0.0, houses.rows))


def horn_path(scene: Scene) -> float:
    """Return the dB from 15 m to the position for a horn at its loudest point; NaN without one.

    STEAM gives no Lmax. But its line source is a row of points that each lose
    10 (2 + alpha) lg(r/15), so that is what one horn loses, with the shielding along its ray.
    """
    levels = []
    for piece in (piece for segment in scene.segments() for piece in segment.pieces()):
        if piece.crossing is None:
            continue
        zone = overlap(piece.angles, steam.whistle_zone(piece.crossing, piece.distance))
        if zone[1] - zone[0] > _RAY:
            angle = min(max(0.0, float(zone[0])), float(zone[1]) - _RAY)
            ray = replace(piece, angles=(angle, angle + _RAY))
            path = _propagation(scene, ray, steam.SOURCE_HEIGHTS["whistle"])
            nearness = steam.REFERENCE_DISTANCE * math.cos(math.radians(angle)) / piece.distance
            levels.append(float((2 + path.alpha) * decibels(nearness) + path.shielding))
    return max(levels, default=math.nan) + sum(each.value for each in scene.facade())


def target_barrier(position: Position) -> BarrierKeys | None:
    """Return the barrier whose height is to be found."""
    walls = (each.barrier for each in (position, *position.segment))
    return next((each for each in walls if each and each.target is not None), None)


def lowest_barrier(scene: Scene, day: Flows, night: Flows) -> LowestBarrier | None:
    """Return the lowest height at which the position's barriers meet their target, if any."""
    if (wall := target_barrier(scene.position)) is None:
        return None
    flows, hours = (night, 8) if wall.target_for == "window_night" else (day, 16)
    if not any(count for _, count in flows):
        scene.remarks.note(say("No train passes in the hours that the barrier's target is for."))
        return None
    tried = Remarks([], unconfirmed=scene.remarks.unconfirmed)

    def level_at(height: float) -> float:
        site = in_free_field(with_height(scene.position, height))
        levels = period(Scene(scene.settings, site, tried), flows, hours)
        return levels.without_whistle if wall.target_for == "outdoor_living_area" else levels.total

    return lowest_height(wall, level_at)


def lowest_height(wall: BarrierKeys, level_at: Callable[[float], float]) -> LowestBarrier:
    """Return the lowest height whose level meets a barrier's target.

    Every height is tried in turn, since a barrier that undoes the ground's effect can raise the
    level before it lowers it.
    """
    target, best = wall.target or math.nan, math.inf
    for decimetres in range(_TALLEST + 1):
        if (level := level_at(decimetres / 10)) <= target:
            return LowestBarrier(target, wall.target_for, decimetres / 10, level)
        best = min(best, level)
    reason = say("No barrier up to {height:g} m high meets the target.", height=_TALLEST / 10)
    return LowestBarrier(target, wall.target_for, math.nan, best, reason)


def in_free_field(position: Position) -> Position:
    """Return a position without its facade: STEAM's criteria are for a free field (section 2)."""
    return position.model_copy(update={"facade": False})


def with_height(position: Position, height: float) -> Position:
    """Return a position whose barriers with a target, or else all of them, are so high."""
    is_any = target_barrier(position) is None
    site, *segments = (
        each.model_copy(update={"barrier": each.barrier.model_copy(update={"height": height})})
        if each.barrier and (is_any or each.barrier.target is not None)
        else each
        for each in (position, *position.segment)
    )
    return position.model_copy(update={"barrier": site.barrier, "segment": segments})
