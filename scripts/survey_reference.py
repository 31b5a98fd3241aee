"""Write docs/survey-keys.md from the schema: python -m scripts.survey_reference"""

import json
from collections.abc import Iterator
from datetime import time
from pathlib import Path
from typing import Any, Literal, get_args, get_origin

from pydantic import BaseModel
from pydantic.fields import FieldInfo

from railnoise.assess.survey.model import Survey

PAGE = Path(__file__).parents[1] / "docs" / "survey-keys.md"
_HEAD = """# Survey keys

Every key of the [survey file](survey.md). `python -m scripts.survey_reference` writes this page
from the schema.
"""
_SIGNS = {"ge": "≥", "gt": ">", "le": "≤", "lt": "<"}


def page() -> str:
    """Return the page's text."""
    return "\n".join([_HEAD, *_tables(Survey, "", "Top of the file", {})])


def _tables(model: type[BaseModel], path: str, title: str, seen: dict[type, str]) -> Iterator[str]:
    rows, inner = [], []
    fields = sorted(model.model_fields.items(), key=lambda item: not item[1].is_required())
    own = {}
    # A table is described under its shortest name, so this level's are claimed first.
    for name, field in fields:
        if (table := _table_of(field)) and table not in seen:
            key = f"{path}.{name}".lstrip(".")
            many = get_origin(field.annotation) is tuple
            seen[table], own[name] = f"`[[{key}]]`" if many else f"`[{key}]`", key
    for name, field in fields:
        allowed = _allowed(field)
        if table := _table_of(field):
            allowed = seen[table] if name in own else f"as {seen[table]}"
            inner += _tables(table, own[name], seen[table], seen) if name in own else ()
        meaning = (field.description or "").rstrip(".").replace("|", r"\|")
        rows.append(f"| `{name}` | {_default(field)} | {allowed} | {meaning} |")
    header = ["| Key | Default | Allowed | Meaning |", "|---|---|---|---|"]
    yield "\n".join([f"## {title}", "", *header, *rows, ""])
    yield from inner


def _table_of(field: FieldInfo) -> type[BaseModel] | None:
    classes = (part for part in _parts(field.annotation) if isinstance(part, type))
    return next((each for each in classes if issubclass(each, BaseModel)), None)


def _parts(annotation: Any) -> Iterator[Any]:
    yield annotation
    for inner in get_args(annotation):
        yield from _parts(inner)


def _allowed(field: FieldInfo) -> str:
    literals = (part for part in _parts(field.annotation) if get_origin(part) is Literal)
    choices = [f"`{json.dumps(value)}`" for part in literals for value in get_args(part)]
    limits = [
        f"{sign} {getattr(limit, name):g}"
        for limit in field.metadata
        for name, sign in _SIGNS.items()
        if hasattr(limit, name)
    ]
    return ", ".join(choices + limits)


def _default(field: FieldInfo) -> str:
    value = field.default
    if field.is_required():
        return "required"
    if value in (None, "", (), {}) or isinstance(value, BaseModel):
        return ""
    if isinstance(value, float):
        return f"`{value:g}`"
    return f"`{json.dumps(f'{value:%H:%M}' if isinstance(value, time) else value)}`"


if __name__ == "__main__":
    PAGE.write_text(page(), encoding="utf-8", newline="\n")
