"""The time of each line of a hand-kept table, whose date may stand only on a day's first line."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from datetime import datetime, timedelta

from railnoise.core.options import DateOrder
from railnoise.core.text import say
from railnoise.core.time import Instant, Stretch, to_local
from railnoise.io.field_notes.table import Line, Page
from railnoise.io.field_notes.times import DAY, Noted, date_in, instant, noted, settle_days
from railnoise.io.table import counted
from railnoise.io.table.cells import is_no_value
from railnoise.io.table.units import words

_MORNING, _EVENING = timedelta(hours=7), timedelta(hours=18)


@dataclass(frozen=True)
class Clock:
    """What is known of the times in a hand-kept table."""

    zone: str  # the site's
    clock: str = ""  # what stamps mean, if not the site's time
    date_order: DateOrder | None = None
    during: Stretch | None = None  # the measurement, which settles what a date leaves open

    def year(self) -> int | None:
        """Return the measurement's year, if it has only one."""
        ends = (self.during.start, self.during.end) if self.during else ()
        years = {to_local(each, self.zone).year for each in ends}
        return years.pop() if len(years) == 1 else None


@dataclass(frozen=True)
class Timed:
    """A line with its start, and its end if the table has one."""

    line: Line
    start: Instant
    end: Instant | None


def timeline(page: Page, clock: Clock) -> tuple[list[Timed], list[str]]:
    """Return the lines that have a time, and warnings that count all the others.

    The fields are "date", "time", and for a stretch "end" and "end date".
    """
    sheet = page.sheet
    if {"utc", "gmt"} & {*words(page.heading("time")), *words(page.heading("date"))}:
        clock = replace(clock, clock="UTC")
    titles = [" ".join(row) for row in reversed(sheet.head[: page.header])]
    heading = next(filter(None, map(date_in, [*titles, sheet.name])), "")
    lines = list(page.lines())
    starts = [_noted(line, "date", "time", page, clock) for line in lines]
    ends = [_noted(line, "end date", "end", page, clock) for line in lines]
    if next((each.date for each in starts if each.date or each.time is not None), ""):
        heading = ""  # the lines have their own dates, so the title's may be another
    dates = [heading, *(each.date for each in (*starts, *ends))]
    days, settling = settle_days(dates, sheet, clock.date_order, clock.zone, clock.during)
    doubts: list[tuple[int, bool]] = []
    if not days and any(each.time is not None for each in starts):
        stamps = _undated(starts, page, clock)
    else:
        stamps, doubts = _carried(starts, days, days.get(heading))

    found: list[Timed] = []
    untimed, slipped = [], []
    for line, start, stamp, end in zip(lines, starts, stamps, ends, strict=True):
        if line.has_slipped:
            slipped.append(line.number)
        elif stamp is not None:
            opens = instant(stamp, clock.zone, clock.clock, found[-1].start if found else None)
            found.append(Timed(line, opens, _end(end, stamp, opens, days, clock)))
        elif not (line.only and start.date in days):  # a day's heading is not a row
            untimed.append(line.number)
    kinds = {
        say("rows left out for want of a readable date and time"): untimed,
        say("rows left out because they have more cells than the header"): slipped,
        say("rows without a date, taken as after midnight"): [
            lines[at].number for at, is_next in doubts if is_next
        ],
        say("rows without a date, far out of order, kept on the date above"): [
            lines[at].number for at, is_next in doubts if not is_next
        ],
    }
    counts = (text for what, numbers in kinds.items() for text in counted(sheet, what, numbers))
    return found, [*settling, *counts]


def _noted(line: Line, date_field: str, time_field: str, page: Page, clock: Clock) -> Noted:
    year = clock.year()
    if line.only and time_field == "time" and (alone := noted(line.only, year)).time is None:
        return Noted(alone.date or date_in(line.only))
    written = line.cells.get(date_field, "")
    date, time = noted(written, year), noted(line.cells.get(time_field, ""), year)
    if time_field not in page.columns:
        time = date
    # A workbook keeps midnight as a bare date, or in a column of times as 0.
    is_midnight = time.date or line.cells.get(time_field) == "0"
    if page.sheet.name and time.time is None and is_midnight:
        time = replace(time, time=timedelta())
    if date.date or (date.time is None and not is_no_value(written)):
        # A date that cannot be read must not let the one above it stand in.
        return replace(time, date=date.date or written)
    return time


def _carried(
    starts: Sequence[Noted], days: dict[str, datetime], day: datetime | None
) -> tuple[list[datetime | None], list[tuple[int, bool]]]:
    """Carry dates down. Also return the lines in doubt, and whether each began a new day."""
    stamps: list[datetime | None] = []
    doubts = []
    before, is_past_midnight = None, False
    for index, each in enumerate(starts):
        if each.date:
            day, before, is_past_midnight = days.get(each.date), None, False
        if day is None or each.time is None:
            stamps.append(None)
            continue
        if before is not None and before - each.time > DAY / 2:
            is_past_midnight = each.time < _MORNING
            day += DAY * is_past_midnight
            doubts.append((index, is_past_midnight))
        elif is_past_midnight and before is not None and before < _MORNING < _EVENING < each.time:
            stamps.append(each.on(day - DAY))  # a late line of the evening before
            doubts.append((index, False))
            continue
        before = each.time
        stamps.append(each.on(day))
    return stamps, doubts


def _undated(starts: Sequence[Noted], page: Page, clock: Clock) -> list[datetime | None]:
    """Date times by the measurement, if that passes each time of day only once."""
    if any(each.date for each in starts):
        example = next(each.date for each in starts if each.date)
        raise page.sheet.error(f"{example!r} is not a whole date", "Write dates as 2026-06-09")
    first, last = datetime.min, datetime.max
    if during := clock.during:
        zone = clock.zone and (clock.clock or clock.zone)
        first, last = (to_local(at, zone).replace(tzinfo=None) for at in (during.start, during.end))
    if last - first > DAY:
        raise page.sheet.error(
            "The lines have times but no date",
            "Add a column of dates; the first line of each day is enough",
            page.header,
        )
    opens = first - (DAY - (last - first)) / 2
    midnight = datetime(opens.year, opens.month, opens.day)
    return [
        None if each.time is None else each.on(midnight + DAY * (midnight + each.time < opens))
        for each in starts
    ]


def _end(
    end: Noted, start: datetime, opens: Instant, days: dict[str, datetime], clock: Clock
) -> Instant | None:
    """Return a stretch's end. A time alone is on the start's date, or the next if past midnight."""
    day = days.get(end.date) if end.date else datetime(start.year, start.month, start.day)
    if day is None or end.time is None:
        return None
    closes = instant(end.on(day), clock.zone, clock.clock, opens)
    is_overnight = start.replace(tzinfo=None) - (day + end.time) >= DAY / 2
    if not end.date and is_overnight:
        return instant(end.on(day + DAY), clock.zone, clock.clock)
    return closes
