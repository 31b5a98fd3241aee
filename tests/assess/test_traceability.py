import hashlib
import json
import shutil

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
    assert run("assess", "survey.toml", "-o", "../far/away").status == 0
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


def test_results_of_another_version_are_compared_on_what_they_hold(run, results):
    edit(results, lambda stored: (stored.update(railnoise="0.0.1"), stored.pop("checklist")))
    outcome = run("verify", results, "--json").json
    assert outcome["verified"]
    assert "0.0.1" in outcome["warnings"][0]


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
