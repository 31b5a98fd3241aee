"""Decibel X, a phone app, and Decibel 10th before it."""

import math
import re
from dataclasses import replace

import numpy as np

from railnoise.core.history import History
from railnoise.core.options import ReadOptions
from railnoise.core.text import say
from railnoise.core.time import Instant, Instants, seconds, span
from railnoise.io.meters import vendor
from railnoise.io.meters.base import Format
from railnoise.io.meters.build import Log
from railnoise.io.meters.preamble import (
    instant,
    order_near,
    setting,
    settings,
)
from railnoise.io.meters.vendor import VendorTable, warned
from railnoise.io.table import Rows, Source, cell, counted, fold, make_rows, number, read_rows

_METER = ("Decibel X", "")
_LEVEL = r"recorded values? \(db[ -]?([^)]*)\):?"
_HOUR = 3600.0


def detect(source: Source) -> bool:
    """Tell the export by the header of its levels."""
    return vendor.table_of(source.sheets[0], _LEVEL) is not None


def read(source: Source, options: ReadOptions) -> list[History]:
    """Read the app's readings, about five a second, each as the level of its own interval."""
    sheet = source.sheets[0]
    table = vendor.table_of(sheet, _LEVEL)
    if table is None:
        return []
    column = table.columns(_LEVEL)[0]
    unit = re.findall(_LEVEL, fold(table.headers[column]))[0].upper()
    if unit not in {"", "A", "C", "Z"}:
        cause = f"These levels have the {unit} weighting"
        raise sheet.error(cause, "Set the app to A weighting and measure again", table.first - 1)
    header = settings(sheet.head[: table.first - 1])
    start = instant(setting(header, "start time"), options.date_order, sheet)
    if table.stamp:
        order = options.date_order or order_near(table.sample[table.stamp[0]], start)
        rows = read_rows(
            sheet,
            table.first,
            stamp=table.stamp,
            numbers=[column],
            date_order=order,
            width=len(table.headers),
        )
    else:
        end = instant(setting(header, "end time"), options.date_order, sheet)
        rows = _undated(table, column, start, end)
    curve, levels = unit or "A", rows.numbers[column]
    summary = {"eq": r"(avg|leq) .*", "max": "max .*", "min": "min .*"}
    log = Log(
        rows,
        {f"L{curve}{kind}": levels for kind in summary},
        stated={f"L{curve}{kind}": number(setting(header, key)) for kind, key in summary.items()},
        warnings=[vendor.phone_warning(sheet)],
    )
    log = log if unit else warned(log, vendor.unweighted_warning(sheet))
    return [vendor.finish(log, options, _METER)]


def _undated(table: VendorTable, column: int, start: Instant | None, end: Instant | None) -> Rows:
    """Read rows that have no full stamp, by the times in the header."""
    sheet = table.sheet
    filled = [(line, row) for line, row in enumerate(sheet.rows(), 1) if line > table.first and row]
    if start is None or not filled:
        raise vendor.no_levels(sheet, say("This export has no readings with a date and time"))
    lines, levels = np.array([(line, number(cell(row, column))) for line, row in filled]).T
    times = table.columns("time.*")
    if times:
        time = _times([cell(row, times[0]) for _, row in filled], start)
        note = say(
            "{file}: the rows have no date and hour; those of its start were used.",
            file=sheet.title,
        )
    elif end is not None and end > start:
        time = start + span(np.arange(lines.size) * seconds(end - start) / lines.size)
        note = say(
            "{file}: the rows have no times, so they were spread evenly from its start to its end.",
            file=sheet.title,
        )
    else:
        raise vendor.no_levels(
            sheet, say("The readings have no times, and the header gives no end")
        )
    known = ~np.isnat(time)
    if not known.any():
        raise vendor.no_levels(sheet, say("No reading has a time that can be read"), table.first)
    lost = counted(sheet, say("rows left out for want of a readable date and time"), lines[~known])
    rows = replace(make_rows(sheet, time, lines), numbers={column: levels}, warnings=(note, *lost))
    return rows.take(known)


def _times(texts: list[str], start: Instant) -> Instants:
    """Return times from seconds since the start, or from the `mm:ss.0` that Excel leaves."""
    clocks = [re.fullmatch(r"(\d\d?):(\d\d[.,]\d+)", text) for text in texts]
    if not any(clocks):
        elapsed = np.array([number(text) for text in texts])
    else:
        past = np.array(
            [60 * int(each[1]) + number(each[2]) if each else math.nan for each in clocks]
        )
        known = ~np.isnan(past)
        # A tenth of a second is lost in rounding, so the first row may seem to precede the start.
        opens = seconds(start - start.astype("datetime64[h]")) - 1
        turns = np.r_[past[known][0] < opens, np.diff(past[known]) < -_HOUR / 2]
        past[known] += _HOUR * np.cumsum(turns)
        elapsed = past - opens - 1
    known = np.abs(elapsed) < 1e8
    return np.where(known, start + span(np.where(known, elapsed, 0)), np.datetime64("NaT"))


FORMAT = Format("decibel-x", "Decibel X (phone app)", detect, read, identify=lambda _: _METER)
