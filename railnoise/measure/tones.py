"""Tones by the one-third-octave test (ISO 1996-2:2017, Annex K)."""

from collections.abc import Mapping
from dataclasses import dataclass

from railnoise.core.bands import band_number, is_octaves
from railnoise.core.decibel import TOLERANCE

# Lowest band, highest band, and the dB by which a band must exceed both its neighbours.
_CRITERIA = ((25.0, 125.0, 15.0), (160.0, 400.0, 8.0), (500.0, 10000.0, 5.0))
# Hum and distortion this far below the strongest sound belong to the instrument, not the site.
DYNAMIC_RANGE = 50.0  # dB


@dataclass(frozen=True)
class BandTone:
    """A band that stands above both its neighbours."""

    band: float
    level: float
    excess: float  # over the higher neighbour
    criterion: float


def band_tones(spectrum: Mapping[float, float]) -> tuple[BandTone, ...] | None:
    """Return the tonal bands of unweighted levels by nominal centre; None without thirds."""
    if is_octaves(list(spectrum)):
        return None
    levels = {band_number(band): level for band, level in spectrum.items()}
    tested = []
    for band, level in spectrum.items():
        number = band_number(band)
        if number - 1 in levels and number + 1 in levels:
            excess = level - max(levels[number - 1], levels[number + 1])
            tested += [
                BandTone(band, level, excess, criterion)
                for lowest, highest, criterion in _CRITERIA
                if lowest <= band <= highest
            ]
    if not tested:
        return None
    floor = max(each.level for each in tested) - DYNAMIC_RANGE
    return tuple(
        each for each in tested if each.excess >= each.criterion - TOLERANCE and each.level > floor
    )
