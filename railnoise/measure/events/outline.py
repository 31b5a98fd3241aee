"""The outline of a sound's levels: how loud it stays, and from when to when."""

from dataclasses import dataclass

import numpy as np

from railnoise.core.decibel import Floats
from railnoise.measure.events.thresholds import AUDIBLE
from railnoise.measure.events.trace import Span


@dataclass(frozen=True)
class Outline:
    """The cells [first, last) of a sound. `smooth` is their levels without bangs and dips."""

    first: int
    last: int
    smooth: Floats
    level: float  # the usual level of its loud part, which a horn hardly moves

    def reach(self, level: float) -> Span:
        """Return the cells from the first to the last at a level that it attains."""
        near = np.flatnonzero(self.smooth >= level)
        return self.first + int(near[0]), self.first + int(near[-1]) + 1

    def time_within(self, drop: float) -> int:
        """Return how many cells are no more than `drop` dB under its level."""
        return int(np.count_nonzero(self.smooth >= self.level - drop))

    @property
    def passage(self) -> Span:
        """Return when it passes: from the first to the last cell within 3 dB of its level."""
        return self.reach(self.level - 3)

    @property
    def fill(self) -> float:
        """Return the share of its passage that is within 3 dB of its level, either way."""
        opens, closes = self.passage
        return np.count_nonzero(np.abs(self.smooth - self.level) <= 3) / (closes - opens)

    @property
    def flatness(self) -> float:
        """Return the share of its time within 10 dB that is within 3 dB: 1 for a block."""
        return self.time_within(3) / self.time_within(10)


def outline(levels: Floats, span: Span, background: float) -> Outline:
    """Return the outline of some cells."""
    smooth = median_of_three(levels[slice(*span)])
    ranked = np.sort(smooth)
    ranked = ranked[~(ranked < min(background + AUDIBLE, ranked[-1] - AUDIBLE))]

    def above(level: float) -> int:
        return ranked.size - int(ranked.searchsorted(level))

    # Start from a level that outlasts any horn, and take the middle of all that is near it.
    lasting = ranked[-1 - min(ranked.size // 4, 40)]
    level = ranked[-1 - above(lasting - min(max((lasting - background) / 2, 0), 6)) // 2]
    # A short train's tails can outlast it. They are a slope, with no shelf or edge, so climb it.
    start = level
    while above(level + 3) > 0.3 * above(level - 3) and above(level - 9) > 1.3 * above(level - 3):
        level += 1
    if level > start:
        level = ranked[-1 - above(level - 3) // 2]
    return Outline(*span, smooth, float(level))


def median_of_three(levels: Floats) -> Floats:
    """Return each level's median with its two neighbours; the ends stay as they are."""
    smooth = levels.copy()
    before, here, after = levels[:-2], levels[1:-1], levels[2:]
    low, high = np.minimum(before, after), np.maximum(before, after)
    smooth[1:-1] = np.minimum(np.maximum(here, low), high)
    return smooth
