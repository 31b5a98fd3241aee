"""Tones by the one-third-octave test (ISO 1996-2:2017, Annex K)."""

from collections.abc import Mapping
from dataclasses import dataclass
from math import sqrt

from railnoise.core.bands import band_number, is_octaves
from railnoise.core.decibel import TOLERANCE, energy_sum

# Lowest band, highest band, and the dB by which a band must exceed both its neighbours.
_CRITERIA = ((25.0, 125.0, 15.0), (160.0, 400.0, 8.0), (500.0, 10000.0, 5.0))
# Hum and distortion this far below the strongest sound belong to the instrument, not the site.
DYNAMIC_RANGE = 50.0  # dB
_SHARED = 3.0  # dB above the bands beyond: a band this far up holds part of the tone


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


def tones_between_bands(spectrum: Mapping[float, float]) -> tuple[BandTone, ...]:
    """Return the tones that two bands from 25 to 125 Hz share, each at the edge between the two.

    This is our own extension of the test, to the pair's sum against the bands on either side. The
    smaller criteria of the higher bands would take any broad hump for a tone.
    """
    lowest, highest, criterion = _CRITERIA[0]
    levels = {band_number(band): (band, level) for band, level in spectrum.items()}
    alone = {each.band for each in band_tones(spectrum) or ()}
    found = []
    for number in range(band_number(lowest), band_number(highest)):
        four = [levels[each] for each in range(number - 1, number + 3) if each in levels]
        if len(four) < 4:
            continue
        (_, below), (lower, one), (upper, other), (_, above) = four
        level, beside = float(energy_sum([one, other])), max(below, above)
        is_shared = min(one, other) >= beside + _SHARED and not alone & {lower, upper}
        is_real = level > max(spectrum.values()) - DYNAMIC_RANGE
        if is_shared and is_real and level - beside >= criterion - TOLERANCE:
            found.append(BandTone(round(sqrt(lower * upper), 1), level, level - beside, criterion))
    return tuple(found)
