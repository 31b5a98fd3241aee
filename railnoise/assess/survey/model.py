"""The survey file as a whole. Each topic's keys are defined in its own module."""

from typing import Literal

from pydantic import Field

from railnoise.assess.survey.base import Zone
from railnoise.assess.survey.character import CharacterKeys, CharacterPositionKeys
from railnoise.assess.survey.control import ControlPositionKeys
from railnoise.assess.survey.events import EventKeys, EventPositionKeys
from railnoise.assess.survey.inputs import DayKeys, FileKeys
from railnoise.assess.survey.prediction import PredictionKeys, SiteKeys
from railnoise.assess.survey.reconciliation import ComparisonKeys
from railnoise.assess.survey.weather import WeatherKeys, WeatherPositionKeys


class Position(
    ControlPositionKeys,
    CharacterPositionKeys,
    SiteKeys,
    EventPositionKeys,
    WeatherPositionKeys,
    FileKeys,
):
    """A place where sound was measured, is predicted, or both."""

    name: str = Field(min_length=1)


class Survey(PredictionKeys, ComparisonKeys, CharacterKeys, EventKeys, WeatherKeys, DayKeys):
    """Everything that `predict` and `assess` are told."""

    version: Literal[1] = 1
    title: str = ""
    timezone: Zone = ""
    language: Literal["en", "fr"] = "en"
    position: tuple[Position, ...] = Field(min_length=1)
