"""Reconciliation at a position, and what is carried from it, on days with planted biases."""

import math
from dataclasses import replace

import numpy as np
import pytest
from pydantic import ValidationError
from pytest import approx

from railnoise.assess.prediction import train_level
from railnoise.core.plain import plain
from railnoise.core.records import Marker, Train
from railnoise.core.time import Stretch
from railnoise.measure.events.event import Whistle
from railnoise.report.exports import write_exports
from railnoise.report.language import Words
from railnoise.report.sections.appraisal import appraisal_blocks
from railnoise.report.sections.reconciliation import reconciliation_blocks
from railnoise.report.sections.reconciliation_periods import period_tables
from tests.assess.reconciliation.surveys import (
    FREIGHT,
    YARD,
    appraised,
    at,
    reconciled,
    simulate,
    survey_with,
    typical_trains,
)

SURVEY = survey_with()
WINDOW = {"name": "Window", "distance": 60, "ground": "hard"}
PASSENGER = {"name": "Passenger", "day": 6, "locomotives": 1, "cars": 6, "speed": 110}


@pytest.fixture(scope="module")
def day():
    return simulate(SURVEY, typical_trains(), 3.0)


def test_a_planted_bias_is_recovered_per_train_and_per_period(day):
    result = reconciled(SURVEY, *day)
    keys = plain(result)
    assert [keys["steam"][key] for key in ("n", "bias", "rmse", "metric")] == [12, 3, 3, "SEL"]
    assert (keys["kilde"]["metric"], keys["kilde"]["measured_as"]) == ("Lmax", "LAFmax")
    (note,) = (each for each in keys["kilde"]["notes"] if "unconfirmed" in each)
    assert "lmax_speed = 30.5" in note
    assert "leq_base = 50" in note
    steam = result["steam"]
    (today,) = steam.days
    assert (today.day.trains, today.night.trains) == (8, 4)
    exposure = steam.fit.trains[0].measured
    assert today.night.measured == approx(exposure + 10 * math.log10(4 / 9 / 3600), abs=0.01)
    residuals = [each.residual for each in (today.day, today.night, *steam.typical)]
    assert residuals == approx([3] * 5, abs=0.01)
    assert steam.fit.calibration.energy_offset == approx(3, abs=0.01)


def test_biases_by_type_and_a_speed_law_are_recovered():
    rng = np.random.default_rng(5)
    trains = [
        Train(at(0.3 + index * 0.58), kind, 2, int(cars), float(rng.integers(50, 130)))
        for index, (kind, cars) in enumerate([("Freight", 70), ("Passenger", 8)] * 20)
    ]
    planted = [
        (2 if each.type == "Freight" else -4) + 3 * math.log2(each.speed / 80) + rng.normal(0, 0.7)
        for each in trains
    ]
    fit = reconciled(SURVEY, simulate(SURVEY, trains, planted)[0])["steam"].fit
    assert [each.residual for each in fit.trains] == approx(planted, abs=0.05)
    assert fit.by_type["Passenger"].bias == approx(np.mean(planted[1::2]), abs=0.05)
    speed = next(each for each in fit.trends.found if each.factor == "speed")
    assert speed.slope_low < 3 < speed.slope_high


def test_excluded_trains_stay_out_of_both_sides():
    wind = Stretch(at(2), at(6), ("wind",))
    day = simulate(SURVEY, typical_trains(), [3, 12, 12] + [3] * 9, [wind])
    steam = reconciled(SURVEY, *day)["steam"]
    assert (steam.n, steam.fit.agreement.bias) == (10, approx(3, abs=0.01))
    seen = steam.days[0].day
    assert (seen.trains, seen.omitted, seen.residual) == (6, 2, approx(3, abs=0.01))
    assert steam.typical[0].trains_seen == approx(8)


@pytest.mark.parametrize("edge", [15, 16])
def test_a_train_that_straddles_two_periods_is_shared(edge):
    # It lasts 61 s at one level, and 21 s of that come before 22:00, or before 23:00.
    trains = [Train(at(hours), "Freight", 2, 60, 70.0) for hours in (1, edge - 21 / 3600, 20)]
    measured, rail = simulate(SURVEY, trains, 3.0)
    steam = reconciled(SURVEY, measured, rail)["steam"]
    periods = (steam.days[0].day, steam.days[0].night) if edge == 15 else steam.typical[:2]
    shares = ((1 + 21 / 61) / edge, (1 + 40 / 61) / (24 - edge))
    expected = [steam.fit.trains[0].measured + 10 * math.log10(each / 3600) for each in shares]
    assert [each.measured for each in periods] == approx(expected, abs=0.01)
    if edge == 15:
        assert [each.residual for each in periods] == approx([3, 3], abs=0.01)
        assert [each.trains for each in periods] == [1, 2]
        assert [rail.days[0].Lday, rail.days[0].Lnight] == approx(expected, abs=0.01)


def test_no_bias_is_qualified_where_there_is_none(day):
    faint = [replace(each, upper_bound=True) for each in day[0].events]
    warnings = reconciled(SURVEY, replace(day[0], events=faint))["steam"].warnings
    assert not any("bias" in each for each in warnings)


def test_a_train_that_another_ran_into_is_left_out(day):
    first, *rest = day[0].events
    measured = replace(day[0], events=[replace(first, crowded=True, LAE=120), *rest])
    fit = reconciled(SURVEY, measured)["steam"].fit
    assert (fit.agreement.n, fit.agreement.bias) == (11, approx(3, abs=0.01))
    assert "another train" in fit.trains[0].left_out


def test_without_a_log_only_the_typical_traffic_is_compared():
    steam = reconciled(SURVEY, *simulate(SURVEY, typical_trains(), -2.0, has_log=False))["steam"]
    assert steam.n == 0
    assert "no train log" in steam.fit.reason
    assert [each.residual for each in steam.typical] == approx([-2] * 3, abs=0.01)


@pytest.mark.filterwarnings("error")
def test_a_position_with_no_distance_has_a_reason(day):
    survey = survey_with(position=[{"name": "Yard", "files": ["yard.csv"]}])
    result = reconciled(survey, *day)
    assert "distance" in result["steam"].fit.reason
    assert result["steam"].fit.calibration is None
    assert reconciliation_blocks(result, "")


def test_whistles_are_on_both_sides_or_on_neither(day):
    event = day[0].events[0]
    horn = Whistle(event.start, event.end, 5, 104, 97, 101, LAE_without=96, Lmax_without=83)
    events = [replace(event, LAE=105, Lmax=101, whistle=horn)]
    events.append(
        replace(events[0], whistle=None, trains=(replace(event.trains[0], whistle=True),))
    )
    measured = replace(day[0], events=events)
    survey = survey_with(position=[YARD | {"crossing": 20}])
    result = reconciled(survey, measured)
    whistled = train_level(survey, survey.position[0], "steam", event.trains[0], whistle=True).level
    assert [(e.measured, e.predicted) for e in result["steam"].fit.trains] == [(105, whistled)] * 2
    apart, mixed = result["kilde"].fit.trains
    assert apart.measured == 83
    assert "whistle" in mixed.left_out
    assert reconciled(SURVEY, measured)["steam"].fit.trains[0].measured == 96


def test_the_typical_traffic_has_whistles_on_both_sides_or_on_neither():
    measured, rail = simulate(SURVEY, typical_trains(), 3.01, has_log=False)
    events = [  # each horn is as loud as its train
        replace(e, whistle=Whistle(e.start, e.end, 5, e.LAE - 3.01, 97, 101, e.LAE - 3.01, 83))
        for e in measured.events
    ]
    measured, survey = (
        replace(measured, events=events),
        survey_with(position=[YARD | {"crossing": 20}]),
    )
    assert reconciled(SURVEY, measured, rail)["steam"].typical[0].residual == approx(0, abs=0.01)
    result = reconciled(survey, measured, rail)
    steam, kilde = result["steam"].typical[2], result["kilde"].typical[2]
    assert steam.measured - kilde.measured == approx(3.01)  # Kilde predicts no whistle
    assert steam.without_whistle == approx(kilde.measured, abs=0.01)
    tables = {each.name: each for each in period_tables(result)}
    assert tables["periods-typical-steam"].rows[2][-1] == steam.without_whistle < steam.predicted


@pytest.mark.parametrize(("shown", "whistled"), [(0, 0), (1, 1), (2, 11)])
def test_a_crossing_is_believed_unless_the_levels_show_hardly_a_whistle(day, shown, whistled):
    *events, last = day[0].events
    horn = Whistle(last.start, last.end, 5, 104, 97, 101, LAE_without=96, Lmax_without=83)
    events[:shown] = [replace(each, whistle=horn) for each in events[:shown]]
    events.append(replace(last, trains=(replace(last.trains[0], whistle=False),)))
    survey = survey_with(position=[YARD | {"crossing": 20}])
    steam = reconciled(survey, replace(day[0], events=events))["steam"]
    assert sum(each.whistle for each in steam.fit.trains) == whistled
    (warning,) = [each for each in steam.warnings if "whistle column" in each]
    assert f": {11 - shown}." in warning


def test_outliers_that_move_the_bias_are_a_warning():
    measured, _ = simulate(SURVEY, typical_trains(), [-9] + [3] * 11)
    (warning,) = reconciled(SURVEY, measured)["steam"].warnings
    assert "+2.0 dB with the outliers and +3.0 dB without" in warning


def test_extrapolation_follows_a_line_source_from_the_measured_level(day):
    survey = survey_with(position=[YARD, WINDOW, WINDOW | {"name": "Wall", "facade": True}])
    measured, own, window, wall = appraised(survey, day).extrapolations
    assert (measured.basis, window.basis) == ("measured", "calibrated")
    for key in ("Leq16", "Leq8", "Leq24"):
        assert own.levels[key] == approx(measured.levels[key], abs=0.02)
        assert window.levels[key] == approx(measured.levels[key] - 3.01, abs=0.02)
        assert wall.levels[key] == approx(window.levels[key] + 2.5)
    assert own.levels["Lmax"] == approx(measured.levels["Lmax"], abs=0.02)
    assert window.windows_open["Ldn"] == approx(window.levels["Ldn"] - 15)
    assert window.windows_closed["Ldn"] == approx(window.levels["Ldn"] - 27)


def test_each_type_is_carried_with_its_own_offset():
    survey = survey_with(traffic=[FREIGHT, PASSENGER])
    trains = typical_trains() + [Train(at(1.5 + 2 * i), "Passenger", 1, 6, 110.0) for i in range(6)]
    trains.sort(key=lambda each: each.time)
    day = simulate(survey, trains, [2 if each.type == "Freight" else -6 for each in trains])
    measured, carried = appraised(survey, day).extrapolations
    for key in ("Leq16", "Leq8"):
        assert carried.levels[key] == approx(measured.levels[key], abs=0.02)


def test_calibration_can_be_turned_off_and_needs_three_trains(day):
    measured, alone = appraised(survey_with(calibration={"apply": False}), day).extrapolations
    assert alone.basis == "predicted"
    assert alone.levels["Leq24"] == approx(measured.levels["Leq24"] - 3, abs=0.02)
    few = appraised(SURVEY, simulate(SURVEY, typical_trains()[:2], 3.0))
    assert few.extrapolations[1].basis == "predicted"
    assert "not calibrated" in few.warnings[0]


def test_scenarios_and_criteria(day, tmp_path):
    scenarios = [
        {"name": "Twice", "traffic": [FREIGHT | {"day": 16, "night": 8}]},
        {"name": "Later", "years": 10},
        {"name": "Wall", "barrier": {"distance": 8, "height": 6}},
        {"name": "Behind", "barrier": {"distance": 40, "height": 6}},
    ]
    limit = {"name": "=Bylaw $1$", "descriptor": "Leq8", "limit": 40, "indoors": "closed"}
    survey = survey_with(scenario=scenarios, criterion=[limit])
    found = appraised(survey, day)
    twice, later, wall, behind = (each.change for each in found.scenarios)
    assert (twice["Ldn"], twice["Lmax"]) == approx((3.01, 0), abs=0.01)
    assert later["Leq24"] == approx(100 * math.log10(1.025), abs=0.01)
    assert wall["Leq24"] < -5
    assert math.isnan(wall["Lmax"])  # Kilde has no barrier term, which is not the same as 0 dB
    assert behind["Leq24"] == 0
    assert "not between" in found.warnings[0]
    margin = found.criteria[0]
    assert margin.basis == "measured"
    assert margin.level_less_limit == approx(found.extrapolations[0].levels["Leq8"] - 27 - 40)
    assert [each.scenario for each in found.criteria] == [
        None,
        None,
        "Twice",
        "Later",
        "Wall",
        "Behind",
    ]

    blocks = [*reconciliation_blocks(reconciled(survey, *day), ""), *appraisal_blocks(found)]
    write_exports(tmp_path, blocks, Words())
    assert {path.stem for path in (tmp_path / "figures").iterdir()} == {
        "measured-against-predicted",
        "residuals",
        "measured-and-predicted-by-day",
        "measured-and-typical-by-day",
        "level-against-distance",
    }


def test_the_impacts_say_what_their_levels_leave_out(day):
    shielded = WINDOW | {"barrier": {"distance": 8, "height": 6}}
    survey = survey_with(position=[YARD, shielded], prediction={"years": 10})
    growth, positions, *_ = appraisal_blocks(appraised(survey, day))
    assert "are for today's traffic" in growth.text
    (maxima,) = (each for each in positions.blocks[1].items if "Window. Lmax" in each)
    assert "Window. Lmax: Kilde 67/130 has no term for screening." in positions.blocks[0].notes
    assert "unconfirmed coefficients" in maxima


def test_a_barrier_scenario_at_a_position_that_only_its_segment_places(day):
    scenario = [{"name": "Wall", "barrier": {"distance": 8, "height": 6}}]
    pieces = {key: value for key, value in YARD.items() if key != "distance"}
    found = [
        appraised(survey_with(position=[position], scenario=scenario), day).scenarios[0].change
        for position in (YARD, pieces | {"segment": [{"distance": 30}]})
    ]
    assert found[1]["Leq24"] == approx(found[0]["Leq24"])


def test_a_scenario_replaces_the_barriers_of_segments_too(day):
    wall = {"distance": 8, "height": 4}
    scenario = [
        {"name": "Higher", "barrier": wall | {"height": 7}},
        {"name": "Gone", "remove_barrier": True},
    ]
    whole, pieces = (
        appraised(survey_with(position=[YARD | site], scenario=scenario), day).scenarios
        for site in ({"barrier": wall}, {"segment": [{"barrier": wall}]})
    )
    higher, gone = (each.change["Ldn"] for each in pieces)
    assert (higher, gone) == approx([each.change["Ldn"] for each in whole])
    assert higher < -3 < 3 < gone


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"position": [YARD | {"control": "Yard"}]}, "not another measured position"),
        ({"position": [YARD | {"control": "Window"}, WINDOW]}, "not another measured position"),
        ({"position": [YARD, WINDOW | {"calibrate_from": "yrad"}]}, "Give one of: Yard"),
        ({"scenario": [{"name": "Same"}]}, "changes nothing"),
        ({"scenario": [{"name": "A", "years": 5, "positions": "Shed"}]}, "not a position"),
        ({"scenario": [{"name": "A", "years": 5}] * 2}, "same name"),
        ({"calibration": {"model": "fta"}}, "not a prediction model"),
    ],
)
def test_keys_that_name_nothing_are_refused(keys, message):
    with pytest.raises(ValidationError, match=message):
        survey_with(**keys)


def test_a_train_that_a_marker_interrupts_counts_once_and_keeps_both_parts(day):
    # The first train takes 61 s, of which 2 s are given to a dog.
    dog = Marker(at(0.5 + 30 / 3600), at(0.5 + 32 / 3600), "not rail")
    steam = reconciled(SURVEY, *simulate(SURVEY, typical_trains(), 3.0, markers=[dog]))["steam"]
    assert steam.typical[0].trains_seen == approx(8)
    assert steam.typical[0].residual == approx(3 + 10 * math.log10(1 - 2 / 61 / 8), abs=0.01)
    assert steam.days[0].day.trains + steam.days[0].day.omitted == 8
    assert [plain(steam)[key] for key in ("n", "bias")] == [11, 3]
