"""Step 4: the findings, what the author must still do, and the documents."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from starlette.exceptions import HTTPException
from starlette.responses import FileResponse, Response

from railnoise.assess.results import Assessment
from railnoise.core.text import say
from railnoise.report.cells import numeric_columns, row_texts
from railnoise.report.document import Bullets, Paragraph, Table
from railnoise.report.findings import findings_blocks
from railnoise.report.outputs import outdated, write_outputs
from railnoise.report.sections.author import WANTED
from railnoise.report.to_do import ToDo, to_do
from railnoise.server.call import DRAWING, Call, Routes
from railnoise.server.editing.survey_file import Key
from railnoise.server.guard import inside, is_inside
from railnoise.server.steps.fields import Field, Form

_DOCUMENTS = {
    "report.pdf": say("Report (PDF)"),
    "report.docx": say("Report (Word)"),
    "annex.pdf": say("Technical annex (PDF)"),
    "results.xlsx": say("Tables (Excel)"),
    "review.html": say("Review page, to pass on"),
}
_LANGUAGES = {"en": "English", "fr": "Français"}
# The keys that the page asks for. One that has been answered keeps its field, to be corrected.
_LABELS = {
    "report.introduction": say("Introduction"),
    "report.site": say("The site"),
    "report.rail_activity": say("The railway's activity"),
    "position.description": say("The receptor"),
    "report.impacts": say("Impacts"),
    "report.conclusions": say("Conclusions"),
    "weather.rationale": say("Why the weather's limits were changed"),
    "report.author": say("Author"),
    "report.qualifications": say("Qualifications"),
    "report.issued": say("Date of the report"),
    "site.land_use": say("Use of the land around"),
    "site.track_condition": say("Type and condition of the track"),
    "site.curve_radius": say("Radius of the curve (m)"),
    "position.source_bearing": say("Compass direction to the railway (degrees)"),
    "position.attended": say("Was somebody at the meter throughout?"),
    "position.clearance": say("Distance to the nearest wall or fence (m)"),
    "position.protected": say("Did the meter have an outdoor kit?"),
    "position.equipment.meter": say("Make and model of the meter"),
    "position.equipment.serial": say("Serial number of the meter"),
    "position.equipment.meter_class": say("Class of the meter (0 for none)"),
    "position.equipment.meter_calibrated": say("Date of the meter's laboratory calibration"),
    "position.equipment.calibrator": say("Make and model of the calibrator"),
    "position.equipment.calibrator_calibrated": say("Date of the calibrator's calibration"),
    "position.equipment.field_before": say("Reading of the calibrator before (dB)"),
    "position.equipment.field_after": say("Reading of the calibrator after (dB)"),
    "position.equipment.windscreen": say("Was a windscreen fitted?"),
}
_STEPS = {"markers": "listen", "weather.files": "files", "report.photo": "files"}
_STEPS |= {"trains.log": "site", "traffic": "site"}
_STEPS |= {f"position.{key}": "site" for key in ("distance", "height", "ground", "facade")}
_STEPS |= {f"position.{key}": "site" for key in ("control", "control_spacing", "source_distance")}


@dataclass(frozen=True)
class Task:
    """Something to do for which this step has no field, with the place where it is done."""

    text: str
    step: str
    keys: Sequence[str]  # of the survey file, where no step has a field either


@dataclass
class Part:
    """The tasks of one kind, and their fields by position."""

    fields: dict[str, list[Field]] = field(default_factory=dict)
    tasks: list[Task] = field(default_factory=list)

    def ask(self, form: Form, name: str, key: Key, hint: str = "") -> None:
        """Add the field for a dotted key, under its position."""
        owner = form.survey.get((*key[:2], "name")) if key[0] == "position" else ""
        is_prose = name in WANTED or name == "weather.rationale"
        made = form.field(key, _LABELS[name], hint, is_prose=is_prose)
        self.fields.setdefault(owner, []).append(made)


def _content(call: Call) -> Response:
    with call.space.lock:
        assessment, form = call.space.assess(), Form(call.space.survey_file(), call.words)
    asked: set[Key] = set()
    parts: dict[str, Part] = {}
    for each in to_do(assessment):
        _add(each, parts.setdefault(each.kind, Part()), form, asked)
    answered = Part()
    for name, key in _keys(form, _LABELS):
        if key not in asked and form.survey.get(key) not in (None, ""):
            answered.ask(form, name, key)
    label = say("Language of the documents")
    return call.render(
        "report.html",
        findings=[each for block in findings_blocks(assessment) for each in _finding(call, block)],
        parts=parts,
        answered=answered,
        report_language=form.field(("language",), label, "", _LANGUAGES, default="en"),
        **_documents(call, assessment),
    )


def _finding(call: Call, block: object) -> Iterator[dict[str, Any]]:
    if isinstance(block, Paragraph):
        yield {"lead": block.lead, "text": block.text, "kind": block.kind}
    elif isinstance(block, Bullets):
        yield from ({"lead": "", "text": each, "kind": "text"} for each in block.items)
    elif isinstance(block, Table) and block.rows:
        rows, numeric = row_texts(block, call.words), numeric_columns(block)
        yield {"kind": "table", "table": block, "rows": rows, "numeric": numeric}


def _add(task: ToDo, part: Part, form: Form, asked: set[Key]) -> None:
    """Add a task's fields, but none twice, and its text where they do not say it all."""
    names = [name for name in task.keys if name in _LABELS]
    for name, key in _keys(form, names, task.position):
        if key not in asked:
            part.ask(form, name, key, task.text if task.kind == "write" else "")
        asked.add(key)
    if task.kind == "check" or not names:
        text = task.text
        if task.position:
            text = say("{name}: {text}", name=task.position, text=text)
        step = next((_STEPS[name] for name in task.keys if name in _STEPS), "")
        part.tasks.append(Task(text, step, () if names or step else task.keys))


def _keys(form: Form, names: Iterable[str], position: str = "") -> Iterator[tuple[str, Key]]:
    """Yield dotted keys with their places: for a position's, in the one named or else in each."""
    known = [each.get("name") for each in form.survey.get(("position",))]
    places = [at for at, each in enumerate(known) if position in {"", each}]
    for name in names:
        table, *rest = name.split(".")
        if table == "position":
            for at in places:
                yield name, (table, at, *rest)
        else:
            yield name, (table, *rest)


def _results(call: Call) -> Path:
    return inside(call.space.folder, call.space.folder / "results")


def _documents(call: Call, assessment: Assessment) -> dict[str, Any]:
    """Return the documents that show the survey as it is now. Older ones are not offered."""
    folder = _results(call)
    made = {name: text for name, text in _DOCUMENTS.items() if (folder / name).is_file()}
    is_old = outdated(folder, assessment)
    return {"documents": {} if is_old else made, "is_old": is_old and bool(made), "folder": folder}


def _make(call: Call) -> dict[str, Any]:
    folder, assessment = _results(call), call.space.assess()
    # What is written goes into folders within the results, and one of them could be a link.
    for each in folder.iterdir() if folder.is_dir() else ():
        inside(call.space.folder, each)
    with DRAWING, call.space.tracking() as tracker:
        written = write_outputs(assessment, folder, tracker)
    notices = [
        say("The document that you had edited is kept as {file}.", file=call.space.name(each))
        for each in written.kept
    ]
    return {"notice": " ".join(map(call.words, notices))}


def _document(call: Call) -> Response:
    name = call.given.get("name", "")
    path = _results(call) / name
    if name not in _DOCUMENTS or not (is_inside(call.space.folder, path) and path.is_file()):
        raise HTTPException(404)
    return FileResponse(path, filename=name)


ROUTES: Routes = {
    "GET report-content": _content,
    "POST documents": _make,
    "GET document": _document,
}
