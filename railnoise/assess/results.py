"""An assessment, and its form as results.json."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path
from typing import Any

from railnoise.assess.appraisal.criteria import Appraisal
from railnoise.assess.character.carried import Carried
from railnoise.assess.character.summary import Character
from railnoise.assess.inputs.field_notes import FieldNotes
from railnoise.assess.inputs.field_sheet import SheetResults
from railnoise.assess.inputs.levels import Inputs
from railnoise.assess.jobs.stages import Stages
from railnoise.assess.jobs.tracking import Tracker
from railnoise.assess.mapping import map_receptors, missing_library
from railnoise.assess.mapping.results import ReceptorMap
from railnoise.assess.prediction import PositionPrediction
from railnoise.assess.provenance import InputFile
from railnoise.assess.reconciliation.position import ModelReconciliation
from railnoise.assess.survey.model import Position, Survey
from railnoise.core.plain import HIDDEN, plain
from railnoise.core.time import zone_rules
from railnoise.core.version import __version__
from railnoise.measure.control.comparison import Comparison
from railnoise.measure.events.sounds import Sounds
from railnoise.measure.levels.summary import LevelSummary
from railnoise.measure.rail.profile import RailAverage
from railnoise.measure.rail.results import EventResults

FORMAT_VERSION = 1
RESULTS = "results.json"
# The way from the output folder to the survey file. It is kept out of results.json, whose bytes
# must not depend on where they are written.
SURVEY_POINTER = ".railnoise-survey"


@dataclass(frozen=True)
class Measurement:
    """All that follows from one position's own files."""

    inputs: Inputs
    notes: FieldNotes
    levels: LevelSummary
    rail: EventResults
    character: Character
    sounds: Sounds | None


@dataclass(frozen=True)
class Measurements:
    """A survey as far as its meters' files tell, before any model or comparison."""

    path: Path  # of the survey file
    survey: Survey
    positions: Mapping[str, Measurement]  # by name


@dataclass(frozen=True)
class PositionResult:
    """One position. Without files it has no `measurement`."""

    keys: Position
    zone: str
    measurement: Measurement | None
    control: Comparison | None
    prediction: PositionPrediction
    reconciliation: Mapping[str, ModelReconciliation]
    warnings: tuple[str, ...]
    field_sheet: SheetResults | None = None
    carried: Carried | None = None  # idling and impulses, from a position that was measured

    @property
    def is_measured(self) -> bool:
        return bool(self.measurement or self.field_sheet)

    @property
    def name(self) -> str:
        return self.keys.name


@dataclass(frozen=True)
class Check:
    """One requirement of the Methodology, for a position or (with none) the whole survey."""

    id: str
    clause: str
    requirement: str
    position: str | None
    status: str  # "met", "not met", "not stated" or "not applicable"
    evidence: str  # what is filed: it names no key and asks for nothing
    to_do: str = ""  # what the author can still do about it, such as the key to give
    keys: tuple[str, ...] = ()  # of the survey file, that would answer it


@dataclass(frozen=True)
class Variation:
    """A position's railway levels with one choice made differently."""

    position: str
    case: str
    description: str
    Lday: float
    Lnight: float
    Leq24: float
    Ldn: float
    change: Mapping[str, float]  # from the reported levels
    range: Mapping[str, tuple[float, float]]
    settled: bool
    upper_bound: bool
    reason: str | None  # why a level is missing
    average: RailAverage = field(metadata=HIDDEN)


@dataclass(frozen=True)
class Assessment:
    """What `assess` found. Programs should rely on `as_dict`; the fields are internal."""

    path: Path = field(repr=False)  # of the survey file
    survey: Survey = field(repr=False)
    inputs: tuple[InputFile, ...] = field(repr=False)
    positions: tuple[PositionResult, ...] = field(repr=False)
    appraisal: Appraisal = field(repr=False)
    checklist: tuple[Check, ...] = field(repr=False)
    warnings: tuple[str, ...] = field(repr=False)
    stages: Stages = field(repr=False, compare=False)
    vary: Callable[[Tracker], tuple[Variation, ...]] = field(repr=False, compare=False)

    @property
    def sensitivity(self) -> tuple[Variation, ...]:
        """The railway's levels under other choices, which are worked out on first use."""
        return self.vary(Tracker())

    @property
    def measurements(self) -> Measurements:
        """The part that follows from the meters' files alone."""
        own = {each.name: each.measurement for each in self.positions if each.measurement}
        return Measurements(self.path, self.survey, own)

    @cached_property
    def noise_map(self) -> ReceptorMap | None:
        """The map around the receptors. It is only drawn, and needs the extra `map`."""
        fits = {each.name: each.reconciliation for each in self.positions}
        return self.stages.run(map_receptors, self.survey, fits, files=missing_library)

    def as_dict(self) -> dict[str, Any]:
        """Return the content of results.json."""
        appraisal = plain(self.appraisal, self.survey.timezone)
        return {
            "format_version": FORMAT_VERSION,
            "railnoise": __version__,
            "tzdata": zone_rules(),
            "title": self.survey.title,
            "survey": self.path.name,
            "inputs": plain(self.inputs),
            "settings": self.survey.model_dump(mode="json"),
            "positions": [_position(each) for each in self.positions],
            **{key: value for key, value in appraisal.items() if key != "warnings"},
            "sensitivity": plain(self.sensitivity),
            "checklist": plain(self.checklist),
            "warnings": plain(self.warnings),
        }


def _position(result: PositionResult) -> dict[str, Any]:
    keys: dict[str, Any] = {"name": result.name, "measured": result.is_measured}
    keys |= {"days": [], "events": [], "field_sheet": plain(result.field_sheet, result.zone)}
    if result.field_sheet and not result.measurement:
        keys["events"] = keys["field_sheet"].pop("events")
    if measured := result.measurement:
        rail = plain(measured.rail, result.zone)
        keys |= plain(measured.levels, result.zone) | {"events": rail.pop("events"), "rail": rail}
        keys |= plain(measured.character, result.zone)
    rest = ("control", "prediction", "reconciliation", "carried", "warnings")
    return keys | {name: plain(getattr(result, name), result.zone) for name in rest}
