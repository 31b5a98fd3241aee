"""`railnoise events`"""

import functools
import math
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from typer import Option

from railnoise.cli.options import (
    AsJson,
    Files,
    Output,
    check_range,
    grouped,
    with_days,
    with_reading,
)
from railnoise.cli.output import progress, show
from railnoise.cli.weather_options import typed_stretch, with_weather
from railnoise.core.options import ReadOptions

if TYPE_CHECKING:
    from railnoise.assess.inputs.weather import GateOptions
    from railnoise.core.periods import DayRule

_verdict = functools.partial(grouped, "Where the verdicts go wrong")
_budget = functools.partial(grouped, "Uncertainty")


@with_reading
@with_weather
@with_days
def command(
    files: Files,
    reading: ReadOptions,
    weather: "GateOptions",
    days: "DayRule",
    trains: Annotated[
        list[Path] | None, Option(metavar="FILE", help="A train log: the trains that were seen.")
    ] = None,
    covers: Annotated[
        list[str] | None, Option(metavar="START/END", help="When somebody was watching for them.")
    ] = None,
    timetable: Annotated[
        bool, Option("--timetable", help="The log's times are scheduled, not seen.")
    ] = False,
    crossing: Annotated[
        bool, Option("--crossing", help="Trains whistle for a crossing nearby.")
    ] = False,
    markers: Annotated[
        list[Path] | None, Option(metavar="FILE", help="A marker file; it overrides all verdicts.")
    ] = None,
    position: Annotated[
        str, Option(metavar="NAME", help="Which position's markers to use, if they name several.")
    ] = "",
    sensitivity: Annotated[float, _verdict("How much fainter a train may be.", "DB")] = 0.0,
    min_level: Annotated[float, _verdict("The level that a train must reach.", "DB")] = 0.0,
    min_duration: Annotated[float, _verdict("How long a train must last.", "SECONDS")] = 0.0,
    max_duration: Annotated[float, _verdict("How long a train may last.", "SECONDS")] = 900.0,
    meter_class: Annotated[int | None, _budget("The meter's class.", "1|2")] = None,
    distance: Annotated[float | None, _budget("The distance to the track.", "METRES")] = None,
    output: Output = None,
    as_json: AsJson = False,
) -> None:
    """Find the pass-bys, and give the railway's own level beside the ambient."""
    from railnoise.assess.horns import with_horns
    from railnoise.assess.inputs.field_notes import one_position, read_field_notes
    from railnoise.assess.inputs.levels import load
    from railnoise.assess.inputs.weather import gate_with
    from railnoise.core.history import zone_of
    from railnoise.io.paths import find_files
    from railnoise.measure.events.settings import RANGES, Detection
    from railnoise.measure.events.sounds import find_sounds
    from railnoise.measure.rail.results import EventSettings
    from railnoise.measure.rail.summary import find_events, marker_exclusions
    from railnoise.measure.rail.uncertainty import Setup
    from railnoise.report.sections.events import event_blocks
    from railnoise.report.sections.weather import gating_blocks

    detection = Detection(sensitivity, min_level, min_duration, max_duration)
    for name, (low, high) in RANGES.items():
        check_range(name, getattr(detection, name), low, high)
    check_range("max_duration", max_duration, min_duration + 1, RANGES["max_duration"][1])
    check_range("meter_class", meter_class, 1, 2)
    check_range("distance", distance, 1, 5000)
    watched = [typed_stretch(each, "--covers", "covers") for each in covers or ()]
    logs, marker_files = (find_files(each or ()).all for each in (trains, markers))
    with progress("Reading") as report:
        inputs = load(files, reading, report)
    history = inputs.history
    notes = read_field_notes(history, logs, marker_files, date_order=reading.date_order)
    own = one_position(notes.markers, position)
    gating = gate_with(history, weather, reading.date_order, marker_exclusions(own))
    with progress("Listening for horns") as report:
        sounds = with_horns(inputs.recordings, find_sounds(history), reading, report)
    found = find_events(
        history,
        exclude=gating.excluded,
        trains=notes.trains,
        markers=own,
        covers=[each.stretch(zone_of(history)) for each in watched],
        timetable=timetable,
        crossing=crossing,
        rule=days,
        _settings=EventSettings(detection, setup=Setup(meter_class, distance)),
        _sounds=sounds,
    )
    show(
        found,
        lambda: [*event_blocks(found, math.inf), *gating_blocks(gating)],
        zone=zone_of(history),
        as_json=as_json,
        warnings=[*history.attrs["warnings"], *gating.warnings, *notes.warnings, *found.warnings],
        output=output,
        inputs=[*inputs.files, *weather.files, *notes.files],
    )
