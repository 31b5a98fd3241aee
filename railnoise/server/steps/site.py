"""Step 2: what the files cannot tell about the place, with the report's sketch beside it."""

from collections.abc import Mapping
from dataclasses import dataclass

from starlette.responses import Response

from railnoise.assess.prediction import predict_position
from railnoise.assess.results import PositionResult
from railnoise.core.text import say
from railnoise.report.filing.setting import COMPLAINTS
from railnoise.report.sections.author import sketches
from railnoise.server.call import Call, Routes
from railnoise.server.editing.survey_file import Key, SurveyFile
from railnoise.server.steps.fields import Field, Form
from railnoise.server.steps.trains import typed_trains

_GROUNDS = {"soft": say("Grass, soil or snow"), "hard": say("Pavement or water")}
_ACTIVITIES = {
    "line": say("Passing trains"),
    "yard": say("Idling or shunting"),
    "construction": say("Railway construction"),
}
_TRAFFIC = {
    "name": say("Type of train"),
    "day": say("Trains from 07:00 to 23:00"),
    "night": say("Trains from 23:00 to 07:00"),
    "locomotives": say("Locomotives"),
    "cars": say("Cars"),
    "speed": say("Speed (km/h)"),
}
_WATCH = {"start": say("From"), "end": say("To")}


@dataclass(frozen=True)
class Place:
    """A position's fields. Those of one inner list are saved together."""

    name: str
    first: list[list[Field]]
    more: list[list[Field]]  # shown on request, since most sites have none of these


def _content(call: Call) -> Response:
    with call.space.lock:
        survey = call.space.survey_file()
        form = Form(survey, call.words)
        is_timetable = say("Are these times from a timetable, rather than seen?")
        return call.render(
            "site.html",
            title=form.field(("title",), say("Title of the report")),
            complaint=form.field(
                ("complaint",), say("What is the complaint about?"), "", COMPLAINTS
            ),
            places=[_place(form, index) for index in range(len(survey.get(("position",))))],
            traffic=_rows(form, ("traffic",), _TRAFFIC),
            watches=_rows(form, ("trains", "covers"), _WATCH),
            timetable=form.field(("trains", "timetable"), is_timetable, default="false"),
            **typed_trains(call, survey),
        )


def _rows(form: Form, table: Key, columns: Mapping[str, str]) -> list[list[Field]]:
    """Return the fields of a list of tables, and an empty row for one more."""
    rows = range(len(form.survey.get(table) or []) + 1)
    return [[form.field((*table, row, key), name) for key, name in columns.items()] for row in rows]


def _place(form: Form, index: int) -> Place:
    survey: SurveyFile = form.survey
    name = survey.get(("position", index, "name"))

    def ask(key: str, label: str, hint: str = "", **choices: str) -> Field:
        return form.field(("position", index, *key.split(".")), label, hint, choices or None)

    first = [
        ask("name", say("Name of this place")),
        ask(
            "distance",
            say("Distance to the track (m)"),
            say("To the middle of the track, at a right angle. Predictions need it."),
        ),
        ask("height", say("Height above the ground (m)"), say("Taken as 1.5 m if left empty.")),
        ask("ground", say("Ground towards the track"), say("What covers most of it."), **_GROUNDS),
    ]
    more = [
        [
            ask("barrier.distance", say("Wall or berm: distance from the track (m)")),
            ask("barrier.height", say("Wall or berm: height (m)")),
        ],
        [
            ask(
                "crossing",
                say("Crossing where trains whistle (m)"),
                say("How far along the track it is. Use a minus sign for the other direction."),
            )
        ],
        [ask("facade", say("Was it about 1 m in front of a wall?"))],
    ]
    if survey.get(("position", index, "files")):
        key, label = ("position", index, "activity"), say("What is mostly heard here?")
        first.append(form.field(key, label, "", _ACTIVITIES, default="line"))
        more.append([ask("source_distance", say("Distance to the idling or shunting (m)"))])
        others = [each for each in survey.get(("position",)) if each.get("files")]
        if names := {each["name"]: each["name"] for each in others if each.get("name") != name}:
            hint = say("A second meter beside plain track, to compare this place with.")
            control = form.field(("position", index, "control"), say("Control point"), hint, names)
            more += [[control], [ask("control_spacing", say("Along the track to it (m)"))]]
    return Place(name, [[each] for each in first], more)


def _sketch(call: Call) -> Response:
    """Draw a position from the survey file alone, which takes no assessment."""
    survey, name = call.space.survey(), call.given.get("position")
    own = [each for each in survey.position if each.name == name]
    shown = own + [each for each in survey.position if own and each.name == own[0].control]
    results = [
        PositionResult(each, "", None, None, predict_position(survey, each), {}, ())
        for each in shown
    ]
    if not results or not results[0].prediction.segments:
        return Response(status_code=204)
    is_first = own[0] is survey.position[0]  # the landmarks are placed from there
    return call.draw(sketches(results, survey.report.landmark * is_first)[0])


ROUTES: Routes = {"GET site-content": _content, "GET sketch": _sketch}
