"""Steady spells: a level that steps up and stays, such as a locomotive that idles all night."""

import numpy as np

from railnoise.core.decibel import Floats
from railnoise.measure.events import thresholds as t
from railnoise.measure.events.trace import Mask, Span, Trace, runs

_BLOCK = 10  # s; the moving background is no finer


def find_spells(trace: Trace) -> list[Span]:
    """Return the spells too long to be passing sounds, which the moving background follows.

    One step is enough, since the morning's traffic or the end of the log can hide the other.
    """
    block = _BLOCK if trace.cell == 1 else 1
    floor = trace.background[::block]
    short, long = (
        max(int(time / (block * trace.cell)), 2) for time in (t.STEP_TIME, t.SLOW_STEP_TIME)
    )
    is_up = _beside_steps(floor, t.STEP, short, foot=0.5)
    for first, last in runs(_beside_steps(floor, t.SLOW_STEP, long, foot=0.2)):
        # Where sharp steps have found the same spell, they tell its ends better.
        if (~is_up[first:last]).sum() > 2 * long and _stays(trace, (first * block, last * block)):
            is_up[first:last] = True
    spans = (_widened(trace, (first * block, last * block), block) for first, last in runs(is_up))
    even = trace.mask(span for span in spans if _is_even(trace, span))
    return [span for span in runs(even) if trace.seconds[slice(*span)].sum() >= t.SHORTEST_SPELL]


def _beside_steps(floor: Floats, rise: float, reach: int, foot: float) -> Mask:
    """Tell which cells lie on the high side of a step, from the share `foot` of its height on."""
    after, before = (_after_steps(each, rise, reach, foot) for each in (floor, floor[::-1]))
    return after | before[::-1]


def _after_steps(floor: Floats, rise: float, reach: int, foot: float) -> Mask:
    """Tell which cells follow a step up, until the level leaves the height that it stepped to."""
    is_up = np.zeros(floor.size, dtype=bool)
    for first, last in runs(floor[reach:] - floor[:-reach] >= rise):
        low, high = floor[first], floor[last + reach - 1]
        around = floor[max(0, first - reach) : last + 2 * reach]
        if (floor[first + reach : last + reach] - floor[first:last]).max() < t.SHARP * (
            around[-1] - around[0]
        ):
            continue
        begins = first + int((floor[first : last + reach] > low + foot * (high - low)).argmax())
        rest = floor[last + reach - 1 :]
        has_left = (rest < high - min((high - low) / 2, t.STEP)) | (rest > high + t.STEP)
        is_up[begins : last + reach - 1 + (int(has_left.argmax()) or rest.size)] = True
    return is_up


def _stays(trace: Trace, span: Span) -> bool:
    """Tell a level top from the skirts of a very loud sound, which lift the background too."""
    levels, floor = trace.levels[slice(*span)], trace.background[slice(*span)]
    excess = (levels - floor)[(floor >= np.median(floor)) & (trace.seconds[slice(*span)] > 0)]
    return bool(excess.size and np.median(excess) <= t.STEP / 2)


def _widened(trace: Trace, span: Span, block: int) -> Span:
    """Move each end out over the cells that are still raised: a step falls within a row."""
    first, last = span[0], min(span[1], trace.levels.size)
    reach = 6 * block if block > 1 else 1

    def raised(levels: Floats, outside: Floats, inside: float) -> int:
        if not levels.size:
            return 0
        least = min((outside.min() + inside) / 2, outside.min() + (np.inf if block > 1 else 1))
        return int(np.r_[levels > least, False].argmin())

    before, after = slice(max(0, first - reach), first), slice(last, last + reach)
    inner = np.median(trace.background[first:last])
    return (
        first - raised(trace.levels[before][::-1], trace.background[before], inner),
        last + raised(trace.levels[after], trace.background[after], inner),
    )


def _is_even(trace: Trace, span: Span) -> bool:
    cells = slice(*span)
    strays = np.abs(trace.levels[cells] - trace.background[cells])[trace.seconds[cells] > 0]
    around = trace.background[max(0, span[0] - 1) : span[1] + 1]
    rise = np.median(around) - min(around[0], around[-1])  # a great step needs less evenness
    return bool(strays.size and np.median(strays) <= max(t.EVEN, rise / 4))
