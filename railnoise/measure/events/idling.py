"""Idling locomotives, found as long and steady stretches of low-frequency sound.

The Methodology (2.3.2) asks for their own hourly Leq but gives no test: these figures are ours.
"""

from math import ceil, nan

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from railnoise.core.bands import exact, weighting
from railnoise.core.binning import binned_leq, exposure, leq
from railnoise.core.decibel import Floats, decibels, energy, mean_level
from railnoise.core.history import BANDS, History, between, durations, extent, step, zone_of
from railnoise.core.periods import interval_edges
from railnoise.core.time import Instants, Stretch, span

_BLOCK = 10.0  # s
_LONGEST_ROW = 300.0  # s
_SHORTEST = 480.0  # s of steady sound; longer than a freight takes to pass
_LONGEST_BREAK = 480.0  # s of louder sound, such as that freight, which does not end the idling
_STEADY = 2.0  # dB either side of the running median
_STEADY_OVER = 120.0  # s
_C_MINUS_A = 12.0  # dB
_ABOVE_SURROUNDINGS = 8.0  # dB of the C-weighted level
_SURROUNDINGS, _LEAST_SURROUNDINGS = 600.0, 60.0  # s before and after
_PASSING = 6.0  # dB above the median; louder blocks are some other sound
# With no time before or after to compare with, the sound must be unmistakable by itself.
_ALONE_LEVEL, _ALONE_C_MINUS_A = 65.0, 15.0


def find_idling(history: History) -> tuple[Stretch, ...] | None:
    """Return the stretches of idling, or None if the history cannot show it.

    It needs eight minutes of LAeq with LCeq, LZeq or bands, in rows of five minutes or less. A
    stretch may have pass-bys inside it. Any steady engine or fan will be found as well.
    """
    if not history.sizes["time"] or "LAeq" not in history or step(history) > _LONGEST_ROW:
        return None
    block, whole = max(_BLOCK, step(history)), extent(history)
    edges = interval_edges(whole.start, whole.end, zone_of(history), block)
    low = _low_level(history, edges)
    if np.count_nonzero(~np.isnan(low)) * block < _SHORTEST:
        return None
    with np.errstate(invalid="ignore"):
        excess = low - binned_leq(history, edges)
        window = pd.Series(low).rolling(ceil(_STEADY_OVER / block) | 3, center=True, min_periods=1)
        level = window.median().to_numpy()
        close = pd.Series(np.abs(low - level) <= _STEADY)
    mostly = close.rolling(7, center=True, min_periods=1).mean().to_numpy() > 0.5
    steady = close.to_numpy() & mostly & (excess >= _C_MINUS_A)
    return tuple(
        Stretch(max(edges[rows[0]], whole.start), min(edges[rows[-1] + 1], whole.end))
        for rows in _plateaus(low, steady, block)
        if rows.size * block >= _SHORTEST and _stands_out(low, excess, rows, block)
    )


def _low_level(history: History, edges: Instants) -> Floats:
    """Return each block's C-weighted level, or the nearest to it that the history holds."""
    low = np.full(edges.size - 1, np.nan)
    for name in ("LCeq", BANDS, "LZeq"):
        if name not in history or not np.isnan(low).any():
            continue
        levels = binned_leq(history, edges, name)
        if name == BANDS:
            if history["band"].values.min() > 63:
                continue
            weighted = energy(levels + weighting(exact(history["band"].values), "C"))
            total = decibels(np.nansum(weighted, axis=1))
            levels = np.where(np.isnan(weighted).all(axis=1), np.nan, total)
        low = np.where(np.isnan(low), levels, low)
    return np.asarray(np.maximum(low, -20.0))


def _plateaus(low: Floats, steady: NDArray[np.bool_], block: float) -> list[NDArray[np.intp]]:
    """Group steady blocks that keep one level, across breaks that are louder or not measured."""
    groups: list[list[int]] = []
    recent = ceil(_STEADY_OVER / block)
    for row in np.flatnonzero(steady).tolist():
        for group in groups[:-4:-1]:  # a steady passing train makes a group of its own
            level = sum(low[group[-recent:]]) / len(group[-recent:])
            between = low[group[-1] + 1 : row]
            if (
                abs(low[row] - level) <= 2 * _STEADY
                and between.size * block <= _LONGEST_BREAK
                and not (between < level - 3 * _STEADY).any()
            ):
                group.append(row)
                break
        else:
            groups.append([row])
    return [np.array(group) for group in groups]


def _stands_out(low: Floats, excess: Floats, rows: NDArray[np.intp], block: float) -> bool:
    reach = ceil(_SURROUNDINGS / block)
    sides = (low[max(rows[0] - reach, 0) : rows[0]], low[rows[-1] + 1 : rows[-1] + 1 + reach])
    known = [side[~np.isnan(side)] for side in sides]
    around = [np.percentile(side, 25) for side in known if side.size * block >= _LEAST_SURROUNDINGS]
    level = np.median(low[rows])
    if around and level - min(around) >= _ABOVE_SURROUNDINGS:
        return True
    alone = level >= _ALONE_LEVEL and np.median(excess[rows]) >= _ALONE_C_MINUS_A
    return bool(alone and not around)


def idling_level(history: History, stretch: Stretch, *, steady_only: bool) -> float:
    """Return the LAeq during a stretch. `steady_only` leaves out what passes by meanwhile."""
    part = between(history, stretch.start, stretch.end)
    if not steady_only or not part.sizes["time"]:
        return leq(part)
    edges = interval_edges(stretch.start, stretch.end, "", max(_BLOCK, step(part)))
    energies, valid = exposure(part, edges)
    levels = mean_level(energies, valid)
    if not valid.any():
        return nan
    kept = levels <= np.nanmedian(levels) + _PASSING
    return float(mean_level(energies[kept].sum(), valid[kept].sum()))


def level_without_idling(quiet: History, stretch: Stretch) -> float:
    """Return the background of a stretch of idling, from a history that has idling cut out."""
    reach = span(_SURROUNDINGS)
    around = Stretch(stretch.start - reach, stretch.end + reach)
    if durations(between(quiet, around.start, around.end)).sum() < _LEAST_SURROUNDINGS:
        return nan
    return idling_level(quiet, around, steady_only=True)
