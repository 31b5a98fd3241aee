"""From a folder of field files to a first survey file."""

import os
import re
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from pathlib import Path

from railnoise.assess.inventory.grouping import PositionFiles, adopt_names, group
from railnoise.assess.inventory.recognition import FoundFile, checked, recognise
from railnoise.assess.inventory.survey_text import COMPLAINTS, Gap, survey_text
from railnoise.core.errors import InputError
from railnoise.core.text import say
from railnoise.core.time import Stretch, get_zone, iso
from railnoise.io.atomic import MANIFEST, whole_file
from railnoise.io.paths import list_folder
from railnoise.io.table.units import key

Progress = Callable[[float, float], None]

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
    folder: Path, tz: str = "", progress: Progress | None = None, complaint: Sequence[str] = ()
) -> Inventory:
    """Look at every file under a folder and write its survey file, unless it has one."""
    require_new(folder)
    inventory, text = look_at(folder, tz, progress, complaint=complaint)
    if not inventory.positions:
        reasons = "".join(f"\n  {each.file}: {each.reason}" for each in inventory.unplaced[:20])
        cause = (
            f"No sound level log, recording or field sheet was found, so no {SURVEY} was written."
            f"{reasons}\n"
        )
        raise InputError(cause, "`railnoise formats` lists what can be read", folder)
    with whole_file(inventory.survey) as draft:
        draft.write_text(text, encoding="utf-8")
        _refuse_existing(inventory.survey)  # reading may have taken minutes
    return inventory


def look_at(
    folder: Path,
    tz: str = "",
    progress: Progress | None = None,
    recognise: Callable[[Path, str], FoundFile] = recognise,
    complaint: Sequence[str] = (),
) -> tuple[Inventory, str]:
    """Return what a folder holds and the text of a survey file for it. Nothing is written.

    If nothing was measured there are no positions, and the text is empty.
    """
    get_zone(tz)
    _require_folder(folder)
    paths = _field_files(folder)
    found: list[FoundFile] = []
    for done, path in enumerate(paths, 1):
        seen = recognise(path, tz) if _is_text(path.relative_to(folder)) else _misnamed(path)
        found += seen.parts or [seen]
        if progress:
            progress(done, len(paths))
    groups, rest = group(found, folder)
    unplaced = [Unplaced(_name(each, folder), each.fault) for each in rest if each.kind == "other"]
    during, zone = _extent(found)
    rest = [checked(each, zone, during) for each in rest]
    adopt_names(groups, [name for each in rest for name in each.positions])
    text, gaps = survey_text(folder, tz, groups, rest, complaint) if groups else ("", [])
    owned = [(each.name, seen) for each in groups for seen in each.files]
    files = [
        NamedFile(_name(seen, folder), seen.kind, seen.format, name)
        for name, seen in (*owned, *(("", each) for each in rest if each.kind != "other"))
    ]
    inventory = Inventory(
        survey=folder / SURVEY,
        positions=tuple(map(_place, groups)),
        files=tuple(files),
        unplaced=tuple(unplaced),
        gaps=tuple(gaps),
    )
    return inventory, text


def complaints(texts: Iterable[str]) -> tuple[str, ...]:
    """Return what a complaint is about, from names, their first letters or their numbers."""
    chosen = []
    for word in (word for text in texts for word in re.split(r"[,;\s]+", text) if word):
        listed = enumerate(COMPLAINTS, 1)
        fit = [name for at, name in listed if word == str(at) or key(name).startswith(key(word))]
        if len(fit) != 1:
            cause = f"{word!r} is not one thing that a complaint can be about"
            raise InputError(cause, f"Give any of {', '.join(COMPLAINTS)}")
        chosen += fit
    return tuple(name for name in COMPLAINTS if name in chosen)


def require_new(folder: Path) -> None:
    """Refuse what is no folder, or has a survey file already."""
    _require_folder(folder)
    _refuse_existing(folder / SURVEY)


def _require_folder(folder: Path) -> None:
    if not folder.is_dir():
        cause = "This is a file" if os.path.lexists(folder) else "No such folder"
        raise InputError(cause, "Name the folder that holds the field files", folder)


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


def _is_text(name: Path) -> bool:
    try:
        str(name).encode("utf-8")
    except UnicodeEncodeError:
        return False
    return True


def _misnamed(path: Path) -> FoundFile:
    return FoundFile(path, "other", fault=say("Its name is not valid text. Rename it."))


def _name(seen: FoundFile, folder: Path) -> str:
    return seen.path.relative_to(folder).as_posix()


def _extent(found: Sequence[FoundFile]) -> tuple[Stretch | None, str]:
    """Return the time that logs cover, or else recordings, and the zone that it is in."""
    dated = [each for each in found if each.during]
    dated = [each for each in dated if each.kind != "sheet"] or dated
    dated = [each for each in dated if each.kind == "log"] or dated
    times = [each.during for each in dated if each.during]
    if not times:
        return None, ""
    whole = Stretch(min(each.start for each in times), max(each.end for each in times))
    return whole, dated[0].zone


def _place(group: PositionFiles) -> Place:
    during, zone = _extent(group.files)
    start, end = (iso(during.start, zone), iso(during.end, zone)) if during else (None, None)
    return Place(group.name, group.instrument, start, end)
