"""Shapes of track and their attributes. Tracks lie at y = 2.5, so cells are 5, 10, ... m away."""

from itertools import pairwise

import numpy as np
import pytest
from pytest import approx

from tests.assess.mapping.drawn import line, shapely, write, write_terrain

AWAY = np.array([5.0, 10, 25, 100, 300, 500])
ACROSS = [(2.5, 2.5 + each) for each in AWAY]
WEST, EAST = (-3000, 2.5), (3000, 2.5)
TYPES = {"locomotive": (4.4, 36), "wagons": (-6.5, 1000), "emu": (-4.6, 144), "imu": (-7, 144)}


def formula(name, a=AWAY):
    correction, length = TYPES[name]
    return 92 - 10 * np.log10(a / 10 / (np.arctan(length / 2 / a) / 1.37)) + correction + 2.5


def of_integral(name, integral):
    """L1 is 92 dB + 10 lg(10 / 1.37 / 2 times the integral of ds/r² over the train)."""
    return 92 + 10 * np.log10(10 / 1.37 / 2 * integral) + TYPES[name][0] + 2.5


def between(start, end, a=AWAY):
    return (np.arctan(end / a) - np.arctan(start / a)) / a


def at(*xs, **attributes):
    return line(*[(x, 2.5) for x in xs], **attributes)


@pytest.mark.parametrize("name", TYPES)
def test_a_straight_track_gives_the_formula_at_both_heights(levels, name):
    found = levels([line(WEST, EAST, trains=name)], ACROSS)[0]
    assert found == approx(np.array([formula(name)] * 2), abs=0.02)


@pytest.mark.parametrize("seed", range(4))
@pytest.mark.parametrize("name", ["locomotive", "wagons"])
def test_however_it_is_cut(lmax, name, seed):
    random = np.random.default_rng(seed)
    cuts = np.sort([-3000, 3000, *random.uniform(-600, 600, 60), *random.uniform(-5, 5, 20)])
    pieces = [[(x, 2.5, 90.0) for x in pair[:: random.choice([-1, 1])]] for pair in pairwise(cuts)]
    pieces = [pieces[n] for n in random.permutation(len(pieces))]
    tracks = [line(*each, trains=name) for each in pieces[:50]]
    tracks.append((shapely.MultiLineString(pieces[50:]), {"trains": name}))
    assert lmax(tracks, ACROSS) == approx(formula(name), abs=0.02)


@pytest.mark.parametrize(
    "pieces",
    [
        [(-3000, 3000), (3000, -3000)],
        [(-3000, 0), (0, 3000), (-3000, 0), (3000, 0)],
        [(-3000, 100), (-100, 3000)],
        [(-3000, -50.1), (-49.9, 60.2), (60, 3000)],
        [(-3000, 0, 0, 3000)],
    ],
    ids=["twice", "twice and cut", "overlapping", "not snapped", "repeated point"],
)
def test_untidy_drawing_neither_doubles_nor_breaks_a_train(lmax, pieces):
    tracks = [at(*each, trains="wagons") for each in pieces]
    assert lmax(tracks, ACROSS) == approx(formula("wagons"), abs=0.03)


def test_the_envelope_is_over_types_and_over_parallel_tracks(lmax):
    tracks = [
        at(-3000, 50, trains="wagons"),
        at(50, 3000, trains="Wagons; EMU"),
        at(-3000, 3000, trains="locomotive"),
        line((-3000, -2.5), (3000, -2.5), trains="locomotive, wagons"),
    ]
    expected = np.maximum(formula("wagons"), formula("locomotive"))
    assert lmax(tracks, ACROSS) == approx(expected, abs=0.02)


@pytest.mark.parametrize("name", ["locomotive", "wagons"])
def test_a_train_stops_at_the_end_of_the_track(lmax, name):
    length, track = TYPES[name][1], [at(-3000, 2.5, trains=name)]
    assert lmax(track, ACROSS) == approx(of_integral(name, between(-length, 0)), abs=0.04)
    beyond = lmax(track, [(2.5 + a, 2.5) for a in AWAY[1:]])
    assert beyond == approx(of_integral(name, 1 / AWAY[1:] - 1 / (AWAY[1:] + length)), abs=0.05)


@pytest.mark.parametrize(("name", "radius"), [("emu", 200), ("wagons", 200), ("wagons", 100)])
def test_at_the_centre_of_a_ring_all_of_the_train_is_equally_far(lmax, name, radius):
    angles = np.linspace(0, 2 * np.pi, 361)
    ring = 2.5 + radius * np.column_stack([np.cos(angles), np.sin(angles)])
    tracks = [line(*ring[:100], trains=name), line(*ring[99:], trains=name)]
    length = min(TYPES[name][1], 2 * np.pi * radius)
    assert lmax(tracks, [(2.5, 2.5)]) == approx(of_integral(name, length / radius**2), abs=0.02)


@pytest.mark.parametrize("is_noded", [True, False])
def test_a_train_runs_through_a_junction_but_not_onto_a_crossing_track(lmax, is_noded):
    def tracks(end):
        main = [(-3000, 2.5), (2.5, 2.5)], [(2.5, 2.5), (3000, 2.5)]
        lines = [*(main if is_noded else [[WEST, EAST]]), [(2.5, 2.5), end]]
        return [line(*each, trains="wagons") for each in lines]

    cell, branch = (102.5, 102.5), (2900, 800)
    alone = lmax([line(WEST, (2.5, 2.5), branch, trains="wagons")], [cell])
    assert lmax(tracks(branch), [cell]) == approx(alone, abs=0.02)
    assert lmax(tracks((2.5, -3000)), [cell]) == approx(formula("wagons", 100), abs=0.02)


def test_a_switch_adds_6_db_to_its_10_m_and_nothing_to_a_locomotive(lmax):
    def tracks(name):
        cuts = pairwise((-3000, -2.5, 7.5, 3000))
        return [at(*ends, trains=name, switch=n == 1) for n, ends in enumerate(cuts)]

    integral = between(-72, 72) + (10**0.6 - 1) * between(-5, 5)
    assert lmax(tracks("emu"), ACROSS) == approx(of_integral("emu", integral), abs=0.02)
    assert lmax(tracks("locomotive"), ACROSS) == approx(formula("locomotive"), abs=0.02)


def test_a_tunnel_is_silent_but_a_train_reaches_through_it(lmax):
    def tracks(half):
        cuts = pairwise((-5000, 2.5 - half, 2.5 + half, 5000))
        return [at(*ends, trains="wagons", tunnel=n == 1) for n, ends in enumerate(cuts)]

    far = AWAY[3:]
    starts = np.arange(-1000, 0)[:, None]
    heard = between(np.minimum(starts, -50), -50, far) + between(
        50, np.maximum(starts + 1000, 50), far
    )
    assert lmax(tracks(50), ACROSS[3:]) == approx(of_integral("wagons", heard.max(0)), abs=0.02)
    assert lmax(tracks(800), ACROSS) == approx(of_integral("wagons", between(800, 1800)), abs=0.03)
    assert np.isnan(lmax(tracks(1100), ACROSS)).all()


@pytest.mark.parametrize(
    ("attributes", "added"),
    [
        ({"speed": 40}, 0),
        ({"speed": None, "bridge": None, "curve_radius": 0, "jointed": "No"}, 0),
        ({"SPEED": "160 km/h"}, 30.5 * np.log10(2)),
        ({"Speed": "60 mph"}, 30.5 * np.log10(96.56 / 80)),
        ({"Jointed": "Y", "Level Crossing": 1}, 8),
        ({"curve_radius": 299.9}, 8),
        ({"curve_radius": -300}, 3),
        ({"radius": "500"}, 0),
        ({"bridge": "concrete with parapets"}, 1),
        ({"bridge": "Viaduct without parapets"}, 3.5),
        ({"bridge_type": "steel with concrete parapets", "bridge": "yes"}, 4),
        ({"bridge": "steel_lattice"}, 9),
        ({"bridge": "wooden"}, 5),
        ({"bridge": True}, 6),
    ],
)
def test_the_papers_corrections(lmax, attributes, added):
    found = lmax([line(WEST, EAST, Trains="EMU", **attributes)], ACROSS[2:3])
    assert found == approx(formula("emu", 25) + added, abs=0.02)


@pytest.mark.filterwarnings("ignore:Normalized/laundered")
@pytest.mark.parametrize("name", ["tracks.shp", "tracks.gpkg"])
def test_other_formats_and_names_cut_to_ten_letters(lmax, name):
    keys = {"TRAINS": "emu", "level_crossing": True, "curve_radius": 400, "bridge_type": "wood"}
    found = lmax([line(WEST, EAST, **keys)], ACROSS, name)
    assert found == approx(formula("emu") + 13, abs=0.02)


@pytest.mark.parametrize("crs", ["EPSG:4326", "EPSG:3857", "EPSG:2262", "EPSG:3347"])
def test_degrees_feet_and_distorted_metres_are_taken_to_utm(lmax, tmp_path, crs):
    path = write(tmp_path / "other.gpkg", [line(WEST, EAST, trains="emu")], crs)
    assert lmax(path, ACROSS) == approx(formula("emu"), abs=0.02)


def test_a_type_of_ones_own(lmax):
    track = [line(WEST, EAST, trains="tram", jointed=True)]
    for kind, added in (("Tram=-4.6,144,0.5", 3), ("tram=-4.6,144,3,engine", 0)):
        assert lmax(track, ACROSS, train_types=(kind,)) == approx(formula("emu") + added, abs=0.02)


def test_a_low_barrier_screens_wheels_but_not_exhausts(lmax):
    barriers = [line((-3000, 7.5), (3000, 7.5), HEIGHT=2), line((0, 0), (0, 900), HEIGHT=0)]
    wagons, engine = (
        lmax([line(WEST, EAST, trains=name)], ACROSS[3:4], barriers=barriers)
        for name in ("wagons", "locomotive")
    )
    assert engine == approx(formula("locomotive", 100), abs=0.02)
    # Square on, z = 0.20 m and Kmet = 0.84 give Dz = 9.0 dB; at a slant it falls towards 4.8 dB.
    assert 7 < formula("wagons", 100) - wagons < 9


def test_a_building_screens_and_has_no_level_inside(levels):
    shed = [(shapely.box(-400, 20, 400, 30), {"height": "3,5"})]
    found = levels([line(WEST, EAST, trains="emu")], [(2.5, 27.5), (2.5, 37.5)], buildings=shed)[0]
    assert np.isnan(found[0, 0])
    # Above the roof, its edge just touches the line of sight: Dz = 10 lg 3.
    assert found[1, 0] == approx(formula("emu", 25) - 4.77, abs=0.1)
    assert found[0, 1] < formula("emu", 35) - 12


@pytest.mark.parametrize(
    "yard",
    [
        shapely.box(-90, 900, 90, 1002.5),
        shapely.Point(2.5, 1002.5),
        shapely.LineString([(-90, 1002.5), (90, 1002.5)]),
    ],
)
def test_a_yard_is_a_130_db_source_at_its_nearest_place(lmax, yard):
    found = lmax([line(WEST, EAST, trains="emu")], [(2.5, 1102.5)], yards=[(yard, {})])
    # 100 m: 51 dB of divergence, 0.2 dB of air, 3 dB from hard ground, 2.5 dB for the facade.
    assert found == approx(130 - 51 - 0.19 + 3 + 2.5, abs=0.02)


def ridge(x, y):
    return 50 + 8 * np.exp(-(((y - 60) / 25) ** 2))


def test_terrain_screens_alike_in_any_coordinate_system(lmax, tmp_path):
    track, bounds, cells = [line(WEST, EAST, trains="emu")], (-400, -100, 400, 300), ACROSS[2:4]
    own = lmax(track, cells, terrain=write_terrain(tmp_path / "a.tif", ridge, bounds))
    degrees = write_terrain(tmp_path / "b.tif", ridge, bounds, 4e-5, "EPSG:4326")
    assert lmax(track, cells, terrain=degrees) == approx(own, abs=0.3)
    assert own[0] == approx(formula("emu", 25), abs=0.02)
    assert own[1] < formula("emu", 100) - 4


@pytest.mark.parametrize(
    ("code", "declared"), [(-9999, -9999), (-9999, None), (np.nan, None), (0, 0)]
)
def test_holes_in_the_terrain_are_not_pits(lmax, tmp_path, code, declared):
    def holed(x, y):
        return np.where((abs(x) < 30) & ((abs(y) < 15) | (abs(y - 100) < 20)), code, 300.0)

    terrain = write_terrain(tmp_path / "z.tif", holed, (-201, -101, 200, 400), nodata=declared)
    found = lmax([line(WEST, EAST, trains="emu")], ACROSS, terrain=terrain)
    assert found == approx(formula("emu"), abs=0.02)


def test_a_bridge_stays_above_its_valley(lmax, tmp_path):
    def valley(x, y):
        return np.where((abs(x) < 150) & (y < 40), 70, 100)

    terrain = write_terrain(tmp_path / "z.tif", valley, (-700, -100, 700, 400))

    def level(bridge):
        cuts = pairwise((-3000, -200, 0, 200, 3000))
        tracks = [
            at(*e, trains="locomotive", bridge=bridge and 0 < n < 3) for n, e in enumerate(cuts)
        ]
        return lmax(tracks, ACROSS[3:4], terrain=terrain)

    assert level(True) == approx(formula("locomotive", 100), abs=0.02)
    assert level(False) < level(True) - 4
