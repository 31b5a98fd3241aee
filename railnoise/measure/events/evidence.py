"""The second step: the evidence on each sound, strongest first, and the verdict that it gives."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal

import numpy as np

from railnoise.core.decibel import Floats
from railnoise.core.records import Train
from railnoise.core.time import Stretch, covers
from railnoise.measure.events import thresholds as t
from railnoise.measure.events.event import ALL_RAIL, NOT_RAIL, Evidence, Share, Verdict
from railnoise.measure.events.features import Sound, column
from railnoise.measure.events.likeness import Likeness, liken, places
from railnoise.measure.events.log_reading import LogReading, read_log
from railnoise.measure.events.markers import Marked
from railnoise.measure.events.overlap import drowned_trains
from railnoise.measure.events.settings import Detection, SiteFacts
from railnoise.measure.events.shape import Shapes, judge_shapes
from railnoise.measure.events.trace import Mask, Trace

Ground = Literal["marked", "logged", "unlogged", "second meter", "likeness", "shape"]
_EVIDENCE: dict[Ground, Evidence] = {"marked": "marker", "logged": "log", "unlogged": "log"}


@dataclass(frozen=True, slots=True)
class Finding:
    """The verdict on one sound. `like` is the settled sound that it is most like, or -1."""

    verdict: Verdict
    ground: Ground
    chance: float  # of being the railway's
    share: Share
    like: int = -1
    trains: tuple[Train, ...] = ()

    @property
    def evidence(self) -> Evidence:
        """Return what the verdict rests on, in the words of the results."""
        return _EVIDENCE.get(self.ground, self.ground)  # type: ignore[arg-type]


@dataclass(frozen=True)
class Weighing:
    """A finding and a point of `likeness.places` for each sound, and what the train log came to."""

    findings: list[Finding]
    points: Floats
    log: LogReading | None


def weigh(
    trace: Trace,
    marked: Sequence[Marked],
    trains: Sequence[Train] | None,
    detection: Detection,
    facts: SiteFacts,
) -> Weighing:
    """Give each sound its verdict. The passing sounds come first, in time order."""
    sounds, count = [each.sound for each in marked], sum(not each.is_spell for each in marked)
    shapes, points = judge_shapes(trace, sounds, detection, facts.is_yard), places(trace, sounds)
    by_marker = np.array([_side(each) for each in marked])
    by_meter = _by_second_meter(trace, marked, facts)
    rank = column(sounds, "SEL") + 1000 * np.abs(by_marker)  # every answer is an example
    # Nobody notes the lack of a spell, nor of a bang where bangs are the work.
    is_noted = np.array(
        [each.form == "passing" or (each.form == "bang" and not facts.is_yard) for each in sounds],
        bool,
    )

    def padded(mask: Mask) -> Mask:
        return np.pad(mask, (0, len(sounds) - count))

    def learn(has_line: Mask, lacks_one: Mask) -> Likeness:
        by_log = 1.0 * padded(has_line) - (padded(lacks_one) & is_noted & ~shapes.is_plain)
        settled = np.select([by_marker != 0, by_log != 0], [by_marker, by_log], by_meter)
        return liken(points, shapes.estimate, settled, rank)

    def with_markers(chance: Floats) -> Floats:
        return np.where(by_marker > 0, 1, chance * np.where(by_marker < 0, t.UNLIKELY, 1))[:count]

    log, lines = None, defaultdict[int, tuple[Train, ...]](tuple)
    has_line = lacks_one = np.zeros(count, dtype=bool)
    if trains is not None:
        log = read_log(
            trace,
            sounds[:count],
            with_markers(shapes.chance),
            trains,
            facts,
            lambda *masks: with_markers(learn(*masks).chance),
        )
        for train, index in zip(log.lines, log.found.tolist(), strict=True):
            if index >= 0 and by_marker[index] >= 0:
                lines[index] += (train,)
        has_line = np.isin(np.arange(count), list(lines))
        lacks_one = log.is_covered & ~has_line
    likeness = learn(has_line, lacks_one)
    findings = _by_likeness(likeness, shapes)
    for index in np.flatnonzero(by_meter).tolist():
        findings[index] = _settled(by_meter[index] > 0, "second meter")
    chances = likeness.chance
    for index in np.flatnonzero(padded(lacks_one) & is_noted & (by_meter <= 0)).tolist():
        is_alike = likeness.nearness[index, 1] >= t.NEAR or shapes.is_plain[index]
        logged = chances[index] * is_alike
        if any(
            each in lines and _may_be_one(trace, sounds[each], sounds[index])
            for each in (index - 1, index + 1)
        ):
            logged = max(logged, t.POSSIBLE)
        findings[index] = _unlogged(logged, shapes.chance[index], int(likeness.nearest[index, 1]))
    others = [s for s, f in zip(sounds[:count], findings, strict=False) if f.verdict == "other"]
    drowned = drowned_trains(sounds, lines, chances, others, trace.seconds.sum(), trace.cell)
    for index, own in lines.items():
        findings[index] = Finding("rail", "logged", 1, drowned.get(index, ALL_RAIL), trains=own)
    for index in np.flatnonzero(by_marker).tolist():
        findings[index] = _settled(by_marker[index] > 0, "marked", lines.get(index, ()))
    return Weighing(findings, points, log)


def _side(marked: Marked) -> float:
    return 0 if marked.marker is None else -1 if marked.marker.label == "not rail" else 1


def _settled(is_rail: bool, ground: Ground, trains: tuple[Train, ...] = ()) -> Finding:
    if is_rail:
        return Finding("rail", ground, 1, ALL_RAIL, trains=trains)
    return Finding("other", ground, 0, NOT_RAIL)


def _may_be_one(trace: Trace, train: Sound, other: Sound) -> bool:
    """Tell whether a sound may be more of a train, beyond a long run of quiet cars."""
    pause = (
        max(train.passage[0] - other.passage[1], other.passage[0] - train.passage[1]) * trace.cell
    )
    return pause <= 2 * t.QUIET_CARS and abs(train.level - other.level) <= t.ALIKE / 2


def _by_second_meter(trace: Trace, marked: Sequence[Marked], facts: SiteFacts) -> Floats:
    middles = trace.edges[[sum(each.sound.passage) // 2 for each in marked]]
    is_passing = np.array([not each.is_spell for each in marked], dtype=bool)

    def within(stretches: Sequence[Stretch]) -> Mask:
        return np.asarray(covers(stretches, middles) & is_passing)

    return 1.0 * within(facts.heard_too) - within(facts.not_heard)


def _by_likeness(likeness: Likeness, shapes: Shapes) -> list[Finding]:
    """Return each sound's finding from its likeness to settled ones, or else from its shape."""
    findings = []
    is_near = likeness.nearness.max(axis=1, initial=0) >= t.NEAR
    chances = np.where(is_near, likeness.chance, shapes.chance)
    is_unlikely = (shapes.chance < t.UNLIKELY) & (
        (likeness.chance < t.POSSIBLE) | (shapes.chance == 0)
    )
    is_plain = shapes.is_plain & (likeness.chance > 1 - t.POSSIBLE)
    rows = zip(
        chances.tolist(),
        likeness.is_sure,
        is_near,
        is_plain,
        is_unlikely,
        shapes.chance.tolist(),
        likeness.nearest.tolist(),
        strict=True,
    )
    for chance, is_sure, near, plain, unlikely, by_shape, nearest in rows:
        leans = chance > 0.5
        if unlikely:
            findings.append(Finding("other", "shape", by_shape, Share(0, 0, by_shape)))
        elif is_sure:  # what it may have wrong stays in the range, by its chance
            share = Share(chance, 1, 1) if leans else Share(0, 0, chance)
            findings.append(
                Finding("rail" if leans else "other", "likeness", chance, share, nearest[leans])
            )
        elif plain:
            findings.append(Finding("rail", "shape", chance, ALL_RAIL))
        else:
            ground: Ground = "likeness" if near and nearest[leans] >= 0 else "shape"
            findings.append(
                Finding("undecided", ground, chance, Share(0, leans, 1), nearest[leans])
            )
    return findings


def _unlogged(logged: float, by_shape: float, like: int) -> Finding:
    """Judge a sound without a line, where a share of the sounds like it are `logged`.

    For each logged train a few are missed, so the more of its kind have a line, the likelier it is.
    """
    chance = min(by_shape, t.MISSED * logged / max(1 - logged, 1e-6))
    if logged < t.POSSIBLE:
        return Finding("other", "unlogged", chance, NOT_RAIL)
    return Finding("undecided", "unlogged", chance, Share(0, chance > 0.5, 1), like)
