"""Low-cost loggers, which write one reading on each row with its unit beside it."""

import re

import numpy as np

from railnoise.core.history import History
from railnoise.core.options import ReadOptions
from railnoise.core.text import say
from railnoise.io.meters import vendor
from railnoise.io.meters.base import Format
from railnoise.io.meters.build import Log
from railnoise.io.meters.meaning.flags import holding
from railnoise.io.meters.names import level_name
from railnoise.io.meters.vendor import VendorTable
from railnoise.io.table import Sheet, Source, fold, is_stamp, is_time_of_day, number, read_rows
from railnoise.io.table.sheet import Row

_VALUE = "(ch1.)?value"
_UNIT = r"db ?\(?{}\)?$"


def detect(source: Source) -> bool:
    """Tell a text log by its rows, whatever its title, and an SD card's file by its headers."""
    return _table(source.sheets[0]) is not None


def read(source: Source, options: ReadOptions) -> list[History]:
    """Read each reading under the weighting of its own row, which can change within a file."""
    table = _table(source.sheets[0])
    if table is None:
        return []
    sheet, value = table.sheet, table.columns(_VALUE)[0]
    rows = read_rows(
        sheet,
        table.first,
        stamp=table.stamp,
        numbers=[value],
        texts=[value + 1],
        date_order=options.date_order,
        width=len(table.headers),
    )
    units = {curve: holding(rows.texts[value + 1], _UNIT.format(curve)) for curve in ("a?", "c")}
    levels = {
        f"L{curve[0].upper()}eq": np.where(own, rows.numbers[value], np.nan)
        for curve, own in units.items()
    }
    warnings: list[str] = [
        say(
            "{file} holds spot readings, each taken as the level of its whole interval. Short "
            "sounds between them are missed.",
            file=sheet.title,
        )
    ]
    if holding(rows.texts[value + 1], "db$").any():
        warnings.append(vendor.unweighted_warning(sheet))
    return [vendor.finish(Log(rows, levels, warnings=warnings), options, ("", ""))]


def _table(sheet: Sheet) -> VendorTable | None:
    headed = vendor.table_of(sheet, "place|position", "date", "time", _VALUE, "(ch1.)?unit")
    table = headed or _headless(sheet)
    has_unit = table and any(re.match(_UNIT.format("[ac]?"), fold(text)) for text in table.sample)
    return table if has_unit else None


def _headless(sheet: Sheet) -> VendorTable | None:
    """Return rows of a stamp, a reading and its unit that have titles above them, but no header."""
    first = sheet.find(_is_reading)
    if first is None:
        return None
    value = len(sheet.head[first]) - 2
    if any(_is_header(row, value) for row in sheet.head[:first] if len(row) > value):
        return None
    stamp = ["date", "time"] if len(sheet.head[first]) == 4 else ["time"]
    return VendorTable(sheet, first, [*stamp, "value", "unit"])


def _is_header(row: Row, value: int) -> bool:
    names_level = fold(row[value]).startswith("l") and level_name(row[value])
    return bool(names_level or re.fullmatch(r"\D*(date|time|heure)\D*", fold(row[0])))


def _is_reading(row: Row) -> bool:
    if len(row) not in {3, 4} or not re.match(_UNIT.format("[ac]?"), fold(row[-1])):
        return False
    has_time = len(row) == 3 or is_time_of_day(row[1]) or 0 <= number(row[1]) < 1
    return is_stamp(row[0]) and has_time and number(row[-2]) >= 0


FORMAT = Format("low-cost", "Extech, REED and other text and SD-card loggers", detect, read)
