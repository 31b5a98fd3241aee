"""Which of the sounds that both meters heard are trains.

A sound that is settled as something else is none. One that nobody saw is held against the sure
trains: a train reaches the second meter after its travel time, and differs there as they do. An
aircraft is heard at both at once and about as loud, and two lorries meet at any difference.
"""

from collections.abc import Sequence
from typing import Literal

import numpy as np

from railnoise.core.decibel import Floats
from railnoise.measure.control.clock_offset import clock_offset, has_travelled
from railnoise.measure.events import thresholds as t
from railnoise.measure.events.event import Event
from railnoise.measure.events.trace import Mask

Standing = Literal["train", "other", "overhead", "unlike"]


def is_other(ours: Event, theirs: Event) -> bool:
    """Tell whether a pair is settled as no train. The control point has no log to say so."""
    return ours.verdict == "other" or (theirs.marked and not theirs.rail)


def _is_seen(both: tuple[Event, Event]) -> bool:
    return any(each.trains or each.marked for each in both)


def _sure_trains(events: Sequence[tuple[Event, Event]], lengths: Floats) -> Mask:
    """Return the pairs that show what a train is like: the logged, the marked and the long.

    Likeness alone does not make one sure, as a short train is much like an aircraft.
    """
    is_open = np.array([not is_other(*both) for both in events])
    is_seen = is_open & [_is_seen(both) for both in events]
    leans = is_open & [all(each.rail for each in both) for both in events]
    is_settled = is_open & [any(each.verdict == "rail" for each in both) for both in events]
    is_long = lengths >= t.LONG_TRAIN
    choices = (is_seen | (is_settled & is_long), is_seen | (leans & is_long))
    for least, choice in zip((t.FEWEST_TRAINS, 1), choices, strict=True):
        if choice.sum() >= least:
            return np.asarray(choice)
    return np.asarray(leans if leans.any() else is_open)


def standings(
    events: Sequence[tuple[Event, Event]],
    lengths: Floats,
    lags: Floats,
    differences: Floats,
    spacing: float | None,
    *,
    may_coincide: bool,
) -> list[Standing]:
    """Return what each pair is taken for. Sounds `may_coincide` if both meters have their own."""
    is_open = np.array([not is_other(*both) for both in events])
    is_sure, is_equal = _sure_trains(events, lengths), np.abs(differences) <= t.SAME_DIFFERENCE
    is_usual = _is_usual(differences, is_sure)
    if not may_coincide and not (is_equal & ~is_usual).any():
        is_usual[:] = True  # with nothing else about, an unusual difference is a train's own
    leans = is_open & [any(each.rail for each in both) for both in events]
    known = is_sure | (leans & is_usual & ~is_equal)
    if not known.any():
        return ["other"] * len(events)
    # A high aircraft, or two in a row, can be as long as a train.
    is_odd = is_equal & ~is_usual & [not _is_seen(both) for both in events]
    timed = known & ~is_odd if (known & ~is_odd).any() else known
    offset = clock_offset(lags[timed], lengths[timed], spacing=spacing)
    travelled = has_travelled(lags, is_sure, offset, spacing)
    at_once = ~travelled & offset.separated
    # A kind of train may have a difference of its own, but then it recurs.
    alike = np.abs(differences[:, None] - differences[travelled]) <= t.SAME_DIFFERENCE / 2
    recurs = alike.sum(axis=1) >= t.FEWEST_TRAINS
    is_unmeasured = np.isnan(differences) & ~at_once
    is_train = known | (leans & ((travelled & (is_usual | recurs)) | is_unmeasured))
    is_train &= ~(is_odd & at_once)
    kinds = np.select(
        [is_train, at_once & is_equal, is_open], ["train", "overhead", "unlike"], "other"
    )
    return list(kinds.tolist())


def _is_usual(differences: Floats, is_sure: Mask) -> Mask:
    known = differences[is_sure & np.isfinite(differences)]
    if not known.size:
        return np.ones(differences.size, dtype=bool)
    spread = 3 * np.median(np.abs(known - np.median(known)))  # two standard deviations
    return np.asarray(np.abs(differences - np.median(known)) <= max(t.SAME_DIFFERENCE, spread))
