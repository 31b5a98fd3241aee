"""`railnoise impulses`"""

import math
from typing import TYPE_CHECKING, Annotated

from typer import Option

from railnoise.cli.options import AsJson, Files, Output, check_range, with_reading
from railnoise.cli.output import progress, show
from railnoise.cli.weather_options import with_weather
from railnoise.core.options import ReadOptions

if TYPE_CHECKING:
    from railnoise.assess.inputs.weather import GateOptions


@with_reading
@with_weather
def command(
    files: Files,
    reading: ReadOptions,
    weather: "GateOptions",
    threshold: Annotated[
        float, Option(metavar="DB", help="How far an impulse stands above the sound before it.")
    ] = 8.0,
    output: Output = None,
    as_json: AsJson = False,
) -> None:
    """Find impulses in audio or in a log of LAImax: each one's dBAi, their count and LLM."""
    from railnoise.assess.character.adjustments import Suggested, suggest_impulsive
    from railnoise.assess.character.from_audio import every_impulse
    from railnoise.assess.inputs.levels import load
    from railnoise.assess.inputs.weather import gate_with
    from railnoise.measure.character.impulses import find_impulses
    from railnoise.report.sections.adjustments import suggestion_blocks
    from railnoise.report.sections.impulses import impulse_blocks
    from railnoise.report.sections.weather import gating_blocks

    check_range("threshold", threshold, 3, 60)
    with progress("Reading") as report:
        inputs = load(files, reading, report)
    gating = gate_with(inputs.history, weather, reading.date_order)
    with progress("Searching") as report:
        search = every_impulse(inputs, reading, threshold, report)
    found = find_impulses(
        inputs.history, exclude=gating.excluded, threshold=threshold, _search=search
    )
    suggested = suggest_impulsive(found.group)
    show(
        Suggested(found, suggested),
        lambda: [
            *impulse_blocks(found, math.inf),
            *suggestion_blocks(suggested),
            *gating_blocks(gating),
        ],
        zone=found.zone,
        as_json=as_json,
        warnings=[*inputs.history.attrs["warnings"], *gating.warnings, *found.warnings],
        output=output,
        inputs=[*inputs.files, *weather.files],
    )
