"""Idling, with its own hourly Leq (Methodology 2.3.2, item 4 c).

The events say when a locomotive idled. This module gives the level, by spell, by hour and by day.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from itertools import pairwise
from math import isnan, nan

import numpy as np

from railnoise.core.binning import exposure
from railnoise.core.decibel import Floats, energy, energy_mean, mean_level
from railnoise.core.history import History, extent, flagged, step, within, without, zone_of
from railnoise.core.periods import DayRule, day_periods, interval_edges
from railnoise.core.plain import PRECISE
from railnoise.core.records import Marker
from railnoise.core.time import Instant, Instants, Stretch, span, union
from railnoise.measure.background import correct_for_background
from railnoise.measure.character.idling import (
    level_without_idling,
    marked_level,
    steady_level,
    whole_rows,
)
from railnoise.measure.levels.profile import (
    Average,
    days_from_exposure,
    is_covered,
    survey_average,
)
from railnoise.measure.rail.results import EventResults

_SHORTEST = 120.0  # s; what is left of an idling event beside a marker is dropped if no longer


@dataclass(frozen=True)
class Spell:
    """One stretch of idling. `LAeq` is the level while it lasts, corrected for background."""

    start: Instant
    end: Instant
    seconds: float  # valid
    LAeq: float
    background: float
    upper_bound: bool
    marked: bool  # by the user, rather than found in the levels
    confirmed: bool  # its verdict is "rail"; otherwise it only leans that way


@dataclass(frozen=True)
class IdlingHour:
    """Idling alone, spread over an hour's valid time; NaN if too little of the hour is valid."""

    start: Instant
    seconds: float
    LAeq: float
    upper_bound: bool
    coverage: float = field(metadata=PRECISE)
    LAeq_confirmed: float = nan  # without the undecided spells


@dataclass(frozen=True)
class Idling:
    """The spells, and the hours that have any. `reason` says why none could be looked for."""

    spells: tuple[Spell, ...] = ()
    hours: tuple[IdlingHour, ...] = ()
    reason: str | None = None
    LAeq: float = nan  # while it lasts, over all spells
    upper_bound: bool = False
    seconds: float = 0.0
    undecided_seconds: float = 0.0  # the part of `seconds` that nothing confirms
    worst_hour: IdlingHour | None = None
    average: Average | None = None  # Lday, Lnight, Leq24 and Ldn of the idling alone
    average_confirmed: Average | None = None


def assess_idling(events: EventResults, markers: Sequence[Marker] = ()) -> Idling:
    """Return the levels of the idling. It is taken to go on under passing trains."""
    history, zone = events.history, zone_of(events.history)
    found = sorted(_stretches(events, markers), key=lambda each: each[0].start)
    if not found:
        return Idling()
    valid = without(history[["duration", "LAeq"]], events.excluded)
    trains = [Stretch(each.start, each.end) for each in events.events if each.kind == "pass-by"]
    own = without(valid, trains)
    quiet = without(own, [whole_rows(own, stretch) for stretch, _, _ in found])
    edges = interval_edges(extent(history).start, extent(history).end, zone)
    energies, sure, times = np.zeros((3, edges.size - 1))
    bounded = np.zeros(edges.size - 1, dtype=bool)
    spells = []
    for stretch, is_marked, is_confirmed in found:
        time = exposure(within(valid, [stretch]), edges)[1]
        hours = np.flatnonzero(time).tolist()
        background = _background(events, quiet, stretch, hours)
        whole, *by_hour = (
            marked_level(own, part, background) if is_marked else steady_level(own, part)
            for part in (stretch, *_by_hour(stretch, edges, hours))
        )
        if isnan(whole):
            continue
        for hour, measured in zip(hours, by_hour, strict=True):
            level = correct_for_background(whole if isnan(measured) else measured, background)
            energies[hour] += energy(level.level) * time[hour]
            sure[hour] += energy(level.level) * time[hour] * is_confirmed
            bounded[hour] |= level.upper_bound
        times += time
        level = correct_for_background(whole, background)
        facts = (float(time.sum()), level.level, background, level.upper_bound)
        spells.append(Spell(stretch.start, stretch.end, *facts, is_marked, is_confirmed))
    if not spells:
        return Idling()
    watched = exposure(valid, edges)[1]
    coverages = np.minimum(watched / 3600, 1.0)
    counted = watched * [is_covered(each, events.rule) for each in coverages]
    hourly = tuple(
        IdlingHour(
            edges[hour],
            float(times[hour]),
            float(mean_level(energies[hour], counted[hour])),
            bool(bounded[hour]),
            float(coverages[hour]),
            float(mean_level(sure[hour], counted[hour])),
        )
        for hour in np.flatnonzero(times)
    )
    lengths = [each.seconds for each in spells]
    return Idling(
        tuple(spells),
        hourly,
        LAeq=float(energy_mean([each.LAeq for each in spells], lengths)),
        upper_bound=any(each.upper_bound for each in spells),
        seconds=sum(lengths),
        undecided_seconds=sum((each.seconds for each in spells if not each.confirmed), 0.0),
        worst_hour=max((e for e in hourly if not isnan(e.LAeq)), key=_level, default=None),
        average=_average(edges, energies, watched, zone, events.rule),
        average_confirmed=_average(edges, sure, watched, zone, events.rule),
    )


def _level(hour: IdlingHour) -> float:
    return hour.LAeq


def _stretches(
    events: EventResults, markers: Sequence[Marker]
) -> Iterator[tuple[Stretch, bool, bool]]:
    """Yield each spell, and whether it is marked and confirmed.

    A marker gives a spell's times more exactly than long rows can, so it takes the event's place.
    """
    marked = union(Stretch(each.start, each.end) for each in markers if each.label == "idling")
    yield from ((each, True, True) for each in marked)
    rows = events.history[["duration"]]
    taken = [whole_rows(rows, each) for each in marked]
    taken += [Stretch(each.start, each.end) for each in markers if each.label == "not rail"]
    for is_confirmed in (True, False):
        spells = _unbroken(events, is_confirmed)
        rest = without(within(rows, spells), taken)
        for each in flagged(rest, np.ones(rest.sizes["time"], dtype=bool)):
            if each.end - each.start > span(_SHORTEST):
                yield each, False, is_confirmed
        taken += spells


def _unbroken(events: EventResults, is_confirmed: bool) -> list[Stretch]:
    """Return the idling events, joined across the louder sounds that come between them."""
    idling = [each for each in events.events if each.kind == "idling"]
    others = union(Stretch(each.start, each.end) for each in events.events if each.kind != "idling")
    own = [Stretch(e.start, e.end) for e in idling if (e.verdict == "rail") == is_confirmed]
    ends, starts = {each.end for each in own}, {each.start for each in own}
    return list(union([*own, *(e for e in others if e.start in ends and e.end in starts)]))


def _by_hour(stretch: Stretch, edges: Instants, hours: list[int]) -> list[Stretch]:
    parts = list(pairwise(edges.clip(stretch.start, stretch.end)))
    return [Stretch(*parts[hour]) for hour in hours]


def _background(events: EventResults, quiet: History, stretch: Stretch, hours: list[int]) -> float:
    """Return the level around a spell, or the ambient that the survey names if that is higher."""
    around = level_without_idling(quiet, stretch, step(events.history))
    if events.ambient.source == "between events":
        return around
    named = float(energy_mean([events.hours[hour].ambient for hour in hours]))
    # A yard's other sound is in no ambient level, but it is no idling either.
    return float(np.fmax(named, around)) if isnan(named) or events.accounts.subtracted else named


def _average(edges: Instants, energies: Floats, valid: Floats, zone: str, rule: DayRule) -> Average:
    """Gather the hours into days and nights, and average those as the rail levels are."""
    periods = day_periods(edges[0], edges[-1], zone, rule)
    owners = np.searchsorted(periods.edges, edges[:-1], "right") - 1
    amount, time = (np.bincount(owners, each, len(periods.dates)) for each in (energies, valid))
    return survey_average(
        days_from_exposure(periods, amount.astype(float), time.astype(float), rule)
    )
