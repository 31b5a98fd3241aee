"""The stages that measure each position, from its files to its events and their character.

A stage (see `jobs.stages`) must be given all that it depends on, and declare the files it reads.
"""

from collections.abc import Callable, Iterator, Mapping, Sequence
from concurrent.futures import Future
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path
from typing import Any

from railnoise.assess.character.from_audio import every_impulse
from railnoise.assess.character.spectrum import TimedSpectra, timed_spectra
from railnoise.assess.character.summary import assess_character
from railnoise.assess.horns import with_horns
from railnoise.assess.inputs.field_notes import FieldNotes, survey_trains, with_markers
from railnoise.assess.inputs.levels import Inputs, Progress, load
from railnoise.assess.inputs.weather import survey_weather
from railnoise.assess.jobs import tracking
from railnoise.assess.jobs.cache import MOST_BYTES
from railnoise.assess.jobs.crew import Crew
from railnoise.assess.jobs.stages import Stages
from railnoise.assess.jobs.tracking import Tracker
from railnoise.assess.position import position_events
from railnoise.assess.provenance import Snapshot
from railnoise.assess.results import Measurement
from railnoise.assess.survey.model import Position, Survey
from railnoise.core.history import zone_of
from railnoise.core.options import ReadOptions
from railnoise.io.audio import is_audio
from railnoise.measure.character.impulses import Search
from railnoise.measure.events.sounds import Sounds, find_sounds
from railnoise.measure.levels.summary import LevelSummary, measure_levels
from railnoise.measure.rail.summary import marker_exclusions
from railnoise.measure.weather.gating import Gating, gate

# Keys that no measurement depends on. The stages that measure get the survey without them.
_PRESENTATION = ("title", "language", "report", "criterion", "scenario")
_BYTES_A_DAY = 6e6  # of a usual log of one-second rows, to guess the time left before it is read
_WORTH_A_HELPER = 30e6  # bytes of logs, which take longer than a helper takes to start


@dataclass(frozen=True)
class Run:
    """One attempt at a survey, on its files as the snapshot found them."""

    survey: Survey
    snapshot: Snapshot
    stages: Stages
    tracker: Tracker
    scheduler: str | None = None

    def options(self, position: Position) -> ReadOptions:
        options = position.read_options(self.snapshot.folder, self.survey.timezone)
        return replace(options, scheduler=self.scheduler, cache=self.stages.on_disk)

    def files(self, position: Position) -> Callable[[], Sequence[Any]]:
        return partial(self.snapshot.matching, position.files, position.calibrator)


@dataclass(frozen=True)
class _Alone:
    """What a position's files give before any other position or any verdict is known."""

    inputs: Inputs
    notes: FieldNotes
    gating: Gating
    levels: LevelSummary
    spectra: TimedSpectra
    sounds: Sounds | None
    impulses: Search


def without_presentation(survey: Survey) -> Survey:
    """Return the survey as a stage gets it, so that a change of wording repeats nothing."""
    return survey.model_copy(
        update={k: Survey.model_fields[k].get_default() for k in _PRESENTATION}
    )


def consulted(survey: Survey, position: Position) -> set[str]:
    """Return the positions that its events depend on: itself, its control and its ambient meter."""
    names = position.name, position.control, (position.ambient or survey.ambient).meter
    return set(filter(None, names))


def measure_positions(run: Run, crew: Crew) -> Iterator[tuple[str, Measurement]]:
    """Yield the measurement of each position that has files."""
    survey, stages, tracker = without_presentation(run.survey), run.stages, run.tracker
    positions = [position for position in survey.position if position.files]
    logs = {each.name: _log_bytes(run, each) for each in positions}
    tracker.size(len(positions), sum(size for size, _ in logs.values()) / _BYTES_A_DAY)
    ahead = _work_ahead(run, positions, logs, crew)
    # All are gated first, since one position can be another's ambient meter.
    alone: dict[str, _Alone] = {}
    for index, position in enumerate(positions):
        alone[position.name] = _alone(
            run, position, (index, len(positions)), ahead.get(position.name)
        )
    rows = sum(each.inputs.history.sizes["time"] for each in alone.values())
    tracker.size(len(positions), rows / 86_400)
    for index, position in enumerate(positions):
        own, others = alone[position.name], alone.keys() & consulted(survey, position)
        gatings = {name: alone[name].gating for name in sorted(others)}
        sounds = {name: alone[name].sounds for name in sorted(others)}
        with tracker.during(tracking.EVENTS, index, len(positions)):
            given = survey, position, own.inputs.history, gatings, own.notes, sounds
            rail = stages.run(position_events, *given, keep=stages.if_first)
        with tracker.during(tracking.CHARACTER, index, len(positions)) as progress:
            options, files = run.options(position), run.files(position)
            character = stages.run(
                assess_character,
                *(survey, position, own.inputs, rail, own.notes.markers, options),
                *(own.gating.weather, own.spectra, own.impulses),
                files=files,
                keep=stages.if_first,
                progress=progress,
            )
        yield (
            position.name,
            Measurement(own.inputs, own.notes, own.levels, rail, character, own.sounds),
        )


def _alone(
    run: Run, position: Position, part: tuple[int, int], ahead: Callable[[], None] | None = None
) -> _Alone:
    survey, stages, folder = run.survey, run.stages, run.snapshot.folder
    with run.tracker.during(tracking.READING, *part) as progress:
        if ahead:
            ahead()
        inputs = stages.run(
            _read,
            *(position.files, run.options(position), folder),
            files=run.files(position),
            keep=lambda read: read.is_whole,
            progress=progress,
        )
    with run.tracker.during(tracking.LEVELS, *part):
        history, zone, weather = inputs.history, zone_of(inputs.history), survey.weather
        files = partial(run.snapshot.matching, survey.trains.log)
        logged = stages.run(survey_trains, survey.trains, folder, history, files=files)
        notes = with_markers(logged, survey, position, folder, history)
        files = partial(run.snapshot.matching, weather.files)
        stations = stages.run(survey_weather, weather, folder, zone, files=files)
        by_hand = survey.excluded_by_hand(position.name, zone) + marker_exclusions(notes.markers)
        limits, rule = weather.limits(position.protected), survey.day_rule()
        # The valid part of a history is made again sooner than it is read back.
        gate_here = partial(gate, exclude=by_hand, limits=limits)
        gating = stages.run(gate_here, history, stations, keep=lambda _: False)
        levels = stages.run(measure_levels, history, gating, rule)
        spectra = stages.run(timed_spectra, gating.valid, gating.extent, rule, grows=True)
    with run.tracker.during(tracking.EVENTS, *part) as progress:
        sounds = stages.run(find_sounds, history, grows=True)
        if inputs.recordings:
            heard, audio = (inputs.recordings, sounds, run.options(position)), run.files(position)
            sounds = stages.run(with_horns, *heard, files=audio, grows=True, progress=progress)
    with run.tracker.during(tracking.CHARACTER, *part) as progress:
        searched = inputs, run.options(position), position.impulse_threshold
        impulses = stages.run(
            every_impulse, *searched, files=run.files(position), progress=progress
        )
    return _Alone(inputs, notes, gating, levels, spectra, sounds, impulses)


def _read(files: tuple[str, ...], options: ReadOptions, folder: Path, progress: Progress) -> Inputs:
    inputs = load(files, options, progress, folder)
    if inputs.recordings:
        from railnoise.assess.inputs.recordings import require_dated

        require_dated(inputs.recordings)
    return inputs


def _log_bytes(run: Run, position: Position) -> tuple[int, bool]:
    """Return the size of a position's logs, and whether it has no other files."""
    files = run.snapshot.matching(position.files)
    logs = [each for each in files if not is_audio(run.snapshot.folder / each.path)]
    return sum(each.bytes for each in logs), len(logs) == len(files)


def _work_ahead(
    run: Run, positions: Sequence[Position], logs: Mapping[str, tuple[int, bool]], crew: Crew
) -> dict[str, Callable[[], None]]:
    """Have helpers fill the cache for the later positions; return how to wait for each.

    Audio is left here, since its metering already uses every core.
    """
    futures: dict[str, Future[None]] = {}
    for position in reversed(positions[1:]) if run.stages.on_disk and not run.scheduler else ():
        size, is_logs_alone = logs[position.name]
        reading = (position.files, run.options(position), run.snapshot.folder)
        is_new = not run.stages.knows(_read, *reading, files=run.files(position))
        if is_new and is_logs_alone and size < MOST_BYTES / 4:
            task = partial(_fill_cache, run.survey, run.snapshot, position)
            futures[position.name] = crew.submit(task)
    if sum(logs[name][0] for name in futures) > _WORTH_A_HELPER:
        crew.start(len(futures))
    return {name: partial(crew.withdraw, future) for name, future in futures.items()}


def _fill_cache(survey: Survey, snapshot: Snapshot, position: Position) -> None:
    stages = Stages(on_disk=True)
    _alone(Run(survey, snapshot, stages, Tracker()), position, (0, 1))
    stages.save()
