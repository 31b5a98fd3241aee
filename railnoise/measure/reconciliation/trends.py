"""What residuals follow, said only when the data support it."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy.special import fdtrc, stdtrit

from railnoise.core.decibel import Floats
from railnoise.core.plain import PRECISE
from railnoise.measure.reconciliation.agreement import CONFIDENCE

FEWEST_FOR_TRENDS = 8
_FEWEST_IN_GROUP = 3
_SMALLEST_EFFECT = 0.1  # dB rms explained; less is the rounding of the levels


@dataclass(frozen=True)
class Trend:
    """A factor that the residuals follow: a slope for a quantity, means for a category."""

    factor: str
    n: int
    p_value: float = field(metadata=PRECISE)  # multiplied by the number of factors tested
    slope: float = float("nan")  # dB per unit of the factor
    slope_low: float = float("nan")
    slope_high: float = float("nan")
    means: Mapping[str, float] = field(default_factory=dict)


@dataclass(frozen=True)
class Trends:
    """The factors that varied enough to be tested, and those found, strongest first."""

    tested: tuple[str, ...] = ()
    found: tuple[Trend, ...] = ()


def find_trends(
    residuals: ArrayLike,
    quantities: Mapping[str, ArrayLike],
    categories: Mapping[str, Sequence[str]],
) -> Trends:
    """Select factors one at a time by F tests, with Bonferroni's allowance for their number.

    Each is tested with those already found in the fit: freight trains are both slow and long, and
    one difference must not be reported three times. Unknown is NaN or the empty string.
    """
    values = np.asarray(residuals, dtype=float)
    designs = {name: np.asarray(each, dtype=float)[:, None] for name, each in quantities.items()}
    designs |= {name: _indicators(labels) for name, labels in categories.items()}
    base = np.ones((values.size, 1))
    tested = tuple(name for name in designs if _test(name, values, base, designs[name]))
    found: dict[str, Trend] = {}
    while True:
        left = [name for name in tested if name not in found]
        tests = [test for name in left if (test := _test(name, values, base, designs[name]))]
        best = min(tests, key=lambda test: test.p_value, default=None)
        if best is None or (p_value := best.p_value * len(tested)) >= 1 - CONFIDENCE:
            return Trends(tested, tuple(found.values()))
        name = best.factor
        if name in categories:
            found[name] = Trend(name, best.n, p_value, means=_means(values, categories[name]))
        else:
            found[name] = Trend(name, best.n, p_value, best.slope, best.slope_low, best.slope_high)
        base = np.hstack([base, designs[name]])


def _groups(labels: Sequence[str]) -> dict[str, NDArray[np.bool_]]:
    array = np.asarray(labels, dtype=str)
    members = {label: array == label for label in sorted(set(labels) - {""})}
    return {label: rows for label, rows in members.items() if rows.sum() >= _FEWEST_IN_GROUP}


def _indicators(labels: Sequence[str]) -> Floats:
    groups = list(_groups(labels).values())
    columns = np.array(groups or [np.zeros(len(labels), dtype=bool)], dtype=float).T
    columns[~columns.any(axis=1)] = np.nan
    return columns


def _means(values: Floats, labels: Sequence[str]) -> dict[str, float]:
    return {label: float(values[rows].mean()) for label, rows in _groups(labels).items()}


def _test(name: str, values: Floats, base: Floats, extra: Floats) -> Trend | None:
    """Test what `extra` adds to `base`; the slope is that of its last column."""
    design = np.hstack([base, extra])
    known = np.isfinite(design).all(axis=1)
    n = int(known.sum())
    if n < FEWEST_FOR_TRENDS:
        return None
    before, rank_before, _ = _least_squares(base[known], values[known])
    after, rank, slope = _least_squares(design[known], values[known])
    added, free = rank - rank_before, n - rank
    if added < 1 or free < _FEWEST_IN_GROUP:
        return None
    if before - after < n * _SMALLEST_EFFECT**2:
        return Trend(name, n, 1.0)
    ratio = (before - after) / added / max(after / free, 1e-12)
    # With one column F is the square of the slope's t.
    half = float(stdtrit(free, (1 + CONFIDENCE) / 2) * abs(slope) / np.sqrt(ratio))
    return Trend(name, n, float(fdtrc(added, free, ratio)), slope, slope - half, slope + half)


def _least_squares(design: Floats, values: Floats) -> tuple[float, int, float]:
    terms, _, rank, _ = np.linalg.lstsq(design, values, rcond=1e-9)
    return float(np.sum((values - design @ terms) ** 2)), int(rank), float(terms[-1])
