"""Passing sounds and bangs: where each begins and ends.

The level is cut at every deep valley. Parts are then put together where they look like one long
thing with a quiet stretch, or like a horn and what it announces.
"""

from collections.abc import Iterator, Sequence

import numpy as np
from scipy.ndimage import median_filter

from railnoise.core.decibel import Floats, decibels, energy
from railnoise.core.time import seconds
from railnoise.measure.background import LEAST_MARGIN
from railnoise.measure.events import thresholds as t
from railnoise.measure.events.outline import Outline, median_of_three, outline
from railnoise.measure.events.trace import Span, Trace, runs


def find_cores(trace: Trace) -> list[tuple[Span, Span]]:
    """Return the cells of each sound that stands out, and those of its passage."""
    excess, is_fine = trace.levels - trace.background, trace.cell == 1
    smooth = median_filter(excess, 5, mode="nearest") if is_fine else excess
    longest = max(t.LONGEST_PASSING / trace.cell, t.FEWEST_ROWS)
    sums = np.r_[0, np.cumsum(energy(excess.clip(max=t.DISTINCT)) - 1)] * trace.cell
    least = energy(t.FAINTEST)
    parts = [
        part
        for run in runs((smooth >= t.AUDIBLE) | (excess >= t.LOUD))
        if sums[run[1]] - sums[run[0]] >= least
        for part in _at_valleys(smooth, run, longest)
    ]
    if not is_fine:
        return [(part, part) for part in parts]
    return _joined(trace, parts)


def prominence(trace: Trace, span: Span) -> float:
    """Return a sound's own SEL less the background level: 10 dB above it for 100 s gives 29.5."""
    cells = slice(*span)
    own = (energy(trace.levels[cells] - trace.background[cells]) - 1).sum() * trace.cell
    return float(decibels(max(own, 1e-3)))


def with_tails(trace: Trace, core: Span, passage: Span, background: float, room: Span) -> Span:
    """Return a sound's cells from its approach to its fading, within `room`.

    A distant train has a tenth of its energy below the background, so each tail is followed until
    it meets the background and then half as far again.
    """

    def tail(levels: Floats, flank: int) -> int:
        met = np.flatnonzero(median_of_three(levels[: t.LONGEST_TAIL]) <= background + 0.5)
        # Other noise can keep the level up long after a sharply ending train has gone.
        reach = min(int(met[0]) if met.size else t.LONGEST_TAIL, 5 + 4 * flank)
        return min(max(2, reach + (reach + flank) // 2), t.LONGEST_TAIL, levels.size)

    first, last = core
    opens = first - tail(trace.levels[room[0] : first][::-1], passage[0] - first)
    closes = last + tail(trace.levels[last : room[1]], last - passage[1])
    # Tails mostly of background must not turn a distinct sound into an upper bound.
    least = energy(background + LEAST_MARGIN + 0.5)
    while (opens, closes) != core and energy(trace.levels[opens:closes]).mean() < least:
        opens, closes = (opens + first + 1) // 2, (closes + last) // 2
    logged = opens + np.flatnonzero(trace.seconds[opens:closes])  # a tail ends where the log does
    return (int(logged[0]), int(logged[-1]) + 1) if logged.size else core


def _at_valleys(smooth: Floats, span: Span, longest: float) -> Iterator[Span]:
    """Cut a run at each deep valley, and wherever it must be to leave no part too long."""
    waiting = [span]
    while waiting:
        first, last = waiting.pop()
        levels = smooth[first:last]
        brim = np.minimum(np.maximum.accumulate(levels), np.maximum.accumulate(levels[::-1])[::-1])
        depths = brim - levels
        if depths.max() >= t.VALLEY or last - first > longest:
            cut = first + (int(depths.argmax()) or levels.size // 2)
            waiting += [(cut, last), (first, cut)]
        else:
            yield first, last


def _joined(trace: Trace, parts: Sequence[Span]) -> list[tuple[Span, Span]]:
    def outlined(first: int, last: int) -> Outline:
        return outline(trace.levels, (first, last), trace.background[first])

    done: list[tuple[int, Outline]] = []  # where each begins with its horn, and the rest of it
    for part in parts:
        first, main = part[0], outlined(*part)
        back = 1
        while back <= len(done) and first - done[-back][1].last <= t.LONGEST_GAP:
            opens, other = done[-back]
            if main.last - opens > t.LONGEST_PASSING:
                break
            if _is_one(trace, other, main):
                main = outlined(other.first, main.last)
            elif not _is_horn(trace, other, first, main):
                if other.level > main.level - t.ALIKE:
                    break
                back += 1  # a lesser sound may lie between two parts
                continue
            del done[-back:]
            first, back = opens, 1
        done.append((first, main))
    return [((first, main.last), main.passage) for first, main in done]


def _is_one(trace: Trace, one: Outline, other: Outline) -> bool:
    """Tell whether the pause between two parts is like a long train's quiet stretch."""
    short, long = sorted((one, other), key=lambda each: each.time_within(3))
    lower, background = min(one.level, other.level), trace.background[one.first]
    apart = short.level - long.level
    if not -t.ALIKE <= apart <= t.OVER_CARS + t.AUDIBLE or lower < background + t.DISTINCT_RISE:
        return False
    opens, closes = one.reach(lower - 6)[1], other.reach(lower - 6)[0]
    if seconds(trace.edges[closes] - trace.edges[opens]) > t.LONGEST_GAP:
        return False
    if short.flatness >= t.SWELL and _is_quiet_cars(trace.levels[opens:closes], background, lower):
        return True
    # More cars stay level. A swell is another sound, unless it is as close as a locomotive is.
    length = long.time_within(3)
    longest = t.QUIET_CARS if short.flatness >= t.SWELL else t.LONG_PART
    is_near = trace.seconds[opens:closes].sum() <= min(longest, 2 * length)
    return bool(is_near and length >= t.LONG_PART and long.fill >= t.ONE_FILL)


def _is_quiet_cars(pause: Floats, background: float, level: float) -> bool:
    """Tell whether a deep pause has a level floor above the background. Two sounds make a V."""
    if not t.LONG_PART <= pause.size <= 2 * t.QUIET_CARS or level < background + t.LOUD:
        return False
    ranked = np.sort(median_filter(pause, 5))
    third = pause.size // 3  # a run of cars may have more than one level
    is_level = (ranked[third:] - ranked[:-third]).min() <= t.STEADY / 2
    return bool(is_level and background + LEAST_MARGIN <= np.median(ranked) <= level - t.VALLEY)


def _is_horn(trace: Trace, part: Outline, next_at: int, main: Outline) -> bool:
    """Tell whether a sound just ahead of another starts and stops at once, and rivals it."""
    is_near = next_at - part.last <= t.WARNING and main.first - part.first <= 2 * t.WARNING
    is_loud = (
        main.level >= trace.background[main.first] + t.LOUD and main.time_within(t.LOUD) >= t.BANG
    )
    if not (is_near and is_loud and trace.step <= 2):
        return False
    levels = trace.levels[max(0, part.first - 2) : part.last + 2]
    top, jumps = levels.max(), levels[2:] - levels[:-2]
    rise = top - trace.background[part.first]
    is_sudden = min(jumps.max(initial=0), -jumps.min(initial=0)) >= min(0.6 * rise, 2 * t.BLAST)
    is_brief = np.count_nonzero(levels >= top - 2 * t.BLAST) <= t.WARNING
    return bool(is_sudden and is_brief and rise >= 15 and top >= main.level - t.ALIKE)
