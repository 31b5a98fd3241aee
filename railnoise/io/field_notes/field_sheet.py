"""A field sheet: trains or idling spells, each with the levels that were read off the meter.

The layouts are those of the Methodology's Appendix C, with the descriptors of its Table 5.
"""

import math
import re
from collections import defaultdict
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from datetime import datetime
from pathlib import Path

from railnoise.core.errors import InputError
from railnoise.core.records import Train
from railnoise.core.text import say
from railnoise.core.time import Instant, Stretch, from_local, seconds, span
from railnoise.io.field_notes.table import Line, Page, find_pages
from railnoise.io.field_notes.timeline import Clock, Timed, timeline
from railnoise.io.field_notes.train_levels import (
    BOUND,
    MORE_COLUMNS,
    PREDICTED,
    Faults,
    cell_level,
    cell_quantity,
    exclusion,
    missing,
)
from railnoise.io.field_notes.trains import TRAIN_COLUMNS, page_trains
from railnoise.io.table import counted, fold, number, units

_COLUMNS = {
    **TRAIN_COLUMNS,
    "end": ("(time|heure)?(end(ed)?|stop|finish|fin)(time)?", "to|until"),
    "duration": (
        "(idl(e|ing)|pass(by|age)|meas[a-z]*)?(duration|duree|dur)(ralenti|passage)?(s|secs?|min|h)?",
        "(idl(e|ing)|pass(by|age))time|tempsralenti|seconds|minutes",
    ),
    "activity": ("activity|activite|source|operation",),
    "weather": ("(weather|meteo)[a-z0-9]*|conditions?(meteo[a-z]*)?",),
    "wind_speed": MORE_COLUMNS["wind_speed"],
    "exclude": MORE_COLUMNS["exclude"],
}
_LEVELS = {
    "SEL": r"a?sela?|l ?a?e|lax|exposure",
    "Leq": r"l ?a? ?eq[at]?",
    "Lmax": r"l? ?a? ?[fs]? ?max(imum)?",
    "Lmin": r"l ?a? ?[fs]? ?min|min(imum)? (level|d ?ba?)|^min(imum)?$",
}
_HORN = r"horns?|whistles?|sifflets?|klaxon"
_WITHOUT = rf"(without|no|excl\w*|sans) (the |le )?({_HORN})"
_WITH = rf"(with|incl\w*|avec) (the |le )?({_HORN})"
_AMBIENT = r"ambient|ambiant\w*|background|fond|residual"
_NOT_OURS = r"d ?b ?[cz]|l ?[czi] ?[fs]? ?(max|min|e|eq)|l ?a ?i ?max|speed|wind|vitesse|time|heure"
_IDLING = re.compile(r"\b(idl(e|es|ing)|ralenti)\b")
_SECONDS = {
    spelling: units.Unit(name, factor)
    for name, factor, spellings in (
        ("s", 1, "s sec secs second seconds seconde secondes"),
        ("min", 60, "m mn min mins minute minutes"),
        ("h", 3600, "h hr hrs hour hours heure heures"),
    )
    for spelling in spellings.split()
}
_LONGEST = 86_400  # s
_NO_DATE = datetime(1970, 1, 3)  # like an undated recording


@dataclass(frozen=True)
class SheetLine:
    """One train or one spell of idling. What was not noted is NaN or empty."""

    train: Train
    idling: bool
    seconds: float
    # SEL, Leq, Lmax, Lmin and ambient; "horn SEL" or "train SEL" for one of them alone.
    levels: Mapping[str, float]
    upper_bound: bool  # written as "< 52"
    surroundings: str  # the ambient sound, where it is noted in words
    weather: str
    wind_speed: float  # km/h
    excluded: str  # the user's reason


@dataclass(frozen=True)
class FieldSheet:
    """The lines of a sheet, and how its maximum levels are headed."""

    lines: tuple[SheetLine, ...]
    Lmax_metric: str
    warnings: tuple[str, ...]


def is_field_sheet(path: Path) -> bool:
    """Tell whether a file lists trains or idling spells with levels beside them."""
    for page in _pages(path):
        fields = ("type", "locomotives", "cars", "duration")
        headers = fold(" ".join(map(page.heading, fields)))
        is_rail = re.search("train|convoi|loco|engine|cars|wagon|voiture|idl|ralenti", headers)
        if is_rail or {"type", "speed"} <= page.columns.keys():
            rows = page.sheet.head[page.header + 1 :]
            columns = [page.columns[name] for name in _LEVELS if name in page.columns]
            if any(number(row[at]) > 0 for row in rows for at in columns if at < len(row)):
                return True
    return False


def read_field_sheet(path: Path, clock: Clock) -> FieldSheet:
    """Read every table in a file that has times and levels. Undated lines fall in 1970."""
    pages = _pages(path)
    if not pages:
        raise InputError(
            "No header with a time and an A-weighted level was found in this field sheet",
            "Begin it with a line such as: date,time,type,locomotives,cars,speed,SEL,Lmax",
            path,
        )
    lines: list[SheetLine] = []
    warnings: list[str] = []
    for page in pages:
        timed, left_out = _timed(page, clock)
        trains, remarks = page_trains(page, timed)
        faults: Faults = defaultdict(list)
        lines += [_line(page, *pair, faults) for pair in zip(timed, trains, strict=True)]
        warnings += left_out + remarks
        warnings += [text for what, at in faults.items() for text in counted(page.sheet, what, at)]
        if unused := ", ".join(page.unused()):
            warnings.append(say("{file}: columns not used: {names}.", file=path.name, names=unused))
    if not any(name in each.levels for each in lines for name in ("SEL", "Leq", "Lmax")):
        raise InputError(
            " ".join(["No line has both a time and a level that can be read.", *warnings[:1]]),
            "Write times as 2026-06-09 14:30, and levels as plain numbers such as 96.4",
            path,
        )
    weighting = re.search(r"([fs]) ?max|(fast|slow)", fold(pages[0].heading("Lmax")))
    metric = f"LA{weighting[0][0].upper()}max" if weighting else "LAmax"
    return FieldSheet(tuple(lines), metric, tuple(warnings))


def _pages(path: Path) -> list[Page]:
    names = {**_COLUMNS, "level": (".*(sel|la?e|lax|eq|max|exposure).*",)}
    pages = []
    for page in find_pages(path, names, [("time", "date"), ("level",)]):
        columns = {key: at for key, at in page.columns.items() if key != "level"}
        for name, at in _level_columns(page):
            columns = {key: own for key, own in columns.items() if own != at}
            columns.setdefault(name, at)
        if columns.keys() & {"SEL", "Leq", "Lmax"}:
            pages.append(replace(page, columns=columns))
    return pages


def _level_columns(page: Page) -> Iterator[tuple[str, int]]:
    for at, header in enumerate(page.headers):
        text = " ".join(units.words(header))

        def has(pattern: str, text: str = text) -> bool:
            return bool(re.search(rf"\b({pattern})\b", text))

        name = next((name for name, form in _LEVELS.items() if has(form)), "")
        if has(_NOT_OURS) or has(PREDICTED):
            continue
        if has(_AMBIENT):
            if name in {"", "Leq"} and not has(r"temp\w*"):
                yield "ambient", at
        elif name and has(_WITHOUT):
            yield f"train {name}", at
        elif name:
            yield f"horn {name}" if has(_HORN) and not has(_WITH) else name, at


def _timed(page: Page, clock: Clock) -> tuple[list[Timed], list[str]]:
    """Return the lines with their times. Appendix C's tables have no dates, so none is needed."""
    try:
        return timeline(page, clock)
    except InputError:
        if "date" in page.columns:
            raise

    def within_a_day(opens: Instant) -> tuple[list[Timed], list[str]]:
        return timeline(page, replace(clock, during=Stretch(opens, opens + span(_LONGEST))))

    timed, warnings = within_a_day(from_local(_NO_DATE, clock.zone))
    if timed:  # the visit may run past midnight
        timed, warnings = within_a_day(timed[0].start - span(_LONGEST / 4))
    text = say(
        "{file} gives no date, so no weather record or exclusion can be applied to it.",
        file=page.sheet.title,
    )
    return timed, [*warnings, text]


def _line(page: Page, timed: Timed, train: Train, faults: Faults) -> SheetLine:
    line, cells = timed.line, defaultdict(str, timed.line.cells)
    said = (page.heading("duration"), cells["activity"], cells["type"])
    idling = bool(_IDLING.search(" ".join(units.words(" ".join(said)))))
    names = [key for key in page.columns if key.rpartition(" ")[2] in _LEVELS]
    levels = {name: cell_level(page, line, name, faults) for name in names}
    levels["ambient"] = _ambient(cells["ambient"])
    length = _duration(page, line, idling, faults)
    if math.isnan(length) and timed.end is not None and timed.end > timed.start:
        length = float(seconds(timed.end - timed.start))
    return SheetLine(
        train,
        idling,
        length,
        {name: level for name, level in levels.items() if not math.isnan(level)},
        any(BOUND.match(cells[name]) for name in ("SEL", "Leq", "Lmax")),
        cells["ambient"] if math.isnan(number(cells["ambient"])) else "",
        cells["weather"],
        cell_quantity(page, line, "wind_speed", units.SPEED, faults),
        exclusion(cells["exclude"]),
    )


def _ambient(text: str) -> float:
    """Read `48`, or the one level in words such as `road traffic, 48 dBA`."""
    levels = re.findall(r"(?<![\d.,–-])(\d\d(?:[.,]\d+)?) ?db ?\(?a?\b", fold(text))
    level = number(levels[0] if len(levels) == 1 else text)
    return level if 10 <= level <= 120 else math.nan


def _duration(page: Page, line: Line, idling: bool, faults: Faults) -> float:
    """Read `95`, `12 min`, `1:35`, `0:01:35` or `1 h 20`, in seconds."""
    text, words = fold(line.cells.get("duration", "")), units.words(page.heading("duration"))
    clock_form = {"hh": "h", "mm": "min"}
    headed = next(filter(None, (_SECONDS.get(clock_form.get(w, w)) for w in words)), None)
    unit = headed or _SECONDS["min" if idling else "s"]
    is_assumed = not headed
    if parts := re.fullmatch(r"(\d+) ?(:|h|min|m) ?(\d\d?)(?::(\d\d)| ?min| ?s)?", text):
        in_hours = unit.name == "h" or (idling and not headed)
        is_assumed = is_assumed and parts[2] == ":" and not parts[4]
        in_hours = bool(parts[4]) or (in_hours if parts[2] == ":" else parts[2] == "h")
        length = (60.0 * int(parts[1]) + int(parts[3])) * (60 if in_hours else 1)
        length += int(parts[4] or 0)
    else:
        figure, own = units.measure(text, _SECONDS, unit)
        length, is_assumed = (own or unit).convert(figure), is_assumed and number(text) > 0
    if not 0 < length <= _LONGEST:
        return missing(page, line, "duration", faults)
    if is_assumed and idling:
        faults[say("idling times without a unit, taken as minutes or h:mm")].append(line.number)
    return length
