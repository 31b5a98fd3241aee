import re

import numpy as np
import pytest
import soundfile

import railnoise

WEATHER = "[weather]\nfiles = 'weather.csv'\n"
CONTROL = "[[position]]\nname = 'Control'\nfiles = 'log.csv'\ndistance = {}\n"


def statuses(survey):
    checks = railnoise.assess(survey).as_dict()["checklist"]
    return {each["id"]: each["status"] for each in checks if each["position"] != "Control"}


def write_weather(survey, wind=5):
    header = "Time,Wind speed (km/h),Wind direction (deg),Temperature (°C),Humidity (%),Rain (mm)"
    rows = [f"2026-06-01 {hour:02d}:00,{wind},180,15,50,0" for hour in range(8, 15)]
    (survey.parent / "weather.csv").write_text("\n".join([header, *rows, ""]), encoding="utf-8")
    return survey


def test_what_is_not_said_is_not_stated(make_survey):
    found = statuses(make_survey())
    unsaid = (
        "meter-class meter-calibration calibrator-calibration field-calibration windscreen "
        "environmental-kit height clearance audio weather-limits weather-beyond-40m impulses "
        "distances introduction photographs rail-activity receptors impacts conclusions "
        "land-use track-condition propagation"
    )
    assert {found[name] for name in unsaid.split()} == {"not stated"}
    assert found["weather-record"] == found["daily-profile"] == "not met"
    assert found["interval"] == found["background-margin"] == found["field-notes"] == "met"


def test_a_careful_survey_meets_the_requirements(make_survey):
    survey = make_survey(
        "distance = 30\nheight = 1.5\ncrossing = 20\nclearance = 2\nprotected = true\n"
        "control = 'Control'\ncontrol_spacing = 120\ndescription = 'A house'\n"
        "[position.equipment]\nmeter_class = 1\nwindscreen = true\nfield_before = 94.0\n"
        "field_after = 93.5\nmeter_calibrated = 2024-06-01\ncalibrator_calibrated = 2026-05-01\n"
        + CONTROL.format(30),
        tables=f"{WEATHER}[report]\nconclusions = 'None'",  # Kilde, over soft ground, fails nothing
    )
    found = statuses(write_weather(survey))
    careful = (
        "meter-class meter-calibration calibrator-calibration field-calibration windscreen "
        "environmental-kit height clearance weather-record weather-limits whistle-position "
        "control-spacing control-set-back distances receptors conclusions model-range"
    )
    assert {name: found[name] for name in careful.split()} == dict.fromkeys(careful.split(), "met")
    assert found["weather-beyond-40m"] == "not applicable"


def test_a_careless_survey_does_not(make_survey):
    survey = make_survey(
        "distance = 60\nheight = 1.0\ncrossing = 20\nclearance = 0.5\nprotected = false\n"
        "attended = false\nactivity = 'yard'\ncontrol = 'Control'\ncontrol_spacing = 239\n"
        "[position.equipment]\nmeter_class = 0\nwindscreen = false\nfield_before = 94.0\n"
        "field_after = 94.6\nmeter_calibrated = 2024-05-01\ncalibrator_calibrated = 2026-07-01\n"
        + CONTROL.format(40),
        tables=f"{WEATHER}max_wind = 40\nrationale = 'Sheltered'",
    )
    found = statuses(write_weather(survey, wind=30))
    careless = [
        "meter-class",
        "meter-calibration",
        "calibrator-calibration",
        "field-calibration",
        "windscreen",
        "environmental-kit",
        "height",
        "clearance",
        "weather-beyond-40m",
        "weather-limits",
        "whistle-position",
        "control-spacing",
        "control-set-back",
        "audio",
        "impulses",
        "facility-hours",
        "facility-spectra",
    ]
    assert {name: found[name] for name in careless} == dict.fromkeys(careless, "not met")
    assert found["model-range"] == "met"  # Kilde on soft ground is only shown for comparison


def test_only_unattended_work_needs_short_intervals_and_a_kit(make_survey):
    found = statuses(make_survey("attended = true\nprotected = false", step=1800))
    assert found["interval"] == found["environmental-kit"] == "not applicable"
    assert statuses(make_survey("protected = false"))["environmental-kit"] == "not stated"


@pytest.mark.parametrize(("distance", "status"), [(300, "met"), (501, "not met")])
def test_steams_range_is_the_methodologys(make_survey, distance, status):
    survey = make_survey(f"distance = {distance}", tables="[prediction]\nmodels = 'steam'")
    assert statuses(survey)["model-range"] == status
    fit = railnoise.assess(survey).positions[0].reconciliation["steam"]
    assert any("less accurate" in note for note in fit.notes)


@pytest.mark.parametrize(("step", "status"), [(1200, "met"), (1800, "not met")])
def test_the_interval_is_judged_from_the_log(make_survey, step, status):
    found = statuses(make_survey(step=step))
    assert (found["interval"], found["descriptors"]) == (status, "not met")


def test_a_clip_of_audio_does_not_vouch_for_the_whole_survey(make_survey):
    survey = make_survey("attended = false\nfull_scale = 100", step=60)
    survey.write_text(survey.read_text().replace("'log.csv'", "['log.csv', '*.wav']"))
    noise = np.random.default_rng(1).normal(0, 0.001, 3 * 48000)
    soundfile.write(survey.parent / "20260601_100100.wav", noise, 48000)
    found = statuses(survey)
    assert (found["audio"], found["impulses"]) == ("not met", "not stated")


def test_no_drying_time_is_an_eased_limit(make_survey):
    survey = make_survey(tables=f"{WEATHER}drying_minutes = 0\nrationale = 'Paved'")
    assert statuses(write_weather(survey))["weather-limits"] == "not met"


def test_the_filed_evidence_names_no_key_and_the_author_is_told_which_to_give(make_survey):
    survey = make_survey("height = 4.5\nactivity = 'yard'", top="complaint = ['squeal', 'idling']")
    checks = {each.id: each for each in railnoise.assess(survey).checklist}
    assert [e.id for e in checks.values() if re.search(r"_|=|survey file", e.evidence)] == []
    assert all(each.to_do for each in checks.values() if each.keys)
    assert checks["height"].keys == ("position.facade",)
    assert checks["curve-radius"].keys == ("site.curve_radius",)
    assert checks["introduction"].keys == ("report.introduction", "report.site")
    assert (checks["idling-hours"].status, checks["impulses"].status) == (
        "not met",
        "not applicable",
    )


@pytest.mark.parametrize(("reading", "status"), [(94.4, "met"), (93.3, "not met")])
def test_a_calibration_check_is_judged_and_its_time_left_out(make_survey, reading, status):
    survey = make_survey(
        "[position.equipment]\nfield_before = 94.0\n"
        f"field_during = [{{ start = 2026-06-01 10:09:00, end = 10:12:00, level = {reading} }}]",
        tables="[site]\nland_use = 'Houses'\ntrack_condition = 'Jointed'\ncurve_radius = 250",
    )
    found = railnoise.assess(survey).as_dict()
    checks = {each["id"]: each["status"] for each in found["checklist"]}
    assert checks["calibration-during"] == status
    assert {checks[name] for name in ("land-use", "track-condition", "curve-radius")} == {"met"}
    assert found["positions"][0]["excluded_seconds"] == 180


SHEET = """Date,Time,Type,Locomotives,Cars,Speed,Duration (s),Leq,SEL,Lmax,Lmin,Ambient
2026-06-09,9:12,Freight,3,112,70,100,80,100,90,70,50
2026-06-09,10:31,Freight,2,86,65,100,78,98,88,{lowest},50
"""


@pytest.mark.parametrize(("lowest", "status"), [(68, "met"), ("", "not met")])
def test_a_field_sheet_is_attended_work(tmp_path, lowest, status):
    (tmp_path / "sheet.csv").write_text(SHEET.format(lowest=lowest), encoding="utf-8")
    (tmp_path / "survey.toml").write_text(
        "[[position]]\nname = 'Fence'\nfield_sheet = 'sheet.csv'\ndistance = 30\ncrossing = 40\n"
        "[position.equipment]\nmeter_calibrated = 2026-01-05",
        encoding="utf-8",
    )
    found = statuses(tmp_path / "survey.toml")
    met = ("field-notes", "ambient", "background-margin", "meter-calibration", "attribution")
    assert {found[name] for name in met} == {"met"}
    assert {found[name] for name in ("interval", "audio", "environmental-kit")} == {
        "not applicable"
    }
    assert (found["descriptors"], found["whistle-levels"]) == (status, "not met")
