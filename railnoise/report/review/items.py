"""What the user steps through: events, impulses, clips, lines of the log, excluded time."""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Literal

import numpy as np

from railnoise.assess.inputs.recordings import Recording
from railnoise.assess.results import Measurement
from railnoise.core.history import BANDS, History, durations, ends, has_bands, starts
from railnoise.core.records import Train
from railnoise.core.text import join, say
from railnoise.core.time import SECOND, Instant, Stretch, span
from railnoise.measure.character.impulses_audio import Impulse
from railnoise.measure.events.event import Event
from railnoise.report.sections.events import event_remarks, event_source

Kind = Literal["rail", "undecided", "other", "impulse", "recording", "line", "excluded"]
Fact = tuple[str, str]

_AROUND_LINE = 60 * SECOND  # a log is kept to the minute
_EVIDENCE = {
    "marker": say("your marker"),
    "log": say("the train log"),
    "second meter": say("the second meter"),
    "likeness": say("likeness to other sounds"),
    "shape": say("its shape alone"),
}


@dataclass(frozen=True)
class Item:
    """A stretch of time with its verdict, and what is known of it."""

    kind: Kind
    stretch: Stretch
    moment: Instant  # the loudest, or the one that was logged
    title: str
    reason: str
    level: float = math.nan  # the highest
    facts: Sequence[Fact] = ()
    spectrum: Mapping[float, float] = field(default_factory=dict)
    spectrum_seconds: float = 0.0  # a short recording beside a log gives bands for only a part
    excluded: Sequence[str] = ()  # why some or all of its time is left out
    question: int = 0  # its place among the questions, from 1


def review_items(measurement: Measurement) -> list[Item]:
    """Return a position's items in time order."""
    rail, inputs = measurement.rail, measurement.inputs
    events = map(_event, rail.events, _seconds_with_bands(inputs.history, rail.events))
    by_id = {event.id: item for event, item in zip(rail.events, events, strict=True)}
    for place, asked in enumerate(rail.questions, 1):
        # An answer is a marker with the question's own start and end.
        stretch = Stretch(asked.start, asked.end)
        by_id[asked.event] = replace(by_id[asked.event], stretch=stretch, question=place)
    items = [
        *by_id.values(),
        # Long rows hide what a clip caught, so no event leads the listener to it.
        *map(_recording, inputs.recordings if rail.method != "events" else ()),
        *map(_impulse, measurement.character.impulses.impulses),
        *_lines(measurement),
        *map(_exclusion, measurement.levels.gating.excluded),
    ]
    return sorted(items, key=lambda item: item.stretch.start)


def _seconds_with_bands(history: History, events: Sequence[Event]) -> list[float]:
    if BANDS not in history or not events:
        return [0.0] * len(events)
    held = np.r_[0, np.cumsum(durations(history) * has_bands(history))]
    first = np.searchsorted(ends(history), [each.start for each in events], side="right")
    last = np.searchsorted(starts(history), [each.end for each in events])
    return list(held[last] - held[first])


def _event(event: Event, with_bands: float) -> Item:
    remarks = event_remarks(event)
    facts = [
        (say("Evidence"), _EVIDENCE[event.evidence]),
        *_level(event.Lmax_metric, event.Lmax),
        *_level(say("SEL"), event.LAE, event.upper_bound),
        *_level("LAeq", event.LAeq, event.upper_bound),
        *_level(say("Background"), event.background),
        *map(_log_line, event.trains),
        *([(say("Remarks"), join(remarks, "; "))] if remarks else []),
    ]
    stretch = Stretch(event.start, event.end)
    return Item(
        event.verdict,
        stretch,
        event.Lmax_time,
        _verdict(event),
        event.reason,
        event.Lmax,
        facts,
        event.spectrum,
        with_bands,
        event.excluded,
    )


def _verdict(event: Event) -> str:
    if event.verdict == "rail":
        return say("Rail: {source}", source=event_source(event))
    if event.verdict == "other":
        return say("Not rail")
    return say("Undecided, counted as rail") if event.rail else say("Undecided, not counted")


def _impulse(impulse: Impulse) -> Item:
    facts = [
        *_level("LAImax", impulse.LAImax),
        *_level("LZFmax", impulse.LZFmax),
        *_level(say("Background"), impulse.background),
    ]
    reason = {
        True: say("A sudden sound within a rail event or marker."),
        False: say("A sudden sound outside every rail event and marker."),
        None: say("A sudden sound."),
    }[impulse.rail]
    stretch = Stretch(impulse.time, impulse.time + span(1))
    return Item("impulse", stretch, impulse.time, say("Impulse"), reason, impulse.LAImax, facts)


def _lines(measurement: Measurement) -> Iterator[Item]:
    if not (check := measurement.rail.train_log):
        return
    title = say("Logged train without an event")
    lead = span(0 if math.isnan(check.watch_offset) else round(check.watch_offset))
    for line in check.unmatched:
        if not line.outside:
            time = line.train.time - lead
            around = Stretch(time - _AROUND_LINE, time + _AROUND_LINE)
            yield Item("line", around, time, title, line.reason, facts=[_log_line(line.train)])


def _exclusion(stretch: Stretch) -> Item:
    title, why = say("Excluded"), stretch.reasons
    return Item("excluded", stretch, stretch.start, title, join(why, "; "), excluded=why)


def _recording(recording: Recording) -> Item:
    stretch = Stretch(recording.start, recording.end)
    reason = say("The log's rows are too long to show this sound on its own. Listen to it.")
    return Item("recording", stretch, recording.start, say("Recording"), reason)


def _level(name: str, level: float, is_bound: bool = False) -> Iterator[Fact]:
    if math.isfinite(level):
        text = say("{level:.1f} dB", level=level)
        yield name, say("at most {level}", level=text) if is_bound else text


def _log_line(train: Train) -> Fact:
    figures = (
        (train.locomotives, say("{count} locomotive(s)", count=train.locomotives)),
        (train.cars, say("{count} car(s)", count=train.cars)),
        (train.speed, say("{speed:.0f} km/h", speed=train.speed or 0)),
        (train.length, say("{length:.0f} m", length=train.length or 0)),
    )
    parts = [
        train.type or say("train"),
        *(text for figure, text in figures if figure is not None),
        train.direction,
        train.track and say("track {name}", name=train.track),
        say("whistle") if train.whistle else "",
        train.note,
    ]
    return say("Log, line {number}", number=train.line), join([part for part in parts if part])
