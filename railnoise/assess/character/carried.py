"""Measured idling and impulses, carried to another position (Methodology 2.3.2, item 4).

The level changes by the difference between ISO 9613-2's attenuation on the two paths.
"""

from collections.abc import Mapping
from dataclasses import dataclass, field
from math import inf, isnan, log, nan
from typing import Literal

from railnoise.assess.character.idling import Idling
from railnoise.assess.character.summary import Character
from railnoise.assess.prediction.scene import open_scene
from railnoise.assess.prediction.stationary import by_iso9613
from railnoise.assess.survey.model import Position, Survey
from railnoise.assess.survey.site import SourceKeys
from railnoise.core.periods import DayRule
from railnoise.core.plain import HIDDEN
from railnoise.core.text import advise, say
from railnoise.core.time import to_local

SourceKind = Literal["idling", "shunting"]

_ANY_POWER = 100.0  # dB; it cancels between the two paths


@dataclass(frozen=True)
class Change:
    """What a source's level gains from the measured position to the other, in dB."""

    measured_distance: float
    distance: float
    change: float
    assumed: bool  # the distances are those to the track, for want of any to the source
    notes: tuple[str, ...]


@dataclass(frozen=True)
class Carried:
    """The idling and the impulses at a position that was not measured. NaN where there is none."""

    measured_at: str
    reason: str | None = None  # why nothing could be carried
    idling_path: Change | None = None
    idling: float = nan  # LAeq while it lasts
    # Lday, Lnight, Leq24, Ldn, Leq1h_day and Leq1h_night of the idling alone.
    levels: Mapping[str, float] = field(default_factory=dict)
    range: Mapping[str, tuple[float, float]] = field(default_factory=dict)  # from the confirmed
    upper_bound: bool = False
    impulse_path: Change | None = None
    LLM: float = nan
    highest: float = nan  # dBAi
    impulses_confirmed: bool = field(default=False, metadata=HIDDEN)


def carry(survey: Survey, position: Position, measured: Mapping[str, Character]) -> Carried | None:
    """Carry from the measured position at the most similar distance. None if there is nothing."""
    origins = [
        each
        for each in survey.position
        if each.name in measured and _has(measured[each.name], each)
    ]
    if position.name in measured or not origins:
        return None
    paths = {
        each.name: (
            path_change(survey, each, position, "idling"),
            path_change(survey, each, position, "shunting"),
        )
        for each in origins
    }

    def unlikeness(name: str) -> float:
        known = filter(None, paths[name])
        return min((abs(log(e.distance / e.measured_distance)) for e in known), default=inf)

    name = min(paths, key=unlikeness)
    idling, impulses = measured[name].spectrum.idling, measured[name].impulses
    steady = paths[name][0] if idling.spells else None
    sudden = paths[name][1] if impulses.counted.count else None
    if not (steady or sudden):
        why = say(
            "The idling or the impulses measured at {name} cannot be carried here, since the "
            "distances to their source are not known.",
            name=name,
        )
        return Carried(name, advise(why, "--source-distance"))
    gain, bang = (each.change if each else nan for each in (steady, sudden))
    levels = idling_levels(idling, impulses.zone, survey.day_rule()) if steady else {}
    return Carried(
        name,
        idling_path=steady,
        idling=idling.LAeq + gain,
        levels={key: high + gain for key, (_, high) in levels.items()},
        range={key: (low + gain, high + gain) for key, (low, high) in levels.items()},
        upper_bound=idling.upper_bound,
        impulse_path=sudden,
        LLM=impulses.counted.LLM + bang,
        highest=impulses.counted.highest + bang,
        impulses_confirmed=impulses.confirmed,
    )


def path_change(survey: Survey, origin: Position, to: Position, kind: SourceKind) -> Change | None:
    """Return the change from one position to another; None without the distances to the source."""
    here, there = (
        _source(origin, kind, origin.source_distance),
        _source(to, kind, to.source_distance),
    )
    assumed = here is None and there is None and origin.activity == "yard"
    if assumed:
        here, there = _source(origin, kind, origin.distance), _source(to, kind, to.distance)
    if here is None or there is None:
        return None
    levels, notes = [], []
    for position, source in ((origin, here), (to, there)):
        with open_scene(survey, position) as scene:
            levels.append(by_iso9613(scene, source).Lmax)
        notes += [*scene.remarks.warnings, *scene.remarks.notes()]
    change = levels[1] - levels[0]
    return Change(here.distance, there.distance, change, assumed, tuple(dict.fromkeys(notes)))


def idling_levels(idling: Idling, zone: str, rule: DayRule) -> dict[str, tuple[float, float]]:
    """Return each descriptor of the confirmed idling, and of all of it."""
    levels = {
        name: (getattr(idling.average_confirmed, name), getattr(idling.average, name))
        for name in ("Lday", "Lnight", "Leq24", "Ldn")
    }
    for name, is_day in (("Leq1h_day", True), ("Leq1h_night", False)):
        hours = [
            each
            for each in idling.hours
            if (rule.day_from <= to_local(each.start, zone).time() < rule.night_from) == is_day
            and not isnan(each.LAeq)
        ]
        levels[name] = (
            max((each.LAeq_confirmed for each in hours), default=-inf),
            max((each.LAeq for each in hours), default=-inf),
        )
    return levels


def _has(character: Character, position: Position) -> bool:
    """Tell whether a stationary source was measured. A line's impulses move with its trains."""
    is_placed = position.activity != "line" or position.source_distance is not None
    return bool(
        character.spectrum.idling.spells or (character.impulses.counted.count and is_placed)
    )


def _source(position: Position, kind: SourceKind, distance: float | None) -> SourceKeys | None:
    """Return one source on the position's own path to it, with its barrier if it states one."""
    unit = {"power": _ANY_POWER, "octaves": None, "count": 1.0, "minutes": 60.0}
    if stated := next((each for each in position.source if each.kind == kind), None):
        return stated.model_copy(update=unit)
    return (
        SourceKeys.model_validate({"kind": kind, "distance": distance, **unit})
        if distance
        else None
    )
