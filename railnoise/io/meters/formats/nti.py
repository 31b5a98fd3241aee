"""NTi Audio XL2 and XL3: broadband and spectrum logs, and reports."""

import math
import re
from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import replace

import numpy as np

from railnoise.core.bands import exact, weighting
from railnoise.core.decibel import energy_sum
from railnoise.core.errors import InputError
from railnoise.core.history import History
from railnoise.core.options import ReadOptions
from railnoise.core.text import say
from railnoise.core.time import seconds
from railnoise.io.meters import vendor
from railnoise.io.meters.base import Format
from railnoise.io.meters.build import Log
from railnoise.io.meters.names import band_columns
from railnoise.io.meters.preamble import (
    instant,
    length_of,
    opening,
    plain_instant,
    rows_from,
    setting,
    settings,
)
from railnoise.io.meters.records import one_row
from railnoise.io.meters.vendor import VendorTable, bare_level, warned
from railnoise.io.table import Sheet, Source, cell, fold, number, parse_stamps
from railnoise.io.table.clock import offset_at
from railnoise.io.table.sheet import HEAD_ROWS, Row

_TITLE = re.compile(r"^(xl[23]) .*(logging|reporting):|^device info: (xl[23])", re.MULTILINE)
_SECTION = re.compile(r"# ?(?:broadband|rta|spectrum)\b.*?results ?(?!.*over)(\S*)")
_OFFSET = re.compile(r"(.*?) ?\+ ?(k[12])")
_BAND = r"band ?\[hz\]"


def detect(source: Source) -> bool:
    """Tell an NTi file by its title or, if that was cut off, by its table."""
    sheet = source.sheets[0]
    table = vendor.table_of(sheet, "timer", "date", r"l\w+_dt")
    return bool(table or _TITLE.search(opening(sheet, 12)))


def identify(source: Source) -> tuple[str, str]:
    """Return the model and its serial number."""
    sheet = source.sheets[0]
    title = _TITLE.search(opening(sheet, 12))
    serial = re.search(r"(?i)sno\.? *([\w-]+)", setting(_header(sheet), "device info"))
    model = (title[1] or title[3]).upper() if title else ""
    return f"NTi Audio {model}".strip(), serial[1] if serial else ""


def read(source: Source, options: ReadOptions) -> list[History]:
    """Read every section of results."""
    sheet = source.sheets[0]
    header = _header(sheet)
    sections = [(at, _SECTION.match(fold(" ".join(row[:3])))) for at, row in enumerate(sheet.head)]
    starts = {at: match[1] for at, match in sections if match} or {0: ""}
    logs = [_section(sheet, at, metric, header, options) for at, metric in starts.items()]
    logs = [replace(log, zone=_zone(header), calibration=_calibration(sheet)) for log in logs]
    return [vendor.finish(log, options, identify(source)) for log in logs]


def _header(sheet: Sheet) -> dict[str, str]:
    return settings(row for row in sheet.head[:80] if len(row) < 8)


def _calibration(sheet: Sheet) -> str:
    lines = [", ".join(filter(None, row)) for row in sheet.head[:20] if len(row) < 8]
    found = re.findall(r"(?i)\w+ calibrated[^)\n]*|[\d.,]+ mV/Pa", "\n".join(lines))
    return ", ".join(" ".join(each.split()) for each in found)


def _zone(header: Mapping[str, str]) -> str:
    """Return the zone's name, which lets stamps follow a clock change, or else its offset."""
    text = setting(header, "time zone")
    match = re.search(r"utc ?(?:([-+])(\d\d?):?([0-5]\d))?", fold(text))
    if not match or int(match[2] or 0) > 14:
        return ""
    offset = f"{match[1]}{match[2]:0>2}:{match[3]}" if match[1] else "UTC"
    name, start = re.search(r"[A-Z]\w+/[\w/-]+", text), plain_instant(setting(header, "start"))
    if name is None or start is None:
        return offset
    east = offset_at(start, offset)
    with suppress(InputError):
        # A clock that was not reset after a change no longer keeps its zone's time.
        if offset_at(start - east, name[0]) == east:
            return name[0]
    return offset


def _section(
    sheet: Sheet, title: int, metric: str, header: Mapping[str, str], options: ReadOptions
) -> Log:
    at = sheet.find(lambda row: any(re.fullmatch(f"date|{_BAND}", fold(t)) for t in row), title)
    if at is None:
        raise vendor.no_levels(sheet, say("This NTi file has no table of broadband or band levels"))
    names = sheet.head[at]
    if "date" not in map(fold, names):
        return _transposed(sheet, at, header, options)
    above = next((row for row in reversed(sheet.head[title + 1 : at]) if row), [])
    names = [_band_name(name, cell(above, column) or metric) for column, name in enumerate(names)]
    table = VendorTable(sheet, at + 1, names)
    return (_report if len(table.columns("date")) > 1 else _log)(table, header, options)


def _band_name(name: str, metric: str) -> str:
    """Put the quantity before a band's frequency. Early logs name it in the section's title."""
    if math.isnan(number(name)):
        return name
    return f"{metric.replace('*', '') or 'Leq_dt'} {name} Hz"


def _transposed(sheet: Sheet, at: int, header: Mapping[str, str], options: ReadOptions) -> Log:
    """Read a spectrum report that has one quantity on each row."""
    found = sheet.find(lambda row: re.match(r"l[acz]?eq ", fold(" ".join(row[:3]))), at)
    if found is None:
        raise vendor.no_levels(
            sheet, say("This spectrum report has no row of equivalent levels"), at
        )
    row = sheet.head[found]
    metric = next(filter(None, row))
    bands, curve = band_columns([_band_name(name, metric) for name in sheet.head[at]])
    start, end = (
        instant(setting(header, key), options.date_order, sheet) for key in ("start", "end")
    )
    length = math.nan if start is None or end is None else seconds(end - start)
    levels = {centre: number(cell(row, column)) for centre, column in bands.items()}
    log = one_row(sheet, found + 1, start, length, {}, levels)
    return replace(log, band_weighting=curve, notes=_last_cycle(header))


def _report(table: VendorTable, header: Mapping[str, str], options: ReadOptions) -> Log:
    """Read a report: a row for each measurement or cycle, with its start and stop."""
    stop = table.columns("date")[1]
    names, offsets = _without_offsets(table.headers, header)
    log = vendor.read_table(
        replace(table, headers=names),
        options,
        overload=table.columns("overload"),
        texts=[stop, stop + 1],
        until="#",
    )
    rows = log.rows
    order = options.date_order or rows.date_order
    ends = parse_stamps(rows.texts[stop], order, times=rows.texts[stop + 1], sheet=rows.sheet).time
    log = replace(_less_offsets(log, offsets), durations=seconds(ends - rows.time))
    return replace(log, notes=_last_cycle(header) if len(rows) == 1 else ())


def _last_cycle(header: Mapping[str, str]) -> list[str]:
    if "repeat" not in fold(setting(header, "timer mode")):
        return []
    return [say("In repeat mode a report covers the last cycle only; the Rpt_Report has them all.")]


def _log(table: VendorTable, header: Mapping[str, str], options: ReadOptions) -> Log:
    """Read a log. Only the columns marked `_dt`, and live readings, are those of their own row."""
    torn = []
    # A long log is split into files at a size, in the middle of a row, and even of its date.
    if table.stamp and table.stamp[0] < table.columns("date")[0]:
        torn = [table.sheet.head.index(table.sample) + 1]
        table = replace(table, first=torn[0])
    names, offsets = _without_offsets(table.headers, header)
    own = ["" if _is_running(name) else _without_dt(name) for name in names]
    if not VendorTable(table.sheet, table.first, own).has_levels:
        cause = "This log has only levels that run from the start, and none of each interval"
        raise table.sheet.error(cause, "Have the meter log LAeq_dt", table.first - 1)
    start = plain_instant(setting(header, "start"))
    log = vendor.read_table(
        replace(table, headers=own),
        options,
        overload=table.columns("overload"),
        excluded=table.columns("pause"),
        until="#",
        near=start,
    )
    log = warned(log, *vendor.cut_short(table.sheet, torn))
    last, summary = _ending(table.sheet, int(log.rows.lines[-1]) - 1)
    if (
        len(log.rows) > 1
        and _figures(last) < _figures(table.sample) - 1
        and len(last) < len(table.sample)
    ):
        cut = vendor.cut_short(table.sheet, log.rows.lines[-1:])
        log = warned(vendor.keep(log, slice(-1)), *cut)
    stated = _stated(replace(table, headers=[_without_dt(name) for name in names]), summary)
    step = length_of(setting(header, "log.interval"))
    log = replace(log, stamps="end", step=step if step > 0 else None, start=start, stated=stated)
    return _less_offsets(log, offsets)


def _without_dt(name: str) -> str:
    return re.sub(r"(?i)_dt", "", name)


def _stated(table: VendorTable, summary: Row) -> dict[str, float]:
    """Return the levels in a log's summary row; for a spectrum, its A-weighted sum."""
    bands, curve = table.bands
    if bands and curve:
        centres = exact([*bands])
        levels = [number(cell(summary, column)) for column in bands.values()]
        total = energy_sum(levels + weighting(centres, "A") - weighting(centres, curve))
        return {"LAeq": round(float(total), 1)}
    names = [bare_level(header) for header in table.headers]
    return {
        name: level
        for name, level in zip(names, map(number, summary), strict=False)
        # A last live reading sums nothing up.
        if name and level > 0 and not re.fullmatch(r"L[ACZ][FSI]?", name)
    }


def _is_running(name: str) -> bool:
    is_level = bare_level(name) or re.search(r"(?i)eq .* hz", name)
    return bool(is_level) and not re.search(r"(?i)_dt|^l[acz][fs]$", name)


def _figures(row: Row) -> int:
    return sum(map(bool, row))


def _ending(sheet: Sheet, index: int) -> tuple[Row, Row]:
    """Return the last row of data, and the summary that may follow it in the same columns."""
    rows = rows_from(sheet, index)
    titles = [at for at, row in enumerate(rows[:-1]) if "whole" in fold(" ".join(row[:3]))]
    is_seen = index + 40 < HEAD_ROWS  # the sections in a sheet's head are all read
    if not is_seen and any(_TITLE.match(fold(" ".join(row))) for row in rows):
        raise sheet.error("Another log follows this row", "Give the meter's own files", index)
    return rows[0], rows[titles[0] + 1] if titles else []


def _without_offsets(
    names: Sequence[str], header: Mapping[str, str]
) -> tuple[list[str], dict[str, float]]:
    """Return the headers without `+k1` and `+k2`, and the offset in each level that had one."""
    plain, offsets, folded = [], {}, set(map(fold, names))
    for name in names:
        match = _OFFSET.fullmatch(fold(name))
        offset = number(setting(header, match[2])) if match else math.nan
        if not match or match[1] in folded or math.isnan(offset):
            plain.append(name)
            continue
        plain.append(match[1])
        if offset and (level := bare_level(match[1].replace("_dt", ""))):
            offsets[level] = offset
    return plain, offsets


def _less_offsets(log: Log, offsets: Mapping[str, float]) -> Log:
    """The k values move levels to a point in an audience; a survey needs the microphone's."""
    if not offsets:
        return log
    warning = say(
        "{file}: the meter added its offsets k1 and k2 to the logged levels ({offsets}). They were "
        "taken off again, so these levels differ from those in the file.",
        file=log.rows.sheet.title,
        offsets=", ".join(f"{name} {offset:+g} dB" for name, offset in offsets.items()),
    )
    return replace(
        log,
        levels={name: np.subtract(each, offsets.get(name, 0)) for name, each in log.levels.items()},
        stated={name: level - offsets.get(name, 0) for name, level in log.stated.items()},
        warnings=[*log.warnings, warning],
    )


FORMAT = Format("nti", "NTi Audio XL2 and XL3", detect, read, identify=identify)
