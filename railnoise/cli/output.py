"""Results on the terminal: JSON or tables on standard output, the rest on standard error."""

import re
import sys
import time
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, Any

from railnoise.core.plain import plain, to_json
from railnoise.io.atomic import whole_folder
from railnoise.report.cells import numeric_columns, row_texts
from railnoise.report.document import Block, Bullets, Paragraph, Section, Table
from railnoise.report.exports import write_exports
from railnoise.report.language import Words

if TYPE_CHECKING:
    from rich.console import Console

MOST_ROWS = 200
_QUIET_SECONDS = 2.0  # shorter work shows no progress
_CONTROL = re.compile(r"[\x00-\x08\x0b-\x1f\x7f-\x9f]")


def show(
    result: Any,
    blocks: Callable[[], Sequence[Block]],
    *,
    zone: str = "",
    as_json: bool,
    warnings: Iterable[str] = (),
    output: Path | None = None,
    inputs: Iterable[Path] = (),
) -> None:
    """Print a result, and with `output` write its tables and figures first."""
    drawn = blocks() if output is not None or not as_json else ()
    if output is not None:
        with whole_folder(output, inputs) as draft:
            write_exports(draft, drawn, Words())
    cautions = list(dict.fromkeys(warnings))
    if as_json:
        sys.stdout.write(to_json(plain(result, zone) | {"warnings": plain(cautions)}))
    else:
        print_blocks(drawn)
    for warning in cautions:
        tell(f"Warning: {warning}")
    if output is not None:
        tell(f"Tables and figures are in {output}")


def tell(message: str) -> None:
    """Print a line on standard error."""
    print(_CONTROL.sub(" ", message), file=sys.stderr)


def print_blocks(blocks: Iterable[Block]) -> None:
    """Print text and the main tables; figures and long tables are left to files."""
    from rich.console import Console

    # A pipe has no width of its own, and folding its lines would break up numbers and names.
    width = None if sys.stdout.isatty() else 160
    _print(Console(markup=False, highlight=False, emoji=False, width=width), blocks)


def _print(console: "Console", blocks: Iterable[Block]) -> None:
    for block in blocks:
        if isinstance(block, Section) and block.blocks:
            console.print(_CONTROL.sub(" ", block.heading), style="bold underline", end="\n\n")
            _print(console, block.blocks)
        elif isinstance(block, Paragraph):
            console.print(_CONTROL.sub(" ", block.text), end="\n\n")
        elif isinstance(block, Bullets) and block.items:
            lines = "\n".join(f"- {item}" for item in block.items)
            console.print(_CONTROL.sub(" ", lines), end="\n\n")
        elif isinstance(block, Table) and block.place == "body":
            _print_table(console, block)


def _print_table(console: "Console", table: Table) -> None:
    from rich import box
    from rich.table import Table as Grid

    grid = Grid(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False, collapse_padding=True)
    for column, is_number in zip(table.columns, numeric_columns(table), strict=True):
        heading = _CONTROL.sub(" ", column.heading)
        grid.add_column(heading, justify="right" if is_number else "left", overflow="fold")
    for row in row_texts(table, Words())[:MOST_ROWS]:
        grid.add_row(*(_CONTROL.sub(" ", text) for text in row))
    console.print(_CONTROL.sub(" ", table.caption), style="bold")
    console.print(grid)
    if len(table.rows) > MOST_ROWS:
        console.print(f"The first {MOST_ROWS} of {len(table.rows)} rows; --json and -o give all.")
    for note in table.notes:
        console.print(_CONTROL.sub(" ", note), style="dim")
    console.print()


@contextmanager
def progress(label: str) -> Iterator[Callable[[float, float], None]]:
    """Yield a callback(done, total) that shows how far long work has come."""
    shown_at, is_shown = time.monotonic(), False
    live = sys.stderr.isatty()

    def report(done: float, total: float) -> None:
        nonlocal shown_at, is_shown
        pause = (0.2 if live else 10.0) if is_shown else _QUIET_SECONDS
        if total > 0 and time.monotonic() - shown_at >= pause:
            shown_at, is_shown = time.monotonic(), True
            line = f"{label}: {done / total:4.0%}"
            print(line, end="\r" if live else "\n", file=sys.stderr, flush=True)

    try:
        yield report
    finally:
        if is_shown and live:
            print(" " * (len(label) + 6), end="\r", file=sys.stderr)
