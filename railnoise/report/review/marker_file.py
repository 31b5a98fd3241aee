"""The markers that the survey has, and where the file that the page saves must go."""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import count
from pathlib import Path
from typing import Any

from railnoise.assess.inputs.field_notes import read_field_notes
from railnoise.assess.results import Assessment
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


def marker_plan(assessment: Assessment) -> MarkerPlan:
    """Read the survey's marker files whole, with the lines of other and of unknown positions."""
    survey, folder = assessment.survey, assessment.path.parent
    files = find_files(survey.markers, folder).all
    # A stamp means what its own position's clock and dates make of it.
    readings = {
        each.name.strip().casefold(): read_field_notes(
            each.measurement.inputs.history, (), files, date_order=survey.trains.date_order
        )
        for each in assessment.positions
        if each.measurement
    }
    first = next(iter(readings.values()))
    markers = [
        _packed(readings.get(marker.position.casefold(), first).markers[index])
        for index, marker in enumerate(first.markers)
    ]
    if len(files) == 1 and files[0].suffix.lower() == ".csv":
        name, naming, key = files[0].name, "", ""
        placing = say(
            "Move it to the folder “{folder}”, in place of the {file} that is there. It holds the "
            "earlier markers too. If the browser added a number to its name, take that off.",
            folder=files[0].resolve().parent.name,
            file=name,
        )
    else:
        name = next(each for each in _names() if not (folder / each).exists())
        placing = say(
            "Move it to the folder “{folder}”, beside {survey}, under the name {file}.",
            folder=folder.resolve().name,
            survey=assessment.path.name,
            file=name,
        )
        naming, key = _naming(assessment.path, bool(files)), f'markers = "{name}"'
    return MarkerPlan(name, markers, placing, naming, key, first.warnings)


def _names() -> Iterator[str]:
    yield "markers.csv"
    yield from (f"markers-{number}.csv" for number in count(2))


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
