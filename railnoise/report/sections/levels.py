"""Levels overall, by hour and day by day, and how the files were read."""

import math
from collections.abc import Sequence
from dataclasses import replace
from typing import TYPE_CHECKING

from railnoise.core.history import durations, starts
from railnoise.core.text import join, say
from railnoise.core.time import Stretch, clock_text, covers, seconds, span
from railnoise.measure.levels.descriptors import ALWAYS, Interval, extreme_name, length_words
from railnoise.measure.levels.logged import logged_names
from railnoise.measure.levels.profile import Average, Day
from railnoise.measure.levels.summary import LevelSummary, SelectedLevels
from railnoise.report.document import Block, Bullets, Chart, Column, Table
from railnoise.report.sections.character_parts import placed
from railnoise.report.sections.weather import gating_blocks

if TYPE_CHECKING:
    from matplotlib.figure import Figure

    from railnoise.report.language import Words

_PROFILE = ("Lday", "Lnight", "Leq24", "Ldn")
_ALWAYS_LISTED = ("LAeq", "LAE", "Lmax", "Lmin", "L1", "L10", "L50", "L90")


def command_blocks(levels: LevelSummary) -> list[Block]:
    """Return all that `levels` prints and writes."""
    hours = [replace(table, place="body") for table in _interval_tables(levels)]
    return [
        *reading_blocks(levels),
        _overall(levels),
        *_profile_tables(levels),
        *gating_blocks(levels.gating),
        *hours,
        *_logged(levels),
        *_bands(levels),
        *_charts(levels),
    ]


def levels_blocks(levels: LevelSummary) -> list[Block]:
    """Return the report's account of one position's levels from all sources together."""
    bands = [replace(table, place="appendix") for table in _bands(levels)]
    tables = [*_profile_tables(levels), _overall(levels), *_interval_tables(levels)]
    return [*tables, *_logged(levels), *bands, *_charts(levels)]


def reading_blocks(levels: LevelSummary) -> list[Block]:
    """Return what was read: the instrument, the time covered, gaps and overloads."""
    zone = levels.timezone
    lines = [
        say(
            "Format: {name}; rows of {length}.",
            name=levels.format,
            length=length_words(levels.step),
        )
    ]
    if levels.instrument or levels.serial:
        named = say("serial number {serial}", serial=levels.serial) if levels.serial else ""
        lines.append(
            say("Instrument: {name}.", name=join([*filter(None, (levels.instrument, named))]))
        )
    if levels.calibration and not any(levels.calibration in note for note in levels.notes):
        lines.append(say("Calibration in the files: {text}", text=levels.calibration))
    if levels.start is not None and levels.end is not None:
        lines.append(
            say(
                "From {start} to {end} ({zone}).",
                start=clock_text(levels.start, zone),
                end=clock_text(levels.end, zone),
                zone=zone or say("as stamped"),
            )
        )
    lines.append(say("Valid time: {time}.", time=time_words(levels.valid.seconds)))
    if levels.gaps:
        lost = sum(float(seconds(gap.end - gap.start)) for gap in levels.gaps)
        lines.append(
            say("Gaps: {count}, {time} in all.", count=len(levels.gaps), time=time_words(lost))
        )
    return [
        Bullets([*lines, *levels.notes]),
        *_stretches("gaps", say("Gaps in the record"), levels.gaps, zone),
        *_stretches("overloads", say("Overloads"), levels.overloads, zone),
    ]


def time_words(length: float) -> str:
    """Return seconds in the unit that suits their number."""
    if length < 600:
        return say("{value:.4g} s", value=length)
    if length < 7200:
        return say("{value:.1f} min", value=length / 60)
    return say("{value:.1f} h", value=length / 3600)


def _stretches(name: str, caption: str, stretches: Sequence[Stretch], zone: str) -> list[Block]:
    columns = [Column(say("Start")), Column(say("End")), Column(say("Seconds"))]
    rows = [(each.start, each.end, float(seconds(each.end - each.start))) for each in stretches]
    return [Table(name, caption, columns, rows, zone, place="appendix")] if rows else []


def _overall(levels: LevelSummary) -> Table:
    valid = levels.valid
    known = [name for name, level in valid.overall.items() if not math.isnan(level)]
    basis = {
        "LAE": say("the SEL of the valid time"),
        "Lmax": valid.basis.Lmax,
        "Lmin": valid.basis.Lmin,
    }
    basis |= {name: valid.basis.Ln for name in known if name[1].isdigit()}
    names = sorted({*_ALWAYS_LISTED, *known}, key=_order)
    summaries = [valid, *filter(None, [levels.ungated])]
    rows = [
        (
            name,
            *(each.overall.get(name) for each in summaries),
            valid.missing.get(name) or basis.get(name) or "",
        )
        for name in names
    ]
    headings = (say("Level (dB)"), say("Ungated (dB)"))[: len(summaries)]
    columns = [Column(each) for each in (say("Descriptor"), *headings, say("Basis"))]
    absent = [name for name in ALWAYS if name in valid.missing and name not in names]
    notes = (
        [say("Not logged, or for too little of the time: {names}.", names=", ".join(absent))]
        if absent
        else []
    )
    caption = say("Levels over all valid time")
    return Table("overall", caption, columns, rows, notes=notes if valid.seconds else [])


def _order(name: str) -> tuple[int, float, str]:
    if name[1].isdigit():
        return 2, float(name[1:]), name
    first = ("LAeq", "LAE", "Lmax", "Lmin")
    return (0, first.index(name), name) if name in first else (1, not name.endswith("eq"), name)


def _profile_tables(levels: LevelSummary) -> list[Block]:
    if not levels.valid.days:
        return []
    rule = levels.rule
    hours = say(
        "Day is {day:%H:%M} to {night:%H:%M}. A date runs from {start:%H:%M} to the next "
        "{start:%H:%M}. Ldn adds 10 dB to the night. The average is the energy mean of the days "
        "and of the nights that have a level.",
        day=rule.day_from,
        night=rule.night_from,
        start=rule.day_start,
    )
    tables: list[Block] = [
        _profile("days", say("Day-by-day profile, all sources (dBA)"), levels.valid, hours)
    ]
    if levels.ungated:
        why = say(
            "Nothing is excluded here. Gating can remove the calm, humid nights that carry sound "
            "best, so both profiles are given."
        )
        caption = say("Day-by-day profile, all sources, ungated (dBA)")
        tables.append(_profile("days-ungated", caption, levels.ungated, why))
    return tables


def _profile(name: str, caption: str, summary: SelectedLevels, note: str) -> Table:
    def four(of: Day | Average) -> list[float]:
        return [getattr(of, name) for name in _PROFILE]

    columns = [Column(say("Date")), *map(Column, _PROFILE)]
    columns += [Column(say("Day covered (%)"), 0), Column(say("Night covered (%)"), 0)]
    days = [
        (day.date, *four(day), 100 * day.coverage_day, 100 * day.coverage_night, day.reason or "")
        for day in summary.days
    ]
    mean = summary.average
    counts = say("{days} day(s), {nights} night(s)", days=mean.days, nights=mean.nights)
    rows = [*days, (say("Average"), *four(mean), None, None, counts)]
    return Table(name, caption, [*columns, Column(say("Remark"))], rows, notes=[note])  # type: ignore[arg-type]


def _interval_tables(levels: LevelSummary) -> list[Table]:
    ungated = levels.ungated.hours if levels.ungated else ()
    wanted = (
        ("hours", say("Hourly levels, all sources (dBA)"), levels.valid.hours, ungated),
        ("intervals", say("Levels per interval, all sources (dBA)"), levels.intervals, ()),
    )
    return [_intervals(levels, *each) for each in wanted if each[2]]


def _intervals(
    levels: LevelSummary,
    name: str,
    caption: str,
    valid: Sequence[Interval],
    ungated: Sequence[Interval],
) -> Table:
    columns = [Column(say("Start")), *map(Column, _ALWAYS_LISTED), Column(say("Covered (%)"), 0)]
    rows = [
        [each.start, *(getattr(each, name) for name in _ALWAYS_LISTED), 100 * each.coverage]
        for each in valid
    ]
    if ungated:
        columns.append(Column(say("Ungated LAeq")))
        rows = [[*row, each.LAeq] for row, each in zip(rows, ungated, strict=True)]
    note = say(
        "A period with less than {least:.0%} of valid time has no level.",
        least=levels.rule.min_coverage,
    )
    return Table(name, caption, columns, rows, levels.timezone, [note], "appendix")


def _logged(levels: LevelSummary) -> list[Table]:
    """Return the meter's own percentiles: their spread, then every interval as logged."""
    history, periods = levels.history, {"day": say("Day"), "night": say("Night")}
    if not (percentiles := logged_names(history)):
        return []
    names = [name for name in ("LAeq", *(extreme_name(history, e) for e in ("max", "min"))) if name]
    names = [name for name in dict.fromkeys([*names, *percentiles]) if name in history]
    is_valid = (
        ~covers(levels.gating.excluded, starts(history) + span(durations(history) / 2))
    ).tolist()
    cells = (starts(history), durations(history), *(history[name].values for name in names))
    rows = list(
        zip(
            cells[0],
            *(each.astype(float).round(2).tolist() for each in cells[1:]),
            is_valid,
            strict=True,
        )
    )
    columns = [
        Column(say("Start")),
        Column(say("Seconds"), 0),
        *map(Column, names),
        Column(say("Valid")),
    ]
    caption = say("Each interval as the meter logged it, all sources (dBA)")
    every = placed(Table("logged-intervals", caption, columns, rows, levels.timezone), 0)
    headings = (say("Period"), say("Descriptor"), say("Intervals"), say("Lowest"), say("Median"))
    spread = Table(
        "logged-percentiles",
        say(
            "The meter's own percentiles, over its intervals of {length} (dBA)",
            length=length_words(levels.step),
        ),
        [Column(each) for each in (*headings, say("Highest"))],
        [
            (periods[e.period], e.name, e.intervals, e.lowest, e.median, e.highest)
            for e in levels.logged_percentiles
        ],
        notes=[
            say(
                "Percentiles of intervals cannot be combined into that of a longer time. The "
                "table of logged intervals, which is among the data files, has every one."
            )
        ],
    )
    return [spread, *every] if spread.rows else every


def _bands(levels: LevelSummary) -> list[Table]:
    columns = [Column(say("Band (Hz)")), Column(say("LZeq (dB)"))]
    rows = [(say("{band:g}", band=band), level) for band, level in levels.valid.bands.items()]
    return [Table("bands", say("Unweighted band levels"), columns, rows)] if rows else []


def _charts(levels: LevelSummary) -> list[Block]:
    def chart(name: str, caption: str, height: float) -> Chart:
        def draw(figure: "Figure", words: "Words") -> None:
            from railnoise.report.charts import levels as charts

            charts.DRAW[name](figure, words, levels)

        return Chart(name, caption, draw, height)

    if "LAeq" not in levels.history:
        return []
    blocks: list[Block] = [chart("time-history", say("Time history, all sources"), 3.2)]
    count = len(levels.valid.days)
    if sum(not math.isnan(hour.LAeq) for hour in levels.valid.hours) > 1:
        panels = -(-count // 3) if count <= 21 else 2
        blocks += [
            chart("hourly-profile", say("Hourly LAeq of each day"), 1.2 + 1.0 * max(panels, 1.3)),
            chart("heat-map", say("Hourly LAeq by day and hour"), min(7.5, 1.2 + 0.24 * count)),
        ]
    if levels.valid.average.days or levels.valid.average.nights:
        blocks.append(chart("day-by-day", say("Day-by-day profile, all sources"), 3.0))
    return blocks
