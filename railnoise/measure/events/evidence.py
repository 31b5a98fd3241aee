"""The second step: the evidence on each sound, strongest first, and the verdict that it gives."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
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
from railnoise.measure.events.overlap import overlapped_trains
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


@dataclass(frozen=True)
class _Case:
    """All that is known of the sounds before the train log is read."""

    trace: Trace
    sounds: Sequence[Sound]
    passing: int  # how many of them, which come first, are not spells
    shapes: Shapes
    points: Floats
    by_marker: Floats  # 1 for the railway, -1 against it, and 0 for no word; so is the next
    by_meter: Floats
    is_noted: Mask  # an observer would have logged it, had it been the railway's

    def learn(self, has_line: Mask, lacks_one: Mask) -> Likeness:
        """Fit likeness, given which passing sounds have a line and which surely lack one."""
        has_line, lacks_one = (
            np.pad(each, (0, len(self.sounds) - self.passing)) for each in (has_line, lacks_one)
        )
        by_log = 1.0 * has_line - (lacks_one & self.is_noted & ~self.shapes.is_plain)
        settled = np.select(
            [self.by_marker != 0, by_log != 0], [self.by_marker, by_log], self.by_meter
        )
        rank = column(self.sounds, "SEL") + 1000 * np.abs(self.by_marker)  # every answer counts
        return liken(self.points, t.TRUST * (2 * self.shapes.chance - 1), settled, rank)

    def for_lines(self, chance: Floats) -> Floats:
        """Return each passing sound's chance of being a train, once the markers have spoken."""
        marked = np.where(self.by_marker > 0, 1, t.UNLIKELY * chance)
        return np.where(self.by_marker != 0, marked, chance)[: self.passing]


def weigh(
    trace: Trace,
    marked: Sequence[Marked],
    trains: Sequence[Train] | None,
    detection: Detection,
    facts: SiteFacts,
) -> Weighing:
    """Give each sound its verdict. The passing sounds come first, in time order."""
    sounds = [each.sound for each in marked]
    # Nobody notes the lack of a spell, nor of a bang where bangs are the work.
    noted = ("passing",) if facts.is_yard else ("passing", "bang")
    case = _Case(
        trace,
        sounds,
        sum(not each.is_spell for each in marked),
        judge_shapes(trace, sounds, detection, facts.is_yard),
        places(trace, sounds),
        np.array([_side(each) for each in marked], dtype=float),
        _by_second_meter(trace, marked, facts),
        np.array([each.form in noted and not _may_stand(each) for each in sounds], dtype=bool),
    )
    log, lines = None, defaultdict[int, tuple[Train, ...]](tuple)
    is_covered = np.zeros(case.passing, dtype=bool)
    if trains is not None:
        log = read_log(
            trace,
            sounds[: case.passing],
            case.for_lines(case.shapes.chance),
            trains,
            facts,
            lambda *masks: case.for_lines(case.learn(*masks).chance),
        )
        is_covered = log.is_covered
        for train, index in zip(log.lines, log.found.tolist(), strict=True):
            if index >= 0 and case.by_marker[index] >= 0:
                lines[index] += (train,)
    findings = _findings(case, dict(lines), is_covered)
    # A train that is mostly another sound is no example of a train.
    spoilt = [index for index in lines if findings[index].share.best < 1]
    if spoilt:
        findings = _findings(case, dict(lines), is_covered, spoilt)
    return Weighing(findings, case.points, log)


def _findings(
    case: _Case,
    lines: Mapping[int, tuple[Train, ...]],
    is_covered: Mask,
    spoilt: Sequence[int] = (),
) -> list[Finding]:
    """Return each sound's finding. Weaker evidence comes first, and stronger replaces it."""
    sounds, shapes, every = case.sounds, case.shapes, np.arange(case.passing)
    has_line = np.isin(every, list(lines))
    likeness = case.learn(has_line & ~np.isin(every, spoilt), is_covered & ~has_line)
    findings, chances = _by_likeness(case, likeness), likeness.chance
    for index in np.flatnonzero(case.by_meter).tolist():
        findings[index] = _settled(case.by_meter[index] > 0, "second meter")
    is_missed = (case.is_noted & (case.by_meter <= 0))[: case.passing] & is_covered & ~has_line
    for index in np.flatnonzero(is_missed).tolist():
        logged = chances[index] * (likeness.nearness[index, 1] >= t.NEAR or shapes.is_plain[index])
        beside = (sounds[each] for each in (index - 1, index + 1) if each in lines)
        if any(_may_be_one(case.trace, train, sounds[index]) for train in beside):
            logged = max(logged, t.POSSIBLE)
        findings[index] = _unlogged(logged, shapes.chance[index], int(likeness.nearest[index, 1]))
    others = [sounds[index] for index in every[~has_line] if findings[index].verdict == "other"]
    shares = overlapped_trains(case.trace, sounds, lines, chances, others)
    for index, own in lines.items():
        findings[index] = Finding("rail", "logged", 1, shares.get(index, ALL_RAIL), trains=own)
    for index in np.flatnonzero(case.by_marker).tolist():
        findings[index] = _settled(case.by_marker[index] > 0, "marked", lines.get(index, ()))
    return findings


def _may_stand(sound: Sound) -> bool:
    """Tell whether a sound is long and level enough to be an engine that stands, not a train."""
    return sound.length >= t.SHORTEST_SPELL and sound.fill >= t.FILL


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


def _by_likeness(case: _Case, likeness: Likeness) -> list[Finding]:
    """Return each sound's finding from its likeness to settled ones, or else from its shape."""
    by_shape, alike = case.shapes.chance, likeness.chance
    least = np.array([t.CLOSE if each.form == "steady" else t.NEAR for each in case.sounds])
    is_near = likeness.nearness.max(axis=1, initial=0) >= least
    is_unlikely = (by_shape == 0) | ((by_shape < t.UNLIKELY) & (alike < t.POSSIBLE))
    is_sure, is_plain = likeness.is_sure & is_near, case.shapes.is_plain & (alike > 1 - t.POSSIBLE)
    chances = np.where(is_near & ~is_unlikely, alike, by_shape).tolist()

    def finding(index: int, chance: float) -> Finding:
        leans = chance > 0.5
        like = int(likeness.nearest[index, int(leans)])
        # What is settled here may yet be wrong, so it stays in the range by its chance.
        if is_unlikely[index]:
            return Finding("other", "shape", chance, Share(0, 0, chance))
        if is_sure[index] and leans:
            return Finding("rail", "likeness", chance, Share(chance, 1, 1), like)
        if is_sure[index]:
            return Finding("other", "likeness", chance, Share(0, 0, chance), like)
        if is_plain[index]:
            return Finding("rail", "shape", chance, ALL_RAIL)
        ground: Ground = "likeness" if is_near[index] and like >= 0 else "shape"
        return Finding("undecided", ground, chance, Share(0, float(leans), 1), like)

    return [finding(*each) for each in enumerate(chances)]


def _unlogged(logged: float, by_shape: float, like: int) -> Finding:
    """Judge a sound without a line, where a share of the sounds like it are `logged`.

    For each logged train a few are missed, so the more of its kind have a line, the likelier it is.
    """
    chance = min(by_shape, t.MISSED * logged / max(1 - logged, 1e-6))
    if logged < t.POSSIBLE:
        return Finding("other", "unlogged", chance, NOT_RAIL)
    return Finding("undecided", "unlogged", chance, Share(0, chance > 0.5, 1), like)
