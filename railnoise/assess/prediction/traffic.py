"""What each model of passing trains predicts for the typical traffic at one position."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from typing import Any

from railnoise.assess.prediction import steam
from railnoise.assess.prediction.models import Model, flows_in, growth, note_missing_whistle
from railnoise.assess.prediction.scene import Scene
from railnoise.assess.prediction.trains import Consist
from railnoise.assess.prediction.working import Calculation, Unavailable
from railnoise.core.decibel import decibels
from railnoise.core.plain import HIDDEN, INLINE
from railnoise.core.text import join, say


@dataclass(frozen=True)
class TypeLevels:
    """One type of traffic: a single train's levels, and the Leq of all such trains."""

    name: str
    track: str
    SEL: float
    Lmax: float
    day: float
    night: float


@dataclass(frozen=True)
class SteamLevels:
    """STEAM's levels for 07-23, 23-07 and 24 h, and those on which Ontario judges a site."""

    day: steam.SteamPeriod
    night: steam.SteamPeriod
    full_day: steam.SteamPeriod
    outdoor_living_area: float  # by day, without whistles, in a free field
    window_day: float  # with whistles, in a free field
    window_night: float
    lowest_barrier: steam.LowestBarrier | None
    types: tuple[TypeLevels, ...]
    calculations: tuple[Calculation, ...] = field(metadata=HIDDEN)


@dataclass(frozen=True)
class TrafficLevels:
    """A model's Leq for 07-23, 23-07, 24 h, 07-22 and 22-07, its Ldn and the loudest train."""

    day: float
    night: float
    Leq24: float
    Lday: float
    Lnight: float
    Ldn: float
    Lmax: float
    types: tuple[TypeLevels, ...]
    calculations: tuple[Calculation, ...] = field(metadata=HIDDEN)
    # What one model alone gives: Kilde's `queensland`, FTA's `impact`.
    own: dict[str, Any] = field(metadata=INLINE)


def steam_levels(scene: Scene, model: Model, trains: Sequence[Consist]) -> SteamLevels:
    """Return STEAM's levels by source and segment."""
    scale = growth(scene)
    types = tuple(_type_levels(scene, model, each, scale) for each in trains)
    by_day, by_night, whole = (flows_in(trains, each, scale) for each in ("day", "night", "24h"))
    day, night = steam.period(scene, by_day, 16), steam.period(scene, by_night, 8)
    reflection = sum(each.value for each in scene.facade())
    return SteamLevels(
        day,
        night,
        steam.period(scene, whole, 24),
        day.without_whistle - reflection,
        day.total - reflection,
        night.total - reflection,
        steam.lowest_barrier(scene, by_day, by_night),
        types,
        _loudest_rows(day if day.segments else night),
    )


def _loudest_rows(period: steam.SteamPeriod) -> tuple[Calculation, ...]:
    """Return the working of each source on its loudest segment; the worksheet has the rest."""
    rows = {row.source: row for row in sorted(period.segments, key=lambda row: row.level)}
    hours = say("{hours:g} h", hours=period.hours)
    return tuple(
        replace(rows[source].calculation, subject=join([subject, hours]))
        for source, subject in steam.SOURCES.items()
        if source in rows
    )


def traffic_levels(scene: Scene, model: Model, trains: Sequence[Consist]) -> TrafficLevels:
    """Return the levels of a model other than STEAM. What it cannot give is NaN, with a note."""
    scale = growth(scene)
    running = [train for train, count in flows_in(trains, "24h", scale) if count > 0]
    levels, reasons = {}, []
    for period in ("day", "night", "24h", "Lday", "Lnight", "Ldn", "Lmax"):
        try:
            levels[period] = model.typical(scene, trains, period, scale)
        except Unavailable as error:
            levels[period] = math.nan
            reasons.append(error.reason)
    sample = _sample(scene, model, running)
    if reasons and not sample:
        raise Unavailable(reasons[0])
    for reason in reasons:
        scene.remarks.warn(reason)
    for metric in model.metrics:
        note_missing_whistle(scene, model, metric)
    return TrafficLevels(
        **{"Leq24" if period == "24h" else period: level for period, level in levels.items()},
        types=tuple(_type_levels(scene, model, each, scale) for each in trains),
        calculations=sample,
        own=model.extras(scene, running, levels),
    )


def _level(scene: Scene, model: Model, train: Consist, metric: str) -> float:
    try:
        return model.level(scene, train, metric)
    except Unavailable:
        return math.nan


def _type_levels(scene: Scene, model: Model, train: Consist, scale: float) -> TypeLevels:
    exposure, highest = (_level(scene, model, train, metric) for metric in ("SEL", "Lmax"))
    day, night = (
        float(exposure + decibels(flows_in([train], period, scale)[0][1] / hours) - model.hour)
        for period, hours in (("day", 16), ("night", 8))
    )
    return TypeLevels(train.name, train.track, exposure, highest, day, night)


def _sample(scene: Scene, model: Model, trains: Sequence[Consist]) -> tuple[Calculation, ...]:
    """Return the working for the loudest train in each metric."""
    found = []
    for metric in model.metrics:
        levels = {_level(scene, model, each, metric): each for each in trains}
        if known := [level for level in levels if math.isfinite(level)]:
            train = levels[max(known)]
            found += [
                replace(each, subject=join([train.name, each.subject], ": "))
                for each in model.calculations(scene, train, metric)
            ]
    return tuple(found)
