"""What a rule of the checklist is, and what it is given."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Generic, TypeVar

from railnoise.assess.results import Check, Measurement, PositionResult
from railnoise.assess.survey.model import Position, Survey
from railnoise.core.text import say

MET, NOT_MET = say("met"), say("not met")
NOT_STATED, NOT_APPLICABLE = say("not stated"), say("not applicable")

ENOUGH = 0.9  # of the time; our assumption, since records miss the odd hour

# The status and its evidence; then what the author can still do about it, and with which keys.
Verdict = tuple[str, str] | tuple[str, str, str] | tuple[str, str, str, tuple[str, ...]]
Subject = TypeVar("Subject")


@dataclass(frozen=True)
class Case:
    """One measured position."""

    survey: Survey
    result: PositionResult
    measurement: Measurement

    @property
    def keys(self) -> Position:
        return self.result.keys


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
