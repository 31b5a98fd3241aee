"""Whether a train's levels leave its passage so open that its pass-by Leq cannot be relied on.

Levels do not show vehicles. So the passage is read in the other ways that they allow, and is
doubtful if one of those gives another pass-by Leq.
"""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace

import numpy as np

from railnoise.core.decibel import Floats, decibels, energy
from railnoise.core.records import Train
from railnoise.measure.events import thresholds as t
from railnoise.measure.events.event import Event
from railnoise.measure.events.outline import median_of_three
from railnoise.measure.events.trace import Span, Trace
from railnoise.measure.events.train_log import passage_seconds


def with_passage_doubts(trace: Trace, event: Event, trains: Sequence[Train]) -> Event:
    """Flag a pass-by whose passage is doubtful, or that runs into another sound."""
    first, last = trace.span_of(event.start, event.end)
    opens, closes = trace.span_of(event.passage.start, event.passage.end)
    levels, within = trace.levels[first:last], (opens - first, closes - first)
    logged = passage_seconds(trains[0]) if len(trains) == 1 and trains[0].speed else np.nan
    others = [
        *_with_quiet_cars(levels, within, event.background),
        *(() if event.whistle else _without_other_sounds(levels, within)),
        *_after_a_horn(levels, within),
    ]
    doubtful = _is_mistimed(closes - opens, trace.step, logged) or moves_leq(levels, within, others)
    # A short passage that opens with such a leap may be a horn, and its train something fainter.
    leap = np.diff(levels[max(0, within[0] - t.ARRIVAL) : within[1]]).max(initial=0)
    doubtful |= bool(
        closes - opens <= t.LONG_BLAST and leap >= t.STEEPEST_TRAIN and np.isnan(logged)
    )
    foreign = _foreign_share(levels, within[0], event.background, logged)
    mixed = len(trains) < 2 and foreign > t.FOREIGN
    if mixed and not event.marked:
        event = replace(event, share=event.share._replace(low=min(event.share.low, 1 - foreign)))
    doubtful |= mixed or event.passage.doubtful
    return replace(event, passage=replace(event.passage, doubtful=doubtful), mixed=mixed)


def moves_leq(levels: Floats, passage: Span, others: Iterable[Span]) -> bool:
    """Tell whether any other reading of a passage gives another pass-by Leq."""
    own, *rest = (decibels(energy(levels[slice(*each)]).mean()) for each in (passage, *others))
    return any(abs(each - own) > t.OTHER_LEQ for each in rest)


def _is_mistimed(length: int, step: float, logged: float) -> bool:
    """Tell whether the rows are too long to time a passage, or its `logged` seconds deny it."""
    is_coarse = step > 1 and length < t.PASSAGE_ROWS * step
    return is_coarse or logged > t.MISTIMED * length or length > t.MISTIMED * logged + t.ARRIVAL


def _foreign_share(levels: Floats, arrival: int, background: float, logged: float) -> float:
    """Return the share of an event that lies long before its train, or long after its time."""
    own = np.fmax(energy(levels) - np.nan_to_num(energy(background)), 0)
    cells = np.arange(levels.size) - arrival
    is_foreign = (cells < -t.HEARD_COMING) | (cells > t.MISTIMED * logged + t.HEARD_COMING)
    return float(own[is_foreign].sum() / (own.sum() or 1))


def _with_quiet_cars(levels: Floats, passage: Span, background: float) -> Iterator[Span]:
    """Lengthen it by what lasts longer behind than ahead: a train fades as it came."""
    (first, last), smooth = passage, median_of_three(levels)
    own = np.median(smooth[first:last])
    for level in np.arange(np.fmax(own - t.QUIETEST_CARS, background + t.AUDIBLE), own):
        before, after = (int((side >= level).sum()) for side in (smooth[:first], smooth[last:]))
        if after > t.MISTIMED * before + t.ARRIVAL:
            yield first, last + after - before


def _without_other_sounds(levels: Floats, passage: Span) -> Iterator[Span]:
    """Shorten it to one swell that holds a third of its energy, and may be the whole train."""
    first, last = passage
    part = median_of_three(levels)[first:last]
    top = int(part.argmax())
    lower = np.flatnonzero(np.r_[True, part < part[top] - 3, True]) - 1
    opens, closes = lower[lower < top][-1] + 1, lower[lower > top][0]
    behind = part[closes:]
    leads_cars = behind.size > 2 * opens and np.quantile(behind, 0.1) > part[top] - t.OVER_CARS
    is_much = energy(part[opens:closes]).sum() > energy(part).sum() / 3
    if part.size >= t.LONG_PART and is_much and not leads_cars:
        yield first + opens, first + closes


def _after_a_horn(levels: Floats, passage: Span) -> Iterator[Span]:
    """Open it after a sudden fall near its start, which may end a blast as the train arrives."""
    first, last = passage
    for stop in (np.flatnonzero(np.diff(levels) <= -t.BLAST) + 1).tolist():
        if first - t.ARRIVAL <= stop < min(first + t.WARNING, last - 1):
            yield (stop if stop > first else max(0, stop - t.ARRIVAL)), last
