"""The folder of results, when it is not empty and when names collide."""

import errno
from pathlib import Path

from railnoise.io.atomic import whole_folder
from railnoise.io.paths import find_files
from railnoise.report.document import Section, Table
from railnoise.report.exports import named_blocks


def test_an_edited_report_is_kept_and_an_untouched_one_is_not(run, tmp_path):
    (tmp_path / "survey.toml").write_text("[[position]]\nname = 'Lot'")
    (tmp_path / "report.pdf").write_bytes(b"the user's own")
    assert run("assess", tmp_path / "survey.toml", "-o", tmp_path).status == 0
    (tmp_path / "report.docx").write_bytes(b"a day's writing")
    assert "report-edited-" in run("assess", tmp_path / "survey.toml", "-o", tmp_path).err
    kept = {path.suffix: path.read_bytes() for path in tmp_path.glob("*-edited-*")}
    assert kept == {".pdf": b"the user's own", ".docx": b"a day's writing"}


def test_only_never_leaves_an_older_document_beside_newer_numbers(run, tmp_path):
    survey, folder = tmp_path / "survey.toml", tmp_path / "results"

    def written(title, only):
        survey.write_text(f"title = '{title}'\n[[position]]\nname = 'Lot'")
        assert run("assess", survey, "--only", only).status == 0
        return {path.relative_to(folder).as_posix() for path in folder.rglob("[!.]*.*")}

    assert written("First", "xlsx") == {"results.xlsx"}
    assert written("First", "json") == {"results.xlsx", "results.json"}
    assert written("Second", "json") == {"out-of-date/results.xlsx", "results.json"}
    assert written("Second", "xlsx") == {"results.xlsx", "results.json"}
    assert "no output called 'word'" in run("assess", survey, "--only", "json,word").err


def test_an_unwritable_folder_is_found_before_the_logs_are_read(run, make_survey):
    survey = make_survey()
    (survey.parent / "log.csv").write_text("no log")
    done = run("assess", survey, "-o", survey / "results")
    assert (done.status, "Cannot write here" in done.err) == (2, True)


def test_a_full_disk_under_the_workbook_is_explained(run, tmp_path, monkeypatch):
    def write_bytes(path, content):
        raise OSError(errno.ENOSPC, "No space left on device")

    (tmp_path / "survey.toml").write_text("[[position]]\nname = 'Lot'")
    monkeypatch.setattr(Path, "write_bytes", write_bytes)
    done = run("assess", tmp_path / "survey.toml", "--only", "xlsx")
    assert (done.status, "Make room on the disk" in done.err) == (2, True)
    assert not (tmp_path / "results").exists()


def test_a_file_is_no_folder_for_results(run, make_survey):
    survey = make_survey()
    done = run("assess", survey, "-o", survey)
    assert (done.status, "This is a file" in done.err) == (2, True)


def test_globs_pass_over_earlier_results(tmp_path):
    (tmp_path / "logs").mkdir()
    (tmp_path / "logs/a.csv").touch()
    with whole_folder(tmp_path / "results") as draft:
        (draft / "tables").mkdir()
        (draft / "tables/hours.csv").touch()
        (draft / "results.json").touch()
    for pattern in ("**/*.csv", "*", "*/*", "**"):
        assert find_files([pattern], tmp_path).all == (tmp_path / "logs/a.csv",)


def test_each_position_has_a_prefix_of_its_own():
    def position(name, *tables):
        return Section(name, [Table(table, "", [], []) for table in tables], name)

    blocks = [position("a.b", "days"), position("a-b", "days", "hours"), position("駅", "days")]
    assert [each.name for each in named_blocks(blocks)] == [
        "a-b-days",
        "a-b-2-days",
        "a-b-2-hours",
        "position-days",
    ]
