"""From lines of text to cells: in Python for any lines, and by Arrow for orderly ones."""

import csv
import re
from collections.abc import Collection, Iterator
from contextlib import suppress
from functools import cache

import numpy as np
import pyarrow as pa
from numpy.typing import NDArray
from pyarrow import csv as arrow_csv

from railnoise.io.table.sheet import Block, Row, block_of, tidy

QUOTED_LINES = 20  # the most that one quoted cell may span
_NO_VALUES = ["", "-.-", "-", "--", "---", "NA", "N/A"]


def decoded(data: bytes) -> list[str]:
    return data.decode("utf-8", "replace").removesuffix("\n").split("\n")


def split(lines: list[str], delimiter: str) -> Iterator[Row]:
    """Yield a row for each line. A cell of several lines leaves blank rows after its own."""
    index = 0
    while index < len(lines):
        line, used = lines[index], 1
        if '"' in line:
            cells, used = _quoted(lines[index : index + QUOTED_LINES], delimiter)
        else:
            cells = line.split(delimiter)
        yield tidy(cells)
        yield from ([] for _ in range(used - 1))
        index += used


def _quoted(lines: list[str], delimiter: str) -> tuple[list[str], int]:
    """Return the first row's cells and how many lines it takes. An unclosed quote is text."""
    padding = re.compile(rf'(?<=") +(?={re.escape(delimiter)}|$)')
    ended = (padding.sub("", line) + "\n" for line in lines)
    reader = csv.reader(ended, delimiter=delimiter, skipinitialspace=True, strict=True)
    try:
        return next(reader), reader.line_num
    except csv.Error:
        cells = [each.strip() for each in lines[0].split(delimiter)]
        return [each.strip('"') if each.startswith('"') else each for each in cells], 1


def even_block(
    data: bytes, delimiter: str, texts: Collection[int], numbers: Collection[int]
) -> Block | None:
    """Parse whole lines with Arrow, or return None if they are too disorderly for it."""
    lines = cache(lambda: decoded(data))

    def row(at: int) -> Row:
        return next(
            split(lines()[at : at + 1] if at else decoded(data[: data.find(b"\n")]), delimiter)
        )

    if b'"' in data and b' "' in data:
        return None
    mark = "," if any(re.fullmatch(r"-?\d+,\d+", each) for each in row(0)) else "."
    table = _arrow(data, delimiter, mark, texts, numbers)
    # A row's last cells show whether it spills past its header. One row speaks for all its size.
    examples, which = np.zeros(1, np.intp), None
    if table is None and b'"' not in data:
        filled, counts = _filled_out(data, delimiter, max(*texts, *numbers, 0))
        _, examples, which = np.unique(counts, return_index=True, return_inverse=True)
        table = _arrow(filled, delimiter, mark, texts, numbers) if filled else None
    if table is None:
        return None
    widths = block_of([row(at) for at in examples.tolist()], 0, ()).widths
    return Block(
        0,
        table.num_rows,
        {int(name[1:]): table[name].chunk(0) for name in table.column_names},
        np.broadcast_to(widths, table.num_rows) if which is None else widths[which],
        row,
    )


def _filled_out(data: bytes, delimiter: str, least: int) -> tuple[bytes, NDArray[np.intp]]:
    """Return lines padded with empty cells to one size, and how many delimiters each had."""
    codes = np.frombuffer(data, np.uint8)
    ends = np.flatnonzero(codes == ord("\n"))
    counts = np.diff(np.searchsorted(np.flatnonzero(codes == ord(delimiter)), ends), prepend=0)
    lacking = max(counts.max(), least) - counts
    if lacking.sum() > 4 * len(data):
        return b"", counts
    return np.insert(codes, np.repeat(ends, lacking), ord(delimiter)).tobytes(), counts


def _arrow(
    data: bytes, delimiter: str, mark: str, texts: Collection[int], numbers: Collection[int]
) -> pa.Table | None:
    is_quoted = b'"' in data
    reading = arrow_csv.ReadOptions(
        use_threads=False, block_size=len(data) + 1, autogenerate_column_names=True
    )
    parsing = arrow_csv.ParseOptions(
        delimiter=delimiter, quote_char=is_quoted and '"', ignore_empty_lines=False
    )
    for kind in (pa.float64(), pa.string()):
        types = {f"f{each}": kind for each in numbers} | {f"f{each}": pa.string() for each in texts}
        converting = arrow_csv.ConvertOptions(
            column_types=types,
            include_columns=[*types],
            null_values=_NO_VALUES,
            decimal_point=mark,
            check_utf8=False,  # it has been decoded already
        )
        with suppress(pa.ArrowInvalid, pa.ArrowKeyError):
            table = arrow_csv.read_csv(pa.py_buffer(data), reading, parsing, converting)
            is_line_for_line = not is_quoted or table.num_rows == data.count(b"\n")
            return table if is_line_for_line and table.column(0).num_chunks == 1 else None
    return None
