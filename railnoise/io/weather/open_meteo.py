"""Open-Meteo's CSV and workbook: a weather model's values at a point."""

import math
import re
from collections import Counter
from collections.abc import Sequence

from railnoise.core.text import say
from railnoise.io.table import Sheet, cell, number
from railnoise.io.table.clock import offset_name
from railnoise.io.weather.base import WeatherColumn, WeatherFormat, WeatherLayout
from railnoise.io.weather.columns import find_key, find_quantities
from railnoise.io.weather.phenomena import in_wmo_code

_OWN = "temperature2m.*|windspeed10m.*|relativehumidity2m.*|weathercodewmocode"
_OFFSET = "utcoffsetseconds"
# Where several models were chosen, the name of one follows each variable's.
_MODEL = re.compile(
    r"(?P<name>[a-z_]+?_(?:2|10)m|precipitation|rain|showers|snowfall|weather_?code|visibility)_"
    r"(?!(?:max|min|mean|sum|hours|dominant|previous|probability|type|height|water|spread)(?![a-z]))"
    r"(?P<model>\w+)(?P<unit>.*)",
    re.IGNORECASE,
)


def _layout(sheet: Sheet) -> WeatherLayout | None:
    place = sheet.find(lambda row: find_key(row, _OFFSET) is not None)
    tables = [
        at
        for at, row in enumerate(sheet.head)
        if _stamp(row) is not None and (place is not None or find_key(row, _OWN) is not None)
    ]
    if not tables:
        return None
    # The current values and the daily ones may stand in tables of their own.
    at = max(tables, key=lambda at: _hourly_rows(sheet.head, at))
    headers = sheet.head[at]
    bare, notes = _one_model(sheet, at)
    columns = find_quantities(bare)
    if (code := find_key(bare, "weathercode.*")) is not None:
        columns["phenomena"] = WeatherColumn(code, headers[code])
    if not columns and not _hourly_rows(sheet.head, at):
        raise sheet.error(
            "This has one row a day, which cannot tell which hours were unfit",
            "Download the hourly data",
        )
    name, clock = ("", "") if place is None else _location(sheet, place, at)
    return WeatherLayout(
        sheet,
        at + 1,
        [_stamp(headers) or 0],
        columns,
        "model",
        name=name,
        clock=clock,
        usual_clock="UTC",
        until="(?!" + re.escape("\t".join(headers)) + r"$)(.*\t)?time(\t|$)",
        width=len(headers),
        decode=in_wmo_code,
        notes=notes,
        is_documented=True,
    )


def _one_model(sheet: Sheet, at: int) -> tuple[list[str], list[str]]:
    """Return one model's headers without its name, any other's as blanks, and a note."""
    headers = sheet.head[at]
    named = {
        index: found for index, each in enumerate(headers) if (found := _MODEL.fullmatch(each))
    }
    filled: Counter[str] = Counter()
    for index, found in named.items():  # a regional model has nothing outside its region
        cells = (number(cell(row, index)) for row in sheet.head[at + 1 :])
        filled[found["model"]] += sum(not math.isnan(each) for each in cells)
    if not filled:
        return headers, []
    model = filled.most_common(1)[0][0]
    bare = list(headers)
    for index, found in named.items():
        bare[index] = found["name"] + found["unit"] if found["model"] == model else ""
    return bare, [say("{file}: the model {model} was read.", file=sheet.title, model=model)]


def _stamp(row: Sequence[str]) -> int | None:
    return find_key(row, "time|date") if len(row) > 1 else None


def _hourly_rows(rows: Sequence[Sequence[str]], header: int) -> int:
    column, count = _stamp(rows[header]), 0
    for row in filter(None, rows[header + 1 :]):
        if not re.search(r"\d:\d|\d{10}|\d{5}[.,]\d", cell(row, column)):
            break
        count += 1
    return count


def _location(sheet: Sheet, at: int, table: int) -> tuple[str, str]:
    """Return the point, and the one offset that the service applies to the whole series."""
    names = sheet.head[at]
    rows = [row for row in sheet.head[at + 1 : table] if cell(row, find_key(names, _OFFSET))]
    if find_key(names, "locationid") is not None and len(rows) > 1:
        raise sheet.error("This holds several locations", "Download the site's alone", at)
    row = rows[0] if rows else []
    north, east, offset = (
        number(cell(row, find_key(names, each))) for each in ("latitude", "longitude", _OFFSET)
    )
    name = "" if math.isnan(north + east) else f"{north:.2f}, {east:.2f}"
    return name, offset_name(int(offset)) if abs(offset) <= 14 * 3600 else ""


FORMAT = WeatherFormat("open-meteo", "Open-Meteo", _layout)
