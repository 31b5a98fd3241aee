"""The logged trains of each day and night against a model's levels for the same trains."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field
from datetime import date

import numpy as np
from numpy.typing import NDArray

from railnoise.assess.reconciliation.trains import passbys_of
from railnoise.core.binning import exposure
from railnoise.core.decibel import Floats, energy, mean_level
from railnoise.core.history import extent, zone_of
from railnoise.core.periods import DayRule, Periods, day_periods
from railnoise.core.plain import PRECISE
from railnoise.core.text import say
from railnoise.core.time import seconds
from railnoise.measure.events.event import Event
from railnoise.measure.events.measured import Measured
from railnoise.measure.levels.profile import is_covered, shortfall
from railnoise.measure.reconciliation.fit import TrainLevels


@dataclass(frozen=True)
class TrainsInPeriod:
    """The Leq of the same trains, measured and predicted, over a period's valid time."""

    measured: float
    predicted: float
    residual: float
    upper_bound: bool
    trains: int
    omitted: int  # from both sides: excluded, cut short, overloaded or not predicted
    coverage: float = field(metadata=PRECISE)
    reason: str | None = None


@dataclass(frozen=True)
class SeenDay:
    """One date, in the Methodology's hours: 07:00 to 22:00, and 22:00 to 07:00."""

    date: date
    day: TrainsInPeriod
    night: TrainsInPeriod


@dataclass(frozen=True)
class _Calendar:
    periods: Periods
    valid: Floats  # seconds of each period
    of_train: NDArray[np.intp]  # where it is counted: the period of its passage's middle
    shares: Floats  # of each train's exposure, in each period

    def members(self, pieces: Sequence[int]) -> list[int]:
        return [int(each) for each in np.flatnonzero(np.isin(self.of_train, pieces))]


def _calendar(measured: Measured, rule: DayRule) -> _Calendar:
    whole = extent(measured.history)
    periods = day_periods(whole.start, whole.end, zone_of(measured.history), rule)
    events, edges = passbys_of(measured), periods.edges
    middles = [e.passage.start + (e.passage.end - e.passage.start) // 2 for e in events]
    of_train = np.searchsorted(edges, np.array(middles, "datetime64[ns]"), side="right") - 1
    shares = (of_train[:, None] == np.arange(edges.size - 1)).astype(float)
    # A train that straddles an edge is shared as it was heard, as in the rail-only profile.
    for index, event in enumerate(events):
        inner = np.flatnonzero((event.start < edges) & (edges < event.end))
        if inner.size and not event.excluded:
            heard = exposure(measured.history, np.r_[event.start, edges[inner], event.end])[0]
            shares[index, inner[0] - 1 : inner[-1] + 1] = heard / heard.sum()
    return _Calendar(periods, exposure(measured.history, edges)[1], of_train, shares)


def seen_days(
    measured: Measured, rows: Sequence[TrainLevels], rule: DayRule
) -> tuple[SeenDay, ...]:
    """Return each date's levels from the SEL of the trains that came, one row a pass-by."""
    calendar, events = _calendar(measured, rule), passbys_of(measured)
    lengths = seconds(np.diff(calendar.periods.edges))
    sound = [
        index
        for index, (event, row) in enumerate(zip(events, rows, strict=True))
        if not (event.excluded or event.cut or event.overload)
        if math.isfinite(row.measured + row.predicted)
    ]
    pairs = energy([(rows[index].measured, rows[index].predicted) for index in sound])

    def seen(today: date, daytime: bool) -> TrainsInPeriod:
        pieces = calendar.periods.of(today, daytime=daytime)
        valid, members = calendar.valid[pieces].sum(), calendar.members(pieces)
        coverage = min(1.0, float(valid / lengths[pieces].sum()))
        kept = [index for index in members if index in sound]
        every, used = _count(events, members), _count(events, kept)
        if not kept or not is_covered(coverage, rule):
            why = say("no train to compare.") if is_covered(coverage, rule) else None
            reason = why or shortfall(coverage, rule)
            return TrainsInPeriod(
                math.nan, math.nan, math.nan, False, used, every - used, coverage, reason
            )
        shares = calendar.shares[np.ix_(sound, pieces)].sum(axis=1)
        heard, expected = mean_level(shares @ pairs, valid).tolist()
        is_bound = bool(shares @ [rows[index].upper_bound for index in sound])
        return TrainsInPeriod(
            heard, expected, heard - expected, is_bound, used, every - used, coverage
        )

    dates = dict.fromkeys(calendar.periods.dates)
    return tuple(SeenDay(today, seen(today, True), seen(today, False)) for today in dates)


def _count(events: Sequence[Event], chosen: Sequence[int]) -> int:
    """Count trains: one event may hold two, and a marker may part one into several events."""
    return sum(len(events[index].trains) or 1 for index in chosen if not events[index].continues)
