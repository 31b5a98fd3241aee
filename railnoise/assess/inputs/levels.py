"""The reading stage: logs and recordings, of any format, into one level history."""

import os
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np

from railnoise.core.errors import InputError
from railnoise.core.history import History
from railnoise.core.options import ReadOptions
from railnoise.core.text import say
from railnoise.io.audio import is_audio
from railnoise.io.logs.merge import supplement
from railnoise.io.logs.read import read_logs
from railnoise.io.meters.base import NoLevels
from railnoise.io.paths import Found, find_files

if TYPE_CHECKING:
    from railnoise.assess.inputs.recordings import Recording

Progress = Callable[[float, float], None]


@dataclass(frozen=True)
class Inputs:
    """One position's levels, its recordings, and the files that they came from."""

    history: History
    recordings: "tuple[Recording, ...]"
    files: tuple[Path, ...]
    is_whole: bool = True  # False if some audio gave no level, perhaps for a fault that will pass


def load(
    paths: Iterable[str | os.PathLike[str]],
    options: ReadOptions,
    progress: Progress | None = None,
    base: Path = Path(),
) -> Inputs:
    """Read files, folders and globs, relative to `base`.

    Where a log and a recording cover the same time the log prevails, since it comes from the
    certified instrument; the recording adds what the log lacks.
    """
    found = find_files(paths, base)
    audio = {path for path in found.all if is_audio(path)}
    logs, sounds = _select(found, set(found.all) - audio), _select(found, audio)
    if not sounds.all:
        return Inputs(read_logs(logs.named, options, logs.listed), (), found.all)
    # The meter takes a second to import, which a log does not need.
    from railnoise.assess.inputs.recordings import meter_recordings, open_recordings, require_dated

    logged, skipped = _read_beside_audio(logs, options)
    try:
        recordings = open_recordings(sounds.named, options, sounds.listed)
        if logged is not None:
            require_dated(recordings)
    except InputError as error:
        if logged is None or sounds.named:
            raise
        why = say(
            "The recordings are left out. {why}. {remedy}.", why=error.cause, remedy=error.remedy
        )
        return Inputs(_warned(logged, [why]), (), found.all)
    metered = meter_recordings(recordings, options, progress, logged)
    history = _warned(metered, skipped) if logged is None else supplement(logged, metered)
    return Inputs(history, recordings, found.all, not np.isnan(metered["LAeq"].values).any())


def _select(found: Found, wanted: set[Path]) -> Found:
    named, listed = (
        [path for path in part if path in wanted] for part in (found.named, found.listed)
    )
    return Found(tuple(named), tuple(listed))


def _read_beside_audio(logs: Found, options: ReadOptions) -> tuple[History | None, list[str]]:
    """Return the logs' history, or a warning if a folder of audio holds only other files."""
    if not logs.all:
        return None, []
    try:
        return read_logs(logs.named, options, logs.listed), []
    except NoLevels:
        if logs.named:
            raise
    names = ", ".join(path.name for path in logs.listed)
    return None, [say("Skipped, as they hold no levels: {files}.", files=names)]


def _warned(history: History, warnings: list[str]) -> History:
    return history.assign_attrs(warnings=(*history.attrs["warnings"], *warnings))
