"""Adjustments for a sound's character, and levels carried indoors or to another distance."""

from math import log10, nan

import numpy as np

from railnoise.core.decibel import TOLERANCE, decibels, energy, energy_sum

# Methodology, Appendix D (after ISO 1996-1:2003), in dB.
IMPULSIVE = {"regular": 5.0, "highly": 12.0}
TONAL_RANGE = (3.0, 6.0)
# Methodology 2.1, step 3: outdoor less indoor level, in dB.
WINDOWS_OPEN, WINDOWS_CLOSED = 15.0, 27.0
ANSI_LEAST_C_MINUS_A = 10.0  # dB (Methodology 2.2.2)


def low_frequency_adjustment(a_level: float, c_minus_a: float, low_octaves: float) -> float:
    """Return the dB that ANSI S12.9 Part 4, Annex D, adds to an A-weighted equivalent level.

    The sum of the 16, 31.5 and 63 Hz octaves, LLF, gives a level of 2 LLF - 75, which is added as
    energy. The procedure does not apply, and NaN is returned, where C less A is under 10 dB.
    """
    if not c_minus_a >= ANSI_LEAST_C_MINUS_A - TOLERANCE:
        return nan
    return float(energy_sum([a_level, 2 * low_octaves - 75])) - a_level


def combined_adjustment(impulsive_or_tonal: float, low_frequency: float) -> float:
    """Return the dB that the adjustments add together; NaN stands for one that is not applied.

    The low-frequency one is an exposure of its own, which is added to the adjusted exposure.
    """
    return float(decibels(energy(np.nan_to_num([impulsive_or_tonal, low_frequency])).sum() - 1))


def referred_level(level: float, distance: float, reference: float = 15.0) -> float:
    """Return a point source's level at `reference` metres from one measured at `distance`."""
    return level + 20 * log10(distance / reference)
