"""A pass-by's whistle: claimed only on evidence, and measured apart from its train where it can be.

The evidence is a marker, the train log, a horn's `harmonics`, or a crossing nearby.
"""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from railnoise.core.decibel import Floats, decibels, energy, mean_level
from railnoise.core.records import Train
from railnoise.measure.background import correct_for_background
from railnoise.measure.events import thresholds as t
from railnoise.measure.events.blasts import find_blasts, under_blasts, whole_blasts
from railnoise.measure.events.event import Event, Whistle
from railnoise.measure.events.harmonics import Horn, has_horn_bands
from railnoise.measure.events.levels import highest_of, measure_event
from railnoise.measure.events.outline import outline
from railnoise.measure.events.passage import moves_leq
from railnoise.measure.events.settings import SiteFacts
from railnoise.measure.events.sounds import Sounds
from railnoise.measure.events.trace import Mask, Span, Trace, runs


def with_whistle(
    sounds: Sounds, event: Event, trains: Sequence[Train], marked: Sequence[Span], facts: SiteFacts
) -> Event:
    """Return a pass-by with its whistle, if it has one, and with its passage placed without it.

    What only sounds like a horn is kept out of the passage too, which is then doubtful.
    """
    trace = sounds.trace
    first, last = span = trace.span_of(event.start, event.end)
    levels = trace.levels[first:last]
    own = [
        (max(a, first) - first, min(b, last) - first) for a, b in marked if a < last and b > first
    ]
    said = [train.whistle for train in trains if train.whistle is not None]
    shares, is_timed = _recorded(trace, span, sounds.horns)
    sounding, is_whole = np.zeros(levels.size, dtype=bool), trace.step <= 1
    if own:
        sounding, shares = whole_blasts(levels, own), 0 * shares
    elif is_whole and not is_timed:
        sounding, is_whole = find_blasts(levels, event.background)
    is_heard = shares.any() or any(
        has_horn_bands(trace, sounds.rows, (first + a, first + b)) for a, b in runs(sounding)
    )
    is_claimed = bool(own) or (any(said) if said else facts.crossing or is_heard)
    if is_timed or not sounding.any():
        # Where the harmonics are nearly all of the sound, the rest is the horn's own rush of air.
        hidden, is_whole = sounding | (shares >= t.ALL_HORN), is_whole and (is_timed or bool(own))
        sounding = sounding | (shares >= t.FRINGE)
        rest = np.minimum(
            under_blasts(levels, hidden), levels + decibels(1 - shares.clip(max=0.99))
        )
    else:
        hidden, rest = sounding, under_blasts(levels, sounding)
    if not sounding.any():
        return event
    if np.isfinite(rest).all():
        passage = outline(rest, (0, rest.size), event.background).passage
        cells = (first + passage[0], first + passage[1])
        bare = measure_event(trace, sounds.rows, span, cells, event.background)
        as_heard = trace.span_of(event.passage.start, event.passage.end)
        doubtful = not is_claimed and moves_leq(trace.levels, cells, [as_heard])
        event = replace(event, passage=replace(bare.passage, doubtful=doubtful), Lmin=bare.Lmin)
    if not is_claimed:
        return event
    whistle = replace(_measure(sounds, event, span, runs(sounding), rest), marked=bool(own))
    return replace(event, whistle=_without_guesses(whistle, rest, hidden, is_whole))


def _recorded(trace: Trace, span: Span, horns: Sequence[Horn]) -> tuple[Floats, bool]:
    """Return the horn's share of each cell, and whether its recording follows the whole pass-by.

    A clip may hold only part of it, and a recorder's clock may be seconds from the meter's.
    """
    levels = trace.levels[slice(*span)]
    heard, shares = np.full(levels.size, np.nan), np.zeros(levels.size)
    for horn in horns:
        offset = int(trace.edges.searchsorted(horn.start)) - span[0]
        if -horn.shares.size < offset < levels.size:
            cells = np.arange(max(offset, 0), min(offset + horn.shares.size, levels.size))
            heard[cells], shares[cells] = horn.levels[cells - offset], horn.shares[cells - offset]
    if not shares.any():
        return shares, False
    logged, recorded = energy(levels), np.nan_to_num(energy(heard))
    misplaced = np.abs(logged / logged.sum() - recorded / recorded.sum()).sum() / 2
    return shares, bool(misplaced <= t.MOST_HIDDEN)


def _measure(sounds: Sounds, event: Event, span: Span, blasts: list[Span], rest: Floats) -> Whistle:
    """Return the levels of the blasts (counted from the span's start) and of the `rest`."""
    trace, (first, last) = sounds.trace, span
    times, blasts = trace.seconds[first:last], [(first + a, first + b) for a, b in blasts]
    own = (energy(trace.levels[first:last]) - np.nan_to_num(energy(rest))) * times
    horn = float(decibels(sum(own[a - first : b - first].sum() for a, b in blasts)))
    opens, closes = blasts[0][0], blasts[-1][1]
    rest_leq = float(mean_level((energy(rest) * times).sum(), times.sum()))
    # A Fast or Slow maximum is still falling for a second or three after the horn stops.
    settle = 3 if event.Lmax_metric in ("LASmax", "LAmax") else 1
    quiet_from, quiet_to = (
        [first, *(b + settle for _, b in blasts)],
        [*(a for a, _ in blasts), last],
    )
    pauses = [pause for pause in zip(quiet_from, quiet_to, strict=True) if pause[1] > pause[0]]
    return Whistle(
        trace.edges[opens],
        trace.edges[closes],
        seconds=float(sum(trace.seconds[a:b].sum() for a, b in blasts)),
        LAE=horn,
        LAeq=horn - float(decibels(trace.seconds[opens:closes].sum())),
        Lmax=highest_of(trace, sounds.rows, blasts),
        LAE_without=correct_for_background(rest_leq, event.background).level
        + float(decibels(times.sum())),
        Lmax_without=highest_of(trace, sounds.rows, pauses),
    )


def _without_guesses(whistle: Whistle, rest: Floats, hidden: Mask, is_whole: bool) -> Whistle:
    """Leave out the levels that rest too much on what lies unmeasured under the blasts."""
    if not is_whole:
        return replace(whistle, LAE=np.nan, LAeq=np.nan, LAE_without=np.nan, Lmax_without=np.nan)
    unmeasured = energy(rest[hidden]).sum()
    for first, last in runs(hidden[:-1]):
        # A train that came up to its level under a blast has its locomotive there.
        if first and rest[last] >= max(rest[:first].max() + t.BLAST, rest.max() - t.BLAST):
            unmeasured += energy(rest[first:last] + t.LOCOMOTIVE).sum()
            whistle = replace(whistle, Lmax_without=np.nan)
    if unmeasured > t.MOST_HIDDEN * energy(rest).sum():
        return replace(whistle, LAE_without=np.nan, Lmax_without=np.nan)
    return whistle
