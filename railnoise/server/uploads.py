"""Files that are dropped on the page. They land whole, and never on another file."""

import filecmp
import os
import re
import threading
import uuid
from collections.abc import AsyncIterator
from pathlib import Path

from starlette.concurrency import run_in_threadpool

from railnoise.core.errors import InputError
from railnoise.core.text import say
from railnoise.server.guard import inside

LARGEST = 5 * 10**9  # bytes of one file; a memory card and a WAV file hold at most 4.3 GB
# What Windows refuses or gives another meaning, and hidden files, which no survey reads.
_UNFIT = re.compile(
    r'[\x00-\x1f\ud800-\udfff<>:"/\\|?*]|^[. ]|[. ]$|^(con|prn|aux|nul|com\d|lpt\d)(\.|$)', re.I
)
_LONGEST_NAME = 200  # bytes; most systems allow 255
_NAMING = threading.Lock()


def is_plain_name(name: str) -> bool:
    """Tell whether every system takes this as the name of one ordinary file or folder."""
    return not _UNFIT.search(name) and 0 < len(name.encode()) <= _LONGEST_NAME


async def receive(folder: Path, name: str, size: int, chunks: AsyncIterator[bytes]) -> None:
    """Save a file under a name such as "yard/log.csv". `size` is what the browser announced."""
    if not all(map(is_plain_name, name.split("/"))):
        raise InputError(say("A file cannot be given this name here"), say("Rename it"), name)
    path = inside(folder, folder / name)
    _within_limit(size, name)
    folder.mkdir(parents=True, exist_ok=True)
    draft = folder / f".arriving-{uuid.uuid4().hex[:8]}"
    try:
        with draft.open("xb") as file:
            async for chunk in chunks:
                _within_limit(file.tell() + len(chunk), name)
                await run_in_threadpool(file.write, chunk)
        await run_in_threadpool(_name, draft, path)
    finally:
        draft.unlink(missing_ok=True)


def _within_limit(size: int, name: str) -> None:
    if size > LARGEST:
        cause = say("This file is larger than {size:g} GB", size=LARGEST / 1e9)
        raise InputError(cause, say("Copy it into the survey's folder yourself"), name)


def _name(draft: Path, path: Path) -> None:
    with _NAMING:
        if not os.path.lexists(path):
            path.parent.mkdir(parents=True, exist_ok=True)
            draft.rename(path)
        elif not (path.is_file() and filecmp.cmp(draft, path, shallow=False)):
            cause = say("Another file has this name already, and is left as it is")
            raise InputError(cause, say("Rename the new one, or put it in a folder"), path)
