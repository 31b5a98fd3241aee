"""Svantek: the logger and summary tables of SvanPC++, and the CSV file that a monitor writes."""

import math
import re
from collections.abc import Mapping
from dataclasses import replace

from railnoise.core.history import History
from railnoise.core.options import ReadOptions
from railnoise.io.meters import vendor
from railnoise.io.meters.base import Format
from railnoise.io.meters.build import Log
from railnoise.io.meters.preamble import (
    instant,
    opening,
)
from railnoise.io.meters.records import Record, record_log
from railnoise.io.meters.timing import Stamping
from railnoise.io.meters.vendor import VendorTable, bare_level, warned
from railnoise.io.table import (
    Sheet,
    Source,
    cell,
    duration,
    fold,
    is_stamp,
    number,
)
from railnoise.io.table.sheet import Row

# A quantity is tagged as time history or summary result, or with its channel and profile.
_TAG = re.compile(r"\((th|sr|ch\d, ?p\d)\)")
_UNIT = re.compile(r"\[db\]")
_UNTAGGED = re.compile(r"logger results,? logger step|\bp[1-3] \(([acz]|lin), ?\w+\)")
_PROFILE = re.compile(r"\(([acz]|lin), ?([fsi])?\w*\)")
_NO_VALUE = (532.48, 53248.0)  # the word D000, with and without its scale


def detect(source: Source) -> bool:
    """Tell a table by its tagged quantities, and a monitor's file by its header."""
    sheet = source.sheets[0]
    return _is_records(sheet) or _is_dump(sheet) or any(map(_table, source.sheets[:8]))


def identify(source: Source) -> tuple[str, str]:
    """Return the model and the serial number, where the file gives them."""
    text = opening(source.sheets[0], 20)
    model = re.search(r"(?:\b(svan|sv)|// unit,?|meter:) ?(\d{3}[\w-]*)", text)
    serial = re.search(r"\b(?:sn|s/n|serial(?: no\.?| number)?)[:,# ]+(\d+)", text)
    name = " ".join(filter(None, model.groups())).upper() if model else ""
    return f"Svantek {name}".strip(), serial[1] if serial else ""


def read(source: Source, options: ReadOptions) -> list[History]:
    """Read every sheet that holds a table."""
    if _is_dump(source.sheets[0]):
        cause = "This is the ASCII view of a Svantek file, whose records have no names or times"
        raise source.sheets[0].error(cause, "In SvanPC++, export the table of logger results")
    if _is_records(source.sheets[0]):
        logs = [_records(source.sheets[0], options)]
    else:
        logs = [_log(table, options) for table in map(_table, source.sheets) if table]
    return [vendor.finish(log, options, identify(source)) for log in logs]


def _table(sheet: Sheet) -> VendorTable | None:
    """Return the table, with one name made of each column's profile, quantity and band."""
    text = opening(sheet, 30)
    # Without tags, the title or the profiles tell the make, and the unit tells the quantities.
    tag = _UNIT if _UNTAGGED.search(text) and not _TAG.search(text) else _TAG
    if not tag.search(text):
        return None
    tagged = sheet.find(lambda row: tag.search(fold(" ".join(row)))) or 0
    data = sheet.find(lambda row: any(is_stamp(t) for t in row if not t.isdecimal()), tagged + 1)
    if data is None:
        return None
    rows = [*filter(None, sheet.head[:tagged]), []][-2:-1] + sheet.head[tagged:data][:4]
    width = max(map(len, rows))
    names = [_name([fold(cell(row, column)) for row in rows], tag) for column in range(width)]
    return VendorTable(sheet, data, names)


def _name(parts: list[str], tag: re.Pattern[str]) -> str:
    marked = (at for at, part in enumerate(parts) if tag.search(part))
    tagged = next((at for at in marked if not re.match(r"ch\d", parts[at])), None)
    if tagged is None:
        return next(filter(None, reversed(parts)), "")
    quantity = re.sub(r"\(.*?\)|\[.*?\]", " ", parts[tagged]).strip()
    below = next((part for part in parts[tagged + 1 :] if re.search(r"\d|total", part)), "")
    if profile := _PROFILE.search(" ".join(parts[:tagged])):
        quantity = _weighted(quantity, profile[1].replace("lin", "z"), profile[2] or "")
    if re.fullmatch(r"l\d\d?", below):  # a percentile of the quantity above it
        return below if quantity.startswith("la") else ""
    return "" if "hist" in quantity else f"{quantity} {below}".strip()


def _weighted(quantity: str, curve: str, speed: str) -> str:
    """Older meters name a result without its weightings, which its profile then gives."""
    match = re.fullmatch(r"l?(eq|max|min)|(rms)", quantity)
    if not match:
        return quantity
    return f"l{curve}{speed}{match[1]}" if match[1] in {"max", "min"} else f"l{curve}eq"


def _log(table: VendorTable, options: ReadOptions) -> Log:
    # Decoders of the binary file write a huge, meaningless number as ovl_time.
    table = replace(table, headers=["" if name == "ovl_time" else name for name in table.headers])
    lengths = table.columns(r"measure_time|(elapsed|measurement) time( \[.*\])?")
    log = vendor.read_table(
        table,
        options,
        length=lengths[0] if lengths else None,
        overload=table.columns(r"(overload|ovl)( flag)?"),
        missing=_NO_VALUE,
    )
    title = re.search(r"logger step ?= ?([\d.,]+ ?[a-z]+)", opening(table.sheet, 6))
    step = duration(title[1]) if title else math.nan
    # SvanPC++ stamps the end. Decoders of the binary file, which add `flags`, stamp the start.
    is_start = table.columns("start .*|flags")
    return replace(log, stamps="start" if is_start else "end", step=step if step > 0 else None)


def _is_dump(sheet: Sheet) -> bool:
    return opening(sheet, 1).startswith("// ascii view for the file")


def _is_records(sheet: Sheet) -> bool:
    return "// csv file version" in opening(sheet, 6)


def _records(sheet: Sheet, options: ReadOptions) -> Log:
    """Read a monitor's own file: a DT line for each record, then a line for each profile."""
    header = {fold(row[0].lstrip("/")): row[1:] for row in reversed(sheet.head) if row}
    names = _result_names(sheet, header)
    records: list[Record] = []
    short, strays, seen = [], [], {*names}
    for line, row in enumerate(sheet.rows(), 1):
        key = fold(cell(row, 0))
        if key == "dt":
            records.append(Record(line, " ".join(row[1:3])))
            seen = set()
        elif key in seen:  # its own DT line is lost
            strays.append(line)
        elif key in names and len(row) <= len(names[key]):
            short.append(line)
        elif key in names:
            seen.add(key)
            results = dict(zip(names[key], map(number, row[1:]), strict=False))
            records[-1].length = results.pop("time", records[-1].length)
            records[-1].is_overloaded |= results.pop("ovl", 0) > 0
            results.pop("", None)
            records[-1].levels = results | records[-1].levels
    # The meter writes the day first, whatever the country.
    log = record_log(sheet, records, strays, options.date_order or "dmy")
    created = instant(" ".join(header.get("created", [])), "dmy", sheet)
    step = duration(cell(header.get("integration time", []), 0))
    stamps: Stamping = "start" if created == log.rows.time[0] else "end"
    log = replace(log, stamps=stamps, step=step if step > 0 else None)
    return warned(log, *vendor.cut_short(sheet, short))


def _result_names(sheet: Sheet, header: Mapping[str, Row]) -> dict[str, list[str]]:
    """Return, for the lines P1, P2 and P3, the name of each value; blank for those not used."""
    names = {}
    for row in sheet.head:
        profile = fold(cell(row, 1))
        if fold(cell(row, 0)).endswith(" results") and (setup := header.get(profile)):
            curve, speed = fold(setup[0]).replace("lin", "z"), fold(cell(setup, 1))[:1]
            percentiles = [f"l{curve}{percent}" for percent in header.get("statistical levels", [])]
            results = [
                each
                for name in map(fold, row[2:])
                for each in (
                    percentiles if name in {"lnn", "ln"} else [_weighted(name, curve, speed)]
                )
            ]
            names[f"p{profile[-1]}"] = [
                name if name in {"time", "ovl"} else bare_level(name) or "" for name in results
            ]
    return names


FORMAT = Format("svantek", "Svantek SVAN and SV meters", detect, read, identify=identify)
