"""Results on the terminal: JSON or tables on standard output, the rest on standard error."""

import math
import re
import sys
import threading
import time
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, Any

from railnoise.assess.jobs.tracking import Stage, Status, Tracker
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
            console.print(_CONTROL.sub(" ", f"{block.lead} {block.text}".strip()), end="\n\n")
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
    """Yield a callback(done, total) that shows how far one piece of long work has come."""
    with tracked() as tracker, tracker.during(Stage(label, 0, 0)) as report:
        yield report


@contextmanager
def tracked() -> Iterator[Tracker]:
    """Yield a tracker whose stage and time left are shown while the block runs."""
    tracker, ended, live = Tracker(), threading.Event(), sys.stderr.isatty()

    def follow() -> None:
        shown, shown_at = "", -math.inf
        pause = _QUIET_SECONDS
        while not ended.wait(pause):
            pause, status = 0.25, tracker.status()
            if status and live:
                line = _status_line(status)
                print(line.ljust(len(shown)), end="\r", file=sys.stderr, flush=True)
                shown = line
            elif status:  # a log gets a line for a new stage, but never a flood of them
                is_new = not shown.startswith(status.stage)
                if time.monotonic() - shown_at >= (_QUIET_SECONDS if is_new else 10.0):
                    shown, shown_at = _status_line(status), time.monotonic()
                    print(shown, file=sys.stderr, flush=True)
        if shown and live:
            print(" " * len(shown), end="\r", file=sys.stderr, flush=True)

    follower = threading.Thread(target=follow, daemon=True)
    follower.start()
    try:
        yield tracker
    finally:
        ended.set()
        follower.join()


def _status_line(status: Status) -> str:
    if (left := status.seconds_left) is None:
        return f"{status.stage}..."
    length = f"{left / 60:.0f} min" if left > 90 else f"{max(left, 1):.0f} s"
    return f"{status.stage}: {status.share:.0%}, about {length} left"
