"""The markers that the survey has, and where the file that the page saves must go."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import chain, count
from pathlib import Path
from typing import Any

from railnoise.assess.inputs.field_notes import read_field_notes
from railnoise.assess.results import Measurements
from railnoise.core.records import Marker
from railnoise.core.text import say
from railnoise.io.paths import find_files
from railnoise.report.review.clock import milliseconds


@dataclass(frozen=True)
class MarkerPlan:
    """The file to save, the markers that it starts with, and what to do with it."""

    name: str
    markers: list[dict[str, Any]]
    placing: str
    naming: str  # what to do with `key`; both are empty if the survey names this file already
    key: str
    warnings: tuple[str, ...]  # of lines that could not be read, and so cannot be carried over


def marker_plan(measured: Measurements) -> MarkerPlan:
    """Read the survey's marker files, and choose the name of the one that the page saves."""
    survey, folder = measured.survey, measured.path.parent
    files = find_files(survey.markers, folder).all
    markers, warnings = page_markers(measured, files)
    if len(files) == 1 and files[0].suffix.lower() == ".csv":
        name, naming, key = files[0].name, "", ""
        placing = say(
            "Move it to the folder “{folder}”, in place of the {file} that is there. It holds the "
            "earlier markers too. If the browser added a number to its name, take that off.",
            folder=files[0].resolve().parent.name,
            file=name,
        )
    else:
        name = free_name(folder, "markers")
        placing = say(
            "Move it to the folder “{folder}”, beside {survey}, under the name {file}.",
            folder=folder.resolve().name,
            survey=measured.path.name,
            file=name,
        )
        naming, key = _naming(measured.path, bool(files)), f'markers = "{name}"'
    return MarkerPlan(name, markers, placing, naming, key, warnings)


def page_markers(
    measured: Measurements, files: Sequence[Path]
) -> tuple[list[dict[str, Any]], tuple[str, ...]]:
    """Return the markers of some files as the page holds them, and the reader's warnings."""
    markers, warnings = read_page_markers(measured, files)
    return list(map(_packed, markers)), warnings


def read_page_markers(
    measured: Measurements, files: Sequence[Path]
) -> tuple[list[Marker], tuple[str, ...]]:
    """Read some files whole, with the lines of other and of unknown positions."""
    # A stamp means what its own position's clock and dates make of it.
    order = measured.survey.trains.date_order
    readings = {
        name.strip().casefold(): read_field_notes(each.inputs.history, (), files, date_order=order)
        for name, each in measured.positions.items()
    }
    first = next(iter(readings.values()))
    markers = [
        readings.get(marker.position.casefold(), first).markers[index]
        for index, marker in enumerate(first.markers)
    ]
    return markers, first.warnings


def free_name(folder: Path, stem: str) -> str:
    """Return a name for a new CSV file that no file in the folder has."""
    names = chain([f"{stem}.csv"], (f"{stem}-{number}.csv" for number in count(2)))
    return next(name for name in names if not (folder / name).exists())


def _naming(survey: Path, has_key: bool) -> str:
    if has_key:
        return say(
            "It holds the earlier markers too, so replace the markers line of {survey} with this:",
            survey=survey.name,
        )
    return say("Add this as the first line of {survey}:", survey=survey.name)


def _packed(marker: Marker) -> dict[str, Any]:
    return {
        "start": int(milliseconds(marker.start)),
        "end": int(milliseconds(marker.end)),
        "label": marker.label,
        "position": marker.position,
        "note": marker.note,
    }
