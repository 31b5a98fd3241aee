"""Which files were made at one position: those of one instrument in one folder."""

import re
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from difflib import SequenceMatcher
from pathlib import Path

import numpy as np

from railnoise.assess.inventory.patterns import series_name
from railnoise.assess.inventory.recognition import FoundFile
from railnoise.core.text import say
from railnoise.core.time import seconds
from railnoise.io.field_notes.trains import is_train_log
from railnoise.io.meters.meaning.stations import short_names
from railnoise.io.table import fold
from railnoise.io.table.units import key

Place = tuple[str, ...]

# Folders that sort files by kind or by day, and so name no place.
_SORTING = re.compile(
    r"(raw|sound|noise|meter|field)?(logs?|data|donnees|audio|sounds?|sons?|wavs?|flac|csv|clips?"
    r"|recordings?|enregistrements?|exports?|measurements?|mesures?|files|fichiers|raw|meter|slm"
    r"|sonometre|cal(ib[a-z]*)?|etalonnage|photos?|pictures?|images?|dcim)"
    r"|(day|jour|night|nuit|week|semaine)\d+|20\d{4}(\d\d)?"
)

_ANOTHER_VISIT = np.timedelta64(90, "D")  # after such a pause the meter has been set up anew
SHEET_AS_LOG = "field sheet"  # the format of a train log that has levels too
_ORPHANED = {
    "calibrator": say("It holds a calibrator's tone, but no one position's recordings go with it."),
    "companion": say(
        "It is part of a meter's export, but holds no levels and has no log beside it."
    ),
}


@dataclass
class PositionFiles:
    """The files of one position."""

    place: Place
    files: list[FoundFile] = field(default_factory=list)
    name: str = ""

    def of(self, *kinds: str) -> list[FoundFile]:
        """Return the files of some kinds."""
        return [each for each in self.files if each.kind in kinds]

    @property
    def station(self) -> str:
        """Its station, where a column of its logs names one."""
        return self.files[0].station

    @property
    def instrument(self) -> str:
        """Its model and serial number, as far as the files tell."""
        return next(filter(None, (f"{f.instrument} {f.serial}".strip() for f in self.files)), "")


def group(found: Sequence[FoundFile], folder: Path) -> tuple[list[PositionFiles], list[FoundFile]]:
    """Return the positions, and the files that belong to none."""

    def place(seen: FoundFile) -> Place:
        parts = seen.path.relative_to(folder).parts[:-1]
        return tuple(part for part in parts if not _SORTING.fullmatch(key(part)))

    groups: list[PositionFiles] = []
    # Files that name their meter go first, so that the others can join them.
    logs = [each for each in found if each.kind == "log"]
    for log in sorted(logs, key=lambda f: (not f.serial, str(f.during and f.during.start))):
        fit = [each for each in groups if each.place == place(log) and _continues(each, log)]
        _add(log, max(fit, key=lambda each: _likeness(each, log), default=None), place(log), groups)
    logged = list(groups)
    for sound in (each for each in found if each.kind == "recording"):
        alone = (g for g in groups[len(logged) :] if g.place == place(sound) and _agrees(g, sound))
        _add(sound, _owner(sound, place(sound), logged) or next(alone, None), place(sound), groups)
    rest, metered = [], list(groups)
    for sheet in (each for each in found if each.kind == "sheet"):
        if _is_log_of_trains(sheet, place(sheet), metered, found):
            rest.append(replace(sheet, kind="trains", format=SHEET_AS_LOG, lacks=()))
        else:
            own = (each for each in groups[len(metered) :] if each.place == place(sheet))
            _add(sheet, next(own, None), place(sheet), groups)
    for seen in (each for each in found if each.kind not in {"log", "recording", "sheet"}):
        if owner := _owner(seen, place(seen), _suited(seen, place(seen), groups)):
            owner.files.append(seen)
        elif seen.kind in _ORPHANED:
            rest.append(replace(seen, kind="other", fault=_ORPHANED[seen.kind]))
        else:
            rest.append(seen)
    for each in groups:
        _find_calibrators(each)
    groups.sort(key=lambda each: (each.place, each.files[0].path))
    for each, name in zip(groups, _names(groups), strict=True):
        each.name = name
    return groups, rest


def _is_log_of_trains(
    sheet: FoundFile, place: Place, metered: Sequence[PositionFiles], found: Sequence[FoundFile]
) -> bool:
    """Tell whether a field sheet was kept beside a meter that logged, and is its only train log."""
    beside = [seen for each in metered if not place or each.place == place for seen in each.files]
    own, times = sheet.during, [each.during for each in beside if each.during]
    if own and times and all(each.end < own.start or own.end < each.start for each in times):
        return False
    has_log = any(each.kind == "trains" for each in found)
    return bool(beside) and not has_log and is_train_log(sheet.path, strictly=True)


def adopt_names(groups: Sequence[PositionFiles], names: Sequence[str]) -> None:
    """Call the folder back-yard "Back yard" if markers do, so that they apply to it."""
    spelt = {key(name): name for name in names if key(name)}
    keys = [key(each.name) for each in groups]
    for each, own in zip(groups, keys, strict=True):
        if keys.count(own) == 1:
            each.name = spelt.get(own, each.name)


def _suited(seen: FoundFile, place: Place, groups: Sequence[PositionFiles]) -> list[PositionFiles]:
    """Return the positions that could have a file that holds no measurement itself."""
    if seen.kind == "calibrator":
        return [each for each in groups if each.of("recording")]
    if seen.kind == "companion":
        alike = [each for each in groups if each.files[0].format == seen.format]
        here = [each for each in alike if each.place == place]
        return sorted(here, key=lambda each: _likeness(each, seen))[-1:]
    return [each for each in groups if each.place and place and seen.kind == "photo"]


def _find_calibrators(group: PositionFiles) -> None:
    """Where no file is named as the calibrator's, take the tones among other sounds for it."""
    if not group.of("calibrator") and not all(each.is_tone for each in group.of("recording")):
        group.files = [replace(f, kind="calibrator") if f.is_tone else f for f in group.files]


def _add(
    seen: FoundFile, owner: PositionFiles | None, place: Place, groups: list[PositionFiles]
) -> None:
    if owner is None:
        groups.append(PositionFiles(place, [seen]))
    else:
        owner.files.append(seen)


def _serial(seen: FoundFile) -> str:
    return key(seen.serial).lstrip("0")


def _agrees(group: PositionFiles, seen: FoundFile) -> bool:
    """Tell whether a file has the serial number of a group's first, or neither has one."""
    return _serial(group.files[0]) == _serial(seen)


def _continues(group: PositionFiles, log: FoundFile) -> bool:
    if fold(group.station) != fold(log.station):
        return False
    ends = [each.during.end for each in group.files if each.during]
    if log.during and ends and log.during.start - max(ends) > _ANOTHER_VISIT:
        return False
    if log.serial:
        return _agrees(group, log)
    is_alike = any(each.format == log.format for each in group.files)
    return is_alike and not any(_differ(each, log) for each in group.files)


def _differ(one: FoundFile, other: FoundFile) -> bool:
    """Tell whether two logs give different levels for the same time, as only two meters can."""
    if not (one.during and other.during and one.glimpse and other.glimpse):
        return False
    shared = seconds(
        min(one.during.end, other.during.end) - max(one.during.start, other.during.start)
    )
    shortest = min(seconds(each.end - each.start) for each in (one.during, other.during))
    if shared < shortest / 4 or one.glimpse.layout != other.glimpse.layout:
        return False
    _, mine, theirs = np.intersect1d(one.glimpse.time, other.glimpse.time, return_indices=True)
    apart = np.abs(one.glimpse.levels[mine] - other.glimpse.levels[theirs])
    return not apart.size or bool(np.mean(apart > 0.15) > 0.5)


def _likeness(group: PositionFiles, seen: FoundFile) -> float:
    return SequenceMatcher(None, group.files[-1].path.name, seen.path.name).ratio()


def _owner(seen: FoundFile, place: Place, groups: Sequence[PositionFiles]) -> PositionFiles | None:
    """Return the only position that a file can belong to: by serial number, else by folder."""
    fit = [each for each in groups if seen.serial and _agrees(each, seen)]
    fit = fit or [each for each in groups if not (seen.serial and each.files[0].serial)]
    above = [each for each in fit if place[: len(each.place)] == each.place]
    nearest = max((len(each.place) for each in above), default=0)
    below = [each for each in fit if each.place[: len(place)] == place]
    near = [each for each in above if len(each.place) == nearest] or below
    # Of several in one folder, a file belongs to the one whose own files begin with the same word.
    named = [each for each in near if _first_word(each.files[0]) == _first_word(seen)]
    return next((each[0] for each in (near, named) if len(each) == 1), None)


def _first_word(seen: FoundFile) -> str:
    return re.split(r"[-_ .]", seen.path.name.casefold())[0]


def _names(groups: Sequence[PositionFiles]) -> Iterator[str]:
    """Name each after its folder; where that is not enough, after its station, meter or files."""
    by_place = defaultdict(list)
    for each in groups:
        by_place[each.place].append(each)
    taken: set[str] = set()
    for number, each in enumerate(groups, 1):
        parts = [" ".join(each.place).strip()]
        if len(neighbours := by_place[each.place]) > 1:
            instruments = [other.instrument for other in neighbours]
            stems = [seen.path.stem for seen in each.of("log", "recording", "sheet")]
            is_own = instruments.count(each.instrument) == 1
            stem = series_name(stems) if len(stems) > 1 else stems[0]
            stations = [other.station for other in neighbours if other.station]
            short = dict(zip(stations, short_names(stations), strict=True))
            parts.append(short.get(each.station) or (is_own and each.instrument) or stem)
        name = " - ".join(filter(None, parts)) or f"Position {number}"
        while name.casefold() in taken:
            name = f"{name} ({number})"
        taken.add(name.casefold())
        yield name
