"""Weather files. Each format is a module that says where things stand; `build` reads them all."""

from collections.abc import Iterator, Sequence
from pathlib import Path

from railnoise.core.errors import InputError
from railnoise.core.options import DateOrder
from railnoise.core.weather import Station
from railnoise.io.table import open_sources
from railnoise.io.table.sheet import NotATableError
from railnoise.io.table.units import key
from railnoise.io.weather import davis, eccc, generic, geomet, kestrel, mesonet, metar, open_meteo
from railnoise.io.weather.base import WeatherFormat, WeatherLayout
from railnoise.io.weather.build import stations
from railnoise.io.weather.from_json import json_sheet
from railnoise.io.weather.stored import read_stations

__all__ = ["FORMATS", "NotWeather", "identify_weather", "read_weather"]

# In the order in which they are tried: the last takes any table that names its quantities.
FORMATS = tuple(
    module.FORMAT for module in (eccc, geomet, mesonet, metar, open_meteo, kestrel, davis, generic)
)


class NotWeather(InputError):
    """A file without weather in it. Found in a folder, it is skipped with a warning."""


def read_weather(
    path: Path,
    zone: str,
    clock: str = "",
    date_order: DateOrder | None = None,
    units: Sequence[str] = (),
) -> tuple[Station, ...]:
    """Read a weather file for a site in `zone`.

    `clock` says what its stamps mean and `units` what its columns are in, where it does not.
    """
    if stored := [each for source in open_sources(path) for each in read_stations(source, zone)]:
        return tuple(stored)
    given = [key(unit) for unit in units]
    found = tuple(
        station
        for kind, layout in _layouts(path)
        for station in stations(layout, kind.title, zone, clock, date_order, given)
    )
    if not found:
        raise NotWeather(
            "No table of weather was found: it needs a column of dates and times, and headers "
            "such as Wind speed (km/h), Temperature (°C), Humidity (%) or Rain (mm)",
            "`railnoise formats` lists the weather files that can be read",
            path,
        )
    return found


def identify_weather(path: Path) -> WeatherFormat | None:
    """Return a file's weather format from its first rows, or None if it has none."""
    return next((kind for kind, _ in _layouts(path)), None)


def _layouts(path: Path) -> Iterator[tuple[WeatherFormat, WeatherLayout]]:
    for source in open_sources(path):
        try:
            sheets = (reply,) if (reply := json_sheet(source)) else source.sheets
        except NotATableError:
            continue
        for sheet in sheets:
            for kind in FORMATS:
                if (layout := kind.layout(sheet)) and layout.columns:
                    yield kind, layout
                    break
