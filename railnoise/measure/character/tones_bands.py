"""Tones by the one-third-octave test (ISO 1996-2:2017, Annex K)."""

from collections.abc import Mapping
from dataclasses import dataclass
from math import isnan, sqrt

import pandas as pd

from railnoise.core.bands import band_number, is_octaves
from railnoise.core.decibel import TOLERANCE, energy_sum
from railnoise.core.frames import Rows, require_history
from railnoise.core.history import History
from railnoise.measure.character.low_frequency import typical_spectrum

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


def band_tones(
    levels: History | Mapping[float, float], *, between: bool = False
) -> Rows[BandTone] | None:
    """Find the one-third-octave bands that hold a tone.

    Parameters
    ----------
    levels : xarray.Dataset, dict or Series
        A level history with bands, or unweighted levels in dB by nominal centre frequency.
    between : bool
        Whether to add the tones that two bands from 25 to 125 Hz share, as the report does. This
        test of their sum is our own, and its `band` is the edge between the two.

    Returns
    -------
    Rows or None
        `to_frame()` has each tone's `level`, its `excess` over the higher neighbour and the
        `criterion`, in dB, by `band`. It is None where there are no thirds to test.

    Notes
    -----
    A band holds a tone if it exceeds both its neighbours by 15 dB from 25 to 125 Hz, by 8 dB from
    160 to 400 Hz, or by 5 dB from 500 Hz to 10 kHz (ISO 1996-2:2017, Annex K).

    Examples
    --------
    >>> measure.band_tones({800: 50, 1000: 57, 1250: 51, 1600: 50}).to_frame()["excess"].to_dict()
    {1000.0: 6.0}
    """
    if not isinstance(levels, Mapping | pd.Series):
        require_history(levels)
    given = typical_spectrum(levels) if isinstance(levels, History) else levels
    spectrum = {float(band): float(level) for band, level in given.items() if not isnan(level)}
    if is_octaves(list(spectrum)):
        return None
    numbered = {band_number(band): level for band, level in spectrum.items()}
    tested = []
    for band, level in spectrum.items():
        number = band_number(band)
        if number - 1 in numbered and number + 1 in numbered:
            excess = level - max(numbered[number - 1], numbered[number + 1])
            tested += [
                BandTone(band, level, excess, criterion)
                for lowest, highest, criterion in _CRITERIA
                if lowest <= band <= highest
            ]
    if not tested:
        return None
    floor = max(each.level for each in tested) - DYNAMIC_RANGE
    tones = [e for e in tested if e.excess >= e.criterion - TOLERANCE and e.level > floor]
    tones += tones_between_bands(spectrum) if between else ()
    return Rows(tones, columns="band level excess criterion")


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
