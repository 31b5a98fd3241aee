"""Who made the sound: exposure by source in cells that add up to hours, days and nights."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from railnoise.core.binning import exposure
from railnoise.core.decibel import Floats, energy
from railnoise.core.history import History
from railnoise.core.periods import DayRule, day_periods, interval_edges
from railnoise.core.time import Instants, Stretch, covers
from railnoise.measure.events.event import Event
from railnoise.measure.events.trace import Indices, Mask


@dataclass(frozen=True)
class Pieces:
    """Time cut at every cell, event and exclusion. Piece i is [cuts[i], cuts[i + 1])."""

    edges: Instants  # of the cells
    cuts: Instants
    cells: Indices
    energies: Floats  # 10^(L/10) x seconds, as measured, in excluded time too
    seconds: Floats  # with a level
    is_valid: Mask
    owner: Indices  # the index of its event; one past the last where it has none
    own: Floats  # the share of its energy that is its event's own
    spell: Indices  # as `owner`, for a spell that goes on beneath its event
    beneath: Floats  # the share that is that spell's

    def of_events(self, values: Sequence[float] | Floats | Mask, rest: float = 0.0) -> Floats:
        """Return each piece's value, from one for each event."""
        return np.asarray(np.r_[np.asarray(values, dtype=float), rest][self.owner])

    def rail(self, shares: Floats) -> Floats:
        """Return each piece's rail energy, given the share of each event that is the railway's."""
        shares = np.r_[shares, 0.0]
        return np.asarray(
            self.energies * (self.own * shares[self.owner] + self.beneath * shares[self.spell])
        )

    def in_cells(self, amounts: Floats, where: Mask | None = None) -> Floats:
        """Add up the pieces of each cell: the valid ones, or else those `where`."""
        chosen = np.where(self.is_valid if where is None else where, amounts, 0.0)
        return np.asarray(np.bincount(self.cells, chosen, self.edges.size - 1), dtype=float)

    def in_events(self, amounts: Floats, count: int) -> Floats:
        """Add up the pieces of each event."""
        return np.asarray(np.bincount(self.owner, amounts, count + 1)[:-1], dtype=float)


@dataclass(frozen=True)
class Ledger:
    """Cell i is [edges[i], edges[i + 1]). Exposures are 10^(L/10) x seconds, in valid time only."""

    edges: Instants
    seconds: Floats  # valid
    total: Floats
    rail: Floats  # what is left of `total` is the ambient
    low: Floats  # what `rail` could be, given the undecided sounds
    high: Floats
    bounded: Floats  # the part of `rail` that is only an upper bound
    standing: Floats  # the part of `rail` that is not from pass-bys
    unlogged: Floats  # of possible unlogged trains that are not in `rail`
    during: Floats  # all that was measured during rail events
    beneath: Floats  # the background's part of `during`
    in_bounded: Floats  # the background's part of `bounded`, which is the ambient's too
    quiet_seconds: Floats  # in which the ambient is known: all but `bounded` with no background
    event_shares: Floats  # for each event, the part of its exposure that lies in valid time


def cell_edges(over: Stretch, zone: str, rule: DayRule) -> Instants:
    """Return edges at every hour and every change of period, over whole dates."""
    periods = day_periods(over.start, over.end, zone, rule).edges
    return np.union1d(interval_edges(periods[0], periods[-1], zone), periods)


def cut_pieces(
    history: History,
    edges: Instants,
    events: Sequence[Event],
    excluded: Sequence[Stretch],
    others: Sequence[Stretch] = (),
) -> Pieces:
    """Cut an ungated history, at the ends of the `others` too. Events are in order, and apart."""
    opens = np.array([event.start for event in events], "datetime64[ns]")
    closes = np.array([event.end for event in events], "datetime64[ns]")
    ends = np.array([(e.start, e.end) for e in (*excluded, *others)], "datetime64[ns]").ravel()
    cuts = np.union1d(edges, np.r_[opens, closes, ends].clip(edges[0], edges[-1]))
    energies, seconds = exposure(history, cuts)
    owner = np.searchsorted(closes, cuts[:-1], side="right")
    owner[np.searchsorted(opens, cuts[:-1], side="right") == owner] = len(events)
    # A spell's parts share one background, which is taken from each second alike.
    is_steady = np.array([*(e.spell is not None and not e.upper_bound for e in events), False])
    floor = np.r_[energy([event.background for event in events]), 0.0]
    own = np.array([*(event.own for event in events), 0.0])[owner]
    spell = np.array([*((event.beneath or len(events) + 1) - 1 for event in events), len(events)])[
        owner
    ]
    with np.errstate(divide="ignore", invalid="ignore"):
        own = np.where(is_steady[owner], np.fmax(1 - floor[owner] * seconds / energies, 0), own)
        beneath = np.fmax(1 - own - floor[spell] * seconds / energies, 0) * (spell < len(events))
    cells = np.searchsorted(edges, cuts[:-1], side="right") - 1
    is_valid = ~covers(excluded, cuts[:-1])
    return Pieces(edges, cuts, cells, energies, seconds, is_valid, owner, own, spell, beneath)


def shares_of(events: Sequence[Event]) -> Floats:
    """Return each event's low, best and high share of being the railway's, in three rows."""
    shares = np.array([event.share for event in events], dtype=float).reshape(-1, 3).T
    shares[0] *= [not event.upper_bound for event in events]
    return shares


def make_ledger(pieces: Pieces, events: Sequence[Event]) -> Ledger:
    """Share the valid time's energy. An event that straddles an edge gives each side its part."""
    low, best, high = shares_of(events)
    is_bounded = np.array([event.rail and event.upper_bound for event in events], dtype=bool)
    is_standing = np.array([event.kind != "pass-by" for event in events], dtype=bool)
    is_unlogged = np.array(
        [event.unlogged and event.evidence == "log" for event in events], dtype=bool
    )
    during = pieces.energies * pieces.of_events(best)
    floors = energy([event.background for event in events])
    shared = pieces.of_events(np.nan_to_num(floors) * is_bounded) * pieces.seconds
    is_unknown = is_bounded & np.isnan(floors)
    kept, measured = (
        pieces.in_events(pieces.energies * each, len(events)) for each in (pieces.is_valid, 1)
    )
    return Ledger(
        pieces.edges,
        seconds=pieces.in_cells(pieces.seconds),
        total=pieces.in_cells(pieces.energies),
        rail=pieces.in_cells(pieces.rail(best)),
        low=pieces.in_cells(pieces.rail(low)),
        high=pieces.in_cells(pieces.rail(high)),
        bounded=pieces.in_cells(pieces.rail(best * is_bounded)),
        standing=pieces.in_cells(pieces.rail(best * is_standing)),
        unlogged=pieces.in_cells(pieces.rail(1.0 * is_unlogged)),
        during=pieces.in_cells(during),
        beneath=pieces.in_cells(during * (1 - pieces.own)),
        in_bounded=pieces.in_cells(np.minimum(shared, pieces.rail(best * is_bounded))),
        quiet_seconds=pieces.in_cells(pieces.seconds * pieces.of_events(~is_unknown, rest=1)),
        event_shares=np.divide(kept, measured, out=np.zeros(len(events)), where=measured > 0),
    )
