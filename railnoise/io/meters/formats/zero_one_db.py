"""01dB (Acoem): the tables of dBTrait, in several languages, and a FUSION's or DUO's own CSV."""

import math
import re
from collections.abc import Collection, Iterator
from dataclasses import replace

import numpy as np

from railnoise.core.history import History
from railnoise.core.options import ReadOptions
from railnoise.core.text import say
from railnoise.io.meters import vendor
from railnoise.io.meters.base import Format
from railnoise.io.meters.build import Log
from railnoise.io.meters.names import WEIGHTING, read_band
from railnoise.io.meters.preamble import (
    instant,
    opening,
    plain_instant,
    setting,
    settings,
)
from railnoise.io.meters.vendor import VendorTable
from railnoise.io.table import Sheet, Source, cell, duration, fold, is_stamp, is_time_of_day, number
from railnoise.io.table.sheet import Block, Row

_PERIOD = r"period start|(debut|ini[cz]io) (d\w+ )?period\w|periodo d\w ini[cz]io|periodenbeginn"
_FOOTER = r"overall|total|global|gesamt|p\S+od\w total"
_KIND = r"data type|type de donnees|tipo (d\w )?(dat|dad)\w+|datentyp"
_SPEEDS = {"leq": ""} | dict.fromkeys(("fast", "rapide", "rapido"), "f")
_SPEEDS |= dict.fromkeys(("slow", "lent", "lento"), "s")
_MODEL = r"\b(fusion|duo|cube|solo)[ _#]*(\d+)"


def detect(source: Source) -> bool:
    """Tell a table by its first column and its weighting row, and a meter's file by its title."""
    return bool(_title(source.sheets[0])) or any(map(_periods, source.sheets[:4]))


def identify(source: Source) -> tuple[str, str]:
    """Return the model and the serial number, where the file gives them."""
    meter = re.search(_MODEL, opening(source.sheets[0], 10))
    return (f"01dB {meter[1].upper()}", meter[2]) if meter else ("01dB", "")


def read(source: Source, options: ReadOptions) -> list[History]:
    """Read every sheet; those of other quantities are joined on their times afterwards."""
    if _title(source.sheets[0]):
        logs = [_meter_log(source.sheets[0], options)]
    else:
        tables = [table for table in map(_periods, source.sheets) if table]
        logs = [_period_log(table, options) for table in tables if table.has_levels]
    return [vendor.finish(log, options, identify(source)) for log in logs]


def _periods(sheet: Sheet) -> VendorTable | None:
    """Return the table, each column named with the weighting and the quantity above it."""
    table = vendor.table_of(sheet, _PERIOD)
    above = {fold(row[0]): row for row in sheet.head[: table.first - 1] if row} if table else {}
    curves = next((row for key, row in above.items() if re.fullmatch(WEIGHTING, key)), None)
    if table is None or curves is None:
        return None
    kinds = next((row for key, row in above.items() if re.fullmatch(_KIND, key)), ["", "Leq"])
    names, curve, kind = [table.headers[0]], "", ""
    for column, name in enumerate(table.headers[1:], 1):
        # A cell above the table serves the columns to its right until another does.
        curve, kind = fold(cell(curves, column)) or curve, fold(cell(kinds, column)) or kind
        names.append(_name(fold(name), re.sub("lin.*", "z", curve), kind))
    return replace(table, headers=names)


def _name(name: str, curve: str, kind: str) -> str:
    if read_band(kind):
        return f"l{curve}eq {kind}" if name == "leq" else ""
    if kind in _SPEEDS and re.fullmatch(r"l(eq|max|min|\d+)", name):
        return f"l{curve}{_SPEEDS[kind]}{name[1:]}"
    # The "Leq" of a series of maxima is no equivalent level, but their highest is the maximum.
    extreme = re.fullmatch(r"(\w+) ?(max|min)", kind)
    if extreme and extreme[1] in _SPEEDS and name == f"l{extreme[2]}":
        return f"l{curve}{_SPEEDS[extreme[1]]}{extreme[2]}"
    return ""


def _period_log(table: VendorTable, options: ReadOptions) -> Log:
    sheet = table.sheet
    found = settings(row[:2] for row in sheet.head[: table.first])
    log = vendor.read_table(table, options, until=_FOOTER)
    step = duration(setting(found, "period[eo]?s?"))
    order = options.date_order or log.rows.date_order
    end = setting(found, "ende?|fi[nm]e?")
    return replace(
        log,
        step=step if step > 0 else None,
        end=instant(end, order, sheet) if order else plain_instant(end),
    )


def _title(sheet: Sheet) -> str:
    """Return the date in the first line of a meter's own file, whose rows have only times."""
    titles = [row for row in sheet.head[:8] if re.match(_MODEL, fold(" ".join(row[:2])))]
    texts = [text for row in titles[:1] for text in row[2:] if math.isnan(number(text))]
    return next(filter(is_stamp, reversed(texts)), "")


def _meter_log(sheet: Sheet, options: ReadOptions) -> Log:
    table = vendor.table_of(_Dated(sheet, _title(sheet)), "time")
    if table is None:
        raise vendor.no_levels(sheet, say("This 01dB file has no table of levels"))
    # Each spectrum follows a column that names it: LFeq is the one of equivalent levels.
    names, label = [], ""
    for name in table.headers:
        label = label if read_band(name) else name
        names.append(f"{label} {name}" if read_band(name) else name)
    names = [name if "eq" in fold(name) or not read_band(name) else "" for name in names]
    log = vendor.read_table(replace(table, headers=names), options)
    time = log.rows.time
    midnights = np.cumsum(np.r_[False, np.diff(time) < -np.timedelta64(12, "h")])
    return replace(log, rows=replace(log.rows, time=time + midnights.astype("timedelta64[D]")))


class _Dated(Sheet):
    """A sheet with a date put before the time of day in its first column."""

    def __init__(self, sheet: Sheet, date: str) -> None:
        super().__init__(sheet.name, sheet.label, sheet.file)
        self._sheet, self._date = sheet, date

    def rows(self) -> Iterator[Row]:
        for row in self._sheet.rows():
            yield [f"{self._date} {row[0]}", *row[1:]] if is_time_of_day(cell(row, 0)) else row

    def blocks(
        self, first: int, texts: Collection[int], numbers: Collection[int]
    ) -> Iterator[Block]:
        from pyarrow import compute

        for block in self._sheet.blocks(first, {0, *texts}, numbers):
            dated = compute.replace_substring_regex(
                block.columns[0], r"^\s*(\d+:)", rf"{self._date} \1"
            )
            yield replace(block, columns={**block.columns, 0: dated})


FORMAT = Format("01db", "01dB FUSION, DUO and dBTrait", detect, read, identify=identify)
