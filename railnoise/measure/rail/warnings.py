"""What a reader must know before relying on the events and the rail-only levels."""

import math
from collections.abc import Iterator, Sequence

import numpy as np

from railnoise.core.records import Marker
from railnoise.core.text import advise, join, say
from railnoise.core.time import clock_text, seconds
from railnoise.measure.events.thresholds import LONGEST_TRAIN
from railnoise.measure.rail.results import EventResults

_ODD_WATCH = 300.0  # s
_ODD_COUNT = 1.5  # times the stated traffic, either way
_LONGEST_MARKER = 86400.0  # s
_OVERRULED = 3  # logged trains


def event_warnings(results: EventResults, markers: Sequence[Marker]) -> Iterator[str]:
    """Yield what no result shows by itself: faults of the inputs, and of their agreement."""
    if results.reason and not results.events:
        yield results.reason
    if not results.days:
        yield advise(
            say(
                "The recording's start is not known, so times count from 1970-01-01 00:00 and "
                "there are no hours or days. Give --start."
            ),
            "--start",
        )
    if too_long := results.accounts.too_long:
        yield say(
            "For {hours:.2f} h the rows are too long to show pass-bys. That time is left out of "
            "the events and the rail-only levels.",
            hours=sum(seconds(each.end - each.start) for each in too_long) / 3600,
        )
    over = results.accounts.over
    if outside := sum(each.end <= over.start or each.start >= over.end for each in markers):
        yield say("Markers outside the measurement, and so without effect: {count}.", count=outside)
    if results.method != "none":
        yield from _ambient(results)
        yield from _markers(results, markers)
    if results.method == "events" or results.events:
        yield from _events(results)
        yield from _traffic(results)
        yield from _log(results)


def _ambient(results: EventResults) -> Iterator[str]:
    lacking = sum(math.isnan(each.ambient) and not math.isnan(each.total) for each in results.hours)
    if lacking and results.ambient.source != "between events":
        yield say(
            "Hours for which the source of the ambient level has none: {count}.", count=lacking
        )
    silent = results.settings.ambient.source_off
    heard = sum(
        event.rail and any(each.start < event.Lmax_time < each.end for each in silent)
        for event in results.events
    )
    if heard:
        yield say(
            "Rail events in the time given as silent, which raise the ambient level: {count}.",
            count=heard,
        )


def _markers(results: EventResults, markers: Sequence[Marker]) -> Iterator[str]:
    """Name the markers that may have a mistyped end, since each outweighs all other evidence."""
    over, zone = results.accounts.over, results.accounts.zone
    lines = np.sort(np.array([each.time for each in results.trains or ()], "datetime64[ns]"))
    kept = [train.time for event in results.events if not event.excluded for train in event.trains]
    counted = np.sort(np.array(kept, "datetime64[ns]"))
    for marker in markers:
        length = seconds(marker.end - marker.start)
        if length < LONGEST_TRAIN or marker.end <= over.start or marker.start >= over.end:
            continue
        ends = np.array([max(marker.start, over.start), min(marker.end, over.end)])
        count = int(np.diff(lines.searchsorted(ends) - counted.searchsorted(ends))[0]) * (
            marker.label == "not rail"
        )
        if length > _LONGEST_MARKER or count >= _OVERRULED:
            named = say(
                'The "{label}" marker from {start} to {end} lasts {hours:.1f} h. Check its times.',
                label=marker.label,
                start=clock_text(marker.start, zone),
                end=clock_text(marker.end, zone),
                hours=length / 3600,
            )
            more = [say("Logged trains that it overrules: {count}.", count=count)] * bool(count)
            yield join([named, *more], " ")


def _events(results: EventResults) -> Iterator[str]:
    rail = [event for event in results.events if event.rail]
    if not rail and not results.accounts.subtracted:
        yield say("No rail event was found.")
    if count := sum(event.overload for event in rail):
        yield say("Rail events that overloaded the meter and read too low: {count}.", count=count)
    if count := sum(event.cut and event.kind == "pass-by" for event in rail):
        yield say(
            "Rail events measured only in part, because of a gap, a marker or an end of the "
            "measurement: {count}.",
            count=count,
        )
    if not results.average.settled and results.questions:
        yield say(
            "The rail level is not settled: some sounds may or may not be the railway's. Read it "
            "with its range, and answer the questions to narrow that."
        )


def _traffic(results: EventResults) -> Iterator[str]:
    stated, days = (
        results.settings.facts.trains_a_day,
        results.accounts.ledger.seconds.sum() / 86400,
    )
    if not stated or days < 0.5:
        return
    found, expected = results.average.trains_day + results.average.trains_night, stated * days
    is_far = not expected / _ODD_COUNT <= found <= expected * _ODD_COUNT
    if is_far and abs(found - expected) > 2 * math.sqrt(expected):
        yield say(
            "The stated traffic is {stated:.0f} trains a day, but {found:.0f} a day were counted. "
            "Check the traffic and the verdicts.",
            stated=stated,
            found=found / days,
        )


def _log(results: EventResults) -> Iterator[str]:
    check = results.train_log
    if check is None:
        return
    if check.lines and all(line.outside for line in check.unmatched) and not check.matched:
        yield say("No line of the train log falls within the measurement. Check its dates.")
    elif check.fit == "none":
        yield say(
            "The train log fits the sounds no better than chance, however its clock is set, so it "
            "was not used. Check its dates and times."
        )
    elif count := sum(not line.lost and not line.outside for line in check.unmatched):
        yield say("Lines of the train log with no event: {count}.", count=count)
    if check.fit == "timetable" and not results.settings.facts.timetable:
        yield say("The train log's times fit the sounds as a timetable's do, and were read as one.")
    if check.clock:
        yield check.clock
    elif abs(check.watch_offset) > _ODD_WATCH:
        yield say(
            "The train log's times were taken to differ from the meter's by {minutes:+.0f} min, "
            "which fits the events best. Check both clocks.",
            minutes=check.watch_offset / 60,
        )
