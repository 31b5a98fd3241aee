"""Lines added to, changed in and taken from a CSV file that the user may also keep by hand."""

import csv
import re
from collections.abc import Collection, Mapping, Sequence
from datetime import datetime
from pathlib import Path

from railnoise.core.time import Instant, is_known, to_local
from railnoise.io.field_notes.markers import GUARDED
from railnoise.io.field_notes.table import Names, find_pages

Cells = Mapping[str, str]  # by field
_DELIMITERS = ",;\t"


def new_table(header: str) -> bytes:
    """Return a file with only a header. The byte-order mark makes Excel read it as UTF-8."""
    return f"{header}\r\n".encode("utf-8-sig")


def edited_table(
    path: Path,
    names: Names,
    dropped: Collection[int],
    added: Sequence[Cells],
    *,
    in_place: bool = False,
) -> bytes | None:
    """Return a file without the lines of some numbers and with new ones; None if it is not CSV.

    A new line that succeeds a dropped one keeps its other cells, and with `in_place` its place.
    """
    content, pages = path.read_bytes(), find_pages(path, names, [("time",)])
    if len(pages) != 1 or pages[0].sheet.name or b"\0" in content:
        return None
    # Bytes that are not UTF-8 pass through as they are.
    lines = [each.decode(errors="surrogateescape") for each in content.splitlines(keepends=True)]
    page, ending = pages[0], "\r\n" if b"\r\n" in content else "\n"
    delimiter = max(_DELIMITERS, key=lines[page.header].count)
    if not lines[-1].endswith(("\n", "\r")):
        lines[-1] += ending
    former: list[str] = []
    for number in dropped:
        reader = csv.reader(lines[number - 1 :], delimiter=delimiter)
        former = next(reader)
        lines[number - 1 : number - 1 + reader.line_num] = [""] * reader.line_num
    rows = []
    for cells in added:
        row = [*former, *[""] * (len(page.headers) - len(former))]
        for field in cells.keys() & page.columns.keys():
            row[page.columns[field]] = cells[field]
        rows.append(_line(row, delimiter) + ending)
    lines.insert(min(dropped) - 1 if in_place and dropped else len(lines), "".join(rows))
    return "".join(lines).encode(errors="surrogateescape")


def stamp(instant: Instant, zone: str) -> str:
    """Return a time on the site's clock, with its offset only in the hour that autumn repeats.

    So the line stays with the meter's own stamps if the time zone is corrected later.
    """
    local = to_local(instant, zone)
    is_repeated = (
        is_known(zone) and local.replace(fold=1 - local.fold).utcoffset() != local.utcoffset()
    )
    return written(local if is_repeated else local.replace(tzinfo=None))


def written(time: datetime) -> str:
    """Return a time as a line of a table has it."""
    return time.isoformat(" ", "milliseconds" if time.microsecond else "seconds")


def guarded(text: str) -> str:
    """Put an apostrophe before what a spreadsheet would run as a formula."""
    return re.sub(f"(?i)(^|;)(?={GUARDED})", r"\1'", text)


def _line(cells: Sequence[str], delimiter: str) -> str:
    # Any delimiter is quoted, lest a note full of semicolons change what the file is taken for.
    quoted = (
        '"{}"'.format(each.replace('"', '""')) if re.search(r'[",;\t|\r\n]', each) else each
        for each in cells
    )
    return delimiter.join(quoted)
