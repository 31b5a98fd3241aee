"""What the readers of the makes' own exports share: header blocks, and tables of named levels."""

import math
import re
from collections import defaultdict
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from railnoise.core.decibel import energy_mean
from railnoise.core.history import BANDS, History, durations
from railnoise.core.options import ReadOptions
from railnoise.core.text import advise, say
from railnoise.core.time import Instant
from railnoise.io.meters import screening
from railnoise.io.meters.base import NoLevels
from railnoise.io.meters.build import Log, build
from railnoise.io.meters.meaning import Columns, read_log
from railnoise.io.meters.names import band_columns, level_choices, level_name
from railnoise.io.meters.preamble import length_of, opening, order_near
from railnoise.io.table import (
    Sheet,
    cell,
    counted,
    duration,
    fold,
    is_stamp,
    is_time_of_day,
    number,
)
from railnoise.io.table.sheet import Row
from railnoise.io.table.stamp_forms import DOTTED_TIME

# Meters log look-alikes (LAeq5", LAFT3eq, Prev_LAeq, LCeq - LAeq), so only a bare name counts.
_BARE_LEVEL = re.compile(
    r"(l[acz][fsi]?(?:eq|max|min|peak|pk|pkmax|spl|eqi)?(?: ?\((?:max|min|spl)\))?"
    r"|la?[fs]?[ ,]?\d\d?(?:[.,]\d+)? ?%?)(?: ?[(\[]?db[)\]]?)?"
)
_DATE = re.compile(r"(start )?(date|data|fecha|datum)")
_STAMP = re.compile(r"date|data|fecha|datum|time|heure|temps|tempo|hora|zeit|start|debut")
_TIME = r"(start )?(time|heure|tempo|hora|(uhr)?zeit)"
_NOT_THE_ROW = re.compile(r"max|min\b|peak|elapsed|ecoule|dur|meas|timer|run time")
_END = re.compile(r"\b(stop|end|fin|arret)\b")
_BAND_SUM_TOLERANCE = 0.5  # dB; band filters overlap, so their sum runs a little high
_LEADING = 12  # columns in which a stamp is looked for under any header


@dataclass(frozen=True)
class VendorTable:
    """Where a table lies in a sheet, and one name for each of its columns."""

    sheet: Sheet
    first: int  # the row after the header
    headers: Sequence[str]

    @cached_property
    def sample(self) -> Row:
        """The first row that has a date."""
        found = self.sheet.find(lambda row: self._dated(row) is not None, self.first)
        return [] if found is None else self.sheet.head[found]

    @property
    def stamp(self) -> list[int]:
        """The first column of stamps, or that of the dates and that of their times."""
        row = self.sample
        if (date := self._dated(row)) is None:
            return []
        if not _DATE.fullmatch(self._names[date]) and re.search(r":|\d ?h|^\d+[.,]\d+$", row[date]):
            return [date]
        times = [at for at in (date + 1, *self.columns(_TIME)) if self._is_time(at, cell(row, at))]
        return [date, *times[:1]]

    @property
    def bands(self) -> tuple[dict[float, int], str]:
        """The column of each band, and their weighting if it is stated."""
        # A figure joined to a level's name is a length of time, as in LAeq5".
        return band_columns(
            ["" if re.search(r"(?i)eq\d[^h]*$", name) else name for name in self.headers]
        )

    @property
    def has_levels(self) -> bool:
        """Whether any header names a level or a band."""
        return any(map(bare_level, self.headers)) or bool(self.bands[0])

    def columns(self, pattern: str) -> list[int]:
        """Return the columns whose folded header matches."""
        return [at for at, name in enumerate(self.headers) if re.fullmatch(pattern, fold(name))]

    @cached_property
    def _names(self) -> Mapping[int, str]:
        return defaultdict(str, enumerate(map(fold, self.headers)))

    @cached_property
    def _has_start(self) -> bool:
        return bool(self.columns(r".*\b(start|debut)\b.*"))

    def _dated(self, row: Row) -> int | None:
        for column, text in enumerate(row):
            name = self._names[column]
            is_clock = re.fullmatch(_TIME, name) and re.fullmatch(DOTTED_TIME, text)
            if is_clock or (self._has_start and _END.search(name)):
                continue
            is_named = bool(_STAMP.search(name))
            if _NOT_THE_ROW.search(name) or not (is_named or column < _LEADING):
                continue
            # A spreadsheet's serial date is told from a record number by its header or fraction.
            is_count = not math.isnan(number(text)) and (bool(name) or text.isdecimal())
            if (is_named or not is_count) and is_stamp(text):
                return column
        return None

    def _is_time(self, column: int, text: str) -> bool:
        name = self._names[column]
        if not math.isnan(number(text)):  # part of a day, or a serial date
            return bool(re.fullmatch(_TIME, name)) and (0 <= number(text) < 1 or is_stamp(text))
        is_clock = is_time_of_day(text) or is_stamp(text) or re.fullmatch(DOTTED_TIME, text)
        return bool(is_clock) and not _NOT_THE_ROW.search(name)


def table_of(sheet: Sheet, *patterns: str) -> VendorTable | None:
    """Return the table under the first row that has a header for each of the patterns."""

    def is_header(row: Row) -> bool:
        names = [fold(text) for text in row if not text[-1:].isdigit() or text[:1].isalpha()]
        return all(any(re.fullmatch(pattern, name) for name in names) for pattern in patterns)

    # One search of the text spares most sheets the look at every cell.
    if not re.search(patterns[0], opening(sheet, 60)):
        return None
    found = sheet.find(is_header)
    return None if found is None else VendorTable(sheet, found + 1, sheet.head[found])


def bare_level(header: str) -> str | None:
    """Return the standard name of a header that is a level's name and nothing else."""
    match = _BARE_LEVEL.fullmatch(fold(header[:60]))
    return (
        level_name(re.sub(r"(?<=[a-z]),", "", match[1]).replace("pkmax", "pk")) if match else None
    )


def read_table(
    table: VendorTable,
    options: ReadOptions,
    *,
    length: int | None = None,
    overload: Sequence[int] = (),
    excluded: Sequence[int] = (),
    texts: Sequence[int] = (),
    missing: Collection[float] = (),
    until: str | None = None,
    near: Instant | None = None,
) -> Log:
    """Read the levels and bands that a table's headers name.

    `length` is the column of durations. `near` is a time that the file gives elsewhere, which can
    tell day from month.
    """
    sheet, stamp = table.sheet, table.stamp
    if not stamp or not table.has_levels:
        raise no_levels(sheet, say("No row has a date, a time and a sound level"), table.first - 1)
    choices = level_choices([_spelled(header) for header in table.headers])
    bands, weighting = table.bands
    rivals = choices.get("LAeq", [])
    columns = Columns(
        sheet,
        table.first,
        table.headers,
        stamp=stamp,
        levels={name: each[0] for name, each in choices.items()},
        bands=bands,
        overload=overload,
        excluded=excluded,
        numbers=rivals,
        texts=texts,
        durations=[] if length is None else [length],
    )
    order = options.date_order or order_near(table.sample[stamp[0]], near)
    log = read_log(columns, options, date_order=order, missing=missing, until=until)
    rows = log.rows
    if len(rows) > 2 and (rows.time == rows.time[0].astype("datetime64[D]")).all():
        raise sheet.error("The rows have dates but no times", "Export them again", table.first)
    lengths = None if length is None else rows.numbers[length]
    example = cell(table.sample, length)
    if lengths is not None and len(rows) == 1 and np.isnan(lengths[0]):
        cause = f"The duration {example!r} cannot be read; a spreadsheet may have cut off its hours"
        raise sheet.error(cause, "Use the file as it was exported", int(rows.lines[0]) - 1)
    if lengths is not None and length_of(example) > duration(example):
        lengths = (lengths * 86_400).round(2)
    others = [
        at for at in rivals[1:] if (abs(rows.numbers[at] - rows.numbers[rivals[0]]) > 1).any()
    ]
    log = replace(log, durations=lengths, band_weighting=weighting)
    return warned(log, *(_rivalry(sheet, rivals[0], other) for other in others[:1]))


def _spelled(header: str) -> str:
    """Return a level's header as the shared names read it, and any other as blank."""
    name = bare_level(header) or ""
    # LASeq is an LAeq, but yields to a true one beside it.
    return fold(header)[:5] if re.match(r"l[acz][fs]eq", fold(header)) and name else name


def _rivalry(sheet: Sheet, used: int, other: int) -> str:
    return advise(
        say(
            "{file}: columns {used} and {other} both hold LAeq but differ, as two microphones "
            "would. Column {used} was used; choose another with --columns and --stamps.",
            file=sheet.title,
            used=used + 1,
            other=other + 1,
        ),
        "--columns",
        "--stamps",
    )


def keep(log: Log, rows: NDArray[Any] | slice) -> Log:
    """Return a log with only some of its rows."""

    def part(values: Any) -> Any:
        return None if values is None else np.asarray(values)[rows]

    return replace(
        log,
        rows=log.rows.take(rows),
        levels={name: part(values) for name, values in log.levels.items()},
        bands={centre: part(values) for centre, values in log.bands.items()},
        durations=part(log.durations),
        overload=part(log.overload),
        excluded=part(log.excluded),
    )


def finish(log: Log, options: ReadOptions, meter: tuple[str, str]) -> History:
    """Build the history of a meter's log, given its model and serial number."""
    if len(log.rows) == 1:  # it is itself a summary
        own = {name: round(float(np.asarray(each)[0]), 4) for name, each in log.levels.items()}
        log = replace(log, stated={**own, **log.stated})
    history = build(replace(log, instrument=meter[0], serial=meter[1]), options)
    if "LAeq" not in history and BANDS in history and "LAeq" in history.attrs["stated"]:
        _check_bands(history, log.rows.sheet)
    return history


def _check_bands(history: History, sheet: Sheet) -> None:
    """Check bands that will stand for LAeq against the LAeq of the meter's summary."""
    centres, level = history["band"].values, history.attrs["stated"]["LAeq"]
    totals = screening.band_total(centres, history[BANDS].values, "A")
    found = float(energy_mean(totals, durations(history)))
    if screening.is_whole_spectrum(centres) and abs(found - level) > _BAND_SUM_TOLERANCE:
        warning = say(
            "{file}: the bands add up to LAeq {found:.1f} dB, but the meter's summary gives "
            "{level:.1f} dB. The bands were used.",
            file=sheet.title,
            found=found,
            level=level,
        )
        history.attrs |= {"stated": {}, "warnings": (*history.attrs["warnings"], warning)}


def warned(log: Log, *warnings: str) -> Log:
    """Return a log with further warnings."""
    return replace(log, warnings=[*log.warnings, *warnings])


def no_levels(sheet: Sheet, cause: str, row: int | None = None) -> NoLevels:
    """Return the error for an export that holds no measurement."""
    return NoLevels(*sheet.error(cause, "Export a measurement's logged levels", row).args)


def cut_short(sheet: Sheet, lines: ArrayLike) -> tuple[str, ...]:
    """Return the warning for lines that stop before their last level."""
    return counted(sheet, say("rows left out because the file is cut short"), lines)


def phone_warning(sheet: Sheet) -> str:
    """Return the caution that goes with a phone's levels."""
    return say(
        "{file} comes from a phone app, not a sound level meter of class 1 or 2. Its levels are "
        "only as good as the phone's calibration.",
        file=sheet.title,
    )


def unweighted_warning(sheet: Sheet) -> str:
    """Return the caution for levels in plain dB."""
    return say(
        "{file} names no frequency weighting; its levels were taken as A-weighted.",
        file=sheet.title,
    )
