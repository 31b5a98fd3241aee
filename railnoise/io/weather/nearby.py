"""Which of Environment Canada's stations lie near a site, and what each observed on its dates."""

import math
import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from datetime import date, timedelta
from typing import Any

from railnoise.core.errors import InputError
from railnoise.io.table import limits
from railnoise.io.weather.phenomena import in_words
from railnoise.io.weather.service import PAGE_ROWS, Reply, ask

FAR = 50.0  # km; our assumption of how far off a station still tells of the site's weather
_SEARCHED = (FAR, 150.0, 500.0)  # km, in turn
_EARTH = 6371.0  # km, the mean radius
_MOST_TRIED = 15  # stations whose rows are asked for
_LAG = timedelta(days=14)  # the list's last dates have been seen to run five days behind
NEARLY_ALL = 0.9  # of the fullest record; a station with this much is as good
_FIRST_YEAR = 1953  # of the hourly archive
_COUNTED = "CLIMATE_IDENTIFIER,UTC_DATE,LOCAL_DATE,WIND_SPEED,PRECIP_AMOUNT,WEATHER_ENG_DESC"
_DEGREES = r"([-+]?\d+(?:\.\d+)?)\s*°?\s*"


@dataclass(frozen=True)
class NearbyStation:
    """A station, and for how many hours of the dates asked for it has each observation."""

    identifier: str  # the climate identifier; names repeat
    name: str
    latitude: float
    longitude: float
    distance: float  # km
    hours: int = 0
    wind_hours: int = 0
    amount_hours: int = 0  # with precipitation in millimetres
    words_hours: int = 0  # with the weather in words, which alone tells of fog


def parse_point(text: str) -> tuple[float, float]:
    """Return the latitude and longitude of `49.19,-123.18` or `49.19 N, 123.18 W`."""
    typed = text.upper().replace("−", "-").strip("()[] ")
    found = re.fullmatch(rf"{_DEGREES}N?[\s,;]+{_DEGREES}([WO]?)", typed)
    if not found:
        remedy = "Write decimal degrees, the latitude first: 49.19,-123.18"
        raise InputError(f"{text!r} is not a latitude and a longitude", remedy)
    return float(found[1]), -abs(float(found[2])) if found[3] else float(found[2])


def nearest_stations(
    latitude: float, longitude: float, first: date, last: date, count: int = 5, service: str = ""
) -> list[NearbyStation]:
    """Return stations, nearest first, until `count` have hourly rows from `first` to `last`.

    Those passed on the way that the service lists but holds no rows for have no `hours`.
    """
    if not (40 <= latitude <= 85 and -145 <= longitude <= -50):
        raise InputError(
            f"The point {latitude:g}, {longitude:g} is not in Canada",
            "Give the latitude first, and the longitude with its minus sign: 49.19,-123.18",
        )
    check_dates(first, last)
    found: list[NearbyStation] = []
    for station in _listed(latitude, longitude, first, last, service):
        replies = hourly_replies(station.identifier, first, last, service, _COUNTED)
        found.append(with_counts(station, replies, first, last))
        if sum(each.hours > 0 for each in found) >= count or len(found) >= _MOST_TRIED:
            break
    if not any(each.hours for each in found):
        raise InputError(
            f"No station near {latitude:g}, {longitude:g} has hourly rows from {first} to {last}",
            "Check the place and the dates. The latest days may not be published yet",
        )
    return found


def suggested_station(stations: Sequence[NearbyStation]) -> NearbyStation:
    """Return the nearest station with about the fullest record of wind and of precipitation."""
    useful = [each for each in stations if each.hours]
    near = [each for each in useful if each.distance <= useful[0].distance + FAR]
    observed = [each.wind_hours + max(each.amount_hours, each.words_hours) for each in near]
    enough = NEARLY_ALL * max(observed)
    return next(each for each, hours in zip(near, observed, strict=True) if hours >= enough)


def check_dates(first: date, last: date) -> None:
    """Refuse dates that the archive cannot have, before anything is asked."""
    if last < first:
        raise InputError(f"The last date, {last}, is before the first, {first}", "Swap them")
    if first.year < _FIRST_YEAR or first > date.today() + timedelta(days=1):
        cause = f"There are no hourly observations of {first}"
        raise InputError(cause, f"Give a first date from {_FIRST_YEAR} to today")
    if (last - first).days > limits.SPAN_DAYS:
        raise InputError(f"{first} to {last} is more than ten years", "Give the survey's own dates")


def hourly_replies(
    identifier: str, first: date, last: date, service: str = "", columns: str = ""
) -> list[Reply]:
    """Ask for a station's rows, with a day to spare on each side for its clock and wet ground."""
    replies: list[Reply] = []
    day = timedelta(days=1)
    start, end = first - day, last + day
    while start <= end:
        # The service miscounts beyond one full page, so no query covers more hours than that.
        stop = min(end, start + day * (PAGE_ROWS // 24 - 1))
        query = {
            "CLIMATE_IDENTIFIER": identifier,
            "datetime": f"{start}T00:00:00Z/{stop}T23:59:59Z",  # local time, despite the Z
            "sortby": "LOCAL_DATE",
        }
        replies += ask(
            "climate-hourly", query | ({"properties": columns} if columns else {}), service
        )
        start = stop + day
    return replies


def with_counts(
    station: NearbyStation, replies: Sequence[Reply], first: date, last: date
) -> NearbyStation:
    """Count what a station observed from `first` to `last`."""
    every = [each["properties"] for reply in replies for each in reply.features]
    rows = [row for row in every if f"{first}" <= str(row.get("LOCAL_DATE"))[:10] <= f"{last}"]
    words = [str(row["WEATHER_ENG_DESC"]) for row in rows if row.get("WEATHER_ENG_DESC")]
    return replace(
        station,
        hours=len(rows),
        wind_hours=sum(row.get("WIND_SPEED") is not None for row in rows),
        amount_hours=sum(row.get("PRECIP_AMOUNT") is not None for row in rows),
        # A station that never looks writes NA in every hour.
        words_hours=len(words) if any(in_words(each).words for each in set(words)) else 0,
    )


def _listed(
    latitude: float, longitude: float, first: date, last: date, service: str
) -> Iterator[NearbyStation]:
    """Yield the stations that were open, nearest first. The service only searches boxes."""
    seen: set[str] = set()
    for reach in _SEARCHED:
        north = math.degrees(reach / _EARTH)
        east = north / math.cos(math.radians(latitude + north))
        box = (max(longitude - east, -180), latitude - north, longitude + east, latitude + north)
        query = {"bbox": ",".join(f"{min(each, 180):.4f}" for each in box), "HAS_HOURLY_DATA": "Y"}
        stations = [
            station
            for reply in ask("climate-stations", query, service)
            for feature in reply.features
            if _was_open(feature["properties"], first, last)
            and (station := _station(feature, latitude, longitude))
        ]
        for station in sorted(stations, key=lambda each: (each.distance, each.identifier)):
            if station.distance <= reach and station.identifier not in seen:
                seen.add(station.identifier)
                yield station


def _was_open(facts: dict[str, Any], first: date, last: date) -> bool:
    opened, closed = (str(facts.get(f"HLY_{end}_DATE") or "")[:10] for end in ("FIRST", "LAST"))
    return bool(opened) and opened <= f"{last}" and (not closed or closed >= f"{first - _LAG}")


def _station(feature: dict[str, Any], latitude: float, longitude: float) -> NearbyStation | None:
    facts = feature["properties"]
    try:
        # The properties LATITUDE and LONGITUDE are packed degrees, minutes and seconds.
        east, north = map(float, feature["geometry"]["coordinates"][:2])
        here, there, apart = map(math.radians, (latitude, north, east - longitude))
        haversine = math.sin((there - here) / 2) ** 2
        haversine += math.cos(here) * math.cos(there) * math.sin(apart / 2) ** 2
        distance = 2 * _EARTH * math.asin(math.sqrt(haversine))
        name = str(facts.get("STATION_NAME") or "")
        return NearbyStation(str(facts["CLIMATE_IDENTIFIER"]), name, north, east, distance)
    except (KeyError, TypeError, ValueError):
        return None
