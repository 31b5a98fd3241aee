"""A column of weather cells as numbers in our units."""

import math
import re
from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from railnoise.core.decibel import Floats
from railnoise.core.text import advise
from railnoise.core.weather import Texts
from railnoise.io.table import Sheet, fold, units
from railnoise.io.table.cells import is_no_value
from railnoise.io.weather.base import WeatherColumn
from railnoise.io.weather.columns import QUANTITIES

TRACE = 0.01  # mm: what stands for precipitation that was seen but not measured
AMOUNTS = ("precipitation", "rain", "showers", "snowfall", "hour", "rate", "total", "piezo")
# Beyond these a number is a code for "missing", such as -9999.
_POSSIBLE = {
    "wind_speed": (0, 300),
    "wind_direction": (0, 360),
    "temperature": (-90, 60),
    "dew_point": (-90, 60),
    "humidity": (0, 110),  # sensors read a little over 100 % in fog
    "visibility": (0, 900),
    "total": (0, 10**6),  # a counter may never have been reset
    "piezo": (0, 10**6),
}
_POINTS = "n nne ne ene e ese se sse s ssw sw wsw w wnw nw nnw"
_COMPASS = {name: 22.5 * index or 360.0 for index, name in enumerate(_POINTS.split())}
_LETTERS = {"north": "n", "nord": "n", "south": "s", "sud": "s", "ouest": "w", "west": "w"}
_WORDS: dict[str, dict[str, float]] = {
    "wind_speed": dict.fromkeys(("calm", "calme"), 0.0),
    "wind_direction": dict.fromkeys(("calm", "calme", "vrb", "var", "variable"), math.nan),
} | dict.fromkeys(
    AMOUNTS,
    dict.fromkeys(("t", "tr", "trace", "traces", "yes", "y", "oui"), TRACE)
    | dict.fromkeys(("no", "n", "non", "none", "nil", "dry", "sec", "aucune"), 0.0),
)


def read_column(
    sheet: Sheet, quantity: str, column: WeatherColumn, texts: Texts, given: Sequence[str]
) -> tuple[Floats, NDArray[np.bool_]]:
    """Return a column's values, and which cells hold something that is not one.

    `given` are units that the user named for columns without one.
    """
    known = QUANTITIES[quantity]
    if re.search(r"\b(bft|bf|beaufort|force)\b", " ".join(units.words(column.header))):
        cause = f"The column {column.header!r} is on the Beaufort scale, which is not a speed"
        raise sheet.error(cause, "Export the wind in km/h, m/s, mph or knots")
    default = column.unit or next((known[each] for each in given if each in known), None)
    distinct = dict.fromkeys(texts.tolist())
    parsed = {text: _parse(quantity, text, default) for text in distinct}
    bare = [value for value, unit in parsed.values() if unit is None and not math.isnan(value)]
    if bare:
        default = _obvious(sheet, quantity, column, bare)
        parsed = {text: (value, unit or default) for text, (value, unit) in parsed.items()}
    low, high = _POSSIBLE.get(quantity, (0, 500))
    found = {}
    for text, (value, unit) in parsed.items():
        value = unit.convert(value) if unit else math.nan
        is_blank = is_no_value(text) or fold(text) in _WORDS.get(quantity, ())
        found[text] = (value, False) if low <= value <= high else (math.nan, not is_blank)
    pairs = np.array([found[text] for text in texts.tolist()], float).reshape(-1, 2)
    return pairs[:, 0], pairs[:, 1] > 0


def _parse(quantity: str, text: str, unit: units.Unit | None) -> tuple[float, units.Unit | None]:
    worded = _WORDS.get(quantity, {})
    if fold(text) in worded:
        return worded[fold(text)], units.Unit("")
    if quantity == "wind_direction" and (point := _point(text)) in _COMPASS:
        return _COMPASS[point], units.Unit("")
    return units.measure(text, QUANTITIES[quantity], unit)


def _point(text: str) -> str:
    """Return a point of the compass in English letters: `nord-ouest` and `NO` give `nw`."""
    name = "" if "/" in text else units.key(text)
    for word, letter in (_LETTERS | {"east": "e", "est": "e", "o": "w"}).items():
        name = name.replace(word, letter)
    return name


def _obvious(sheet: Sheet, quantity: str, column: WeatherColumn, values: list[float]) -> units.Unit:
    """Return the only unit that bare numbers can have, or refuse them."""
    if quantity == "humidity" and (max(values) > 1 or "%" in column.header):
        return units.SHARE["percent"]
    in_tens = max(values) <= 36 and len(values) > 8 and "°" not in column.header
    if quantity == "wind_direction" and not in_tens:
        return units.ANGLE["deg"]
    if quantity in AMOUNTS and not any(values):
        return units.DEPTH["mm"]
    names = ", ".join(dict.fromkeys(unit.name for unit in QUANTITIES[quantity].values()))
    raise sheet.error(
        f"The column {column.header!r} has no unit that is known here ({names})",
        advise(
            "Add the unit to its header, or name the station's units: --weather-units km/h,C,mm",
            "--weather-units",
        ),
    )
