"""The annex: every topic's full account, from which the report borrows a few tables and figures."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Literal

import numpy as np

from railnoise.assess.mapping.results import ReceptorMap
from railnoise.assess.results import Assessment, PositionResult
from railnoise.assess.survey.model import Position, Survey
from railnoise.core.history import main_extent
from railnoise.core.text import advised, say
from railnoise.core.time import seconds
from railnoise.measure.levels.summary import LevelSummary
from railnoise.report.document import (
    Block,
    Bullets,
    Chart,
    Paragraph,
    Section,
    Table,
    exhibits,
    is_drawn,
)
from railnoise.report.sections import author, records
from railnoise.report.sections.appraisal import appraisal_blocks
from railnoise.report.sections.carried import carried_blocks
from railnoise.report.sections.character import character_blocks
from railnoise.report.sections.control import control_blocks
from railnoise.report.sections.events import event_blocks
from railnoise.report.sections.field_sheet import field_sheet_blocks
from railnoise.report.sections.levels import levels_blocks, reading_blocks
from railnoise.report.sections.map import receptor_map_blocks
from railnoise.report.sections.prediction import prediction_blocks
from railnoise.report.sections.reconciliation import reconciliation_blocks
from railnoise.report.sections.weather import gating_blocks, weather_blocks

Topic = Literal[
    "site", "weather", "levels", "events", "character", "control", "models", "impacts",
    "sheet", "checklist", "data",
]  # fmt: skip

_SAME_TIME = 3600.0  # s; measurements that begin and end this close share one weather record
_UPSTAIRS = 2.5  # m; our assumption of the height from which a position stands for a window
_STRIPES = 1.0  # dB; a map that varies by less along the track only repeats the distances
# What the annex shows of a control point. Its other tables are in the CSV files and workbook.
_OF_A_CONTROL = (
    *("gaps", "overloads", "days", "time-history", "rail-events", "rail-days"),
    "measured-against-predicted",
)


@dataclass(frozen=True)
class Annex:
    """The annex's sections in order, each with its topic."""

    parts: Sequence[tuple[Topic, Section]]

    @property
    def sections(self) -> list[Section]:
        return [section for _, section in self.parts]

    def about(self, topic: Topic) -> list[Section]:
        """Return the sections on a topic."""
        return [each for own, each in self.parts if own == topic and is_drawn(each)]

    def find(self, position: str, *names: str) -> list[Table | Chart]:
        """Return a position's tables and charts by name; the survey's own have no position."""
        found = [each for owner, each in exhibits(self.sections) if owner == position]
        return [each for name in names for each in found if each.name == name and is_drawn(each)]


def build_annex(assessment: Assessment) -> Annex:
    """Return the detail of every position, then that of the survey as a whole."""
    survey = assessment.survey
    controls = [each for each in assessment.positions if survey.is_control(each.keys)]
    receptors = [each for each in assessment.positions if not survey.is_control(each.keys)]
    sketches = author.sketches(assessment.positions, survey.report.landmark)
    seen = next(filter(None, map(records.trains_seen, receptors)), [])
    impacts = [*appraisal_blocks(assessment.appraisal), *_map(assessment.noise_map)]
    # The report has its own table of levels indoors, for the positions that stand for a window.
    impacts = list(_to_files(impacts, "levels-indoors"))
    # A warning that names an option is advice to the author, and goes to the author's list.
    remarks = Bullets([each for each in assessment.warnings if not advised(each)])
    parts: list[tuple[Topic, Section]] = [
        ("site", Section(say("The site and the trains seen"), [*sketches, *seen])),
        *_weather([*receptors, *controls]),
        *(part for each in receptors for part in _position(survey, each)),
        *(("control", _control_point(survey, each)) for each in controls),
        ("impacts", Section(say("Levels at every position, scenarios and criteria"), impacts)),
        (
            "checklist",
            Section(say("The checklist in full"), records.checklist_blocks(assessment.checklist)),
        ),
        ("data", Section(say("Remarks on the data"), [remarks])),
        ("data", Section(say("Input files"), [records.inputs_table(assessment)])),
    ]
    return Annex(parts)


def is_window(survey: Survey, position: Position) -> bool:
    """Tell whether a position stands for a window, so that it has a level indoors."""
    if position.window is not None:
        return position.window
    is_asked = any(
        each.indoors and (not each.positions or position.name in each.positions)
        for each in survey.criterion
    )
    return is_asked or position.facade or position.height >= _UPSTAIRS


def _about(result: PositionResult, subject: str, blocks: Sequence[Block]) -> Section:
    return Section(say("{name}: {text}", name=result.name, text=subject), blocks, result.name)


def _weather(positions: Sequence[PositionResult]) -> Iterator[tuple[Topic, Section]]:
    """Give each weather record once; a position that shares one gets only its exclusions."""
    shown: list[LevelSummary] = []
    for each in positions:
        if each.measurement:
            levels, gating = each.measurement.levels, each.measurement.levels.gating
            is_repeat = any(_same_record(levels, other) for other in shown)
            blocks = gating_blocks(gating) if is_repeat else weather_blocks(gating)
            blocks = [b for b in blocks if not (isinstance(b, Paragraph) and b.kind == "todo")]
            yield "weather", _about(each, say("weather and excluded time"), blocks)
            shown.append(levels)


def _same_record(one: LevelSummary, other: LevelSummary) -> bool:
    first, second = main_extent(one.history), main_extent(other.history)
    apart = max(abs(seconds(first.start - second.start)), abs(seconds(first.end - second.end)))
    return one.gating.limits == other.gating.limits and bool(apart < _SAME_TIME)


def _position(survey: Survey, result: PositionResult) -> Iterator[tuple[Topic, Section]]:
    if measured := result.measurement:
        record = [*reading_blocks(measured.levels), *levels_blocks(measured.levels)]
        yield "levels", _about(result, say("all sources together"), record)
        yield "events", _about(result, say("events and rail levels"), event_blocks(measured.rail))
        character = character_blocks(measured.character, result.zone)
        if not is_window(survey, result.keys):
            character = [_without_indoors(each) for each in character]
        yield "character", _about(result, say("the sound's character"), character)
    if sheet := result.field_sheet:
        yield (
            "sheet",
            _about(result, say("the field sheet"), field_sheet_blocks(sheet, result.zone)),
        )
    yield (
        "models",
        _about(result, say("idling and impulses carried here"), carried_blocks(result.carried)),
    )
    if result.control:
        compared = control_blocks(result.control)
        yield "control", _about(result, say("against the control point"), compared)
    yield "models", _about(result, say("predictions"), prediction_blocks(result.prediction))
    reconciled = reconciliation_blocks(result.reconciliation, result.zone)
    yield "models", _about(result, say("measured against predicted"), reconciled)


def _without_indoors(block: Block) -> Block:
    if isinstance(block, Section) and block.heading == say("Indoor estimates"):
        return replace(block, blocks=[replace(e, place="files") for _, e in exhibits([block])])
    return block


def _to_files(blocks: Iterable[Block], name: str) -> Iterator[Block]:
    for block in blocks:
        if isinstance(block, Section):
            yield replace(block, blocks=list(_to_files(block.blocks, name)))
        elif isinstance(block, Table) and block.name == name:
            yield replace(block, place="files")
        else:
            yield block


def _map(drawn: ReceptorMap | None) -> list[Block]:
    """Return the map; one that is only stripes beside the track is kept to its file."""
    blocks = receptor_map_blocks(drawn)
    for sheet in drawn.picture.sheets if drawn else ():
        spread = np.fmax.reduce(sheet.levels, axis=1) - np.fmin.reduce(sheet.levels, axis=1)
        if (spread > _STRIPES).any():
            return blocks
    return [replace(each, place="files") for _, each in exhibits(blocks)]


def _control_point(survey: Survey, result: PositionResult) -> Section:
    """Return a control point in brief: it is no receptor, and its comparison is with the source."""
    rest = say("This position is a control point. results.xlsx has all of its tables.")
    blocks: list[Block] = [Paragraph(rest)]
    if measured := result.measurement:
        blocks += [each for each in reading_blocks(measured.levels) if isinstance(each, Bullets)]
    for _, each in exhibits(section for _, section in _position(survey, result)):
        if each.name in _OF_A_CONTROL:
            blocks.append(each)
        elif isinstance(each, Table):
            blocks.append(replace(each, place="files"))
    return Section(result.name, blocks, result.name)
