"""`railnoise map` as a user runs it: its files, resuming, a cluster and bad input."""

import json
import sys

import numpy as np
import pytest
from pytest import approx

from railnoise.predict import kilde
from tests.assess.mapping.drawn import (
    ORIGIN,
    levels_at,
    line,
    pyogrio,
    rasterio,
    shapely,
    whole,
    write,
    write_terrain,
)

FREIGHT = "locomotive,wagons"


@pytest.fixture
def coarse(monkeypatch):
    """Cells of 62.5 m in the same 2 km tiles, where only the handling of tiles is tested."""
    monkeypatch.setattr("railnoise.assess.mapping.network.SPACING", 62.5)
    monkeypatch.setattr("railnoise.assess.mapping.network.TILE_CELLS", 32)


@pytest.fixture
def corridor(tmp_path, coarse):
    """The arguments for 11 km of track through six tiles, with hills and a barrier."""
    tracks = write(tmp_path / "tracks.gpkg", [line((600, 900), (11400, 1100), trains=FREIGHT)])
    barriers = write(tmp_path / "barriers.gpkg", [line((700, 920), (1200, 930), height=3)])
    hills = write_terrain(
        tmp_path / "hills.tif", lambda x, y: 9 * np.sin(x / 200 + y / 90), (0, 0, 12000, 2000), 50
    )
    return ["map", tracks, "--barriers", barriers, "--terrain", hills, "--json"]


def same_rasters(one, other):
    names = ("lmax_1.8m.tif", "lmax_4.6m.tif")
    return all(np.array_equal(whole(one / n), whole(other / n), equal_nan=True) for n in names)


def test_the_files_of_a_track_across_the_corner_of_four_tiles(run, tmp_path):
    along, across = np.array([0.8, 0.6]), np.array([-0.6, 0.8])
    tracks = [
        line(-150 * along, 150 * along, trains="locomotive"),
        line((3000, 3000), (3010, 3000), trains="emu"),
    ]
    out = tmp_path / "out"
    summary = run(
        "map", write(tmp_path / "t.geojson", tracks, "EPSG:4326"), "-o", out, "--json"
    ).json
    assert (summary["crs"], summary["tiles"]["total"]) == ("EPSG:32617", 5)
    assert any("ISO 9613-2" in note for note in summary["notes"])
    assert json.loads((out / "map.json").read_text(encoding="utf-8")) == summary
    assert (out / "map.png").read_bytes().startswith(b"\x89PNG")
    with rasterio.open(out / "lmax_1.8m.tif") as raster:
        assert raster.block_shapes == [(400, 400)]
        assert raster.res == (5, 5)
        assert not raster.get_tag_item("BLOCK_OFFSET_2_1", "TIFF", 1)
        levels, place = raster.read(1), raster.transform
    x, y = np.meshgrid(*(np.arange(size) + 0.5 for size in levels.shape[::-1]))
    cells = np.stack([place.c + 5 * x, place.f - 5 * y], axis=-1) - ORIGIN
    away = np.abs(cells @ across)
    beside = np.abs(cells @ along) < 130
    inside = beside & (away > 1.01) & (away < 499.9)
    assert levels[inside] == approx(kilde.queensland_level(away[inside], ["locomotive"]), abs=0.02)
    assert np.isnan(levels[beside & (away > 500.1)]).all()

    assert [name for name, _ in pyogrio.list_layers(out / "categories.gpkg")] == [
        "lmax_1.8m",
        "lmax_4.6m",
    ]
    _, _, wkb, (categories, lows, _) = pyogrio.raw.read(out / "categories.gpkg", layer=0)
    polygons = shapely.from_wkb(wkb)
    assert shapely.is_valid(polygons).all()
    mapped = ~np.isnan(levels)
    assert shapely.area(polygons).sum() == shapely.union_all(polygons).area == 25 * mapped.sum()
    # Each of the two tracks has one ring or core in each category, whole across the tiles' edges.
    assert np.bincount(categories).tolist() == [2] * 5
    assert sorted(set(lows[categories > 0])) == [70, 75, 80, 85]
    points = shapely.points(cells[mapped][::13] + ORIGIN)
    point, polygon = shapely.STRtree(points).query(polygons, "contains")[::-1]
    assert (categories[polygon] == kilde.noise_category(levels[mapped][::13][point])).all()
    areas = [shapely.area(polygons[categories == n]).sum() / 1e6 for n in range(5)]
    assert [each["square_km"] for each in summary["layers"][0]["categories"]] == approx(
        areas, abs=1e-4
    )


def test_speckled_levels_give_valid_polygons(tmp_path):
    from railnoise.io.gis.products import Grid, write_polygons

    random = np.random.default_rng(0)
    places = [(0, 0), (1, 0), (0, 1), (1, 1)]
    tiles = np.float32(random.choice([np.nan, 60, 72], (4, 16, 16), p=[0.1, 0.3, 0.6]))
    write_polygons(
        tmp_path / "a.gpkg", "a", Grid("EPSG:32617", 5, 16), zip(places, tiles, strict=True), [70]
    )
    polygons = shapely.from_wkb(pyogrio.raw.read(tmp_path / "a.gpkg")[2])
    assert shapely.is_valid(polygons).all()
    assert (
        shapely.area(polygons).sum()
        == shapely.union_all(polygons).area
        == 25 * np.isfinite(tiles).sum()
    )


def test_the_size_of_the_tiles_changes_no_level(run, corridor, tmp_path, monkeypatch):
    run(*corridor, "-o", tmp_path / "a")
    monkeypatch.setattr("railnoise.assess.mapping.network.TILE_CELLS", 16)
    assert run(*corridor, "-o", tmp_path / "b").json["tiles"]["total"] == 24
    assert same_rasters(tmp_path / "a", tmp_path / "b")


def test_only_the_tiles_concerned_are_computed_again(run, corridor, tmp_path, monkeypatch):
    from railnoise.assess.mapping.tiling import TileStore

    out, save = tmp_path / "out", TileStore.save

    def save_until_interrupted(store, place, tile):
        if place[0] == 304:
            raise KeyboardInterrupt
        save(store, place, tile)

    with monkeypatch.context() as patch:
        patch.setattr(TileStore, "save", save_until_interrupted)
        assert run(*corridor, "-o", out).status != 0
    assert [each.name for each in out.iterdir()] == [".tiles"]
    damaged = out / ".tiles" / "303_2400.npz"
    damaged.write_bytes(damaged.read_bytes()[:-99])
    assert run(*corridor, "-o", out).json["tiles"] == {"total": 6, "computed": 3, "reused": 3}
    before = levels_at(out / "lmax_1.8m.tif", [(970, 970)])

    write(tmp_path / "barriers.gpkg", [line((700, 920), (1200, 930), height=7)])
    assert run(*corridor, "-o", out).json["tiles"]["computed"] == 2
    assert levels_at(out / "lmax_1.8m.tif", [(970, 970)]) < before - 3
    with rasterio.open(tmp_path / "hills.tif", "r+") as hills:
        hills.write(np.full((2, 2), 40, "float32"), 1, window=((15, 17), (236, 238)))
    assert run(*corridor, "-o", out).json["tiles"]["computed"] == 2
    run(*corridor, "-o", tmp_path / "fresh")
    assert same_rasters(out, tmp_path / "fresh")


def test_a_cluster_gives_the_local_map_though_it_loses_a_worker(
    run, corridor, cluster, tmp_path, monkeypatch
):
    from railnoise.assess.mapping.tiling import TileStore

    monkeypatch.setattr("railnoise.assess.mapping.network.TILE_CELLS", 16)
    local = run(*corridor, "-o", tmp_path / "local").json
    cluster.add_workers(2)
    remote = [*corridor, "--scheduler", cluster.address]
    assert run(*remote, "-o", tmp_path / "whole").json == local
    save = TileStore.save

    def save_and_end_a_worker(store, place, tile):
        if place[0] == 602:
            cluster.workers[0].kill()
        save(store, place, tile)

    monkeypatch.setattr(TileStore, "save", save_and_end_a_worker)
    assert run(*remote, "-o", tmp_path / "lost").json == local
    assert cluster.workers[0].wait(60) != 0
    assert all(same_rasters(tmp_path / "local", tmp_path / each) for each in ("whole", "lost"))


def test_terrain_that_breaks_off_is_named_and_the_other_tiles_are_kept(run, corridor, tmp_path):
    hills = tmp_path / "hills.tif"
    with rasterio.open(hills) as raster:
        profile = raster.profile | {"tiled": True, "blockxsize": 48, "blockysize": 48}
        heights = raster.read()
    with rasterio.open(hills, "w", **profile) as raster:
        raster.write(heights)
    hills.write_bytes(hills.read_bytes()[:-5000])
    failed = run(*corridor, "-o", tmp_path / "out")
    assert failed.status == 2
    assert "hills.tif: 3 of 6 tiles failed" in failed.err
    assert len(list((tmp_path / "out" / ".tiles").iterdir())) == 3


def test_what_looks_like_a_mistake_is_warned_of(run, coarse, tmp_path):
    keys = {"trains": "wagons", "switch": True, "tunel": True, "owner": "Us"}
    tracks = write(tmp_path / "t.geojson", [line((0, 0), (900, 0), **keys), line((5, 5), (5, 5))])
    far = write(tmp_path / "far.geojson", [line((0, 9000), (900, 9000), height=3)])
    half = write_terrain(tmp_path / "z.tif", lambda x, y: 10, (-600, -600, 450, 600), 50)
    done = run("map", tracks, "--barriers", far, "--terrain", half, "-o", tmp_path / "o", "--json")
    expected = ["no shape", "tunel", "far.geojson", "900 m is marked", "no height", "map ends"]
    assert [part in text for part, text in zip(expected, done.json["warnings"], strict=True)] == [
        True
    ] * 6


@pytest.mark.parametrize(
    ("attributes", "told"),
    [
        ({"name": "Main"}, "no attribute 'trains' (its attributes: name)"),
        ({"trains": None}, "feature 1, attribute 'trains': It is empty"),
        ({"trains": "emu, hovercraft"}, "'hovercraft' is not a type of train"),
        ({"trains": "none"}, "No train runs"),
        ({"trains": "emu", "speed": "fast"}, "attribute 'speed': 'fast' is not a number"),
        ({"trains": "emu", "speed": -5}, "-5 is out of range"),
        ({"trains": "emu", "Jointed": "maybe"}, "attribute 'Jointed': 'maybe' is neither"),
        ({"trains": "emu", "bridge": "rope"}, "'rope' is not a type of bridge"),
        ({"trains": "emu", "curve_radius": 0.3}, "No track has a radius"),
        ({"trains": "emu", "tunnel": True}, "nothing to map"),
    ],
)
def test_wrong_attributes_are_named(run, coarse, tmp_path, attributes, told):
    tracks = write(tmp_path / "t.geojson", [line((0, 0), (100, 0), **attributes)])
    failed = run("map", tracks, "-o", tmp_path / "out")
    assert failed.status == 2
    assert "t.geojson" in failed.err
    assert told in failed.err


def test_wrong_files_are_named(run, coarse, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    track = [line((0, 0), (100, 0), trains="emu")]
    write(tmp_path / "t.geojson", track)
    write(tmp_path / "point.geojson", [(shapely.Point(0, 0), {"trains": "emu"})])
    write(tmp_path / "low.geojson", [line((0, 9), (100, 9), height=-2)])
    write(tmp_path / "none.geojson", [])
    write(tmp_path / "bare.shp", track).with_suffix(".prj").unlink()
    for layer in ("east", "west"):
        write(tmp_path / "two.gpkg", track, layer=layer)
    unstated = json.loads((tmp_path / "t.geojson").read_bytes()) | {"crs": None}
    (tmp_path / "metres.geojson").write_text(json.dumps(unstated), encoding="utf-8")
    (tmp_path / "text.gpkg").write_text("not a map", encoding="utf-8")
    write_terrain(tmp_path / "far.tif", lambda x, y: 1, (9000, 9000, 9100, 9100))
    for arguments, told in {
        "absent.gpkg": "absent.gpkg: There is no such file",
        "text.gpkg": "text.gpkg: It cannot be read as a vector file",
        "point.geojson": "feature 1: It is a point",
        "none.geojson": "It holds no tracks",
        "bare.shp": "states no coordinate system",
        "bare.shp --crs EPSG:0": "--crs: 'EPSG:0' is not a known",
        "metres.geojson": "said to be longitude and latitude",
        "two.gpkg": "several layers (east, west)",
        "t.geojson --barriers t.geojson": "no attribute 'height'",
        "t.geojson --barriers low.geojson": "low.geojson, feature 1, attribute 'height'",
        "t.geojson --terrain text.gpkg": "text.gpkg: It cannot be read as terrain",
        "t.geojson --terrain far.tif": "far.tif: It has no height anywhere",
        "t.geojson --train-type tram=3": "NAME=DB,LENGTH,HEIGHT",
        "t.geojson --survey s.toml --yards t.geojson": "separately",
        "t.geojson -o text.gpkg": "Cannot write here",
    }.items():
        failed = run("map", *arguments.split())
        assert (failed.status, told in failed.err) == (2, True), failed.err
    write(tmp_path / "two.gpkg", track, layer="Tracks")
    for arguments in ("bare.shp --crs EPSG:32617", "metres.geojson --crs EPSG:32617", "two.gpkg"):
        assert run("map", *arguments.split(), "--json").json["track_km"] == 0.1


def test_without_the_extra_it_is_named(run, monkeypatch):
    monkeypatch.setitem(sys.modules, "rasterio", None)
    failed = run("map", "tracks.gpkg")
    assert failed.status == 2
    assert 'pip install "railnoise[map]"' in failed.err


def test_hills_and_barriers_agree_with_a_ray_for_every_5_m(levels, tmp_path):
    from benchmarks import maps

    maps.simulate(tmp_path / "in", 2000)
    sources, walls = maps.track(2000, 2.5)[1::2], maps.wall_rows(2000)
    cells = np.array([(x + 2.5, y + 2.5) for x in (450, 700, 1500) for y in (-100, 200, 420, 600)])
    found = levels(
        tmp_path / "in" / "tracks.geojson",
        cells + np.subtract((maps.WEST, maps.SOUTH), ORIGIN),
        terrain=tmp_path / "in" / "terrain.tif",
        barriers=tmp_path / "in" / "barriers.geojson",
    )[0].T
    expected = np.array([maps.plain_numpy(cell, sources, walls) for cell in cells])
    assert found == approx(expected, abs=0.5)
    assert np.abs(found - expected).mean() < 0.1
