"""A grid of text cells, whether it was saved as delimited text or in a workbook."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Collection, Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import islice

import numpy as np
import pyarrow as pa
from numpy.typing import NDArray

from railnoise.core.errors import InputError
from railnoise.io.table.cells import cell, trim

Row = list[str]

HEAD_ROWS = 300
_BLOCK_ROWS = 50_000


class NotATableError(InputError):
    """A file that is neither text nor a workbook, such as a picture."""


@dataclass(frozen=True)
class Block:
    """Consecutive rows, by column."""

    first: int  # the index of its first row in the sheet
    size: int
    columns: dict[int, pa.Array]  # text, or numbers where all were plain
    widths: NDArray[np.int32]  # each row's cells, up to its last number
    row: Callable[[int], Row]
    is_cut: bool = False  # it is the file's last line, which stops short


class Sheet(ABC):
    """Rows of trimmed cells. Row i is line i + 1, and a blank row is empty."""

    def __init__(self, name: str, label: str, file: str) -> None:
        self.name, self.label, self.file = name, label, file

    @abstractmethod
    def rows(self) -> Iterator[Row]:
        """Yield every row."""

    @cached_property
    def head(self) -> list[Row]:
        """The first rows, which are enough to tell a format."""
        return list(islice(self.rows(), HEAD_ROWS))

    @property
    def text(self) -> str:
        """The first rows as text."""
        return "\n".join("\t".join(row) for row in self.head)

    @property
    def title(self) -> str:
        """The file's name, with the sheet's if it has one, for a warning."""
        return f"{self.file} [{self.name}]" if self.name else self.file

    def find(self, test: Callable[[Row], object], start: int = 0) -> int | None:
        """Return the index of the first row of the head that passes a test."""
        rows = enumerate(self.head[start:], start)
        return next((index for index, row in rows if row and test(row)), None)

    def error(self, cause: str, remedy: str = "", row: int | None = None) -> InputError:
        """Return an error that names the file, the sheet and the line of the row at an index."""
        places = [f"sheet {self.name!r}"] if self.name else []
        if row is not None:
            places.append(f"{'row' if self.name else 'line'} {row + 1}")
        return InputError(cause, remedy, self.label, ", ".join(places))

    def blocks(
        self, first: int, texts: Collection[int], numbers: Collection[int]
    ) -> Iterator[Block]:
        """Yield the chosen columns from the row at index `first` on, a block at a time."""
        rows = islice(self.rows(), first, None)
        while batch := list(islice(rows, _BLOCK_ROWS)):
            yield block_of(batch, first, {*texts, *numbers})
            first += len(batch)


def tidy(cells: Sequence[str]) -> Row:
    """Return cells without their padding, and without the blank ones at the end."""
    row = [trim(each) for each in cells]
    while row and not row[-1]:
        row.pop()
    return row


def block_of(rows: list[Row], first: int, columns: Collection[int], is_cut: bool = False) -> Block:
    """Turn rows into a block of the chosen columns."""
    arrays = {each: pa.array([cell(row, each) for row in rows], pa.string()) for each in columns}
    widths = np.array([_width(row) for row in rows], dtype=np.int32)
    return Block(first, len(rows), arrays, widths, rows.__getitem__, is_cut)


def _width(row: Row) -> int:
    width = len(row)
    while width and not row[width - 1][-1:].isdigit():
        width -= 1
    return width
