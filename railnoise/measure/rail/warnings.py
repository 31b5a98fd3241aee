"""What a reader must know before relying on the events and the rail-only levels."""

import math
from collections.abc import Iterator, Sequence

import numpy as np

from railnoise.core.decibel import mean_level
from railnoise.core.history import step
from railnoise.core.records import Marker
from railnoise.core.text import advise, say
from railnoise.core.time import Stretch, seconds
from railnoise.measure.levels.descriptors import length_words
from railnoise.measure.rail.results import EventResults

_FINE_STEP = 2.0  # s; in longer rows, short trains begin to look like other sounds
_CLEAR = 20.0  # dB
_LOUD_EVENT = 85.0  # dB SEL
_ODD_WATCH = 300.0  # s
_FEW_TRAINS = 3  # in a day or a night, on average


def event_warnings(
    results: EventResults, markers: Sequence[Marker], too_long: Sequence[Stretch]
) -> Iterator[str]:
    """Yield the warnings. `too_long` is the time left out for its long rows."""
    if results.reason:
        yield results.reason
    if not results.days:
        yield advise(
            say(
                "The recording's start is not known, so times count from 1970-01-01 00:00 and "
                "there are no hours or days. Give --start."
            ),
            "--start",
        )
    if too_long:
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
    if results.method == "events":
        yield from _events(results, markers)
        yield from _loud_hours(results, markers)
        yield from _few_trains(results, markers)
        yield from _log(results)
        yield from _sums(results)


def _ambient(results: EventResults) -> Iterator[str]:
    lacking = sum(math.isnan(each.ambient) and not math.isnan(each.total) for each in results.hours)
    if lacking and (results.ambient.source != "between events" or results.method != "events"):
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


def _events(results: EventResults, markers: Sequence[Marker]) -> Iterator[str]:
    rail = [event for event in results.events if event.rail]
    if not rail:
        yield say("No rail event was found.")
    if results.trains is None and (row := step(results.history)) > _FINE_STEP:
        yield say(
            "In rows of {length}, short trains are hard to tell from other sounds. Check the "
            "verdicts, or give a train log.",
            length=length_words(row),
        )
    rises = [event.Lmax - event.background for event in rail if event.kind == "pass-by"]
    if results.trains is None and sum(rise < _CLEAR for rise in rises) > max(2, len(rises) / 4):
        yield say(
            "Many trains rise less than {rise:.0f} dB above the background, so short ones may have "
            "been missed. A train log would find them.",
            rise=_CLEAR,
        )
    usual = np.median([event.LAE for event in rail]) if rail else np.inf
    denied = [each for each in markers if each.label == "not rail"]
    others = [
        event
        for event in results.events
        if event.kind == "other"
        and not event.excluded
        and not any(each.start <= event.Lmax_time < each.end for each in denied)
    ]
    if count := sum(not event.rail and max(usual, _LOUD_EVENT) <= event.LAE for event in others):
        yield say(
            "Events that are not counted as rail but are as loud as the trains: {count}. Check "
            "their verdicts.",
            count=count,
        )
    if count := sum(event.overload for event in rail):
        yield say("Rail events that overloaded the meter and read too low: {count}.", count=count)
    if count := sum(event.mixed and not event.excluded for event in rail):
        yield say(
            "Rail events that seem to run into another sound, and so may read too high: {count}. "
            "Check them, and mark that sound as not rail.",
            count=count,
        )
    if count := sum(event.cut for event in rail):
        yield say(
            "Rail events measured only in part, because of a gap, a marker or an end of the "
            "measurement: {count}.",
            count=count,
        )
    if idling := [each for each in results.events if each.kind == "idling" and not each.rail]:
        yield say(
            "Probable idling ({minutes:.0f} min) is not in the rail-only levels. If it was a "
            "locomotive, mark it as idling in a marker file.",
            minutes=sum(event.duration for event in idling) / 60,
        )


def _loud_hours(results: EventResults, markers: Sequence[Marker]) -> Iterator[str]:
    """A sound that lasts becomes the background, and so is in no list of events."""
    ledger, denied = results.accounts.ledger, [each for each in markers if each.label == "not rail"]
    quiet = mean_level(ledger.quiet, ledger.quiet_seconds)
    count = 0
    for cell in np.flatnonzero(np.isfinite(quiet)):
        start, end = ledger.edges[cell : cell + 2]
        if not any(each.start < end and start < each.end for each in denied):
            count += quiet[cell] >= np.nanmin(quiet[max(0, cell - 2) : cell + 3]) + _CLEAR
    if count:
        yield say(
            "Hours whose ambient sound is {rise:.0f} dB above that of an hour nearby: {count}. A "
            "sound that lasts over 20 minutes counts as ambient: if it was the railway's, mark it.",
            rise=_CLEAR,
            count=int(count),
        )


def _few_trains(results: EventResults, markers: Sequence[Marker]) -> Iterator[str]:
    average = results.average
    count = average.trains_day + average.trains_night
    is_checked = results.trains is not None or any(each.label == "rail" for each in markers)
    if not is_checked and 0 < count < _FEW_TRAINS * (average.days + average.nights):
        yield say(
            "Few trains were found ({count}), and no log confirms them. One truck or aircraft "
            "taken for a train can move a rail-only level by several dB: check the verdicts.",
            count=count,
        )


def _log(results: EventResults) -> Iterator[str]:
    check = results.train_log
    if check is None:
        return
    if check.lines and all(line.outside for line in check.unmatched) and not check.matched:
        yield say("No line of the train log falls within the measurement. Check its dates.")
    if count := sum(not line.lost and not line.outside for line in check.unmatched):
        yield say("Lines of the train log with no event: {count}.", count=count)
    if abs(check.watch_offset) > _ODD_WATCH:
        yield say(
            "The train log's times were taken to differ from the meter's by {minutes:+.0f} min, "
            "which fits the events best. Check both clocks.",
            minutes=check.watch_offset / 60,
        )
    if check.unlogged:
        wider, average = results.average.with_unlogged, results.average
        more = wider.Ldn - average.Ldn if wider else math.nan
        yield (
            say(
                "Possible unlogged trains: {count}. They are not counted as rail; they would add "
                "{more:.2f} dB to the rail-only Ldn.",
                count=len(check.unlogged),
                more=more,
            )
            if math.isfinite(more)
            else say(
                "Possible unlogged trains: {count}. They are not counted as rail.",
                count=len(check.unlogged),
            )
        )


def _sums(results: EventResults) -> Iterator[str]:
    average, ledger = results.average, results.accounts.ledger
    if lost := average.lost_day + average.lost_night:
        yield say(
            "Trains lost to excluded or missing time: {lost} of {count}. Trains are few, so that "
            "can move a day's or a night's rail-only level by several dB.",
            lost=lost,
            count=lost + average.trains_day + average.trains_night,
        )
    if np.any(ledger.bounded):
        yield say(
            "Rail events within 3 dB of the background, or with none known: {count}. They hold "
            "{percent:.1f} % of the rail exposure, and every level that includes one is marked as "
            "an upper bound.",
            count=sum(event.rail and event.upper_bound for event in results.events),
            percent=100 * float(ledger.bounded.sum() / ledger.rail.sum()),
        )
