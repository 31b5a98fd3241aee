from pathlib import Path

import pytest

from railnoise.core.errors import InputError
from railnoise.io.atomic import whole_file, whole_folder
from railnoise.io.paths import find_files


def write(folder, inputs=(), **files):
    with whole_folder(folder, inputs) as draft:
        for name, text in files.items():
            (draft / name).write_text(text)


def contents(folder):
    return {path.name: path.read_text() for path in folder.glob("[!.]*")}


def test_a_run_replaces_the_last_one_and_spares_the_users_files(tmp_path):
    write(tmp_path, a="1", b="1")
    (tmp_path / "mine").write_text("notes")
    write(tmp_path, a="2")
    assert contents(tmp_path) == {"a": "2", "mine": "notes"}


def test_a_failed_run_leaves_nothing(tmp_path):
    with pytest.raises(ZeroDivisionError), whole_folder(tmp_path / "out") as draft:
        (draft / "a").write_text("1") / 0
    with pytest.raises(ZeroDivisionError), whole_file(tmp_path / "file") as draft:
        draft.write_text("1") / 0
    assert not list(tmp_path.iterdir())


def test_a_locked_file_puts_the_last_run_back(tmp_path, monkeypatch):
    write(tmp_path, a="1", b="1")
    move = Path.replace

    def replace(source, target):
        if source == tmp_path / "b":
            raise PermissionError(13, "Permission denied")
        return move(source, target)

    monkeypatch.setattr(Path, "replace", replace)
    with pytest.raises(InputError, match="Close any program"):
        write(tmp_path, a="2", b="2")
    assert contents(tmp_path) == {"a": "1", "b": "1"}


def test_an_input_is_never_overwritten(tmp_path):
    (tmp_path / "a").write_text("log")
    with pytest.raises(InputError, match="would be overwritten"):
        write(tmp_path, [tmp_path / "a"], a="result")
    assert contents(tmp_path) == {"a": "log"}


def test_a_folder_is_listed_without_litter_or_our_own_outputs(tmp_path):
    for name in ("log.csv", "Thumbs.db", "~$log.xlsx", ".hidden"):
        (tmp_path / name).touch()
    write(tmp_path / "results", table="1")
    assert find_files([tmp_path]).all == (tmp_path / "log.csv",)


def test_globs_work_as_on_windows(tmp_path):
    (tmp_path / "logs").mkdir()
    for name in ("A.CSV", "b.csv", "c [1].txt"):
        (tmp_path / "logs" / name).touch()
    found = find_files(["logs\\*.csv", "logs/c [1].txt"], tmp_path)
    assert [path.name for path in found.all] == ["A.CSV", "b.csv", "c [1].txt"]


def test_a_mistyped_name_suggests_the_nearest(tmp_path):
    (tmp_path / "monday.csv").touch()
    with pytest.raises(InputError, match=r"Did you mean monday\.csv"):
        find_files(["munday.csv"], tmp_path)
