"""A part of the railway's measured sound: its passing trains alone, or all but its whistles."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from railnoise.assess.reconciliation.whistles import Whistling, whistling
from railnoise.assess.survey.model import Position
from railnoise.core.decibel import Floats, decibels, energy
from railnoise.core.text import say
from railnoise.core.time import Instant, Instants, seconds, span
from railnoise.measure.events.event import Event
from railnoise.measure.events.measured import Measured
from railnoise.measure.rail.profile import RailHour
from railnoise.measure.rail.train_count import type_key
from railnoise.measure.reconciliation.agreement import FEWEST_TO_CALIBRATE, mean_interval


@dataclass(frozen=True)
class Ranged:
    """A level, and what it could be given the sounds that are undecided."""

    level: float
    range: tuple[float, float]
    upper_bound: bool = False


@dataclass(frozen=True)
class Part:
    """The railway's sounds in valid time, with the exposure of each and how much is taken out."""

    starts: Instants
    ends: Instants
    whole: Floats
    out: Floats
    confirmed: Floats  # 1 where the verdict is "rail"
    doubt: Floats  # by how much `out` may be wrong, where it is an estimate
    stuck: Floats  # 1 where a whistle should be out and is not
    note: str | None = None

    def during(self, start: Instant, end: Instant) -> Floats:
        """Return each sound's share of a stretch of time."""
        inside = seconds(self.ends.clip(start, end) - self.starts.clip(start, end))
        return np.asarray(inside / seconds(self.ends - self.starts))

    def of(self, found: Ranged, weights: Floats) -> Ranged:
        """Return this part of a rail level, to which the sounds count with `weights`."""
        is_bound = found.upper_bound or bool(weights @ self.stuck)
        if not weights @ self.out:
            return replace(found, upper_bound=is_bound)
        best, low, high = energy([found.level, *found.range])
        # A level is no plain sum of its sounds where lost time is allowed for, so shares are used.
        out, sure, doubt = (
            best * (weights @ each) / (weights @ self.whole)
            for each in (self.out, self.out * self.confirmed, self.doubt)
        )
        left = np.array([best - out, low - sure - doubt, high - out + doubt])
        level, least, most = decibels(np.where(left < best * 1e-9, 0, left)).tolist()
        return Ranged(level, (min(least, level), most), is_bound)


def rail_part(
    position: Position,
    measured: Measured,
    hours: Sequence[RailHour] = (),
    *,
    passing: bool,
    whistles: bool,
) -> Part:
    """Return the railway's sound, only its `passing` trains if so asked, with or without horns."""
    events = [e for e in measured.events if e.rail and not e.excluded and math.isfinite(e.LAE)]
    whole = energy([each.counted for each in events])
    out, doubt, stuck = np.zeros((3, len(events)))
    note = None
    if not whistles:
        trains, doubt, stuck, note = _without_horns(events, whistling(position, measured))
        # A train that another sound drowns counts for less than was measured.
        out = whole * (1 - trains / energy([each.LAE for each in events]))
    if passing:
        out = np.where([each.kind == "pass-by" for each in events], out, whole)
    starts = np.array([each.start for each in events], "datetime64[ns]")
    ends = np.maximum(np.array([each.end for each in events], "datetime64[ns]"), starts + span(1.0))
    confirmed = np.array([each.verdict == "rail" for each in events], dtype=float)
    part = Part(starts, ends, whole, out, confirmed, doubt, stuck, note)
    return part if position.activity == "line" else _with_steady_sound(part, hours, passing)


def _with_steady_sound(part: Part, hours: Sequence[RailHour], is_out: bool) -> Part:
    """Add what a yard's hours hold beyond their events, as one sound in each hour."""
    starts = np.array([each.start for each in hours], "datetime64[ns]")
    ends = starts + span(3600.0)
    exposures = np.nan_to_num([energy(each.rail) * 3600 * each.coverage for each in hours])
    listed = [part.during(*hour) @ part.whole for hour in zip(starts, ends, strict=True)]
    rest, none = (exposures - listed).clip(0), np.zeros(len(hours))
    return Part(
        np.r_[part.starts, starts],
        np.r_[part.ends, ends],
        np.r_[part.whole, rest],
        np.r_[part.out, rest * is_out],
        np.r_[part.confirmed, none + 1],
        np.r_[part.doubt, none],
        np.r_[part.stuck, none],
        part.note,
    )


def _without_horns(
    events: Sequence[Event], horns: Whistling
) -> tuple[Floats, Floats, Floats, str | None]:
    """Return each event's exposure without its horn, the doubt in that, and where it stays in.

    A train that cannot be told from its horn takes the mean of those of its type that can.
    """
    whole = energy([each.LAE for each in events])
    trains = energy([horns.train_alone(each) for each in events])
    types = np.array([type_key(each.trains[0].type) if each.trains else "" for each in events])
    is_joined = np.isnan(trains)
    is_sample = ~is_joined & np.array([each.is_whole_train for each in events], dtype=bool)
    doubt, none = np.zeros((2, len(events)))
    if not is_joined.any():
        return np.minimum(trains, whole), doubt, none, None
    if is_sample.sum() < FEWEST_TO_CALIBRATE:
        why = say("The whistles cannot be told from their trains, so they are still in this level.")
        return np.fmin(trains, whole), doubt, is_joined.astype(float), why
    for name in set(types[is_joined]):
        alike = is_sample & (types == name)
        found = mean_interval(trains[alike if alike.sum() >= FEWEST_TO_CALIBRATE else is_sample])
        own = is_joined & (types == name)
        trains[own], doubt[own] = found.mean, np.minimum(found.high - found.mean, whole[own])
    note = say(
        "Of the trains, {count} cannot be told from their whistles and take the mean of the rest.",
        count=int(is_joined.sum()),
    )
    return np.minimum(trains, whole), doubt, none, note
