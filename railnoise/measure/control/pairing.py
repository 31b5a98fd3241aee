"""Two meters beside one track, with clocks that differ: which of their events are the same trains.

Every lag (the control's stamp less the source's) is weighed by how much likelier it makes the two
logs than unrelated ones would be. A long freight that meets one of the same length is strong
evidence; a lorry that meets a lorry, where lorries are common, is next to none.
"""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray
from scipy.ndimage import gaussian_filter1d
from scipy.special import logsumexp

from railnoise.core.decibel import Floats

SEARCH = 7200.0  # seconds each way: a forgotten change to summer time is within it
_USUAL_OFFSET = 300.0  # s; most clocks are within a few times this
_STATED_OFFSET = 60.0  # s; and an offset that the user states is as near as this
_SPREADS = (6.0, 15.0, 40.0, 100.0)  # s; the scatter that travel between the meters gives the lags
_SHARES = (0.1, 0.4, 0.7, 0.95)  # of one meter's pass-bys that the other hears too
LONG = 30.0  # s; a longer pass-by is seldom anything but a train
_FAINT = 8.0  # dB under the long pass-bys; such an event is seldom a train
_MOST_WEIGHED = 150  # pass-bys; more add nothing to the search for the offset
_PLAUSIBLE, _SURE = 3.0, 300.0  # odds against unrelated logs
_PLAUSIBLE_IF_SHORT = 30.0  # short sounds are much alike, so they match by chance more often
_EACH = 2.0  # true long pairs each multiply the odds by far more; two timetables in step do not
_RIVAL = 20.0  # another offset is reported unless the odds against it are longer

Indices = NDArray[np.intp]


@dataclass(frozen=True)
class Heard:
    """One meter's events in time order, in seconds from an origin that both meters share."""

    centres: Floats
    lengths: Floats
    levels: Floats
    exposures: Floats  # unlike the levels, these do not depend on the length that a meter finds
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


def pair_passbys(source: Heard, control: Heard, near: float = 0.0) -> Pairing | None:
    """Pair the pass-bys at the likeliest lag within two hours of `near`.

    Return None when the logs agree no better than unrelated ones would.
    """
    ways = [(source, control, 1), (control, source, -1)]
    ways = [way for way in ways if way[0].rail.any() and way[1].centres.size]
    if not ways:
        return None
    searches = []
    for spread in _SPREADS:
        shifts = np.arange(-SEARCH, SEARCH + 1, spread / 2)
        usual = _STATED_OFFSET if near else _USUAL_OFFSET
        prior = 1 / (1 + (shifts / usual) ** 2) + 0.25 * usual / SEARCH
        evidence = np.mean(
            [_evidence(a, b, sign * near + shifts, spread)[::sign] for a, b, sign in ways], axis=0
        )
        # Where most lags seem to fit, the trains keep a rhythm that proves nothing.
        evidence -= max(0.0, float(np.median(evidence)))
        searches.append((spread, near + shifts, evidence + np.log(prior / prior.sum())))
    spread, lags, odds = max(searches, key=lambda search: logsumexp(search[2]))
    lag = float(lags[odds.argmax()])
    others = np.abs(lags - lag) > 4 * spread + 60
    own = float(logsumexp(odds[~others]))
    pairs = _assign(source, control, lag, spread)
    long = sum(source.lengths[i] >= LONG for i, _ in pairs)
    least = _PLAUSIBLE if long or near else _PLAUSIBLE_IF_SHORT
    if not pairs or own < np.log(least) + max(long - 1, 0) * np.log(_EACH):
        return None
    has_rival = logsumexp(odds[others]) > own - np.log(_RIVAL) and odds[others].max() > 0
    rival = float(lags[others][odds[others].argmax()]) if has_rival else float("nan")
    return Pairing(pairs, bool(own < np.log(_SURE)), rival)


def _evidence(ours: Heard, theirs: Heard, lags: Floats, spread: float) -> Floats:
    """Return, for each of evenly spaced lags, the log odds that `theirs` holds our pass-bys."""
    trains = np.flatnonzero(ours.rail)
    trains = np.sort(trains[np.argsort(-ours.lengths[trains], kind="stable")[:_MOST_WEIGHED]])
    row, j, weight = _candidates(ours, theirs, trains, lags[0], lags[-1])
    width = lags[1] - lags[0]
    column = np.rint((theirs.centres[j] - ours.centres[trains][row] - lags[0]) / width)
    odds = np.zeros((trains.size, lags.size))
    np.add.at(odds, (row, column.astype(int)), weight / width)
    near, far = (gaussian_filter1d(odds, k * spread / width, mode="constant") for k in (1, 3))
    odds = 0.9 * near + 0.1 * far
    due = ours.centres[trains, None] + lags
    odds[(due < theirs.start) | (due > theirs.end)] = 1.0
    total = np.zeros(lags.size)
    is_long = ours.lengths[trains] >= LONG
    for rows in (odds[is_long], odds[~is_long]):
        by_share = [np.log1p(share * (rows - 1)).sum(axis=0) for share in _SHARES]
        total += logsumexp(by_share, axis=0) - np.log(len(_SHARES))
    return total


def _candidates(
    ours: Heard, theirs: Heard, events: Indices, low: float, high: float
) -> tuple[Indices, Indices, Floats]:
    """Return the rows of `events` and their candidates within the lags, each with a weight.

    The weight is the odds from the two lengths, times the usual seconds between their events.
    """
    centres = ours.centres[events]
    first = np.searchsorted(theirs.centres, centres + low)
    count = np.searchsorted(theirs.centres, centres + high) - first
    row = np.repeat(np.arange(count.size), count)
    j = np.arange(row.size) - (np.cumsum(count) - count - first)[row]
    around = centres[:, None] + (low + high) / 2 + np.array([-SEARCH, SEARCH])
    about = np.diff(np.searchsorted(theirs.centres, around)).ravel()
    between = np.diff(around.clip(theirs.start, theirs.end)).ravel() / np.maximum(about, 1)
    ours_long, theirs_long = np.maximum(ours.lengths[events][row], 1), np.maximum(theirs.lengths, 1)
    ratio = np.log(theirs_long[j] / ours_long)
    close = 0.03 + (1 + (ours.step + theirs.step) / 2) / np.maximum(ours_long, theirs_long[j])
    # A horn, a switch or an intrusion can change the length found at one meter.
    same = 0.88 * _normal(ratio, close) + 0.12 * _normal(ratio, 0.7)
    return row, j, same / _commonness(np.log(theirs_long))[j] * between[row]


def _commonness(values: Floats) -> Floats:
    """Return the density of the other values at each one, with one more spread over all lengths."""
    counts, edges = np.histogram(values, bins=np.arange(-0.05, values.max() + 0.2, 0.1))
    others = _normal(values[:, None] - edges[:-1] - 0.05, 0.25) @ counts - _normal(0.0, 0.25)
    return np.asarray((others.clip(0) + 0.3) / values.size)


def _normal(value: Floats | float, deviation: Floats | float) -> Floats:
    return np.asarray(np.exp(-0.5 * (value / deviation) ** 2) / (deviation * np.sqrt(2 * np.pi)))


def _assign(
    source: Heard, control: Heard, lag: float, spread: float
) -> tuple[tuple[int, int], ...]:
    """Pair the events that are more likely one train than a coincidence, the surest first."""
    reach = 9 * spread + 60
    every = np.arange(source.centres.size)
    i, j, weight = _candidates(source, control, every, lag - reach, lag + reach)
    rail = source.rail[i] | control.rail[j]
    i, j, weight = i[rail], j[rail], weight[rail]
    late = control.centres[j] - source.centres[i] - lag
    slack = np.hypot(3 * spread, source.lengths[i] / 4)
    odds = weight * (0.9 * _normal(late, spread) + 0.1 * _normal(late, slack))
    odds *= np.where(source.rail[i] & control.rail[j], 1.0, 0.5)
    chosen = _surest_first(i, j, odds)
    if chosen.size >= 2:
        # The exposure decides doubtful pairs only: a long train stays, whatever its difference.
        difference = source.exposures[i] - control.exposures[j]
        sure = chosen[np.argsort(-source.lengths[i[chosen]], kind="stable")][: chosen.size // 2]
        away = difference - np.median(difference[sure])
        usual = max(2.0, 1.4826 * float(np.median(np.abs(away[sure]))))
        least = np.where(source.lengths[i] >= LONG, 0.5, 0.02)
        odds *= least + 3 * np.exp(-0.5 * (away / usual) ** 2)
        # Where few events of a kind find a partner, those that do are likely coincidences.
        is_faint = source.levels < np.median(source.levels[i[sure]]) - _FAINT
        is_long = source.lengths >= LONG
        is_shared = (control.start < source.centres + lag) & (source.centres + lag < control.end)
        is_shared &= source.rail | is_faint
        kinds = ((is_faint & ~is_long, 0.1), (~is_faint & ~is_long, 1.0), (is_long, 2.0))
        for alike, prior in kinds:
            paired, heard = alike[i[chosen]].sum(), (alike & is_shared).sum()
            odds[alike[i]] *= (max(paired - 1, 0) + prior) / (max(heard - paired, 0) + 1)
        chosen = _surest_first(i, j, odds)
    return tuple(sorted((int(i[each]), int(j[each])) for each in chosen))


def _surest_first(i: Indices, j: Indices, odds: Floats) -> Indices:
    ours: set[int] = set()
    theirs: set[int] = set()
    chosen = []
    for index in np.argsort(-odds, kind="stable")[: int((odds > 1).sum())]:
        if i[index] not in ours and j[index] not in theirs:
            ours.add(i[index])
            theirs.add(j[index])
            chosen.append(index)
    return np.array(chosen, dtype=np.intp)
