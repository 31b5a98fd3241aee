"""Environment Canada's hourly CSV: current or legacy, standard time or UTC, English or French."""

import math
import re
from collections.abc import Sequence

from railnoise.core.options import DateOrder
from railnoise.core.text import say
from railnoise.io.table import Sheet, cell, number
from railnoise.io.table.clock import STANDARD
from railnoise.io.weather.base import WeatherFormat, WeatherLayout
from railnoise.io.weather.columns import (
    find_key,
    find_keys,
    find_quantities,
    labelled,
    stated_clock,
)

_STAMP = "date(time|heure)"
_NAME = "stationname|nomdelastation"
_IDENTIFIER = "climateid(entifier)?|id(entification)?climat(ologique)?"
# The headers that no other service writes.
_OWN = r"winddir10sdeg|dirduvent10sdeg|windspdkmh|vitduventkmh|climateid|idclimatologique"
_FLAGS = "temp(flag|indicateur)|relhumflag"


def _layout(sheet: Sheet) -> WeatherLayout | None:
    at = sheet.find(_is_header)
    if at is None:
        return None
    headers, rows = sheet.head[at], sheet.head[at + 1 :]
    stamp = find_key(headers, f"{_STAMP}utc", f"{_STAMP}(lst|hnl)?")
    if stamp is None:
        return None
    longitude = number(labelled(sheet, at, "longitude"))
    if (column := find_key(headers, "longitudex?")) is not None and rows:
        longitude = number(cell(rows[0], column))
    return WeatherLayout(
        sheet,
        at + 1,
        [stamp],
        find_quantities(headers),
        "station",
        name=labelled(sheet, at, _NAME),
        identifier=labelled(sheet, at, _IDENTIFIER),
        name_column=find_key(headers, _NAME),
        id_columns=find_keys(headers, _IDENTIFIER),
        clock=stated_clock(headers[stamp]) or STANDARD,
        local_stamp=find_key(headers, f"{_STAMP}(lst|hnl)"),
        longitude=None if math.isnan(longitude) else longitude,
        date_order=day_order(rows, stamp, find_key(headers, "day|jour")),
        interval=3600.0,
        is_documented=True,
        width=len(headers),
        trace_flags=find_key(headers, "precipamountflag|hauteurdeprecipindicateur"),
    )


def _is_header(row: Sequence[str]) -> bool:
    has_stamp = len(row) > 1 and find_key(row, f"{_STAMP}(lst|hnl|utc)?") is not None
    return has_stamp and find_key(row, _OWN, _FLAGS) is not None


def day_order(rows: Sequence[Sequence[str]], stamp: int, day: int | None) -> DateOrder | None:
    """Tell from the column of days which way round a spreadsheet has rewritten the dates."""
    for row in rows:
        figures = re.match(r"(\d\d?)[-/.](\d\d?)[-/.]", cell(row, stamp))
        if figures and int(figures[1]) != int(figures[2]):
            orders: dict[float, DateOrder] = {int(figures[1]): "dmy", int(figures[2]): "mdy"}
            return orders.get(number(cell(row, day)))
    return None


FORMAT = WeatherFormat("eccc", say("Environment Canada hourly"), _layout)
