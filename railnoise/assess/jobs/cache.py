"""Results kept on disk under a key of their input's content, their settings and the code."""

import hashlib
import os
import pickle
import time
from collections.abc import Callable
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any, TypeVar

from railnoise.core.errors import InputError
from railnoise.io.atomic import whole_file

Result = TypeVar("Result")

MOST_BYTES = 4 << 30  # about half a year of audio at one row a second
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
    """Return what `compute` gave before for a key with the same `repr`, or compute and store it.

    An entry that is damaged is computed again, and a cache that cannot be written is done without.
    """
    name = hashlib.sha256(ascii((key, _code_digest())).encode()).hexdigest()
    path = cache_folder() / "results" / f"{name[:40]}{_SUFFIX}"
    with suppress(Exception):  # unpickling can raise anything once a library has changed
        stored = memoryview(path.read_bytes())
        if hashlib.sha256(stored[32:]).digest() == stored[:32]:
            with suppress(OSError):
                path.touch()
            found: Result = pickle.loads(stored[32:])
            return found
    result = compute()
    if keep(result):
        body = pickle.dumps(result, protocol=5)
        with suppress(InputError, OSError), whole_file(path) as draft:
            draft.write_bytes(hashlib.sha256(body).digest() + body)
    return result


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
                Path(entry.path).unlink(missing_ok=True)


@cache
def _code_digest() -> str:
    """Identify the code that computes, so that a corrected program never shows an old result."""
    package, total = Path(__file__).parents[2], hashlib.sha256()
    for layer in ("core", "io", "measure", "predict", "assess"):
        for path in sorted((package / layer).rglob("*.py")):
            total.update(path.read_bytes())
    return total.hexdigest()
