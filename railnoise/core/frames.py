"""Between a notebook and the package: times as people type them, and results as pandas tables."""

from collections.abc import Iterable, Sequence
from contextlib import suppress
from datetime import date, datetime, timedelta
from os import PathLike
from textwrap import fill
from typing import Any, Self, TypeVar

import numpy as np
import pandas as pd

from railnoise.core.decibel import Floats
from railnoise.core.errors import InputError
from railnoise.core.exclusion import Exclusion, typed_time
from railnoise.core.history import History
from railnoise.core.time import Stretch, get_zone, is_known, to_local, wall_clock

Record = TypeVar("Record")
Time = str | datetime | np.datetime64
Period = Stretch | tuple[Time, Time] | tuple[Time, Time, str]

_MOST_ROWS, _MOST_WARNINGS = 8, 3  # in a repr


class Rows(tuple[Record, ...]):
    """A tuple of records that is also a table.

    `columns` names the attributes that the table shows, the index first. The column of
    `passage.LAeq` is `passage_LAeq`.
    """

    zone: str
    columns: str

    def __new__(cls, records: Iterable[Record], zone: str = "", columns: str = "") -> Self:
        rows = super().__new__(cls, records)
        rows.zone, rows.columns = zone, columns
        return rows

    def to_frame(self) -> pd.DataFrame:
        """Return a DataFrame with a row for each record, and times on the site's clock."""
        table = {
            path.replace(".", "_"): _column([_cell(record, path) for record in self], self.zone)
            for path in self.columns.split()
        }
        return pd.DataFrame(table).set_index(next(iter(table)))

    def __repr__(self) -> str:
        return brief(counted(len(self), "row"), self.to_frame())


def _cell(record: Any, path: str) -> Any:
    for name in path.split("."):
        record = getattr(record, name) if record is not None else None
    value = ", ".join(record) if isinstance(record, tuple) else record
    return str.__str__(value) if isinstance(value, str) else value


def _column(values: list[Any], zone: str) -> Any:
    if any(isinstance(each, np.datetime64) for each in values):
        return site_times(np.array(values, "datetime64[ns]"), zone)
    return pd.to_datetime(values) if values and isinstance(values[0], date) else values


def site_times(instants: Any, zone: str) -> pd.DatetimeIndex:
    """Return instants on the site's clock: aware where its zone is known, or else as stamped."""
    if is_known(zone):
        return pd.DatetimeIndex(instants).tz_localize("UTC").tz_convert(get_zone(zone))
    return pd.DatetimeIndex(wall_clock(instants, zone))


def counted(count: int, noun: str) -> str:
    """Return "1 event" or "2 events"."""
    return f"{count} {noun}{'s' * (count != 1)}"


def brief(
    title: str, frame: pd.DataFrame | None = None, warnings: Sequence[str] = (), columns: int = 8
) -> str:
    """Return a result's repr: what it is, a corner of its table, and the first of its warnings."""
    lines = [fill(title, 100)]
    if frame is not None and len(frame):
        corner = frame.iloc[:, :columns].dropna(axis=1, how="all")
        decimals = "{:.2f}".format
        lines.append(corner.to_string(max_rows=_MOST_ROWS, float_format=decimals, max_colwidth=32))
        if len(frame) > _MOST_ROWS or frame.shape[1] > columns:
            lines.append(f"to_frame() gives the whole table, {len(frame)} by {frame.shape[1]}.")
    lines += [fill(f"Warning: {each}", 100) for each in warnings[:_MOST_WARNINGS]]
    if len(warnings) > _MOST_WARNINGS:
        lines.append(f"`warnings` holds all {len(warnings)}.")
    return "\n".join(lines)


def as_stretches(periods: Iterable[Period], zone: str) -> tuple[Stretch, ...]:
    """Return (start, end) or (start, end, reason) items, or such columns of a table, as stretches.

    Times are on the site's clock unless they carry an offset. A `numpy.datetime64` is taken as a
    history's own `time` is.
    """
    if isinstance(periods, pd.DataFrame):
        table = periods.reset_index().filter(["start", "end", "reason", "reasons"])
        periods = table.itertuples(index=False, name=None)
    if not isinstance(periods, Iterable):
        cause = f"This {type(periods).__name__} is not a list of times"
        raise InputError(cause, "Give pairs of a start and an end, or the `excluded` of gate")
    return tuple(each if isinstance(each, Stretch) else _stretch(each, zone) for each in periods)


def _stretch(period: Any, zone: str) -> Stretch:
    if not isinstance(period, tuple | list) or len(period) not in (2, 3):
        raise InputError(
            f"{period!r} is not a start and an end",
            'Give a list such as [("2026-06-01 14:30", "2026-06-01 15:00")]',
        )
    first, last = (to_local(e, zone) if isinstance(e, np.datetime64) else e for e in period[:2])
    start, reason = typed_time(first), str(period[2]) if period[2:] else ""
    stretch = Exclusion(start, typed_time(last, start), reason or str(first)).stretch(zone)
    return Stretch(stretch.start, stretch.end, (reason,) if reason else ())


def as_seconds(length: str | float | timedelta) -> float:
    """Return a length such as "15min" in seconds. A bare number is seconds already."""
    found = 0.0
    with suppress(ValueError, TypeError):
        found = pd.Timedelta(length).total_seconds()
    with suppress(ValueError, TypeError):
        found = found if isinstance(length, np.timedelta64) else float(length)  # type: ignore[arg-type]
    if not 0.001 <= found < 1e9:
        raise InputError(f"{length!r} is not a length of time", 'Give one such as "15min" or 900')
    return found


def paired(first: Any, second: Any) -> tuple[Floats, Floats, Any]:
    """Return two sets of levels in one shape, and the index of whichever is a Series."""
    indexes = [each.index for each in (first, second) if isinstance(each, pd.Series)]
    if len(indexes) == 2 and not indexes[0].equals(indexes[1]):
        raise InputError("The two Series have different indexes", "Align them, or give arrays")
    try:
        one, other = np.broadcast_arrays(np.asarray(first, float), np.asarray(second, float))
    except ValueError as error:
        raise InputError(f"The levels do not pair up ({error})", "Give as many of each") from None
    return one, other, indexes[0] if indexes and one.shape == indexes[0].shape else None


def require_history(given: object, *, rows: bool = False) -> None:
    """Refuse what is no level history, such as a DataFrame, and with `rows` one that is empty."""
    if not isinstance(given, History) or "duration" not in given:
        raise InputError(
            f"This {type(given).__name__} is not a level history",
            "Give what railnoise.read or measure.make_history returns, or the `valid` of gate",
        )
    if rows and not given.sizes["time"]:
        raise InputError(
            "The history has no rows", "Give the whole history, and exclude= beside it"
        )


def require_same_clock(records: object, zone: str, what: str) -> None:
    """Refuse records that were read with a zone for a history without one, or the reverse."""
    if isinstance(records, pd.DataFrame | str | PathLike):
        cause = f"A {type(records).__name__} cannot stand for the {what}"
        raise InputError(cause, "Give what read_weather, read_trains or read_markers returns")
    own = records.zone if isinstance(records, Rows) else zone
    if own != zone and not (is_known(own) and is_known(zone)):
        raise InputError(
            f"The levels have tz={zone!r} and the {what} tz={own!r}, so their times may be hours "
            "apart",
            "Read both with the same tz",
        )


def require_within(name: str, value: float | None, low: float, high: float) -> None:
    """Refuse a keyword's value that is out of its range."""
    if value is not None and not low <= value <= high:
        raise InputError(f"{name} is {value:g}", f"Give a value from {low:g} to {high:g}")
