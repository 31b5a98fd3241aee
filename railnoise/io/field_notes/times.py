"""Dates and times as people note them: 8h05, ~20:10, 0805, and the date once a day or never."""

import re
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass
from datetime import datetime, timedelta, timezone
from functools import lru_cache
from typing import get_args

import numpy as np

from railnoise.core.errors import InputError
from railnoise.core.options import DateOrder
from railnoise.core.time import Instant, Stretch, from_local, is_known, to_local
from railnoise.io.table import Sheet, fold, is_stamp, parse_stamps

DAY = timedelta(days=1)
_ANY_DAY = datetime(2000, 1, 1)
_HEDGE = re.compile(r"[~≈?*]|\b(about|around|approx|ca|circa|env|environ|vers|at|a(?= \d))\b\.?")
_CLOCK = re.compile(r"(?<![\d:./])(?<!\d-)\d\d? ?(?::\d|h(?![a-z])|[ap]\.? ?m\b)")
_AS_SAVED = re.compile(r"([01]\d|2[0-3])(:[0-5]\d){2}(\.\d{1,6})?(z|[+-](0\d|1[01]):[03]0)?", re.A)
_WORDS = {"noon": "12:00", "midi": "12:00", "midnight": "24:00", "minuit": "24:00"}
_RANGE = re.compile(r" ?(?:[-–—]|to|a) ?\d\d? ?[:h] ?\d\d(?::\d\d)?(?= ?[ap]\.? ?m|$)")
_WEEKDAY = re.compile(
    r"^(le )?(mon|tue|wed|thu|fri|sat|sun|lun|mardi|mer|jeu|ven|sam|dim)[a-z]*\.?,? "
)


@dataclass(frozen=True)
class Noted:
    """What a line says of its time. Either part may be lacking."""

    date: str = ""  # as written
    time: timedelta | None = None  # since midnight
    offset: timedelta | None = None

    def on(self, day: datetime) -> datetime:
        """Return the time on a day."""
        stamp = day + (self.time or timedelta())
        return stamp if self.offset is None else stamp.replace(tzinfo=timezone(self.offset))


def noted(text: str, year: int | None = None) -> Noted:
    """Split a cell into its date and its time of day. A date without a year takes `year`."""
    text = " ".join(_HEDGE.sub(" ", re.sub(r"\(.*", "", fold(text[:120]))).split())
    if re.fullmatch(r"\d{5}[.,]\d+|\d{10}|\d{8}[ t_]?\d{4,6}", text) and is_stamp(text):
        stamps = parse_stamps([text])  # a spreadsheet's days, or Unix time
        suffix = "" if stamps.offsets is None else "z"
        text = str(stamps.time[0].astype("datetime64[ms]")).lower() + suffix
    if clock := _CLOCK.search(text):
        date = re.sub(r"(?<=\d)t$", "", text[: clock.start()]).strip(" ,-_")
        time = text[clock.start() :]
        later = re.fullmatch(r"(\S+(?: [ap]\.?m\.?)?),? (.+)", time)
        if not date and later and is_stamp(later[2]):
            date, time = later[2], later[1]
        return Noted(_date(date, year) or date, *_time_of_day(time))
    if (time_alone := _time_of_day(text))[0] is not None:
        return Noted("", *time_alone)
    if date := _date(text, year):
        return Noted(date)
    date, _, time = text.rpartition(" ")
    return Noted(_date(date, year), *_time_of_day(time)) if _date(date, year) else Noted()


def _date(text: str, year: int | None) -> str:
    text = _WEEKDAY.sub("", text).removeprefix("le ").strip(" :,")
    if re.fullmatch(r"\d\d?[-/]\d\d?", text):
        text = f"{text.replace('-', '/')}/{year}"
    elif re.fullmatch(
        r"\d\d?(er|st|nd|rd|th)?[- ][a-z]+\.?|[a-z]+\.?[- ]\d\d?(st|nd|rd|th)?", text
    ):
        text = f"{text} {year}"
    return text if is_stamp(text) else ""


@lru_cache(maxsize=4096)
def _time_of_day(text: str) -> tuple[timedelta | None, timedelta | None]:
    if _AS_SAVED.fullmatch(text):  # as in a marker file, which can hold thousands
        stamp = datetime.fromisoformat(f"{_ANY_DAY:%Y-%m-%d} {text.upper()}")
        return stamp.replace(tzinfo=None) - _ANY_DAY, stamp.utcoffset()
    text = _WORDS.get(text, text)
    if bare := re.fullmatch(r"(\d\d?)(?:(\d\d)|\.(\d\d))( ?[ap]\.? ?m\.?| ?h| ?hrs)?", text):
        text = f"{bare[1]}:{bare[2] or bare[3]}{bare[4] if 'm' in (bare[4] or '') else ''}"
    elif not _CLOCK.match(text) and not re.fullmatch(r"0[.,]\d+", text):
        return None, None
    if not _has_offset(text):
        text = _RANGE.sub("", text)  # a passage counts from its start
    stamps = parse_stamps([f"{_ANY_DAY:%Y-%m-%d}"], times=[text])
    if np.isnat(stamps.time[0]):
        return None, None
    offset = None if stamps.offsets is None else timedelta(seconds=int(stamps.offsets[0]))
    return stamps.time[0].astype("datetime64[us]").item() - _ANY_DAY, offset


def _has_offset(text: str) -> bool:
    """Tell 08:05-04:00, which is four hours behind UTC, from the passage 03:55-04:00."""
    found = re.fullmatch(r"(\d\d):(\d\d)(:[\d.]+)?-(0\d|1[01]):([03]0)", text)
    if not found:
        return False
    minutes = int(found[4]) * 60 + int(found[5]) - int(found[1]) * 60 - int(found[2])
    return bool(found[3]) or not 0 <= minutes <= 30


def date_in(text: str) -> str:
    """Return the first whole date in a title, or nothing."""
    parts = fold(text[:200]).replace("_", " ").split()
    spans = (parts[at : at + size] for at in range(len(parts)) for size in (3, 1))
    dates = (_date(" ".join(span).strip("()."), None) for span in spans)
    return next((date for date in dates if not date.isdigit() and date), "")


def settle_days(
    dates: Sequence[str], sheet: Sheet, order: DateOrder | None, zone: str, during: Stretch | None
) -> tuple[dict[str, datetime], tuple[str, ...]]:
    """Return the day that each readable date means, and warnings.

    Where the dates do not show whether the day or the month is first, the measurement does.
    """
    distinct = list(dict.fromkeys(filter(None, dates)))

    def read(order: DateOrder | None) -> tuple[dict[str, datetime], tuple[str, ...]]:
        stamps = parse_stamps(distinct, order, sheet=sheet)
        days = stamps.time.astype("datetime64[D]").astype("datetime64[us]").tolist()
        return {text: day for text, day in zip(distinct, days, strict=True) if day}, stamps.warnings

    if order or during is None:
        return read(order)
    first, last = (to_local(each, zone).replace(tzinfo=None) for each in (during.start, during.end))
    readings = []
    for each in get_args(DateOrder):
        with suppress(InputError):
            days = read(each)[0]
            readings.append((sum(first - DAY < day <= last for day in days.values()), days))
    fits = sorted(readings, key=lambda reading: -reading[0])
    is_clear = len(fits) == 2 and fits[0][0] > fits[1][0] and len(fits[0][1]) >= len(fits[1][1])
    return (fits[0][1], ()) if is_clear else read(None)


def instant(stamp: datetime, zone: str, clock: str, after: Instant | None = None) -> Instant:
    """Return a stamp's instant. In the hour that autumn repeats, the line before tells which."""
    meant = (clock or zone) if is_known(zone) else zone
    early, late = (from_local(stamp.replace(fold=fold), meant) for fold in (0, 1))
    return late if after is not None and early < after <= late else early
