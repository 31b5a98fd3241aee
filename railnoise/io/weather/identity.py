"""Telling apart the stations of one file. Their rows are never pooled."""

import re
from collections.abc import Iterator, Mapping, Sequence

import numpy as np

from railnoise.io.table import Rows, cell, fold
from railnoise.io.weather.base import WeatherColumn, WeatherLayout
from railnoise.io.weather.columns import find_key, find_keys

_WHAT = (
    "((weather)?station|stn|site|location|sensor|device|logger|airport|emplacement|lieu|capteur)"
)
_NAME = f"{_WHAT}(name)?|nom(dela|du|de)?{_WHAT}"
_IDENTIFIER = (
    f"({_WHAT}|climate|wmo|icao)(id(entifier)?|code|no|num(ber)?)|icao|serial(no|number)?"
    f"|(id|code|no)(dela|du|de)?{_WHAT}"
)
_LEAST_ROWS = 3  # that a station has on average; a column with more values counts rows instead


def station_columns(
    headers: Sequence[str],
    rows: Sequence[Sequence[str]],
    stamp: Sequence[int],
    quantities: Mapping[str, WeatherColumn],
) -> tuple[int | None, list[int]]:
    """Return the column that names the station, and those that identify it.

    Where no header tells and the times repeat, it is the column that keeps them apart.
    """
    name, identifiers = find_key(headers, _NAME), find_keys(headers, _IDENTIFIER)
    identifiers = identifiers or find_keys(headers, _NAME)[1:]
    rows = [row for row in rows if row]
    times = [tuple(cell(row, each) for each in stamp) for row in rows]
    if name is not None or identifiers or len(set(times)) > 0.75 * len(times):
        return name, identifiers
    used = {*stamp, *(column.index for column in quantities.values())}
    for column in sorted(set(range(len(headers))) - used):
        cells = [cell(row, column) for row in rows]
        is_label = not any(re.fullmatch(r"|-?\d+[.,]\d+", each) for each in cells)
        is_few = len(set(cells)) * _LEAST_ROWS <= len(rows)
        if is_label and is_few and len(set(zip(times, cells, strict=True))) == len(rows):
            return column, []
    return None, []


def by_station(rows: Rows, layout: WeatherLayout) -> Iterator[tuple[str, str, Rows]]:
    """Yield each station's name, identifier and rows, in the file's order."""
    names = _filled(rows, layout.name_column, layout.name)
    parts = [_filled(rows, each, "") for each in layout.id_columns]
    identifiers = [" ".join(each).strip() for each in zip(*parts, strict=True)]
    pairs = list(zip(names, identifiers or [layout.identifier] * len(rows), strict=True))
    keys = {pair: (fold(pair[0]), fold(pair[1])) for pair in dict.fromkeys(pairs)}
    firsts = {key: at for at, key in reversed(list(enumerate(keys[pair] for pair in pairs)))}
    stations = np.array([firsts[keys[pair]] for pair in pairs])
    for first in np.unique(stations):
        yield *pairs[first], rows.take(stations == first)


def _filled(rows: Rows, column: int | None, default: str) -> list[str]:
    """Return a column's cells. People write a station's name once, beside its first row."""
    filled = [default]
    for text in [""] * len(rows) if column is None else rows.texts[column].tolist():
        filled.append(text or filled[-1])
    return filled[1:]
