"""`railnoise levels`"""

import re
from typing import TYPE_CHECKING, Annotated

from typer import Option

from railnoise.cli.options import AsJson, Files, Output, with_days, with_reading
from railnoise.cli.output import progress, show
from railnoise.cli.weather_options import with_weather
from railnoise.core.errors import InputError
from railnoise.core.options import ReadOptions

if TYPE_CHECKING:
    from railnoise.assess.inputs.weather import GateOptions
    from railnoise.core.periods import DayRule

_LENGTH = re.compile(r"(\d+(?:[.,]\d+)?)\s*(ms|s|sec|m|min|h|hr|d|)", re.IGNORECASE)
_SECONDS = {"ms": 0.001, "": 1, "s": 1, "sec": 1, "m": 60, "min": 60, "h": 3600, "hr": 3600}
_LONGEST = 86400.0


@with_reading
@with_weather
@with_days
def command(
    files: Files,
    reading: ReadOptions,
    weather: "GateOptions",
    days: "DayRule",
    interval: Annotated[
        str | None, Option(metavar="LENGTH", help="Also give levels per 15min, 10s, 2h, ...")
    ] = None,
    output: Output = None,
    as_json: AsJson = False,
) -> None:
    """Leq, SEL, Lmax and Ln overall and by hour, and the day-by-day profile."""
    from railnoise.assess.inputs.levels import load
    from railnoise.assess.inputs.weather import gate_with
    from railnoise.measure.levels.summary import measure_levels
    from railnoise.report.sections.levels import command_blocks

    length = None if interval is None else _length(interval)
    with progress("Reading") as report:
        inputs = load(files, reading, report)
    gating = gate_with(inputs.history, weather, reading.date_order)
    levels = measure_levels(inputs.history, gating, days, length)
    show(
        levels,
        lambda: command_blocks(levels),
        zone=levels.timezone,
        as_json=as_json,
        warnings=levels.warnings,
        output=output,
        inputs=[*inputs.files, *weather.files],
    )


def _length(text: str) -> float:
    """Return an interval in seconds."""
    if found := _LENGTH.fullmatch(text.strip()):
        length = float(found[1].replace(",", ".")) * _SECONDS.get(found[2].lower(), _LONGEST)
        if 0.01 <= length <= _LONGEST:
            return length
    raise InputError(
        f"{text!r} is not a length from 10 ms to 24 h",
        "Write it as 10s, 15min or 2h",
        place="--interval",
    )
