"""A train log read against one position's sounds."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

import numpy as np

from railnoise.core.decibel import Floats
from railnoise.core.records import Train
from railnoise.core.time import Instants, Stretch, seconds, span, union
from railnoise.measure.events import thresholds as t
from railnoise.measure.events.features import Sound, column
from railnoise.measure.events.log_clock import Clock, Fit, Passages, fit_clock
from railnoise.measure.events.settings import SiteFacts
from railnoise.measure.events.trace import Indices, Mask, Span, Trace, runs
from railnoise.measure.events.train_log import assign, watched


@dataclass(frozen=True)
class LogReading:
    """What a train log comes to. Its times and its cover are on the meter's clock."""

    fit: Fit
    lines: tuple[Train, ...]
    times: Instants
    found: Indices  # each line's sound, or -1
    covers: tuple[Stretch, ...]
    is_covered: Mask  # for each sound
    watch_offset: float  # s by which the log's times run ahead of the meter's


def unread_log(lines: Sequence[Train]) -> LogReading:
    """Return a log at its face value, for a history that has no sounds to hold it against."""
    times = np.array([each.time for each in lines], "datetime64[ns]")
    return LogReading(
        "exact", tuple(lines), times, np.full(times.size, -1), (), np.empty(0, bool), np.nan
    )


def read_log(
    trace: Trace,
    sounds: Sequence[Sound],
    chance: Floats,
    lines: Sequence[Train],
    facts: SiteFacts,
    learn: Callable[[Mask, Mask], Floats],
) -> LogReading:
    """Match the lines to passing sounds, which have this `chance` of being trains.

    `learn` gives better chances, once it is told which sounds have a line and which surely lack
    one. The lines are then matched again.
    """
    origin, noted = trace.edges[0], np.array([each.time for each in lines], "datetime64[ns]")
    # A watch read to the minute shows, on average, half a minute less than its time.
    times = seconds(noted - origin) + 30.0 * bool((noted.astype("datetime64[m]") == noted).all())
    clock, heard = _best_clock(times, _passages(trace, sounds, chance), facts.timetable)
    times, fit = times - clock.offsets, clock.fit
    offset = float(np.median(clock.offsets)) if lines else 0.0
    ends = np.array([(each.start, each.end) for each in union(facts.covers)], noted.dtype)
    stated = seconds(ends.ravel() - origin) - offset

    def within(covers: Floats) -> Mask:
        return np.asarray(covers.searchsorted(heard.opens, "right") % 2 == 1)

    def has_line(found: Indices) -> Mask:
        return np.isin(np.arange(len(sounds)), found)

    found = (
        np.full(len(lines), -1)
        if fit == "none"
        else assign(lines, times, heard, fit == "timetable")[0]
    )
    if (is_matched := has_line(found)).any():
        # Where times are not exact, whole sittings show whether a kind of sound matches by chance.
        near = watched(times, None if fit == "exact" else np.empty(0))
        chance = learn(is_matched, within(stated if facts.covers else near) & ~is_matched)
        better = replace(heard, chance=_for_a_line(column(sounds, "SEL"), chance, is_matched))
        found, sure = assign(lines, times, better, fit == "timetable")
        if fit != "exact":
            found[(sure < t.SURE_MATCH) | (chance[found] < t.SURE_MATCH)] = -1
    covers = np.empty(0)
    if fit == "exact" and not facts.timetable:
        strays = heard.opens[(chance > t.SURE_MATCH) & ~has_line(found)]
        covers = stated if facts.covers else watched(times, strays)
    if not (is_kept := found >= 0).any():
        offset = np.nan
    elif fit != "timetable" and trace.cell == 1:
        offset += float(np.median(times[is_kept] - heard.opens[found[is_kept]]))
    stretches = tuple(Stretch(*each) for each in (origin + span(covers.round())).reshape(-1, 2))
    return LogReading(
        fit, tuple(lines), origin + span(times), found, stretches, within(covers), offset
    )


def _passages(trace: Trace, sounds: Sequence[Sound], chance: Floats) -> Passages:
    def times(spans: Sequence[Span]) -> Floats:
        return np.asarray(
            seconds(trace.edges[np.array(spans, int).reshape(-1, 2)] - trace.edges[0])
        )

    opens, closes = times([each.passage for each in sounds]).T
    logged = times(runs(trace.seconds > 0)).ravel()
    return Passages(opens, closes, np.sqrt(chance.clip(t.UNLIKELY)), logged, trace.step)


def _best_clock(times: Floats, heard: Passages, is_timetable: bool) -> tuple[Clock, Passages]:
    """Fit the clock with shape as a guide and without: under a flight path, shape misleads."""
    if not times.size:
        return Clock("exact", times), heard
    ways = (heard, replace(heard, chance=np.ones_like(heard.chance)))
    fits = [(fit_clock(times, each, is_timetable), each) for each in ways]
    return max(fits, key=lambda pair: pair[0].odds)


def _for_a_line(levels: Floats, chance: Floats, is_matched: Mask) -> Floats:
    """A line whose train never came must not pick up a noise far fainter than the real ones."""
    likely = levels[is_matched & (chance > 0.5)]
    least = np.quantile(likely, 0.1) - t.FAINTER if likely.size >= t.FEWEST_TRAINS else -np.inf
    return np.asarray(chance.clip(t.UNLIKELY) * ((levels >= least) | (chance > 0.5)))
