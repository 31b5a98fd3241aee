"""Step 1: what each file is, what could not be read, and what must be settled to read the rest."""

import uuid
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any

from pydantic import BaseModel
from starlette.responses import Response

from railnoise.assess.inventory import Inventory, NamedFile
from railnoise.assess.inventory.sample import copy_sample
from railnoise.core.errors import InputError
from railnoise.core.text import say
from railnoise.core.time import get_zone, zone_names
from railnoise.io.atomic import whole_file
from railnoise.io.meters.generic import read as generic
from railnoise.io.paths import list_folder
from railnoise.report.charts.levels import draw_history
from railnoise.report.document import Chart
from railnoise.report.sections.inventory import KINDS
from railnoise.server import uploads
from railnoise.server.call import Call, Routes
from railnoise.server.editing import file_keys
from railnoise.server.editing.survey_file import Key, SurveyFile
from railnoise.server.steps.fields import Field, Form, kind_of
from railnoise.server.workspace import Workspace

_ZONES = {
    "America/Vancouver": say("Pacific (Vancouver)"),
    "America/Whitehorse": say("Yukon (Whitehorse)"),
    "America/Edmonton": say("Mountain (Calgary, Edmonton)"),
    "America/Regina": say("Saskatchewan (Regina, Saskatoon)"),
    "America/Winnipeg": say("Central (Winnipeg)"),
    "America/Toronto": say("Eastern (Montreal, Ottawa, Toronto)"),
    "America/Halifax": say("Atlantic (Halifax, Moncton)"),
    "America/St_Johns": say("Newfoundland (St. John's)"),
}
# What to ask for each key that `init` marks as a gap in reading the files.
_ASKED: dict[str, tuple[str, str]] = {
    "date_order": (say("Which day is 01/02/2026?"), ""),
    "units": (say("Units of the station"), say("Separate them by commas: km/h, C, mm")),
    "full_scale": (
        say("Full scale of the recordings (dB)"),
        say("The peak level at 0 dBFS. The meter shows it among its recording settings."),
    ),
    "start": (say("When did the first recording begin?"), say("Give the seconds too.")),
    "calibrator_level": (say("Level marked on the calibrator (dB)"), say("Usually 94 or 114.")),
}
_ORDERS = {"dmy": say("1 February (day first)"), "mdy": say("2 January (month first)")}
_OWNERS = {"weather": say("Weather"), "trains": say("Train log")}


@dataclass(frozen=True)
class Alike:
    """Files of one kind and format, which share a row."""

    kind: str
    format: str
    names: Sequence[str]
    action: str  # "use", "leave-out" or nothing


class _Names(BaseModel):
    names: list[str]


def _content(call: Call) -> Response:
    space = call.space
    values: dict[str, Any] = {"largest": uploads.LARGEST, "problem": "", "survey": None}
    with space.lock:
        values["is_empty"] = _is_empty(space)
        try:
            if not values["is_empty"]:
                inventory, survey = _look(call)
                values |= _listing(call, inventory, survey)
                values["measured"] = space.measure().positions if survey else {}
        except InputError as error:
            values["problem"] = call.explain(error)
    # A browser keeps a picture for as long as its address stays the same.
    return call.render("files.html", folder=space.folder, edition=uuid.uuid4().hex, **values)


def _is_empty(space: Workspace) -> bool:
    return next(list_folder(space.folder), None) is None


def _look(call: Call) -> tuple[Inventory, SurveyFile | None]:
    """Look at the folder, and write its survey file as `init` does if it has none."""
    space = call.space
    survey = SurveyFile(space.path) if space.path.exists() else None
    zone = str((survey and survey.get(("timezone",))) or "")
    try:
        get_zone(zone)
    except InputError:
        zone = ""  # the assessment says so, and the field is there to put it right
    inventory, text = space.inventory(zone)
    if text and not space.path.exists():
        with whole_file(space.path) as draft:
            draft.write_text(text, encoding="utf-8")
        if call.words.language != "en":
            SurveyFile(space.path).write({("language",): call.words.language})
    return inventory, SurveyFile(space.path) if space.path.exists() else None


def _listing(call: Call, inventory: Inventory, survey: SurveyFile | None) -> dict[str, Any]:
    used = file_keys.in_use(survey) if survey else {}
    places = file_keys.position_of(survey, inventory) if survey else {}
    groups: dict[str, list[NamedFile]] = {}
    for file in inventory.files:
        name = file.position
        if survey and name in places:
            name = survey.get(("position", places[name], "name"))
        groups.setdefault(name, []).append(file)
    unread = [each for each in inventory.unplaced if each.file != call.space.path.name]
    gone = file_keys.missing(survey) if survey else []
    return {
        "survey": survey,
        "groups": {name: list(_rows(files, used, survey)) for name, files in groups.items()},
        # A file that `init` cannot tell may still be read, by the survey's own `columns`.
        "unread": [(each.file, each.reason, each.file in used) for each in unread]
        + [(name, say("The survey names it, but it is not in the folder."), True) for name in gone],
        "settle": list(_to_settle(Form(survey, call.words), inventory, places)) if survey else [],
        "has_weather": any(key[0] == "weather" for key in used.values()),
        "has_zone": bool(survey and survey.get(("timezone",))),
        "measured": {},
    }


def _rows(
    files: Sequence[NamedFile], used: dict[str, Key], survey: SurveyFile | None
) -> Iterator[Alike]:
    alike: dict[tuple[str, str, str], list[str]] = {}
    for each in files:
        action = "leave-out" if each.file in used else "use"
        action = action if survey and file_keys.can_be_used(each) else ""
        alike.setdefault((each.kind, each.format, action), []).append(each.file)
    for (kind, form, action), names in alike.items():
        yield Alike(KINDS[kind], "" if form == generic.FORMAT.title else form, names, action)


def _to_settle(form: Form, inventory: Inventory, places: dict[str, int]) -> Iterator[Field]:
    zones = _ZONES | {name: name for name in zone_names() if name not in _ZONES}
    why = say("It places day and night, and lines the weather up with the meter.")
    yield form.field(("timezone",), say("Time zone of the site"), why, zones)
    for key in dict.fromkeys(_gaps(inventory, places)):
        if key[-1] in _ASKED and kind_of(key)[0]:
            label, hint = _ASKED[str(key[-1])]
            owner = _OWNERS.get(str(key[0])) or form.survey.get((*key[:2], "name"))
            label = say("{name}: {text}", name=owner, text=label)
            yield form.field(key, label, hint, _ORDERS if key[-1] == "date_order" else None)


def _gaps(inventory: Inventory, places: dict[str, int]) -> Iterator[Key]:
    for gap in inventory.gaps:
        if not gap.position:
            yield tuple(gap.key.split("."))
        elif gap.position in places:
            yield ("position", places[gap.position], *gap.key.split("."))


def _history(call: Call) -> Response:
    measurement = call.space.latest().positions.get(call.given.get("position", ""))
    if measurement is None:
        return Response(status_code=204)
    levels = measurement.levels
    return call.draw(Chart("", "", lambda figure, words: draw_history(figure, words, levels), 2.2))


def _arrived(call: Call) -> dict[str, Any]:
    """Name the files that were just dropped, unless a survey file of their own came with them."""
    space, names = call.space, _Names.model_validate(call.given).names
    with space.lock:
        is_new = not space.path.exists() or space.path.name in names
        inventory, survey = _look(call)
        if survey and not is_new:
            file_keys.use(survey, inventory, set(names) - _waiting(survey, inventory))
    return {}


def _use(call: Call) -> dict[str, Any]:
    names = _Names.model_validate(call.given).names
    with call.space.lock:
        inventory, _ = _look(call)
        survey = SurveyFile(call.space.path)
        if _waiting(survey, inventory).intersection(names):
            raise InputError(say("First answer the questions about these recordings, above"))
        file_keys.use(survey, inventory, names)
    return {}


def _waiting(survey: SurveyFile, inventory: Inventory) -> set[str]:
    """Return the recordings that would hold up their position's log, for want of a key."""
    places = file_keys.position_of(survey, inventory)
    lacking = {
        key[1]
        for key in _gaps(inventory, places)
        if key[-1] in {"full_scale", "start"} and survey.get(key) is None
    }
    recordings = (each for each in inventory.files if each.kind == "recording")
    return {each.file for each in recordings if places.get(each.position) in lacking}


def _leave_out(call: Call) -> dict[str, Any]:
    with call.space.lock:
        file_keys.leave_out(SurveyFile(call.space.path), _Names.model_validate(call.given).names)
    return {}


def _sample(call: Call) -> dict[str, Any]:
    with call.space.lock:
        if not _is_empty(call.space):
            raise InputError(say("The sample needs an empty folder"))
        copy_sample(call.space.folder, with_truth=False)
    return {}


ROUTES: Routes = {
    "GET files-content": _content,
    "GET history": _history,
    "POST arrived": _arrived,
    "POST use": _use,
    "POST leave-out": _leave_out,
    "POST sample": _sample,
}
