"""What the author must still do before the report is filed."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Literal

from railnoise.assess.checklist.rule import NOT_MET, NOT_STATED
from railnoise.assess.results import Assessment
from railnoise.core.text import join, say
from railnoise.report.document import Block, Bullets, Paragraph, Section
from railnoise.report.filing.reliance import receptors
from railnoise.report.sections.author import WANTED
from railnoise.report.sections.questions import question_summary

Kind = Literal["listen", "write", "state", "check"]

_HEADINGS: dict[Kind, str] = {
    "listen": say("Listen"),
    "write": say("Write"),
    "state": say("State"),
    "check": say("Check"),
}


@dataclass(frozen=True)
class ToDo:
    """One task: sounds to settle, prose to write, a fact to state, or something to look into."""

    kind: Kind
    text: str
    keys: tuple[str, ...] = ()  # of the survey file, that answer it
    position: str = ""  # the one that it concerns, whose keys begin with "position."


def to_do(assessment: Assessment) -> list[ToDo]:
    """Return the author's tasks, those that can change a result first."""
    prose = list(_prose(assessment))
    facts = _facts(assessment, {key for each in prose for key in each.keys})
    warnings = [ToDo("check", each) for each in assessment.warnings]
    tasks = dict.fromkeys([*_questions(assessment), *prose, *facts, *warnings])
    return sorted(tasks, key=lambda each: list(_HEADINGS).index(each.kind))


def _questions(assessment: Assessment) -> Iterator[ToDo]:
    for each in receptors(assessment):
        rail = each.measurement.rail if each.measurement else None
        if rail and rail.questions and not rail.average.settled:
            where = say("The questions are at the top of review.html.")
            text = join([question_summary(rail), where], " ")
            yield ToDo("listen", text, ("markers",), each.name)


def _prose(assessment: Assessment) -> Iterator[ToDo]:
    survey = assessment.survey
    for key, wanted in WANTED.items():
        table, name = key.split(".")
        if table == "report" and not getattr(survey.report, name).strip():
            yield ToDo("write", wanted, (key,))
    for each in receptors(assessment):
        if not each.keys.description.strip():
            key = "position.description"
            yield ToDo("write", WANTED[key], (key,), each.name)
    if survey.weather.limits(None).changed() and not survey.weather.rationale.strip():
        why = say("State why the Methodology's limits were changed.")
        yield ToDo("write", why, ("weather.rationale",))


def _facts(assessment: Assessment, asked: set[str]) -> Iterator[ToDo]:
    cover = {
        "author": say("The name of the author, who signs the report."),
        "qualifications": say("The author's qualifications."),
        "issued": say("The report's date."),
    }
    for name, text in cover.items():
        if not getattr(assessment.survey.report, name):
            yield ToDo("state", text, (f"report.{name}",))
    for check in assessment.checklist:
        position = check.position or ""
        if check.status == NOT_STATED and check.keys and not asked.issuperset(check.keys):
            yield ToDo("state", say("{name}.", name=check.requirement), check.keys, position)
        elif check.status == NOT_MET or (check.to_do and not check.keys):
            text = say(
                "{requirement}: {status}.", requirement=check.requirement, status=check.status
            )
            parts = [each for each in (text, check.evidence, check.to_do) if each]
            yield ToDo("check", join(parts, " "), check.keys, position)


def to_do_blocks(assessment: Assessment) -> list[Block]:
    """Return the list under its headings."""
    lines = _lines(to_do(assessment))
    if not lines:
        return [Paragraph(say("Nothing is left to do but to read the report and sign it."))]
    opening = say(
        "This list is for the author, and is not part of the report. The names in brackets are "
        "keys of the survey file. If you finish the report in Word instead, select all and press "
        "F9 at the end, to bring its page numbers and references up to date."
    )
    sections = [Section(_HEADINGS[kind], [Bullets(own)]) for kind, own in lines.items()]
    return [Paragraph(opening), *sections]


def terminal_blocks(assessment: Assessment) -> list[Block]:
    """Return the list without the warnings, which the terminal has shown already."""
    lines = _lines([each for each in to_do(assessment) if each.text not in assessment.warnings])
    items = [f"{_HEADINGS[kind]}: {line}" for kind, own in lines.items() for line in own]
    return [Section(say("What the author must still do"), [Bullets(items)])] if items else []


def _lines(tasks: Sequence[ToDo]) -> dict[Kind, list[str]]:
    """Return the tasks by their kind. One that several positions share is given once."""
    places: dict[tuple[Kind, str, tuple[str, ...]], list[str]] = {}
    for each in tasks:
        named = places.setdefault((each.kind, each.text, each.keys), [])
        named += filter(None, [each.position])
    lines: dict[Kind, list[str]] = {}
    for (kind, text, keys), names in places.items():
        line = say("{name}: {text}", name=join(names), text=text) if names else text
        if kind in {"write", "state"}:  # the others say what to do
            line = say("{level} ({doubts})", level=line, doubts=", ".join(keys))
        lines.setdefault(kind, []).append(line)
    return lines
