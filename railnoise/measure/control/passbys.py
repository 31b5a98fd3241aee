"""The same trains at two meters: pairing their events, and each train's levels at both."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from itertools import compress

import numpy as np

from railnoise.core.decibel import decibels
from railnoise.core.history import extent, step
from railnoise.core.plain import HIDDEN, INLINE
from railnoise.core.records import Train
from railnoise.core.text import join, say
from railnoise.core.time import Instant, clock_text, seconds, span
from railnoise.measure.background import correct_for_background
from railnoise.measure.control.pair_levels import Pair, Side, disturbed, measure_pair
from railnoise.measure.control.pairing import LONG, Heard, Pairing, pair_passbys
from railnoise.measure.control.window import Window, passage
from railnoise.measure.events.event import Event
from railnoise.measure.events.measured import Measured, flaw
from railnoise.measure.reconciliation.agreement import outliers

DESCRIPTORS = ("LAeq", "Lmax", "LAE", "L10", "L50", "L90")
_ALIKE = 2.0  # dB between two pass-bys' differences


@dataclass(frozen=True)
class PassbyLevels:
    """A pass-by's descriptors, or their differences or means. `LAeq` is the pass-by Leq."""

    LAeq: float = math.nan
    Lmax: float = math.nan
    LAE: float = math.nan
    L10: float = math.nan
    L50: float = math.nan
    L90: float = math.nan


@dataclass(frozen=True)
class AtMeter:
    """One pass-by on one meter's own clock. `LAeq` and `LAE` are corrected for background."""

    start: Instant
    end: Instant
    levels: PassbyLevels = field(metadata=INLINE)
    background: float
    upper_bound: bool


@dataclass(frozen=True)
class PairedPassby:
    """One train at both meters. One that is `left_out` is not in the means."""

    start: Instant  # at the source
    duration: float  # s, the same at both meters
    lag: float  # s; the control's stamp of it less the source's
    type: str
    direction: str
    source: AtMeter
    control: AtMeter
    difference: PassbyLevels  # source less control
    left_out: str | None
    disturbed: bool = False  # left out only because one meter heard something else
    speed: float = field(default=math.nan, metadata=HIDDEN)


def pair_events(
    source: Measured, control: Measured, near: float
) -> tuple[list[tuple[Event, Event]], Pairing | None]:
    """Return the events that are the same train at both meters, and how sure that is."""
    origin = extent(source.history).start
    ours, theirs = (
        sorted((each for each in meter.events if each.kind != "idling"), key=_middle)
        for meter in (source, control)
    )
    pairing = pair_passbys(_heard(source, ours, origin), _heard(control, theirs, origin), near)
    return [(ours[i], theirs[j]) for i, j in (pairing.pairs if pairing else ())], pairing


def _middle(event: Event) -> Instant:
    return event.passage.start + (event.passage.end - event.passage.start) // 2


def _heard(meter: Measured, events: Sequence[Event], origin: Instant) -> Heard:
    whole = extent(meter.history)
    return Heard(
        centres=np.array([seconds(_middle(each) - origin) for each in events]),
        lengths=np.array([seconds(each.passage.end - each.passage.start) for each in events]),
        levels=np.array([each.passage.LAeq for each in events]),
        exposures=np.array([each.LAE for each in events]),
        rail=np.array([each.kind == "pass-by" for each in events], dtype=bool),
        start=seconds(min([whole.start, *(each.start for each in events)]) - origin),
        end=seconds(max([whole.end, *(each.end for each in events)]) - origin),
        step=step(meter.history),
    )


def shared_maximum(source: Measured, control: Measured) -> str | None:
    """Return the maximum level that both meters logged: Fast against Slow is no comparison."""
    for name in ("LAFmax", "LASmax", "LAmax"):
        histories = (source.history, control.history)
        if all(name in each and np.isfinite(each[name].values).mean() > 0.5 for each in histories):
            return name
    return None


def measure_passbys(
    source: Measured, control: Measured, events: Sequence[tuple[Event, Event]]
) -> list[PairedPassby]:
    """Return each paired train's levels, with the reason for any that cannot be used."""
    origin, maximum = extent(source.history).start, shared_maximum(source, control)
    passbys: list[PairedPassby] = []
    sound: dict[int, Pair] = {}  # by place in `passbys`
    for ours, theirs in events:
        train = next(iter(ours.trains + theirs.trains), Train(ours.start))
        pair = None
        if not (ours.excluded or theirs.excluded):
            logged = 3.6 * train.length / train.speed if train.length and train.speed else math.nan
            heard = _outline(ours, origin), _outline(theirs, origin)
            if (key := repr((heard, logged))) not in source.pairs:
                source.pairs[key] = measure_pair(
                    passage(source.history, origin, *heard[0], maximum),
                    passage(control.history, origin, *heard[1], maximum),
                    logged,
                )
            pair = source.pairs[key]
        passby = _passby(ours, theirs, train, pair, origin)
        if reason := why_not_rail(source, ours, theirs):
            passby = replace(passby, left_out=reason)
        if pair and not passby.left_out:
            sound[len(passbys)] = pair
        passbys.append(passby)
    for index, is_disturbed in zip(sound, disturbed(list(sound.values())), strict=True):
        if is_disturbed:
            reason = say("one meter heard something that the other did not")
            passbys[index] = replace(passbys[index], left_out=reason, disturbed=True)
    # Two unrelated sounds can pair only where both meters hear sounds of their own.
    counts = [sum(each.kind != "idling" for each in meter.events) for meter in (source, control)]
    return _without_coincidences(passbys, events) if min(counts) > len(events) else passbys


def why_not_rail(source: Measured, ours: Event, theirs: Event) -> str | None:
    """Say why a sound that both meters heard is no train, if a marker or the train log says so."""
    if any(each.marked and not each.rail for each in (ours, theirs)):
        return say("marked as not rail")
    if source.trains is not None and not _is_confirmed(ours, theirs):
        return say("not in the train log")
    return None


def _is_confirmed(*events: Event) -> bool:
    return any(each.trains or each.marked for each in events)


def _without_coincidences(
    passbys: Sequence[PairedPassby], events: Sequence[tuple[Event, Event]]
) -> list[PairedPassby]:
    """Leave out the short pairs whose difference no sure train has: a lorry at each meter."""
    is_sure = [
        each.duration >= LONG or _is_confirmed(*both)
        for each, both in zip(passbys, events, strict=True)
    ]
    sure = [each.difference.LAeq for each in compress(passbys, is_sure) if not each.left_out]
    used = [each.difference.LAeq for each in passbys if not each.left_out]
    reason = say("short and unlike the other trains: perhaps another vehicle at each meter")

    def is_chance(own: float) -> bool:
        # A kind of train may have a difference of its own, but then it recurs.
        recurs = sum(abs(own - each) <= _ALIKE / 2 for each in used) >= 3
        return not (recurs or min(sure) - _ALIKE <= own <= max(sure) + _ALIKE)

    return [
        replace(each, left_out=reason, disturbed=True)
        if sure and not each.left_out and is_chance(each.difference.LAeq)
        else each
        for each in passbys
    ]


def outlier_warnings(used: Sequence[PairedPassby], zone: str) -> Iterator[str]:
    """Name the differences that stand apart: an aircraft that both meters heard pairs too."""
    differences = np.array([each.difference.LAeq for each in used])
    if (apart := outliers(differences)).any():
        yield say(
            "The difference in pass-by Leq stands apart at {times}. Check that a train passed "
            "then. These stay in the means; without them the difference is {rest:+z.1f} dB.",
            times=join([clock_text(each.start, zone) for each in compress(used, apart)]),
            rest=float(differences[~apart].mean()),
        )


def _outline(event: Event, origin: Instant) -> tuple[Window, float]:
    """Return all that measuring a pair takes from an event: its time and its background."""
    detected = (float(seconds(event.start - origin)), float(seconds(event.end - origin)))
    return detected, event.background


def _passby(
    ours: Event, theirs: Event, train: Train, pair: Pair | None, origin: Instant
) -> PairedPassby:
    source = _at_meter(ours, pair.source if pair else None, origin)
    control = _at_meter(theirs, pair.control if pair else None, origin)
    differences = {
        name: getattr(source.levels, name) - getattr(control.levels, name) for name in DESCRIPTORS
    }
    return PairedPassby(
        start=source.start,
        duration=float(seconds(source.end - source.start)),
        lag=pair.lag if pair else float(seconds(_middle(theirs) - _middle(ours))),
        type=train.type,
        direction=train.direction,
        source=source,
        control=control,
        difference=PassbyLevels(**differences),
        left_out=_left_out(ours, source, say("at the source"))
        or _left_out(theirs, control, say("at the control point"))
        or (say("a gap in one of the logs") if math.isnan(differences["LAeq"]) else None),
        speed=train.speed or math.nan,
    )


def _at_meter(event: Event, side: Side | None, origin: Instant) -> AtMeter:
    if side is None:
        return AtMeter(
            event.passage.start, event.passage.end, PassbyLevels(), event.background, False
        )
    passing = correct_for_background(side.LAeq, event.background)
    whole = correct_for_background(side.LAeq_heard, event.background)
    heard = float(decibels(side.heard[1] - side.heard[0]))
    exposure = math.nan if whole.upper_bound else whole.level + heard
    return AtMeter(
        origin + span(round(side.window[0], 1)),
        origin + span(round(side.window[1], 1)),
        PassbyLevels(passing.level, side.Lmax, exposure, *side.percentiles),
        event.background,
        passing.upper_bound and not math.isnan(side.LAeq),
    )


def _left_out(event: Event, levels: AtMeter, where: str) -> str | None:
    # Only the pass-by itself must stand clear of the background, not the event with its tails.
    reason = flaw(replace(event, upper_bound=levels.upper_bound))
    return say("{where}: {reason}", where=where, reason=reason) if reason else None
