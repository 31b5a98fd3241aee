"""The shortest way to name some files, and no others, in a survey file."""

import glob
from collections import defaultdict
from collections.abc import Collection, Iterable
from itertools import takewhile
from pathlib import Path

from railnoise.io.paths import find_files, list_folder

_FEW = 3  # as many files are clearer by name


def whole_folders(paths: Collection[Path], spare: Collection[Path], base: Path) -> list[Path]:
    """Return the topmost folders under `base` that hold nothing but these files and spare ones."""
    allowed = {*paths, *spare}
    above = {up for path in paths for up in path.parents if up != base and up.is_relative_to(base)}
    whole = {folder for folder in above if allowed.issuperset(list_folder(folder))}
    return sorted(folder for folder in whole if folder.parent not in whole)


def patterns(paths: Iterable[Path], base: Path) -> list[str]:
    """Return the paths relative to `base`; a long series is one glob if that finds just those."""
    series = defaultdict(list)
    for path in sorted(paths):
        series[path.parent, path.suffix].append(path)
    found = []
    for (_, suffix), own in series.items():
        names = [path.relative_to(base).as_posix() for path in own]
        stem = series_name(names)
        pattern = f"{glob.escape(stem)}*{glob.escape(suffix)}"
        # A bare *.csv would also take the marker file that is saved there later.
        is_exact = len(own) > _FEW and stem and "\\" not in stem and _finds(pattern, base, own)
        found += [pattern] if is_exact else names
    return found


def series_name(names: Iterable[str]) -> str:
    """Return what names begin with, short of the date or the number that tells them apart."""
    shared = takewhile(lambda letters: len(set(letters)) == 1, zip(*names, strict=False))
    return "".join(letters[0] for letters in shared).rstrip("0123456789-_ ")


def _finds(pattern: str, base: Path, paths: Iterable[Path]) -> bool:
    return set(find_files([pattern], base).all) == set(paths)
