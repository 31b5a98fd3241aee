"""What a release promised is still here, and what users stored with it still opens.

Each numbered folder was written by that release (see `listing.py`) from a simulated survey. The
folders are never edited: when one of these tests fails, the code is what must change.
"""

import contextlib
import csv
import json
import shutil
from pathlib import Path

import numpy as np
import pytest

import railnoise
from railnoise.assess.survey.load import load_survey
from railnoise.cli.app import main
from railnoise.io.field_notes.markers import read_markers
from railnoise.io.weather import read_weather
from tests.release import listing

ZONE = "America/Toronto"
RELEASES = sorted(path.parent for path in Path(__file__).parent.glob("*/listing.json"))
pytestmark = pytest.mark.xdist_group("release")


@pytest.fixture(scope="module", params=RELEASES, ids=lambda path: path.name)
def release(request):
    return request.param


@pytest.fixture(scope="module")
def promised(release):
    return json.loads((release / "listing.json").read_text("utf-8"))


@pytest.fixture(scope="module")
def today(release, tmp_path_factory):
    """Return the files that `assess` writes, and the JSON keys of each command."""
    folder = tmp_path_factory.mktemp("release")
    keys = {
        command: listing.json_keys(answer)
        for command, answer in listing.run_commands(release / "survey", folder).items()
    }
    files = set(listing.written(folder))
    # 0.1.0 took a noise for a train, so its listing has the keys and tables of a train without a
    # line, and of one that the control point missed. Give the survey one of each.
    lines = (folder / "trains.csv").read_bytes().splitlines(keepends=True)
    (folder / "trains.csv").write_bytes(b"".join(lines[:3] + lines[4:]))
    with (folder / "markers.csv").open("a", encoding="utf-8") as markers:
        markers.write("2026-06-11 22:30:00,2026-06-11 22:31:00,rail,Back yard,\n")
    out = folder / "out" / "assess"
    with contextlib.suppress(SystemExit):
        main(["assess", str(folder / "survey.toml"), "-o", str(out), "--only", "json,tables"])
    keys["assess"] |= listing.json_keys(json.loads((out / "results.json").read_text("utf-8")))
    return files | set(listing.written(folder)), keys


def rows(path):
    with path.open(encoding="utf-8-sig", newline="") as file:
        return list(csv.DictReader(file))


def breaks(old, new):
    """Return the ways in which a call that fitted `old` parameters may not fit `new` ones."""
    needed = {name: is_needed for _, name, is_needed in new}
    was = {name: is_needed for _, name, is_needed in old}
    by_position = [[name for kind, name, _ in each if "POSITIONAL" in kind] for each in (old, new)]
    found = [f"{name} is gone" for name in was if name not in needed]
    found += [
        f"{name} is now needed"
        for kind, name, is_needed in new
        if is_needed and not was.get(name) and not kind.startswith("VAR")
    ]
    if by_position[1][: len(by_position[0])] != by_position[0]:
        found.append("the order has changed")
    return found


def test_a_changed_signature_is_noticed():
    a, b = ["POSITIONAL_OR_KEYWORD", "a", True], ["POSITIONAL_OR_KEYWORD", "b", False]
    assert breaks([a], [a, b]) == []
    assert "b is gone" in breaks([a, b], [a])
    assert breaks([b], [b, a]) == ["a is now needed"]
    assert breaks([a, b], [b, a]) == ["the order has changed"]


def test_public_names_keep_their_arguments(promised):
    names = listing.public_names()
    assert not promised["names"].keys() - names.keys()
    changes = {name: breaks(old, names[name]) for name, old in promised["names"].items()}
    assert not {name: found for name, found in changes.items() if found}


def test_commands_keep_their_options(promised):
    options = listing.options()
    for command, old in promised["options"].items():
        assert set(old) <= set(options[command]), command


def test_the_survey_keeps_its_keys(promised):
    assert not set(promised["survey_keys"]) - set(listing.survey_keys())


def test_json_keeps_its_keys(promised, today):
    for command, old in promised["json_keys"].items():
        assert not set(old) - today[1][command], command


def test_assess_writes_every_file_that_it_wrote(promised, today):
    assert not set(promised["files"]) - today[0]


def test_the_survey_file_means_what_it_meant(release):
    def within(old, new):
        if isinstance(old, dict):
            return all(within(value, new[key]) for key, value in old.items())
        if isinstance(old, list):
            return len(old) == len(new) and all(map(within, old, new))
        return old == new

    stored = json.loads((release / "stored" / "results.json").read_text("utf-8"))["settings"]
    assert within(stored, load_survey(release / "survey" / "survey.toml").model_dump(mode="json"))


def test_the_marker_file_opens_whole(release):
    path = release / "survey" / "markers.csv"
    markers = read_markers(path, ZONE).markers
    typed = sorted((row["label"], row["position"], row["note"]) for row in rows(path))
    assert sorted((each.label, each.position, each.note) for each in markers) == typed


def test_stored_results_can_be_checked(release, tmp_path, run):
    shutil.copytree(release / "survey", tmp_path, dirs_exist_ok=True)
    (tmp_path / "results").mkdir()
    shutil.copy(release / "stored" / "results.json", tmp_path / "results")
    outcome = json.loads(run("verify", tmp_path / "results", "--json").out)
    assert not outcome["changed"] + outcome["missing"] + outcome["added"]
    assert outcome["values"] > 5000
    # A method may have been corrected since, but the measured totals stand.
    assert not [each for each in outcome["differences"] if ".overall." in each["key"]]


@pytest.mark.parametrize("suffix", ["csv", "parquet", "nc"])
def test_a_stored_history_opens_whole(release, suffix):
    history = railnoise.read(release / "stored" / f"history.{suffix}")
    table = rows(release / "stored" / "history.csv")
    assert history.attrs["timezone"] == ZONE
    assert history["time"].values[0] == np.datetime64("2026-06-12T00:00:10")
    for header in [name for name in table[0] if name.startswith("L")]:
        if header.endswith("Hz"):
            found = history["LZeq_band"].sel(band=float(header[5:-2]))
        elif "_sample_" in header:
            found = history["LAF_samples"][:, int(header.rpartition("_")[2]) - 1]
        else:
            found = history[header]
        written = [float(row[header] or "nan") for row in table]
        assert found.values == pytest.approx(written, abs=1e-4, nan_ok=True), header


@pytest.mark.parametrize("suffix", ["csv", "parquet", "nc"])
def test_a_stored_weather_record_opens_whole(release, suffix):
    (station,) = read_weather(release / "stored" / f"weather.{suffix}", ZONE)
    table = rows(release / "survey" / "weather.csv")
    assert station.name == "SIMULATED STATION"
    assert station.time[0] == np.datetime64("2026-06-11T18:00")
    for name, header in {
        "wind_speed": "Wind Spd (km/h)",
        "temperature": "Temp (°C)",
        "humidity": "Rel Hum (%)",
        "precipitation": "Precip. Amount (mm)",
        "visibility": "Visibility (km)",
    }.items():
        assert station.values[name] == pytest.approx([float(row[header]) for row in table])
