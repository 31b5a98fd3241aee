"""The rows of a log in order, each with its start and its length."""

import numpy as np
from numpy.typing import NDArray

from railnoise.core.decibel import Floats
from railnoise.core.errors import InputError
from railnoise.core.text import advise, say
from railnoise.core.time import seconds
from railnoise.io.meters import holding, timing
from railnoise.io.meters.draft import Draft, Log, no_levels
from railnoise.io.meters.timing import Pace, Stamping

_SHORTEST_ROW = 1e-4  # s
_LONGEST_ROW = 366 * 86_400.0


class OneStampError(InputError):
    """A log whose one stamp tells no length. With another log's step, it can be built again."""

    log: Log


def intervals(draft: Draft, stamps: Stamping, is_empty: NDArray[np.bool_], *, hold: bool) -> Floats:
    """Put the rows in order, turn their stamps into starts, and return their seconds.

    With `hold`, a row that has no duration of its own lasts until the next, however far off.
    """
    given = None if draft.log.durations is None else np.asarray(draft.log.durations, dtype=float)
    if given is not None:
        given = np.where(given <= _LONGEST_ROW, given, np.nan)
        draft.drop(
            draft.column(given) < _SHORTEST_ROW, say("rows left out because they have no duration")
        )
        given = None if np.isnan(draft.column(given)).all() else given
    if not draft.time.size:
        raise no_levels(draft.log)
    if not (draft.time[1:] > draft.time[:-1]).all():
        _sort(draft, is_empty, given)
    draft.notes.append(_stamping_note(stamps))
    lengths = None if given is None else np.array(draft.column(given))
    if lengths is not None and np.isnan(lengths).all():
        lengths = None
    if lengths is None or np.isnan(lengths).any():
        pace = _pace(draft, lengths)
        reach = timing.row_lengths(draft.time, pace, stamps, bool(draft.log.step))
        if hold:
            reach = holding.held(draft, reach, stamps)
        elif doubt := holding.doubt(draft, reach, pace, stamps):
            draft.warnings.append(doubt)
        if lengths is None:
            _trim_ends(draft, reach, stamps)
        lengths = reach if lengths is None else np.where(np.isnan(lengths), reach, lengths)
    draft.time = timing.row_starts(draft.time, lengths, stamps)
    if given is None and stamps != "middle":
        return lengths
    if not (draft.time[1:] > draft.time[:-1]).all():  # a long row reaches back over others
        covers = draft.time[1:] <= np.maximum.accumulate(draft.time)[:-1]
        draft.drop(np.r_[False, covers], say("rows left out because they repeat a time"))
        lengths = lengths[np.r_[True, ~covers]]
    draft.count(
        timing.fit(draft.time, lengths), say("rows shortened because they overlap the next")
    )
    return lengths


def _sort(draft: Draft, is_empty: NDArray[np.bool_], given: Floats | None) -> None:
    """Sort the rows, and settle those that share a stamp."""
    order = np.arange(draft.time.size)
    _require_clock_times(draft)
    if (draft.time[1:] <= draft.time[:-1]).all() and draft.time[0] != draft.time[-1]:
        draft.take(order[::-1])
    draft.take(np.argsort(draft.time, kind="stable"))
    each, pace = timing.rows_per_stamp(draft.time), timing.find_pace(draft.time)
    # Rows that share a stamp yet lie apart in the file are copies, not parts of one tick.
    is_adjacent = np.abs(np.diff(draft.column(np.arange(len(draft.log.rows))))) == 1
    if each > 1 and is_adjacent.mean() > 0.9 and (tick := _tick(draft, each, pace, given)):
        draft.time = timing.spread(draft.time, each, tick)
        draft.warnings.append(
            say(
                "{file}: about {count} rows share each stamp, so they were spread evenly over its "
                "{tick:g} s.",
                file=draft.file,
                count=each,
                tick=tick,
            )
        )
        return
    if given is None or np.ptp(draft.column(given)) == 0:
        _steady(draft, is_adjacent, draft.column(is_empty))
    if (draft.time[1:] == draft.time[:-1]).any():
        # Of rows with one stamp, one that holds a level stays, and the shortest of those.
        length = np.zeros(draft.time.size) if given is None else draft.column(given)
        draft.take(np.lexsort((length, draft.column(is_empty), draft.time)))
        repeats = np.r_[False, draft.time[1:] == draft.time[:-1]]
        _refuse_clashes(draft, repeats)
        draft.drop(repeats, say("rows left out because they repeat a time"))


def _steady(draft: Draft, is_adjacent: NDArray[np.bool_], is_empty: NDArray[np.bool_]) -> None:
    """Give their own times to rows that share a stamp only because stamps are rounded."""
    levels = [*draft.log.levels.values(), *draft.log.bands.values()][0]
    is_twin = (draft.time[1:] == draft.time[:-1]) & is_adjacent & ~is_empty[1:] & ~is_empty[:-1]
    time = timing.steadied(draft.time, is_twin, np.diff(draft.column(levels)) != 0)
    if moved := int((time != draft.time).sum()):
        note = say(
            "{file}: the stamps are rounded, so that some rows share one. Rows given a time of "
            "their own, by up to {shift:g} s: {count}.",
            file=draft.file,
            shift=round(float(np.abs(seconds(time - draft.time)).max()), 2),
            count=moved,
        )
        draft.notes.append(note)
        draft.time = time


def _require_clock_times(draft: Draft) -> None:
    """Refuse stamps that have lost their time of day, or their AM and PM."""
    rows = draft.log.rows
    written, lines = draft.column(rows.time), draft.column(rows.lines)
    clock = seconds(written - written.astype("datetime64[D]")) / 3600
    if not clock.any() and np.unique(written).size < written.size / 2:
        remedy = advise(
            "Write each row's time as 14:30:00, or name its column with --columns", "--columns"
        )
        raise rows.sheet.error("The rows have dates but no times", remedy, int(lines[0]) - 1)
    # On a 12-hour clock, 01:00 follows 12:59 on the same date.
    turns = np.flatnonzero((clock[:-1] >= 12) & (clock[1:] < 2) & (written[1:] < written[:-1]))
    if (
        turns.size
        and clock.min() >= 1
        and clock.max() < 13
        and np.mean(written[1:] > written[:-1]) > 0.8
    ):
        cause = "The times are on a 12-hour clock, without AM or PM"
        raise rows.sheet.error(cause, "Export them with 24 hours", int(lines[turns[0] + 1]) - 1)


def _refuse_clashes(draft: Draft, repeats: NDArray[np.bool_]) -> None:
    """A few rows may repeat a time, but not the whole log with other levels."""
    for values in [*draft.log.levels.values()][:1]:
        clashes = repeats[1:] & (np.abs(np.diff(draft.column(values))) > 0.1)
        if clashes.sum() > max(2, 0.4 * repeats.size):
            raise draft.log.rows.sheet.error(
                "Most times come twice, with different levels",
                "Save each position in its own file, and check that AM and PM are there",
                int(draft.column(draft.log.rows.lines)[1:][clashes].min()) - 1,
            )


def _tick(draft: Draft, each: int, pace: Pace | None, given: Floats | None) -> float | None:
    """Return the seconds that rows with one stamp share, if they can be consecutive rows."""
    step = draft.log.step if given is None else float(np.nanmedian(given))
    if pace is None:
        return step and step * each
    return pace.step if not step or step * 1.5 < pace.step else None


def _pace(draft: Draft, given: Floats | None) -> Pace:
    step = draft.log.step if given is None else float(np.nanmedian(given))
    log, pace = draft.log, timing.find_pace(draft.time)
    if step and 0 < step <= _LONGEST_ROW:
        if not pace or not pace.is_regular or step < 1.5 * pace.step or draft.time.size < 10:
            return Pace(step, is_regular=True)
        draft.warnings.append(
            say(
                "{file}: the rows are {step:.3g} s apart but said to last {stated:g} s. The stamps "
                "were followed; the levels may be moving averages.",
                file=draft.file,
                step=pace.step,
                stated=step,
            )
        )
    if pace is None and log.start is not None and log.end is not None and log.end > log.start:
        pace = Pace(float(seconds(log.end - log.start)), is_regular=True)
    if pace is None:
        error = log.rows.sheet.error(
            "The rows have only one stamp, so their length cannot be told",
            advise("Add a Duration column, or give it: --columns duration=15min", "--columns"),
        )
        lone = OneStampError(*error.args)
        lone.log = log
        raise lone
    return pace


def _trim_ends(draft: Draft, lengths: Floats, stamps: Stamping) -> None:
    """Shorten the one row that no neighbour bounds to the start or the end of the run."""
    log, row = draft.log, 0 if stamps == "end" else -1
    edge = log.start if stamps == "end" else log.end
    if edge is not None and stamps != "middle":
        room = float(seconds(edge - draft.column(log.rows.time)[row]))
        room = -room if stamps == "end" else room
        lengths[row] = room if 0 < room < lengths[row] else lengths[row]


def _stamping_note(stamps: Stamping) -> str:
    if stamps == "start":
        return say("A stamp was taken as the start of its interval.")
    if stamps == "end":
        return say("A stamp was taken as the end of its interval.")
    return say("A stamp was taken as the middle of its interval.")
