"""The account of one position: its events, shared out between the railway and the ambient."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from railnoise.core.decibel import Floats, decibels, mean_level
from railnoise.core.history import History, extent, step, zone_of
from railnoise.core.periods import DayRule
from railnoise.core.time import Instants, Stretch, seconds
from railnoise.measure.background import correct_for_background
from railnoise.measure.events.event import Event
from railnoise.measure.events.find import Passbys
from railnoise.measure.events.levels import minimum_under
from railnoise.measure.events.sounds import Sounds
from railnoise.measure.rail.ambient import BETWEEN_EVENTS, Ambient, ambient_levels
from railnoise.measure.rail.exposure import Pieces, cell_edges, cut_pieces, make_ledger
from railnoise.measure.rail.log_check import whole_hours
from railnoise.measure.rail.results import EventSettings
from railnoise.measure.rail.tally import RailExposure
from railnoise.measure.rail.train_count import (
    Counted,
    Unmatched,
    count_trains,
    explain_unmatched,
    type_key,
)
from railnoise.measure.rail.unheard import estimate_unheard


@dataclass(frozen=True)
class Account:
    """`events` are those found, but for any that the chosen ambient corrects anew."""

    events: tuple[Event, ...]
    pieces: Pieces
    ambient: Ambient
    unmatched: tuple[Unmatched, ...]
    exposure: RailExposure


def make_account(
    history: History,
    sounds: Sounds | None,
    found: Passbys,
    excluded: Sequence[Stretch],
    settings: EventSettings,
    rule: DayRule,
) -> Account:
    """Add up an ungated history's valid time, and estimate the trains of the rest."""
    levels, over, zone = history[["duration", "LAeq"]], extent(history), zone_of(history)
    events, log, edges = found.events, found.log, cell_edges(over, zone, rule)
    too_long, watched = sounds.too_long if sounds else (), log.covers if log else ()
    invalid, is_chosen = (*excluded, *too_long), settings.ambient != BETWEEN_EVENTS
    pieces = cut_pieces(levels, edges, events, invalid, (*watched, over))
    ledger = make_ledger(pieces, events)
    ambient, mean_squares = ambient_levels(
        settings.ambient, levels, invalid, ledger, has_events=bool(sounds)
    )
    if is_chosen:
        events = tuple(_against_ambient(event, edges, mean_squares) for event in events)
        pieces = cut_pieces(levels, edges, events, invalid, (*watched, over))
        ledger = make_ledger(pieces, events)
    unmatched = explain_unmatched(log, events, levels, invalid) if log else ()
    counted, subtracted = count_trains(events, ledger.event_shares, unmatched), not sounds
    if not sounds or sounds.trace.cell > 1:
        # A train that does not stand out from its long row has still come.
        quiet = (e for e in unmatched if e.is_expected and not (e.lost or e.outside))
        counted += tuple(Counted(each.time, type_key(each.train.type), False) for each in quiet)
        # With nothing noted, such rows show less of the railway than another ambient does.
        subtracted |= is_chosen and not any(event.verdict == "rail" for event in events)
    unheard = None
    if not subtracted:
        unheard = estimate_unheard(pieces, events, unmatched, watched, over, step(levels))
    exposure = RailExposure(
        over,
        zone,
        ledger,
        mean_squares,
        counted,
        [event.LAE for event in events if event.is_whole_train],
        unheard=unheard,
        other_clock=whole_hours(log.watch_offset) if log else 0,
        has_unlogged=any((each.evidence, each.verdict) == ("log", "undecided") for each in events),
        too_long=too_long,
        subtracted=subtracted,
        setup=settings.setup,
    )
    return Account(events, pieces, ambient, unmatched, exposure)


def _against_ambient(event: Event, edges: Instants, mean_squares: Floats) -> Event:
    """Correct long rail activity with the chosen ambient: the quiet beside it is too far away."""
    if not event.rail or (event.form != "steady" and not math.isnan(event.background)):
        return event
    overlap = seconds(np.diff(edges.clip(event.start, event.end)))
    inside = overlap > 0
    background = float(mean_level(mean_squares[inside] @ overlap[inside], overlap.sum()))
    if math.isnan(background):
        return event
    level = correct_for_background(event.LAeq - event.correction, background)
    passby = correct_for_background(event.passage.LAeq - event.correction, background)
    corrected = replace(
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
    return replace(corrected, counted=event.counted + float(decibels(corrected.own / event.own)))
