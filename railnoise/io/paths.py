"""From what the user names (files, folders, globs) to files."""

import glob
import os
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from difflib import get_close_matches
from pathlib import Path

from railnoise.core.errors import InputError
from railnoise.io.atomic import written_files

# What Windows, macOS and Office leave in a folder.
_LITTER = ("thumbs.db", "desktop.ini", "__macosx", "system volume information", "$recycle.bin")


@dataclass(frozen=True)
class Found:
    """Files that were asked for by name or glob, and files that only lay in a named folder."""

    named: tuple[Path, ...]
    listed: tuple[Path, ...]

    @property
    def all(self) -> tuple[Path, ...]:
        return self.named + self.listed


def find_files(patterns: Iterable[str | os.PathLike[str]], base: Path = Path()) -> Found:
    """Expand files, folders and globs relative to `base`. Each must give at least one file."""
    named: dict[Path, Path] = {}
    listed: dict[Path, Path] = {}
    for pattern in patterns:
        for path in _matches(os.fspath(pattern), base):
            if not path.is_dir():
                named.setdefault(path.resolve(), path)
                continue
            inside = list(list_folder(path))
            if not inside:
                raise InputError("This folder holds no files", "Name another one", path)
            listed |= {each.resolve(): each for each in inside}
    rest = (path for real, path in listed.items() if real not in named)
    return Found(tuple(named.values()), tuple(rest))


def list_folder(folder: Path) -> Iterator[Path]:
    """Yield the files under a folder in a fixed order, less hidden ones and our own outputs."""
    outputs: set[Path] = set()
    for parent, folders, names in os.walk(folder):
        outputs.update(written_files(Path(parent)))
        folders[:] = sorted(name for name in folders if not _is_litter(name))
        paths = (Path(parent, name) for name in sorted(names) if not _is_litter(name))
        yield from (path for path in paths if path not in outputs and path.is_file())


def _is_litter(name: str) -> bool:
    return name.startswith((".", "~$")) or name.lower() in _LITTER


def _matches(pattern: str, base: Path) -> list[Path]:
    # A survey written on Windows must open elsewhere too.
    for text in (pattern, pattern.replace("\\", "/")):
        if os.path.exists(base / text):  # noqa: PTH110 (Path.exists raises on impossible names)
            return [base / text]
    # The shells of Windows leave globs to the program, and meters write .CSV as well as .csv.
    if glob.has_magic(text):
        names = glob.glob(_either_case(text), root_dir=base, recursive=True)  # noqa: PTH207
        paths = [base / name for name in sorted(names, key=lambda name: Path(name).as_posix())]
        paths = [path for path in paths if not _is_litter(path.name)]
        if paths := _without_outputs(paths):
            return paths
        raise InputError("No file matches this", "Check the folder and the pattern", base / text)
    missing = base / text
    others = [each.name for each in missing.parent.iterdir()] if missing.parent.is_dir() else []
    near = get_close_matches(missing.name, others, n=1)
    raise InputError(
        "No such file", f"Did you mean {near[0]}?" if near else "Check the path", missing
    )


def _without_outputs(paths: list[Path]) -> list[Path]:
    """Leave out what an earlier run wrote, and the folders that hold nothing else."""
    places = {place for path in paths for place in (path, *path.parents[:3])}
    outputs = {file for place in filter(Path.is_dir, places) for file in written_files(place)}
    folders = {folder for file in outputs for folder in file.parents[:3]}
    return [
        path
        for path in paths
        if path not in outputs and not (path in folders and outputs.issuperset(list_folder(path)))
    ]


def _either_case(pattern: str) -> str:
    """Make a pattern's plain extension match in any letter case."""
    stem, dot, extension = pattern.rpartition(".")
    if not (dot and extension.isalnum()):
        return pattern
    return stem + dot + "".join(f"[{letter.lower()}{letter.upper()}]" for letter in extension)
