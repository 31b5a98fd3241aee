"""Time as the page holds it: milliseconds since 1970, and a table of the site's offsets."""

from typing import Any

import numpy as np

from railnoise.core.time import Stretch, wall_clock

_MARGIN = np.timedelta64(2, "D")
_STEP = np.timedelta64(15, "m")  # clocks change on a quarter of an hour


def milliseconds(instants: Any) -> Any:
    """Return an instant, or an array of them, to the nearest millisecond."""
    return (np.asarray(instants, "datetime64[ns]").astype(np.int64) + 500_000) // 1_000_000


def inner_milliseconds(stretch: Stretch) -> tuple[int, int]:
    """Return a stretch rounded inwards, so that a marker on it touches no second beside it."""
    start, end = np.array([stretch.start, stretch.end], "datetime64[ns]").astype(np.int64).tolist()
    return -(-start // 1_000_000), end // 1_000_000


def offset_table(over: Stretch, zone: str) -> list[tuple[int, int]]:
    """Return each instant from which the site's clock has a new offset, and that offset.

    A browser's own zone data is not used: it may differ from the data behind the results.
    """
    first = (over.start - _MARGIN).astype("datetime64[h]").astype("datetime64[ns]")
    instants = np.arange(first, over.end + _MARGIN, _STEP)
    times = milliseconds(instants)
    offsets = milliseconds(wall_clock(instants, zone)) - times
    changes = np.r_[0, np.flatnonzero(np.diff(offsets)) + 1]
    return list(zip(times[changes].tolist(), offsets[changes].tolist(), strict=True))
