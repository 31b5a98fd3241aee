"""Impulses from logs that the reference meter of `sounds` made of simulated audio."""

from functools import cache

import numpy as np
import pytest
from pytest import approx

from tests.measure.character import sounds
from tests.measure.character.sounds import fluctuating, horn, noise, swell, with_bangs, write_log

# On a row's edge, just before one, and a quieter one while the last is still held.
BANGS = [(5.5, 95), (20.98, 85), (35.0, 75), (50.3, 95), (54.4, 90), (70.93, 68)]
ALL = ("LAeq", "LAFmax", "LAImax", "LZFmax")


@cache
def yard():
    return with_bangs(noise(45, 80), BANGS, decay=0.05)


@cache
def road_and_rail():
    parts = [fluctuating(55, 4, 1, 30), swell(85, 2, 30), swell(85, 8, 30), noise(80, 10)]
    pressure = np.concatenate([noise(45, 5), *parts, horn(95, [(3.3, 3), (9.9, 1), (14, 5)], 25)])
    return pressure + noise(45, 130, seed=3)


@pytest.fixture
def search(run, tmp_path):
    def search(columns, step, *options):
        path = write_log(tmp_path / "log.csv", columns, step)
        return run("impulses", path, "--json", *options).json

    return search


def logged(pressure, step, names):
    return {name: rows for name, rows in sounds.log_rows(pressure, step).items() if name in names}


@pytest.mark.parametrize("step", [0.1, 0.125, 1, 2])
@pytest.mark.parametrize("names", [ALL, ("LAeq", "LAImax")], ids=["full", "least"])
def test_a_decay_over_several_rows_is_one_impulse(search, step, names):
    found = search(logged(yard(), step, names), step)
    expected = sounds.dbai(yard(), [at for at, _ in BANGS])
    assert [each["LAImax"] for each in found["impulses"]] == approx(expected, abs=0.06)
    assert all((each["LZFmax"] is None) == ("LZFmax" not in names) for each in found["impulses"])
    assert found["count_is_minimum"]
    assert any("minimum" in each for each in found["warnings"])


@pytest.mark.parametrize("step", [0.1, 1, 5])
@pytest.mark.parametrize("names", [ALL, ("LAeq", "LAImax")], ids=["full", "least"])
def test_swells_horns_and_steps_are_none(search, step, names):
    found = search(logged(road_and_rail(), step, names), step)
    assert (found["impulses"], found["count"], found["LLM"]) == ([], 0, None)


@pytest.mark.parametrize("names", [ALL, ("LAeq", "LAImax")], ids=["full", "least"])
def test_long_rows_do_not_count_the_hold_again(search, names):
    pressure = with_bangs(noise(45, 80), [(9.5, 95), (33, 85), (59.8, 80)])
    found = search(logged(pressure, 5, names), 5)
    expected = sounds.dbai(pressure, [9.5, 33, 59.8])
    assert [each["LAImax"] for each in found["impulses"]] == approx(expected, abs=0.06)


@pytest.mark.parametrize("first", [0.0, 0.08, 0.5])
@pytest.mark.parametrize("step", [0.1, 1])
def test_a_bang_in_the_first_rows(search, first, step):
    pressure = with_bangs(noise(45, 12), [(first, 90)])
    assert search(logged(pressure, step, ALL), step)["count"] == 1


def test_without_the_impulse_weighting_nothing_is_estimated(search):
    found = search(logged(yard(), 1, ("LAeq", "LAFmax")), 1)
    assert (found["impulses"], found["count"], found["LLM"]) == ([], None, None)
    assert "Log LAImax" in found["reason"]
    assert found["reason"] in found["warnings"]


def test_hours_exclusions_and_the_threshold(search):
    mean, held = np.full(7200, 45.0), np.full(7200, 47.0)
    for row, level in [*((100 + 120 * n, 80) for n in range(20)), (4000, 90), (5000, 70)]:
        mean[row] = level - 10
        held[row : row + 20] = np.maximum(level - 2.9 * np.arange(20), 47)
    columns = {"LAeq": mean, "LAImax": held}
    found = search(columns, 1)
    assert [(each["count"], each["LLM"]) for each in found["hours"]] == [(20, 80), (2, 87.03)]
    assert (found["per_hour"], found["LLM"]) == (11, 81.36)  # 10 lg((20e8 + 1e9 + 1e7) / 22)
    assert not any("fewer" in each for each in found["warnings"])
    found = search(columns, 1, "--exclude", "2026-06-01 13:00/13:15/roofers")
    assert [(each["count"], each["coverage"]) for each in found["hours"]] == [(20, 1), (1, 0.75)]
    assert search(columns, 1, "--threshold", 30)["count"] == 21


def test_a_threshold_out_of_range_is_refused(run, tmp_path):
    refused = run("impulses", tmp_path, "--threshold", "nan")
    assert (refused.status, "--threshold" in refused.err) == (2, True)


def test_real_meters(run, corpus):
    # A click in the second row, whose hold is still in the third; then pink noise and a sweep.
    click = run("impulses", corpus / "cirrus/det_global_2000ms_comma_1dec.csv", "--json").json
    assert [(each["LAImax"], each["LApeak"]) for each in click["impulses"]] == [(49.3, 66.3)]
    for name in ("003", "001"):
        (path,) = corpus.glob(f"nti/*{name}_123_Log.txt")
        assert run("impulses", path, "--json").json["count"] == 0
