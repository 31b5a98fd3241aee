"""The rail stage: events, and from them the railway's own level beside the ambient."""

from collections.abc import Iterable, Sequence
from dataclasses import replace

import numpy as np

from railnoise.core.decibel import Floats
from railnoise.core.errors import InputError
from railnoise.core.frames import Period, as_stretches, require_history, require_same_clock
from railnoise.core.history import History, flagged, is_undated, step, zone_of
from railnoise.core.periods import METHODOLOGY_DAYS, DayRule, day_periods
from railnoise.core.records import Marker, Train
from railnoise.core.text import say
from railnoise.core.time import Instants, Stretch
from railnoise.measure.events.event import NOT_RAIL, Event
from railnoise.measure.events.find import Passbys, find_passbys
from railnoise.measure.events.log_reading import unread_log
from railnoise.measure.events.sounds import Sounds, find_sounds
from railnoise.measure.levels.descriptors import length_words
from railnoise.measure.rail.account import make_account
from railnoise.measure.rail.exposure import cut_pieces, make_ledger
from railnoise.measure.rail.log_check import LogCheck, likely_clock, unlogged_trains
from railnoise.measure.rail.profile import (
    RailAverage,
    rail_hours,
    rail_profile,
)
from railnoise.measure.rail.questions import best_questions
from railnoise.measure.rail.results import EventResults, EventSettings, Method, RailLevels
from railnoise.measure.rail.train_count import (
    train_types,
)
from railnoise.measure.rail.warnings import event_warnings
from railnoise.measure.weather.gating import METER_MARKER


def find_events(
    history: History,
    *,
    exclude: Iterable[Period] = (),
    trains: Sequence[Train] | None = None,
    markers: Sequence[Marker] = (),
    covers: Iterable[Period] = (),
    timetable: bool = False,
    crossing: bool = False,
    rule: DayRule = METHODOLOGY_DAYS,
    _settings: EventSettings | None = None,
    _sounds: Sounds | None = None,
) -> EventResults:
    """Find the sounds that stand out, measure each, and weigh whether it is the railway's.

    Parameters
    ----------
    history : xarray.Dataset
        A level history with `LAeq`. Give it whole, and the time to leave out in `exclude`.
    exclude : list of (start, end), optional
        Time to leave out, such as the `excluded` of `gate`. Markers and the meter add their own.
    trains : Rows, optional
        A train log, from `railnoise.read_trains`.
    markers : Rows, optional
        Your own verdicts, from `railnoise.read_markers`. They override all others.
    covers : list of (start, end), optional
        When somebody was watching for trains. By default it is inferred from the log's lines.
    timetable : bool
        Whether the log's times are scheduled rather than seen.
    crossing : bool
        Whether trains whistle for a crossing nearby.
    rule : DayRule, optional
        The hours of the day, and the least coverage.

    Returns
    -------
    EventResults
        Give it to `rail_levels`, `compare` or `plot.passbys`. `to_frame()` has a row for each
        event, by `id`. Its `verdict` is "rail", "other" or "undecided", `rail` is the way that it
        leans, and `evidence` and `reason` say why. Levels are in dBA and `duration` is in seconds.
        `usable` marks the whole trains that are fit to test a model with. See also `warnings`.

    Notes
    -----
    `LAE` and `LAeq` cover the whole event, and `passage_LAeq` is the pass-by Leq of Methodology
    2.3.2. They are corrected as by `correct_for_background`. `Lmax` is as measured.

    Examples
    --------
    A train of 80 dBA for 100 s has an SEL of 80 + 10 lg 100 = 100 dBA.

    >>> levels = np.full(3600, 45.0)
    >>> levels[1800:1900] = 80
    >>> times = pd.date_range("2026-06-09 10:00", periods=3600, freq="s")
    >>> events = measure.find_events(measure.make_history(levels, time=times))
    >>> events.to_frame()["LAE"].round(1).tolist()
    [100.0]
    """
    require_history(history, rows=True)
    zone, settings = zone_of(history), _settings or EventSettings()
    require_same_clock(trains, zone, "train log")
    require_same_clock(markers, zone, "markers")
    # A survey's settings come with what it states of the site, and these keywords add to that.
    facts = replace(
        settings.facts,
        covers=(*settings.facts.covers, *as_stretches(covers, zone)),
        timetable=timetable or settings.facts.timetable,
        crossing=crossing or settings.facts.crossing,
    )
    settings, sounds = replace(settings, facts=facts), _sounds or find_sounds(history)
    if "LAeq" not in history:
        history = history.assign(LAeq=("time", np.full(history.sizes["time"], np.nan, np.float32)))
    excluded = _all_excluded(history, as_stretches(exclude, zone), markers)
    found = Passbys(log=None if trains is None else unread_log(trains))
    if sounds:
        found = find_passbys(
            history,
            trains=trains,
            markers=markers,
            excluded=excluded,
            detection=settings.detection,
            facts=settings.facts,
            sounds=sounds,
        )
    account = make_account(history, sounds, found, excluded, settings, rule)
    events, accounts, unmatched, log = (
        account.events,
        account.exposure,
        account.unmatched,
        found.log,
    )
    days, average = rail_profile(accounts, rule)
    check = None
    if log and sounds:
        check = LogCheck(
            len(log.lines),
            len(log.lines) - len(unmatched),
            log.watch_offset,
            unmatched,
            unlogged_trains(events, accounts, days, rule),
            log.covers,
            bool(settings.facts.covers),
            settings.facts.timetable or log.fit == "timetable",
            log.fit,
            likely_clock(log.watch_offset, accounts.over.start, zone),
        )
    results = EventResults(
        *_method(history, sounds),
        events,
        days,
        average,
        rail_hours(accounts, rule),
        train_types(events, accounts.trains) if sounds else (),
        check,
        account.ambient,
        (),
        history,
        excluded,
        None if trains is None else tuple(trains),
        rule,
        settings,
        accounts,
        best_questions(
            replace(found, events=events), account.pieces, _ldn_weights(accounts.ledger.edges, zone)
        ),
    )
    if is_undated(history):
        results = replace(results, days=(), hours=())
    return replace(results, warnings=tuple(event_warnings(results, markers)))


def average_without(results: EventResults, event: Event) -> RailAverage:
    """Return the average with one event's sound given to the ambient, and nothing weighed anew."""
    accounts = results.accounts
    events = [
        replace(each, share=NOT_RAIL) if each.id == event.id else each for each in results.events
    ]
    levels, invalid = results.history[["duration", "LAeq"]], (*results.excluded, *accounts.too_long)
    ledger = make_ledger(cut_pieces(levels, accounts.ledger.edges, events, invalid), events)
    if accounts.subtracted:
        ledger = replace(ledger, total=ledger.total - accounts.ledger.rail + ledger.rail)
    return rail_profile(replace(accounts, ledger=ledger), results.rule)[1]


def rail_levels(events: EventResults, *, rule: DayRule | None = None) -> RailLevels:
    """Return the railway's own Lday, Lnight, Leq24 and Ldn, for each date and on average.

    Parameters
    ----------
    events : EventResults
        From `find_events`.
    rule : DayRule, optional
        Other whole hours than those that the events were found with, such as STEAM's.

    Returns
    -------
    RailLevels
        `to_frame()` has a row for each date and one called "average". Each level, in dBA, has a
        range, such as `Ldn_low` to `Ldn_high`, which allows for the undecided sounds. Where
        `settled` is false, quote the range and not the level. Where `upper_bound_day` or
        `upper_bound_night` is true, the railway may be any amount quieter.

    Notes
    -----
    A period's level is 10 lg of the rail events' energy over its length (Methodology 2.3.2).
    Trains that are known to have come in excluded time count at the mean of their type.

    Examples
    --------
    One train with an SEL of 100 dBA in a day of 15 h gives 100 - 10 lg 54000 = 52.7 dBA.

    >>> levels = np.full(54000, 45.0)
    >>> levels[1800:1900] = 80
    >>> times = pd.date_range("2026-06-09 07:00", periods=54000, freq="s")
    >>> events = measure.find_events(measure.make_history(levels, time=times))
    >>> print(round(measure.rail_levels(events).to_frame().loc["2026-06-09", "Lday_high"], 1))
    52.7
    """
    if not isinstance(events, EventResults):
        raise InputError("rail_levels takes events", "Give it what find_events returns")
    if rule is None or rule == events.rule:
        return RailLevels(events.days, events.average)
    # The energy is kept by the hour, and cut besides only where the events' own rule changes.
    own, asked = ({e.day_start, e.day_from, e.night_from} for e in (events.rule, rule))
    if any(at.minute or at.second for at in asked - own):
        raise InputError("This rule changes within an hour", "Give it to find_events instead")
    return RailLevels(*rail_profile(events.accounts, rule))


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


def _method(history: History, sounds: Sounds | None) -> tuple[Method, str | None]:
    """Return how the rail level is had, and why, if not from pass-bys seen second by second."""
    if sounds and sounds.trace.cell == 1:
        return "events", None
    if sounds:
        return "subtraction", say(
            "In rows of {length}, a sound is a row or a run of rows that stands out. Its SEL is "
            "what they hold above the background. They show no pass-by Leq.",
            length=length_words(sounds.trace.step),
        )
    if np.isnan(history["LAeq"].values).all():
        return "none", say("The files hold no LAeq, so pass-bys cannot be found. Log LAeq.")
    return "subtraction", say(
        "Rows of {length} are too coarse to show trains, so the rail level is the total less the "
        "ambient. The Methodology asks for rows of 20 minutes or less.",
        length=length_words(step(history)),
    )


def _ldn_weights(edges: Instants, zone: str) -> Floats:
    periods = day_periods(edges[0], edges[-1], zone, METHODOLOGY_DAYS)
    is_day = periods.by_day(edges[:-1])
    return np.where(is_day, 1.0, 10.0)
