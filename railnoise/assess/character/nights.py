"""Night by night: the idling, the worst hour, the impulses and the loudest event."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from datetime import date
from itertools import compress
from math import inf, nan
from typing import Literal, TypeVar

import numpy as np

from railnoise.assess.character.idling import Idling, to_quote
from railnoise.core.decibel import energy_mean
from railnoise.core.history import History, durations, extent, starts, within, without, zone_of
from railnoise.core.periods import day_periods
from railnoise.core.plain import PRECISE
from railnoise.core.time import Instant, Stretch, covers, span
from railnoise.measure.character.impulses import ImpulseGroup, Impulses, summed_up
from railnoise.measure.character.impulses_audio import Impulse
from railnoise.measure.levels.descriptors import extreme_name
from railnoise.measure.rail.profile import RailHour
from railnoise.measure.rail.results import EventResults

Cause = Literal["impulse", "pass-by", "idling", "other", "unknown"]
_Item = TypeVar("_Item")
_STRAY = 0.002  # of a night, about a minute; a stray row does not make a night measured


@dataclass(frozen=True)
class Loudest:
    """The highest level while the source was heard, and what was going on then."""

    time: Instant  # the start of its row
    Lmax: float
    metric: str
    during: Cause


@dataclass(frozen=True)
class Night:
    """One night, under the date that it counts to. The levels are the source's alone."""

    date: date
    coverage: float = field(metadata=PRECISE)
    Lnight: float
    range: tuple[float, float]
    upper_bound: bool
    idling_seconds: float  # confirmed
    undecided_seconds: float  # of steady sound that may be idling
    idling_LAeq: float  # while it lasts
    idling_upper_bound: bool
    worst_hour: RailHour | None
    impulses: ImpulseGroup
    loudest: Loudest | None


def night_by_night(
    events: EventResults,
    idling: Idling,
    impulses: Impulses,
    is_throughout: bool,
    denied: Sequence[Stretch] = (),
) -> tuple[Night, ...]:
    """Return each night that has valid time.

    `is_throughout` says that the source is not confined to its events. `denied` is the time that
    the user marked as not rail.
    """
    history, metric = events.history, extreme_name(events.history, "max")
    over, own = extent(history), impulses.of_source
    periods = day_periods(over.start, over.end, zone_of(history), events.rule)
    valid = without(history[["duration", *filter(None, [metric])]], events.excluded)
    candidates = without(valid, denied)
    nights = []
    for day in (each for each in events.days if each.coverage_night > _STRAY):
        pieces = periods.of(day.date, daytime=False)
        night = [Stretch(periods.edges[n], periods.edges[n + 1]) for n in pieces]
        spells = [each for each in idling.spells if _touches(night, each.start, each.end)]
        lengths = {e.start: _valid_seconds(valid, night, Stretch(e.start, e.end)) for e in spells}
        quoted = to_quote(spells)
        hours = [each for each in events.hours if each.rail > -inf]
        hours = _during(night, hours, [each.start for each in hours])
        bangs = _during(night, own, [each.time for each in own])
        is_searched = bool(within(impulses.searched, night).sizes["time"])
        rows = within(candidates, night)
        nights.append(
            Night(
                date=day.date,
                coverage=day.coverage_night,
                Lnight=day.Lnight,
                range=day.range["Lnight"],
                upper_bound=day.upper_bound_night,
                idling_seconds=sum((lengths[e.start] for e in spells if e.confirmed), 0.0),
                undecided_seconds=sum((lengths[e.start] for e in spells if not e.confirmed), 0.0),
                idling_LAeq=float(
                    energy_mean([e.LAeq for e in quoted], [lengths[e.start] for e in quoted])
                ),
                idling_upper_bound=any(each.upper_bound for each in quoted),
                worst_hour=max(hours, key=lambda each: each.rail, default=None),
                impulses=summed_up(bangs, is_searched),
                loudest=_loudest(rows, metric, events, bangs, is_throughout) if metric else None,
            )
        )
    return tuple(nights)


def _during(night: Sequence[Stretch], items: Sequence[_Item], times: list[Instant]) -> list[_Item]:
    return list(compress(items, covers(night, times)))


def _touches(night: Sequence[Stretch], start: Instant, end: Instant) -> bool:
    return any(start < each.end and each.start < end for each in night)


def _valid_seconds(valid: History, night: Sequence[Stretch], spell: Stretch) -> float:
    parts = [Stretch(max(each.start, spell.start), min(each.end, spell.end)) for each in night]
    return float(durations(within(valid, parts)).sum())


def _loudest(
    rows: History, metric: str, events: EventResults, bangs: list[Impulse], is_throughout: bool
) -> Loudest | None:
    if not rows.sizes["time"]:
        return None
    middles = starts(rows) + span(durations(rows) / 2)
    has_bang = np.zeros(middles.size, dtype=bool)
    times = np.array([each.time for each in bangs], "datetime64[ns]")
    has_bang[(np.searchsorted(starts(rows), times, "right") - 1).clip(0)] = True
    rail = [each for each in events.events if each.rail]
    in_event = covers([Stretch(each.start, each.end) for each in rail], middles)
    levels = np.where(in_event | has_bang | is_throughout, rows[metric].values, nan)
    if np.isnan(levels).all():
        return None
    row = int(np.nanargmax(levels))
    event = next((each for each in rail if each.start <= middles[row] < each.end), None)
    during: Cause = event.kind if event and event.verdict == "rail" else "unknown"
    if has_bang[row] and during != "pass-by":  # a train's own bangs belong to it
        during = "impulse"
    return Loudest(starts(rows)[row], float(levels[row]), metric, during)
