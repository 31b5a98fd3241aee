import os
import subprocess
import sys
import threading
import time
from pathlib import Path

import pytest

from railnoise.core.errors import InputError
from railnoise.io.atomic import INCOMPLETE, whole_file, whole_folder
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


def test_a_file_in_the_way_is_kept_unless_it_is_as_we_wrote_it(tmp_path, caplog):
    (tmp_path / "a").write_text("the user's own")
    write(tmp_path, a="1", b="1", c="1", d="1")
    (tmp_path / "b").write_text("edited, then replaced")
    (tmp_path / "c").write_text("edited, then no longer written")
    for _ in range(2):
        write(tmp_path, a="2", b="2")
    kept = {name[0]: text for name, text in contents(tmp_path).items() if "-edited-" in name}
    assert kept == {
        "a": "the user's own",
        "b": "edited, then replaced",
        "c": "edited, then no longer written",
    }
    assert len(contents(tmp_path)) == 5
    assert caplog.text.count("is kept as") == 3


def test_a_folder_of_the_first_release_loses_no_edit(tmp_path):
    for name, text in {"a": "1", "b": "edited", ".railnoise-files": "a\nb\n"}.items():
        (tmp_path / name).write_text(text)
    os.utime(tmp_path / "b", (time.time() + 5,) * 2)
    write(tmp_path, a="2", b="2")
    assert sorted(contents(tmp_path).values()) == ["2", "2", "edited"]


KILLED_AT_A_MOVE = """
import os, pathlib, sys
from railnoise.io.atomic import whole_folder
move, left = pathlib.Path.replace, iter(range(int(sys.argv[2])))
pathlib.Path.replace = lambda *paths: move(*paths) if next(left, None) is not None else os._exit(9)
with whole_folder(pathlib.Path(sys.argv[1])) as draft:
    for name in "ab":
        (draft / name).write_text("2")
"""


@pytest.mark.parametrize("moves", [0, 2, 4, 6, 8])
def test_a_killed_run_is_never_taken_for_whole_and_is_cleared_away(tmp_path, moves):
    write(tmp_path, a="1", b="1")
    command = [sys.executable, "-c", KILLED_AT_A_MOVE, tmp_path, str(moves)]
    assert subprocess.run(command, check=False).returncode == 9
    assert contents(tmp_path) == {"a": "1", "b": "1"} or INCOMPLETE in contents(tmp_path)
    write(tmp_path, a="3", b="3")
    assert contents(tmp_path) == {"a": "3", "b": "3"}
    assert not list(tmp_path.glob(".draft-*"))


def test_a_second_run_waits_for_the_first(tmp_path):
    second = threading.Thread(target=write, args=(tmp_path,), kwargs={"a": "second"})
    with whole_folder(tmp_path) as draft:
        second.start()
        second.join(0.2)
        (draft / "a").write_text("first")
    second.join()
    assert contents(tmp_path) == {"a": "second"}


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
