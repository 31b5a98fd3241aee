"""The steady sound on either side of a spell of idling."""

from math import nan

import numpy as np

from railnoise.core.binning import exposure
from railnoise.core.decibel import mean_level
from railnoise.core.history import History, zone_of
from railnoise.core.periods import interval_edges
from railnoise.core.time import Stretch, span

_BLOCK = 10.0  # s over which a level is taken, to tell a passing sound from the steady one
_PASSING = 6.0  # dB above the median; louder blocks are some other sound
# The level is taken from this long before and after, or from three rows if they are longer.
_SURROUNDINGS, _SURROUNDING_ROWS = 600.0, 3
_LEAST_SURROUNDINGS = 60.0  # s


def level_without_idling(quiet: History, spell: Stretch, row: float) -> float:
    """Return the steady level around a spell, from a history that has the spell cut out."""
    reach = span(max(_SURROUNDINGS, _SURROUNDING_ROWS * row))
    edges = interval_edges(spell.start - reach, spell.end + reach, zone_of(quiet), max(_BLOCK, row))
    energies, valid = exposure(quiet, edges)
    if valid.sum() < _LEAST_SURROUNDINGS:
        return nan
    levels = mean_level(energies, valid)
    kept = levels <= np.nanmedian(levels) + _PASSING
    return float(mean_level(energies[kept].sum(), valid[kept].sum()))
