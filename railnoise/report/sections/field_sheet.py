"""A field sheet: its trains and idling spells as in the Methodology's Appendix C, and its hours."""

import math
from collections.abc import Iterator
from typing import TYPE_CHECKING, Any

from railnoise.assess.inputs.field_sheet import SheetResults
from railnoise.core.text import join, say
from railnoise.core.time import Instant, clock_text
from railnoise.measure.events.event import Event
from railnoise.report.cells import is_missing
from railnoise.report.document import Block, Chart, Column, Paragraph, Table, bounded

if TYPE_CHECKING:
    from matplotlib.figure import Figure

    from railnoise.report.language import Words


def field_sheet_blocks(sheet: SheetResults, zone: str) -> list[Block]:
    """Return the sheet's figure and tables."""

    def draw(figure: "Figure", words: "Words") -> None:
        from railnoise.report.charts.field_sheet import draw_sheet

        draw_sheet(figure, words, sheet.events)

    opening = say(
        "These levels were read off the meter on site and noted by hand. They show single events, "
        "so a level for a whole day or night comes from the model that they calibrate."
    )
    caption = say("The levels of each line of the field sheet.")
    tables = [*_levels(sheet, zone), _circumstances(sheet, zone), *_hours(sheet, zone)]
    return [Paragraph(opening), Chart("field-sheet", caption, draw), *tables]


def _when(sheet: SheetResults, instant: Instant, zone: str) -> Instant | str:
    return instant if sheet.is_dated else clock_text(instant, zone).split()[1]


def _table(
    name: str, caption: str, rows: list[dict[Column, Any]], zone: str, notes: list[str]
) -> Table:
    """Return a table without the columns in which nothing was noted."""
    columns = [
        column
        for column in rows[0]
        if any(not is_missing(row[column]) and row[column] != "" for row in rows)
    ]
    cells = [[row[column] for column in columns] for row in rows]
    return Table(name, caption, columns, cells, zone, notes)


def _first(sheet: SheetResults, event: Event, zone: str) -> dict[Column, Any]:
    return {Column(say("No.")): event.id, Column(say("Time")): _when(sheet, event.start, zone)}


def _levels(sheet: SheetResults, zone: str) -> Iterator[Table]:
    rows = [
        _first(sheet, each, zone)
        | {
            Column(say("Type")): join(
                [*filter(None, [each.trains[0].type]), *[say("idling")] * (each.kind == "idling")]
            ),
            Column(say("Duration (s)"), 0): each.duration,
            Column("Leq"): bounded(each.LAeq, each.upper_bound),
            Column(say("SEL")): bounded(each.LAE, each.upper_bound),
            Column("Lmax"): each.Lmax,
            Column("Lmin"): each.Lmin,
            Column(say("Ambient")): each.background,
            Column(say("Remark")): _remark(each),
        }
        for each in sheet.events
    ]
    notes: list[str] = [
        say("Where only one of Leq and SEL was noted, the duration gives the other.")
    ]
    if any(math.isnan(each.background) for each in sheet.events):
        notes.append(say("A line without an ambient level is not corrected for the background."))
    yield _table("field-sheet", say("Levels on the field sheet (dBA)"), rows, zone, notes)
    horns = [
        _first(sheet, each, zone)
        | {
            Column(say("SEL")): each.whistle.LAE,
            Column("Leq"): each.whistle.LAeq,
            Column("Lmax"): each.whistle.Lmax,
            Column(say("SEL of the train alone")): each.whistle.LAE_without,
        }
        for each in sheet.events
        if each.whistle
    ]
    if horns:
        yield _table(
            "field-sheet-whistles", say("Whistles on the field sheet (dBA)"), horns, zone, []
        )


def _remark(event: Event) -> str:
    if event.excluded:
        return say("Left out: {reason}", reason=join(event.excluded))
    if event.correction:
        return say("{dB:.1f} dB for the background", dB=event.correction)
    return ""


def _circumstances(sheet: SheetResults, zone: str) -> Table:
    rows = [
        _first(sheet, event, zone)
        | {
            Column(say("Locomotives")): line.train.locomotives,
            Column(say("Cars")): line.train.cars,
            Column(say("Speed (km/h)"), 0): line.train.speed,
            Column(say("Direction")): line.train.direction,
            Column(say("Track")): line.train.track,
            Column(say("Whistle")): line.train.whistle,
            Column(say("Ambient")): line.surroundings,
            Column(say("Weather")): line.weather,
            Column(say("Wind (km/h)"), 0): line.wind_speed,
            Column(say("Note")): line.train.note,
        }
        for event, line in zip(sheet.events, sheet.lines, strict=True)
    ]
    return _table("field-sheet-notes", say("What was noted on the field sheet"), rows, zone, [])


def _hours(sheet: SheetResults, zone: str) -> Iterator[Table]:
    rows = [
        {
            Column(say("Hour")): _when(sheet, each.start, zone),
            Column(say("Leq (dBA)")): bounded(each.LAeq, each.upper_bound),
            Column(say("Trains")): each.trains or None,
            Column(say("Idling (min)"), 0): each.idling_seconds / 60 or None,
        }
        for each in sheet.hours
    ]
    note = say("An hour's level is too low if the sheet lacks any of its trains or idling.")
    if any(math.isfinite(each.LAeq) for each in sheet.hours):
        yield _table("field-sheet-hours", say("Rail level of each hour"), rows, zone, [note])
