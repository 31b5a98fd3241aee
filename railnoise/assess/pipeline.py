"""From a survey file to an assessment: read, gate, measure, predict, reconcile."""

from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager, nullcontext, suppress
from dataclasses import replace
from pathlib import Path
from typing import TypeVar

from railnoise.assess.appraisal.barriers import with_lowest
from railnoise.assess.appraisal.criteria import Appraisal, appraise
from railnoise.assess.appraisal.measured_levels import LogLevels, SheetLevels
from railnoise.assess.character.carried import carry
from railnoise.assess.checklist import checklist
from railnoise.assess.inputs.field_sheet import measure_sheet, unused_levels
from railnoise.assess.jobs import tracking
from railnoise.assess.jobs.cache import prune
from railnoise.assess.jobs.crew import Crew
from railnoise.assess.jobs.stages import Stages
from railnoise.assess.jobs.tracking import Tracker
from railnoise.assess.measuring import Run, measure_positions
from railnoise.assess.position import compare_position
from railnoise.assess.prediction import predict_position
from railnoise.assess.provenance import Changed, Snapshot
from railnoise.assess.reconciliation.position import ModelReconciliation, reconcile_position
from railnoise.assess.results import Assessment, Measurement, Measurements, PositionResult
from railnoise.assess.sensitivity import Sensitivity
from railnoise.assess.survey.advice import as_keys, with_keys
from railnoise.assess.survey.load import load_survey
from railnoise.assess.survey.model import Position, Survey
from railnoise.core.errors import InputError
from railnoise.core.history import History
from railnoise.core.text import say
from railnoise.io.paths import find_files
from railnoise.measure.events.measured import Measured

_ATTEMPTS = 3
_Result = TypeVar("_Result")
_Finish = Callable[[Path, Run, Mapping[str, Measurement]], _Result]


class Assessor:
    """Assesses a survey file again and again, and keeps its stages in memory in between."""

    def __init__(self, path: Path, scheduler: str | None = None, cache: bool = True) -> None:
        self.path, self._scheduler = path, scheduler
        self._stages = Stages(on_disk=cache)

    def assess(self, tracker: Tracker | None = None, crew: Crew | None = None) -> Assessment:
        """Assess the survey as its files now stand. Nothing is written, apart from the cache."""
        return self._run(_assessment, tracker or Tracker(), crew)

    def measure(self, tracker: Tracker | None = None) -> Measurements:
        """Go only as far as the events and the levels, which is quicker after a changed marker."""
        return self._run(_measurements, tracker or Tracker(), None)

    def _run(self, finish: _Finish[_Result], tracker: Tracker, crew: Crew | None) -> _Result:
        tracker.expect(tracking.ASSESSING)
        with nullcontext(crew) if crew else Crew() as helpers:
            for _ in range(_ATTEMPTS - 1):
                with suppress(Changed):
                    return self._attempt(finish, tracker, helpers)
            return self._attempt(finish, tracker, helpers)

    def _attempt(self, finish: _Finish[_Result], tracker: Tracker, crew: Crew) -> _Result:
        path, cache = self.path, self._stages.on_disk
        stages = Stages(on_disk=cache, earlier=self._stages)
        with tracker.during(tracking.CHECKING):
            # Named first, so that a wrong name is found before any long work.
            survey = load_survey(path)
            snapshot = Snapshot(named_files(survey, path), path.parent, cache=cache)
        try:
            run = Run(survey, snapshot, stages, tracker, self._scheduler)
            measurements = dict(measure_positions(run, crew))
            with tracker.during(tracking.COMPARING):
                result = finish(path, run, measurements)
        except Changed:
            raise
        except InputError as error:
            snapshot.confirm(named_files(survey, path))  # it may have been read half saved
            raise as_keys(error) from error
        snapshot.confirm(named_files(survey, path))
        if load_survey(path) != survey:
            raise Changed("This file keeps changing while it is read", "Run this again", path)
        self._stages = stages
        stages.save()
        if cache:
            prune()
        return result


def assess_survey(
    path: Path, tracker: Tracker | None = None, scheduler: str | None = None, cache: bool = True
) -> Assessment:
    """Assess a survey once."""
    return Assessor(path, scheduler, cache).assess(tracker)


def _measurements(path: Path, run: Run, measurements: Mapping[str, Measurement]) -> Measurements:
    return Measurements(path, run.survey, measurements)


def _assessment(path: Path, run: Run, measurements: Mapping[str, Measurement]) -> Assessment:
    survey = run.survey
    measured = {name: _for_comparison(each) for name, each in measurements.items()}
    for each in survey.position:
        if each.name in measured and each.control in measured:
            both = measured[each.name].history, measured[each.control].history
            pairs = run.stages.run(_no_pairs, *both, grows=True)
            measured[each.name] = replace(measured[each.name], pairs=pairs)
    positions = tuple(
        _compare(survey, position, measurements.get(position.name), measured, path.parent)
        for position in survey.position
    )
    positions, appraisal = _appraised(survey, _with_carried(survey, positions))
    return Assessment(
        path=path,
        survey=survey,
        inputs=run.snapshot.inputs,
        positions=positions,
        appraisal=appraisal,
        checklist=checklist(survey, positions),
        warnings=(
            *_named_warnings(positions),
            *unused_levels(survey, path.parent),
            *appraisal.warnings,
        ),
        stages=run.stages,
        vary=Sensitivity(run, measurements),
    )


def named_files(survey: Survey, path: Path) -> list[Path]:
    """Return every file that the survey names, and itself."""
    groups = {
        "weather, files": survey.weather.files,
        "trains, log": survey.trains.log,
        "markers": survey.markers,
        "report, photo": tuple(photo.file for photo in survey.report.photo),
        "report, template": (survey.report.template,) if survey.report.template else (),
    }
    for position in survey.position:
        place = f'position "{position.name}"'
        groups[f"{place}, files"] = position.files
        groups[f"{place}, calibrator"] = position.calibrator
        groups[f"{place}, field_sheet"] = position.field_sheet
        groups[f"{place}, photo"] = tuple(photo.file for photo in position.photo)
    files = [path]
    for place, patterns in groups.items():
        with _named_in(path, place):
            files += find_files(patterns, path.parent).all
    return files


@contextmanager
def _named_in(path: Path, place: str) -> Iterator[None]:
    try:
        yield
    except InputError as error:
        raise InputError(f"{error.cause}: {error.file}", error.remedy, path, place) from error


def _for_comparison(measurement: Measurement) -> Measured:
    gating, rail = measurement.levels.gating, measurement.rail
    return Measured(gating.valid, rail.events, gating.weather, rail.trains)


def _no_pairs(source: History, control: History) -> dict[object, object]:
    """Begin the memory of the trains measured at two meters, which lasts while neither changes."""
    return {}


def _compare(
    survey: Survey,
    position: Position,
    measurement: Measurement | None,
    measured: Mapping[str, Measured],
    folder: Path,
) -> PositionResult:
    control = compare_position(survey, position, measured)
    prediction = predict_position(survey, position)
    zone = survey.timezone
    reconciliation: Mapping[str, ModelReconciliation] = {}
    warnings: list[str] = []
    if measurement:
        zone = measurement.levels.timezone
        reconciliation = reconcile_position(
            survey, position, measured[position.name], measurement.rail
        )
        for part in (measurement.levels, measurement.rail, measurement.character):
            warnings += part.warnings
    sheet = measure_sheet(survey, position, folder) if position.field_sheet else None
    if sheet and not measurement:
        reconciliation = reconcile_position(survey, position, sheet.for_comparison())
    for later in filter(None, (sheet, control, prediction, *reconciliation.values())):
        warnings += later.warnings
    unique = tuple(map(with_keys, dict.fromkeys(warnings)))
    return PositionResult(
        position, zone, measurement, control, prediction, reconciliation, unique, sheet
    )


def _with_carried(
    survey: Survey, positions: tuple[PositionResult, ...]
) -> tuple[PositionResult, ...]:
    """Give the positions that were not measured the idling and impulses of those that were."""
    heard = {
        each.name: found
        for each in positions
        if (found := each.measurement.character if each.measurement else each.field_sheet)
    }
    results = []
    for each in positions:
        carried = carry(survey, each.keys, heard)
        failure = [with_keys(carried.reason)] if carried and carried.reason else []
        results.append(replace(each, carried=carried, warnings=(*each.warnings, *failure)))
    return tuple(results)


def _appraised(
    survey: Survey, positions: tuple[PositionResult, ...]
) -> tuple[tuple[PositionResult, ...], Appraisal]:
    """Calibrate the model, and give each position the lowest barrier that follows from that."""
    heard: dict[str, LogLevels | SheetLevels] = {}
    for each in positions:
        if found := each.measurement:
            own = (_for_comparison(found), found.rail, found.character.impulses)
            heard[each.name] = LogLevels(each.keys, *own)
        elif each.field_sheet:
            heard[each.name] = SheetLevels(each.keys, each.field_sheet)
    fits = {each.name: each.reconciliation for each in positions if each.is_measured}
    appraisal = appraise(survey, fits, heard, {each.name: each.carried for each in positions})
    results = (
        replace(each, prediction=with_lowest(each.prediction, appraisal.lowest_barrier(each.name)))
        for each in positions
    )
    return tuple(results), appraisal


def _named_warnings(positions: tuple[PositionResult, ...]) -> Iterator[str]:
    """Yield each warning once, after the names of the positions that have it."""
    for warning in dict.fromkeys(text for each in positions for text in each.warnings):
        names = ", ".join(each.name for each in positions if warning in each.warnings)
        yield say("{position}: {warning}", position=names, warning=warning)
