"""The trains behind a rail-only level: which were used, which were lost, and each type's mean."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np

from railnoise.core.decibel import Floats, energy_mean
from railnoise.core.history import History, extent, gaps
from railnoise.core.plain import HIDDEN
from railnoise.core.records import Train
from railnoise.core.text import say
from railnoise.core.time import Instant, Stretch, covers
from railnoise.measure.events.event import Event
from railnoise.measure.events.log_reading import LogReading


@dataclass(frozen=True)
class Counted:
    """A train that came during the measurement. A lost one came in excluded or missing time."""

    time: Instant
    type: str
    lost: bool


@dataclass(frozen=True)
class Unmatched:
    """A line of the train log that has no event, and why."""

    train: Train
    reason: str
    lost: bool  # it came in excluded or missing time
    outside: bool  # it came before or after the measurement
    time: Instant = field(metadata=HIDDEN)  # on the meter's clock
    is_expected: bool = field(metadata=HIDDEN)  # nothing denies that its train came just then


@dataclass(frozen=True)
class TrainType:
    """Energy means over the trains of one type that were measured whole and alone."""

    type: str  # empty where there is no log, or it names none
    trains: int
    measured: int
    LAE: float
    Lmax: float
    Lmax_highest: float
    upper_bound: bool


def explain_unmatched(
    log: LogReading, events: Sequence[Event], history: History, excluded: Sequence[Stretch]
) -> tuple[Unmatched, ...]:
    """Say of each line without an event why it has none, and who decided."""
    used = {id(train) for event in events for train in event.trains}
    denied = [Stretch(each.start, each.end) for each in events if each.marked and not each.rail]
    inside, missing, left_out, is_denied = (
        covers(each, log.times)
        for each in ([extent(history)], missing_time(history), excluded, denied)
    )
    is_timed, lines = log.fit in ("exact", "loose"), []
    for index, train in enumerate(log.lines):
        if id(train) in used:
            continue
        lost, is_expected = False, is_timed
        if not inside[index]:
            why = say("Outside the measurement.")
        elif log.found[index] >= 0 or (is_timed and is_denied[index]):
            why, is_expected = say("A marker says that the sound at its time is not rail."), False
        elif missing[index]:
            why, lost = say("The meter logged nothing then."), True
        elif left_out[index]:
            why, lost = say("In excluded time."), True
        elif is_timed:
            why = say("Nothing like a train was heard.")
        else:
            why = say("Its time does not single out one sound.")
        lines.append(Unmatched(train, why, lost, not inside[index], log.times[index], is_expected))
    return tuple(lines)


def missing_time(history: History) -> tuple[Stretch, ...]:
    """Return the stretches within a history that have no LAeq."""
    known = ~np.isnan(history["LAeq"].values)
    return gaps(history if known.all() else history[["duration"]].isel(time=known))


def count_trains(
    events: Sequence[Event], shares: Floats, unmatched: Sequence[Unmatched]
) -> tuple[Counted, ...]:
    """Return every train. One is lost if under half of its exposure lies in valid time."""
    counted = [
        Counted(_middle(event), name, bool(share < 0.5))
        for event, share in zip(events, shares, strict=True)
        if event.rail and event.kind == "pass-by" and not event.continues
        for name in [type_key(train.type) for train in event.trains] or [""]
    ]
    counted += [
        Counted(line.time, type_key(line.train.type), True)
        for line in unmatched
        if line.lost and line.is_expected
    ]
    return tuple(counted)


def train_types(events: Sequence[Event], counted: Sequence[Counted]) -> tuple[TrainType, ...]:
    """Return each type's mean SEL and Lmax, in the order in which the types first came."""
    whole: dict[str, list[Event]] = {each.type: [] for each in counted}
    names: dict[str, str] = {}
    for event in events:
        for train in event.trains:
            names.setdefault(type_key(train.type), train.type.strip())
        if event.is_whole_train and not event.continues:
            whole[type_key(event.trains[0].type) if event.trains else ""].append(event)
    return tuple(
        TrainType(
            names.get(key, key),
            trains=sum(each.type == key for each in counted),
            measured=len(own),
            LAE=float(energy_mean([event.LAE for event in own])),
            Lmax=float(energy_mean([event.Lmax for event in own])),
            Lmax_highest=max((event.Lmax for event in own), default=math.nan),
            upper_bound=any(event.upper_bound for event in own),
        )
        for key, own in whole.items()
    )


def type_key(name: str) -> str:
    """Return a type's name as it is compared: "Freight" and "freight " are one type."""
    return name.strip().casefold()


def _middle(event: Event) -> Instant:
    return event.passage.start + (event.passage.end - event.passage.start) // 2
