"""One train's levels at a source and at its control point (Methodology 2.3.2, item 3)."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from railnoise.core.decibel import Floats, exceeded
from railnoise.measure.control.window import EventRows, PassbyAtMeter, Window, align, shared_window

SPACING_FACTOR = 4  # the meters stand at least this many set-backs apart
PERCENTS = (10, 50, 90)
_FEWEST_ROWS = 3
_FEWEST_TO_JUDGE = 3
# The least departure in dB, of Leq, Lmax and shape, that is taken for an intrusion.
_INTRUSION = np.array([0.7, 2.0, 1.5])


@dataclass(frozen=True)
class Side:
    """A pass-by at one meter, in seconds on its own clock. No background is subtracted."""

    window: Window
    LAeq: float
    Lmax: float
    percentiles: tuple[float, ...]  # at PERCENTS
    heard: Window  # the longer time over which the exposure is taken
    LAeq_heard: float


@dataclass(frozen=True)
class Pair:
    """One train at both meters, over windows of equal length."""

    source: Side
    control: Side
    lag: float
    steady_difference: float  # the median of source less control, row by row
    misfit: float  # dB between the two shapes
    rows: float  # of the finer log, in the window; few rows show a shape poorly


def measure_pair(source: PassbyAtMeter, control: PassbyAtMeter, logged: float = np.nan) -> Pair:
    """Measure one train at both meters through the same rows: those of the coarser log.

    Otherwise the finer log would show the higher maximum, and a window that splits a coarse row
    would lose energy at one meter only.
    """
    swap = control.trace.step > source.trace.step * 1.01
    coarse, fine = (control, source) if swap else (source, control)
    lag, misfit = align(coarse, fine)
    start, end = shared_window(coarse, fine, lag, logged)
    row = coarse.trace.step
    # A train that fills only a long row or two is taken whole, with every row that it touches.
    wider = row / 2 if row > 2 and end - start < _FEWEST_ROWS * row else 0.0
    edges = _row_edges(coarse.trace, (start - wider, end + wider))
    opens = min(edges[0], max(coarse.detected[0], fine.detected[0] - lag))
    closes = max(edges[-1], min(coarse.detected[1], fine.detected[1] - lag))
    heard = _row_edges(coarse.trace, (opens, closes))
    # Like rows shifted by part of a row would be smoothed twice; they are taken as they stand.
    alike = fine.trace.step > coarse.trace.step * 0.99
    sides = [
        _side(coarse.trace, edges, heard, own_rows=True),
        _side(fine.trace, edges + lag, heard + lag, own_rows=alike),
    ]
    rows = coarse.trace.leq(edges[:-1], edges[1:])
    steady = float(np.median(rows - fine.trace.leq(edges[:-1] + lag, edges[1:] + lag)))
    count = float(edges[-1] - edges[0]) / fine.trace.step
    if swap:
        return Pair(sides[1], sides[0], -lag, -steady, misfit, count)
    return Pair(sides[0], sides[1], lag, steady, misfit, count)


def _row_edges(trace: EventRows, window: Window) -> Floats:
    """Return the edges of the rows whose middles lie in a window, or of the nearest row."""
    middles = (trace.opens + trace.closes) / 2
    rows = np.flatnonzero((middles >= window[0]) & (middles <= window[1]))
    if not rows.size:
        rows = np.array([np.abs(middles - np.mean(window)).argmin()])
    return np.asarray(np.r_[trace.opens[rows], trace.closes[rows[-1]]])


def _side(trace: EventRows, edges: Floats, heard: Floats, *, own_rows: bool) -> Side:
    window = (float(edges[0]), float(edges[-1]))
    # The leading locomotive is loudest as the window opens, so the maximum may lie just outside.
    margin = max(2.0, float(edges[1] - edges[0]))
    reach = (window[0] - margin, window[1] + margin)
    rows, wider = edges, heard[(heard >= reach[0] - 1e-3) & (heard <= reach[1] + 1e-3)]
    if own_rows:
        rows, wider = _row_edges(trace, window), _row_edges(trace, reach)
    if trace.maxima is None:
        highest = np.fmax.reduce(trace.leq(wider[:-1], wider[1:]), initial=np.nan)
    else:  # NaN if part of the pass-by lacks it: another level is no comparison
        maxima = trace.maxima[(trace.closes > reach[0]) & (trace.opens < reach[1])]
        highest = maxima.max() if maxima.size else np.nan
    levels = exceeded(trace.leq(rows[:-1], rows[1:]), np.diff(rows), PERCENTS)
    return Side(
        window=window,
        LAeq=float(trace.leq(*window)),
        Lmax=float(highest),
        percentiles=tuple(levels.tolist()),
        heard=(float(heard[0]), float(heard[-1])),
        LAeq_heard=float(trace.leq(heard[0], heard[-1])),
    )


def disturbed(pairs: Sequence[Pair]) -> NDArray[np.bool_]:
    """Mark the pass-bys during which one meter heard something that the other did not.

    Its Leq or Lmax difference then departs from its own steady difference, or its shapes do not
    fit. A crossover's bangs do that to every train, so the departure must also be unusual among
    them: four robust standard deviations. A train that is simply louder throughout is not marked.
    """
    signs = np.array(
        [
            (
                pair.source.LAeq - pair.control.LAeq - pair.steady_difference,
                pair.source.Lmax - pair.control.Lmax - pair.steady_difference,
                pair.misfit,
            )
            for pair in pairs
        ]
    )
    if len(pairs) < _FEWEST_TO_JUDGE:
        return np.zeros(len(pairs), dtype=bool)
    signs = np.nan_to_num(signs)
    unusual = signs - np.median(signs, axis=0)
    least = np.outer([1 + 3 / pair.rows for pair in pairs], _INTRUSION)
    limit = np.maximum(least, 4 * 1.4826 * np.median(np.abs(unusual), axis=0))
    return np.asarray(((np.abs(unusual) > limit) & (np.abs(signs) > least)).any(axis=1))
