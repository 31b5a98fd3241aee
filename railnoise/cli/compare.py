"""`railnoise compare`"""

import functools
import math
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from typer import Argument, Option

from railnoise.cli.options import AsJson, Output, check_range, grouped, with_reading
from railnoise.cli.output import progress, show
from railnoise.cli.weather_options import with_weather
from railnoise.core.errors import InputError
from railnoise.core.options import ReadOptions

if TYPE_CHECKING:
    from railnoise.assess.inputs.weather import GateOptions

_layout = functools.partial(grouped, "Where the meters stood", metavar="METRES")


@with_reading
@with_weather
def command(
    source: Annotated[Path, Argument(help="The log, or its folder, from opposite the source.")],
    control: Annotated[Path, Argument(help="The log, or its folder, from the control point.")],
    reading: ReadOptions,
    weather: "GateOptions",
    distance: Annotated[float | None, _layout("From the source meter to the track.")] = None,
    control_distance: Annotated[
        float | None, _layout("From the control meter to the track.")
    ] = None,
    spacing: Annotated[float | None, _layout("Between the meters, along the track.")] = None,
    trains: Annotated[
        list[Path] | None, Option(metavar="FILE", help="A train log: the trains that were seen.")
    ] = None,
    trains_per_hour: Annotated[
        float | None, Option(metavar="N", help="The typical hour's traffic; else that seen.")
    ] = None,
    clock_offset: Annotated[
        float, Option(metavar="SECONDS", help="Roughly how far CONTROL is ahead, if known.")
    ] = 0.0,
    control_station: Annotated[
        list[str] | None, Option(metavar="NAME", help="As --station, for CONTROL.")
    ] = None,
    output: Output = None,
    as_json: AsJson = False,
) -> None:
    """Compare the same pass-bys at a source and at its control point."""
    from railnoise.assess.inputs.field_notes import read_field_notes
    from railnoise.assess.inputs.levels import load
    from railnoise.assess.inputs.weather import gate_with
    from railnoise.core.history import zone_of
    from railnoise.core.text import say
    from railnoise.io.meters.meaning.stations import StationError
    from railnoise.io.paths import find_files
    from railnoise.measure.control.two_meters import compare
    from railnoise.report.sections.control import control_blocks

    check_range("distance", distance, 1, 5000)
    check_range("control_distance", control_distance, 1, 5000)
    check_range("spacing", spacing, 1, 20_000)
    check_range("trains_per_hour", trains_per_hour, 0.001, 200)
    check_range("clock_offset", clock_offset, -2e9, 2e9)
    with progress("Reading") as report:
        ours = load([source], reading, report)
        try:
            theirs = load([control], replace(reading, station=tuple(control_station or ())), report)
        except StationError as error:
            remedy = error.remedy.replace("--station", "--control-station")
            raise InputError(error.cause, remedy, error.file or control, error.place) from None
    notes = read_field_notes(
        ours.history, find_files(trains or ()).all, (), date_order=reading.date_order
    )
    gating = gate_with(ours.history, weather, reading.date_order)
    comparison = compare(
        ours.history,
        theirs.history,
        exclude=gating.excluded,
        trains=notes.trains,
        distance=distance,
        control_distance=control_distance,
        spacing=spacing,
        trains_per_hour=trains_per_hour,
        clock_offset=clock_offset,
    )
    read = [*ours.history.attrs["warnings"], *theirs.history.attrs["warnings"], *notes.warnings]
    shared = {path.resolve() for path in ours.files} & {path.resolve() for path in theirs.files}
    if shared and {*reading.station} == {*(control_station or ())}:
        read.append(say("SOURCE and CONTROL hold the same file."))
    show(
        comparison,
        lambda: control_blocks(comparison, math.inf),
        zone=zone_of(ours.history),
        as_json=as_json,
        warnings=[*read, *gating.warnings, *comparison.warnings],
        output=output,
        inputs=[*ours.files, *theirs.files, *weather.files, *notes.files],
    )
