"""How far two meters' clocks differ, from the lags of the trains that both heard.

A lag is the control's stamp of a train less the source's, in seconds. It is the clock offset plus
or minus, by direction, the time that the train takes from one meter to the other.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy.special import stdtrit

from railnoise.core.decibel import Floats
from railnoise.measure.events.thresholds import FASTEST, SAME_TIME, SLOWEST, USUAL_SPEED


@dataclass(frozen=True)
class ClockOffset:
    """Seconds by which the control's clock runs ahead; unless `separated`, travel time is in it."""

    seconds: float
    separated: bool


def clock_offset(
    lags: ArrayLike,
    lengths: ArrayLike,
    *,
    spacing: float | None = None,
    speeds: ArrayLike = float("nan"),
    directions: Sequence[str] = (),
) -> ClockOffset:
    """Tell the clock offset from the travel time, given each pass-by's lag and length.

    With speeds it is the lag of an infinitely fast train. Without, it lies midway between the
    lags of the faster trains of the two directions.
    """
    lag = np.asarray(lags, dtype=float)
    if lag.size < 2:
        return ClockOffset(float(lag[0]), separated=False)
    later = _later_by_log(lag, directions)
    if later is None:
        later = _later_by_gap(lag)
        two_ways = _two_ways(lag, np.asarray(lengths, dtype=float), later, spacing)
    else:
        two_ways = not later.all()
    slowness = 1 / np.broadcast_to(np.asarray(speeds, dtype=float), lag.shape)
    fits = [_intercept(lag, sign * slowness) for sign in (np.where(later, 1, -1), 1)]
    if fitted := [fit for fit in fits[0 if two_ways else 1 :] if fit]:
        return ClockOffset(min(fitted)[1], separated=True)
    if later.all():
        return ClockOffset(float(np.median(lag)), separated=False)
    middle = (np.quantile(lag[later], 0.25) + np.quantile(lag[~later], 0.75)) / 2
    return ClockOffset(float(middle), two_ways)


def has_travelled(
    lags: Floats, is_train: NDArray[np.bool_], offset: ClockOffset, spacing: float | None
) -> NDArray[np.bool_]:
    """Tell which lags hold a train's travel time. Without the spacing, the known trains show it."""
    travel = np.abs(lags - offset.seconds)
    if not offset.separated or (usual := float(np.median(travel[is_train]))) < SAME_TIME:
        return np.zeros(lags.size, dtype=bool)
    spacing = spacing or usual * USUAL_SPEED
    return np.asarray((travel >= max(spacing / FASTEST, SAME_TIME)) & (travel <= spacing / SLOWEST))


def _later_by_log(lags: Floats, directions: Sequence[str]) -> NDArray[np.bool_] | None:
    """Return which trains reach the control point second, if the log tells every direction."""
    labels = np.array([direction.strip().casefold() for direction in directions])
    names = np.unique(labels)
    if "" in names or not 1 <= names.size <= 2:
        return None
    return np.asarray(labels == max(names, key=lambda name: np.median(lags[labels == name])))


def _later_by_gap(lags: Floats) -> NDArray[np.bool_]:
    ordered = np.sort(lags)
    below = np.arange(1, lags.size)
    split = np.argmax(np.diff(ordered) * np.sqrt(below * (lags.size - below)))
    return np.asarray(lags >= ordered[split + 1])


def _two_ways(
    lags: Floats, lengths: Floats, later: NDArray[np.bool_], spacing: float | None
) -> bool:
    """Tell whether two groups of lags are two directions rather than two speeds."""
    if later.all():
        return False
    gap = lags[later].min() - lags[~later].max()
    if spacing is not None:
        return bool(gap >= 2 * spacing / FASTEST)
    by_chance = (lags.size - 1) * (1 - gap / np.ptp(lags)) ** (lags.size - 2)
    first, second = lengths[later], lengths[~later]
    two_kinds = max(first.min() / second.max(), second.min() / first.max()) > 2
    return bool(gap >= 3 and by_chance < 0.05 and not two_kinds)


def _intercept(lags: Floats, slowness: Floats) -> tuple[float, float] | None:
    """Return the uncertainty and the lag at no travel time, if it is within half of that time."""
    known = np.isfinite(slowness)
    x, y = slowness[known], lags[known]
    if x.size < 4 or np.ptp(x) == 0:
        return None
    (slope, intercept), covariance = np.polyfit(x, y, 1, cov=True)
    half = float(stdtrit(x.size - 2, 0.975) * np.sqrt(covariance[1, 1]))
    return (half, float(intercept)) if half < 0.5 * np.mean(np.abs(slope * x)) else None
