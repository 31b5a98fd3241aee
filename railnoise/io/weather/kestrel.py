"""Kestrel weather meters: a row of names over a row of units, on the meter's own clock."""

from railnoise.io.table import Sheet
from railnoise.io.table.units import key
from railnoise.io.weather.base import WeatherFormat, WeatherLayout
from railnoise.io.weather.columns import find_key, find_quantities, labelled, with_units

_OWN = "formatteddatetime|psychrowetbulb.*|densityalt(itude)?|crosswind"


def _layout(sheet: Sheet) -> WeatherLayout | None:
    at = sheet.find(lambda row: find_key(row, _OWN) is not None)
    if at is None:
        return None
    stamp = find_key(sheet.head[at], "formatteddatetime", "(date)?time")
    if stamp is None:
        return None
    headers, first = with_units(sheet, at)
    # The app's name for the meter is the user's own, so the model and serial number are used.
    parts = (labelled(sheet, at, label) for label in ("(device)?model", "serial(number)?"))
    name = " ".join(filter(None, parts))
    name = name if "kestrel" in key(name) else f"Kestrel {name}".strip()
    return WeatherLayout(sheet, first, [stamp], find_quantities(headers), "site", name=name)


FORMAT = WeatherFormat("kestrel", "Kestrel", _layout)
