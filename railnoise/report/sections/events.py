"""The events: each pass-by's levels, the verdicts with their reasons, and the train log."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace

from railnoise.core.text import join, say
from railnoise.measure.events.event import Event
from railnoise.measure.rail.results import EventResults, LogCheck
from railnoise.report.document import Block, Column, Paragraph, Section, Table, bounded
from railnoise.report.sections.rail_levels import chart, rail_blocks

_MOST_IN_BODY = 30  # a longer list goes to the appendix
_MOST_LISTED = 50  # and a list of other sounds longer than this to the files alone
_STATUS = {"clear": say("clear"), "corrected": say("corrected"), "upper bound": say("upper bound")}


def event_blocks(results: EventResults, most_in_body: float = _MOST_IN_BODY) -> list[Block]:
    """Return the report's account of one position's events and rail-only levels."""
    if results.method == "none":
        return [Paragraph(results.reason or "", "caution")]
    passbys = _passbys(results, most_in_body) if results.method == "events" else []
    return [
        Section(say("Pass-bys and other events"), passbys),
        Section(say("Rail-only and ambient levels"), rail_blocks(results)),
    ]


def _passbys(results: EventResults, most_in_body: float) -> list[Block]:
    zone = results.accounts.zone
    rail = [event for event in results.events if event.rail]
    others = [event for event in results.events if not event.rail]
    listed = [_rail(rail, zone), _whistles(rail, zone), *_log(results.train_log, zone)]
    rejected = _others(others, zone)
    tables = [
        *(
            each if len(each.rows) <= most_in_body else replace(each, place="appendix")
            for each in listed
        ),
        _types(results),
        replace(rejected, place="appendix" if len(others) <= _MOST_LISTED else "files"),
        _details(results.events, zone),
        _spectra(results.events, zone),
    ]
    blocks: list[Block] = [
        *_summary(results, rail, others),
        *(each for each in tables if each.rows),
    ]
    if results.events:
        blocks.append(chart(results, "events", say("Maximum level of each event, by verdict"), 3.2))
    if count := sum(event.kind == "pass-by" for event in rail):
        caption = say("Pass-bys from the loudest to the quietest, as measured")
        blocks.append(chart(results, "pass-bys", caption, 2.6 if count <= 3 else 4.2))
    return blocks


def _summary(results: EventResults, rail: Sequence[Event], others: Sequence[Event]) -> list[Block]:
    check = results.train_log
    passbys = sum(event.kind == "pass-by" and not event.continues for event in rail)
    parts = [
        say(
            "Train pass-bys: {passbys}. Other rail events: {rest}. Events not counted as rail: "
            "{others}.",
            passbys=passbys,
            rest=len(rail) - passbys,
            others=len(others),
        )
    ]
    if check is None:
        parts.append(
            say(
                "There is no train log: trains were told from other sounds by duration, level, "
                "shape and spectrum, unless a marker says otherwise."
            )
        )
    else:
        parts.append(
            say(
                "Only events that match the train log or a marker are rail; {matched} of its "
                "{lines} lines have an event.",
                matched=check.matched,
                lines=check.lines,
            )
        )
        if not math.isnan(check.watch_offset):
            lead = say(
                "Log time less meter time: about {offset:+.0f} s.", offset=check.watch_offset
            )
            parts.append(lead)
    if changed := _overrides(results):
        parts.append(say("Detection was adjusted: {settings}.", settings=changed))
    return [Paragraph(join(parts, " "))]


def _overrides(results: EventResults) -> str:
    chosen = results.settings.detection
    usual = vars(type(chosen)())
    changed = {name: value for name, value in vars(chosen).items() if value != usual[name]}
    return join([say("{name} = {value:g}", name=k, value=v) for k, v in changed.items()])


def _rail(events: Sequence[Event], zone: str) -> Table:
    headings = (say("Start"), say("Source"), say("Duration (s)"), say("SEL"), say("Pass-by Leq"))
    columns = [Column(each, 0 if index == 2 else 1) for index, each in enumerate(headings)]
    columns += [Column("Lmax"), Column("Lmin"), Column(say("Background")), Column(say("Remarks"))]
    rows = [
        (
            event.start,
            event_source(event),
            event.duration,
            bounded(event.LAE, event.upper_bound),
            bounded(event.passage.LAeq, event.passage.upper_bound),
            event.Lmax,
            event.Lmin,
            event.background,
            join(event_remarks(event), "; "),
        )
        for event in events
    ]
    notes = [
        say(
            "SEL covers the duration, from approach to fading. Pass-by Leq and Lmin cover the "
            "passage alone. SEL and Leq are corrected where they are less than 10 dB above the "
            "background; ≤ marks one within 3 dB of it, which is only an upper bound."
        ),
        *_passage_notes(events),
        *_metric_notes(events),
    ]
    return Table("rail-events", say("Rail events (dBA)"), columns, rows, zone, notes)


def _passage_notes(events: Sequence[Event]) -> Iterator[str]:
    if any(event.passage.doubtful for event in events):
        yield say(
            "A pass-by Leq is doubtful, and may be several dB off, where the levels do not show "
            "when the first or the last vehicle passed. SEL and Lmax do not depend on that."
        )
    if any(math.isnan(event.Lmin) for event in events):
        yield say("Lmin is as measured, and is left out where it exceeds the corrected Leq.")


def _metric_notes(events: Sequence[Event]) -> Iterator[str]:
    for metric in dict.fromkeys(event.Lmax_metric for event in events):
        if metric.startswith("LAeq"):
            yield say(
                "Lmax is the highest {metric}, as no maximum level was logged.", metric=metric
            )
        elif metric == "LAmax":
            yield say("Lmax is the meter's maximum; the files do not say whether Fast or Slow.")
        else:
            yield say("Lmax is {metric}.", metric=metric)


def event_source(event: Event) -> str:
    """Return what made an event, in a word or two."""
    if event.kind == "idling":
        return say("idling")
    if event.kind == "other":
        return say("rail activity") if event.rail else say("other")
    if event.unlogged:
        return say("possible train")
    return join([train.type or say("train") for train in event.trains] or [say("train")], " + ")


def event_remarks(event: Event) -> list[str]:
    """Return what a reader of its levels should know."""
    remarks = [
        (event.correction, say("corrected by {amount:.1f} dB", amount=event.correction)),
        (event.whistle, say("whistle")),
        (event.passage.doubtful, say("pass-by Leq doubtful")),
        (event.cut, say("cut short")),
        (event.crowded, say("heard with another train")),
        (event.mixed, say("runs into another sound")),
        (event.overload, say("overload")),
        (event.excluded, say("excluded: {reasons}", reasons=join(event.excluded))),
    ]
    return [text for applies, text in remarks if applies]


def _types(results: EventResults) -> Table:
    headings = (say("Type"), say("Trains"), say("Measured whole"), say("Mean SEL"))
    columns = [*map(Column, (*headings, say("Mean Lmax"), say("Highest Lmax")))]
    rows = [
        (
            each.type or say("not stated"),
            each.trains,
            each.measured,
            bounded(each.LAE, each.upper_bound),
            each.Lmax,
            each.Lmax_highest,
        )
        for each in results.types
    ]
    note = say("Energy means of the trains measured whole, alone and in valid time.")
    return Table("train-types", say("Trains by type (dBA)"), columns, rows, notes=[note])


def _whistles(events: Sequence[Event], zone: str) -> Table:
    headings = (say("Start"), say("Sounding (s)"), "Lmax", say("SEL"), "Leq")
    rest = (say("Train's Lmax without it"), say("Train's SEL without it"), say("Marked"))
    rows = [
        (
            *(horn.start, horn.seconds, horn.Lmax, horn.LAE, horn.LAeq, horn.Lmax_without),
            bounded(horn.LAE_without, event.upper_bound),
            horn.marked,
        )
        for event in events
        if (horn := event.whistle)
    ]
    note = say(
        "Leq runs from the first blast to the end of the last (Methodology 2.3.2). A whistle that "
        "is not marked was recognised by its sudden start and stop."
    )
    columns = [Column(each) for each in (*headings, *rest)]
    return Table("whistles", say("Whistles (dBA)"), columns, rows, zone, [note])


def _log(check: LogCheck | None, zone: str) -> list[Table]:
    if check is None:
        return []
    inside = [line for line in check.unmatched if not line.outside]
    lines = [(e.train.line, e.train.time, e.train.type, e.reason) for e in inside]
    outside = len(check.unmatched) - len(inside)
    possible = [
        (each.start, bounded(each.LAE, each.upper_bound), each.adds, each.adds_Ldn)
        for each in check.unlogged
    ]
    adds = [Column(say("Adds to its day or night (dB)"), 2), Column(say("Adds to Ldn (dB)"), 2)]
    return [
        Table(
            "lines-without-event",
            say("Lines of the train log without an event"),
            [Column(each) for each in (say("Line"), say("Time"), say("Type"), say("Reason"))],
            lines,
            zone,
            [say("Lines outside the measurement: {count}.", count=outside)] if outside else [],
        ),
        Table(
            "unlogged-trains",
            say("Possible trains without a line in the log, not counted as rail"),
            [Column(say("Start")), Column(say("SEL (dBA)")), *adds],
            possible,
            zone,
        ),
    ]


def _others(events: Sequence[Event], zone: str) -> Table:
    columns = [Column(say("Start")), Column(say("Duration (s)"), 0), Column(say("SEL"))]
    columns += [Column("Lmax"), Column(say("Reason"))]
    rows = [
        (each.start, each.duration, bounded(each.LAE, each.upper_bound), each.Lmax, each.reason)
        for each in events
    ]
    return Table("other-events", say("Events not counted as rail (dBA)"), columns, rows, zone)


def _details(events: Sequence[Event], zone: str) -> Table:
    headings = (
        *(say("Start"), say("End"), say("Rail"), say("Source"), say("Duration (s)"), say("SEL")),
        *("LAeq", say("Passage start"), say("Passage end"), say("Pass-by Leq"), "Lmax"),
        *(say("Lmax metric"), say("Lmax time"), "Lmin", say("Lmin metric"), say("Background")),
        *(say("Correction"), say("Status"), say("Log lines"), say("Remarks"), say("Reason")),
    )
    rows = [
        (
            *(each.start, each.end, each.rail, event_source(each), each.duration),
            *(bounded(level, each.upper_bound) for level in (each.LAE, each.LAeq)),
            *(each.passage.start, each.passage.end),
            bounded(each.passage.LAeq, each.passage.upper_bound),
            *(each.Lmax, each.Lmax_metric, each.Lmax_time, each.Lmin, each.Lmin_metric),
            *(each.background, each.correction, _STATUS[each.status]),
            " ".join(str(train.line) for train in each.trains),
            *(join(event_remarks(each), "; "), each.reason),
        )
        for each in events
    ]
    columns = [Column(each) for each in headings]
    return Table("events", say("Every event (dBA)"), columns, rows, zone, place="files")


def _spectra(events: Sequence[Event], zone: str) -> Table:
    bands = sorted({band for event in events for band in event.spectrum})
    columns = [Column(say("Start")), Column(say("Rail"))]
    columns += [Column(say("Duration (s)"), 0), Column(say("With bands (s)"), 0)]
    columns += [Column(say("{band:g} Hz", band=band)) for band in bands]
    rows = [
        (
            each.start,
            each.rail,
            each.duration,
            each.spectrum_seconds,
            *map(each.spectrum.get, bands),
        )
        for each in events
        if each.spectrum
    ]
    caption = say("Unweighted band levels of each event (dB)")
    return Table("event-spectra", caption, columns, rows, zone, place="files")
