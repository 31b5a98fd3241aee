"""The trains behind a rail-only level: which were used, which were lost, and each type's mean."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from railnoise.core.decibel import Floats, energy_mean
from railnoise.core.history import History, extent, gaps
from railnoise.core.records import Train
from railnoise.core.text import say
from railnoise.core.time import Instant, Stretch, span
from railnoise.measure.events.event import Event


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
    trains: Sequence[Train], watch_offset: float, history: History, excluded: Sequence[Stretch]
) -> tuple[Unmatched, ...]:
    """Say of each line why it has no event."""
    whole, missing = extent(history), missing_time(history)
    lines = []
    for train in trains:
        time = _on_meter_clock(train, watch_offset)
        if not whole.start <= time < whole.end:
            lines.append(Unmatched(train, say("Outside the measurement."), False, True))
        elif _holds(missing, time):
            lines.append(Unmatched(train, say("The meter logged nothing then."), True, False))
        elif _holds(excluded, time):
            lines.append(Unmatched(train, say("In excluded time."), True, False))
        else:
            lines.append(Unmatched(train, say("Nothing like a train was heard."), False, False))
    return tuple(lines)


def missing_time(history: History) -> tuple[Stretch, ...]:
    """Return the stretches within a history that have no LAeq."""
    known = ~np.isnan(history["LAeq"].values)
    return gaps(history if known.all() else history[["duration"]].isel(time=known))


def count_trains(
    events: Sequence[Event], shares: Floats, unmatched: Sequence[Unmatched], watch_offset: float
) -> tuple[Counted, ...]:
    """Return every train. One is lost if under half of its exposure lies in valid time."""
    counted = [
        Counted(_middle(event), name, bool(share < 0.5))
        for event, share in zip(events, shares, strict=True)
        if event.rail and event.kind == "pass-by" and not event.continues
        for name in [type_key(train.type) for train in event.trains] or [""]
    ]
    counted += [
        Counted(_on_meter_clock(line.train, watch_offset), type_key(line.train.type), True)
        for line in unmatched
        if line.lost
    ]
    return tuple(counted)


def train_types(events: Sequence[Event], counted: Sequence[Counted]) -> tuple[TrainType, ...]:
    """Return each type's mean SEL and Lmax, in the order in which the types first came."""
    whole: dict[str, list[Event]] = {each.type: [] for each in counted}
    names: dict[str, str] = {}
    for event in events:
        for train in event.trains:
            names.setdefault(type_key(train.type), train.type.strip())
        if event.is_whole_train:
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


def _on_meter_clock(train: Train, watch_offset: float) -> Instant:
    time: Instant = train.time - span(0.0 if math.isnan(watch_offset) else watch_offset)
    return time


def _holds(stretches: Sequence[Stretch], time: Instant) -> bool:
    return any(each.start <= time < each.end for each in stretches)
