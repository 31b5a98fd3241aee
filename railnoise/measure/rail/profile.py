"""Rail-only, total and ambient levels by hour and by day, from the ledger."""

import math
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from datetime import date
from itertools import pairwise

import numpy as np

from railnoise.core.decibel import decibels, energy, energy_mean
from railnoise.core.periods import DayRule, day_periods, interval_edges
from railnoise.core.plain import PRECISE
from railnoise.core.text import join, say
from railnoise.core.time import Instant, Instants, span
from railnoise.measure.events.thresholds import SETTLED
from railnoise.measure.levels.profile import Average, Day, shortfall
from railnoise.measure.rail.exposure import Ledger
from railnoise.measure.rail.tally import Cells, Period, RailExposure, Tally, range_of
from railnoise.measure.rail.uncertainty import (
    Uncertainty,
    level_uncertainty,
    summed_uncertainty,
    trains_uncertainty,
)


@dataclass(frozen=True)
class DayLevels:
    """A day's four levels. Minus infinity is no such sound at all; NaN is not known."""

    Lday: float
    Lnight: float
    Leq24: float
    Ldn: float
    upper_bound_day: bool = False
    upper_bound_night: bool = False
    upper_bound: bool = False  # Leq24 and Ldn


@dataclass(frozen=True, kw_only=True)
class _Evidence:
    upper_bound_day: bool
    upper_bound_night: bool
    upper_bound: bool
    trains_day: int  # used
    trains_night: int
    lost_day: int
    lost_night: int
    uncertainty: Mapping[str, Uncertainty]  # of Lday, Lnight, Leq24 and Ldn, where they have one
    full_count: DayLevels | None  # where trains were lost: with each of those at its type's mean
    with_unlogged: DayLevels | None  # if the possible unlogged trains were counted
    # Of each of the four levels: what it could be, given the undecided sounds and the lost time.
    # The low end is minus infinity where nothing is confirmed.
    range: Mapping[str, tuple[float, float]]
    settled: bool  # the range of Ldn is narrow enough for the level to be shown alone
    valid_time: DayLevels  # without any estimate for excluded or missing time
    total: DayLevels
    ambient: DayLevels


@dataclass(frozen=True)
class RailDay(_Evidence, Day):
    """One date's rail-only levels, with what they rest on and the total and ambient beside them."""


@dataclass(frozen=True)
class RailAverage(_Evidence, Average):
    """The energy mean of the days and of the nights that have a level."""


@dataclass(frozen=True)
class RailHour:
    """One hour's equivalent levels. `rail` is minus infinity in an hour without a rail event."""

    start: Instant
    total: float
    rail: float
    ambient: float
    upper_bound: bool
    trains: int
    coverage: float = field(metadata=PRECISE)
    range: tuple[float, float] = (math.nan, math.nan)  # of `rail`


def rail_hours(accounts: RailExposure, rule: DayRule) -> tuple[RailHour, ...]:
    """Return each hour's levels."""
    edges = interval_edges(accounts.over.start, accounts.over.end, accounts.zone)
    tally = Tally(accounts, rule)
    periods = [tally.period(cells) for cells in _cells_between(accounts.ledger, edges)]
    return tuple(
        RailHour(
            start,
            each.total,
            each.rail,
            each.ambient,
            each.bounded,
            each.used,
            each.coverage,
            range_of([each]),
        )
        for start, each in zip(edges, periods, strict=False)
    )


def rail_profile(accounts: RailExposure, rule: DayRule) -> tuple[tuple[RailDay, ...], RailAverage]:
    """Return each date's levels and their average. Ldn needs the Methodology's own hours."""
    tally, dates = Tally(accounts, rule), list(_dates(accounts, rule))
    pairs = [(tally.period(day), tally.period(night)) for _, day, night in dates]
    days = tuple(
        RailDay(
            date=today,
            rule=rule,
            coverage_day=day.coverage,
            coverage_night=night.coverage,
            reason=_reason(day, night, rule),
            **_fields(accounts, rule, [day], [night]),  # type: ignore[arg-type]
        )
        for (today, _, _), (day, night) in zip(dates, pairs, strict=True)
    )
    daytime, nights = [day for day, _ in pairs], [night for _, night in pairs]
    counts = [sum(not math.isnan(each.rail) for each in part) for part in (daytime, nights)]
    reason = None if all(counts) else say("It takes one covered day and one covered night.")
    fields = _fields(accounts, rule, daytime, nights, _on_other_clock(tally))
    if not any(counts) and not accounts.subtracted:  # a short visit: its hours and trains remain
        low, high = decibels([accounts.ledger.low.sum(), accounts.ledger.high.sum()])
        fields["settled"] = not high > low + SETTLED
    return days, RailAverage(days=counts[0], nights=counts[1], reason=reason, **fields)  # type: ignore[arg-type]


def _on_other_clock(tally: Tally) -> tuple[Period, Period] | None:
    """Return all the days and all the nights as they would be if the train log's clock is right."""
    accounts = tally.accounts
    if not accounts.other_clock:
        return None
    cells = np.flatnonzero(accounts.ledger.seconds)
    times = accounts.ledger.edges[cells] + span(3600 * accounts.other_clock)
    periods = day_periods(
        accounts.over.start - span(86400),
        accounts.over.end + span(86400),
        accounts.zone,
        tally.rule,
    )
    is_day = periods.by_day(times)
    if is_day.all() or not is_day.any():
        return None
    return tally.period(cells[is_day]), tally.period(cells[~is_day])


def _ranges(
    rule: DayRule, days: Sequence[Period], nights: Sequence[Period]
) -> dict[str, tuple[float, float]]:
    ends = [
        (day, night, *rule.whole_day(day, night))
        for day, night in zip(range_of(days), range_of(nights), strict=True)
    ]
    return dict(zip(("Lday", "Lnight", "Leq24", "Ldn"), zip(*ends, strict=True), strict=True))


def _is_settled(ranges: Mapping[str, tuple[float, float]]) -> bool:
    low, high = leading_range(ranges)
    return not high > low + SETTLED  # so no railway at all is settled too


def leading_range(ranges: Mapping[str, tuple[float, float]]) -> tuple[float, float]:
    """Return the range of Ldn, or else that of the first level which there is."""
    known = [
        ranges[name]
        for name in ("Ldn", "Leq24", "Lnight", "Lday")
        if not math.isnan(ranges[name][1])
    ]
    return known[0] if known else (math.nan, math.nan)


def _dates(accounts: RailExposure, rule: DayRule) -> Iterator[tuple[date, Cells, Cells]]:
    periods = day_periods(accounts.over.start, accounts.over.end, accounts.zone, rule)
    pieces: dict[date, tuple[list[Cells], list[Cells]]] = defaultdict(lambda: ([], []))
    cells = _cells_between(accounts.ledger, periods.edges)
    for today, is_day, own in zip(periods.dates, periods.is_day, cells, strict=True):
        pieces[today][not is_day].append(own)
    for today, (day, night) in pieces.items():
        yield today, np.concatenate(day), np.concatenate(night)


def _cells_between(ledger: Ledger, edges: Instants) -> list[Cells]:
    cuts = np.searchsorted(ledger.edges[:-1], edges)
    return [np.arange(first, last) for first, last in pairwise(cuts.tolist())]


def _fields(
    accounts: RailExposure,
    rule: DayRule,
    days: Sequence[Period],
    nights: Sequence[Period],
    other: tuple[Period, Period] | None = None,
) -> dict[str, object]:
    """Return what a date and the average have in common."""

    def levels(name: str, mark: str = "") -> DayLevels:
        means, marks = [], []
        for periods in (days, nights):
            known = [each for each in periods if not math.isnan(getattr(each, name))]
            means.append(float(energy_mean([getattr(each, name) for each in known])))
            marks.append(bool(mark) and any(getattr(each, mark) for each in known))
        whole = rule.whole_day(*means)
        return DayLevels(*means, *whole, *marks, any(marks) and not math.isnan(whole[0]))  # type: ignore[arg-type, call-arg]

    rail, every = levels("rail", "bounded"), [*days, *nights]
    ranges = _ranges(rule, days, nights)
    for name, (low, high) in _ranges(rule, other[:1], other[1:]).items() if other else ():
        ranges[name] = min(ranges[name][0], low), max(ranges[name][1], high)
    has_lost = accounts.unheard is not None and any(each.lost for each in every)
    return {
        **vars(rail),
        "trains_day": sum(each.used for each in days),
        "trains_night": sum(each.used for each in nights),
        "lost_day": sum(each.lost for each in days),
        "lost_night": sum(each.lost for each in nights),
        "uncertainty": _uncertainty(accounts, rule, rail, days, nights),
        "full_count": levels("full_count", "bounded") if has_lost else None,
        "with_unlogged": levels("with_unlogged", "bounded") if accounts.has_unlogged else None,
        "range": ranges,
        "settled": _is_settled(ranges),
        "valid_time": levels("valid_time", "bounded"),
        "total": levels("total"),
        "ambient": levels("ambient"),
    }


def _uncertainty(
    accounts: RailExposure,
    rule: DayRule,
    rail: DayLevels,
    days: Sequence[Period],
    nights: Sequence[Period],
) -> dict[str, Uncertainty]:
    budgets: dict[str, Uncertainty] = {}
    for name, periods in (("Lday", days), ("Lnight", nights)):
        heard = [each for each in periods if math.isfinite(each.rail)]
        # What is only a bound has no interval around it.
        if heard and not (accounts.subtracted and any(each.bounded for each in heard)):
            shares = [each.background_share for each in heard]
            share = float(np.average(shares, weights=energy([each.rail for each in heard])))
            trains = trains_uncertainty(sum(each.used for each in heard), accounts.exposure_levels)
            if accounts.subtracted and accounts.exposure_levels:  # a yard: trains are only a part
                part, whole_energy = energy([(e.in_events, e.rail) for e in heard]).sum(axis=0)
                trains *= min(1.0, float(part / whole_energy))
            budgets[name] = level_uncertainty(accounts.setup, trains, share)
    parts = {"Lday": rail.Lday, "Lnight": rail.Lnight}
    if budgets and all(name in budgets or level == -math.inf for name, level in parts.items()):
        for whole in ("Leq24", "Ldn"):
            energies = energy(list(parts.values())) * rule.weights(whole)
            if not np.isnan(energies).any():
                pairs = zip(parts, energies.tolist(), strict=True)
                known = [(part, budgets[name]) for name, part in pairs if part]
                budgets[whole] = summed_uncertainty(known)
    return budgets


def _reason(day: Period, night: Period, rule: DayRule) -> str | None:
    def why(period: Period) -> str:
        return (
            shortfall(period.coverage, rule) if math.isnan(period.rail) else say("no rail event.")
        )

    parts = [
        say("Day: {why}", why=why(day)) if not math.isfinite(day.rail) else "",
        say("Night: {why}", why=why(night)) if not math.isfinite(night.rail) else "",
    ]
    return join([part for part in parts if part], " ") or None
