"""`railnoise diff`"""

from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

from typer import Argument

from railnoise.cli.options import AsJson
from railnoise.cli.output import show
from railnoise.report.document import Block, Column, Paragraph, Table

if TYPE_CHECKING:
    from railnoise.assess.verification.diff import Diff, Movement

_LONGEST = 60  # characters of a setting in the table; --json has them all


def command(
    first: Annotated[Path, Argument(metavar="A", help="A folder of results, or its results.json.")],
    second: Annotated[Path, Argument(metavar="B", help="The one to compare it with.")],
    as_json: AsJson = False,
) -> None:
    """Compare two results: which settings and inputs differ, and which figures moved."""
    from railnoise.assess.verification.diff import diff

    outcome = diff(first, second)
    show(outcome, lambda: _blocks(outcome), as_json=as_json)


def headline_table(moved: Sequence["Movement"], a: str, b: str) -> Table:
    """Return the figures that moved, under the names of the two sides."""
    columns = [Column(name, 2) for name in ("Position", "Figure", a, b, "Change")]
    rows = [
        (m.position, m.figure, m.a, m.b, None if m.change is None else f"{m.change:+g}")
        for m in moved
    ]
    return Table("headline", "Headline figures that moved", columns, rows)


def _blocks(outcome: "Diff") -> list[Block]:
    if outcome.same:
        return [Paragraph("The two results have the same settings, inputs and values.")]
    settings = [(each.key, _shown(each.a), _shown(each.b)) for each in outcome.settings]
    inputs = [(each.path, each.change) for each in outcome.inputs]
    tables = {
        "The settings are the same.": Table(
            "settings", "Settings that differ", [*map(Column, ("Key", "A", "B"))], settings
        ),
        "The inputs are the same.": Table(
            "inputs", "Inputs that differ", [*map(Column, ("File", "Difference"))], inputs
        ),
        "No headline figure moved.": headline_table(outcome.headline, "A", "B"),
    }
    blocks: list[Block] = [
        table if table.rows else Paragraph(same) for same, table in tables.items()
    ]
    return [
        *blocks,
        Paragraph(f"Values that differ in the whole of the results: {outcome.values}."),
    ]


def _shown(value: Any) -> str | None:
    text = str(value).lower() if isinstance(value, bool) else " ".join(str(value).split())
    return None if value is None else text[:_LONGEST] + "..." * (len(text) > _LONGEST)
