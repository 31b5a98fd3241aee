import csv
import wave

import numpy as np
import pytest
from pytest import approx

from railnoise.assess.pipeline import assess_survey
from railnoise.assess.survey.load import load_survey
from railnoise.core.errors import InputError
from tests.measure.events.scenes import DAY, HOUR, Scene, lg


@pytest.fixture(scope="module")
def log(tmp_path_factory):
    scene = Scene(DAY).block(HOUR, 100, 80).block(5 * HOUR, 100, 80).block(20 * HOUR, 100, 80)
    return scene.write(tmp_path_factory.mktemp("events") / "log.csv", step=4)


def write(path, *lines):
    path.write_text("\n".join([*lines, ""]), encoding="utf-8")
    return path


def test_json_keys(run, log):
    result = run("events", log, "--tz", "America/Toronto", "--json").json
    event, (day,) = result["events"][0], result["days"]
    assert event["start"] < "2026-05-04T08:00:00-04:00" < "2026-05-04T08:01:40-04:00" < event["end"]
    assert event["rail"] is True
    assert [event["LAE"], event["Lmax"], event["background"]] == [100, 80, 40]
    assert event["LAeq"] == approx(100 - lg(event["duration"]), abs=0.01)
    assert (day["date"], day["Ldn"]) == ("2026-05-04", approx(lg(12e10 / DAY), abs=0.01))
    assert (event["id"], event["verdict"], event["evidence"]) == (1, "rail", "shape")
    assert (day["range"]["Ldn"], day["valid_time"]["Ldn"]) == ([day["Ldn"]] * 2, day["Ldn"])
    assert (result["average"]["settled"], result["questions"], result["warnings"]) == (True, [], [])


def test_the_terminal_shows_the_range_and_the_questions(run, tmp_path):
    log = Scene(DAY).point(HOUR, 80, 8).point(20 * HOUR, 80, 2).write(tmp_path / "log.csv", 4)
    shown, result = run("events", log).out, run("events", log, "--json").json
    assert "at most" in shown
    assert "No sound is confirmed" in shown
    assert (result["average"]["range"]["Ldn"][0], result["average"]["settled"]) == (None, False)
    assert [each["event"] for each in result["questions"]] == [2, 1]


def test_log_markers_and_exclusions(run, log, tmp_path):
    trains = write(tmp_path / "trains.csv", "time,type", "2026-05-04 08:01,Freight")
    header, row = "start,end,label", "2026-05-05 03:00:00,2026-05-05 03:02:00,rail"
    options = (
        "--trains",
        trains,
        "--covers",
        "2026-05-04 07:00/09:00",
        "--markers",
        write(tmp_path / "marks.csv", header, row),
    )
    result = run("events", log, *options, "--exclude", "2026-05-04 07:30/08:30/wind", "--json").json
    assert [event["evidence"] for event in result["events"]] == ["log", "likeness", "marker"]
    day, (cover,) = result["days"][0], result["train_log"]["covers"]
    assert (day["Lday"], day["lost_day"]) == (approx(100 + lg(2 / (15 * HOUR)), abs=0.01), 1)
    assert cover["end"].startswith(("2026-05-04T08:5", "2026-05-04T09:0"))


def test_tables_and_figures_carry_the_upper_bound(run, log, tmp_path):
    markers = write(
        tmp_path / "m.csv", "start,end,label", "2026-05-04 09:00,2026-05-04 09:20,idling"
    )
    result = run("events", log, "--markers", markers, "-o", tmp_path / "out")
    assert result.status == 0
    assert "≤" in result.out
    assert len(list((tmp_path / "out" / "figures").glob("*.png"))) == 4
    for name, column in (
        ("rail-days", "Ldn"),
        ("ambient-days", "Lday rail"),
        ("rail-hours", "Rail"),
    ):
        with (tmp_path / "out" / "tables" / f"{name}.csv").open(encoding="utf-8-sig") as file:
            assert sum(row[column].startswith("≤") for row in csv.DictReader(file)) == 1


@pytest.mark.parametrize(("length", "step"), [(30, 1), (HOUR, 1), (DAY, 60), (DAY, HOUR)])
def test_log_without_trains_is_drawn(run, tmp_path, length, step):
    path = Scene(length).write(tmp_path / "log.csv", step)
    result = run("events", path, "-o", tmp_path / "out")
    assert result.status == 0
    assert ("rows of" if step > 1 else "No rail event") in result.err.replace("Rows", "rows")


def test_recording_without_a_start(run, tmp_path):
    time = np.arange(90 * 8000) / 8000
    samples = np.sin(2000 * np.pi * time) * np.where((time >= 30) & (time < 50), 0.1, 0.002)
    with wave.open(str(tmp_path / "passing.wav"), "wb") as file:
        file.setparams((1, 2, 8000, 0, "NONE", ""))
        file.writeframes((samples * 32767).round().astype("<i2").tobytes())
    options = ("--full-scale", 100, "-o", tmp_path / "out", "--json")
    result = run("events", tmp_path / "passing.wav", *options).json
    assert [event["LAE"] for event in result["events"]] == approx([80 + lg(20 / 2)], abs=0.05)
    assert result["days"] == []
    assert any("--start" in text for text in result["warnings"])


@pytest.mark.parametrize(
    ("options", "message"),
    [
        (("--trains", "absent.csv"), "No such file"),
        (("--sensitivity", "nan"), "--sensitivity"),
        (("--min-duration", "60", "--max-duration", "30"), "--max-duration"),
        (("--covers", "2026-05-04 07:00"), "--covers"),
        (("--meter-class", "3"), "--meter-class"),
    ],
)
def test_bad_options(run, log, options, message):
    result = run("events", log, *options)
    assert (result.status, result.out) == (2, "")
    assert message in result.err


def test_markers_for_several_positions_need_a_choice(run, log, tmp_path):
    rows = [f"2026-05-04 08:00,2026-05-04 08:02,not rail,{name}" for name in ("Yard", "Porch")]
    markers = write(tmp_path / "m.csv", "start,end,label,position", *rows)
    assert "--position" in run("events", log, "--markers", markers).err
    result = run("events", log, "--markers", markers, "--position", "porch", "--json").json
    assert (result["events"][0]["verdict"], result["events"][0]["evidence"]) == ("other", "marker")


def test_survey_with_a_second_meter(log, tmp_path):
    Scene(DAY, 44.0).write(tmp_path / "field.csv", 60)
    survey = write(
        tmp_path / "survey.toml",
        'ambient = { meter = "Field" }',
        f"[[position]]\nname = 'Yard'\nfiles = '{log}'\ndistance = 30\nequipment.meter_class = 1",
        "[[position]]\nname = 'Field'\nfiles = 'field.csv'",
    )
    yard = assess_survey(survey).positions[0].measurement.rail
    assert (yard.ambient.source, yard.days[0].ambient.Lday) == ("second meter", approx(44))
    budget = yard.average.uncertainty["Ldn"]
    assert (budget.instrument, budget.weather) == (approx(0.5, abs=0.01), 0)


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ('ambient.meter = "Nowhere"', "positions with files"),
        ('ambient.community = "urban"', "rationale"),
        ('ambient = { meter = "Yard", community = "urban" }', "only one"),
        ('ambient.source_off = [{ start = "2026-05-04 09:00", end = "08:00" }]', "after start"),
    ],
)
def test_faults_in_the_survey(tmp_path, keys, message):
    survey = write(tmp_path / "survey.toml", keys, "[[position]]\nname = 'Yard'\nfiles = 'a.csv'")
    with pytest.raises(InputError, match=message):
        load_survey(survey)
