"""Background sound: the correction for it, and Table 3's estimates."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, Literal, overload

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike, NDArray

from railnoise.core.decibel import TOLERANCE, Floats, decibels, energy
from railnoise.core.frames import brief, counted, paired
from railnoise.core.records import Community

Status = Literal["clear", "corrected", "upper bound"]
_STATUSES: tuple[Status, ...] = ("upper bound", "corrected", "clear")

CLEAR_MARGIN = 10.0  # dB; Methodology 2.3.1
LEAST_MARGIN = 3.0  # dB; ISO 1996-2

# Methodology Table 3: Leq by day (07-22) and by night. The rural figures are "at most".
BASELINES: Mapping[Community, tuple[float, float]] = {
    "quiet rural": (45.0, 35.0),
    "quiet suburban": (50.0, 40.0),
    "normal suburban": (55.0, 45.0),
    "urban": (60.0, 50.0),
    "noisy urban": (65.0, 55.0),
    "very noisy urban": (70.0, 60.0),
}


@dataclass(frozen=True)
class Corrected:
    """A level after the background rule. `correction` is zero or negative, in dB."""

    level: float
    correction: float
    status: Status

    @property
    def upper_bound(self) -> bool:
        """Tell whether the source may be any amount quieter than `level`."""
        return self.status == "upper bound"


@dataclass(frozen=True)
class CorrectedLevels:
    """Arrays of levels after the background rule."""

    level: Floats
    correction: Floats
    status: NDArray[np.str_]
    index: Any = None  # of the Series that was given

    @property
    def upper_bound(self) -> NDArray[np.bool_]:
        """Tell where the source may be any amount quieter than `level`."""
        return np.asarray(self.status == "upper bound")

    def to_frame(self) -> pd.DataFrame:
        """Return a DataFrame with a row for each level."""
        names = ("level", "correction", "status", "upper_bound")
        return pd.DataFrame({name: getattr(self, name).ravel() for name in names}, self.index)

    def __repr__(self) -> str:
        return brief(counted(self.level.size, "level"), self.to_frame())


@overload
def correct_for_background(level: float, background: float) -> Corrected: ...
@overload
def correct_for_background(level: ArrayLike, background: ArrayLike) -> CorrectedLevels: ...
def correct_for_background(level: Any, background: Any) -> Corrected | CorrectedLevels:
    """Take the background out of a measured level.

    Parameters
    ----------
    level : float or array
        The level of the source and the background together, in dB.
    background : float or array
        The level without the source, in dB. It is NaN where it is not known.

    Returns
    -------
    Corrected
        The `level`, the `correction` in dB (zero or negative), the `status` ("clear", "corrected"
        or "upper bound") and `upper_bound`. Arrays give arrays, and `to_frame()`.

    Notes
    -----
    At 10 dB or more above the background, the level stands (Methodology 2.3.1). At more than
    3 dB, it becomes 10 lg(10^(level/10) - 10^(background/10)) (ISO 1996-2). Otherwise, or with no
    known background, it stands as an upper bound.

    Examples
    --------
    >>> corrected = measure.correct_for_background([70, 60, 56], 54)
    >>> corrected.level.round(2), corrected.upper_bound  # 10 lg(10^6 - 10^5.4) = 58.74
    (array([70.  , 58.74, 56.  ]), array([False, False,  True]))
    """
    levels, backgrounds, index = paired(level, background)
    with np.errstate(invalid="ignore", over="ignore"):  # silence may stand on either side
        margin = levels - backgrounds
        steps = (margin > LEAST_MARGIN + TOLERANCE) * 1 + (margin >= CLEAR_MARGIN - TOLERANCE)
        correction = np.where(steps == 1, decibels(1 - energy(-margin)), 0.0)
    if not margin.ndim:
        return Corrected(float(levels + correction), float(correction), _STATUSES[int(steps)])
    return CorrectedLevels(levels + correction, correction, np.array(_STATUSES)[steps], index)
