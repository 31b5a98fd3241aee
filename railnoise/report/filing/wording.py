"""Levels, dates and lists as they are said in a sentence."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from datetime import date

from railnoise.assess.survey.model import Position
from railnoise.core.text import join, say
from railnoise.core.time import Instant, to_local
from railnoise.report.document import Chart, Paragraph, Table

_MONTHS = (
    *(say("January"), say("February"), say("March"), say("April"), say("May"), say("June")),
    *(say("July"), say("August"), say("September"), say("October"), say("November")),
    say("December"),
)


@dataclass(frozen=True)
class Level:
    """A level with its doubt: a range while its sources are in question, or else a margin."""

    value: float  # minus infinity where there was no such sound, and NaN where it is not known
    range: tuple[float, float] | None = None
    margin: float = math.nan  # ±, at about 95 %
    is_bound: bool = False

    @property
    def is_known(self) -> bool:
        return not math.isnan(self.value)

    @property
    def is_open(self) -> bool:
        """Whether it has a range that shows in whole decibels."""
        low, high = self.range or (math.nan, math.nan)
        return math.isfinite(high) and (low == -math.inf or round(low) < round(high))

    @property
    def ends(self) -> tuple[float, float]:
        """The lowest and the highest that it may be, measurement uncertainty apart."""
        low, high = self.range or (self.value, self.value)
        return -math.inf if self.is_bound else low, high

    @property
    def words(self) -> str:
        """The level in a sentence, in whole decibels."""
        low, high = self.ends
        if not math.isfinite(high):
            return say("nil") if self.is_known else say("not known")
        if low == -math.inf:
            return say("at most {level:.0f} dBA", level=high)
        if round(low) < round(high):
            return say("between {low:.0f} and {high:.0f} dBA", low=low, high=high)
        return say("{whole:.0f} dBA", whole=high)  # a template of its own, as French needs "de"

    @property
    def cell(self) -> str | None:
        """The level in a table, in whole decibels."""
        low, high = self.ends
        if not math.isfinite(high):
            return say("nil") if self.is_known else None
        if low == -math.inf:
            return say("≤ {level:.0f}", level=high)
        if round(low) < round(high):
            return say("{low:.0f} to {high:.0f}", low=low, high=high)
        if math.isfinite(self.margin):
            return say("{level:.0f} ± {margin:.0f}", level=high, margin=max(1, self.margin))
        return say("{level:.0f}", level=high)


def paragraph(
    sentences: Iterable[str], lead: str = "", see: Sequence[Table | Chart] = ()
) -> list[Paragraph]:
    """Return the sentences as one paragraph, or none if there is nothing to say."""
    said = [each for each in sentences if each]
    return [Paragraph(join(said, " "), lead=lead, see=see)] if said else []


def listed(parts: Sequence[str], *, either: bool = False) -> str:
    """Return "a, b and c", or with `either` "a, b or c"."""
    if len(parts) < 2:
        return join(parts)
    if either:
        return say("{first} or {last}", first=join(parts[:-1]), last=parts[-1])
    return say("{first} and {last}", first=join(parts[:-1]), last=parts[-1])


def quoted(name: str) -> str:
    """Return one of the user's names, set off so that it reads as a name."""
    return say("“{name}”", name=name)


def place_words(position: Position) -> str:
    """Return a position's name with its distance from the track."""
    if not position.distance:
        return quoted(position.name)
    return say(
        "“{name}” ({metres:g} m from the track)", name=position.name, metres=position.distance
    )


def date_words(day: date) -> str:
    """Return "9 June 2026"."""
    return say("{day} {month} {year}", day=_day(day), month=_MONTHS[day.month - 1], year=day.year)


def _day(day: date) -> str:
    return say("1") if day.day == 1 else str(day.day)  # the first is an ordinal in French


def dates_words(first: date, last: date) -> str:
    """Return "on 9 June 2026" or "from 9 to 12 June 2026"."""
    if first == last:
        return say("on {date}", date=date_words(first))
    is_same_month = (first.year, first.month) == (last.year, last.month)
    start = _day(first) if is_same_month else date_words(first)
    return say("from {first} to {last}", first=start, last=date_words(last))


def moment_words(instant: Instant, zone: str, is_dated: bool = True) -> str:
    """Return "at 02:14 on 10 June 2026"."""
    local = to_local(instant, zone)
    if not is_dated:
        return say("at {time:%H:%M}", time=local)
    return say("at {time:%H:%M} on {date}", time=local, date=date_words(local.date()))


def duration_words(seconds: float) -> str:
    """Return a length of time in round figures."""
    if seconds < 120:
        return say("{count:.0f} seconds", count=seconds)
    if seconds < 7200:
        return say("{count:.0f} minutes", count=seconds / 60)
    if seconds < 5 * 86400:
        return say("{count:.0f} hours", count=seconds / 3600)
    return say("{count:.0f} days", count=seconds / 86400)


def louder_words(difference: float) -> str:
    """Return "3 dB louder than", "1 dB quieter than" or "as loud as"."""
    if not round(difference):
        return say("as loud as")
    if difference > 0:
        return say("{amount:.0f} dB louder than", amount=difference)
    return say("{amount:.0f} dB quieter than", amount=-difference)
