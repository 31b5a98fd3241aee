"""How well predicted levels agree with measured ones. A residual is measured less predicted."""

from dataclasses import asdict, dataclass, field

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike, NDArray
from scipy.special import stdtrit

from railnoise.core.decibel import Floats, decibels, energy
from railnoise.core.frames import paired
from railnoise.core.plain import PRECISE

CONFIDENCE = 0.95
FEWEST_TO_CALIBRATE = 3
FEWEST_FOR_OUTLIERS = 5
# Levels are rounded to 0.1 dB and meters differ by more, so a smaller departure names nobody.
_SMALLEST_OUTLIER = 1.0  # dB
_NO_SPREAD = 1e-6  # dB
_NAN = float("nan")


@dataclass(frozen=True)
class Mean:
    """An arithmetic mean and its 95 % confidence interval (Student's t)."""

    n: int
    mean: float
    low: float
    high: float
    standard_deviation: float


@dataclass(frozen=True)
class Agreement:
    """The statistics of pairs of levels, in dB. What too few pairs cannot give is NaN."""

    n: int
    bias: float
    bias_low: float
    bias_high: float
    rmse: float
    standard_deviation: float
    # The line of predicted on measured, the way round that Hood et al. (AEL) report it.
    slope: float = field(metadata=PRECISE)
    intercept: float
    correlation: float = field(metadata=PRECISE)
    standard_error: float

    def to_frame(self) -> pd.DataFrame:
        """Return the statistics as one row, so that several models' can be joined."""
        return pd.DataFrame([asdict(self)])

    def __repr__(self) -> str:
        return (
            f"n = {self.n}, bias {self.bias:+z.1f} dB (95 % interval {self.bias_low:+z.1f} to "
            f"{self.bias_high:+z.1f}), RMSE {self.rmse:.1f} dB"
        )


@dataclass(frozen=True)
class ModelOffset:
    """The dB added to a model, with their 95 % interval, from `n` trains or periods."""

    offset: float = 0.0
    low: float = _NAN
    high: float = _NAN
    n: int = 0


@dataclass(frozen=True)
class ModelCalibration:
    """What to add to a model at one site, in dB."""

    n: int
    offset: float  # for one train's level: the bias
    leave_one_out_rmse: float  # of one train, predicted by the model calibrated on the others
    energy_offset: float  # for a period's level, where loud trains count for more
    energy_offset_low: float
    energy_offset_high: float


def mean_interval(values: ArrayLike) -> Mean:
    """Return the mean of the finite values; its interval needs two of them."""
    known = np.asarray(values, dtype=float)
    known = known[np.isfinite(known)]
    mean = float(known.mean()) if known.size else _NAN
    spread = float(known.std(ddof=1)) if known.size > 1 else _NAN
    half = _half_width(spread / max(known.size, 1) ** 0.5, known.size)
    return Mean(known.size, mean, mean - half, mean + half, spread)


def agreement(measured: ArrayLike, predicted: ArrayLike) -> Agreement:
    """Return how well predicted levels agree with measured ones.

    Parameters
    ----------
    measured, predicted : array
        The same descriptor of the same trains or periods, in dB. A pair with a NaN is left out.

    Returns
    -------
    Agreement
        The number of pairs `n`; the `bias`, with its 95 % interval `bias_low` to `bias_high`; and
        the `rmse` and `standard_deviation`, all in dB. The line of predicted on measured has a
        `slope`, `intercept`, `correlation` and `standard_error`. `to_frame()` is one row of these.

    Notes
    -----
    The bias is the mean of measured less predicted, so it is positive for a model that is too
    quiet. Its interval is ± t s / √n, with Student's t and the residuals' standard deviation s.

    Examples
    --------
    Residuals of 1, 2 and 3 dB have a mean of 2 dB and an RMSE of √(14/3) = 2.2 dB. Student's t is
    4.30 for three pairs, so the interval is ± 4.30 / √3 = 2.5 dB.

    >>> measure.agreement([91, 95, 99], [90, 93, 96])
    n = 3, bias +2.0 dB (95 % interval -0.5 to +4.5), RMSE 2.2 dB
    """
    x, y = _pairs(measured, predicted)
    bias = mean_interval(x - y)
    rmse = float(np.sqrt(np.mean((x - y) ** 2))) if x.size else _NAN
    slope = intercept = correlation = error = _NAN
    # Identical trains have one predicted level: a line through them would say nothing.
    if x.size > 2 and min(np.ptp(x), np.ptp(y)) > _NO_SPREAD:
        slope, intercept = (float(term) for term in np.polyfit(x, y, 1))
        correlation = float(np.corrcoef(x, y)[0, 1])
        error = float(np.sqrt(np.sum((y - slope * x - intercept) ** 2) / (x.size - 2)))
    return Agreement(
        n=bias.n,
        bias=bias.mean,
        bias_low=bias.low,
        bias_high=bias.high,
        rmse=rmse,
        standard_deviation=bias.standard_deviation,
        slope=slope,
        intercept=intercept,
        correlation=correlation,
        standard_error=error,
    )


def calibrate(measured: ArrayLike, predicted: ArrayLike) -> ModelCalibration | None:
    """Return the offsets that fit a model to a site, or None with fewer than three pairs."""
    x, y = _pairs(measured, predicted)
    n = x.size
    if n < FEWEST_TO_CALIBRATE:
        return None
    residuals = x - y
    left_out = residuals - (residuals.sum() - residuals) / (n - 1)
    whole, rmse = energy_offset(energy(x), energy(y)), float(np.sqrt(np.mean(left_out**2)))
    return ModelCalibration(n, float(residuals.mean()), rmse, whole.offset, whole.low, whole.high)


def energy_offset(heard: Floats, expected: Floats) -> ModelOffset:
    """Return 10 lg of the measured over the predicted total energy, with a jackknife interval."""
    n, offset, half = heard.size, float(decibels(heard.sum() / expected.sum())), _NAN
    rest = np.array([heard.sum() - heard, expected.sum() - expected])
    if n >= FEWEST_TO_CALIBRATE and (rest > 0).all():
        # A few loud trains hold most of the energy, so the trains count for fewer than they are.
        counted = max(2.0, expected.sum() ** 2 / (expected**2).sum())
        half = _half_width(float(np.sqrt((n - 1) * decibels(rest[0] / rest[1]).var())), counted)
    return ModelOffset(offset, offset - half, offset + half, n)


def outliers(values: ArrayLike) -> NDArray[np.bool_]:
    """Mark the values that Rosner's generalised ESD test sets apart at the 5 % level.

    Up to a fifth of the values are tested, so that several outliers cannot hide one another.
    """
    data = np.asarray(values, dtype=float)
    left = np.flatnonzero(np.isfinite(data))
    marked = np.zeros(data.shape, dtype=bool)
    removed = []
    for _ in range(left.size // FEWEST_FOR_OUTLIERS):
        n, rest = left.size, data[left]
        departures = np.abs(rest - rest.mean())
        worst = int(departures.argmax())
        if departures[worst] < _SMALLEST_OUTLIER:
            break
        t = stdtrit(n - 2, 1 - (1 - CONFIDENCE) / (2 * n))
        removed.append(left[worst])
        if departures[worst] / rest.std(ddof=1) > (n - 1) * t / np.sqrt((n - 2 + t**2) * n):
            marked[removed] = True
        left = np.delete(left, worst)
    return marked


def _pairs(measured: ArrayLike, predicted: ArrayLike) -> tuple[Floats, Floats]:
    x, y, _ = paired(measured, predicted)
    both = np.isfinite(x) & np.isfinite(y)
    return x[both], y[both]


def _half_width(standard_error: float, n: float) -> float:
    return float(stdtrit(n - 1, (1 + CONFIDENCE) / 2)) * standard_error if n > 1 else _NAN
