"""The events: each pass-by's levels, the verdicts with their reasons, and the train log."""

import math
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import replace

from railnoise.core.text import join, say
from railnoise.core.time import clock_text
from railnoise.measure.events.event import Event, Evidence, Verdict
from railnoise.measure.rail.log_check import LogCheck
from railnoise.measure.rail.results import EventResults
from railnoise.report.document import Block, Column, Paragraph, Section, Table, bounded
from railnoise.report.sections.questions import question_blocks
from railnoise.report.sections.rail_levels import chart, rail_blocks

_MOST_IN_BODY = 30  # a longer list goes to the appendix
_MOST_LISTED = 50  # and a list of other sounds longer than this to the files alone
_STATUS = {"clear": say("clear"), "corrected": say("corrected"), "upper bound": say("upper bound")}
_VERDICTS: dict[Verdict, str] = {
    "rail": say("rail"),
    "other": say("not rail"),
    "undecided": say("undecided"),
}
_EVIDENCE: dict[Evidence, str] = {
    "marker": say("marker"),
    "log": say("train log"),
    "second meter": say("second meter"),
    "likeness": say("likeness"),
    "shape": say("shape"),
}


def event_blocks(results: EventResults, most_in_body: float = _MOST_IN_BODY) -> list[Block]:
    """Return the report's account of one position's events and rail-only levels."""
    if results.method == "none":
        return [Paragraph(results.reason or "", "caution")]
    passbys = (
        _passbys(results, most_in_body) if results.method == "events" or results.events else []
    )
    return [
        Section(say("Pass-bys and other events"), passbys),
        Section(
            say("Rail-only and ambient levels"), [*rail_blocks(results), *question_blocks(results)]
        ),
    ]


def _passbys(results: EventResults, most_in_body: float) -> list[Block]:
    zone = results.accounts.zone
    rail = [event for event in results.events if event.rail]
    others = [
        event
        for event in results.events
        if not event.rail and not (event.spell and event.continues)
    ]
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
        *_summary(results),
        _account(results.events),
        *(each for each in tables if each.rows),
    ]
    if results.events:
        blocks.append(chart(results, "events", say("Maximum level of each event, by verdict"), 3.2))
    if count := sum(event.kind == "pass-by" for event in rail):
        caption = say("Pass-bys from the loudest to the quietest, as measured")
        blocks.append(chart(results, "pass-bys", caption, 2.6 if count <= 3 else 4.2))
    return blocks


def _summary(results: EventResults) -> list[Block]:
    check, zone = results.train_log, results.accounts.zone
    trains = sum(
        max(len(e.trains), 1)
        for e in results.events
        if e.rail and e.kind == "pass-by" and not e.continues
    )
    parts: list[str] = [say("Trains counted: {count}.", count=trains)]
    if check is None:
        parts.append(say("There is no train log."))
    else:
        parts.append(
            say(
                "Of the train log's {lines} lines, {matched} have an event.",
                matched=check.matched,
                lines=check.lines,
            )
        )
        parts.append(_cover(check, zone))
        if check.clock:
            parts.append(check.clock)
        elif not math.isnan(check.watch_offset) and not check.timetable:
            parts.append(
                say("Log time less meter time: about {offset:+.0f} s.", offset=check.watch_offset)
            )
    if changed := _overrides(results):
        parts.append(say("Detection was adjusted: {settings}.", settings=changed))
    return [Paragraph(join(parts, " "))]


def _cover(check: LogCheck, zone: str) -> str:
    if check.timetable:
        return say("It is read as a timetable, so the lack of a line says nothing.")
    if not check.covers:
        return say("It is not known to cover any time, so the lack of a line says nothing.")
    times = join(
        [
            say(
                "{start} to {end}",
                start=clock_text(e.start, zone)[:-3],
                end=clock_text(e.end, zone)[:-3],
            )
            for e in check.covers
        ],
        "; ",
    )
    if check.covers_stated:
        return say("It is stated to cover {times}.", times=times)
    return say("From its lines, it is taken to cover {times}.", times=times)


def _account(events: Sequence[Event]) -> Table:
    counts = Counter((each.evidence, each.verdict) for each in events if not each.continues)
    rows: list[Sequence[str | int]] = [
        [words, *(counts[evidence, verdict] for verdict in _VERDICTS)]
        for evidence, words in _EVIDENCE.items()
        if any(counts[evidence, verdict] for verdict in _VERDICTS)
    ]
    columns = [
        Column(each) for each in (say("Evidence"), say("Rail"), say("Not rail"), say("Undecided"))
    ]
    return Table("verdicts", say("Sounds by their verdict and its evidence"), columns, rows)


def _overrides(results: EventResults) -> str:
    chosen = results.settings.detection
    usual = vars(type(chosen)())
    changed = {name: value for name, value in vars(chosen).items() if value != usual[name]}
    return join([say("{name} = {value:g}", name=k, value=v) for k, v in changed.items()])


def _rail(events: Sequence[Event], zone: str) -> Table:
    headings = (
        say("No."),
        say("Start"),
        say("Source"),
        say("Duration (s)"),
        say("SEL"),
        say("Pass-by Leq"),
    )
    columns = [Column(each, 0 if index == 3 else 1) for index, each in enumerate(headings)]
    columns += [Column("Lmax"), Column("Lmin"), Column(say("Background")), Column(say("Remarks"))]
    rows = [
        (
            event.id,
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
        return (
            say("rail activity")
            if event.rail
            else say("steady sound")
            if event.form == "steady"
            else say("other")
        )
    if event.unlogged:
        return say("possible train")
    return join([train.type or say("train") for train in event.trains] or [say("train")], " + ")


def event_remarks(event: Event) -> list[str]:
    """Return what a reader of its levels should know."""
    remarks = [
        (event.rail and event.verdict == "undecided", say("undecided")),
        (event.correction, say("corrected by {amount:.1f} dB", amount=event.correction)),
        (event.whistle, say("whistle")),
        (event.passage.doubtful, say("pass-by Leq doubtful")),
        (event.cut, say("cut short")),
        (event.crowded, say("heard with another train")),
        (event.mixed, say("runs into another sound")),
        (0 < event.share.best < 1, say("counted as SEL {level:.1f}", level=event.counted)),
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
    headings = (say("No."), say("Start"), say("Sounding (s)"), "Lmax", say("SEL"), "Leq")
    rest = (say("Train's Lmax without it"), say("Train's SEL without it"), say("Marked"))
    rows = [
        (
            *(
                event.id,
                event.start,
                horn.seconds,
                horn.Lmax,
                horn.LAE,
                horn.LAeq,
                horn.Lmax_without,
            ),
            bounded(horn.LAE_without, event.upper_bound),
            horn.marked,
        )
        for event in events
        if (horn := event.whistle)
    ]
    note = say(
        "Leq runs from the first blast to the end of the last (Methodology 2.3.2). A whistle that "
        "is not marked rests on the crossing, the train log or the horn's own harmonics."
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
        (each.event, each.start, bounded(each.LAE, each.upper_bound), each.adds, each.adds_Ldn)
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
            say("Possible trains without a line in the log"),
            [Column(say("No.")), Column(say("Start")), Column(say("SEL (dBA)")), *adds],
            possible,
            zone,
        ),
    ]


def _others(events: Sequence[Event], zone: str) -> Table:
    columns = [
        Column(say("No.")),
        Column(say("Start")),
        Column(say("Duration (s)"), 0),
        Column(say("SEL")),
    ]
    columns += [Column("Lmax"), Column(say("Verdict")), Column(say("Reason"))]
    rows = [
        (
            each.id,
            each.start,
            each.duration,
            bounded(each.LAE, each.upper_bound),
            each.Lmax,
            _VERDICTS[each.verdict],
            each.reason,
        )
        for each in events
    ]
    return Table("other-events", say("Events not counted as rail (dBA)"), columns, rows, zone)


def _details(events: Sequence[Event], zone: str) -> Table:
    headings = (
        *(say("Start"), say("End"), say("Rail"), say("Source"), say("Duration (s)"), say("SEL")),
        *("LAeq", say("Passage start"), say("Passage end"), say("Pass-by Leq"), "Lmax"),
        *(say("Lmax metric"), say("Lmax time"), "Lmin", say("Lmin metric"), say("Background")),
        *(say("Correction"), say("Status"), say("Log lines"), say("Remarks"), say("Reason")),
        *(say("No."), say("Verdict"), say("Evidence"), say("SEL counted")),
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
            *(each.id, _VERDICTS[each.verdict], _EVIDENCE[each.evidence], each.counted),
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
