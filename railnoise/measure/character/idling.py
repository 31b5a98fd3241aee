"""The level of an idling locomotive, apart from what passes by meanwhile."""

from math import nan

import numpy as np

from railnoise.core.binning import exposure, leq
from railnoise.core.decibel import mean_level
from railnoise.core.history import History, between, durations, step
from railnoise.core.periods import interval_edges
from railnoise.core.time import Stretch, span

_BLOCK = 10.0  # s
_SURROUNDINGS, _LEAST_SURROUNDINGS = 600.0, 60.0  # s before and after
_PASSING = 6.0  # dB above the median; louder blocks are some other sound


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
