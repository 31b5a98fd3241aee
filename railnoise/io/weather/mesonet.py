"""Airport observations from the Iowa Environmental Mesonet (its ASOS and METAR download)."""

import re
from collections.abc import Sequence

import numpy as np

from railnoise.core.decibel import Floats
from railnoise.core.time import Instants
from railnoise.io.table import Sheet, cell, units
from railnoise.io.weather.base import WeatherColumn, WeatherFormat, WeatherLayout
from railnoise.io.weather.columns import find_key, stated_clock
from railnoise.io.weather.metar import REPORT
from railnoise.io.weather.phenomena import Phenomena, in_metar, in_report

# Of two columns for one quantity the first is used.
_COLUMNS = {
    "sknt": ("wind_speed", units.SPEED["kt"]),
    "sped": ("wind_speed", units.SPEED["mph"]),
    "drct": ("wind_direction", units.ANGLE["deg"]),
    "tmpc": ("temperature", units.TEMPERATURE["c"]),
    "tmpf": ("temperature", units.TEMPERATURE["f"]),
    "dwpc": ("dew_point", units.TEMPERATURE["c"]),
    "dwpf": ("dew_point", units.TEMPERATURE["f"]),
    "relh": ("humidity", units.SHARE["percent"]),
    "p01i": ("precipitation", units.DEPTH["in"]),
    "p01m": ("precipitation", units.DEPTH["mm"]),
    "vsby": ("visibility", units.DISTANCE["mi"]),
    "wxcodes": ("phenomena", None),
    "presentwx": ("phenomena", None),
}
_STAMP = "valid[a-z0-9]*"


def _layout(sheet: Sheet) -> WeatherLayout | None:
    at = sheet.find(lambda row: None not in (find_key(row, _STAMP), find_key(row, *_COLUMNS)))
    if at is None:
        return None
    headers = sheet.head[at]
    stamp, report = find_key(headers, _STAMP) or 0, find_key(headers, "metar")
    columns: dict[str, WeatherColumn] = {}
    for name, (quantity, unit) in _COLUMNS.items():
        if (index := find_key(headers, name)) is not None:
            columns.setdefault(quantity, WeatherColumn(index, name, unit))
    if report is not None and not {"wind_speed", "phenomena"} <= columns.keys():
        return None  # the coded reports hold more than the chosen columns
    preamble = (" ".join(row) for row in sheet.head[:at])
    zones = [text.partition(">")[2] for text in preamble if "timezone" in units.key(text)]
    clock = stated_clock(" ".join([headers[stamp], *zones]))
    shown = _is_utc(sheet.head[at + 1 :], stamp, report)
    if shown is not None and not clock:
        clock = "UTC" if shown else ""
    return WeatherLayout(
        sheet,
        at + 1,
        [stamp],
        columns,
        "station",
        name_column=find_key(headers, "station"),
        clock=clock,
        usual_clock="UTC" if shown is None else "",
        interval=3600.0,  # special reports come in between, and shorten their neighbours' time
        width=len(headers),
        decode=in_metar if report is None else _with_report,
        decode_with=() if report is None else (report,),
        amounts=since_last_report,
        is_documented=True,
    )


def _with_report(codes: str, report: str) -> Phenomena:
    """Only the report itself tells of recent weather, and of a sensor that is out."""
    listed, coded = in_metar(codes), REPORT.search(report.upper())
    seen = in_report(coded[5]) if coded else listed
    return seen if listed.is_silent or seen.words else listed


def _is_utc(rows: Sequence[Sequence[str]], stamp: int, report: int | None) -> bool | None:
    """Tell from a coded report, which is always in UTC, whether the stamps are."""
    for row in rows:
        coded = REPORT.search(cell(row, report).upper())
        written = re.search(r"[ T](\d\d?):\d\d(:00)?$", cell(row, stamp))
        if coded and written:
            return int(coded[3]) == int(written[1])
    return None


def since_last_report(time: Instants, totals: Floats) -> Floats:
    """Turn totals since the last routine report into amounts since the row before."""
    known = np.flatnonzero(~np.isnan(totals))
    # Outside the United States the column is filled with zeros, even in rain.
    if not totals[known].any():
        return np.full(totals.size, np.nan)
    minutes = time[known].astype("datetime64[m]").astype(np.int64)
    routine = 59 - np.bincount(minutes % 60, minlength=60)[::-1].argmax()
    hours = (minutes - routine - 1) // 60
    before = np.r_[0.0, np.where(np.diff(hours) == 0, totals[known][:-1], 0.0)]
    amounts = totals.copy()
    amounts[known] -= np.where(before <= totals[known], before, 0.0)
    return amounts


FORMAT = WeatherFormat("mesonet", "Iowa Environmental Mesonet (ASOS, METAR)", _layout)
