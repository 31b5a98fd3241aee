"""The survey file as a whole. Each topic's keys are defined in its own module."""

from typing import Literal

from pydantic import Field, field_validator

from railnoise.assess.survey.base import Zone
from railnoise.assess.survey.character import CharacterKeys, CharacterPositionKeys
from railnoise.assess.survey.control import ControlPositionKeys
from railnoise.assess.survey.events import EventKeys, EventPositionKeys
from railnoise.assess.survey.inputs import DayKeys, FileKeys
from railnoise.assess.survey.prediction import PredictionKeys, SiteKeys
from railnoise.assess.survey.reconciliation import ComparisonKeys, ComparisonPositionKeys
from railnoise.assess.survey.report import ReportKeys, ReportPositionKeys
from railnoise.assess.survey.weather import WeatherKeys, WeatherPositionKeys
from railnoise.core.exclusion import Exclusion
from railnoise.core.text import say
from railnoise.core.time import Stretch


class Position(
    ReportPositionKeys,
    ComparisonPositionKeys,
    ControlPositionKeys,
    CharacterPositionKeys,
    SiteKeys,
    EventPositionKeys,
    WeatherPositionKeys,
    FileKeys,
):
    """A place where sound was measured, is predicted, or both."""

    name: str = Field(min_length=1, description="What the report calls it.")

    @field_validator("name")
    @classmethod
    def _is_not_blank(cls, name: str) -> str:
        if not name.strip():
            raise ValueError("The name is blank. Say what the report is to call this position")
        return name


class Survey(
    ReportKeys, PredictionKeys, ComparisonKeys, CharacterKeys, EventKeys, WeatherKeys, DayKeys
):
    """Everything that `predict` and `assess` are told."""

    version: Literal[1] = Field(1, description="The version of the survey file's format.")
    title: str = Field("", description="The report's title.")
    timezone: Zone = Field("", description='The site\'s time zone, such as "America/Toronto".')
    language: Literal["en", "fr"] = Field("en", description="The report's language.")
    position: tuple[Position, ...] = Field(min_length=1, description="One [[position]] per place.")

    @field_validator("position")
    @classmethod
    def _names_differ(cls, positions: tuple[Position, ...]) -> tuple[Position, ...]:
        names = [position.name for position in positions]
        if twice := [name for name in names if names.count(name) > 1]:
            raise ValueError(f"Two positions are called {twice[0]!r}. Give each its own name")
        return positions

    def excluded_by_hand(self, position: str, zone: str) -> tuple[Stretch, ...]:
        """Return what `[[exclude]]` takes from a position, and the time under its calibrator."""
        checks = [
            Exclusion(check.start, check.end, say("calibration check")).stretch(zone)
            for each in self.position
            if each.name == position
            for check in each.equipment.field_during
        ]
        return (*super().excluded_by_hand(position, zone), *checks)

    def is_control(self, position: Position) -> bool:
        """Tell whether a position only serves another, as its control point."""
        return not position.control and any(each.control == position.name for each in self.position)
