"""Units as people write them in headers and cells, and their size in ours."""

import math
import re
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass
from functools import lru_cache

from railnoise.io.table import fold, number


@dataclass(frozen=True)
class Unit:
    """A value in our unit is (value - zero) x factor."""

    name: str
    factor: float = 1.0
    zero: float = 0.0

    def convert(self, value: float) -> float:
        """Return a value in our unit, rounded so that 5 °F is exactly at a limit of -15 °C."""
        return round((value - self.zero) * self.factor, 6)


Units = Mapping[str, Unit]  # by `key`


def _spelt(*units: tuple[Unit, str]) -> Units:
    return {spelling: unit for unit, spellings in units for spelling in spellings.split()}


SPEED = _spelt(
    (Unit("km/h"), "kmh kph kmph kmhr kmh1 kmperhour kilometresperhour kilometersperhour"),
    (Unit("m/s", 3.6), "ms mps ms1 msec metrespersecond meterspersecond"),
    (Unit("mph", 1.609344), "mph mih mihr milesh milesperhour millesh"),
    (Unit("knots", 1.852), "kn kt kts knot knots noeud noeuds"),
    (Unit("ft/s", 1.09728), "fts fps"),
    (Unit("ft/min", 0.018288), "fpm ftmin"),
)
TEMPERATURE = _spelt(
    (Unit("°C"), "c oc degc degreec degreesc degresc celsius degreescelsius"),
    (Unit("°F", 5 / 9, 32), "f of degf degreef degreesf fahrenheit degreesfahrenheit"),
    (Unit("K", 1, 273.15), "k kelvin"),
)
DEPTH = _spelt(
    (Unit("mm"), "mm millimetres millimeters"),
    (Unit("cm", 10), "cm"),
    (Unit("in", 25.4), "in inch inches po"),
)
_METRES, _FEET = "m metre metres meter meters", "ft feet pi pieds"
DISTANCE = _spelt(
    (Unit("km"), "km kilometres kilometers"),
    (Unit("m", 0.001), _METRES),
    (Unit("miles", 1.609344), "mi sm mile miles"),
    (Unit("ft", 0.0003048), _FEET),
)
LENGTH = _spelt((Unit("m"), _METRES), (Unit("km", 1000), "km"), (Unit("ft", 0.3048), _FEET))
ANGLE = _spelt(
    (Unit("°"), "o deg degree degrees degres degtrue"),
    (Unit("tens of degrees", 10), "10sdeg 10deg"),
)
SHARE = _spelt((Unit("%"), "pct percent rh hr"))

_QUANTITY = re.compile(r"([-+−–]?[\d.,][\d.,\s']{0,20}?)\s*([^\d.,\s].{0,24})?")
_THOUSANDS = re.compile(r"[1-9]\d{0,2}(,\d{3})+")


def words(text: str) -> list[str]:
    """Return a header's words, folded: `WindSpeed_(km/h)` gives wind, speed, km, h."""
    with suppress(UnicodeError):  # UTF-8 that a spreadsheet opened as Windows-1252
        text = text.encode("cp1252").decode("utf-8")
    text = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", text[:200]).replace("œ", "oe")
    return re.findall(r"[a-z0-9]+", fold(text))


@lru_cache(maxsize=8192)
def key(text: str) -> str:
    """Return a header or a unit as one folded word."""
    return "".join(words(text))


def measure(text: str, units: Units, default: Unit | None) -> tuple[float, Unit | None]:
    """Return a cell's number and its unit, which is `default` unless the cell has its own.

    The number is NaN if there is none, or if what follows it is not one of the units.
    """
    figure, unit = text, default
    if math.isnan(number(text)) and (match := _QUANTITY.fullmatch(text)):
        figure, written = match[1], key(match[2] or "")
        if written not in units and (match[2] or "") not in {"", "°", "%"}:
            return math.nan, default
        unit = units.get(written, default)
    if unit and unit.name in {"m", "ft"} and _THOUSANDS.fullmatch(figure):
        figure = figure.replace(",", "")  # nobody notes a train or the visibility to a millimetre
    return number(figure), unit
