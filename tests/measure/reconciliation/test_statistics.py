"""The statistics of agreement: published values, closed forms and planted effects."""

import math

import numpy as np
import pytest
from pytest import approx

from railnoise.measure.reconciliation.agreement import agreement, calibrate, mean_interval, outliers
from railnoise.measure.reconciliation.fit import Circumstances, TrainLevels, fit_model
from railnoise.measure.reconciliation.trends import find_trends

# The first of Anscombe's quartet (The American Statistician 27, 1973).
X = [10, 8, 13, 9, 11, 14, 6, 4, 12, 7, 5]
Y = [8.04, 6.95, 7.58, 8.81, 8.33, 9.96, 7.24, 4.26, 10.84, 4.82, 5.68]


def test_the_regression_is_of_predicted_on_measured():
    found = agreement(X, Y)
    assert (found.slope, found.intercept) == approx((0.5, 3.0), abs=0.001)
    assert found.correlation == approx(0.816, abs=0.001)
    assert found.standard_error == approx(math.sqrt(13.75 / 9), abs=0.001)
    assert found.bias == approx(9 - 7.5, abs=0.001)


def test_bias_rmse_and_students_interval():
    found = agreement([91, 92, 93, math.nan], [90, 90, 90, 90])
    assert (found.n, found.bias, found.rmse) == (3, approx(2), approx(math.sqrt(14 / 3)))
    assert found.bias_high == approx(2 + 4.303 / math.sqrt(3), abs=0.001)
    assert math.isnan(found.slope)


@pytest.mark.filterwarnings("error")
def test_too_few_pairs_give_nothing_rather_than_zero():
    assert math.isnan(agreement([], []).bias)
    assert math.isnan(mean_interval([3.0]).low)
    assert calibrate([90, 91], [89, 89]) is None


def test_calibration_in_closed_form():
    found = calibrate([100, 90, 90], [97, 90, 90])
    assert found.offset == approx(1)
    assert found.leave_one_out_rmse == approx(math.sqrt((3**2 + 1.5**2 + 1.5**2) / 3))
    assert found.energy_offset == approx(10 * math.log10(12 / (10**0.7 + 2)))


@pytest.mark.parametrize("trains", [5, 12, 40])
def test_intervals_cover_a_planted_bias_at_their_rate(trains):
    rng, runs = np.random.default_rng(trains), 1500
    predicted = rng.uniform(90, 104, (runs, trains))
    measured = predicted + rng.normal(-2.5, 2, predicted.shape)
    fits = [agreement(*pair) for pair in zip(measured, predicted, strict=True)]
    assert np.mean([each.bias_low <= -2.5 <= each.bias_high for each in fits]) == approx(
        0.95, abs=0.02
    )
    # The mean energy of a normal level lies ln(10)/20 of its variance above the mean level.
    true = -2.5 + math.log(10) / 20 * 4
    found = [calibrate(*pair) for pair in zip(measured, predicted, strict=True)]
    covered = np.mean([each.energy_offset_low <= true <= each.energy_offset_high for each in found])
    assert covered == approx(0.95, abs=0.035)


def test_outliers_do_not_hide_each_other_and_are_seldom_invented():
    rng = np.random.default_rng(1)
    values = np.r_[rng.normal(0, 1, 20), 9, 9.5]
    assert np.flatnonzero(outliers(values)).tolist() == [20, 21]
    assert np.mean([outliers(rng.normal(0, 2, 30)).any() for _ in range(600)]) < 0.08


def factors(rng, count):
    speed = rng.uniform(40, 120, count)
    quantities = {"speed": np.log2(speed), "wind": rng.uniform(0, 2, count)}
    return quantities, {"direction": list(rng.choice(["east", "west"], count))}


def test_planted_trends_are_found_with_their_size():
    rng = np.random.default_rng(2)
    quantities, categories = factors(rng, 60)
    is_east = np.array(categories["direction"]) == "east"
    residuals = 4 * quantities["speed"] + 3 * is_east + rng.normal(0, 1, 60)
    found = {each.factor: each for each in find_trends(residuals, quantities, categories).found}
    assert set(found) == {"speed", "direction"}
    assert found["speed"].slope_low < 4 < found["speed"].slope_high
    means = found["direction"].means
    assert means["east"] - means["west"] == approx(3, abs=1)


def test_noise_is_called_a_trend_one_time_in_twenty():
    rng = np.random.default_rng(3)
    claimed = [bool(find_trends(rng.normal(0, 2, 25), *factors(rng, 25)).found) for _ in range(500)]
    assert np.mean(claimed) == approx(0.05, abs=0.025)


def row(name, residual, kind="Freight", **flags):
    return TrainLevels(Circumstances(name, type=kind), 95 + residual, 95, **flags)


def test_an_outlier_is_named_and_stays_while_a_bound_stays_out():
    rows = [row(str(index), residual) for index, residual in enumerate([1, -1, 0.5, -0.5, 0] * 2)]
    rows += [row("loud", 11), row("faint", -20, upper_bound=True), row("wet", 9, left_out="rain")]
    fit = fit_model("STEAM", "SEL", "LAE", rows)
    assert (fit.agreement.n, fit.agreement.bias) == (11, approx(1))
    assert fit.outliers == ("loud",)
    assert fit.without_outliers.bias == approx(0)
    assert [each.train.name for each in fit.trains if each.left_out] == ["faint", "wet"]


def test_a_type_that_the_model_misjudges_is_not_a_set_of_outliers():
    rows = [row("f", residual) for residual in [0.5, -0.5, 0] * 6]
    rows += [row("p", residual, kind) for residual, kind in [(-8, "VIA"), (-7, "via"), (-9, "Via")]]
    fit = fit_model("STEAM", "SEL", "LAE", rows)
    assert not fit.outliers
    assert fit.by_type["VIA"].bias == approx(-8)
    assert fit.calibration_by_type["VIA"].offset == approx(-8)
