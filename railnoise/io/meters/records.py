"""Exports that are no table: overall results, and records of several lines each."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

import numpy as np

from railnoise.core.options import DateOrder
from railnoise.core.text import say
from railnoise.core.time import Instant
from railnoise.io.meters.build import Log
from railnoise.io.meters.vendor import keep, no_levels
from railnoise.io.table import Sheet, counted, make_rows, parse_stamps


@dataclass
class Record:
    """One interval, filled in as its lines are read."""

    line: int
    stamp: str
    length: float = math.nan
    levels: dict[str, float] = field(default_factory=dict)
    bands: dict[float, float] = field(default_factory=dict)
    is_overloaded: bool = False


def record_log(
    sheet: Sheet, records: Sequence[Record], strays: Sequence[int], order: DateOrder | None
) -> Log:
    """Return records as a log. `strays` are lines of levels that belong to no record."""
    time = parse_stamps([record.stamp for record in records], order, sheet=sheet).time
    undated = np.isnat(time)
    if undated.all():
        raise no_levels(sheet, say("This file holds no record with a date and time"))
    lines = np.array([record.line for record in records])
    names = dict.fromkeys(name for record in records for name in record.levels)
    centres = {centre for record in records for centre in record.bands}
    log = Log(
        make_rows(sheet, time, lines),
        {name: [record.levels.get(name, math.nan) for record in records] for name in names},
        durations=[record.length for record in records],
        bands={each: [record.bands.get(each, math.nan) for record in records] for each in centres},
        overload=[record.is_overloaded for record in records],
        warnings=counted(
            sheet,
            say("rows left out for want of a readable date and time"),
            [*lines[undated], *strays],
        ),
    )
    return keep(log, ~undated)


def one_row(
    sheet: Sheet,
    line: int,
    start: Instant | None,
    length: float,
    levels: Mapping[str, float],
    bands: Mapping[float, float],
) -> Log:
    """Return a meter's overall results as a log of one row."""
    if start is None or not length > 0:
        raise no_levels(
            sheet, say("These results give no start and duration of a measurement"), line - 1
        )
    return Log(
        make_rows(sheet, [start], [line]),
        {name: np.array([level]) for name, level in levels.items()},
        durations=np.array([length]),
        bands={centre: np.array([level]) for centre, level in bands.items()},
    )
