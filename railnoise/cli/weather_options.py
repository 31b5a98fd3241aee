"""Options for weather gating and for stretches excluded by hand."""

import functools
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from railnoise.cli.options import check_range, grouped, option_group
from railnoise.core.errors import InputError

if TYPE_CHECKING:
    from railnoise.assess.inputs.weather import GateOptions
    from railnoise.core.exclusion import Exclusion

_help = functools.partial(grouped, "Weather and exclusions")
WeatherClock = Annotated[str, _help("What the weather's stamps mean.", "ZONE")]
WeatherUnits = Annotated[str, _help("Units of weather columns that state none.", "km/h,C,mm")]
WeatherStation = Annotated[str, _help("One of several weather stations in a file.", "ID")]


def _gate_options(
    weather: Annotated[
        list[Path] | None, _help("A weather file or folder; repeat it for more.", "FILE")
    ] = None,
    weather_clock: WeatherClock = "",
    weather_units: WeatherUnits = "",
    weather_station: WeatherStation = "",
    protected: Annotated[
        bool, _help("The meter has an environmental kit: only flag humidity and temperature.")
    ] = False,
    drying_minutes: Annotated[float, _help("How long the ground stays wet.", "MINUTES")] = 60.0,
    max_wind: Annotated[float, _help("The wind limit.", "KM/H")] = 20.0,
    max_humidity: Annotated[float, _help("The humidity limit.", "%")] = 90.0,
    min_temperature: Annotated[float, _help("The lowest temperature allowed.", "°C")] = -15.0,
    max_temperature: Annotated[float, _help("The highest temperature allowed.", "°C")] = 40.0,
    max_precipitation: Annotated[float, _help("The precipitation allowed.", "MM/H")] = 0.0,
    keep_fog: Annotated[bool, _help("Flag fog instead of excluding it.")] = False,
    rationale: Annotated[str, _help("Why a limit is changed.", "TEXT")] = "",
    exclude: Annotated[
        list[str] | None,
        _help('Leave out a stretch: "2026-06-01 14:00/15:30/lawn mower".', "START/END/REASON"),
    ] = None,
) -> "GateOptions":
    from railnoise.assess.inputs.weather import GateOptions
    from railnoise.core.time import get_zone
    from railnoise.core.weather import RANGES, Limits

    limits = Limits(
        max_wind=max_wind,
        max_humidity=max_humidity,
        min_temperature=min_temperature,
        max_temperature=max_temperature,
        max_precipitation=max_precipitation,
        keep_fog=keep_fog,
        drying_minutes=drying_minutes,
        protected=protected,
        rationale=rationale.strip(),
    )
    for name, (low, high) in RANGES.items():
        check_range(name, getattr(limits, name), low, high)
    if min_temperature >= max_temperature:
        raise InputError(
            "It is not below --max-temperature", "Give a lower value", place="--min-temperature"
        )
    get_zone(weather_clock)
    exclusions = tuple(typed_stretch(text, "--exclude") for text in exclude or ())
    units = unit_names(weather_units)
    return GateOptions(
        tuple(weather or ()), weather_clock, limits, exclusions, units, weather_station
    )


def unit_names(text: str) -> tuple[str, ...]:
    """Return the units that --weather-units lists."""
    return tuple(filter(None, text.split(",")))


def typed_stretch(text: str, option: str, reason: str = "") -> "Exclusion":
    """Read START/END/REASON, or START/END where the option has its own `reason`."""
    from railnoise.core.exclusion import Exclusion, typed_time

    parts = [part.strip() for part in text.split("/", 2)]
    parts += [reason] * bool(reason)
    example = f'Write "2026-06-01 14:00/2026-06-01 15:30{"" if reason else "/lawn mower"}"'
    if len(parts) != 3 or not parts[2]:
        wanted = "a start and an end" if reason else "a start, an end and a reason"
        raise InputError(f"{text!r} is not {wanted}", example, place=option)
    try:
        start = typed_time(parts[0])
        return Exclusion(start, typed_time(parts[1], start), parts[2])
    except InputError as error:
        raise InputError(error.cause, example, place=option) from None


with_weather = option_group("weather", _gate_options)
