"""Which row of an unknown table is its header, and which column is which."""

import math
import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from difflib import get_close_matches
from itertools import takewhile

import pyarrow as pa

from railnoise.core.errors import InputError
from railnoise.core.history import is_level
from railnoise.core.time import get_zone
from railnoise.io.clock import offset_name
from railnoise.io.meters.base import NoLevels
from railnoise.io.meters.names import band_columns, level_choices, level_name, read_level
from railnoise.io.meters.timing import Stamping
from railnoise.io.table import (
    Sheet,
    cell,
    duration,
    find_column,
    fold,
    is_stamp,
    is_time_of_day,
    join_headers,
    number,
)
from railnoise.io.table.sheet import Row
from railnoise.io.table.stamp_forms import DAY, ZONES, parse_parts

ROLES = ("time", "date", "end", "duration", "overload", "excluded")
_TIME = re.compile(
    r"time|date|stamp|heure|temps|horodat|start|debut|\bend\b|\bfin\b|period|epoch|\butc\b|^ts?$"
)
_END = re.compile(r"\b(end|ending|stop|to|until|fin|arret)\b|^(end|stop)(time|date)")
_NOT_THE_ROW = re.compile(
    r"max|\bmin\b|peak|crete|elapsed|ecoule|durat|duree|run time|export|timer"
)
_DURATION = (
    r"(duration|duree|(measurement|measure|run|integration) (time|duration)|duree de (la )?mesure|"
    r"temps de mesure|elapsed( time)?|interval|intervalle|length|seconds|secondes|minutes)"
    r"( ?[(\[]? ?(in |en )?([a-z:.]+) ?[)\]]?)?"
)
_FLAGS = {
    "overload": r"(overload(ed)?|ovl?d|ovl|over ?range|surcharge|saturation)( flag)?",
    "excluded": r"exclud(e|ed)|exclusion|exclu(e|re|s)?",
}
_STAMP_PARTS = ("year|annee", "month|mois", "day|jour", "hour|heure", "min(ute)?", "sec(onde?)?")
_WEIGHTING_LINE = re.compile(
    r"\W*(?:(?:freq\w*\.? )?weighting|ponderation\D*?)\W+(?:db\W*)?([acz])\W*"
)
_UTC = re.compile(r"\b(?:utc|gmt) ?([-+−]\d\d?(?::?\d\d)?)?(?![a-z\d])")
_ZONE_LINE = re.compile(r"\W*(?:time ?zone|fuseau horaire)\W+?([-+]?\w[^\t]*)", re.IGNORECASE)


@dataclass(frozen=True)
class Layout:
    """The columns of a table, by their index."""

    sheet: Sheet
    first: int  # the row after the header
    headers: list[str]
    stamp: list[int]  # one column, or those of the date and the time
    stamps: Stamping
    end: list[int]
    end_has_date: bool
    duration: int | None
    step: float | None
    zone: str
    levels: dict[str, list[int]]  # the columns that could be each level
    bands: dict[float, int]
    weighting: str  # that which a line above the table states
    band_weighting: str
    flags: dict[str, int]

    def require_one_choice(self) -> None:
        """Refuse to pick between columns that could equally be the main level."""
        main = "LAeq" if "LAeq" in self.levels else next(iter(self.levels), "")
        if len(columns := self.levels.get(main, [])) > 1:
            names = [self.headers[column] for column in columns]
            choice = names[0] if names[0] != names[1] else str(columns[0] + 1)
            raise self.sheet.error(
                f"Several columns could be {main}: {', '.join(map(repr, names[:6]))}",
                f'Choose one by its header or its number: --columns "{main}={choice}"',
                self.first - 1,
            )


def find_layout(sheet: Sheet, columns: Mapping[str, str]) -> Layout | None:
    """Return the layout of a table of levels, if the sheet is one and has the `columns` named."""
    asked = {_role(name): header for name, header in columns.items()}
    filled = [index for index, row in enumerate(sheet.head) if row]
    for at, index in enumerate(filled):
        if not _is_data(sheet.head[index]):
            continue
        above = [each for each in filled[max(0, at - 3) : at] if not _is_data(sheet.head[each])]
        if at and (not above or above[-1] != filled[at - 1]):
            continue
        sample = [sheet.head[each] for each in filled[at : at + 40]]
        options = [
            _layout(sheet, rows, index, sample, asked) for rows in _header_rows(sheet, above)
        ]
        if layouts := [layout for layout in options if layout]:
            return max(layouts, key=_merit)
    return None


def explain(sheets: Sequence[Sheet], columns: Mapping[str, str]) -> NoLevels:
    """Return the reason why no sheet could be read as a table of levels."""
    sheet = max(sheets, key=lambda each: len(each.head))
    rows = [row for row in sheet.head if row]
    data = next((at for at, row in enumerate(rows) if _is_data(row)), None)
    named = next((row for row in rows if any(map(level_name, row))), None)
    headers = named or (rows[data - 1] if data else [])
    known = [fold(text) for each in sheets for row in each.head[:50] for text in row]
    lost = [
        h
        for n, h in columns.items()
        if fold(h) not in known and not h.isdigit() and n != "duration"
    ]
    listed = ", ".join(map(repr, headers[:12])) + (", …" if len(headers) > 12 else "")
    remedy = 'Name the columns by header or number: --columns "time=1,LAeq=2"'
    if not rows:
        cause, remedy = "This file is empty", "Export it again"
    elif lost:
        near = get_close_matches(lost[0], headers, n=1)
        cause = f"No column is called {lost[0]!r}" + (
            f"; the headers are {listed}" if headers else ""
        )
        remedy = f"Did you mean {near[0]!r}?" if near else "Check --columns"
    elif named and not any(map(str.isdigit, "".join(map("".join, rows[rows.index(named) + 1 :])))):
        cause, remedy = "There are no rows under the header", "Check that the meter logged data"
    elif named:
        cause = f"No column of dates and times was found beside the levels ({listed})"
        remedy = "Each row needs a stamp such as 2026-03-21 14:30:00. " + remedy
    elif data is not None:
        cause = (
            f"No header names a sound level ({listed})" if headers else "This table has no header"
        )
    else:
        cause = "No table of times and sound levels was found"
        remedy = "`railnoise formats` lists what can be read"
    return NoLevels(*sheet.error(cause, remedy).args)


def _role(name: str) -> str:
    """Return our own spelling of what the user calls a column."""
    role = {"start": "time", "exclude": "excluded"}.get(fold(name), fold(name))
    if role in ROLES or is_level(name):
        return role if role in ROLES else name
    if level := level_name(name):
        return level
    raise InputError(
        f"{name!r} is not something that a column can hold",
        f"Use a level such as LAeq, LCeq, LAFmax or L90, or one of {', '.join(ROLES)}",
        place="--columns",
    )


def _is_data(row: Row) -> bool:
    """Tell whether a row has a stamp, and a number besides."""
    figures = [text for text in row[:400] if any(map(str.isdigit, text))]
    stamps = any(map(is_stamp, figures)) or (
        len(figures) > 4 and len(figures[0]) == 4 and is_stamp("-".join(figures[:3]))
    )
    return stamps and len(figures) > 1 and any(not math.isnan(number(t)) for t in figures)


def _header_rows(sheet: Sheet, above: list[int]) -> list[list[int]]:
    """Return the rows that could be the header: one row, or names with their units under them."""
    wide = [each for each in above if len(sheet.head[each]) > 1]
    pairs = [wide[at : at + 2] for at in range(len(wide) - 1)]
    return [*([each] for each in reversed(wide)), *reversed(pairs), []]


def _merit(layout: Layout) -> tuple[int, int, bool]:
    levels = [read_level(layout.headers[columns[0]]) for columns in layout.levels.values()]
    stated = sum(not level.is_assumed for level in levels if level)
    return len(levels) + len(layout.bands), stated, bool(layout.headers[layout.stamp[0]])


def _layout(
    sheet: Sheet, rows: list[int], data: int, sample: list[Row], asked: Mapping[str, str]
) -> Layout | None:
    headers = join_headers([sheet.head[each] for each in rows])
    if not rows:
        headers = [str(column + 1) for column in range(max(map(len, sample)))]
    chosen = {role: _column(headers, header) for role, header in asked.items()}
    step = duration(asked["duration"]) if chosen.get("duration", 0) is None else math.nan
    if step > 0:
        del chosen["duration"]
    given = {role: column for role, column in chosen.items() if column is not None}
    if len(given) < len(chosen):
        return None
    starts, ends = _stamp_columns(headers, sample, given)
    used = {*given.values(), *starts, *ends}
    free = ["" if at in used or not rows else header for at, header in enumerate(headers)]
    levels = level_choices(free, (weighting := _weighting(sheet, data)) or "A")
    if any(len(columns) > 1 for columns in levels.values()) and any(map(is_level, given)):
        levels = {}  # several positions side by side: the user's choice of one must not be mixed
    levels |= {role: [column] for role, column in given.items() if is_level(role)}
    bands, band_weighting = band_columns(free)
    has_date = len(starts) > 3 or (bool(starts) and _has_dates(sample, starts[0]))
    stamp = starts if has_date else ends
    if not (has_date or (ends and _has_dates(sample, ends[0]))) or not (
        bands or any(n[1].isalpha() for n in levels)
    ):
        return None
    names = [re.sub(r"[_ ]+", " ", fold(header)) for header in free]
    length = given.get("duration", find_column(names, _DURATION))
    flags = {role: given.get(role, find_column(names, words)) for role, words in _FLAGS.items()}
    main = read_level(headers[levels["LAeq"][0]]) if "LAeq" in levels else None
    step = step if step > 0 or main is None else main.length
    return Layout(
        sheet,
        rows[-1] + 1 if rows else data,
        headers,
        stamp,
        "start" if has_date else "end",
        ends if has_date else [],
        bool(ends) and _has_dates(sample, ends[0]),
        length,
        step if step > 0 else None,
        _zone(sheet, data, " ".join(headers[column] for column in stamp)),
        levels,
        bands,
        weighting,
        band_weighting,
        {role: column for role, column in flags.items() if column is not None},
    )


def _column(headers: list[str], header: str) -> int | None:
    found = find_column(headers, re.escape(fold(header)), re.escape(fold(header)) + r" [(\[]?db.*")
    if found is None and header.isdecimal() and 0 < int(header[:9]) <= len(headers):
        return int(header) - 1
    return found


def _has_dates(sample: list[Row], column: int) -> bool:
    return any(is_stamp(cell(row, column)) for row in sample)


def _stamp_columns(
    headers: list[str], sample: list[Row], given: Mapping[str, int]
) -> tuple[list[int], list[int]]:
    """Return the columns of each row's start and those of its end, by their cells and headers."""
    names = [fold(header).replace("_", " ") for header in headers]
    apart = [find_column(names, words) for words in _STAMP_PARTS]
    if None not in apart[:4] and "time" not in given:
        return [
            column for column in takewhile(lambda at: at is not None, apart) if column is not None
        ], []
    dates, times = [], []
    for column, name in enumerate(names):
        text = cell(sample[0], column)
        is_number = not math.isnan(number(text))
        if _NOT_THE_ROW.search(name) or (is_number and not _TIME.search(name)):
            continue
        if is_stamp(text):
            dates.append(column)
        elif is_time_of_day(text) or (is_number and 0 <= number(text) < 1 and _is_clock(name)):
            times.append(column)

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
    if len(starts) == 2 and re.fullmatch(r"[ap]\.?m\.?", fold(cell(sample[0], starts[1] + 1))):
        starts.append(starts[1] + 1)
    if len(starts) == len(ends) == 1 and _is_bare(sample, starts[0]) and ends[0] in times:
        return [], starts + ends
    return starts, ends


def _is_clock(name: str) -> bool:
    return re.fullmatch(r"((start|end) )?time|heure( de (debut|fin))?", name) is not None


def _is_bare(sample: list[Row], column: int) -> bool:
    """Tell whether a column holds dates without times."""
    stamps = parse_parts(pa.array([cell(row, column) for row in sample], pa.string()))
    return not (stamps.nanoseconds % DAY).any()


def _weighting(sheet: Sheet, data: int) -> str:
    """Return the frequency weighting that a line above the table states."""
    lines = (_WEIGHTING_LINE.fullmatch(fold(" ".join(row))) for row in sheet.head[:data])
    return next((line[1].upper() for line in lines if line), "")


def _zone(sheet: Sheet, data: int, header: str) -> str:
    """Return the zone that the stamps' header, or a line above it, states."""
    lines = [_ZONE_LINE.match("\t".join(row)) for row in sheet.head[:data] if len(row) <= 2]
    for text in (header.replace("_", " "), *(line[1] for line in lines if line)):
        named = re.search(r"[A-Z][a-z]+/[A-Z][\w/\-]+|^[-+]\d\d:\d\d$", text)
        offset = _UTC.search(fold(text))
        short = [
            ZONES[word]
            for word in re.findall(r"[a-z]{3,}", fold(text))
            if word in ZONES and word.upper() in text
        ]
        names = (named and named[0], offset and (offset[1] or "UTC"), *map(offset_name, short))
        for name in names:
            if name and _is_zone(name):
                return name
    return ""


def _is_zone(name: str) -> bool:
    if "/" in name and not re.match(
        r"America|Canada|Europe|Asia|Africa|Australia|Pacific|Atl", name
    ):
        return False
    try:
        get_zone(name)
    except InputError:
        return False
    return True
