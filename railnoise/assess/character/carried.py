"""Measured idling and impulses, carried to another position (Methodology 2.3.2, item 4).

The level changes by the difference between ISO 9613-2's attenuation on the two paths.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from math import inf, isnan, log, nan
from typing import Literal

from railnoise.assess.character.propagation import is_daytime
from railnoise.assess.character.summary import Character
from railnoise.assess.inputs.field_sheet import SheetResults
from railnoise.assess.prediction.scene import open_scene
from railnoise.assess.prediction.stationary import by_iso9613
from railnoise.assess.survey.model import Position, Survey
from railnoise.assess.survey.site import SourceKeys
from railnoise.core.decibel import energy_mean
from railnoise.core.periods import DayRule
from railnoise.core.plain import HIDDEN
from railnoise.core.text import advise, say
from railnoise.core.time import Instant
from railnoise.measure.character.impulses import ImpulseGroup

SourceKind = Literal["idling", "shunting"]

DESCRIPTORS = ("Lday", "Lnight", "Leq24", "Ldn", "Leq1h_day", "Leq1h_night")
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
    # Each of `DESCRIPTORS`, for the idling alone.
    levels: Mapping[str, float] = field(default_factory=dict)
    range: Mapping[str, tuple[float, float]] = field(default_factory=dict)  # from the confirmed
    upper_bound: bool = False
    impulse_path: Change | None = None
    LLM: float = nan
    highest: float = nan  # dBAi
    impulses_confirmed: bool = field(default=False, metadata=HIDDEN)


@dataclass(frozen=True)
class _Heard:
    """What was measured of a stationary source, at one position."""

    idling: float  # NaN if there was none
    upper_bound: bool
    levels: Mapping[str, tuple[float, float]]  # of the confirmed idling, and of all
    impulses: ImpulseGroup | None = None
    confirmed: bool = False  # of the impulses
    is_sure: bool = True  # some idling is confirmed, so its levels are those of that alone


def carry(
    survey: Survey, position: Position, measured: Mapping[str, Character | SheetResults]
) -> Carried | None:
    """Carry from the measured position at the most similar distance. None if there is nothing."""
    if position.name in measured:
        return None
    offers = [
        _carried(survey, origin, position, heard)
        for origin in survey.position
        if origin.name in measured and (heard := _heard(survey, origin, measured[origin.name]))
    ]

    def unlikeness(offer: Carried) -> tuple[bool, float]:
        paths = filter(None, (offer.idling_path, offer.impulse_path))
        ratios = (abs(log(each.distance / each.measured_distance)) for each in paths)
        return bool(offer.reason), min(ratios, default=inf)

    return min(offers, key=unlikeness, default=None)


def _carried(survey: Survey, origin: Position, position: Position, heard: _Heard) -> Carried:
    steady = None if isnan(heard.idling) else path_change(survey, origin, position, "idling")
    sudden = path_change(survey, origin, position, "shunting") if heard.impulses else None
    if not (steady or sudden):
        why = say(
            "The idling or the impulses measured at {name} cannot be carried here, since the "
            "distances to their source are not known.",
            name=origin.name,
        )
        return Carried(origin.name, advise(why, "--source-distance"))
    gain, bang = (each.change if each else nan for each in (steady, sudden))
    levels = dict.fromkeys(DESCRIPTORS, (nan, nan)) | dict(heard.levels)
    return Carried(
        origin.name,
        idling_path=steady,
        idling=heard.idling + gain,
        levels={key: ends[not heard.is_sure] + gain for key, ends in levels.items()},
        range={key: (low + gain, high + gain) for key, (low, high) in levels.items()},
        upper_bound=heard.upper_bound,
        impulse_path=sudden,
        LLM=heard.impulses.LLM + bang if heard.impulses else nan,
        highest=heard.impulses.highest + bang if heard.impulses else nan,
        impulses_confirmed=heard.confirmed,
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


def _heard(survey: Survey, origin: Position, found: Character | SheetResults) -> _Heard | None:
    if isinstance(found, SheetResults):
        return _on_sheet(survey, found)
    idling, impulses = found.spectrum.idling, found.impulses
    # A line's impulses move with its trains, unless the survey says where they come from.
    is_placed = origin.activity != "line" or origin.source_distance is not None
    bangs = impulses.counted if impulses.counted.count and is_placed else None
    if not idling.spells:
        return _Heard(nan, False, {}, bangs, impulses.confirmed) if bangs else None
    levels = {
        name: (getattr(idling.average_confirmed, name), getattr(idling.average, name))
        for name in DESCRIPTORS[:4]
    }
    hours = [(each.start, each.LAeq_confirmed, each.LAeq) for each in idling.hours]
    levels |= _worst_hours(hours, impulses.zone, survey.day_rule())
    is_sure = any(each.confirmed for each in idling.spells)
    return _Heard(idling.LAeq, idling.upper_bound, levels, bangs, impulses.confirmed, is_sure)


def _on_sheet(survey: Survey, sheet: SheetResults) -> _Heard | None:
    """A sheet covers no whole day or night, so it gives the idling's own level and its hours."""
    spells = [each for each in sheet.valid if each.kind == "idling" and not isnan(each.LAeq)]
    if not spells:
        return None
    lengths = [each.duration for each in spells]
    level = energy_mean([each.LAeq for each in spells], None if isnan(sum(lengths)) else lengths)
    hours = [(e.start, e.LAeq, e.LAeq) for e in sheet.hours if e.idling_seconds and not e.trains]
    worst = _worst_hours(hours, survey.timezone, survey.day_rule())
    known = {name: ends for name, ends in worst.items() if ends[1] > -inf}
    return _Heard(float(level), any(each.upper_bound for each in spells), known)


def _worst_hours(
    hours: Sequence[tuple[Instant, float, float]], zone: str, rule: DayRule
) -> dict[str, tuple[float, float]]:
    """Return the highest of the hours' low and high levels, by day and by night."""
    worst = dict.fromkeys(DESCRIPTORS[4:], (-inf, -inf))
    for start, low, high in hours:
        name = "Leq1h_day" if is_daytime(start, zone, rule) else "Leq1h_night"
        if not isnan(high):
            worst[name] = (max(worst[name][0], low), max(worst[name][1], high))
    return worst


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
