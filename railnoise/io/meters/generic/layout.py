"""Which row of an unknown table is its header, and which column is which."""

import math
import re
from collections.abc import Mapping
from dataclasses import dataclass

from railnoise.core.errors import InputError
from railnoise.core.history import is_level
from railnoise.core.text import advise
from railnoise.io.meters.generic.time_columns import (
    has_dates,
    is_data,
    stamp_columns,
    stated_date,
    stated_zone,
)
from railnoise.io.meters.meaning import SIDE_ROLES, role_of
from railnoise.io.meters.names import (
    WEIGHTING,
    band_columns,
    level_choices,
    level_name,
    named_column,
    read_level,
)
from railnoise.io.meters.timing import Stamping
from railnoise.io.table import (
    Sheet,
    cell,
    duration,
    find_column,
    fold,
    is_time_of_day,
    join_headers,
    number,
)
from railnoise.io.table.sheet import Row

ROLES = ("time", "date", "end", "duration", *SIDE_ROLES)
_DURATION = (
    r"(duration|duree|(measurement|measure|run|integration) (time|duration)|duree de (la )?mesure|"
    r"temps de mesure|elapsed( time)?|interval|intervalle|length|seconds|secondes|minutes)"
    r"( ?[(\[]? ?(in |en )?([a-z:.]+) ?[)\]]?)?"
)
_UNIT_CELL = re.compile(r"[\d.,]* ?db ?\(?([acz])?\)?")
# A line such as "Ponderación de frecuencia: C" or "Unit: dB(C)", but not the peak's weighting.
_WEIGHTING_LINE = re.compile(
    rf"(?!.*(?:peak|crete|pic+o|spitze))\W*(?:{WEIGHTING}(?: \D{{0,30}}?)?\W+(?:db\W*)?|"
    r"(?:unit[ae]?|unidade?|einheit|eenheid)\W+db\W*)([acz]|lin(?:ea\w+)?|flat)\W*"
)


@dataclass(frozen=True, kw_only=True)
class LogLayout:
    """The columns of a table, by their index."""

    sheet: Sheet
    first: int  # the row after the header
    headers: list[str]
    stamp: list[int]  # one column, or those of the date and the time
    date: str | None  # where the rows have only times: that given above them, or empty
    stamps: Stamping
    end: list[int]
    end_has_date: bool
    duration: int | None
    step: float | None
    zone: str
    levels: dict[str, list[int]]  # the columns that could be each level
    bands: dict[float, int]
    weighting: str  # that which a unit in the rows, or a line above them, states
    weighting_column: int | None  # that which states it row by row, where the header does not
    band_weighting: str

    def require_one_choice(self) -> None:
        """Refuse to pick between columns that could equally be the main level."""
        main = "LAeq" if "LAeq" in self.levels else next(iter(self.levels), "")
        if len(columns := self.levels.get(main, [])) > 1:
            names = [self.headers[column] for column in columns]
            choice = names[0] if names[0] != names[1] else str(columns[0] + 1)
            raise self.sheet.error(
                f"Several columns could be {main}: {', '.join(map(repr, names[:6]))}",
                advise(
                    f'Choose one by its header or its number: --columns "{main}={choice}"',
                    "--columns",
                ),
                self.first - 1,
            )


def find_layout(sheet: Sheet, columns: Mapping[str, str]) -> LogLayout | None:
    """Return the layout of a table of levels, if the sheet is one and has the `columns` named."""
    asked = {_role(name): header for name, header in columns.items()}
    filled = [index for index, row in enumerate(sheet.head) if row]
    summary = None
    for at, index in enumerate(filled):
        if not is_data(sheet.head[index]):
            continue
        above = [each for each in filled[max(0, at - 3) : at] if not is_data(sheet.head[each])]
        if at and (not above or above[-1] != filled[at - 1]):
            continue
        sample = [sheet.head[each] for each in filled[at : at + 40]]
        options = [
            _layout(sheet, rows, index, sample, asked) for rows in _header_rows(sheet, above)
        ]
        if layouts := [layout for layout in options if layout]:
            if not any(map(is_header, sample[1:3])) or any(map(is_data, sample[1:2])):
                return max(layouts, key=_merit)
            summary = summary or max(layouts, key=_merit)  # one row, perhaps above the log itself
    return summary


def is_header(row: Row) -> bool:
    """Tell whether a row names levels rather than holding them."""
    return (
        len(row) > 1
        and all(math.isnan(number(text)) for text in row[:2])
        and any(map(level_name, row))
        and not is_data(row)
    )


def _role(name: str) -> str:
    """Return our own spelling of what the user calls a column."""
    role = role_of(name)
    if role in ROLES or is_level(name):
        return role if role in ROLES else name
    if level := level_name(name):
        return level
    raise InputError(
        f"{name!r} is not something that a column can hold",
        f"Use a level such as LAeq, LCeq, LAFmax or L90, or one of {', '.join(ROLES)}",
        place="--columns",
    )


def _header_rows(sheet: Sheet, above: list[int]) -> list[list[int]]:
    """Return the rows that could be the header: one row, or names with their units under them."""
    wide = [each for each in above if len(sheet.head[each]) > 1]
    pairs = [wide[at : at + 2] for at in range(len(wide) - 1)]
    return [*([each] for each in reversed(wide)), *reversed(pairs), []]


def _merit(layout: LogLayout) -> tuple[int, int, bool]:
    levels = [read_level(layout.headers[columns[0]]) for columns in layout.levels.values()]
    stated = sum(not level.is_assumed for level in levels if level)
    return len(levels) + len(layout.bands), stated, bool(layout.headers[layout.stamp[0]])


def _layout(
    sheet: Sheet, rows: list[int], data: int, sample: list[Row], asked: Mapping[str, str]
) -> LogLayout | None:
    headers = join_headers([sheet.head[each] for each in rows])
    if not rows:
        headers = [str(column + 1) for column in range(max(map(len, sample)))]
    chosen = {role: named_column(headers, header) for role, header in asked.items()}
    step = duration(asked["duration"]) if chosen.get("duration", 0) is None else math.nan
    if step > 0:
        del chosen["duration"]
    given = {role: column for role, column in chosen.items() if column is not None}
    if len(given) < len(chosen):
        return None
    starts, ends = stamp_columns(headers, sample, given)
    used = {*given.values(), *starts, *ends}
    free = ["" if at in used or not rows else header for at, header in enumerate(headers)]
    preamble, (has_unit, weighting) = sheet.head[:data], _unit(sample[0])
    weighting = weighting or _weighting([*_settings(headers, sample), *preamble])
    bands, band_weighting = band_columns(free)
    broad = ["" if at in bands.values() else header for at, header in enumerate(free)]
    levels = level_choices([f"{h} dB" if has_unit and h else h for h in broad], weighting or "A")
    if any(len(columns) > 1 for columns in levels.values()) and any(map(is_level, given)):
        levels = {}  # several positions side by side: the user's choice of one must not be mixed
    levels |= {role: [column] for role, column in given.items() if is_level(role)}
    is_end = not starts or (has_dates(sample, ends) and not has_dates(sample, starts))
    stamp = ends if is_end else starts
    is_dated = has_dates(sample, stamp)
    is_timed = is_dated or (len(stamp) == 1 and is_time_of_day(cell(sample[0], stamp[0])))
    if not is_timed or not (bands or any(name[1].isalpha() for name in levels)):
        return None
    names = [re.sub(r"[_ ]+", " ", fold(header)) for header in free]
    length = given.get("duration", find_column(names, _DURATION))
    main = read_level(headers[levels["LAeq"][0]]) if "LAeq" in levels else None
    named = [read_level(headers[columns[0]]) for columns in levels.values()]
    is_assumed = any(level is None or level.is_assumed for level in named)
    step = step if step > 0 or main is None else main.length
    return LogLayout(
        sheet=sheet,
        first=rows[-1] + 1 if rows else data,
        headers=headers,
        stamp=stamp,
        date=None if is_dated else stated_date(preamble),
        stamps="end" if is_end else "start",
        end=[] if is_end else ends,
        end_has_date=has_dates(sample, ends),
        duration=length,
        step=step if step > 0 else None,
        zone=stated_zone(preamble, " ".join(headers[column] for column in stamp)),
        levels=levels,
        bands=bands,
        weighting=weighting,
        weighting_column=_weighting_column(headers, sample[0]) if is_assumed else None,
        band_weighting=band_weighting,
    )


def _unit(row: Row) -> tuple[bool, str]:
    """Tell whether a row gives decibels as its unit, and return their weighting if it has one."""
    units = [unit[1] or "" for text in row if (unit := _UNIT_CELL.fullmatch(fold(text)))]
    return len(units) == 1, units[0].upper() if len(set(units)) == 1 else ""


def _settings(headers: list[str], sample: list[Row]) -> list[Row]:
    """Return each column that holds one letter throughout, as if it were a line above the table."""
    letters = [at for at, text in enumerate(sample[0][: len(headers)]) if len(text) == 1]
    same = [at for at in letters if all(cell(row, at) in {"", sample[0][at]} for row in sample)]
    return [[headers[at], sample[0][at]] for at in same]


def _weighting_column(headers: list[str], row: Row) -> int | None:
    """Return the column that gives each row's weighting, as a letter or in a unit."""
    for at, (header, text) in enumerate(zip(headers, row, strict=False)):
        if re.fullmatch(r"db ?\(?[acz]\)?", fold(text)) or _weighting([[header, text]]):
            return at
    return None


def _weighting(preamble: list[Row]) -> str:
    """Return the frequency weighting that a line above the table states."""
    lines = (_WEIGHTING_LINE.fullmatch(fold(" ".join(row)[:100])) for row in preamble)
    curve = next((line[1] for line in lines if line), "")
    return "Z" if len(curve) > 1 else curve.upper()
