"""`railnoise spectrum`"""

import math
from typing import TYPE_CHECKING

from railnoise.cli.options import AsJson, Files, Output, with_reading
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
    output: Output = None,
    as_json: AsJson = False,
) -> None:
    """Octave levels, the tests for low-frequency noise, idling and tones."""
    from railnoise.assess.character.adjustments import Suggested, suggest_spectral
    from railnoise.assess.character.spectrum import assess_spectrum
    from railnoise.assess.inputs.levels import load
    from railnoise.assess.inputs.weather import gate_with
    from railnoise.measure.rail.summary import find_events
    from railnoise.report.sections.adjustments import suggestion_blocks
    from railnoise.report.sections.spectrum import spectrum_blocks
    from railnoise.report.sections.weather import gating_blocks

    with progress("Reading") as report:
        inputs = load(files, reading, report)
    gating = gate_with(inputs.history, weather, reading.date_order)
    events = find_events(inputs.history, exclude=gating.excluded)
    with progress("Analysing") as report:
        spectrum = assess_spectrum(inputs, reading, events, progress=report)
    suggested = suggest_spectral(spectrum, spectrum.hours or [spectrum.whole])
    show(
        Suggested(spectrum, suggested),
        lambda: [
            *spectrum_blocks(spectrum, math.inf),
            *suggestion_blocks(suggested),
            *gating_blocks(gating),
        ],
        zone=spectrum.zone,
        as_json=as_json,
        warnings=[*inputs.history.attrs["warnings"], *gating.warnings, *spectrum.warnings],
        output=output,
        inputs=[*inputs.files, *weather.files],
    )
