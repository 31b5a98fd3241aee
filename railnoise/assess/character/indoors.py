"""The source's own levels by day, outdoors and as estimated indoors (Methodology 2.1, step 3)."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from datetime import date

from railnoise.core.text import say
from railnoise.measure.character.adjustments import WINDOWS_CLOSED, WINDOWS_OPEN
from railnoise.measure.rail.profile import RailAverage, RailDay
from railnoise.measure.rail.results import EventResults


@dataclass(frozen=True)
class SourceDay:
    """One date's levels; the survey's average has no date."""

    date: date | None
    Lday: float
    Lnight: float
    Ldn: float
    upper_bound_day: bool
    upper_bound_night: bool
    upper_bound: bool
    range: Mapping[str, tuple[float, float]]  # of each of the three levels
    settled: bool


@dataclass(frozen=True)
class SourceLevels:
    """The days and their average."""

    days: tuple[SourceDay, ...]
    average: SourceDay


@dataclass(frozen=True)
class Indoors:
    """Estimates from the outdoor levels, without any adjustment."""

    outdoors: SourceLevels
    windows_open: SourceLevels
    windows_closed: SourceLevels
    caution: str | None


def source_levels(events: EventResults) -> SourceLevels:
    """Return the rail-only levels."""
    return SourceLevels(tuple(map(_day, events.days)), _day(events.average))


def indoor_estimates(outdoors: SourceLevels, low_frequency: bool | None) -> Indoors:
    """Return the levels 15 and 27 dB down. `low_frequency` is None if it could not be tested."""
    caution = None
    if low_frequency:
        caution = say(
            "Low-frequency noise was found. Walls and windows stop less of it, so the indoor "
            "estimates may be too low (Methodology 2.1)."
        )
    elif low_frequency is None:
        caution = say(
            "Low-frequency noise could not be ruled out. If it is present, the indoor estimates "
            "may be too low (Methodology 2.1)."
        )
    return Indoors(
        outdoors, _less(outdoors, WINDOWS_OPEN), _less(outdoors, WINDOWS_CLOSED), caution
    )


def _day(levels: RailDay | RailAverage) -> SourceDay:
    when = levels.date if isinstance(levels, RailDay) else None
    marks = levels.upper_bound_day, levels.upper_bound_night, levels.upper_bound
    ends = {name: levels.range[name] for name in ("Lday", "Lnight", "Ldn")}
    return SourceDay(when, levels.Lday, levels.Lnight, levels.Ldn, *marks, ends, levels.settled)


def _less(levels: SourceLevels, loss: float) -> SourceLevels:
    *days, average = (
        replace(
            each,
            Lday=each.Lday - loss,
            Lnight=each.Lnight - loss,
            Ldn=each.Ldn - loss,
            range={name: (low - loss, high - loss) for name, (low, high) in each.range.items()},
        )
        for each in (*levels.days, levels.average)
    )
    return SourceLevels(tuple(days), average)
