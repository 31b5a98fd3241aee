"""Weather that nobody observed is unknown, and what was observed goes to its station and hour."""

import json

import numpy as np
import pytest

from railnoise.assess.inputs.weather import load_weather
from railnoise.core.errors import InputError
from railnoise.core.history import build_history
from railnoise.core.weather import Limits
from railnoise.measure.weather.gating import gate

MORNING = build_history(np.array(["2026-06-09T08"], "M8[ns]"), 4 * 3600, {"LAeq": 50})
DRY = "27005KT 15SM BKN030 15/08 A2992"


@pytest.fixture
def load(tmp_path):
    def load(*texts, zone="UTC", **keys):
        for at, text in enumerate(texts):
            (tmp_path / f"{at}.txt").write_text(text, encoding="utf-8")
        return load_weather([tmp_path / f"{at}.txt" for at in range(len(texts))], zone, **keys)

    return load


def times(stations, reason, **limits):
    gating = gate(MORNING, stations, limits=Limits(**limits))
    found = (each for each in (*gating.excluded, *gating.flagged) if reason in each.reasons)
    return [f"{str(each.start)[11:16]}-{str(each.end)[11:16]}" for each in found]


def hourly(header, usual, at_ten=None):
    rows = ((at_ten if hour == 10 and at_ten else usual).format(h=hour) for hour in range(7, 14))
    return "\n".join([header, *rows, ""])


def reports(kind, at_ten):
    line = "CYZZ 09{h:02}00Z "
    if kind == "metar":
        return hourly("", f"20260609 {line}{DRY}", f"20260609 {line}{at_ten}")
    row = "CYZZ,2026-06-09 {h:02}:00,5,M,"
    return hourly("station,valid,sknt,wxcodes,metar", row + line + DRY, row + line + at_ten)


@pytest.mark.parametrize("kind", ["metar", "mesonet"])
@pytest.mark.parametrize(
    ("report", "rain", "unknown"),
    [
        (f"AUTO {DRY} RMK AO2", [], []),
        (f"{DRY} TEMPO RA", [], []),
        (f"{DRY} REBLSN RMK P////", [], []),
        (f"{DRY} RERA RMK SC6", ["09:00-10:00"], []),
        (f"{DRY} RESHSN", ["09:00-10:00"], []),
        (f"{DRY} RMK AO2 RAB05E30", ["09:00-10:00"], []),
        (f"AUTO {DRY} RMK PCPN 0.5MM PAST HR", ["09:00-10:00"], []),
        (f"AUTO {DRY} RMK WX MISG", [], ["09:30-10:30"]),
        (f"AUTO {DRY} RMK AO2 PWINO", [], ["09:30-10:30"]),
        ("AUTO 27005KT 9999 // NCD 15/08 Q1013", [], ["09:30-10:30"]),
        ("AUTO 27005KT 15/08 RMK SLP150", [], ["09:30-10:30"]),
        ("AUTO 27005KT 9SM -RA 15/08 RMK PCPN MISG", ["09:30-10:30"], []),
    ],
)
def test_airport_reports(load, kind, report, rain, unknown):
    stations = load(reports(kind, report), clock="UTC")
    assert times(stations, "precipitation", max_precipitation=1) == rain
    assert times(stations, "unknown precipitation") == unknown


@pytest.mark.parametrize(
    ("header", "cells", "at_ten", "unknown"),
    [
        ("valid,sknt,wxcodes", "5,M", None, ["08:00-12:00"]),
        ("valid,sknt,vsby,wxcodes", "5,M,M", None, ["08:00-12:00"]),
        ("valid,sknt,vsby,wxcodes", "5,9,M", "5,M,M", ["09:30-10:30"]),
        ("time,Wind (km/h),Snowfall (cm)", "5,0", None, ["08:00-12:00"]),
        ("time,Wind (km/h),Weather", "5,Clear", "5,Not observed", ["09:30-10:30"]),
    ],
)
def test_no_report_is_not_dry(load, header, cells, at_ten, unknown):
    stamp = "2026-06-09 {h:02}:00,"
    stations = load(hourly(header, stamp + cells, at_ten and stamp + at_ten), clock="UTC")
    assert times(stations, "unknown precipitation") == unknown


def test_a_station_is_unknown_once_its_observer_has_gone_home(load):
    cells = {7: "24,Cloudy"}
    rows = [f"2026-06-09 {hour:02}:00,5,{cells.get(hour, ',NA')}\n" for hour in range(7, 14)]
    stations = load("Date/Time (UTC),Wind Spd (km/h),Visibility (km),Weather\n" + "".join(rows))
    assert times(stations, "unknown precipitation") == ["09:30-12:00"]


def test_a_model_s_code_tells_of_the_hour_before_and_one_model_is_read(load):
    names = ("wind_speed_10m_{} (km/h)", "precipitation_{} (mm)", "weather_code_{} (wmo code)")
    columns = [name.format(model) for name in names for model in ("icon_d2", "gem_seamless")]
    stamp = "2026-06-09T{h:02}:00,"
    rows = (stamp + "NaN,5,NaN,0,NaN,3", stamp + "NaN,5,NaN,0.4,NaN,61")
    (station,) = load(hourly(",".join(["time", *columns]), *rows))
    assert times([station], "precipitation") == ["09:00-10:00"]
    assert station.values["precipitation"].sum() == 0.4
    assert "gem_seamless" in station.notes[0]


@pytest.mark.parametrize(
    ("header", "first", "second", "choice"),
    [
        ("UTC_DATE,STATION_NAME,CLIMATE_IDENTIFIER,PRECIP_AMOUNT", "BAY,101", "BAY,102", "101"),
        ("Date/Time (UTC),Station Name,Climate ID,Precip. Amount (mm)", "BAY,1", "BAY,2", "1"),
        ("time,Location,Sensor ID,Rain (mm)", "Yard,a", "Yard,b", "A"),
        ("time,Emplacement,Pluie (mm)", "Cour", "Toit", "cour"),
        ("time,Mast,Rain (mm)", "north", "south", "north"),
    ],
)
def test_stations_are_never_pooled_and_one_can_be_chosen(load, header, first, second, choice):
    stamp = "2026-06-09 {h:02}:00,"
    text = hourly(header, f"{stamp}{first},0")
    text += hourly("", f"{stamp}{second},0", f"{stamp}{second},2").lstrip()
    assert len({each.label for each in load(text)}) == 2
    assert times(load(text), "precipitation") == ["09:00-10:00"]
    assert times(load(text, station=choice), "precipitation") == []
    with pytest.raises(InputError, match="none of this file's stations"):
        load(text, station="elsewhere")


@pytest.mark.parametrize(
    ("reply", "message"),
    [
        (json.dumps({"type": "FeatureCollection", "features": []}), "No rows"),
        (json.dumps({"error": True, "reason": "Latitude is too large"}), "Latitude is too large"),
        (json.dumps({"code": "InvalidParameterValue", "description": "Bad limit"}), "Bad limit"),
        ("ERROR: server over capacity", "over capacity"),
        ("<!DOCTYPE html>\n<html><p>An error was found</p></html>", "a web page"),
        ("#DEBUG: Entries Found -> -1\nstation,valid,tmpf,sknt\n", "No rows"),
        ('"Date/Time (LST)","Wind Spd (km/h)"\n', "No rows"),
    ],
)
def test_a_download_that_failed_says_so(load, tmp_path, reply, message):
    with pytest.raises(InputError, match=message):
        load(reply)
    (tmp_path / "good.txt").write_text(reports("metar", DRY), encoding="utf-8")
    assert message in load_weather([tmp_path], "UTC", "UTC")[0].warnings[0]


@pytest.mark.parametrize(
    ("zone", "month", "clock", "utc", "warning"),
    [
        ("Toronto", 7, "", 18, ""),
        ("Inuvik", 7, "", 20, ""),
        ("Vancouver", 7, "", 21, ""),
        ("Vancouver", 12, "", 21, "now keeps -07:00"),
        ("Vancouver", 12, "-08:00", 21, ""),
        ("Whitehorse", 7, "-08:00", 21, ""),
        ("Whitehorse", 7, "-07:00", 20, "as asked"),
        ("Toronto", 7, "America/Winnipeg", 19, "as asked"),
    ],
)
def test_standard_time_is_one_printed_offset(load, zone, month, clock, utc, warning):
    text = f"Date/Time (LST),Wind Spd (km/h)\n2026-{month:02}-10 13:00,5\n"
    (station,) = load(text, zone=f"America/{zone}", clock=clock)
    assert station.time[0] == np.datetime64(f"2026-{month:02}-10T{utc}")
    assert f"-{utc - 13:02}:00 all year" in station.notes[-1]
    assert warning in station.warnings[0] if warning else not station.warnings


def test_a_stated_clock_wins_unless_it_is_needed_for_another_file(load):
    airport = "Date/Time (UTC),Wind Spd (km/h)\n2026-06-09 13:00,5\n"
    logger = "time,Wind (m/s)\n2026-06-09 13:00,1\n"
    keys = {"zone": "America/Toronto", "clock": "-05:00"}
    (alone,) = load(airport, **keys)
    assert (str(alone.time[0])[11:13], "by 5 h" in alone.warnings[0]) == ("18", True)
    assert [str(each.time[0])[11:13] for each in load(airport, logger, **keys)] == ["13", "18"]
