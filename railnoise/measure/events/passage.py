"""Whether a train's levels leave its passage so open that its pass-by Leq cannot be relied on.

Levels do not show vehicles. So the passage is read in the other ways that they allow, and is
doubtful if one of those gives another pass-by Leq. The limits are our own.
"""

from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from railnoise.core.decibel import Floats, decibels, energy
from railnoise.core.records import Train
from railnoise.measure.events.event import Event
from railnoise.measure.events.outline import median_of_three
from railnoise.measure.events.thresholds import WARNING
from railnoise.measure.events.trace import Span, Trace
from railnoise.measure.events.train_log import passage_seconds

STILL_HEARD = 3.0
_LOWER, _HIGHER = 1.5, 2.0  # dB by which another reading may differ
_QUIETEST_CARS = 25.0  # dB below the pass-by Leq
_SHORT = 150  # s; a longer passage is no short train that ran into another sound
_LOCOMOTIVE = 16.0  # dB, at most, above the cars behind it
_SUDDEN, _HORN_STOPS = 6.0, 10.0  # dB from one second to the next
_SLACK = 2  # s by which an arrival may be misplaced
_FEWEST_ROWS = 3
_MISTIMED = 1.6  # times the passage, or 2 dB
_APPROACH = 60  # s, at most, in which a train and its horn are loud before or after it passes
_FOREIGN = 0.2  # of an event's energy, or 1 dB


def with_passage_doubts(trace: Trace, event: Event, trains: Sequence[Train]) -> Event:
    """Flag a pass-by whose passage is doubtful, or that runs into another sound."""
    first, last = trace.span_of(event.start, event.end)
    opens, closes = trace.span_of(event.passage.start, event.passage.end)
    levels, within, signal = trace.levels[first:last], (opens - first, closes - first), None
    if event.whistle:
        begins, ends = trace.span_of(event.whistle.start, event.whistle.end)
        signal = (begins - first, ends - first)
    logged = passage_seconds(trains[0]) if len(trains) == 1 and trains[0].speed else np.nan
    doubtful = is_mistimed(within, trace.step, logged) or is_doubtful(
        levels, within, event.background, signal
    )
    foreign = foreign_share(levels, within, event.background, signal, logged)
    mixed = len(trains) < 2 and foreign > _FOREIGN
    if mixed and not event.marked:
        event = replace(event, share=event.share._replace(low=min(event.share.low, 1 - foreign)))
    return replace(event, passage=replace(event.passage, doubtful=doubtful or mixed), mixed=mixed)


def is_doubtful(levels: Floats, passage: Span, background: float, signal: Span | None) -> bool:
    """Judge a passage within an event's 1 s levels. `signal` is its whistle, if one was found."""
    if np.median(levels[slice(*passage)]) < background + STILL_HEARD:
        return True  # mostly background, as within a generous marker
    own = _leq(levels, passage)
    others = [
        *_with_quiet_cars(levels, passage, background),
        *_either_side_of_a_horn(levels, passage, signal),
    ]
    if not signal or signal[0] < passage[0] + WARNING:  # a later horn is no train's swell
        others += _without_other_sounds(levels, passage)
    return any(not -_LOWER <= _leq(levels, other) - own <= _HIGHER for other in others)


def is_mistimed(passage: Span, step: float, logged: float) -> bool:
    """Tell whether the rows are too long to time a passage, or its `logged` seconds deny it."""
    length = passage[1] - passage[0]
    is_coarse = step > 1 and length < _FEWEST_ROWS * step
    return is_coarse or logged > _MISTIMED * length or length > _MISTIMED * logged + _SLACK


def foreign_share(
    levels: Floats, passage: Span, background: float, signal: Span | None, logged: float
) -> float:
    """Return the share of an event that lies long before its train, or long after its time."""
    own = np.fmax(energy(levels) - np.nan_to_num(energy(background)), 0)
    cells = np.arange(levels.size)
    is_early = cells < min(passage[0] - _APPROACH, signal[0] if signal else np.inf)
    is_late = cells > passage[0] + _MISTIMED * logged + _APPROACH
    return float(own[is_early | is_late].sum() / (own.sum() or 1))


def _leq(levels: Floats, cells: Span) -> float:
    return float(decibels(energy(levels[slice(*cells)]).mean()))


def _with_quiet_cars(levels: Floats, passage: Span, background: float) -> Iterator[Span]:
    """Lengthen it by what lasts longer behind than ahead: a train fades as it came."""
    first, last = passage
    own, smooth = _leq(levels, passage), median_of_three(levels)
    for level in np.arange(np.fmax(own - _QUIETEST_CARS, background + STILL_HEARD), own):
        before, after = (int((side >= level).sum()) for side in (smooth[:first], smooth[last:]))
        if after > 1.5 * before + _SLACK:
            yield first, last + after - before


def _without_other_sounds(levels: Floats, passage: Span) -> Iterator[Span]:
    """Shorten it to one swell that holds much of its energy, and may be the whole train."""
    first, last = passage
    part = median_of_three(levels)[first:last]
    top = int(part.argmax())
    lower = np.flatnonzero(np.r_[True, part < part[top] - 3, True]) - 1
    opens, closes = lower[lower < top][-1] + 1, lower[lower > top][0]
    behind = part[closes:]
    leads_cars = behind.size > 2 * opens and np.quantile(behind, 0.1) > part[top] - _LOCOMOTIVE
    is_much = energy(part[opens:closes]).sum() > energy(part).sum() / 3
    if part.size <= _SHORT and is_much and not leads_cars:
        yield first + opens, first + closes


def _either_side_of_a_horn(levels: Floats, passage: Span, signal: Span | None) -> Iterator[Span]:
    """Open it after a blast near the arrival, or within it. A sudden fall may end a blast."""
    first, last = passage
    stops = (np.flatnonzero(np.diff(levels) <= -_SUDDEN) + 1).tolist()
    for stop in [*stops, signal[1]] if signal else stops:
        if not first - _SLACK <= stop <= min(first + WARNING, levels.size - 1):
            continue
        if stop < last or (stop <= last + _SLACK and levels[stop - 1] - levels[stop] > _HORN_STOPS):
            yield stop, max(last, stop + 1)
        if signal or stop <= first:
            yield max(0, min(first, stop) - _SLACK), last
