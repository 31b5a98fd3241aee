"""Sounds that stand out from the moving background: where each begins and ends."""

from collections.abc import Iterator, Sequence

import numpy as np
from scipy.ndimage import median_filter

from railnoise.core.decibel import Floats, decibels, energy
from railnoise.measure.events.shape import AUDIBLE, Sound, median_of_three
from railnoise.measure.events.trace import Span, Trace, runs

WARNING = 22  # s between a horn and its train; the operating rules ask for 20 s of warning
QUIET_STRETCH = 60  # s of near silence within one long train
STILL_HEARD = 3.0  # dB above the background: a lull that stays up so far is not silence

_QUIET_CARS = 120  # s within one long train at a low, even level
_QUIETER = 20.0  # dB, at most, by which those cars are quieter than the rest
_LOST = 300  # s of missing time within one train
_LOUD = 10.0  # dB above the background
_TAIL = 90  # s, at most, on each side


def find_sounds(trace: Trace) -> list[Sound]:
    """Return every sound that is loud, or is faint but lasts."""
    excess = trace.levels - trace.background
    steady = median_filter(excess, 5, mode="nearest")
    sounds = []
    for first, last in runs((steady >= AUDIBLE) | (excess >= _LOUD)):
        part = excess[first:last]
        if last - first >= 8 or part.max() >= _LOUD:
            # Lesser noises often run on from a loud one without being part of it.
            kept = np.flatnonzero(part >= min(_LOUD, steady[first:last].max() - 10))
            sounds.append(Sound(trace, first + int(kept[0]), first + int(kept[-1]) + 1))
    return sounds


def join_parts(sounds: Sequence[Sound], is_train: Sequence[bool]) -> list[Sound]:
    """Join to each train its horn blasts and the parts beyond its quiet stretches."""
    joined: list[tuple[Sound, bool]] = []
    for sound, anchored in zip(sounds, is_train, strict=True):
        while back := _reach_back(joined, sound, anchored):
            sound, anchored = Sound(sound.trace, joined[-back][0].first, sound.last), True
            del joined[-back:]
        joined.append((sound, anchored))
    return [sound for sound, _ in joined]


def part_trains(sound: Sound, *, surely: bool) -> Iterator[Sound]:
    """Yield the trains in a sound: the next may be heard before the last has faded.

    With `surely`, a lull must be too long and deep for a quiet stretch of one train. Without, any
    will do that could lie between two trains, and it takes a train log to confirm it.
    """
    for cut, depth, width in _lulls(sound, 10 if surely else 8):
        before, after = Sound(sound.trace, sound.first, cut), Sound(sound.trace, cut, sound.last)
        lower = min(before.top, after.top)
        (opens, stops), (resumes, closes) = before.reach(lower - 6), after.reach(lower - 6)
        pause = resumes - stops
        if surely:
            is_deep = depth >= min(0.6 * (lower - sound.background), 18)
            # Between short trains a shorter pause will do.
            longest = min(max(1.5 * max(stops - opens, closes - resumes), WARNING), QUIET_STRETCH)
            is_between = is_deep and pause > longest + 10 and width > 0.6 * pause
        else:
            is_plain = width >= 12 or (width >= 5 and depth >= 15)
            is_between = (
                is_plain
                and not (pause <= WARNING and _is_horn(before, after))
                and not _holds_vehicles(before, after)
            )
        if is_between:
            yield from part_trains(before, surely=surely)
            yield from part_trains(after, surely=surely)
            return
    yield sound


def _holds_vehicles(before: Sound, after: Sound) -> bool:
    """Tell whether a lull has over twice the energy that a fading and a coming train would give.

    How a train comes and fades here is seen at the outer ends of the two.
    """
    level, levels = min(before.body, after.body) - 3, before.trace.levels
    (opens, stops), (resumes, closes) = before.reach(level), after.reach(level)
    pause = min(resumes - stops, QUIET_STRETCH)
    if pause < 4:
        return True  # no more than the cars between two locomotives or horns
    if opens < pause or closes + pause > levels.size:
        return False
    tails = energy(levels[closes : closes + pause]) + energy(levels[opens - pause : opens])
    both = np.sort(decibels(tails))[pause // 10]
    return bool(np.median(levels[after.first - 2 : after.first + 3]) > both + 3)


def with_tails(sound: Sound, background: float, room: Span) -> Span:
    """Return a train's cells from its approach to its fading, within `room`.

    A distant train has a tenth of its energy below the background, so each tail is followed until
    it meets the background and then half as far again.
    """

    def tail(levels: Floats, flank: int) -> int:
        met = np.flatnonzero(median_of_three(levels[:_TAIL]) <= background + 0.5)
        reach = int(met[0]) if met.size else _TAIL
        # Other noise can keep the level up long after a sharply ending train has gone.
        reach = min(reach, 5 + 4 * flank)
        return min(max(2, reach + (reach + flank) // 2), _TAIL, levels.size)

    levels, (opens, closes) = sound.trace.levels, sound.passage
    before = tail(levels[room[0] : sound.first][::-1], opens - sound.first)
    after = tail(levels[sound.last : room[1]], sound.last - closes)
    return sound.first - before, sound.last + after


def _lulls(sound: Sound, least_depth: float) -> Iterator[tuple[int, float, int]]:
    """Yield each dip's lowest cell, its depth and its width in seconds, deepest first.

    A dip with a level floor above the background is a run of quiet cars, and is left out, as is
    a gap in the log.
    """
    if sound.lasts < 12:
        return
    smooth = median_filter(sound.smooth, 5, mode="nearest")
    brim = np.minimum(np.maximum.accumulate(smooth), np.maximum.accumulate(smooth[::-1])[::-1])
    depths = brim - smooth
    while depths.max() >= least_depth:
        lowest = int(depths.argmax())
        depth = float(depths[lowest])
        walls = np.flatnonzero(smooth > smooth[lowest] + 2 / 3 * depth)
        opens, closes = walls[walls < lowest][-1] + 1, walls[walls > lowest][0]
        is_heard = sound.trace.seconds[sound.first + lowest] > 0
        if is_heard and not _is_quiet_cars(smooth[opens:closes], sound.background, brim[lowest]):
            yield sound.first + lowest, depth, int(closes - opens)
        depths[opens:closes] = 0


def _is_quiet_cars(levels: Floats, background: float, brim: float) -> bool:
    """Tell whether a dip has a level floor above the background. Between two trains it is a V."""
    inner = median_filter(levels, levels.size // 6 | 1, mode="nearest")
    floor = np.sort(inner)[inner.size // 4]
    is_level = (inner <= floor + 2.5).mean() > 0.75
    # Other noise can hold the level a little up, so a low floor must also be one that cars give.
    is_likely = levels.size <= _QUIET_CARS and brim - floor <= _QUIETER
    least = STILL_HEARD if is_likely else 2 * STILL_HEARD
    return bool(is_level and floor > background + least)


def _reach_back(earlier: Sequence[tuple[Sound, bool]], sound: Sound, anchored: bool) -> int:
    """Return how many of the latest sounds belong with this one, lesser ones between included."""
    for back, (other, is_train) in enumerate(reversed(earlier), start=1):
        gap = sound.trace.seconds_between(other.last, sound.first)
        if anchored and is_train and gap <= _LOST and _is_interrupted(other, sound):
            return back
        if gap > _QUIET_CARS:
            break
        if anchored and is_train and gap > WARNING and _is_bridged(other, sound):
            return back
        if gap > QUIET_STRETCH:
            if is_train:
                break
            continue
        is_loud = anchored or is_train or (other.rise >= 18 and sound.prominence >= 20)
        if is_loud and gap <= WARNING and _is_horn(other, sound):
            return back
        if (anchored and _belongs(other, sound, gap, is_train)) or (
            is_train and _belongs(sound, other, gap, anchored)
        ):
            return back
        if is_train:
            break
    return 0


def _is_interrupted(one: Sound, other: Sound) -> bool:
    """Tell whether the log stops while a train passes, and resumes while one still does."""
    if one.last == other.first or one.trace.seconds[one.last : other.first].any():
        return False
    return bool(one.smooth[-1] >= one.body - 6 and other.smooth[0] >= other.body - 6)


def _is_bridged(one: Sound, other: Sound) -> bool:
    """Tell whether quiet cars lead from one part of a long train to the next."""
    between = one.trace.levels[one.last : other.first]
    is_long = max(one.length, other.length) >= QUIET_STRETCH
    background, brim = max(one.background, other.background), min(one.body, other.body)
    return is_long and _is_quiet_cars(between, background, brim)


def _belongs(part: Sound, train: Sound, gap: float, part_is_train: bool) -> bool:
    if gap <= 3:
        return part.background + part.rise >= train.body - 6 and part.last - part.first > 1
    # A lull is short beside the train that it lies in; two short trains in a minute stay two.
    is_lull = gap <= min(1.5 * train.length, train.length / 2 + part.length + 10 * part_is_train)
    is_alike = part.body >= train.body - (12 if part_is_train or part.length >= 40 else 5)
    return is_lull and is_alike and train.length >= 20 and part.last - part.first >= 10


def _is_horn(part: Sound, train: Sound) -> bool:
    """Tell whether a sound ahead of a train starts and stops at once, and rivals the train."""
    levels = part.trace.levels[max(0, part.first - 2) : part.last + 2]
    loud = levels[levels >= levels.max() - 12]
    jumps = levels[2:] - levels[:-2]
    is_sudden = min(jumps.max(initial=0), -jumps.min(initial=0)) >= min(0.7 * part.rise, 20)
    is_rival = part.background + part.rise >= train.body + np.interp(part.rise, (15, 25), (3, -10))
    return bool(is_sudden and is_rival and loud.size <= WARNING and train.lasts >= 4)
