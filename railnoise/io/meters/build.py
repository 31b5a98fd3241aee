"""From the rows of any format to a level history: the one place that decides what a row means."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from railnoise.core.bands import exact, nominal, weighting
from railnoise.core.decibel import Floats
from railnoise.core.errors import InputError
from railnoise.core.history import History, make_history
from railnoise.core.options import ReadOptions
from railnoise.core.text import say
from railnoise.core.time import Instant, Instants, seconds
from railnoise.io.clock import place
from railnoise.io.meters import screening, timing
from railnoise.io.meters.base import NoLevels
from railnoise.io.meters.timing import Pace, Stamping
from railnoise.io.table import Rows, counted, limits

_STRAY = np.timedelta64(366, "D")
_LONGEST_ROW = 366 * 86_400.0


@dataclass(frozen=True)
class Log:
    """What a reader has found. Every array has one value for each of the rows, in their order."""

    rows: Rows
    levels: Mapping[str, ArrayLike]  # by standard name
    stamps: Stamping = "start"  # what a stamp marks in its interval
    step: float | None = None  # the logging interval in seconds, if the file states it
    durations: ArrayLike | None = None  # each row's seconds, if the file gives them
    bands: Mapping[float, ArrayLike] = field(default_factory=dict)  # by centre in Hz
    band_weighting: str = "Z"  # empty if the file does not say
    overload: ArrayLike | None = None
    excluded: ArrayLike | None = None
    zone: str = ""  # that of the stamps, if the file states it
    start: Instant | None = None  # when the run began and ended, as written: a first or last
    end: Instant | None = None  # row is shortened to fit
    stated: Mapping[str, float] = field(default_factory=dict)  # the meter's summary of these rows
    instrument: str = ""
    serial: str = ""
    calibration: str = ""
    notes: Sequence[str] = ()
    warnings: Sequence[str] = ()


class OneStampError(InputError):
    """A log whose one stamp tells no length. With another log's step, it can be built again."""

    log: Log


@dataclass
class _Draft:
    """The rows that are still in, and what has been said of them."""

    log: Log
    time: Instants
    kept: NDArray[np.intp] | slice = field(default_factory=lambda: slice(None))
    notes: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)

    @property
    def file(self) -> str:
        return self.log.rows.sheet.title

    def column(self, values: ArrayLike) -> NDArray[Any]:
        return np.asarray(values)[self.kept]

    def take(self, rows: NDArray[Any]) -> None:
        self.kept = self.column(np.arange(len(self.log.rows)))[rows]
        self.time = self.time[rows]

    def count(self, rows: NDArray[Any], what: str) -> None:
        self.warnings += counted(self.log.rows.sheet, what, self.column(self.log.rows.lines)[rows])

    def drop(self, rows: NDArray[np.bool_], why: str) -> None:
        if rows.any():
            self.count(rows, why)
            self.take(~rows)


def build(log: Log, options: ReadOptions) -> History:
    """Return the level history of a log: sorted, placed in time, and checked."""
    rows = log.rows
    draft = _Draft(log, rows.time, notes=[*rows.notes, *log.notes])
    draft.warnings += [*rows.warnings, *log.warnings]
    levels, bands = _screen(draft)
    is_empty = np.ones(len(rows), bool)
    for values in (*levels.values(), *bands.values()):
        is_empty &= np.isnan(values)
    _drop_strays(draft)
    offsets = None if rows.offsets is None else draft.column(rows.offsets)
    placed = place(
        draft.time, options.tz, options.clock, stated=log.zone, offsets=offsets, file=draft.file
    )
    draft.time = placed.time
    draft.notes += placed.notes
    draft.warnings += placed.warnings
    lengths = _intervals(draft, options.stamps or log.stamps, is_empty)
    unused = draft.column(is_empty)
    draft.drop(unused, say("rows left out because they hold no level"))
    if not draft.time.size:
        raise _no_levels(log)
    lengths = lengths[~unused] if unused.any() else lengths
    levels = {name: draft.column(values) for name, values in levels.items()}
    _check_main(draft, levels)
    history = make_history(
        draft.time,
        lengths,
        levels,
        bands=[*bands] or None,
        band_levels=_unweighted(draft, bands, levels.get("LAeq"), lengths),
        overload=False if log.overload is None else draft.column(log.overload),
        excluded=False if log.excluded is None else draft.column(log.excluded),
        timezone=placed.zone,
        instrument=log.instrument,
        serial=log.serial,
        calibration=log.calibration,
        sources=(rows.sheet.file,),
    )
    stated = {name: float(level) for name, level in log.stated.items() if level > 0}
    disputes = [*screening.summary_warnings(history, stated, draft.file)]
    history.attrs["stated"] = {} if disputes else stated
    history.attrs["notes"] = tuple(draft.notes)
    history.attrs["warnings"] = (*draft.warnings, *disputes)
    history.encoding["clock"] = placed.setting
    return history


def _check_main(draft: _Draft, levels: Mapping[str, NDArray[Any]]) -> None:
    if "LAeq" not in levels:
        return
    draft.count(np.isnan(levels["LAeq"]), say("rows that have other levels but no LAeq"))
    if screening.is_running(levels["LAeq"]):
        draft.warnings.append(
            say(
                "{file}: LAeq behaves like a running level since the start, not like each row's "
                "own. If so, these results are wrong: export the level of each interval.",
                file=draft.file,
            )
        )


def _no_levels(log: Log) -> NoLevels:
    error = log.rows.sheet.error("No row holds a sound level", "Check that the meter logged data")
    return NoLevels(*error.args)


def _screen(draft: _Draft) -> tuple[dict[str, NDArray[Any]], dict[float, NDArray[Any]]]:
    """Return the broadband and band columns that hold levels, without their missing-value codes."""
    log = draft.log
    main = min(log.levels, key=lambda name: (name != "LAeq", "eq" not in name), default=None)
    if main and (median := screening.implausible(log.levels[main])) is not None:
        raise log.rows.sheet.error(
            f"These cannot be calibrated sound levels: the median of {main} is {median:.3g} dB",
            "Calibrate the instrument or the app, or name the right column with --columns",
        )
    levels, wrong = {}, [np.empty(0, np.intp)]
    for name, values in log.levels.items():
        clean, rows = screening.screened(values)
        if not np.isnan(clean[:1]).all() or not np.isnan(clean).all():
            levels[name] = clean
            wrong.append(rows)
    draft.count(
        np.concatenate(wrong), say("rows where a code or an impossible level was taken as missing")
    )
    bands = {
        nominal(centre): screening.screened(log.bands[centre], screening.LOWEST_BAND)[0]
        for centre in sorted(log.bands)
    }
    bands = {centre: values for centre, values in bands.items() if not np.isnan(values).all()}
    if not levels and not bands:
        raise _no_levels(log)
    return levels, bands


def _drop_strays(draft: _Draft) -> None:
    """Leave out the odd stamp from a clock that was not yet set, and refuse an endless span."""
    time = draft.time
    if time.max() - time.min() > _STRAY:
        middle = np.sort(time[:: 1 + time.size // 10_000])
        low, high = middle[middle.size // 10], middle[-1 - middle.size // 10]
        low, high = (middle[1], middle[-2]) if 3 < middle.size < 20 else (low, high)
        strays = (time < low - _STRAY) | (time > high + _STRAY)
        draft.drop(strays, say("rows left out because they are dated over a year from the rest"))
    first, last = np.argmin(draft.time), np.argmax(draft.time)
    if draft.time[last] - draft.time[first] > np.timedelta64(limits.SPAN_DAYS, "D"):
        dates = draft.time[[first, last]].astype("datetime64[D]")
        raise draft.log.rows.sheet.error(
            f"The stamps run from {dates[0]} to {dates[1]}, over the limit of "
            f"{limits.SPAN_DAYS:,} days",
            "Remove the rows whose date is wrong",
            int(draft.column(draft.log.rows.lines)[first]) - 1,
        )


def _intervals(draft: _Draft, stamps: Stamping, is_empty: NDArray[np.bool_]) -> Floats:
    """Put the rows in order, turn their stamps into starts, and return their seconds."""
    given = None if draft.log.durations is None else np.asarray(draft.log.durations, dtype=float)
    if given is not None:
        given = np.where(given <= _LONGEST_ROW, given, np.nan)
        draft.drop(draft.column(given) <= 0, say("rows left out because they have no duration"))
        given = None if np.isnan(given).all() else given
    if not draft.time.size:
        raise _no_levels(draft.log)
    if not (draft.time[1:] > draft.time[:-1]).all():
        _sort(draft, is_empty, given)
    draft.notes.append(_stamping_note(stamps))
    lengths = None if given is None else np.array(draft.column(given))
    if lengths is None or np.isnan(lengths).any():
        pace = _pace(draft, lengths)
        reach = timing.row_lengths(draft.time, pace, stamps, bool(draft.log.step))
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


def _sort(draft: _Draft, is_empty: NDArray[np.bool_], given: Floats | None) -> None:
    """Sort the rows, and settle those that share a stamp."""
    order = np.arange(draft.time.size)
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
    elif (draft.time[1:] == draft.time[:-1]).any():
        # Of rows with one stamp, one that holds a level stays, and the shortest of those.
        length = np.zeros(draft.time.size) if given is None else draft.column(given)
        draft.take(np.lexsort((length, draft.column(is_empty), draft.time)))
        repeats = np.r_[False, draft.time[1:] == draft.time[:-1]]
        draft.drop(repeats, say("rows left out because they repeat a time"))


def _tick(draft: _Draft, each: int, pace: Pace | None, given: Floats | None) -> float | None:
    """Return the seconds that rows with one stamp share, if they can be consecutive rows."""
    step = draft.log.step if given is None else float(np.nanmedian(given))
    if pace is None:
        return step and step * each
    return pace.step if not step or step * 1.5 < pace.step else None


def _pace(draft: _Draft, given: Floats | None) -> Pace:
    step = draft.log.step if given is None else float(np.nanmedian(given))
    if step and math.isfinite(step) and 0 < step <= _LONGEST_ROW:
        return Pace(step, is_regular=True)
    log, pace = draft.log, timing.find_pace(draft.time)
    if pace is None and log.start is not None and log.end is not None and log.end > log.start:
        pace = Pace(float(seconds(log.end - log.start)), is_regular=True)
    if pace is None:
        error = log.rows.sheet.error(
            "The rows have only one stamp, so their length cannot be told",
            "Add a Duration column, or give it: --columns duration=15min",
        )
        lone = OneStampError(*error.args)
        lone.log = log
        raise lone
    if not pace.is_regular:
        draft.warnings.append(
            say(
                "{file}: the stamps are irregular and no durations are given. Each row was taken "
                "to reach to the next, or to last {step:.3g} s before a long pause.",
                file=draft.file,
                step=pace.step,
            )
        )
    return pace


def _trim_ends(draft: _Draft, lengths: Floats, stamps: Stamping) -> None:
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


def _unweighted(
    draft: _Draft, bands: Mapping[float, NDArray[Any]], broadband: Any, lengths: Floats
) -> NDArray[np.float32] | None:
    if not bands:
        return None
    centres = [*bands]
    levels = np.column_stack([draft.column(values) for values in bands.values()])
    curve = draft.log.band_weighting or _band_weighting(draft, centres, levels, broadband, lengths)
    if curve != "Z":
        levels -= weighting(exact(centres), curve).astype(np.float32)
        draft.notes.append(say("{curve}-weighted bands were converted to unweighted.", curve=curve))
    return levels


def _band_weighting(
    draft: _Draft, centres: list[float], levels: NDArray[Any], broadband: Any, lengths: Floats
) -> str:
    """Tell the weighting of unlabelled bands by which one makes them add up to LAeq."""
    curve, is_shown = "Z", False
    if broadband is not None and screening.is_whole_spectrum(centres):
        gains = weighting(exact(centres), "A").astype(np.float32)
        as_z = abs(screening.band_excess(centres, levels, broadband, lengths))
        as_a = abs(screening.band_excess(centres, levels - gains, broadband, lengths))
        is_shown = min(as_a, as_z) < 0.5 and abs(as_a - as_z) > 0.3
        curve = "A" if is_shown and as_a < as_z else "Z"
    if is_shown:
        note = say(
            "The bands add up to LAeq if {curve}-weighted, so they were read so.", curve=curve
        )
        draft.notes.append(note)
    else:
        warning = say(
            "{file}: the bands name no weighting; they were taken as unweighted.", file=draft.file
        )
        draft.warnings.append(warning)
    return curve
