"""What histories must share before they are joined: a zone, a span and a set of bands."""

from collections.abc import Sequence

import numpy as np

from railnoise.core.bands import is_octaves, to_octaves
from railnoise.core.errors import InputError
from railnoise.core.history import (
    BANDS,
    History,
    starts,
    zone_of,
)
from railnoise.core.text import advise, say
from railnoise.core.time import from_local, is_known, to_local
from railnoise.io.table import limits
from railnoise.io.table.clock import offset_at, zone_with


def name_of(history: History) -> str:
    sources = history.encoding.get("titles", history.attrs["sources"])
    return ", ".join(sources[:2]) + (", …" if len(sources) > 2 else "")


def in_one_zone(parts: Sequence[History]) -> list[History]:
    """Without `--tz`, files that state no zone are taken to share the clock of one that does."""
    zoned = [part for part in parts if is_known(zone_of(part))]
    zone, shared = _common_zone(zoned) if zoned else (max(map(zone_of, parts)), ())
    placed = []
    for part in parts:
        warnings = shared
        if zone_of(part) != zone and not is_known(zone_of(part)):
            wall = to_local(starts(part)[0], zone_of(part))
            part = part.assign_coords(
                time=starts(part) + (from_local(wall, zone) - from_local(wall, zone_of(part)))
            )
            if zoned:
                warning = advise(
                    say(
                        "{file} states no time zone and was taken to be in {zone}, like {other}. "
                        "Give the site's zone with --tz.",
                        file=name_of(part),
                        zone=zone,
                        other=name_of(zoned[0]),
                    ),
                    "--tz",
                )
                warnings += (warning,)
        if warnings or zone_of(part) != zone:
            part = part.assign_attrs(timezone=zone, warnings=(*part.attrs["warnings"], *warnings))
        placed.append(part)
    return placed


def _common_zone(parts: Sequence[History]) -> tuple[str, tuple[str, ...]]:
    """Return the zone that shows every file's stamps as they are written, and any warning."""
    zone = zone_of(parts[0])
    if all(zone_of(part) == zone for part in parts):
        return zone, ()
    ends = [(at, zone_of(part)) for part in parts for at in starts(part)[[0, -1]]]
    if all(offset_at(at, own) == offset_at(at, zone) for at, own in ends):
        return zone, ()
    zone, warning = zone_with([(at, offset_at(at, own)) for at, own in ends])
    return zone, (warning,)


def check_span(parts: Sequence[History]) -> None:
    first = min(parts, key=lambda part: starts(part)[0])
    last = max(parts, key=lambda part: starts(part)[-1])
    if starts(last)[-1] - starts(first)[0] > np.timedelta64(limits.SPAN_DAYS, "D"):
        raise InputError(
            f"{name_of(first)} begins on {starts(first)[0].astype('datetime64[D]')} and "
            f"{name_of(last)} ends on {starts(last)[-1].astype('datetime64[D]')}, over the limit "
            f"of {limits.SPAN_DAYS:,} days",
            "Leave out the file whose clock was not set",
        )


def same_bands(parts: list[History]) -> list[History]:
    """Put every spectrum on one set of bands: octaves, if any has only those."""
    sets = {tuple(part["band"].values) for part in parts if BANDS in part}
    if len(sets) < 2:
        return parts
    if len({is_octaves(bands) for bands in sets}) > 1:
        parts = [_as_octaves(part) if BANDS in part else part for part in parts]
    every = sorted({band for part in parts if BANDS in part for band in part["band"].values})
    return [part.reindex(band=every) if BANDS in part else part for part in parts]


def _as_octaves(part: History) -> History:
    centres, levels = to_octaves(part["band"].values, part[BANDS].values)
    spectra = {BANDS: (("time", "band"), levels.astype(np.float32))}
    return part.drop_dims("band").assign(spectra).assign_coords(band=centres)
