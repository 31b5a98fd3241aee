"""How a position's railway level stands: its range, and the questions that would narrow it."""

import math
from dataclasses import dataclass

from railnoise.core.text import say
from railnoise.measure.rail.results import EventResults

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
        lead = _lead(len(rail.questions), math.nan)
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
        figure, remark = _range(low, high), say("Best estimate: {level}.", level=figure)
    elif high - low >= _SHOWN:
        remark = say("Its range: {range}.", range=_range(low, high))
    else:
        remark = say("No doubtful sound would change it.")
    lead: str = say("The level is settled.")
    if not average.settled:
        lead = _lead(len(rail.questions), high - low)
    title = say("Railway level, {name}", name=name)
    return Standing(title, figure, remark, lead, average.settled, level, low, high)


def _range(low: float, high: float) -> str:
    if math.isfinite(low):
        return say("{low:.1f} to {high:.1f} dBA", low=low, high=high)
    return say("up to {high:.1f} dBA", high=high)


def _lead(count: int, width: float) -> str:
    if not count:
        return say("There is no sound to ask about.")
    if not math.isfinite(width):
        return say("Nothing is confirmed as the railway yet. Listen to the sounds below.")
    if count == 1:
        return say("One sound decides {width:.0f} dB. Listen to it.", width=width)
    return say(
        "These {count} sounds decide {width:.0f} dB. Listen to them.", count=count, width=width
    )
