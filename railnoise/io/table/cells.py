"""What the text of one cell means: a name, a number or a length of time."""

import math
import re
import unicodedata
from collections.abc import Sequence
from itertools import zip_longest

_PADDING = " \t\r\n\0\xa0\u2007\u2009\u202f\u200b\ufeff"
_NUMBER = re.compile(r"[+-]?(\d+\.?\d*|\.\d+)(e[+-]?\d+)?", re.ASCII | re.IGNORECASE)
_GROUPED = re.compile(r"[+-]?\d{1,3}([ ,.'])\d{3}(?:\1\d{3})*(?:(?!\1)[.,]\d+)?", re.ASCII)
_DECIBELS = re.compile(r" ?db ?(\(?[acz]\)?)?$", re.IGNORECASE)
_NO_VALUE = re.compile(r"[-–—.,_*?/ ]*|#?n/?[ad]|nan|null|none|missing|[+-]?inf(inity)?|m")
_CLOCK_LENGTH = re.compile(
    r"(?:(\d+) ?(?:d|j|days?|jours?),? ?|(\d+)[.:](?=\d+:\d+:))?"
    r"(\d+):(\d\d?)(?::(\d\d?(?:\.\d+)?))?"
)
_UNIT_LENGTH = re.compile(r"(\d+(?:\.\d+)?) ?([a-z]+)\.? ?")
SECONDS_IN = {
    name: seconds
    for seconds, names in {
        0.001: "ms msec",
        1.0: "s sec secs second seconds seconde secondes",
        60.0: "m mn min mins minute minutes",
        3600.0: "h hr hrs hour hours heure heures",
        86400.0: "d j day days jour jours",
    }.items()
    for name in names.split()
}


def trim(text: str) -> str:
    """Return a cell without its padding."""
    return text.strip(_PADDING)


def fold(text: str) -> str:
    """Return text for comparing: lower case, without accents, with single spaces."""
    if not text.isascii():
        parts = unicodedata.normalize("NFKD", text)
        text = "".join(part for part in parts if unicodedata.category(part) not in {"Mn", "Cf"})
    return " ".join(text.replace("\0", "").lower().split())


def cell(row: Sequence[str], column: int | None) -> str:
    """Return a row's cell; one that is not there is blank."""
    return row[column] if column is not None and column < len(row) else ""


def find_column(headers: Sequence[str], *patterns: str) -> int | None:
    """Return the column whose folded header matches; an earlier pattern is preferred."""
    folded = [fold(header) for header in headers]
    for pattern in patterns:
        for column, header in enumerate(folded):
            if re.fullmatch(pattern, header):
                return column
    return None


def join_headers(rows: Sequence[Sequence[str]]) -> list[str]:
    """Return one header per column from several header rows."""
    return [" ".join(filter(None, parts)) for parts in zip_longest(*rows, fillvalue="")]


def number(text: str) -> float:
    """Return a cell's number, or NaN. A lone comma is a decimal mark."""
    text = unicodedata.normalize("NFKC", trim(text)).replace("−", "-").replace("–", "-")
    text = _DECIBELS.sub("", text.lstrip("'=").strip('"'))
    plain = text.replace(",", ".")
    if not _NUMBER.fullmatch(plain):
        if not (grouped := _GROUPED.fullmatch(text)):
            return math.nan
        plain = text.replace(grouped[1], "").replace(",", ".")
    value = float(plain)
    return value if math.isfinite(value) else math.nan


def is_no_value(text: str) -> bool:
    """Tell whether a cell is one of the usual ways of writing that there is no value."""
    return _NO_VALUE.fullmatch(fold(text)) is not None


def duration(text: str) -> float:
    """Return a length of time in seconds, or NaN: `00:00:01,0`, `1d 02:00:00`, `5 min`, `60`."""
    if not math.isnan(seconds := number(text)):
        return seconds
    text = re.sub(r"(?<=\d),(?=\d)", ".", fold(text[:60]).strip("()"))
    text = re.sub(r"^(\d+)\.(\d\d)\.(\d\d)$", r"\1:\2:\3", text)
    if match := _CLOCK_LENGTH.fullmatch(text):
        days, hours = float(match[1] or match[2] or 0), float(match[3])
        return ((days * 24 + hours) * 60 + float(match[4])) * 60 + float(match[5] or 0)
    if not text or _UNIT_LENGTH.sub("", text):
        return math.nan
    parts = _UNIT_LENGTH.findall(text)
    return sum(float(amount) * SECONDS_IN.get(unit, math.nan) for amount, unit in parts)
