"""What stamps mean: from the figures in a file to instants.

A zone stated in the file comes first, then the user's `clock`, then the site's zone. Where that
zone changes its clocks, the stamps themselves show whether the instrument followed.
"""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from datetime import UTC, datetime, timedelta
from typing import Literal

import numpy as np
from numpy.typing import NDArray

from railnoise.core.text import advise, say
from railnoise.core.time import Instant, Instants, get_zone, is_known, span

STANDARD = "standard"  # as the clock that a file states: the site's standard time, all year
_HOUR = np.timedelta64(3600, "s")
_DAY = np.timedelta64(1, "D")
_NONE = np.timedelta64(0, "s")

# One zone for each set of rules that stamps with a changing offset are likely to follow.
_CHANGING = (
    *(f"America/{city}" for city in ("Toronto", "Winnipeg", "Edmonton", "Vancouver", "Halifax")),
    *("America/St_Johns", "America/Denver", "America/Los_Angeles"),
    *("Europe/London", "Europe/Paris", "Europe/Helsinki"),
)

Finding = Literal["followed", "straight", "unknown"]


@dataclass(frozen=True)
class Setting:
    """How a clock was set, in a zone where that was worked out rather than stated."""

    zone: str
    first: np.timedelta64  # east of UTC at the first stamp
    last: np.timedelta64  # and at the last
    followed: bool  # the stamps were seen to follow a change
    said: tuple[str, ...]  # the warnings that hold only if `first` is right


@dataclass(frozen=True)
class PlacedStamps:
    """Instants in the file's order, and the zone that places day and night."""

    time: Instants
    zone: str
    notes: tuple[str, ...] = ()
    warnings: tuple[str, ...] = ()
    setting: Setting | None = None


@dataclass(frozen=True)
class _Change:
    """A change of the clocks. Wall times in [opens, closes) are skipped, or come twice."""

    opens: Instant
    closes: Instant
    before: np.timedelta64
    after: np.timedelta64


def place(
    stamps: Instants,
    tz: str = "",
    clock: str = "",
    *,
    stated: str = "",
    offsets: NDArray[np.int32] | None = None,
    file: str = "",
) -> PlacedStamps:
    """Return the instants of stamps, given in the file's order.

    `stated` is the zone in the file's header and `offsets` the seconds east of UTC that the stamps
    carry. Without `tz`, day and night are placed on the stamps' own clock.
    """
    for name in (tz, clock, stated):
        get_zone(name)
    if not stamps.size:
        return PlacedStamps(stamps, tz or stated or clock)
    own = offset_name(int(offsets[np.argmin(stamps)])) if offsets is not None else stated
    meaning = own or clock or tz
    warnings: tuple[str, ...]
    if not is_known(meaning):
        note = say("No time zone is known, so stamps were taken as they stand.")
        time, warnings, setting = _in_zone(stamps, meaning, file) if meaning else (stamps, (), None)
        return PlacedStamps(time, meaning, (note,), warnings, setting)
    if offsets is not None:
        time, warnings, setting = stamps - offsets.astype("timedelta64[s]"), (), None
    else:
        time, warnings, setting = _in_zone(stamps, meaning, file)
    if own:
        note = say("Stamps are in {zone}, as the file states.", zone=own)
    elif clock:
        note = say("Stamps were read as {zone}, as asked.", zone=clock)
    else:
        note = say("Stamps were read as the site's time, {zone}.", zone=tz)
    site = tz or meaning
    if not tz and offsets is not None and (changes := np.flatnonzero(np.diff(offsets))).size:
        rows = np.r_[0, changes[:20], changes[:20] + 1, -1]
        site, said = zone_with(zip(time[rows], span(offsets[rows]), strict=True))
        warnings += (said,)
    cautions = [*warnings, *_site_warnings(time[0], tz, clock, own, file)]
    return PlacedStamps(time, site, (note,), tuple(cautions), setting)


def zone_with(offsets: Iterable[tuple[Instant, np.timedelta64]]) -> tuple[str, str]:
    """Return a zone whose clock shows stamps with several offsets as written, and a warning."""
    pairs = sorted(offsets)
    first = offset_name(int(pairs[0][1] / np.timedelta64(1, "s")))
    fitting = (z for z in _CHANGING if all(offset_at(at, z) == east for at, east in pairs))
    zone = next(fitting, first)
    return zone, advise(
        say(
            "The stamps change their offset from UTC. Day and night were placed in {zone}; if the "
            "site keeps another time, give its zone with --tz.",
            zone=zone,
        ),
        "--tz",
    )


def set_back(stamps: Instants) -> Instant | None:
    """Return when stamps of no known zone, in the file's order, go back for the autumn hour."""
    if (stamps[1:] > stamps[:-1]).all():
        return None
    wall = stamps[::-1] if _is_reversed(stamps) else stamps
    for closes in autumn_changes(wall.min(), wall.max() + _HOUR):
        change = _Change(closes - _HOUR, closes, _NONE, -_HOUR)
        if _judge_autumn(wall, change)[0] == "followed":
            return closes
    return None


def autumn_changes(start: Instant, end: Instant) -> Iterator[Instant]:
    """Yield what clocks show as they go back, in North America or in Europe, over a time."""
    first, last = (each.astype("datetime64[Y]") for each in (start, end))
    for year in np.arange(first, last + 1):
        sunday = np.busday_offset(f"{year}-11-01", 0, "forward", weekmask="Sun")
        for days, hours in ((0, 2), (-7, 3), (-7, 2)):
            if start <= (closes := sunday + days * _DAY + hours * _HOUR) <= end:
                yield closes


def offset_name(seconds: int) -> str:
    """Return the name of the zone that is so many seconds east of UTC."""
    hours, minutes = divmod(abs(seconds) // 60, 60)
    return f"{'-' if seconds < 0 else '+'}{hours:02}:{minutes:02}" if seconds else "UTC"


def offset_at(instant: Instant, zone: str) -> np.timedelta64:
    """Return how far east of UTC a zone is at an instant."""
    moment: datetime = instant.astype("datetime64[s]").item()
    offset = moment.replace(tzinfo=UTC).astimezone(get_zone(zone)).utcoffset()
    return np.timedelta64(offset or timedelta(), "s")


def _site_warnings(first: Instant, tz: str, clock: str, own: str, file: str) -> Iterator[str]:
    if own and clock and offset_at(first, own) != offset_at(first, clock):
        yield say(
            "{file}: the file states that its stamps are in {zone}, so {clock} was not used.",
            file=file,
            zone=own,
            clock=clock,
        )
    if not tz and get_zone(own or clock) == UTC:
        yield advise(
            say(
                "Day and night were placed in {zone}, as the stamps are. Give the site's zone "
                "with --tz.",
                zone=own or clock,
            ),
            "--tz",
        )


def _in_zone(stamps: Instants, zone: str, file: str) -> tuple[Instants, tuple[str, ...], Setting]:
    is_reversed = _is_reversed(stamps)
    wall = stamps[::-1] if is_reversed else stamps
    earliest, latest = wall.min(), wall.max()
    first = offset = offset_at(earliest - 2 * _DAY, zone)
    shifts: list[tuple[NDArray[np.bool_], np.timedelta64]] = []
    warnings, followed = [], False
    for change in _changes(earliest - 2 * _DAY, latest + 2 * _DAY, zone):
        if latest < change.opens:
            break
        judge = _judge_spring if change.after > change.before else _judge_autumn
        finding, later = ("unknown", None) if earliest >= change.closes else judge(wall, change)
        if later is None:  # the file begins after the change
            first = offset = change.after
        elif finding == "followed" or (finding == "unknown" and offset == change.before):
            if later.any():
                shifts.append((later, change.after - change.before))
                offset += change.after - change.before
                followed = True
                warnings.append(_found(finding, change, offset, file))
        else:
            warnings.append(_found("straight", change, offset, file))
    if (closes := _set_back_alone(wall, zone)) is not None:
        change = _Change(closes - _HOUR, closes, offset, offset - _HOUR)
        if (later := _judge_autumn(wall, change)[1]) is not None:
            shifts.append((later, -_HOUR))
            offset, followed = offset - _HOUR, True
            warnings.append(_outdated(closes, zone, file))
    time = wall - first
    for later, shift in shifts:
        np.subtract(time, shift, out=time, where=later)
    setting = Setting(zone, first, offset, followed, tuple(warnings))
    return time[::-1] if is_reversed else time, tuple(warnings), setting


def _set_back_alone(wall: Instants, zone: str) -> Instant | None:
    """Return when stamps go back in autumn though their zone does not, as on outdated rules."""
    if not is_known(zone) or get_zone(zone).utcoffset(None) is not None:
        return None
    closes = set_back(wall)
    if closes is None or offset_at(closes - _DAY, zone) != offset_at(closes + _DAY, zone):
        return None
    return closes


def _outdated(closes: Instant, zone: str, file: str) -> str:
    return say(
        "{file}: the clock went back an hour on {date}, though {zone} did not. Both hours were "
        "kept, and the later stamps were taken to be an hour behind the site's time.",
        file=file,
        date=str(closes.astype("datetime64[D]")),
        zone=zone,
    )


def _is_reversed(stamps: Instants) -> bool:
    steps = np.diff(stamps[:99])
    return bool(stamps[0] - stamps[-1] > _HOUR or (steps < _NONE).sum() > (steps > _NONE).sum())


def _changes(start: Instant, end: Instant, zone: str) -> Iterator[_Change]:
    if get_zone(zone).utcoffset(None) is not None:
        return
    week = 7 * _DAY
    for low in np.arange(start.astype("datetime64[s]"), end, week, dtype="datetime64[s]"):
        high = low + week
        before, after = offset_at(low, zone), offset_at(high, zone)
        if before == after:
            continue
        while high - low > np.timedelta64(1, "s"):
            middle = low + (high - low) // 2
            low, high = (middle, high) if offset_at(middle, zone) == before else (low, middle)
        yield _Change(high + min(before, after), high + max(before, after), before, after)


def _near(wall: Instants, change: _Change) -> tuple[NDArray[np.intp], Instants, np.timedelta64]:
    """Return the rows within hours of a change, their distinct stamps in order, and their step."""
    rows = np.flatnonzero((wall > change.opens - 6 * _HOUR) & (wall < change.closes + 6 * _HOUR))
    distinct = np.unique(wall[rows])
    steps = np.sort(np.diff(distinct))
    return rows, distinct, steps[(steps.size - 1) // 2] if steps.size else _NONE


def _judge_spring(wall: Instants, change: _Change) -> tuple[Finding, NDArray[np.bool_] | None]:
    _, stamps, step = _near(wall, change)
    length, later = change.closes - change.opens, wall >= change.closes
    skipped = stamps[(stamps >= change.opens) & (stamps < change.closes)]
    # One row may close at 02:00 on the old clock, unless rows are an hour long.
    if skipped.size and (skipped[-1] - change.opens > length / 60 or step >= length):
        return "straight", later
    before, after = stamps[stamps < change.closes], stamps[stamps >= change.closes]
    is_seen = before.size and after.size and after[0] - before[-1] <= 1.25 * length + step
    return "followed" if is_seen and step <= length else "unknown", later


def _judge_autumn(wall: Instants, change: _Change) -> tuple[Finding, NDArray[np.bool_] | None]:
    rows, stamps, step = _near(wall, change)
    length, later = change.closes - change.opens, wall >= change.closes
    is_inside = (wall[rows] >= change.opens) & (wall[rows] <= change.closes)
    inside, outside = rows[is_inside], wall[rows[~is_inside]]
    back = (np.diff(inside) == 1) & (np.diff(wall[inside]) < -np.minimum(step, length / 2) / 2)
    back &= (np.diff(wall[inside]) <= -length / 2) | (step > length / 60)
    if back.any():
        later[inside] = np.arange(inside.size) > np.argmax(back)
        return "followed", later
    # Hourly rows, and rows that someone has sorted, show the second pass only as equal stamps.
    distinct, firsts, counts = np.unique(wall[inside], return_index=True, return_counts=True)
    if distinct.size and np.mean(counts == 2) >= 0.5 and np.unique(outside).size == outside.size:
        later[inside] = True
        later[inside[firsts[(counts > 1) | (distinct < change.closes)]]] = False
        return "followed", later
    if wall.min() >= change.opens and later.any():
        return "unknown", None
    before, after = stamps[stamps < change.closes], stamps[stamps >= change.closes]
    is_seen = before.size and after.size and after[0] - before[-1] <= max(length / 2, 1.5 * step)
    return "straight" if is_seen and step <= length else "unknown", later


def _found(finding: Finding, change: _Change, offset: np.timedelta64, file: str) -> str:
    date = str(change.opens.astype("datetime64[D]"))
    if finding == "straight":
        return say(
            "{file}: the stamps run straight through the clock change of {date}, so the clock was "
            "taken to keep its offset, {offset}.",
            file=file,
            date=date,
            offset=offset_name(int(offset / np.timedelta64(1, "s"))),
        )
    if finding == "unknown":
        return advise(
            say(
                "{file}: the stamps do not show whether the clock followed the change of {date}; "
                "it was taken to. If it did not, give its offset with --clock.",
                file=file,
                date=date,
            ),
            "--clock",
        )
    if change.after > change.before:
        what = say("the stamps skip an hour, so no time is missing")
    else:
        what = say("the stamps repeat an hour, and both hours were kept")
    return say(
        "{file}: the clock followed the change of {date}: {what}.", file=file, date=date, what=what
    )
