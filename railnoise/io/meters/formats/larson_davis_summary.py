"""The Summary and OBA sheets of a Larson Davis export, whose rows move and are translated."""

import math
import re
from collections.abc import Iterator
from dataclasses import dataclass, field

from railnoise.core.bands import is_octaves
from railnoise.io.meters import vendor
from railnoise.io.meters.names import band_columns
from railnoise.io.meters.preamble import (
    length_of,
    opening,
    setting,
    settings,
)
from railnoise.io.table import Sheet, cell, fold, is_stamp, number
from railnoise.io.table.sheet import Row

_MAKE = re.compile(r"\.ldbin|soundexpert|soundadvisor|soundtrack|\blxt|\b(831|821)|larson")
# In the A, C, Z grid the weighting is left out, or is an omega that a CSV file turns into `?`.
_IN_GRID = re.compile(
    r"l[^\x20-\x3e\x40-\x7e]{0,2}([fsi]?)(?:(eq|max|min)|(peak|pk)|\((max|min)\))(?:\(max\))?"
)
_SERIAL = r"(serial|numero d[ei] serie|serien).*"
_START = r"start|avvi|debut|demarr|inici|comien"
_OVERLOADS = r"overload count|(# )?overloads|conteggio sovraccarico"
_BAND_WEIGHTING = r"(?=.*oba).*(weight|ponder|bewert).*"


@dataclass(frozen=True)
class MeterSummary:
    """What the meter says of a whole measurement. Times are as they are written."""

    sheet: Sheet | None = None
    instrument: str = "Larson Davis"
    serial: str = ""
    calibration: str = ""
    start: str = ""
    stop: str = ""
    line: int = 1  # that of the start
    run_time: float = math.nan
    levels: dict[str, float] = field(default_factory=dict)
    is_overloaded: bool = False
    band_weighting: str = ""


def is_summary(sheet: Sheet) -> bool:
    """Tell the Summary sheet by the make, and a model or a serial number, in its first rows."""
    text = opening(sheet, 8)
    is_named = re.search(r"(?m)^(model\w*|serial|numero d|serien)", text)
    return bool(is_named and _MAKE.search(text)) and not any(len(r) > 12 for r in sheet.head[:12])


def read_summary(sheet: Sheet) -> MeterSummary:
    """Read the sheet by the shape of its rows, so that its language hardly matters."""
    rows = sheet.head
    found = settings(row[:2] for row in rows)
    model, serial = setting(found, r"model\w*"), setting(found, _SERIAL)
    if (meter := sheet.find(lambda row: fold(row[0]) == "meter")) is not None:  # the 821's way
        model, serial = cell(rows[meter], 1), cell(rows[meter], 2)
    at = _start_row(rows)
    # The start is followed by the stop, perhaps the duration, and the run time.
    start, stop, *lengths = [cell(row, 1) for row in rows[at : at + 4]] + [""] * 2
    run_times = map(length_of, [setting(found, "run time"), *reversed(lengths)])
    curve = re.search(r"\b[ACZ]\b", setting(found, _BAND_WEIGHTING))
    return MeterSummary(
        sheet,
        f"Larson Davis {model.removeprefix('Model ').replace('®', '')}".strip(),
        serial,
        ", ".join(_calibrations(rows)),
        start,
        stop,
        at + 1,
        next((each for each in run_times if each > 0), math.nan),
        dict(reversed([*_levels(rows)])),
        number(setting(found, _OVERLOADS)) > 0,
        curve[0] if curve else "",
    )


def _start_row(rows: list[Row]) -> int:
    """Return the row that is labelled as the start, or else the first that has a date."""
    dated = [at for at, row in enumerate(rows) if is_stamp(cell(row, 1)) and not row[1].isdecimal()]
    named = [at for at in dated if re.match(_START, fold(rows[at][0]))]
    return next(iter(named or dated), len(rows))


def _calibrations(rows: list[Row]) -> Iterator[str]:
    for row in rows:
        values = [text for text in row[1:3] if any(map(str.isdigit, text))]
        if values and re.search(r"calibra|etalonn|kalibr", fold(row[0])):
            yield " ".join([row[0], *values, *(["dB"] if cell(row, 2) == "dB" else [])])


def _levels(rows: list[Row]) -> Iterator[tuple[str, float]]:
    """Yield the results in the sheet's order, by their own rows and from the grid."""
    grid: dict[str, int] = {}
    for row in filter(None, rows):
        if [text.upper() for text in row if text] == ["A", "C", "Z"]:
            grid = {text.upper(): column for column, text in enumerate(row) if text}
        elif match := _IN_GRID.fullmatch(fold(row[0])):
            kind = match[2] or match[3] or match[4]
            for curve, column in grid.items():
                name = vendor.bare_level(f"L{curve}{match[1]}{kind}")
                if name and (level := number(cell(row, column))) > 0:
                    yield name, level
        elif name := vendor.bare_level(row[0]):
            # A maximum has its time before its level.
            figures = [value for value in map(number, row[1:3]) if not math.isnan(value)]
            if figures and figures[-1] > 0:
                yield name, figures[-1]


def overall_spectrum(sheet: Sheet) -> tuple[dict[float, float], str]:
    """Return the OBA sheet's equivalent band levels, thirds if it has them, and their weighting."""
    spectra = []
    for centres, row in zip(sheet.head, sheet.head[1:], strict=False):
        label = fold(cell(row, 0))
        if (
            "(hz)" in fold(cell(centres, 0))
            and re.search("1/[13]", label)
            and not re.search("max|min", label)
        ):
            named = re.search(r"l([acz])[fs]?eq", label)
            columns = band_columns(centres)[0]
            levels = {centre: number(cell(row, at)) for centre, at in columns.items()}
            spectra.append((levels, named[1].upper() if named else ""))
    return max(spectra, key=lambda each: not is_octaves([*each[0]]), default=({}, ""))
