"""The railway's sound in pieces, so that an adjustment can touch some and leave the others.

A passing train has a character as a whole. Of other sound, an impulse gives its character to the
minute that it begins, or to its row if that is longer, and a tone to its hour or event. The
Methodology does not say how long a character lasts, so these lengths are ours.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from railnoise.assess.character.idling import pieces_of
from railnoise.assess.character.spectrum import Spectrum
from railnoise.core.decibel import Floats, energy
from railnoise.core.history import History, durations, starts
from railnoise.core.periods import Periods, day_periods
from railnoise.core.time import SECOND, Instant, Instants, Stretch, covers, span
from railnoise.measure.character.impulses import Impulses
from railnoise.measure.rail.exposure import shares_of
from railnoise.measure.rail.results import EventResults

Mask = NDArray[np.bool_]

_IMPULSIVE_TIME = 60.0  # s
_LEAST_SEARCHED = 0.5  # of the valid time, before finding nothing means that there was nothing


@dataclass(frozen=True)
class Portions:
    """Piece i is [edges[i], edges[i + 1]). Its portion is its train, or else its hour."""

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


def portions_of(events: EventResults, also: Sequence[Stretch] = ()) -> Portions:
    """Cut up the railway's sound, at the ends of `also` too."""
    pieces, accounts = pieces_of(events, also), events.accounts
    edges, hours = pieces.cuts, np.array([each.start for each in events.hours])
    hour = (np.searchsorted(hours, edges[:-1], "right") - 1).clip(0)
    exposures = pieces.rail(shares_of(events.events)[1])
    if accounts.subtracted:  # the source has all but each hour's other sound, events or not
        total, rail = energy([(each.total, each.rail) for each in events.hours]).T
        exposures = np.fmax(pieces.energies - (total - rail)[hour] * pieces.seconds, 0)
    is_train = pieces.of_events([e.rail and e.kind == "pass-by" for e in events.events]) > 0
    periods = day_periods(accounts.over.start, accounts.over.end, accounts.zone, events.rule)
    portion = np.where(is_train, hours.size + pieces.owner, hour)
    return Portions(edges, exposures * pieces.is_valid, portion, is_train, periods)


def impulsive_time(impulses: Impulses, history: History) -> list[Stretch]:
    """Return the time that each of the source's impulses gives its character to."""
    times = np.array([each.time for each in impulses.of_source], "datetime64[ns]")
    rows = (np.searchsorted(starts(history), times, "right") - 1).clip(0)
    opens = starts(history)[rows]
    closes = np.maximum(opens + span(durations(history)[rows]), times + span(_IMPULSIVE_TIME))
    # A log gives an impulse the start of its loudest row, and it may have begun just before.
    return list(map(Stretch, np.minimum(opens, times - SECOND), closes))


def impulsive_pieces(
    portions: Portions, impulses: Impulses, time: Sequence[Stretch], spectrum: Spectrum
) -> Mask | None:
    """Return the pieces that had an impulse; None if the data could not have shown one."""
    if not impulses.impulses and impulses.seconds < _LEAST_SEARCHED * spectrum.seconds:
        return None
    trains = portions.holding([each.time for each in impulses.of_source]) & portions.is_train
    return trains | portions.standing_in(time)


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
