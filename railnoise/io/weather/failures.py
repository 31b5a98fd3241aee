"""Why a file gave no weather. A download that failed is still saved as a file, and says why."""

import json
import re
from contextlib import suppress
from pathlib import Path

from railnoise.core.text import say
from railnoise.io.table import open_sources
from railnoise.io.weather.base import NoObservations, NotWeather
from railnoise.io.weather.columns import find_quantities
from railnoise.io.weather.from_json import stated_error

_LONGEST = 1 << 16  # bytes that are looked at


def why_no_weather(path: Path) -> NotWeather:
    """Return the error for a file in which no observation was found."""
    start = next(open_sources(path)[0].pieces(_LONGEST), b"")
    text = start.decode(json.detect_encoding(start), "replace").strip()
    if cause := _failure(text):
        return NoObservations(cause, "Check the station and the dates, and download it again", path)
    return NotWeather(
        "No table of weather was found: it needs a column of dates and times, and headers "
        "such as Wind speed (km/h), Temperature (°C), Humidity (%) or Rain (mm)",
        "`railnoise formats` lists the weather files that can be read",
        path,
    )


def _failure(text: str) -> str:
    lines = [line for line in text.splitlines() if line.strip() and not line.startswith("#")]
    reply = None
    with suppress(ValueError, RecursionError):
        reply = json.loads(text)
    if lines and re.match(r"(?i)error\b", lines[0]):
        reply = {"error": True, "reason": lines[0]}
    if reason := stated_error(reply):
        return say("This is the service's error, not weather: {reason}", reason=reason.rstrip("."))
    if re.match(r"(?is)(<\?xml[^>]*>\s*)?<(!doctype html|html)", text):
        return say("This is a web page, as a service sends when a download fails")
    if isinstance(reply, dict):
        is_empty = re.search(r'"(features|time)"\s*:\s*\[\s*\]', text) is not None
    else:
        last = re.split(r'"?[,;\t]"?', lines[-1].strip('"')) if lines else []
        is_header = bool(find_quantities(last)) or "valid" in last
        is_empty = not lines or (is_header and not any(each[:1].isdigit() for each in last))
    return say("No rows of weather are in it, as when a download finds nothing") if is_empty else ""
