"""One change to the markers, saved in the survey's marker files, and its undoing."""

import uuid
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np

from railnoise.assess.results import Measurements
from railnoise.core.errors import InputError
from railnoise.core.text import say
from railnoise.io.atomic import whole_file
from railnoise.io.field_notes.markers import MARKER_COLUMNS
from railnoise.io.field_notes.table import find_pages
from railnoise.io.paths import find_files
from railnoise.report.review.marker_file import free_name, page_markers, read_page_markers
from railnoise.server.editing.survey_file import SurveyFile, require_unchanged
from railnoise.server.editing.tables import Cells, edited_table, guarded, new_table, stamp
from railnoise.server.guard import inside

Mark = dict[str, Any]  # a marker as the page holds it


@dataclass(frozen=True)
class Change:
    """With `in_place` the new marker takes the old one's place in the order, not the last."""

    removed: Sequence[Mark]
    added: Sequence[Mark]
    in_place: bool = False


@dataclass(frozen=True)
class Done:
    """A change as it was made, with the bytes of each file before and after it."""

    change: Change
    files: Mapping[Path, tuple[bytes, bytes]]


def marker_files(measured: Measurements) -> list[Path]:
    """Return the marker files that the survey file names at this moment."""
    folder = measured.path.parent
    patterns = SurveyFile(measured.path).patterns(("markers",))
    return [inside(folder, each) for each in find_files(patterns, folder).all]


def is_marked(survey: SurveyFile, position: str) -> bool:
    """Tell whether any marker is for the position of this name."""
    folder = survey.path.parent
    files = find_files(survey.patterns(("markers",)), folder).all
    pages = [
        page
        for path in files
        for page in find_pages(inside(folder, path), MARKER_COLUMNS, [("end",)])
    ]
    names = {line.cells.get("position", "").casefold() for page in pages for line in page.lines()}
    return guarded(position.strip()).casefold() in names


def apply(measured: Measurements, change: Change) -> Done:
    """Make a change. What another tab or program has done in the meantime stays."""
    files = marker_files(measured)
    held = {path: page_markers(measured, [path])[0] for path in files}
    present = [mark for marks in held.values() for mark in marks]
    removed = [mark for mark in change.removed if mark in present]
    added = [mark for mark in change.added if mark not in present or mark in removed]
    change = Change(removed, added, change.in_place and bool(removed))
    contents: dict[Path, tuple[bytes, bytes]] = {}
    for path in files:
        is_losing = any(mark in removed for mark in held[path])
        is_gaining = bool(added) and (is_losing if change.in_place else path == files[-1])
        if is_gaining and (edit := _edited(measured, path, change)):
            contents[path], added = edit, []
        elif is_losing and (edit := _edited(measured, path, replace(change, added=[]))):
            contents[path] = edit
        elif is_losing:
            cause = say("The page cannot take a line out of this file")
            raise InputError(cause, say("Change the marker in the file itself"), path)
    if added:  # there is no file yet, or it is a workbook, or it lacks a column
        path = _new_file(measured.path)
        if not (edit := _edited(measured, path, Change([], added))):
            raise InputError(say("This marker cannot be saved"), say("Try a simpler note"))
        contents[path] = edit
    _write(contents)
    return Done(change, contents)


def undo(measured: Measurements, done: Done) -> None:
    """Put the files back as they were or, if they have changed since, reverse only this change."""
    files = marker_files(measured)
    if all(path in files and path.read_bytes() == new for path, (_, new) in done.files.items()):
        _write({path: (new, old) for path, (old, new) in done.files.items()})
    else:
        apply(measured, replace(done.change, removed=done.change.added, added=done.change.removed))


def _edited(measured: Measurements, path: Path, change: Change) -> tuple[bytes, bytes] | None:
    """Return a file's bytes before and after a change, if it then reads as it should."""
    before, marks = path.read_bytes(), page_markers(measured, [path])[0]
    lines = [each.line for each in read_page_markers(measured, [path])[0]]
    gone = [index for index, mark in enumerate(marks) if mark in change.removed]
    cells = [_cells(measured, mark) for mark in change.added]
    dropped = [lines[index] for index in gone]
    after = edited_table(path, MARKER_COLUMNS, dropped, cells, in_place=change.in_place)
    if after is None:
        return None
    wanted = [mark for mark in marks if mark not in change.removed]
    place = gone[0] if change.in_place and gone else len(wanted)
    wanted[place:place] = change.added
    trial = path.with_name(f".{uuid.uuid4().hex[:8]}-{path.name}")
    try:
        trial.write_bytes(after)
        return (before, after) if page_markers(measured, [trial])[0] == wanted else None
    except InputError:
        return None
    finally:
        trial.unlink(missing_ok=True)


def _cells(measured: Measurements, mark: Mark) -> Cells:
    zones = {name.strip().casefold(): it.levels.timezone for name, it in measured.positions.items()}
    zone = zones.get(mark["position"].casefold(), next(iter(zones.values())))
    start, end = (stamp(np.datetime64(mark[key], "ms"), zone) for key in ("start", "end"))
    texts = {key: guarded(mark[key]) for key in ("position", "note")}
    times = {"date": start[:10], "time": start, "end date": end[:10], "end": end}
    return times | texts | {"label": mark["label"]}


def _new_file(survey_path: Path) -> Path:
    """Make an empty marker file and name it in the survey, in that order."""
    name = free_name(survey_path.parent, "markers")
    with whole_file(survey_path.with_name(name)) as draft:
        draft.write_bytes(new_table("start,end,label,position,note"))
    survey = SurveyFile(survey_path)
    earlier = survey.patterns(("markers",))
    survey.write({("markers",): [*earlier, name] if earlier else name})
    return survey_path.with_name(name)


def _write(contents: Mapping[Path, tuple[bytes, bytes]]) -> None:
    # Later files gain and earlier ones lose, so a stop in between leaves a marker too many.
    for path, (before, after) in reversed(list(contents.items())):
        with whole_file(path) as draft:
            draft.write_bytes(after)
            require_unchanged(path, before)
