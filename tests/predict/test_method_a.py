"""The Methodology's Appendix A."""

import numpy as np
import pytest

from railnoise.predict import RangeWarning, method_a

EXAMPLES = {
    "passby --trains 10 --locomotives 2 --cars 100 --speed 60 --period night": {
        "Leq": (58, 10, -7, 0, 61)
    },
    "idling --locomotives 2 --minutes 40 --obstacle high-barrier": {
        "Leq": (54, 3, -2, -7, 0, 48),
        "Lmax": (54, 3, -7, 50),
    },
    "crossover --trains 2 --obstacle two-storey": {
        "Leq": (45, 3, -10, 38),
        "Lmax": (45, -10, 26, 61),
    },
    "squeal --trains 5 --minutes 10": {"Leq": (81, 7, -8, 0, 80), "Lmax": (81, 0, 81)},
    "whistle --trains 3 --obstacle barrier": {"Leq": (58, 5, -5, 58), "Lmax": (58, -5, 33, 86)},
    "shunting --obstacle high-barrier": {"LAImax": (78, 0, -7, 71), "LZFmax": (75, 0, -7, 68)},
}


@pytest.mark.parametrize("example", EXAMPLES)
def test_worked_example(run, example):
    arguments = ["estimate", *example.split(), "--distance", 100]
    found = run(*arguments, "--json").json
    for key, printed in EXAMPLES[example].items():
        assert (*(step[key] for step in found["steps"] if key in step), found[key]) == printed
    assert found["warnings"] == []
    assert bool(found["notes"]) == example.startswith("squeal")
    total = next(line for line in run(*arguments).out.splitlines() if "Total" in line)
    assert total.split()[1:] == [str(each[-1]) for each in EXAMPLES[example].values()]


def test_printed_adjustments_for_number_and_time():
    trains = [1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 15, 20, 25, 30, 40]
    step = method_a.crossover(100, trains).steps[1]
    assert step.values["Leq"].tolist() == [0, 3, 5, 6, 7, 8, 8, 9, 10, 10, 12, 13, 14, 15, 16]
    minutes = [60, 50, 40, 30, 25, 20, 15, 10, 7, 6, 5, 4, 3, 2, 1]
    step = method_a.idling(100, 1, minutes).steps[2]
    assert (-step.values["Leq"]).tolist() == [0, 1, 2, 3, 4, 5, 6, 8, 9, 10, 11, 12, 13, 15, 18]


def test_the_tables_are_one_series_but_for_the_two_misprints():
    distances = np.array([*range(15, 101, 5), 150, 200, 250, 300])
    idling = method_a.idling(distances).levels["Leq"]
    assert idling[[0, 3, 17, 21]].tolist() == [73, 67, 54, 42]
    assert np.all(method_a.crossover(distances).levels["Leq"] == idling - 9)
    assert distances[method_a.squeal(distances, 1, 60).levels["Leq"] != idling + 27] == [200]
    assert distances[method_a.whistle(distances).levels["Leq"] != idling + 4] == [65]
    bangs = method_a.shunting([*distances[7:], 400]).levels
    assert np.all(bangs["LAImax"] - bangs["LZFmax"] == 3)


def test_every_passby_row_finds_itself():
    locomotives, cars, speed, day, night = np.array(method_a.PASSBYS).T
    assert np.all(method_a.passby(1, locomotives, cars, speed, 30).levels["Leq"] == day)
    found = method_a.passby(1, locomotives, cars, speed, 30, night=True)
    assert np.all(found.levels["Leq"] == night)
    assert not any("nearest" in note for note in found.notes)


@pytest.mark.parametrize(
    ("estimate", "level", "words"),
    [
        (method_a.squeal(200, 1, 60), 69, "73 fits"),
        (method_a.squeal(225, 1, 60), 70, "73 fits"),
        (method_a.whistle(65), 65, "63 fits"),
        (method_a.squeal(100, 5, 10), 80, "counted twice"),
        (method_a.passby(1, 2, 90, 78, 30), 57, "locomotives 2, cars 100, 80 km/h"),
        (method_a.passby(1, 1, 2, 80, 30), 40, "below STEAM"),
        (method_a.passby(1, 1, 50, 80, 30, electric=True), 52, "2 dB is taken"),
        (method_a.idling(120), 52, "interpolated"),
        (method_a.idling(100, electric=True), 49, "not off Lmax"),
    ],
)
def test_what_touches_a_result_is_said(estimate, level, words):
    assert estimate.levels["Leq"] == level
    assert any(words in note for note in estimate.notes)


def test_a_misprint_is_not_mentioned_elsewhere():
    assert method_a.squeal([150, 250], 1, 10).notes == method_a.whistle([60, 70]).notes == ()


def test_faster_coupling():
    assert method_a.shunting(100, 3 * method_a.MPH).levels["LAImax"] == 78 + 6


def test_outside_the_tables():
    with pytest.warns(RangeWarning, match="15 to 300 m"):
        assert method_a.idling(600).levels["Leq"] == 42 - 6
    with pytest.warns(RangeWarning, match="30 to 500 m"):
        assert method_a.passby(1, 1, 50, 80, 15).levels["Leq"] == 54 + 3
    # 100 more cars behind each locomotive add 15 dB to engines that are a third as many.
    with pytest.warns(RangeWarning, match="differs by 9 dB"):
        assert method_a.passby(1, 1, 150, 80, 30).levels["Leq"] == 59
    with pytest.warns(RangeWarning, match="no train near"):
        method_a.passby(1, 2, 100, 30, 30)


@pytest.mark.parametrize(
    ("arguments", "name"),
    [
        ("idling --distance -5", "distance"),
        ("idling --distance nan", "distance"),
        ("idling --distance 50 --minutes 61", "minutes"),
        ("whistle --distance 50 --trains 0", "trains"),
        ("passby --distance 50 --locomotives 0 --cars 0 --speed 80", "cars"),
        ("passby --distance 50 --locomotives 1 --cars 9 --speed 0", "speed"),
    ],
)
def test_impossible_input_is_refused_by_name(run, arguments, name):
    refused = run("estimate", *arguments.split())
    assert refused.status == 2
    assert f"{name} must be" in refused.err
