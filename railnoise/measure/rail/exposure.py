"""Who made the sound: exposure by source in cells that add up to hours, days and nights."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from railnoise.core.binning import exposure
from railnoise.core.decibel import Floats, energy
from railnoise.core.history import History
from railnoise.core.periods import DayRule, day_periods, interval_edges
from railnoise.core.time import Instants, Stretch
from railnoise.measure.background import LEAST_MARGIN
from railnoise.measure.events.event import Event


@dataclass(frozen=True)
class Ledger:
    """Cell i is [edges[i], edges[i + 1]). Exposures are 10^(L/10) x seconds, in valid time only."""

    edges: Instants
    seconds: Floats  # valid
    total: Floats
    rail: Floats  # corrected for background
    bounded: Floats  # the part of `rail` that is only an upper bound
    standing: Floats  # the part of `rail` that is not from pass-bys
    unlogged: Floats  # of possible unlogged trains
    during: Floats  # all that was measured during rail events
    beneath: Floats  # the background's part of `during`
    quiet: Floats  # outside every event that is or may be rail
    quiet_seconds: Floats
    event_shares: Floats  # for each event, the part of its exposure that lies in valid time


def cell_edges(over: Stretch, zone: str, rule: DayRule) -> Instants:
    """Return edges at every hour and every change of period, over whole dates."""
    periods = day_periods(over.start, over.end, zone, rule).edges
    return np.union1d(interval_edges(periods[0], periods[-1], zone), periods)


def make_ledger(valid: History, edges: Instants, events: Sequence[Event]) -> Ledger:
    """Share events, which are in time order and do not overlap, among the cells.

    An event that straddles an edge, or is partly excluded, gives each cell what was measured there.
    """
    opens = np.array([event.start for event in events], "datetime64[ns]")
    closes = np.array([event.end for event in events], "datetime64[ns]")
    cuts = np.union1d(edges, np.r_[opens, closes])
    energies, seconds = exposure(valid, cuts)
    cells = np.searchsorted(edges, cuts[:-1], side="right") - 1
    # The index of each piece's event; one past the last where it has none.
    owner = np.searchsorted(closes, cuts[:-1], side="right")
    owner[np.searchsorted(opens, cuts[:-1], side="right") == owner] = len(events)

    def gather(amounts: Floats, factors: Sequence[float] | None = None, rest: float = 0) -> Floats:
        weights = amounts if factors is None else amounts * np.array([*factors, rest])[owner]
        return np.asarray(np.bincount(cells, weights, minlength=edges.size - 1), dtype=float)

    def corrected(chosen: Sequence[bool]) -> Floats:
        pairs = zip(events, chosen, strict=True)
        return gather(energies, [10 ** (event.correction / 10) * is_in for event, is_in in pairs])

    idling = gather(energies, [_idling_beneath(events, index) for index in range(len(events))])
    is_quiet = [event.kind == "other" and not event.rail for event in events]
    measured = energy([event.LAE - event.correction for event in events])
    kept = np.bincount(owner, energies, minlength=len(events) + 1)[:-1]
    return Ledger(
        edges,
        seconds=gather(seconds),
        total=gather(energies),
        rail=corrected([event.rail for event in events]) + idling,
        bounded=corrected([event.rail and event.upper_bound for event in events]),
        standing=corrected([event.rail and event.kind != "pass-by" for event in events]) + idling,
        unlogged=corrected([event.unlogged for event in events]),
        during=gather(energies, [event.rail for event in events]),
        beneath=gather(seconds, [_beneath(event) for event in events]),
        quiet=gather(energies, is_quiet, rest=1),
        quiet_seconds=gather(seconds, is_quiet, rest=1),
        event_shares=np.divide(kept, measured, out=np.zeros(len(events)), where=measured > 0),
    )


def _beneath(event: Event) -> float:
    return 10 ** (event.background / 10) if event.rail and not event.upper_bound else 0.0


def _idling_beneath(events: Sequence[Event], index: int) -> float:
    """Return the share of a pass-by that was taken out as background, but is marked idling."""
    event = events[index]
    for other in events[max(0, index - 1) : index + 2] if event.kind == "pass-by" else ():
        touches = other.end == event.start or other.start == event.end
        is_background = abs(other.LAeq - other.correction - event.background) < LEAST_MARGIN
        if event.rail and other.rail and other.kind == "idling" and touches and is_background:
            return (1 - 10 ** (event.correction / 10)) * 10 ** (other.correction / 10)
    return 0.0
