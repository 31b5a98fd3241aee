"""Decibel arithmetic. A missing level is NaN; no sound at all is minus infinity."""

from bisect import bisect_left
from collections.abc import Callable, Iterable
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

Floats = NDArray[np.float64]

REFERENCE_PRESSURE = 20e-6  # Pa
# Levels are stored in single precision, so a limit is compared with this much slack (dB).
TOLERANCE = 1e-4


def energy(level: ArrayLike) -> Floats:
    """Return 10^(L/10)."""
    return np.asarray(np.exp(np.multiply(level, np.log(10) / 10, dtype=np.float64)))


def decibels(ratio: ArrayLike) -> Floats:
    """Return 10 lg(ratio)."""
    with np.errstate(divide="ignore", invalid="ignore"):
        return np.asarray(10 * np.log10(np.asarray(ratio, dtype=np.float64)))


def energy_sum(levels: ArrayLike, axis: int | None = None) -> Any:
    """Add levels as energy: 10 lg of the sum of 10^(L/10).

    Parameters
    ----------
    levels : array
        Levels in dB. A missing one (NaN) makes the sum missing.
    axis : int, optional
        The axis to add along. By default all the levels are added.

    Returns
    -------
    float or array
        The sum in dB.

    Examples
    --------
    >>> print(measure.energy_sum([60, 60]).round(2))  # 60 + 10 lg 2
    63.01
    """
    return decibels(np.sum(energy(levels), axis=axis))[()]


def energy_mean(
    levels: ArrayLike, weights: ArrayLike | None = None, axis: int | None = None
) -> Any:
    """Average levels as energy: 10 lg(sum of w 10^(L/10) / sum of w).

    Parameters
    ----------
    levels : array
        Levels in dB. Missing ones (NaN) are left out.
    weights : array, optional
        The weight w of each, usually its duration. By default all count alike.
    axis : int, optional
        The axis to average along. By default all the levels are averaged.

    Returns
    -------
    float or array
        The mean in dB.

    Examples
    --------
    >>> print(measure.energy_mean([70, 50], weights=[1, 9]).round(2))  # 10 lg(1.09e6)
    60.37
    """
    energies = energy(levels)
    known = ~np.isnan(energies)
    weight = np.where(known, 1.0 if weights is None else weights, 0.0)
    total = np.sum(np.where(known, energies, 0.0) * weight, axis=axis)
    return mean_level(total, np.sum(weight, axis=axis))[()]


def mean_level(exposure: ArrayLike, seconds: ArrayLike) -> Floats:
    """Return the level of an exposure spread over a time; NaN where there is no time."""
    with np.errstate(divide="ignore", invalid="ignore"):
        return decibels(np.where(np.greater(seconds, 0), np.divide(exposure, seconds), np.nan))


def day_night_level(day: float, night: float, penalty: float = 10.0) -> float:
    """Return Ldn from the levels of the day and the night.

    Parameters
    ----------
    day, night : float
        The Leq from 07:00 to 22:00, and from 22:00 to 07:00, in dBA.
    penalty : float
        The dB added to the night. With 0, the result is Leq24.

    Returns
    -------
    float
        10 lg[(15 × 10^(day/10) + 9 × 10^((night + penalty)/10)) / 24], in dBA (Methodology 1.3).

    Examples
    --------
    >>> round(measure.day_night_level(60, 60), 1)  # 60 + 10 lg(105/24)
    66.4
    """
    return float(decibels((15 * energy(day) + 9 * energy(night + penalty)) / 24))


def exceeded(levels: ArrayLike, weights: ArrayLike, percents: ArrayLike) -> Floats:
    """Return the levels exceeded for the given percentages of the time (Ln).

    Each is a level that occurred: the lowest one that is exceeded for no more than n % of the time.
    """
    values = np.asarray(levels)
    weight = np.broadcast_to(np.asarray(weights, dtype=np.float64), values.shape)
    shares = 1 - np.asarray(percents, dtype=np.float64) / 100
    known = ~np.isnan(values)
    if not known.any():
        return np.full(shares.shape, np.nan)
    if weight.min() == weight.max():
        values = values[known]
        ranks = np.ceil(shares * values.size * (1 - 1e-12)).astype(int).clip(1, values.size) - 1
        values.sort()  # vectorised, so quicker than partitioning at several ranks
        return np.asarray(values[ranks], dtype=np.float64)
    # Nearly all rows are of one length. Sorting those without their weights saves most of the room.
    usual = float(np.median(np.asarray(weights, dtype=np.float64)))
    is_odd = known & (weight != usual)
    common, odd = values[known & ~is_odd], values[is_odd]
    common.sort()
    order = np.argsort(odd)
    odd, below = odd[order], np.r_[0.0, np.cumsum(weight[is_odd][order])]

    def time_up_to(level: float) -> float:
        count = np.searchsorted(common, level, "right")
        return float(usual * count + below[np.searchsorted(odd, level, "right")])

    def lowest(time: float) -> float:
        found = (each[bisect_left(each, time, key=time_up_to) :][:1] for each in (common, odd))
        return float(np.concatenate(list(found)).min())

    times = shares * (usual * common.size + below[-1]) * (1 - 1e-12)
    return np.reshape([lowest(time) for time in times.flat], shares.shape)


def exceeded_in_blocks(
    blocks: Callable[[], Iterable[tuple[NDArray[Any], ArrayLike]]], percents: ArrayLike
) -> Floats:
    """Return `exceeded` of levels and weights that come in blocks, never holding them all.

    A first pass finds each answer to 0.01 dB, and a second sorts only the levels that near to it.
    """

    def binned() -> Iterable[tuple[NDArray[Any], Floats, NDArray[np.intp]]]:
        for levels, weights in blocks():
            known = ~np.isnan(levels)
            values = levels[known]
            bins = ((values.clip(-100, 300) + 100) * 100).astype(np.intp)
            yield values, np.broadcast_to(weights, levels.shape)[known], bins

    shares = 1 - np.asarray(percents, dtype=np.float64) / 100
    time = np.zeros(40_001)
    for _, weights, bins in binned():
        time += np.bincount(bins, weights, time.size)
    if not time.any():
        return np.full(shares.shape, np.nan)
    wanted = shares * time.sum() * (1 - 1e-11)
    places = np.searchsorted(time.cumsum(), wanted).clip(np.flatnonzero(time)[0])
    is_near = np.isin(np.arange(time.size), places)
    near: Floats = np.empty(0)
    times: NDArray[Any] = np.empty(0)
    for values, weights, bins in binned():
        near, which = np.unique(np.r_[near, values[is_near[bins]]], return_inverse=True)
        times = np.bincount(which, np.r_[times, weights[is_near[bins]]], near.size)
    passed_over = np.where(is_near, 0.0, time).cumsum()[places]
    ranks = np.searchsorted(times.cumsum(), wanted - passed_over)
    return np.asarray(near[ranks.clip(max=near.size - 1)])
