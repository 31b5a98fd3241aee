"""Larson Davis 831, 831C, LxT and 821, as G4 exports them: a workbook, or a CSV file a sheet.

G4 translates sheet names, headers and cells, so sheets and columns are told by what they hold.
"""

import math
import re
from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from railnoise.core.decibel import Floats
from railnoise.core.history import History, durations
from railnoise.core.options import ReadOptions
from railnoise.core.text import say
from railnoise.core.time import Instants, seconds
from railnoise.io.meters import timing, vendor
from railnoise.io.meters.base import Format
from railnoise.io.meters.build import Log
from railnoise.io.meters.formats.larson_davis_summary import (
    MeterSummary,
    is_summary,
    overall_spectrum,
    read_summary,
)
from railnoise.io.meters.meaning.flags import holding
from railnoise.io.meters.preamble import (
    instant,
    opening,
    order_near,
    plain_instant,
)
from railnoise.io.meters.records import one_row
from railnoise.io.meters.vendor import VendorTable
from railnoise.io.table import Sheet, Source, duration, fold, is_time_of_day, number

_RECORD_TYPE = r"record type|tipo d[ei] regis\w+|type d.enregistrement|\w*satztyp"
_MARK = rf"{_RECORD_TYPE}|(record|disco|registro|enregistrement) #|oba (ovld|ovrld\.?)"
_OVERLOAD = (
    r"(oba )?(ovld|ovrld\.?|(# )?overloads?( count)?)|.*(sovraccaric|surcharge|sobrecarga).*"
)
_OTHER_HISTORY = re.compile(r"event|evenem|exceed|superam|daily|giornal|quotid|diari")
_PART = r"(?i)_(time history|measurement history|summary|oba)( ?[_(-]?\d+\)?)?\.\w+$"
_NO_DATA = (-99.9, -99.94)


def detect(source: Source) -> bool:
    """Tell an export by its Summary, or by a history with G4's own columns."""
    return is_summary(source.sheets[0]) or any(map(_history, source.sheets[:16]))


def is_companion(source: Source) -> bool:
    """Tell the CSV files of a set that hold no history."""
    text = opening(source.sheets[0], 1)
    return bool(re.match(r"soundexpert \w+ (settings|session log|oba)", text))


def identify(source: Source) -> tuple[str, str]:
    """Return the model and its serial number."""
    summary = _summary(source)
    return summary.instrument, summary.serial


def read(source: Source, options: ReadOptions) -> list[History]:
    """Read the Time History; failing that the Measurement History, or else the Summary."""
    summary = _summary(source)
    tables = [table for table in map(_history, source.sheets) if table]
    fine = _logs([table for table in tables if _length(table) is None], summary, options)
    has_energy = any(log.bands or any("eq" in name for name in log.levels) for log in fine)
    coarse = [table for table in tables if _length(table) is not None]
    logs = fine if has_energy else _logs(coarse[:1], summary, options) or fine
    if not logs and summary.sheet in source.sheets:
        logs = [_overall(source, summary, options)]
    if not logs:
        raise vendor.no_levels(source.sheets[0], say("This history holds events but no levels"))
    is_whole = len(logs) == 1 and not _is_numbered(source)
    return [_finish(log, summary, options, is_whole=is_whole) for log in logs]


def _history(sheet: Sheet) -> VendorTable | None:
    table = vendor.table_of(sheet, _MARK)
    if table is None or not table.has_levels or _is_other_history(table):
        return None
    # In a file that was saved again, only the first band of a spectrum may have its label.
    names, label = [], ""
    for name in table.headers:
        is_bare = not math.isnan(number(name))
        label = label if is_bare else "".join(re.findall(r"^1/[13] \w+ ", name))
        names.append(label + name if is_bare else name)
    return replace(table, headers=names)


def _is_other_history(table: VendorTable) -> bool:
    """Lists of loud events and of whole days look like the record, but are not."""
    if table.columns(_RECORD_TYPE):
        return False
    name = table.sheet.name or table.sheet.file.rpartition("_")[2]
    return bool(_OTHER_HISTORY.search(fold(name)) or table.columns(r"(event|evento|evenement)\b.*"))


def _length(table: VendorTable) -> int | None:
    """Return the column of run times, which only a Measurement History has."""
    if named := table.columns("run time"):
        return named[0]
    first, sample = max(table.stamp, default=0) + 1, table.sample
    # They follow the stamp: the duration, the run time and the pause, or the duration alone.
    clocks = [is_time_of_day(text) and duration(text) >= 0 for text in sample[first : first + 2]]
    return first + all(clocks[1:2] or [False]) if clocks[:1] == [True] else None


def _beside(source: Source, part: str) -> Sheet | None:
    """Return the file of the same CSV set that holds another sheet."""
    base = re.sub(_PART, "", source.name)
    found = source.neighbours(rf"{re.escape(base)}_{part}\.csv") if base != source.name else []
    return found[0].sheets[0] if found else None


def _is_numbered(source: Source) -> bool:
    match = re.search(_PART, source.name)
    return bool(match and match[2])


def _summary(source: Source) -> MeterSummary:
    sheet = next(filter(is_summary, source.sheets), None) or _beside(source, "summary")
    return read_summary(sheet) if sheet and is_summary(sheet) else MeterSummary()


def _logs(tables: list[VendorTable], summary: MeterSummary, options: ReadOptions) -> list[Log]:
    logs = [_log(table, summary, options) for table in tables if table.stamp]
    return [log for log in logs if len(log.rows)]


def _log(table: VendorTable, summary: MeterSummary, options: ReadOptions) -> Log:
    kinds = table.columns(_RECORD_TYPE)
    log = vendor.read_table(
        table,
        options,
        length=_length(table),
        overload=[at for at in table.columns(_OVERLOAD) if "dur" not in fold(table.headers[at])],
        excluded=table.columns("invalid"),
        texts=kinds,
        missing=_NO_DATA,
        near=plain_instant(summary.start),
    )
    # Run, Pause and Stop have rows of their own, but the 821's Start row holds the first level.
    is_event = ~np.any(
        [np.greater(each, 0) for each in (*log.levels.values(), *log.bands.values())], axis=0
    )
    if kinds:
        is_event &= holding(log.rows.texts[kinds[0]], ".")
    if log.durations is None:
        log = replace(log, durations=_row_lengths(log.rows.time, is_event, summary.run_time))
    return vendor.keep(log, ~is_event)


def _row_lengths(time: Instants, is_event: NDArray[np.bool_], run_time: float) -> Floats | None:
    """Return each row's seconds: the row before a pause or a stop ends with that event."""
    if time[0] > time[-1]:
        lengths = _row_lengths(time[::-1], is_event[::-1], run_time)
        return None if lengths is None else lengths[::-1]
    rows = np.flatnonzero(~is_event)
    pace = timing.find_pace(np.sort(time[rows]))
    if not rows.size or timing.rows_per_stamp(time[rows]) > 1:
        return None
    step = pace.step if pace else math.inf
    to_row = np.r_[seconds(np.diff(time[rows])), math.inf]
    to_event = np.where(np.r_[is_event[1:], False], np.r_[seconds(np.diff(time)), 0], math.inf)[
        rows
    ]
    # An event between two rows that are one step apart, such as a marker, ends nothing.
    is_ended = (
        (to_event < math.inf) & (to_event >= 0) & ~(np.abs(to_row / min(step, 1e9) - 1) < 0.02)
    )
    own = np.where((to_row > 0) & (to_row < 1.25 * step), to_row, step)
    # Stamps are cut to the second, so a row that shares its event's stamp lasted under one.
    own = np.where(is_ended, np.minimum(own, np.maximum(to_event, min(0.5, step))), own)
    rest = run_time - own[:-1].sum()
    if 0 < rest <= step and abs(rest - own[-1]) < 1:
        own[-1] = rest
    lengths = np.full(time.size, math.nan)
    lengths[rows] = own
    return lengths


def _overall(source: Source, summary: MeterSummary, options: ReadOptions) -> Log:
    """Return the Summary as one row, with the spectrum of the OBA sheet."""
    sheet = summary.sheet or source.sheets[0]
    if not any(name.endswith("eq") for name in summary.levels):
        raise vendor.no_levels(
            sheet, say("The meter stored no measurement here: it holds no levels")
        )
    sheets = [*source.sheets, *filter(None, [_beside(source, "oba")])]
    bands, weighting = next((each for each in map(overall_spectrum, sheets) if each[0]), ({}, ""))
    start = instant(summary.start, options.date_order, sheet)
    log = one_row(sheet, summary.line, start, summary.run_time, summary.levels, bands)
    stop = instant(summary.stop, order_near(summary.start, start) or "mdy", sheet)
    warning = say(
        "{file} has only overall results, of a measurement with pauses; its run time was counted "
        "from its start.",
        file=sheet.file,
    )
    has_pauses = (
        start is not None and stop is not None and seconds(stop - start) > summary.run_time + 2
    )
    return replace(
        log,
        band_weighting=weighting or summary.band_weighting,
        overload=[summary.is_overloaded],
        warnings=[warning] if has_pauses else [],
    )


def _finish(log: Log, summary: MeterSummary, options: ReadOptions, *, is_whole: bool) -> History:
    stated = summary.levels if is_whole else {}
    if len(log.rows) == 1 and log.durations is not None:
        is_all = abs(np.asarray(log.durations)[0] - summary.run_time) < 1
        more = {name: np.array([level]) for name, level in stated.items() if is_all}
        log = replace(log, levels={**more, **log.levels})
    log = replace(log, stated=stated, calibration=summary.calibration)
    history = vendor.finish(log, options, (summary.instrument, summary.serial))
    # A Time History that was cut may agree in Leq, yet lack the Summary's loudest moment.
    is_part = durations(history).sum() < 0.99 * summary.run_time - 1
    return history.assign_attrs(stated={}) if is_part else history


FORMAT = Format(
    "larson-davis", "Larson Davis 831, 831C, LxT and 821", detect, read, is_companion, identify
)
