"""How many trains passed, how many were counted, and which was the loudest."""

import math
from collections.abc import Iterator, Sequence
from itertools import product

from railnoise.assess.results import PositionResult
from railnoise.core.text import join, say
from railnoise.core.time import seconds
from railnoise.measure.events.event import Event
from railnoise.measure.rail.results import EventResults
from railnoise.report.annex import Annex
from railnoise.report.document import Block, Column, Table, bounded
from railnoise.report.filing.wording import duration_words, moment_words, paragraph, quoted

_FEW = 0.1  # of the trains; with more unconfirmed, their number is given as a range
_LOUDEST = 5  # trains in the report's own table


def loudest_first(events: Sequence[Event]) -> list[Event]:
    """Return the trains that are confirmed and in valid time, from the highest Lmax down."""
    trains = [e for e in events if e.kind == "pass-by" and e.verdict == "rail" and not e.excluded]
    return sorted((e for e in trains if math.isfinite(e.Lmax)), key=lambda each: -each.Lmax)


def train_sentences(rail: EventResults, zone: str) -> Iterator[str]:
    """Yield the number of trains, what became of them, and the loudest."""
    average = rail.average
    used, lost = average.trains_day + average.trains_night, average.lost_day + average.lost_night
    night = average.trains_night + average.lost_night
    if not used + lost:
        if (
            rail.method == "events"
            and not rail.accounts.subtracted
            and rail.accounts.ledger.seconds.any()
        ):
            yield say("No passing train was found.")
        return
    doubtful = sum(e.kind == "pass-by" and e.rail and e.verdict != "rail" for e in rail.events)
    yield _passed(used + lost, night, doubtful)
    if doubtful <= _FEW * (used + lost):
        yield from _counted(rail, used, lost)
    yield from loudest_sentence(rail.events, zone)


def _counted(rail: EventResults, used: int, lost: int) -> Iterator[str]:
    """Yield how many of the trains entered a day's or a night's level."""
    measured = filled = 0
    for day, period in product(rail.days, ("day", "night")):
        level = getattr(day, f"L{period}")
        if not math.isnan(level):
            measured += getattr(day, f"trains_{period}")
            if level != getattr(day.valid_time, f"L{period}"):
                filled += getattr(day, f"lost_{period}")
    if measured == used + lost:
        yield from [say("All are counted in the levels.")] * (measured > 1)
    elif not measured:
        left = say("The meter measured {used}; the rest came in time that was left out.", used=used)
        yield from [left] * bool(lost)
    elif filled:
        yield say(
            "Of these, {measured} were measured. The others came in time that was left out, "
            "and {filled} of those count as an average train each.",
            measured=measured,
            filled=filled,
        )
    else:
        yield say(
            "The levels count {count} of them; the rest came in time that could not be used.",
            count=measured,
        )


def _passed(count: int, night: int, doubtful: int) -> str:
    if doubtful >= count:
        return say(
            "Sounds like a passing train numbered {count}, but none is confirmed as one.",
            count=count,
        )
    if count == 1:
        return say("One train passed.")
    nightly = say("{count} of them at night", count=night) if night else say("none at night")
    if doubtful > _FEW * count:
        return say(
            "Between {sure} and {count} trains passed: the first figure counts those that are "
            "confirmed, and the second every sound like a train.",
            sure=count - doubtful,
            count=count,
        )
    if doubtful:
        return say(
            "About {count} trains passed ({sure} confirmed), {night}.",
            count=count,
            night=nightly,
            sure=count - doubtful,
        )
    return say("In all, {count} trains passed, {night}.", count=count, night=nightly)


def loudest_sentence(events: Sequence[Event], zone: str, is_dated: bool = True) -> Iterator[str]:
    """Yield the loudest train's level, time and type."""
    for event in loudest_first(events)[:1]:
        kind = _kind(event)
        train = say("no. {number}, whose type was not noted", number=event.id)
        if kind:
            train = say("no. {number}, of type {type}", number=event.id, type=quoted(kind))
        level = say("{level:.0f} dBA", level=event.Lmax)
        if event.Lmax_metric.startswith("LAeq") or event.overload:  # the true maximum is higher
            level = say("at least {level}", level=level)
        if event.whistle and event.whistle.Lmax >= event.Lmax:
            level = say("{level} with its whistle", level=level)
        yield say(
            "The loudest train ({train}) passed {when} and reached {level}.",
            train=train,
            when=moment_words(event.start, zone, is_dated),
            level=level,
        )


def _kind(event: Event) -> str:
    return join([train.type for train in event.trains if train.type], " + ")


def train_blocks(result: PositionResult, annex: Annex) -> list[Block]:
    """Return one position's trains: their count, every event in a figure, and the loudest."""
    assert result.measurement
    rail = result.measurement.rail
    figure = annex.find(result.name, "events")
    table = loudest_table(result, rail.events)
    lead = say("{name}.", name=result.name)
    types = annex.find(result.name, "train-types") if rail.average.settled else []
    opening = paragraph(train_sentences(rail, result.zone), lead, [*figure, *types, *table])
    return [*opening, *paragraph(_evidence(rail)), *figure, *types, *table] if opening else []


def _evidence(rail: EventResults) -> Iterator[str]:
    """Yield how the trains are known to be trains."""
    log = rail.train_log
    if log is None:
        yield say("There is no log of the trains that were seen.")
    else:
        yield say(
            "Of the {lines} lines of the train log, {matched} match a sound on the meter.",
            lines=log.lines,
            matched=log.matched,
        )
        if log.timetable:
            yield say("The log is a timetable, and not a record of what was seen.")
        elif watched := sum(float(seconds(each.end - each.start)) for each in log.covers):
            yield say(
                "The log covers {time}.",
                time=duration_words(watched),
            )
        if log.clock:
            yield say("The log's times and the meter's differ by hours, as the annex explains.")
    if undecided := sum(each.verdict == "undecided" and not each.excluded for each in rail.events):
        low, high = rail.average.range.get("Ldn", (math.nan, math.nan))
        many = say("The source of {count} sounds is undecided.", count=undecided)
        yield many if undecided > 1 else say("The source of one sound is undecided.")
        if high - low < 1:
            yield say("That moves the railway's Ldn by less than 1 dB.")
        elif math.isfinite(high - low):
            yield say(
                "Either way, the railway's Ldn lies between {low:.0f} and {high:.0f} dBA.",
                low=low,
                high=high,
            )


def loudest_table(result: PositionResult, events: Sequence[Event]) -> list[Table]:
    """Return the few loudest trains."""
    loudest = loudest_first(events)[:_LOUDEST]
    rows = [
        (
            *(each.id, each.start, _kind(each) or None, each.duration, each.Lmax),
            *(bounded(each.passage.LAeq, each.passage.upper_bound),),
            bounded(each.LAE, each.upper_bound),
        )
        for each in loudest
    ]
    columns = [Column(say("No.")), Column(say("Start")), Column(say("Type"))]
    columns += [Column(say("Duration (s)"), 0), Column("Lmax")]
    columns += [Column(say("Pass-by Leq")), Column(say("SEL"))]
    metrics = join(list(dict.fromkeys(each.Lmax_metric for each in loudest)))
    caption = say("{name} – The loudest trains (dBA)", name=result.name)
    notes = [say("Lmax is {metric}.", metric=metrics)]
    table = Table(f"summary-trains-{result.name}", caption, columns, rows, result.zone, notes)
    return [table] if len(rows) > 1 else []
