"""Idling, with its own hourly Leq (Methodology 2.3.2)."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from itertools import pairwise
from math import isnan, nan

import numpy as np

from railnoise.core.binning import exposure
from railnoise.core.decibel import energy, energy_mean, mean_level
from railnoise.core.history import History, extent, flagged, within, without, zone_of
from railnoise.core.periods import interval_edges
from railnoise.core.plain import PRECISE
from railnoise.core.records import Marker
from railnoise.core.time import SECOND, Instant, Instants, Stretch, union
from railnoise.measure.background import correct_for_background
from railnoise.measure.character.idling import idling_level, level_without_idling
from railnoise.measure.levels.profile import is_covered
from railnoise.measure.rail.results import EventResults

_SHORTEST = 120 * SECOND  # what is left of found idling beside a marker is dropped if shorter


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


@dataclass(frozen=True)
class IdlingHour:
    """Idling alone, spread over an hour's valid time; NaN if too little of the hour is valid."""

    start: Instant
    seconds: float
    LAeq: float
    upper_bound: bool
    coverage: float = field(metadata=PRECISE)


@dataclass(frozen=True)
class Idling:
    """The spells, and the hours that have any. `reason` says why none could be looked for."""

    spells: tuple[Spell, ...]
    hours: tuple[IdlingHour, ...]
    reason: str | None


def assess_idling(events: EventResults, markers: Sequence[Marker] = ()) -> Idling:
    """Return the marked and the found idling. It is taken to go on under passing trains."""
    history = events.history
    found = [Stretch(each.start, each.end) for each in events.events if each.kind == "idling"]
    stretches, reason = _stretches(history, found, markers), None
    if not stretches:
        return Idling((), (), reason)
    valid = without(history[["duration", "LAeq"]], events.excluded)
    others = [Stretch(each.start, each.end) for each in events.events if each.kind == "pass-by"]
    own = without(valid, [each for each in others if not _is_mostly(each, stretches)])
    quiet = without(own, [stretch for stretch, _ in stretches])
    edges = interval_edges(extent(history).start, extent(history).end, zone_of(history))
    energies, times = np.zeros((2, edges.size - 1))
    bounded = np.zeros(edges.size - 1, dtype=bool)
    spells = []
    for stretch, is_marked in stretches:
        whole = idling_level(own, stretch, steady_only=not is_marked)
        if isnan(whole):
            continue
        time = exposure(within(valid, [stretch]), edges)[1]
        hours = np.flatnonzero(time)
        background = _chosen_ambient(events, hours.tolist())
        # A yard's other sound is in no ambient level, but it is no idling either.
        if isnan(background) or events.accounts.subtracted:
            background = float(np.fmax(background, level_without_idling(quiet, stretch)))
        for hour, part in zip(hours, _by_hour(stretch, edges, hours.tolist()), strict=True):
            measured = idling_level(own, part, steady_only=not is_marked)
            level = correct_for_background(whole if isnan(measured) else measured, background)
            energies[hour] += energy(level.level) * time[hour]
            bounded[hour] |= level.upper_bound
        times += time
        level = correct_for_background(whole, background)
        facts = (float(time.sum()), level.level, background, level.upper_bound, is_marked)
        spells.append(Spell(stretch.start, stretch.end, *facts))
    watched = exposure(valid, edges)[1]
    levels, coverages = mean_level(energies, watched), np.minimum(watched / 3600, 1.0)
    hourly = tuple(
        IdlingHour(
            edges[hour],
            float(times[hour]),
            float(levels[hour]) if is_covered(coverages[hour], events.rule) else nan,
            bool(bounded[hour]),
            float(coverages[hour]),
        )
        for hour in np.flatnonzero(times)
    )
    return Idling(tuple(spells), hourly, reason)


def _stretches(
    history: History, found: Sequence[Stretch], markers: Sequence[Marker]
) -> list[tuple[Stretch, bool]]:
    """Return each stretch of idling, and whether it is marked. Markers override what is found."""
    marked = union(Stretch(each.start, each.end) for each in markers if each.label == "idling")
    denied = [Stretch(each.start, each.end) for each in markers if each.label == "not rail"]
    rest = without(within(history[["duration"]], found), [*marked, *denied])
    pieces = flagged(rest, np.ones(rest.sizes["time"], dtype=bool))
    stretches = [(each, False) for each in pieces if each.end - each.start >= _SHORTEST]
    return sorted([*stretches, *((each, True) for each in marked)], key=lambda pair: pair[0].start)


def _is_mostly(event: Stretch, stretches: Sequence[tuple[Stretch, bool]]) -> bool:
    """Tell whether an event is one of the stretches of idling, rather than passing during it."""
    return any(
        min(event.end, each.end) - max(event.start, each.start) > 0.8 * (each.end - each.start)
        for each, _ in stretches
    )


def _by_hour(stretch: Stretch, edges: Instants, hours: list[int]) -> list[Stretch]:
    parts = list(pairwise(edges.clip(stretch.start, stretch.end)))
    return [Stretch(*parts[hour]) for hour in hours]


def _chosen_ambient(events: EventResults, hours: list[int]) -> float:
    """Return the ambient from the source that the survey names, if it names one."""
    if events.ambient.source == "between events":
        return nan
    return float(energy_mean([events.hours[hour].ambient for hour in hours]))
