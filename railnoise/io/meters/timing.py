"""From stamps to intervals: how long each row lasts, and where it starts."""

from collections import deque
from dataclasses import dataclass
from typing import Literal

import numpy as np
from numpy.typing import NDArray

from railnoise.core.decibel import Floats
from railnoise.core.time import Instants, seconds, span

Stamping = Literal["start", "middle", "end"]

_LATE = 1.5  # a stamp this many steps after the last one follows a pause
_IRREGULAR_LATE = 5.0
_ROUNDING = 0.011  # s; stamps are often cut to 10 ms
_SAMPLE = 200_000
_TICKS = (1.0, 60.0)  # s; what stamps are rounded to
# Our own limits: how many rows may lie between a repeated stamp and the skipped one that makes up
# for it, and how many repeats show a logger that runs fast rather than a slip in the file.
_JITTER_ROWS = 60
_FAST_REPEATS = 3


@dataclass(frozen=True)
class Pace:
    """The usual seconds from one stamp to the next."""

    step: float
    is_regular: bool


def find_pace(time: Instants) -> Pace | None:
    """Return the pace of sorted stamps, or None if they are all one."""
    if time.size > 2 * _SAMPLE:
        picks = np.linspace(0, time.size - 1001, _SAMPLE // 1000).astype(int)
        steps = np.concatenate([seconds(np.diff(time[at : at + 1001])) for at in picks])
    else:
        steps = seconds(np.diff(time))
    steps = steps[steps > 0]
    if not steps.size:
        return None
    middle = float(np.quantile(steps, 0.5, method="lower"))
    usual = steps[np.abs(steps - middle) <= 0.25 * middle]
    # Stamps cut to 10 ms make 62.5 ms read as 60 or 70: only the mean is right.
    step = middle if np.mean(usual == middle) > 0.9 else float(usual.mean())
    return Pace(step, usual.size >= 0.6 * steps.size or np.mean(np.diff(steps) == 0) > 0.5)


def rows_per_stamp(time: Instants) -> int:
    """Return how many sorted rows usually share a stamp, as when its seconds have been lost."""
    repeats = time[1:] == time[:-1]
    if repeats.sum() < 0.4 * time.size:
        return 1
    counts = np.diff(np.flatnonzero(np.r_[True, ~repeats, True]))
    return int(np.quantile(counts, 0.5, method="higher"))


def spread(time: Instants, each: int, tick: float) -> Instants:
    """Share each `tick` among the rows that bear its stamp, usually `each` of them."""
    heads = np.flatnonzero(np.r_[True, time[1:] != time[:-1]])
    counts = np.diff(heads, append=time.size)
    place = np.arange(time.size) - np.repeat(heads, counts)
    # A run begins part of the way through its first tick.
    opens = np.r_[True, seconds(np.diff(time[heads])) > _LATE * tick]
    place += np.repeat(np.where(opens, (each - counts).clip(0), 0), counts)
    return np.asarray(time + span(tick * place / np.repeat(np.maximum(counts, each), counts)))


def steadied(time: Instants, is_twin: NDArray[np.bool_], differs: NDArray[np.bool_]) -> Instants:
    """Part the twins, rows that share a stamp, in a log of about one row for each second or minute.

    A logger that writes near the turn of the second stamps 0, 1, 1, 3 or 0, 2, 2, 3. A twin takes
    the skipped stamp nearby. Where there is none the twins share their second, if other twins or
    a level that `differs` show that they are no copies.
    """
    steps = seconds(np.diff(time))
    tick = float(steps[steps > 0].min(initial=np.inf))
    if tick not in _TICKS or (steps % tick).any() or np.median(steps) != tick:
        return time
    is_twin, waiting, twins = is_twin.copy(), deque[int](maxlen=2), is_twin.sum()
    odd = np.flatnonzero(is_twin | (steps == 2 * tick) | (steps == 3 * tick))
    for row in np.repeat(odd, np.where(steps[odd] == 3 * tick, 2, 1)).tolist():
        if waiting and is_twin[waiting[-1]] != is_twin[row] and row - waiting[-1] <= _JITTER_ROWS:
            twin, skip = sorted((waiting.pop(), row), key=lambda at: not is_twin[at])
            steps[twin], steps[skip], is_twin[twin] = tick, steps[skip] - tick, False
        else:
            waiting.append(row)
    time = time[0] + np.r_[0, np.cumsum(steps)].astype("timedelta64[s]")
    is_rounded = is_twin.sum() < twins or (is_twin & differs).sum() >= _FAST_REPEATS
    if is_rounded and not (steps[~is_twin] == 0).any():
        return spread(time, 1, tick)
    return np.asarray(time)


def row_lengths(time: Instants, pace: Pace, stamps: Stamping, is_stated: bool) -> Floats:
    """Return the seconds of rows that have only their stamps, which are sorted and distinct.

    A row reaches to the neighbouring stamp, unless that is so far off that logging had paused.
    """
    lengths = np.empty(time.size)
    # An end stamp looks back, which is the same with time reversed.
    ahead = lengths[::-1] if stamps == "end" else lengths
    reach = lengths[1:] if stamps == "end" else lengths[:-1]
    np.subtract(time[1:].view(np.int64), time[:-1].view(np.int64), out=reach, casting="unsafe")
    reach /= 1e9
    ahead[-1] = np.inf
    odd = np.flatnonzero((ahead > 1.25 * pace.step) | (ahead < 0.75 * pace.step))
    is_own = np.zeros(odd.size, bool) if is_stated else _in_runs(ahead, odd, pace.step)
    # Where the logging rate has changed, the rows before set the step.
    follows = np.r_[False, is_own[:-1] & (np.diff(odd) == 1)]
    steps = np.where(follows, ahead[odd - 1], pace.step)
    is_late = ~is_own & (ahead[odd] > steps * (_LATE if pace.is_regular else _IRREGULAR_LATE))
    ahead[odd[is_late]] = steps[is_late]
    return lengths


def _in_runs(lengths: Floats, rows: NDArray[np.intp], step: float) -> NDArray[np.bool_]:
    """Tell which of the rows lie in a run of one length, which is another logging rate."""
    values = lengths[rows]
    same = (np.diff(rows) == 1) & np.isclose(values[1:], values[:-1], rtol=0.02)
    runs = np.cumsum(np.r_[False, ~same])
    # A logger that often drops a row leaves short runs of two or three steps by chance.
    return np.asarray(
        np.bincount(runs)[runs] >= np.where((values > step) & (values < 4.5 * step), 8, 3)
    )


def row_starts(time: Instants, lengths: Floats, stamps: Stamping) -> Instants:
    """Return the starts of rows from their stamps."""
    if stamps == "start":
        return time
    return np.asarray(time - span(lengths if stamps == "end" else lengths / 2))


def fit(starts: Instants, lengths: Floats) -> NDArray[np.intp]:
    """Make each row end where the next starts if it reaches that far; return those cut by much."""
    room = seconds(np.diff(starts))
    excess = lengths[:-1] - room
    np.copyto(lengths[:-1], room, where=excess > -np.minimum(_ROUNDING, room / 4))
    return np.flatnonzero(excess > np.maximum(_ROUNDING, np.minimum(1.0, room / 2)))
