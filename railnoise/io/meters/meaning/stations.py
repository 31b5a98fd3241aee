"""Rows that come from several stations. They are several positions, and are never pooled."""

import math
import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from os import PathLike

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from railnoise.core.errors import InputError
from railnoise.core.text import advise, say
from railnoise.core.time import seconds
from railnoise.io.meters.names import header_words, level_name
from railnoise.io.table import Rows, fold, number
from railnoise.io.table.cells import is_no_value

Codes = NDArray[np.intp]

# In English, French, Spanish, Portuguese, Italian, German and Dutch.
_STATION = (
    r"sta[tz]ione?|esta[cz]\w+|sites?|siti?o|loc(ation|atie|ali[sz]a\w+)?|ubica\w+|posi[tcz]\w+|"
    r"postazione|poste|lieu|lugar|emplacement|(stand|mess)ort|mess(stelle|punkt)|meetpunt|"
    r"point|p[uo]nto|rece(pt[oe]u?r|iver)|sensore?|capteur|device|appareil|dispositivo|gerat|"
    r"meter|[sf]onometr[eo]|slm|monitor|terminal|nmt|logger|instrument|instal+(ation)?|"
    r"centralina|channel|[ck]anal|mic(ro(phone)?)?|node|entity|serial"
)
# Under these, as under "Sampling point" or "Dew point", words name a place but figures do not.
_PLACE = r"place|add?resse?|area|street|rue|city|ville|district|neighbou?rhood|quartier|room"
_FILLER = (
    r"id|uid|eui|identifi\w+|name|naam|nom(bre|e)?|n[or°]?|num(ber|ero)?|cod(e|igo|ice)|label|key|"
    r"ref|desc\w*|measur\w+|mesure|medi\w+|misura|monitoring|survey|noise|sound|bruit|d[eiu]l?|la|of"
)
_HEADER = re.compile(rf"(?:(?:{_FILLER}) ?)*(?:(?:{_STATION}) ?){{1,2}}(?: ?(?:{_FILLER}))*")
_LOOSE_HEADER = re.compile(rf"(?!wind |compass )(.* )?({_STATION}|{_PLACE})( ?(?:{_FILLER}))*")
_IDENTIFIER = re.compile(r"\b(id|code|name|nom|table)\b")
_CLOCK = re.compile(r"\b(tz|dst|(time ?)?zone|fuseau|offset)\b")
_COORDINATE = re.compile(r"\d[.,]\d{4}")
_PARTS = " / "  # between the cells of a name, where several columns tell the station
_LISTED = 12
# Our own limits. No one carries a meter to a new site within a minute, and day and night do not
# take turns within an hour. A phone's fix wanders by some tens of metres while it lies still.
_QUICKEST_MOVE = 60.0  # s
_LONGEST_TURN = 3600.0  # s
_MOST_NUMBERED = 20  # positions of one survey
_STILL = 50.0  # m
_METRES_PER_DEGREE = 111_195.0


class StationError(InputError):
    """Rows of several stations, or none of the station that was asked for."""

    names: tuple[str, ...] = ()  # the stations that there are
    is_absent = False


def is_headed(header: str) -> bool:
    """Tell whether a header says that its column names stations."""
    return bool(_HEADER.fullmatch(header_words(header)[:40]))


def is_identifier(header: str) -> bool:
    """Tell whether a header says that its column names something, even if in figures."""
    words = header_words(header)
    return bool(_IDENTIFIER.search(words)) and not _CLOCK.search(words)


def one_station(
    rows: Rows, headers: Sequence[str], given: Sequence[int], asked: Sequence[str]
) -> Rows:
    """Return the rows of the station that was asked for. Unasked, there must be only one."""
    named = given or [at for at in sorted(rows.labels) if _names_stations(rows, at, headers[at])]
    for column in rows.labels.keys() - {*named} if not given else ():
        _require_one_quantity(rows, column, headers[column])
    # Where the named columns do not explain why stamps repeat, another column may.
    codes, names = _combined(rows, named)
    for column in sorted(rows.labels.keys() - {*named}):
        if not _CLOCK.search(header_words(headers[column])) and _takes_turns(rows, column, codes):
            named = [*named, column]
            codes, names = _combined(rows, named)
    if not named:
        return replace(rows, warnings=(*rows.warnings, *_unexplained(rows, headers)))
    chosen = [at for at, name in enumerate(names) if not asked or _is_asked(name, asked)]
    if not chosen or len(chosen) > max(1, len(asked)):
        place = f"column {', '.join(repr(headers[at]) for at in named)}"
        raise _error(names, asked if not chosen else (), rows.sheet.label, place)
    rows = replace(rows, stations=tuple(names[at] for at in chosen))
    if len(chosen) == len(names):
        return rows
    note = say("Only the rows of {station} were read.", station=", ".join(rows.stations))
    return replace(rows.take(np.isin(codes, chosen)), notes=(*rows.notes, note))


def require_one(
    read: Iterable[str], errors: Sequence[StationError], asked: Sequence[str]
) -> tuple[str, ...]:
    """Return the stations `read` from several sheets or files, if they are one position."""
    own = tuple({fold(name): name for name in read}.values())
    names = [*{fold(name): name for name in (*own, *(n for e in errors for n in e.names))}.values()]
    file, place = (errors[0].file, errors[0].place) if len(errors) == 1 and not own else (None, "")
    if len(own) > max(1, len(asked)) or not all(error.is_absent for error in errors):
        raise _error(names, (), file, place)
    if asked and not own:
        raise _error(names, asked, file, place)
    return own


def require_found(asked: Sequence[str], read: Sequence[str], others: Sequence[str]) -> None:
    """Refuse a name, among several that were asked for, that no file has."""
    if lost := [each for each in asked if not any(_is_asked(name, [each]) for name in read)]:
        raise _error([*dict.fromkeys([*read, *others])], lost, None, "")


def short_names(names: Sequence[str]) -> list[str]:
    """Return the names of stations without the parts that they all share."""
    parts = [name.split(_PARTS) for name in names]
    shared = set.intersection(*map(set, parts)) if len(set(names)) > 1 else set()
    return [_PARTS.join(part for part in each if part not in shared) or each[0] for each in parts]


def _error(
    names: Sequence[str], lost: Sequence[str], file: str | PathLike[str] | None, place: str
) -> StationError:
    listed = ", ".join(repr(name[:80]) for name in names[:_LISTED]) + ", …" * (len(names) > _LISTED)
    if not names:
        cause = f"No column names a station, so {lost[0]!r} cannot be chosen"
        remedy = advise(
            "Leave out --station, or give --columns station=HEADER", "--station", "--columns"
        )
    elif lost:
        cause = f"No row is of the station {lost[0]!r}"
        remedy = advise(f"Give --station one of {listed}", "--station")
    else:
        cause = f"The rows come from {len(names)} stations, which are different positions: {listed}"
        remedy = advise(
            f'Choose one with --station "{names[0][:80]}", or let `railnoise init` make a position '
            "of each. If they are names for one place, give --station for each of them",
            "--station",
        )
    error = StationError(cause, remedy, file, place)
    error.names, error.is_absent = tuple(names), bool(lost)
    return error


def _is_asked(name: str, asked: Sequence[str]) -> bool:
    return not {fold(name), *fold(name).split(_PARTS)}.isdisjoint(map(fold, asked))


def _coded(rows: Rows, column: int) -> tuple[Codes, list[str]]:
    """Return a column's names, and which each row has. A blank cell repeats the name above it."""
    labels = rows.labels[column]
    # A lone letter is a name here, though M stands for missing in a column of numbers.
    keys = [None if is_no_value(t) and not t.isalpha() else fold(t) for t in labels.categories]
    spelt = dict(zip(keys[::-1], labels.categories[::-1], strict=True))
    kinds, folded = pd.factorize(np.array(keys, object))
    own = kinds[labels.codes]
    if not (is_named := own >= 0).any():
        return np.zeros(len(rows), np.intp), []
    above = np.maximum.accumulate(np.where(is_named, np.arange(own.size), np.argmax(is_named)))
    codes, used = pd.factorize(own[above])
    return codes, [spelt[folded[kind]] for kind in used]


def _combined(rows: Rows, columns: Sequence[int]) -> tuple[Codes, list[str]]:
    """Return the stations that some columns name between them, and which each row has."""
    codes, names = np.zeros(len(rows), np.intp), [""]
    for column in columns:
        own, parts = _coded(rows, column)
        if parts:
            codes, pairs = pd.factorize(codes * len(parts) + own)
            joined = ((names[pair // len(parts)], parts[pair % len(parts)]) for pair in pairs)
            names = [_PARTS.join(filter(None, each)) for each in joined]
    return codes, names


def _names_stations(rows: Rows, column: int, header: str) -> bool:
    """Tell whether a column is headed as a station's is, and holds names as one does."""
    words = header_words(header)[:40]
    is_plain = is_headed(header)
    if not (is_plain or _LOOSE_HEADER.fullmatch(words)):
        return False
    names = _coded(rows, column)[1]
    figures = [value for value in map(number, names[:100]) if not math.isnan(value)]
    if not names or (figures and not is_plain) or any(value % 1 for value in figures):
        return False  # a count, or the sensor's reading
    if len(figures) > _MOST_NUMBERED and not re.search(r"id\b|code|serial|sta[tz]ion|site", words):
        return False  # likewise, under a bare "Position" or "Sensor"
    if all(map(_COORDINATE.search, names[:100])):
        return False
    is_count = len(names) > max(2, len(rows) / 2) and 0 < _usual_step(rows) < _QUICKEST_MOVE
    return not is_count


def _usual_step(rows: Rows) -> float:
    return float(np.median(np.abs(seconds(np.diff(rows.time[:10_000])))))


def _takes_turns(rows: Rows, column: int, known: Codes) -> bool:
    """Tell whether a column's names, whatever its header, divide the rows into parallel series."""
    labels = rows.labels[column]
    codes, count = labels.codes, len(labels.categories)
    if not 1 < count <= len(rows) / 2 or count <= known.max() + 1 > 1:
        return False
    if not (rows.time[1:] > rows.time[:-1]).all():
        table = pd.DataFrame({"time": rows.time, "known": known, "name": codes})
        repeats = table.duplicated(["time", "known"]).sum()
        if repeats >= len(rows) / 3:
            return bool(table.duplicated().sum() <= 0.05 * repeats)
    turn = labels[:count]
    is_round = len(set(turn)) == count and all(turn) and len(rows) >= 6 * count and not known.any()
    return bool(
        is_round
        and np.mean(codes[count:] == codes[:-count]) > 0.9
        and _usual_step(rows) <= _LONGEST_TURN
    )


def _unexplained(rows: Rows, headers: Sequence[str]) -> Iterator[str]:
    """Warn of a name that changes, where nothing shows whether it is a station's or a run's."""
    for column in sorted(rows.labels):
        names = _coded(rows, column)[1] if is_identifier(headers[column]) else []
        if 1 < len(names) <= len(rows) / 2:
            warning = say(
                "{file}: {header} changes ({names}), but the rows were read as one position. If "
                'it names stations, give --columns "station={header}".',
                file=rows.sheet.title,
                header=headers[column],
                names=", ".join(name[:40] for name in names[:3]) + ", …" * (len(names) > 3),
            )
            yield advise(warning, "--columns")


def _require_one_quantity(rows: Rows, column: int, header: str) -> None:
    """Refuse a table in which another column says which level each row holds."""
    texts = [text for text in rows.labels[column].categories[:50] if fold(text)[:1] == "l"]
    names = {name for text in texts if (name := level_name(text))}
    if len(names) > 1 and any(name[1].isalpha() for name in names):
        listed = ", ".join(texts[:6])
        raise rows.sheet.error(
            f"The rows belong to different series, told apart by {header!r}: {listed}",
            "Save the table with each quantity in its own column",
            int(rows.lines[0]) - 1,
        )


def coordinates(headers: Mapping[int, str]) -> list[int]:
    """Return the columns of latitude and longitude, if there are both."""
    found = [
        next((at for at, name in headers.items() if re.fullmatch(words, header_words(name))), None)
        for words in ("(gps )?lat(itude?)?", "(gps )?(lng|long?|longitude?)")
    ]
    return [] if None in found else [at for at in found if at is not None]


def movement(rows: Rows, place: Sequence[int]) -> Iterator[str]:
    """Warn if the rows' latitude and longitude are not those of one position."""
    if not place:
        return
    north, east = (rows.numbers[column] for column in place)
    has_fix = (np.abs(north) <= 90) & (np.abs(east) <= 180) & ((north != 0) | (east != 0))
    if has_fix.any():
        # The outer twentieths are left out, as a first fix is often far off.
        (south, top), (west, right) = np.quantile(
            [north[has_fix], east[has_fix]], [0.05, 0.95], 1
        ).T
        across = math.hypot(top - south, (right - west) * math.cos(math.radians(top)))
        if across * _METRES_PER_DEGREE > _STILL:
            yield say(
                "{file}: its coordinates lie up to {distance:.0f} m apart, so these may not be the "
                "levels of one position. All the rows were used.",
                file=rows.sheet.title,
                distance=round(across * _METRES_PER_DEGREE, -1),
            )
