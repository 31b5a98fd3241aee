"""Pass-bys from a level history: find, judge, apply the markers, match the log, measure."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from railnoise.core.history import History, step
from railnoise.core.records import Marker, Train
from railnoise.core.text import say
from railnoise.core.time import SECOND, Stretch, seconds
from railnoise.measure.background import level_around
from railnoise.measure.classification import (
    Site,
    Verdict,
    judge,
    site_of,
    spectrum_objection,
)
from railnoise.measure.detection import (
    Sound,
    describe,
    find_sounds,
    join_parts,
    split_in_two,
    with_tails,
)
from railnoise.measure.event import Event, Kind, Whistle
from railnoise.measure.event_levels import (
    Rows,
    measure_event,
    measure_whistle,
    rows_of,
    spectrum_during,
)
from railnoise.measure.marking import Finding, apply_markers, marked_spans
from railnoise.measure.matching import Candidate, assign, watch_offset
from railnoise.measure.overrides import Detection
from railnoise.measure.trace import Span, Trace, make_trace, runs
from railnoise.measure.whistle import find_blasts, under_blasts

COARSEST_STEP = 15.0  # s; in longer rows a pass-by cannot be told from other sounds
AUTOMATIC = Detection()

_LONG_IDLING = 600 * SECOND  # found idling that is shorter may be a slow train
_FAINTEST = -7.0  # dB short of standing out as a train; a line of the log can make up for that
_QUIETEST = 15.0  # dB under the site's quieter logged trains


@dataclass(frozen=True)
class Passbys:
    """Events in time order, and the lines of the train log that have none."""

    events: tuple[Event, ...] = ()
    unmatched: tuple[Train, ...] = ()
    watch_offset: float = np.nan  # s by which the log's times run ahead of the meter's


def is_too_coarse(history: History) -> bool:
    """Tell whether a history's rows are too long for single pass-bys to show."""
    return step(history) > COARSEST_STEP


def find_passbys(
    history: History,
    *,
    trains: Sequence[Train] | None = None,
    markers: Sequence[Marker] = (),
    excluded: Sequence[Stretch] = (),
    idling: Sequence[Stretch] = (),
    detection: Detection = AUTOMATIC,
) -> Passbys:
    """Return the events in a history's LAeq, each with its levels and a verdict.

    With `trains`, a log, only the events that match a line are rail. `markers` override every
    verdict. Events in `excluded` time are flagged, so give the history ungated. `idling` is what
    another test took for idling: it is listed, and is rail only where a marker says so.
    """
    if "LAeq" not in history or not np.isfinite(history["LAeq"].values).any():
        return Passbys(unmatched=tuple(trains or ()))
    if is_too_coarse(history):
        return Passbys(unmatched=tuple(trains or ()))
    steady = [Stretch(each.start, each.end) for each in markers if each.label == "idling"]
    steady += [each for each in idling if each.end - each.start >= _LONG_IDLING]
    trace, rows = make_trace(history, steady), rows_of(history)
    found_idling = [trace.span_of(each) for each in idling]
    findings = apply_markers(trace, _findings(trace, rows, found_idling, detection), markers)
    unmatched: tuple[Train, ...] = ()
    offset = np.nan
    if trains is not None:
        findings, unmatched, offset = _match(trace, findings, trains)
    events = _events(trace, rows, findings, markers, found_idling, has_log=trains is not None)
    return Passbys(tuple(_flag(event, excluded) for event in events), unmatched, offset)


def _findings(
    trace: Trace, rows: Rows, idling: Sequence[Span], detection: Detection
) -> list[Finding]:
    sounds = find_sounds(trace)
    anchors = [judge(sound, trace.step, detection, Site()).is_train for sound in sounds]
    sounds = join_parts(trace, sounds, anchors)
    site = site_of([each for each in sounds if judge(each, trace.step, detection, Site()).is_train])
    is_idling = trace.mask(idling) & (trace.background < trace.levels)
    findings = []
    for sound in sounds:
        verdict = judge(sound, trace.step, detection, site)
        if verdict.is_train:
            opens, closes = trace.edges[sound.first], trace.edges[sound.last]
            objection = spectrum_objection(spectrum_during(rows, opens, closes))
            if _fills(sound, idling) and is_idling[slice(*sound.passage)].mean() > 0.5:
                objection = say("Steady low-frequency sound: probably idling.")
            if objection:
                verdict = Verdict(False, verdict.margin, objection)
        findings.append(Finding(sound, verdict))
    return findings


def _fills(sound: Sound, stretches: Sequence[Span]) -> bool:
    """Tell whether a sound is one of the stretches, rather than something passing during it."""
    return any(
        min(last, sound.last) - max(first, sound.first) > 0.8 * (last - first)
        for first, last in stretches
    )


def _match(
    trace: Trace, findings: list[Finding], trains: Sequence[Train]
) -> tuple[list[Finding], tuple[Train, ...], float]:
    """Give the findings their lines; return them, the lines left over and the watch's error."""

    def candidates(chosen: Sequence[Finding]) -> list[Candidate]:
        return [
            Candidate(*trace.edges[list(each.sound.passage)], _likeness(each.verdict))
            for each in chosen
        ]

    def with_lines(chosen: Sequence[Finding]) -> list[Finding]:
        lines: list[tuple[Train, ...]] = [()] * len(chosen)
        for train, index in zip(trains, assign(trains, candidates(chosen), offset), strict=True):
            if index is not None:
                lines[index] += (train,)
        return [replace(each, trains=own) for each, own in zip(chosen, lines, strict=True)]

    possible = [each for each in findings if each.verdict.margin >= _FAINTEST]
    offset = watch_offset(trains, candidates(possible))
    # A line whose train never came must not pick up a noise far quieter than the real ones.
    tops = [
        each.sound.top for each in with_lines(possible) if each.trains and each.verdict.is_train
    ]
    least = np.quantile(tops, 0.1, method="lower") - _QUIETEST if len(tops) >= 3 else -np.inf
    possible = [each for each in possible if each.verdict.is_train or each.sound.top >= least]
    taken = {each.span for each in possible}
    parted = [
        replace(each, sound=part)
        for each in with_lines(possible)
        for part in (
            split_in_two(trace, each.sound)
            if len(each.trains) > 1 and not each.fixed
            else [each.sound]
        )
    ]
    matched = with_lines(parted)
    used = {id(train) for each in matched for train in each.trains}
    every = sorted([*matched, *(f for f in findings if f.span not in taken)], key=lambda f: f.span)
    unmatched = tuple(train for train in trains if id(train) not in used)
    return every, unmatched, _lead(trace, matched)


def _likeness(verdict: Verdict) -> float:
    return 1.0 if verdict.is_train else float(np.clip(0.6 + 0.06 * verdict.margin, 0, 0.7))


def _lead(trace: Trace, findings: Sequence[Finding]) -> float:
    """Return the median lead of the log's times over their trains' arrivals."""
    pairs = [(train.time, trace.edges[f.sound.passage[0]]) for f in findings for train in f.trains]
    if not pairs:
        return np.nan
    noted, arrived = np.array(pairs).T
    # A watch read to the minute shows, on average, half a minute less than its time.
    is_to_the_minute = (noted.astype("datetime64[m]") == noted).all()
    return float(np.median(seconds(noted - arrived))) + (30.0 if is_to_the_minute else 0.0)


def _events(
    trace: Trace,
    rows: Rows,
    findings: Sequence[Finding],
    markers: Sequence[Marker],
    found_idling: Sequence[Span],
    has_log: bool,
) -> list[Event]:
    marked_idling = trace.mask(marked_spans(trace, markers, "idling"))
    idling = marked_idling | trace.mask(found_idling)

    def is_kept(finding: Finding) -> bool:
        middle = sum(finding.span) // 2
        if finding.marked or finding.trains:
            return True
        if finding.verdict.is_train:
            return not (has_log and marked_idling[middle])
        is_loud = finding.sound.held.get(3, 0.0) >= 10 or finding.sound.rise >= 15
        return (is_loud or finding.verdict.margin >= 0) and not idling[middle]

    kept = [each for each in findings if is_kept(each)]
    logged = trace.seconds > 0
    free = logged & ~trace.mask(each.span for each in kept)
    spans = _spans(trace, kept, np.flatnonzero(free))
    free &= ~trace.mask(spans)
    quiet = {False: np.flatnonzero(free & ~idling), True: np.flatnonzero(free & idling)}
    whistles = marked_spans(trace, markers, "whistle")
    events = []
    for finding, cells in zip(kept, spans, strict=True):
        around = quiet[bool(idling[sum(finding.span) // 2])]
        background = level_around(trace.levels, around if around.size else quiet[False], *cells)
        events.append(_event(trace, rows, finding, cells, background, whistles, has_log))
    untaken = ~trace.mask(spans)
    for is_marked, cells_of in ((True, marked_idling), (False, idling & ~marked_idling)):
        for cells in runs(cells_of & untaken & logged):
            background = level_around(trace.levels, quiet[False], *cells)
            event = measure_event(trace, rows, cells, cells, background, "idling")
            reason = (
                say("Marked as idling.")
                if is_marked
                else say("Steady low-frequency sound: probably idling.")
            )
            events.append(replace(event, rail=is_marked, reason=reason))
    return sorted(events, key=lambda event: event.start)


def _is_passby(finding: Finding) -> bool:
    return finding.verdict.is_train or bool(finding.trains)


def _spans(trace: Trace, findings: Sequence[Finding], quiet: "np.ndarray") -> list[Span]:
    """Return each finding's cells, a pass-by's with its tails; neighbours share what lies between."""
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
        background = level_around(trace.levels, quiet, first - 30, last + 30)
        opens, closes = with_tails(trace, finding.sound, background, (opens, closes))
        # A tail ends where the log does.
        logged = opens + np.flatnonzero(trace.seconds[opens:closes])
        spans.append((int(logged[0]), int(logged[-1]) + 1))
    return spans


def _event(
    trace: Trace,
    rows: Rows,
    finding: Finding,
    cells: Span,
    background: float,
    marked_whistles: Sequence[Span],
    has_log: bool,
) -> Event:
    kind: Kind = "pass-by" if _is_passby(finding) else "other"
    whistle, passage = None, finding.sound.passage
    if kind == "pass-by":
        whistle, passage = _whistle(trace, rows, finding, cells, background, marked_whistles)
    first, last = finding.span
    is_at_an_end = first == 0 or last == trace.levels.size
    is_cut = is_at_an_end or not trace.seconds[first - 1 : last + 1].all() or finding.clipped
    rail, reason = _verdict(finding, has_log)
    event = measure_event(trace, rows, cells, passage, background, kind)
    return replace(
        event, rail=rail, reason=reason, cut=is_cut, trains=finding.trains, whistle=whistle
    )


def _verdict(finding: Finding, has_log: bool) -> tuple[bool, str]:
    is_train, reason = finding.verdict.is_train, finding.verdict.reason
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
    rows: Rows,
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
    blasts, is_whole = own, True
    is_denied = bool(finding.trains) and all(train.whistle is False for train in finding.trains)
    if not own and not is_denied and trace.step <= 1:
        blasts, is_whole = find_blasts(levels)
    if not blasts:
        return None, finding.sound.passage
    rest = under_blasts(levels, blasts)
    passage = finding.sound.passage
    if np.isfinite(rest).all():
        bare = replace(trace, levels=rest, background=trace.background[first:last])
        train = describe(bare, *(cell - first for cell in finding.span))
        if not own and train.held.get(5, 0.0) < 6:
            return None, passage  # what starts and stops so suddenly is the train itself
        passage = (first + train.passage[0], first + train.passage[1])
    whistle = replace(measure_whistle(trace, rows, cells, blasts, background), marked=bool(own))
    if not is_whole:
        whistle = replace(whistle, LAE_without=np.nan, Lmax_without=np.nan)
    return whistle, passage


def _flag(event: Event, excluded: Sequence[Stretch]) -> Event:
    hits = [each for each in excluded if each.start < event.end and event.start < each.end]
    reasons = [reason for each in hits for reason in each.reasons or (say("excluded"),)]
    return replace(event, excluded=tuple(dict.fromkeys(reasons))) if hits else event
