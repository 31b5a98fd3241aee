"""Low-cost loggers, which write one reading on each row with its unit beside it."""

import re

import numpy as np

from railnoise.core.history import History
from railnoise.core.options import ReadOptions
from railnoise.core.text import say
from railnoise.io.meters import vendor
from railnoise.io.meters.base import Format
from railnoise.io.meters.build import Log
from railnoise.io.meters.preamble import opening
from railnoise.io.meters.vendor import VendorTable
from railnoise.io.table import Sheet, Source, fold, read_rows

_TITLE = "sound level meter data logger"
_UNIT = r"db ?\(?{}\)?$"


def detect(source: Source) -> bool:
    """Tell a text log by its title, and an SD card's file by its headers and its unit."""
    return _table(source.sheets[0]) is not None


def read(source: Source, options: ReadOptions) -> list[History]:
    """Read each reading under the weighting of its own row, which can change within a file."""
    table = _table(source.sheets[0])
    if table is None:
        return []
    sheet, value = table.sheet, table.columns("value")[0]
    rows = read_rows(
        sheet,
        table.first,
        stamp=table.stamp,
        numbers=[value],
        texts=[value + 1],
        date_order=options.date_order,
        width=len(table.headers),
    )
    units = {
        curve: vendor.holding(rows.texts[value + 1], _UNIT.format(curve)) for curve in ("a?", "c")
    }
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
    if vendor.holding(rows.texts[value + 1], "db$").any():
        warnings.append(vendor.unweighted_warning(sheet))
    return [vendor.finish(Log(rows, levels, warnings=warnings), options, ("", ""))]


def _table(sheet: Sheet) -> VendorTable | None:
    table = vendor.table_of(sheet, "place", "date", "time", "value", "unit")
    if table is None and _TITLE in opening(sheet, 5):
        title = sheet.find(lambda row: _TITLE in fold(" ".join(row))) or 0
        table = VendorTable(sheet, title + 1, ["date", "time", "value", "unit"])
    has_unit = table and any(re.match(_UNIT.format("[ac]?"), fold(text)) for text in table.sample)
    return table if has_unit else None


FORMAT = Format("low-cost", "Low-cost text and SD-card loggers", detect, read, verified=False)
