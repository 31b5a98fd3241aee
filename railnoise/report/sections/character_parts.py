"""What the sections on the sound's character share."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from math import isfinite
from typing import TYPE_CHECKING, Any

from railnoise.core.text import say
from railnoise.report.cells import is_missing
from railnoise.report.document import Bound, Chart, Column, Table, bounded

if TYPE_CHECKING:
    from datetime import date

    from matplotlib.figure import Figure

    from railnoise.report.language import Words

MOST_IN_BODY = 30  # rows; a longer table goes to the appendix
_LEAST_RANGE = 0.1  # dB; a narrower one would print as a single level
_MOST_IN_APPENDIX = 1000  # and one longer than this to the files alone


def placed(table: Table, most_in_body: float) -> list[Table]:
    """Return a table where its length puts it, or nothing if it is empty."""
    if len(table.rows) > most_in_body:
        long = len(table.rows) > _MOST_IN_APPENDIX
        table = replace(table, place="files" if long else "appendix")
    return [table] if table.rows else []


def filled(
    name: str,
    caption: str,
    rows: Sequence[Mapping[Column, Any]],
    zone: str = "",
    notes: Sequence[str] = (),
) -> Table:
    """Return a table of cells by column, without the columns that are empty throughout."""
    every = rows[0] if rows else {}
    columns = [each for each in every if not all(is_missing(row[each]) for row in rows)]
    return Table(name, caption, columns, [[row[e] for e in columns] for row in rows], zone, notes)


def chart(name: str, caption: str, result: object, height: float = 3.0) -> Chart:
    """Return one of the figures of `charts.character`, to be drawn on demand."""

    def draw(figure: "Figure", words: "Words") -> None:
        from railnoise.report.charts.character import DRAW

        DRAW[name](figure, words, result)

    return Chart(name, caption, draw, height)


def ranged(
    level: float, is_bound: bool, ends: tuple[float, float], settled: bool
) -> str | float | Bound | None:
    """Return the cell for one of the railway's levels, with its range until that is settled."""
    low, high = ends
    if settled or not high - (level if is_bound else low) >= _LEAST_RANGE:
        return bounded(level, is_bound)
    if not isfinite(low) or is_bound:
        ends_words = say("up to {high:.1f}", high=high)
    else:
        ends_words = say("{low:.1f} to {high:.1f}", low=low, high=high)
    return (
        say("{level:.1f} ({ends})", level=level, ends=ends_words) if isfinite(level) else ends_words
    )


def date_cell(when: "date | None") -> "date | str":
    """Return a day's date, or the label of the survey's average."""
    return when or say("Average")
