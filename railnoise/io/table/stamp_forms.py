"""The ways of writing a stamp, parsed a whole column at a time.

Stamps that differ only in their digits have the same form. Each form is matched once, and its
digits are then picked out of all its rows together.
"""

import re
from contextlib import suppress
from dataclasses import dataclass
from functools import lru_cache

import numpy as np
import pyarrow as pa
from numpy.typing import NDArray

from railnoise.io.table.cells import fold, trim

Integers = NDArray[np.int64]

DAY = 86_400 * 10**9
FIRST_YEAR, LAST_YEAR = 1900, 2199
# What `Parts.date` holds, unless it is positive.
KNOWN, NO_DATE, UNREADABLE = 0, -1, -2
NO_OFFSET = 10**6
DOTTED = 10**8
COMPACT_TIME = r"([0-2]\d)([0-5]\d)([0-5]\d)?"  # 0830 or 083000, in a column of times
# 10.00.00, likewise: anywhere else it is a date.
DOTTED_TIME = r"([01]?\d|2[0-4])\.([0-5]\d)\.([0-5]\d)((?:[.,]\d+)?(?: ?[AaPp][Mm])?)"

_MONTHS = (
    "january janvier janv",
    "february fevrier fevr",
    "march mars",
    "april avril",
    "may mai maj",
    "june juin",
    "july juillet juil",
    "august aout",
    "september septembre sept",
    "october octobre",
    "november novembre",
    "december decembre",
)
_MONTH = {
    name[:length]: month
    for month, names in enumerate(_MONTHS, 1)
    for name in names.split()
    for length in (3, None)
    if name[:length] != "jui"
}
ZONES = {
    name: round(hours * 3600)
    for hours, names in {
        0: "z utc gmt",
        -2.5: "ndt hat",
        -3: "adt haa",
        -3.5: "nst hnt",
        -4: "ast edt hna hae",
        -5: "est cdt hne hac",
        -6: "cst mdt hnc har",
        -7: "mst pdt hnr hap",
        -8: "pst hnp",
    }.items()
    for name in names.split()
}
# Matched against lower-case bytes in which every digit is 0.
_GAP = rb"(?:[\s,_]|\xc2\xa0|\xe2\x80\xaf)"
_WORD = rb"(?:[a-z]|\xc3.){3,9}"
_WEEKDAY = rb"(?:(?:mon|tue|wed|thu|fri|sat|sun|lun|mar|mer|jeu|ven|sam|dim)[a-z]*\.?,? +)??"
_DATES = (
    rb"(?P<year>0000)[-/. _](?P<month>00?)[-/. _](?P<day>00?)",
    rb"(?P<year>0000)(?P<month>00)(?P<day>00)",
    rb"(?P<first>00?)(?P<mark>[-/.])(?P<second>00?)(?P=mark)(?P<year>0000|00)",
    rb"(?P<day>00?)(?:er|st|nd|rd|th|\.)?[-/ ]?(?P<name>%s)\.?,?[-/ ]?(?P<year>0000|00)" % _WORD,
    rb"(?P<name>%s)\.?[-/ ]+(?P<day>00?)(?:st|nd|rd|th)?[-/, ]+(?P<year>0000|00)" % _WORD,
    rb"(?P<year>0000)[-/ ](?P<name>%s)\.?[-/ ](?P<day>00?)" % _WORD,
)
_CLOCKS = (
    rb"(?P<hour>00?)(?::|~?h~?)(?P<minute>00?)"
    rb"(?:(?::|~?m(?:in)?~?)(?P<sec>00?)(?:[.,:](?P<fraction>0+))?~?s?|~?min)?",
    rb"(?P<hour>00?)(?:~?h|(?=~?[ap]\.?~?m))",
)
# Only after a date can these be told from a number.
_BARE_CLOCKS = (
    rb"(?P<hour>00?)[.\-](?P<minute>00)(?:[.\-](?P<sec>00)(?:[.,](?P<fraction>0+))?)?",
    rb"(?P<hour>00)(?P<minute>00)(?:(?P<sec>00)(?:[.,](?P<fraction>0+))?)?",
)
_AFTER = (
    rb"(?:~*(?P<half>[ap])(?:\.?~?m\.?)?)?(?:~*(?P<zone>z|[a-z]{3}))?"
    rb"(?:~*(?P<sign>[-+])(?P<east>00?)(?::?(?P<east_minute>00))?)?"
)
_JOINT = rb"(?:t|~+(?:(?:at|a|\xc3\xa0|-)~+)?)"
_FORMS = [
    (rb"""(?:~|[('"=])*""" + form + rb"""(?:~|[)"])*""").replace(b"~", _GAP)
    for form in (
        *(_WEEKDAY + d + _JOINT + c + _AFTER for d in _DATES for c in _CLOCKS + _BARE_CLOCKS),
        *(_WEEKDAY + date for date in _DATES),
        rb"(?P<hour>00?):(?P<minute>00)~*(?:-|\xe2\x80\x93|to)~*00?:00",  # 07:00-08:00 is no offset
        *(clock + _AFTER for clock in _CLOCKS),
        *(_CLOCKS[0] + _AFTER + rb"~+" + date for date in _DATES),
        _DATES[1] + rb"(?P<hour>00)(?P<minute>00)(?P<sec>00)?",
        _WEEKDAY + rb"(?P<name>[a-z]{3}) +(?P<day>00?) " + _CLOCKS[0] + _AFTER + b" (?P<year>0000)",
        rb"(?P<count>0|0{5}|0{10}|0{13})(?:[.,](?P<fraction>0+))?",
    )
]
_TO_FORM = bytes.maketrans(b"123456789", b"0" * 9).lower()
_LONGEST = 80
_ISO = re.compile(rb"\d{4}-\d\d-\d\d[ T]\d\d:\d\d:\d\d(\.\d+)?")


@dataclass(frozen=True)
class Parts:
    """Stamps whose day and month may still be either way round."""

    nanoseconds: Integers  # since 1970 where the date is known, else since midnight
    date: NDArray[np.int32]  # a constant above, or YYYYaabb (plus DOTTED) for a date aa/bb/YYYY
    offset: NDArray[np.int32] | None = None  # seconds east of UTC, or NO_OFFSET

    def take(self, rows: NDArray[np.bool_] | slice) -> "Parts":
        """Return the chosen rows."""
        offset = None if self.offset is None else self.offset[rows]
        return Parts(self.nanoseconds[rows], self.date[rows], offset)


def is_stamp(text: str) -> bool:
    """Tell whether a cell holds a date, with or without a time."""
    return _kind(text) >= KNOWN


def is_time_of_day(text: str) -> bool:
    """Tell whether a cell holds a time without a date."""
    return _kind(text) == NO_DATE and not re.fullmatch(r"[\d.,]+", trim(text))


@lru_cache(maxsize=4096)
def _kind(text: str) -> int:
    data = text.encode("utf-8", "replace")
    if _match(data.translate(_TO_FORM)) is None:
        return UNREADABLE
    return int(parse_parts(pa.array([data], pa.binary())).date[0])


def parse_parts(texts: pa.Array) -> Parts:
    """Parse a column of text that has no nulls."""
    size = len(texts)
    parts = Parts(np.zeros(size, np.int64), np.full(size, UNREADABLE, np.int32))
    if not size or texts.buffers()[2] is None:
        return parts
    edges = np.frombuffer(texts.buffers()[1], np.int32)[texts.offset : texts.offset + size + 1]
    data = np.frombuffer(texts.buffers()[2], np.uint8)
    if (iso := _plain_iso(texts, data, edges)) is not None:
        return Parts(iso, np.zeros(size, np.int32))
    offset = None
    for form, rows, characters in _by_form(data, edges):
        nanoseconds, date, east = _parse_form(form, characters)
        parts.nanoseconds[rows], parts.date[rows] = nanoseconds, date
        if east is not None:
            offset = np.full(size, NO_OFFSET, np.int32) if offset is None else offset
            offset[rows] = east
    return Parts(parts.nanoseconds, parts.date, offset)


def _plain_iso(
    texts: pa.Array, data: NDArray[np.uint8], edges: NDArray[np.int32]
) -> Integers | None:
    """Return the commonest form of stamp by Arrow's quicker parser, if every row has it."""
    first = data[edges[0] : edges[1]].tobytes()
    if len(texts) < 1000 or not _ISO.fullmatch(first) or (np.diff(edges) != len(first)).any():
        return None
    with suppress(pa.ArrowInvalid):
        stamps: Integers = texts.cast(pa.timestamp("ns")).to_numpy().astype(np.int64)
        return stamps if stamps.min() >= 0 and stamps.max() < 80_000 * DAY else None
    return None


def _by_form(
    data: NDArray[np.uint8], edges: NDArray[np.int32]
) -> list[tuple[re.Match[bytes], slice | NDArray[np.intp], NDArray[np.uint8]]]:
    """Return each form of stamp with its rows, and their characters as a matrix."""
    size, data, edges = edges.size - 1, data[edges[0] : edges[-1]], edges - edges[0]
    forms = data.tobytes().translate(_TO_FORM)
    if forms == forms[: edges[1]] * size and (np.diff(edges) == edges[1]).all():
        form = _match(forms[: edges[1]])
        return [(form, slice(None), data.reshape(size, -1))] if form else []
    buffers = [None, pa.py_buffer(edges), pa.py_buffer(forms)]
    coded = pa.Array.from_buffers(pa.binary(), size, buffers).dictionary_encode()
    codes = integers(coded.indices)
    groups = np.split(np.argsort(codes, kind="stable"), np.cumsum(np.bincount(codes))[:-1])
    return [
        (form, rows, data[edges[rows, None] + np.arange(len(text))])
        for text, rows in zip(coded.dictionary.to_pylist(), groups, strict=True)
        if (form := _match(text))
    ]


def integers(indices: pa.Array) -> NDArray[np.int32]:
    """Return the indices of a dictionary array."""
    return np.frombuffer(indices.buffers()[1], np.int32, len(indices), 4 * indices.offset)


@lru_cache(maxsize=4096)
def _match(form: bytes) -> re.Match[bytes] | None:
    if b"0" not in form or len(form.strip()) > _LONGEST:
        return None
    # Compiling every pattern takes a while, and most cells that are no stamp are plain numbers.
    is_number = re.fullmatch(rb" *-?0{1,7}([.,]0+)? *", form)
    for pattern in _FORMS[-1:] if is_number else _FORMS:
        if match := re.fullmatch(pattern, form):
            named = match.groupdict()
            is_month = not named.get("name") or _month(match["name"])
            if is_month and (not named.get("zone") or match["zone"].decode() in ZONES):
                return match
    return None


def _month(name: bytes) -> int:
    return _MONTH.get(fold(name.decode("utf-8", "replace")), 0)


def _parse_form(
    form: re.Match[bytes], characters: NDArray[np.uint8]
) -> tuple[Integers, Integers, Integers | None]:
    named = {name: text for name, text in form.groupdict().items() if text}

    def figure(name: str, digits: int = 13) -> Integers:
        value = np.zeros(len(characters), np.int64)
        for position in range(*form.span(name))[:digits] if name in named else ():
            value *= 10
            value += characters[:, position] - 48
        return value

    fraction = figure("fraction", 9) * 10 ** (9 - len(named.get("fraction", b"")[:9]))
    if "count" in named:
        places = len(named.get("fraction", b"")[:13])
        return _counted(figure("count"), figure("fraction") / 10**places, len(named["count"]))
    hour, minute, second = figure("hour"), figure("minute"), figure("sec")
    valid = (minute < 60) & (second <= 60) & ((hour < 24) | (hour * 60 + minute == 1440))
    if "half" in named:
        is_pm = named["half"] == b"p"
        valid &= (hour <= 12) | is_pm
        hour = hour % 12 + 12 * is_pm
    clock = ((hour * 60 + minute) * 60 + second) * 10**9 + fraction
    east = None
    if "zone" in named or "sign" in named:
        east = (figure("east") * 60 + figure("east_minute")) * 60
        valid &= east <= 14 * 3600
        east *= -1 if named.get("sign") == b"-" else 1
        east += 0 if "sign" in named else ZONES[named["zone"].decode()]
    if "year" not in named:
        return clock, np.where(valid, NO_DATE, UNREADABLE), east
    year = figure("year")
    if "first" in named:
        date = year * 10_000 + figure("first") * 100 + figure("second")
        valid &= date > 0
        return clock, np.where(valid, date + DOTTED * (named["mark"] == b"."), UNREADABLE), east
    month = np.full_like(year, _month(named["name"])) if "name" in named else figure("month")
    days, exists = days_since_1970(
        full_year(year) if len(named["year"]) == 2 else year, month, figure("day")
    )
    # A spreadsheet dates a bare time of day on its own day zero, at the end of 1899.
    kind = np.where(exists, KNOWN, np.where(year == 1899, NO_DATE, UNREADABLE))
    return days * DAY + clock, np.where(valid, kind, UNREADABLE), east


def _counted(
    whole: Integers, fraction: NDArray[np.float64], digits: int
) -> tuple[Integers, Integers, Integers | None]:
    """Read a plain number: a spreadsheet's days or part of a day, or Unix time."""
    if digits >= 10:
        unit = 10**9 if digits == 10 else 10**6
        valid = whole * (unit / 1e9) < 4e9
        nanoseconds = (whole * valid) * unit + np.rint(fraction * unit / 1e3).astype(
            np.int64
        ) * 1000
        return nanoseconds, np.where(valid, KNOWN, UNREADABLE), np.zeros_like(whole)
    seconds = fraction * 86_400
    # Days are saved with anything from five decimals up, so whole seconds come back inexact.
    error = np.abs(seconds - np.rint(seconds))
    coarse = next(
        (n for n in range(5, 10) if np.allclose(fraction, fraction.round(n), 0, 1e-13)), 9
    )
    is_whole = error.max() <= max(0.002, 0.51 * 86_400 / 10**coarse)
    clock = np.rint(seconds.round(0 if is_whole else 3) * 1e9).astype(np.int64)
    if digits == 1:
        return clock + whole * DAY, np.where(whole + fraction <= 1, NO_DATE, UNREADABLE), None
    valid = (whole > 29_000) & (whole < 73_000)  # 1979 to 2099
    return (whole - 25_569) * DAY + clock, np.where(valid, KNOWN, UNREADABLE), None


def full_year(year: Integers) -> Integers:
    """Return years with their century."""
    return np.where(year < 70, year + 2000, np.where(year < 100, year + 1900, year))


def days_since_1970(
    year: Integers, month: Integers, day: Integers
) -> tuple[Integers, NDArray[np.bool_]]:
    """Return dates as days, and which of them exist."""
    # A log's date seldom changes, so each run of one date is worked out once.
    heads = np.flatnonzero(np.diff((year * 100 + month) * 100 + day, prepend=-1))
    lengths = np.diff(heads, append=year.size)
    year, month, day = year[heads], month[heads], day[heads]
    months = ((year - 1970) * 12 + month - 1).astype("datetime64[M]")
    days = months.astype("datetime64[D]") + (day - 1)
    exists = (year >= FIRST_YEAR) & (year <= LAST_YEAR) & (month >= 1) & (month <= 12)
    exists &= days.astype("datetime64[M]") == months
    return np.repeat(days.astype(np.int64) * exists, lengths), np.repeat(exists, lengths)
