"""Stationary sources, street crossings and Method A through the survey file."""

import math

import pytest
from pytest import approx

IDLING = {"kind": "idling", "distance": 100, "count": 2, "minutes": 40}


def test_case_t01_of_iso_17534(predicted):
    source = {"kind": "other", "distance": math.hypot(190, 40), "height": 1, "minutes": 6}
    found = predicted(
        source=[source | {"octaves": [93] * 8}],
        distance=None,
        height=4,
        ground="hard",
        prediction={"iso9613": {"temperature": 20}},
    )
    assert (found["iso9613"]["Lmax"], found["iso9613"]["Leq"]) == approx((44.29, 34.29), abs=0.05)
    assert found["iso9613"]["sources"][0]["octaves"]["8000"] == approx(25.04, abs=0.05)
    assert found["steam"] is None


def test_a_level_in_dba_alone_takes_the_500_hz_losses(predicted):
    found = predicted(source=[IDLING], ground="hard")["iso9613"]
    one = 107 - 51 - 0.19 + 3  # power, divergence, air, hard ground
    assert (found["Lmax"], found["Leq"]) == approx((one + 3.01, one + 1.25), abs=0.02)


@pytest.mark.parametrize(("kind", "printed"), [("idling", 54), ("squeal", 81), ("crossover", 45)])
def test_the_methodologys_powers_give_its_levels_over_soft_ground(predicted, kind, printed):
    found = predicted(source=[{"kind": kind, "distance": 100, "minutes": 60}])["iso9613"]
    assert found["Leq"] == approx(printed, abs=1.2)
    assert "7.3.2" in " ".join(found["notes"])


def test_steady_sources_sound_at_once_and_events_one_by_one(predicted):
    keys = {"distance": 100, "power": 107, "height": 2, "minutes": 30}
    idling, squeal = keys | {"kind": "idling"}, keys | {"kind": "squeal"}
    fans = keys | {"kind": "other", "count": 3, "minutes": 60}
    one = 107 - 51 - 0.19 + 3
    for sources, at_once in (
        ([idling] * 2, 2),
        ([squeal] * 2, 1),
        ([idling, squeal], 2),
        ([fans], 3),
    ):
        found = predicted(source=sources, ground="hard")["iso9613"]
        assert found["Lmax"] == approx(one + 10 * math.log10(at_once), abs=0.02)


def test_sound_comes_round_the_ends_of_a_wall(predicted):
    wall = {"distance": 10, "height": 8}
    free, short, endless = (
        predicted(source=[IDLING | keys], ground="hard")["iso9613"]["Leq"]
        for keys in ({}, {"barrier": wall | {"ends": [3, 3]}}, {"barrier": wall})
    )
    assert free > short + 3 > endless + 6


def test_a_total_is_missing_if_a_part_is(predicted):
    found = predicted(source=[IDLING, {"kind": "shunting", "distance": 200}])["iso9613"]
    assert found["Leq"] is None
    assert "minutes" in found["sources"][1]["reason"]
    assert found["Lmax"] is not None


def test_fta_example_6_3(predicted):
    signal = {"kind": "signal", "distance": 15.24, "count": 22, "minutes": 25 / 60}
    found = predicted(source=[signal], prediction={"models": ["fta", "iso9613"]})
    assert (found["fta_stationary"]["Leq"], found["fta_stationary"]["Lmax"]) == approx(
        (65.2, 73), abs=0.06
    )
    assert "power" in found["iso9613"]["sources"][0]["reason"]


def test_the_methods_agree_on_a_crossover_near_by(predicted):
    found = predicted(
        source=[{"kind": "crossover", "distance": 15, "count": 2}],
        ground="hard",
        prediction={"models": ["fta", "iso9613", "method_a"]},
    )
    for levels in (found["fta_stationary"], found["method_a"]["estimates"][0], found["iso9613"]):
        assert (levels["Leq"], levels["Lmax"]) == approx((67, 90), abs=3.6)


def test_method_a_examples(predicted):
    found = predicted(
        distance=100,
        traffic=[{"day": 0, "night": 10, "locomotives": 2, "cars": 100, "speed": 60}],
        source=[IDLING | {"obstacle": "high-barrier"}],
        prediction={"models": ["method-a"]},
    )["method_a"]
    assert (found["day"], found["night"]) == (None, 61)
    assert (found["estimates"][0]["Leq"], found["estimates"][0]["Lmax"]) == (48, 50)


def test_street_crossing(predicted):
    keys = {"distance": 25, "speed": 50, "road_level": 60, "emission": 60, "vehicles": 1440}
    found = predicted(street_crossing=keys | {"length": 50})["street_crossing"]
    assert (found["correction"], found["by_table"]) == (2.5, 62.5)
    # 50 m of road at 25 m fill half of the view.
    assert found["added_source"] == approx(60 + 7.5 - 3.01, abs=0.01)
    assert found["by_added_source"] == approx(65.81, abs=0.01)
