import hashlib
import json
import re
import shutil
import zipfile

import pytest

import railnoise
from railnoise.assess.results import RESULTS
from railnoise.core.plain import to_json


@pytest.fixture
def results(make_survey):
    """A folder of results beside its survey; the reports play no part in verification."""
    survey = make_survey("distance = 30")
    (survey.parent / "results").mkdir()
    (survey.parent / "results" / RESULTS).write_text(to_json(railnoise.assess(survey).as_dict()))
    return survey.parent / "results"


def edit(folder, change):
    stored = json.loads((folder / RESULTS).read_text())
    change(stored)
    (folder / RESULTS).write_text(json.dumps(stored))


def test_results_name_their_inputs_and_every_setting(results):
    stored = json.loads((results / RESULTS).read_text())
    assert (stored["format_version"], stored["railnoise"]) == (1, railnoise.__version__)
    assert {each["path"]: each["sha256"] for each in stored["inputs"]} == {
        name: hashlib.sha256((results.parent / name).read_bytes()).hexdigest()
        for name in ("log.csv", "survey.toml", "trains.csv")
    }
    assert stored["settings"]["weather"]["drying_minutes"] == 60


def test_the_same_inputs_give_the_same_bytes_anywhere(run, results, tmp_path, monkeypatch):
    moved = shutil.copytree(results.parent, tmp_path / "elsewhere" / "copy")
    monkeypatch.chdir(moved)
    assert run("assess", "survey.toml", "-o", "../far/away", "--only", "json").status == 0
    assert (moved.parent / "far/away" / RESULTS).read_bytes() == (results / RESULTS).read_bytes()
    assert run("verify", "../far/away").status == 0


def test_untouched_results_verify(run, results):
    outcome = run("verify", results, "--json").json
    assert (outcome["verified"], outcome["inputs"]) == (True, 3)
    assert outcome["values"] > 500


def test_changed_and_missing_inputs_are_named(run, results):
    with (results.parent / "log.csv").open("a") as log:
        log.write("\n")
    (results.parent / "trains.csv").unlink()
    done = run("verify", results)
    assert done.status == 1
    assert "Changed: log.csv" in done.out
    assert "Missing: trains.csv" in done.out


def test_a_file_that_a_glob_now_matches_is_named(run, make_survey):
    survey = make_survey()
    survey.write_text(survey.read_text().replace("'log.csv'", "'log*.csv'"))
    (survey.parent / RESULTS).write_text(to_json(railnoise.assess(survey).as_dict()))
    (survey.parent / "log notes.csv").write_text("not a log")
    done = run("verify", survey.parent)
    assert (done.status, "Added: log notes.csv" in done.out) == (1, True)


def test_a_renamed_survey_verifies(run, results):
    renamed = (results.parent / "survey.toml").rename(results.parent / "exhibit 4.toml")
    assert run("verify", results, "--survey", renamed).status == 0


def test_an_option_in_a_message_comes_with_its_key(run, make_survey):
    done = run("assess", make_survey("columns = { LAeq = 'Nothing like it' }"))
    assert (done.status, "In the survey file: columns." in done.err) == (2, True)


@pytest.mark.parametrize(
    ("change", "key"),
    [
        (lambda r: r["positions"][0]["overall"].update(LAeq=50.0), "positions[0].overall.LAeq"),
        (lambda r: r["positions"][0]["events"].pop(), "positions[0].events"),
        (lambda r: r.pop("warnings"), "warnings"),
    ],
)
def test_edited_results_are_caught(run, results, change, key):
    edit(results, change)
    done = run("verify", results, "--json")
    assert done.status == 1
    assert [each["key"] for each in json.loads(done.out)["differences"]] == [key]


def as_first_release(stored):
    stored["railnoise"] = "0.1.0"
    for key in ("tzdata", "sensitivity"):
        stored.pop(key, None)


@pytest.mark.parametrize(
    ("version", "place"),
    [("0.0.1", "positions"), ("0.1.0", "positions"), ("0.1.0", "positions[0].overall.LAeq")],
)
def test_a_missing_value_fails_whatever_version_is_claimed(run, results, version, place):
    def change(stored):
        as_first_release(stored) if version == "0.1.0" else stored.update(railnoise=version)
        owner = stored if place == "positions" else stored["positions"][0]["overall"]
        del owner[place.rpartition(".")[2]]

    edit(results, change)
    done = run("verify", results, "--json")
    outcome = json.loads(done.out)
    assert (done.status, [each["key"] for each in outcome["differences"]]) == (1, [place])
    assert version in outcome["warnings"][0]


def test_a_corrected_method_explains_only_what_it_can_move(run, results):
    def change(stored):
        as_first_release(stored)
        (position,) = stored["positions"]
        del position["rail"]["questions"]  # which 0.1.0 did not give
        position["events"][0]["LAE"] += 1
        position["overall"]["LAeq"] += 1

    edit(results, change)
    differences = json.loads(run("verify", results, "--json").out)["differences"]
    assert {each["key"]: bool(each["correction"]) for each in differences} == {
        "positions[0].events[0].LAE": True,
        "positions[0].overall.LAeq": False,
    }


def replace_in_archive(path, old, new):
    with zipfile.ZipFile(path) as archive:
        parts = {name: archive.read(name) for name in archive.namelist()}
    with zipfile.ZipFile(path, "w") as archive:
        for name, content in parts.items():
            archive.writestr(name, content.replace(old, new) if name.endswith(".xml") else content)


def test_each_edited_document_is_named_and_fails_only_a_strict_check(run, tmp_path):
    survey, folder = tmp_path / "survey.toml", tmp_path / "results"
    text = "[[position]]\nname = 'Lot {}'\ndistance = 30\n"
    survey.write_text(text.format(76.1))
    run("assess", survey, "--only", "pdf")
    forged = (folder / "report.pdf").read_bytes()
    survey.write_text(text.format(66.1))
    run("assess", survey)
    assert run("verify", folder, "--strict", "--json").json["documents"] == []

    (folder / "report.pdf").write_bytes(forged)
    table = next(path for path in folder.glob("tables/*") if b"66.1" in path.read_bytes())
    for path in (folder / "report.html", table):
        path.write_bytes(path.read_bytes().replace(b"66.1", b"76.1"))
    for name in ("report.docx", "results.xlsx"):
        replace_in_archive(folder / name, b"Lot 66.1", b"Lot 76.1")
    done = run("verify", folder, "--strict", "--json")
    named = {each["file"]: each["details"][0] for each in json.loads(done.out)["documents"]}
    edited = {"report.pdf", "report.html", "report.docx", "results.xlsx", f"tables/{table.name}"}
    assert (done.status, named.keys()) == (1, edited)
    assert all(re.search(r"76\.1.* where the inputs give .*66\.1", text) for text in named.values())
    done = run("verify", folder)
    assert (done.status, "report.docx: differs" in done.out) == (0, True)


def test_diff_names_the_setting_the_input_and_the_move(run, results, tmp_path):
    assert run("diff", results, results, "--json").json["same"]
    survey, log = results.parent / "survey.toml", results.parent / "log.csv"
    survey.write_text(survey.read_text().replace("distance = 30", "distance = 45"))
    log.write_text(re.sub(r"(?m),([\d.]+)$", lambda m: f",{float(m[1]) + 3:.1f}", log.read_text()))
    run("assess", survey, "-o", tmp_path / "louder", "--only", "json")
    outcome = run("diff", results, tmp_path / "louder" / RESULTS, "--json").json
    assert outcome["settings"] == [{"key": "position[Yard].distance", "a": 30, "b": 45}]
    assert [each["path"] for each in outcome["inputs"]] == ["log.csv", "survey.toml"]
    moved = {each["figure"]: each["change"] for each in outcome["headline"]}
    assert moved["Loudest train, Lmax (dBA)"] == pytest.approx(3, abs=0.011)
    assert "position[Yard].distance" in run("diff", results, tmp_path / "louder").out


def test_a_moved_survey_is_asked_for(run, results, tmp_path):
    away = shutil.move(results, tmp_path / "away")
    done = run("verify", away)
    assert (done.status, "--survey" in done.err) == (2, True)
    assert run("verify", away, "--survey", results.parent / "survey.toml").status == 0


@pytest.mark.parametrize(
    ("text", "cause"),
    [("{", "damaged"), ("[]", "damaged"), ('{"format_version": 99}', "Upgrade railnoise")],
)
def test_unusable_results_are_refused(run, tmp_path, text, cause):
    (tmp_path / RESULTS).write_text(text)
    done = run("verify", tmp_path)
    assert (done.status, cause in done.err) == (2, True)


def test_a_missing_file_is_named_with_its_key_and_nothing_is_written(run, make_survey):
    survey = make_survey(tables="[weather]\nfiles = 'wether/*.csv'")
    done = run("assess", survey)
    assert done.status == 2
    assert "survey.toml, weather, files: No file matches" in done.err
    assert not (survey.parent / "results").exists()
