"""A stand-in for Environment Canada's GeoMet service, on loopback. Its data are simulated."""

import json
import threading
from contextlib import contextmanager, suppress
from datetime import datetime, timedelta
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from urllib.parse import parse_qsl, urlsplit

SITE = (49.0, -123.0)
OPEN = ("2013-06-13 00:00:00", "2026-06-08 23:00:00")  # the list lags behind the rows
STAFFED = {"WIND_SPEED": 5, "PRECIP_AMOUNT": None, "WEATHER_ENG_DESC": "Cloudy"}
AUTOMATIC = {"WIND_SPEED": 7, "PRECIP_AMOUNT": 0, "WEATHER_ENG_DESC": "NA"}
# Identifier: name, degrees north of the site, first and last dates, and each hour's values.
STATIONS = {
    "1100006": ("FAR POINT", 1.0, OPEN, AUTOMATIC),
    "1100005": ("RIVER A", 0.2, OPEN, STAFFED),
    "1100004": ("RIVER A", 0.1, OPEN, AUTOMATIC),
    "1100003": ("GARDEN", 0.05, OPEN, AUTOMATIC | {"WIND_SPEED": None}),
    "1100002": ("RIVER A", 0.02, OPEN, None),
    "1100001": ("OLD PIER", 0.01, ("1960-01-01 00:00:00", "1990-01-01 00:00:00"), STAFFED),
}


class Service(ThreadingHTTPServer):
    """`fault(handler, query)` may answer a request itself, and then returns True."""

    largest_page = 10_000
    fault = None

    def __init__(self):
        super().__init__(("127.0.0.1", 0), _Handler)
        self.address = f"http://127.0.0.1:{self.server_port}/collections"
        self.sent, self.closing = {}, threading.Event()


@contextmanager
def stand_in(monkeypatch):
    """Run the service, and make it the one that railnoise asks."""
    with Service() as service:
        monkeypatch.setenv("RAILNOISE_WEATHER_SERVICE", service.address)
        monkeypatch.setenv("no_proxy", "127.0.0.1")
        threading.Thread(target=service.serve_forever, args=(0.01,), daemon=True).start()
        try:
            yield service
        finally:
            service.closing.set()
            service.shutdown()


class _Handler(BaseHTTPRequestHandler):
    def do_GET(self):
        query = dict(parse_qsl(urlsplit(self.path).query))
        with suppress(ConnectionError):
            if self.server.fault and self.server.fault(self, query):
                return
            found = [*(_stations if "climate-stations" in self.path else _hours)(query)]
            limit = min(int(query.get("limit", 500)), self.server.largest_page)
            page = found[int(query.get("offset", 0)) :][:limit]
            links = [{"rel": "next", "href": "?"}] if len(page) == limit else []
            reply = {"type": "FeatureCollection", "features": page, "numberMatched": len(found)}
            self.answer(json.dumps(reply | {"links": links}, indent=1).encode())

    def answer(self, content, status=200, length=None):
        self.server.sent[f"http://127.0.0.1:{self.server.server_port}{self.path}"] = content
        self.send_response(status)
        self.send_header("Content-Length", str(length or len(content)))
        self.end_headers()
        self.wfile.write(content)
        return True

    def log_message(self, *_):
        pass


def _stations(query):
    assert "datetime" not in query
    west, south, east, north = map(float, query["bbox"].split(","))
    for identifier, (name, away, (first, last), _) in STATIONS.items():
        if west <= SITE[1] <= east and south <= SITE[0] + away <= north:
            facts = {"CLIMATE_IDENTIFIER": identifier, "STATION_NAME": name, "LATITUDE": 490000000}
            yield {
                "geometry": {"type": "Point", "coordinates": [SITE[1], SITE[0] + away]},
                "properties": facts | {"HLY_FIRST_DATE": first, "HLY_LAST_DATE": last},
            }


def _hours(query):
    assert query["sortby"] == "LOCAL_DATE"
    identifier = query["CLIMATE_IDENTIFIER"]
    name, _, _, values = STATIONS.get(identifier, [None] * 4)
    hour, end = (datetime.fromisoformat(each[:-1]) for each in query["datetime"].split("/"))
    while values and hour <= end:
        times = {"LOCAL_DATE": f"{hour}", "UTC_DATE": (hour + timedelta(hours=8)).isoformat()}
        facts = {"STATION_NAME": name, "CLIMATE_IDENTIFIER": identifier, "TEMP": 15}
        yield {"type": "Feature", "properties": facts | times | values}
        hour += timedelta(hours=1)
