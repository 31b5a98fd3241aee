"""A document as a flat run of numbered, translated items, which every format draws alike."""

import re
from collections import Counter
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path
from string import ascii_uppercase

from railnoise.core.text import join, say
from railnoise.report.cells import numeric_columns, row_texts
from railnoise.report.document import (
    Block,
    Bullets,
    Chart,
    Document,
    Paragraph,
    Photo,
    Section,
    Table,
)
from railnoise.report.language import Words
from railnoise.report.render.pictures import Image, chart_image, photo_image

MOST_ROWS = 750  # a month of hours; the CSV file and the workbook hold the rest
_PAGE = 6.5 * 72 / 0.6  # characters across the page, times the size of the type
_CROWDED = 6  # columns; with this many, a last one of remarks is narrow
_SHORT = 12  # characters; a column that lacks no more than this is not left to wrap
# Word's XML cannot hold most of these, and a line break in a name would split its heading.
_UNPRINTABLE = re.compile("[\x00-\x1f\ud800-\udfff\ufffe\uffff]")


@dataclass(frozen=True)
class Heading:
    level: int
    number: str
    text: str
    kind: str = "heading"


@dataclass(frozen=True)
class Prose:
    text: str
    kind: str  # "text", "caution", "todo" or "note"
    label: str = ""
    leads: bool = False  # it stands between a heading and a table, and stays with both


@dataclass(frozen=True)
class Listing:
    items: Sequence[str]
    kind: str = "list"


@dataclass(frozen=True)
class Caption:
    label: str  # "Table" or "Figure"
    number: int
    text: str


@dataclass(frozen=True)
class PageTable:
    caption: Caption
    headings: Sequence[str]
    rows: Sequence[Sequence[str]]
    numeric: Sequence[bool]
    shares: Sequence[float]  # of the page's width
    size: float  # of the type, in points
    notes: Sequence[str]
    kind: str = "table"


@dataclass(frozen=True)
class PageFigure:
    caption: Caption
    image: Image
    kind: str = "picture"


Item = Heading | Prose | Listing | PageTable | PageFigure


@dataclass(frozen=True)
class PageLayout:
    """What a format needs to draw the report."""

    language: str
    title: str
    details: Sequence[tuple[str, str]]
    contents: str  # the heading of the table of contents
    summary: Sequence[Item]
    body: Sequence[Item]


@dataclass
class _Setter:
    """Sets blocks in order, counting tables and figures and holding back the long tables."""

    words: Words
    files: Mapping[int, Path]
    in_place: int  # the tables that are not held back, and so are numbered first
    counts: Counter[str] = field(default_factory=Counter)
    held: list[tuple[Table, str]] = field(default_factory=list)

    def text(self, text: str) -> str:
        return _UNPRINTABLE.sub(" ", self.words(text))

    def caption(self, label: str, text: str) -> Caption:
        self.counts[label] += 1
        return Caption(self.text(label), self.counts[label], self.text(text))

    def section(self, section: Section, number: str, level: int, owner: str = "") -> list[Item]:
        items: list[Item] = []
        later: list[str] = []
        parts, owner = 0, section.name or owner
        for block in section.blocks:
            if isinstance(block, Section):
                items += self.pointer(later)
                later = []
                inner = f"{number}.{parts + 1}" if number and level < 3 else ""
                drawn = self.section(block, inner, level + 1, owner)
                parts += bool(drawn)
                items += drawn
            else:
                items += self.block(block, owner)
                if isinstance(block, Table) and _is_held(block):
                    place = self.in_place + len(self.held)
                    later.append(say("Table {number}, {text}", number=place, text=block.caption))
        items += self.pointer(later)
        return [Heading(min(level, 4), number, self.text(section.heading)), *items] if items else []

    def pointer(self, captions: Sequence[str]) -> list[Item]:
        """Say which of a section's tables are to be found at the end."""
        text = say("Under “Detailed tables”: {captions}.", captions=join(captions, "; "))
        return [Prose(self.text(text), "note")] if captions else []

    def block(self, block: Block, owner: str) -> Iterator[Item]:
        if isinstance(block, Paragraph):
            label = self.text(say("To be written by the author:")) if block.kind == "todo" else ""
            yield Prose(self.text(block.text), block.kind, label)
        elif isinstance(block, Bullets) and block.items:
            yield Listing([self.text(item) for item in block.items])
        elif isinstance(block, Table) and _is_in_place(block):
            yield self.grid(block, block.caption)
        elif isinstance(block, Table) and _is_held(block):
            self.held.append(
                (block, join([owner, block.caption], " – ") if owner else block.caption)
            )
        elif isinstance(block, Chart):
            image = chart_image(self.files[id(block)])
            yield PageFigure(self.caption(say("Figure"), block.caption), image)
        elif isinstance(block, Photo):
            yield PageFigure(self.caption(say("Figure"), block.caption), photo_image(block.path))

    def grid(self, table: Table, caption: str) -> PageTable:
        notes = list(table.notes)
        if len(table.rows) > MOST_ROWS:
            notes.append(
                say(
                    "The first {shown} of {count} rows; tables/{file} has them all.",
                    shown=MOST_ROWS,
                    count=len(table.rows),
                    file=self.files[id(table)].name,
                )
            )
        shown = replace(table, rows=table.rows[:MOST_ROWS])
        rows = [[self.text(cell) for cell in row] for row in row_texts(shown, self.words)]
        headings = [self.text(column.heading) for column in table.columns]
        keyed = self.key_remarks(headings, rows)
        return PageTable(
            self.caption(say("Table"), caption),
            headings,
            rows,
            numeric_columns(shown),
            *_fit(headings, rows),
            [*keyed, *(self.text(note) for note in notes)],
        )

    def key_remarks(self, headings: Sequence[str], rows: Sequence[list[str]]) -> list[str]:
        """Where remarks would make rows tall, put keys in their place and return them as notes."""
        shares, size = _fit(headings, rows)
        width = shares[-1] * _PAGE / size
        if len(headings) < _CROWDED or all(len(row[-1]) <= 1.5 * width for row in rows):
            return []
        remarks = dict.fromkeys(row[-1] for row in rows if len(row[-1]) > width)
        keys = {text: say("Note {number}", number=n) for n, text in enumerate(remarks, start=1)}
        for row in rows:
            row[-1] = self.text(keys.get(row[-1], row[-1]))
        return [self.text(say("{name}: {text}", name=key, text=text)) for text, key in keys.items()]


def _is_in_place(table: Table) -> bool:
    return bool(table.rows) and table.place == "body"


def _count_in_place(block: Block) -> int:
    if isinstance(block, Section):
        return sum(map(_count_in_place, block.blocks))
    return isinstance(block, Table) and _is_in_place(block)


def _is_held(table: Table) -> bool:
    return bool(table.rows) and table.place == "appendix"


def lay_out(document: Document, files: Mapping[int, Path]) -> PageLayout:
    """Lay out a document whose tables and charts `write_exports` has written to `files`."""
    parts = (document.summary, *document.sections, *document.appendices)
    setter = _Setter(Words(document.language), files, sum(map(_count_in_place, parts)))
    summary = setter.section(document.summary, "", 1)
    body = list(_numbered(setter, document.sections, map(str, range(1, 100))))
    number = sum(isinstance(item, Heading) and item.level == 1 for item in body) + 1
    letters = iter(ascii_uppercase)
    appendices: list[Item] = []
    for section in document.appendices:
        appendices += _numbered(setter, [section], letters, level=2)
    if setter.held:
        appendices.append(Heading(2, next(letters), setter.text(say("Detailed tables"))))
        more = say("results.xlsx and the folder tables have these and further tables.")
        appendices.append(Prose(setter.text(more), "text"))
        appendices += [setter.grid(table, caption) for table, caption in setter.held]
    if appendices:
        body += [Heading(1, str(number), setter.text(say("Appendices"))), *appendices]
    for index, (before, item, after) in enumerate(zip(body, body[1:], body[2:], strict=False), 1):
        if isinstance(before, Heading) and isinstance(item, Prose) and isinstance(after, PageTable):
            body[index] = replace(item, leads=True)
    details = [(setter.text(label), setter.text(value)) for label, value in document.details]
    title, contents = setter.text(document.title), setter.text(say("Contents"))
    return PageLayout(document.language, title, details, contents, summary, body)


def _numbered(
    setter: _Setter, sections: Iterable[Section], numbers: Iterator[str], level: int = 1
) -> Iterator[Item]:
    for section in sections:
        if section.blocks:
            yield from setter.section(section, next(numbers), level)


def _fit(headings: Sequence[str], rows: Sequence[Sequence[str]]) -> tuple[list[float], float]:
    """Share the page among columns so that no word breaks; shrink the type where it must."""
    least, for_cells, for_heading = [], [], []
    for heading, *cells in zip(headings, *rows, strict=True):
        word = max(len(word) for cell in cells for word in cell.split(" "))
        title = max(1.12 * len(word) for word in heading.split(" "))  # in bold
        least.append(max(min(word, 34), title) + 2)
        for_cells.append(min(70, max(map(len, cells))) + 2.0)
        for_heading.append(1.12 * min(len(heading), 16) + 2)
    pairs = zip(least, for_cells, strict=True)
    unwrapped = sum(max(low, want) if want - low <= _SHORT else low for low, want in pairs)
    size = max(5.5, min(8.0, _PAGE / sum(least), max(7.0, _PAGE / unwrapped)))
    # A cell that wraps costs a line in every row; a heading, only once.
    widths = _widen(_widen(least, for_cells, _PAGE / size), for_heading, _PAGE / size)
    return [width / sum(widths) for width in widths], int(size * 2) / 2


def _widen(widths: Sequence[float], wanted: Sequence[float], room: float) -> list[float]:
    """Give short cells such as stamps their whole line first, and share the rest by need."""
    needs = [max(0.0, want - width) for want, width in zip(wanted, widths, strict=True)]
    wider, spare, total = list(widths), max(0.0, room - sum(widths)), sum(needs)
    for index in sorted(range(len(needs)), key=needs.__getitem__):
        need = needs[index]
        given = min(need, spare if need <= _SHORT else spare * need / total)
        wider[index] += given
        spare, total = spare - given, total - need
    return wider
