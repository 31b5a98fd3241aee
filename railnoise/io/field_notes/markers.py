"""The marker file: the user's verdicts on stretches of time."""

import re
from dataclasses import dataclass
from pathlib import Path

from railnoise.core.errors import InputError
from railnoise.core.options import DateOrder
from railnoise.core.records import Label, Marker
from railnoise.core.time import Stretch
from railnoise.io.field_notes.table import DITTO, find_pages
from railnoise.io.field_notes.timeline import Clock, Timed, timeline
from railnoise.io.table import cell
from railnoise.io.table.units import key

_ZONE = "(utc|gmt)?"
MARKER_COLUMNS = {
    "time": (
        f"(time|heure)?(start(ed)?|begin|debut)(time)?{_ZONE}",
        "from",
        "(start|debut)datetime|startdate|datedebut",
    ),
    "end": (
        f"(time|heure)?(end(ed)?|stop|finish|fin)(time)?{_ZONE}",
        "to|until",
        "(end|fin)datetime|enddate|datefin",
    ),
    "date": ("date|startdate|datedebut", "day|jour"),
    "end date": ("enddate|datefin",),
    "label": ("label|etiquette|libelle|verdict|marker|marqueur", "type|class|category|categorie"),
    "position": ("position|location|emplacement|point|site",),
    "note": ("notes?|comments?|commentaires?|remarks?|remarques?|reason|raison|motif|description",),
}
_NEEDED = [("time",), ("end",), ("label",)]
_LABELS: dict[Label, str] = {
    "rail": "rail(way)?|train|ferroviaire|passby|passage|shunting|manoeuvres?|triage",
    "not rail": "(not|non|no|pas)(a|un)?(rail(way)?|train|ferroviaire)|other|autre",
    "idling": "idl(e|ing)|(au)?ralenti",
    "whistle": "whistle|horn|sifflet|sifflement|klaxon",
    "exclude": "exclu(ded?|sion|re|e)?|ignorer?",
}
# Where review.html puts an apostrophe in the user's text, and reading takes it out: before what
# would be a ditto mark, or a formula in a spreadsheet (which may split a line at semicolons).
# The page uses this pattern too, so it must stay valid JavaScript.
GUARDED = rf"'*(?:\s*[-=+@]|(?:{'|'.join(sorted(map(re.escape, DITTO)))})$)"


@dataclass(frozen=True)
class MarkerFile:
    """The markers in the file's order, since of two that overlap the later one wins."""

    markers: tuple[Marker, ...]
    notes: tuple[str, ...] = ()
    warnings: tuple[str, ...] = ()


def is_marker_file(path: Path) -> bool:
    """Tell whether a file has a marker file's headers, and labels of ours under them."""
    for page in find_pages(path, MARKER_COLUMNS, _NEEDED):
        rows = filter(None, page.sheet.head[page.header + 1 :])
        labels = [cell(row, page.columns["label"]) for row in rows]
        if any(map(_label, labels)) or key(page.heading("label")) == "label":
            return True
    return False


def read_markers(
    path: Path,
    zone: str,
    clock: str = "",
    date_order: DateOrder | None = None,
    during: Stretch | None = None,
) -> MarkerFile:
    """Read a marker file for a site in `zone`. `during` is as for `read_trains`."""
    pages = find_pages(path, MARKER_COLUMNS, _NEEDED)
    if not pages:
        raise InputError(
            "No header with a start, an end and a label was found in this marker file",
            "Begin it with the line: start,end,label,position,note",
            path,
        )
    markers: list[Marker] = []
    warnings: list[str] = []
    for page in pages:
        lines, left_out = timeline(page, Clock(zone, clock, date_order, during))
        warnings += left_out
        for each in lines:
            try:
                markers.append(_marker(each))
            except InputError as error:
                raise page.sheet.error(error.cause, error.remedy, each.line.number - 1) from None
    return MarkerFile(tuple(markers), (), tuple(warnings))


def _marker(timed: Timed) -> Marker:
    cells = timed.line.cells
    if (label := _label(cells["label"])) is None:
        raise InputError(
            f"{cells['label']!r} is not a label",
            f"Write one of {', '.join(_LABELS)}, and put the rest in a column called note",
        )
    if timed.end is None:
        raise InputError(
            f"The end {cells['end']!r} is not a time", "Write it as 2026-06-09 14:30:00 or 14:30"
        )
    if timed.end <= timed.start:
        raise InputError(
            f"The end {cells['end']!r} is not after the start {cells['time']!r}",
            "Correct it; past midnight, give the end its date",
        )
    note, position = (
        re.sub(f"(?i)(^|;)'(?={GUARDED})", r"\1", cells.get(field, ""))
        for field in ("note", "position")
    )
    return Marker(timed.start, timed.end, label, note, position, timed.line.number)


def _label(text: str) -> Label | None:
    return next((label for label, names in _LABELS.items() if re.fullmatch(names, key(text))), None)
