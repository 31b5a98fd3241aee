"""A stretch of time that the user rules out, as typed on the command line or in the survey."""

from contextlib import suppress
from dataclasses import dataclass
from datetime import date, datetime, time, timedelta

from railnoise.core.errors import InputError
from railnoise.core.time import Stretch, from_local


@dataclass(frozen=True)
class Exclusion:
    """Its stamps are on the site's clock unless they carry an offset."""

    start: datetime
    end: datetime
    reason: str

    def stretch(self, zone: str) -> Stretch:
        """Return the stretch at a site in this zone."""
        start, end = from_local(self.start, zone), from_local(self.end, zone)
        if end <= start:
            raise InputError(
                f"The exclusion {self.reason!r} ends at {self.end}, not after its start",
                "Give the start first, and the end with its date if it is past midnight",
            )
        return Stretch(start, end, (self.reason,))


def typed_time(value: object, start: datetime | None = None) -> datetime:
    """Read an ISO 8601 date and time. After a `start`, a time of day alone is on the same date."""
    text = value.isoformat() if isinstance(value, date | time) else str(value).strip()
    if start and text[2:3] == ":":
        text = f"{start.date()} {text}"
    with suppress(ValueError, OverflowError):
        if text[11:] in {"24:00", "24:00:00"}:
            stamp = datetime.fromisoformat(text[:10]) + timedelta(days=1)
        else:
            stamp = datetime.fromisoformat(text)
        # A date alone is refused: as an end it could mean either of two midnights.
        if len(text) > 10 and 1900 < stamp.year < 2200:
            return stamp
    raise InputError(f"{text!r} is not a date and time", "Write it as 2026-06-01 14:30")
