"""Pass-bys from a level history: find, judge, apply the markers, match the log, measure."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from railnoise.core.history import History, step
from railnoise.core.records import Marker, Train
from railnoise.core.text import say
from railnoise.core.time import SECOND, Stretch
from railnoise.measure.events.build import make_events
from railnoise.measure.events.classification import (
    FULL_PROMINENCE,
    Verdict,
    judge,
    logged_objection,
    margin_of,
    site_of,
    spectrum_objection,
)
from railnoise.measure.events.event import Event
from railnoise.measure.events.levels import LevelRows, rows_of, seconds_with_bands, spectrum_during
from railnoise.measure.events.markers import Finding, apply_markers, with_interrupted
from railnoise.measure.events.segmentation import find_sounds, join_parts, part_trains
from railnoise.measure.events.settings import Detection
from railnoise.measure.events.shape import Sound
from railnoise.measure.events.trace import Span, Trace, make_trace
from railnoise.measure.events.train_log import match_log

COARSEST_STEP = 15.0  # s; in longer rows a pass-by cannot be told from other sounds
AUTOMATIC = Detection()

_LONG_IDLING = 600 * SECOND  # found idling that is shorter may be a slow train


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
    has_levels = "LAeq" in history and np.isfinite(history["LAeq"].values).any()
    if not has_levels or is_too_coarse(history):
        return Passbys(unmatched=tuple(trains or ()))
    steady = [Stretch(each.start, each.end) for each in markers if each.label == "idling"]
    steady += [each for each in idling if each.end - each.start >= _LONG_IDLING]
    trace, rows = make_trace(history, steady), rows_of(history)
    found_idling = [trace.span_of(each) for each in idling]
    findings = apply_markers(trace, _findings(trace, rows, found_idling, detection), markers)
    unmatched: tuple[Train, ...] = ()
    offset = np.nan
    if trains is not None:
        findings, unmatched, offset = match_log(findings, trains)
        findings = _against_logged(findings, detection)
    has_log, left_out = trains is not None, trace.mask(map(trace.span_of, excluded))
    findings = with_interrupted(findings, has_log)
    events = make_events(trace, rows, findings, markers, found_idling, left_out, has_log)
    events = [
        replace(each, id=number, verdict="rail" if each.rail else "other")
        for number, each in enumerate(events, 1)
    ]
    return Passbys(tuple(_flag(event, excluded) for event in events), unmatched, offset)


def _findings(
    trace: Trace, rows: LevelRows, idling: Sequence[Span], detection: Detection
) -> list[Finding]:
    sounds = find_sounds(trace)
    sounds = join_parts(sounds, [margin_of(sound, detection) >= 0 for sound in sounds])
    sounds = [part for sound in sounds for part in _parts(sound, detection)]
    loud = trace.mask(sound.span for sound in sounds if sound.prominence >= FULL_PROMINENCE)
    site = site_of(sounds, ~loud, detection)
    is_idling = trace.mask(idling) & (trace.background < trace.levels)
    findings = []
    for sound in sounds:
        verdict = judge(sound, detection, site)
        if verdict.is_train:
            opens, closes = trace.edges[sound.first], trace.edges[sound.last]
            # A few seconds of bands may be of a dog or a horn, and do not speak for the whole.
            is_covered = seconds_with_bands(rows, opens, closes) >= (sound.last - sound.first) / 2
            spectrum = spectrum_during(rows, opens, closes) if is_covered else {}
            objection = spectrum_objection(spectrum)
            if _fills(sound, idling) and is_idling[slice(*sound.passage)].mean() > 0.5:
                objection = say("Steady low-frequency sound: probably idling.")
            if objection:
                verdict = Verdict(False, verdict.margin, objection)
        findings.append(Finding(sound, verdict))
    return findings


def _against_logged(findings: Sequence[Finding], detection: Detection) -> list[Finding]:
    logged = [each.sound for each in findings if each.trains and each.verdict.is_train]

    def judged(finding: Finding) -> Finding:
        is_open = finding.verdict.is_train and not (finding.trains or finding.marked)
        if is_open and (objection := logged_objection(finding.sound, logged, detection)):
            return replace(finding, verdict=Verdict(False, finding.verdict.margin, objection))
        return finding

    return [judged(each) for each in findings]


def _parts(sound: Sound, detection: Detection) -> list[Sound]:
    return list(part_trains(sound, surely=True)) if margin_of(sound, detection) >= 0 else [sound]


def _fills(sound: Sound, stretches: Sequence[Span]) -> bool:
    """Tell whether a sound is one of the stretches, rather than something passing during it."""
    return any(
        min(last, sound.last) - max(first, sound.first) > 0.8 * (last - first)
        for first, last in stretches
    )


def _flag(event: Event, excluded: Sequence[Stretch]) -> Event:
    hits = [each for each in excluded if each.start < event.end and event.start < each.end]
    reasons = [reason for each in hits for reason in each.reasons or (say("excluded"),)]
    return replace(event, excluded=tuple(dict.fromkeys(reasons))) if hits else event
