"""A level history second by second, whatever its own step: what pass-bys are looked for in."""

from collections.abc import Iterable
from dataclasses import dataclass
from itertools import chain

import numpy as np
from numpy.typing import NDArray

from railnoise.core.binning import exposure
from railnoise.core.decibel import Floats, mean_level
from railnoise.core.history import History, ends, starts, step
from railnoise.core.time import SECOND, Instants, Stretch
from railnoise.measure.background import LEAST_MARGIN, moving_background

Mask = NDArray[np.bool_]
Span = tuple[int, int]  # the cells [first, last)

_LONG_GAP = 600 * SECOND  # shrinks to a minute's worth of empty cells
_EMPTY_CELLS = 60
_HOLE = 3  # s; no longer than this, missing time does not end a sound
_ENDS = 5  # s
SILENCE = -50.0  # dB; stands in for digital silence, which has no finite level


@dataclass(frozen=True)
class Trace:
    """Cell i is [edges[i], edges[i + 1]). Where nothing was logged, `levels` is filled in."""

    edges: Instants
    energies: Floats  # 10^(L/10) x seconds, as measured
    seconds: Floats  # with a level
    levels: Floats
    background: Floats
    step: float  # of the history

    def span_of(self, stretch: Stretch) -> Span:
        """Return the cells that a stretch touches; none if it lies outside."""
        first = int(np.searchsorted(self.edges, stretch.start, side="right")) - 1
        last = int(np.searchsorted(self.edges, stretch.end))
        return min(max(first, 0), self.levels.size), min(last, self.levels.size)

    def seconds_between(self, first: int, last: int) -> float:
        """Return the time from one edge to another: a long gap has fewer cells than seconds."""
        return float((self.edges[last] - self.edges[first]) / SECOND)

    def mask(self, spans: Iterable[Span]) -> Mask:
        """Return which cells lie in any of the spans."""
        inside = np.zeros(self.levels.size, dtype=bool)
        for first, last in spans:
            inside[first:last] = True
        return inside


def make_trace(history: History, steady: Iterable[Stretch] = ()) -> Trace:
    """Return a history's LAeq in seconds. The `steady` stretches count as background."""
    edges = _edges(history)
    energies, seconds = exposure(history, edges)
    levels = np.maximum(mean_level(energies, seconds), SILENCE)
    trace = Trace(edges, energies, seconds, levels, _background(levels, edges), step(history))
    for first, last in map(trace.span_of, steady):
        if last > first:
            inner = moving_background(levels[first:last])
            trace.background[first:last] = np.fmax(trace.background[first:last], inner)
    for first, last in runs(np.isnan(levels)):
        is_hole = last - first <= _HOLE and first > 0 and last < levels.size
        levels[first:last] = (
            min(levels[first - 1], levels[last]) if is_hole else trace.background[first:last]
        )
    return trace


def runs(mask: Mask) -> list[Span]:
    """Return each unbroken run of true cells."""
    changes = np.flatnonzero(np.diff(mask, prepend=False, append=False)).tolist()
    return list(zip(changes[::2], changes[1::2], strict=True))


def _background(levels: Floats, edges: Instants) -> Floats:
    """Return the moving background. A visit that begins and ends in its own quiet keeps that.

    Else a short recording by day would stand out, all of it, against those made by night.
    """
    background = moving_background(levels)
    gaps = [gap for gap in runs(np.isnan(levels)) if edges[gap[1]] - edges[gap[0]] > _LONG_GAP]
    borders = [0, *chain.from_iterable(gaps), levels.size] if gaps else []
    for first, last in zip(borders[::2], borders[1::2], strict=True):
        if last - first > 2 * _ENDS:
            own = moving_background(levels[first:last])
            excess = levels[first:last] - own
            if (np.abs(np.median([excess[:_ENDS], excess[-_ENDS:]], axis=1)) <= LEAST_MARGIN).all():
                background[first:last] = own
    return background


def _edges(history: History) -> Instants:
    opens, closes = starts(history), ends(history)
    breaks = np.flatnonzero(opens[1:] - closes[:-1] > _LONG_GAP)
    parts = []
    for start, end in zip(opens[np.r_[0, breaks + 1]], closes[np.r_[breaks, -1]], strict=True):
        parts += [np.arange(start, end, SECOND), end + np.arange(_EMPTY_CELLS) * SECOND]
    parts[-1] = parts[-1][:1]
    return np.concatenate(parts)
