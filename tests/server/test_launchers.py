"""The launchers' own logic. No test installs anything."""

import os
import shutil
import subprocess

import pytest

from launchers import start

FOLDER = start.PROJECT / "launchers"


def test_it_installs_once_and_again_only_after_a_failure(tmp_path, monkeypatch, capsys):
    steps, statuses = [], {"pip": 1}

    def call(command):
        step = next(each for each in ("venv", "pip", "open") if each in command)
        steps.append(step)
        for python in (tmp_path / "bin/python", tmp_path / "Scripts/python.exe"):
            python.parent.mkdir(exist_ok=True)
            python.touch()
        return statuses.pop(step, 0)

    monkeypatch.setattr(start, "environment", lambda: tmp_path)
    monkeypatch.setattr(subprocess, "call", call)
    assert [start.main([]) for _ in range(3)] == [1, 0, 0]
    assert steps == ["venv", "pip", "venv", "pip", "open", "open"]
    assert "It needs the internet this once" in capsys.readouterr().err


@pytest.mark.skipif(not shutil.which("sh"), reason="there is no POSIX shell")
def test_the_macos_launcher_says_that_python_is_too_old(tmp_path):
    for version in ("3", "3.11", "3.12", "3.13", "3.14"):
        (tmp_path / f"python{version}").write_text("#!/bin/sh\nexit 1\n")
        (tmp_path / f"python{version}").chmod(0o755)
    command = [shutil.which("sh"), FOLDER / "railnoise-macos.command"]
    ended = subprocess.run(command, env=os.environ | {"PATH": str(tmp_path)}, capture_output=True)
    assert (ended.returncode, ended.stdout[:27]) == (1, b"railnoise needs Python 3.11")


def test_the_windows_launcher_is_ascii_with_windows_line_ends():
    content = (FOLDER / "railnoise-windows.bat").read_bytes()
    assert content.isascii()
    assert content.count(b"\n") == content.count(b"\r\n")
