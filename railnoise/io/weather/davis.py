"""Davis stations: weatherlink.com's CSV, and the text that the WeatherLink program exports."""

import re

from railnoise.io.table import Sheet, join_headers
from railnoise.io.weather.base import Layout, WeatherFormat
from railnoise.io.weather.columns import find_key, find_quantities, find_stamp

_OWN = "windrun.*|th?s?windex.*|highwindspeed.*|(inside|high)hum.*|hispeed|arcint"


def _layout(sheet: Sheet) -> Layout | None:
    at = sheet.find(lambda row: len(row) > 2 and find_key(row, "date(and)?(time)?") is not None)
    if at is None:
        return None
    headers, name = sheet.head[at], ""
    above = next(filter(None, reversed(sheet.head[:at])), [])
    if find_key(headers, "time") is not None and len(above) > 2:
        # The program splits each name over two rows, "Temp" over "Out", and gives no units.
        headers = join_headers([above, headers])
    elif at and sheet.head[0] and not re.search(r"\d[:/]\d", sheet.head[0][0]):
        name = sheet.head[0][0]
    stamp = find_stamp(headers, sheet.head[at + 1 :])
    if not stamp or find_key(headers, _OWN) is None:
        return None
    return Layout(
        sheet, at + 1, stamp, find_quantities(headers), "site", name=name, width=len(headers)
    )


FORMAT = WeatherFormat("davis", "Davis WeatherLink", _layout, verified=False)
