"""Which files a result came from, so that another party can confirm them."""

import hashlib
import os
from collections.abc import Iterable
from dataclasses import dataclass
from pathlib import Path

from railnoise.core.errors import InputError


@dataclass(frozen=True)
class InputFile:
    """A file that was read. Its path is relative to the survey file, with forward slashes."""

    path: str
    bytes: int
    sha256: str


def fingerprints(paths: Iterable[Path], folder: Path) -> tuple[InputFile, ...]:
    """Return each file once, in the order of its path from `folder`."""
    named = {relative_path(path, folder): path for path in paths}
    return tuple(fingerprint(named[name], name) for name in sorted(named))


def fingerprint(path: Path, name: str) -> InputFile:
    """Return a file's size and checksum."""
    try:
        with path.open("rb") as file:
            return InputFile(
                name, path.stat().st_size, hashlib.file_digest(file, "sha256").hexdigest()
            )
    except OSError as error:
        raise InputError(f"Cannot open it ({error.strerror})", "Check the path", path) from error


def relative_path(path: Path, folder: Path) -> str:
    """Return the way from a folder to a file; on another drive, the file's full path."""
    try:
        return Path(os.path.relpath(path, folder)).as_posix()
    except ValueError:
        return path.absolute().as_posix()
