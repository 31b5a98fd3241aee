"""Keys set in the survey file, with its comments and its layout kept."""

import copy
import re
import tomllib
from collections import Counter
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import tomlkit
from pydantic import ValidationError
from pydantic_core import ErrorDetails
from tomlkit.exceptions import TOMLKitError
from tomlkit.items import AoT, Comment, Table

from railnoise.assess.survey.load import decoded, load_survey
from railnoise.assess.survey.model import Survey
from railnoise.core.errors import InputError
from railnoise.core.text import say
from railnoise.io.atomic import whole_file

Key = tuple[str | int, ...]  # the way to a value, as in ("position", 0, "distance")
Tables = dict[str, Any]
# Each kind of string comes first, so that a # within one is not taken for a comment.
_TOKENS = re.compile(
    r'''"""(?:\\.|[^\\])*?"{3,5}|"(?:\\.|[^"\\])*"|'{3}.*?'{3,5}|'[^']*'|(#[^\r\n]*)''', re.DOTALL
)


class SurveyFile:
    """The file as it is at this moment. `tables` are its plain values."""

    def __init__(self, path: Path) -> None:
        self.path = path
        try:
            self._content = path.read_bytes()
            self.tables: Tables = tomllib.loads(decoded(self._content))
        except (OSError, tomllib.TOMLDecodeError):
            load_survey(path)  # which says what is wrong, and where
            raise
        # A wrong value can be put right on the page, but not a table where a list should be.
        if any(each["type"].endswith(("_type", "missing")) for each in schema_errors(self.tables)):
            load_survey(path)

    def get(self, key: Key) -> Any:
        """Return a value, or None if the file does not give it."""
        value: Any = self.tables
        for step in key:
            try:
                value = value[step]
            except (KeyError, IndexError, TypeError):
                return None
        return value

    def patterns(self, key: Key) -> list[str]:
        """Return the files that a key names, as they are written."""
        value = self.get(key) or []
        return [value] if isinstance(value, str) else list(value)

    def with_values(self, values: Mapping[Key, Any]) -> Tables:
        """Return the tables as they would be. None takes a key away."""
        tables = copy.deepcopy(self.tables)
        for key, value in values.items():
            _set(tables, key, value)
        return tables

    def write(self, values: Mapping[Key, Any]) -> None:
        """Set some keys, and change nothing else."""
        text, wanted = decoded(self._content), self.with_values(values)
        if wanted == self.tables:
            return
        try:
            document = tomlkit.parse(text.replace("\r\n", "\n"))
            for key, value in values.items():
                _set(document, key, value)
            changed = document.as_string()
            is_right = tomllib.loads(changed) == wanted
        except (TOMLKitError, ValueError):
            is_right = False
        if not is_right:
            cause = say("The page cannot make this change without disturbing the file")
            raise InputError(cause, say("Make it in a text editor"), self.path)
        # A comment that stood within something that has gone is kept, at the end.
        if lost := _comments(text) - _comments(changed):
            changed += "\n".join(["", *lost.elements(), ""])
        with whole_file(self.path) as draft:
            draft.write_text(changed, encoding="utf-8", newline="\r\n" if "\r\n" in text else "\n")
            require_unchanged(self.path, self._content)


def schema_errors(tables: Tables) -> list[ErrorDetails]:
    """Return what is wrong with a survey's keys."""
    try:
        Survey.model_validate(tables)
    except ValidationError as error:
        # A list whose only item is wrong is also reported as too short.
        return [each for each in error.errors() if each["type"] != "too_short"]
    return []


def require_unchanged(path: Path, content: bytes) -> None:
    """Refuse to replace a file that another program has saved since it was read."""
    if path.read_bytes() != content:
        raise InputError(say("This file has just been changed elsewhere"), say("Try again"), path)


def _comments(text: str) -> Counter[str]:
    return Counter(filter(None, map(str.strip, _TOKENS.findall(text))))


def _set(parent: Any, key: Key, value: Any, depth: int = 0) -> None:
    """Set a value in plain tables or in tomlkit's. An inner table that is emptied goes too."""
    step, *rest = key
    is_there = step < len(parent) if isinstance(step, int) else step in parent
    if is_there and rest:
        _set(parent[step], tuple(rest), value, depth + 1)
        # [weather] and its like stay, with their comments.
        if value is None and not parent[step] and (depth or isinstance(rest[0], int)):
            del parent[step]
    elif is_there and value is None:
        del parent[step]
    elif is_there:
        parent[step] = value if isinstance(parent[step], AoT) else _item(parent, value)
    elif value is not None:
        for inner in reversed(rest):
            value = [value] if isinstance(inner, int) else {inner: value}
        if isinstance(step, int):
            parent.append(_item(parent, value))
            if isinstance(parent, AoT):
                parent[-1].trivia.indent = "\n"
        else:
            _add(parent, step, _item(parent, value))


def _item(parent: Any, value: Any) -> Any:
    """Return a value in the form that a person would write it."""
    if type(parent) in (dict, list) or isinstance(parent, tomlkit.TOMLDocument | AoT):
        return value
    if isinstance(value, str) and "\n" in value:
        return tomlkit.string(value, multiline=True)
    if isinstance(value, list) and value and isinstance(value[0], dict):
        array = tomlkit.array().multiline(True)
        array.extend(_item(parent, each) for each in value)
        return array
    if isinstance(value, dict):
        inline = tomlkit.inline_table()
        inline.update(value)
        return inline
    return value


def _add(parent: Any, name: str, value: Any) -> None:
    """Add a key above the comments that end its table, which may describe the next one."""
    if not isinstance(parent, Table):
        parent[name] = value
        return
    body, closing = parent.value.body, []
    # `init` leaves a line such as "# distance =" where the key is to go.
    while body and body[-1][0] is None and not re.match(rf"# {name} =$", _text(body[-1][1])):
        closing.append(body.pop())
    parent[name] = value
    body.extend(reversed(closing))


def _text(item: Any) -> str:
    return item.as_string().strip() if isinstance(item, Comment) else ""
