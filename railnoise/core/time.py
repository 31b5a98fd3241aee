"""Instants, zones and stretches of time.

An instant is a `numpy.datetime64`. Where a zone is known it is UTC; where none is (the zone is
the empty string) it is the stamp as it stands. Stamps of no known zone that repeat the autumn hour
get a zone of their own, `set_back_zone`, so that both hours have room; it is never shown as an
offset.

Zone rules come from the `tzdata` package alone. `zoneinfo` and pandas would prefer the system's,
which differ from one machine to the next, so neither is ever asked for a zone by name.
"""

import re
from bisect import bisect_left
from collections.abc import Iterable
from contextlib import suppress
from dataclasses import dataclass
from datetime import UTC, datetime, timedelta, timezone, tzinfo
from difflib import get_close_matches
from functools import cache
from importlib.resources import files
from typing import Any
from zoneinfo import ZoneInfo

import numpy as np
import tzdata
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


class _Named(ZoneInfo):
    """A zone read from the package. Unlike its parent, it can be copied and sent to a worker."""

    def __reduce__(self) -> tuple[Any, ...]:
        return get_zone, (self.key,)


def zone_rules() -> str:
    """Return the version of the zone rules, such as 2026f."""
    return str(tzdata.IANA_VERSION)


@cache
def zone_names() -> tuple[str, ...]:
    """Return the name of every zone."""
    return tuple(sorted((files(tzdata) / "zones").read_text(encoding="utf-8").split()))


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
    known = {zone.lower(): zone for zone in zone_names()}
    if key := known.get(name.lower()):
        with files(tzdata).joinpath(f"zoneinfo/{key}").open("rb") as rules:
            return _Named.from_file(rules, key)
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
    shown = np.asarray(instants, "datetime64[ns]")
    if (fixed := rules.utcoffset(None)) is not None:
        return np.asarray(shown + np.timedelta64(fixed))
    if np.isnat(shown).all():
        return shown
    first, last = (each(shown).astype("M8[Y]").item().year for each in (np.nanmin, np.nanmax))
    changes = [each for year in range(first, last + 1) for each in _offsets(zone, year)]
    since = np.array([instant for instant, _ in changes[1:]], "datetime64[ns]")
    offsets = np.array([offset for _, offset in changes], "timedelta64[ns]")
    return np.asarray(shown + offsets[np.searchsorted(since, shown, side="right")])


@cache
def _offsets(zone: str, year: int) -> list[tuple[datetime, timedelta]]:
    """Return a year's first instant and those at which the clocks change, with the new offset."""
    rules, start = get_zone(zone), datetime(year, 1, 1)

    def offset(second: int) -> timedelta:
        instant = start.replace(tzinfo=UTC) + timedelta(seconds=second)
        return instant.astimezone(rules).utcoffset() or timedelta()

    changes, day = [0], 86400
    for midnight in range(0, (datetime(year + 1, 1, 1) - start).days * day, day):
        within = range(midnight, midnight + day + 1)
        if (new := offset(within[-1])) != offset(within[0]):
            changes.append(within[bisect_left(within, True, key=lambda at: offset(at) == new)])
    return [(start + timedelta(seconds=second), offset(second)) for second in changes]


def standard_offset(stamp: datetime, zone: str) -> timedelta:
    """Return a zone's offset without summer time: that of the last winter, if it is summer.

    Taking away `dst()` will not do. It is a guess, which is two hours at Inuvik in 2026.
    """
    rules = get_zone(zone)
    months = (stamp.replace(tzinfo=rules) - timedelta(days=30 * back) for back in range(13))
    winter = next((each for each in months if not each.dst()), stamp.replace(tzinfo=rules))
    return winter.utcoffset() or timedelta()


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
