"""A position's field sheet as a measurement: its lines become events, gated like a log's."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np

from railnoise.assess.inputs.weather import survey_weather
from railnoise.assess.survey.model import Position, Survey
from railnoise.core.decibel import decibels, energy, energy_sum
from railnoise.core.history import FIRST_DATE, History, build_history
from railnoise.core.periods import interval_edges
from railnoise.core.plain import HIDDEN
from railnoise.core.text import join, say
from railnoise.core.time import Instant, seconds, span
from railnoise.io.paths import find_files
from railnoise.measure.background import Corrected, correct_for_background
from railnoise.measure.events.event import Event, Passage, Whistle
from railnoise.measure.events.measured import Measured
from railnoise.measure.weather.gating import Gating, gate
from railnoise.measure.weather.rules import WIND

if TYPE_CHECKING:
    from railnoise.io.field_notes.field_sheet import SheetLine

_USUAL_LENGTH = 60.0  # s for which the weather is looked up, where a line has no duration
# dB between SEL and Leq + 10 lg T. A train's approach adds a decibel or two to its passage, so
# more is worth a look; only a slip of the pen gives over 10. Both are our assumptions.
_ODD, _IMPOSSIBLE = 3.0, 10.0
_ROUNDING = 1.0  # dB; levels may be noted in whole decibels


@dataclass(frozen=True)
class SheetHour:
    """The Leq of what the sheet lists in one clock hour, spread over the whole hour."""

    start: Instant
    LAeq: float
    trains: int
    idling_seconds: float
    upper_bound: bool


@dataclass(frozen=True)
class SheetResults:
    """What a field sheet shows. `lines` has what was typed for each of `events`."""

    events: tuple[Event, ...]  # of kind "pass-by" or "idling"; a level that was not noted is NaN
    hours: tuple[SheetHour, ...]  # those that hold a line
    is_dated: bool
    warnings: tuple[str, ...]
    lines: tuple["SheetLine", ...] = field(metadata=HIDDEN)
    gating: Gating = field(metadata=HIDDEN)

    @property
    def valid(self) -> list[Event]:
        """The events that are not excluded."""
        return [each for each in self.events if not each.excluded]

    def for_comparison(self) -> Measured:
        """Return the events as the reconciliation takes them."""
        trains = [each.trains[0] for each in self.events if each.kind == "pass-by"]
        return Measured(self.gating.valid, self.events, self.gating.weather, trains or None)


def measure_sheet(survey: Survey, position: Position, folder: Path) -> SheetResults:
    """Read a position's field sheets, and apply the survey's weather and exclusions to them."""
    from railnoise.io.field_notes.field_sheet import read_field_sheet
    from railnoise.io.field_notes.timeline import Clock

    zone = survey.timezone
    clock = Clock(zone, position.clock, position.date_order)
    sheets = [
        read_field_sheet(path, clock) for path in find_files(position.field_sheet, folder).all
    ]
    noted = [(line, sheet.Lmax_metric) for sheet in sheets for line in sheet.lines]
    noted.sort(key=lambda each: each[0].train.time)
    lines = tuple(line for line, _ in noted)
    events = [_event(number, *each) for number, each in enumerate(noted, start=1)]
    is_dated = bool(events[0].start >= FIRST_DATE)
    gating = gate(
        _as_history(events, zone),
        survey_weather(survey.weather, folder, zone) if is_dated else (),
        limits=survey.weather.limits(position.protected),
        exclude=survey.excluded_by_hand(position.name, zone) if is_dated else (),
    )
    events = [
        replace(event, excluded=tuple(dict.fromkeys(_reasons(event, line, gating))))
        for event, line in zip(events, lines, strict=True)
    ]
    warnings = [text for sheet in sheets for text in sheet.warnings]
    warnings += [*gating.warnings, *_doubts(lines)]
    hours = tuple(_hours([each for each in events if not each.excluded], zone))
    return SheetResults(tuple(events), hours, is_dated, tuple(warnings), lines, gating)


def unused_levels(survey: Survey, folder: Path) -> Iterator[str]:
    """Warn of a field sheet that the survey names only as a train log."""
    from railnoise.io.field_notes.field_sheet import is_field_sheet

    patterns = [pattern for each in survey.position for pattern in each.field_sheet]
    used = find_files(patterns, folder).all
    for path in find_files(survey.trains.log, folder).all:
        if path not in used and is_field_sheet(path):
            yield say(
                "{file} holds sound levels, which are not used because it is named as the train "
                "log. To use them, name it as a position's field_sheet.",
                file=path.name,
            )


def _event(number: int, line: "SheetLine", metric: str) -> Event:
    def level(name: str) -> float:
        return line.levels.get(name, math.nan)

    start, time = line.train.time, float(decibels(line.seconds))
    end = start + span(np.nan_to_num(line.seconds))
    parts = float(energy_sum([level("horn SEL"), level("train SEL")]))
    exposure = line.levels.get("SEL", level("Leq") + time if math.isnan(parts) else parts)
    leq, ambient = line.levels.get("Leq", exposure - time), level("ambient")
    # The observer heard the train over all else, so a sheet without an ambient is taken as it is.
    found = Corrected(leq, 0.0, "clear")
    if not math.isnan(leq + ambient):
        found = correct_for_background(leq, ambient)
    is_bound = found.upper_bound or line.upper_bound
    event = Event(
        start=start,
        end=end,
        rail=True,
        reason=say("Line {line} of the field sheet.", line=line.train.line),
        kind="idling" if line.idling else "pass-by",
        LAE=exposure + found.correction,
        LAeq=found.level,
        Lmax=level("Lmax"),
        Lmax_metric=metric,
        Lmax_time=start,
        Lmin=level("Lmin"),
        Lmin_metric=metric.replace("max", "min"),
        duration=line.seconds,
        passage=Passage(start, end, found.level, is_bound),
        background=ambient,
        correction=found.correction,
        status="upper bound" if is_bound else found.status,
        upper_bound=is_bound,
        id=number,
        counted=exposure + found.correction,
        verdict="rail",
        evidence="log",
        trains=(line.train,),
    )
    if not any(name.startswith(("horn", "train")) for name in line.levels):
        return event
    whistle = Whistle(
        start=start,
        end=end,
        seconds=math.nan,
        LAE=line.levels.get("horn SEL", _less(exposure, level("train SEL"))),
        LAeq=level("horn Leq"),
        Lmax=line.levels.get("horn Lmax", level("Lmax")),
        LAE_without=line.levels.get("train SEL", _less(exposure, level("horn SEL")))
        + found.correction,
        Lmax_without=level("train Lmax"),
        marked=True,
    )
    if level("horn Lmax") > event.Lmax:  # the plain column then holds the train's own
        whistle, event = (
            replace(whistle, Lmax_without=event.Lmax),
            replace(event, Lmax=whistle.Lmax),
        )
    return event if line.train.whistle is False else replace(event, whistle=whistle)


def _less(whole: float, part: float) -> float:
    """Return what is left of a level without one part, where rounding does not decide that."""
    return float(decibels(energy(whole) - energy(part))) if whole - part >= _ROUNDING else math.nan


def _as_history(events: Sequence[Event], zone: str) -> History:
    """Return a row for each line, so that the weather can be gated and accounted for."""
    starts, first = np.unique([each.start for each in events], return_index=True)
    lengths = np.nan_to_num([events[index].duration for index in first], nan=_USUAL_LENGTH)
    lengths[:-1] = np.minimum(lengths[:-1], seconds(np.diff(starts)))
    return build_history(starts, lengths, {}, timezone=zone)


def _reasons(event: Event, line: "SheetLine", gating: Gating) -> Iterator[str]:
    end = max(event.end, event.start + span(1.0))
    for stretch in gating.excluded:
        if stretch.start < end and event.start < stretch.end:
            yield from stretch.reasons
    if line.wind_speed > gating.limits.max_wind:
        yield WIND
    if line.excluded:
        yield say("by hand: {reason}", reason=line.excluded)
    lowest, leq, highest = (line.levels.get(name, math.nan) for name in ("Lmin", "Leq", "Lmax"))
    if _mismatch(line) > _IMPOSSIBLE or lowest > leq + _ROUNDING or leq > highest + _ROUNDING:
        yield _CONTRADICTION


_CONTRADICTION = say("its levels contradict each other")


def _mismatch(line: "SheetLine") -> float:
    exposure, leq = (line.levels.get(name, math.nan) for name in ("SEL", "Leq"))
    return abs(exposure - leq - float(decibels(line.seconds)))


def _doubts(lines: Sequence["SheetLine"]) -> Iterator[str]:
    odd = [
        say("line {line} ({apart:.0f} dB)", line=each.train.line, apart=_mismatch(each))
        for each in lines
        if _mismatch(each) > _ODD
    ]
    if odd:
        yield say(
            "On the field sheet, the SEL does not follow from the Leq and the duration at {lines}. "
            "Check what was typed.",
            lines=join(odd),
        )


def _hours(events: Sequence[Event], zone: str) -> Iterator[SheetHour]:
    members: dict[Instant, list[tuple[Event, float]]] = {}
    for event in events:
        edges = interval_edges(event.start, event.end, zone)
        inside = seconds(np.diff(edges.clip(event.start, event.end)))
        shares = inside / inside.sum() if inside.any() else [1.0]
        for start, share in zip(edges, shares, strict=False):
            members.setdefault(start, []).append((event, float(share)))
    for start, own in sorted(members.items()):
        yield SheetHour(
            start,
            float(decibels(sum(share * energy(each.LAE) for each, share in own) / 3600)),
            sum(each.kind == "pass-by" and bool(each.start >= start) for each, _ in own),
            sum((share * each.duration for each, share in own if each.kind == "idling"), 0.0),
            any(each.upper_bound for each, _ in own),
        )
