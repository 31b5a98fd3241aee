"""Where an unknown table keeps its times: the columns, and the date or zone in the lines above."""

import math
import re
from collections.abc import Iterator, Mapping
from contextlib import suppress

import pyarrow as pa

from railnoise.core.errors import InputError
from railnoise.core.time import get_zone
from railnoise.io.table import cell, find_column, fold, is_stamp, is_time_of_day, number
from railnoise.io.table.clock import STANDARD, offset_name
from railnoise.io.table.sheet import Row
from railnoise.io.table.stamp_forms import COMPACT_TIME, DAY, DOTTED_TIME, ZONES, parse_parts

_TIME = re.compile(
    r"time|date|stamp|hour|heure|temps|horodat|start|debut|\bend\b|\bfin\b|period|epoch|\butc\b|^ts?$"
)
_END = re.compile(r"\b(end|ending|stop|to|until|fin|arret)\b|^(end|stop)(time|date)")
_NOT_THE_ROW = re.compile(
    r"max|\bmin\b|peak|crete|elapsed|ecoule|durat|duree|run time|export|timer"
)
_STAMP_PARTS = ("year|annee", "month|mois", "day|jour", "hour|heure", "min(ute)?", "sec(onde?)?")
_UTC = re.compile(r"\b(?:utc|gmt) ?([-+−]\d\d?(?::?\d\d)?)?(?![a-z\d])")
_ZONE_LINE = re.compile(
    r"\W*(?:time ?zone|fuseau horaire|(?:all )?time(?:stamp)?s (?:are|in))\W+?([-+]?\w[^\t]*)",
    re.IGNORECASE,
)
_ZONE_NAME = re.compile(
    r"(?:America|Canada|Europe|Asia|Africa|Australia|Pacific|Atlantic)/[\w/\-]+|^[-+]\d\d:\d\d$"
)
_DATE_LINE = re.compile(r"\W*(?:(?:start|measurement) )?date(?: de (?:debut|mesure))?\W+(\w.*)")


def is_data(row: Row) -> bool:
    """Tell whether a row has a date or a time, and a number besides."""
    figures = [text for text in row[:400] if any(map(str.isdigit, text))]
    if len(figures) < 2 or all(math.isnan(number(text)) for text in figures):
        return False
    in_parts = len(figures) > 4 and len(figures[0]) == 4 and is_stamp("-".join(figures[:3]))
    return in_parts or any(is_stamp(text) or is_time_of_day(text) for text in figures)


def has_dates(sample: list[Row], columns: list[int]) -> bool:
    """Tell whether the columns of a stamp give its date."""
    return len(columns) > 3 or any(is_stamp(cell(row, at)) for at in columns[:1] for row in sample)


def stamp_columns(
    headers: list[str], sample: list[Row], given: Mapping[str, int]
) -> tuple[list[int], list[int]]:
    """Return the columns of each row's start and those of its end, by their cells and headers."""
    names = [fold(header).replace("_", " ") for header in headers]
    apart = [*(find_column(names, words) for words in _STAMP_PARTS), None]
    if apart.index(None) >= 4 and "time" not in given:
        return [at for at in apart[: apart.index(None)] if at is not None], []
    dates, times = _dates_and_times(names, sample[0])
    # A time that stands still while another moves on is that of the session or of the query.
    clocks = [*times, *(at for at in dates if not _is_bare(sample, at))]
    stamped = [row for row in sample if is_data(row)] if len(clocks) > 1 else []
    still = {at for at in clocks if len({cell(row, at) for row in stamped}) == 1}
    if len(stamped) > 2 and len(still) < len(clocks):
        dates, times = ([at for at in each if at not in still] for each in (dates, times))

    def pick(is_end: bool) -> list[int]:
        date = [at for at in dates if bool(_END.search(names[at])) == is_end]
        time = [at for at in times if bool(_END.search(names[at])) == is_end]
        if date and not _is_bare(sample, date[0]):
            return date[:1]
        return date[:1] + (time or [at for at in date[1:] if not _is_bare(sample, at)])[:1]

    starts, ends = pick(False), [given["end"]] if "end" in given else pick(True)
    if "time" in given:
        is_whole = is_stamp(cell(sample[0], given["time"])) and "date" not in given
        date = [given["date"]] if "date" in given else dates[:1]
        starts = [given["time"]] if is_whole else [*date, given["time"]]
        ends = [] if given["time"] in ends else ends
    elif "date" in given:
        starts = [given["date"], *times[:1]]
    elif starts == ends:
        starts = []
    if len(starts) == 2 and re.fullmatch(r"[ap]\.?m\.?", fold(cell(sample[0], starts[1] + 1))):
        starts.append(starts[1] + 1)
    zone = find_column(names, r"(time ?)?zone|tz|fuseau( horaire)?|utc offset")
    if len(starts) in {1, 2} and zone is not None and not ends:
        is_offset = is_time_of_day(f"00:00 {cell(sample[0], zone)}") and cell(sample[0], zone)
        if is_offset and is_stamp(cell(sample[0], starts[0])):
            starts = [starts[0], starts[-1], zone]
    if len(starts) == len(ends) == 1 and starts[0] in dates and ends[0] in times:
        return ([], starts + ends) if _is_bare(sample, starts[0]) else (starts, ends)
    return starts, ends


def _dates_and_times(names: list[str], row: Row) -> tuple[list[int], list[int]]:
    dates: list[int] = []
    times: list[int] = []
    for column, name in enumerate(names):
        text = cell(row, column)
        value = number(text)
        if _NOT_THE_ROW.search(name) or not (math.isnan(value) or _TIME.search(name)):
            continue
        # A bare number is an hour, or the part of a day that a spreadsheet counts.
        is_clock = re.fullmatch(r"((start|end) )?(time|hour)|heure( de (debut|fin))?", name)
        is_compact = dates and re.fullmatch(COMPACT_TIME, text)
        if is_clock and (is_compact or re.fullmatch(DOTTED_TIME, text)):
            times.append(column)
        elif is_stamp(text):
            dates.append(column)
        elif is_time_of_day(text) or (is_clock and (0 <= value < 1 or value in range(25))):
            times.append(column)
    return dates, [at for at in times if dates or not is_stamp(cell(row, at))]


def _is_bare(sample: list[Row], column: int) -> bool:
    """Tell whether a column holds dates without times."""
    stamps = parse_parts(pa.array([cell(row, column) for row in sample], pa.string()))
    return not (stamps.nanoseconds % DAY).any()


def stated_date(preamble: list[Row]) -> str:
    """Return the date that a line above the table gives, as written."""
    lines = (_DATE_LINE.fullmatch(fold(" ".join(row))) for row in preamble)
    return next((line[1] for line in lines if line and is_stamp(line[1])), "")


def stated_zone(preamble: list[Row], header: str) -> str:
    """Return the zone that the stamps' header, or a line above it, states."""
    lines = [_ZONE_LINE.match("\t".join(row)) for row in preamble if len(row) <= 2]
    for text in (header, *(line[1] for line in lines if line)):
        if re.search(r"\b(lst|hnl|local standard time)\b", fold(text).replace("_", " ")):
            return STANDARD
        for name in _zone_names(text):
            with suppress(InputError):
                get_zone(name)
                return name
    return ""


def _zone_names(text: str) -> Iterator[str]:
    yield from _ZONE_NAME.findall(text)
    yield from (offset or "UTC" for offset in _UTC.findall(fold(text).replace("_", " ")))
    short = map(str.lower, re.findall(r"(?<![A-Z])[A-Z]{3}(?![A-Z])", text))
    yield from (offset_name(ZONES[word]) for word in short if word in ZONES)
