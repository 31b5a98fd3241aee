"""`railnoise convert`: any log, recording or weather file as tidy CSV, Parquet or NetCDF."""

from pathlib import Path
from typing import Annotated, Literal

from typer import Option

from railnoise.cli.options import AsJson, Files, with_reading
from railnoise.cli.output import progress, show
from railnoise.cli.weather_options import WeatherClock, WeatherStation, WeatherUnits, unit_names
from railnoise.core.options import ReadOptions
from railnoise.report.document import Paragraph


@with_reading
def command(
    files: Files,
    output: Annotated[
        Path, Option("--output", "-o", metavar="FILE", help="A .csv, .parquet or .nc file.")
    ],
    to: Annotated[
        Literal["csv", "parquet", "netcdf"] | None,
        Option(help="The format, if the output's name does not tell."),
    ] = None,
    weather_clock: WeatherClock = "",
    weather_units: WeatherUnits = "",
    weather_station: WeatherStation = "",
    as_json: AsJson = False,
    *,
    reading: ReadOptions,
) -> None:
    """Write logs and recordings, or weather, as one tidy CSV, Parquet or NetCDF file."""
    from railnoise.assess.inputs.conversion import convert
    from railnoise.assess.inputs.weather import GateOptions
    from railnoise.core.time import clock_text

    with progress("Metering") as report:
        weather = GateOptions(
            clock=weather_clock, units=unit_names(weather_units), station=weather_station
        )
        result = convert(files, output, to, reading, report, weather)
    first, last = (clock_text(each, result.zone) for each in (result.start, result.end))
    summary = f"{result.rows:,} rows from {first} to {last} are in {output}."
    show(
        result,
        lambda: [Paragraph(" ".join([summary, *result.notes]))],
        zone=result.zone,
        as_json=as_json,
        warnings=result.warnings,
    )
