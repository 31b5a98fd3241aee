"""Which files a result came from, so that another party can confirm them."""

import hashlib
import os
from collections.abc import Iterable
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

from railnoise.assess.jobs.cache import content_digest
from railnoise.assess.jobs.executor import core_count
from railnoise.core.errors import InputError
from railnoise.io.paths import find_files

# A file up to this size is told from an edited one by its content. The time stamps of some disks
# move only every two seconds, and a corrected figure leaves the size as it was.
_TYPED = 1 << 18  # bytes


@dataclass(frozen=True)
class InputFile:
    """A file that was read. Its path is relative to the survey file, with forward slashes."""

    path: str
    bytes: int
    sha256: str


class Changed(InputError):
    """An input was saved between the taking of its checksum and the end of its reading."""


class Snapshot:
    """Files and their checksums, taken before they are read."""

    def __init__(self, paths: Iterable[Path], folder: Path, *, cache: bool) -> None:
        self.folder = folder
        self._states = {path: _state(path) for path in paths}

        def described(path: Path) -> InputFile:
            name, (size, _, checksum) = relative_path(path, folder), self._states[path]
            if cache and not checksum:
                with suppress(OSError):
                    checksum = content_digest(path)
            return InputFile(name, size, checksum) if checksum else fingerprint(path, name)

        with ThreadPoolExecutor(core_count()) as threads:
            self._files = dict(zip(self._states, threads.map(described, self._states), strict=True))

    @property
    def inputs(self) -> tuple[InputFile, ...]:
        """Each file once, in the order of its path."""
        named = {each.path: each for each in self._files.values()}
        return tuple(named[name] for name in sorted(named))

    def confirm(self, paths: Iterable[Path]) -> list[InputFile]:
        """Return some of the files, or raise `Changed` if one is no longer as it was."""
        found = []
        for path in paths:
            if self._states.get(path) != _state(path):
                cause = "This file keeps changing while it is read"
                raise Changed(cause, "Wait until it is complete, or use a copy of it", path)
            found.append(self._files[path])
        return found

    def matching(self, *groups: Iterable[str]) -> list[InputFile]:
        """Confirm and return the files that some groups of the survey's patterns name."""
        return self.confirm(path for each in groups for path in find_files(each, self.folder).all)


def _state(path: Path) -> tuple[int, int, str]:
    try:
        status = path.stat()
    except OSError as error:
        raise InputError(f"Cannot open it ({error.strerror})", "Check the path", path) from error
    checksum = fingerprint(path, "").sha256 if status.st_size <= _TYPED else ""
    return status.st_size, status.st_mtime_ns, checksum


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
