"""Stationary sources in their busiest hour, by ISO 9613-2 and by FTA, and street crossings."""

import math
from collections.abc import Callable
from dataclasses import dataclass, field, replace

import numpy as np

from railnoise.assess.prediction.fta import ground_settings, path_terms, table
from railnoise.assess.prediction.scene import Scene
from railnoise.assess.prediction.working import Calculation, Term, Unavailable, optional, term
from railnoise.assess.survey.site import SourceKeys, StreetCrossingKeys
from railnoise.core.decibel import decibels, energy_sum
from railnoise.core.plain import HIDDEN
from railnoise.core.text import say
from railnoise.predict import crossing, fta, iso9613, kilde, method_a
from railnoise.predict.geometry import Barrier

KINDS = {
    "idling": say("Idling"),
    "shunting": say("Shunting"),
    "squeal": say("Wheel squeal"),
    "crossover": say("Crossover"),
    "signal": say("Crossing signal"),
    "other": say("Other source"),
}
# Exhausts and wheels stand as in STEAM, couplings as in Queensland's maps, which also give the
# power of a coupling's bang.
_HEIGHTS = {"idling": 4.0, "squeal": 0.5, "crossover": 0.5}
_OTHER_HEIGHT = 2.0
_POWER = method_a.POWER | {"shunting": kilde.YARD_POWER}
_FAR_END = 1e6  # m; a wall with no ends


@dataclass(frozen=True)
class StationarySource:
    """One source's Leq over its busiest hour, its Lmax, and its unweighted octaves at Lmax."""

    name: str
    kind: str
    Leq: float
    Lmax: float
    octaves: dict[float, float] | None = None
    reason: str = ""
    calculation: Calculation | None = field(default=None, metadata=HIDDEN)


@dataclass(frozen=True)
class StationaryLevels:
    """All sources together, as if their busiest hours were the same, and each one."""

    Leq: float
    Lmax: float
    sources: tuple[StationarySource, ...]

    @property
    def calculations(self) -> tuple[Calculation, ...]:
        """The working of each source."""
        return tuple(each.calculation for each in self.sources if each.calculation)


@dataclass(frozen=True)
class CrossingLevels:
    """Road vehicles over the rails: the road's level by the table, and with the added source."""

    correction: float
    by_table: float
    added_source: float
    by_added_source: float
    car_impulse: float
    lorry_impulse: float
    calculations: tuple[Calculation, ...] = field(metadata=HIDDEN)


def stationary_levels(
    scene: Scene, method: Callable[[Scene, SourceKeys], StationarySource]
) -> StationaryLevels:
    """Return the levels of a position's sources. A total is NaN if one of its parts is."""
    if not scene.position.source:
        raise Unavailable(say("The position has no stationary source."))
    sources = []
    for keys in scene.position.source:
        try:
            sources.append(method(scene, keys))
        except Unavailable as error:
            sources.append(
                StationarySource(title(keys), keys.kind, math.nan, math.nan, None, error.reason)
            )
    total = float(energy_sum([each.Leq for each in sources]))
    steady, events = list[float](), [-math.inf]
    for keys, source in zip(scene.position.source, sources, strict=True):
        (steady if keys.steady else events).append(source.Lmax)
    # Steady sources sound at once; events come one by one on top of them.
    highest = float(energy_sum([*steady, np.max(events)]))
    return StationaryLevels(total, highest, tuple(sources))


def title(keys: SourceKeys) -> str:
    """Return a source's name, or else its kind."""
    return keys.name or KINDS[keys.kind]


def source_height(keys: SourceKeys) -> float:
    """Return a source's height, given or usual for its kind."""
    return _HEIGHTS.get(keys.kind, _OTHER_HEIGHT) if keys.height is None else keys.height


def by_iso9613(scene: Scene, keys: SourceKeys) -> StationarySource:
    """Return a source's levels downwind."""
    terms, octaves = _iso_terms(scene, keys, _attenuation(scene, keys))
    one = sum(each.value for each in terms)
    highest = one + _together(keys)
    if keys.kind == "crossover" and keys.power is None and keys.octaves is None:
        # The Methodology's power for a crossover is one train's, spread over the hour.
        share, highest = keys.count, one + method_a.TO_LMAX["crossover"]
    else:
        share = math.nan if keys.minutes is None else keys.count * keys.minutes / 60
    if math.isnan(share):
        working = Calculation(title(keys), "", "Lmax", terms)
        reason = say("Its Leq needs the minutes that each event lasts.")
        return StationarySource(title(keys), keys.kind, math.nan, highest, octaves, reason, working)
    time = term(say("Number, and time in the hour"), decibels(share))
    working = Calculation(title(keys), "", "Leq", (*terms, time))
    return StationarySource(title(keys), keys.kind, working.level, highest, octaves, "", working)


def _together(keys: SourceKeys) -> float:
    """Return what the count adds to Lmax: locomotives idle at once, others only if they must."""
    if keys.kind == "idling":
        return float(decibels(max(keys.count, 1)))
    return float(decibels(math.ceil(keys.count * keys.minutes / 60))) if keys.minutes else 0.0


def _attenuation(scene: Scene, keys: SourceKeys) -> iso9613.Attenuation:
    site, air, height = scene.position, scene.settings.iso9613, source_height(keys)
    screen = None
    if wall := keys.barrier:
        left, right = wall.ends or (_FAR_END, _FAR_END)
        screen = iso9613.wall_screen(
            (0, 0, height),
            (keys.distance, 0, site.elevation + site.height),
            (wall.distance, left),
            (wall.distance, -right),
            wall.height,
        )
        screen = replace(screen, round_ends=()) if screen and not wall.ends else screen
    soft, mean_height = _is_soft(scene, keys), None
    if soft and keys.octaves is None:
        # Soft ground's deep dip at 500 Hz would stand for the whole spectrum, and cost 15 dB.
        mean_height = (height + site.height) / 2
        scene.remarks.note(
            say("Over soft ground, a source with no spectrum takes the A-weighted method (7.3.2).")
        )
    found = iso9613.attenuation(
        keys.distance,
        height,
        site.height,
        float(soft),
        elevation=site.elevation,
        screen=screen,
        mean_height=mean_height,
        **air.model_dump(),
    )
    scene.remarks.note(
        say(
            "Levels are downwind, in air of {temperature:g} °C and {humidity:g} %. The ground and "
            "barrier formulas are unconfirmed against the standard's text, but reproduce the test "
            "cases of ISO/TR 17534-3.",
            temperature=air.temperature,
            humidity=air.humidity,
        )
    )
    scene.remarks.depends_on(air, found.unconfirmed)
    return found


def _is_soft(scene: Scene, keys: SourceKeys) -> bool:
    site = scene.position
    if (site.barrier or site.woods or site.houses or keys.obstacle) and not keys.barrier:
        scene.remarks.note(say("A stationary source is shielded only by a barrier of its own."))
    return (keys.ground or site.ground) == "soft"


def _iso_terms(
    scene: Scene, keys: SourceKeys, loss: iso9613.Attenuation
) -> tuple[tuple[Term, ...], dict[float, float] | None]:
    """Return the A-weighted terms of one source sounding, and its octaves if they are known."""
    steps = (
        (say("Divergence"), loss.divergence, "7.1"),
        (say("Air"), loss.air, "7.2"),
        (say("Ground"), loss.ground, "7.3"),
        (say("Barrier"), loss.barrier, "7.4"),
        (say("Long-term weather"), loss.weather, "8"),
    )
    if keys.octaves is None:
        scene.remarks.note(say("With no spectrum, air and barrier losses are those at 500 Hz."))
        spectrum = np.full(len(iso9613.OCTAVES), -np.inf)
        band = iso9613.SINGLE_BAND
        spectrum[band] = _power(scene, keys) - iso9613.A_WEIGHTING[band]
    else:
        spectrum = np.array(keys.octaves)
    terms = [term(say("Sound power level"), iso9613.a_weighted(spectrum))]
    for label, by_band, clause in steps:
        change = iso9613.a_weighted(spectrum - by_band) - iso9613.a_weighted(spectrum)
        terms += optional(label, change, clause)
        spectrum = spectrum - by_band
    terms += scene.facade()
    spectrum = spectrum + sum(each.value for each in scene.facade()) + _together(keys)
    octaves = dict(zip(iso9613.OCTAVES, map(float, spectrum), strict=True))
    return tuple(terms), octaves if keys.octaves else None


def _power(scene: Scene, keys: SourceKeys) -> float:
    if keys.power is not None:
        return keys.power
    if keys.kind not in _POWER:
        raise Unavailable(say("No sound power is published for it: give power or octaves."))
    origin = say("Queensland's maps") if keys.kind == "shunting" else say("the Methodology")
    scene.remarks.note(
        say(
            "{kind}: a sound power level of {power:g} dBA is taken from {origin}.",
            kind=KINDS[keys.kind],
            power=_POWER[keys.kind],
            origin=origin,
        )
    )
    return _POWER[keys.kind]


def by_fta(scene: Scene, keys: SourceKeys) -> StationarySource:
    """Return a source's levels from FTA's reference level for its kind."""
    if keys.kind not in fta.STATIONARY:
        raise Unavailable(say("FTA has no reference level for this kind of source."))
    if keys.power is not None or keys.octaves:
        scene.remarks.note(say("FTA uses its own reference levels, not the sound power given."))
    site, wall = scene.position, keys.barrier
    if wall and wall.ends:
        scene.remarks.warn(say("FTA takes a barrier as endless; sound round its ends is left out."))
    found = fta.stationary_exposure(keys.kind, keys.count, 60 * (keys.minutes or 60))
    path, inputs = path_terms(
        scene,
        fta.propagation(
            "stationary",
            keys.distance,
            source_height(keys),
            site.height,
            soft=_is_soft(scene, keys),
            elevation=site.elevation,
            barrier=Barrier(wall.distance, wall.height) if wall else None,
            **ground_settings(scene),
        ),
    )
    path += scene.facade()
    terms = (
        term(say("Reference SEL at 50 ft"), found.reference, table("6-7")),
        term(say("Number, and time in the hour"), found.count + found.operation, table("6-8")),
        term(say("From SEL to hourly Leq"), -fta.HOUR, table("6-8")),
    )
    working = Calculation(title(keys), "", "Leq", terms + path, inputs)
    highest = fta.STATIONARY[keys.kind][1] + _together(keys) + sum(each.value for each in path)
    return StationarySource(title(keys), keys.kind, working.level, highest, None, "", working)


def crossing_levels(scene: Scene, keys: StreetCrossingKeys) -> CrossingLevels:
    """Return the correction of a road's level for its rails, in both of the paper's ways."""
    scene.remarks.note(
        say(
            "This is a proposal from one tram crossing. It rates the road's sound, not the trains'."
        )
    )
    correction, road = float(crossing.table_correction(keys.distance, keys.speed)), math.nan
    if keys.road_level is None:
        scene.remarks.note(say("The road's corrected level needs its road_level."))
    else:
        road = keys.road_level
    added, working = math.nan, []
    if keys.emission is not None and keys.vehicles is not None:
        found = crossing.added_source(
            keys.distance,
            keys.speed,
            keys.emission,
            keys.vehicles,
            keys.length,
            full_flow=keys.full_flow,
        )
        scene.remarks.note(
            say("The added source's spreading and exposure time are our reading, unconfirmed.")
        )
        scene.remarks.depends_on(keys, found.unconfirmed)
        terms = (
            term(say("The road at 25 m"), found.emission),
            term(say("Peak raise"), found.peak_raise, table("1")),
            term(say("Length and distance"), found.distance),
            *optional(say("Shorter exposure time"), found.density),
        )
        added, working = float(found.level), [Calculation(say("Added source"), "", "Leq", terms)]
    car, lorry = (
        float(crossing.impulse_level(keys.distance, keys.speed, each).level)
        for each in ("car", "lorry")
    )
    both = float(energy_sum([road, added]))
    return CrossingLevels(correction, road + correction, added, both, car, lorry, tuple(working))
