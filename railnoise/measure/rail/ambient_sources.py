"""The ambient sound, which is all but the railway, from each of its four sources.

Each function returns the mean of 10^(L/10) in every cell of a ledger, NaN where it is not known.
"""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray
from scipy.ndimage import percentile_filter

from railnoise.core.binning import exposure
from railnoise.core.decibel import Floats, energy
from railnoise.core.history import History, ends, flagged, starts, step, within, without, zone_of
from railnoise.core.periods import METHODOLOGY_DAYS
from railnoise.core.records import Community, Marker, Train
from railnoise.core.time import Instants, Stretch, span, wall_clock
from railnoise.measure.background import BASELINES
from railnoise.measure.events.train_log_times import Candidate, assign, watch_offsets
from railnoise.measure.rail.exposure import Ledger

LONGEST_ROW = 1200.0  # s; in longer rows there is no quiet between trains to be found

_LEAST_QUIET = 60.0  # s
_LEAST_HOUR = 1800.0  # s with the source off that can stand for that hour of every day
_LOUD = 6.0  # dB above the quieter rows around


def between_events(ledger: Ledger) -> Floats:
    """Return the ambient from the time outside rail events."""
    return _mean(ledger.quiet, ledger.quiet_seconds, np.minimum(_LEAST_QUIET, ledger.seconds / 2))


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


def between_long_rows(
    valid: History, ledger: Ledger, trains: Sequence[Train] | None, markers: Sequence[Marker]
) -> Floats:
    """Return the ambient from the rows without a train, in a log too coarse for events.

    A loud row holds a train if the train log says so; with no log, every loud row is taken to.
    Markers override both.
    """
    if not valid.sizes["time"] or step(valid) > LONGEST_ROW:
        return np.full(ledger.seconds.shape, np.nan)
    row = step(valid)
    levels = valid["LAeq"].values
    known = np.isfinite(levels)
    is_loud = np.zeros(levels.size, dtype=bool)
    usual = percentile_filter(levels[known], 25, size=max(9, int(3600 / row)))
    is_loud[known] = levels[known] > usual + _LOUD
    for marker in markers:
        if marker.label == "not rail":
            is_loud &= (ends(valid) <= marker.start) | (starts(valid) >= marker.end)
    loud = list(flagged(valid, is_loud))
    if trains is not None:
        candidates = [Candidate(each.start, each.end, 1.0) for each in loud]
        offsets = watch_offsets(trains, candidates)
        heard = assign(trains, candidates, offsets)
        noted = [train.time - shift for train, shift in zip(trains, span(offsets), strict=True)]
        loud = [loud[index] for index in heard if index is not None]
        loud += [Stretch(time - span(row), time + span(row)) for time in noted]
    # A train's approach and fading spill into the neighbouring short rows.
    margin = span(row if row <= 60 else 0)
    busy = [Stretch(each.start - margin, each.end + margin) for each in loud]
    busy += [Stretch(m.start, m.end) for m in markers if m.label in ("rail", "idling", "whistle")]
    return _mean(*exposure(without(valid, busy), ledger.edges), _LEAST_QUIET)


def _mean(energies: Floats, seconds: Floats, least: Floats | float) -> Floats:
    enough = (seconds > 0) & (seconds >= least)
    return np.asarray(np.divide(energies, seconds, np.full(seconds.shape, np.nan), where=enough))


def _clock_hours(edges: Instants, zone: str) -> NDArray[np.int64]:
    return wall_clock(edges[:-1], zone).astype("datetime64[h]").astype(np.int64) % 24


def _is_day(edges: Instants, zone: str) -> NDArray[np.bool_]:
    hours, rule = _clock_hours(edges, zone), METHODOLOGY_DAYS
    return np.asarray((hours >= rule.day_from.hour) & (hours < rule.night_from.hour))
