"""Background sound: the correction for it, and Table 3's estimates."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Literal

from railnoise.core.decibel import TOLERANCE, decibels, energy
from railnoise.core.records import Community

Status = Literal["clear", "corrected", "upper bound"]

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


def correct_for_background(level: float, background: float) -> Corrected:
    """Take the background out of a measured level (Methodology 2.3.1, ISO 1996-2).

    10 dB or more above it, the level stands. More than 3 dB above, the result is
    10 lg(10^(level/10) - 10^(background/10)). Otherwise, or with no known background, the level
    stands as an upper bound.
    """
    margin = level - background
    if margin >= CLEAR_MARGIN - TOLERANCE:
        return Corrected(level, 0.0, "clear")
    if margin > LEAST_MARGIN + TOLERANCE:
        correction = float(decibels(1 - energy(-margin)))
        return Corrected(level + correction, correction, "corrected")
    return Corrected(level, 0.0, "upper bound")
