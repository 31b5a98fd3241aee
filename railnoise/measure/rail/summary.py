"""The pass-by stage: events, and from them the railway's own level beside the ambient."""

import math
from collections.abc import Sequence
from dataclasses import replace
from itertools import pairwise
from typing import Literal

import numpy as np

from railnoise.core.binning import exposure
from railnoise.core.decibel import Floats, decibels, energy, mean_level
from railnoise.core.history import (
    History,
    durations,
    extent,
    flagged,
    is_undated,
    starts,
    step,
    without,
    zone_of,
)
from railnoise.core.periods import METHODOLOGY_DAYS, DayRule, day_periods
from railnoise.core.records import Marker, Train
from railnoise.core.text import say
from railnoise.core.time import Instants, Stretch, seconds
from railnoise.measure.background import correct_for_background
from railnoise.measure.events.event import Event
from railnoise.measure.events.find import COARSEST_STEP, Passbys, find_passbys
from railnoise.measure.events.idling import find_idling
from railnoise.measure.events.levels import minimum_under
from railnoise.measure.levels.descriptors import length_words
from railnoise.measure.rail.ambient import BETWEEN_EVENTS, ambient_levels
from railnoise.measure.rail.exposure import cell_edges, make_ledger
from railnoise.measure.rail.profile import (
    RailAverage,
    RailDay,
    RailExposure,
    rail_hours,
    rail_profile,
)
from railnoise.measure.rail.results import EventResults, EventSettings, LogCheck, Method, Unlogged
from railnoise.measure.rail.train_count import (
    Counted,
    count_trains,
    explain_unmatched,
    missing_time,
    train_types,
    type_key,
)
from railnoise.measure.rail.warnings import event_warnings
from railnoise.measure.weather.gating import METER_MARKER


def find_events(
    history: History,
    excluded: Sequence[Stretch] = (),
    trains: Sequence[Train] | None = None,
    markers: Sequence[Marker] = (),
    rule: DayRule = METHODOLOGY_DAYS,
    settings: EventSettings | None = None,
    idling: Sequence[Stretch] | None = None,
) -> EventResults:
    """Find the events in an ungated history, and give the railway's level by hour and day.

    `excluded` is the time that gating took out; `exclude` markers and the meter's own are added to
    it. With `trains`, a log, only the events that match a line are rail. Idling is looked for
    unless `idling` gives it. Rows over 15 s show no events: the ambient is then subtracted.
    """
    settings = settings or EventSettings()
    if "LAeq" not in history:
        history = history.assign(LAeq=("time", np.full(history.sizes["time"], np.nan, np.float32)))
    zone, over = zone_of(history), extent(history)
    method, reason, too_long = _method(history)
    excluded = _all_excluded(history, excluded, markers)
    fine = without(history, too_long)
    valid, edges = without(fine, excluded), cell_edges(over, zone, rule)
    found = Passbys(unmatched=tuple(trains or ()))
    if method == "events":
        idling = _idling(fine) if idling is None else idling
        found = find_passbys(
            fine,
            trains=trains,
            markers=markers,
            excluded=excluded,
            idling=idling,
            detection=settings.detection,
        )
    events, ledger = found.events, make_ledger(valid, edges, found.events)
    ambient, mean_squares = ambient_levels(
        settings.ambient, valid, ledger, trains, markers, has_events=method == "events"
    )
    if settings.ambient != BETWEEN_EVENTS:
        events = tuple(_against_ambient(event, edges, mean_squares) for event in events)
        ledger = make_ledger(valid, edges, events)
    unmatched = explain_unmatched(found.unmatched, found.watch_offset, fine, excluded)
    counted = count_trains(events, ledger.event_shares, unmatched, found.watch_offset)
    if method != "events":
        inside = [line for line in unmatched if not line.outside]
        counted = tuple(Counted(e.train.time, type_key(e.train.type), e.lost) for e in inside)
    types = train_types(events, counted)
    accounts = RailExposure(
        over,
        zone,
        ledger,
        mean_squares,
        counted,
        types,
        [event.LAE for event in events if event.is_whole_train],
        watched=None if trains is None or method != "events" else _watched(fine, edges, counted),
        subtracted=method != "events",
        unattributed=trains is None and settings.ambient == BETWEEN_EVENTS,
        setup=settings.setup,
    )
    days, average = rail_profile(accounts, rule)
    check = None
    if trains is not None and method == "events":
        unlogged = _unlogged(events, accounts, days, rule)
        matched = len(trains) - len(unmatched)
        check = LogCheck(len(trains), matched, found.watch_offset, unmatched, unlogged)
    results = EventResults(
        method,
        reason,
        events,
        days,
        average,
        rail_hours(accounts, rule),
        types if method == "events" else (),
        check,
        ambient,
        (),
        history,
        excluded,
        None if trains is None else tuple(trains),
        rule,
        settings,
        accounts,
    )
    if is_undated(history):
        results = replace(results, days=(), hours=())
    return replace(results, warnings=tuple(event_warnings(results, markers, too_long)))


def rail_days(results: EventResults, rule: DayRule) -> tuple[tuple[RailDay, ...], RailAverage]:
    """Return the days and their average for other whole hours, such as STEAM's 07:00 to 23:00."""
    return rail_profile(results.accounts, rule)


def marker_exclusions(markers: Sequence[Marker]) -> tuple[Stretch, ...]:
    """Return the `exclude` markers as stretches for gating to take out by hand."""
    return tuple(
        Stretch(each.start, each.end, (each.note or say("marker file"),))
        for each in markers
        if each.label == "exclude"
    )


def _all_excluded(
    history: History, excluded: Sequence[Stretch], markers: Sequence[Marker]
) -> tuple[Stretch, ...]:
    by_hand = [
        replace(each, reasons=(say("by hand: {reason}", reason=each.reasons[0]),))
        for each in marker_exclusions(markers)
    ]
    return (*excluded, *by_hand, *flagged(history, history["excluded"].values, METER_MARKER))


def _method(history: History) -> tuple[Method, str | None, tuple[Stretch, ...]]:
    """Return how to proceed, why if not by events, and the coarse part of a mostly fine log."""
    known, lengths = np.isfinite(history["LAeq"].values), durations(history)
    if not known.any():
        return "none", say("The files hold no LAeq, so pass-bys cannot be found. Log LAeq."), ()
    is_coarse = known & (lengths > COARSEST_STEP)
    if lengths[is_coarse].sum() <= lengths[known].sum() / 2:
        return "events", None, flagged(history, is_coarse)
    reason = say(
        "Rows of {length} are too coarse to show single pass-bys, so the rail level is the total "
        "less the ambient, period by period. Log every second next time.",
        length=length_words(step(history.isel(time=is_coarse))),
    )
    return "subtraction", reason, ()


def _idling(history: History) -> list[Stretch]:
    """Look for idling in each visit by itself, since visits may be years apart."""
    cuts = np.flatnonzero(seconds(np.diff(starts(history))) > 3600) + 1
    visits = (history.isel(time=slice(*rows)) for rows in pairwise([0, *cuts.tolist(), None]))
    return [stretch for visit in visits for stretch in find_idling(visit) or ()]


def _against_ambient(event: Event, edges: Instants, mean_squares: Floats) -> Event:
    """Correct long rail activity with the chosen ambient: the quiet beside it is too far away."""
    if not event.rail or (event.kind == "pass-by" and not math.isnan(event.background)):
        return event
    overlap = seconds(np.diff(edges.clip(event.start, event.end)))
    inside = overlap > 0
    background = float(mean_level(mean_squares[inside] @ overlap[inside], overlap.sum()))
    if math.isnan(background):
        return event
    level = correct_for_background(event.LAeq - event.correction, background)
    passby = correct_for_background(event.passage.LAeq - event.correction, background)
    return replace(
        event,
        LAE=event.LAE + level.correction - event.correction,
        LAeq=level.level,
        Lmin=minimum_under(event.Lmin, passby.level),
        passage=replace(event.passage, LAeq=passby.level, upper_bound=passby.upper_bound),
        background=background,
        correction=level.correction,
        status=level.status,
        upper_bound=level.upper_bound,
    )


def _watched(history: History, edges: Instants, counted: Sequence[Counted]) -> Floats:
    """Return the seconds of each cell that the train log covers.

    That is the time measured, and any gap in which the log went on.
    """
    watched = exposure(history, edges)[1]
    lost = np.sort(np.array([each.time for each in counted if each.lost], "datetime64[ns]"))
    for gap in missing_time(history) if lost.size else ():
        if np.searchsorted(lost, gap.start) < np.searchsorted(lost, gap.end):
            watched += seconds(np.diff(edges.clip(gap.start, gap.end)))
    return watched


def _unlogged(
    events: Sequence[Event], accounts: RailExposure, days: Sequence[RailDay], rule: DayRule
) -> tuple[Unlogged, ...]:
    periods = day_periods(accounts.over.start, accounts.over.end, accounts.zone, rule)
    lengths, by_date = seconds(np.diff(periods.edges)), {day.date: day for day in days}
    listed = []
    for event, share in zip(events, accounts.ledger.event_shares, strict=True):
        if not event.unlogged:
            continue
        piece = int(np.searchsorted(periods.edges, event.Lmax_time, side="right")) - 1
        day, is_day = by_date[periods.dates[piece]], periods.is_day[piece]
        level, coverage = (
            (day.Lday, day.coverage_day) if is_day else (day.Lnight, day.coverage_night)
        )
        valid = coverage * lengths[periods.of(day.date, daytime=is_day)].sum()
        own = float(mean_level(share * energy(event.LAE), valid))
        weighted = own + float(decibels(rule.weights("Ldn")[not is_day]))
        adds = [_adds(own, level), _adds(weighted, day.Ldn)]
        period: Literal["day", "night"] = "day" if is_day else "night"
        listed.append(Unlogged(event.start, event.LAE, event.upper_bound, day.date, period, *adds))
    return tuple(listed)


def _adds(part: float, level: float) -> float:
    return float(decibels(1 + energy(part - level))) if math.isfinite(level) else math.nan
