"""Results kept on disk under a key of their input's content, their settings and the code."""

import hashlib
import inspect
import os
import sys
import time
from collections.abc import Callable, Mapping
from contextlib import suppress
from functools import cache
from importlib import import_module
from importlib.metadata import entry_points
from pathlib import Path
from typing import Any, TypeVar

from railnoise.assess.jobs.packing import Packed, unpack
from railnoise.core.errors import InputError
from railnoise.io.atomic import whole_file

Result = TypeVar("Result")

MOST_BYTES = 4 << 30  # about half a year of audio at one row a second
ABSENT = object()
_SUFFIX = ".cached"
_SPOT = 4096  # bytes
_SETTLED = 3.0  # s: a file changed more recently could change again under the same time stamp


def cache_folder() -> Path:
    """Return the folder named by RAILNOISE_CACHE, or else the user's own cache folder."""
    if named := os.environ.get("RAILNOISE_CACHE"):
        return Path(named)
    from platformdirs import user_cache_path

    return user_cache_path("railnoise", appauthor=False)


def remembered(
    key: object, compute: Callable[[], Result], keep: Callable[[Result], bool] = lambda _: True
) -> Result:
    """Return what `compute` gave before for a key with the same `repr`, or compute and store it."""
    result: Any = load(key, {})
    if result is ABSENT:
        result = compute()
        if keep(result):
            store(key, Packed(result, {}))
    return result  # type: ignore[no-any-return]


def load(key: object, named: Mapping[str, Any]) -> Any:
    """Return what is stored under a key, or `ABSENT` if nothing is or it is damaged."""
    path = _entry(key)
    with suppress(Exception), path.open("rb") as file:  # unpickling can raise anything
        found = unpack(file, named)
        with suppress(OSError):
            path.touch()
        return found
    return ABSENT


def has(key: object) -> bool:
    """Tell whether something is stored under a key."""
    return os.path.isfile(_entry(key))  # noqa: PTH113 (Path.is_file raises if it may not look)


def store(key: object, packed: Packed) -> Path | None:
    """Store a result and return its file. A cache that cannot be written is done without."""
    if packed.size < MOST_BYTES / 2:
        with suppress(InputError, OSError):
            with whole_file(path := _entry(key)) as draft, draft.open("wb") as file:
                packed.write(file)
            return path
    return None


def _entry(key: object) -> Path:
    name = hashlib.sha256(ascii((key, code_digest(), _libraries())).encode()).hexdigest()
    return cache_folder() / "results" / f"{name[:40]}{_SUFFIX}"


def content_digest(path: Path, first: int = 0, end: int | None = None) -> str:
    """Return the SHA-256 of a file's bytes [first, end). An unchanged file is hashed only once."""
    state = path.stat()
    end = state.st_size if end is None else end
    is_settled = abs(time.time() - max(state.st_mtime, state.st_ctime)) > _SETTLED
    identity = (str(path), state.st_ino, state.st_size, state.st_mtime_ns, state.st_ctime_ns)
    # Windows keeps no time of change, and a recorder whose clock is not set repeats its names,
    # sizes and times on every card. So a few of the bytes are always looked at.
    spots = (first, (first + end) // 2, max(first, end - _SPOT))
    glimpse = _digest(path, [(spot, min(spot + _SPOT, end)) for spot in spots])
    key = (identity, first, end, glimpse)
    return remembered(key, lambda: _digest(path, [(first, end)]), lambda _: is_settled)


def _digest(path: Path, ranges: list[tuple[int, int]]) -> str:
    total, buffer = hashlib.sha256(), memoryview(bytearray(1 << 18))
    with path.open("rb", buffering=0) as stream:
        for first, end in ranges:
            left = end - stream.seek(first)
            while left > 0 and (count := stream.readinto(buffer[:left])):
                total.update(buffer[:count])
                left -= count
    return total.hexdigest()


def prune() -> None:
    """Remove the entries longest unused until the rest fit in `MOST_BYTES`."""
    with suppress(OSError), os.scandir(cache_folder() / "results") as listing:
        entries: list[Any] = [each for each in listing if each.name.endswith(_SUFFIX)]
        total = 0
        for entry in sorted(entries, key=lambda each: -each.stat().st_mtime):
            total += entry.stat().st_size
            if total > MOST_BYTES:
                with suppress(OSError):  # Windows keeps a file that is mapped
                    Path(entry.path).unlink()


@cache
def code_digest() -> str:
    """Identify our code, so that a corrected program never shows an old result."""
    package, total = Path(__file__).parents[2], hashlib.sha256()
    for path in sorted(package.rglob("*.*")):
        if path.suffix in {".py", ".toml"}:
            total.update(path.read_bytes())
    return total.hexdigest()


@cache
def _libraries() -> str:
    """Identify the installed libraries by their folders, whose names hold their versions."""
    names = {sys.version}
    for folder in filter(None, sys.path):
        with suppress(OSError), os.scandir(folder) as listing:
            names |= {each.name for each in listing if each.name.endswith(".dist-info")}
    # A reader that somebody is writing changes without getting a new version.
    for entry in entry_points(group="railnoise.formats"):
        with suppress(Exception):  # its own import can raise anything, which reading will report
            names.add(inspect.getsource(import_module(entry.module)))
    return hashlib.sha256(ascii(sorted(names)).encode()).hexdigest()
