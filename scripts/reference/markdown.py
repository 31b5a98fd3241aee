"""Tables, and the part of a page that a script writes."""

from collections.abc import Iterable, Sequence
from pathlib import Path

DOCS = Path(__file__).parents[2] / "docs"
_OPENS, _CLOSES = "<!--generated-->\n", "<!--/generated-->\n"


def table(header: Sequence[str], rows: Iterable[Sequence[str]]) -> str:
    """Return a table, with a line end after it."""
    lines = [
        "| " + " | ".join(cell.replace("|", r"\|") for cell in row) + " |"
        for row in [header, *rows]
    ]
    return "\n".join([lines[0], "|---" * len(header) + "|", *lines[1:], ""])


def code(names: Iterable[str]) -> str:
    """Return a list of names, each as code."""
    return ", ".join(f"`{name}`" for name in names)


def filled(page: Path, text: str) -> str:
    """Return a page with `text` in place of what stands between its two marks."""
    before, rest = page.read_text("utf-8").split(_OPENS)
    return f"{before}{_OPENS}\n{text}\n{_CLOSES}{rest.split(_CLOSES)[1]}"


def fill(page: Path, text: str) -> None:
    """Write `text` between a page's two marks."""
    page.write_text(filled(page, text), encoding="utf-8", newline="\n")
