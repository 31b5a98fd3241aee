"""`railnoise weather`, against a stand-in on loopback. The real service is never asked."""

import hashlib
from datetime import date
from pathlib import Path

import numpy as np
import pytest

from railnoise.assess.inputs.weather import load_weather
from railnoise.io.weather import service as asking
from railnoise.io.weather.download import save_station
from railnoise.io.weather.nearby import parse_point
from tests.io.weather import stand_in

DAYS = ("--from", "2026-06-09", "--to", "2026-06-10")
NEAR = ("weather", "--near", "49,-123", *DAYS)


@pytest.fixture
def service(monkeypatch):
    with stand_in.stand_in(monkeypatch) as running:
        yield running


def test_stations_are_listed_by_distance_with_what_each_observed(run, service):
    found = run(*NEAR, "--json").json
    counts = ("identifier", "hours", "wind_hours", "amount_hours", "words_hours")
    assert [[each[name] for name in counts] for each in found["stations"]] == [
        ["1100002", 0, 0, 0, 0],
        ["1100003", 48, 0, 48, 0],
        ["1100004", 48, 48, 48, 0],
        ["1100005", 48, 48, 0, 48],
        ["1100006", 48, 48, 48, 0],
    ]
    assert found["stations"][-1]["distance"] == pytest.approx(111.2, abs=0.05)  # a degree
    assert (found["station"], found["files"]) == ("1100004", [])
    assert "Station 1100005 has more" in found["warnings"][0]


@pytest.mark.parametrize(("largest_page", "pages"), [(10_000, 1), (48, 2), (40, 3)])
def test_each_reply_is_saved_unchanged_and_reads_as_weather(
    run, service, tmp_path, largest_page, pages
):
    service.largest_page = largest_page
    files = [*map(Path, run(*NEAR, "-o", tmp_path, "--json").json["files"])]
    assert len(files) == pages
    for path in files:
        lines = path.with_suffix(".source.txt").read_text(encoding="utf-8").splitlines()
        record = dict(line.split(": ", 1) for line in lines)
        assert service.sent[record["Address"]] == path.read_bytes()
        assert record["SHA-256"] == hashlib.sha256(path.read_bytes()).hexdigest()
        assert record["Downloaded"].endswith("+00:00")
    stations = load_weather([tmp_path], "America/Vancouver")
    hours = np.arange("2026-06-08T08", "2026-06-12T08", dtype="M8[h]")
    assert np.array_equal(np.concatenate([each.time for each in stations]), hours)
    assert not any(each.warnings for each in stations)


def test_a_second_download_overwrites_nothing(service, tmp_path, monkeypatch):
    def save():
        return save_station("1100004", date(2026, 6, 9), date(2026, 6, 9), tmp_path)

    (first,) = save()
    before = first.read_bytes()
    assert save() == [first]
    monkeypatch.setitem(stand_in.AUTOMATIC, "WIND_SPEED", 9)
    assert save() != [first]
    assert first.read_bytes() == before


def _trickle(handler):
    handler.answer(b"{", length=10**6)
    while not handler.server.closing.wait(0.02):
        handler.wfile.write(b" ")


FAULTS = {
    "503 Service Unavailable": lambda handler: handler.answer(b"<html>", 503),
    "400 Bad limit": lambda handler: handler.answer(b'{"code":"x","description":"Bad limit"}', 400),
    "sign-in page": lambda handler: handler.answer(b"<html>Sign in</html>"),
    "cut short": lambda handler: handler.answer(b'{"features": []}', length=999),
    "no more after 40 rows": lambda handler: handler.answer(b'{"features": []}'),
    "could not be reached": lambda handler: None,
    "did not answer": lambda handler: handler.server.closing.wait(),
    "did not answer within": _trickle,
}


@pytest.mark.parametrize("message", FAULTS)
def test_a_failure_on_the_second_page_says_why_and_writes_nothing(
    run, service, tmp_path, monkeypatch, message
):
    def fault(handler, query):
        if "answer" in message:
            monkeypatch.setattr(asking, "PATIENCE", 0.2)
        return query["offset"] != "0" and [FAULTS[message](handler)]

    service.largest_page, service.fault = 40, fault
    result = run("weather", *DAYS, "--station", "1100004", "-o", tmp_path / "new")
    assert result.status == 2
    assert message in result.err
    assert not (tmp_path / "new").exists()


@pytest.mark.parametrize(
    ("options", "message"),
    [
        (("--near", "49,123", *DAYS), "minus sign"),
        (("--near", "Vancouver", *DAYS), "not a latitude"),
        (("--near", "60,-100", *DAYS), "No station near"),
        (("--near", "49,-123", "--from", "9/6/2026", "--to", "2026-06-10"), "not a date"),
        (("--near", "49,-123", "--from", "2026-06-11", "--to", "2026-06-10"), "before the first"),
        (("--station", "1100002", *DAYS), "no rows for station 1100002"),
        (("--station", "River A", *DAYS), "not a station's identifier"),
        (DAYS, "--near"),
    ],
)
def test_what_cannot_be_downloaded_is_refused(run, service, tmp_path, options, message):
    result = run("weather", *options, "-o", tmp_path)
    assert (result.status, message in result.err, [*tmp_path.iterdir()]) == (2, True, [])


@pytest.mark.parametrize("text", ["49.2,-123.1", "(49.2, −123.1)", "49.2° N, 123.1° W"])
def test_a_point_is_read_as_maps_write_it(text):
    assert parse_point(text) == (49.2, -123.1)
