"""Horn blasts within a pass-by, told from the train by how they start and stop."""

import numpy as np

from railnoise.core.decibel import Floats
from railnoise.measure.trace import Span

_JUMP = 6.0  # dB from one second to the next
_SUDDEN = 3.0  # times the change in the second before; a passing source's slope grows gradually
_LONGEST = 25  # s: a whole crossing signal, when the pauses between blasts do not show
_PAUSE = 10  # s between the blasts of one signal


def find_blasts(levels: Floats) -> tuple[list[Span], bool]:
    """Return the blasts in a pass-by's 1 s levels, and whether they are all of the signal.

    A blast starts and stops at once and stands 6 dB above the sound on either side. The signal is
    incomplete when a further blast starts but sinks into the train's own sound.
    """
    change = np.diff(levels, prepend=levels[0], append=levels[-1])  # into each cell
    before, after = np.r_[0.0, change[:-1]], np.r_[change[1:], 0.0]
    # A blast that starts or stops within a second spreads its jump over two.
    onsets = np.flatnonzero(
        (change >= _JUMP / 2) & (change + after.clip(0) >= _JUMP) & (change >= _SUDDEN * before)
    )
    stops = np.flatnonzero(
        (change <= -_JUMP / 2)
        & (change + before.clip(max=0) <= -_JUMP)
        & (change <= _SUDDEN * after)
    )
    blasts: list[Span] = []
    for onset in onsets.tolist():
        if blasts and onset < blasts[-1][1]:
            continue
        for stop in stops[(stops > onset) & (stops <= onset + _LONGEST)].tolist():
            around = max(levels[onset - 1], levels[stop])
            if np.median(levels[onset:stop]) >= around + _JUMP:
                blasts.append((onset, stop))
                break
    rest = np.ones(levels.size, dtype=bool)
    for first, last in blasts:
        rest[first:last] = False
    # Dogs and bangs beside the line also start suddenly, but a horn rivals the train itself.
    train = np.sort(levels[rest])[-min(5, rest.sum())]
    blasts = [(first, last) for first, last in blasts if levels[first:last].max() >= train]
    if sum(last - first for first, last in blasts) < 3 or all(b - a < 2 for a, b in blasts):
        return [], True
    end = blasts[-1][1]
    strays = onsets[rest[onsets] & (onsets >= blasts[0][0] - _PAUSE) & (onsets <= end + _PAUSE)]
    return blasts, not (levels[np.minimum(strays + 1, levels.size - 1)] >= train).any()


def under_blasts(levels: Floats, blasts: list[Span]) -> Floats:
    """Return the levels with each blast replaced by a line between the seconds on either side."""
    rest = np.ones(levels.size, dtype=bool)
    for first, last in blasts:
        rest[first:last] = False
    if not rest.any():
        return np.full(levels.shape, np.nan)
    bridged = np.interp(np.arange(levels.size), np.flatnonzero(rest), levels[rest])
    return np.asarray(np.minimum(bridged, levels))
