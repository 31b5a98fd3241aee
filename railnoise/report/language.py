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
        pieces = [
            (literal, "" if name is None else self._value(text.values[name], spec or "", how))
            for literal, name, spec, how in Formatter().parse(_french(text.template))
        ]
        # A list of "31,5" and "63" must not read as three numbers.
        is_list = all(literal in ("", ", ") for literal, _ in pieces)
        if is_list and any(_DECIMAL.search(value) for _, value in pieces):
            return "; ".join(value for _, value in pieces)
        return "".join(literal + value for literal, value in pieces)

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
_DECIMAL = re.compile(r"\d,\d")
_UNIT = r"(?:dB\w*|k?Hz|km|ms|min|[msh%]|°C)(?![\w’])"
_UNBREAKABLE = re.compile(rf"(?<=[«±]) | (?=»)|(?<=[\d}}]) (?={_UNIT})|(?<! ) ?(?=:(?: |$))")


@cache
def _french(template: str) -> str:
    """Translate a template, with no-break spaces before colons and units and inside « »."""
    return _UNBREAKABLE.sub("\N{NO-BREAK SPACE}", catalogue("fr").get(template, template))


@cache
def catalogue(language: str) -> Mapping[str, str]:
    """Return a language's templates, keyed by the English ones."""
    folder = files("railnoise.report") / "locale" / language
    templates: dict[str, str] = {}
    for part in sorted(folder.iterdir(), key=lambda each: each.name):
        if part.name.endswith(".toml"):
            templates |= tomllib.loads(part.read_text(encoding="utf-8"))
    return templates
