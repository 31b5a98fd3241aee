"""Reading a table of levels, with what its other columns seem to mean held against their data.

`read_log` serves the makes' own tables and the generic one alike. `stations` keeps positions
apart, `flags` reads overloads and exclusions, and `footer` finds a summary under the rows.
"""

import math
import re
from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass, field

from railnoise.core.options import DateOrder, ReadOptions
from railnoise.core.text import say
from railnoise.core.time import Instant
from railnoise.io.meters.draft import Log
from railnoise.io.meters.meaning import flags, footer, stations
from railnoise.io.meters.names import misspelt, named_column
from railnoise.io.table import Sheet, cell, fold, is_stamp, is_time_of_day, number, read_rows

# What `columns` can say of any make's table, which is then still read as that make's.
SIDE_ROLES = ("overload", "excluded", "station")


@dataclass(frozen=True)
class Columns:
    """What a reader knows of a table's columns, by their index. The rest are looked at here."""

    sheet: Sheet
    first: int  # the row after the header
    headers: Sequence[str]
    stamp: Sequence[int]
    levels: Mapping[str, int]
    bands: Mapping[float, int] = field(default_factory=dict)
    overload: Sequence[int] = ()
    excluded: Sequence[int] = ()
    numbers: Sequence[int] = ()  # these three are the reader's own to interpret
    texts: Sequence[int] = ()
    durations: Sequence[int] = ()


def read_log(
    table: Columns,
    options: ReadOptions,
    *,
    date_order: DateOrder | None,
    missing: Collection[float] = (),
    until: str | None = None,
    first_date: Instant | None = None,
) -> Log:
    """Return the rows of one station, with their flags and the summary under them."""
    sheet, headers = table.sheet, table.headers
    numbers = [*table.levels.values(), *table.bands.values(), *table.numbers]
    used = {*table.stamp, *numbers, *table.texts, *table.durations}
    free = {at: header for at, header in enumerate(headers) if at not in used}
    given = _given(table, options.columns)
    overload, excluded = (
        [*table.overload, *given["overload"]],
        [*table.excluded, *given["excluded"]],
    )
    telling = [
        at
        for at, header in free.items()
        if flags.is_flag(header) or stations.is_headed(header) or _holds_names(table, at)
    ]
    place = [at for at in stations.coordinates(free) if not _holds_names(table, at)]
    rows = read_rows(
        sheet,
        table.first,
        stamp=table.stamp,
        numbers=[*numbers, *place],
        texts=table.texts,
        labels=[*telling, *overload, *excluded, *given["station"]],
        durations=table.durations,
        missing=missing,
        date_order=date_order,
        until=until,
        width=len(headers),
        first_date=first_date,
        is_footer=footer.is_summary,
    )
    own = stations.one_station(rows, headers, given["station"], options.station)
    found = flags.read_flags(own, headers, overload, excluded)
    return Log(
        own,
        {name: own.numbers[column] for name, column in table.levels.items()},
        bands={centre: own.numbers[column] for centre, column in table.bands.items()},
        overload=found.overload,
        excluded=found.excluded,
        stated=footer.summary(rows.below, table.levels) if len(own) == len(rows) else {},
        warnings=[*found.warnings, *stations.movement(own, place), *_misspellings(table)],
    )


def role_of(name: str) -> str:
    """Return our own spelling of a role that the user gives a column."""
    return {"start": "time", "exclude": "excluded"}.get(fold(name), fold(name))


def _given(table: Columns, columns: Mapping[str, str]) -> dict[str, list[int]]:
    """Return the columns that the user has named as flags or as the station."""
    given: dict[str, list[int]] = {role: [] for role in SIDE_ROLES}
    for name, header in columns.items():
        if role_of(name) in given and (at := named_column(table.headers, header)) is not None:
            given[role_of(name)].append(at)
    return given


def _holds_names(table: Columns, column: int) -> bool:
    """Tell whether a column begins with a few words, or identifiers, that recur."""
    cells = [cell(row, column) for row in table.sheet.head[table.first :] if row]
    texts = set(cells)
    if len(texts) > max(2, len(cells) / 2):
        return False
    return stations.is_identifier(table.headers[column]) or any(map(_is_word, texts))


def _is_word(text: str) -> bool:
    is_figure = not math.isnan(number(text)) or not re.search(r"[^\W\d_]", text)
    return not (is_figure or is_stamp(text) or is_time_of_day(text))


def _misspellings(table: Columns) -> Iterable[str]:
    """Warn of each column whose header seems to be a level's, damaged."""
    for header, name in misspelt(table.headers, table.levels):
        yield say(
            "{file}: the column {header} was not read. If it is {name}, correct its header.",
            file=table.sheet.title,
            header=header,
            name=name,
        )
