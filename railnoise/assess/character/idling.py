"""Idling, with its own hourly Leq (Methodology 2.3.2, item 4 c).

The events say when a locomotive idled, and the rail levels' own accounts how much sound it made.
This module gathers that by spell, by hour and by day.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from itertools import compress
from math import nan

import numpy as np

from railnoise.core.binning import exposure
from railnoise.core.decibel import Floats, energy, energy_mean, mean_level
from railnoise.core.history import History, extent, step, within, without, zone_of
from railnoise.core.periods import DayRule, day_periods, interval_edges
from railnoise.core.plain import PRECISE
from railnoise.core.records import Marker
from railnoise.core.text import say
from railnoise.core.time import Instant, Instants, Stretch, union
from railnoise.measure.background import LEAST_MARGIN
from railnoise.measure.character.idling import level_without_idling
from railnoise.measure.levels.profile import (
    Average,
    days_from_exposure,
    is_covered,
    survey_average,
)
from railnoise.measure.levels.summary import LONGEST_INTERVAL
from railnoise.measure.rail.exposure import Pieces, cut_pieces
from railnoise.measure.rail.results import EventResults

_TOO_COARSE = say("Rows of over 20 minutes cannot give the level of the marked idling.")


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
    LAeq: float = nan  # while it lasts, over the spells of `to_quote`
    upper_bound: bool = False
    seconds: float = 0.0
    undecided_seconds: float = 0.0  # the part of `seconds` that nothing confirms
    average: Average | None = None  # Lday, Lnight, Leq24 and Ldn of the idling alone
    average_confirmed: Average | None = None


def assess_idling(events: EventResults, markers: Sequence[Marker] = ()) -> Idling:
    """Return the levels of the idling. It goes on beneath whatever passes meanwhile."""
    history, zone = events.history, zone_of(events.history)
    if not any(each.kind == "idling" for each in events.events):
        is_marked = any(each.label == "idling" for each in markers)
        return Idling(
            reason=_TOO_COARSE if is_marked and step(history) > LONGEST_INTERVAL else None
        )
    valid = without(history[["duration", "LAeq"]], events.excluded)
    edges = interval_edges(extent(history).start, extent(history).end, zone)
    found = list(_spells(events, markers, valid, edges))
    if not found:
        return Idling()
    spells = tuple(spell for spell, _, _ in found)
    by_hour, lasted = (np.array([each[index] for each in found]) for index in (1, 2))
    energies, sure = by_hour.sum(axis=0), [each.confirmed for each in spells] @ by_hour
    bounded, times = [each.upper_bound for each in spells] @ lasted > 0, lasted.sum(axis=0)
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
    quoted = to_quote(spells)
    return Idling(
        spells,
        hourly,
        LAeq=float(energy_mean([e.LAeq for e in quoted], [e.seconds for e in quoted])),
        upper_bound=any(each.upper_bound for each in quoted),
        seconds=sum(each.seconds for each in spells),
        undecided_seconds=sum((each.seconds for each in spells if not each.confirmed), 0.0),
        average=_average(edges, energies, watched, zone, events.rule),
        average_confirmed=_average(edges, sure, watched, zone, events.rule),
    )


def to_quote(spells: Sequence[Spell]) -> Sequence[Spell]:
    """Return the spells whose level stands for the idling: the confirmed ones, if there are any."""
    return [each for each in spells if each.confirmed] or spells


def _spells(
    events: EventResults, markers: Sequence[Marker], valid: History, edges: Instants
) -> Iterator[tuple[Spell, Floats, Floats]]:
    """Yield each spell, with its exposure and its seconds in each hour."""
    pieces, marked = pieces_of(events), [each for each in markers if each.label == "idling"]
    hours = (np.searchsorted(edges, pieces.cuts[:-1], "right") - 1).clip(0, edges.size - 2)
    numbers = np.array([(e.spell or e.id) * (e.kind == "idling") for e in events.events])
    for number in np.unique(numbers[numbers > 0]):
        is_part = np.r_[numbers == number, False]
        parts = list(compress(events.events, is_part))
        first, last = np.flatnonzero(is_part[pieces.owner] | is_part[pieces.spell])[[0, -1]]
        whole = Stretch(pieces.cuts[first], pieces.cuts[last + 1])
        # A marker gives the times more exactly than long rows can.
        cut_to = [Stretch(max(e.start, whole.start), min(e.end, whole.end)) for e in marked]
        lasting = (union(cut_to) if parts[0].marked else ()) or (whole,)
        time = exposure(within(valid, lasting), edges)[1]
        own = pieces.rail(is_part[:-1] * 1.0) * pieces.is_valid
        energies = np.asarray(np.bincount(hours, own, time.size), dtype=float)
        if not time.any():
            continue
        background, is_bound = parts[0].background, any(each.upper_bound for each in parts)
        if (
            events.accounts.subtracted
            and events.ambient.source != "between events"
            and not is_bound
        ):
            # A yard's other sound is in no ambient level, but it is no idling either.
            around = level_without_idling(without(valid, [whole]), whole, step(events.history))
            if around > background:
                total = energies + energy(background) * time
                is_bound = bool(mean_level(total.sum(), time.sum()) - around <= LEAST_MARGIN)
                energies = total if is_bound else np.maximum(total - energy(around) * time, 0)
                background = around
        level = float(mean_level(energies.sum(), time.sum()))
        facts = (float(time.sum()), level, background, is_bound, parts[0].marked)
        yield (
            Spell(lasting[0].start, lasting[-1].end, *facts, parts[0].verdict == "rail"),
            energies,
            time,
        )


def pieces_of(events: EventResults, also: Sequence[Stretch] = ()) -> Pieces:
    """Return the measurement cut as the rail levels have it, and at the ends of `also`."""
    accounts = events.accounts
    invalid = (*events.excluded, *accounts.too_long)
    return cut_pieces(
        events.history[["duration", "LAeq"]], accounts.ledger.edges, events.events, invalid, also
    )


def _average(edges: Instants, energies: Floats, valid: Floats, zone: str, rule: DayRule) -> Average:
    """Gather the hours into days and nights, and average those as the rail levels are."""
    periods = day_periods(edges[0], edges[-1], zone, rule)
    owners = np.searchsorted(periods.edges, edges[:-1], "right") - 1
    amount, time = (np.bincount(owners, each, len(periods.dates)) for each in (energies, valid))
    return survey_average(
        days_from_exposure(periods, amount.astype(float), time.astype(float), rule)
    )
