"""The sheets of xlsx, xls and ods workbooks, as text cells."""

import io
import re
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from datetime import datetime, time, timedelta
from functools import cached_property
from typing import Any

from railnoise.core.errors import InputError
from railnoise.core.text import say
from railnoise.io.table import limits
from railnoise.io.table.sheet import NotATableError, Row, Sheet, tidy

_MARKS = {"xl/workbook.xml", "xl/workbook.bin", "content.xml"}
# A cell in a column from AAA on, or in a row from 100 000 on.
_FAR_CELL = re.compile(rb'c r="(?:([A-Z]{3})\d+|[A-Z]{1,2}(\d{6,10}))"')


class WorkSheet(Sheet):
    """One sheet of a workbook, loaded when it is first looked at."""

    def __init__(self, book: Any, name: str, label: str, file: str) -> None:
        super().__init__(name, label, file)
        self._book = book

    @cached_property
    def _cells(self) -> Any:
        with _explained(self.label):
            cells = self._book.get_sheet_by_name(self.name)
        limits.check(cells.width, limits.COLUMNS, "columns", self.label)
        return cells

    def rows(self) -> Iterator[Row]:
        if self._cells.start is None:
            return
        # The library gives the blank rows above the first cell, but not the columns to its left.
        margin = [""] * self._cells.start[1]
        with _explained(self.label):
            for row in self._cells.iter_rows():
                yield tidy(margin + [_text(value) for value in row])


def is_workbook(archive: zipfile.ZipFile) -> bool:
    """Tell a workbook from a zip archive of files."""
    return not _MARKS.isdisjoint(archive.namelist())


def open_workbook(content: bytes, label: str, file: str) -> tuple[Sheet, ...]:
    """Return the sheets of a workbook."""
    from python_calamine import CalamineWorkbook, SheetTypeEnum

    with _explained(label):
        if content.startswith(b"PK"):
            _check_size(zipfile.ZipFile(io.BytesIO(content)), label)
        book = CalamineWorkbook.from_filelike(io.BytesIO(content))
    names = [each.name for each in book.sheets_metadata if each.typ == SheetTypeEnum.WorkSheet]
    if not names:
        raise NotATableError(say("This workbook has no sheet of cells"), file=label)
    return tuple(WorkSheet(book, name, label, file) for name in names)


def _check_size(archive: zipfile.ZipFile, label: str) -> None:
    if not is_workbook(archive):
        raise NotATableError(
            say("This is a document, or an archive inside an archive"),
            "Save the table in it as a file of its own",
            label,
        )
    size = sum(member.file_size for member in archive.infolist())
    limits.check(size, limits.WORKBOOK_BYTES, "bytes in an unpacked workbook", label)
    for name in archive.namelist():
        if name.startswith("xl/worksheets/"):
            _check_extent(archive, name, label)


def _check_extent(archive: zipfile.ZipFile, name: str, label: str) -> None:
    """A sheet is held as a full rectangle, so one far cell could take all the memory."""
    width = height = 1
    with archive.open(name) as stream:
        while piece := stream.read(1 << 24):
            for letters, row in set(_FAR_CELL.findall(piece)):
                column = sum((letter - 64) * 26**at for at, letter in enumerate(letters[::-1]))
                width, height = max(width, column), max(height, int(row or 0))
    limits.check(width, limits.COLUMNS, "columns", label)
    limits.check(width * height, limits.CELLS, "cells in a sheet", label)


def _text(value: object) -> str:
    if isinstance(value, str):
        return value.replace("_x0000_", "")
    if isinstance(value, float):
        return f"{value:.15g}"
    if isinstance(value, timedelta):
        minutes, seconds = divmod(round(value.total_seconds(), 3), 60)
        clock = f"{minutes // 60:02.0f}:{minutes % 60:02.0f}:{seconds:06.3f}"
        return clock.removesuffix(".000")
    if isinstance(value, datetime) and value.year <= 1900:  # a time of 24:00 or more
        return _text(value - datetime(1899, 12, 31))
    return value.isoformat() if isinstance(value, time) else str(value)


@contextmanager
def _explained(label: str) -> Iterator[None]:
    from python_calamine import CalamineError

    try:
        yield
    except InputError:
        raise
    except BaseException as error:
        # The library is written in Rust, whose panics arrive as a class that cannot be imported.
        damage = (CalamineError, zipfile.BadZipFile, zlib.error, EOFError, OSError, ValueError)
        is_damage = isinstance(error, (*damage, OverflowError, RuntimeError))
        if not is_damage and type(error).__name__ != "PanicException":
            raise
        raise InputError(
            f"This workbook cannot be opened ({error})",
            "Open it in a spreadsheet program and save it again, without a password",
            label,
        ) from error
