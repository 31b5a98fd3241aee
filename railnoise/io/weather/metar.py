"""Airport reports as they are coded: a METAR on each line, after or under its date and time."""

import re
from collections.abc import Iterable, Iterator

from railnoise.core.text import say
from railnoise.io.table import Sheet
from railnoise.io.weather.base import Rewritten, WeatherFormat, WeatherLayout
from railnoise.io.weather.columns import find_quantities
from railnoise.io.weather.phenomena import in_report, metar_body

HEADERS = (
    "Wind direction (deg)",
    "Wind speed (knots)",
    "Visibility (miles)",
    "Temperature (C)",
    "Dew point (C)",
    "Weather",
)
REPORT = re.compile(r"\b([A-Z][A-Z0-9]{3}) (\d\d)(\d\d)(\d\d)Z ([^\t]+)")
_DATE = re.compile(r"(?<!\d)((?:19|20)\d\d)[-/\t]?([01]\d)[-/\t]?([0-3]\d)(?:\d{4})?(?!\d)")
_WIND = re.compile(r"\b(\d{3}|VRB)(\d{2,3})(?:G\d{2,3})?(KT|MPS|KMH)\b")
_MILES = re.compile(r" [PM]?(?:(\d\d?) ?)??(?:(\d)/([1-9]\d?))?(?<=\d)SM\b")
_METRES = re.compile(r" (\d{4}|CAVOK)(?:NDV)?(?= )")
_AIR = re.compile(r" (M?\d\d)/(M?\d\d)?(?= )")


def decoded(report: str) -> list[str]:
    """Return a report's cells under `HEADERS`. That of the weather is the report itself."""
    found = REPORT.search(report.upper())
    if not found or found[5].startswith("NIL"):
        return [""] * len(HEADERS)
    body = metar_body(found[5])
    wind, air = _WIND.search(body), _AIR.search(body)
    visibility = ""
    if miles := _MILES.search(body):
        visibility = f"{int(miles[1] or 0) + int(miles[2] or 0) / int(miles[3] or 1):.3f}"
    elif metres := _METRES.search(body):
        visibility = f"{'10000' if metres[1] in {'9999', 'CAVOK'} else metres[1]} m"
    return [
        *((wind[1], f"{wind[2]} {wind[3]}") if wind else ("", "")),
        visibility,
        *((each or "").replace("M", "-") for each in (air.groups() if air else ("", ""))),
        found[5],
    ]


def _layout(sheet: Sheet) -> WeatherLayout | None:
    if not any(_reports(sheet.head)):
        return None
    return WeatherLayout(
        Rewritten(lambda: _reports(sheet.rows()), sheet.name, sheet.label, sheet.file),
        0,
        [len(HEADERS) + 1],
        find_quantities(HEADERS),
        "station",
        name_column=len(HEADERS),
        clock="UTC",
        interval=3600.0,
        decode=in_report,
    )


def _reports(rows: Iterable[list[str]]) -> Iterator[list[str]]:
    """Yield a row for each line. A report gives its day; the date near it gives the month."""
    near = None
    for row in rows:
        line = "\t".join(row)[:2000].upper()
        spaced = line if REPORT.search(line) else line.replace("\t", " ")
        report = REPORT.search(spaced)
        near = _DATE.search(line) or near
        if not (report and near) or re.search(r"\bTAF\b| \d{4}/\d{4} ", spaced):
            yield []
            continue
        months = int(near[1]) * 12 + int(near[2]) - 1 + round((int(near[3]) - int(report[2])) / 30)
        stamp = f"{months // 12}-{months % 12 + 1:02}-{report[2]} {report[3]}:{report[4]}"
        yield [*decoded(report[0]), report[1], stamp]


FORMAT = WeatherFormat("metar", say("METAR reports"), _layout, verified=False)
