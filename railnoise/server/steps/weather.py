"""The button that finds a weather station. Only these two requests use the network."""

from datetime import date
from typing import Any

from starlette.responses import Response

from railnoise.core.errors import InputError
from railnoise.core.text import say
from railnoise.io.weather.download import save_station
from railnoise.io.weather.nearby import FAR, nearest_stations, parse_point, suggested_station
from railnoise.server.call import Call, Routes
from railnoise.server.editing import file_keys
from railnoise.server.editing.survey_file import SurveyFile
from railnoise.server.guard import inside

_FILES = ("weather", "files")


def _stations(call: Call) -> dict[str, Any]:
    try:
        point = parse_point(str(call.given.get("near", "")))
    except InputError:
        cause = say("Write the latitude and the longitude in degrees, as in 45.42, -75.70")
        raise InputError(cause) from None
    first, last = _dates(call)
    stations = nearest_stations(*point, first, last)
    page: Response = call.render(
        "stations.html",
        stations=stations,
        suggested=suggested_station(stations),
        hours=24 * ((last - first).days + 1),
        far=FAR,
    )
    return {"html": bytes(page.body).decode()}


def _download(call: Call) -> dict[str, Any]:
    space, station = call.space, str(call.given.get("station", ""))
    paths = save_station(station, *_dates(call), inside(space.folder, space.folder / "weather"))
    with space.lock:
        survey = SurveyFile(space.path)
        used = file_keys.in_use(survey)
        new = [name for name in map(space.name, paths) if name not in used]
        survey.write({_FILES: survey.patterns(_FILES) + new})
    return {}


def _dates(call: Call) -> tuple[date, date]:
    """Return the first and the last date of the measurements."""
    with call.space.lock:
        places = call.space.inventory(call.space.survey().timezone)[0].positions
    days = [date.fromisoformat(at[:10]) for each in places for at in (each.start, each.end) if at]
    if not days:
        raise InputError(say("The dates of the measurement are not known yet"))
    return min(days), max(days)


ROUTES: Routes = {"POST stations": _stations, "POST weather": _download}
