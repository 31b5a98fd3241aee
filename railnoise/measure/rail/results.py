"""What the rail stage is told, and what it returns."""

import math
from dataclasses import dataclass, field
from typing import Literal, NamedTuple

import pandas as pd

from railnoise.core.frames import Rows, brief, counted
from railnoise.core.history import History
from railnoise.core.periods import DayRule
from railnoise.core.plain import HIDDEN
from railnoise.core.records import Train
from railnoise.core.time import Stretch
from railnoise.measure.events.event import Event
from railnoise.measure.events.settings import Detection, SiteFacts
from railnoise.measure.rail.ambient import BETWEEN_EVENTS, Ambient, AmbientChoice
from railnoise.measure.rail.log_check import LogCheck
from railnoise.measure.rail.profile import RailAverage, RailDay, RailHour
from railnoise.measure.rail.questions import Question
from railnoise.measure.rail.tally import RailExposure
from railnoise.measure.rail.train_count import TrainType
from railnoise.measure.rail.uncertainty import Setup

Method = Literal["events", "subtraction", "none"]

_LEVELS = ("Lday", "Lnight", "Leq24", "Ldn")
_EVENT_COLUMNS = """id start duration verdict LAE Lmax evidence end kind rail reason usable LAeq
passage.start passage.end passage.LAeq Lmax_metric Lmax_time background upper_bound whistle.LAE
cut crowded mixed overload excluded"""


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

    def to_frame(self) -> pd.DataFrame:
        """Return a DataFrame with a row for each event."""
        frame = Rows(self.events, self.accounts.zone, _EVENT_COLUMNS).to_frame()
        lines = [each.trains[0] if len(each.trains) == 1 else None for each in self.events]
        for name in ("type", "locomotives", "cars", "speed"):
            frame[name] = [line and getattr(line, name) for line in lines]
        return frame.astype(dict.fromkeys(("whistle_LAE", "locomotives", "cars", "speed"), float))

    def __repr__(self) -> str:
        verdicts = [each.verdict for each in self.events]
        tally = ", ".join(f"{verdicts.count(v)} {v}" for v in ("rail", "other", "undecided"))
        title = f"{counted(len(verdicts), 'event')}: {tally}. {self.reason or ''}"
        return brief(title, self.to_frame(), self.warnings, columns=6)


class RailLevels(NamedTuple):
    """The railway's own levels of each date, and their average."""

    days: tuple[RailDay, ...]
    average: RailAverage

    def to_frame(self) -> pd.DataFrame:
        """Return a DataFrame with a row for each date, and one for the average."""
        flags = ("settled", "upper_bound_day", "upper_bound_night", "trains_day", "trains_night")
        rows = [
            {name: getattr(each, name) for name in (*_LEVELS, *flags)}
            | {f"{n}_{e}": each.range[n][i] for n in _LEVELS for i, e in enumerate(("low", "high"))}
            | {f"ambient_{name}": getattr(each.ambient, name) for name in _LEVELS}
            | {"reason": each.reason and str.__str__(each.reason)}
            for each in self._by_name().values()
        ]
        return pd.DataFrame(rows, pd.Index(list(self._by_name()), name="date"))

    def _by_name(self) -> dict[str, RailDay | RailAverage]:
        return {each.date.isoformat(): each for each in self.days} | {"average": self.average}

    def __repr__(self) -> str:
        shown = {at: {n: _shown(e, n) for n in _LEVELS} for at, e in self._by_name().items()}
        title = "Rail alone, in dBA"
        if not self.average.settled:
            title += ". It is not settled: mark the undecided events to narrow the ranges."
        return brief(title, pd.DataFrame(shown).T)


def _shown(levels: RailDay | RailAverage, name: str) -> str:
    """Return a level as it may be quoted: its range until it is settled."""
    level, (low, high) = getattr(levels, name), levels.range[name]
    if math.isnan(level):
        return "not known"
    if not levels.settled and high > low:
        return f"{low:.1f} to {high:.1f}" if low > -math.inf else f"up to {high:.1f}"
    bounds = {"Lday": levels.upper_bound_day, "Lnight": levels.upper_bound_night}
    sign = "up to " * bounds.get(name, levels.upper_bound)
    return f"{sign}{level:.1f}" if level > -math.inf else "none"
