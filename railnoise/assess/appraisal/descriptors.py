"""The levels that can be asked of a position, and the form of the answer."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, replace
from datetime import time
from typing import Literal, Protocol

import numpy as np
from numpy.typing import NDArray

from railnoise.assess.survey.model import Position
from railnoise.assess.survey.reconciliation import CriterionKeys
from railnoise.core.decibel import Floats
from railnoise.core.periods import DayRule
from railnoise.core.time import Instants, wall_clock
from railnoise.measure.character.adjustments import WINDOWS_CLOSED, WINDOWS_OPEN
from railnoise.measure.rail.uncertainty import Setup, level_uncertainty

Basis = Literal["measured", "calibrated", "predicted"]

INDOOR_LOSS: Mapping[str | None, float] = {None: 0, "open": WINDOWS_OPEN, "closed": WINDOWS_CLOSED}
NARROW = 2.0  # dB; as for a settled survey, a level with no wider a range is shown alone
# The WHO's 45 dBA for single events in a bedroom (Guidelines for Community Noise, 1999).
_EVENT_INDOORS = 45.0
# The 95 % error of a change that a model makes, as a share of that change. It is our assumption,
# which gives ISO 9613-2's stated accuracy of 3 dB to a change of 9 dB.
_MODEL_ERROR = 1 / 3


@dataclass(frozen=True)
class Wanted:
    """A descriptor of the railway's sound outdoors, over some hours of the day."""

    kind: Literal["Leq", "Ldn", "Lmax", "Leq1h", "LLM", "events"]
    period: Literal["day", "night"] | None = None  # all hours if None
    day_from: int = 7
    night_from: int = 22
    whistle: bool = True
    above: float = math.nan  # the Lmax that an event must exceed to be counted
    loudest: bool = False  # a model's Lmax is that of the loudest train, not of a usual one

    @property
    def hours(self) -> NDArray[np.bool_]:
        """Which of the hours from midnight count."""
        is_day = (self.day_from <= np.arange(24)) & (np.arange(24) < self.night_from)
        return is_day == (self.period == "day") if self.period else np.ones(24, dtype=bool)

    @property
    def weights(self) -> Floats:
        """The weight of each hour's energy in an equivalent level."""
        if self.kind == "Ldn":
            return np.where(Wanted("Leq", "day").hours, 1, 10) / 24
        return np.asarray(self.hours / self.hours.sum())

    @property
    def key(self) -> str:
        """What a day's results call this equivalent level."""
        return "Ldn" if self.kind == "Ldn" else f"L{self.period}" if self.period else "Leq24"

    def rule(self, usual: DayRule) -> DayRule:
        """Return a survey's rule with these hours. Its dates begin as they did."""
        return replace(usual, day_from=time(self.day_from), night_from=time(self.night_from))


# The levels in every row of the results.
STANDARD: Mapping[str, Wanted] = {
    "Lday": Wanted("Leq", "day"),
    "Lnight": Wanted("Leq", "night"),
    "Leq24": Wanted("Leq"),
    "Ldn": Wanted("Ldn"),
    "Leq16": Wanted("Leq", "day", night_from=23),
    "Leq8": Wanted("Leq", "night", night_from=23),
    "Lmax": Wanted("Lmax"),
}
_OTHERS = {"Leq1h": Wanted("Leq1h"), "LLM": Wanted("LLM"), "events": Wanted("events", "night")}


@dataclass(frozen=True)
class Estimate:
    """One answer. NaN is not known, and minus infinity no such sound at all."""

    level: float
    range: tuple[float, float]  # what it could be, given the undecided sounds
    basis: Basis = "measured"
    upper_bound: bool = False
    interval: tuple[float, float] | None = None  # 95 %, from the measurement and the model
    note: str | None = None  # why it is missing, or what qualifies it


class Levels(Protocol):
    """Whatever gives a position's levels: a meter's log, a field sheet or a model."""

    @property
    def settled(self) -> bool:
        """Whether its levels can be shown without their ranges."""

    def value(self, wanted: Wanted) -> Estimate:
        """Return one descriptor."""


def unknown(why: str | None, basis: Basis = "measured") -> Estimate:
    """Return the answer where there is none."""
    return Estimate(math.nan, (math.nan, math.nan), basis, note=why)


def carried_interval(levels: Floats, origin: Position, change: float) -> tuple[float, float] | None:
    """Return a 95 % interval from the offsets' own, the meter's, and the model's `change`."""
    in_the_open = not origin.facade and (origin.clearance or 0) >= 1
    setup = Setup(origin.equipment.meter_class or None, origin.distance, in_the_open)
    shared = math.hypot(level_uncertainty(setup, 0.0, 0.0).expanded, _MODEL_ERROR * change)
    level, low, high = levels.tolist()
    ends = level - math.hypot(level - low, shared), level + math.hypot(high - level, shared)
    return ends if np.isfinite(ends).all() else None


def wanted_by(keys: CriterionKeys) -> Wanted:
    """Return what a criterion limits. Its `above` is taken outdoors."""
    usual = {**STANDARD, **_OTHERS}[keys.descriptor]
    above = _EVENT_INDOORS + INDOOR_LOSS[keys.indoors or "open"]
    if keys.above is not None:
        above = keys.above + INDOOR_LOSS[keys.indoors]
    return Wanted(
        usual.kind,
        keys.period or usual.period,
        usual.day_from if keys.day_from is None else keys.day_from,
        usual.night_from if keys.night_from is None else keys.night_from,
        keys.whistle,
        above if usual.kind == "events" else math.nan,
        loudest=usual.kind == "Lmax",
    )


def hour_of(instants: Instants, zone: str) -> NDArray[np.int64]:
    """Return the hour on the site's clock, from 0 to 23."""
    clock = wall_clock(np.asarray(instants, "datetime64[ns]"), zone) if len(instants) else instants
    return np.asarray(clock, "datetime64[h]").astype(np.int64) % 24
