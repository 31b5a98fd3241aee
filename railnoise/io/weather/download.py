"""Saving a station's hourly rows as they came, each file with a record of where and when.

The service revises its values, so the saved reply is the evidence, and is never asked for again.
"""

import hashlib
import json
import os
import re
from collections.abc import Sequence
from contextlib import ExitStack
from datetime import date
from itertools import count
from pathlib import Path

from railnoise.core.errors import InputError
from railnoise.io.atomic import whole_file
from railnoise.io.weather.nearby import check_dates, hourly_replies
from railnoise.io.weather.service import Reply

CREDIT = "Data Source: Environment and Climate Change Canada"
_RECORD = ".source.txt"


def save_station(
    identifier: str, first: date, last: date, folder: Path, service: str = ""
) -> list[Path]:
    """Download a station's hours from `first` to `last` into a folder, and return the files.

    Nothing is written until every page has come, and no file is ever overwritten.
    """
    identifier = identifier.strip().upper()
    if not re.fullmatch(r"[0-9A-Z]{1,12}", identifier):
        remedy = "Give the climate identifier from the list of stations, such as 1108395"
        raise InputError(f"{identifier!r} is not a station's identifier", remedy)
    check_dates(first, last)
    replies = hourly_replies(identifier, first, last, service)
    if not replies:
        raise InputError(
            f"The weather service has no rows for station {identifier} from {first} to {last}",
            "Choose another station, or download its hourly CSV from climate.weather.gc.ca",
        )
    paths = _paths(folder, f"eccc-{identifier}-{first}-to-{last}", replies)
    with ExitStack() as drafts:
        for path, reply in zip(paths, replies, strict=True):
            if not os.path.lexists(path):
                drafts.enter_context(whole_file(path)).write_bytes(reply.content)
                drafts.enter_context(whole_file(_record_of(path))).write_bytes(_record(reply))
    return paths


def is_download_record(path: Path) -> bool:
    """Tell the note that is saved beside a download, which holds no weather itself."""
    return path.name.endswith(_RECORD)


def _record_of(path: Path) -> Path:
    return path.with_name(path.stem + _RECORD)


def _record(reply: Reply) -> bytes:
    lines = (
        f"Address: {reply.address}",
        f"Downloaded: {reply.time.isoformat(timespec='seconds')}",
        f"SHA-256: {hashlib.sha256(reply.content).hexdigest()}",
        CREDIT,
    )
    return "".join(f"{line}\n" for line in lines).encode()


def _paths(folder: Path, stem: str, replies: Sequence[Reply]) -> list[Path]:
    """Return names that are free, or under which an earlier download holds the same rows."""
    pages = [f"-page{at + 1:02}" for at in range(len(replies))] if len(replies) > 1 else [""]
    versions = (stem if version == 1 else f"{stem}-v{version}" for version in count(1))
    choices = ([folder / f"{name}{page}.json" for page in pages] for name in versions)
    return next(paths for paths in choices if all(map(_is_free_or_same, paths, replies)))


def _is_free_or_same(path: Path, reply: Reply) -> bool:
    try:
        return bool(json.loads(path.read_bytes())["features"] == reply.features)
    except (OSError, ValueError, KeyError, TypeError):
        return not os.path.lexists(path)
