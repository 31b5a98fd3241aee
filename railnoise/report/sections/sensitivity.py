"""How far the railway's levels depend on the choices behind them."""

import math
from collections.abc import Sequence
from dataclasses import replace

from railnoise.assess.results import Assessment, Variation
from railnoise.core.text import say
from railnoise.report.document import Block, Bound, Column, Paragraph, Table
from railnoise.report.filing.reliance import rail_level

_MOST_PLACES = 2  # in the text; the workbook has them all


def sensitivity_blocks(assessment: Assessment) -> list[Block]:
    """Return one sentence and one table."""
    if not (rows := assessment.sensitivity):
        return []
    names = list(dict.fromkeys(each.position for each in rows))
    shown = [each for each in rows if each.position in names[:_MOST_PLACES]]
    table = _table("sensitivity", shown)
    blocks: list[Block] = [table]
    if len(shown) < len(rows):
        more = say("The workbook gives this table for every place.")
        table = replace(table, notes=[*table.notes, more])
        blocks = [table, replace(_table("sensitivity-all", rows), place="files")]
    return [Paragraph(_largest(rows), lead=say("Other choices."), see=[table]), *blocks]


def _largest(rows: Sequence[Variation]) -> str:
    opening = say("The railway's levels were worked out again with one choice changed at a time.")
    name = next(
        (n for n in ("Ldn", "Lday", "Lnight") if any(math.isfinite(r.change[n]) for r in rows)),
        "Ldn",
    )
    # A case that leaves no railway sound at all moves the level further than any number says.
    if any(each.change[name] == -math.inf for each in rows):
        return say("{opening} Under some of them no railway sound is left.", opening=opening)
    moves = [abs(each.change[name]) for each in rows if math.isfinite(each.change[name])]
    if not moves:
        return opening
    if max(moves) < 1:
        return say("{opening} None moves {level} by as much as 1 dB.", opening=opening, level=name)
    return say(
        "{opening} The largest change in {level} is {change:.0f} dB.",
        opening=opening,
        level=name,
        change=max(moves),
    )


def _table(name: str, rows: Sequence[Variation]) -> Table:
    has_places = len({each.position for each in rows}) > 1
    headings = [say("Position")] * has_places + [say("Case"), "Lday", "Lnight", "Ldn"]
    cells = [
        (
            *[each.position] * has_places,
            each.description,
            *(_level(each, level) for level in ("Lday", "Lnight", "Ldn")),
            None if each.case == "reported" else each.change["Ldn"],
        )
        for each in rows
    ]
    notes = [
        say(
            "The two rows on undecided sounds are the ends of the level's range, which also allows "
            "for overlapping sounds and lost time."
        )
    ]
    if any(rail_level(each.average, "Ldn").range for each in rows):
        notes.append(say("Where a range is shown, the change is that of the best estimate."))
    if any(math.isnan(each.Lday + each.Lnight) for each in rows):
        notes.append(say("A dash stands for a period with too little valid time."))
    columns = [*map(Column, headings), Column(say("Change in Ldn (dB)"))]
    return Table(
        name, say("The railway's levels under other choices (dBA)"), columns, cells, notes=notes
    )


def _level(row: Variation, name: str) -> float | str | Bound | None:
    level = rail_level(row.average, name)
    low, high = level.ends
    if high == -math.inf:
        return say("nil")
    if low == -math.inf and math.isfinite(high):
        return Bound(high)
    return say("{low:.1f} to {high:.1f}", low=low, high=high) if high - low >= 0.05 else level.value
