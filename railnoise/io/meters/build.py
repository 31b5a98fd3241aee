"""From the rows of any format to a level history: the one place that decides what a row means."""

from collections.abc import Mapping
from typing import Any

import numpy as np
from numpy.typing import NDArray

from railnoise.core.bands import exact, nominal, weighting
from railnoise.core.decibel import Floats
from railnoise.core.history import History, build_history
from railnoise.core.options import ReadOptions
from railnoise.core.paging import in_blocks, new_table
from railnoise.core.text import advise, say
from railnoise.core.time import set_back_zone
from railnoise.io.meters import screening
from railnoise.io.meters.draft import Draft, Log, no_levels
from railnoise.io.meters.intervals import intervals
from railnoise.io.table import limits
from railnoise.io.table.clock import place, set_back

__all__ = ["Log", "build"]

_STRAY = np.timedelta64(366, "D")


def build(log: Log, options: ReadOptions) -> History:
    """Return the level history of a log: sorted, placed in time, and checked."""
    rows = log.rows
    draft = Draft(log, rows.time, notes=[*rows.notes, *log.notes])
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
    if not placed.zone and (change := set_back(draft.time)) is not None:
        zone = set_back_zone(change)
        placed = place(draft.time, zone, file=draft.file)
    draft.time = placed.time
    draft.notes += placed.notes
    draft.warnings += placed.warnings
    lengths = intervals(draft, options.stamps or log.stamps, is_empty, hold=options.hold)
    unused = draft.column(is_empty)
    draft.drop(unused, say("rows left out because they hold no level"))
    if not draft.time.size:
        raise no_levels(log)
    lengths = lengths[~unused] if unused.any() else lengths
    levels = {name: draft.column(values) for name, values in levels.items()}
    if "LAeq" in levels:
        draft.count(np.isnan(levels["LAeq"]), say("rows that have other levels but no LAeq"))
    draft.warnings += screening.doubts(levels, [*bands], draft.file)
    history = build_history(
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
    if history["excluded"].values.any():
        stated = {}  # it is not known whether the summary leaves those rows out
    disputes = [*screening.summary_warnings(history, stated, draft.file)]
    history.attrs["stated"] = {} if disputes else stated
    history.attrs["notes"] = tuple(draft.notes)
    history.attrs["warnings"] = (*draft.warnings, *disputes)
    history.encoding |= {"clock": placed.setting, "titles": (draft.file,), "order": rows.date_order}
    history.encoding["stations"] = rows.stations
    return history


def _screen(draft: Draft) -> tuple[dict[str, NDArray[Any]], dict[float, NDArray[Any]]]:
    """Return the broadband and band columns that hold levels, without their missing-value codes."""
    log = draft.log
    main = min(log.levels, key=lambda name: (name != "LAeq", "eq" not in name), default=None)
    if main and (median := screening.implausible(log.levels[main])) is not None:
        raise log.rows.sheet.error(
            f"These cannot be calibrated sound levels: the median of {main} is {median:.3g} dB",
            advise(
                "Calibrate the instrument or the app, or name the right column with --columns",
                "--columns",
            ),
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
        raise no_levels(log)
    return levels, bands


def _drop_strays(draft: Draft) -> None:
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


def _unweighted(
    draft: Draft, bands: Mapping[float, NDArray[Any]], broadband: Any, lengths: Floats
) -> NDArray[np.float32] | None:
    if not bands:
        return None
    centres = [*bands]
    levels = _side_by_side([draft.column(values) for values in bands.values()])
    curve = draft.log.band_weighting or _band_weighting(draft, centres, levels, broadband, lengths)
    if curve != "Z":
        levels -= weighting(exact(centres), curve).astype(np.float32)
        draft.notes.append(say("{curve}-weighted bands were converted to unweighted.", curve=curve))
    return levels


def _side_by_side(columns: list[NDArray[Any]]) -> NDArray[Any]:
    """Return columns as one table. That of a long log lies in a file, to halve the memory."""
    (table,) = new_table({"": ((columns[0].size, len(columns)), columns[0].dtype)}).values()
    for rows, *parts in in_blocks(table, *columns):
        np.stack(parts, axis=1, out=rows)
    return table


def _band_weighting(
    draft: Draft, centres: list[float], levels: NDArray[Any], broadband: Any, lengths: Floats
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
