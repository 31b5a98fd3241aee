"""The text of a first survey file. What the files do not tell is a marked gap, never a value."""

import json
import textwrap
from collections.abc import Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import get_args

from railnoise.assess.inventory.grouping import SHEET_AS_LOG, PositionFiles
from railnoise.assess.inventory.patterns import patterns, whole_folders
from railnoise.assess.inventory.recognition import FoundFile
from railnoise.assess.survey.character import Complaint

COMPLAINTS: tuple[str, ...] = get_args(Complaint)
_ACTIVITY = {"idling": "yard", "shunting": "yard", "construction": "construction"}
_MOST_PHOTOS = 12  # of one list; the author should choose among more
_NEEDED_FOR = {
    "date_order": 'Whether 01/02/2026 has the day first ("dmy") or the month ("mdy").',
    "units": 'The units that the station was set to, such as ["km/h", "C", "mm"].',
    "full_scale": "The recordings' peak level at 0 dBFS, in dB. Or name a recording of the "
    'calibrator at the same gain: calibrator = "cal.wav".',
    "start": "When the first recording began, written as 2026-06-01 14:30:00.",
}
_OPENING = """\
# A railnoise survey. Paths are relative to this file; lengths are in metres, speeds in km/h.
# Each TODO marks something that the files do not tell: fill it in and take the # from its key.
# Then run: railnoise assess survey.toml
"""
_MORE_OF_POSITION = """\
# If they apply:
# angles = [-90, 90]                         # the track in view
# crossing = 20                              # along the track to a whistled crossing
# barrier = { distance = 10, height = 2.5 }  # from the track, and above the ground
# source_bearing = 90                        # compass degrees to the railway, if beyond 40 m
# facade = true                              # the microphone was about 1 m from a wall
# protected = true                           # the meter had an environmental kit
# clock = "UTC"                              # the meter was not on the site's time"""
_CONTROL = """\
# control = "..."                            # the position that is this one's control point
# control_spacing = 250                      # along the track to it"""
_EQUIPMENT = """\
# For the Method C checklist, which shows what is left out as not stated:
# attended = false
# clearance = 3.5                            # to the nearest reflecting surface
# equipment.meter_class = 1
# equipment.meter_calibrated = 2026-01-15    # in a laboratory
# equipment.field_before = 94.0              # the meter's reading of the calibrator
# equipment.field_after = 94.0
# equipment.field_during = [{ start = 2026-06-12 10:00:00, end = 10:03:00, level = 94.0 }]
# equipment.windscreen = true"""
_SITE = """\
[site]
# land_use = "Houses, with a school to the north"
# track_condition = "Welded rail, with one switch\""""
_COVERS = """\
# When someone was watching for trains. Unless it is given, it is inferred from the log's times.
# covers = [{ start = 2026-06-09 09:00:00, end = 2026-06-09 13:00:00 }]
# timetable = true                           # the times are scheduled, not seen"""
_CLOSING = """\
# Typical traffic, for predicted day and night levels: one table for each type of train.
# [[traffic]]
# name = "Freight"
# day = 17                                   # trains, 07:00 to 23:00
# night = 6
# locomotives = 3
# cars = 90
# speed = 80

# Time to leave out: one table for each stretch.
# [[exclude]]
# start = 2026-06-01 14:00:00
# end = 2026-06-01 14:30:00
# reason = "Lawn mower next door"

[report]
# The report marks what you must still write, unless it is given here.
# author = "..."
# introduction = "..."
# conclusions = "...\""""


@dataclass(frozen=True)
class Gap:
    """Something that the user must add to the survey file."""

    key: str
    position: str
    required: bool  # `assess` stops without it
    what: str


@dataclass
class _Draft:
    folder: Path
    lines: list[str] = field(default_factory=list)
    gaps: list[Gap] = field(default_factory=list)

    def comment(self, text: str) -> None:
        self.lines += [f"# {line}" for line in textwrap.wrap(_printable(text), 96)]

    def gap(self, key: str, what: str, position: str = "", required: bool = False) -> None:
        self.gaps.append(Gap(key, position, required, what))
        self.comment(f"TODO{' (required)' * required}: {what}")
        self.lines.append(f"# {key.rpartition('.')[2]} =")

    def names(self, key: str, names: Sequence[str], waiting: Sequence[str] = ()) -> None:
        items = [*map(quoted, names), *(f"# {quoted(name)}" for name in waiting)]
        line = f"{key} = [{', '.join(items)}]"
        is_short = len(line) <= 100 and not waiting
        self.lines += [line] if is_short else [f"{key} = [", *(f"  {it}," for it in items), "]"]

    def files(self, key: str, found: Sequence[FoundFile]) -> None:
        """Name files that are not a position's, with what they lack."""
        self.names(key.rpartition(".")[2], patterns((each.path for each in found), self.folder))
        for lacking in dict.fromkeys(name for each in found for name in each.lacks):
            self.gap(f"{key.partition('.')[0]}.{lacking}", _NEEDED_FOR[lacking], required=True)
        for faulty in (each for each in found if each.fault):
            what = f"Correct {faulty.path.name}. {faulty.fault}"
            self.gaps.append(Gap(key, "", True, what))
            self.comment(f"TODO (required): {what}")

    def photos(self, table: str, found: Sequence[FoundFile]) -> None:
        for index, photo in enumerate(found):
            mark = "# " * (index >= _MOST_PHOTOS)
            name = quoted(photo.path.relative_to(self.folder).as_posix())
            self.lines += [
                "",
                f"{mark}[[{table}.photo]]",
                f"{mark}file = {name}",
                '# caption = "..."',
            ]


def survey_text(
    folder: Path,
    tz: str,
    groups: Sequence[PositionFiles],
    rest: Sequence[FoundFile],
    complaint: Sequence[str] = (),
) -> tuple[str, list[Gap]]:
    """Return a survey file for the files of a folder, and the gaps that are marked in it."""
    markers, weather, trains, photos, others = (
        [each for each in rest if each.kind == kind]
        for kind in ("markers", "weather", "trains", "photo", "other")
    )
    draft = _Draft(folder, [_OPENING, f"title = {quoted(folder.resolve().name)}"])
    if tz:
        draft.lines.append(f"timezone = {quoted(tz)}")
    else:
        draft.gap(
            "timezone",
            'The site\'s time zone, such as "America/Toronto". It places day and night, and lines '
            "the weather up with the meter.",
        )
    if complaint:
        draft.names("complaint", complaint)
    else:
        draft.comment(f"What the complaint is about. Any of: {', '.join(COMPLAINTS)}.")
        draft.lines.append('# complaint = ["pass-bys"]')
    draft.lines.append('# language = "fr"')
    if markers:
        draft.files("markers", markers)
    else:
        draft.lines.append('# markers = "markers.csv"                    # as review.html saves it')
    for each in groups:
        _position(draft, each, len(groups) > 1, complaint)
    draft.lines += ["", _SITE]
    if "squeal" in complaint:
        draft.gap("site.curve_radius", "The radius of the curve where the wheels squeal.")
    draft.lines += ["", "[weather]"]
    if weather:
        draft.files("weather.files", weather)
    else:
        what = "An hourly weather file, which the Methodology requires. None was found."
        draft.gap("weather.files", what)
    draft.lines += ["", "[trains]"]
    if trains:
        draft.files("trains.log", trains)
    elif not all(each.of("sheet") for each in groups):
        what = "A list of the trains seen, to compare each with its prediction. None was found."
        draft.gap("trains.log", what)
    for sheet in (each for each in trains if each.format == SHEET_AS_LOG):
        draft.comment(
            f"The levels in {sheet.path.name} are not used, as the meter logged its own. If they "
            "were read somewhere else, name it as the field_sheet of a position of its own."
        )
    draft.lines += [_COVERS, "", _CLOSING]
    draft.photos("report", photos)
    if others:
        draft.lines += ["", "# Not used:"]
        draft.lines += [f"#   {quoted(f.path.relative_to(folder).as_posix())}" for f in others]
    return "\n".join(draft.lines) + "\n", draft.gaps


def _position(
    draft: _Draft, group: PositionFiles, has_others: bool, complaint: Sequence[str]
) -> None:
    name, sheets = group.name, group.of("sheet")
    draft.lines += ["", "[[position]]", f"name = {quoted(name)}"]
    if sheets:
        draft.names("field_sheet", patterns((each.path for each in sheets), draft.folder))
        for key in dict.fromkeys(key for each in sheets for key in each.lacks):
            draft.gap(key, _NEEDED_FOR[key], name, required=True)
        draft.lines.append("attended = true")
    else:
        _meter_files(draft, group, has_others)
    what = "From the microphone to the track centre. Nothing is predicted without it."
    draft.gap("distance", what, name)
    draft.gap("height", "Of the microphone above the ground; taken as 1.5 until then.", name)
    draft.gap("ground", '"soft" or "hard", from here to the track; taken as soft until then.', name)
    asked = _for_complaint(draft, name, complaint) | ({"attended", "clock"} if sheets else set())
    more = "\n".join([_MORE_OF_POSITION, *[_CONTROL] * (has_others and not sheets), _EQUIPMENT])
    draft.lines += [line for line in more.splitlines() if line.split()[1] not in asked]
    draft.photos("position", group.of("photo"))


def _for_complaint(draft: _Draft, name: str, complaint: Sequence[str]) -> set[str]:
    """Write the keys of a position that follow from the complaint, and return their names."""
    keys = set()
    if "whistles" in complaint:
        draft.gap("crossing", "Along the track to the crossing where trains whistle.", name)
        keys.add("crossing")
    if activities := [_ACTIVITY[each] for each in _ACTIVITY if each in complaint]:
        draft.lines.append(f"activity = {quoted(activities[0])}")
        what = (
            "From the microphone to the idling, the shunting or the equipment. It carries their "
            "levels to other positions."
        )
        draft.gap("source_distance", what, name)
    return keys


def _meter_files(draft: _Draft, group: PositionFiles, has_others: bool) -> None:
    name, calibrators = group.name, group.of("calibrator")
    if group.instrument:
        draft.comment(group.instrument)
    lacks = {
        each.path: [key for key in each.lacks if key != "full_scale" or not calibrators]
        for each in group.of("log", "recording")
    }
    # Recordings that lack a scale or a start must not hold up the files that are ready.
    unready = {each.path for each in group.of("recording") if lacks[each.path]}
    unready = unready if len(unready) < len(lacks) else set()
    spare = [each.path for each in group.of("calibrator", "companion")]
    folders = whole_folders(lacks.keys(), spare, draft.folder)
    loose = {path for path in lacks if not any(map(path.is_relative_to, folders))}
    names = [each.relative_to(draft.folder).as_posix() for each in folders]
    waiting = patterns(loose & unready, draft.folder)
    draft.names("files", names + patterns(loose - unready, draft.folder), waiting)
    if group.station and (has_others or any(each.is_part for each in group.files)):
        draft.lines.append(f"station = {quoted(group.station)}")
    for key in dict.fromkeys(key for keys in lacks.values() for key in keys):
        what, can_wait = _NEEDED_FOR[key], bool(unready) and key != "date_order"
        if can_wait and waiting:
            what += " Then take the # from their names under files."
        elif can_wait:
            what += " Until then they are left out."
        draft.gap(key, what, name, required=not can_wait)
    if calibrators:
        _calibration(draft, name, calibrators)


def _calibration(draft: _Draft, name: str, calibrators: Sequence[FoundFile]) -> None:
    # The first sets the scale, so "post" and "after" must not come before "pre" and "before".
    later = ("post", "after", "apres", "après", "end", "fin")
    paths = sorted(
        (each.path for each in calibrators),
        key=lambda path: any(word in path.stem.lower() for word in later),
    )
    draft.names("calibrator", [path.relative_to(draft.folder).as_posix() for path in paths])
    if len(levels := {each.calibrator_level for each in calibrators} - {None}) == 1:
        draft.lines.append(f"calibrator_level = {levels.pop()}")
    else:
        what = (
            "The level marked on the calibrator. It is taken as 94 dB until then: if it is 114, "
            "the recordings' levels come out 20 dB too low."
        )
        draft.gap("calibrator_level", what, name)


def quoted(text: str) -> str:
    """Return text as a TOML string, whose escapes are JSON's."""
    plain = text.encode("utf-8", "replace").decode("utf-8")
    return json.dumps(plain, ensure_ascii=False).replace("\x7f", "\\u007f")


def _printable(text: str) -> str:
    return "".join(each if each.isprintable() else " " for each in text)
