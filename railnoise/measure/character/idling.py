"""The level of an idling locomotive, apart from what passes by meanwhile."""

from math import isnan, nan

import numpy as np

from railnoise.core.binning import exposure, leq
from railnoise.core.decibel import decibels, energy, mean_level
from railnoise.core.history import History, between, durations, starts, step
from railnoise.core.periods import interval_edges
from railnoise.core.time import Stretch, span

_BLOCK = 10.0  # s over which a level is taken, to tell a passing sound from the steady one
_PASSING = 6.0  # dB above the median; louder blocks are some other sound
# The background is taken from this long before and after, or from three rows if they are longer.
_SURROUNDINGS, _SURROUNDING_ROWS = 600.0, 3
_LEAST_SURROUNDINGS = 60.0  # s


def whole_rows(history: History, stretch: Stretch) -> Stretch:
    """Return a stretch widened to the edges of the rows that it cuts."""
    times, lengths = starts(history), durations(history)
    first = int(np.searchsorted(times, stretch.start, "right")) - 1
    last = int(np.searchsorted(times, stretch.end)) - 1
    is_cut = first >= 0 and times[first] + span(lengths[first]) > stretch.start
    end = max(stretch.end, times[last] + span(lengths[last])) if last >= 0 else stretch.end
    return Stretch(times[first] if is_cut else stretch.start, end)


def steady_level(history: History, stretch: Stretch) -> float:
    """Return the LAeq during a stretch, without what passes by meanwhile."""
    part = between(history, stretch.start, stretch.end)
    if not part.sizes["time"]:
        return nan
    edges = interval_edges(stretch.start, stretch.end, "", max(_BLOCK, step(part)))
    energies, valid = exposure(part, edges)
    levels = mean_level(energies, valid)
    if not valid.any():
        return nan
    kept = levels <= np.nanmedian(levels) + _PASSING
    return float(mean_level(energies[kept].sum(), valid[kept].sum()))


def marked_level(history: History, stretch: Stretch, background: float) -> float:
    """Return the LAeq during a stretch whose start and end the user gave.

    A row that the stretch covers in part has only the background in its other part. So all that
    the row holds above the background is put into the marked time.
    """
    rows = whole_rows(history, stretch)
    inner, outer = (between(history, each.start, each.end) for each in (stretch, rows))
    level = leq(outer)
    if isnan(leq(inner)) or not level > background:
        return leq(inner)
    stretching = durations(outer).sum() / durations(inner).sum()
    return float(decibels((energy(level) - energy(background)) * stretching + energy(background)))


def level_without_idling(quiet: History, stretch: Stretch, row: float) -> float:
    """Return the background of a stretch of idling, from a history that has idling cut out."""
    reach = span(max(_SURROUNDINGS, _SURROUNDING_ROWS * row))
    around = Stretch(stretch.start - reach, stretch.end + reach)
    if durations(between(quiet, around.start, around.end)).sum() < _LEAST_SURROUNDINGS:
        return nan
    return steady_level(quiet, around)
