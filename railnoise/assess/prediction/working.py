"""The working behind a predicted level: its terms, and what has to be said about it."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import SupportsFloat

from pydantic import BaseModel

from railnoise.core.text import join, say


class Unavailable(Exception):
    """A model cannot give this level."""

    def __init__(self, reason: str) -> None:
        super().__init__(reason)
        self.reason = reason


@dataclass(frozen=True)
class Term:
    """One line of a calculation, in dB unless its label says otherwise."""

    label: str
    value: float
    clause: str = ""  # where the method's publication gives it


@dataclass(frozen=True)
class Calculation:
    """One source on one piece of track. Its terms add up to its level; its inputs explain them."""

    subject: str
    place: str
    metric: str
    terms: tuple[Term, ...]
    inputs: tuple[Term, ...] = ()

    @property
    def level(self) -> float:
        """The sum of the terms."""
        return sum(each.value for each in self.terms)


def term(label: str, value: SupportsFloat, clause: str = "") -> Term:
    """Return a term for a value that a method has given as an array of one."""
    return Term(label, float(value), clause)


def optional(label: str, value: SupportsFloat, clause: str = "") -> tuple[Term, ...]:
    """Return a term only if it changes the level."""
    return (term(label, value, clause),) if float(value) else ()


@dataclass
class Remarks:
    """What was assumed on the way to a result, each thing once."""

    warnings: list[str]
    assumptions: dict[str, None] = field(default_factory=dict)
    unconfirmed: dict[str, float] = field(default_factory=dict)

    def note(self, text: str) -> None:
        """Record an assumption."""
        self.assumptions[text] = None

    def warn(self, text: str) -> None:
        """Record that the model does not fit the case."""
        if text not in self.warnings:
            self.warnings.append(text)

    def depends_on(self, settings: BaseModel, names: Iterable[str]) -> None:
        """Record the unconfirmed coefficients that entered, with their values."""
        self.unconfirmed |= {name: getattr(settings, name) for name in names}

    def notes(self) -> tuple[str, ...]:
        """Return the assumptions, closed by the unconfirmed coefficients."""
        values: list[str] = [
            say("{name} = {value:g}", name=name, value=value)
            for name, value in self.unconfirmed.items()
        ]
        closing = say(
            "The result depends on unconfirmed coefficients, which the survey file can change: "
            "{values}.",
            values=join(values),
        )
        return (*self.assumptions, *([closing] if values else []))
