"""Whole days against a simulator's truth. docs/validation.md has the full figures."""

import json
from datetime import datetime
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from pytest import approx

import railnoise
from benchmarks.events_accuracy import Score, as_logged, rms, score_day, train_log
from benchmarks.simulated_surveys import backgrounds, simulate_survey
from benchmarks.simulated_trains import SHAPES, lay_over, simulate_background, simulate_day
from benchmarks.survey_accuracy import assess, outcome
from railnoise.measure.rail.summary import find_events

SAMPLE = Path(__file__).parents[3] / "sample_data"


@pytest.fixture(scope="module")
def real_day(corpus):
    path = corpus / "convergence" / "noisemonitor_laeq1s.csv"
    return np.loadtxt(path, delimiter=",", skiprows=1, usecols=1, encoding="utf-8")[:86400]


def check(background, distances, logged):
    score = Score()
    for distance in distances:
        for number, shape in enumerate(SHAPES):
            random = np.random.default_rng([77, distance, number])
            trains = simulate_day(random, distance, shape)
            history = as_logged(random, lay_over(background, trains)[0], 1)
            log = train_log(random, trains) if logged else None
            score_day(score, background, trains, log, history)
    assert np.mean(score.found) >= 0.95
    assert score.false / score.days <= 3
    assert rms(score.lone_errors) <= 0.3
    assert np.abs(score.ldn_errors).max() <= 0.3


@pytest.mark.parametrize("logged", [False, True])
def test_trains_over_a_real_day(real_day, logged):
    check(real_day, (30, 100), logged)


def test_trains_among_simulated_cars_and_dogs():
    check(simulate_background(np.random.default_rng(77)), (50,), logged=False)


def test_real_day_without_trains(real_day):
    events = find_events(as_logged(None, real_day, 1)).events
    assert len(events) > 50
    assert sum(event.rail for event in events) <= 3


@pytest.mark.filterwarnings("ignore:Where LAeq was not logged")
def test_real_trains_have_their_sel_and_no_whistle(corpus):
    answers = pd.read_csv(corpus / "trains" / "niederwangen_answers.csv")
    for name, own in answers.groupby("microphone"):
        events = find_events(railnoise.read(corpus / "trains" / f"niederwangen_{name}.csv")).events
        assert [(each.rail, each.whistle) for each in events] == [(True, None)] * 15
        assert rms([each.LAE for each in events] - own["SEL_sbb"]) < 0.15


@pytest.mark.parametrize(
    ("kind", "rounds", "widest"),
    [("no log", 0, 3), ("four hours logged", 0, 2), ("aircraft", 0, np.inf), ("aircraft", 4, 3)],
)
def test_the_range_holds_the_truth_and_answers_narrow_it(kind, rounds, widest):
    survey = simulate_survey(kind, backgrounds()["simulated"], seed=77, days=1)
    found = outcome(survey, assess(survey, rounds))
    assert found.is_honest
    assert found.width <= widest
    assert abs(found.error) < (0.5 if widest < np.inf else 10)


def test_sample_survey_against_its_truth(run):
    truth = json.loads((SAMPLE / "truth.json").read_text(encoding="utf-8"))
    notes = ("--trains", SAMPLE / "trains.csv", "--markers", SAMPLE / "markers.csv")
    logs = sorted(SAMPLE.glob("back-yard/*.csv.gz"))
    result = run("events", *logs, "--tz", "America/Toronto", *notes, "--json").json
    when = datetime.fromisoformat
    for train in (each for each in truth["trains"] if not each["aircraft_near"]):
        time = when(train["time"])
        (event,) = [e for e in result["events"] if when(e["start"]) <= time < when(e["end"])]
        assert (event["rail"], bool(event["trains"])) == (True, train["logged"])
        assert event["LAE"] == approx(train["Back yard"]["LAE"], abs=0.3)
        assert event["Lmax"] == approx(train["Back yard"]["LAFmax"], abs=0.1)
    yard = [e["LAE"] for e in result["events"] if e["rail"] and e["kind"] != "pass-by"]
    assert yard == approx([truth["yard_work"][name] for name in ("shunting", "idling")], abs=0.3)
    hours = result["hours"]
    assert [hour["total"] for hour in hours] == approx(truth["hourly_total"], abs=0.05)
    errors = np.array([hour["ambient"] for hour in hours]) - truth["hourly_ambient"]
    assert np.median(np.abs(errors)) < 0.2
