"""What `assess` recovers from the simulated sample, against the simulator's own truth."""

import json
from datetime import datetime
from pathlib import Path

import numpy as np
import pytest
from pytest import approx

import railnoise

SAMPLE = Path(__file__).parents[2] / "sample_data"
TRUTH = json.loads((SAMPLE / "truth.json").read_text(encoding="utf-8"))


@pytest.fixture(scope="module")
def positions():
    found = railnoise.assess(SAMPLE / "survey.toml").as_dict()["positions"]
    return {each["name"]: each for each in found}


def event_at(position, train):
    time = datetime.fromisoformat(train["time"])
    (event,) = (
        each
        for each in position["events"]
        if datetime.fromisoformat(each["start"]) <= time <= datetime.fromisoformat(each["end"])
    )
    return event


def test_the_sample_is_small_and_labelled():
    assert sum(path.stat().st_size for path in SAMPLE.glob("[!r]*/*")) < 4_900_000
    assert "SIMULATED" in (SAMPLE / "survey.toml").read_text(encoding="utf-8").splitlines()[0]


def test_hourly_levels(positions):
    hours = positions["Back yard"]["ungated"]["hours"]
    # The log is rounded to 0.1 dB, which does not average out where a few rows hold the energy.
    assert [hour["LAeq"] for hour in hours] == approx(TRUTH["hourly_total"], abs=0.05)


def test_every_train_is_found_and_is_rail_though_few_are_logged(positions):
    events = [event_at(positions["Back yard"], train) for train in TRUTH["trains"]]
    assert all(event["rail"] for event in events)
    assert [bool(each["trains"]) for each in events] == [each["logged"] for each in TRUTH["trains"]]
    for event, train in zip(events, TRUTH["trains"], strict=True):
        assert event["LAE"] == approx(train["Back yard"]["LAE"], abs=0.2)
        assert event["Lmax"] == approx(train["Back yard"]["LAFmax"], abs=0.2)


def test_the_rail_only_level_of_a_whole_day(positions):
    # The third date loses no time, and holds the shunting by day and the idling by night.
    sels = {"day": [TRUTH["yard_work"]["shunting"]], "night": [TRUTH["yard_work"]["idling"]]}
    for train in TRUTH["trains"]:
        if train["time"] >= "2026-06-11T07":
            period = "day" if train["time"] < "2026-06-11T22" else "night"
            sels[period].append(train["Back yard"]["LAE"])
    day = positions["Back yard"]["rail"]["days"][2]
    for key, period, hours in (("Lday", "day", 15), ("Lnight", "night", 9)):
        exposure = np.sum(10 ** (np.array(sels[period]) / 10))
        assert day[key] == approx(10 * np.log10(exposure / hours / 3600), abs=0.1)


def test_the_windy_afternoon_and_the_wet_night_are_excluded(positions):
    yard = positions["Back yard"]
    first = {reason: each["start"] for each in yard["excluded"][::-1] for reason in each["reasons"]}
    assert first["wind"].startswith("2026-06-09T13")
    assert first["precipitation"].startswith("2026-06-10T23")
    assert [day["Ldn"] is None for day in yard["days"]] == [False, True, False]


def test_the_control_meters_clock(positions):
    assert positions["Back yard"]["control"]["clock_offset"] == approx(
        TRUTH["control_clock_offset"], abs=2
    )


def test_bias_is_measured_less_predicted_in_each_models_metric(positions):
    models = positions["Back yard"]["reconciliation"]
    assert (models["steam"]["metric"], models["kilde"]["metric"]) == ("SEL", "Lmax")
    for model in models.values():
        used = [each for each in model["trains"] if not each["left_out"]]
        residuals = np.array([each["measured"] - each["predicted"] for each in used])
        assert model["n"] == len(used) == sum(each["logged"] for each in TRUTH["trains"])
        assert model["bias"] == approx(residuals.mean(), abs=0.02)
        assert model["rmse"] == approx(np.sqrt(np.mean(residuals**2)), abs=0.02)


def test_the_demo_does_not_overwrite_an_edited_copy(run, tmp_path):
    (tmp_path / "survey.toml").write_text("title = 'Mine'")
    done = run("demo", tmp_path)
    assert (done.status, "would be overwritten" in done.err) == (2, True)
    assert [path.name for path in tmp_path.iterdir()] == ["survey.toml"]
