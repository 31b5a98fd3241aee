"""Brüel & Kjær 2250 and 2270: the text files or the workbook of the Measurement Partner Suite."""

import re

from railnoise.core.history import History
from railnoise.core.options import ReadOptions
from railnoise.io.meters import vendor
from railnoise.io.meters.base import Format
from railnoise.io.meters.build import Log
from railnoise.io.meters.preamble import opening
from railnoise.io.meters.vendor import VendorTable
from railnoise.io.table import Sheet, Source, fold

_METER = ("Brüel & Kjær", "")  # the export names no model
_PROJECT = r"project name|nom d[ue] projet|momentary overload"
_START = r"start time|(heure|temps) de (debut|depart)"


def detect(source: Source) -> bool:
    """Tell the export by its first columns, or by the names of its sheets."""
    return bool(_tables(source))


def is_stub(source: Source) -> bool:
    """Tell the file that only lists the others."""
    return opening(source.sheets[0], 1).startswith("exported data can be found in")


def read(source: Source, options: ReadOptions) -> list[History]:
    """Read the broadband and spectrum tables, which are joined on their start times afterwards."""
    tables = _tables(source)
    totals = [table for table in tables if fold(table.sheet.name).startswith("total")]
    logs = [_log(table, options) for table in tables if table not in totals and table.stamp]
    # One total is the summary of its log. Several would fill the pauses between their logs.
    overall = [_log(table, options) for table in totals if table.stamp]
    logs += [log for log in overall if not logs or len(log.rows) == 1]
    return [vendor.finish(log, options, _METER) for log in logs]


def _tables(source: Source) -> list[VendorTable]:
    tables = map(_table, source.sheets[:24])
    return [table for table in tables if table and table.has_levels]


def _table(sheet: Sheet) -> VendorTable | None:
    if re.fullmatch(r"(logged|total)(bb|spectra)", fold(sheet.name)):
        return vendor.table_of(sheet, _START)
    return vendor.table_of(sheet, _PROJECT, _START)


def _log(table: VendorTable, options: ReadOptions) -> Log:
    return vendor.read_table(
        table,
        options,
        length=next(iter(table.columns("elapsed time|temps ecoule|duree")), None),
    )


FORMAT = Format(
    "bruel-kjaer", "Brüel & Kjær 2250 and 2270", detect, read, is_stub, lambda _: _METER
)
