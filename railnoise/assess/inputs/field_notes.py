"""A survey's train log and markers."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from pathlib import Path

from railnoise.assess.survey.events import TrainsTable
from railnoise.assess.survey.model import Position, Survey
from railnoise.core.errors import InputError
from railnoise.core.history import History, extent, zone_of
from railnoise.core.options import DateOrder
from railnoise.core.records import Marker, Train
from railnoise.core.text import say
from railnoise.io.paths import find_files


@dataclass(frozen=True)
class FieldNotes:
    """What was noted on site for one position. `trains` is None without a train log."""

    trains: tuple[Train, ...] | None = None
    markers: tuple[Marker, ...] = ()
    files: tuple[Path, ...] = ()
    warnings: tuple[str, ...] = ()


def read_field_notes(
    history: History,
    logs: Sequence[Path],
    marker_files: Sequence[Path],
    clock: str = "",
    date_order: DateOrder | None = None,
) -> FieldNotes:
    """Read train logs and marker files; the history dates those that give only times."""
    return read_notes(zone_of(history), history, logs, marker_files, clock, date_order)


def read_notes(
    zone: str,
    history: History | None,
    logs: Sequence[Path],
    marker_files: Sequence[Path],
    clock: str,
    date_order: DateOrder | None,
) -> FieldNotes:
    """Read the notes of a site in `zone`, with or without its history."""
    from railnoise.io.field_notes.markers import read_markers
    from railnoise.io.field_notes.trains import read_trains

    during = None if history is None else extent(history)
    read = [read_trains(path, zone, clock, date_order, during) for path in logs]
    marked = [read_markers(path, zone, "", date_order, during) for path in marker_files]
    trains = sorted((train for log in read for train in log.trains), key=lambda train: train.time)
    return FieldNotes(
        tuple(trains) if read else None,
        tuple(marker for file in marked for marker in file.markers),
        (*logs, *marker_files),
        (*(w for log in read for w in log.warnings), *(w for f in marked for w in f.warnings)),
    )


def survey_trains(keys: TrainsTable, folder: Path, history: History) -> FieldNotes:
    """Read the survey's train log."""
    logs = find_files(keys.log, folder).all
    return read_field_notes(history, logs, (), keys.clock, keys.date_order)


def with_markers(
    logged: FieldNotes, survey: Survey, position: Position, folder: Path, history: History
) -> FieldNotes:
    """Add those of the survey's markers that apply to a position."""
    files = find_files(survey.markers, folder).all
    notes = read_field_notes(history, (), files, date_order=survey.trains.date_order)
    known = {"", *(each.name.strip().casefold() for each in survey.position)}
    strays = [
        say("Markers for {name}, which is not a position, have no effect.", name=name)
        for name in _positions(notes.markers)
        if name.casefold() not in known
    ]
    own = _markers_for(notes.markers, position.name.strip())
    warnings = (*logged.warnings, *notes.warnings, *strays)
    return FieldNotes(logged.trains, own, (*logged.files, *files), warnings)


def one_position(
    markers: Sequence[Marker], name: str, option: str = "--position"
) -> tuple[Marker, ...]:
    """Return the markers of the position that the user names, or of the only one that they name."""
    named = [each for each in _positions(markers) if each]
    known = {each.casefold() for each in named}
    if named and (name.casefold() not in known if name else len(known) > 1):
        cause = f"No marker is for {name!r}" if name else "The markers are for several positions"
        raise InputError(cause, f"Give one of {', '.join(named)}", place=option)
    return _markers_for(markers, name) if name else tuple(markers)


def _markers_for(markers: Iterable[Marker], position: str) -> tuple[Marker, ...]:
    """Return the markers that name this position, or none."""
    return tuple(each for each in markers if each.position.casefold() in {"", position.casefold()})


def _positions(markers: Iterable[Marker]) -> list[str]:
    return list(dict.fromkeys(each.position for each in markers))
