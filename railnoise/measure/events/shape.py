"""One sound that stands out, and the measures of shape that tell a train from other things."""

from dataclasses import dataclass, field
from functools import cached_property

import numpy as np
from numpy.polynomial import chebyshev
from scipy.optimize import isotonic_regression

from railnoise.core.decibel import Floats, decibels, energy
from railnoise.measure.events.trace import Span, Trace

AUDIBLE = 4.0  # dB above the background: a sound lasts while it stays this far up
_DISTINCT = 6.0


@dataclass(frozen=True)
class Sound:
    """The cells [first, last) of a trace. Its measures are made when first asked for."""

    trace: Trace = field(repr=False, compare=False)
    first: int
    last: int

    @property
    def span(self) -> Span:
        """Return its cells."""
        return self.first, self.last

    @cached_property
    def smooth(self) -> Floats:
        """Return its levels without single-second bangs and dips."""
        return median_of_three(self.trace.levels[self.first : self.last])

    @cached_property
    def background(self) -> float:
        """Return the usual level between events at its time."""
        return float(self.trace.background[self.first : self.last].mean())

    @cached_property
    def top(self) -> float:
        """Return the highest level that lasts two seconds."""
        return float(self.smooth.max())

    @cached_property
    def rise(self) -> float:
        """Return how far its highest second is above the background."""
        return float(self.trace.levels[self.first : self.last].max()) - self.background

    @cached_property
    def lasts(self) -> int:
        """Return the seconds for which it is distinctly above the background."""
        return int((self.smooth >= self.background + _DISTINCT).sum())

    @cached_property
    def prominence(self) -> float:
        """Return its own SEL less the background level: 10 dB above it for 100 s gives about 30."""
        own = energy(self.smooth - self.background) - 1
        return float(decibels(max(own.sum(), 0.1)))

    @cached_property
    def width(self) -> float:
        """Return the seconds at its top level that would give its exposure."""
        return float(energy(self.smooth - self.top).sum())

    @cached_property
    def body(self) -> float:
        """Return the usual level of its loud part, which a horn hardly moves."""
        ranked = np.sort(self.smooth)[::-1]
        lasting = ranked[min(ranked.size // 4, 40)]
        loud = ranked[ranked >= lasting - min(max((lasting - self.background) / 2, 0), 6)]
        body = float(loud[loud.size // 2])

        def above(level: float) -> int:
            return int(np.count_nonzero(ranked >= level))

        # A short train's long tails can outlast it. They are a slope, with neither a shelf nor a
        # steep edge below, so climb it.
        while above(body + 3) > 0.3 * above(body - 3) and above(body - 9) > 1.3 * above(body - 3):
            body += 1
        return float(ranked[above(body - 3) // 2]) if body > loud[loud.size // 2] else body

    @cached_property
    def passage(self) -> Span:
        """Return the cells from the first to the last that is within 3 dB of its body."""
        return self.reach(self.body - 3)

    @property
    def length(self) -> int:
        """Return the seconds of its passage."""
        return self.passage[1] - self.passage[0]

    @cached_property
    def flank(self) -> float:
        """Return the seconds that it takes to fall 10 dB more on its passage's steeper side."""
        if self.body - 13 < self.background + AUDIBLE:
            return np.inf
        opens, closes = self.reach(self.body - 13)
        return min(self.passage[0] - opens, closes - self.passage[1])

    @cached_property
    def roughness(self) -> float:
        """Return how far, in dB, its steadier seconds lie from the mean of their neighbours."""
        levels = self.trace.levels[self.first : self.last]
        bends = np.abs(np.diff(levels, 2))[levels[1:-1] >= self.background + _DISTINCT] / 2
        return float(np.sort(bends)[bends.size // 3]) if bends.size else 0.0

    @cached_property
    def unevenness(self) -> float:
        """Return the dB by which it strays from one smooth swell; infinite with too few rows."""
        rows = max(1, round(self.trace.step))
        if rows > 3:
            return np.inf

        def around(drop: float, margin: int) -> Floats:
            opens, closes = self.reach(self.top - drop)
            return self.trace.levels[max(0, opens - margin * rows) : closes + margin * rows : rows]

        strays = _from_curve(around(8, 2)) / 2 + _from_one_peak(around(12, 4))
        return float(strays * rows**0.3)  # longer rows average some of it away

    def reach(self, level: float) -> Span:
        """Return the cells from the first to the last at a level that it attains."""
        near = np.flatnonzero(self.smooth >= level)
        return self.first + int(near[0]), self.first + int(near[-1]) + 1


def median_of_three(levels: Floats) -> Floats:
    """Return each level's median with its two neighbours; the ends stay as they are."""
    smooth = levels.copy()
    before, here, after = levels[:-2], levels[1:-1], levels[2:]
    low, high = np.minimum(before, after), np.maximum(before, after)
    smooth[1:-1] = np.minimum(np.maximum(here, low), high)
    return smooth


def _from_curve(levels: Floats) -> float:
    """Return the rms distance from a polynomial that can bend about every 20 rows."""
    degree = min(4 + levels.size // 20, 24)
    if levels.size < degree + 3:
        return np.inf
    curves = chebyshev.chebvander(np.linspace(-1, 1, levels.size), degree)
    strays = levels - curves @ np.linalg.solve(curves.T @ curves, curves.T @ levels)
    return float(np.sqrt(strays @ strays / (levels.size - degree - 1)))


def _from_one_peak(levels: Floats) -> float:
    """Return the rms distance from the nearest course that only rises and then only falls."""
    peak = int(np.convolve(energy(levels), np.ones(3), "same").argmax())
    rising = isotonic_regression(levels[: peak + 1]).x
    falling = isotonic_regression(levels[peak:], increasing=False).x
    return float(np.sqrt(np.mean((levels - np.concatenate((rising[:-1], falling))) ** 2)))
