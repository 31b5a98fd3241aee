"""What the rail stage is told, and what it returns."""

from dataclasses import dataclass, field
from typing import Literal

from railnoise.core.history import History
from railnoise.core.periods import DayRule
from railnoise.core.plain import HIDDEN
from railnoise.core.records import Train
from railnoise.core.time import Stretch
from railnoise.measure.events.event import Event
from railnoise.measure.events.settings import Detection, SiteFacts
from railnoise.measure.rail.ambient import BETWEEN_EVENTS, Ambient, AmbientChoice
from railnoise.measure.rail.log_check import LogCheck
from railnoise.measure.rail.profile import RailAverage, RailDay, RailExposure, RailHour
from railnoise.measure.rail.questions import Question
from railnoise.measure.rail.train_count import TrainType
from railnoise.measure.rail.uncertainty import Setup

Method = Literal["events", "subtraction", "none"]


@dataclass(frozen=True)
class EventSettings:
    """The choices that a survey or the command line can make."""

    detection: Detection = field(default_factory=Detection)
    ambient: AmbientChoice = BETWEEN_EVENTS
    setup: Setup = field(default_factory=Setup)
    facts: SiteFacts = field(default_factory=SiteFacts)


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
