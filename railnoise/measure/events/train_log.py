"""A train log laid over the sounds that were found: lines can part one sound, or join two."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from itertools import pairwise

import numpy as np

from railnoise.core.decibel import Floats
from railnoise.core.records import Train
from railnoise.core.time import seconds
from railnoise.measure.events.markers import Finding
from railnoise.measure.events.segmentation import QUIET_STRETCH, part_trains
from railnoise.measure.events.shape import Sound
from railnoise.measure.events.train_log_times import (
    Candidate,
    assign,
    passage_seconds,
    watch_offsets,
)

_FAINTEST = -12.0  # dB short of standing out as a train; a line of the log can make up for that
_QUIETEST = 15.0  # dB under the site's quieter logged trains
_SHORTER = 0.8  # of the time from a line's length and speed, which are both estimates


def match_log(
    findings: Sequence[Finding], trains: Sequence[Train]
) -> tuple[list[Finding], tuple[Train, ...], float]:
    """Give the findings their lines; return them, the lines left over and the watch's error."""
    possible = [each for each in findings if each.verdict.margin >= _FAINTEST and not each.standing]
    offsets = watch_offsets(trains, [_candidate(each) for each in possible])
    found = assign(trains, [_candidate(each) for each in possible], offsets)
    # A line whose train never came must not pick up a noise far quieter than the real ones.
    heard = [possible[index] for index in found if index is not None]
    tops = [each.sound.top for each in heard if each.verdict.is_train]
    least = np.quantile(tops, 0.1, method="lower") - _QUIETEST if len(tops) >= 3 else -np.inf
    possible = [each for each in possible if each.verdict.is_train or each.sound.top >= least]
    parted = _with_lines(possible, trains, offsets)
    taken = {each.span for each in possible}
    rest = [each for each in findings if each.span not in taken]
    every = _joined(sorted([*parted, *rest], key=lambda each: each.span))
    used = {id(train) for each in every for train in each.trains}
    unmatched = tuple(train for train in trains if id(train) not in used)
    # A watch read to the minute shows, on average, half a minute less than its time.
    noted = np.array([train.time for train in trains], "datetime64[ns]")
    is_to_the_minute = (noted.astype("datetime64[m]") == noted).all()
    return every, unmatched, _lead(every) + (30.0 if is_to_the_minute else 0.0)


def _candidate(finding: Finding, follows: bool = False) -> Candidate:
    doubtful = min(0.65 + 0.035 * finding.verdict.margin, 0.7)
    start, end = finding.sound.trace.edges[list(finding.sound.passage)]
    lull = finding.sound.smooth[0] - finding.sound.background if follows else np.nan
    return Candidate(start, end, 1.0 if finding.verdict.is_train else doubtful, lull)


def _with_lines(
    findings: Sequence[Finding], trains: Sequence[Train], offsets: Floats
) -> list[Finding]:
    groups = [_parts(each) for each in findings]
    candidates = [
        _candidate(part, follows=place > 0) for group in groups for place, part in enumerate(group)
    ]
    lines: list[tuple[Train, ...]] = [()] * len(candidates)
    for train, index in zip(trains, assign(trains, candidates, offsets), strict=True):
        if index is not None:
            lines[index] += (train,)
    own = iter(lines)
    lined = [[replace(part, trains=next(own)) for part in group] for group in groups]
    longest = _longest_by_type(lined)
    return [whole for parts in lined for whole in _regrouped(parts, longest)]


def _longest_by_type(groups: Sequence[Sequence[Finding]]) -> dict[str, float]:
    """Return the most seconds that a train of each type could take, from those heard alone."""
    lengths = defaultdict(list)
    for parts in groups:
        lines = [train for part in parts for train in part.trains]
        if len(lines) == 1 and lines[0].type:
            lengths[lines[0].type].append(_whole(parts).length)
    return {
        kind: 2 * float(np.median(each)) + 10 for kind, each in lengths.items() if len(each) > 1
    }


def _lead(findings: Sequence[Finding]) -> float:
    """Return the median lead of the log's times over their trains' arrivals."""
    leads = [_ahead(each.trains[0], each.sound) for each in findings if each.trains]
    return float(np.median(leads)) if leads else np.nan


def _ahead(train: Train, sound: Sound) -> float:
    return float(seconds(train.time - sound.trace.edges[sound.passage[0]]))


def _parts(finding: Finding) -> list[Finding]:
    if finding.fixed or not finding.verdict.is_train:
        return [finding]
    return [replace(finding, sound=part) for part in part_trains(finding.sound, surely=False)]


def _regrouped(parts: Sequence[Finding], longest: Mapping[str, float]) -> Iterator[Finding]:
    """Put a sound's parts together again, but for each further one that has a line of its own.

    A part that is far too long for its line's type holds the end of the train before it too.
    """
    lined = [index for index, part in enumerate(parts) if part.trains]
    heads = [
        index
        for (earlier, index), end in zip(pairwise(lined), [*lined[2:], len(parts)], strict=False)
        if not _outlasts(parts[earlier].trains, parts[0].sound, parts[index].sound)
        if _whole(parts[index:end]).length
        <= sum(longest.get(each.type, np.inf) for each in parts[index].trains)
    ]
    for first, last in pairwise([0, *heads, len(parts)]):
        own = parts[first:last]
        yield replace(own[0], sound=_whole(own), trains=sum((part.trains for part in own), ()))


def _whole(parts: Sequence[Finding]) -> Sound:
    return Sound(parts[0].sound.trace, parts[0].sound.first, parts[-1].sound.last)


def _outlasts(lines: Sequence[Train], first: Sound, later: Sound) -> bool:
    """Tell whether a logged train, even if it came first, was still passing as `later` began."""
    passing = max(passage_seconds(each) if each.speed else 0.0 for each in lines)
    return bool(_SHORTER * passing > later.passage[0] - first.passage[0])


def _joined(findings: Sequence[Finding]) -> list[Finding]:
    """Join to a logged train the rest of it, where a quiet stretch cut that off."""
    joined: list[Finding] = []
    for finding in findings:
        back = next((n for n in (1, 2, 3) if n <= len(joined) and _is_one(joined[-n], finding)), 0)
        if back and not any(
            each.trains or each.marked for each in joined[len(joined) - back + 1 :]
        ):
            first = joined[-back]
            whole = Sound(finding.sound.trace, first.sound.first, finding.sound.last)
            finding = replace(first if first.trains else finding, sound=whole)
            del joined[-back:]
        joined.append(finding)
    return joined


def _is_one(first: Finding, second: Finding) -> bool:
    lines, one, other = first.trains + second.trains, first.sound, second.sound
    if len(lines) != 1 or first.marked or second.marked:
        return False
    if one.trace.seconds_between(one.last, other.first) > QUIET_STRETCH:
        return False
    if not (first.verdict.is_train and second.verdict.is_train):
        return False
    expected = passage_seconds(lines[0])
    if np.isfinite(expected):
        whole, own = other.passage[1] - one.passage[0], (one if first.trains else other).length
        return bool(abs(np.log(whole / expected)) < abs(np.log(own / expected)))
    return min(one.length, other.length) >= 15 and abs(one.body - other.body) <= 5
