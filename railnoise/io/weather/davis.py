"""Davis stations: weatherlink.com's CSV, and the texts that the WeatherLink program writes."""

import re
from bisect import bisect
from collections.abc import Iterator

from railnoise.io.table import Sheet, join_headers
from railnoise.io.weather.base import Rewritten, WeatherFormat, WeatherLayout
from railnoise.io.weather.columns import find_key, find_quantities, find_stamp

_OWN = "windrun.*|th?s?windex.*|highwindspeed.*|(inside|high)hum.*|hispeed|arcint"


def _layout(sheet: Sheet) -> WeatherLayout | None:
    sheet = _in_columns(sheet)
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
    return WeatherLayout(
        sheet, at + 1, stamp, find_quantities(headers), "site", name=name, width=len(headers)
    )


def _in_columns(sheet: Sheet) -> Sheet:
    """Split downld02.txt, which is aligned with spaces. Any other sheet is returned as it is."""
    lines = sheet.text.split("\n")
    at = next((n for n, line in enumerate(lines) if re.match(r" +Date +Time +Out ", line)), 0)
    if not at:
        return sheet
    names = [*re.finditer(r"\S+( \d\b)?", lines[at])]  # "Wet 1" is one name
    ends, upper = [name.end() for name in names[:-1]], [""] * len(names)
    for word in re.finditer(r"\S+", lines[at - 1]):
        column = bisect(ends, word.start())
        upper[column] = f"{upper[column]} {word[0]}".strip()
    if upper[:3] != ["", "", "Temp"]:  # the two lines have slipped
        return sheet
    header = {at - 1: upper, at: [name[0] for name in names]}

    def rows() -> Iterator[list[str]]:
        for index, row in enumerate(sheet.rows()):
            if index in header:
                yield header[index]
                continue
            cells = re.sub(r"(:\d\d) ([ap]m?)\b", r"\1\2", ",".join(row)).split()
            # A missing value is dashes, so a row of another length cannot be placed.
            yield cells if len(cells) == len(names) else cells[:1] and [" ".join(cells)]

    return Rewritten(rows, sheet.name, sheet.label, sheet.file)


FORMAT = WeatherFormat("davis", "Davis WeatherLink", _layout)
