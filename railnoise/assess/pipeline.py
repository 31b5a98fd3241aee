"""From a survey file to an assessment: read, gate, measure, predict, reconcile."""

from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path

from railnoise.assess.appraisal.criteria import appraise
from railnoise.assess.character.summary import assess_character
from railnoise.assess.checklist import checklist
from railnoise.assess.inputs.field_notes import FieldNotes, survey_field_notes
from railnoise.assess.inputs.levels import Inputs, Progress, load
from railnoise.assess.inputs.recordings import require_dated
from railnoise.assess.inputs.weather import survey_weather
from railnoise.assess.mapping import map_receptors
from railnoise.assess.position import compare_position, position_events
from railnoise.assess.prediction import predict_position
from railnoise.assess.provenance import fingerprints
from railnoise.assess.reconciliation.position import ModelReconciliation, reconcile_position
from railnoise.assess.results import Assessment, Measurement, PositionResult
from railnoise.assess.survey.load import load_survey
from railnoise.assess.survey.model import Position, Survey
from railnoise.core.errors import InputError
from railnoise.core.history import zone_of
from railnoise.core.options import ReadOptions
from railnoise.core.text import advised, join, say
from railnoise.io.paths import find_files
from railnoise.measure.events.measured import Measured
from railnoise.measure.levels.summary import measure_levels
from railnoise.measure.rail.summary import marker_exclusions
from railnoise.measure.weather.gating import Gating, gate

# The readers' messages name the options of `levels`, which `assess` takes from the survey file.
_KEYS = {"--tz": "timezone", "--weather-units": 'units = ["km/h", "C", "mm"] in [weather]'}


def assess_survey(
    path: Path, progress: Progress | None = None, scheduler: str | None = None, cache: bool = True
) -> Assessment:
    """Assess a survey. Nothing is written, apart from the cache of metered recordings."""
    survey, folder = load_survey(path), path.parent
    files = named_files(survey, path)  # so that a wrong name is found before any long work
    options = {
        each.name: replace(
            each.read_options(folder, survey.timezone), scheduler=scheduler, cache=cache
        )
        for each in survey.position
        if each.files
    }
    try:
        measurements = dict(_measure(survey, folder, options, progress))
    except InputError as error:
        raise InputError(error.cause, _with_keys(error.remedy), error.file, error.place) from error
    measured = {name: _for_comparison(each) for name, each in measurements.items()}
    positions = tuple(
        _compare(survey, position, measurements.get(position.name), measured)
        for position in survey.position
    )
    appraisal = appraise(
        survey,
        {each.name: each.reconciliation for each in positions if each.measurement},
        {name: each.rail for name, each in measurements.items()},
    )
    return Assessment(
        path=path,
        survey=survey,
        inputs=fingerprints(files, folder),
        positions=positions,
        appraisal=appraisal,
        noise_map=map_receptors(survey, {each.name: each.reconciliation for each in positions}),
        checklist=checklist(survey, positions),
        warnings=(*_named_warnings(positions), *appraisal.warnings),
    )


def named_files(survey: Survey, path: Path) -> list[Path]:
    """Return every file that the survey names, and itself."""
    groups = {
        "weather, files": survey.weather.files,
        "trains, log": survey.trains.log,
        "markers": survey.markers,
        "report, photo": tuple(photo.file for photo in survey.report.photo),
    }
    for position in survey.position:
        place = f'position "{position.name}"'
        groups[f"{place}, files"] = position.files
        groups[f"{place}, calibrator"] = position.calibrator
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


def _measure(
    survey: Survey, folder: Path, options: Mapping[str, ReadOptions], progress: Progress | None
) -> Iterator[tuple[str, Measurement]]:
    positions = [position for position in survey.position if position.files]
    inputs: dict[str, Inputs] = {}
    notes: dict[str, FieldNotes] = {}
    gatings: dict[str, Gating] = {}
    weather = survey.weather
    # All are gated first, since one position can be another's ambient meter.
    for position in positions:
        name = position.name
        inputs[name] = load(position.files, options[name], progress, folder)
        require_dated(inputs[name].recordings)
        history = inputs[name].history
        zone = zone_of(history)
        notes[name] = survey_field_notes(survey, position, folder, history)
        by_hand = survey.excluded_by_hand(name, zone) + marker_exclusions(notes[name].markers)
        stations = survey_weather(weather, folder, zone)
        gatings[name] = gate(history, stations, weather.limits(position.protected), by_hand)
    for position in positions:
        own, noted, gating = inputs[position.name], notes[position.name], gatings[position.name]
        levels = measure_levels(own.history, gating, survey.day_rule())
        rail = position_events(survey, position, own.history, gatings, noted)
        character = assess_character(
            survey, position, own, rail, noted.markers, options[position.name], progress
        )
        yield position.name, Measurement(own, noted, levels, rail, character)


def _for_comparison(measurement: Measurement) -> Measured:
    gating, rail = measurement.levels.gating, measurement.rail
    return Measured(gating.valid, rail.events, gating.weather, rail.trains)


def _compare(
    survey: Survey,
    position: Position,
    measurement: Measurement | None,
    measured: Mapping[str, Measured],
) -> PositionResult:
    control = compare_position(survey, position, measured)
    prediction = predict_position(survey, position)
    zone = survey.timezone
    reconciliation: Mapping[str, ModelReconciliation] = {}
    warnings: list[str] = []
    if measurement:
        zone = measurement.levels.timezone
        reconciliation = reconcile_position(survey, position, measured[position.name])
        for part in (measurement.levels, measurement.rail, measurement.character):
            warnings += part.warnings
    for later in filter(None, (control, prediction, *reconciliation.values())):
        warnings += later.warnings
    unique = tuple(map(_with_keys, dict.fromkeys(warnings)))
    return PositionResult(position, zone, measurement, control, prediction, reconciliation, unique)


def _with_keys(message: str) -> str:
    """Add the survey's keys to a message that names only options of the command line."""
    keys = [_KEYS.get(each, each[2:].replace("-", "_")) for each in advised(message)]
    if not keys:
        return message
    return say("{message} (In the survey file: {keys}.)", message=message, keys=join(keys))


def _named_warnings(positions: tuple[PositionResult, ...]) -> Iterator[str]:
    """Yield each warning once, after the names of the positions that have it."""
    for warning in dict.fromkeys(text for each in positions for text in each.warnings):
        names = ", ".join(each.name for each in positions if warning in each.warnings)
        yield say("{position}: {warning}", position=names, warning=warning)
