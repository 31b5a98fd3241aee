"""Environment Canada's GeoMet service, collection climate-hourly. Its headers have no units."""

from dataclasses import replace

from railnoise.core.text import say
from railnoise.io.table import Sheet, units
from railnoise.io.table.clock import STANDARD
from railnoise.io.weather.base import WeatherColumn, WeatherFormat, WeatherLayout
from railnoise.io.weather.columns import find_key, find_keys, find_quantities
from railnoise.io.weather.eccc import day_order

_UNITS = {
    "wind_speed": units.SPEED["kmh"],
    "wind_direction": units.ANGLE["10sdeg"],
    "temperature": units.TEMPERATURE["c"],
    "dew_point": units.TEMPERATURE["c"],
    "humidity": units.SHARE["percent"],
    "precipitation": units.DEPTH["mm"],
    "visibility": units.DISTANCE["km"],
}
_OWN = "climateidentifier|weather(eng|fre)desc|localhour|provincecode|windspeedflag"


def _layout(sheet: Sheet) -> WeatherLayout | None:
    at = sheet.find(lambda row: None not in (find_key(row, "(utc|local)date"), find_key(row, _OWN)))
    if at is None:
        return None
    headers = sheet.head[at]
    utc, local = find_key(headers, "utcdate"), find_key(headers, "localdate")
    stamp = (local or 0) if utc is None else utc
    columns = {
        quantity: replace(column, unit=_UNITS[quantity])
        for quantity, column in find_quantities(headers).items()
        if quantity in _UNITS
    }
    if (words := find_key(headers, "weatherengdesc", "weatherfredesc")) is not None:
        columns["phenomena"] = WeatherColumn(words, headers[words])
    return WeatherLayout(
        sheet,
        at + 1,
        [stamp],
        columns,
        "station",
        name_column=find_key(headers, "stationname", "climateidentifier", "stnid"),
        id_columns=(find_keys(headers, "climateidentifier") or find_keys(headers, "stnid")),
        clock=STANDARD if utc is None else "UTC",
        local_stamp=local,
        date_order=day_order(sheet.head[at + 1 :], local or 0, find_key(headers, "localday")),
        interval=3600.0,
        is_documented=True,
        width=len(headers),
        trace_flags=find_key(headers, "precipamountflag"),
    )


FORMAT = WeatherFormat("geomet", say("Environment Canada GeoMet climate-hourly"), _layout)
