"""Sentences that read as English and can still be translated when a report is drawn."""

from collections.abc import Sequence
from typing import Any


class Text(str):
    """An English string that remembers the template and the values that made it."""

    template: str
    values: dict[str, Any]
    options: tuple[str, ...] = ()  # see `advise`

    def __new__(cls, template: str, values: dict[str, Any]) -> "Text":
        text = super().__new__(cls, template.format(**values))
        text.template, text.values = template, values
        return text

    def __reduce__(self) -> tuple[Any, ...]:
        return Text, (self.template, self.values), {"options": self.options}


def say(template: str, /, **values: Any) -> Text:
    """Make a translatable message from a literal `str.format` template.

    Values that are themselves messages are translated too; plain strings (the user's own words,
    file names) never are, and numbers take the language's decimal mark.
    """
    return Text(template, values)


def join(parts: Sequence[str], separator: str = ", ") -> Text:
    """Join messages so that each stays translatable."""
    names = [f"part{index}" for index in range(len(parts))]
    template = separator.join(f"{{{name}}}" for name in names)
    return Text(template, dict(zip(names, parts, strict=True)))


def advise(message: str, *options: str) -> Text:
    """Record which options a message tells the user to give, so that nobody has to search it."""
    if not isinstance(message, Text):
        message = Text("{message}", {"message": message})
    advice = Text(message.template, message.values)
    advice.options = options
    return advice


def advised(message: object) -> tuple[str, ...]:
    """Return the options that a message, or one within it, tells the user to give."""
    if not isinstance(message, Text):
        return ()
    within = (option for value in message.values.values() for option in advised(value))
    return tuple(dict.fromkeys([*message.options, *within]))
