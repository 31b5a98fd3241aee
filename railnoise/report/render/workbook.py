"""Every table of the report as a sheet of one workbook, with numbers as numbers."""

import io
from collections.abc import Callable, Iterable
from dataclasses import replace
from datetime import date
from functools import cache
from numbers import Integral, Real
from pathlib import Path
from typing import Any

import numpy as np
import xlsxwriter

from railnoise.core.text import join, say
from railnoise.core.time import to_local
from railnoise.report.cells import cell_text, is_missing
from railnoise.report.document import Block, Bound, Table
from railnoise.report.exports import named_blocks
from railnoise.report.language import Words

_LONGEST_NAME = 31  # Excel's limit for a sheet's name
_FIRST_ROW = 3


def write_workbook(blocks: Iterable[Block], words: Words, path: Path) -> None:
    """Write the workbook; its first sheet lists the others."""
    tables = {
        name: replace(block, caption=join([owner, block.caption], " – ")) if owner else block
        for name, block, owner in named_blocks(blocks)
        if isinstance(block, Table)
    }
    # In memory, since the library turns a full disk into an error of its own.
    with xlsxwriter.Workbook(content := io.BytesIO(), {"in_memory": True}) as book:
        style = cache(lambda **look: book.add_format(look))
        contents = book.add_worksheet(words(say("Contents")))
        contents.set_column(0, 0, 34)
        contents.set_column(1, 1, 48)
        for row, (name, table) in enumerate(tables.items()):
            # The number keeps names apart when they are cut to length.
            sheet = book.add_worksheet(f"{row + 1} {name}"[:_LONGEST_NAME])
            contents.write_url(row, 0, f"internal:'{sheet.name}'!A1", string=sheet.name)
            contents.write_string(row, 1, f"tables/{name}.csv")
            contents.write_string(row, 2, words(table.caption))
            _fill(sheet, table, words, style)
    path.write_bytes(content.getvalue())


def _fill(sheet: Any, table: Table, words: Words, style: Callable[..., Any]) -> None:
    sheet.write_string(0, 0, words(table.caption), style(bold=True))
    if table.zone:
        sheet.write_string(1, 0, words(say("Time ({zone})", zone=table.zone)))
    heading = style(bold=True, text_wrap=True, bg_color="#E9EEF4", bottom=1)
    for index, column in enumerate(table.columns):
        sheet.write_string(_FIRST_ROW - 1, index, words(column.heading), heading)
        texts = (
            cell_text(row[index], column.decimals, table.zone, words) for row in table.rows[:50]
        )
        sheet.set_column(index, index, min(60, max([11, *map(len, texts)]) + 2))
    sheet.freeze_panes(_FIRST_ROW, 0)
    looks = [style(num_format=f"{0:.{column.decimals}f}") for column in table.columns]
    for line, row in enumerate(table.rows, _FIRST_ROW):
        for index, (value, column) in enumerate(zip(row, table.columns, strict=True)):
            if is_missing(value):
                continue
            if isinstance(value, float):  # nearly every cell, so it goes the short way
                rounded = round(float(value), max(column.decimals, 2))
                sheet.write_number(line, index, rounded, looks[index])
                continue
            content, form = _typed(value, column.decimals, table.zone, words)
            if isinstance(content, str):
                sheet.write_string(line, index, content)  # never a formula, a link or a number
            else:
                sheet.write(line, index, content, style(num_format=form))
    for line, note in enumerate(table.notes, _FIRST_ROW + len(table.rows) + 1):
        sheet.write_string(line, 0, words(note))


def _typed(value: object, decimals: int, zone: str, words: Words) -> tuple[object, str]:
    """Return a cell's content and its number format."""
    digits = f"{0:.{decimals}f}"
    if isinstance(value, Bound):
        return round(float(value.level), 2), f'"≤ "{digits}'
    if isinstance(value, np.datetime64):
        return to_local(value, zone).replace(tzinfo=None), "yyyy-mm-dd hh:mm:ss"
    if isinstance(value, date):
        return value, "yyyy-mm-dd"
    if isinstance(value, bool) or not isinstance(value, Real):
        return cell_text(value, decimals, zone, words), "@"
    if isinstance(value, Integral):
        return int(value), "0"
    return round(float(value), max(decimals, 2)), digits
