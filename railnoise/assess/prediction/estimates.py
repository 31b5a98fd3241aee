"""Method A's estimates as results: for the command line, and for a survey's position."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from functools import partial

from railnoise.assess.prediction.models import flows_in, growth
from railnoise.assess.prediction.scene import Scene, Segment
from railnoise.assess.prediction.stationary import title
from railnoise.assess.prediction.trains import Consist
from railnoise.assess.prediction.working import Remarks
from railnoise.assess.survey.site import SourceKeys
from railnoise.core.decibel import energy_sum
from railnoise.core.plain import INLINE
from railnoise.core.text import join, say
from railnoise.predict import method_a
from railnoise.predict.checks import collect_warnings
from railnoise.predict.geometry import ENDLESS
from railnoise.predict.steam import WHISTLE_REACH


@dataclass(frozen=True)
class EstimateStep:
    """A line of the step table, with its dB under each descriptor that it applies to."""

    step: int
    description: str
    values: dict[str, float] = field(metadata=INLINE)


@dataclass(frozen=True)
class ActivityEstimate:
    """One activity's levels by descriptor; `hours` is the period of its Leq."""

    activity: str
    levels: dict[str, float] = field(metadata=INLINE)
    hours: float
    steps: tuple[EstimateStep, ...]
    notes: tuple[str, ...]
    warnings: tuple[str, ...]
    name: str = ""


@dataclass(frozen=True)
class Estimates:
    """The Leq of all pass-bys for 07-23 and 23-07, without whistles, and every estimate."""

    day: float
    night: float
    estimates: tuple[ActivityEstimate, ...]


def estimate(
    activity: str, compute: Callable[[], method_a.Estimate], hours: float = 1.0, name: str = ""
) -> ActivityEstimate:
    """Run one of Method A's procedures."""
    with collect_warnings() as warnings:
        found = compute()
    steps = tuple(
        EstimateStep(
            each.number, each.description, {key: float(dB) for key, dB in each.values.items()}
        )
        for each in found.steps
    )
    levels = {key: float(level) for key, level in found.levels.items()}
    period = hours if "Leq" in levels else math.nan
    return ActivityEstimate(activity, levels, period, steps, found.notes, tuple(warnings), name)


def position_estimates(scene: Scene, trains: Sequence[Consist]) -> Estimates:
    """Return Method A's estimates for a position's trains, their whistle and its sources."""
    found = [each for keys in scene.position.source for each in _source(scene, keys)]
    totals = {"day": math.nan, "night": math.nan}
    for period in totals if trains else ():
        passbys = [
            each
            for train, count in flows_in(trains, period, growth(scene))
            for each in (_passbys(scene, train, count, period) if count > 0 else ())
        ]
        totals[period] = float(energy_sum([each.levels["Leq"] for each in passbys]))
        found += passbys
    crossings = [
        each.distance
        for each in (scene.segments() if any(train.whistle for train in trains) else ())
        if each.crossing is not None and abs(each.crossing) <= WHISTLE_REACH
    ]
    if crossings:
        whistle = partial(method_a.whistle, min(crossings))
        found.append(estimate("whistle", whistle, name=say("One train in the hour")))
    if scene.position.facade:
        scene.remarks.note(say("Method A has no term for a facade."))
    for warning in (warning for each in found for warning in each.warnings):
        scene.remarks.warn(warning)
    return Estimates(totals["day"], totals["night"], tuple(found))


def _passbys(scene: Scene, train: Consist, count: float, period: str) -> list[ActivityEstimate]:
    tracks: dict[str, tuple[Segment, float]] = {}
    route = [(segment.at_nearest(Remarks([])), share) for segment, share in scene.route(train)]
    for segment, share in sorted(route, key=lambda each: each[0].distance):
        tracks.setdefault(segment.track, (segment, share))
        screened = segment.barrier or segment.woods or segment.houses
        if screened or segment.features or segment.angles != ENDLESS:
            scene.remarks.warn(
                say("Method A's pass-bys are for an endless, welded track in full view only.")
            )
    night = period == "night"
    return [
        estimate(
            "passby",
            partial(
                method_a.passby,
                *(count * share, train.locomotives, train.cars, train.speed, segment.distance),
                night=night,
                electric=train.electric,
            ),
            8 if night else 16,
            join([train.name, track]) if track else train.name,
        )
        for track, (segment, share) in tracks.items()
    ]


def _source(scene: Scene, keys: SourceKeys) -> list[ActivityEstimate]:
    minutes = keys.minutes or 60.0
    procedures = {
        "idling": partial(method_a.idling, keys.distance, keys.count, minutes),
        "crossover": partial(method_a.crossover, keys.distance, keys.count),
        "squeal": partial(method_a.squeal, keys.distance, keys.count, keys.count * minutes),
        "shunting": partial(method_a.shunting, keys.distance),
    }
    if keys.kind not in procedures:
        scene.remarks.note(say("Method A has no table for {name}.", name=title(keys)))
        return []
    if keys.power is not None or keys.octaves:
        scene.remarks.note(say("Method A uses its own tables, not the sound power given."))
    if keys.barrier and not keys.obstacle:
        scene.remarks.warn(say("Method A counts a source's obstacle, which is not given."))
    compute = partial(procedures[keys.kind], obstacle=keys.obstacle or "none")
    return [estimate(keys.kind, compute, name=keys.name)]
