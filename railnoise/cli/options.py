"""Options that several commands share."""

import functools
import inspect
import math
from collections.abc import Callable
from datetime import time
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any, Literal

from typer import Argument, Option

from railnoise.core.errors import InputError
from railnoise.core.options import ReadOptions

if TYPE_CHECKING:
    from railnoise.core.periods import DayRule

Command = Callable[..., None]

Files = Annotated[list[Path], Argument(help="Logs and recordings, or folders of them.")]
SurveyFile = Annotated[Path, Argument(help="The survey file.")]
AsJson = Annotated[bool, Option("--json", help="Print JSON instead of tables.")]
Output = Annotated[
    Path | None, Option("--output", "-o", metavar="DIR", help="Write tables and figures here.")
]
Scheduler = Annotated[
    str | None, Option(metavar="ADDRESS", help="Work on the Dask cluster at this address.")
]


def option_group(name: str, build: Callable[..., Any]) -> Callable[[Command], Command]:
    """Give a command the options of `build`, whose result it receives as its argument `name`."""
    shared = inspect.signature(build).parameters

    def decorate(command: Command) -> Command:
        @functools.wraps(command)
        def run(**arguments: Any) -> None:
            group = build(**{key: arguments.pop(key) for key in shared})
            command(**arguments, **{name: group})

        own = [each for each in inspect.signature(command).parameters.values() if each.name != name]
        every = [each.replace(kind=each.KEYWORD_ONLY) for each in (*own, *shared.values())]
        run.__signature__ = inspect.Signature(every)  # type: ignore[attr-defined]
        run.__annotations__ = {each.name: each.annotation for each in every}
        return run

    return decorate


def grouped(panel: str, text: str, metavar: str | None = None) -> Any:
    """Return an option that the help lists under a heading."""
    return Option(help=text, metavar=metavar, rich_help_panel=panel)


def check_range(name: str, value: float | None, low: float, high: float) -> None:
    """Refuse an option's value, if it has one, outside a range."""
    if value is not None and not low <= value <= high:
        raise InputError(
            f"{value:g} is out of range",
            f"Give a value from {low:g} to {high:g}",
            place=f"--{name.replace('_', '-')}",
        )


_log = functools.partial(grouped, "Clocks and logs")
_audio = functools.partial(grouped, "Recordings")
_day = functools.partial(grouped, "Days")


def _read_options(
    tz: Annotated[str, _log("The site's time zone; it places day and night.", "ZONE")] = "",
    clock: Annotated[str, _log("What the stamps mean: UTC, -05:00 or a zone.", "ZONE")] = "",
    date_order: Annotated[Literal["dmy", "mdy"] | None, _log("How to read 01/02/2026.")] = None,
    columns: Annotated[
        list[str] | None, _log("Which column is which: time=Stamp,LAeq=Level.", "NAME=HEADER")
    ] = None,
    stamps: Annotated[
        Literal["start", "middle", "end"] | None, _log("What a stamp marks in its interval.")
    ] = None,
    station: Annotated[
        list[str] | None, _log("Whose rows to read, where a column names several.", "NAME")
    ] = None,
    hold: Annotated[
        bool, _log("Hold each value until the next row, as in a log written on change.")
    ] = False,
    full_scale: Annotated[float | None, _audio("The peak level at 0 dBFS.", "DB")] = None,
    calibrator: Annotated[
        list[Path] | None, _audio("A recording of the calibrator; twice for drift.", "FILE")
    ] = None,
    calibrator_level: Annotated[float, _audio("The calibrator's level.", "DB")] = 94.0,
    start: Annotated[str | None, _audio("When the recording began.", "TIME")] = None,
    channel: Annotated[int | None, _audio("The channel, counted from 1.", "N")] = None,
    step: Annotated[float, _audio("Seconds per row, down to 0.01.", "SECONDS")] = 1.0,
    scheduler: Annotated[str | None, _audio("Meter on this Dask cluster.", "ADDRESS")] = None,
    cache: Annotated[bool, _audio("Reuse the levels of recordings metered before.")] = True,
) -> ReadOptions:
    return ReadOptions(
        tz=tz,
        clock=clock,
        date_order=date_order,
        columns=_column_names(columns or []),
        stamps=stamps,
        station=tuple(station or ()),
        hold=hold,
        full_scale=full_scale,
        calibrator=tuple(calibrator or ()),
        calibrator_level=calibrator_level,
        start=start,
        channel=channel,
        step=step,
        scheduler=scheduler,
        cache=cache,
    )


def _column_names(texts: list[str]) -> dict[str, str]:
    names: dict[str, str] = {}
    for text in texts:
        name = ""
        for part in text.split(","):
            if "=" in part:
                name, header = (side.strip() for side in part.split("=", 1))
                names[name] = header
            elif name:  # a header with a comma in it, such as LAF90,0
                names[name] += f",{part}"
            else:
                raise InputError(
                    f"{text!r} names no column", "Write time=Stamp,LAeq=Level", place="--columns"
                )
    return names


def _day_rule(
    day_start: Annotated[str, _day("When a date begins; 00:00 gives calendar days.", "HH:MM")] = (
        "07:00"
    ),
    min_coverage: Annotated[float, _day("The valid share that a day or night needs.", "0-1")] = 0.5,
) -> "DayRule":
    from railnoise.core.periods import DayRule

    try:
        hour, _, minute = day_start.partition(":")
        begins = time(int(hour), int(minute or 0))
    except ValueError:
        raise InputError(
            f"{day_start!r} is not a time of day", "Write it as 07:00", place="--day-start"
        ) from None
    if math.isnan(min_coverage) or not 0 <= min_coverage <= 1:
        raise InputError(
            f"{min_coverage:g} is not a share", "Give one from 0 to 1", place="--min-coverage"
        )
    return DayRule(day_start=begins, min_coverage=min_coverage)


with_reading = option_group("reading", _read_options)
with_days = option_group("days", _day_rule)
