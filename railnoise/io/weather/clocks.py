"""From a weather file's stamps to instants."""

from datetime import datetime
from zoneinfo import ZoneInfo

import numpy as np

from railnoise.core.text import advised, say
from railnoise.core.time import (
    Instants,
    as_stamped,
    get_zone,
    is_known,
    seconds,
    span,
    standard_offset,
)
from railnoise.io.table import Rows
from railnoise.io.table import clock as clocks
from railnoise.io.table.clock import STANDARD, offset_name
from railnoise.io.weather.base import WeatherLayout, WeatherOptions

Placed = tuple[Instants, list[str], list[str]]  # with notes and warnings
_SOLAR_HOURS = 2.5  # no Canadian zone is further than this from the sun
# Yukon kept summer time for good from 2020, and most of the west from 2026. A station's standard
# time is one fixed offset, so it is taken from the last winter before either.
_LAST_COMMON_WINTER = datetime(2019, 1, 15)


def place(rows: Rows, layout: WeatherLayout, options: WeatherOptions) -> Placed:
    """Place one station's stamps: by the user's word on them, else by the file's own."""
    zone, clock, file = options.zone, options.clock, rows.sheet.title
    if not is_known(zone):
        stated = layout.clock or clock or layout.usual_clock
        return as_stamped(rows.time, zone), [], _unplaced(rows, stated)
    if not (layout.clock or rows.offsets is not None):
        return _in_clock(rows, zone, clock or layout.usual_clock, is_usual=not clock)
    if rows.offsets is not None:
        own: Placed = rows.time - span(rows.offsets), [], []
    elif layout.clock == STANDARD:
        own = _standard(rows, layout, zone, _is_named(zone))
    else:
        own = _in_clock(rows, zone, layout.clock)
    if not clock:
        return own
    is_standard = layout.clock == STANDARD and rows.offsets is None
    asked = _standard(rows, layout, clock, True) if is_standard else _in_clock(rows, zone, clock)
    hours = float(np.abs(seconds(asked[0] - own[0])).max()) / 3600
    if not hours or (is_standard and not _is_named(zone)):
        return asked
    if options.is_clock_for_others:
        kept = say(
            "{file} has a clock of its own, which was kept. {clock} was applied to the weather "
            "files that state none.",
            file=file,
            clock=clock,
        )
        return own[0], [*own[1], kept], own[2]
    moved = say(
        "{file}: the stamps were read in {clock}, as asked. That moves them by {hours:g} h from "
        "where the file's own clock puts them.",
        file=file,
        clock=clock,
        hours=hours,
    )
    return asked[0], asked[1], [moved, *asked[2]]


def _is_named(zone: str) -> bool:
    return isinstance(get_zone(zone), ZoneInfo)


def _in_clock(rows: Rows, zone: str, stated: str, is_usual: bool = False) -> Placed:
    file = rows.sheet.title
    warnings: list[str] = []
    if is_usual and stated:
        warnings.append(
            say(
                "{file} does not say what its stamps mean. They were taken as {clock}, as is usual "
                "for this format; if they are not, give --weather-clock (clock in [weather]).",
                file=file,
                clock=stated,
            )
        )
    placed = clocks.place(rows.time, zone, stated, file=file)
    for text in placed.warnings:
        # The option that a meter's log would need is not the one for the weather.
        is_open = "--clock" in advised(text)
        warnings.append(_unsettled(file) if is_open else text)
    note = say("{file}: the stamps are in {clock}.", file=file, clock=stated or zone)
    return placed.time, [note], warnings


def _unsettled(file: str) -> str:
    return say(
        "{file}: the stamps do not show whether its clock followed a change of the clocks; it was "
        "taken to. If it did not, give its offset with --weather-clock (clock in [weather]).",
        file=file,
    )


def _unplaced(rows: Rows, stated: str) -> list[str]:
    file = rows.sheet.title
    if stated == STANDARD:
        text = say(
            "{file} is in standard time all year and the site's time zone is not given, so its "
            "stamps were taken as they stand. Against a meter on summer time they are an hour "
            "early: give --tz (timezone in a survey file).",
            file=file,
        )
        return [text] if _has_summer(rows.time) else []
    if stated or rows.offsets is not None:
        text = say(
            "{file} has a clock of its own and the site's time zone is not given, so its stamps "
            "were taken as they stand. Unless the meter kept the same clock, the wrong hours are "
            "excluded: give --tz (timezone in a survey file).",
            file=file,
        )
        return [text]
    return []


def _standard(rows: Rows, layout: WeatherLayout, zone: str, is_sure: bool) -> Placed:
    """Read stamps as the standard time of a zone. A bare offset does not say if it is summer's."""
    file = rows.sheet.title
    last = rows.time.max().astype("M8[s]").item()
    east, civil = (
        int(standard_offset(stamp, zone).total_seconds())
        for stamp in (min(last, _LAST_COMMON_WINTER), last)
    )
    warnings: list[str] = []
    if layout.longitude and abs(east / 3600 - layout.longitude / 15) > _SOLAR_HOURS:
        warnings.append(
            say(
                "{file}: a station at longitude {longitude:.0f}° does not keep the time of {zone}, "
                "in which its stamps were read. Check the station and the site's time zone.",
                file=file,
                longitude=layout.longitude,
                zone=zone,
            )
        )
    elif not is_sure and _has_summer(rows.time):
        warnings.append(
            say(
                "{file} is in standard time, which was taken to be {zone}. If that is summer time, "
                "the weather is an hour early: give the zone by name, such as America/Toronto.",
                file=file,
                zone=zone,
            )
        )
    elif civil != east:
        warnings.append(
            say(
                "{file} is in standard time, which was taken to be {offset}, though {zone} now "
                "keeps {civil} all year. If the station followed that change, the weather is an "
                "hour late. Download it in UTC, as `railnoise weather` does, or give its offset "
                "with --weather-clock (clock in [weather]).",
                file=file,
                offset=offset_name(east),
                zone=zone,
                civil=offset_name(civil),
            )
        )
    note = say(
        "{file}: the stamps are in local standard time, {offset} all year.",
        file=file,
        offset=offset_name(east),
    )
    return rows.time - span(east), [note], warnings


def _has_summer(time: Instants) -> bool:
    """Tell whether summer time may be in force, which it can be from March to November."""
    months = time.astype("M8[M]").astype(int) % 12 + 1
    return bool(((months >= 3) & (months <= 11)).any())
