"""The kernels against the published formulas, as `railnoise.predict` gives them."""

import numpy as np
import pytest
from pytest import approx

from railnoise.core.decibel import decibels
from railnoise.predict import iso9613, kilde, steam
from railnoise.predict.checks import collect_warnings
from railnoise.predict.corridor import land
from railnoise.predict.corridor.lines import (
    Emitters,
    kilde_power,
    line_energy,
    steam_power,
)
from railnoise.predict.corridor.points import yard_energy
from railnoise.predict.corridor.sectors import Track
from railnoise.predict.geometry import Barrier

HEIGHTS = np.array([1.8, 4.6])
DISTANCES = np.array([15.0, 30, 100, 250, 500])


def straight(power, half, length=np.inf, height=0.5):
    ends = np.array([[-half, 0.0, half, 0.0]])
    nowhere = np.full((1, 2), np.nan)
    track = Track(ends, nowhere, np.array([np.inf]), np.zeros(1, np.int8), np.full((1, 1), power))
    return track, Emitters(np.array([height]), np.array([length]), np.zeros(1, np.int64))


def across(distances, reach):
    return np.column_stack([0 * distances, distances, 0 * distances + reach])


def site(rule, *walls, terrain=land.FLAT):
    return terrain, land.index_walls(np.array(walls, float).reshape(-1, 5)), rule


def wall(y, height, half=1e5):
    return [-half, y, half, y, height]


def bang(surroundings, cell, source=(0.0, 0.0), heights=HEIGHTS):
    places, cells = np.array([[*source, np.inf]]), np.array([[*cell, 0.0]])
    return decibels(yard_energy(places, surroundings, cells, heights))[:, 0]


@pytest.mark.parametrize("length", [36.0, 144.0, 1000.0])
def test_a_moving_train_gives_kildes_l1(length):
    distances = np.append([1.0, 2.5, 7.5], DISTANCES)
    sources = straight(kilde_power(0.0), 5000, length)
    found = line_energy(*sources, site(land.iso_rule()), across(distances, 1500), HEIGHTS)
    assert decibels(found[0, 0]) == approx(kilde.line_level(distances, length), abs=0.01)


@pytest.mark.parametrize("soft", [True, False])
@pytest.mark.parametrize("source", [0.5, 4.0])
@pytest.mark.parametrize("barrier", [None, Barrier(10, 3), Barrier(8, 6)])
def test_an_endless_track_gives_steams_adjustments(soft, source, barrier):
    walls = [wall(barrier.distance, barrier.height)] if barrier else []
    sources = straight(steam_power(0.0), 1e5, height=source)
    cells = across(DISTANCES, 1e5)
    found = line_energy(*sources, site(land.steam_rule(soft, 2), *walls), cells, HEIGHTS)
    with collect_warnings():
        path = steam.propagation(DISTANCES, source, HEIGHTS[:, None], soft=soft, barrier=barrier)
    # STEAM takes an oblique ray's path difference as δ cos θ; here it is the ray's own.
    assert decibels(found[0]) == approx(path.total, abs=0.4 if barrier else 0.03)


@pytest.mark.parametrize("distance", [3.0, 40.0, 333.0, 990.0])
def test_a_bang_in_the_open_follows_iso_9613(distance):
    losses = iso9613.attenuation(distance, 2.0, HEIGHTS, 0.0).total[:, iso9613.SINGLE_BAND]
    assert bang(site(land.iso_rule()), (0, distance)) == approx(130 - losses, abs=0.01)


@pytest.mark.parametrize("top", [1.0, 1.9, 3.0, 6.0, 30.0])
def test_a_wall_screens_as_in_iso_9613(top):
    for index, height in enumerate(HEIGHTS):
        ways = iso9613.wall_screen((0, 0, 2), (0, 80, height), (-1e5, 12), (1e5, 12), top)
        over = iso9613.Screen(ways.source_side, ways.receiver_side, ways.path_difference)
        loss = iso9613.attenuation(80, 2.0, height, 0.0, screen=over).total[iso9613.SINGLE_BAND]
        found = bang(site(land.iso_rule(), wall(12, top)), (0, 80))[index]
        assert found == approx(130 - loss, abs=0.01)


@pytest.mark.parametrize(("band", "loss"), [(63, 15.36), (125, 18.94), (250, 23.32), (500, 25)])
def test_a_building_screens_as_in_case_t11_of_iso_17534(band, loss):
    # The case's source is 1 m high and a yard's is 2 m, so everything else is raised by 1 m.
    rule, heights = land.iso_rule(band), np.array([5.0])
    block = [[55, 5, 55, 15, 11], [65, 5, 65, 15, 11]]
    free, screened = (bang(site(rule, *each), (70, 10), (50, 10), heights) for each in ([], block))
    assert free - screened == approx(loss, abs=0.05)  # the report's own tolerance


@pytest.mark.parametrize("turn", [0, 1, 2, 3])
def test_a_ridge_screens_like_a_wall_and_a_slope_not_at_all(turn):
    nodes = np.arange(-100, 101, 5.0)
    toward = np.array([(1, 0), (0, 1), (-1, 0), (0, -1)][turn])
    way = nodes * toward[0] + nodes[:, None] * toward[1]
    side = 50 * toward[::-1]

    def level(heights=None, *walls):
        terrain = (
            land.FLAT if heights is None else land.Terrain(np.float32(heights), -100.0, -100.0, 5.0)
        )
        return bang(site(land.iso_rule(), *walls, terrain=terrain), 83 * toward + 0.1 * side)

    assert level(200 + 0.2 * way) == approx(level())
    screen = [*(20 * toward - side), *(20 * toward + side), 7]
    assert level(200 + 7.0 * (way == 20)) == approx(level(None, screen), abs=0.01)
    assert level(np.where(way == 20, np.nan, 200), screen) == approx(level(None, screen))
    assert (level(None, screen) < level() - 10).all()


def test_the_loudest_bang_is_not_the_nearest_if_that_is_screened():
    places = np.array([[0, 0, np.inf], [60, 0, np.inf]])
    surroundings = site(land.iso_rule(), wall(10, 8, half=20))
    found = decibels(yard_energy(places, surroundings, np.array([[0.0, 80, 0]]), HEIGHTS))[:, 0]
    assert found == approx(bang(site(land.iso_rule()), (0, 100)), abs=0.01)
