"""The public Python names: which they are, what their docstrings hold, and that examples run."""

import doctest
import importlib
import inspect
import json
import pydoc
import re
import runpy
import subprocess
import sys
from functools import reduce
from pathlib import Path

import matplotlib
import numpy as np
import pandas as pd
import pytest

import railnoise
from railnoise import measure, plot, predict
from tests.release import listing

ROOT = Path(__file__).parents[1]
# What is public and in no release yet. Add a name only if it is to be kept for good.
NEW = {
    "railnoise": "read_markers read_trains read_weather",
    "railnoise.measure": """make_history interval_levels gate find_events rail_levels find_impulses
        low_frequency band_tones compare agreement Limits DayRule.weights DayRule.whole_day""",
    "railnoise.measure.Limits": """max_wind max_humidity min_temperature max_temperature
        max_precipitation keep_fog drying_minutes protected rationale changed""",
    "railnoise.plot": """time_history daily_profile passbys spectrum control_point
        measured_against_predicted""",
    "railnoise.plugin": "Log.is_on_change ReadOptions.station ReadOptions.hold",
}
NAMES = listing.public_names()


def find(name):
    return inspect.unwrap(reduce(getattr, name.split(".")[1:], railnoise))


FUNCTIONS = [
    name
    for name in NAMES
    if not name.startswith("railnoise.plugin")
    and name.split(".")[-2].islower()
    and inspect.isfunction(find(name))
]


@pytest.fixture
def figures():
    matplotlib.use("agg")
    yield
    importlib.import_module("matplotlib.pyplot").close("all")


def test_nothing_is_public_by_accident():
    files = (ROOT / "tests" / "release").glob("*/listing.json")
    released = {name for file in files for name in json.loads(file.read_text("utf-8"))["names"]}
    new = {f"{home}.{name}" for home, names in NEW.items() for name in names.split()}
    assert NAMES.keys() - released == new - released
    assert len(FUNCTIONS) > 70


@pytest.mark.parametrize("name", FUNCTIONS)
def test_a_function_explains_each_parameter_and_its_example_runs(
    name, tmp_path, monkeypatch, figures
):
    function = find(name)
    text = inspect.getdoc(function)
    parameters = text.partition("Parameters\n---")[2].partition("Returns\n---")[0]
    explained = re.findall(r"\w+", " ".join(re.findall(r"^(\S.*?)(?: : .*)?$", parameters, re.M)))
    taken = [each for each in inspect.signature(function).parameters if each[0] != "_"]
    assert sorted(explained) == sorted(taken)
    assert "Returns\n---" in text

    monkeypatch.chdir(tmp_path)
    names = {"np": np, "pd": pd, "Path": Path, "railnoise": railnoise, "measure": measure}
    names |= {"plot": plot} | {each: getattr(predict, each) for each in predict.__all__}
    example = doctest.DocTestParser().get_doctest(text, names, name, None, 0)
    assert any(each.want for each in example.examples)
    assert not doctest.DocTestRunner().run(example).failed


@pytest.mark.parametrize("module", [railnoise, measure])
def test_dir_and_help_show_the_lazy_names(module):
    assert [name for name in dir(module) if name[0] != "_"] == [
        name for name in sorted(module.__all__) if name[0] != "_"
    ]
    shown = pydoc.render_doc(module, renderer=pydoc.plaintext)
    assert ("read_trains(files" if module is railnoise else "find_events(history") in shown


def test_assess_shows_its_own_signature():
    assert list(inspect.signature(railnoise.assess).parameters) == ["survey", "output"]
    assert "assess(survey, output=None)" in pydoc.render_doc(railnoise.assess)


def test_the_import_loads_no_heavy_library():
    code = "import sys, railnoise, railnoise.measure as m; dir(m); print(*sys.modules)"
    loaded = subprocess.check_output([sys.executable, "-c", code], text=True, cwd=ROOT).split()
    assert not {"numpy", "pandas", "matplotlib"} & set(loaded)


def example(name, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    names = runpy.run_path(str(ROOT / "examples" / f"{name}.py"))
    assert (tmp_path / f"{name}.png").read_bytes().startswith(b"\x89PNG")
    return names, json.loads((ROOT / "sample_data" / "truth.json").read_text("utf-8"))


def test_the_example_of_a_daily_profile(tmp_path, monkeypatch, figures):
    names, truth = example("daily_profile", tmp_path, monkeypatch)
    last = names["days"].to_frame().loc["2026-06-11"]
    hours = truth["hourly_total"][48:]
    expected = measure.energy_mean(hours[:15]), measure.energy_mean(hours[15:])
    assert (last.Lday, last.Lnight) == pytest.approx(expected, abs=0.1)


def test_the_example_of_a_recording(tmp_path, monkeypatch, figures):
    names, truth = example("recording", tmp_path, monkeypatch)
    found, bangs = measure.find_impulses(names["shunting"]).to_frame(), truth["bangs"][:5]
    for (time, level), bang in zip(found["LAImax"].items(), bangs, strict=True):
        assert abs(time - pd.Timestamp(bang["time"])) < pd.Timedelta("20ms")
        assert level == pytest.approx(bang["LAImax"], abs=1)
    assert measure.low_frequency(names["idling"]).rattle_bands == ("31.5",)
    assert [round(each.band) for each in measure.band_tones(names["idling"], between=True)] == [36]


def test_the_example_of_measured_against_predicted(tmp_path, monkeypatch, figures):
    names, truth = example("measured_against_predicted", tmp_path, monkeypatch)
    logged = [each["Back yard"]["LAE"] for each in truth["trains"] if each["logged"]]
    assert names["trains"]["LAE"].tolist() == pytest.approx(logged, abs=0.5)
    assert len(repr(names["events"]).splitlines()) < 25 < len(names["events"].to_frame())
