"""STEAM's functions against its own examples and the Methodology's table."""

import numpy as np
import pytest
from pytest import approx

from railnoise.core.decibel import energy_sum
from railnoise.core.errors import InputError
from railnoise.predict import Barrier, RangeWarning, steam

APPENDIX_C = ([17, 6, 7], [3, 1, 1], [90, 10, 30], [80, 90, 80])


@pytest.mark.parametrize(
    ("source", "by_formula", "printed", "slack"),
    [
        ("locomotive", 66.18, 66.4, 0.4),
        ("wheel_rail", 62.26, 61.9, 0.4),
        ("whistle", 66.40, 67.0, 0.7),
        ("total", 70.09, 70.4, 0.4),
        ("without_whistle", 67.66, 67.7, 0.4),
    ],
)
def test_appendix_c(source, by_formula, printed, slack):
    level = energy_sum(getattr(steam.levels(*APPENDIX_C, 30, crossing=20), source))
    assert level == approx(by_formula, abs=0.005)
    assert level == approx(printed, abs=slack)


def test_appendix_c_reference_levels_and_day():
    found = steam.levels(*APPENDIX_C, 30, crossing=20)
    assert [energy_sum(each) for each in found.reference.values()] == approx(
        [72.28, 68.71, 72.54], abs=0.005
    )
    day = steam.levels(*APPENDIX_C, 30, hours=16)
    assert energy_sum(day.total) == approx(69.4, abs=0.05)
    assert np.all(day.whistle == -np.inf)


@pytest.mark.parametrize(
    ("height", "alpha", "distance", "segment"), [(4, 0.585, -4.8, -1.3), (0.5, 0.66, -5.0, -1.5)]
)
def test_appendix_b_adjustments(height, alpha, distance, segment):
    path = steam.propagation(30, height)
    assert path.alpha == approx(alpha)
    assert (path.distance, path.segment) == approx((distance, segment), abs=0.05)
    assert path.unconfirmed == ()


def test_appendix_b_whistle():
    assert steam.levels(2, 1, 1, 80, 30, crossing=0, soft=False).whistle == approx(57.7, abs=0.06)
    very_soft = steam.distance_term(30, 1) + steam.segment_term(1, steam.whistle_zone(0, 30))
    assert steam.whistle_level(2, 80) + very_soft == approx(53, abs=0.2)


def test_whistles_one_way_add_up_to_both_ways():
    ways = [
        steam.levels(1, 1, 9, 80, 40, crossing=150, travel=way).whistle
        for way in ("positive", "negative")
    ]
    assert ways[0] > ways[1] + 10  # only trains bound for the crossing whistle as they pass
    assert energy_sum(ways) == approx(steam.levels(2, 1, 9, 80, 40, crossing=150).whistle, abs=0.02)


def test_the_methodologys_freight_rows_follow_steam():
    printed = [[52, 55, 57], [53, 56, 58], [54, 57, 59], [54, 57, 59], [55, 58, 60]]
    speeds = np.array([60, 70, 80, 90, 100])[:, None]
    found = steam.levels(1, [1, 2, 3], [50, 100, 150], speeds, 30, hours=16).total
    assert found == approx(np.array(printed), abs=1.2)


def test_the_methodologys_short_trains_do_not():
    found = steam.levels(
        1, [1, 1, 1, 1, 2, 3], [2, 4, 10, 2, 4, 10], [80, 80, 80, 100, 100, 100], 30, hours=16
    ).total
    assert found == approx([46.3, 46.8, 48.2, 47.6, 50.6, 52.7], abs=0.06)
    assert np.all(found - [40, 43, 47, 41, 44, 49] > 1.1)


def test_slow_locomotives():
    assert steam.locomotive_level(1, 1, 20, 10) == approx(58.9 - 10 + 3)
    assert steam.locomotive_level(1, 1, 0, 29.999) == approx(
        steam.locomotive_level(1, 1, 0, 30), abs=0.02
    )


def test_no_trains_and_no_locomotives_are_silent():
    assert steam.levels(0, 2, 50, 80, 30, crossing=0).total == -np.inf
    assert steam.locomotive_level(1, 0, 4, 80) == -np.inf
    assert steam.wheel_rail_level(1, 0, 10, 10) == approx(6.1 + 10 + 15.7)


def test_ground_exponent():
    assert steam.ground_exponent([0, 3, 5.5, 25, 40]) == approx([0.66, 0.66, 0.585, 0, 0])
    assert steam.ground_exponent(2, soft=False) == 0


def test_segment_term():
    assert steam.segment_term([0.66, 0.63, 0.585, 0.57, 0.495, 0.30]) == approx(
        [-1.46, -1.41, -1.33, -1.30, -1.17, -0.77], abs=0.005
    )
    assert steam.segment_term(0, (-15, 30)) == approx(10 * np.log10(45 / 180))
    assert steam.segment_term(1, (30, 90)) == approx(10 * np.log10(0.5 / np.pi))


def test_endless_barrier():
    assert steam.barrier_term([0, 0.05, 0.1, 0.2, 0.5, 1, 2, 3, 6]) == approx(
        [-5.00, -6.40, -7.43, -8.89, -11.38, -13.55, -15.82, -16.85, -18.16], abs=0.01
    )
    assert steam.barrier_term([-1, 10], (-30, 30)) == approx([0, -20])


def test_a_barrier_counts_only_above_the_line_of_sight():
    # From 4 m down to 1.5 m over 30 m, the line passes 12 m from the track at 3 m.
    path = steam.propagation(30, 4, barrier=Barrier(12, [2.9, 3.0, 3.1]))
    assert list(path.shield) == ["none", "none", "barrier"]
    assert path.effective_height == approx([5.5, 5.5, 11.7])
    assert path.shielding == approx([0, 0, -5], abs=0.05)
    assert path.unconfirmed == ("barrier_factor",)
    assert steam.propagation(30, 4, soft=False, barrier=Barrier(12, 5)).unconfirmed == ()


def test_only_the_best_shield_is_used_with_its_own_effective_height():
    path = steam.propagation(100, 4, woods=[29, 30, 30, 60, 99], houses=[0, 0, 4, 4, 0])
    # At 100 m, woods give back 2.5 dB of ground effect and more, so 4 dB of houses beat 5 of woods.
    assert list(path.shield) == ["none", "woods", "houses", "woods", "woods"]
    assert path.shielding == approx([0, -5, -4, -10, -10])
    assert path.effective_height == approx([5.5, 15.5, 5.5, 15.5, 15.5])
    assert steam.houses_loss(3, 3) == 6


def test_elevation():
    path = steam.propagation(60, 4, elevation=-5)
    assert (path.effective_height, path.unconfirmed) == (10.5, ("terrain_height",))
    path = steam.propagation(60, 4, elevation=-5, terrain_height=0)
    assert (path.effective_height, path.unconfirmed) == (5.5, ())
    behind = steam.propagation(60, 4, elevation=[0, 12], barrier=Barrier(20, 5))
    assert list(behind.shield) == ["barrier", "none"]


def test_growth():
    assert steam.growth_factor(10) == approx(1.2801, abs=1e-4)


def test_a_grid_equals_its_points():
    distances, heights = np.array([20, 80, 190.0]), np.array([[1.5], [7.5]])
    site = {"crossing": -50, "barrier": Barrier(8, 4), "angles": (-70, 40)}
    grid = steam.levels(9, 2, 60, 70, distances, heights, **site).total
    points = [[steam.levels(9, 2, 60, 70, d, h, **site).total for d in distances] for h in heights]
    assert grid == approx(np.squeeze(points))


@pytest.mark.parametrize(("distance", "text"), [(10, "15 to 500"), (600, "500")])
def test_range(distance, text):
    with pytest.warns(RangeWarning, match=text):
        steam.propagation(distance, 4)


@pytest.mark.parametrize(
    "wrong",
    [
        {"trains": -1},
        {"cars": np.nan},
        {"locomotives": "two"},
        {"speed": [80, 0]},
        {"distance": 0},
        {"hours": 0},
        {"receiver_height": -1},
        {"angles": (30, -30)},
        {"angles": (-100, 0)},
        {"barrier": Barrier(30, 3)},
        {"travel": "east"},
    ],
)
def test_impossible_input_is_refused_by_name(wrong):
    usual = {"trains": 1, "locomotives": 1, "cars": 9, "speed": 80, "distance": 30}
    with pytest.raises(InputError, match=next(iter(wrong))):
        steam.levels(**usual | wrong)
