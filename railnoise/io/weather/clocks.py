"""From a weather file's stamps to instants."""

from datetime import timedelta
from zoneinfo import ZoneInfo

import numpy as np

from railnoise.core.text import advised, say
from railnoise.core.time import Instants, as_stamped, get_zone, is_known, span
from railnoise.io.table import Rows
from railnoise.io.table import clock as clocks
from railnoise.io.table.clock import STANDARD
from railnoise.io.weather.base import WeatherLayout

Placed = tuple[Instants, list[str], list[str]]  # with notes and warnings
_SOLAR_HOURS = 2.5  # no Canadian zone is further than this from the sun


def place(rows: Rows, layout: WeatherLayout, zone: str, clock: str) -> Placed:
    """Place one station's stamps for a site in `zone`. `clock` is the user's word on them."""
    file = rows.sheet.title
    stated = layout.clock or clock or layout.usual_clock
    if not is_known(zone):
        return as_stamped(rows.time, zone), [], _unplaced(rows, stated)
    if rows.offsets is not None:
        return rows.time - span(rows.offsets), [], []
    if stated == STANDARD:
        is_named = isinstance(get_zone(zone), ZoneInfo)
        return _standard(rows, layout, zone if is_named else clock or zone, is_named or bool(clock))
    warnings: list[str] = []
    if not (layout.clock or clock) and layout.usual_clock:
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
    file, rules = rows.sheet.title, get_zone(zone)
    days, each_day = np.unique(rows.time.astype("M8[D]"), return_inverse=True)
    noons = (days.astype("M8[s]") + np.timedelta64(12, "h")).tolist()
    zero = timedelta()
    east = [
        ((rules.utcoffset(at) or zero) - (rules.dst(at) or zero)).total_seconds() for at in noons
    ]
    warnings: list[str] = []
    if layout.longitude and abs(east[0] / 3600 - layout.longitude / 15) > _SOLAR_HOURS:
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
    note = say("{file}: the stamps are in local standard time all year.", file=file)
    return rows.time - span(np.array(east)[each_day]), [note], warnings


def _has_summer(time: Instants) -> bool:
    """Tell whether summer time may be in force, which it can be from March to November."""
    months = time.astype("M8[M]").astype(int) % 12 + 1
    return bool(((months >= 3) & (months <= 11)).any())
