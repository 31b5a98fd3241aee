"""Which of the folder's files the survey names, and naming more or fewer of them."""

import os
from collections.abc import Collection, Iterator
from contextlib import suppress
from pathlib import Path
from typing import Any

from railnoise.assess.inventory import Inventory, NamedFile
from railnoise.assess.inventory.patterns import patterns
from railnoise.core.errors import InputError
from railnoise.io.paths import find_files
from railnoise.server.editing.survey_file import Key, SurveyFile

_SHARED: dict[str, Key] = {
    "weather": ("weather", "files"),
    "trains": ("trains", "log"),
    "markers": ("markers",),
}
# Keys of a position.
_OWN = {"log": "files", "recording": "files", "calibrator": "calibrator", "sheet": "field_sheet"}


def in_use(survey: SurveyFile) -> dict[str, Key]:
    """Return each file that the survey names, with the key that does."""
    return {
        name: key
        for key in _keys(survey)
        for pattern in survey.patterns(key)
        for name in _found(survey, pattern)
    }


def position_of(survey: SurveyFile, inventory: Inventory) -> dict[str, int]:
    """Return the survey's position for each of the inventory's, by the files that they share."""
    used = in_use(survey)
    keys = ((each.position, used.get(each.file, ())) for each in inventory.files)
    places = {name: int(key[1]) for name, key in keys if name and key[:1] == ("position",)}
    # A file of several stations is shared by several positions, which only their names tell apart.
    known = [each.get("name") for each in survey.get(("position",)) or []]
    return {name: known.index(name) if name in known else at for name, at in places.items()}


def use(survey: SurveyFile, inventory: Inventory, names: Collection[str]) -> None:
    """Name some files, each under the key for its kind. A new meter's make a new position."""
    used, places = in_use(survey), position_of(survey, inventory)
    known = [each.get("name") for each in survey.get(("position",)) or []]
    values: dict[Key, Any] = {}
    lists: dict[Key, list[Path]] = {}
    for file in inventory.files:
        if file.file not in names or file.file in used or not can_be_used(file):
            continue
        if file.kind in _OWN and file.position not in places:
            places[file.position] = _place_for(file.position, known, survey)
            values["position", places[file.position], "name"] = known[places[file.position]]
        owner: Key = ("position", places[file.position]) if file.position in places else ("report",)
        if file.kind == "photo":
            photos = values.setdefault((*owner, "photo"), list(survey.get((*owner, "photo")) or []))
            photos.append({"file": file.file})
        else:
            key = _SHARED.get(file.kind) or (*owner, _OWN[file.kind])
            lists.setdefault(key, []).append(survey.path.parent / file.file)
    for key, paths in lists.items():
        values[key] = survey.patterns(key) + patterns(paths, survey.path.parent)
    survey.write(values)


def can_be_used(file: NamedFile) -> bool:
    """Tell whether the page knows the key for a file's kind."""
    return file.kind in {*_SHARED, *_OWN, "photo"}


def leave_out(survey: SurveyFile, names: Collection[str]) -> None:
    """Stop naming some files. They stay in the folder."""
    values: dict[Key, Any] = {}
    # From the last, so that taking one photograph away does not renumber the next.
    for key in reversed(list(_keys(survey))):
        kept: list[str] = []
        for pattern in survey.patterns(key):
            found = _found(survey, pattern)
            rest = [each for each in found if each not in names]
            kept += [pattern] if rest == found and pattern not in names else rest
        if kept != survey.patterns(key):
            values[key[:-1] if key[-1] == "file" else key] = kept or None
    for key, value in values.items():
        SurveyFile(survey.path).write({key: value})


def missing(survey: SurveyFile) -> list[str]:
    """Return what the survey names and the folder does not have."""
    named = (pattern for key in _keys(survey) for pattern in survey.patterns(key))
    return [pattern for pattern in named if not _found(survey, pattern)]


def _place_for(name: str, known: list[str], survey: SurveyFile) -> int:
    """Return the position of that name if it has no files, or else add one to `known`."""
    if name in known and not survey.get(("position", known.index(name), "files")):
        return known.index(name)
    while name in known:
        name = f"{name} ({len(known) + 1})"
    known.append(name)
    return len(known) - 1


def _keys(survey: SurveyFile) -> Iterator[Key]:
    yield from _SHARED.values()
    places: list[Key] = [("position", n) for n in range(len(survey.get(("position",)) or []))]
    for place in places:
        yield from ((*place, name) for name in dict.fromkeys(_OWN.values()))
    for owner in (*places, ("report",)):
        photos = survey.get((*owner, "photo")) or []
        yield from ((*owner, "photo", index, "file") for index in range(len(photos)))


def _found(survey: SurveyFile, pattern: str) -> list[str]:
    folder = survey.path.parent
    with suppress(InputError, ValueError):  # the second: on Windows, another drive
        paths = find_files([pattern], folder).all
        return [Path(os.path.relpath(each, folder)).as_posix() for each in paths]
    return []
