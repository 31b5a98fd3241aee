"""A table's values as the text that people read."""

import math
from datetime import date
from numbers import Integral, Real

import numpy as np

from railnoise.core.text import say
from railnoise.core.time import clock_text
from railnoise.report.document import Bound, Table
from railnoise.report.language import Words

MISSING = "–"


def is_missing(value: object) -> bool:
    """Tell whether a cell holds no value."""
    if isinstance(value, float | str):  # the usual cells, which are quick to tell
        return isinstance(value, float) and not math.isfinite(value)
    if isinstance(value, np.datetime64):
        return bool(np.isnat(value))
    return value is None or (isinstance(value, Real) and not math.isfinite(value))


def cell_text(value: object, decimals: int, zone: str, words: Words) -> str:
    """Return one cell's text."""
    if is_missing(value):
        return MISSING
    if isinstance(value, Bound):
        return f"≤\N{NO-BREAK SPACE}{cell_text(value.level, decimals, zone, words)}"
    if isinstance(value, bool | np.bool_):
        return words(say("yes") if value else say("no"))
    if isinstance(value, Integral):
        return str(value)
    if isinstance(value, Real):
        return words.number(float(value), f"z.{decimals}f")
    if isinstance(value, np.datetime64):
        return clock_text(value, zone)
    return value.isoformat() if isinstance(value, date) else words(value)  # type: ignore[arg-type]


def row_texts(table: Table, words: Words) -> list[list[str]]:
    """Return every cell of a table as text."""
    return [
        [
            cell_text(value, column.decimals, table.zone, words)
            for value, column in zip(row, table.columns, strict=True)
        ]
        for row in table.rows
    ]


def numeric_columns(table: Table) -> list[bool]:
    """Tell for each column whether it holds numbers, which are set to the right."""
    return [
        column.is_numeric
        or any(
            isinstance(row[index], Real | Bound) and not isinstance(row[index], bool)
            for row in table.rows
        )
        for index, column in enumerate(table.columns)
    ]
