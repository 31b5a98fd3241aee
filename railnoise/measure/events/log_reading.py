"""A train log read against one position's sounds."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

import numpy as np

from railnoise.core.decibel import Floats
from railnoise.core.records import Train
from railnoise.core.time import Instants, Stretch, seconds, span, union
from railnoise.measure.events import thresholds as t
from railnoise.measure.events.features import Sound, column
from railnoise.measure.events.log_clock import Fit, Passages, fit_clock
from railnoise.measure.events.settings import SiteFacts
from railnoise.measure.events.trace import Indices, Mask, Trace, runs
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
    origin = trace.edges[0]
    edges = seconds(
        trace.edges[np.array([each.passage for each in sounds], int).reshape(-1, 2)] - origin
    )
    logged = seconds(trace.edges[np.array(runs(trace.seconds > 0), int).ravel()] - origin)
    heard = Passages(edges[:, 0], edges[:, 1], np.sqrt(chance.clip(t.UNLIKELY)), logged, trace.step)
    noted = np.array([each.time for each in lines], "datetime64[ns]")
    # A watch read to the minute shows, on average, half a minute less than its time.
    rounding = 30.0 * bool((noted.astype("datetime64[m]") == noted).all())
    times, offset = seconds(noted - origin) + rounding, 0.0
    fit: Fit = "exact"
    if lines:
        clock = fit_clock(times, heard, facts.timetable)
        times, fit, offset = times - clock.offsets, clock.fit, float(np.median(clock.offsets))
    stated = (
        seconds(
            np.array([(e.start, e.end) for e in union(facts.covers)], noted.dtype).ravel() - origin
        )
        - offset
    )

    def within(covers: Floats) -> Mask:
        return np.asarray(covers.searchsorted(heard.opens, "right") % 2 == 1)

    def match(heard: Passages) -> tuple[Indices, Floats]:
        found, sure = assign(lines, times, heard, fit == "timetable")
        return np.where(fit == "none", -1, found), sure

    found, sure = match(heard)
    has_line = np.isin(np.arange(len(sounds)), found)
    # Only lines whose times are true show an absence. The others must show that they are no chance.
    covers = (
        watched(times, np.empty(0))
        if fit != "exact"
        else stated
        if facts.covers
        else watched(times)
    )
    if has_line.any():
        chance = learn(has_line, within(covers) & ~has_line)
        # A line whose train never came must not pick up a noise far fainter than the real ones.
        sel = column(sounds, "SEL")
        likely = sel[has_line & (chance > 0.5)]
        least = np.quantile(likely, 0.1) - t.FAINTER if likely.size >= t.FEWEST_TRAINS else -np.inf
        found, sure = match(
            replace(heard, chance=chance.clip(t.UNLIKELY) * ((sel >= least) | (chance > 0.5)))
        )
        if fit != "exact":  # time alone says too little: most sounds of its kind must have a line
            found[(sure < t.SURE_MATCH) | (chance[found] < t.SURE_MATCH)] = -1
        has_line = np.isin(np.arange(len(sounds)), found)
    if fit != "exact" or facts.timetable:
        covers = np.empty(0)
    elif not facts.covers:
        covers = watched(times, heard.opens[(chance > t.SURE_MATCH) & ~has_line])
    is_matched = found >= 0
    if fit != "timetable" and trace.cell == 1 and is_matched.any():
        offset += float(np.median(times[is_matched] - heard.opens[found[is_matched]]))
    pairs = (origin + span(covers.round())).reshape(-1, 2)
    stretches = tuple(Stretch(start, end) for start, end in pairs)
    offset = offset if is_matched.any() else np.nan
    return LogReading(
        fit, tuple(lines), origin + span(times), found, stretches, within(covers), offset
    )
