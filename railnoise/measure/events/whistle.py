"""A pass-by's whistle: claimed only on evidence, and placed by how its blasts start and stop."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from railnoise.core.decibel import Floats, decibels, energy, mean_level
from railnoise.core.records import Train
from railnoise.measure.background import correct_for_background
from railnoise.measure.events.event import Event, Whistle
from railnoise.measure.events.levels import highest_of, measure_event
from railnoise.measure.events.outline import outline
from railnoise.measure.events.settings import SiteFacts
from railnoise.measure.events.sounds import Sounds
from railnoise.measure.events.thresholds import MOST_HIDDEN
from railnoise.measure.events.trace import Mask, Span

_JUMP = 6.0  # dB from one second to the next
_SUDDEN = 3.0  # times the change in the second before; a passing source's slope grows gradually
_LONGEST = 25  # s: a whole crossing signal, when the pauses between blasts do not show
_ABOVE = 3.0  # dB above the train, for two seconds of a signal's loudest blast
_FADED = 12.0  # dB
_PAUSE = 10  # s between the blasts of one signal
_MISMARKED = 3  # s


def with_whistle(
    sounds: Sounds, event: Event, trains: Sequence[Train], marked: Sequence[Span], facts: SiteFacts
) -> Event:
    """Return a pass-by with its whistle, if it has one, and with its passage placed without it."""
    trace = sounds.trace
    first, last = trace.span_of(event.start, event.end)
    levels = trace.levels[first:last]
    own = [
        (max(a, first) - first, min(b, last) - first) for a, b in marked if a < last and b > first
    ]
    blasts, is_whole = whole_blasts(levels, own), True
    said = [train.whistle for train in trains if train.whistle is not None]
    if not own and trace.step <= 1 and (any(said) if said else facts.crossing):
        blasts, is_whole = find_blasts(levels)
    if not blasts:
        return event
    rest = under_blasts(levels, blasts)
    if np.isfinite(rest).all():
        opens, closes = outline(rest, (0, rest.size), event.background).passage
        if not own and np.count_nonzero(rest > event.background + _JUMP) < 5:
            return event  # what starts and stops so suddenly is the train itself
        bare = measure_event(
            trace, sounds.rows, (first, last), (first + opens, first + closes), event.background
        )
        event = replace(event, passage=bare.passage, Lmin=bare.Lmin)
    whistle = replace(_measure(sounds, event, (first, last), blasts), marked=bool(own))
    # What lies under a blast is not measured, so it must be a small part of the train.
    hidden = sum(energy(rest[opens:closes]).sum() for opens, closes in blasts)
    if not own:
        # Nor is it known whether the rest of the signal's time is horn or train.
        between = energy(rest[slice(*signal_span(levels, blasts))]).sum() - hidden
        hidden += between
        if between > MOST_HIDDEN * energy(whistle.LAE):
            whistle = replace(whistle, LAE=np.nan, LAeq=np.nan)
    if trace.step > 1:  # the rows spread a blast beyond its marker
        whistle, is_whole = replace(whistle, LAE=np.nan, LAeq=np.nan), False
    if not is_whole or hides_arrival(rest, blasts) or hidden > MOST_HIDDEN * energy(rest).sum():
        whistle = replace(whistle, LAE_without=np.nan, Lmax_without=np.nan)
    return replace(event, whistle=whistle)


def _measure(sounds: Sounds, event: Event, span: Span, blasts: list[Span]) -> Whistle:
    """Return the levels of the blasts (counted from the span's start) and of the rest."""
    trace, (first, last) = sounds.trace, span
    levels, times = trace.levels[first:last], trace.seconds[first:last]
    rest, sounding = under_blasts(levels, blasts), ~_outside(blasts, levels.size)
    horn = float(decibels(((energy(levels) - np.nan_to_num(energy(rest))) * times)[sounding].sum()))
    opens, closes = first + blasts[0][0], first + blasts[-1][1]
    rest_leq = float(mean_level((energy(rest) * times).sum(), times.sum()))
    # A Fast or Slow maximum is still falling for a second or three after the horn stops.
    settle = 3 if event.Lmax_metric in ("LASmax", "LAmax") else 1
    quiet_from = [first, *(first + closes + settle for _, closes in blasts)]
    quiet_to = [*(first + opens for opens, _ in blasts), last]
    pauses = [pause for pause in zip(quiet_from, quiet_to, strict=True) if pause[1] > pause[0]]
    return Whistle(
        trace.edges[opens],
        trace.edges[closes],
        seconds=float(times[sounding].sum()),
        LAE=horn,
        LAeq=horn - float(decibels(trace.seconds[opens:closes].sum())),
        Lmax=highest_of(trace, sounds.rows, [(first + a, first + b) for a, b in blasts]),
        LAE_without=correct_for_background(rest_leq, event.background).level
        + float(decibels(times.sum())),
        Lmax_without=highest_of(trace, sounds.rows, pauses),
    )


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
