"""The railway's own level beside the total and the ambient, and how certain it is."""

import math
from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

from railnoise.core.text import join, say
from railnoise.measure.rail.profile import DayLevels, RailAverage, RailDay
from railnoise.measure.rail.results import EventResults
from railnoise.report.document import Block, Bound, Chart, Column, Paragraph, Table, bounded
from railnoise.report.sections.uncertainty import uncertainty_table

if TYPE_CHECKING:
    from datetime import date

    from matplotlib.figure import Figure

    from railnoise.report.language import Words

_NAMES = ("Lday", "Lnight", "Leq24", "Ldn")
_COMPARED = ("Lday", "Lnight", "Ldn")


def rail_blocks(results: EventResults) -> list[Block]:
    """Return the rail-only profile, its alternatives, its uncertainty and the ambient."""
    if not results.days:
        return []
    source = [results.ambient.description]
    if results.ambient.rationale:
        source.append(say("Rationale: {text}", text=results.ambient.rationale))
    tables = [_days(results), _alternatives(results), uncertainty_table(results), _beside(results)]
    blocks: list[Block] = [Paragraph(results.reason, "caution")] if results.reason else []
    blocks += [*(table for table in tables if table.rows), Paragraph(join(source, " "))]
    blocks.append(_hours(results))
    if sum(not math.isnan(hour.total) for hour in results.hours) > 1:
        blocks.append(
            chart(results, "rail-hours", say("Hourly LAeq: total, rail and ambient"), 3.2)
        )
    if math.isfinite(results.average.Lday) or math.isfinite(results.average.Lnight):
        caption = say("Rail-only level and the ambient, day by day")
        blocks.append(chart(results, "rail-days", caption, 2.9))
    return blocks


def chart(results: EventResults, name: str, caption: str, height: float) -> Chart:
    """Return one of the charts of events, to be drawn on demand."""

    def draw(figure: "Figure", words: "Words") -> None:
        from railnoise.report.charts import events as charts

        charts.DRAW[name](figure, words, results)

    return Chart(name, caption, draw, height)


def level_cell(levels: DayLevels | RailDay | RailAverage, name: str) -> float | Bound | None:
    """Return one of a day's four levels with its upper-bound mark."""
    marks = {"Lday": levels.upper_bound_day, "Lnight": levels.upper_bound_night}
    return bounded(getattr(levels, name), marks.get(name, levels.upper_bound))


def _labelled(results: EventResults) -> "list[tuple[date | str, RailDay | RailAverage]]":
    days = [(day.date, day) for day in results.days]
    return [*days, (say("Average"), results.average)] if len(days) > 1 else [*days]


def _days(results: EventResults) -> Table:
    is_counted = bool(results.events) or results.method == "events" or results.trains is not None
    counts = {"trains_day": say("Day trains"), "trains_night": say("Night trains")}
    if results.average.lost_day or results.average.lost_night:
        counts |= {"lost_day": say("Lost by day"), "lost_night": say("Lost by night")}
    columns = [Column(say("Date")), *map(Column, _NAMES), Column(say("Ldn ± (dB)"))]
    columns += [Column(each) for each in (*counts.values(), say("Remark"))]
    rows: list[Any] = []
    for when, each in _labelled(results):
        budget = each.uncertainty.get("Ldn") if each.settled else None
        is_date = is_counted and isinstance(each, RailDay)
        numbers = [getattr(each, name) if is_date else None for name in counts]
        levels = (level_cell(each, name) for name in _NAMES)
        rows.append((when, *levels, budget and budget.expanded, *numbers, each.reason or ""))
        if not each.settled:
            rows += _range_rows(each, _NAMES, len(columns))
    if is_counted and len(results.days) > 1:
        rows.append(
            (say("Total"), *[None] * 5, *(getattr(results.average, name) for name in counts), "")
        )
    notes = [
        say("Each level is the total less the ambient, by the rule for background.")
        if results.accounts.subtracted
        else say(
            "Each level is that of the rail events, with the background beneath them taken out."
        ),
        say(
            "≤ marks an upper bound. ± is the expanded uncertainty (about 95 %) of the level as an "
            "estimate for any day with as many trains."
        ),
    ]
    if "lost_day" in counts:
        notes.append(
            say("A train lost to excluded or missing time counts at the mean SEL of its type.")
        )
    if not all(each.settled for _, each in _labelled(results)):
        notes.append(say("A level that is not settled has its range beneath it, and no ±."))
    caption = say("Day-by-day profile, rail only (dBA)")
    return Table("rail-days", caption, columns, rows, notes=[join(notes, " ")])


def _range_rows(
    levels: RailDay | RailAverage, names: Sequence[str | None], width: int
) -> list[Any]:
    """Return the two rows that give the range of each named level."""
    return [
        (
            words,
            *(levels.range[name][end] if name else None for name in names),
            *[""] * (width - len(names) - 1),
        )
        for end, words in enumerate((say("at least"), say("at most")))
    ]


def _alternatives(results: EventResults) -> Table:
    rows = [
        (when, basis, *(level_cell(levels, name) for name in _NAMES))
        for when, each in _labelled(results)
        for basis, levels in (
            (say("valid time alone"), each.valid_time),
            (say("with lost trains, though little time is valid"), each.full_count),
            (say("with possible unlogged trains"), each.with_unlogged),
        )
        if levels and any(_differs(getattr(levels, name), getattr(each, name)) for name in _NAMES)
    ]
    columns = [Column(each) for each in (say("Date"), say("Basis"), *_NAMES)]
    caption = say("Rail-only levels on other assumptions (dBA)")
    return Table("rail-days-other", caption, columns, rows)


def _differs(other: float, level: float) -> bool:
    return math.isfinite(other) and not abs(other - level) < 0.05


def _beside(results: EventResults) -> Table:
    columns = [Column(say("Date"))]
    for name in _COMPARED:
        headings = (say("{name} total", name=name), say("{name} rail", name=name))
        columns += map(Column, (*headings, say("{name} ambient", name=name)))
    rows: list[Any] = []
    for when, e in _labelled(results):
        rows.append(
            (when, *(level_cell(of, name) for name in _COMPARED for of in (e.total, e, e.ambient)))
        )
        if not e.settled:
            rows += _range_rows(
                e, [each for name in _COMPARED for each in (None, name, None)], len(columns)
            )
    return Table("ambient-days", say("Total, rail-only and ambient levels (dBA)"), columns, rows)


def _hours(results: EventResults) -> Table:
    headings = (say("Start"), say("Total"), say("Rail"), say("Ambient"), say("Trains"))
    columns = [*map(Column, headings), Column(say("Covered (%)"), 0)]
    columns += [Column(say("Rail, at least")), Column(say("Rail, at most"))]
    rows = [
        (
            h.start,
            h.total,
            bounded(h.rail, h.upper_bound),
            h.ambient,
            h.trains,
            100 * h.coverage,
            *h.range,
        )
        for h in results.hours
    ]
    caption = say("Hourly LAeq: total, rail-only and ambient (dBA)")
    note = say("An hour with a total but no rail level had no rail event.")
    return Table("rail-hours", caption, columns, rows, results.accounts.zone, [note], "appendix")
