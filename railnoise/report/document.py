"""One model of a document, drawn as terminal text, CSV, HTML, Word, PDF and a workbook.

Strings made by `say` are translated; all others are the user's own words and stay as typed.
"""

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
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
    is_numeric: bool = False  # set to the right even if its cells are text, such as "63 ± 2"


@dataclass(frozen=True)
class Table:
    """Rows of raw values. None and NaN are missing; instants are shown on the clock of `zone`."""

    name: str  # its file and sheet, in lower case with hyphens
    caption: str
    columns: Sequence[Column]
    rows: "Sequence[Sequence[str | float | bool | Bound | date | np.datetime64 | None]]"
    zone: str = ""
    notes: Sequence[str] = ()
    # "appendix" keeps a long table off the terminal; "files" keeps it to CSV and workbook.
    place: Literal["body", "appendix", "files"] = "body"


@dataclass(frozen=True)
class Chart:
    """A figure, drawn on demand onto an empty matplotlib figure of the page's width."""

    name: str
    caption: str
    draw: "Callable[[Figure, Words], None]"
    height: float = 3.2  # inches
    place: Literal["body", "files"] = "body"  # "files" keeps it out of the documents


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
    lead: str = ""  # a few words in bold before it
    see: Sequence[Table | Chart] = ()  # cited by number at its end


@dataclass(frozen=True)
class Signature:
    """Where the author signs, above these lines: name, qualifications and firm."""

    lines: Sequence[str]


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
    detail: "Sequence[Section]" = ()  # the sections of the annex that stand behind it
    is_numbered: bool = True


Block = Section | Paragraph | Bullets | Table | Chart | Photo | Signature


@dataclass(frozen=True)
class Report:
    """The text for filing, its annex of detail, and the list of what its author must still do."""

    title: str
    details: Sequence[tuple[str, str]]  # label and value, on the cover
    summary: Section  # the opening page
    sections: Sequence[Section]
    annex: Sequence[Section] = ()
    to_do: Sequence[Block] = ()
    language: str = "en"
    template: Path | None = None  # a Word file to take the styles, header and footer from

    @property
    def blocks(self) -> list[Block]:
        """Every table and chart once, though the text borrows some from the annex."""
        borrowed = {id(block) for _, block in exhibits(self.annex)}
        return [*_without([self.summary, *self.sections], borrowed), *self.annex]


def exhibits(blocks: Iterable[Block], owner: str = "") -> Iterator[tuple[str, Table | Chart]]:
    """Yield every table and chart, after the name of the position that it is about."""
    for block in blocks:
        if isinstance(block, Section):
            yield from exhibits(block.blocks, block.name or owner)
        elif isinstance(block, Table | Chart):
            yield owner, block


def is_drawn(block: Block) -> bool:
    """Tell whether a block puts anything on a page."""
    if isinstance(block, Section):
        return any(map(is_drawn, block.blocks))
    if isinstance(block, Table):
        return block.place != "files" and bool(block.rows)
    if isinstance(block, Bullets):
        return bool(block.items)
    return not isinstance(block, Chart) or block.place != "files"


def _without(blocks: Iterable[Block], unwanted: set[int]) -> list[Block]:
    return [
        replace(each, blocks=_without(each.blocks, unwanted)) if isinstance(each, Section) else each
        for each in blocks
        if id(each) not in unwanted
    ]


def bounded(level: float | None, is_upper_bound: bool) -> float | Bound | None:
    """Return a table cell for a level that may be an upper bound."""
    return Bound(level) if is_upper_bound and level is not None and np.isfinite(level) else level
