"""The JSON keys, from the dataclasses whose fields they are."""

from collections.abc import Iterator, Mapping
from dataclasses import fields, is_dataclass
from typing import Any, get_args, get_origin

from railnoise.assess.appraisal.criteria import Appraisal
from railnoise.assess.character.carried import Carried
from railnoise.assess.character.spectrum import Spectrum
from railnoise.assess.character.summary import Character
from railnoise.assess.inputs.field_sheet import SheetResults
from railnoise.assess.inventory import Inventory
from railnoise.assess.mapping.results import CorridorMap
from railnoise.assess.prediction.position import Levels
from railnoise.assess.reconciliation.position import ModelReconciliation
from railnoise.assess.results import Check, Variation
from railnoise.assess.verification.diff import Diff
from railnoise.assess.verification.verify import Verification
from railnoise.measure.character.impulses import Impulses
from railnoise.measure.control.comparison import Comparison
from railnoise.measure.levels.summary import LevelSummary
from railnoise.measure.rail.results import EventResults
from scripts.reference.markdown import code, table

_MODELS = ("steam", "kilde", "iso9613", "method_a", "street_crossing")  # one of each kind
# Each heading's records, with the key that they stand under.
_SECTIONS = {
    "`levels`": [("", LevelSummary)],
    "`events`": [("", EventResults)],
    "`impulses`": [("", Impulses)],
    "`spectrum`": [("", Spectrum)],
    "`compare`": [("", Comparison)],
    "`predict`": list(zip(_MODELS, get_args(Levels), strict=True)),
    "`reconcile`, under each model's name": [("", ModelReconciliation)],
    "A position's other keys": [
        ("", Character),
        ("field_sheet", SheetResults),
        ("carried", Carried),
    ],
    "The survey's other keys": [("", Appraisal), ("sensitivity", Variation), ("checklist", Check)],
    "Other commands": [
        ("init", Inventory),
        ("verify", Verification),
        ("diff", Diff),
        ("map", CorridorMap),
    ],
}


def text() -> str:
    """Return a section for each result, which lists every record once."""
    seen: set[type] = set()
    sections = []
    for title, roots in _SECTIONS.items():
        rows = [
            row
            for path, kind in roots
            for each in _records(kind)
            for row in _rows(each, path, seen)
        ]
        sections.append(f"### {title}\n\n{table(('Under', 'Keys'), rows)}")
    return "\n".join(sections)


def _rows(record: type, path: str, seen: set[type]) -> Iterator[tuple[str, str]]:
    if record in seen:
        return
    seen.add(record)
    keys = dict(_keys(record))
    yield f"`{path}`" if path else "top", code(key for key in keys if key != "warnings")
    for key, kind in keys.items():
        for inner in _records(kind):
            yield from _rows(inner, f"{path}.{key}".lstrip("."), seen)


def _keys(record: type) -> Iterator[tuple[str, Any]]:
    """Yield each key and its type, by the rules of `core.plain`."""
    for each in fields(record):
        kind = each.type
        if "inline" in each.metadata and get_origin(kind) not in (dict, Mapping):
            yield from (key for inner in _records(kind) for key in _keys(inner))
        elif not each.metadata.keys() & {"hidden", "inline"}:
            yield each.name, kind


def _records(kind: Any) -> Iterator[type]:
    if is_dataclass(kind):
        yield kind
    for inner in get_args(kind):
        yield from _records(inner)
