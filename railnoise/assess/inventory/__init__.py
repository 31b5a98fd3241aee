"""From a folder of field files to a first survey file."""

import os
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from pathlib import Path

from railnoise.assess.inventory.grouping import PositionFiles, adopt_names, group
from railnoise.assess.inventory.recognition import FoundFile, checked, recognise
from railnoise.assess.inventory.survey_text import Gap, survey_text
from railnoise.core.errors import InputError
from railnoise.core.time import Stretch, get_zone, iso
from railnoise.io.atomic import MANIFEST, whole_file
from railnoise.io.paths import list_folder

SURVEY = "survey.toml"
_MOST_FILES = 50_000
_OUTPUTS = ("results.json", "report.html")


@dataclass(frozen=True)
class Place:
    """A position, and the time that its files cover as far as they tell."""

    name: str
    instrument: str
    start: str | None
    end: str | None


@dataclass(frozen=True)
class NamedFile:
    """A file that the survey names. Paths are relative to the folder."""

    file: str
    kind: str
    format: str
    position: str


@dataclass(frozen=True)
class Unplaced:
    """A file that the survey does not name."""

    file: str
    reason: str


@dataclass(frozen=True)
class Inventory:
    """What a folder holds, and what the survey file that was written for it still lacks."""

    survey: Path
    positions: tuple[Place, ...]
    files: tuple[NamedFile, ...]
    unplaced: tuple[Unplaced, ...]
    gaps: tuple[Gap, ...]


def start_survey(
    folder: Path, tz: str = "", progress: Callable[[float, float], None] | None = None
) -> Inventory:
    """Look at every file under a folder and write its survey file, unless it has one."""
    get_zone(tz)
    if not folder.is_dir():
        cause = "This is a file" if os.path.lexists(folder) else "No such folder"
        raise InputError(cause, "Name the folder that holds the field files", folder)
    survey = folder / SURVEY
    _refuse_existing(survey)
    paths, found = _field_files(folder), []
    for path in paths:
        found.append(_seen(path, folder, tz))
        if progress:
            progress(len(found), len(paths))
    groups, rest = group(found, folder)
    unplaced = [Unplaced(_name(each, folder), each.fault) for each in rest if each.kind == "other"]
    if not groups:
        reasons = "".join(f"\n  {each.file}: {each.reason}" for each in unplaced[:20])
        cause = f"No sound level log or recording was found, so no {SURVEY} was written.{reasons}\n"
        raise InputError(cause, "`railnoise formats` lists what can be read", folder)
    during, zone = _extent(found)
    rest = [checked(each, zone, during) for each in rest]
    adopt_names(groups, [name for each in rest for name in each.positions])
    text, gaps = survey_text(folder, tz, groups, rest)
    with whole_file(survey) as draft:
        draft.write_text(text, encoding="utf-8")
        _refuse_existing(survey)  # reading may have taken minutes
    owned = [(each.name, seen) for each in groups for seen in each.files]
    files = [
        NamedFile(_name(seen, folder), seen.kind, seen.format, name)
        for name, seen in (*owned, *(("", each) for each in rest if each.kind != "other"))
    ]
    return Inventory(survey, tuple(map(_place, groups)), tuple(files), tuple(unplaced), tuple(gaps))


def _refuse_existing(survey: Path) -> None:
    if os.path.lexists(survey):
        raise InputError(
            "This survey file already exists, and is left as it is",
            "To start again, rename it or delete it",
            survey,
        )


def _field_files(folder: Path) -> list[Path]:
    paths = []
    for path in list_folder(folder):
        paths.append(path)
        if len(paths) > _MOST_FILES:
            cause = f"This folder holds more than {_MOST_FILES:,} files"
            raise InputError(cause, "Name the folder of one survey", folder)
    # Results are known by their hidden list of files, which a copy of the folder may have lost.
    results = [
        path.parent
        for path in paths
        if path.name == _OUTPUTS[0]
        and path.parent != folder
        and path.with_name(_OUTPUTS[1]).is_file()
        and not path.with_name(MANIFEST).is_file()
    ]
    return [path for path in paths if not any(map(path.is_relative_to, results))]


def _seen(path: Path, folder: Path, tz: str) -> FoundFile:
    try:
        str(path.relative_to(folder)).encode("utf-8")
    except UnicodeEncodeError:
        return FoundFile(path, "other", fault="Its name is not valid text. Rename it.")
    return recognise(path, tz)


def _name(seen: FoundFile, folder: Path) -> str:
    return seen.path.relative_to(folder).as_posix()


def _extent(found: Sequence[FoundFile]) -> tuple[Stretch | None, str]:
    """Return the time that logs cover, or else recordings, and the zone that it is in."""
    dated = [each for each in found if each.during]
    dated = [each for each in dated if each.kind == "log"] or dated
    times = [each.during for each in dated if each.during]
    if not times:
        return None, ""
    return Stretch(min(each.start for each in times), max(each.end for each in times)), dated[
        0
    ].zone


def _place(group: PositionFiles) -> Place:
    during, zone = _extent(group.files)
    start, end = (iso(during.start, zone), iso(during.end, zone)) if during else (None, None)
    return Place(group.name, group.instrument, start, end)
