"""Delimited text: its encoding, delimiter and quoting, read in blocks of bounded size."""

import codecs
import os
import re
from collections import deque
from collections.abc import Callable, Collection, Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from dataclasses import replace
from functools import partial
from itertools import chain

from railnoise.core.text import say
from railnoise.io.table import limits
from railnoise.io.table.sheet import HEAD_ROWS, Block, NotATableError, Row, Sheet, block_of
from railnoise.io.table.splitting import QUOTED_LINES, decoded, even_block, split

_SAMPLE_BYTES = 1 << 18
_BLOCK_BYTES = 1 << 22
_SLOW_BYTES = 1 << 16  # uneven lines are closed in on to this size, then split in Python
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_DELIMITERS = "\t;,|"
_FIGURES = re.compile(r"[-+(]?\d[\d .,:/+\-TZ)]*")
_WRAPPED = re.compile(rb'^"((?:[^"\n]|"")*)"[,;]*$', re.MULTILINE)
_QUOTED_CELL = re.compile(r'(?<=,)"(?:[^"]|"")*"(?=,|$)')
_CONTROL = re.compile(rb"[\x01-\x08\x0e-\x19]")


def _as_1252(error: UnicodeError) -> tuple[str, int]:
    """Bytes that are not UTF-8 are Windows-1252; some exports mix the two in one file."""
    if not isinstance(error, UnicodeDecodeError):
        raise error
    return error.object[error.start : error.end].decode("cp1252", "replace"), error.end


codecs.register_error("railnoise-1252", _as_1252)


class TextSheet(Sheet):
    """A text file."""

    def __init__(self, pieces: Callable[[int], Iterator[bytes]], label: str, file: str) -> None:
        super().__init__("", label, file)
        self._pieces = pieces
        self._encoding = _encoding(next(pieces(4096), b""))
        self._is_wrapped = self._is_spaced = False
        self._delimiter = "\t"
        start = next(self._utf8(4096), b"")
        if len(_CONTROL.findall(start)) > 2 + len(start) // 100 or start.startswith(b"%PDF"):
            raise NotATableError(
                say("This is neither text nor a workbook"),
                "Export the data from the instrument's software as text, CSV or xlsx",
                label,
            )
        lines = self._sample()
        self._is_wrapped = _is_wrapped(lines)
        lines = self._sample() if self._is_wrapped else lines
        self._text = "\n".join(lines)
        delimiter = _delimiter(lines)
        self._is_spaced, self._delimiter = delimiter == " ", delimiter.replace(" ", "\t")
        width = max((line.count(self._delimiter) for line in lines), default=0)
        limits.check(width, limits.COLUMNS, "columns", label)

    @property
    def text(self) -> str:
        return self._text

    def rows(self) -> Iterator[Row]:
        for data in self._lines(_SAMPLE_BYTES):
            yield from split(decoded(data), self._delimiter)

    def blocks(
        self, first: int, texts: Collection[int], numbers: Collection[int]
    ) -> Iterator[Block]:
        for blocks in _ahead(partial(self._parse, texts, numbers), self._runs(first)):
            for block in blocks:
                yield replace(block, first=first)
                first += block.size

    def _runs(self, first: int) -> Iterator[tuple[bytes, bytes]]:
        """Yield runs of lines from the one at an index on, each with the end of the run before."""
        before = b""
        for data in self._lines(_BLOCK_BYTES):
            if first:
                *skipped, data = data.split(b"\n", first)
                first -= len(skipped)
            if data and not first:
                yield data, before
                before = b"\n" + data if len(data) < 20_000 else data[-20_000:]

    def _parse(
        self, texts: Collection[int], numbers: Collection[int], data: bytes, before: bytes = b""
    ) -> list[Block]:
        """Parse by the fast route, halving the lines to close in on those that it cannot take."""
        is_cut = False
        if not data.endswith(b"\n"):
            is_cut = _is_cut(decoded(data)[0], decoded(before)[1:], self._delimiter)
        elif block := even_block(data, self._delimiter, texts, numbers):
            return [block]
        elif len(data) > _SLOW_BYTES and (middle := _line_end(data, len(data) // 2)):
            halves = data[:middle], data[middle:]
            return [block for half in halves for block in self._parse(texts, numbers, half)]
        rows = list(split(decoded(data), self._delimiter))
        return [block_of(rows, 0, {*texts, *numbers}, is_cut)]

    def _sample(self) -> list[str]:
        lines: list[str] = []
        for data in self._lines(_SAMPLE_BYTES):
            lines += decoded(data)
            if len(lines) >= HEAD_ROWS:
                break
        return lines[:HEAD_ROWS]

    def _utf8(self, size: int) -> Iterator[bytes]:
        decoder = codecs.getincrementaldecoder(self._encoding)(
            "railnoise-1252" if self._encoding == "utf-8" else "replace"
        )
        for piece in self._pieces(size):
            if self._encoding != "utf-8" or not piece.isascii() or decoder.getstate()[0]:
                piece = decoder.decode(piece).replace("\ufeff", "").encode()
            yield piece

    def _lines(self, size: int) -> Iterator[bytes]:
        """Yield runs of whole lines that end in LF, then any last line that has no ending."""
        rest = b""
        for piece in chain(self._utf8(size), [None]):
            data = rest + (piece or b"")
            # A CR at the very end may have its LF in the next piece.
            settled = len(data) if piece is None else len(data.rstrip(b"\r"))
            data, held = _plain_endings(data[:settled]), data[settled:][:2]
            end = data.rfind(b"\n") + 1 if piece is None else _line_end(data, len(data))
            rest = data[end:] + held
            limits.check(len(rest), limits.LINE_BYTES, "bytes in a line", self.label)
            if end:
                yield self._plain_cells(data[:end])
        if rest:
            yield self._plain_cells(rest)

    def _plain_cells(self, data: bytes) -> bytes:
        if self._is_wrapped:
            data = _WRAPPED.sub(lambda line: line[1].replace(b'""', b'"'), data)
        if b'"' in data and (padded := f'{self._delimiter} "'.encode()) in data:
            # A doubled quote is inside a cell, whose spaces are its own.
            data = re.sub(re.escape(padded) + rb'(?!")', padded.replace(b" ", b""), data)
        if self._is_spaced:
            data = re.sub(rb" +", b"\t", re.sub(rb"(?m)^ +", b"", data))
        return data


def _ahead(
    parse: Callable[[bytes, bytes], list[Block]], runs: Iterator[tuple[bytes, bytes]]
) -> Iterator[list[Block]]:
    """Parse a few runs ahead on other threads, while the caller works on the last one."""
    workers = min(4, os.cpu_count() or 1)
    with ThreadPoolExecutor(workers) as pool:
        waiting: deque[Future[list[Block]]] = deque()
        for run in runs:
            waiting.append(pool.submit(parse, *run))
            if len(waiting) > workers:
                yield waiting.popleft().result()
        yield from (each.result() for each in waiting)


def _encoding(start: bytes) -> str:
    for mark, encoding in _MARKS:
        if start.startswith(mark):
            return encoding
    even, odd = start[::2].count(0), start[1::2].count(0)
    if max(even, odd) > len(start) / 4 and min(even, odd) < len(start) / 40:
        return "utf-16-be" if even > odd else "utf-16-le"
    return "utf-8"


def _plain_endings(data: bytes) -> bytes:
    if b"\r" in data:
        data = data.replace(b"\r\n", b"\n")
        if b"\r" in data:
            data = data.replace(b"\r\n", b"\n").replace(b"\r", b"\n")
    return data.translate(None, b"\0\x1a") if b"\0" in data or b"\x1a" in data else data


def _line_end(data: bytes, before: int) -> int:
    """Return where the last line before a position ends, if possible outside a quoted cell."""
    last = end = data.rfind(b"\n", 0, before) + 1
    if b'"' not in data:
        return last
    quotes = data.count(b'"', 0, end)
    for _ in range(QUOTED_LINES):
        if not end or quotes % 2 == 0:
            return end or last
        earlier = data.rfind(b"\n", 0, end - 1) + 1
        quotes, end = quotes - data.count(b'"', earlier, end), earlier
    return last


def _is_wrapped(lines: list[str]) -> bool:
    """Tell whether a spreadsheet has saved each whole row as one quoted cell."""
    filled = [line for line in lines if line.strip()][-50:]
    cells = [match[1] for line in filled if (match := _WRAPPED.fullmatch(line.encode()))]
    return sum(bool(re.search(rb"[\t;,|]", each)) for each in cells) > len(filled) / 2


def _delimiter(lines: list[str]) -> str:
    """Return the delimiter that sets the most numbers and stamps apart."""
    if lines and (stated := re.fullmatch(r'"?sep=([\t;,|])"?[\t;,]*', lines[0], re.IGNORECASE)):
        return stated[1]
    filled = [line[:2000] for line in lines if line.strip()]
    # What stands inside a quoted cell, such as a note, sets nothing apart.
    sample = [
        _QUOTED_CELL.sub(lambda cell: re.sub(r"[\t;|]", "_", cell[0]), line)
        for line in filled[:: 1 + len(filled) // 60]
    ]

    def score(delimiter: str) -> tuple[int, int]:
        rows = [row for row in split(sample, delimiter) if len(row) > 1]
        return sum(bool(_FIGURES.fullmatch(each)) for row in rows for each in row), len(rows)

    best = max(_DELIMITERS, key=score)
    # Spaces also stand inside names and stamps, so they count only if all lines agree.
    counts = {len(line.split()) for line in filled if not line.startswith("#")}
    worded = [line for line in filled if re.search(r"[^\W\d]{2}", line)] or filled[:1]
    if len(counts) == 1 and counts != {1} and not any(best in line for line in worded):
        return " "
    return best


def _is_cut(last: str, before: list[str], delimiter: str) -> bool:
    """Tell whether a last line without an ending is shorter than any whole line would be."""
    before = [line for line in before if line.strip()][-50:]
    if not before:
        return False
    # A header, a title or a footer is no guide to the rows of data.
    before = [line for line in before if line.lstrip('" \t')[:1].isdigit()] or before
    cells, fewest = last.count(delimiter), min(line.count(delimiter) for line in before)
    if cells < fewest or last.count('"') % 2:
        return True
    ends = [line.rpartition(delimiter)[2].strip() for line in before]
    end = last.rpartition(delimiter)[2].strip()
    if not all(re.fullmatch(r"-?\d+([.,]\d+)?", each) for each in ends):
        return False
    whole, decimals = zip(*(_digits(each) for each in ends), strict=True)
    is_fixed = len(set(decimals)) == 1 and len(ends) > 2
    lacks_decimals = is_fixed and _digits(end)[1] < decimals[0]
    return lacks_decimals or (_digits(end)[1] == 0 and _digits(end)[0] < min(whole))


def _digits(figure: str) -> tuple[int, int]:
    whole, _, decimals = figure.lstrip("-").replace(",", ".").partition(".")
    return min(len(whole), 2), len(decimals)
