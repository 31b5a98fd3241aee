"""The interface that every model of passing trains shares."""

import math

import numpy as np
import pytest
from pytest import approx

from railnoise.assess.prediction import (
    moved,
    period_level,
    train_length,
    train_level,
    train_models,
    typical_level,
)
from railnoise.assess.prediction.models import not_applicable
from railnoise.core.records import Train

NOON = np.datetime64("2026-06-01T12:00", "ns")
FREIGHT = Train(NOON, "Freight", 3, 90, 80)
REFERENCE = {"reference": {"SEL": 100, "Lmax": 88}}
EVERY = ["steam", "kilde", "fta", "ael"]


def level(survey, model, train=FREIGHT, **keys):
    return train_level(survey, survey.position[0], model, train, **keys)


def test_each_model_has_its_own_metric(survey):
    models = train_models(survey(prediction={"models": [*EVERY, "iso9613"]}))
    assert [each.metric for each in models] == ["SEL", "Lmax", "SEL", "SEL"]


def test_steam_sel_is_the_methodologys_train_over_16_hours(survey):
    found = level(survey(), "steam", Train(NOON, "Freight", 2, 100, 80))
    assert found.level == approx(57.3 + 10 * math.log10(16 * 3600), abs=0.06)


def test_kilde_lmax_uses_the_given_length(survey):
    found = level(survey(distance=25, ground="hard"), "kilde", Train(NOON, speed=80, length=144))
    assert found.level == approx(87.6, abs=0.06)
    assert found.warnings == ()
    assert not any("unconfirmed" in note for note in found.notes)


@pytest.mark.parametrize("site", [{}, {"ground": "hard", "barrier": {"distance": 5, "height": 3}}])
def test_kilde_says_that_it_is_for_open_hard_ground(survey, site):
    soft, hard = survey(**site), survey(ground="hard")
    assert "soft or screened" in not_applicable(soft, soft.position[0], "kilde")
    assert not level(soft, "kilde").warnings  # which would fail a line of the checklist
    assert not_applicable(soft, soft.position[0], "steam") is None
    assert not_applicable(hard, hard.position[0], "kilde") is None


def test_kilde_types_can_be_changed(survey):
    keys = {"kilde": {"types": {"go train": "emu"}}}
    site = survey(distance=25, features=["jointed"], facade=True, prediction=keys)
    found = level(site, "kilde", Train(NOON, "GO Train", speed=80, length=144))
    assert found.level == approx(87.6 - 4.6 + 3 + 2.5, abs=0.06)
    assert any('type "emu"' in note for note in found.notes)


def test_queensland_preset(predicted):
    keys = {"kilde": {"preset": "queensland"}}
    found = predicted(distance=100, traffic=[{"speed": 50}], prediction=keys)["kilde"]
    assert found["queensland"] == {"Lmax": approx(73.1 + 4.4 + 2.5, abs=0.06), "category": 3}
    assert predicted()["kilde"]["queensland"] is None


def test_lmax_comes_from_the_nearest_track_in_view(survey):
    aside = level(survey(distance=25, angles=[60, 90]), "kilde", Train(NOON, speed=80, length=144))
    assert aside.level == approx(83.5, abs=0.06)  # 50 m away


def test_fta_example_6_1(predicted):
    train = {"day": 40 * 16 / 15, "night": 0, "locomotives": 1, "cars": 6, "speed": 43 * 1.609344}
    site = {"distance": 15.24, "ground": "hard", "features": ["jointed"], "existing_level": 60}
    found = predicted(traffic=[train], crossing=0, prediction={"models": "fta"}, **site)["fta"]
    assert found["Lday"] == approx(81.9, abs=0.06)
    assert (found["impact"]["metric"], found["impact"]["impact"]) == ("Ldn", "severe")


def test_fta_judges_impact_in_a_free_field(predicted):
    keys = {"distance": 60, "existing_level": 55, "prediction": {"models": "fta"}}
    free, facade = (predicted(facade=each, **keys)["fta"] for each in (False, True))
    assert facade["Ldn"] == approx(free["Ldn"] + 2.5, abs=0.011)
    assert facade["impact"]["level"] == approx(free["Ldn"], abs=0.011)


def test_ael_scales_its_reference_to_the_logged_train(survey):
    site = survey(traffic=[REFERENCE], distance=25, ground="hard")
    fast = Train(NOON, "freight", 6, 180, 160)
    assert level(site, "ael", fast).level == approx(100 + 6.02 + 3.01 - 25 / 120, abs=0.01)
    assert level(site, "ael", fast, metric="Lmax").level == approx(88 + 9.03 - 25 / 120, abs=0.01)


@pytest.mark.parametrize("model", EVERY)
def test_periods_are_sums_of_trains(survey, model):
    site = survey(traffic=[REFERENCE], prediction={"years": 10})
    position, exposure = site.position[0], level(site, model, metric="SEL").level
    night = exposure + 10 * math.log10(6 / 8 / 3600)
    assert period_level(site, position, model, [(FREIGHT, False)] * 6, 8).level == approx(
        night, abs=0.04
    )
    assert typical_level(site, position, model, "night").level == approx(night, abs=0.04)
    grown = typical_level(site, position, model, "night", grown=True)
    assert grown.level == approx(night + 1.07, abs=0.04)
    weighted = 17 * 15 / 16 + 10 * (6 + 17 / 16)
    assert typical_level(site, position, model, "Ldn").level == approx(
        exposure + 10 * math.log10(weighted / 86400), abs=0.04
    )
    assert period_level(site, position, model, [], 8).level == -math.inf


def test_the_whistle_follows_the_direction(survey):
    site = survey(crossing=200, directions=["east", "west"])
    east, west, unknown = (
        level(site, "steam", Train(NOON, "Freight", direction=way), whistle=True).level
        for way in ("East", "west", "")
    )
    assert east > unknown > west > level(site, "steam").level


def test_gaps_in_the_log_are_filled_and_said(survey):
    filled = level(survey(), "steam", Train(NOON, "FREIGHT"))
    assert filled.level == level(survey(), "steam").level
    assert "typical traffic" in filled.notes[0]
    counted = level(survey(), "steam", Train(NOON, "Coal", 3, None, 80, 3 * 21 + 90 * 18))
    assert counted.level == approx(filled.level)


def test_lengths(survey):
    assert train_length(survey(), FREIGHT) == 3 * 21 + 90 * 18
    assert train_length(survey(), Train(NOON, "VIA 54", 1, 5)) == 21 + 5 * 26
    assert train_length(survey(prediction={"freight_car_length": 20}), FREIGHT) == 63 + 1800
    assert math.isnan(train_length(survey(), Train(NOON, "Coal")))


def test_a_logged_train_takes_the_length_of_its_type(survey):
    unit = {"name": "Unit", "locomotives": 0, "cars": 6, "length": 144} | REFERENCE
    site = survey(traffic=[unit], distance=25, ground="hard")
    assert train_length(site, Train(NOON, "Unit")) == approx(144)
    assert train_length(site, Train(NOON, "Unit", cars=3)) == approx(72)
    assert level(site, "kilde", Train(NOON, "Unit")).level == approx(87.6, abs=0.06)
    assert level(site, "ael", Train(NOON, "Unit")).level == approx(100 - 25 / 120)


@pytest.mark.parametrize(
    ("model", "site", "cure", "words"),
    [
        (
            "steam",
            {"elevation": -3, "barrier": {"distance": 20, "height": 2}},
            {"barrier": {"distance": 20, "height": 2, "base": -3}},
            "no base",
        ),
        ("kilde", {"height": 40}, {"height": 20}, "horizontal distance"),
        ("steam", {"houses": {"gaps": 20}, "height": 12}, {"height": 4.5}, "two storeys"),
        ("fta", {"houses": {"gaps": 20}, "height": 12}, {"height": 4.5}, "two storeys"),
        ("kilde", {"features": ["switch"]}, {"angles": [-9, 9]}, "whole track"),
        ("steam", {"segment": [{"distance": 35}]}, {"distance": 35}, "own distance"),
        ("steam", {"traffic": [{"locomotives": 0}]}, {"traffic": [{}]}, "no engine sound"),
    ],
)
def test_a_site_that_would_mislead_is_pointed_out(predicted, model, site, cure, words):
    before, after = (
        " ".join(predicted(prediction={"models": model}, **keys)[model]["warnings"])
        for keys in (site, site | cure)
    )
    assert words in before
    assert words not in after


TWO_TRACKS = {"segment": [{"track": "1"}, {"track": "2", "distance": 35}]}


@pytest.mark.parametrize(
    ("site", "model", "train", "keys", "words"),
    [
        ({"distance": None}, "steam", FREIGHT, {}, "no distance"),
        ({}, "steam", Train(NOON, "Coal", 2, 50), {}, "speed"),
        ({}, "steam", Train(NOON, "Coal", 2, 50, 0), {}, "speed"),
        ({}, "fta", Train(NOON, "Coal", speed=50), {}, "locomotives and cars"),
        ({}, "kilde", Train(NOON, "Coal", 0, 0, 50), {}, "neither"),
        ({}, "steam", FREIGHT, {"metric": "Lmax"}, "no Lmax"),
        ({}, "steam", FREIGHT, {"whistle": True}, "no crossing"),
        ({"crossing": 0}, "kilde", FREIGHT, {"whistle": True}, "whistles"),
        ({}, "ael", FREIGHT, {}, "reference"),
        (TWO_TRACKS, "steam", Train(NOON, "Freight", track="3"), {}, "track 3"),
    ],
)
def test_a_missing_level_has_its_reason(survey, site, model, train, keys, words):
    found = level(survey(**site), model, train, **keys)
    assert math.isnan(found.level)
    assert words in found.reason


def test_a_moved_position_takes_its_tracks_along(survey):
    site = survey(barrier={"distance": 20, "height": 4}, **TWO_TRACKS)
    assert [each.distance for each in moved(site.position[0], 60).segment] == [None, 65]
    before_the_wall = train_level(site, moved(site.position[0], 18), "steam", FREIGHT)
    open_site = survey(distance=18, segment=[{"track": "1"}, {"track": "2", "distance": 23}])
    assert before_the_wall.level == level(open_site, "steam").level
