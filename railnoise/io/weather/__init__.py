"""Weather files. Each format is a module that says where things stand; `build` reads them all."""

from collections.abc import Iterator, Sequence
from pathlib import Path

from railnoise.core.errors import InputError
from railnoise.core.options import DateOrder
from railnoise.core.weather import Station
from railnoise.io.table import fold, open_sources
from railnoise.io.table.sheet import NotATableError
from railnoise.io.table.units import key
from railnoise.io.weather import davis, eccc, generic, geomet, kestrel, mesonet, metar, open_meteo
from railnoise.io.weather.base import NotWeather, WeatherFormat, WeatherLayout, WeatherOptions
from railnoise.io.weather.build import stations
from railnoise.io.weather.failures import why_no_weather
from railnoise.io.weather.from_json import json_sheet
from railnoise.io.weather.stored import is_stored, read_stations

__all__ = ["FORMATS", "NotWeather", "identify_weather", "lacks_clock", "read_weather"]

# In the order in which they are tried: the last takes any table that names its quantities.
FORMATS = tuple(
    module.FORMAT for module in (eccc, geomet, mesonet, metar, open_meteo, kestrel, davis, generic)
)


def read_weather(
    path: Path,
    zone: str,
    clock: str = "",
    date_order: DateOrder | None = None,
    units: Sequence[str] = (),
    station: str = "",
    is_clock_for_others: bool = False,
) -> tuple[Station, ...]:
    """Read a weather file for a site in `zone`. `WeatherOptions` explains the other arguments."""
    given = [key(unit) for unit in units]
    options = WeatherOptions(zone, clock, date_order, given, station, is_clock_for_others)
    found = [each for source in open_sources(path) for each in read_stations(source, zone)] or [
        each for kind, layout in _layouts(path) for each in stations(layout, kind.title, options)
    ]
    if not found:
        raise why_no_weather(path)
    return _chosen(found, station, path)


def _chosen(found: Sequence[Station], wanted: str, path: Path) -> tuple[Station, ...]:
    labels = dict.fromkeys(each.label for each in found)
    if not wanted or len(labels) < 2:
        return tuple(found)
    chosen = [s for s in found if fold(wanted) in map(fold, (s.identifier, s.name, s.label))]
    if len({each.label for each in chosen}) != 1:
        raise InputError(
            f"{wanted!r} names {'several' if chosen else 'none'} of this file's stations",
            f"Choose one of these, by its identifier if it has one: {', '.join([*labels][:20])}",
            path,
        )
    return tuple(chosen)


def lacks_clock(path: Path) -> bool:
    """Tell whether a weather file's headers leave open what its stamps mean."""
    if any(is_stored(source) for source in open_sources(path)):
        return False
    return any(not layout.clock for _, layout in _layouts(path))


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
                if (
                    (layout := kind.layout(sheet))
                    and layout.columns
                    and any(sheet.head[layout.first :])
                ):
                    yield kind, layout
                    break
