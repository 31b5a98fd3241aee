"""The train log: what an observer noted of each train."""

import math
import re
from collections import defaultdict
from collections.abc import Callable
from dataclasses import dataclass, replace
from pathlib import Path

from railnoise.core.errors import InputError
from railnoise.core.options import DateOrder
from railnoise.core.records import Train
from railnoise.core.text import say
from railnoise.core.time import Stretch
from railnoise.io.field_notes.table import Page, find_pages
from railnoise.io.field_notes.timeline import Clock, Timed, timeline
from railnoise.io.table import counted, fold, number, units
from railnoise.io.table.cells import is_no_value

_ANY_SPEED = f"({'|'.join(units.SPEED)})"
TRAIN_COLUMNS = {
    "time": (
        "(train|passby|passage|passing|local)?(time|heure|hour)(passage|passby|day|utc|gmt|locale?)?",
        "(date|jour)(and|et)?(time|heure)(utc|gmt|locale?)?|timestamp|horodat[a-z]+|when",
        "(time|heure)?(start(ed)?|begin|debut|arrival|arrivee|from)(time)?",
    ),
    "date": ("(start)?date", "day|jour"),
    "type": (
        "(train)?(type|kind|class|category|categorie|genre|service)(train|convoi)?",
        "train|convoi",
    ),
    "locomotives": ("loco(motive)?s?|engines?|locs?", "units?|unites?|power"),
    "cars": ("(rail|freight)?cars?|wagons?|voitures?|coaches|carriages|wagons(et|ou)?voitures",),
    "speed": (
        f"(train|avg|average)?(speed|velocity|vitesse|vit)(train|moyenne)?(in|en)?{_ANY_SPEED}?",
        _ANY_SPEED,
    ),
    "length": (f"(train)?(length|longueur)(train)?(in|en)?({'|'.join(units.LENGTH)})?",),
    "direction": ("dir(ection)?(travel)?|sens|heading|bound",),
    "track": ("track|voie",),
    "whistle": ("(whistl(e|ed|ing)|horn|sifflet|sifflement|klaxon)(sounded|blown|used)?",),
    "note": ("notes?|comments?|commentaires?|remarks?|remarques?|observations?|description",),
}
# Beyond these a figure is a slip of the pen.
POSSIBLE = {"locomotives": (0, 30), "cars": (0, 400), "speed": (0.1, 400), "length": (1, 8000)}
_UNITS = {"speed": units.SPEED, "length": units.LENGTH}
_OURS = {"speed": units.SPEED["kmh"], "length": units.LENGTH["m"]}
_HEDGE = re.compile(
    r"\(.*?\)|[~≈?*]|\b(about|around|approx|ca|circa|est|env|environ|maybe)\b\.?"
    r"|(?<![a-z])(loco(motive)?s?|engines?|units?|dpus?|cars?|wagons?|voitures?|coaches)\b"
)
_UNKNOWN = {"unknown", "unk", "inconnu", "inconnue", "not seen", "not counted"}
_WHISTLE = dict.fromkeys(("y", "yes", "o", "oui", "x", "1", "true", "vrai", "✓", "horn"), True)
_WHISTLE |= dict.fromkeys(("n", "no", "non", "0", "false", "faux", "none", "aucun"), False)

Remark = Callable[[str], None]  # counts the line in hand under a heading


@dataclass(frozen=True)
class TrainLog:
    """The trains in order of time, and how the file was read."""

    trains: tuple[Train, ...]
    notes: tuple[str, ...] = ()
    warnings: tuple[str, ...] = ()


def is_train_log(path: Path, strictly: bool = False) -> bool:
    """Tell whether a file's headers are a train log's; unless `strictly`, its name counts too."""
    for page in find_pages(path, TRAIN_COLUMNS, [("time", "date")]):
        fields = page.columns.keys() - {"time", "date"}
        headers = fold(" ".join(page.heading(field) for field in fields))
        if (
            re.search("loco|engine|cars|wagon|voiture|coach", headers)
            or {"type", "speed"} <= fields
        ):
            return True
        if not strictly and re.search("train|convoi|pass.?by", f"{headers} {fold(path.name)}"):
            return True
    return False


def read_trains(
    path: Path,
    zone: str,
    clock: str = "",
    date_order: DateOrder | None = None,
    during: Stretch | None = None,
) -> TrainLog:
    """Read a train log kept at a site in `zone`.

    `during` is the measurement. It settles 06/09/2026, and supplies a missing year or date.
    """
    pages = find_pages(path, TRAIN_COLUMNS, [("time", "date")])
    pages = [page for page in pages if len(page.columns) > 1] or pages
    if not pages:
        raise InputError(
            "No header with a column of times was found in this train log",
            "Begin it with a line such as: date,time,type,locomotives,cars,speed",
            path,
        )
    trains: list[Train] = []
    notes: list[str] = []
    warnings: list[str] = []
    for page in pages:
        lines, left_out = timeline(page, Clock(zone, clock, date_order, during))
        own, remarks = page_trains(page, lines)
        trains += own
        notes += _notes(page, own)
        warnings += left_out + remarks
    if not trains and warnings:
        raise InputError(
            f"No line has a date and a time that can be read. {warnings[0]}",
            "Write them as 2026-06-09 14:30, in one column or two",
            path,
        )
    if not trains:
        warnings.append(say("{file}: the train log has no lines.", file=path.name))
    # "freight" and "Freight" are one type, spelt as it first was.
    spelt = {fold(train.type): train.type for train in reversed(trains)}
    trains = [replace(train, type=spelt[fold(train.type)]) for train in trains]
    return TrainLog(
        tuple(sorted(trains, key=lambda each: each.time)), tuple(notes), tuple(warnings)
    )


def page_trains(page: Page, lines: list[Timed]) -> tuple[list[Train], list[str]]:
    """Return the train of each line, and warnings that count the cells in doubt."""
    remarks: dict[str, list[int]] = defaultdict(list)
    headed = {field: _header_unit(page, field) for field in _UNITS}
    # Among speeds marked mph, a bare one may be either.
    cells = [units.key(each.line.cells.get("speed", "")) for each in lines]
    is_mixed = not headed["speed"] and any(each.endswith("mph") for each in cells)
    trains, seen = [], set()
    for each in lines:
        cell, line = defaultdict(str, each.line.cells), each.line.number

        def remark(what: str, line: int = line) -> None:
            remarks[what].append(line)

        locomotives, cars, speed, length = (
            _figure(field, cell[field], headed.get(field) or _OURS.get(field), page, remark)
            for field in POSSIBLE
        )
        if is_mixed and speed and not re.search("[a-z]", _HEDGE.sub("", fold(cell["speed"]))):
            remark(say("speeds without a unit, taken as km/h although others are in mph"))
        train = Train(
            each.start,
            _text(cell["type"]),
            None if locomotives is None else round(locomotives),
            None if cars is None else round(cars),
            speed,
            length,
            _text(cell["direction"]),
            _text(cell["track"]),
            _whistle(cell["whistle"], page, remark),
            cell["note"],
        )
        if train in seen:
            remark(say("rows that repeat an earlier one, and were kept as trains of their own"))
        seen.add(train)
        trains.append(replace(train, line=line))
    return trains, [text for what, at in remarks.items() for text in counted(page.sheet, what, at)]


def _header_unit(page: Page, field: str) -> units.Unit | None:
    header, known = page.heading(field), _UNITS[field]
    for text in (*re.findall(r"[(\[]([^)\]]*)", header), header):
        words = units.words(text)
        spans = ("".join(words[at : at + size]) for size in (3, 2, 1) for at in range(len(words)))
        if unit := next((known[span] for span in spans if span in known), None):
            return unit
    return None


def _figure(
    field: str, text: str, unit: units.Unit | None, page: Page, remark: Remark
) -> float | None:
    """Read `80`, `~80`, `50 mph`, `2+1` (front and rear) or `80-90` (the middle)."""
    if field in {"locomotives", "cars"} and fold(text) in {"none", "aucun", "aucune"}:
        return 0.0
    if not _text(text):
        return None
    known = _UNITS.get(field, {})
    plain = re.sub(r"\(([^()]*)\)", lambda at: at[1] if units.key(at[1]) in known else "", text)
    plain = _HEDGE.sub("", fold(plain[:100])).strip()
    is_sum = field not in _UNITS and "+" in plain and math.isnan(number(plain))
    parts = re.split(r"\+" if is_sum else r"(?<=\d) ?(?:[-–]|to|a) ?(?=\d)", plain)
    unit = units.measure(parts[-1].strip(), known, unit)[1] or units.Unit("")
    figures = [units.measure(part.strip(), known, unit)[0] for part in parts]
    value = unit.convert(sum(figures) / (1 if is_sum else len(figures)))
    low, high = POSSIBLE[field]
    is_count = field in _UNITS or all(math.isfinite(each) and each % 1 == 0 for each in figures)
    if not (low <= value <= high and is_count and (is_sum or len(parts) <= 2)):
        remark(say("values of {column} taken as missing", column=page.heading(field)))
        return None
    if len(parts) == 2 and not is_sum:
        remark(say("ranges of {column} taken at their middle", column=page.heading(field)))
    return value


def _text(text: str) -> str:
    is_unknown = fold(text) in _UNKNOWN or (is_no_value(text) and fold(text) != "m")
    return "" if is_unknown else text


def _whistle(text: str, page: Page, remark: Remark) -> bool | None:
    first = re.split(r"[\s,;(]", fold(text))[0]
    if first not in _WHISTLE and _text(text):
        remark(say("values of {column} taken as missing", column=page.heading("whistle")))
    return _WHISTLE.get(first)


def _notes(page: Page, trains: list[Train]) -> list[str]:
    file = page.sheet.title
    notes: list[str] = []
    if not _header_unit(page, "speed") and any(train.speed for train in trains):
        notes.append(say("{file}: speeds without a unit are in km/h.", file=file))
    if unused := page.unused():
        notes.append(say("{file}: columns not used: {names}.", file=file, names=", ".join(unused)))
    return notes
