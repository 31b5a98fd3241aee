"""Reading a survey file, with every fault in it named in one run."""

import os
import re
import tomllib
from collections.abc import Iterator, Mapping, Sequence
from difflib import get_close_matches
from pathlib import Path
from typing import Any, get_args

from pydantic import BaseModel, ValidationError
from pydantic.fields import FieldInfo
from pydantic_core import ErrorDetails

from railnoise.assess.survey.model import Survey
from railnoise.core.errors import InputError

LARGEST = 5_000_000  # bytes
# The parser's memory grows with the square of a dotted key's parts, and by a kilobyte for each dot.
_MOST_DOTS = 100_000
_PART = r"""(?:[\w-]++|"(?:[^"\\\n]|\\.)*+"|'[^'\n]*+')[ \t]*+"""
_DEEP_KEY = re.compile(rf"(?<![\w\\-])(?:{_PART}\.[ \t]*+){{24}}")


def load_survey(path: str | os.PathLike[str]) -> Survey:
    """Read and check a survey file. Its paths stay as written, relative to the file."""
    path = Path(path)
    tables = _parse(path)
    try:
        return Survey.model_validate(tables)
    except ValidationError as error:
        faults = _faults(error.errors(), tables)
    if len(faults) == 1:
        raise InputError(faults[0][1], file=path, place=faults[0][0])
    lines = "".join(f"\n  {': '.join(filter(None, fault))}" for fault in faults)
    raise InputError(f"{len(faults)} things to correct:{lines}", file=path)


def _parse(path: Path) -> dict[str, Any]:
    if path.is_dir():
        raise InputError("This is a folder", "Name the survey file in it", path)
    try:
        with path.open("rb") as file:
            content = file.read(LARGEST + 1)
    except OSError as error:
        raise InputError(
            f"Cannot open it ({error.strerror})",
            "Check the path; `railnoise init FOLDER` writes a survey file",
            path,
        ) from error
    if len(content) > LARGEST or content.count(b".") > _MOST_DOTS:
        raise InputError("This is too large for a survey file", "Name the .toml file", path)
    text = decoded(content)
    if deep := _DEEP_KEY.search(text):
        line = text.count("\n", 0, deep.start()) + 1
        cause = "This key has far more dotted parts than any key of a survey"
        raise InputError(cause, "Check that this is the survey file", path, f"line {line}")
    try:
        return tomllib.loads(text)
    except (ValueError, RecursionError) as error:  # also a number of thousands of digits
        found = re.fullmatch(r"(.*) \(at (.*)\)", str(error))
        cause, place = found.groups() if found else (str(error), "")
        raise InputError(
            f"This is not valid TOML ({cause})",
            'Put text in straight quotes, write 1.5 with a point, and paths as "logs/a.csv"',
            path,
            place,
        ) from error


def decoded(content: bytes) -> str:
    """Decode a survey file, however Notepad saved it."""
    if content[:2] in (b"\xff\xfe", b"\xfe\xff"):
        return content.decode("utf-16", errors="replace")
    try:
        return content.decode("utf-8-sig")
    except UnicodeDecodeError:
        return content.decode("cp1252", errors="replace")


def _faults(errors: Sequence[ErrorDetails], tables: Mapping[str, Any]) -> list[tuple[str, str]]:
    """Return the place and the explanation of each fault, once per place."""
    inner = {error["loc"][:end] for error in errors for end in range(len(error["loc"]))}
    faults: dict[str, list[str]] = {}
    for error in errors:
        # A list whose only item is wrong is also reported as too short.
        if error["type"] == "too_short" and error["loc"] in inner:
            continue
        place, field, known = _locate(error["loc"], tables)
        faults.setdefault(place, []).append(_explain(error, field, known))
    return [(place, " Or: ".join(dict.fromkeys(texts))) for place, texts in faults.items()]


def _locate(
    steps: Sequence[int | str], tables: Any
) -> tuple[str, FieldInfo | None, Mapping[str, FieldInfo]]:
    """Return a fault's place in words, its key's definition, and the keys allowed beside it."""
    words: list[str] = []
    field, known, below = None, dict(Survey.model_fields), dict(Survey.model_fields)
    for step in steps:
        if isinstance(step, int):
            tables = tables[step] if isinstance(tables, list) and step < len(tables) else {}
            name = tables.get("name") if isinstance(tables, dict) else None
            words[-1] += f" {step + 1}" + (f' ("{name}")' if isinstance(name, str) else "")
        elif step in below or (isinstance(tables, dict) and step in tables):
            words.append(step)
            known, field = below, below.get(step)
            models = _models(field.annotation) if field else ()
            below = {key: each for model in models for key, each in model.model_fields.items()}
            tables = tables.get(step, {}) if isinstance(tables, dict) else {}
    return ", ".join(words), field, known


def _models(annotation: Any) -> Iterator[type[BaseModel]]:
    if isinstance(annotation, type) and issubclass(annotation, BaseModel):
        yield annotation
    for inner in get_args(annotation):
        yield from _models(inner)


def _explain(error: ErrorDetails, field: FieldInfo | None, known: Mapping[str, FieldInfo]) -> str:
    kind, given = error["type"], error["input"]
    meaning = f" ({field.description.rstrip('.')})" if field and field.description else ""
    if kind == "extra_forbidden":
        return _unknown_key(str(error["loc"][-1]), known)
    if kind == "missing":
        return f"This key is missing{meaning}. Add it."
    if kind == "value_error":
        return f"{str(error['ctx']['error']).rstrip('.')}."
    if kind in {"model_type", "dict_type"}:
        return f"Should be a table of keys, not {given!r}{meaning}."
    if kind in {"tuple_type", "list_type"}:
        if isinstance(given, dict):
            return f"Should be a list: write [[{error['loc'][-1]}]] with double brackets."
        return f"Should be a list in square brackets, not {given!r}{meaning}."
    rule = re.sub(r"^\w+ should", "Should", error["msg"]).split(", unable to")[0]
    return f"{rule.replace(' after validation', '')}; it is {given!r}{meaning}."


def _unknown_key(key: str, known: Mapping[str, FieldInfo]) -> str:
    near = get_close_matches(key.lower().replace("-", "_"), known, n=1, cutoff=0.65)
    if near:
        return f"Unknown key. Did you mean {near[0]}?"
    if key in Survey.model_fields:
        return "This key belongs at the top of the file, above the first table."
    return f"Unknown key. Allowed here: {', '.join(sorted(known))}."
