"""The worked examples of the 2006 manual."""

import numpy as np
import pytest
from pytest import approx

from railnoise.core.decibel import day_night_level, energy_sum
from railnoise.core.errors import InputError
from railnoise.predict import Barrier, fta
from railnoise.predict.fta import FOOT, MPH


def printed(*levels):
    return approx(levels[0] if len(levels) == 1 else levels, abs=0.1)


def hourly(vehicle, count, mph, per_hour, **keys):
    return fta.hourly_level(fta.moving_exposure(vehicle, count, mph * MPH, **keys).SEL, per_hour)


def test_example_5_1():
    engine, cars = hourly("diesel", 1, 40, [2.8, 0.7], notch=5), hourly("car", 3, 40, [2.8, 0.7])
    total = energy_sum([engine, cars], axis=0)
    assert (*engine, *cars, *total) == printed(61.8, 55.8, 53.7, 47.7, 62.4, 56.4)
    assert day_night_level(*total) == printed(64.4)


def test_example_5_1_horn_and_bell():
    horn = fta.hourly_level(fta.horn_exposure(0), [3.1, 0.7])
    bell = fta.hourly_level(fta.stationary_exposure("signal", 1, [62, 14]).SEL)
    assert (*horn, *bell, day_night_level(*bell)) == printed(82.3, 75.9, 55.8, 49.3, 57.5)
    assert round(day_night_level(*horn)) == 84


def test_example_5_2():
    assert round(float(hourly("car", 4, 45, 24))) == 65


def test_example_6_1():
    flow = [40 / 15, 2 / 9]
    engine = hourly("diesel", 1, 43, flow)
    cars = hourly("car", 6, 43, flow, track=fta.TRACK_CORRECTIONS["jointed"])
    horn = fta.hourly_level(fta.horn_exposure(0), flow)
    total = energy_sum([engine, cars, horn], axis=0)
    assert (*engine, *cars, *horn) == printed(67.3, 56.5, 62.1, 51.3, 81.7, 70.9)
    assert (*total, day_night_level(*total)) == printed(81.9, 71.1, 81.6)
    # The manual prints 69.3 and an Ldn of 68.7, but its own 67.3 and 62.1 add up to 68.4.
    quiet = energy_sum([engine, cars], axis=0)
    assert (*quiet, day_night_level(*quiet)) == printed(68.5, 57.6, 68.2)


def test_example_6_3():
    peak, day, night = fta.hourly_level(fta.stationary_exposure("signal", [22, 13.3, 1.33], 25).SEL)
    assert (peak, day, night, day_night_level(day, night)) == printed(65.2, 63.0, 53.0, 63.0)


def test_examples_6_4_and_6_5():
    assert fta.ground_factor(np.array([6.5, 21.5]) * FOOT) == approx([0.63, 0.37], abs=0.005)
    wall = Barrier(40 * FOOT, 15 * FOOT)
    path = fta.propagation("cars", 170 * FOOT, barrier=wall, woods=100 * FOOT)
    assert path.path_difference / FOOT == approx(0.96, abs=0.01)
    assert (fta.barrier_loss(path.path_difference), -path.shielding) == printed(12.8, 11.4)
    assert fta.woods_loss(100 * FOOT) == approx(5)
    assert "ground_slope" in path.unconfirmed


def test_examples_e_1_to_e_3():
    found = (
        fta.reference_from_passby(90, 2, 55 * MPH, 65 * FOOT, cars=False, notch=6),
        fta.reference_from_stationary(70, 10, 25 * FOOT),
        fta.reference_from_passby(90, 4, 70 * MPH, 65 * FOOT, cars=True, length=280 * FOOT),
    )
    assert found == printed(86.5, 89.5, 86.7)


def test_example_f_1_needs_the_reference_level_put_straight_in():
    assert fta.max_level(92, 70 * FOOT, 43 * MPH, 125 * FOOT, cars=False) == printed(84.0)
    assert fta.max_level(82, 420 * FOOT, 43 * MPH, 125 * FOOT, cars=True) == printed(73.5)


@pytest.mark.parametrize(
    ("vehicle", "count", "notch", "level"),
    [("car", 6, 8, 76.0), ("diesel", 1, 5, 80.6), ("diesel", 1, 8, 86.6)],
)
def test_lmax_from_the_receivers_sel_inverts_table_e_1(vehicle, count, notch, level):
    exposure = fta.moving_exposure(vehicle, count, 43 * MPH, notch=notch).SEL
    exposure += fta.propagation("cars", 125 * FOOT, soft=False).total
    found = fta.max_level(exposure, count * 70 * FOOT, 43 * MPH, 125 * FOOT, cars=vehicle == "car")
    assert found == printed(level)


@pytest.mark.parametrize(
    ("spreading", "loss"),
    [("stationary", 20 + 6.6), ("cars", 10 + 7.1), ("locomotives", 10 + 8.16)],
)
def test_spreading_over_soft_ground(spreading, loss):
    assert fta.propagation(spreading, 500 * FOOT, 2 * FOOT).total == approx(-loss, abs=0.01)


def test_tables():
    feet = np.array([0, -330, 660, 1320, 1400])
    assert fta.horn_exposure(feet * FOOT) == approx([113, 111.5, 110, 110, -np.inf])
    assert fta.houses_loss([20, 35, 65, 66, 20], [1, 1, 3, 3, 9]) == approx([5, 3, 6, 0, 10])
    assert fta.woods_loss(np.array([99, 150, 300]) * FOOT) == approx([0, 7.5, 10])
    near = fta.barrier_loss([FOOT, FOOT, 99, -1], near_track=True, absorptive=[0, 1, 0, 0])
    assert near == approx([6.7, 9.7, 12, 0])
    assert fta.facility_level("yard", 20, barrier=[False, True]) == approx([82.4, 77.4])
    assert approx(110) == fta.stationary_exposure("crossover", 10, 5).SEL


@pytest.mark.parametrize(
    ("existing", "moderate", "severe"),
    [(40, 50, 55), (44, 52, 58), (50, 54, 59), (55, 56, 61), (60, 58, 63), (65, 61, 66),
     (70, 65, 69), (75, 66, 73), (80, 66, 75)],
)  # fmt: skip
def test_impact_curves_meet_table_3_1(existing, moderate, severe):
    assert fta.impact_limits(existing) == approx((moderate, severe), abs=1.0)
    assert fta.impact_limits(existing, 3) == approx((moderate + 5, severe + 5), abs=1.0)


def test_impact_begins_on_the_curve():
    assert list(fta.impact([64.9, 65, 74.9, 75], 80)) == ["none", "moderate", "moderate", "severe"]


def test_refusals():
    with pytest.raises(InputError, match="notch"):
        fta.moving_exposure("diesel", 1, 80, notch=9)
    with pytest.raises(InputError, match="vehicle"):
        fta.moving_exposure("steam", 1, 80)
