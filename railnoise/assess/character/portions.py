"""The railway's sound in portions, so that an adjustment can touch some and leave the others.

Each passing train is a portion. So is the rest of the railway's sound in each hour, since the hour
is the Methodology's unit for a facility, and does not depend on the length of the meter's rows.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from railnoise.assess.character.idling import pieces_of
from railnoise.assess.character.impulses import Impulses
from railnoise.assess.character.spectrum import Spectrum
from railnoise.core.decibel import Floats, energy
from railnoise.core.periods import Periods, day_periods
from railnoise.core.time import Instant, Instants, Stretch, covers
from railnoise.measure.rail.exposure import shares_of
from railnoise.measure.rail.results import EventResults

Mask = NDArray[np.bool_]

_LEAST_SEARCHED = 0.5  # of the valid time, before finding nothing means that there was nothing


@dataclass(frozen=True)
class Portions:
    """Piece i is [edges[i], edges[i + 1]). It lies in one hour, one period and one portion."""

    edges: Instants
    exposures: Floats  # the railway's
    portion: NDArray[np.intp]
    is_train: Mask
    periods: Periods

    def holding(self, instants: Sequence[Instant]) -> Mask:
        """Return the pieces of every portion that holds one of the instants."""
        found = np.searchsorted(self.edges, np.array(instants, "datetime64[ns]"), "right") - 1
        return np.isin(self.portion, self.portion[found.clip(0, self.portion.size - 1)])

    def standing_in(self, stretches: Sequence[Stretch]) -> Mask:
        """Return the pieces within the stretches, apart from those of passing trains."""
        return covers(stretches, self.edges[:-1]) & ~self.is_train

    def by_period(self, weights: Floats | float = 1.0) -> Floats:
        """Return the exposure in each of `periods`, with each piece's multiplied by its weight."""
        owners = np.searchsorted(self.periods.edges, self.edges[:-1], "right") - 1
        total = np.bincount(owners, self.exposures * weights, len(self.periods.dates))
        return np.asarray(total, dtype=np.float64)


def portions_of(events: EventResults) -> Portions:
    """Cut up the railway's sound."""
    pieces, accounts = pieces_of(events), events.accounts
    edges, hours = pieces.cuts, np.array([each.start for each in events.hours])
    hour = (np.searchsorted(hours, edges[:-1], "right") - 1).clip(0)
    exposures = pieces.rail(shares_of(events.events)[1])
    if accounts.subtracted:  # the source has its share of each hour's sound, events or not
        shares = np.nan_to_num(energy([each.rail - each.total for each in events.hours]))
        exposures = pieces.energies * shares[hour]
    is_train = pieces.of_events([e.rail and e.kind == "pass-by" for e in events.events]) > 0
    periods = day_periods(accounts.over.start, accounts.over.end, accounts.zone, events.rule)
    portion = np.where(is_train, hours.size + pieces.owner, hour)
    return Portions(edges, exposures * pieces.is_valid, portion, is_train, periods)


def impulsive_pieces(portions: Portions, impulses: Impulses, spectrum: Spectrum) -> Mask | None:
    """Return the pieces that had an impulse; None if the data could not have shown one."""
    if not impulses.impulses and impulses.seconds < _LEAST_SEARCHED * spectrum.seconds:
        return None
    return portions.holding([each.time for each in impulses.of_source])


def tonal_pieces(portions: Portions, spectrum: Spectrum) -> Mask | None:
    """Return the pieces that had a tone; None if the data could not have shown one."""
    trains = [each.period for each in spectrum.events if each.kind == "pass-by"]
    moments = [e.start + (e.end - e.start) // 2 for e in (*trains, *spectrum.samples) if e.is_tonal]
    moments += spectrum.narrow_band.heard_at if spectrum.narrow_band else ()
    steady = [*spectrum.hours, *(e.period for e in spectrum.events if e.kind != "pass-by")]
    stretches = [Stretch(each.start, each.end) for each in steady if each.is_tonal]
    if not (moments or stretches) and spectrum.whole.tonal_bands is None:
        return None
    return portions.holding(moments) | portions.standing_in(stretches)
