"""Every layout of one invented morning must give that morning."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from pytest import approx

from railnoise.assess.inputs.weather import load_weather
from railnoise.core.errors import InputError
from railnoise.io.weather import FORMATS, identify_weather, read_weather
from railnoise.io.weather.metar import decoded
from railnoise.io.weather.phenomena import in_metar, in_words
from tests.io.weather import layouts
from tests.io.weather.layouts import LAYOUTS

TORONTO = "America/Toronto"


@pytest.fixture
def read(tmp_path):
    def read(text, zone=TORONTO, encoding="utf-8", **keys):
        path = tmp_path / "weather.txt"
        path.write_text(text, encoding=encoding)
        return read_weather(path, zone, **keys)

    return read


def utc(station):
    return [str(each)[5:16] for each in station.time]


@pytest.mark.parametrize("name", LAYOUTS)
def test_each_layout_gives_the_same_morning(name, read, tmp_path):
    kind, place, text = LAYOUTS[name]
    (station,) = read(text)
    values = station.values
    assert identify_weather(tmp_path / "weather.txt").name == kind
    assert (station.place, station.interval, station.warnings) == (place, 3600, ())
    assert utc(station) == [f"06-09T{hour}:00" for hour in layouts.HOURS]
    assert values["wind_speed"] == approx(layouts.WIND)
    assert values["wind_direction"] == approx(layouts.DEGREES)
    assert values["temperature"] == approx(layouts.CELSIUS)
    if kind != "metar":
        assert values["humidity"] == approx(layouts.HUMIDITY)
    if name not in layouts.WITHOUT_AMOUNTS:
        assert values["precipitation"] == approx(layouts.MM)
    if name not in layouts.WITHOUT_PHENOMENA:
        falling = values["fell" if kind == "open-meteo" else "falling"]
        assert (list(falling), list(values["fog"])) == ([0, 0, 1, 0], [0, 0, 0, 1])


def test_every_format_has_a_layout():
    assert {kind for kind, _, _ in LAYOUTS.values()} == {each.name for each in FORMATS}


@pytest.mark.parametrize("name", ["eccc", "eccc-french", "davis", "kestrel", "open-meteo"])
@pytest.mark.parametrize(
    ("change", "encoding"),
    [
        (str, "utf-16"),
        (str, "cp1252"),
        (str.upper, "utf-8-sig"),
        (lambda text: text.replace("\n", "\n\n"), "utf-8"),
        (lambda text: text.encode().decode("cp1252"), "utf-8"),
    ],
)
def test_as_people_save_them(name, change, encoding, read):
    (clean,), (saved,) = read(LAYOUTS[name][2]), read(change(LAYOUTS[name][2]), encoding=encoding)
    assert utc(saved) == utc(clean)
    np.testing.assert_equal(saved.values, clean.values)


def test_standard_time_runs_through_the_clock_change(read):
    rows = "".join(f"2026-03-08 0{hour}:00,5\n" for hour in (1, 2, 3))
    (station,) = read("Date/Time (LST),Wind Spd (km/h)\n" + rows)
    assert utc(station) == ["03-08T06:00", "03-08T07:00", "03-08T08:00"]


@pytest.mark.parametrize(
    ("name", "zone", "first", "warning"),
    [
        ("eccc", "", "06-09T08:00", "an hour early: give --tz"),
        ("geomet", "", "06-09T08:00", "an hour early: give --tz"),
        ("eccc-utc", "", "06-09T13:00", "the wrong hours are excluded"),
        ("eccc", "-04:00", "06-09T12:00", "give the zone by name"),
        ("eccc-legacy", "America/Vancouver", "06-09T16:00", "longitude -79°"),
    ],
)
def test_a_clock_in_doubt_is_warned_of(name, zone, first, warning, read):
    (station,) = read(LAYOUTS[name][2], zone)
    assert utc(station)[0] == first
    assert warning in station.warnings[0]


def test_a_logger_that_follows_the_autumn_change_keeps_both_hours(read):
    times = ("00:30", "01:00", "01:30", "01:00", "01:30", "02:00")
    (station,) = read("time,wind (m/s)\n" + "".join(f"2026-11-01 {at},1\n" for at in times))
    assert [at[6:] for at in utc(station)] == ["04:30", "05:00", "05:30", "06:00", "06:30", "07:00"]


def test_dates_rewritten_by_a_spreadsheet_are_settled_by_the_column_of_days(read):
    (station,) = read("Date/Time (LST),Day,Wind Spd (km/h)\n6/9/2026 8:00,9,5\n")
    assert utc(station) == ["06-09T13:00"]


DAVIS_TEXT = (
    "\t\tTemp\tHi\tOut\tWind\tWind\tWind\tHi\t\tRain\tIn \n"
    "Date\tTime\tOut\tTemp\tHum\tSpeed\tDir\tRun\tSpeed\tRain\tRate\tTemp\n"
    "6/19/26\t12:30 a\t50.0\t51.0\t80\t10.0\tNNW\t5.0\t20.0\t0.10\t0.5\t70.0\n"
    "6/19/26\t1:00 a\t50.0\t51.0\t80\t0.0\t---\t0.0\t2.0\t0.00\t0.0\t70.0\n"
)


def test_units_are_never_guessed(read):
    with pytest.raises(InputError, match=r"has no unit.*--weather-units"):
        read(DAVIS_TEXT)
    (station,) = read(DAVIS_TEXT, units=["mph", "°F", "in"])
    assert utc(station) == ["06-19T04:30", "06-19T05:00"]
    first = {name: values[0] for name, values in station.values.items()}
    assert first == approx(
        {
            "wind_speed": 16.09344,
            "wind_direction": 337.5,
            "temperature": 10,
            "humidity": 80,
            "precipitation": 2.54,
        }
    )


@pytest.mark.parametrize(
    ("header", "cell", "name", "value"),
    [
        ("Wind speed at 10 m (m/s)", "5", "wind_speed", 18),
        ("WindSpeed_mph", "10", "wind_speed", 16.09344),
        ("Wind", "10 mph", "wind_speed", 16.09344),
        ("Wind (km/h)", "calm", "wind_speed", 0),
        ("Temp ºF", "5", "temperature", -15),
        ("Temperature [K]", "273.15", "temperature", 0),
        ("Rain (mm/h)", "2", "precipitation", 2),
        ("Rain (mm)", "T", "precipitation", 0.01),
        ("Rain?", "yes", "precipitation", 0.01),
        ("Snowfall (cm)", "2", "precipitation", 2),
        ("RH,Visibility (m)", '50,"16,100"', "visibility", 16.1),
        # The psychrometric tables give 52.5 % for air at 20 °C with a dew point of 10 °C.
        ("Temp (C),Dew point (C)", "20,10", "humidity", 52.5),
    ],
)
def test_a_table_is_read_by_its_headers(header, cell, name, value, read):
    (station,) = read(f"Time,{header}\n2026-06-09 08:00,{cell}\n")
    assert station.values[name][0] == approx(value)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("time,Wind speed\n2026-06-09 08:00,5\n", "'Wind speed' has no unit"),
        ("time,Wind (leagues)\n2026-06-09 08:00,5\n", "has no unit"),
        ("time,humidity\n2026-06-09 08:00,0.95\n", "has no unit"),
        ("date,Rain (mm)\n2026-06-09,0\n2026-06-10,4\n", "one row a day"),
        ("utc_offset_seconds\n0\n\ntime,rain_sum (mm)\n2026-06-09,1\n", "one row a day"),
        ("time,LAeq\n2026-06-09 08:00,55\n", "No table of weather"),
        ("", "No rows"),
    ],
)
def test_what_cannot_be_read_is_refused_with_the_cause(text, message, read):
    with pytest.raises(InputError, match=message):
        read(text)


def test_odd_rows_are_counted_with_their_lines(read):
    rows = ["09:00,4", "08:00,-9999", "09:00,5", "10:00,5-", "25:61,6", "11:00,"]
    (station,) = read("time,wind (km/h)\n" + "".join(f"2026-06-09 {row}\n" for row in rows))
    np.testing.assert_equal(station.values["wind_speed"], [np.nan, 4, np.nan, np.nan])
    assert [text.partition(": ")[2] for text in station.warnings] == [
        "rows left out for want of a readable date and time: 1 (line 6).",
        "rows left out because they repeat a time: 1 (line 4).",
        "values of wind (km/h) taken as missing: 2 (lines 3, 5).",
    ]


def test_na_in_every_hour_means_that_nobody_looked(read):
    header = "Date/Time (LST),Wind Spd (km/h),Precip. Amount (mm),Precip. Amount Flag,Weather\n"
    (station,) = read(header + "2026-06-09 08:00,5,0.0,T,NA\n2026-06-09 09:00,5,,M,NA\n")
    assert "falling" not in station.values
    np.testing.assert_equal(station.values["precipitation"], [0.01, np.nan])


def test_mesonet_totals_since_the_routine_report_become_amounts(read):
    rows = {"08:53": 0, "09:20": 1, "09:40": 3, "09:53": 3, "10:53": 2}
    lines = [
        f"{name},2026-06-09 {at},{mm * (name == 'AAA')}\n"
        for name in ("AAA", "BBB")
        for at, mm in rows.items()
    ]
    wet, filled = read("station,valid,p01m\n" + "".join(lines))
    assert list(wet.values["precipitation"]) == [0, 1, 2, 0, 2]
    assert "precipitation" not in filled.values
    assert "taken as UTC" in wet.warnings[0]


def test_a_station_is_one_however_its_name_is_typed(read):
    (station,) = read("station,valid,sknt\nCYZZ,2026-06-09 08:00,5\ncyzz,2026-06-09 09:00,5\n")
    assert (station.name, station.time.size) == ("CYZZ", 2)


def test_a_logger_whose_interval_was_changed_has_no_gaps(read):
    minutes = [*range(10), *range(10, 60, 10)]
    (station,) = read("time,wind (km/h)\n" + "".join(f"2026-06-09 08:{m:02},5\n" for m in minutes))
    assert station.interval == 600


@pytest.mark.parametrize(
    ("decode", "text", "falling", "fog"),
    [
        (in_words, "Freezing Drizzle,Ice Fog", 1, 1),
        (in_words, "Snow,Blowing Snow", 1, 0),
        (in_words, "Blowing Snow", 0, 0),
        (in_words, "Poudrerie élevée", 0, 0),
        (in_words, "Granules de glace", 1, 0),
        (in_words, "no rain or fog, train audible", 0, 0),
        (in_words, "-RA BR", 1, 0),
        (in_metar, "VCSH BLSN BR", 0, 0),
        (in_metar, "-DZ/HZ", 1, 0),
        (in_metar, "+TSRA BCFG", 1, 1),
    ],
)
def test_phenomena(decode, text, falling, fog):
    assert decode(text)[:2] == (falling, fog)


@pytest.mark.parametrize(
    ("report", "cells"),
    [
        ("CYZZ 091300Z VRB03KT 15SM M01/M03", ["VRB", "03 KT", "15.000", "-01", "-03"]),
        ("CYZZ 091300Z 27010KT M1/4SM FG 01/", ["270", "10 KT", "0.250", "01", ""]),
        ("CYZZ 091300Z 27010KT 2 1/2SM 01/01", ["270", "10 KT", "2.500", "01", "01"]),
        (
            "LFZZ 091300Z 27005MPS 0800 01/01 TEMPO RA",
            ["270", "05 MPS", "0800 m", "01", "01"],
        ),
    ],
)
def test_coded_reports(report, cells):
    assert decoded(report)[:-1] == cells


def test_a_folder_may_hold_other_files(tmp_path):
    (tmp_path / "a.csv").write_text(LAYOUTS["eccc"][2], encoding="utf-8")
    (tmp_path / "notes.txt").write_text("Bring boots.\n", encoding="utf-8")
    (station,) = load_weather([tmp_path], TORONTO)
    assert station.warnings == ("notes.txt holds no weather and was skipped.",)
    with pytest.raises(InputError, match="No table of weather"):
        load_weather([tmp_path / "notes.txt"], TORONTO)


PIECES = st.one_of(
    st.sampled_from(["", ",", "\n", '"', "M", "-1", "1e308", "(", "UTC+99", "9999-12-31 23:00"]),
    st.text(max_size=8),
)


@settings(max_examples=150)
@given(
    st.sampled_from(sorted(LAYOUTS)),
    st.lists(st.tuples(st.integers(0, 999), st.integers(0, 30), PIECES), max_size=3),
)
def test_a_damaged_file_gives_a_result_or_our_own_error(tmp_path_factory, name, edits):
    text = LAYOUTS[name][2]
    for start, length, piece in edits:
        at = start * len(text) // 1000
        text = text[:at] + piece + text[at + length :]
    path = tmp_path_factory.getbasetemp() / "damaged.txt"
    path.write_text(text, encoding="utf-8")
    try:
        stations = read_weather(path, TORONTO)
    except InputError:
        return
    for station in stations:
        assert (np.diff(station.time) > np.timedelta64(0)).all()
        assert all(values.shape == station.time.shape for values in station.values.values())


@pytest.mark.parametrize("header", ["Wind (Bft)", "Wind speed [Beaufort]", "Vent (force)"])
def test_the_stations_units_do_not_turn_a_wind_force_into_a_speed(header, read):
    with pytest.raises(InputError, match="Beaufort"):
        read(f"time,{header}\n2026-06-09 08:00,5\n", units=["km/h"])


def test_a_note_of_wet_ground_is_pointed_out(read):
    notes = ["rain, wet", "ground still wet", "sol mouillé", "not wet", "dry"]
    rows = "".join(f'2026-06-09 1{hour}:00,5,"{note}"\n' for hour, note in enumerate(notes))
    (station,) = read(f"time,Wind (km/h),Conditions\n{rows}")
    assert station.warnings[0].endswith("excluded by hand: 2 (lines 3, 4).")


@pytest.mark.parametrize(
    "header", ["Wind Speed, m/s (S/N: 12)", "Wind (m/s) (mast)", "Wind (2 min mean, m/s)"]
)
def test_a_unit_beside_a_remark_is_still_the_columns_own(header, read):
    text = f'time,"Wind (gust, m/s)","{header}"\n2026-06-09 08:00,9,5\n'
    (station,) = read(text, units=["km/h"])
    assert station.values["wind_speed"] == approx([18])


def downld(rows, mark="."):
    """WeatherLink's text of the last two days: names stand roughly over their values."""
    upper = ["", "", "Temp", "Hi", "Out", "Wind", "Wind", "Hi", "", "Rain", "Leaf", "In", "Arc."]
    lower = ["Date", "Time", "Out", "Temp", "Hum", "Speed", "Dir  ", "Speed", "Rain", "Rate"]
    lower += ["Wet 1", "Hum", "Int."]
    lines = ["".join(f"{text:>8}" for text in row) for row in (upper, lower, *rows)]
    return "\n".join([*lines[:2], "-" * 104, *(each.replace(".", mark) for each in lines[2:]), ""])


@pytest.mark.parametrize("mark", [".", ","])
def test_davis_text_aligned_with_spaces(read, mark):
    rows = [
        "6/19/26 11:00a 50.0 59.0 71 10.0 NW 25.0 0.00 0.00 0 40 60",
        "6/19/26 12:00p 68.0 77.0 --- 0.0 --- 0.0 0.10 0.50 0 40 60",
        "6/19/26 1:00p 68.0 77.0 5.0 N 9.0 0.00 0.00 0 40 60",
        "6/19/26 2:00p 32.0 41.0 95 5.0 E 9.0 0.00 0.00 0 40 60",
    ]
    text = downld([row.split() for row in rows], mark)
    (station,) = read(text, units=["mph", "F", "in"])
    assert utc(station) == ["06-19T15:00", "06-19T16:00", "06-19T18:00"]
    assert station.values["temperature"] == approx([10, 20, 0])
    assert station.values["wind_speed"] == approx([16.09, 0, 8.05], abs=0.01)
    assert station.values["humidity"] == approx([71, np.nan, 95], nan_ok=True)
    assert station.values["precipitation"] == approx([0, 2.54, 0])
    assert "(line 6)" in " ".join(station.warnings)
    with pytest.raises(InputError, match="--weather-units"):
        read(text)


def test_times_with_points_beside_a_date(read):
    (station,) = read("Date;Time;Wind (km/h)\n19.06.2026;10.00.00;5\n19.06.2026;11.00.00;25\n")
    assert utc(station) == ["06-19T14:00", "06-19T15:00"]
