"""Converting any input to one of the stored forms."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from pathlib import Path

from railnoise.assess.inputs.levels import Progress, load
from railnoise.assess.inputs.weather import GateOptions, load_weather
from railnoise.core.errors import InputError
from railnoise.core.history import extent, level_names, zone_of
from railnoise.core.options import ReadOptions
from railnoise.core.plain import HIDDEN
from railnoise.core.time import Instant
from railnoise.io.meters.base import NoLevels
from railnoise.io.meters.formats.stored import KINDS, Kind, write_history
from railnoise.io.paths import find_files
from railnoise.io.weather import NotWeather
from railnoise.io.weather.stored import write_stations


@dataclass(frozen=True)
class Conversion:
    """What was read, and where it went."""

    output: Path
    format: str
    rows: int
    start: Instant
    end: Instant
    quantities: tuple[str, ...]
    notes: tuple[str, ...]
    warnings: tuple[str, ...]
    zone: str = field(metadata=HIDDEN)


def convert(
    paths: Sequence[Path],
    output: Path,
    kind: Kind | None,
    options: ReadOptions,
    progress: Progress | None = None,
    weather: GateOptions | None = None,
) -> Conversion:
    """Write the inputs' levels, or else their weather, to one file of the kind its name tells."""
    kind = kind or KINDS.get(output.suffix.lower())
    if output.is_dir():
        raise InputError("This is a folder", "Name the file to write, such as levels.csv", output)
    if kind is None:
        remedy = f"End it in {', '.join(KINDS)}, or give --to"
        raise InputError("The output's name tells no format", remedy, output)
    try:
        inputs = load(paths, options, progress)
    except NoLevels as no_levels:
        try:
            return _convert_weather(paths, output, kind, options, weather or GateOptions())
        except NotWeather:
            raise no_levels from None
    history, whole = inputs.history, extent(inputs.history)
    write_history(history, output, kind, inputs.files)
    return Conversion(
        output,
        history.attrs["format"],
        history.sizes["time"],
        whole.start,
        whole.end,
        tuple(level_names(history)),
        history.attrs["notes"],
        history.attrs["warnings"],
        zone_of(history),
    )


def _convert_weather(
    paths: Sequence[Path], output: Path, kind: Kind, options: ReadOptions, weather: GateOptions
) -> Conversion:
    clock = weather.clock or options.clock
    stations = load_weather(
        paths, options.tz, clock, options.date_order, weather.units, station=weather.station
    )
    write_stations(stations, options.tz, output, kind, find_files(paths).all)
    return Conversion(
        output,
        "; ".join(dict.fromkeys(station.format for station in stations)),
        sum(station.time.size for station in stations),
        min(station.time[0] for station in stations),
        max(station.time[-1] for station in stations),
        tuple(dict.fromkeys(name for station in stations for name in station.values)),
        tuple(dict.fromkeys(note for station in stations for note in station.notes)),
        tuple(warning for station in stations for warning in station.warnings),
        options.tz,
    )
