"""Any other table with a time, and headers or cells that give their units."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import pairwise

from railnoise.core.text import say
from railnoise.io.table import Sheet, cell, is_stamp
from railnoise.io.table.units import key, words
from railnoise.io.weather.base import Rewritten, WeatherFormat, WeatherLayout
from railnoise.io.weather.columns import (
    find_key,
    find_quantities,
    find_stamp,
    stated_clock,
    with_units,
)
from railnoise.io.weather.identity import station_columns

_PARTS = ("year|annee|yyyy", "month|mois|mo", "day|jour|dy")
_HOUR = "(hour|heure|hr)(utc|lst|hnl)?"
# One of these makes a table one of weather; a direction or a "condition" could be anything's.
_TELLING = {
    "wind_speed",
    "temperature",
    "humidity",
    "precipitation",
    "rain",
    "rate",
    "hour",
    "snowfall",
    "total",
}


def _layout(sheet: Sheet) -> WeatherLayout | None:
    for at, row in enumerate(sheet.head[:60]):
        if len(row) < 2 or is_stamp(row[0]):
            continue
        headers, first = with_units(sheet, at)
        columns = find_quantities(_with_wind_named(headers))
        if not (_TELLING & columns.keys() or find_key(headers, "weather|meteo") is not None):
            continue
        table, stamp = _stamped(sheet, headers, first)
        if not stamp:
            continue
        titles = [" ".join(row) for row in sheet.head[:at]]
        zones = [
            text for text in titles if re.search(r"(?i)time ?zone|fuseau|times? (are )?in", text)
        ]
        named = [cell(headers, each) for each in stamp] if table is sheet else headers
        name, identifiers = station_columns(headers, table.head[first:], stamp, columns)
        layout = WeatherLayout(
            table,
            first,
            stamp,
            columns,
            "site",
            name_column=name,
            id_columns=identifiers,
            clock=stated_clock(" ".join([*named, *zones])),
            width=len(headers) if table is sheet else None,
        )
        wind = words(columns["wind_speed"].header) if "wind_speed" in columns else []
        if re.search(r"\b10 ?m\b(?! s)|airport|aeroport", " ".join([*wind, *words(sheet.title)])):
            return replace(layout, place="station")
        note = say("{file} was taken to be measured on the site.", file=sheet.title)
        return replace(layout, notes=[note])
    return None


def _with_wind_named(headers: list[str]) -> list[str]:
    """Some exports head the wind's direction "Wind", and put "Speed" beside it."""
    for at, (first, second) in enumerate(pairwise(headers)):
        if key(first) == "wind" and key(second).startswith("speed"):
            return [*headers[:at], "Wind direction", f"Wind {second}", *headers[at + 2 :]]
    return headers


def _stamped(sheet: Sheet, headers: Sequence[str], first: int) -> tuple[Sheet, list[int]]:
    """Return the stamps' columns, rewriting the sheet if they are in parts or lack dates."""
    rows = [row for row in sheet.head[first:] if row]
    stamp = find_stamp(headers, rows)
    hour = find_key(headers, _HOUR, "time")
    parts = [find_key(headers, each) for each in _PARTS]
    has_time = len(stamp) == 2 or any(":" in cell(row, *stamp) for row in rows[:30] if stamp)
    if stamp and (has_time or hour in {None, *stamp}):
        if len(stamp) == 1 or all(cell(row, stamp[0]) for row in rows):
            return sheet, stamp
    elif not stamp and None in parts:
        return sheet, []
    time = stamp[1] if len(stamp) == 2 else hour
    minute = find_key(headers, "min(ute)?s?")
    date = stamp[:1] or parts

    def rewritten() -> Iterator[list[str]]:
        day = ""
        for index, row in enumerate(sheet.rows()):
            if index < first or not row:
                yield row
                continue
            written = [cell(row, each) for each in date]
            day = "-".join(written) if all(written) else day
            clock = cell(row, time)
            if clock.isdigit() and len(clock) > 2:
                clock = f"{clock[:-2]}:{clock[-2:]}"
            elif clock.isdigit():
                clock = f"{clock}:{cell(row, minute) or 0:0>2}"
            yield [*(cell(row, each) for each in range(len(headers))), day, clock or "?"]

    return Rewritten(rewritten, sheet.name, sheet.label, sheet.file), [
        len(headers),
        len(headers) + 1,
    ]


FORMAT = WeatherFormat("table", say("Weather table"), _layout)
