"""The test cases of ISO/TR 17534-3, and the standard's table of air absorption."""

import numpy as np
import pytest
from pytest import approx

from railnoise.core.bands import exact
from railnoise.core.errors import InputError
from railnoise.predict import RangeWarning, iso9613

SOURCE, RECEIVER = (10, 10, 1), (200, 50, 4)
PLAN = np.hypot(190, 40)
STRIPS = np.array([40, 100, 50]) * PLAN / 190
RISING = iso9613.ground_regions(STRIPS, [0.2, 0.5, 0.9], 1, 4)
FALLING = iso9613.ground_regions(STRIPS, [0.9, 0.5, 0.2], 1, 4)
LONG = iso9613.wall_screen(SOURCE, RECEIVER, (100, 240), (265, -180), 6)
SHORT = iso9613.wall_screen(SOURCE, RECEIVER, (175, 50), (190, 10), 6)

CASES = {
    "T01": ({"ground": 0}, "39.90 39.86 39.70 39.37 38.95 38.17 35.47 25.04 44.29"),
    "T02": ({"ground": 0.5}, "39.90 36.17 33.02 33.20 36.11 36.33 33.63 23.20 41.53"),
    "T03": ({"ground": 1}, "39.90 32.48 26.33 27.03 33.27 34.49 31.79 21.36 39.14"),
    "T04": ({"ground": RISING}, "39.90 36.24 35.23 36.04 36.95 36.57 33.87 23.45 42.23"),
    "T05": ({"mean_height": 2.5}, "34.90 34.86 34.71 34.38 33.95 33.17 30.48 20.05 39.30"),
    "T06": (
        {"ground": FALLING, "elevation": 10},
        "39.88 35.65 29.70 29.24 34.82 35.83 33.13 22.68 40.59",
    ),
    "T08": (
        {"ground": FALLING, "screen": LONG},
        "34.86 30.85 29.72 29.01 27.26 26.01 21.04 8.02 32.48",
    ),
    "T09": (
        {"ground": FALLING, "screen": SHORT},
        "36.99 32.36 29.72 29.21 27.84 26.51 21.46 8.40 32.93",
    ),
}


@pytest.mark.parametrize("case", CASES)
def test_case(case):
    keys, expected = CASES[case]
    levels = 93 - iso9613.attenuation(PLAN, 1, 4, temperature=20, **keys).total
    found = [*levels, iso9613.a_weighted(levels)]
    assert found == approx([float(each) for each in expected.split()], abs=0.05)


def test_the_cases_geometry():
    assert approx((0.200, 0.426, 0.670), abs=0.001) == RISING
    assert approx((0.900, 0.599, 0.372), abs=0.001) == FALLING
    assert LONG.path_difference == approx(0.1337, abs=1e-4)
    assert SHORT.round_ends == approx((0.614, 27.06), abs=0.005)


@pytest.mark.parametrize(
    ("air", "printed"),
    [
        ((10, 70), (0.1, 0.4, 1.0, 1.9, 3.7, 9.7, 32.8, 117)),
        ((20, 70), (0.1, 0.3, 1.1, 2.8, 5.0, 9.0, 22.9, 76.6)),
        ((30, 70), (0.1, 0.3, 1.0, 3.1, 7.4, 12.7, 23.1, 59.3)),
        ((15, 20), (0.3, 0.6, 1.2, 2.7, 8.2, 28.2, 88.8, 202)),
        ((15, 50), (0.1, 0.5, 1.2, 2.2, 4.2, 10.8, 36.2, 129)),
        ((15, 80), (0.1, 0.3, 1.1, 2.4, 4.1, 8.3, 23.7, 82.8)),
    ],
)
def test_air(air, printed):
    found = iso9613.air_absorption(exact(iso9613.OCTAVES), *air)
    assert found == approx(printed, abs=0.055, rel=0.004)


def test_a_wall_beside_the_path_or_far_below_it_does_nothing():
    assert iso9613.wall_screen(SOURCE, RECEIVER, (50, 100), (50, 200), 6) is None
    assert iso9613.wall_screen(SOURCE, RECEIVER, (0, -50), (0, 50), 6) is None
    low = iso9613.wall_screen((0, 0, 10), (20, 0, 10), (10, -50), (10, 50), 1)
    assert np.all(iso9613.attenuation(20, 10, 10, screen=low).barrier == 0)


def test_one_edge_gives_20_db_at_most():
    high = iso9613.attenuation(20, 1, 1, 0, screen=iso9613.Screen(20, 20, 20))
    assert high.barrier[-1] == approx(20)


def test_broadcasting_and_the_long_term_correction():
    found = iso9613.attenuation([[40], [100]], 1, 4, [0, 0.5, 1], c0=2)
    assert found.total.shape == (2, 3, 8)
    assert found.weather[:, 0, 0] == approx([0, 1])
    assert found.total[1, 1] == approx(iso9613.attenuation(100, 1, 4, 0.5).total + 1)
    assert found.unconfirmed == ("c0",)


def test_range_and_refusals():
    with pytest.warns(RangeWarning, match="1000 m"):
        iso9613.attenuation(2000, 1, 4)
    with pytest.raises(InputError, match="ground"):
        iso9613.attenuation(100, 1, 4, 1.5)
    with pytest.raises(InputError, match="humidity"):
        iso9613.attenuation(100, 1, 4, humidity=120)
