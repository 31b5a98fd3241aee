"""A summary under a table: a row of totals, or a line for each level."""

import math
import re
from collections.abc import Mapping, Sequence

from railnoise.io.meters.names import read_level
from railnoise.io.meters.screening import HIGHEST
from railnoise.io.table import cell, fold, number
from railnoise.io.table.sheet import Row

_TOTAL = re.compile(r"(p\w*riod\w* )?(overall|total[e]?|global[es]*|gesamt\w*|summary|totaal)\b.*")
# Lines of a summary that state no level of the rows. A spreadsheet's average is arithmetic.
_OTHER = re.compile(
    r"l[acz]?e|sel|(run |elapsed )?time|dur(ation|ee|acion|ata)|average|avg|mean|moyenne|"
    r"max(imum)?|min(imum)?|count"
)


def is_summary(row: Row) -> bool:
    """Tell whether a row under a table is part of its summary, and so no row that lost its date."""
    label = _labelled(row)[0]
    return bool(_TOTAL.fullmatch(label) or _OTHER.fullmatch(label) or read_level(label))


def summary(rows: Sequence[Row], levels: Mapping[str, int]) -> dict[str, float]:
    """Return the levels that the rows under a table state; `levels` are the table's columns."""
    stated: dict[str, float] = {}
    for row in rows:
        label, values = _labelled(row)
        level = read_level(label) if label[:1] == "l" else None
        under = {name: number(cell(row, column)) for name, column in levels.items()}
        if _TOTAL.fullmatch(label):
            found = under
        elif level is None or not values:
            continue
        elif label == "leq" and len(values) > 1:
            found = {name: value for name, value in under.items() if name.endswith("eq")}
        elif level.is_assumed and "LAeq" not in levels:
            continue
        else:
            # The highest and the lowest of the rows may follow the overall figure.
            pick = {"max": max, "min": min}.get(level.name[-3:])
            found = {level.name: pick(values) if pick else values[0]}
        stated = {name: value for name, value in found.items() if 0 < value < HIGHEST} | stated
    # Only an equivalent level can show that the summary is of these very rows.
    is_checked = any(name.endswith("eq") and name in levels for name in stated)
    return {name: value for name, value in stated.items() if is_checked or name in levels}


def _labelled(row: Row) -> tuple[str, list[float]]:
    """Return a row's label and its levels, also from one cell such as `LAeq: 58 dB`."""
    first = next((text for text in row if text and math.isnan(number(text))), "")
    label, *own = re.split(r"[:=]", first, maxsplit=1)
    values = [value for value in map(number, [*own, *row]) if not math.isnan(value)]
    return fold(label).lstrip("#/ "), [value for value in values if value < HIGHEST]
