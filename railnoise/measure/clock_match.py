"""Two meters beside one track: which pass-bys are the same trains, and how their clocks differ.

A lag is the control's stamp of a train less the source's, in seconds. It is the clock offset plus
or minus, by direction, the time that the train takes from one meter to the other.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy.optimize import linear_sum_assignment
from scipy.special import bdtrc, stdtrit

from railnoise.core.decibel import Floats

SEARCH = 7200.0  # seconds each way: a forgotten change to summer time is within it
_SLOWEST, _FASTEST = 15 / 3.6, 160 / 3.6  # m/s
_TRAVEL_UNKNOWN = 90.0  # seconds allowed for travel when the spacing is not given
_ALIKE = 0.3  # the likeness from which two pass-bys count as evidence of an offset
_CHANCE = 0.01
_MOST = 0.75  # a share of the trains that is accepted even when they are too few to rule out chance
_RIVAL = 0.9  # another offset that scores this share of the best one's is reported

Indices = NDArray[np.intp]


@dataclass(frozen=True)
class Heard:
    """One meter's events in time order, in seconds from an origin that both meters share."""

    centres: Floats
    lengths: Floats
    rail: NDArray[np.bool_]
    start: float  # of the log
    end: float
    step: float


@dataclass(frozen=True)
class Pairing:
    """Indices of the same trains at the source and at the control point."""

    pairs: tuple[tuple[int, int], ...]
    could_be_chance: bool
    rival: float  # another lag that fits almost as well, or NaN


@dataclass(frozen=True)
class Offset:
    """Seconds by which the control's clock runs ahead; unless `separated`, travel time is in it."""

    seconds: float
    separated: bool


def pair_passbys(
    source: Heard, control: Heard, spacing: float | None = None, near: float = 0.0
) -> Pairing | None:
    """Find the lag, within two hours of `near`, at which most pass-bys meet one of like length.

    Return None when the best lag is no better than unrelated logs would give.
    """
    travel = _TRAVEL_UNKNOWN if spacing is None else float(np.clip(spacing / _SLOWEST, 30, 900))
    travel += max(source.step, control.step)
    i, j = _candidates(source, control, near - SEARCH - travel, near + SEARCH + travel)
    if not i.size:
        return None
    lags = control.centres[j] - source.centres[i]
    likeness = _likeness(source.lengths[i], control.lengths[j], source.step + control.step)
    # A train heard at both meters outweighs a train at one that meets a lorry at the other.
    weights = likeness * np.where(source.rail[i] & control.rail[j], 1.0, 0.5)

    def around(lag: float) -> tuple[slice, Floats]:
        rows = slice(*np.searchsorted(lags, [lag - travel, lag + travel]))
        return rows, weights[rows] * (1 - 0.3 * ((lags[rows] - lag) / travel) ** 2)

    trials = near + np.arange(-SEARCH, SEARCH + 1, travel / 8)
    scores, counts = np.zeros(trials.size), np.zeros(trials.size, dtype=int)
    for index, trial in enumerate(trials):
        rows, merit = around(trial)
        scores[index] = min(_best_of_each(i[rows], merit), _best_of_each(j[rows], merit))
        alike = likeness[rows] >= _ALIKE
        counts[index] = min(np.unique(i[rows][alike]).size, np.unique(j[rows][alike]).size)
    # Of lags that fit equally well, the smaller is the likelier.
    best = int(np.argmax(scores * (1 - 0.05 * np.abs(trials - near) / SEARCH)))
    possible = _possible(source, control, trials)
    others = np.abs(trials - trials[best]) > 2 * travel
    chance = _chance(counts, possible, best, others, SEARCH / travel)
    if not counts[best] or (chance > _CHANCE and counts[best] < _MOST * possible[best]):
        return None
    rival = int(np.argmax(np.where(others, scores, 0)))
    rows, merit = around(trials[best])
    return Pairing(
        _assign(i[rows], j[rows], merit),
        chance > _CHANCE,
        float(trials[rival]) if scores[rival] >= _RIVAL * scores[best] else float("nan"),
    )


def _candidates(source: Heard, control: Heard, low: float, high: float) -> tuple[Indices, Indices]:
    """Return, in order of lag, the pairs of events of which at least one is taken for a train."""
    first = np.searchsorted(control.centres, source.centres + low)
    count = np.searchsorted(control.centres, source.centres + high) - first
    i = np.repeat(np.arange(count.size), count)
    j = np.arange(i.size) - (np.cumsum(count) - count - first)[i]
    rail = source.rail[i] | control.rail[j]
    i, j = i[rail], j[rail]
    order = np.argsort(control.centres[j] - source.centres[i], kind="stable")
    return i[order], j[order]


def _likeness(first: Floats, second: Floats, steps: float) -> Floats:
    """Return 1 for equal lengths, falling slowly: an intrusion can lengthen one of them."""
    tolerance = 0.2 * np.minimum(first, second) + steps + 1
    return np.asarray(1 / (1 + ((first - second) / tolerance) ** 2))


def _best_of_each(events: Indices, merit: Floats) -> float:
    order = np.argsort(-merit)
    return float(merit[order][np.unique(events[order], return_index=True)[1]].sum())


def _possible(source: Heard, control: Heard, lags: Floats) -> Indices:
    """Return how many trains could pair at each lag: the fewer of those passing while both ran."""

    def during(meter: Heard, other: Heard, shifts: Floats) -> Indices:
        trains = meter.centres[meter.rail if meter.rail.any() else slice(None)]
        last = np.searchsorted(trains, other.end + shifts)
        return np.asarray(last - np.searchsorted(trains, other.start + shifts))

    return np.asarray(np.minimum(during(source, control, -lags), during(control, source, lags)))


def _chance(
    counts: Indices, possible: Indices, best: int, others: NDArray[np.bool_], tries: float
) -> float:
    """Return how often some lag would pair as many, at the rate that the wrong lags pair."""
    possible = np.maximum(possible, counts)
    rate = (counts[others].sum() + 1) / (possible[others].sum() + 2)
    tries *= float(np.mean(possible > 0))
    return float(max(tries, 1) * bdtrc(counts[best] - 1, possible[best], rate))


def _assign(i: Indices, j: Indices, merit: Floats) -> tuple[tuple[int, int], ...]:
    sources, row = np.unique(i, return_inverse=True)
    controls, column = np.unique(j, return_inverse=True)
    table = np.zeros((sources.size, controls.size))
    table[row, column] = merit
    chosen = zip(*linear_sum_assignment(table, maximize=True), strict=True)
    return tuple((int(sources[a]), int(controls[b])) for a, b in chosen if table[a, b] > 0)


def clock_offset(
    lags: ArrayLike,
    lengths: ArrayLike,
    *,
    spacing: float | None = None,
    speeds: ArrayLike = float("nan"),
    directions: Sequence[str] = (),
) -> Offset:
    """Tell the clock offset from the travel time, given each pass-by's lag and length.

    With speeds it is the lag of an infinitely fast train. Without, it lies midway between the
    lags of the faster trains of the two directions.
    """
    lag = np.asarray(lags, dtype=float)
    if lag.size < 2:
        return Offset(float(lag[0]), separated=False)
    later = _later_by_log(lag, directions)
    if later is None:
        later = _later_by_gap(lag)
        two_ways = _two_ways(lag, np.asarray(lengths, dtype=float), later, spacing)
    else:
        two_ways = not later.all()
    slowness = 1 / np.broadcast_to(np.asarray(speeds, dtype=float), lag.shape)
    fits = [_intercept(lag, sign * slowness) for sign in (np.where(later, 1, -1), 1)]
    if fitted := [fit for fit in fits[0 if two_ways else 1 :] if fit]:
        return Offset(min(fitted)[1], separated=True)
    if later.all():
        return Offset(float(np.median(lag)), separated=False)
    middle = (np.quantile(lag[later], 0.25) + np.quantile(lag[~later], 0.75)) / 2
    return Offset(float(middle), two_ways)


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
        return bool(gap >= 2 * spacing / _FASTEST)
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
