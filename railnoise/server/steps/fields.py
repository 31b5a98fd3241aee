"""Survey keys as the fields of a form. The survey's schema says what each one takes."""

import json
import math
import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from datetime import date, datetime
from typing import Any, Literal, get_args, get_origin

from pydantic import BaseModel
from pydantic_core import ErrorDetails

from railnoise.assess.survey.model import Survey
from railnoise.core.errors import InputError
from railnoise.core.exclusion import typed_time
from railnoise.core.text import say
from railnoise.report.language import Words
from railnoise.server.call import Call, Routes
from railnoise.server.editing.markers import is_marked
from railnoise.server.editing.survey_file import Key, SurveyFile, schema_errors

Kind = Literal["text", "prose", "number", "date", "time", "list", "choice"]


@dataclass(frozen=True)
class Field:
    """One field, as the template draws it."""

    address: str  # its key as JSON, with a position's name in place of its number
    label: str
    kind: Kind
    text: str
    was: str  # the file's value as JSON, by which a change made elsewhere is noticed
    hint: str = ""
    choices: Mapping[str, str] = field(default_factory=dict)


@dataclass(frozen=True)
class Form:
    """Makes the fields of a survey file."""

    survey: SurveyFile
    words: Words

    def field(
        self,
        key: Key,
        label: str,
        hint: str = "",
        choices: Mapping[str, str] | None = None,
        *,
        is_prose: bool = False,
        default: str = "",
    ) -> Field:
        """Return a key's field. `choices` are the words for its values, by their text.

        A choice with a `default` shows that until another is made, and cannot be left open.
        """
        value, (kind, allowed) = self.survey.get(key), kind_of(key)
        text = _text(value, self.words) or default
        if choices is None and kind == "choice":
            named = {"true": say("Yes"), "false": say("No")}
            choices = {each: named.get(each, each) for each in allowed}
        if choices is not None and kind != "list":
            kind, choices = "choice", choices if default else {"": "–", **choices}
            choices = {**choices, text: choices.get(text, text)}
        address = list(key)
        if key[0] == "position":
            address[1] = self.survey.get((*key[:2], "name"))
        return Field(
            json.dumps(address),
            self.words(label),
            "prose" if is_prose else kind or "text",
            text,
            _was(value),
            self.words(hint),
            {each: self.words(name) for each, name in (choices or {}).items()},
        )


def kind_of(key: Key) -> tuple[Kind | None, dict[str, Any]]:
    """Return the kind of field for a key, if a form can hold it, and a choice's values."""
    types: list[Any] = [Survey]
    for step in (each for each in key if isinstance(each, str)):
        models = [each for each in types if isinstance(each, type) and issubclass(each, BaseModel)]
        known = {name: each for model in models for name, each in model.model_fields.items()}
        if step not in known:
            return None, {}
        types = list(_types(known[step].annotation))
    values = [each for kind in types if get_origin(kind) is Literal for each in get_args(kind)]
    if any(get_origin(each) is tuple for each in types):
        return ("list" if values or str in types else None), {}
    if values or bool in types:
        return "choice", {_text(each, Words()): each for each in values or (True, False)}
    kinds: dict[type, Kind] = {float: "number", int: "number", datetime: "time", date: "date"}
    return next(
        (kinds[each] for each in kinds if each in types), "text" if str in types else None
    ), {}


def _types(annotation: Any) -> Iterator[Any]:
    yield annotation
    if get_origin(annotation) is not Literal:
        for inner in get_args(annotation):
            yield from _types(inner)


def _text(value: Any, words: Words) -> str:
    if isinstance(value, bool):
        return str(value).lower()
    if isinstance(value, int | float):
        return words.number(value, ".10g")
    if isinstance(value, list):
        return ", ".join(map(str, value))
    return "" if value is None else str(value)


def _was(value: Any) -> str:
    return json.dumps(value, default=str)


class _Typed(BaseModel):
    address: list[str | int]
    text: str
    was: str
    is_changed: bool = True  # the others of its group come too, so that they can be given a fault


class _Request(BaseModel):
    fields: list[_Typed]


def _save(call: Call) -> dict[str, Any]:
    """Save fields that belong together, all or none. Return for each its value and its fault."""
    typed = _Request.model_validate(call.given).fields
    with call.space.lock:
        survey = call.space.survey_file()
        keys = [_key(survey, each.address) for each in typed]
        values: dict[Key, Any] = {}
        faults: dict[Key, str] = {}
        for key, each in zip(keys, typed, strict=True):
            if not each.is_changed:
                continue
            try:
                values[key] = _value(key, each.text, call.words)
                _require_free(survey, key, each, values[key], call.words)
            except InputError as error:
                faults[key] = error.cause
        faults = faults or _faults(survey, values, keys)
        if not faults:
            survey.write(values)
            survey = SurveyFile(survey.path)
    return {
        "fields": [
            {"was": _was(survey.get(key)), "fault": call.words(faults.get(key, ""))} for key in keys
        ]
    }


def _key(survey: SurveyFile, address: Sequence[str | int]) -> Key:
    key = list(address)
    if key[:1] == ["position"]:
        names = [each.get("name") for each in survey.get(("position",)) or []]
        key[1:2] = [names.index(each) if each in names else -1 for each in key[1:2]]
    rows = ((step, survey.get(tuple(key[:at]))) for at, step in enumerate(key))
    if not kind_of(tuple(key))[0] or any(
        isinstance(step, int) and not 0 <= step <= len(table or []) for step, table in rows
    ):
        raise InputError(say("The survey file has been changed elsewhere"), say("Reload the page"))
    return tuple(key)


def _value(key: Key, text: str, words: Words) -> Any:
    (kind, allowed), text = kind_of(key), text.strip()
    if not text:
        return None
    if kind == "number":
        return number(text, words)
    if kind == "list":
        return [each for each in re.split(r"\s*[,;]\s*", text) if each]
    if kind in {"date", "time"}:
        try:
            return date.fromisoformat(text) if kind == "date" else typed_time(text)
        except ValueError:
            example = "2026-06-09" if kind == "date" else "2026-06-09 14:30"
            raise InputError(say("Write it as {example}.", example=example)) from None
    return allowed.get(text, text)


def number(text: str, words: Words) -> float:
    """Read a typed number. In English "1,500" could be either of two, and is refused."""
    plain = text.replace("−", "-").replace(",", "." if words.language == "fr" else ",")
    if not re.fullmatch(r"[-+]?(\d+\.?\d*|\.\d+)", plain) or not math.isfinite(float(plain)):
        raise InputError(say("Write a number alone, such as {example:g}.", example=1.5))
    return float(plain) if "." in plain else int(plain)


def _require_free(survey: SurveyFile, key: Key, typed: _Typed, value: Any, words: Words) -> None:
    """Refuse to overwrite what the user has not seen, or to part a position from its markers."""
    now = survey.get(key)
    if _was(now) != typed.was and now != value:
        raise InputError(
            say(
                "This was changed elsewhere to “{value}”. Enter yours again to replace that.",
                value=_text(now, words),
            )
        )
    if key[0] == "position" and key[2:] == ("name",) and now != value and is_marked(survey, now):
        raise InputError(say("Markers use this name, so it has to stay."))


def _faults(survey: SurveyFile, values: Mapping[Key, Any], keys: Sequence[Key]) -> dict[Key, str]:
    """Return the faults that the values would bring, each at the field that is nearest to it."""
    earlier = [(each["loc"], each["msg"]) for each in schema_errors(survey.tables)]
    faults: dict[Key, str] = {}
    for error in schema_errors(survey.with_values(values)):
        if (error["loc"], error["msg"]) not in earlier:
            place = error["loc"]
            own = [key for key in keys if place[: len(key)] == key]
            if place[-1:] == ("barrier",):  # the schema wants a height, or else a target
                own = [key for key in keys if key == (*place, "height")]
            faults.setdefault(next(iter(own or values)), _explained(error))
    return faults


def _explained(error: ErrorDetails) -> str:
    kind, context = error["type"], error.get("ctx", {})
    if kind == "missing" or error["loc"][-1:] == ("barrier",):
        return say("Fill this in too.")
    if kind == "greater_than":
        return say("It must be more than {limit:g}.", limit=context["gt"])
    if kind == "greater_than_equal":
        return say("It must be at least {limit:g}.", limit=context["ge"])
    if kind == "less_than_equal":
        return say("It must be at most {limit:g}.", limit=context["le"])
    place = error["input"] if isinstance(error["input"], dict) else {}
    if place.get("barrier", {}).get("distance", 0) >= place.get("distance", math.inf):
        return say("The wall must stand between the track and this place.")
    if {"start", "end"} <= place.keys():
        return say("The end must come after the start.")
    return f"{str(context.get('error', error['msg'])).rstrip('.')}."


ROUTES: Routes = {"POST fields": _save}
