"""A table of per-train levels measured elsewhere: a train log with columns of levels."""

import math
import re
from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from railnoise.core.errors import InputError
from railnoise.core.models import TRAIN_MODELS
from railnoise.core.options import DateOrder
from railnoise.core.records import Train
from railnoise.core.text import say
from railnoise.io.field_notes.table import Line, Page, find_pages
from railnoise.io.field_notes.timeline import Clock, Timed, timeline
from railnoise.io.field_notes.trains import TRAIN_COLUMNS, page_trains
from railnoise.io.table import counted, fold, number, units
from railnoise.io.table.cells import is_no_value

MORE_COLUMNS = {
    "name": ("(train|event|passby)?(id|name|nom|label)", "event|passby"),
    "distance": ("(distance|dist|setback)(to|from|a)?(track|voie)?(m|ft)?",),
    "wind_speed": (f"(wind(speed)?|(vitesse)?vent)({'|'.join(units.SPEED)})?",),
    "exclude": ("exclu(de|ded|re|e)?|omit(ted)?|leftout",),
}
_ANY_LEVEL = (".*(sel|la?e|lax|max|meas|mesur|observ|level|niveau).*",)
_METRICS = {"SEL": r"\b(a?sela?|l ?a?e|lax|exposure)\b", "Lmax": r"\b(l? ?a? ?[fs]? ?max(imum)?)\b"}
_MODELS = {name: f"{name}|{each.header_words or name}" for name, each in TRAIN_MODELS.items()}
PREDICTED = r"\b(pred\w*|calc\w*|model\w*|prev\w*|computed|estimated|expected|cadna\w*|soundplan)\b"
_MEASURED = r"\b(meas\w*|mesur\w*|obs\w*|level|niveau)\b"
_NOT_A_LEVEL = (
    r"\b(resid\w*|diff\w*|delta|error|ecart|bias|less|minus|background|ambient|fond|speed|wind"
    r"|vitesse|time|heure|date|by|leq|laeq|l ?[cz] ?[fs]? ?(max|e|eq))\b"
)
_RUN_ON = re.compile(r"(sel|lae|max)(?=meas|mesur|obs|pred|calc|model)")  # "SELcalc"
_SUMMARY = r"(mean|average|avg|moyenne|median|mediane|total|sum|std|stdev|sd|min|max|count)\b.*"
BOUND = re.compile(r"\s*(<=|=<|<|≤)")
_POSSIBLE = (10.0, 160.0)  # dB

Faults = dict[str, list[int]]  # the numbers of the lines that have each fault


@dataclass(frozen=True)
class LevelColumn:
    """What a header says of its levels. The empty metric is one that it does not name."""

    model: str  # empty for a measured level
    metric: str


@dataclass(frozen=True)
class TableTrain:
    """One row. Its train's time is NaT where the table gives none."""

    name: str
    train: Train
    levels: Mapping[LevelColumn, float]
    bounds: frozenset[LevelColumn]  # written as "< 52"
    distance: float
    wind_speed: float
    excluded: str  # the user's reason


@dataclass(frozen=True)
class LevelTable:
    """The rows of every sheet that has levels, with each column's header as it is written."""

    rows: tuple[TableTrain, ...]
    headers: Mapping[LevelColumn, str]
    warnings: tuple[str, ...]


def read_train_levels(
    path: Path, zone: str = "", date_order: DateOrder | None = None
) -> LevelTable:
    """Read measured levels, one row a train, with any predicted ones beside them."""
    rows: list[TableTrain] = []
    headers: dict[LevelColumn, str] = {}
    warnings: list[str] = []
    for found in find_pages(
        path, {**TRAIN_COLUMNS, **MORE_COLUMNS, "level": _ANY_LEVEL}, [("level",)]
    ):
        levels = _level_columns(found)
        if all(each.model for each in levels):
            continue
        own = {key: at for key, at in found.columns.items() if key != "level"}
        fields = own | {repr(each): at for each, at in levels.items()}
        page = Page(found.sheet, found.header, found.headers, fields)
        headers |= {each: page.headers[at] for each, at in levels.items()}
        rows += _rows(page, list(levels), Clock(zone, "", date_order), warnings)
        if unused := ", ".join(page.unused()):
            warnings.append(say("{file}: columns not used: {names}.", file=path.name, names=unused))
    if not headers:
        raise InputError(
            "No column of measured levels was found",
            "Begin the table with a line such as: type,locomotives,cars,speed,SEL,Lmax "
            "or: measured SEL,predicted SEL",
            path,
        )
    if not rows:
        raise InputError("There are no rows under the header", "Give one row for each train", path)
    return LevelTable(tuple(rows), headers, tuple(warnings))


def _level_columns(page: Page) -> dict[LevelColumn, int]:
    taken = {at for key, at in page.columns.items() if key != "level"}
    columns: dict[LevelColumn, int] = {}
    for at, header in enumerate(page.headers):
        text = _RUN_ON.sub(r"\1 ", " ".join(units.words(header)))
        metric = next((name for name, form in _METRICS.items() if re.search(form, text)), "")
        model = next(
            (name for name, form in _MODELS.items() if re.search(rf"\b({form})\b", text)), ""
        )
        model = model or ("predicted" if re.search(PREDICTED, text) else "")
        is_level = metric or model or re.search(_MEASURED, text)
        if at in taken or not is_level or re.search(_NOT_A_LEVEL, text):
            continue
        if (column := LevelColumn(model, metric)) in columns:
            raise page.sheet.error(
                f"{page.headers[columns[column]]!r} and {header!r} name the same level",
                'Keep one of them, or head a model\'s levels as in "predicted SEL" or "STEAM SEL"',
                page.header,
            )
        columns[column] = at
    return columns


def _rows(
    page: Page, levels: Sequence[LevelColumn], clock: Clock, warnings: list[str]
) -> list[TableTrain]:
    faults: Faults = defaultdict(list)
    lines = []
    for line in page.lines():
        if line.has_slipped:
            faults[say("rows left out because they have more cells than the header")] += [
                line.number
            ]
        elif _is_summary(line):
            faults[say("rows left out as summaries of the others")].append(line.number)
        elif any(re.search(r"\d", line.cells[repr(each)]) for each in levels) or not line.only:
            lines.append(line)
    times = _times(page, clock)
    timed = [
        Timed(line, times.get(line.number, np.datetime64("NaT", "ns")), None) for line in lines
    ]
    trains, remarks = page_trains(page, timed)
    rows = [
        TableTrain(
            line.cells.get("name", ""),
            train,
            {each: cell_level(page, line, repr(each), faults) for each in levels},
            frozenset(each for each in levels if BOUND.match(line.cells[repr(each)])),
            cell_quantity(page, line, "distance", units.LENGTH, faults),
            cell_quantity(page, line, "wind_speed", units.SPEED, faults),
            exclusion(line.cells.get("exclude", "")),
        )
        for line, train in zip(lines, trains, strict=True)
    ]
    warnings += remarks
    warnings += [text for what, at in faults.items() for text in counted(page.sheet, what, at)]
    return rows


def _is_summary(line: Line) -> bool:
    return any(
        re.fullmatch(_SUMMARY, fold(text)) for key, text in line.cells.items() if key != "note"
    )


def _times(page: Page, clock: Clock) -> dict[int, np.datetime64]:
    """Return each line's time where it can be read: the comparison does not depend on it."""
    if not page.columns.keys() & {"time", "date"}:
        return {}
    try:
        return {each.line.number: each.start for each in timeline(page, clock)[0]}
    except InputError:
        return {}


def cell_level(page: Page, line: Line, field: str, faults: Faults) -> float:
    """Return a cell's level, which may be written as "< 52" or "96.4 dBA"."""
    level = number(re.sub(r"(?i) ?db ?\(?a?\)?$", "", BOUND.sub("", line.cells[field])))
    if _POSSIBLE[0] <= level <= _POSSIBLE[1]:
        return level
    return missing(page, line, field, faults)


def cell_quantity(page: Page, line: Line, field: str, known: units.Units, faults: Faults) -> float:
    """Return a distance or a wind speed, in our unit."""
    words = units.words(page.heading(field))
    spans = ("".join(words[at:]) for at in range(len(words)))
    headed = next((known[span] for span in spans if span in known), units.Unit(""))
    figure, unit = units.measure(line.cells.get(field, ""), known, headed)
    value = (unit or headed).convert(figure)
    low, high = (1, 20_000) if field == "distance" else (0, 200)
    return value if low <= value <= high else missing(page, line, field, faults)


def missing(page: Page, line: Line, field: str, faults: Faults) -> float:
    """Return NaN, and count the cell if something was written in it."""
    if not is_no_value(line.cells.get(field, "")):
        what = say("values of {column} taken as missing", column=page.heading(field))
        faults[what].append(line.number)
    return math.nan


def exclusion(text: str) -> str:
    """Return the user's reason for leaving a line out, or nothing."""
    return (
        "" if is_no_value(text) or fold(text) in {"no", "n", "non", "0", "false", "faux"} else text
    )
