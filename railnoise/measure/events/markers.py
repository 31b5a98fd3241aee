"""The user's markers laid over the sounds that were found. A marker always wins."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from railnoise.core.decibel import energy
from railnoise.core.records import Marker, Train
from railnoise.core.text import say
from railnoise.core.time import Stretch
from railnoise.measure.events.classification import Verdict
from railnoise.measure.events.segmentation import QUIET_STRETCH, WARNING
from railnoise.measure.events.shape import Sound
from railnoise.measure.events.trace import Span, Trace, runs

_CLEAR = 5.0  # dB to spare; with less, a sound amid marked activity is part of it
_SCRAP = 0.1  # of a sound's energy: less than this outside a marker is only its fringe
_SHAPED = 15.0  # dB above the background; a fainter fringe looks as level as a train
_BANG = 2.5  # s; a sound with no more energy than its loudest second held this long is no train
_LONGEST_TRAIN = 900  # s; a longer stretch marked as rail is work in a yard or on a siding


@dataclass(frozen=True)
class Finding:
    """A sound on its way to becoming an event."""

    sound: Sound
    verdict: Verdict
    marked: bool = False  # the verdict is the user's
    fixed: bool = False  # and so are its start and end
    clipped: bool = False  # a marker took part of it away
    standing: bool = False  # marked rail activity that is no pass-by
    continues: bool = False  # more of a train that a marker interrupts; another part counts it
    trains: tuple[Train, ...] = ()

    @property
    def span(self) -> Span:
        """Return its cells."""
        return self.sound.span


def marked_spans(trace: Trace, markers: Sequence[Marker], *labels: str) -> list[Span]:
    """Return the cells of the markers with these labels, where anything was logged."""
    spans = (trace.span_of(Stretch(m.start, m.end)) for m in markers if m.label in labels)
    return sorted(span for span in spans if trace.seconds[slice(*span)].any())


def apply_markers(
    trace: Trace, findings: Sequence[Finding], markers: Sequence[Marker]
) -> list[Finding]:
    """Return the findings with each marker's verdict; of two that overlap, the later line wins."""
    result = list(findings)
    for marker in sorted(markers, key=lambda each: each.label != "whistle"):
        for span in marked_spans(trace, [marker], "whistle"):
            result = _with_whistle(trace, result, span, _verdict(marker))
        for span in marked_spans(trace, [marker], "rail", "not rail"):
            mark = _with_verdict if marker.label == "not rail" else _with_rail
            result = mark(trace, result, span, _verdict(marker))
    return sorted(result, key=lambda each: each.span)


def with_interrupted(findings: Sequence[Finding], has_log: bool) -> list[Finding]:
    """Make one train of the parts that a short `not rail` marker leaves, as for a bark in it."""
    result = list(findings)
    for order in (1, -1):  # the part with the line in the log may be either
        places = range(len(result))[::order]
        for one, mark, other in zip(places, places[1:], places[2:], strict=False):
            known, between, rest = result[one], result[mark], result[other]
            is_rail = known.continues or (bool(known.trains) if has_log else order > 0)
            is_open = not (rest.trains or rest.marked) and (has_log or order > 0)
            if is_rail and is_open and _interrupts(between, known, rest):
                result[other] = replace(rest, continues=True)
    return result


def _interrupts(marked: Finding, *parts: Finding) -> bool:
    first, last = marked.span
    return (
        marked.marked and not marked.verdict.is_train and last - first <= QUIET_STRETCH
    ) and all(
        each.clipped and each.verdict.is_train and (each.span[1] == first or each.span[0] == last)
        for each in parts
    )


def _verdict(marker: Marker) -> Verdict:
    reason: str = {
        "rail": say("Marked as rail."),
        "whistle": say("Marked as a train's whistle."),
    }.get(marker.label, say("Marked as not rail."))
    if marker.note:
        reason = say("{verdict} Note: {note}", verdict=reason, note=marker.note)
    is_rail = marker.label != "not rail"
    return Verdict(is_rail, np.inf if is_rail else -np.inf, reason)


def _with_whistle(
    trace: Trace, findings: list[Finding], span: Span, verdict: Verdict
) -> list[Finding]:
    """Make one rail event of a whistle and the train that it announces."""
    first, last = span
    near = [each for each in findings if _overlaps(each.span, span)]
    if not any(each.verdict.is_train and each.sound.last > last + 2 for each in near):
        ahead = [each for each in findings if last <= each.sound.first <= last + WARNING]
        near += [each for each in ahead if each.verdict.is_train][:1]
    first = min([first, *(each.sound.first for each in near)])
    last = max([last, *(each.sound.last for each in near)])
    others = [each for each in findings if not _overlaps(each.span, (first, last))]
    whole = Finding(Sound(trace, first, last), verdict, marked=True)
    return sorted([*others, whole], key=lambda each: each.span)


def _with_rail(
    trace: Trace, findings: list[Finding], span: Span, verdict: Verdict
) -> list[Finding]:
    """Mark one train, a bang, or a long stretch of activity in which trains keep their events."""
    if span[1] - span[0] <= _LONGEST_TRAIN:
        *result, own = _with_verdict(trace, findings, span, verdict)
        return [*result, replace(own, standing=_is_bang(trace, own.span))]
    passing = [
        replace(each, verdict=verdict, marked=True)
        for each in findings
        if _overlaps(each.span, span) and each.verdict.is_train and each.verdict.margin >= _CLEAR
    ]
    spans = {each.span for each in passing}
    result = [each for each in findings if each.span not in spans]
    cells, left = np.arange(*span), np.ones(span[1] - span[0], dtype=bool)
    for first, last in spans:
        left &= (cells < first) | (cells >= last)
    for first, last in runs(left & (trace.seconds[slice(*span)] > 0)):
        *result, own = _with_verdict(trace, result, (span[0] + first, span[0] + last), verdict)
        result.append(replace(own, standing=True))
    return [*result, *passing]


def _is_bang(trace: Trace, span: Span) -> bool:
    cells = slice(*span)
    own = np.fmax(energy(trace.levels[cells]) - energy(trace.background[cells]), 0)
    return own.size <= _BANG or bool(own.sum() < _BANG * own.max())


def _with_verdict(
    trace: Trace, findings: list[Finding], span: Span, verdict: Verdict
) -> list[Finding]:
    result = []
    first, last = span
    for each in findings:
        if not _overlaps(each.span, span):
            result.append(each)
            continue
        for opens, closes in _remainders(trace, each, span):
            if verdict.is_train and each.verdict.is_train and not each.fixed:
                # A mark on part of a train confirms the train; it does not make two of it.
                first, last = min(first, opens), max(last, closes)
            else:
                result.append(replace(each, sound=Sound(trace, opens, closes), clipped=True))
    return [*result, Finding(Sound(trace, first, last), verdict, marked=True, fixed=True)]


def _remainders(trace: Trace, finding: Finding, taken: Span) -> list[Span]:
    first, last = finding.span
    cells = np.arange(first, last)
    energies = trace.energies[first:last]
    least = 0.0 if finding.fixed else _SCRAP * energies.sum()
    outside = runs((cells < taken[0]) | (cells >= taken[1]))
    return [
        (first + a, first + b)
        for a, b in outside
        if energies[a:b].sum() > least or _has_own_shape(Sound(trace, first + a, first + b), taken)
    ]


def _has_own_shape(part: Sound, taken: Span) -> bool:
    """Tell a train beside a far louder marked sound from that sound's fringe, which only fades."""
    if part.body < part.background + _SHAPED:
        return False
    edge = part.smooth[:3] if part.first >= taken[1] else part.smooth[-3:]
    near, within = (int((part.smooth >= part.body - drop).sum()) for drop in (3, 10))
    return bool(part.top > edge.max() + 6 or near >= max(10, 0.6 * within))


def _overlaps(one: Span, other: Span) -> bool:
    return one[0] < other[1] and other[0] < one[1]
