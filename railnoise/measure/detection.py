"""Sounds that stand out from the moving background: where each begins and ends, and its shape."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np
from scipy.ndimage import median_filter, minimum_filter1d

from railnoise.core.decibel import Floats, energy
from railnoise.measure.trace import Span, Trace, runs

HOLDS = (3, 5, 8, 12, 20, 30, 45, 60, 120)  # s

_AUDIBLE = 4.0  # dB above the background: a sound lasts while it stays this far up
_LOUD = 10.0
_BLAST_GAP = 20  # s between a horn and its train; the operating rules ask for 20 s of warning
_QUIET_STRETCH = 45  # s of near silence within one long train
_TAIL = 90  # s, at most, on each side


@dataclass(frozen=True)
class Sound:
    """The cells [first, last) of a trace, with the measures of shape that tell trains apart."""

    first: int
    last: int
    passage: Span  # within 3 dB of `body`, from the first such cell to the last
    body: float  # dB; the usual level of its loud part, which a horn hardly moves
    top: float  # dB; the highest level that lasts two seconds
    rise: float  # dB; its highest second above the background
    held: Mapping[int, float]  # dB above the background that it stays at for so many seconds
    width: float  # s; its exposure over its top's intensity
    flank: float  # s that it takes to fall a further 10 dB from the ends of its passage
    roughness: float  # dB; how far a second usually lies from the mean of its neighbours

    @property
    def length(self) -> int:
        """Return the seconds of its passage."""
        return self.passage[1] - self.passage[0]


def find_sounds(trace: Trace) -> list[Sound]:
    """Return every sound that is loud, or is faint but lasts."""
    excess = trace.levels - trace.background
    steady = median_filter(excess, 5, mode="nearest")
    sounds = []
    for first, last in runs((steady >= _AUDIBLE) | (excess >= _LOUD)):
        part = excess[first:last]
        if last - first >= 8 or part.max() >= _LOUD:
            # Lesser noises often run on from a loud one without being part of it.
            kept = np.flatnonzero(part >= min(_LOUD, steady[first:last].max() - 10))
            sounds.append(describe(trace, first + int(kept[0]), first + int(kept[-1]) + 1))
    return sounds


def describe(trace: Trace, first: int, last: int) -> Sound:
    """Measure the shape of the cells [first, last)."""
    levels, background = trace.levels[first:last], trace.background[first:last]
    smooth = _median_of_three(levels)
    excess = smooth - background
    held = {
        hold: float(minimum_filter1d(excess, hold, mode="constant", cval=-99.0).max())
        for hold in HOLDS
        if hold <= excess.size
    }
    top = float(smooth.max())
    body = _body(smooth, float(background.mean()))
    near = np.flatnonzero(smooth >= body - 3)
    opens, closes = int(near[0]), int(near[-1]) + 1
    foot = np.flatnonzero(smooth >= body - 13)
    has_foot = body - 13 >= background.mean() + _AUDIBLE
    bends = np.sort(np.abs(np.diff(levels[max(0, opens - 2) : closes + 2], 2))) / 2
    return Sound(
        first,
        last,
        passage=(first + opens, first + closes),
        body=body,
        top=top,
        rise=float((levels - background).max()),
        held=held,
        width=float(energy(smooth - top).sum()),
        flank=float(opens - foot[0] + foot[-1] + 1 - closes) / 2 if has_foot else np.inf,
        roughness=float(bends[bends.size // 2]) if bends.size else 0.0,
    )


def join_parts(trace: Trace, sounds: Sequence[Sound], is_train: Sequence[bool]) -> list[Sound]:
    """Join to each train its horn blasts and the parts beyond its quiet stretches."""
    joined: list[tuple[Sound, bool]] = []
    for sound, anchored in zip(sounds, is_train, strict=True):
        while back := _reach_back(joined, sound, anchored):
            sound, anchored = describe(trace, joined[-back][0].first, sound.last), True
            del joined[-back:]
        joined.append((sound, anchored))
    return [sound for sound, _ in joined]


def split_in_two(trace: Trace, sound: Sound) -> list[Sound]:
    """Part two trains at the deepest lull between them; where there is none they stay as one."""
    smooth = median_filter(trace.levels[sound.first : sound.last], 7, mode="nearest")
    before, after = np.maximum.accumulate(smooth), np.maximum.accumulate(smooth[::-1])[::-1]
    depth = np.minimum(before, after) - smooth
    cut = sound.first + int(depth.argmax())
    is_quiet = trace.levels[cut] < trace.background[cut] + _LOUD
    if depth.max() < (10 if is_quiet else 15):
        return [sound]
    return [describe(trace, sound.first, cut), describe(trace, cut, sound.last)]


def with_tails(trace: Trace, sound: Sound, background: float, room: Span) -> Span:
    """Return a train's cells from its approach to its fading, within `room`.

    A distant train has a tenth of its energy below the background, so each tail is followed until
    it meets the background and then half as far again.
    """

    def tail(levels: Floats, flank: int) -> int:
        met = np.flatnonzero(_median_of_three(levels[:_TAIL]) <= background + 0.5)
        reach = int(met[0]) if met.size else _TAIL
        # Other noise can keep the level up long after a sharply ending train has gone.
        reach = min(reach, 5 + 4 * flank)
        return min(reach + (reach + flank) // 2, _TAIL, levels.size)

    opens, closes = sound.passage
    before = tail(trace.levels[room[0] : sound.first][::-1], opens - sound.first)
    after = tail(trace.levels[sound.last : room[1]], sound.last - closes)
    return sound.first - before, sound.last + after


def _reach_back(earlier: Sequence[tuple[Sound, bool]], sound: Sound, anchored: bool) -> int:
    """Return how many of the latest sounds belong with this one, lesser ones between included."""
    for back, (other, is_train) in enumerate(reversed(earlier), start=1):
        gap = sound.first - other.last
        if gap > _QUIET_STRETCH:
            break
        if (anchored and _belongs(other, sound, gap, is_train)) or (
            is_train and _belongs(sound, other, gap, anchored)
        ):
            return back
        if is_train:
            break
    return 0


def _belongs(part: Sound, train: Sound, gap: int, part_is_train: bool) -> bool:
    is_blast = part.width <= 5 or part.flank <= 1
    if gap <= _BLAST_GAP and is_blast and part.last <= train.first and part.top >= train.body + 3:
        return True
    if gap <= 3:
        return part.top >= train.body - 6
    # A lull is short beside the train that it lies in; two short trains in a minute stay two.
    is_lull = gap <= min(train.length, train.length / 3 + part.length)
    is_alike = part.body >= train.body - (12 if part_is_train else 5)
    return is_lull and is_alike and train.length >= 25 and part.last - part.first >= 10


def _body(smooth: Floats, background: float) -> float:
    """Return the median of the levels near the one that the sound keeps up for a good while."""
    ranked = np.sort(smooth)[::-1]
    lasting = ranked[min(ranked.size // 4, 40)]
    loud = ranked[ranked >= lasting - np.clip((lasting - background) / 2, 0, 6)]
    return float(loud[loud.size // 2])


def _median_of_three(levels: Floats) -> Floats:
    smooth = levels.copy()
    before, here, after = levels[:-2], levels[1:-1], levels[2:]
    smooth[1:-1] = np.clip(here, np.minimum(before, after), np.maximum(before, after))
    return smooth
