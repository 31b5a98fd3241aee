"""From findings to events: their tails, their background, their whistles and their flags."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import pairwise

import numpy as np

from railnoise.core.decibel import energy, energy_mean
from railnoise.core.records import Marker, Train
from railnoise.core.text import say
from railnoise.core.time import Stretch
from railnoise.measure.background import LEAST_MARGIN
from railnoise.measure.events.event import Event, Kind, Whistle
from railnoise.measure.events.levels import LevelRows, measure_event, measure_whistle
from railnoise.measure.events.local_background import Quiet, quiet_in
from railnoise.measure.events.markers import Finding, marked_spans
from railnoise.measure.events.passage import is_doubtful, is_mistimed, is_mixed
from railnoise.measure.events.segmentation import QUIET_STRETCH, STILL_HEARD, with_tails
from railnoise.measure.events.shape import Sound
from railnoise.measure.events.trace import Mask, Span, Trace, runs
from railnoise.measure.events.train_log_times import passage_seconds
from railnoise.measure.events.whistle import (
    find_blasts,
    hides_arrival,
    signal_span,
    under_blasts,
    whole_blasts,
)

_MOST_HIDDEN = 0.25
_SHORT_TRAIN = 20  # s; the levels time a longer one better than a guessed speed does


def make_events(
    trace: Trace,
    rows: LevelRows,
    findings: Sequence[Finding],
    markers: Sequence[Marker],
    found_idling: Sequence[Span],
    excluded: Mask,
    has_log: bool,
) -> list[Event]:
    """Return the findings worth listing, and the idling between them, in time order."""
    marked_idling = trace.mask(marked_spans(trace, markers, "idling"))
    idling = marked_idling | trace.mask(found_idling)

    def is_kept(finding: Finding) -> bool:
        middle = sum(finding.span) // 2
        if finding.marked or finding.trains or finding.continues:
            return True
        if finding.verdict.is_train:
            return not (has_log and marked_idling[middle])
        is_loud = finding.sound.rise >= 15 or (
            finding.sound.rise >= 10 and finding.sound.prominence >= 20
        )
        return (is_loud or finding.verdict.margin >= 0) and not idling[middle]

    kept = [each for each in findings if is_kept(each)]
    logged = trace.seconds > 0
    free = logged & ~trace.mask(each.span for each in kept)
    spans = _spans(trace, kept, quiet_in(trace, free, excluded))
    # In a short recording the tails may take all the quiet there is: then they stand for it.
    if (beyond := free & ~trace.mask(spans)).any():
        free = beyond
    quiet, idle = (quiet_in(trace, free & each, excluded) for each in (~idling, idling))
    whistles = marked_spans(trace, markers, "whistle")
    events = []
    for finding, cells, crowded in zip(kept, spans, _crowded(trace, kept, spans), strict=True):
        is_over_idling = idling[sum(finding.span) // 2] and idle.cells.size
        background = (idle if is_over_idling else quiet).around(*cells)
        event = _event(trace, rows, finding, cells, background, whistles, has_log)
        events.append(
            replace(event, crowded=crowded, marked=finding.marked, continues=finding.continues)
        )
    untaken = ~trace.mask(spans)
    for is_marked, cells_of in ((True, marked_idling), (False, idling & ~marked_idling)):
        for cells in runs(cells_of & untaken & logged):
            event = measure_event(trace, rows, cells, cells, quiet.around(*cells), "idling")
            reason = (
                say("Marked as idling.")
                if is_marked
                else say("Steady low-frequency sound: probably idling.")
            )
            events.append(replace(event, rail=is_marked, reason=reason))
    return sorted(events, key=lambda event: event.start)


def _is_passby(finding: Finding) -> bool:
    return (finding.verdict.is_train and not finding.standing) or bool(finding.trains)


def _spans(trace: Trace, findings: Sequence[Finding], quiet: Quiet) -> list[Span]:
    """Return each finding's cells, with a pass-by's tails; neighbours share what lies between."""
    spans = []
    for index, finding in enumerate(findings):
        first, last = finding.span
        if not _is_passby(finding) or finding.fixed:
            spans.append(finding.span)
            continue
        opens, closes = 0, trace.levels.size
        if index:
            other = findings[index - 1]
            opens = (other.sound.last + first) // 2 if _is_passby(other) else other.sound.last
        if index + 1 < len(findings):
            other = findings[index + 1]
            closes = (last + other.sound.first) // 2 if _is_passby(other) else other.sound.first
        background = quiet.around(first - 30, last + 30)
        opens, closes = with_tails(finding.sound, background, (opens, closes))
        # Tails mostly of background must not turn a distinct train into an upper bound.
        while (opens, closes) != (first, last) and _is_drowned(trace, (opens, closes), background):
            opens, closes = (opens + first + 1) // 2, (closes + last) // 2
        # A tail ends where the log does.
        logged = opens + np.flatnonzero(trace.seconds[opens:closes])
        spans.append((int(logged[0]), int(logged[-1]) + 1))
    return spans


def _is_drowned(trace: Trace, cells: Span, background: float) -> bool:
    return bool(energy_mean(trace.levels[slice(*cells)]) < background + LEAST_MARGIN + 0.5)


def _crowded(trace: Trace, findings: Sequence[Finding], spans: Sequence[Span]) -> list[bool]:
    """Tell which pass-bys hold several trains, or end while the next is already loud."""
    crowded = [len(each.trains) > 1 for each in findings]
    for index, (one, other) in enumerate(pairwise(findings)):
        border = spans[index][1]
        if border == spans[index + 1][0] and _is_passby(one) and _is_passby(other):
            level = float(np.median(trace.levels[max(0, border - 2) : border + 3]))
            # So short a lull may be a long train's quiet stretch, with the other train elsewhere.
            pause = other.sound.passage[0] - one.sound.passage[1]
            is_doubtful = pause <= QUIET_STRETCH <= max(one.sound.length, other.sound.length)
            for place, sound in ((index, one.sound), (index + 1, other.sound)):
                crowded[place] |= level > max(sound.body - 20, sound.background + 6) or (
                    is_doubtful and level > sound.background + STILL_HEARD
                )
    return crowded


def _event(
    trace: Trace,
    rows: LevelRows,
    finding: Finding,
    cells: Span,
    background: float,
    marked_whistles: Sequence[Span],
    has_log: bool,
) -> Event:
    kind: Kind = "pass-by" if _is_passby(finding) else "other"
    whistle, passage = None, cells if finding.standing else finding.sound.passage
    if kind == "pass-by":
        whistle, passage = _whistle(trace, rows, finding, cells, background, marked_whistles)
        if whistle is None:
            passage = _as_logged(trace, passage, finding.trains)
    first, last = finding.span
    is_at_an_end = first == 0 or last == trace.levels.size
    is_cut = is_at_an_end or not trace.seconds[first - 1 : last + 1].all() or finding.clipped
    rail, reason = _verdict(finding, has_log)
    event = measure_event(trace, rows, cells, passage, background, kind)
    event = replace(
        event, rail=rail, reason=reason, cut=is_cut, trains=finding.trains, whistle=whistle
    )
    return _with_doubts(trace, event, cells, passage) if kind == "pass-by" else event


def _with_doubts(trace: Trace, event: Event, cells: Span, passage: Span) -> Event:
    first, signal = cells[0], None
    if event.whistle:
        opens, closes = trace.span_of(Stretch(event.whistle.start, event.whistle.end))
        signal = (opens - first, closes - first)
    levels, within = trace.levels[slice(*cells)], (passage[0] - first, passage[1] - first)
    logged = _logged_seconds(event.trains)
    doubtful = is_mistimed(passage, trace.step, logged) or is_doubtful(
        levels, within, event.background, signal
    )
    mixed = len(event.trains) < 2 and is_mixed(levels, within, event.background, signal, logged)
    return replace(event, passage=replace(event.passage, doubtful=doubtful or mixed), mixed=mixed)


def _logged_seconds(trains: Sequence[Train]) -> float:
    return passage_seconds(trains[0]) if len(trains) == 1 and trains[0].speed else np.nan


def _as_logged(trace: Trace, passage: Span, trains: Sequence[Train]) -> Span:
    """Narrow a short train's passage to its length over its speed, where the log gives both.

    A train that is not much longer than its distance is heard for longer than it takes to pass.
    """
    logged = _logged_seconds(trains)
    first, last = passage
    if not logged < min(last - first, _SHORT_TRAIN):
        return passage
    size = max(1, round(logged))
    first += int(np.convolve(trace.levels[first:last], np.ones(size), "valid").argmax())
    return first, first + size


def _verdict(finding: Finding, has_log: bool) -> tuple[bool, str]:
    is_train, reason = finding.verdict.is_train, finding.verdict.reason
    if finding.continues:
        return True, say("More of a train that a marker interrupts.")
    if finding.marked or not has_log:
        return is_train, reason
    if finding.trains and is_train:
        return True, say("In the train log. {reason}", reason=reason)
    if finding.trains:
        return True, say("Matched to the train log by its time alone. {reason}", reason=reason)
    if is_train:
        return False, say("Possible unlogged train. {reason}", reason=reason)
    return False, reason


def _whistle(
    trace: Trace,
    rows: LevelRows,
    finding: Finding,
    cells: Span,
    background: float,
    marked: Sequence[Span],
) -> tuple[Whistle | None, Span]:
    """Return a pass-by's whistle, if it can be told apart, and its passage without it."""
    first, last = cells
    levels = trace.levels[first:last]
    own = [
        (max(a, first) - first, min(b, last) - first) for a, b in marked if a < last and b > first
    ]
    blasts, is_whole = whole_blasts(levels, own), True
    is_denied = bool(finding.trains) and all(train.whistle is False for train in finding.trains)
    if not own and not is_denied and trace.step <= 1:
        blasts, is_whole = find_blasts(levels)
    if not blasts:
        return None, finding.sound.passage
    rest = under_blasts(levels, blasts)
    passage = finding.sound.passage
    if np.isfinite(rest).all():
        bare = replace(trace, levels=rest, background=trace.background[first:last])
        train = Sound(bare, *(cell - first for cell in finding.span))
        if not own and train.lasts < 5:
            return None, passage  # what starts and stops so suddenly is the train itself
        passage = (first + train.passage[0], first + train.passage[1])
    whistle = replace(measure_whistle(trace, rows, cells, blasts, background), marked=bool(own))
    # What lies under a blast is not measured, so it must be a small part of the train.
    hidden = sum(energy(rest[opens:closes]).sum() for opens, closes in blasts)
    if not own:
        # Nor is it known whether the rest of the signal's time is horn or train.
        between = energy(rest[slice(*signal_span(levels, blasts))]).sum() - hidden
        hidden += between
        if between > _MOST_HIDDEN * energy(whistle.LAE):
            whistle = replace(whistle, LAE=np.nan, LAeq=np.nan)
    if trace.step > 1:  # the rows spread a blast beyond its marker
        whistle, is_whole = replace(whistle, LAE=np.nan, LAeq=np.nan), False
    if not is_whole or hides_arrival(rest, blasts) or hidden > _MOST_HIDDEN * energy(rest).sum():
        whistle = replace(whistle, LAE_without=np.nan, Lmax_without=np.nan)
    return whistle, passage
