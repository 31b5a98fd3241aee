"""The stamped rows of a table, as arrays. Whatever is left out is counted, with its line."""

import re
from collections import defaultdict
from collections.abc import Callable, Collection, Iterable, Sequence
from dataclasses import dataclass, field, replace
from functools import partial
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa
from numpy.typing import ArrayLike, NDArray

from railnoise.core.options import DateOrder
from railnoise.core.text import say
from railnoise.core.time import Instant, Instants
from railnoise.io.table import limits
from railnoise.io.table.cells import duration, is_no_value, number, trim
from railnoise.io.table.sheet import Block, Row, Sheet
from railnoise.io.table.stamp_forms import (
    DAY,
    KNOWN,
    NO_DATE,
    NO_OFFSET,
    Parts,
    integers,
    parse_parts,
)
from railnoise.io.table.stamps import settle, stamp_parts

Mask = NDArray[np.bool_]


@dataclass(frozen=True)
class Rows:
    """Columns by their index in the sheet, with the rows in the file's order."""

    sheet: Sheet
    time: Instants  # as written
    lines: NDArray[np.int32]
    offsets: NDArray[np.int32] | None = None  # seconds east of UTC, where the stamps give them
    numbers: dict[int, NDArray[Any]] = field(default_factory=dict)
    texts: dict[int, NDArray[Any]] = field(default_factory=dict)
    notes: tuple[str, ...] = ()
    warnings: tuple[str, ...] = ()
    between: tuple[tuple[int, Row], ...] = ()  # distinct lines of text among the rows, by number
    date_order: DateOrder | None = None  # that which was used, where one was needed
    labels: dict[int, pd.Categorical] = field(default_factory=dict)  # texts that recur
    below: tuple[Row, ...] = ()  # the lines under the last row
    stations: tuple[str, ...] = ()  # where the rows were measured, if a column says

    def __len__(self) -> int:
        return self.time.size

    def take(self, rows: NDArray[Any] | slice) -> "Rows":
        """Return the rows that a mask, indices or a slice choose."""
        return replace(
            self,
            time=self.time[rows],
            lines=self.lines[rows],
            offsets=None if self.offsets is None else self.offsets[rows],
            numbers={column: values[rows] for column, values in self.numbers.items()},
            texts={column: values[rows] for column, values in self.texts.items()},
            labels={column: values[rows] for column, values in self.labels.items()},
        )


def make_rows(sheet: Sheet, time: ArrayLike, lines: ArrayLike) -> Rows:
    """Return rows for a layout that is not a table, from their stamps and line numbers."""
    return Rows(sheet, np.asarray(time, "datetime64[ns]"), np.asarray(lines, np.int32))


def counted(sheet: Sheet, what: str, lines: ArrayLike) -> tuple[str, ...]:
    """Return a warning that counts some lines and names the first few, or none for no lines."""
    numbers = np.unique(np.asarray(lines, dtype=np.int64))
    if not numbers.size:
        return ()
    if numbers.size == 1:
        line = int(numbers[0])
        return (say("{file}: {what}: 1 (line {line}).", file=sheet.title, what=what, line=line),)
    listed = ", ".join(map(str, numbers[:5])) + (", …" if numbers.size > 5 else "")
    return (
        say(
            "{file}: {what}: {count} (lines {lines}).",
            file=sheet.title,
            what=what,
            count=numbers.size,
            lines=listed,
        ),
    )


def read_rows(
    sheet: Sheet,
    first: int,
    *,
    stamp: Sequence[int],
    numbers: Iterable[int] = (),
    texts: Iterable[int] = (),
    durations: Iterable[int] = (),
    missing: Collection[float] = (),
    date_order: DateOrder | None = None,
    until: str | None = None,
    width: int | None = None,
    dtype: type = np.float32,
    first_date: Instant | None = None,
    labels: Iterable[int] = (),
    is_footer: Callable[[Row], bool] | None = None,
) -> Rows:
    """Read the chosen columns, from the row at index `first` on.

    `stamp` is one column, or those of the date and the time. `durations` join the numbers, in
    seconds. `missing` are numbers that stand for no value. Reading stops at a row without a stamp
    whose start matches `until`. A row with numbers past `width` cells is left out.
    With a `first_date`, even NaT, a row with only a time follows on from the row above it.
    `labels` are texts that recur, kept as codes. Lines under the last row that pass `is_footer`
    are not counted as left out.
    """
    reader = _Reader(stamp, set(numbers), set(texts), set(durations), missing, until, width, dtype)
    reader.first_date, reader.is_footer = first_date, is_footer
    reader.labels = {column: {} for column in labels}
    as_text = {*stamp, *reader.texts, *reader.durations, *reader.labels}
    for block in sheet.blocks(first, as_text, reader.numbers - as_text):
        limits.check(block.first + block.size, limits.ROWS, "rows", sheet.label)
        if not reader.add(block):
            break
    pa.default_memory_pool().release_unused()
    return reader.finish(sheet, first, date_order)


@dataclass
class _Reader:
    """Gathers converted blocks, so that only one block's text is in memory at a time."""

    stamp: Sequence[int]
    numbers: set[int]
    texts: set[int]
    durations: set[int]
    missing: Collection[float]
    until: str | None
    width: int | None
    dtype: type
    first_date: Instant | None = None
    is_footer: Callable[[Row], bool] | None = None
    labels: dict[int, dict[str, int]] = field(default_factory=dict)  # the code of each text
    size: int = 0
    asides: dict[tuple[str, ...], int] = field(default_factory=dict)
    columns: dict[Any, NDArray[Any]] = field(default_factory=dict)
    faults: dict[str, list[int]] = field(default_factory=lambda: defaultdict(list))

    def add(self, block: Block) -> bool:
        """Take in a block, and tell whether the table goes on after it."""
        parts = stamp_parts([block.columns[column] for column in self.stamp])
        lines = np.arange(block.first + 1, block.first + block.size + 1, dtype=np.int32)
        keep = parts.date >= KNOWN
        if self.first_date is not None and not keep.all():
            keep |= self._timed(block, parts, self.first_date)
        if block.is_cut and keep[0]:
            self.faults["cut"].append(block.first + 1)
            return False
        end = self._unstamped(block, ~keep)
        keep[end:] = False
        if self.width is not None:
            slipped = keep & (block.widths > self.width)
            self.faults["slipped"] += lines[slipped].tolist()
            keep &= ~slipped
        found: dict[Any, NDArray[Any]] = {"ns": parts.nanoseconds, "date": parts.date}
        found["lines"] = lines
        if parts.offset is not None or "offset" in self.columns:
            self.columns.setdefault("offset", np.full(self.size, NO_OFFSET, np.int32))
            absent = np.full(block.size, NO_OFFSET, np.int32)
            found["offset"] = absent if parts.offset is None else parts.offset
        for column in self.numbers | self.durations:
            found[column], unreadable = self._numbers(block.columns[column], column)
            if unreadable.any():
                self.faults["unreadable"] += lines[unreadable & keep].tolist()
        for column in self.texts:
            found["text", column] = _mapped(block.columns[column], trim, object)
        for column, codes in self.labels.items():
            found["label", column] = _mapped(block.columns[column], partial(_code, codes), np.int32)
        self._append(found if keep.all() else {key: each[keep] for key, each in found.items()})
        return end == block.size

    def _timed(self, block: Block, parts: Parts, first_date: Instant) -> Mask:
        """Mark the rows that have a time of day and nothing for a date."""
        times = block.columns[self.stamp[:2][-1]]
        if len(self.stamp) > 3 or (len(self.stamp) == 1 and np.isnat(first_date)):
            return np.zeros(block.size, bool)
        is_timed: Mask = (parse_parts(times).date == NO_DATE) & _mapped(
            times, lambda text: ":" in text, bool
        )
        if len(self.stamp) > 1:
            is_timed &= _mapped(block.columns[self.stamp[0]], lambda text: not trim(text), bool)
        parts.date[is_timed] = NO_DATE
        return is_timed

    def _append(self, found: dict[Any, NDArray[Any]]) -> None:
        """Grow each column in place: joining blocks at the end would need twice the memory."""
        size = self.size + found["lines"].size
        for key, values in found.items():
            column = self.columns.setdefault(key, np.empty(0, values.dtype))
            if column.size < size:
                grown = _room(size, values.dtype)
                grown[: self.size] = column[: self.size]
                column = self.columns[key] = grown
            column[self.size : size] = values
        self.size = size

    def _unstamped(self, block: Block, rows: Mask) -> int:
        """Note the rows without a stamp that hold data, and return where the table ends."""
        for index in np.flatnonzero(rows).tolist():
            row = block.row(index)
            if row and len(self.asides) < 1000:
                self.asides.setdefault(tuple(row), block.first + index + 1)
            if self.until and re.match(self.until, "\t".join(row).strip(), re.IGNORECASE):
                return int(index)
            has_numbers = any(not np.isnan(number(each)) for each in row)
            if has_numbers or any(each[:1].isdigit() for each in row[: max(self.stamp) + 1]):
                self.faults["unstamped"].append(block.first + index + 1)
        return block.size

    def _numbers(self, array: pa.Array, column: int) -> tuple[NDArray[Any], Mask]:
        if pa.types.is_floating(array.type):
            values = array.to_numpy(zero_copy_only=False)
            unreadable = np.zeros(len(array), bool)
        else:
            values = _mapped(array, duration if column in self.durations else number, float)
            unreadable = np.isnan(values)
            if unreadable.any():
                unreadable &= ~_mapped(array, is_no_value, bool)
        with np.errstate(over="ignore"):
            numbers: NDArray[Any] = values.astype(float if column in self.durations else self.dtype)
        numbers[np.isinf(numbers)] = np.nan
        for code in self.missing:
            numbers[np.abs(values - code) < 1e-4] = np.nan
        return numbers, unreadable

    def finish(self, sheet: Sheet, first: int, date_order: DateOrder | None) -> Rows:
        """Return all the rows."""
        if len(self.faults["slipped"]) > self.size:
            raise sheet.error(
                "The rows have more cells than the header, as when commas mark both columns "
                "and decimals",
                "Save the table with semicolons or tabs between its columns",
                self.faults["slipped"][0] - 1,
            )
        columns = {key: values[: self.size] for key, values in self.columns.items()}
        stamps = None
        if self.size:
            parts = Parts(columns["ns"], columns["date"], columns.get("offset"))
            undated = np.flatnonzero(parts.date == NO_DATE)
            clock = parts.nanoseconds[undated]
            stamps = settle(parts, date_order, sheet)
            if undated.size:
                _follow_on(stamps.time, undated, clock, self.first_date)
        if stamps is None or np.isnat(stamps.time).all():
            raise sheet.error(
                "No row under the header has a date and time that can be read",
                "Check that the file holds data, with stamps such as 2026-03-21 14:30:00",
                min(self.faults["unstamped"], default=first + 1) - 1,
            )
        lost = np.isnat(stamps.time)
        self.faults["unstamped"] += columns["lines"][lost].tolist()
        above, below = columns["lines"][[0, -1]]
        under = {line: [*row] for row, line in self.asides.items() if line > below}
        footer = {line for line, row in under.items() if self.is_footer and self.is_footer(row)}
        self.faults["unstamped"] = [line for line in self.faults["unstamped"] if line not in footer]
        rows = Rows(
            sheet,
            stamps.time,
            lines=columns["lines"],
            offsets=stamps.offsets,
            numbers={column: columns[column] for column in self.numbers | self.durations},
            texts={column: columns["text", column] for column in self.texts},
            notes=stamps.notes,
            warnings=stamps.warnings + self._warnings(sheet),
            between=tuple((at, [*row]) for row, at in self.asides.items() if above < at < below),
            date_order=stamps.date_order,
            labels={at: _labels(columns["label", at], codes) for at, codes in self.labels.items()},
            below=tuple(under.values()),
        )
        return _past_midnight(rows.take(~lost) if lost.any() else rows)

    def _warnings(self, sheet: Sheet) -> tuple[str, ...]:
        kinds = {
            "unstamped": say("rows left out for want of a readable date and time"),
            "slipped": say("rows left out because they have more cells than the header"),
            "cut": say("rows left out because the file is cut short"),
            "unreadable": say("rows where text in place of a number was taken as missing"),
        }
        return sum((counted(sheet, what, self.faults[kind]) for kind, what in kinds.items()), ())


def _follow_on(
    time: Instants, rows: NDArray[np.intp], clock: NDArray[np.int64], first: Any
) -> None:
    """Date the rows that have only a time: by the last date above, and the midnights since."""
    clocks = time.view(np.int64) % DAY
    clocks[rows] = clock
    above = np.arange(time.size)
    above[rows] = -1
    above = np.maximum.accumulate(above)[rows]
    steps = np.diff(clocks, prepend=clocks[0])
    midnights = np.cumsum(steps < -DAY // 2) - np.cumsum(
        (steps > DAY // 2) & (np.median(steps) < 0)
    )
    dates = np.where(above < 0, first, time[above]).astype("datetime64[D]")
    dates += midnights[rows] - midnights[above.clip(0)]
    time[rows] = dates + clock.astype("timedelta64[ns]")


def _past_midnight(rows: Rows) -> Rows:
    """Move to the next day the rows that run on through midnight under the date before it."""
    if not (rows.time[1:] < rows.time[:-1]).any():
        return rows
    time = rows.time.view(np.int64)
    steps, is_same_day = np.diff(time), np.diff(time // DAY) == 0
    is_turn = np.r_[False, False, is_same_day[1:] & (steps[1:] + DAY <= 1.5 * steps[:-1])]
    is_turn[1:] &= steps < 0
    if not is_turn.any():
        return rows
    turns = np.cumsum(is_turn)
    days = turns - np.maximum.accumulate(np.where(np.r_[True, ~is_same_day], turns, 0))
    moved, first = time + days * DAY, int(np.argmax(is_turn))
    is_copy = time[first] >= time[0] and days[first + 1 : first + 2].any()  # a day pasted twice
    if is_copy or (np.diff(moved) < 0).any():
        return rows
    what = say("rows moved to the next day, as their times pass midnight but their date does not")
    warnings = rows.warnings + counted(rows.sheet, what, rows.lines[days > 0])
    return replace(rows, time=moved.view("datetime64[ns]"), warnings=warnings)


def _room(size: int, dtype: np.dtype[Any]) -> NDArray[Any]:
    """Return an empty column with room to grow past `size` rows."""
    if dtype.hasobject:
        return np.empty(2 * size, dtype)
    if size > 1 << 18:  # room that is never touched costs nothing, and saves copying a month
        return np.empty(max(2 * size, 1 << 22), dtype)
    # Arrow hands small columns back to the system; the C heap may not.
    return np.frombuffer(pa.allocate_buffer(2 * size * dtype.itemsize), dtype)


def _code(codes: dict[str, int], text: str) -> int:
    return codes.setdefault(trim(text), len(codes))


def _labels(cells: NDArray[np.int32], codes: dict[str, int]) -> pd.Categorical:
    """Return a column of labels, without the texts that only lines outside the table had."""
    own, used = pd.factorize(cells)
    return pd.Categorical.from_codes(own, pd.Index(np.array([*codes], object)[used], object))


def _mapped(array: pa.Array, convert: Callable[[str], Any], dtype: type) -> NDArray[Any]:
    """Convert a column of text, each distinct text once."""
    coded = array.dictionary_encode()
    values: NDArray[Any] = np.array([convert(each) for each in coded.dictionary.to_pylist()], dtype)
    return values[integers(coded.indices)]
