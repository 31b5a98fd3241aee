"""From sounds and their findings to events: numbered, in time order, and never overlapping."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from railnoise.core.decibel import decibels, energy
from railnoise.core.records import Marker, Train
from railnoise.core.text import say
from railnoise.core.time import Stretch
from railnoise.measure.events import thresholds as t
from railnoise.measure.events.event import ALL_RAIL, Event, Kind
from railnoise.measure.events.evidence import Finding
from railnoise.measure.events.levels import measure_event
from railnoise.measure.events.markers import Marked
from railnoise.measure.events.passage import with_passage_doubts
from railnoise.measure.events.reasons import reason
from railnoise.measure.events.settings import SiteFacts
from railnoise.measure.events.sounds import Sounds
from railnoise.measure.events.trace import Span, runs
from railnoise.measure.events.whistle import with_whistle


def make_events(
    sounds: Sounds,
    marked: Sequence[Marked],
    findings: Sequence[Finding],
    markers: Sequence[Marker],
    excluded: Sequence[Stretch],
    facts: SiteFacts,
) -> tuple[list[Event], list[int]]:
    """Return the events, and the index of each one's sound."""
    trace = sounds.trace
    pieces = _pieces(sounds, marked, findings)
    numbers = {index: number for number, (_, index) in reversed(list(enumerate(pieces, 1)))}
    spells = np.zeros(trace.levels.size, dtype=np.int32)
    for index in (index for index in numbers if marked[index].is_spell):
        spells[slice(*marked[index].sound.span)] = numbers[index]
    blasts = sorted(trace.span_of(m.start, m.end) for m in markers if m.label == "whistle")
    events = []
    for number, (cells, index) in enumerate(pieces, 1):
        own, finding = marked[index], findings[index]
        kind, spell = _kind(own, finding), int(spells[sum(cells) // 2]) or None
        event, share = _measured(sounds, own, cells), finding.share
        if kind == "pass-by" and share.best and trace.cell == 1:
            event = replace(event, share=share, marked=own.marker is not None)
            event = with_whistle(sounds, event, finding.trains, blasts, facts)
            event = _with_doubts(sounds, event, finding.trains)
            share = event.share
        is_first = numbers[index] == number
        events.append(
            replace(
                event,
                id=number,
                rail=finding.share.best > 0,
                verdict=finding.verdict,
                evidence=finding.evidence,
                reason=reason(own.sound, own.marker, finding, numbers.get(finding.like)),
                kind=kind,
                form=own.sound.form,
                share=share,
                counted=_counted(event, finding),
                spell=numbers[index] if own.is_spell else None,
                beneath=None if own.is_spell else spell,
                cut=event.cut or own.is_clipped,
                crowded=len(finding.trains) > 1,
                mixed=event.mixed or 0 < finding.share.best < 1,
                marked=own.marker is not None,
                continues=not is_first,
                trains=finding.trains if is_first else (),
            )
        )
    events = _with_exclusions(_with_neighbours(sounds, events), excluded)
    return events, [index for _, index in pieces]


def _pieces(
    sounds: Sounds, marked: Sequence[Marked], findings: Sequence[Finding]
) -> list[tuple[Span, int]]:
    """Return the cells and the sound of each event. A spell has what passing sounds leave it."""
    passing = [
        (cells, index)
        for index, (each, finding) in enumerate(zip(marked, findings, strict=True))
        if not each.is_spell
        and (finding.verdict != "other" or each.marker or not each.sound.prominence < t.DISTINCT)
        for cells in each.pieces
    ]
    is_free = (sounds.trace.seconds > 0) & ~sounds.trace.mask(cells for cells, _ in passing)
    steady = [
        ((each.sound.span[0] + first, each.sound.span[0] + last), index)
        for index, each in enumerate(marked)
        if each.is_spell
        for first, last in runs(is_free[slice(*each.sound.span)])
    ]
    return sorted(passing + steady)


def _kind(marked: Marked, finding: Finding) -> Kind:
    sound, is_rail = marked.sound, finding.share.best > 0
    if finding.trains:
        return "pass-by"
    if sound.form == "steady":
        is_activity = (
            marked.is_spell and marked.marker is not None and marked.marker.label == "rail"
        )
        is_engine = finding.verdict == "undecided" and sound.bass >= t.ENGINE_BASS
        return "idling" if (is_rail or is_engine) and not is_activity else "other"
    is_possible = finding.verdict == "undecided" and (
        finding.chance >= t.POSSIBLE or finding.ground == "unlogged"
    )
    return "pass-by" if sound.form == "passing" and (is_rail or is_possible) else "other"


def _measured(sounds: Sounds, marked: Marked, cells: Span) -> Event:
    """Return the levels of some of a sound's cells. They are kept, as no verdict changes them."""
    sound, trace = marked.sound, sounds.trace
    passage = max(sound.passage[0], cells[0]), min(sound.passage[1], cells[1])
    passage = passage if trace.seconds[slice(*passage)].any() else cells

    def measure() -> Event:
        event = measure_event(trace, sounds.rows, cells, passage, sound.background)
        if trace.cell > 1 and not marked.is_spell:  # long rows do not show when a train passed
            event = replace(event, passage=replace(event.passage, LAeq=np.nan), Lmin=np.nan)
        first, last = sound.core
        is_inside = first > 0 and last < trace.levels.size
        return replace(event, cut=not (is_inside and trace.seconds[first - 1 : last + 1].all()))

    key = (cells, passage, marked.is_spell, sound.core, str(sound.background))
    return sounds.recall(key, measure)


def _with_doubts(sounds: Sounds, event: Event, trains: tuple[Train, ...]) -> Event:
    def doubts() -> tuple[bool, bool, float]:
        found = with_passage_doubts(sounds.trace, replace(event, share=ALL_RAIL), trains)
        return found.passage.doubtful, found.mixed, found.share.low

    key = (event.start, event.end, repr((event.passage, event.background)), bool(event.whistle))
    doubtful, mixed, low = sounds.recall((key, event.marked, trains), doubts)
    share = event.share._replace(low=min(event.share.low, low))
    return replace(
        event, passage=replace(event.passage, doubtful=doubtful), mixed=mixed, share=share
    )


def _counted(event: Event, finding: Finding) -> float:
    if not finding.share.best:
        return -np.inf
    return event.LAE - event.correction + float(decibels(finding.share.best * event.own))


def _with_neighbours(sounds: Sounds, events: list[Event]) -> list[Event]:
    """Flag the trains that end while the next sound is already loud."""
    trace = sounds.trace
    for index in range(1, len(events) if trace.cell == 1 else 0):
        pair = events[index - 1 : index + 1]
        if not (pair[0].rail or pair[1].rail) or pair[0].end != pair[1].start:
            continue
        if any(each.spell or each.continues for each in pair):
            continue
        border = int(trace.edges.searchsorted(pair[0].end))
        level = float(np.median(trace.levels[max(0, border - 2) : border + 3]))
        for side in (0, 1):
            own, other = events[index - 1 + side], pair[1 - side]
            is_heard = level > max(own.passage.LAeq - t.APART, own.background + t.AUDIBLE)
            if own.rail and is_heard and energy(other.LAE - own.LAE) > t.FRINGE:
                flagged = replace(own, crowded=True) if other.rail else replace(own, mixed=True)
                events[index - 1 + side] = flagged
    return events


def _with_exclusions(events: list[Event], excluded: Sequence[Stretch]) -> list[Event]:
    opens, closes = (
        np.array([getattr(e, n) for e in events], "datetime64[ns]") for n in ("start", "end")
    )
    reasons: dict[int, dict[str, None]] = {}
    for each in excluded:
        for index in range(closes.searchsorted(each.start, "right"), opens.searchsorted(each.end)):
            reasons.setdefault(index, {}).update(dict.fromkeys(each.reasons or (say("excluded"),)))
    for index, own in reasons.items():
        events[index] = replace(events[index], excluded=tuple(own))
    return events
