"""A report's blocks set in order: translated, numbered and cross-referenced."""

import re
from collections import Counter
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from datetime import date
from itertools import compress
from numbers import Real
from pathlib import Path

import numpy as np

from railnoise.core.text import join, say
from railnoise.report.cells import is_missing, numeric_columns, row_texts
from railnoise.report.document import (
    Block,
    Bullets,
    Chart,
    Paragraph,
    Photo,
    Report,
    Section,
    Signature,
    Table,
    exhibits,
    is_drawn,
)
from railnoise.report.language import Words
from railnoise.report.render.columns import PAGE, fit_columns
from railnoise.report.render.items import (
    Caption,
    Detail,
    Heading,
    Item,
    Listing,
    PageFigure,
    Pages,
    PageTable,
    Prose,
    Signing,
    Span,
)
from railnoise.report.render.pictures import photo_image

MOST_ROWS = 120  # about two pages; a longer table is left to the workbook
_MOST_BLANK = 12  # dated rows without a value; with more, they are all left out
_CROWDED = 6  # columns; with this many, a last one of remarks is narrow
_ANNEX = "A"  # before the numbers of its sections, tables and figures
# Word's XML cannot hold most of these, and a line break in a name would split its heading.
_UNPRINTABLE = re.compile("[\x00-\x1f\ud800-\udfff\ufffe\uffff]")
_BEFORE_UNIT = re.compile(r"(?<=\d) (?=(?:dB\w*|Hz|km/h|m)\b)")
_MINUS = re.compile(r"(?:(?<=[\s(])|^)-(?=\d)")


def lay_out(report: Report, files: Mapping[int, Path]) -> Pages:
    """Lay out a report. `files` has the file of each table and chart, by the block's `id`."""
    setter = _Setter(Words(report.language), files)
    setter.owners = {id(block): owner for owner, block in exhibits(report.annex)}
    text = [report.summary, *report.sections]
    # Numbers are given out first, since a paragraph may cite what comes after it.
    setter.number(text, "")
    setter.number(report.annex, _ANNEX)
    annex = list(filter(is_drawn, report.annex))
    setter.annex = {id(each): f"{_ANNEX}{n}" for n, each in enumerate(annex, start=1)}
    labels = {
        "report": say("Railway noise assessment"),
        "annex": say("Technical annex"),
        "contents": say("Contents"),
        "to_do": say("What the author must still do"),
    }
    return Pages(
        report.language,
        setter.text(report.title),
        [(setter.text(label), setter.text(value)) for label, value in report.details],
        {name: setter.text(label) for name, label in labels.items()},
        summary=setter.section(report.summary, "", 1),
        body=_kept_together(setter.blocks(report.sections, "", 0)),
        annex={
            number: _kept_together(setter.section(each, number, 1))
            for each, number in zip(annex, setter.annex.values(), strict=True)
        },
        to_do=setter.blocks(report.to_do, None, 0),
        template=report.template,
    )


@dataclass
class _Setter:
    words: Words
    files: Mapping[int, Path]
    # These are keyed by the `id` of a block.
    owners: Mapping[int, str] = field(default_factory=dict)
    annex: Mapping[int, str] = field(default_factory=dict)
    captions: dict[int, Caption] = field(default_factory=dict)
    tables: dict[int, Table] = field(default_factory=dict)  # as they are shown
    placed: set[int] = field(default_factory=set)
    counts: Counter[str] = field(default_factory=Counter)

    def text(self, text: str) -> str:
        return _UNPRINTABLE.sub(" ", self.words(text))

    def prose(self, text: str) -> str:
        """Give negative numbers a true minus: a line may break after a hyphen."""
        return _MINUS.sub("\N{MINUS SIGN}", self.text(text))

    def note(self, text: str) -> Prose:
        return Prose([Span(self.text(text))], "note")

    def number(self, blocks: Iterable[Block], prefix: str) -> None:
        """Give a caption to each table and figure that will be shown and has none yet."""
        for block in filter(is_drawn, blocks):
            if isinstance(block, Section):
                self.number(block.blocks, prefix)
            elif isinstance(block, Table | Chart | Photo) and id(block) not in self.captions:
                kind, label = "figure", say("Figure")
                if isinstance(block, Table):
                    kind, label = "table", say("Table")
                    self.tables[id(block)] = _without_empty_columns(_without_blanks(block))
                    if len(self.tables[id(block)].rows) > MOST_ROWS:
                        continue
                self.counts[kind + prefix] += 1
                number = f"{prefix}{self.counts[kind + prefix]}"
                owner = "" if prefix else self.owners.get(id(block))
                text = join([owner, block.caption], " – ") if owner else block.caption
                caption = Caption(self.text(label), number, self.text(text), f"{kind}_{number}")
                self.captions[id(block)] = caption

    def section(self, section: Section, number: str | None, level: int) -> list[Item]:
        items: list[Item] = [Heading(min(level, 4), number or "", self.text(section.heading))]
        items += self.blocks(section.blocks, f"{number}." if number and level < 2 else None, level)
        if numbers := [self.annex[id(each)] for each in section.detail]:
            text = say("Detail in the annex: {sections}.", sections=", ".join(numbers))
            items.append(Detail(self.text(text), numbers))
        return items

    def blocks(self, blocks: Iterable[Block], prefix: str | None, level: int) -> list[Item]:
        """Set blocks. Their sections are numbered after `prefix`, or not at all without one."""
        items: list[Item] = []
        count = 0
        for block in filter(is_drawn, blocks):
            if isinstance(block, Section):
                is_numbered = block.is_numbered and prefix is not None
                count += is_numbered
                items += self.section(block, f"{prefix}{count}" if is_numbered else None, level + 1)
            else:
                items.append(self.block(block))
        return items

    def block(self, block: Paragraph | Bullets | Signature | Table | Chart | Photo) -> Item:
        if isinstance(block, Paragraph):
            label = say("To be written by the author:") if block.kind == "todo" else block.lead
            return Prose(list(self.spans(block)), block.kind, self.text(label))
        if isinstance(block, Bullets):
            return Listing([self.prose(item) for item in block.items])
        if isinstance(block, Signature):
            blanks = [self.text(each) for each in (say("Signature"), say("Date"))]
            return Signing(blanks, [self.text(line) for line in block.lines])
        return self.exhibit(block)

    def exhibit(self, block: Table | Chart | Photo) -> Item:
        caption = self.captions.get(id(block))
        if caption is None:
            long = say(
                "{caption}: its {count} rows are in results.xlsx and in tables/{file}.",
                caption=block.caption,
                count=len(self.tables[id(block)].rows),
                file=self.files[id(block)].name,
            )
            return self.note(long)
        if id(block) in self.placed:
            before = self.text(say("In the report:"))
            after = Span(f", {self.text(block.caption).rstrip('.')}.")
            return Prose([Span(f"{before} "), _citation(caption), after], "note")
        self.placed.add(id(block))
        if isinstance(block, Table):
            return self.grid(self.tables[id(block)], caption)
        is_photo = isinstance(block, Photo)
        return PageFigure(caption, photo_image(block.path) if is_photo else self.files[id(block)])  # type: ignore[union-attr]

    def spans(self, paragraph: Paragraph) -> Iterator[Span]:
        text = _BEFORE_UNIT.sub("\N{NO-BREAK SPACE}", self.prose(paragraph.text))
        cited = [self.captions[id(each)] for each in paragraph.see if id(each) in self.captions]
        if not cited:
            yield Span(text)
            return
        yield Span(f"{text.removesuffix('.')} (")
        for index, caption in enumerate(cited):
            yield from [Span(", ")] * bool(index) + [_citation(caption)]
        yield Span(").")

    def grid(self, table: Table, caption: Caption) -> PageTable:
        rows = [[self.prose(cell) for cell in row] for row in row_texts(table, self.words)]
        headings = [self.text(column.heading) for column in table.columns]
        notes = [*self.key_remarks(headings, rows), *map(self.prose, table.notes)]
        numeric = numeric_columns(table)
        return PageTable(caption, headings, rows, numeric, *fit_columns(headings, rows), notes)

    def key_remarks(self, headings: Sequence[str], rows: Sequence[list[str]]) -> list[str]:
        """Where remarks would make rows tall, put keys in their place and return them as notes."""
        shares, size = fit_columns(headings, rows)
        width = shares[-1] * PAGE / size
        if len(headings) < _CROWDED or all(len(row[-1]) <= 1.5 * width for row in rows):
            return []
        remarks = dict.fromkeys(row[-1] for row in rows if len(row[-1]) > width)
        keys = {text: say("Note {number}", number=n) for n, text in enumerate(remarks, start=1)}
        for row in rows:
            row[-1] = self.text(keys.get(row[-1], row[-1]))
        return [self.text(say("{name}: {text}", name=key, text=text)) for text, key in keys.items()]


def _citation(caption: Caption) -> Span:
    return Span(f"{caption.label}\N{NO-BREAK SPACE}{caption.number}", caption.anchor)


def _without_blanks(table: Table) -> Table:
    """Leave out the hours or days in which nothing was measured, if they are many."""

    def is_blank(row: Sequence[object]) -> bool:
        numbers = (each for each in row[1:] if not isinstance(each, str))
        return isinstance(row[0], date | np.datetime64) and all(
            is_missing(each) or (isinstance(each, Real) and not each) for each in numbers
        )

    kept = [row for row in table.rows if not is_blank(row)]
    if not kept or (count := len(table.rows) - len(kept)) <= _MOST_BLANK:
        return table
    note = say("The {count} rows that hold no value are left out.", count=count)
    return replace(table, rows=kept, notes=[*table.notes, note])


def _without_empty_columns(table: Table) -> Table:
    columns = zip(*table.rows, strict=True)
    used = [
        any(not (is_missing(cell) or (isinstance(cell, str) and not cell)) for cell in each)
        for each in columns
    ]
    if all(used) or sum(used) < 2:
        return table
    rows = [list(compress(row, used)) for row in table.rows]
    return replace(table, columns=list(compress(table.columns, used)), rows=rows)


def _kept_together(items: list[Item]) -> list[Item]:
    for index, (before, item, after) in enumerate(zip(items, items[1:], items[2:], strict=False)):
        if isinstance(before, Heading) and isinstance(item, Prose) and isinstance(after, PageTable):
            items[index + 1] = replace(item, leads=True)
    return items
