"""Which column holds which quantity, in what unit, and which the time: by meaning."""

import re
from collections.abc import Iterator, Sequence
from functools import lru_cache

from railnoise.core.errors import InputError
from railnoise.core.time import get_zone
from railnoise.io.table import (
    Sheet,
    cell,
    is_stamp,
    is_time_of_day,
    join_headers,
    parse_stamps,
    units,
)
from railnoise.io.table.clock import STANDARD, offset_name
from railnoise.io.table.stamp_forms import DOTTED_TIME
from railnoise.io.weather.base import WeatherColumn

_RATE = {name + per: unit for name, unit in units.DEPTH.items() for per in ("", "h", "hr")}
QUANTITIES: dict[str, units.Units] = {
    "wind_speed": units.SPEED,
    "wind_direction": units.ANGLE,
    "temperature": units.TEMPERATURE,
    "dew_point": units.TEMPERATURE,
    "humidity": units.SHARE,
    "precipitation": units.DEPTH,
    "rain": units.DEPTH,
    "showers": units.DEPTH,
    "snowfall": units.DEPTH,
    "total": units.DEPTH,
    "piezo": units.DEPTH,  # the running total of a second gauge, beside the tipping bucket
    "hour": units.DEPTH,
    "rate": _RATE,
    "visibility": units.DISTANCE,
    "phenomena": {},
}
_FALL = "(rain(fall)?|precip(itations?)?|pluie|prcp)"
# The shorter its period, the finer a total is usually written. An event's may begin late.
_TOTALS = (
    "daily|day|today|jour|sincemidnight|depuisminuit",
    "total|accum[a-z]*?|cum(ul[a-z]*?)?|counter|week(ly)?|month(ly)?|year(ly)?|annual|season",
    "event|storm",
)
_HOURLY = "hourly|horaire|(in)?(the)?(last|past|previous)?(1h|1hr|1?hour|60min)|derniereheure"
# The names of each, without spaces or qualifiers, the best first.
_NAMES = {
    "wind_speed": ("windspe?e?d|wspd|windvelocity|vit(esse)?vent|ventvit(esse)?", "wind|vent|ws"),
    "wind_direction": (
        "(compass)?truedir(ection)?|dir(ection)?true",
        "winddir(ection)?|wdir|wd|windfrom|dir(ection)?vent|ventdir(ection)?",
        "dir(ection)?",
        "(compass)?mag(netic)?dir(ection)?|dir(ection)?mag(netic)?",
    ),
    "temperature": ("temp(erature)?|drybulb(temp(erature)?)?|tair", "t|ta"),
    "dew_point": ("dew(point|pt)?(temp(erature)?)?|pointr?ose?e",),
    "humidity": ("(rel(ative)?)?hum(idit[ye]?)?(rel(ative)?)?|rh|rhum|relh|hr",),
    "precipitation": (
        "(hauteur)?precip(itations?)?|prcp",
        "totalprecip(itation)?|precipitations?totales?",
    ),
    "rain": ("rain(fall)?|pluie",),
    "showers": ("showers",),
    "snowfall": ("snowfall",),
    "total": tuple(f"({each}){_FALL}|{_FALL}({each})" for each in _TOTALS),
    "piezo": tuple(f"piezo({each}){_FALL}" for each in _TOTALS),
    "hour": (f"({_HOURLY}){_FALL}|{_FALL}({_HOURLY})",),
    "rate": ("(rain(fall)?|precip(itation)?)(rate|intensity)|intensite(pluie|precipitations?)",),
    "visibility": ("vis(ibilit[ye]?)?",),
    "phenomena": (
        "(present)?(weather|wx)(conditions?|desc(ription)?)?|(conditions?)?meteo|phenom[a-z]+",
        "conditions?|temps|sky|ciel",
    ),
}
_QUALIFIER = re.compile(
    r"avg|ave|average|mean|moy|moyenne|prevailing|air|ambient|out|outdoor|outside|ext|exterieure?"
    r"|amount|at|du|de|la|l"
)
_NOT_THE_MEAN = {"gust", "gusts", "rafale", "rafales", "max", "high", "peak", "indoor", "inside"}
_HEIGHT = re.compile(r"\b(a )?(10|[1-9]) ?m\b(?! s\b)")
_TIME = re.compile(r"date|time|heure|hour|jour|day|horodat|valid|stamp|utc|^dt$|^ts$")
_TIME_OF_DAY = re.compile(r"(local|obs)?(time|heure|hour)(locale?|ofday|hhmm(ss)?|[a-z]{3})?")
_ZONE = re.compile(r"(?:UTC|GMT) ?[-+−]\d[\d:]*|[A-Z][a-z]+(?:/[A-Z][\w\-]+)+", re.IGNORECASE)


def find_quantities(headers: Sequence[str]) -> dict[str, WeatherColumn]:
    """Return the best column for each quantity that the headers name."""
    best: dict[str, tuple[tuple[int, int], WeatherColumn]] = {}
    for index, header in enumerate(headers):
        for quantity, rank, unit in _meanings(header):
            order = (unit is None and quantity != "wind_direction", rank)
            if quantity not in best or order < best[quantity][0]:
                best[quantity] = (order, WeatherColumn(index, header, unit))
    return {quantity: column for quantity, (_, column) in best.items()}


@lru_cache(maxsize=4096)
def _meanings(header: str) -> list[tuple[str, int, units.Unit | None]]:
    plain = _HEIGHT.sub("", " ".join(units.words(header)[:12]))
    if plain == "hr" and "%" not in header:  # the hour, not the French for humidity
        return []
    words = [word for word in plain.split() if not _QUALIFIER.fullmatch(word)]
    if not re.search(_FALL, plain):  # of anything else, "hourly" tells nothing
        words = [word for word in words if word not in {"hourly", "1h"}]
    splits = [("".join(words[:at]), "".join(words[at:])) for at in range(len(words), 0, -1)]
    if len(words) == 1:  # the unit may be run together with the name: dailyrainin, WINDSPEEDMPH
        splits += [(words[0][:at], words[0][at:]) for at in range(len("rain"), len(words[0]))]
    found = [
        (quantity, rank, QUANTITIES[quantity].get(unit))
        for name, unit in splits
        for quantity, rank in _named(name)
        if not unit or unit in QUANTITIES[quantity]
    ]
    # "Rain (mm/h)" is a rate by its unit alone.
    found += [
        ("rate", 1, _RATE[unit])
        for name, unit in splits
        if unit in _RATE.keys() - units.DEPTH.keys()
        and any(quantity in {"precipitation", "rain", "hour"} for quantity, _ in _named(name))
    ]
    # What stands in brackets and is no unit of ours leaves the unit unknown, not the quantity.
    bare, *notes = re.split(r"[(\[]", header)
    if found or not notes or _NOT_THE_MEAN & {*units.words(" ".join(notes))}:
        return found
    keys = [units.key(each) for note in notes for each in re.split(r"[,;)\]]", note)]
    return [
        (quantity, 9, unit or next(filter(None, map(QUANTITIES[quantity].get, keys)), None))
        for quantity, _, unit in _meanings(bare)
    ]


def _named(name: str) -> Iterator[tuple[str, int]]:
    for quantity, patterns in _NAMES.items():
        for rank, pattern in enumerate(patterns):
            if re.fullmatch(pattern, name):
                yield quantity, rank


def with_units(sheet: Sheet, at: int) -> tuple[list[str], int]:
    """Return a header, joined to any row of units under it, and where the data begin."""
    below = sheet.find(bool, at + 1)
    row = [] if below is None else sheet.head[below]
    known = (units.SPEED, units.TEMPERATURE, units.DEPTH)
    has_units = "%" in row or any(units.key(text) in each for text in row for each in known)
    if below is None or not has_units or any(text[:2].isdigit() for text in row[:2]):
        return sheet.head[at], at + 1
    return join_headers([sheet.head[at], [text and f"({text})" for text in row]]), below + 1


def find_key(headers: Sequence[str], *patterns: str) -> int | None:
    """Return the column whose header, as one word, matches; an earlier pattern is preferred."""
    keys = [units.key(header) for header in headers]
    found = (at for each in patterns for at, name in enumerate(keys) if re.fullmatch(each, name))
    return next(found, None)


def find_keys(headers: Sequence[str], pattern: str) -> list[int]:
    """Return every column whose header, as one word, matches."""
    return [at for at, header in enumerate(headers) if re.fullmatch(pattern, units.key(header))]


def find_stamp(headers: Sequence[str], rows: Sequence[Sequence[str]]) -> list[int]:
    """Return the column of stamps, or those of the date and the time; none if there is none."""
    keys = [units.key(header) for header in headers]

    def cells(column: int) -> list[str]:
        return [text for row in rows[:30] if (text := cell(row, column))]

    named = [at for at, name in enumerate(keys) if _TIME.search(name) or not (name or at)]
    clocks = [at for at in named if _TIME_OF_DAY.fullmatch(keys[at])]
    dotted = [at for at in clocks if any(re.fullmatch(DOTTED_TIME, each) for each in cells(at)[:5])]
    dated = [at for at in named if at not in dotted and any(map(is_stamp, cells(at)[:5]))]
    for column in dated:
        stamps = [*filter(is_stamp, cells(column))]
        if any(re.search(r"\d ?[:h] ?\d", each) for each in stamps) and any(
            not re.search(r"\D0?0:00(:00)?$", each) for each in stamps
        ):
            return [column]
    times = [at for at in clocks if at in dotted or any(map(is_time_of_day, cells(at)[:5]))]
    return dated[:1] + times[:1] if dated else []


def stated_clock(text: str) -> str:
    """Return the clock that a header or a title names, if it names one."""
    for name in _ZONE.findall(text[:200]):
        try:
            get_zone(name)
        except InputError:
            continue
        return str(name)
    for word in units.words(text):
        if word in {"lst", "hnl"}:
            return STANDARD
        if len(word) == 3 and is_time_of_day(f"00:00 {word}"):
            return _abbreviated(word)
    return ""


def _abbreviated(word: str) -> str:
    offsets = parse_stamps([f"2000-01-01 00:00 {word}"]).offsets
    return "" if offsets is None else offset_name(int(offsets[0]))


def labelled(sheet: Sheet, before: int, pattern: str) -> str:
    """Return the value beside a label in the rows above a header."""
    rows = (row for row in sheet.head[:before] if row and re.fullmatch(pattern, units.key(row[0])))
    return cell(next(rows, []), 1)
