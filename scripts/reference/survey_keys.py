"""Every key of the survey file, from its schema."""

import json
from collections.abc import Iterator
from datetime import time
from typing import Any, Literal, get_args, get_origin

from pydantic import BaseModel
from pydantic.fields import FieldInfo

from railnoise.assess.survey.model import Position, Survey
from scripts.reference.markdown import code, table


def text() -> str:
    """Return a section for each table of the survey file."""
    return "\n".join(_sections(Survey, "", "Top of the file", "", {}))


def _sections(
    model: type[BaseModel], path: str, title: str, opening: str, seen: dict[Any, str]
) -> Iterator[str]:
    """Yield a table's section, then those of the tables in it. `seen` has the titles so far."""
    fields = dict(sorted(model.model_fields.items(), key=lambda item: not item[1].is_required()))
    own = {}
    # A table is described under its shortest name, so this level's are claimed first.
    for name, field in fields.items():
        if (inner := _table_of(field)) and inner not in seen:
            key = f"{path}.{name}".lstrip(".")
            many = get_origin(field.annotation) is tuple
            seen[inner], own[name] = f"`[[{key}]]`" if many else f"`[{key}]`", key
    shared = _shared_with_a_position(model)
    rows = [
        (_key(name, field), _meaning(field, seen))
        for name, field in fields.items()
        if name not in own and name not in shared
    ]
    if shared:
        opening += f" It takes a position's {code(shared)}."
    yield "\n\n".join(filter(None, [f"## {title}", opening, table(("Key", "Meaning"), rows)]))
    for name, key in own.items():
        inner, about = _table_of(fields[name]), _sentence(fields[name])
        yield from _sections(inner, key, seen[inner], about, seen)


def _shared_with_a_position(model: type[BaseModel]) -> list[str]:
    base = next(each for each in model.__mro__ if each in Position.__mro__)
    return [] if model is Position else list(base.model_fields)


def _key(name: str, field: FieldInfo) -> str:
    value = field.default
    if field.is_required():
        return f"**`{name}`**"
    if value in (None, "", (), {}) or isinstance(value, BaseModel):
        return f"`{name}`"
    value = f"{value:%H:%M}" if isinstance(value, time) else value
    return f"`{name}` (`{f'{value:g}' if isinstance(value, float) else json.dumps(value)}`)"


def _sentence(field: FieldInfo) -> str:
    return field.description.rstrip(".") + "."


def _meaning(field: FieldInfo, seen: dict[Any, str]) -> str:
    literals = (part for part in _parts(field.annotation) if get_origin(part) is Literal)
    choices = [json.dumps(value) for part in literals for value in get_args(part)]
    if inner := _table_of(field):
        return f"{_sentence(field)} Written like {seen[inner]}."
    if any(choice not in field.description for choice in choices[1:]):
        return f"{_sentence(field)} Choices: {code(choices)}."
    return _sentence(field)


def _table_of(field: FieldInfo) -> type[BaseModel] | None:
    classes = (part for part in _parts(field.annotation) if isinstance(part, type))
    return next((each for each in classes if issubclass(each, BaseModel)), None)


def _parts(annotation: Any) -> Iterator[Any]:
    yield annotation
    for inner in get_args(annotation):
        yield from _parts(inner)
