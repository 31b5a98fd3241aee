"""Norsonic workbooks: the Nor145's Global and Profile sheets, and the Nor140's transfer files."""

import math
import re
from dataclasses import replace

from railnoise.core.history import History
from railnoise.core.options import ReadOptions
from railnoise.core.time import span
from railnoise.io.meters import vendor
from railnoise.io.meters.base import Format
from railnoise.io.meters.build import Log
from railnoise.io.meters.meaning.flags import holding
from railnoise.io.meters.names import band_columns, read_band
from railnoise.io.meters.preamble import (
    instant,
    length_of,
    opening,
    setting,
    settings,
)
from railnoise.io.meters.records import one_row
from railnoise.io.meters.vendor import VendorTable, bare_level
from railnoise.io.table import Sheet, Source, cell, fold, is_stamp, join_headers, number

# Sheet names are cut short and numbered, so only a sheet's first row tells its kind.
_RUN = re.compile(r"\bs\d \((\d+)[-\d]*\) (global|profile|report)")


def detect_nor145(source: Source) -> bool:
    """Tell the export by the channel and the kind in a sheet's first row."""
    return any(map(_kind, source.sheets[:4]))


def identify_nor145(source: Source) -> tuple[str, str]:
    """Return the make and the serial number; the export names no model."""
    runs = (_RUN.search(opening(sheet, 3)) for sheet in source.sheets[:4])
    return "Norsonic", next((run[1] for run in runs if run), "")


def read_nor145(source: Source, options: ReadOptions) -> list[History]:
    """Read each run's profile, checked against the Global sheet before it, or else that alone."""
    runs: list[tuple[Sheet | None, list[Sheet]]] = []
    for sheet in source.sheets:
        if _kind(sheet) == "global":
            runs.append((sheet, []))
        elif _kind(sheet):
            is_same = runs and runs[-1][0] and _run_name(runs[-1][0]) == _run_name(sheet)
            runs += [] if is_same else [(None, [])]
            runs[-1][1].append(sheet)
    logs = []
    for overall, profiles in runs:
        tables = [table for table in map(_profile_table, profiles) if table.stamp]
        logs += [_profile(table, overall, options) for table in tables]
        logs += [_global(overall, options)] if overall and not tables else []
    meter = identify_nor145(source)
    return [vendor.finish(log, options, meter) for log in logs]


def _kind(sheet: Sheet) -> str:
    run = _RUN.search(opening(sheet, 3))
    return run[2] if run else ""


def _run_name(sheet: Sheet) -> str:
    row = sheet.head[sheet.find(lambda row: _RUN.search(fold(" ".join(row)))) or 0]
    return cell(row, _kind(sheet) == "global")


def _results(sheet: Sheet | None) -> dict[str, float]:
    rows = [row for row in sheet.head if len(row) > 1] if sheet else []
    return {name: number(row[1]) for row in rows if (name := bare_level(row[0]))}


def _profile_table(sheet: Sheet) -> VendorTable:
    at = sheet.find(lambda row: any("[db]" in fold(text) for text in row))
    if at is None:
        return VendorTable(sheet, len(sheet.head), [])
    # The first header is the count of rows, which could pass for a band.
    return VendorTable(
        sheet, at + 1, ["" if number(name) >= 0 else name for name in sheet.head[at]]
    )


def _profile(table: VendorTable, overall: Sheet | None, options: ReadOptions) -> Log:
    markers = table.columns("markers?")
    log = vendor.read_table(table, options, texts=markers)
    length = length_of(setting(settings(overall.head if overall else []), "duration"))
    log = replace(
        log,
        band_weighting=log.band_weighting or "Z",
        start=log.rows.time.min(),
        end=log.rows.time.min() + span(length) if 0 < length < 1e8 else None,
        stated=_results(overall),
    )
    if not markers:
        return log
    # Every row has some marker, such as Battery; most mean nothing for its level.
    texts = log.rows.texts[markers[0]]
    overload, excluded = (holding(texts, each) for each in ("overload|ovl", "exclu|pause"))
    return replace(log, overload=overload, excluded=excluded)


def _global(sheet: Sheet, options: ReadOptions) -> Log:
    found = settings(sheet.head)
    start = instant(setting(found, "start time"), options.date_order, sheet)
    bands = {}
    if table := vendor.table_of(sheet, r"band\b.*", r"lz?eq \[db\]"):
        column = table.columns(r"lz?eq \[db\]")[0]
        rows = [row for row in sheet.head[table.first :] if row]
        columns = band_columns([row[0] for row in rows])[0]
        bands = {centre: number(cell(rows[at], column)) for centre, at in columns.items()}
    length = length_of(setting(found, "duration"))
    return one_row(sheet, 2, start, length, _results(sheet), bands)


def detect_nor140(source: Source) -> bool:
    """Tell the transfer program's sheets by their headers and their stamps in brackets."""
    return any(map(_transfer_table, source.sheets[:3]))


def identify_nor140(source: Source) -> tuple[str, str]:
    """Return the model and the serial number, from the name of the meter's own file."""
    texts = [opening(sheet, 6) for sheet in source.sheets if fold(sheet.name) == "setup"]
    named = re.search(r"nor(\d{3})_(\d*)", " ".join([*texts, fold(source.name)]))
    return (f"Norsonic Nor{named[1]}", named[2]) if named else ("Norsonic", "")


def read_nor140(source: Source, options: ReadOptions) -> list[History]:
    """Read the sheets of one quantity each, or else the Summary, which has them side by side."""
    tables = [table for table in map(_transfer_table, source.sheets) if table and table.has_levels]
    timed = [table for table in tables if "period length" in opening(table.sheet, 8)]
    logs = [_transfer(table, options) for table in timed or tables]
    meter = identify_nor140(source)
    return [vendor.finish(log, options, meter) for log in logs]


def _transfer_table(sheet: Sheet) -> VendorTable | None:
    table = vendor.table_of(sheet, "period:", "time:") or vendor.table_of(sheet, "file", "date")
    if table is None:
        return None
    data = sheet.find(lambda row: any(map(is_stamp, row[:3])), table.first)
    if data is None or not (table.columns("period:") or "(" in "".join(sheet.head[data][:3])):
        return None
    # A spectrum's quantity stands once, over or beside its first band.
    above = sheet.head[table.first - 2] if table.first > 1 else []
    rows = [above if not cell(above, 0) else [], *sheet.head[table.first - 1 : data]]
    names, label = [], ""
    for name in join_headers(rows):
        if band := re.fullmatch(r"(?i)(.*?) ?([\d.,]+ ?k?hz)", name[:80]):
            label = band[1] or label
            name = f"{label} {band[2]}" if label and read_band(band[2]) else ""
        names.append(re.sub(r"%_\d$", "%", name))
    return VendorTable(sheet, data, names)


def _transfer(table: VendorTable, options: ReadOptions) -> Log:
    found = settings(row[:2] for row in table.sheet.head[: table.first])
    step, total = (
        length_of(setting(found, key)) for key in ("period length", ".*effective duration")
    )
    lengths = [at for at in table.columns("duration:?") if length_of(cell(table.sample, at)) > 0]
    log = vendor.read_table(
        table, options, length=lengths[0] if lengths else None, until=r"(nc|nr|rc)\b"
    )
    step = total if len(log.rows) == 1 and total > 0 else step
    return replace(
        log,
        step=None if math.isnan(step) else step,
        band_weighting=log.band_weighting or "Z",
        end=log.rows.time.min() + span(total) if 0 < total < 1e8 else None,
    )


FORMATS = (
    Format("nor145", "Norsonic Nor145", detect_nor145, read_nor145, identify=identify_nor145),
    Format(
        "nor140",
        "Norsonic Nor140",
        detect_nor140,
        read_nor140,
        identify=identify_nor140,
        verified=False,
    ),
)
