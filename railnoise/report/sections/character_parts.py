"""What the sections on the sound's character share."""

from dataclasses import replace
from typing import TYPE_CHECKING

from railnoise.core.text import say
from railnoise.report.document import Chart, Table

if TYPE_CHECKING:
    from datetime import date

    from matplotlib.figure import Figure

    from railnoise.report.language import Words

MOST_IN_BODY = 30  # rows; a longer table goes to the appendix
_MOST_IN_APPENDIX = 1000  # and one longer than this to the files alone


def placed(table: Table, most_in_body: float) -> list[Table]:
    """Return a table where its length puts it, or nothing if it is empty."""
    if len(table.rows) > most_in_body:
        long = len(table.rows) > _MOST_IN_APPENDIX
        table = replace(table, place="files" if long else "appendix")
    return [table] if table.rows else []


def chart(name: str, caption: str, result: object, height: float = 3.0) -> Chart:
    """Return one of the figures of `charts.character`, to be drawn on demand."""

    def draw(figure: "Figure", words: "Words") -> None:
        from railnoise.report.charts.character import DRAW

        DRAW[name](figure, words, result)

    return Chart(name, caption, draw, height)


def date_cell(when: "date | None") -> "date | str":
    """Return a day's date, or the label of the survey's average."""
    return when or say("Average")
