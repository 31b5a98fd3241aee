"""The order of day and month in a file that does not show it, from its siblings that do."""

import re
from collections import defaultdict
from dataclasses import dataclass, field
from itertools import pairwise

from railnoise.core.options import DateOrder
from railnoise.io.table import Source

_DATE = re.compile(r"(?<![\d./-])\d\d?([-/.])\d\d?\1(\d{4}|\d\d)(?![\d./-])")


@dataclass
class Orders:
    """The orders that files have shown, by their layout, each with the first file to show it."""

    shown: dict[object, dict[DateOrder, str]] = field(default_factory=lambda: defaultdict(dict))

    def note(self, source: Source, order: DateOrder | None) -> None:
        """Remember the order that a file was found to have, if any."""
        if order and (layout := _layout(source)):
            self.shown[layout].setdefault(order, source.name)

    def of(self, source: Source) -> tuple[DateOrder, str] | None:
        """Return the order on which all files of this layout agree, and one of their names."""
        orders = self.shown[_layout(source)]
        return next(iter(orders.items())) if len(orders) == 1 else None


def _layout(source: Source) -> object:
    """Return what one program under one locale writes alike: a first date, and the row above."""
    for sheet in source.sheets:
        for above, row in pairwise([[], *filter(None, sheet.head)]):
            if date := _DATE.search(line := "\t".join(row)):
                has_halves = bool(re.search(r"(?i)\d ?[ap]\.?m\b", line))
                return re.sub(r"\d", "", "\t".join(above)), date[1], len(date[2]), has_halves
    return None
