"""Real downloads, against counts made from their columns."""

import numpy as np
import pytest

from railnoise.core.history import build_history
from railnoise.core.time import span
from railnoise.io.weather import read_weather
from railnoise.measure.weather.gating import gate


@pytest.mark.parametrize(
    ("name", "zone", "first", "hours"),
    [
        (
            "vancouver_2017-03",
            "America/Vancouver",
            "2017-03-01T08:00",
            {"wind": 209, "humidity": 244, "fog": 32, "precipitation": 256},
        ),
        (
            "brandon_a_2018-01",
            "America/Winnipeg",
            "2018-01-01T06:00",
            {"wind": 261, "humidity": 79, "fog": 78, "temperature": 328},
        ),
        (
            "brandon_rcs_2017-09",
            "America/Winnipeg",
            "2017-09-01T06:00",
            {"wind": 144, "humidity": 111, "precipitation": 56},
        ),
    ],
)
def test_hours_lost_in_a_month(corpus, name, zone, first, hours):
    stations = read_weather(corpus / "weather" / f"eccc_lst_{name}.csv", zone)
    assert stations[0].time[0] == np.datetime64(first)
    time = stations[0].time[0] + span(np.arange(-2, 750) * 3600)
    costs = gate(build_history(time, 3600, {"LAeq": 50}), stations).costs
    assert {each.reason: each.seconds / 3600 for each in costs if each.reason in hours} == hours


@pytest.mark.parametrize(
    ("name", "rows", "first", "quantity", "value"),
    [
        ("geomet_climate-hourly_camrose.csv", 10_000, "1994-02-01T07:00", "wind_direction", 110),
        ("iem_asos_CXTO_2010-10.txt", 144, "2010-10-23T00:00", "temperature", 9.7),
        ("iem_asos_allcolumns_tab.txt", 414, "2014-03-01T00:40", "temperature", 21),
        ("open-meteo_berlin_hourly.csv", 360, "2025-12-01T00:00", "temperature", None),
        ("kestrel5500_resaved.txt", 66, "2017-01-01T16:54", "wind_speed", None),
    ],
)
def test_other_sources(corpus, name, rows, first, quantity, value):
    (station,) = read_weather(corpus / "weather" / name, "America/Edmonton")
    assert (station.time.size, station.time[0]) == (rows, np.datetime64(first))
    assert station.values[quantity][0] == value if value else quantity in station.values


def test_rain_that_shows_only_in_the_codes(corpus):
    (station,) = read_weather(corpus / "weather" / "iem_asos_allcolumns_tab.txt", "Asia/Kolkata")
    assert station.values["falling"].sum() == 10  # one of them, HZ/DZ, is only in the coded report
    assert "precipitation" not in station.values
