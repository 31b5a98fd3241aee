"""The ambient sound, which is all but the railway, from each of its four sources.

Each function returns the mean of 10^(L/10) in every cell of a ledger, NaN where it is not known.
"""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from railnoise.core.binning import exposure
from railnoise.core.decibel import Floats, energy
from railnoise.core.history import History, within, zone_of
from railnoise.core.periods import METHODOLOGY_DAYS
from railnoise.core.records import Community
from railnoise.core.time import Instants, Stretch, wall_clock
from railnoise.measure.background import BASELINES
from railnoise.measure.rail.exposure import Ledger

_LEAST_QUIET = 60.0  # s
_LEAST_HOUR = 1800.0  # s with the source off that can stand for that hour of every day


def between_events(ledger: Ledger) -> Floats:
    """Return the ambient as all that is not the railway's."""
    rest = (ledger.total - ledger.rail + ledger.in_bounded).clip(0)
    return _mean(rest, ledger.quiet_seconds, np.minimum(_LEAST_QUIET, ledger.seconds / 2))


def with_source_off(valid: History, edges: Instants, silent: Sequence[Stretch]) -> Floats:
    """Return the ambient from stretches with the railway silent.

    Each hour takes the same hour of the clock, if half an hour of it was measured, or else the
    whole of the silent day or night. A day never stands for a night.
    """
    energies, seconds = exposure(within(valid, silent), edges)
    hours, is_day = _clock_hours(edges, zone_of(valid)), _is_day(edges, zone_of(valid))

    def pooled(groups: NDArray[np.int64], least: float) -> Floats:
        sums = [np.bincount(groups, each).astype(float) for each in (energies, seconds)]
        return _mean(sums[0], sums[1], least)[groups]

    by_hour, by_period = pooled(hours, _LEAST_HOUR), pooled(is_day.astype(np.int64), _LEAST_QUIET)
    return np.where(np.isnan(by_hour), by_period, by_hour)


def from_meter(other: History, ledger: Ledger) -> Floats:
    """Return the ambient from a second meter, where it logged half as long as the first."""
    return _mean(*exposure(other, ledger.edges), ledger.seconds / 2)


def from_table(community: Community, edges: Instants, zone: str) -> Floats:
    """Return the Methodology's Table 3 estimate."""
    return energy(np.where(_is_day(edges, zone), *BASELINES[community]))


def _mean(energies: Floats, seconds: Floats, least: Floats | float) -> Floats:
    enough = (seconds > 0) & (seconds >= least)
    return np.asarray(np.divide(energies, seconds, np.full(seconds.shape, np.nan), where=enough))


def _clock_hours(edges: Instants, zone: str) -> NDArray[np.int64]:
    return wall_clock(edges[:-1], zone).astype("datetime64[h]").astype(np.int64) % 24


def _is_day(edges: Instants, zone: str) -> NDArray[np.bool_]:
    hours, rule = _clock_hours(edges, zone), METHODOLOGY_DAYS
    return np.asarray((hours >= rule.day_from.hour) & (hours < rule.night_from.hour))
