"""What the rail stage is told, and what it returns."""

from dataclasses import dataclass, field
from datetime import date
from typing import Literal

from railnoise.core.history import (
    History,
)
from railnoise.core.periods import DayRule
from railnoise.core.plain import HIDDEN
from railnoise.core.records import Train
from railnoise.core.time import Instant, Stretch
from railnoise.measure.events.event import Event
from railnoise.measure.events.settings import Detection
from railnoise.measure.rail.ambient import BETWEEN_EVENTS, Ambient, AmbientChoice
from railnoise.measure.rail.profile import RailAverage, RailDay, RailExposure, RailHour
from railnoise.measure.rail.train_count import TrainType, Unmatched
from railnoise.measure.rail.uncertainty import Setup

Method = Literal["events", "subtraction", "none"]


@dataclass(frozen=True)
class EventSettings:
    """The choices that a survey or the command line can make."""

    detection: Detection = field(default_factory=Detection)
    ambient: AmbientChoice = BETWEEN_EVENTS
    setup: Setup = field(default_factory=Setup)


@dataclass(frozen=True)
class Unlogged:
    """A possible train without a line, and the dB that it would add to its date's levels."""

    start: Instant
    LAE: float
    upper_bound: bool
    date: date
    period: Literal["day", "night"]
    adds: float  # to Lday or Lnight; NaN where that has no level
    adds_Ldn: float


@dataclass(frozen=True)
class LogCheck:
    """The train log against the events."""

    lines: int
    matched: int
    watch_offset: float  # s by which the log's times run ahead of the meter's
    unmatched: tuple[Unmatched, ...]
    unlogged: tuple[Unlogged, ...]
    covers: tuple[Stretch, ...] = ()  # when somebody was watching
    covers_stated: bool = False  # rather than inferred from the lines
    timetable: bool = False


@dataclass(frozen=True)
class Question:
    """A sound worth listening to. The answer is a marker with this start and end."""

    start: Instant
    end: Instant
    event: int  # its id
    decides: float  # dB of the range of Ldn that hang on it and on the sounds like it


@dataclass(frozen=True)
class EventResults:
    """Events and the rail-only levels. `method` is how those were had, and `reason` why."""

    method: Method
    reason: str | None
    events: tuple[Event, ...]
    days: tuple[RailDay, ...]
    average: RailAverage
    hours: tuple[RailHour, ...]
    types: tuple[TrainType, ...]
    train_log: LogCheck | None
    ambient: Ambient
    warnings: tuple[str, ...]
    history: History = field(metadata=HIDDEN)  # ungated
    excluded: tuple[Stretch, ...] = field(metadata=HIDDEN)
    trains: tuple[Train, ...] | None = field(metadata=HIDDEN)  # the whole log
    rule: DayRule = field(metadata=HIDDEN)
    settings: EventSettings = field(metadata=HIDDEN)
    accounts: RailExposure = field(metadata=HIDDEN)
    questions: tuple[Question, ...] = ()  # the best first
