"""What a rule of the checklist is, and what it is given."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Generic, TypeVar, cast

from railnoise.assess.results import Check, Measurement, PositionResult
from railnoise.assess.survey.character import Complaint
from railnoise.assess.survey.model import Position, Survey
from railnoise.core.text import say
from railnoise.measure.events.event import Event, Kind
from railnoise.measure.weather.gating import Gating

MET, NOT_MET = say("met"), say("not met")
NOT_STATED, NOT_APPLICABLE = say("not stated"), say("not applicable")

ATTENDED = say("The measurement was attended.")
ALL_EXCLUDED = say("All of the measured time is excluded.")

ENOUGH = 0.9  # of the time; our assumption, since records miss the odd hour

# The status and its evidence; then what the author can still do about it, and with which keys.
Verdict = tuple[str, str] | tuple[str, str, str] | tuple[str, str, str, tuple[str, ...]]
Subject = TypeVar("Subject")


@dataclass(frozen=True)
class Case:
    """One position that has a meter's files or a field sheet."""

    survey: Survey
    result: PositionResult

    @property
    def keys(self) -> Position:
        return self.result.keys

    @property
    def log(self) -> Measurement | None:
        """What the meter's files gave; None for a field sheet."""
        return self.result.measurement

    @property
    def attended(self) -> bool | None:
        """Whether somebody was at the meter, as there must have been to keep a field sheet."""
        return True if self.log is None else self.keys.attended

    @property
    def gating(self) -> Gating:
        sheet = self.result.field_sheet
        return sheet.gating if sheet and not self.log else cast(Measurement, self.log).levels.gating

    def rail_events(self, kind: Kind | None = None) -> list[Event]:
        """Return the railway's events in valid time, of one kind or of all."""
        sheet = self.result.field_sheet
        events = self.log.rail.events if self.log else sheet.events if sheet else ()
        return [e for e in events if e.rail and not e.excluded and kind in (None, e.kind)]

    def is_about(self, *subjects: Complaint) -> bool:
        """Tell whether the complaint is about one of these things."""
        return any(each in self.survey.complaint for each in subjects)


@dataclass(frozen=True)
class Requirement(Generic[Subject]):
    """A requirement, and how to tell whether it is met."""

    id: str
    clause: str
    requirement: str
    judge: Callable[[Subject], Verdict]

    def check(self, position: str | None, subject: Subject) -> Check:
        """Apply the rule."""
        return Check(self.id, self.clause, self.requirement, position, *self.judge(subject))


def met_if(condition: object, evidence: str) -> Verdict:
    """Return the verdict on something that is known."""
    return MET if condition else NOT_MET, evidence


def ask_for(*keys: str, evidence: str = "", status: str = NOT_STATED) -> Verdict:
    """Return the verdict on something that the survey file can settle."""
    return status, evidence, say("Give “{key}” in the survey file.", key=", ".join(keys)), keys
