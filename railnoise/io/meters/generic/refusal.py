"""Why a file is no table of levels, in words that tell what to do."""

from collections.abc import Mapping, Sequence
from difflib import get_close_matches

from railnoise.core.text import advise, join, say
from railnoise.io.meters.base import NoLevels
from railnoise.io.meters.generic.time_columns import is_data
from railnoise.io.meters.names import level_name
from railnoise.io.table import Sheet, fold
from railnoise.io.table.sheet import Row

_NAME_THEM = advise('Name the columns by header or number: --columns "time=1,LAeq=2"', "--columns")


def explain(sheets: Sequence[Sheet], columns: Mapping[str, str]) -> NoLevels:
    """Return the reason why no sheet could be read as a table of levels."""
    sheet = max(sheets, key=lambda each: len(each.head))
    cells = {fold(text) for each in sheets for row in each.head for text in row}
    asked = [header for name, header in columns.items() if name != "duration"]
    lost = [header for header in asked if fold(header) not in cells and not header.isdigit()]
    return NoLevels(*sheet.error(*_reason([row for row in sheet.head if row], lost)).args)


def _reason(rows: list[Row], lost: list[str]) -> tuple[str, str]:
    if not rows:
        return say("This file is empty"), "Export it again"
    data = next((at for at, row in enumerate(rows) if is_data(row)), None)
    named = next((row for row in rows[:data] if any(map(level_name, row))), None)
    headers = named or (rows[data - 1] if data else [])
    listed = ", ".join(repr(text[:40]) for text in headers[:12]) + ", …" * (len(headers) > 12)
    if lost:
        near = get_close_matches(lost[0], headers, n=1)
        cause = say("No column is called {name!r}", name=lost[0])
        if headers:
            cause = say("{cause}; the headers are {listed}", cause=cause, listed=listed)
        return cause, f"Did you mean {near[0]!r}?" if near else advise(
            "Check --columns", "--columns"
        )
    if named and not any(map(str.isdigit, str(rows[rows.index(named) + 1 :]))):
        return say("There are no rows under the header"), "Check that the meter logged data"
    levels = [name for name in map(level_name, named or []) if name]
    if data is not None and levels and not any(name[1].isalpha() for name in levels):
        cause = say(
            "This table has percentiles ({names}) but no LAeq, which they cannot give",
            names=", ".join(dict.fromkeys(levels)),
        )
        return cause, "Export it again with the equivalent level, LAeq"
    if named:
        cause = say(
            "No column of dates and times was found beside the levels ({listed})", listed=listed
        )
        return cause, join(["Each row needs a stamp such as 2026-03-21 14:30:00.", _NAME_THEM], " ")
    if data is None:
        return (
            say("No table of times and sound levels was found"),
            "`railnoise formats` lists what is read",
        )
    return (
        say("No header names a sound level ({listed})", listed=listed)
        if data
        else say("This table has no header"),
        _NAME_THEM,
    )
