"""How loud the railway was, how sure that is, and how it stood against the other sound."""

import math
from collections.abc import Iterator, Sequence
from datetime import date

from railnoise.assess.results import Measurement, PositionResult
from railnoise.core.text import say
from railnoise.core.time import to_local
from railnoise.measure.rail.profile import RailAverage, RailDay
from railnoise.measure.rail.results import EventResults
from railnoise.report.annex import Annex
from railnoise.report.document import Block, Bound, Chart, Column, Table
from railnoise.report.filing.reliance import NAMES, rail_level
from railnoise.report.filing.wording import (
    Level,
    date_words,
    dates_words,
    duration_words,
    paragraph,
    place_words,
)
from railnoise.report.sections.rail_levels import level_cell

_FOUR = ("Lday", "Lnight", "Leq24", "Ldn")
_MOST_DAYS = 16  # in the report's own table; a figure shows more
_SHORTEST_DAY = 60.0  # s; a date with less is a stray row, and no part of the survey's period


def measured_dates(measurement: Measurement) -> list[date]:
    """Return the dates on which the meter ran."""
    levels = measurement.levels
    hours = (levels.ungated or levels.valid).hours
    ran = [each for each in hours if each.coverage * 3600 >= _SHORTEST_DAY]
    ran = ran or [each for each in hours if each.coverage]
    return sorted({to_local(each.start, levels.timezone).date() for each in ran})


def survey_sentences(result: PositionResult, measurement: Measurement) -> Iterator[str]:
    """Yield where and when sound was measured, and how much of it could be used."""
    gating, dates = measurement.levels.gating, measured_dates(measurement)
    time = duration_words(gating.measured_seconds)
    if dates:
        time = say("{time} {dates}", time=time, dates=dates_words(dates[0], dates[-1]))
    yield say(
        "Sound was measured at {place} for {time}.", place=place_words(result.keys), time=time
    )
    if gating.excluded and not measurement.levels.valid.seconds:
        yield say("All of that time had to be left out, so no level can be given.")
    elif not any(gating.recorded.values()):
        yield say("The weather is not known, so wind or rain may be part of the levels.")
    elif gating.excluded:
        yield say(
            "Of that time, {lost} were left out, for weather or another disturbance.",
            lost=duration_words(gating.excluded_seconds),
        )


def loudness_sentences(measurement: Measurement) -> Iterator[str]:
    """Yield the railway's levels, their doubt, and their height above the other sound."""
    rail, valid = measurement.rail, measurement.levels.valid
    day, night, whole = (rail_level(rail.average, name) for name in NAMES)
    if not valid.seconds:
        return
    if not (day.is_known or night.is_known):
        yield _why_none(rail)
        if math.isfinite(total := valid.overall["LAeq"]):
            yield say("All sound together averaged {level}.", level=Level(total).words)
        return
    if not any(math.isfinite(each.ends[1]) for each in (day, night)):
        yield say("No railway sound was found in the days and nights that could be used.")
        return
    name = "Ldn" if whole.is_known else "Lday" if day.is_known else "Lnight"
    if all(each.range and each.range[0] == -math.inf for each in (day, night) if each.is_known):
        yield say(
            "These measurements do not yet show how loud the railway is, since no sound has been "
            "confirmed as the railway's. The levels that follow are the most that it could be."
        )
    yield from _day_and_night(day, night)
    if whole.is_known:
        yield say(
            "Its day-night level (Ldn), which counts sound at night as 10 dB louder, was {level}.",
            level=whole.words,
        )
    yield from _doubt(rail, rail_level(rail.average, name))
    yield from _against_other_sound(rail.average, name)


def _why_none(rail: EventResults) -> str:
    if rail.method == "none":
        return say("The railway could not be told from other sound in these data.")
    return say("That is too little of a day or a night to give the railway's average level.")


def _day_and_night(day: Level, night: Level) -> Iterator[str]:
    heard = [math.isfinite(each.ends[1]) for each in (day, night)]
    if all(heard):
        yield say(
            "The railway alone averaged {day} by day and {night} at night.",
            day=day.words,
            night=night.words,
        )
    elif heard[0]:
        yield say("The railway alone averaged {day} by day.", day=day.words)
        silent = say("No railway sound was found at night.")
        yield silent if night.is_known else say("Too little of a night was measured to give more.")
    else:
        yield say("The railway alone averaged {night} at night.", night=night.words)
        silent = say("No railway sound was found by day.")
        yield silent if day.is_known else say("Too little of a day was measured to give more.")


def _doubt(rail: EventResults, level: Level) -> Iterator[str]:
    if level.ends[0] == -math.inf and level.range:
        return
    if level.is_open:
        yield say(
            "The evidence does not yet settle how much of the sound was the railway's; within "
            "that range, the best estimate is {level:.0f} dBA.",
            level=level.value,
        )
    elif level.is_bound and math.isnan(rail.average.ambient.Ldn):
        yield say("It may be lower, since the level of other sound is not known.")
    elif level.is_bound:
        yield say("It may be lower, since the railway did not always stand clear of other sound.")
    elif math.isfinite(level.margin):
        yield say(
            "That level is uncertain by about {margin:.0f} dB either way.",
            margin=max(1, level.margin),
        )


def _against_other_sound(average: RailAverage, name: str) -> Iterator[str]:
    level, other = rail_level(average, name), getattr(average.ambient, name)
    if level.range and math.isfinite(total := getattr(average.total, name)):
        # Whatever is not the railway's is other sound, so that is in doubt too.
        yield say("All sound together, from every source, came to {total:.0f} dBA.", total=total)
    elif level.is_bound and math.isfinite(other):
        yield say("All other sound came to {other:.0f} dBA.", other=other)
    elif math.isfinite(level.value - other):
        above = round(level.value) - round(other)
        yield say(
            "By this measure, the railway was {standing} all other sound together, which came "
            "to {other:.0f} dBA.",
            standing=_above(above),
            other=other,
        )
        night = rail_level(average, "Lnight")
        is_plain = math.isfinite(night.ends[0] - average.ambient.Lnight) and not night.range
        if is_plain and abs((by := round(night.value) - round(average.ambient.Lnight)) - above) > 2:
            yield say("At night it was {standing} the other sound.", standing=_above(by))


def _above(difference: int) -> str:
    if difference > 0:
        return say("{amount} dB above", amount=difference)
    return say("{amount} dB below", amount=-difference) if difference else say("level with")


def loudness_blocks(
    result: PositionResult, annex: Annex, averages: Sequence[Table], is_first: bool
) -> list[Block]:
    """Return one position's levels over the survey, through time and day by day."""
    assert result.measurement
    rail = result.measurement.rail
    history, days = annex.find(result.name, "time-history"), _days(result.name, rail)
    if result.measurement.character.yard and annex.find(result.name, "nights"):
        days = []  # its table of nights says more
    elif not days and rail.average.days > _MOST_DAYS // 2:
        days = [each for each in annex.find(result.name, "rail-days") if isinstance(each, Chart)]
    source = [rail.ambient.description] if rail.days else []
    if rail.ambient.rationale:
        source.append(say("Rationale: {text}", text=rail.ambient.rationale))
    said = loudness_sentences(result.measurement)
    return [
        *paragraph(said, say("{name}.", name=result.name), [*averages, *history]),
        *paragraph(source),
        *(averages if is_first else ()),
        *history,
        *paragraph(_spread(rail), see=days),
        *days,
    ]


def _spread(rail: EventResults) -> Iterator[str]:
    nights = [each for each in rail.days if math.isfinite(each.Lnight)]
    if len(nights) < 2:
        return
    worst, best = (pick(nights, key=lambda day: day.Lnight) for pick in (max, min))
    doubts = [(day, rail_level(day, "Lnight").range) for day in rail.days]
    if any(ends and day is not worst and ends[1] > worst.Lnight for day, ends in doubts):
        yield say("The evidence does not settle on which night the railway was loudest.")
    else:
        yield say(
            "The loudest night was that of {date}, when the railway averaged {worst}. On the "
            "quietest night with railway sound it averaged {best}.",
            date=date_words(worst.date),
            worst=rail_level(worst, "Lnight").words,
            best=rail_level(best, "Lnight").words,
        )


def _days(name: str, rail: EventResults) -> list[Table | Chart]:
    days = [each for each in rail.days if not (math.isnan(each.Lday) and math.isnan(each.Lnight))]
    is_counted = rail.average.settled and any(each.trains_day + each.trains_night for each in days)

    def cell(day: RailDay, key: str) -> str | float | Bound | None:
        level = rail_level(day, key)
        is_plain = not level.range and level.value != -math.inf
        return level_cell(day, key) if is_plain else level.cell

    rows = [
        (
            each.date,
            *(cell(each, key) for key in _FOUR),
            *(each.ambient.Lday, each.ambient.Lnight),
            *[each.trains_day + each.lost_day, each.trains_night + each.lost_night] * is_counted,
        )
        for each in days
    ]
    headings = [*_FOUR, say("Other sound, day"), say("Other sound, night")]
    headings += [say("Day trains"), say("Night trains")] * is_counted
    note = say(
        "A date runs from {start:%H:%M} to {start:%H:%M}, so that its night stays whole. A dash "
        "marks a period with too little valid time.",
        start=rail.rule.day_start,
    )
    table = Table(
        f"summary-days-{name}",
        say("{name} – The railway's level day by day (dBA)", name=name),
        [Column(say("Date")), *(Column(each, is_numeric=True) for each in headings)],
        rows,
        notes=[note],
    )
    return [table] if 1 < len(days) <= _MOST_DAYS else []


def averages_table(positions: Sequence[PositionResult]) -> list[Table]:
    """Return the railway, the ambient and their total at every measured position."""
    rows: list[tuple[str | float | Bound | None, ...]] = []
    for each in positions:
        if not each.measurement:
            continue
        average, total = each.measurement.rail.average, each.measurement.levels.valid.average
        if math.isnan(total.Lday) and math.isnan(total.Lnight):
            continue
        is_open = any(rail_level(average, name).range for name in _FOUR)
        label = say("railway, best estimate") if is_open else say("railway alone")
        rows.append((each.name, label, *(level_cell(average, name) for name in _FOUR)))
        if is_open:
            ends = zip(*(rail_level(average, name).ends for name in _FOUR), strict=True)
            labels = (say("railway, at least"), say("railway, at most"))
            rows += [(each.name, what, *end) for what, end in zip(labels, ends, strict=True)]
        rows += [
            (each.name, say("ambient"), *(level_cell(average.ambient, name) for name in _FOUR)),
            (each.name, say("all sources"), *(getattr(total, name) for name in _FOUR)),
        ]
    columns = [Column(each) for each in (say("Position"), say("Sound"), *_FOUR)]
    caption = say("Measured levels, averaged over the survey (dBA)")
    is_bound = any(isinstance(cell, Bound) for row in rows for cell in row)
    notes = [say("≤ marks an upper bound.")] * is_bound
    return [Table("findings", caption, columns, rows, notes=notes)] if rows else []
