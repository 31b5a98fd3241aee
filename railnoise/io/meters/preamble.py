"""The lines above and below an export's table: titles, settings and times."""

import re
from collections.abc import Iterable, Mapping
from itertools import islice

import numpy as np

from railnoise.core.options import DateOrder
from railnoise.core.time import Instant
from railnoise.io.table import Sheet, duration, fold, is_stamp, number, parse_stamps
from railnoise.io.table.sheet import Row

_NEAR = np.timedelta64(2, "D")


def opening(sheet: Sheet, rows: int) -> str:
    """Return a sheet's first rows that are not blank, folded, with a space between cells."""
    filled = [row for row in sheet.head if row][:rows]
    return "\n".join(fold(" ".join(row)) for row in filled)


def rows_from(sheet: Sheet, index: int) -> list[Row]:
    """Return the few rows that are not blank from an index on, however far down it is."""
    rows = (block.row(at) for block in sheet.blocks(index, [0], []) for at in range(block.size))
    return [row for row in islice(rows, 12) if row]


def settings(rows: Iterable[Row]) -> dict[str, str]:
    """Return the folded labels of `label, value` or `label: value` rows, with their first value."""
    found: dict[str, str] = {}
    for row in rows:
        label, *values = [text for text in row if text] or [""]
        label, _, value = label.partition(":")
        found.setdefault(fold(label), ", ".join(filter(None, [value.strip(), *values])))
    return found


def setting(found: Mapping[str, str], *patterns: str) -> str:
    """Return the value of the first label that matches; an earlier pattern is preferred."""
    matches = (found[key] for pattern in patterns for key in found if re.fullmatch(pattern, key))
    return next(matches, "")


def length_of(text: str) -> float:
    """Return the seconds in a cell. A spreadsheet may have turned them into part of a day."""
    days = number(text)
    return round(days * 86_400, 2) if 0 < days < 1 else duration(text)


def instant(text: str, order: DateOrder | None, sheet: Sheet) -> Instant | None:
    """Return the time that one cell gives. An unclear date needs an `order`."""
    if not is_stamp(text):
        return None
    time: Instant = parse_stamps([text], order, sheet=sheet).time[0]
    return None if np.isnat(time) else time


def plain_instant(text: str) -> Instant | None:
    """Return the time that one cell gives, unless its day and month could be either way round."""
    times = {time for time in _readings(text).values() if not np.isnat(time)}
    return times.pop() if len(times) == 1 else None


def order_near(text: str, near: Instant | None) -> DateOrder | None:
    """Return the order of day and month that alone puts a date near a known time."""
    if near is None:
        return None
    orders = [order for order, time in _readings(text).items() if abs(time - near) < _NEAR]
    return orders[0] if len(orders) == 1 else None


def _readings(text: str) -> dict[DateOrder, Instant]:
    orders: tuple[DateOrder, ...] = ("dmy", "mdy") if is_stamp(text) else ()
    return {order: parse_stamps([text], order).time[0] for order in orders}
