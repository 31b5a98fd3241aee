"""Making up for a recorder's own high-pass filter, or leaving out what it has spoilt."""

import math
from collections.abc import Sequence

import numpy as np

from railnoise.core.bands import exact, weighting
from railnoise.core.decibel import decibels, energy
from railnoise.core.history import BANDS, SAMPLES
from railnoise.measure.meter.levels import Rows

# Hz. From here up, a first-order filter at 48 Hz takes less than 1 dB.
UNTOUCHED = 100.0


def without_low_cut(rows: Rows, bands: Sequence[float], corner: float) -> Rows:
    """Return metered rows as they would be without a first-order high-pass at `corner` Hz.

    Each band gets back 10 lg(1 + (corner / f)²), and the broadband levels of a row, but for its
    peaks, rise as the sum of its weighted bands does. If the corner is NaN, for a filter that is
    not known, the low bands and the C- and Z-weighted equivalent levels are missing instead.
    """
    if math.isnan(corner):
        spoilt = {name: np.full_like(rows[name], np.nan) for name in ("LCeq", "LZeq")}
        return rows | spoilt | {BANDS: np.where(np.less(bands, UNTOUCHED), np.nan, rows[BANDS])}
    centres = exact(list(bands))
    gains = 1 + (corner / centres) ** 2
    heard = np.nan_to_num(energy(rows[BANDS].astype(float)))
    restored = rows | {BANDS: rows[BANDS] + decibels(gains)}
    for curve in "ACZ":
        weights = energy(weighting(centres, curve))
        before, after = heard @ weights, heard @ (weights * gains)
        rise = decibels(np.divide(after, before, out=np.ones_like(after), where=before > 0))
        names = (name for name in rows if name.startswith(f"L{curve}") and rows[name].ndim == 1)
        restored |= {name: rows[name] + rise for name in names if not name.endswith("peak")}
        if curve == "A":
            restored[SAMPLES] = rows[SAMPLES] + rise[:, None]
    return restored
