"""Each variation is what an assessment made with that choice gives."""

import math

import pytest

import railnoise

TOP = "min_coverage = 0.01\nmarkers = 'markers.csv'"
# Wind over the limit, humidity over the limit and wind under it, each on one or two of the trains.
WEATHER = {"10:00": (30, 50), "10:20": (5, 95), "10:40": (18, 50)}


@pytest.fixture
def assess(make_survey):
    def assess(weather=None, markers="", louder=0):
        keys = f"[weather]\nfiles = 'weather.csv'\nrationale = 'A test'\n{weather}"
        survey = make_survey(top=TOP, tables="" if weather is None else keys)
        log = survey.parent / "log.csv"
        first_hour, rest = log.read_text().split("2026-06-01 11:00:00")
        first_hour = first_hour.replace(",80.0", f",{80 + louder}")
        log.write_text(f"{first_hour}2026-06-01 11:00:00{rest}")
        times = [f"{hour}:{minute}0" for hour in (10, 11) for minute in (0, 2, 4)]
        rows = ["2026-06-01 {},{},{}".format(each, *WEATHER.get(each, (5, 50))) for each in times]
        header = "Time,Wind speed (km/h),Humidity (%)"
        (survey.parent / "weather.csv").write_text("\n".join([header, *rows]))
        (survey.parent / "markers.csv").write_text(f"start,end,label\n{markers}")
        results = railnoise.assess(survey).as_dict()
        cases = {each["case"]: each for each in results["sensitivity"]}
        return results["positions"][0]["rail"]["average"], cases

    return assess


def test_other_weather_limits(assess):
    reported, cases = assess("max_wind = 25", louder=3)
    others = {
        "no_weather_gating": None,
        "methodology_limits": "",
        "humidity_waived": "max_wind = 25\nmax_humidity = 100",
        "stricter_wind": "max_wind = 15",
    }
    for case, weather in others.items():
        expected = assess(weather, louder=3)[0]
        assert (cases[case]["Lday"], cases[case]["range"]) == (expected["Lday"], expected["range"])
    assert cases["stricter_wind"]["range"] != reported["range"] != cases["humidity_waived"]["range"]
    ends = [cases[f"undecided_{side}"]["Lday"] for side in ("other", "rail")]
    assert ends == reported["range"]["Lday"]


def test_one_of_six_like_trains_is_marked_and_another_is_the_loudest(assess):
    cases = assess(markers="2026-06-01 10:09:45,2026-06-01 10:11:15,not rail")[1]
    changes = [cases[case]["change"]["Lday"] for case in ("without_markers", "without_loudest")]
    assert changes == pytest.approx([10 * math.log10(6 / 5), 10 * math.log10(4 / 5)], abs=0.02)
