"""What cannot be meant is refused at once, and a map needs no cache of compiled code."""

import json

import pytest

from tests.assess.mapping import drawn

TRACK = [[-79.4, 43.6], [-79.39, 43.6]]


def geojson(path, lines, kind="LineString"):
    shapes = [{"type": kind, "coordinates": each} for each in lines]
    facts = {"type": "Feature", "properties": {"trains": "locomotive", "height": 3}}
    features = [facts | {"geometry": shape} for shape in shapes]
    path.write_text(json.dumps({"type": "FeatureCollection", "features": features}), "utf-8")
    return path


@pytest.mark.parametrize(
    ("lines", "named"),
    [
        ([[*TRACK, [0, 0]]], "feature 1: The vertex at 0, 0 "),
        ([[[0, 0], TRACK[0]]], "feature 1: The vertex at 0, 0 "),
        ([TRACK, [TRACK[1], [79.38, 43.6]]], "feature 2: The vertex at 79.38, 43.6 "),
        ([[TRACK[0], [-79.395, 44.6], TRACK[1]]], "vertex at -79.395, 44.6 lies 111 km"),
        ([TRACK, TRACK, [[0, 0], [0.001, 0]]], "feature 3: The vertex at 0.001, 0 "),
    ],
)
def test_a_stray_vertex_of_a_track_is_named(run, tmp_path, lines, named):
    result = run("map", geojson(tmp_path / "tracks.geojson", lines), "-o", tmp_path / "map")
    assert (result.status, named in result.err) == (2, True), result.err
    assert not (tmp_path / "map").exists()


def test_so_is_one_of_a_yard_or_in_metres(run, tmp_path):
    tracks = geojson(tmp_path / "tracks.geojson", [TRACK])
    ring = [*TRACK, [-78.39, 43.61], [-79.4, 43.61], TRACK[0]]
    yards = geojson(tmp_path / "yards.geojson", [[ring]], "Polygon")
    assert "-78.39, 43.61" in run("map", tracks, "--yards", yards, "-o", tmp_path / "map").err
    line = drawn.line((0, 0), (100, 0), -drawn.ORIGIN, trains="locomotive")
    in_metres = drawn.write(tmp_path / "utm.gpkg", [line])
    assert "vertex at 0, 0 " in run("map", in_metres, "-o", tmp_path / "map").err


def test_a_kernel_runs_where_numba_has_nowhere_to_keep_it(monkeypatch):
    from numba.core.caching import CacheImpl

    from railnoise.predict.corridor.compiling import kernel

    def doubled(value):
        return 2 * value

    monkeypatch.setattr(CacheImpl, "_locator_classes", [])
    assert kernel(doubled)(21) == 42
