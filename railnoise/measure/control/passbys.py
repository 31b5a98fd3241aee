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
from railnoise.measure.control.evidence import is_other, standings
from railnoise.measure.control.pair_levels import Pair, Side, disturbed, measure_pair
from railnoise.measure.control.pairing import Heard, Pairing, pair_passbys
from railnoise.measure.control.window import Window, at_meter
from railnoise.measure.events.event import Event
from railnoise.measure.events.measured import Measured, flaw
from railnoise.measure.reconciliation.agreement import outliers

DESCRIPTORS = ("LAeq", "Lmax", "LAE", "L10", "L50", "L90")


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

    event: int  # its number at the source
    event_start: Instant  # the time by which the reports name it
    start: Instant  # of its passage at the source
    duration: float  # s, the same at both meters
    lag: float  # s; the control's stamp of it less the source's
    type: str
    direction: str
    source: AtMeter
    control: AtMeter
    difference: PassbyLevels  # source less control
    left_out: str | None
    disturbed: bool = False  # left out only because one meter may have heard something else
    speed: float = field(default=math.nan, metadata=HIDDEN)
    is_train: bool = field(default=True, metadata=HIDDEN)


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
    source: Measured,
    control: Measured,
    events: Sequence[tuple[Event, Event]],
    spacing: float | None,
) -> list[PairedPassby]:
    """Return each pair's levels, with the reason for any that cannot be used.

    What both meters heard at once and about as loud, as they do an aircraft, is no pass-by.
    """
    origin, maximum = extent(source.history).start, shared_maximum(source, control)
    passbys, pairs = [], []
    for ours, theirs in events:
        train = next(iter(ours.trains + theirs.trains), Train(ours.start))
        pair = None
        if not (ours.excluded or theirs.excluded):
            logged = 3.6 * train.length / train.speed if train.length and train.speed else math.nan
            heard = _outline(ours, origin), _outline(theirs, origin)
            if (key := repr((heard, logged))) not in source.pairs:
                source.pairs[key] = measure_pair(
                    at_meter(source.history, origin, *heard[0], maximum),
                    at_meter(control.history, origin, *heard[1], maximum),
                    logged,
                )
            pair = source.pairs[key]
        passbys.append(_passby(ours, theirs, train, pair, origin))
        pairs.append(pair)
    lengths, lags, differences = np.array(
        [(each.duration, each.lag, each.difference.LAeq) for each in passbys]
    ).T
    counts = [sum(each.kind != "idling" for each in meter.events) for meter in (source, control)]
    may_coincide = min(counts) > len(events)
    taken = standings(events, lengths, lags, differences, spacing, may_coincide=may_coincide)
    for index, standing in enumerate(taken):
        if standing != "train":
            passbys[index] = replace(
                passbys[index],
                left_out=_why_no_train(*events[index]),
                disturbed=standing == "unlike" and not passbys[index].left_out,
                is_train=False,
            )
    clean = {n: pair for n, pair in enumerate(pairs) if pair and not passbys[n].left_out}
    for index in compress(clean, disturbed(list(clean.values()))):
        reason = say("one meter heard something that the other did not")
        passbys[index] = replace(passbys[index], left_out=reason, disturbed=True)
    return [each for each, standing in zip(passbys, taken, strict=True) if standing != "overhead"]


def _why_no_train(ours: Event, theirs: Event) -> str:
    if not is_other(ours, theirs):
        return say("not shown to be a train: unlike the others in its lag or its difference")
    if any(each.marked and not each.rail for each in (ours, theirs)):
        return say("marked as not rail")
    return say("not in the train log") if ours.evidence == "log" else say("not like a train")


def outlier_warnings(used: Sequence[PairedPassby], zone: str) -> Iterator[str]:
    """Name the differences that stand apart: another sound may have passed for a train."""
    differences = np.array([each.difference.LAeq for each in used])
    if (apart := outliers(differences)).any():
        yield say(
            "The difference in pass-by Leq stands apart at {times}. Check that a train passed "
            "then. These stay in the means; without them the difference is {rest:+z.1f} dB.",
            times=join([clock_text(each.start, zone) for each in compress(used, apart)]),
            rest=float(differences[~apart].mean()),
        )


def _outline(event: Event, origin: Instant) -> tuple[Window, Window, float]:
    """Return all that measuring a pair takes from an event: its time, passage and background."""
    times = np.array([event.start, event.end, event.passage.start, event.passage.end])
    start, end, opens, closes = seconds(times - origin).tolist()
    return (start, end), (opens, closes), event.background


def _passby(
    ours: Event, theirs: Event, train: Train, pair: Pair | None, origin: Instant
) -> PairedPassby:
    source = _at_meter(ours, pair.source if pair else None, origin)
    control = _at_meter(theirs, pair.control if pair else None, origin)
    differences = {
        name: getattr(source.levels, name) - getattr(control.levels, name) for name in DESCRIPTORS
    }
    return PairedPassby(
        event=ours.id,
        event_start=ours.start,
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
