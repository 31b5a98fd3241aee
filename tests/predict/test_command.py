"""`railnoise predict` as a user runs it."""

import csv
import re
import tomllib
from pathlib import Path

import pytest
from pytest import approx

from railnoise.assess.prediction import predict_survey
from railnoise.assess.survey.model import Survey

SHORT = """
[[position]]
name = "Back yard"
distance = 30
ground = "soft"
crossing = 20

[[position]]
name = "Kitchen"

[[traffic]]
name = "Freight"
day = 17
night = 0
locomotives = 3
cars = 90
speed = 80
"""
EVERYTHING = """
[[position]]
name = "Yard"
distance = 40
elevation = 2
facade = true
crossing = 20
woods = 30
houses = { gaps = 30 }
barrier = { distance = 10, height = 4, angles = [-60, 70], target = 60 }
existing_level = 55
street_crossing = { distance = 25, speed = 50, road_level = 60, emission = 65, vehicles = 700 }
segment = [{ track = "North" }, { track = "South", distance = 45, features = ["jointed"] }]
source = [{ kind = "idling", distance = 90, minutes = 40, octaves = [99,99,99,99,99,99,99,99] }]

[[traffic]]
name = "Freight"
day = 17
night = 6
locomotives = 3
cars = 90
speed = 70
reference = { SEL = 104, Lmax = 89 }

[prediction]
models = ["steam", "kilde", "fta", "ael", "iso9613", "method_a"]
kilde.preset = "queensland"
"""


@pytest.fixture
def predict(run, tmp_path):
    def predict(text, *options):
        (tmp_path / "survey.toml").write_text(text, encoding="utf-8")
        return run("predict", tmp_path / "survey.toml", *options)

    return predict


def test_json(predict):
    found = predict(SHORT, "--json").json
    yard, kitchen = found["positions"]
    # (5.4) for 51 locomotives with 30 cars each, for 16 h, less 6.1 dB to 30 m (Appendix B).
    by_hand = 17.08 + 4.5 + 24.2 + 25.69 + 1.76 - 6.1
    assert yard["steam"]["day"]["locomotive"] == approx(by_hand, abs=0.02)
    assert yard["steam"]["night"]["total"] is yard["kilde"]["night"] is None
    assert kitchen["steam"] is kitchen["kilde"] is None
    assert "no distance" in kitchen["not_predicted"]["steam"]
    assert [each.split(":")[0] for each in found["warnings"]] == ["Back yard", "Kitchen"]


def test_no_trains_at_all_is_silence(predict):
    text = SHORT.replace("day = 17", "day = 0") + '[prediction]\nmodels = ["steam", "kilde", "fta"]'
    yard = predict(text, "--json").json["positions"][0]
    assert yard["steam"]["day"]["total"] is yard["kilde"]["Lmax"] is yard["fta"]["Ldn"] is None
    text = text.replace("crossing = 20", "barrier = { distance = 10, target = 55 }")
    printed = predict(text + '\nkilde.preset = "queensland"')
    assert printed.status == 0
    assert "no trains" in printed.err
    assert "inf" not in printed.out
    assert "category" not in printed.out


def test_every_model_prints_and_its_working_adds_up(predict, tmp_path):
    printed = predict(EVERYTHING, "--working", "-o", tmp_path / "out").out
    for words in (
        "STEAM worksheet",
        "lowest barrier",
        "noise category",
        "impact criteria",
        "Method A",
    ):
        assert words in printed
    files = sorted((tmp_path / "out" / "tables").glob("*-calculation.csv"))
    assert len(files) == printed.count("Sample calculation") == 7
    for file in files:
        total = 0.0
        for _, name, _, _, value in list(csv.reader(file.read_text("utf-8-sig").splitlines()))[1:]:
            if name.startswith("Sum"):
                assert float(value) == approx(total, abs=0.04)
                total = 0.0
            else:
                total += float(value or 0)


@pytest.mark.parametrize(
    ("old", "new", "words"),
    [
        ("distance = 30", "distance = -30", "distance"),
        ("distance = 30", "distanse = 30", "Did you mean distance"),
        ("crossing = 20", "angles = [40, -40]", "lower first"),
        ("crossing = 20", "barrier = { distance = 35, height = 3 }", "must be less"),
        ("crossing = 20", "barrier = { distance = 10 }", "height"),
        ("crossing = 20", "houses = { rows = 2 }", "gaps"),
        ("crossing = 20", "woods = 31", "woods"),
        ("crossing = 20", 'segment = [{ track = "A" }, {}]', "every segment"),
        ("crossing = 20", 'source = [{ kind = "idling", distance = 50 }]', "minutes"),
        ("crossing = 20", 'features = ["curve-under-300", "curve-under-500"]', "one curve"),
        ("crossing = 20", 'features = ["bridge", "wooden-bridge"]', "one bridge"),
        (
            "crossing = 20",
            'source = [{ kind = "squeal", distance = 50, count = 8, minutes = 10 }]',
            "over an hour",
        ),
        (
            "crossing = 20",
            "barrier = { distance = 9, target = 55 }\n"
            "segment = [{ barrier = { distance = 9, target = 60 } }]",
            "one target",
        ),
        ('"soft"', '"grass"', "ground"),
        ("speed = 80", "speed = 0", "speed"),
        ("speed = 80", "speed = nan", "speed"),
        ("day = 17", "day = -1", "day"),
        ("speed = 80", 'speed = 80\n[prediction]\nmodels = ["stamson"]', "steam"),
        ("distance = 30", "", "Nothing can be predicted"),
    ],
)
def test_bad_input_is_named(predict, old, new, words):
    refused = predict(SHORT.replace(old, new))
    assert (refused.status, refused.out) == (2, "")
    assert "survey.toml" in refused.err
    assert words in refused.err


def test_traffic_on_an_unknown_track_is_refused(predict):
    refused = predict(EVERYTHING.replace("day = 17", 'day = 17\ntrack = "Sud"'))
    assert refused.status == 2
    assert "'Sud'" in refused.err


def test_the_manuals_examples_predict_something():
    pages = (Path(__file__).parents[2] / "docs").rglob("predict*.md")
    examples = [
        tomllib.loads(text)
        for page in pages
        for text in re.findall(r"```toml\n(.*?)```", page.read_text("utf-8"), re.DOTALL)
    ]
    assert examples
    for example in examples:
        found = predict_survey(Survey(**tomllib.loads(SHORT) | example))
        assert any(found.positions[0].models.values())
