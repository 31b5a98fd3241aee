"""Tables kept by hand: headers in English or French, ditto marks, notes between the lines."""

import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path

from railnoise.io.table import Sheet, cell, fold, open_sources
from railnoise.io.table.units import words

Names = Mapping[str, Sequence[str]]  # each field's headers as patterns, the best first

DITTO = {'"', '""', "''", "〃", "”", "„", "»", "idem", "id.", "ditto", "same"}
_FILLER = {"of", "the", "de", "du", "des", "d", "la", "le", "l", "no", "nb", "nbr", "nbre", "n"}
_FILLER |= {"num", "number", "nombre", "count", "qty", "est", "estimated", "estimee", "approx"}


@dataclass(frozen=True)
class Line:
    """A row under the header, by field."""

    number: int
    cells: Mapping[str, str]
    only: str  # its text, if that stands in one cell: a day's heading, or a remark
    has_slipped: bool  # it has more cells than the header


@dataclass(frozen=True)
class Page:
    """One sheet of a hand-kept table."""

    sheet: Sheet
    header: int
    headers: Sequence[str]
    columns: Mapping[str, int]

    def heading(self, field: str) -> str:
        """Return a field's header as it is written, or nothing."""
        return cell(self.headers, self.columns.get(field))

    def unused(self) -> list[str]:
        """Return the headers that name no field."""
        taken = self.columns.values()
        return [text for index, text in enumerate(self.headers) if text and index not in taken]

    def lines(self) -> Iterator[Line]:
        """Yield the rows that are not blank and do not repeat the header."""
        above: dict[str, str] = {}
        width = len(self.headers)
        for index, row in enumerate(self.sheet.rows()):
            if index <= self.header or not row or list(map(fold, row)) == self._folded:
                continue
            if self.columns.get("note") == width - 1:  # a comma in a note that has no quotes
                row = [*row[: width - 1], ", ".join(filter(None, row[width - 1 :]))]
            cells = {field: cell(row, column) for field, column in self.columns.items()}
            cells |= {key: above.get(key, "") for key in cells if cells[key].lower() in DITTO}
            filled = list(filter(None, row))
            above = cells if len(filled) > 1 else above
            has_slipped = any(re.fullmatch(r"[\d.]+", each) for each in row[width:])
            yield Line(index + 1, cells, filled[0] if len(filled) == 1 else "", has_slipped)

    @property
    def _folded(self) -> list[str]:
        return [fold(header) for header in self.headers]


def find_pages(path: Path, names: Names, needed: Sequence[Sequence[str]]) -> list[Page]:
    """Return the sheets with a header that has one field of each group in `needed`."""
    pages = []
    for sheet in (sheet for source in open_sources(path) for sheet in source.sheets):
        rows = [(index, _columns(row, names)) for index, row in enumerate(sheet.head[:50])]
        fit = [row for row in rows if all(row[1].keys() & set(group) for group in needed)]
        if fit:
            index, columns = max(fit, key=lambda row: len(row[1]))
            pages.append(Page(sheet, index, sheet.head[index], columns))
    return pages


def _columns(headers: Sequence[str], names: Names) -> dict[str, int]:
    plain = [re.sub(r"(?<=\w)\(s\)|[(\[].*", "", header) for header in headers[:100]]
    keys = ["".join(word for word in words(each) if word not in _FILLER) for each in plain]
    columns: dict[str, int] = {}
    for field, patterns in names.items():
        matches = (
            index
            for pattern in patterns
            for index, key in enumerate(keys)
            if index not in columns.values() and re.fullmatch(pattern, key)
        )
        if (index := next(matches, None)) is not None:
            columns[field] = index
    return columns
