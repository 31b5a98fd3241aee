"""How a position's railway level stands: its range, and the questions that would narrow it."""

import math
from dataclasses import dataclass

from railnoise.core.text import say
from railnoise.measure.rail.results import EventResults
from railnoise.report.sections.questions import question_summary

_NAMES = ("Ldn", "Lnight", "Lday")  # a short survey has only one of the last two
_SHOWN = 0.1  # dB; a narrower range would read as one figure twice


@dataclass(frozen=True)
class Standing:
    """The level that leads the page. Its figures are NaN where there is none."""

    name: str
    figure: str  # the level, or its range until it is settled
    remark: str
    lead: str  # what the questions are worth
    settled: bool
    level: float = math.nan
    low: float = math.nan  # minus infinity where nothing is confirmed
    high: float = math.nan


def standing(rail: EventResults) -> Standing:
    """Put the average railway level and its doubt into words."""
    average = rail.average
    name = next((each for each in _NAMES if not math.isnan(getattr(average, each))), None)
    if name is None:
        why = rail.reason or say("Too little of a day or a night was measured to give one.")
        lead = question_summary(rail) if rail.questions else say("Check the events")
        return Standing(say("Railway level"), say("None"), why, lead, False)
    level, (low, high) = getattr(average, name), average.range.get(name, (math.nan, math.nan))
    marks = {"Lday": average.upper_bound_day, "Lnight": average.upper_bound_night}
    figure: str = say("{level:.1f} dBA", level=level)
    if not math.isfinite(level):
        figure = say("no railway sound")
    elif marks.get(name, average.upper_bound):
        figure = say("at most {level}", level=figure)
    if not math.isfinite(high):
        remark = ""
    elif not average.settled:
        # With nothing confirmed, the figure rests on the shape of the sounds alone.
        remark = say("Best estimate: {level}.", level=figure) if math.isfinite(low) else ""
        figure = _range(low, high)
    elif high - low >= _SHOWN:
        remark = say("Its range: {range}.", range=_range(low, high))
    else:
        remark = say("No doubtful sound would change it.")
    lead = say("The level is settled.") if average.settled else question_summary(rail)
    title = say("Railway level, {name}", name=name)
    return Standing(title, figure, remark, lead, average.settled, level, low, high)


def _range(low: float, high: float) -> str:
    if math.isfinite(low):
        return say("{low:.1f} to {high:.1f} dBA", low=low, high=high)
    return say("up to {high:.1f} dBA", high=high)
