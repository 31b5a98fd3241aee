"""One model of a document, drawn as terminal text, CSV, HTML, Word, PDF and a workbook.

Strings made by `say` are translated; all others are the user's own words and stay as typed.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Literal

import numpy as np

if TYPE_CHECKING:
    from datetime import date

    from matplotlib.figure import Figure

    from railnoise.report.language import Words


@dataclass(frozen=True)
class Bound:
    """A level that is only an upper bound, shown as "≤ 52.1"."""

    level: float


@dataclass(frozen=True)
class Column:
    """A table's column: its heading with the unit, and the decimals that documents show."""

    heading: str
    decimals: int = 1


@dataclass(frozen=True)
class Table:
    """Rows of raw values. None and NaN are missing; instants are shown on the clock of `zone`."""

    name: str  # its file and sheet, in lower case with hyphens
    caption: str
    columns: Sequence[Column]
    rows: "Sequence[Sequence[str | float | bool | Bound | date | np.datetime64 | None]]"
    zone: str = ""
    notes: Sequence[str] = ()
    # "appendix" moves a long table to the end of the report; "files" keeps it to CSV and workbook.
    place: Literal["body", "appendix", "files"] = "body"


@dataclass(frozen=True)
class Chart:
    """A figure, drawn on demand onto an empty matplotlib figure of the page's width."""

    name: str
    caption: str
    draw: "Callable[[Figure, Words], None]"
    height: float = 3.2  # inches


@dataclass(frozen=True)
class Photo:
    """One of the user's pictures."""

    path: Path
    caption: str


@dataclass(frozen=True)
class Paragraph:
    """Running text. A "caution" qualifies a result; a "todo" marks what the author must write."""

    text: str
    kind: Literal["text", "caution", "todo"] = "text"


@dataclass(frozen=True)
class Bullets:
    """A list of short statements."""

    items: Sequence[str]


@dataclass(frozen=True)
class Section:
    """A heading and what stands under it. A section with nothing under it is not drawn."""

    heading: str
    blocks: "Sequence[Block]"
    name: str = ""  # the position that it is about, which goes before the file names inside


Block = Section | Paragraph | Bullets | Table | Chart | Photo


@dataclass(frozen=True)
class Document:
    """A whole report."""

    title: str
    details: Sequence[tuple[str, str]]  # label and value, under the title
    summary: Section  # the opening page
    sections: Sequence[Section]
    appendices: Sequence[Section] = ()
    language: str = "en"


def bounded(level: float | None, is_upper_bound: bool) -> float | Bound | None:
    """Return a table cell for a level that may be an upper bound."""
    return Bound(level) if is_upper_bound and level is not None and np.isfinite(level) else level
