"""Messages and numbers in the report's language."""

import re
import tomllib
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cache
from importlib.resources import files
from numbers import Real
from string import Formatter

from railnoise.core.text import Text


@dataclass(frozen=True)
class Words:
    """Call it with any string: messages are translated, the user's own words are not."""

    language: str = "en"

    def __call__(self, text: str) -> str:
        if not isinstance(text, Text) or self.language == "en":
            return str.__str__(text)
        template = catalogue(self.language).get(text.template, text.template)
        return "".join(
            literal + ("" if name is None else self._value(text.values[name], spec or "", how))
            for literal, name, spec, how in Formatter().parse(template)
        )

    def number(self, value: float, spec: str = "g") -> str:
        """Format a number with the language's decimal mark and digit groups."""
        text = format(value, spec)
        if self.language == "fr":
            return re.sub("[,.%]", lambda sign: _FRENCH_SIGNS[sign[0]], text)
        return text

    def _value(self, value: object, spec: str, conversion: str | None) -> str:
        if conversion:
            return format(Formatter().convert_field(value, conversion), spec)
        if isinstance(value, Real):
            return self.number(value, spec)  # type: ignore[arg-type]
        return format(self(value) if isinstance(value, str) else value, spec)


_FRENCH_SIGNS = {",": "\N{NO-BREAK SPACE}", ".": ",", "%": "\N{NO-BREAK SPACE}%"}


@cache
def catalogue(language: str) -> Mapping[str, str]:
    """Return a language's templates, keyed by the English ones."""
    folder = files("railnoise.report") / "locale" / language
    templates: dict[str, str] = {}
    for part in sorted(folder.iterdir(), key=lambda each: each.name):
        templates |= tomllib.loads(part.read_text(encoding="utf-8"))
    return templates
