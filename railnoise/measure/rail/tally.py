"""The levels of any choice of a ledger's cells, with the trains that were not measured."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np
from numpy.typing import NDArray

from railnoise.core.decibel import Floats, decibels, energy, mean_level
from railnoise.core.periods import DayRule
from railnoise.core.time import Stretch, seconds
from railnoise.measure.background import correct_for_background
from railnoise.measure.levels.profile import is_covered
from railnoise.measure.rail.exposure import Ledger
from railnoise.measure.rail.train_count import Counted
from railnoise.measure.rail.uncertainty import (
    Setup,
)
from railnoise.measure.rail.unheard import Unheard

Cells = NDArray[np.intp]  # indices into a ledger


@dataclass(frozen=True)
class RailExposure:
    """All that the levels of any hour, day or night are made from."""

    over: Stretch
    zone: str
    ledger: Ledger
    ambient: Floats  # mean of 10^(L/10) in each cell
    trains: Sequence[Counted] = ()
    exposure_levels: Sequence[float] = ()  # of the trains that were measured whole
    unheard: Unheard | None = None
    other_clock: int = (
        0  # hours by which the train log's clock is ahead, if it may be the right one
    )
    has_unlogged: bool = False  # some sound without a line is like the logged trains
    too_long: Sequence[Stretch] = ()  # time left out for its long rows
    subtracted: bool = False  # rail is the total less the ambient, for want of events
    setup: Setup = field(default_factory=Setup)


@dataclass(frozen=True)
class Period:
    """One hour, day or night. Its levels are NaN if too little of it is valid."""

    coverage: float
    total: float
    ambient: float
    rail: float
    valid_time: float
    low: float  # in mean squares, as are the next three
    high: float
    off: float  # see `Unheard`
    deviation: float
    bounded: bool
    background_share: float
    with_unlogged: float
    full_count: float
    used: int
    lost: int
    in_events: float  # the level of the rail events alone


class Tally:
    """Sums over any choice of a ledger's cells."""

    def __init__(self, accounts: RailExposure, rule: DayRule) -> None:
        self.accounts, self.rule = accounts, rule
        edges, trains = accounts.ledger.edges, accounts.trains
        self.lengths = seconds(np.diff(edges))
        times = np.array([each.time for each in trains], "datetime64[ns]")
        cells = np.searchsorted(edges, times, side="right") - 1
        is_lost = np.array([each.lost for each in trains], dtype=bool)
        self.used, self.lost = (
            np.bincount(cells[own], minlength=edges.size) for own in (~is_lost, is_lost)
        )

    def period(self, cells: Cells) -> Period:
        """Return the levels of the chosen cells together."""
        accounts, ledger = self.accounts, self.accounts.ledger
        valid, length = float(ledger.seconds[cells].sum()), float(self.lengths[cells].sum())
        coverage = min(1.0, valid / length)
        time = valid if is_covered(coverage, self.rule) else math.nan
        total, in_events, low, high = (
            float(each[cells].sum()) / time
            for each in (ledger.total, ledger.rail, ledger.low, ledger.high)
        )
        ambient = self._ambient(cells) if time > 0 else math.nan
        rail = measured = whole = in_events
        off, deviation, bounded = 0.0, 0.0, bool(time > 0 and ledger.bounded[cells].any())
        share = float(ledger.beneath[cells].sum() / (ledger.during[cells].sum() or 1.0))
        if accounts.subtracted:
            corrected = correct_for_background(float(decibels(total)), ambient)
            rail = measured = whole = high = float(energy(corrected.level))
            bounded, share = (
                time > 0 and corrected.upper_bound,
                float(energy(ambient - decibels(total))),
            )
            low = min(low, rail) if bounded else rail
        elif unheard := accounts.unheard:
            estimates, off, deviation = self._with_lost(cells, unheard)
            is_known = is_covered((valid + unheard.known[cells].sum()) / length, self.rule)
            whole = float(estimates[1]) if is_known else math.nan
            if time > 0 and not np.isnan(estimates).any():
                low, rail, high = estimates.tolist()
            high += float(unheard.hidden[cells].sum()) / time
        return Period(
            coverage,
            float(decibels(total)),
            ambient,
            float(decibels(rail)),
            float(decibels(measured)),
            low,
            high,
            off,
            deviation,
            bounded,
            share,
            float(decibels(rail + ledger.unlogged[cells].sum() / time)),
            float(decibels(whole)),
            int(self.used[cells].sum()),
            int(self.lost[cells].sum()),
            float(decibels(in_events)),
        )

    def _with_lost(self, cells: Cells, unheard: Unheard) -> tuple[Floats, float, float]:
        """Return the low, best and high mean square over all known time, and its doubts."""
        ledger = self.accounts.ledger
        valid, standing = ledger.seconds[cells].sum(), ledger.standing[cells].sum()
        known, logged = (valid + each[cells].sum() for each in (unheard.known, unheard.logged))
        if not logged:
            return np.full(3, np.nan), 0.0, 0.0
        measured = np.array([each[cells].sum() for each in (ledger.low, ledger.rail, ledger.high)])
        # The train log knows nothing of idling, so that is spread over the meter's own time.
        rest = np.minimum(measured, standing)
        trains = measured - rest + unheard.trains[:, cells].sum(axis=1)
        rest += unheard.standing[:, cells].sum(axis=1)
        off, deviation = unheard.off[cells].sum(), math.sqrt(unheard.variance[cells].sum())
        return trains / known + rest / logged, off / known, deviation / known

    def _ambient(self, cells: Cells) -> float:
        weights, ambient = self.accounts.ledger.seconds[cells], self.accounts.ambient[cells]
        known = ~np.isnan(ambient)
        if weights[known].sum() < weights.sum() / 2:
            return math.nan
        return float(mean_level(ambient[known] @ weights[known], weights[known].sum()))


def range_of(periods: Sequence[Period]) -> tuple[float, float]:
    """Return the range of the mean of some periods. Excluded trains may be as measured."""
    known = [each for each in periods if not math.isnan(each.rail)]
    if not known:
        return math.nan, math.nan
    margin, off = (
        2 * math.hypot(*(each.deviation for each in known)),
        sum(each.off for each in known),
    )
    low, high = (
        sum(each.low for each in known) - margin + min(off, 0),
        sum(each.high for each in known) + margin + max(off, 0),
    )
    return float(decibels(max(low, 0) / len(known))), float(decibels(high / len(known)))
