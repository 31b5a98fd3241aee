"""Each receptor's railway levels again, with one choice at a time made differently."""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace

from railnoise.assess.inputs.field_notes import FieldNotes
from railnoise.assess.jobs import tracking
from railnoise.assess.jobs.tracking import Tracker
from railnoise.assess.measuring import Run, consulted, without_presentation
from railnoise.assess.position import position_events
from railnoise.assess.results import Measurement, Variation
from railnoise.assess.survey.model import Position, Survey
from railnoise.core.history import History, zone_of
from railnoise.core.text import say
from railnoise.core.time import Stretch, union
from railnoise.core.weather import METHODOLOGY_LIMITS, Limits, Station
from railnoise.measure.events.event import Event
from railnoise.measure.events.sounds import Sounds
from railnoise.measure.rail.profile import RailAverage
from railnoise.measure.rail.summary import average_without, marker_exclusions
from railnoise.measure.weather.gating import Gating, gate

_NAMES = ("Lday", "Lnight", "Leq24", "Ldn")
# Of the wind limit: 15 km/h for the Methodology's 20. Our choice; half would often leave no level.
_STRICTER = 0.75


@dataclass(frozen=True)
class _Case:
    """Another way to choose the valid time and the evidence."""

    name: str
    description: str
    limits: Mapping[str, float | bool] | None  # the changes to them; None for no weather at all
    is_marked: bool = True


@dataclass
class Sensitivity:
    """Works out the variations when they are first asked for. A changed marker need not wait."""

    run: Run
    measurements: Mapping[str, Measurement]
    found: tuple[Variation, ...] | None = None

    def __call__(self, tracker: Tracker) -> tuple[Variation, ...]:
        if self.found is None:
            self.found = _sensitivity(self.run, self.measurements, tracker)
        return self.found


def _sensitivity(
    run: Run, measurements: Mapping[str, Measurement], tracker: Tracker
) -> tuple[Variation, ...]:
    """Return the variations of each receptor that has a rail level to vary."""
    survey = without_presentation(run.survey)
    receptors = [
        each
        for each in survey.position
        if each.name in measurements
        and not survey.is_control(each)
        and measurements[each.name].rail.method != "none"
    ]
    found: list[Variation] = []
    for index, position in enumerate(receptors):
        with tracker.during(tracking.SENSITIVITY, index, len(receptors)):
            found += _variations(replace(run, survey=survey), position, measurements)
    return tuple(found)


def _variations(
    run: Run, position: Position, measurements: Mapping[str, Measurement]
) -> Iterator[Variation]:
    own = measurements[position.name]
    reported = own.rail.average

    def variation(name: str, description: str, average: RailAverage) -> Variation:
        change = {each: _change(getattr(reported, each), getattr(average, each)) for each in _NAMES}
        levels = average.Lday, average.Lnight, average.Leq24, average.Ldn
        facts = average.range, average.settled, average.upper_bound, average.reason
        return Variation(position.name, name, description, *levels, change, *facts, average)

    yield variation("reported", say("As reported"), reported)
    *by_weather, unmarked = _cases(own.levels.gating.limits)
    for case in by_weather:
        yield variation(case.name, case.description, _average(run, position, measurements, case))
    yield variation("undecided_other", say("Undecided sounds left out"), _end_of(reported, 0))
    yield variation("undecided_rail", say("Undecided sounds counted"), _end_of(reported, 1))
    if loudest := _loudest(own.rail.events):
        quieter = average_without(own.rail, loudest)
        yield variation("without_loudest", say("Without the loudest train"), quieter)
    average = _average(run, position, measurements, unmarked)
    yield variation(unmarked.name, unmarked.description, average)


def _cases(limits: Limits) -> Iterator[_Case]:
    yield _Case("no_weather_gating", say("No time excluded for weather"), None)
    if changed := limits.changed():
        usual = {name: getattr(METHODOLOGY_LIMITS, name) for name in changed}
        yield _Case("methodology_limits", say("The Methodology's own weather limits"), usual)
    yield _Case("humidity_waived", say("Humidity limit waived"), {"max_humidity": math.inf})
    wind = _STRICTER * min(limits.max_wind, METHODOLOGY_LIMITS.max_wind)
    yield _Case("stricter_wind", say("Wind limit of {wind:g} km/h", wind=wind), {"max_wind": wind})
    unmarked = say("Without the author's markers and exclusions")
    yield _Case("without_markers", unmarked, {}, is_marked=False)


def _average(
    run: Run, position: Position, measurements: Mapping[str, Measurement], case: _Case
) -> RailAverage:
    survey, stages, own = run.survey, run.stages, measurements[position.name]
    names = sorted(measurements.keys() & consulted(survey, position))
    gatings = {name: measurements[name].levels.gating for name in names}
    meter = (position.ambient or survey.ambient).meter
    varied = {
        name: _regated(run, name, measurements[name], case)
        for name in (position.name, meter)
        if name
    }
    notes = own.notes if case.is_marked else replace(own.notes, markers=())
    is_same = all(_times(gatings[name]) == _times(each) for name, each in varied.items())
    if is_same and notes.markers == own.notes.markers:
        return own.rail.average
    sounds = {name: measurements[name].sounds for name in names}
    given = survey, position, own.inputs.history, gatings | varied, notes, sounds
    return stages.run(_rail_average, *given, keep=stages.if_first)


def _regated(run: Run, name: str, measurement: Measurement, case: _Case) -> Gating:
    history, gating = measurement.inputs.history, measurement.levels.gating
    # Time under the calibrator stays out: that is no choice of the author's.
    survey = run.survey if case.is_marked else run.survey.model_copy(update={"exclude": ()})
    by_hand = survey.excluded_by_hand(name, zone_of(history))
    by_hand += marker_exclusions(measurement.notes.markers) if case.is_marked else ()
    stations = () if case.limits is None else gating.stations
    limits = replace(gating.limits, **case.limits or {})  # type: ignore[arg-type]
    is_ambient = any((each.ambient or survey.ambient).meter == name for each in survey.position)
    return run.stages.run(
        _gate_LAeq, history, stations, limits, by_hand, is_ambient, keep=lambda _: not is_ambient
    )


def _gate_LAeq(
    history: History,
    stations: Sequence[Station],
    limits: Limits,
    by_hand: Sequence[Stretch],
    is_ambient: bool,
) -> Gating:
    """Gate a history. Its valid rows are kept only if they are some position's ambient."""
    names = [name for name in ("duration", "LAeq", "excluded") if name in history]
    gating = gate(history[names], stations, limits=limits, exclude=by_hand)
    return gating if is_ambient else replace(gating, valid=History())


def _times(gating: Gating) -> list[tuple[object, object]]:
    return [(each.start, each.end) for each in union(gating.excluded)]


def _rail_average(
    survey: Survey,
    position: Position,
    history: History,
    gatings: Mapping[str, Gating],
    notes: FieldNotes,
    sounds: Mapping[str, Sounds | None],
) -> RailAverage:
    return position_events(survey, position, history, gatings, notes, sounds).average


def _end_of(average: RailAverage, side: int) -> RailAverage:
    """Return the low or the high end of each level's range, as levels."""
    ends = {name: average.range.get(name, (math.nan,) * 2)[side] for name in _NAMES}
    closed = {name: (level, level) for name, level in ends.items()}
    single = replace(average, range=closed, settled=True, **ends)  # type: ignore[arg-type]
    # What is only an upper bound has been left out of the low end.
    exact = {"upper_bound": False, "upper_bound_day": False, "upper_bound_night": False}
    return single if side else replace(single, **exact)  # type: ignore[arg-type]


def _loudest(events: Sequence[Event]) -> Event | None:
    """Return the train that the report names as the loudest."""
    trains = [e for e in events if e.kind == "pass-by" and e.verdict == "rail" and not e.excluded]
    return max((e for e in trains if math.isfinite(e.Lmax)), key=lambda e: e.Lmax, default=None)


def _change(reported: float, varied: float) -> float:
    return 0.0 if varied == reported else varied - reported
