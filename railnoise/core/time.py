"""Instants, zones and stretches of time.

An instant is a `numpy.datetime64`. Where a zone is known it is UTC; where none is (the zone is
the empty string) it is the stamp as it stands. Stamps of no known zone that repeat the autumn hour
get a zone of their own, `set_back_zone`, so that both hours have room; it is never shown as an
offset.
"""

import re
from collections.abc import Iterable
from contextlib import suppress
from dataclasses import dataclass
from datetime import UTC, datetime, timedelta, timezone, tzinfo
from difflib import get_close_matches
from functools import cache
from typing import Any
from zoneinfo import ZoneInfo, available_timezones

import numpy as np
from numpy.typing import ArrayLike, NDArray

from railnoise.core.errors import InputError

Instant = np.datetime64
Instants = NDArray[np.datetime64]

SECOND = np.timedelta64(1_000_000_000, "ns")
_OFFSET = re.compile(r"(?:UTC|GMT)?\s*([+\-−])(\d{1,2})(?::?([0-5]\d))?", re.IGNORECASE)
_SET_BACK = re.compile(r"as stamped, set back at (\d{4}-\d\d-\d\d \d\d:\d\d)")
_HOUR = timedelta(hours=1)


@dataclass(frozen=True)
class Stretch:
    """The half-open time [start, end), with the reasons for setting it apart."""

    start: Instant
    end: Instant
    reasons: tuple[str, ...] = ()


@dataclass(frozen=True)
class _SetBack(tzinfo):
    """A clock that shows the instant itself until `change`, and an hour less from then on."""

    change: datetime

    def utcoffset(self, stamp: datetime | None) -> timedelta | None:
        if stamp is None:
            return None
        return -_HOUR * (stamp.replace(tzinfo=None) >= self.change - _HOUR * stamp.fold)

    def fromutc(self, stamp: datetime) -> datetime:
        since = stamp.replace(tzinfo=None) - self.change
        return stamp if since < timedelta() else (stamp - _HOUR).replace(fold=int(since < _HOUR))

    def dst(self, stamp: datetime | None) -> None:
        return None

    def tzname(self, stamp: datetime | None) -> None:
        return None


def set_back_zone(change: Instant) -> str:
    """Return the zone of a clock that was set back an hour when it showed `change`."""
    return f"as stamped, set back at {clock_text(change, '')}"[:-3]


def is_known(zone: str) -> bool:
    """Tell whether a zone ties its stamps to UTC."""
    return bool(zone) and not _SET_BACK.fullmatch(zone)


@cache
def get_zone(name: str) -> tzinfo:
    """Return the zone called `UTC`, `-05:00` or `America/Toronto`; no name counts as UTC."""
    name = name.strip()
    if name.upper() in {"", "UTC", "GMT", "Z"}:
        return UTC
    if match := _SET_BACK.fullmatch(name):
        with suppress(ValueError):
            return _SetBack(datetime.fromisoformat(match[1]))
    if (match := _OFFSET.fullmatch(name)) and int(match[2]) <= 14:
        offset = timedelta(hours=int(match[2]), minutes=int(match[3] or 0))
        return timezone(offset if match[1] == "+" else -offset)
    if "/" in name and re.fullmatch(r"[A-Z][\w+\-/]+", name):
        with suppress(KeyError, ValueError, OSError):
            return ZoneInfo(name)
    known = {zone.lower(): zone for zone in available_timezones()}
    if name.lower() in known:
        return ZoneInfo(known[name.lower()])
    near = get_close_matches(name.lower(), known, n=1, cutoff=0.5)
    example = known[near[0]] if near else "America/Toronto"
    raise InputError(
        f"Unknown time zone {name!r}", f"Give a name such as {example}, or an offset such as -05:00"
    )


def seconds(span: Any) -> Any:
    """Return a difference of instants, or an array of them, in seconds."""
    return span / SECOND


def span(length: ArrayLike) -> Any:
    """Return seconds, or an array of them, as something to add to an instant."""
    return np.rint(np.multiply(length, 1e9, dtype=np.float64)).astype("timedelta64[ns]")


def to_local(instant: Instant, zone: str) -> datetime:
    """Return an instant on the site's clock: aware in a known zone, else naive."""
    stamp: datetime = instant.astype("datetime64[us]").item()
    local = stamp.replace(tzinfo=UTC).astimezone(get_zone(zone))
    return local if is_known(zone) else local.replace(tzinfo=None)


def from_local(stamp: datetime, zone: str) -> Instant:
    """Return the instant of a stamp on the site's clock, or at its own offset if it has one."""
    if zone:
        aware = stamp if stamp.tzinfo and is_known(zone) else stamp.replace(tzinfo=get_zone(zone))
        stamp = aware.astimezone(UTC)
    return np.datetime64(stamp.replace(tzinfo=None), "ns")


def wall_clock(instants: Instants, zone: str) -> Instants:
    """Return what the site's clock showed at each instant."""
    if not zone:
        return instants
    if isinstance(rules := get_zone(zone), _SetBack):
        return np.asarray(instants - span(3600 * (instants >= np.datetime64(rules.change))))
    import pandas as pd

    local = pd.DatetimeIndex(instants).tz_localize(UTC).tz_convert(rules)
    return np.asarray(local.tz_localize(None), dtype="datetime64[ns]")


def as_stamped(stamps: Instants, zone: str) -> Instants:
    """Return the instants of stamps, as they stand, at a site whose zone is not known."""
    return stamps + (stamps - wall_clock(stamps, zone)) if zone else stamps


def iso(instant: Instant, zone: str) -> str:
    """Return ISO 8601 text to the millisecond, with the offset where a zone is known."""
    local = to_local((instant + np.timedelta64(500, "us")).astype("datetime64[ms]"), zone)
    return local.isoformat(timespec="milliseconds" if local.microsecond else "seconds")


def clock_text(instant: Instant, zone: str) -> str:
    """Return an instant as people read it, on the site's clock."""
    return f"{to_local(instant, zone):%Y-%m-%d %H:%M:%S}"


def union(stretches: Iterable[Stretch]) -> tuple[Stretch, ...]:
    """Merge stretches that touch or overlap, keeping every reason once."""
    merged: list[Stretch] = []
    for stretch in sorted(stretches, key=lambda each: each.start):
        if merged and stretch.start <= merged[-1].end:
            last = merged[-1]
            reasons = tuple(dict.fromkeys(last.reasons + stretch.reasons))
            merged[-1] = Stretch(last.start, max(last.end, stretch.end), reasons)
        elif stretch.end > stretch.start:
            merged.append(stretch)
    return tuple(merged)


def covers(stretches: Iterable[Stretch], instants: ArrayLike) -> NDArray[np.bool_]:
    """Tell for each instant whether it lies in one of the stretches."""
    edges = np.array([(each.start, each.end) for each in union(stretches)], "datetime64[ns]")
    times = np.asarray(instants, "datetime64[ns]")
    return np.asarray(np.searchsorted(edges.ravel(), times, side="right") % 2 == 1)
