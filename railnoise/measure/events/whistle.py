"""Horn blasts within a pass-by, told from the train by how they start and stop."""

import numpy as np
from numpy.typing import NDArray

from railnoise.core.decibel import Floats
from railnoise.measure.events.trace import Mask, Span

_JUMP = 6.0  # dB from one second to the next
_SUDDEN = 3.0  # times the change in the second before; a passing source's slope grows gradually
_LONGEST = 25  # s: a whole crossing signal, when the pauses between blasts do not show
_ABOVE = 3.0  # dB above the train, for two seconds of a signal's loudest blast
_FADED = 12.0  # dB
_PAUSE = 10  # s between the blasts of one signal
_MISMARKED = 3  # s


def find_blasts(levels: Floats) -> tuple[list[Span], bool]:
    """Return the blasts in a pass-by's 1 s levels, and whether they are all of the signal.

    A blast starts and stops at once and stands 6 dB above the sound on either side. The signal is
    incomplete when a further blast starts but sinks into the train's own sound.
    """
    onsets, levels_off = _jumps(levels)
    drops, was_level = _jumps(levels[::-1])
    stops, clean_stops = levels.size - drops[::-1], levels.size - drops[was_level][::-1]
    blasts: list[Span] = []
    for onset, is_clean in zip(onsets.tolist(), levels_off.tolist(), strict=True):
        # A locomotive close by also comes up quickly, but goes on climbing. So does the last blast
        # of a crossing signal, which is known by the blasts before it.
        is_in_signal = len(blasts) > 1 and onset <= blasts[-1][1] + 3
        if (blasts and onset < blasts[-1][1]) or not (is_clean or is_in_signal):
            continue
        ends, longest = (
            (clean_stops, _LONGEST) if is_clean and not is_in_signal else (stops, _PAUSE)
        )
        for stop in ends[(ends > onset) & (ends <= onset + longest)].tolist():
            part = levels[onset:stop]
            # A whole signal grows until its train arrives. What has sunk again is the train.
            if part.size > _PAUSE and part[-4:].max() < part.max() - _JUMP:
                break
            if np.quantile(part[1:-1] if part.size > 3 else part, 0.25) >= _JUMP + max(
                levels[onset - 1], levels[stop]
            ):
                blasts.append((onset, stop))
                break
    if not blasts:
        return [], True
    # A horn grows as its train comes on, so what is far quieter after it is the train itself.
    tops = np.maximum.accumulate([levels[first:last].max() for first, last in blasts]) - _FADED
    blasts = [(a, b) for (a, b), top in zip(blasts, tops, strict=True) if levels[a:b].max() > top]
    rest = _outside(blasts, levels.size)
    # Dogs and bangs beside the line also start suddenly, but a horn outdoes the train itself.
    train = np.sort(levels[rest])[-min(5, rest.sum())]
    loud = [(a, b) for a, b in blasts if b - a > 1 and np.sort(levels[a:b])[-2] >= train + _ABOVE]
    blasts = [(a, b) for a, b in blasts if any(c - _LONGEST <= a < d + _PAUSE for c, d in loud)]
    if not blasts:
        return [], True
    near = (onsets >= blasts[0][0] - _PAUSE) & (onsets <= blasts[-1][1] + _PAUSE)
    strays = onsets[rest[onsets] & near]
    return blasts, not (
        levels[np.minimum(strays + 1, levels.size - 1)] >= max(train, tops[-1])
    ).any()


def whole_blasts(levels: Floats, marked: list[Span]) -> list[Span]:
    """Widen marked blasts to where they start and stop: a marker is easily a second or two off."""

    def beyond(outward: Floats, top: float) -> int:
        near = outward[: _MISMARKED + 1]
        is_horn = near >= max(near.min(initial=top) + _JUMP, top - _FADED)
        return int(is_horn.argmin()) if near.size else 0

    return [
        (first - beyond(levels[:first][::-1], top), last + beyond(levels[last:], top))
        for first, last in marked
        for top in [float(levels[first:last].max())]
    ]


def signal_span(levels: Floats, blasts: list[Span]) -> Span:
    """Return the cells that the signal may fill: not all of its blasts are told apart."""
    onsets, first = _jumps(levels)[0], blasts[0][0]
    return int(onsets[onsets >= first - _LONGEST].min(initial=first)), blasts[-1][1]


def hides_arrival(rest: Floats, blasts: list[Span]) -> bool:
    """Tell whether the train came up to its level under a blast, which then hides its locomotive.

    `rest` is the levels without the blasts.
    """
    return any(
        last < rest.size and rest[last] >= max(rest[:first].max() + _JUMP, rest.max() - _ABOVE)
        for first, last in blasts
        if first
    )


def _jumps(levels: Floats) -> tuple[NDArray[np.intp], Mask]:
    """Return the cells at which the level leaps up, and whether it then climbs no further.

    A blast that starts within a second spreads its leap over two.
    """
    change = np.diff(levels, prepend=levels[0], append=[levels[-1]] * 2)  # into each cell
    into, second, third = change[:-2], change[1:-1].clip(0), change[2:]
    before, leap = np.r_[0.0, into[:-1]], into + second
    is_sudden = (into >= _JUMP / 2) & (leap >= _JUMP) & (into >= _SUDDEN * before)
    return np.flatnonzero(is_sudden), ((third <= np.maximum(2, leap / 6)) | (second == 0))[
        is_sudden
    ]


def under_blasts(levels: Floats, blasts: list[Span]) -> Floats:
    """Return the levels with each blast replaced by a line between the seconds on either side."""
    rest = _outside(blasts, levels.size)
    if not rest.any():
        return np.full(levels.shape, np.nan)
    bridged = np.interp(np.arange(levels.size), np.flatnonzero(rest), levels[rest])
    return np.asarray(np.minimum(bridged, levels))


def _outside(blasts: list[Span], size: int) -> Mask:
    rest = np.ones(size, dtype=bool)
    for first, last in blasts:
        rest[first:last] = False
    return rest
