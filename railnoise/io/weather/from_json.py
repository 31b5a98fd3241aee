"""The JSON replies of GeoMet and Open-Meteo, laid out as the tables that they also come as."""

import json
import re
from typing import Any

from railnoise.io.table import Sheet, Source, limits
from railnoise.io.weather.base import Rewritten

_LARGEST = 200 * 10**6  # bytes
_PLACE = ("latitude", "longitude", "utc_offset_seconds")


def json_sheet(source: Source) -> Sheet | None:
    """Return a reply as a sheet, or None if the file is no such reply."""
    first = next(source.pieces(4096), b"")
    encoding = json.detect_encoding(first)
    start = first.decode(encoding, "replace").lstrip()
    if not start.startswith("{") or not re.search("[Ff]eature|utc_offset_seconds|hourly", start):
        return None
    content = bytearray()
    for piece in source.pieces(1 << 24):
        content += piece
        limits.check(len(content), _LARGEST, "bytes of JSON", source.label)
    try:
        table = _table(json.loads(content.decode(encoding, "replace")))
    except (ValueError, TypeError, KeyError, IndexError, AttributeError, RecursionError):
        return None
    rows = [["" if each is None else str(each) for each in row] for row in table]
    return Rewritten(rows.__iter__, "", source.label, source.name)


def stated_error(reply: Any) -> str:
    """Return the service's own words if a decoded reply is an error: Open-Meteo's or GeoMet's."""
    if not isinstance(reply, dict):
        return ""
    said = (
        reply.get("reason") if reply.get("error") else "code" in reply and reply.get("description")
    )
    return " ".join(re.findall(r"[^\s\x00-\x1f\x7f-\x9f]+", str(said or "")))[:300]


def _table(reply: dict[str, Any]) -> list[Any]:
    if "features" in reply:
        records = [feature["properties"] for feature in reply["features"]]
        names = list(dict.fromkeys(name for record in records[:1000] for name in record))
        return [names, *([record.get(name) for name in names] for record in records)]
    step = next((name for name in ("hourly", "minutely_15") if name in reply), "daily")
    series, units = reply[step], reply[f"{step}_units"]
    headers = [name if name == "time" else f"{name} ({units[name]})" for name in series]
    return [_PLACE, [reply[name] for name in _PLACE], headers, *zip(*series.values(), strict=True)]
