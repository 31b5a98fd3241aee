"""Step 4: the findings, what the author must still do, and the documents."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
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
from railnoise.server.steps.fields import Field, Form, kind_of

_DOCUMENTS = {
    "report.pdf": say("Report (PDF)"),
    "report.docx": say("Report (Word)"),
    "annex.pdf": say("Technical annex (PDF)"),
    "results.xlsx": say("Tables (Excel)"),
    "review.html": say("Review page, to pass on"),
}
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
_STEPS = {"markers": "listen", "weather.files": "files", "trains.log": "site"}
_STEPS |= {f"position.{key}": "site" for key in ("distance", "height", "ground", "facade")}
_STEPS |= {f"position.{key}": "site" for key in ("control", "control_spacing", "source_distance")}


@dataclass(frozen=True)
class Task:
    """Something to do, with the fields that answer it or else the place where it is answered."""

    text: str
    fields: Sequence[Field] = ()
    step: str = ""
    keys: Sequence[str] = ()  # of the survey file, where the page has no field


def _content(call: Call) -> Response:
    with call.space.lock:
        assessment, form = call.space.assess(), Form(call.space.survey_file(), call.words)
    asked: set[Key] = set()
    tasks: dict[str, list[Task]] = {}
    for each in to_do(assessment):
        tasks.setdefault(each.kind, []).extend(_task(each, form, asked))
    return call.render(
        "report.html",
        findings=[each for block in findings_blocks(assessment) for each in _finding(call, block)],
        tasks=tasks,
        answered=[
            _field(form, name, key)
            for name in _LABELS
            for key in _keys(form, name)
            if key not in asked and form.survey.get(key) not in (None, "")
        ],
        report_language=form.field(
            ("language",), say("Language of the documents"), "", {"en": "English", "fr": "Français"}
        ),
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


def _task(task: ToDo, form: Form, asked: set[Key]) -> Iterator[Task]:
    """Yield a task with its fields, unless an earlier task has all of those."""
    text = say("{name}: {text}", name=task.position, text=task.text) if task.position else task.text
    named = [(name, key) for name in task.keys for key in _keys(form, name, task.position)]
    own = [(name, key) for name, key in named if name in _LABELS and kind_of(key)[0]]
    fields = [_field(form, name, key) for name, key in own if key not in asked]
    asked.update(key for _, key in own)
    if task.kind == "write" and fields:
        yield Task("", [replace(fields[0], hint=form.words(task.text))])
    elif task.kind == "state" and own:
        yield from [Task("", fields)] * bool(fields)
    else:
        step = next((_STEPS[name] for name in task.keys if name in _STEPS), "")
        yield Task(text, fields, step, () if own or step else task.keys)


def _keys(form: Form, name: str, position: str = "") -> list[Key]:
    """Return the place of a dotted key: for a position's, in the one named or else in each."""
    table, *rest = name.split(".")
    if table != "position":
        return [(table, *rest)]
    names = [each.get("name") for each in form.survey.get(("position",))]
    return [(table, at, *rest) for at, each in enumerate(names) if position in {"", each}]


def _field(form: Form, name: str, key: Key) -> Field:
    label = _LABELS[name]
    if key[0] == "position" and len(form.survey.get(("position",))) > 1:
        label = say("{name}: {text}", name=form.survey.get((*key[:2], "name")), text=label)
    is_prose = name in WANTED or name == "weather.rationale"
    return form.field(key, label, "2026-06-09" * (kind_of(key)[0] == "date"), is_prose=is_prose)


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
