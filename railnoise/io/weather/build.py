"""From a layout to stations: the steps that every weather format shares."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import groupby

import numpy as np

from railnoise.core.decibel import Floats
from railnoise.core.options import DateOrder
from railnoise.core.text import say
from railnoise.core.time import Instants, is_known, seconds
from railnoise.core.weather import UNITS, Station, Texts
from railnoise.io.table import Rows, counted, read_rows
from railnoise.io.table.clock import STANDARD
from railnoise.io.table.units import key
from railnoise.io.weather.base import WeatherLayout
from railnoise.io.weather.cells import read_column
from railnoise.io.weather.clocks import place
from railnoise.io.weather.phenomena import in_words, tells_of_wet_ground
from railnoise.io.weather.precipitation import amounts

_HOUR = 3600.0
_LONGEST_INTERVAL = 3 * _HOUR  # of synoptic reports; anything sparser is a spot check


def stations(
    layout: WeatherLayout,
    title: str,
    zone: str,
    clock: str,
    date_order: DateOrder | None,
    units: Sequence[str],
) -> list[Station]:
    """Read a table, which may hold several stations."""
    if not is_known(zone) and layout.local_stamp is not None:
        layout = replace(layout, stamp=[layout.local_stamp], clock=STANDARD)
    extra = [each for each in (layout.name_column, layout.trace_flags) if each is not None]
    rows = read_rows(
        layout.sheet,
        layout.first,
        stamp=layout.stamp,
        texts=[*(column.index for column in layout.columns.values()), *extra],
        date_order=layout.date_order or date_order,
        until=layout.until,
        width=layout.width,
    )
    names = [""] * len(rows) if layout.name_column is None else rows.texts[layout.name_column]
    spelt = {key(name): name for name in reversed(dict.fromkeys(names))}
    keys = np.array([key(name) for name in names])
    found = []
    for each in dict.fromkeys(keys.tolist()):
        station = _station(rows.take(keys == each), layout, zone, clock, units)
        found.append(replace(station, name=spelt[each] or layout.name, format=title))
    return found


def _station(
    rows: Rows, layout: WeatherLayout, zone: str, clock: str, units: Sequence[str]
) -> Station:
    sheet = layout.sheet
    if (rows.time == rows.time.astype("M8[D]")).all() and len(rows) > 1:
        raise sheet.error(
            "This has one row a day, which cannot tell which hours were unfit",
            "Download or export the hourly data",
        )
    instants, notes, warnings = place(rows, layout, zone, clock)
    time, firsts = np.unique(instants, return_index=True)
    repeated = np.delete(rows.lines, firsts)
    warnings += counted(sheet, say("rows left out because they repeat a time"), repeated)
    rows = rows.take(firsts)
    interval = layout.interval or usual_interval(time)

    values: dict[str, Floats] = {}
    for quantity, column in layout.columns.items():
        if quantity != "phenomena":
            own, odd = read_column(sheet, quantity, column, rows.texts[column.index], units)
            what = say("values of {column} taken as missing", column=column.header)
            warnings += counted(sheet, what, rows.lines[odd])
            values |= {} if np.isnan(own).all() else {quantity: own}
    values["precipitation"], said = amounts(values, layout, rows, time, interval)
    warnings += said
    if "humidity" not in values and {"temperature", "dew_point"} <= values.keys():
        values["humidity"] = relative_humidity(values["temperature"], values["dew_point"])
        notes.append(say("{file}: humidity was computed from the dew point.", file=sheet.title))
    if "wind_direction" in values and "wind_speed" in values:
        values["wind_direction"][values["wind_speed"] == 0] = np.nan  # a calm has no direction
    values = {name: values[name] for name in UNITS if not np.isnan(values.get(name, np.nan)).all()}
    phenomena = _phenomena(values, layout, rows)
    if phenomena is not None:
        wet = np.array([tells_of_wet_ground(text) for text in phenomena]) & (values["falling"] == 0)
        what = say("rows that tell of wet ground, which must be excluded by hand")
        warnings += counted(sheet, what, rows.lines[wet])
    if not values:
        warnings.append(say("{file} holds no observations.", file=sheet.title))
    return Station(
        name="",
        format="",
        file=sheet.title,
        place=layout.place,
        interval=interval,
        time=time,
        values=values,
        phenomena=phenomena,
        notes=(*layout.notes, *rows.notes, *notes),
        warnings=(*rows.warnings, *warnings),
    )


def usual_interval(time: Instants) -> float:
    """Return the usual seconds between observations: the longest, if the logger's was changed."""
    steps = seconds(np.diff(time))
    median = float(np.quantile(steps, 0.5, method="lower")) if steps.size else _HOUR
    if median > _LONGEST_INTERVAL:
        return _HOUR
    runs = ((step, len(list(run))) for step, run in groupby(steps.tolist()))
    return max([median, *(step for step, count in runs if count >= 4 and step <= _HOUR)])


def relative_humidity(temperature: Floats, dew_point: Floats) -> Floats:
    """Return the humidity over water in %, by Magnus's formula (Alduchov and Eskridge, 1996)."""
    wet, dry = (17.625 * each / (243.04 + each) for each in (dew_point, temperature))
    return np.asarray(100 * np.exp(wet - dry)).clip(max=100).round(1)


def _phenomena(values: dict[str, Floats], layout: WeatherLayout, rows: Rows) -> Texts | None:
    """Add what was seen to the values, and return the reports' own words."""
    if "phenomena" not in layout.columns:
        return None
    texts = rows.texts[layout.columns["phenomena"].index].tolist()
    reports = {text: layout.decode(text) for text in set(texts)}
    # An automatic station writes NA in every hour, rain or not: there it means "not observed".
    if layout.decode is in_words and not any(each.words for each in reports.values()):
        return None
    if all(np.isnan(each.falling) for each in reports.values()):
        return None
    values["falling"] = np.array([reports[text].falling for text in texts])
    values["fog"] = np.array([reports[text].fog for text in texts])
    return np.array([reports[text].words for text in texts], dtype=object)
