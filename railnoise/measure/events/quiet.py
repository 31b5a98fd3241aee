"""The background of one sound: the Leq of the quiet on either side of it."""

from dataclasses import dataclass

import numpy as np

from railnoise.core.decibel import Floats, decibels, energy
from railnoise.measure.events.thresholds import FEWEST_ROWS, QUIET_TIME
from railnoise.measure.events.trace import Indices, Mask, Span, Trace


@dataclass(frozen=True)
class Quiet:
    """The cells of a trace that can stand for the background."""

    trace: Trace
    cells: Indices
    sums: Floats  # running, of their energy over that of the moving background

    def under(self, span: Span) -> float:
        """Return the Leq that a passing sound lies on; NaN if there is no quiet at all.

        The quiet is taken against the moving background, so that a step nearby does not count.
        """
        opens, before, after, closes = self._sides(span, QUIET_TIME)
        if not (count := before - opens + closes - after):
            return np.nan
        excess = self.sums[before] - self.sums[opens] + self.sums[closes] - self.sums[after]
        return float(decibels(excess / count) + self.trace.background[slice(*span)].mean())

    def beside(self, span: Span) -> float:
        """Return the level midway between the quiet before a steady spell and that after it."""
        opens, before, after, closes = self._sides(span, 5 * QUIET_TIME)
        sides = (self.cells[opens:before], self.cells[after:closes])
        levels = [decibels(energy(self.trace.levels[each]).mean()) for each in sides if each.size]
        return float(np.mean(levels)) if levels else np.nan

    def _sides(self, span: Span, time: float) -> tuple[int, int, int, int]:
        count = max(int(time / self.trace.cell), FEWEST_ROWS // 2)
        before, after = self.cells.searchsorted(span).tolist()
        return max(0, before - count), before, after, min(after + count, self.cells.size)


def quiet_in(trace: Trace, free: Mask) -> Quiet:
    """Return the quiet that the `free` cells give."""
    cells = np.flatnonzero(free & (trace.seconds > 0))
    return Quiet(trace, cells, np.r_[0, energy((trace.levels - trace.background)[cells]).cumsum()])
