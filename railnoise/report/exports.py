"""The tables and charts of a document as files of their own."""

import csv
import re
import unicodedata
from collections import defaultdict
from collections.abc import Iterable
from numbers import Integral, Real
from pathlib import Path
from typing import NamedTuple

import numpy as np

from railnoise.core.time import iso
from railnoise.report.cells import cell_text, is_missing
from railnoise.report.document import Block, Bound, Chart, Section, Table, exhibits
from railnoise.report.language import Words


def slug(name: str) -> str:
    """Return a name that is safe as part of a file name on any system."""
    letters = unicodedata.normalize("NFKD", name).encode("ascii", "ignore").decode().lower()
    return re.sub("[^a-z0-9]+", "-", letters)[:40].strip("-")


class Named(NamedTuple):
    """A table or chart, its file name without the suffix, and the position it belongs to."""

    name: str
    block: Table | Chart
    owner: str


def named_blocks(blocks: Iterable[Block]) -> list[Named]:
    """Return every table and chart under a file name that no other of its kind has."""
    prefixes = {"": ""}
    taken: dict[type, set[str]] = defaultdict(set)
    named = []
    for owner, block in exhibits(blocks):
        # All of a position's files begin alike, even if another's name differs only in its signs.
        if owner not in prefixes:
            prefixes[owner] = _unused(slug(owner) or "position", taken[Section])
        wanted = "-".join(filter(None, (prefixes[owner], slug(block.name))))
        named.append(Named(_unused(wanted, taken[type(block)]), block, owner))
    return named


def _unused(wanted: str, taken: set[str]) -> str:
    name, copy = wanted, 1
    while name in taken:
        copy += 1
        name = f"{wanted}-{copy}"
    taken.add(name)
    return name


def export_path(named: Named) -> str:
    """Return where a table or chart goes, within the folder of results."""
    is_table = isinstance(named.block, Table)
    return f"tables/{named.name}.csv" if is_table else f"figures/{named.name}.png"


def write_exports(folder: Path, blocks: Iterable[Block], words: Words) -> dict[int, Path]:
    """Write `tables/*.csv` and `figures/*.png`; return each file by the `id` of its block."""
    written = {}
    for named in named_blocks(blocks):
        written[id(named.block)] = path = folder / export_path(named)
        if isinstance(named.block, Table):
            write_csv(path, named.block, words)
        else:
            from railnoise.report.drawing import draw_png

            path.parent.mkdir(exist_ok=True)
            path.write_bytes(draw_png(named.block, words))
    return written


def write_csv(path: Path, table: Table, words: Words) -> None:
    """Write a table with its values in full."""
    path.parent.mkdir(exist_ok=True)
    # The byte-order mark is what makes Excel read the file as UTF-8.
    with path.open("w", encoding="utf-8-sig", newline="") as file:
        writer = csv.writer(file)
        writer.writerow(_inert(words(column.heading)) for column in table.columns)
        for row in table.rows:
            writer.writerow(
                _csv_value(value, column.decimals, table.zone, words)
                for value, column in zip(row, table.columns, strict=True)
            )


def _csv_value(value: object, decimals: int, zone: str, words: Words) -> str:
    if is_missing(value):
        return ""
    if isinstance(value, float):  # nearly every cell, so it goes the short way
        return f"{value:z.{max(decimals, 2)}f}"
    if isinstance(value, np.datetime64):
        return iso(value, zone)
    if isinstance(value, Bound):
        return f"≤ {value.level:z.2f}"
    if isinstance(value, Real) and not isinstance(value, Integral):
        return f"{value:z.{max(decimals, 2)}f}"
    text = cell_text(value, decimals, zone, words)
    return _inert(text) if isinstance(value, str) else text


def _inert(text: str) -> str:
    """Keep a spreadsheet from running text as a formula."""
    return f"'{text}" if text.lstrip().startswith(("=", "+", "-", "@")) else text
