"""Columns of stamps, with the order of day and month settled from all of them."""

import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass

import numpy as np
import pyarrow as pa
from numpy.typing import NDArray

from railnoise.core.errors import InputError
from railnoise.core.options import DateOrder
from railnoise.core.text import advise, say
from railnoise.core.time import Instants
from railnoise.io.table.sheet import Sheet
from railnoise.io.table.stamp_forms import (
    COMPACT_TIME,
    DAY,
    DOTTED,
    DOTTED_TIME,
    KNOWN,
    NO_DATE,
    NO_OFFSET,
    UNREADABLE,
    Integers,
    Parts,
    days_since_1970,
    full_year,
    parse_parts,
)

_NAT = np.iinfo(np.int64).min
# Stamps this close on either side of a change of date show that the dates are consecutive.
_OVERNIGHT = DAY // 4


class DateOrderError(InputError):
    """Dates that could have the day or the month first."""


@dataclass(frozen=True)
class Stamps:
    """Stamps as they are written, NaT where there is none."""

    time: Instants
    offsets: NDArray[np.int32] | None  # seconds east of UTC, where the stamps give them
    notes: tuple[str, ...] = ()
    warnings: tuple[str, ...] = ()
    date_order: DateOrder | None = None  # that which was used, where one was needed


def parse_stamps(
    texts: Iterable[str],
    date_order: DateOrder | None = None,
    *,
    times: Iterable[str] | None = None,
    sheet: Sheet | None = None,
) -> Stamps:
    """Parse stamps, or dates and their `times`. The `sheet` is named in messages."""
    columns = [texts] if times is None else [texts, times]
    parts = stamp_parts([pa.array(list(column), pa.string()) for column in columns])
    return settle(parts, date_order, sheet)


def stamp_parts(columns: Sequence[pa.Array]) -> Parts:
    """Parse one column of stamps; dates and times, perhaps with AM or PM; or year to second."""
    if len(columns) > 2:
        columns = _joined(columns)
    dates = parse_parts(columns[0])
    if len(columns) == 1:
        return dates
    times = parse_parts(_without_decimal_hours(_with_minutes(columns[1])))
    clock = np.where(times.date == KNOWN, times.nanoseconds % DAY, times.nanoseconds)
    # A spreadsheet writes a bare midnight in a column of times as 0.
    date = np.where(times.date == UNREADABLE, np.int32(UNREADABLE), dates.date)
    return Parts(dates.nanoseconds // DAY * DAY + clock, date, times.offset)


def _with_minutes(times: pa.Array) -> pa.Array:
    """Turn a column of whole hours, or of times without colons, into times."""
    opening = {text.strip() for text in times[:200].to_pylist()} - {""}
    if any(re.fullmatch(DOTTED_TIME, text) for text in opening):
        from pyarrow import compute

        return compute.replace_substring_regex(times, rf"^\s*{DOTTED_TIME}\s*$", r"\1:\2:\3\4")
    if opening and all(re.fullmatch(COMPACT_TIME, text) for text in opening):
        found = (re.fullmatch(COMPACT_TIME, text.strip()) for text in times.to_pylist())
        return pa.array([":".join(each.groups("00")) if each else "" for each in found])
    if not opening or not all(re.fullmatch(r"\d\d?", text) for text in opening):
        return times
    return pa.array([f"{text.strip()}:00" for text in times.to_pylist()])


def _without_decimal_hours(times: pa.Array) -> pa.Array:
    """Blank times such as 0.15, which may be minutes, part of an hour or part of a day.

    A spreadsheet's parts of a day are told by their many decimals, or are all quarters.
    """
    edges = np.frombuffer(times.buffers()[1], np.int32, len(times) + 1, 4 * times.offset)
    if not (np.diff(edges) <= len("10.15")).any():
        return times
    from pyarrow import compute

    def have(pattern: str) -> NDArray[np.bool_]:
        found = compute.match_substring_regex(times, rf"^\s*{pattern}\s*$")
        return np.asarray(found, dtype=bool)

    doubtful = have(r"\d\d?[.,]\d\d?") & ~have(r"0[.,](00?|25|50?|75)")
    if not doubtful.any() or have(r"0[.,]\d{3,}").any():
        return times
    return compute.if_else(have(r"\d\d?([.,]\d\d?)?"), "", times)


def _joined(columns: Sequence[pa.Array]) -> list[pa.Array]:
    from pyarrow import compute

    cells, join = [*map(compute.utf8_trim_whitespace, columns)], compute.binary_join_element_wise
    if len(cells) == 3:
        return [cells[0], join(*cells[1:], " ")]
    return [join(*cells[:3], "-"), join(*[*cells[3:], "00", "00"][:3], ":")]


def settle(parts: Parts, asked: DateOrder | None, sheet: Sheet | None) -> Stamps:
    """Return the stamps, once it is known which figure is the day."""
    time = parts.nanoseconds
    time[(parts.date == UNREADABLE) | (parts.date == NO_DATE)] = _NAT
    notes: tuple[str, ...] = ()
    warnings: tuple[str, ...] = ()
    order = ""
    if parts.date.size and parts.date.max() > KNOWN:
        # The first and last row of each run of one date tell all there is to know.
        changes = np.flatnonzero(np.diff(parts.date))
        edges = parts.take(np.isin(np.arange(time.size), np.r_[0, changes, changes + 1]))
        order, warnings = _order(edges.take(edges.date >= KNOWN), asked, sheet)
        time = _dated(parts, order or "dmy")
        notes = (_order_note(order),) if order else ()
    used: DateOrder | None = "dmy" if order == "dmy" else "mdy" if order == "mdy" else None
    return Stamps(time.view("datetime64[ns]"), _offsets(parts, time, sheet), notes, warnings, used)


def _dated(parts: Parts, order: str) -> Integers:
    heads = np.flatnonzero(np.diff(parts.date, prepend=UNREADABLE - 1))
    code = parts.date[heads].astype(np.int64)
    first, second, last = code // 100 % 100, code % 100, code % DOTTED // 10_000
    year, month, day = {
        "dmy": (last, second, first),
        "mdy": (last, first, second),
        "ymd": (first, second, np.where(last < 100, last, 0)),
    }[order]
    days, exists = days_since_1970(full_year(year), month, day)
    lengths = np.diff(heads, append=parts.date.size)
    time = parts.nanoseconds + np.repeat(days * DAY * (code > KNOWN), lengths)
    time[np.repeat((code > KNOWN) & ~exists, lengths)] = _NAT
    return time


def _order(
    parts: Parts, asked: DateOrder | None, sheet: Sheet | None
) -> tuple[str, tuple[str, ...]]:
    times = {order: _dated(parts, order) for order in ("dmy", "mdy", "ymd")}
    valid = {order: time != _NAT for order, time in times.items()}
    nights = {order: _nights(time, parts.date) for order, time in times.items()}
    code = int(parts.date[parts.date > KNOWN][0])
    example = f"{code // 100 % 100:02}/{code % 100:02}/{code % DOTTED // 10_000:02}"
    name = sheet.title if sheet else example
    if nights["ymd"] > max(nights["dmy"], nights["mdy"]) or (
        valid["ymd"].all() and not (valid["dmy"] | valid["mdy"]).all()
    ):
        return "ymd", ()
    order = _proven(valid, nights)
    if order == "both" and not asked:
        cause = "Some dates have the day first and others the month"
        raise _error(
            cause,
            advise("Write them all one way, or choose one with --date-order", "--date-order"),
            sheet,
        )
    _refuse_swapped(parts, times[order if order in times else asked or "dmy"], sheet)
    warnings, shown = [], order
    if order not in times or (asked and valid[asked].all()):
        if not asked and np.array_equal(times["dmy"], times["mdy"]):
            order = ""  # 03/03 shows no order, and must not lend one to other dates
        elif asked or code > DOTTED:
            order = asked or "dmy"
        else:
            cause = f"Nothing here tells whether {example} has the day or the month first"
            remedy = advise("Give --date-order dmy or --date-order mdy", "--date-order")
            raise DateOrderError(*_error(cause, remedy, sheet).args)
    if asked and shown in times and shown != asked:
        warnings.append(
            say(
                "{file}: the dates run as {shown}, but {asked} was asked for; {used} was used.",
                file=name,
                shown=shown,
                asked=asked,
                used=order,
            )
        )
    if valid["ymd"].all() and not asked and not nights[order or "dmy"]:
        warnings.append(
            say(
                "{file}: the year in {date} was taken to be its last figure.",
                file=name,
                date=example,
            )
        )
    return order, tuple(warnings)


def _proven(valid: dict[str, NDArray[np.bool_]], nights: dict[str, int]) -> str:
    """Return the order that the dates themselves show, "both" if they clash, or nothing."""
    day_first = (valid["dmy"] & ~valid["mdy"]).any() or nights["dmy"] > nights["mdy"]
    month_first = (valid["mdy"] & ~valid["dmy"]).any() or nights["mdy"] > nights["dmy"]
    return ("", "dmy", "mdy", "both")[int(day_first) + 2 * int(month_first)]


def _nights(time: Integers, date: NDArray[np.int32]) -> int:
    """Count the changes of date that the stamps run through without a long break."""
    known = time != _NAT
    steps = np.abs(np.diff(time[known]))
    return int(((np.diff(date[known]) != 0) & (steps <= _OVERNIGHT)).sum())


def _refuse_swapped(parts: Parts, time: Integers, sheet: Sheet | None) -> None:
    """A spreadsheet set to the other order turns days 1 to 12 into months, and leaves the rest."""
    written = time[(parts.date > KNOWN) & (time != _NAT)]
    converted = time[parts.date == KNOWN].view("datetime64[ns]")
    if not written.size or not converted.size:
        return
    days = converted.astype("datetime64[D]") - converted.astype("datetime64[M]")
    nearest = np.abs(converted.view(np.int64) // DAY - written[0] // DAY).min()
    if days.max() < np.timedelta64(12, "D") and nearest > np.ptp(written) // DAY + 20:
        raise _error(
            "Some dates are text and the others lie weeks away: a spreadsheet has probably "
            "swapped their days and months",
            "Use the file as the instrument wrote it",
            sheet,
        )


def _order_note(order: str) -> str:
    if order == "dmy":
        return say("Dates were read as day, month, year.")
    if order == "mdy":
        return say("Dates were read as month, day, year.")
    return say("Dates were read as year, month, day.")


def _offsets(parts: Parts, time: Integers, sheet: Sheet | None) -> NDArray[np.int32] | None:
    if parts.offset is None:
        return None
    lacking = (parts.offset == NO_OFFSET) & (time != _NAT)
    if lacking.sum() == (time != _NAT).sum():
        return None
    if lacking.any():
        cause = "Some stamps give their offset from UTC and others do not"
        raise _error(cause, "Write them all one way", sheet)
    if np.unique(parts.offset[time != _NAT][:100_000]).size > 3:
        cause = "The stamps end in many different offsets from UTC, and may be ranges of time"
        raise _error(cause, "Put each row's start and end in columns of their own", sheet)
    return np.where(time == _NAT, np.int32(0), parts.offset)


def _error(cause: str, remedy: str, sheet: Sheet | None) -> InputError:
    return sheet.error(cause, remedy) if sheet else InputError(cause, remedy)
