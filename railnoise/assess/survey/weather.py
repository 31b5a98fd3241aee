"""Survey keys for the weather and for stretches excluded by hand."""

from dataclasses import fields, replace
from typing import Any, Self

from pydantic import Field, model_validator

from railnoise.assess.survey.base import Keys, Patterns, StretchKeys, Trimmed, Zone
from railnoise.core.exclusion import Exclusion
from railnoise.core.options import DateOrder
from railnoise.core.time import Stretch
from railnoise.core.weather import METHODOLOGY_LIMITS, RANGES, Limits


def _limit(name: str, description: str) -> Any:
    low, high = RANGES[name]
    return Field(getattr(METHODOLOGY_LIMITS, name), ge=low, le=high, description=description)


class WeatherTable(Keys):
    """`[weather]`: the weather files, and the limits of Methodology 2.3.1."""

    files: Patterns = Field(default=(), description="Weather files, of any supported format.")
    clock: Zone = Field(
        default="",
        description="What their stamps mean. If only some state no clock, it applies to those.",
    )
    station: Trimmed = Field(
        default="", description="Of several stations in one file, the identifier or name of one."
    )
    date_order: DateOrder | None = Field(
        default=None, description="How to read 01/02/2026 in them."
    )
    units: Patterns = Field(
        default=(), description='Units of columns that state none: ["km/h", "C", "mm"].'
    )
    max_wind: float = _limit("max_wind", "Wind limit, km/h.")
    max_humidity: float = _limit("max_humidity", "Humidity limit, %.")
    min_temperature: float = _limit("min_temperature", "Lowest temperature allowed, °C.")
    max_temperature: float = _limit("max_temperature", "Highest temperature allowed, °C.")
    max_precipitation: float = _limit("max_precipitation", "Precipitation allowed, mm/h.")
    keep_fog: bool = Field(default=False, description="Flag fog instead of excluding it.")
    drying_minutes: float = _limit("drying_minutes", "Minutes of wet ground after precipitation.")
    protected: bool = Field(
        default=False,
        description="The meters have environmental kits: only flag humidity and temperature.",
    )
    rationale: Trimmed = Field(
        default="", description="Why a limit was changed; the report prints it."
    )

    def limits(self, protected: bool | None = None) -> Limits:
        """Return the limits, for a position that may have its own word on `protected`."""
        values = {each.name: getattr(self, each.name) for each in fields(Limits)}
        return (
            Limits(**values)
            if protected is None
            else replace(Limits(**values), protected=protected)
        )

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        if self.min_temperature >= self.max_temperature:
            raise ValueError("min_temperature must be below max_temperature")
        if (changed := self.limits().changed()) and not self.rationale:
            raise ValueError(
                f"A limit of the Methodology is changed ({', '.join(changed)}). "
                'Say why in rationale = "...", which the report prints'
            )
        return self


class ExcludeTable(StretchKeys):
    """`[[exclude]]`: a stretch of time left out by hand."""

    reason: Trimmed = Field(min_length=1, description="Why; the report prints it.")
    position: str = Field(
        default="", description="The position's name; every position if left out."
    )


class WeatherPositionKeys(Keys):
    """Keys of a position."""

    protected: bool | None = Field(
        default=None,
        description="This meter has an environmental kit; overrides the key in [weather].",
    )


class WeatherKeys(Keys):
    """Top-level keys."""

    weather: WeatherTable = Field(WeatherTable(), description="The weather record and its limits.")
    exclude: tuple[ExcludeTable, ...] = Field(default=(), description="Stretches left out by hand.")

    def excluded_by_hand(self, position: str, zone: str) -> tuple[Stretch, ...]:
        """Return the stretches that `[[exclude]]` takes from a position."""
        return tuple(
            Exclusion(each.start, each.end, each.reason).stretch(zone)
            for each in self.exclude
            if each.position in {"", position}
        )

    @model_validator(mode="after")
    def _positions_exist(self) -> Self:
        names = [position.name for position in getattr(self, "position", ())]
        for each in self.exclude:
            if each.position and each.position not in names:
                raise ValueError(
                    f"[[exclude]] names the position {each.position!r}, "
                    f"but the positions are {', '.join(map(repr, names))}"
                )
        return self
