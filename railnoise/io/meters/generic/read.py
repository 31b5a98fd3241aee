"""Any table with a time and a level, read by its headers or by the user's `columns`."""

import math
import re
from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from railnoise.core.history import History
from railnoise.core.options import ReadOptions
from railnoise.core.text import advise, say
from railnoise.core.time import Instant, is_known, seconds, standard_offset
from railnoise.io.meters.base import Format, NoLevels
from railnoise.io.meters.build import Log, build
from railnoise.io.meters.generic.layout import LogLayout, find_layout, is_header
from railnoise.io.meters.meaning import Columns, read_log
from railnoise.io.meters.meaning.stations import StationError, require_one
from railnoise.io.meters.names import read_level
from railnoise.io.table import (
    Rows,
    Source,
    cell,
    find_column,
    fold,
    number,
    parse_stamps,
)
from railnoise.io.table.cells import SECONDS_IN
from railnoise.io.table.clock import STANDARD, offset_name

_TRAINS = r"locomotives|locos|wagons|train type|type de train"


def detect(source: Source) -> bool:
    """Tell whether any sheet has a time and a level that its headers name."""
    return any(find_layout(sheet, {}) for sheet in source.sheets)


def read(source: Source, options: ReadOptions) -> list[History]:
    """Read every sheet that is a table of levels."""
    layouts = [find_layout(sheet, options.columns) for sheet in source.sheets]
    logs, elsewhere = [], []
    for layout in filter(None, layouts):
        try:
            logs.append(_log(layout, options))
        except StationError as error:  # another sheet may have the station, or further ones
            elsewhere.append(error)
    if elsewhere:
        require_one(
            (name for log in logs for name in log.rows.stations), elsewhere, options.station
        )
    # A sheet of one row beside a log is its summary.
    return [build(log, options) for log in [*filter(_has_length, logs)] or logs]


def _has_length(log: Log) -> bool:
    return len(log.rows) > 1 or log.durations is not None or log.step is not None


def _log(layout: LogLayout, options: ReadOptions) -> Log:
    if not options.columns and find_column(layout.headers, _TRAINS) is not None:
        remedy = advise("Give it as the train log, or name its level with --columns", "--columns")
        raise NoLevels(
            *layout.sheet.error(say("This lists trains rather than intervals"), remedy).args
        )
    layout.require_one_choice()
    headers = layout.headers
    levels = {name: columns[0] for name, columns in layout.levels.items()}
    weightings = [] if layout.weighting_column is None else [layout.weighting_column]
    columns = Columns(
        layout.sheet,
        layout.first,
        headers,
        stamp=layout.stamp,
        levels=levels,
        bands=layout.bands,
        texts=[*layout.end, *weightings],
        durations=[] if layout.duration is None else [layout.duration],
    )
    first_date = _first_date(layout, options)
    log = read_log(columns, options, date_order=options.date_order, first_date=first_date)
    rows = log.rows
    _require_one_table(layout, rows)
    for column in weightings:
        _require_one_weighting(rows, column)
    read_as = ", ".join(f"{name} = {headers[column]}" for name, column in levels.items())
    return replace(
        log,
        stamps=layout.stamps,
        step=layout.step,
        durations=_durations(layout, rows, options),
        is_on_change=any("change" in fold(headers[column]) for column in layout.stamp),
        band_weighting=layout.band_weighting,
        zone=_standard_time(rows, options) if layout.zone == STANDARD else layout.zone,
        notes=[say("Columns were read as {columns}.", columns=read_as)] if levels else [],
        warnings=[*_assumptions(layout, levels, options.columns), *log.warnings],
    )


def _standard_time(rows: Rows, options: ReadOptions) -> str:
    """Return the offset that the site has without summer time, or nothing if it has no zone."""
    zone = options.clock or options.tz
    if not is_known(zone):
        return ""
    east = standard_offset(rows.time[0].astype("datetime64[s]").item(), zone)
    return offset_name(int(east.total_seconds()))


def _first_date(layout: LogLayout, options: ReadOptions) -> Instant:
    """Return the date on which a log of bare times begins; NaT if its rows give the dates."""
    if layout.date is None:
        return np.datetime64("NaT", "ns")
    date = parse_stamps(
        [layout.date or options.start or ""], options.date_order, sheet=layout.sheet
    )
    if np.isnat(date.time[0]):
        remedy = advise(
            "Add a column of dates, or give the first row's date: --start 2026-03-21", "--start"
        )
        raise NoLevels(*layout.sheet.error(say("The rows have times but no date"), remedy).args)
    return np.datetime64(date.time[0], "ns")


def _require_one_table(layout: LogLayout, rows: Rows) -> None:
    """Refuse a second table with other columns: its rows would be read under the first's names."""
    for line, row in rows.between:
        if is_header(row) and row not in layout.sheet.head[: layout.first]:
            raise layout.sheet.error(
                "A second table with other columns begins here",
                "Save each table in its own file",
                line - 1,
            )


def _require_one_weighting(rows: Rows, column: int) -> None:
    """Refuse a log whose weighting was switched on the way: its levels would pass for one kind."""
    curves = {text: re.sub(r"db|\W", "", fold(text)) for text in set(rows.texts[column].tolist())}
    if len({*curves.values()} & {"a", "c", "z"}) > 1:
        others = {"a", "c", "z"} - {curves[rows.texts[column][0]]}
        at = next(at for at, text in enumerate(rows.texts[column]) if curves[text] in others)
        raise rows.sheet.error(
            "The frequency weighting changes here",
            "Save the rows of each weighting in their own file",
            int(rows.lines[at]) - 1,
        )


def _durations(layout: LogLayout, rows: Rows, options: ReadOptions) -> NDArray[np.float64] | None:
    if layout.duration is not None:
        return _in_seconds(layout, rows, layout.duration)
    if not layout.end:
        return None
    dates = np.datetime_as_string(rows.time, "D")
    texts = [rows.texts[column] for column in layout.end]
    if layout.end_has_date:
        closes = _end_stamps(rows, texts, options)
        lengths = seconds(closes - rows.time)
    else:
        lengths = seconds(parse_stamps(dates.tolist(), times=texts[0]).time - rows.time) % 86_400
    # An end that stays as the rows go on is that of the session or of the query.
    stays = np.all([each[1:] == each[:-1] for each in texts], axis=0)
    if (moves := rows.time[1:] != rows.time[:-1]).any() and stays[moves].mean() > 0.5:
        return None
    # 07:00:00 to 07:14:59, or 07:00 to 07:59, names the last second or minute that a row includes.
    for tick, whole in ((1, 60), (60, 3600)):
        if np.mean((lengths + tick) % whole == 0) > 0.8 and lengths.size > 2:
            lengths = lengths + tick * ((lengths + tick) % whole == 0)
    return np.where(lengths > 0, lengths, np.nan)


def _in_seconds(layout: LogLayout, rows: Rows, column: int) -> NDArray[np.float64] | None:
    """Return a column of durations in seconds, or None if it is a timer."""
    lengths, header = rows.numbers[column], fold(layout.headers[column])
    example = next((cell(row, column) for row in layout.sheet.head[layout.first :] if row), "")
    units = [SECONDS_IN[word] for word in re.findall(r"[a-z]+", header) if word in SECONDS_IN]
    if example.count(":") == 1:  # hours and minutes, or minutes and seconds
        scales = [1 / 60] if re.search(r"(?<!:)mm:ss", header) else [1.0, 1 / 60]
    elif math.isnan(number(example)):
        scales = [1.0]
    else:
        scales = units[-1:] or [1.0, 60.0, 3600.0, 86_400.0, 0.001]
    room, own = np.abs(seconds(np.diff(rows.time[:1001]))), lengths[:1001][:-1]
    # A unit that is not stated is the one in which rows reach from stamp to stamp.
    scale = max(scales, key=lambda each: np.isclose(own * each, room, rtol=0.02).sum())
    overlaps = np.mean((own * scale > 1.5 * room) & (room > 0)) if own.size else 0.0
    gained, fits = np.abs(np.diff(own)), np.allclose(own * scale, room, rtol=0.02)
    ticks = own.size > 2 and room.any() and not fits
    ticks = ticks and any(np.allclose(gained * each, room[:-1], atol=0.011) for each in scales)
    return None if own.size > 1 and (overlaps > 0.5 or ticks) else np.asarray(lengths * scale)


def _end_stamps(
    rows: Rows, texts: Sequence[NDArray[np.str_]], options: ReadOptions
) -> NDArray[np.datetime64]:
    times = texts[1] if len(texts) > 1 else None
    order = options.date_order or rows.date_order
    return parse_stamps(texts[0], order, times=times, sheet=rows.sheet).time


def _assumptions(
    layout: LogLayout, levels: Mapping[str, int], columns: Mapping[str, str]
) -> list[str]:
    header = layout.headers[levels["LAeq"]] if "LAeq" in levels else ""
    level = read_level(header)
    if level is None or not level.is_assumed or layout.weighting or "laeq" in map(fold, columns):
        return []
    return [
        advise(
            say(
                "{file}: the column {header} names no frequency weighting; it was taken as LAeq. "
                "Confirm or correct that with --columns.",
                file=layout.sheet.title,
                header=header,
            ),
            "--columns",
        )
    ]


FORMAT = Format("table", "Any table with a time and a level column", detect, read)
