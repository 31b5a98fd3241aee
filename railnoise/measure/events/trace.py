"""A level history in cells, with its moving background: what sounds are looked for in.

A cell is a second, whatever the history's own step, or else one of its long rows.
"""

from collections.abc import Iterable
from dataclasses import dataclass
from itertools import chain

import numpy as np
from numpy.typing import NDArray
from scipy.ndimage import grey_opening, median_filter

from railnoise.core.binning import binned_leq, exposure
from railnoise.core.decibel import Floats, mean_level
from railnoise.core.history import History, ends, starts
from railnoise.core.time import SECOND, Instant, Instants
from railnoise.measure.background import LEAST_MARGIN
from railnoise.measure.events.thresholds import FEWEST_ROWS, LONG_ROW, LONGEST_PASSING, NEAR_FLOOR

Mask = NDArray[np.bool_]
Indices = NDArray[np.intp]
Span = tuple[int, int]  # the cells [first, last)

_LONG_GAP = 600 * SECOND  # shrinks to a minute's worth of empty cells
_EMPTY_CELLS = 60
_HOLE = 3  # s; no longer than this, missing time does not end a sound
_ENDS = 5  # s
_BLOCK = 10  # s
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

    @property
    def cell(self) -> float:
        """Return the seconds in a cell."""
        return self.step if self.step > LONG_ROW else 1.0

    def span_of(self, start: Instant, end: Instant) -> Span:
        """Return the cells that a stretch of time touches; none if it lies outside."""
        first = int(np.searchsorted(self.edges, start, side="right")) - 1
        last = int(np.searchsorted(self.edges, end))
        return min(max(first, 0), self.levels.size), min(last, self.levels.size)

    def mask(self, spans: Iterable[Span]) -> Mask:
        """Return which cells lie in any of the spans."""
        inside = np.zeros(self.levels.size, dtype=bool)
        for first, last in spans:
            inside[first:last] = True
        return inside


def make_trace(history: History, row: float) -> Trace:
    """Return a history's LAeq in cells. Its usual `row` is that many seconds long."""
    edges = _row_edges(history) if row > LONG_ROW else _edges(history)
    energies, seconds = exposure(history, edges)
    levels = np.maximum(mean_level(energies, seconds), SILENCE)
    if row > LONG_ROW:
        background = moving_background(levels, row)
        # On a busy line no row is quiet, but the meter's own L50 or L90 still is.
        for name in [each for each in ("L50", "L90") if each in history][:1]:
            usual = moving_background(binned_leq(history, edges, name), row)
            background = np.fmin(background, usual + NEAR_FLOOR)
    else:
        background = _background(levels, edges)
    for first, last in runs(np.isnan(levels)):
        is_hole = last - first <= _HOLE and first > 0 and last < levels.size and row <= LONG_ROW
        levels[first:last] = (
            min(levels[first - 1], levels[last]) if is_hole else background[first:last]
        )
    return Trace(edges, energies, seconds, levels, background, row)


def runs(mask: Mask) -> list[Span]:
    """Return each unbroken run of true cells."""
    changes = np.flatnonzero(np.diff(mask, prepend=False, append=False)).tolist()
    return list(zip(changes[::2], changes[1::2], strict=True))


def moving_background(levels: Floats, cell: float = 1.0) -> Floats:
    """Return the usual level between passing sounds in each cell.

    A floor is drawn under everything that passes; the background is the running median of the time
    near that floor. Both steps follow a sudden lasting change.
    """
    known = np.flatnonzero(np.isfinite(levels))
    if not known.size:
        return np.full(levels.shape, np.nan)
    block = int(np.clip(known.size // 30, 1, _BLOCK)) if cell == 1 else 1
    rows = known[: known.size // block * block].reshape(-1, block)
    medians = np.median(levels[rows], axis=1)
    longest = max(int(LONGEST_PASSING / (block * cell)), FEWEST_ROWS)
    floor = grey_opening(medians, size=min(longest, 2 * medians.size) | 1)
    quiet = medians <= floor + (NEAR_FLOOR if cell == 1 else NEAR_FLOOR / 2)
    memory = min(max(longest // 2, FEWEST_ROWS), int(quiet.sum())) | 1
    usual = median_filter(medians[quiet], size=memory, mode="reflect")
    return np.asarray(np.interp(np.arange(levels.size), rows[quiet].mean(axis=1), usual))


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


def _row_edges(history: History) -> Instants:
    """Return the rows' edges. Shorter rows among them, as from a triggered clip, share a cell."""
    opens, closes = starts(history), ends(history)
    is_long = closes - opens > LONG_ROW * SECOND
    breaks = np.flatnonzero(opens[1:] - closes[:-1] > LONG_ROW * SECOND)
    after_long = np.r_[True, is_long[:-1]]
    return np.unique(
        np.r_[opens[is_long | after_long], closes[np.r_[breaks, -1]], opens[breaks + 1]]
    )
