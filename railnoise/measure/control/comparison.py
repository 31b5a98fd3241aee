"""A source against its control point (Methodology 2.3.2, item 3)."""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from railnoise.core.decibel import energy, energy_mean, energy_sum, mean_level
from railnoise.core.frames import Rows, brief, counted
from railnoise.core.history import History, between, durations, extent, step, zone_of
from railnoise.core.plain import HIDDEN
from railnoise.core.text import advise, say
from railnoise.core.time import Instant, span, to_local
from railnoise.measure.control.clock_offset import ClockOffset, clock_offset
from railnoise.measure.control.pair_levels import SPACING_FACTOR
from railnoise.measure.control.pairing import Pairing
from railnoise.measure.control.passbys import (
    DESCRIPTORS,
    PairedPassby,
    PassbyLevels,
    measure_passbys,
    outlier_warnings,
    pair_events,
    shared_maximum,
)
from railnoise.measure.events.event import Event
from railnoise.measure.events.find import is_too_coarse
from railnoise.measure.events.measured import Measured
from railnoise.measure.reconciliation.agreement import Mean, mean_interval

_FEW = 5  # pass-bys
_SAME_SET_BACK = 0.05  # a share of the distance; 5 % is 0.2 dB from a line source


@dataclass(frozen=True)
class MeterSpacing:
    """Where the two meters stood, in metres; None where it is not stated."""

    source_distance: float | None = None
    control_distance: float | None = None
    spacing: float | None = None


@dataclass(frozen=True)
class Flow:
    """Trains an hour by type during some hours of the day; the empty name is any train."""

    period: str
    trains: Mapping[str, float]
    hours: Sequence[int] = range(24)


@dataclass(frozen=True)
class Hourly:
    """The Leq of a typical hour at both meters: of the trains alone, and with the background."""

    period: str
    trains_per_hour: float
    source: float
    control: float
    difference: float
    source_total: float
    control_total: float
    difference_total: float


@dataclass(frozen=True)
class Comparison:
    """Differences are source less control, and means are arithmetic, over the `n` pass-bys used."""

    source: str
    control: str
    layout: MeterSpacing
    spacing_met: bool | None
    equal_set_backs: bool | None
    Lmax_metric: str
    warnings: tuple[str, ...]
    histories: tuple[History, History] = field(metadata=HIDDEN)
    reason: str | None = None  # why there is no difference
    clock_offset: float = math.nan  # s by which the control's stamps run ahead
    offset_includes_travel: bool | None = None
    n: int = 0
    mean_source: PassbyLevels = field(default_factory=PassbyLevels)
    mean_control: PassbyLevels = field(default_factory=PassbyLevels)
    mean_difference: PassbyLevels = field(default_factory=PassbyLevels)
    intervals: Mapping[str, Mean] = field(default_factory=dict)  # of the differences
    mean_with_disturbed: PassbyLevels | None = None
    hourly: tuple[Hourly, ...] = ()
    passbys: tuple[PairedPassby, ...] = ()
    only_at_source: tuple[Instant, ...] = ()  # while both meters ran, each on its own clock
    only_at_control: tuple[Instant, ...] = ()
    unpaired_events: tuple[int, ...] = field(default=(), metadata=HIDDEN)  # the numbers of both
    heard_at_once: int = 0  # sounds that are no pass-bys, being as early and as loud at both

    def to_frame(self) -> pd.DataFrame:
        """Return a DataFrame with a row for each pair of pass-bys."""
        names = ("LAeq", "Lmax", "LAE")
        sides = ("difference", "source.levels", "control.levels")
        levels = " ".join(f"{side}.{name}" for side in sides for name in names)
        columns = f"event start duration {levels} lag type direction left_out"
        frame = Rows(self.passbys, zone_of(self.histories[0]), columns).to_frame()
        return frame.rename(columns=lambda name: name.replace("_levels", ""))

    def __repr__(self) -> str:
        mean = self.mean_difference
        title = self.reason or (
            f"Source less control, over {counted(self.n, 'pair')} of {len(self.passbys)}: "
            f"LAeq {mean.LAeq:+z.1f} dB, Lmax {mean.Lmax:+z.1f} dB"
        )
        return brief(title, self.to_frame(), [e for e in self.warnings if e != title], columns=5)


def compare_events(
    source: Measured,
    control: Measured,
    layout: MeterSpacing,
    *,
    flows: Sequence[Flow] = (),
    near: float = 0.0,
    names: tuple[str, str] = (say("Source"), say("Control point")),
) -> Comparison:
    """Pair the pass-bys of two meters whose clocks differ by `near` seconds, give or take 2 h.

    Without `flows`, the typical hour is that of the traffic seen.
    """
    obstacle = _obstacle(source.history, names[0]) or _obstacle(control.history, names[1])
    events, pairing = ([], None) if obstacle else pair_events(source, control, near)
    spacing_met, equal_set_backs = _checks(layout)
    cautions = list(_layout_warnings(layout, spacing_met, equal_set_backs))
    setup = (*names, layout, spacing_met, equal_set_backs)
    histories = (source.history, control.history)
    if pairing is None:
        reason = obstacle or _why_unpaired(source, control, names)
        return Comparison(*setup, "", (reason, *cautions), histories, reason)

    passbys = measure_passbys(source, control, events, layout.spacing)
    used = [each for each in passbys if not each.left_out]
    offset = _offset(used or [each for each in passbys if each.is_train] or passbys, layout.spacing)
    coarsest = max(step(each) for each in histories)
    maximum = shared_maximum(source, control) or f"LAeq,{coarsest:.3g}s"
    alone = (
        _unpaired(source, [each[0] for each in events], control.history, offset.seconds),
        _unpaired(control, [each[1] for each in events], source.history, -offset.seconds),
    )
    none_used = None if used else say("Every paired pass-by is left out; see the reason for each.")
    cautions += _pairing_warnings(pairing, offset, passbys, maximum)
    if used and not any(each.verdict == "rail" for both in events for each in both):
        cautions.append(
            say(
                "No paired sound is settled as a train, so aircraft may be among them. A train log "
                "or a few markers would settle that."
            )
        )
    cautions += outlier_warnings(used, zone_of(source.history))
    if used and not flows:
        flows = _seen(source, control, offset.seconds, passbys)
    cautions += _flow_warnings(flows, used)
    return Comparison(
        *setup,
        maximum,
        tuple(filter(None, (none_used, *cautions))),
        histories,
        none_used,
        clock_offset=offset.seconds,
        offset_includes_travel=not offset.separated,
        n=len(used),
        mean_source=_means([each.source.levels for each in used]),
        mean_control=_means([each.control.levels for each in used]),
        mean_difference=_means([each.difference for each in used]),
        intervals=_intervals([each.difference for each in used]),
        mean_with_disturbed=(
            _means([each.difference for each in passbys if each.disturbed or not each.left_out])
            if any(each.disturbed for each in passbys)
            else None
        ),
        hourly=tuple(_hourly(flow, used, source, control) for flow in flows if used),
        passbys=tuple(passbys),
        only_at_source=tuple(each.start for each in alone[0]),
        only_at_control=tuple(each.start for each in alone[1]),
        unpaired_events=tuple(each.id for each in (*alone[0], *alone[1])),
        heard_at_once=len(events) - len(passbys),
    )


def _obstacle(history: History, name: str) -> str | None:
    if "LAeq" not in history or not np.isfinite(history["LAeq"].values).any():
        return say("{name} has no valid A-weighted Leq to find pass-bys in.", name=name)
    if is_too_coarse(history):
        return say(
            "{name} is logged every {step:g} s, too seldom to show pass-bys. Log every second.",
            name=name,
            step=step(history),
        )
    return None


def _why_unpaired(source: Measured, control: Measured, names: tuple[str, str]) -> str:
    for meter, name in zip((source, control), names, strict=True):
        if all(each.kind == "idling" for each in meter.events):
            return say("{name}: nothing stands out from the background.", name=name)
    if bool(zone_of(source.history)) != bool(zone_of(control.history)):
        return advise(
            say("Only one of the two logs states its time zone. Give the site's with --tz."), "--tz"
        )
    return say(
        "No trains could be shown to be common to {source} and {control}, with their clocks up to "
        "two hours apart. Check that the logs cover the same time. If the clocks differ by more, "
        "or the trains are very few, state the offset roughly (--clock-offset, or "
        "control_clock_offset in a survey).",
        source=names[0],
        control=names[1],
    )


def _checks(layout: MeterSpacing) -> tuple[bool | None, bool | None]:
    ours, theirs, spacing = layout.source_distance, layout.control_distance, layout.spacing
    return (
        spacing >= SPACING_FACTOR * ours if spacing and ours else None,
        abs(theirs - ours) <= _SAME_SET_BACK * ours if ours and theirs else None,
    )


def _layout_warnings(
    layout: MeterSpacing, spaced: bool | None, equal: bool | None
) -> Iterator[str]:
    if spaced is False:
        yield say(
            "The meters are {spacing:g} m apart, less than four times the {distance:g} m to the "
            "track (Methodology 2.3.2). The control point may hear the source, which makes the "
            "difference too small.",
            spacing=layout.spacing,
            distance=layout.source_distance,
        )
    if equal is False:
        yield say(
            "The meters stand {source:g} m and {control:g} m from the track, where the Methodology "
            "(2.3.2) asks for the same distance. The differences include the effect of that.",
            source=layout.source_distance,
            control=layout.control_distance,
        )


def _offset(passbys: Sequence[PairedPassby], spacing: float | None) -> ClockOffset:
    return clock_offset(
        [each.lag for each in passbys],
        [each.duration for each in passbys],
        spacing=spacing,
        speeds=[each.speed for each in passbys],
        directions=[each.direction for each in passbys],
    )


def _pairing_warnings(
    pairing: Pairing, offset: ClockOffset, passbys: Sequence[PairedPassby], maximum: str
) -> Iterator[str]:
    used = sum(not each.left_out for each in passbys)
    if pairing.could_be_chance:
        yield say(
            "The pass-bys are too few to rule out that they pair by chance. Check the clock "
            "offset of {offset:.0f} s against your notes.",
            offset=offset.seconds,
        )
    if not math.isnan(pairing.rival):
        yield say(
            "A clock offset of about {rival:.0f} s pairs the pass-bys almost as well.",
            rival=pairing.rival,
        )
    if 0 < used < _FEW:
        yield say("The differences rest on fewer than five pass-bys ({count}).", count=used)
    if faint := sum(each.source.upper_bound or each.control.upper_bound for each in passbys):
        yield say(
            "Pass-bys within 3 dB of the background at one meter are left out ({count}), so the "
            "true difference may be larger.",
            count=faint,
        )
    if used and "eq" in maximum:
        yield say(
            "The meters share no maximum level, so the highest {level} stands for Lmax at both.",
            level=maximum,
        )


def _unpaired(
    meter: Measured, paired: Sequence[Event], other: History, ahead: float
) -> tuple[Event, ...]:
    both, taken = extent(other), {id(each) for each in paired}
    return tuple(
        each
        for each in meter.events
        if each.kind == "pass-by" and id(each) not in taken and not each.excluded
        if both.start <= each.passage.start + span(ahead) < both.end
    )


def _intervals(levels: Sequence[PassbyLevels]) -> dict[str, Mean]:
    return {name: mean_interval([getattr(each, name) for each in levels]) for name in DESCRIPTORS}


def _means(levels: Sequence[PassbyLevels]) -> PassbyLevels:
    return PassbyLevels(**{name: each.mean for name, each in _intervals(levels).items()})


def _seen(
    source: Measured, control: Measured, ahead: float, passbys: Sequence[PairedPassby]
) -> list[Flow]:
    """Return the paired trains an hour, over the source's valid time while both meters ran."""
    theirs = extent(control.history)
    both = between(source.history, theirs.start - span(ahead), theirs.end - span(ahead))
    excluded = {each.id for each in source.events if each.excluded}
    trains = sum(each.is_train and each.event not in excluded for each in passbys)
    valid = float(durations(both).sum())
    return [Flow(say("The traffic seen"), {"": 3600 * trains / valid})] if valid else []


def _of_type(name: str, used: Sequence[PairedPassby]) -> list[PairedPassby]:
    whole = [each for each in used if not math.isnan(each.difference.LAE)]
    return [each for each in whole if not name or each.type.casefold() == name.casefold()]


def _flow_warnings(flows: Sequence[Flow], used: Sequence[PairedPassby]) -> Iterator[str]:
    named = dict.fromkeys(name for flow in flows for name, count in flow.trains.items() if count)
    for name in named:
        if name and used and not _of_type(name, used):
            yield say(
                "No paired pass-by is logged as {name}, so the typical hour takes the mean of all "
                "trains for it.",
                name=name,
            )


def _hourly(
    flow: Flow, used: Sequence[PairedPassby], source: Measured, control: Measured
) -> Hourly:
    exposure = np.zeros(2)
    for name, count in flow.trains.items():
        trains = _of_type(name, used) or _of_type("", used)
        levels = [(each.source.levels.LAE, each.control.levels.LAE) for each in trains]
        exposure += count * energy(energy_mean(np.reshape(levels, (-1, 2)), axis=0))
    rail = mean_level(exposure, 3600)
    ambient = np.array([_ambient(each, flow.hours) for each in (source, control)])
    total = energy_sum([rail, ambient], axis=0)
    return Hourly(
        flow.period,
        sum(flow.trains.values()),
        *(float(each) for each in (*rail, rail[0] - rail[1], *total, total[0] - total[1])),
    )


def _ambient(meter: Measured, hours: Sequence[int]) -> float:
    """Return the mean level of the quiet around the events in those hours."""
    zone = zone_of(meter.history)
    valid = [each for each in meter.events if not each.excluded]
    levels = [each.background for each in valid if to_local(each.start, zone).hour in hours]
    return float(energy_mean(levels))
