"""Trains that were seen, typed in one at a time. They go to a train log like any other."""

from datetime import datetime, timedelta
from pathlib import Path
from typing import Any

from railnoise.core.errors import InputError
from railnoise.core.exclusion import typed_time
from railnoise.core.text import say
from railnoise.core.time import from_local, to_local
from railnoise.io.atomic import whole_file
from railnoise.io.field_notes.table import Line, find_pages
from railnoise.io.field_notes.trains import POSSIBLE, TRAIN_COLUMNS
from railnoise.server.call import Call, Routes
from railnoise.server.editing import file_keys
from railnoise.server.editing.survey_file import SurveyFile, require_unchanged
from railnoise.server.editing.tables import Cells, edited_table, guarded, new_table, written
from railnoise.server.guard import inside
from railnoise.server.steps.fields import number

NAME = "trains-seen.csv"
_LOG = ("trains", "log")
_COLUMNS = {
    "time": say("Date and time"),
    "type": say("Type of train"),
    "locomotives": say("Locomotives"),
    "cars": say("Cars"),
    "speed": say("Speed (km/h)"),
}
_SLACK = timedelta(hours=12)  # beyond the measurement, a date is taken as mistyped


def typed_trains(call: Call, survey: SurveyFile) -> dict[str, Any]:
    """Return what the template shows of the trains seen."""
    logs = [name for name, key in file_keys.in_use(survey).items() if key == _LOG and name != NAME]
    return {
        "train_columns": _COLUMNS,
        "trains": [dict(each.cells) for each in _lines(_path(call))],
        "other_logs": logs,
    }


def _path(call: Call) -> Path:
    return inside(call.space.folder, call.space.folder / NAME)


def _lines(path: Path) -> list[Line]:
    pages = find_pages(path, TRAIN_COLUMNS, [("time",)]) if path.exists() else []
    return [line for page in pages for line in page.lines()]


def _add(call: Call) -> dict[str, Any]:
    """Save a train, or return the faults of its fields."""
    cells, faults = {}, {}
    with call.space.lock:
        for field in _COLUMNS:
            try:
                cells[field] = _cell(call, field, " ".join(str(call.given.get(field, "")).split()))
            except InputError as error:
                faults[field] = call.words(error.cause)
        if not faults:
            _change(call, [], [cells])
    return {"faults": faults}


def _cell(call: Call, field: str, text: str) -> str:
    if field == "time":
        return _time(call, text)
    if field not in POSSIBLE or not text:
        return guarded(text)
    value, (low, high) = number(text, call.words), POSSIBLE[field]
    if not low <= value <= high:
        raise InputError(say("It must be from {low:g} to {high:g}.", low=low, high=high))
    return f"{value:g}"


def _time(call: Call, text: str) -> str:
    survey = call.space.survey()
    places = call.space.inventory(survey.timezone)[0].positions
    ends = [
        datetime.fromisoformat(at[:19]) for each in places for at in (each.start, each.end) if at
    ]
    try:
        time = typed_time(text).replace(tzinfo=None)
    except InputError:
        example = f"{min(ends):%Y-%m-%d %H:%M}" if ends else "2026-06-09 14:30"
        raise InputError(say("Write it as {example}.", example=example)) from None
    if ends and not min(ends) - _SLACK < time < max(ends) + _SLACK:
        first, last = (f"{each:%Y-%m-%d %H:%M}" for each in (min(ends), max(ends)))
        raise InputError(say("The meter ran from {first} to {last}.", first=first, last=last))
    if survey.trains.clock and survey.timezone:  # or it would be read on the other logs' clock
        time = to_local(from_local(time, survey.timezone), survey.timezone)
    # A time to the minute stays so, since the reader allows for how finely a log was kept.
    return written(time) if time.second else time.isoformat(" ", "minutes")


def _remove(call: Call) -> dict[str, Any]:
    with call.space.lock:
        same = [each.number for each in _lines(_path(call)) if each.cells == call.given]
        if same:
            _change(call, same[-1:], [])
    return {}


def _change(call: Call, dropped: list[int], added: list[Cells]) -> None:
    path = _path(call)
    if not path.exists():
        with whole_file(path) as draft:
            draft.write_bytes(new_table(",".join(_COLUMNS)))
    before = path.read_bytes()
    if (after := edited_table(path, TRAIN_COLUMNS, dropped, added)) is None:
        raise InputError(say("The page cannot change this file"), say("Rename it"), path)
    with whole_file(path) as draft:
        draft.write_bytes(after)
        require_unchanged(path, before)
    survey = call.space.survey_file()
    # An empty log would say that somebody watched and saw no train.
    if not _lines(path):
        file_keys.leave_out(survey, [NAME])
    elif NAME not in file_keys.in_use(survey):
        survey.write({_LOG: [*survey.patterns(_LOG), NAME]})


ROUTES: Routes = {"POST add-train": _add, "POST remove-train": _remove}
