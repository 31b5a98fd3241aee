"""A horn in 1 s levels: its blasts start and stop at once, and its train goes on beneath them."""

import numpy as np

from railnoise.core.decibel import Floats
from railnoise.measure.events import thresholds as t
from railnoise.measure.events.trace import Indices, Mask, Span, runs


def find_blasts(levels: Floats, background: float) -> tuple[Mask, bool]:
    """Return the cells of a pass-by that sound like a horn, and whether they are all of it.

    They are not when a blast just before or after them runs into the train's own sound.
    """
    onsets, stops = _leaps(levels), levels.size - _leaps(levels[::-1])[::-1]
    sounding, done, signals = np.zeros(levels.size, dtype=bool), 0, []
    for first in onsets.tolist():
        near = stops[(stops > first + 1) & (stops <= first + t.LONGEST_SIGNAL)].tolist()
        for last in reversed(near) if first > done else ():
            # The train draws near, so no later second is much quieter than a pause.
            later = np.minimum.accumulate(levels[first : last + 1][::-1])[:0:-1]
            own = levels[first:last] > later + t.BLAST / 2
            if _is_horn(levels, (first, last), own, background):
                sounding[first:last], done = own, last
                signals.append((first, last))
                break
    strays = onsets[~sounding[onsets]]
    tops = np.maximum(levels[strays], levels[np.minimum(strays + 1, levels.size - 1)])
    for first, last in signals:
        is_early = (
            (first - t.LONGEST_SIGNAL <= strays)
            & (strays < first)
            & (tops > np.median(levels[last : last + t.LONGEST_SIGNAL]) + t.BLAST / 2)
        )
        is_late = (last <= strays) & (strays <= last + t.LONG_BLAST)
        if (is_early | (is_late & (tops > levels[first:last].max() - t.FADED))).any():
            return sounding, False
    return sounding, True


def _leaps(levels: Floats) -> Indices:
    """Return the cells at which the level leaps up, perhaps over two seconds, and then holds."""
    change = np.diff(levels, prepend=[levels[0]] * 2, append=[levels[-1]] * 2)
    before, into, second, third = change[:-3], change[1:-2], change[2:-1].clip(0), change[3:]
    leap = into + second
    holds = (second == 0) | (third <= np.maximum(t.BLAST / 2, leap / t.SUDDEN))
    return np.flatnonzero(
        (into >= np.maximum(t.BLAST / 2, t.SUDDEN * before)) & (leap >= t.BLAST) & holds
    )


def _is_horn(levels: Floats, span: Span, sounding: Mask, background: float) -> bool:
    (first, last), after = span, levels[span[1] + 2 :][: t.LONGEST_SIGNAL]
    pause = max((b - a for a, b in runs(~sounding)), default=0)
    if after.size < t.BANG or not sounding.any() or pause > t.BLAST_PAUSE:
        return False
    horn, train = np.sort(levels[first:last])[-2], np.sort(after)[-t.BANG]
    if horn < max(levels[first - 1], levels[last]) + t.BLAST:
        return False
    blasts = runs(sounding)
    final = levels[first + blasts[-1][0] : last]
    if final.size > t.LONG_BLAST and final[-t.BANG :].max() < final.max() - t.BLAST:
        return False  # blasts that run together grow until their train arrives
    # The rhythm of a crossing signal speaks for itself: most of its blasts outlast a bark.
    if len(blasts) >= t.SIGNAL - 1 and np.median(np.diff(blasts)) > 1:
        return bool(horn >= np.sort(levels)[-t.BANG] - t.FADED)
    # A fast train close by also starts and stops at once, but then it is gone.
    goes_on = train >= max(levels[last + 1] - t.BLAST, background + t.LOUD)
    return bool(goes_on and horn >= train + t.BLAST / 2)


def whole_blasts(levels: Floats, marked: list[Span]) -> Mask:
    """Widen marked blasts to where they start and stop: a marker is easily a second or two off."""

    def beyond(outward: Floats, top: float) -> int:
        near = outward[: t.MISMARKED + 1]
        is_horn = near >= max(near.min(initial=top) + t.BLAST, top - t.FADED)
        return int(is_horn.argmin()) if near.size else 0

    sounding = np.zeros(levels.size, dtype=bool)
    for first, last in marked:
        top = float(levels[first:last].max())
        sounding[first - beyond(levels[:first][::-1], top) : last + beyond(levels[last:], top)] = 1
    return sounding


def under_blasts(levels: Floats, sounding: Mask) -> Floats:
    """Return the levels with each blast replaced by a line between the seconds on either side."""
    if sounding.all():
        return np.full(levels.shape, np.nan)
    bridged = np.interp(np.arange(levels.size), np.flatnonzero(~sounding), levels[~sounding])
    return np.asarray(np.minimum(bridged, levels))
