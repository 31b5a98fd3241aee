"""A survey's STEAM levels as a map, against what `predict` and `assess` give for a position."""

import sys
from itertools import pairwise

import numpy as np
import pytest
from pytest import approx

from railnoise.assess.pipeline import assess_survey
from railnoise.report.contents import build_report
from railnoise.report.document import Chart
from railnoise.report.drawing import draw_png
from railnoise.report.exports import named_blocks
from railnoise.report.language import Words
from tests.assess.mapping.drawn import levels_at, line, write
from tests.conftest import ROOT

TRAFFIC = """
[[traffic]]
name = "Freight"
day = 17
night = 6
locomotives = 3
cars = 90
speed = 60
[[traffic]]
name = "Passenger"
day = 10
locomotives = 1
cars = 5
speed = 120
[prediction]
models = ["steam"]
"""
ENDLESS = ((-30_000, 2.5), (30_000, 2.5))
DISTANCES = (30, 100, 400)
CELLS = [(2.5, 2.5 + each) for each in DISTANCES]


@pytest.fixture
def survey(tmp_path):
    def survey(keys="", distances=DISTANCES):
        positions = "".join(
            f'[[position]]\nname = "{far} m, {high}"\ndistance = {far}\nheight = {high}\n{keys}\n'
            for high in (1.8, 4.6)
            for far in distances
        )
        (tmp_path / "survey.toml").write_text(positions + TRAFFIC, encoding="utf-8")
        return tmp_path / "survey.toml"

    return survey


def predicted(run, path):
    """Return STEAM's totals by period, height and distance."""
    positions = run("predict", path, "--json").json["positions"]
    totals = [[each["steam"][period]["total"] for each in positions] for period in ("day", "night")]
    return np.reshape(totals, (2, 2, -1))


@pytest.mark.parametrize("ground", ["soft", "hard"])
def test_a_straight_track_gives_the_prediction(run, levels, survey, ground):
    path = survey(f'ground = "{ground}"\nfeatures = ["jointed"]')
    tracks = [line(*ENDLESS, trains="locomotive,wagons", jointed=True, speed=200)]
    assert levels(tracks, CELLS, survey=path) == approx(predicted(run, path), abs=0.07)


def test_a_whistle_sounds_for_400_m_before_a_crossing(run, levels, survey):
    path, cuts = survey("crossing = 150"), pairwise((-30_000, 147.5, 157.5, 30_000))
    tracks = [line((a, 2.5), (b, 2.5), level_crossing=n == 1) for n, (a, b) in enumerate(cuts)]
    assert levels(tracks, CELLS, survey=path) == approx(predicted(run, path), abs=0.05)


@pytest.mark.parametrize("height", [3, 6])
def test_a_long_barrier_gives_the_prediction(run, levels, survey, height):
    path = survey(f"barrier = {{ distance = 10, height = {height} }}")
    barriers = [line((-30_000, 12.5), (30_000, 12.5), height=height)]
    found = levels([line(*ENDLESS)], CELLS, survey=path, barriers=barriers)
    assert found == approx(predicted(run, path), abs=0.5)


def test_traffic_is_divided_among_tracks_by_share_or_by_name(run, levels, survey):
    path = survey()
    for one, other in (
        ({"share": 0.25}, {"share": 0.75}),
        ({"trains": "freight"}, {"trains": "Passenger"}),
    ):
        found = levels([line(*ENDLESS, **one), line(*ENDLESS, **other)], CELLS, survey=path)
        assert found == approx(predicted(run, path), abs=0.05)


def test_the_command_adds_the_sample_surveys_calibration(run, tmp_path, monkeypatch):
    monkeypatch.setattr("railnoise.assess.mapping.network.SPACING", 60.0)
    monkeypatch.setattr("railnoise.assess.mapping.network.TILE_CELLS", 32)
    path = ROOT / "sample_data" / "survey.toml"
    assessment = assess_survey(path)
    monkeypatch.setattr("railnoise.assess.pipeline.assess_survey", lambda *_, **__: assessment)
    tracks = write(
        tmp_path / "t.gpkg", [line((-1500, 0), (1500, 0)), line((0, -4), (99, -4), share=0)]
    )
    summary = run("map", tracks, "--survey", path, "-o", tmp_path, "--json").json
    assert summary["calibrated_at"] == "Back yard"
    row = next(each for each in assessment.appraisal.extrapolations if each.basis == "calibrated")
    assert abs(row.periods.overall.offset) > 1
    for name, descriptor in (("day", "Leq16"), ("night", "Leq8")):
        # The position is 1.5 m high, which at 30 m makes 0.03 dB.
        found = levels_at(tmp_path / f"{name}_1.8m.tif", [(30, 30)])
        assert found == approx(row.levels[descriptor], abs=0.08)
        assert at_receptor(assessment.noise_map, name) == approx(row.levels[descriptor], abs=0.05)


def at_receptor(noise_map, quantity):
    from scipy.interpolate import interpn

    west, south, east, north = noise_map.picture.bounds
    levels = next(each.levels for each in noise_map.picture.sheets if each.quantity == quantity)
    ys = np.linspace(south, north, 2 * levels.shape[0] + 1)[1::2]
    xs = np.linspace(west, east, 2 * levels.shape[1] + 1)[1::2]
    return interpn((ys, xs), levels[::-1], (noise_map.receptors[0][1], 0))[0]


@pytest.mark.parametrize(
    "keys",
    [
        "angles = [-40, 90]\ncrossing = 30",
        "barrier = { distance = 10, height = 5, angles = [-60, 45] }",
        'segment = [{ track = "Near" }, { track = "Far", distance = 70 }]',
    ],
)
def test_the_reports_map_agrees_with_the_prediction_at_the_receptor(run, survey, keys):
    path = survey(keys, [60])
    noise_map = assess_survey(path).noise_map
    found = [at_receptor(noise_map, each) for each in ("day", "night")]
    assert found == approx(predicted(run, path)[:, 0, 0], abs=0.25)


@pytest.mark.parametrize(
    "keys",
    [
        "woods = 30",
        "elevation = 5",
        "segment = [{ distance = 40, angles = [-90, 0] }, { angles = [0, 90] }]",
    ],
)
def test_a_site_that_a_level_plan_would_misstate_has_no_map(survey, keys):
    assert assess_survey(survey(keys, [60])).noise_map is None


def test_without_the_extra_only_the_map_is_missing(survey, monkeypatch):
    def charts(assessment):
        blocks = named_blocks(build_report(assessment).blocks)
        return {name: block for name, block, _ in blocks if isinstance(block, Chart)}

    with_extra = assess_survey(survey())
    assert draw_png(charts(with_extra)["map"], Words()).startswith(b"\x89PNG")
    monkeypatch.setitem(sys.modules, "shapely", None)
    without = assess_survey(survey())
    assert charts(with_extra).keys() - charts(without).keys() == {"map"}
    assert without.as_dict() == with_extra.as_dict()
