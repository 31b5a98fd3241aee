"""From a layout to stations: the steps that every weather format shares."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import groupby

import numpy as np
from numpy.typing import NDArray

from railnoise.core.decibel import Floats
from railnoise.core.errors import InputError
from railnoise.core.text import say
from railnoise.core.time import Instants, is_known, seconds, span
from railnoise.core.weather import UNITS, Station, Texts
from railnoise.io.table import Rows, counted, read_rows
from railnoise.io.table.clock import STANDARD
from railnoise.io.weather.base import WeatherLayout, WeatherOptions
from railnoise.io.weather.cells import AMOUNTS, read_column
from railnoise.io.weather.clocks import place
from railnoise.io.weather.identity import by_station
from railnoise.io.weather.phenomena import in_words, tells_of_wet_ground
from railnoise.io.weather.precipitation import GAUGES, amounts

_HOUR = 3600.0
_LONGEST_INTERVAL = 3 * _HOUR  # of synoptic reports; anything sparser is a spot check
_SKY_REPORTS = 3 * _HOUR  # an observer names the sky this often, and writes NA in between


def stations(layout: WeatherLayout, title: str, options: WeatherOptions) -> list[Station]:
    """Read a table, which may hold several stations."""
    if not is_known(options.zone) and layout.local_stamp is not None:
        layout = replace(layout, stamp=[layout.local_stamp], clock=STANDARD)
    extra = (layout.name_column, layout.trace_flags, *layout.id_columns, *layout.decode_with)
    quantities = [column.index for column in layout.columns.values()]
    rows = read_rows(
        layout.sheet,
        layout.first,
        stamp=layout.stamp,
        texts=[*quantities, *(each for each in extra if each is not None)],
        date_order=layout.date_order or options.date_order,
        until=layout.until,
        width=layout.width,
    )
    return [
        replace(_station(own, layout, options), name=name, identifier=identifier, format=title)
        for name, identifier, own in by_station(rows, layout)
    ]


def _station(rows: Rows, layout: WeatherLayout, options: WeatherOptions) -> Station:
    sheet = layout.sheet
    if (rows.time == rows.time.astype("M8[D]")).all() and len(rows) > 1:
        raise sheet.error(
            "This has one row a day, which cannot tell which hours were unfit",
            "Download or export the hourly data",
        )
    instants, notes, warnings = place(rows, layout, options)
    time, firsts = np.unique(instants, return_index=True)
    repeated = np.delete(rows.lines, firsts)
    warnings += counted(sheet, say("rows left out because they repeat a time"), repeated)
    rows = rows.take(firsts)
    interval = layout.interval or usual_interval(time)

    values, said = _values(rows, layout, options.units)
    warnings += said
    values["precipitation"], said = amounts(values, layout, rows, time, interval)
    warnings += said
    if "humidity" not in values and {"temperature", "dew_point"} <= values.keys():
        values["humidity"] = relative_humidity(values["temperature"], values["dew_point"])
        notes.append(say("{file}: humidity was computed from the dew point.", file=sheet.title))
    if "wind_direction" in values and "wind_speed" in values:
        values["wind_direction"][values["wind_speed"] == 0] = np.nan  # a calm has no direction
    values = {name: values[name] for name in UNITS if not np.isnan(values.get(name, np.nan)).all()}
    phenomena = _phenomena(values, layout, rows, time)
    if phenomena is not None and "falling" in values:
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


def _values(
    rows: Rows, layout: WeatherLayout, units: Sequence[str]
) -> tuple[dict[str, Floats], list[str]]:
    """Return each quantity that has a value, and the warnings."""
    values: dict[str, Floats] = {}
    warnings: list[str] = []
    has_gauge = any(name in AMOUNTS and each.unit for name, each in layout.columns.items())
    for quantity, column in layout.columns.items():
        if quantity == "phenomena":
            continue
        try:
            own, odd = read_column(layout.sheet, quantity, column, rows.texts[column.index], units)
        except InputError:
            if has_gauge and quantity in GAUGES:
                continue  # a second opinion without a unit is not worth refusing the file for
            raise
        what = say("values of {column} taken as missing", column=column.header)
        warnings += counted(layout.sheet, what, rows.lines[odd])
        values |= {} if np.isnan(own).all() else {quantity: own}
    return values, warnings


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


def _phenomena(
    values: dict[str, Floats], layout: WeatherLayout, rows: Rows, time: Instants
) -> Texts | None:
    """Add what was seen to the values, and return the reports' own words."""
    if "phenomena" not in layout.columns:
        return None
    columns = (layout.columns["phenomena"].index, *layout.decode_with)
    cells = list(zip(*(rows.texts[each].tolist() for each in columns), strict=True))
    decoded = {each: layout.decode(*each) for each in set(cells)}
    reports = [decoded[each] for each in cells]
    words = np.array([each.words for each in reports], dtype=object)
    is_unseen = np.array([each.is_silent for each in reports])
    is_unseen &= ~_was_watched(values, layout, time, words != "")
    seen = {
        name: np.where(is_unseen, np.nan, [getattr(each, name) for each in reports])
        for name in ("falling", "fog", "fell")
    }
    seen = {name: own for name, own in seen.items() if not np.isnan(own).all()}
    values |= seen
    return words if seen else None


def _was_watched(
    values: dict[str, Floats], layout: WeatherLayout, time: Instants, has_words: NDArray[np.bool_]
) -> NDArray[np.bool_]:
    """Tell the rows in which no report means that nothing fell, and not that nobody looked.

    Whoever or whatever reports the weather reports the visibility too.
    """
    # Many an automatic station writes NA in every hour, rain or not.
    if "visibility" not in layout.columns or (layout.decode is in_words and not has_words.any()):
        return np.full(time.size, has_words.any())
    worded, reach = time[has_words], span(_SKY_REPORTS)
    is_near = np.searchsorted(worded, time + reach) > np.searchsorted(worded, time - reach, "right")
    return np.asarray(is_near | ~np.isnan(values.get("visibility", np.nan)))
