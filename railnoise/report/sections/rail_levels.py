"""The railway's own level beside the total and the ambient, and how certain it is."""

import math
from typing import TYPE_CHECKING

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
        caption = say("Rail-only level with its uncertainty, and the ambient, day by day")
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
    is_counted = results.method == "events" or results.trains is not None
    counts = {"trains_day": say("Day trains"), "trains_night": say("Night trains")}
    if results.average.lost_day or results.average.lost_night:
        counts |= {"lost_day": say("Lost by day"), "lost_night": say("Lost by night")}
    columns = [Column(say("Date")), *map(Column, _NAMES), Column(say("Ldn ± (dB)"))]
    columns += [Column(each) for each in (*counts.values(), say("Remark"))]
    rows = [
        (
            when,
            *(level_cell(each, name) for name in _NAMES),
            each.uncertainty["Ldn"].expanded if "Ldn" in each.uncertainty else None,
            *(getattr(each, name) if is_counted else None for name in counts),
            each.reason or "",
        )
        for when, each in _labelled(results)
    ]
    how = (
        say("Each level is the background-corrected exposure of the rail events over valid time.")
        if not results.accounts.subtracted
        else say("Each level is the total less the ambient, by the rule for background.")
    )
    marks = say(
        "≤ marks an upper bound. ± is the expanded uncertainty (about 95 %) of the level as an "
        "estimate for any day with as many trains. Lost trains came in excluded or missing time."
    )
    caption = say("Day-by-day profile, rail only (dBA)")
    return Table("rail-days", caption, columns, rows, notes=[join([how, marks], " ")])


def _alternatives(results: EventResults) -> Table:
    rows = [
        (when, basis, *(level_cell(levels, name) for name in _NAMES))
        for when, each in _labelled(results)
        for basis, levels in (
            (say("mean SEL and full count"), each.full_count),
            (say("with possible unlogged trains"), each.with_unlogged),
        )
        if levels and any(math.isfinite(getattr(levels, name)) for name in _NAMES)
    ]
    note = say(
        "Where the log shows lost trains, a day or night is also reckoned from each type's mean "
        "SEL over the survey and the log's full count."
    )
    columns = [Column(each) for each in (say("Date"), say("Basis"), *_NAMES)]
    caption = say("Rail-only levels on other assumptions (dBA)")
    notes = [note] if results.average.full_count else []
    return Table("rail-days-other", caption, columns, rows, notes=notes)


def _beside(results: EventResults) -> Table:
    columns = [Column(say("Date"))]
    for name in _COMPARED:
        headings = (say("{name} total", name=name), say("{name} rail", name=name))
        columns += map(Column, (*headings, say("{name} ambient", name=name)))
    rows = [
        (when, *(level_cell(of, name) for name in _COMPARED for of in (e.total, e, e.ambient)))
        for when, e in _labelled(results)
    ]
    return Table("ambient-days", say("Total, rail-only and ambient levels (dBA)"), columns, rows)


def _hours(results: EventResults) -> Table:
    headings = (say("Start"), say("Total"), say("Rail"), say("Ambient"), say("Trains"))
    columns = [*map(Column, headings), Column(say("Covered (%)"), 0)]
    rows = [
        (h.start, h.total, bounded(h.rail, h.upper_bound), h.ambient, h.trains, 100 * h.coverage)
        for h in results.hours
    ]
    caption = say("Hourly LAeq: total, rail-only and ambient (dBA)")
    note = say("An hour with a total but no rail level had no rail event.")
    return Table("rail-hours", caption, columns, rows, results.accounts.zone, [note], "appendix")
