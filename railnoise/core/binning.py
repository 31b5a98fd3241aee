"""Energy and time of a level history, gathered into periods."""

from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray

from railnoise.core.decibel import Floats, energy, energy_mean, mean_level
from railnoise.core.history import BANDS, History, durations, starts
from railnoise.core.paging import release
from railnoise.core.time import Instants, seconds, span

_CHUNK = 200_000  # rows at a time, so that a year of seconds needs no copy of itself


def exposure(history: History, edges: Instants, name: str = "LAeq") -> tuple[Floats, Floats]:
    """Return the sum of 10^(L/10) x seconds, and the seconds with a level, in each period.

    Period i is [edges[i], edges[i + 1]). A row that straddles an edge is shared by time. For the
    band levels both results have a second axis.
    """
    levels = history[name].values
    total = np.zeros((len(edges) - 1, *levels.shape[1:]))
    time = np.zeros_like(total)
    for rows, periods, lengths in _pieces(history, edges, _CHUNK // max(1, levels[:1].size)):
        part = levels[rows]
        if np.isnan(part.flat[0]) and np.isnan(part).all():  # such as bands where no audio is
            release(levels)
            continue
        energies = energy(part)
        weights = lengths.reshape(-1, *[1] * (levels.ndim - 1))
        if (missing := np.isnan(energies)).any():
            energies[missing], weights = 0.0, ~missing * weights
        energies *= weights
        heads = np.r_[0, np.flatnonzero(periods[1:] != periods[:-1]) + 1]
        total[periods[heads]] += np.add.reduceat(energies, heads)
        time[periods[heads]] += np.add.reduceat(weights, heads)
        release(levels)
    return total, time


def binned_leq(history: History, edges: Instants, name: str = "LAeq") -> Floats:
    """Return the equivalent level of each period; NaN where it holds no level."""
    return mean_level(*exposure(history, edges, name))


def leq(history: History, name: str = "LAeq") -> float:
    """Return the equivalent level of a whole history; NaN if it does not hold that level."""
    if name not in history:
        return float("nan")
    return float(energy_mean(history[name].values, durations(history)))


def mean_spectrum(history: History) -> dict[float, float]:
    """Return the equivalent unweighted level in each band that a history holds."""
    if BANDS not in history or not history.sizes["time"]:
        return {}
    times = starts(history)
    edges = np.array([times[0], times[-1] + span(durations(history)[-1])])
    levels = binned_leq(history, edges, BANDS)[0]
    pairs = zip(history["band"].values, levels, strict=True)
    return {float(band): float(level) for band, level in pairs if not np.isnan(level)}


def _pieces(
    history: History, edges: Instants, chunk: int
) -> Iterator[tuple[NDArray[np.intp] | slice, NDArray[np.intp], Floats]]:
    """Yield rows, the period of each and its seconds there; a row is repeated for each period."""
    times, lengths = starts(history), durations(history)
    every = np.asarray(edges, dtype="datetime64[ns]")
    for offset in range(0, times.size, chunk):
        release(times, lengths)
        part = slice(offset, offset + chunk)
        opens = times[part]
        # Only the edges around these rows, or a period for each second would take quadratic time.
        skipped = max(int(every.searchsorted(opens[0], side="right")) - 1, 0)
        edges = every[skipped : every.searchsorted(opens[-1] + span(lengths[part][-1])) + 1]
        if edges.size < 2:
            continue
        cuts = np.searchsorted(opens, edges)
        before = (cuts - 1).clip(0)
        straddles = (cuts > 0) & (opens[before] + span(lengths[part][before]) > edges)
        if cuts[0] == 0 and cuts[-1] == opens.size and not straddles.any():
            yield part, np.repeat(np.arange(cuts.size - 1) + skipped, np.diff(cuts)), lengths[part]
            continue
        closes = opens + span(lengths[part])
        first = (np.searchsorted(edges, opens, side="right") - 1).clip(0)
        count = (np.searchsorted(edges, closes).clip(max=len(edges) - 1) - first).clip(0)
        if count.any():
            rows = np.repeat(np.arange(count.size), count)
            periods = np.arange(rows.size) - (np.cumsum(count) - count - first)[rows]
            until = np.minimum(closes[rows], edges[periods + 1])
            inside = seconds(until - np.maximum(opens[rows], edges[periods]))
            yield rows + offset, periods + skipped, inside
