"""Cirrus Research NoiseTools: time histories of broadband or band levels, and overall results."""

import re
from dataclasses import replace

import numpy as np

from railnoise.core.history import History
from railnoise.core.options import ReadOptions
from railnoise.core.time import seconds, span
from railnoise.io.meters import timing, vendor
from railnoise.io.meters.base import Format
from railnoise.io.meters.build import Log
from railnoise.io.meters.names import read_band
from railnoise.io.meters.preamble import (
    instant,
    length_of,
    opening,
    setting,
    settings,
)
from railnoise.io.meters.records import one_row
from railnoise.io.meters.vendor import VendorTable, bare_level
from railnoise.io.table import Sheet, Source, fold, number

_METER = ("Cirrus Research", "")  # the export names no model
_BAND = r"[\d.,]+k?hz3?"
_SIXTEENTH = 0.0625  # s


def detect(source: Source) -> bool:
    """Tell a history by its own names for levels, and overall results by their two columns."""
    return bool(_history(source.sheets[0]) or _overall(source.sheets[0]))


def is_spectrum(source: Source) -> bool:
    """Tell an overall spectrum, which has no time."""
    return bool(re.match(r"band value( [ac])*\n[\d.]+k?hz", opening(source.sheets[0], 2)))


def read(source: Source, options: ReadOptions) -> list[History]:
    """Read a history, or overall results as one row. NoiseTools' bands are unweighted."""
    sheet = source.sheets[0]
    if table := _history(sheet):
        log = _evened(vendor.read_table(table, options, overload=table.columns("overload")))
    else:
        log = _results(sheet, options)
    return [vendor.finish(replace(log, band_weighting="Z"), options, _METER)]


def _history(sheet: Sheet) -> VendorTable | None:
    table = vendor.table_of(sheet, f"laeqi|{_BAND}|l[acz]peak", "date", "time")
    if table is None:
        return None
    # Other tables have such names too, but not NoiseTools' capitals, nor its quotes on bare bands.
    is_own = table.columns("laeqi") or {"LAFMax", "LCPeak"} <= set(table.headers)
    is_bands = len(table.columns(_BAND)) == len(table.headers) - 2 and '"Date"' in sheet.text
    if not (is_own or is_bands):
        return None
    return replace(table, headers=[re.sub(r"(?i)hz3$", "Hz", name) for name in table.headers])


def _evened(log: Log) -> Log:
    """Stamps are cut to 10 ms, so rows of 62.5 ms would count as 60 or 70."""
    time = log.rows.time
    pace = timing.find_pace(np.sort(time))
    if pace is None or not 0.0599 < pace.step < 0.0701:
        return log
    exact = time.min() + span(np.round(seconds(time - time.min()) / _SIXTEENTH) * _SIXTEENTH)
    if np.abs(seconds(exact - time)).max() > 0.011:
        return log
    return replace(log, rows=replace(log.rows, time=exact), step=_SIXTEENTH)


def _overall(sheet: Sheet) -> VendorTable | None:
    table = vendor.table_of(sheet, "type", "value")
    has_level = table and any(bare_level(row[0]) for row in sheet.head if row)
    return table if has_level and "duration" in settings(sheet.head) else None


def _results(sheet: Sheet, options: ReadOptions) -> Log:
    found = settings(row[:2] for row in sheet.head)
    rows = [row for row in sheet.head if len(row) > 1]
    levels = {name: number(row[1]) for row in rows if (name := bare_level(row[0]))}
    bands: dict[float, float] = {}
    for label, value, *_ in rows:
        if re.fullmatch(_BAND, fold(label)) and (band := read_band(label.removesuffix("3"))):
            # The thirds follow the octaves, under the same labels.
            bands = bands if not bands or band[0] > max(bands) else {}
            bands[band[0]] = number(value)
    start = instant(setting(found, "time"), options.date_order, sheet)
    return one_row(sheet, 2, start, length_of(setting(found, "duration")), levels, bands)


FORMAT = Format("cirrus", "Cirrus Research NoiseTools", detect, read, is_spectrum, lambda _: _METER)
