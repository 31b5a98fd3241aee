"""Survey keys for calibration, scenarios and criteria."""

import re
from collections.abc import Iterable
from datetime import time
from typing import Annotated, Literal, Self

from pydantic import BeforeValidator, Field, model_validator

from railnoise.assess.survey.base import Keys, Patterns
from railnoise.assess.survey.prediction import TrafficKeys, TrainModelName
from railnoise.assess.survey.site import BarrierKeys

Descriptor = Literal[
    "Lday", "Lnight", "Leq24", "Ldn", "Leq16", "Leq8", "Lmax", "Leq1h", "LLM", "events"
]
_OF_ANY_PERIOD = ("Lmax", "Leq1h", "LLM", "events")
_Names = Annotated[tuple[str, ...], BeforeValidator(lambda v: [v] if isinstance(v, str) else v)]


def _whole_hour(value: object) -> object:
    """Read 7, 07:00:00 or "07:00"."""
    if isinstance(value, str | time):
        if not (match := re.fullmatch(r"(\d\d?)(:00){0,2}", str(value).strip())):
            raise ValueError('Give a whole hour, such as 23 or "23:00"')
        return int(match[1])
    return value


_Hour = Annotated[int, BeforeValidator(_whole_hour), Field(ge=0, le=23)]


class CalibrationKeys(Keys):
    """`[calibration]`: how levels are carried to positions and scenarios that were not measured."""

    model: TrainModelName | None = Field(
        default=None, description="The model that carries them; else the first of the prediction's."
    )
    apply: bool = Field(default=True, description="Add the offsets found at the measured position.")
    by: Literal["train", "period"] | None = Field(
        None, description="Fit single trains, or whole days and nights; else trains if possible."
    )


class ScenarioKeys(Keys):
    """`[[scenario]]`: the site or its traffic as it was, or might be."""

    name: str = Field(min_length=1, description="Its name in the tables.")
    traffic: tuple[TrafficKeys, ...] | None = Field(
        None, min_length=1, description="Its traffic, in place of all of the typical traffic."
    )
    years: float = Field(0.0, ge=0, le=100, description="Years of traffic growth.")
    whistle: bool = Field(True, description="false: the trains do not whistle at the crossing.")
    barrier: BarrierKeys | None = Field(None, description="A barrier, in place of those there are.")
    remove_barrier: bool = Field(False, description="Take the barriers away, the segments' too.")
    positions: _Names = Field((), description="Where it applies; else all but control points.")

    @model_validator(mode="after")
    def _changes_something(self) -> Self:
        if self.barrier and (self.remove_barrier or self.barrier.target is not None):
            raise ValueError("Give a scenario's barrier a height, with no target or remove_barrier")
        if self.whistle and not (self.traffic or self.years or self.barrier or self.remove_barrier):
            raise ValueError("It changes nothing. Give traffic, years, whistle or a barrier")
        return self


class CriterionKeys(Keys):
    """`[[criterion]]`: a limit of your choosing, to set beside the railway's levels."""

    name: str = Field(min_length=1, description="The guideline or bylaw that it comes from.")
    descriptor: Descriptor = Field(
        description="Lday is 07-22 and Lnight 22-07; Leq16 is 07-23 and Leq8 23-07. Leq1h is the "
        "worst hour, LLM the impulses' mean, and events the number in a night above a level."
    )
    limit: float = Field(ge=0, le=1000, description="The limit: dBA, or a number of events.")
    period: Literal["day", "night"] | None = Field(
        None, description="For Lmax, Leq1h, LLM and events: only by day, or only by night."
    )
    above: float | None = Field(
        None,
        gt=0,
        le=140,
        description="For events: the Lmax to exceed; else 60 dBA, or 45 indoors.",
    )
    whistle: bool = Field(True, description="false: the limit is for the level without whistles.")
    day_from: _Hour | None = Field(None, description="The hour at which its day begins, such as 7.")
    night_from: _Hour | None = Field(None, description="The hour at which its night begins.")
    indoors: Literal["open", "closed"] | None = Field(
        None, description="It applies indoors, with the windows open or closed."
    )
    positions: _Names = Field((), description="Where it applies; else all but control points.")

    @model_validator(mode="after")
    def _fits_its_descriptor(self) -> Self:
        name, has_hours = self.descriptor, (self.day_from, self.night_from) != (None, None)
        if name != "events" and not 0 < self.limit <= 140:
            raise ValueError("The limit must be above 0 and at most 140 dBA")
        if name != "events" and self.above is not None:
            raise ValueError('above is for descriptor = "events". For a level, give only its limit')
        if self.period and name not in _OF_ANY_PERIOD:
            raise ValueError(f"{name} has its own hours. Remove period, or use Lday or Lnight")
        if has_hours and not (self.period or name in {"Lday", "Lnight", "events"}):
            remedy = "Add a period" if name in _OF_ANY_PERIOD else "Use Lday or Lnight"
            raise ValueError(f"day_from and night_from would not change {name}. {remedy}")
        opens, closes = (7 if self.day_from is None else self.day_from), self.night_from
        if opens >= (22 if closes is None else closes):
            raise ValueError("night_from must be later than day_from, and 23 at the latest")
        return self


class ComparisonPositionKeys(Keys):
    """Keys of a position."""

    field_sheet: Patterns = Field(
        (), description="Tables of trains or idling spells, with the levels read off the meter."
    )
    calibrate_from: str | None = Field(
        None, description="The measured position whose offset applies here; else the nearest."
    )

    @property
    def is_measured(self) -> bool:
        """Whether it has a meter's files or a field sheet."""
        return bool(self.field_sheet or getattr(self, "files", ()))

    @model_validator(mode="after")
    def _one_measurement(self) -> Self:
        if self.field_sheet and getattr(self, "files", ()):
            raise ValueError(
                "A position has either files or a field_sheet. Give the sheet a position of its "
                "own, or name it as the log in [trains] to take the levels from the files"
            )
        return self


class ComparisonKeys(Keys):
    """Top-level keys."""

    calibration: CalibrationKeys = Field(
        CalibrationKeys(), description="How levels are carried beyond what was measured."
    )
    scenario: tuple[ScenarioKeys, ...] = Field((), description="Other traffic, or a barrier.")
    criterion: tuple[CriterionKeys, ...] = Field((), description="Your limits for rail noise.")

    @model_validator(mode="after")
    def _names_exist(self) -> Self:
        positions = getattr(self, "position", ())
        every = [each.name for each in positions]
        logged = [each.name for each in positions if each.files]
        measured = [each.name for each in positions if each.is_measured]
        tables: list[ScenarioKeys | CriterionKeys] = [*self.scenario, *self.criterion]
        for table in tables:
            _check_names(table.positions, every, f'position of "{table.name}"', "a position")
        for each in positions:
            for key, names in (("control", logged), ("calibrate_from", measured)):
                others = [name for name in names if name != each.name]
                named = filter(None, [getattr(each, key)])
                _check_names(named, others, f'{key} of "{each.name}"', "another measured position")
            if each.control and not each.files:
                raise ValueError(f'"{each.name}" has a control point but no files. Add its files')
        if len({each.name for each in self.scenario}) < len(self.scenario):
            raise ValueError("Two scenarios have the same name. Rename one")
        models = getattr(getattr(self, "prediction", None), "models", ())
        if self.calibration.model:
            _check_names(
                [self.calibration.model], models, "calibration model", "a prediction model"
            )
        return self


def _check_names(names: Iterable[str], known: Iterable[str], key: str, kind: str) -> None:
    choices = list(known)
    for name in names:
        if name not in choices:
            remedy = f"Give one of: {', '.join(choices)}" if choices else "There is none"
            raise ValueError(f'The {key} is "{name}", which is not {kind}. {remedy}')
