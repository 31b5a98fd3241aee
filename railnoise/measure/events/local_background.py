"""The background of one event: the Leq of the quiet on either side of it."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from railnoise.core.decibel import decibels, energy
from railnoise.core.time import SECOND
from railnoise.measure.events.trace import Mask, Trace

_COUNT = 180  # quiet seconds on each side
_NEAR = 1200 * SECOND  # beyond this, as in another recording, the background may be another
_FEWEST = 5  # s


@dataclass(frozen=True)
class Quiet:
    """The cells of a trace that can stand for the background, and those in valid time."""

    trace: Trace
    cells: NDArray[np.intp]
    valid: NDArray[np.intp]
    excluded: Mask

    def around(self, first: int, last: int) -> float:
        """Return the Leq of the quiet next to some cells; NaN if there is none.

        Quiet that is far away, or excluded while these cells are not, is used only for want of any.
        """
        first, last = max(first, 0), min(last, self.trace.levels.size)
        opens, closes = self.trace.edges[first] - _NEAR, self.trace.edges[last] + _NEAR
        is_excluded = self.excluded[first:last].mean() > 0.5
        for cells in (self.cells,) if is_excluded else (self.valid, self.cells):
            before, after = np.searchsorted(cells, (first, last))
            beside = np.r_[cells[max(0, before - _COUNT) : before], cells[after : after + _COUNT]]
            times = self.trace.edges[beside]
            if (near := beside[(opens <= times) & (times < closes)]).size >= _FEWEST:
                return self._leq(near)
        return self._leq(beside) if beside.size else np.nan

    def _leq(self, cells: NDArray[np.intp]) -> float:
        return float(decibels(energy(self.trace.levels[cells]).mean()))


def quiet_in(trace: Trace, free: Mask, excluded: Mask) -> Quiet:
    """Return the quiet that the `free` cells give."""
    return Quiet(trace, np.flatnonzero(free), np.flatnonzero(free & ~excluded), excluded)
