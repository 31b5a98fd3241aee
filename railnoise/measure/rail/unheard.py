"""Trains that were not measured: lost in excluded or missing time, or hidden by other sound."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from railnoise.core.decibel import Floats, energy
from railnoise.core.time import Stretch, covers, seconds
from railnoise.measure.events import thresholds as t
from railnoise.measure.events.event import Event
from railnoise.measure.events.trace import Mask
from railnoise.measure.rail.exposure import Pieces, shares_of
from railnoise.measure.rail.train_count import Unmatched, type_key


@dataclass(frozen=True)
class Unheard:
    """Seconds and exposures in a ledger's cells. An exposure is NaN if it has no mean to go by."""

    known: Floats  # s that are not valid, but whose trains are known
    logged: Floats  # s of those in which the meter ran, so that spells and bangs are known too
    trains: Floats  # low, best and high in three rows: each lost train at its type's mean
    standing: Floats  # the same of spells and bangs
    off: Floats  # by how much the excluded trains, as measured, exceed those means
    variance: Floats  # of the trains in missing time, since none is quite its type's mean
    hidden: Floats  # what more there may be in valid time, beneath other sound


def estimate_unheard(
    pieces: Pieces,
    events: Sequence[Event],
    unmatched: Sequence[Unmatched],
    watched: Sequence[Stretch],
    over: Stretch,
    row: float,
) -> Unheard:
    """Return what the train log, or the meter itself, shows of the trains not measured."""
    shares, starts = shares_of(events), pieces.cuts[:-1]
    is_train = np.array([event.kind == "pass-by" for event in events], dtype=bool)
    rest = pieces.energies - pieces.rail(shares[1])
    is_masked = _is_masked(pieces, events, rest) & (pieces.of_events(shares[1]) == 0)
    is_watched = covers(watched, starts) & covers([over], starts)
    is_logged = ~pieces.is_valid & (is_watched | ~is_masked)
    missing = (seconds(np.diff(pieces.cuts)) - pieces.seconds).clip(0) * is_watched
    means = _means(events, pieces)
    lost = _replaced(pieces, events, shares, means)
    trains, standing = (
        np.array([pieces.in_cells(each, is_logged & (pieces.of_events(own) > 0)) for each in lost])
        for own in (is_train, ~is_train)
    )
    is_sure = pieces.of_events(shares[0]) > 0
    off = pieces.in_cells(
        np.nan_to_num(pieces.energies * pieces.own * pieces.of_events(shares[1]) - lost[1]),
        is_logged & is_sure,
    )
    variance = np.zeros_like(off)
    # Where nobody watched, twice the usual traffic may have passed while other sound was as loud.
    clear = pieces.seconds[pieces.is_valid & ~is_masked].sum()
    usual = pieces.rail(shares[1] * is_train)[pieces.is_valid].sum() / max(clear, 1)
    hidden = pieces.in_cells(
        np.minimum(2 * usual * pieces.seconds, rest) * (is_masked & ~is_watched)
    )
    for line in unmatched:
        if line.outside or not line.is_expected:
            continue
        piece = pieces.cuts.searchsorted(line.time, "right") - 1
        cell, key = pieces.cells[piece], type_key(line.train.type)
        mean, spread = means.get(key, (np.nan, 0))
        if line.lost:
            trains[:, cell] += mean
            variance[cell] += spread
        elif pieces.seconds[piece]:
            room = rest[piece] / pieces.seconds[piece] * max(row, 2 * t.QUIET_CARS)
            hidden[cell] += np.fmin(2 * mean, room)
    logged = pieces.in_cells(pieces.seconds, is_logged)
    known = logged + pieces.in_cells(missing, is_watched)
    return Unheard(known, logged, trains, standing, off, variance, hidden)


def _is_masked(pieces: Pieces, events: Sequence[Event], rest: Floats) -> Mask:
    """Tell in which pieces the other sound is loud enough to hide the site's usual train."""
    trains = [event for event in events if event.rail and event.kind == "pass-by"]
    if not trains:
        return np.zeros(rest.size, dtype=bool)
    levels = np.array([np.fmax(event.passage.LAeq, event.LAeq) for event in trains])
    weights = energy([event.counted for event in trains])
    usual = np.average(np.nan_to_num(levels), weights=weights)
    return np.asarray(rest > energy(usual - t.AUDIBLE) * pieces.seconds)


def _kinds(event: Event) -> list[str]:
    """Return what an event is one of, the most particular first."""
    if event.kind != "pass-by":
        return [f"({event.form})"]
    is_long = seconds(event.passage.end - event.passage.start) >= t.LONG_TRAIN
    named = [type_key(train.type) for train in event.trains[:1] if train.type.strip()]
    return [*named, "(long)" if is_long else "(short)", ""]


def _means(events: Sequence[Event], pieces: Pieces) -> dict[str, tuple[float, float]]:
    """Return the mean and the variance of each kind's exposure; for a spell, that of one second."""
    found = defaultdict(list)
    for event in events:
        if event.rail and event.kind == "pass-by" and not (event.excluded or event.cut):
            each = energy(event.counted) / max(len(event.trains), 1)
            for kind in _kinds(event):
                found[kind].append(each)
        elif event.rail and event.form == "bang" and not event.excluded:
            found["(bang)"].append(energy(event.counted))
    is_spell = np.array([e.rail and e.kind != "pass-by" and e.form != "bang" for e in events], bool)
    during = pieces.is_valid & (pieces.of_events(is_spell) > 0)
    if time := pieces.seconds[during].sum():
        found["(steady)"].append((pieces.energies * pieces.own)[during].sum() / time)
    least = float(energy(t.TRAIN_SPREAD[0])) - 1
    return {
        kind: (
            float(np.mean(each)),
            float(np.var(each, ddof=1) if len(each) > 2 else (least * each[0]) ** 2),
        )
        for kind, each in found.items()
    }


def _replaced(
    pieces: Pieces, events: Sequence[Event], shares: Floats, means: dict[str, tuple[float, float]]
) -> Floats:
    """Return each piece's low, best and high exposure if its event were its kind's mean."""
    ratios = np.zeros(len(events))
    owns = pieces.in_events(pieces.energies * pieces.own, len(events))
    for index, event in enumerate(events):
        if (
            event.excluded
            and event.share.high
            and owns[index]
            and not (event.continues and event.spell is None)
        ):
            kinds = _kinds(event)[: 2 if len(_kinds(event)) > 1 else 1]
            mean = next((means[each][0] for each in kinds if each in means), np.nan)
            size = (
                event.duration
                if event.form == "steady" and event.kind != "pass-by"
                else max(len(event.trains), 1)
            )
            ratios[index] = mean * size / owns[index]
            if event.verdict != "rail":  # a gust must not count for more than was measured
                ratios[index] = np.fmin(
                    ratios[index], 1.0 if event.rail else np.nan_to_num(ratios[index])
                )
    whole = np.where(np.array([bool(each.trains) for each in events], bool), 1.0, shares)
    own = pieces.energies * pieces.own
    return np.array(
        [own * pieces.of_events(np.where(each > 0, each * ratios, 0)) for each in whole]
    )
