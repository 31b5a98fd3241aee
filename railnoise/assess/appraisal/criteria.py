"""Levels where nothing was measured, scenarios, and the user's criteria (Methodology 2.4, part 5).

Levels are set beside limits; whether the noise is reasonable is for the reader to say.
"""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Literal

from railnoise.assess.appraisal.barriers import BarrierHeights, barrier_heights
from railnoise.assess.appraisal.calibrated_levels import (
    Curve,
    RailLevels,
    distance_curve,
    level_row,
    model_row,
)
from railnoise.assess.appraisal.calibration import carriers, measured_horns
from railnoise.assess.appraisal.descriptors import (
    INDOOR_LOSS,
    NARROW,
    STANDARD,
    Basis,
    Estimate,
    Wanted,
    wanted_by,
)
from railnoise.assess.appraisal.differences import Difference, differences
from railnoise.assess.appraisal.measured_levels import LogLevels, SheetLevels
from railnoise.assess.appraisal.model_levels import ModelLevels
from railnoise.assess.appraisal.scenarios import ScenarioLevels, changed, scenario_levels
from railnoise.assess.character.carried import Carried
from railnoise.assess.prediction.steam import LowestBarrier
from railnoise.assess.reconciliation.position import Reconciliation
from railnoise.assess.survey.model import Position, Survey
from railnoise.assess.survey.reconciliation import CriterionKeys
from railnoise.core.plain import HIDDEN
from railnoise.core.text import join, say

__all__ = ["Appraisal", "Margin", "ScenarioLevels", "appraise"]

_LARGE_OFFSET = 6.0  # dB; about twice the standard error that Hood et al. found for one train


@dataclass(frozen=True)
class Margin:
    """A level, or a number of events, beside one of the user's limits."""

    criterion: str
    descriptor: str
    indoors: str | None  # with the windows "open" or "closed"
    position: str
    scenario: str | None
    basis: Basis
    level: float
    upper_bound: bool
    limit: float
    level_less_limit: float
    range: tuple[float, float]  # given the undecided sounds
    settled: bool  # the level can be shown without its range
    interval: tuple[float, float] | None  # 95 %
    verdict: Literal["above", "not above"] | None  # none for a limit inside the range
    within_interval: bool  # the limit is inside the 95 % interval
    relied_on: bool  # of the position's levels for this criterion and scenario, this is the one
    unit: Literal["dBA", "events"]
    period: Literal["day", "night"] | None
    hours: tuple[int, int] | None  # from and to, on the site's clock
    whistle: bool
    above: float  # dBA that an event must exceed, indoors where the criterion is
    note: str | None


@dataclass(frozen=True)
class Appraisal:
    """`extrapolations` has each position's measured levels, then those of the typical traffic."""

    extrapolations: tuple[RailLevels, ...]
    scenarios: tuple[ScenarioLevels, ...]
    criteria: tuple[Margin, ...]
    differences: tuple[Difference, ...]
    barriers: tuple[BarrierHeights, ...]
    warnings: tuple[str, ...]
    curve: Curve | None = field(metadata=HIDDEN)
    distances: Mapping[str, float] = field(metadata=HIDDEN)  # of the positions, by name

    def relied_on(self, position: str) -> RailLevels | None:
        """Return a position's measured levels if they make an Ldn, and else the model's."""
        return next(
            (e for e in self.extrapolations if e.position == position and e.relied_on), None
        )

    def lowest_barrier(self, position: str) -> LowestBarrier | None:
        """Return the lowest barrier that meets a position's target."""
        own = (each for each in self.barriers if each.position == position and not each.scenario)
        return next((each.lowest for each in own), None)


def appraise(
    survey: Survey,
    reconciliations: Mapping[str, Reconciliation],
    measured: Mapping[str, LogLevels | SheetLevels],
    standing: Mapping[str, Carried | None] | None = None,
) -> Appraisal:
    """Appraise every position. Each mapping is by the position's name."""
    rows: list[RailLevels] = []
    scenarios: list[ScenarioLevels] = []
    splits: list[Difference] = []
    walls: list[BarrierHeights | None] = []
    warnings: list[str] = []
    named = {name for each in survey.scenario for name in each.positions}
    named |= {name for each in survey.criterion for name in each.positions}
    curve = None
    for position in survey.position:
        if survey.is_control(position) and position.name not in named:
            continue  # nobody lives there
        heard, horns = (
            measured.get(position.name),
            measured_horns(survey, position, reconciliations),
        )
        by, idling = (
            carriers(survey, position, reconciliations),
            (standing or {}).get(position.name),
        )
        model = ModelLevels(survey, position, *by, horns, measured, idling)
        typical = model_row(model)
        rows += _rows(level_row(position.name, heard) if heard else None, typical)
        if model.periods and model.periods.calibrated_at == position.name:
            curve = curve or distance_curve(model)
            splits += differences(model, heard) if isinstance(heard, LogLevels) else ()
        # Like the position's predictions, a barrier is for the traffic in the survey's years.
        walls.append(barrier_heights(replace(model, today=survey)))
        for keys in survey.scenario:
            if _applies(survey, keys.positions, position):
                later = changed(model, keys, warnings)
                scenarios.append(scenario_levels(keys.name, later, typical))
                if keys.barrier and later.position.barrier == keys.barrier:
                    walls.append(barrier_heights(later, keys.name))
                if reason := scenarios[-1].after.reason:
                    warnings.append(say("{scenario}: {reason}", scenario=keys.name, reason=reason))
        warnings += [*_calibration_warnings(survey, typical, reconciliations), *_omissions(typical)]
    margins = [
        margin
        for keys in survey.criterion
        for margin in _margins(survey, keys, rows, scenarios, warnings)
    ]
    if survey.prediction.years and any(row.basis != "measured" and not row.reason for row in rows):
        warnings.append(
            say(
                "The findings and the assessment of impacts are for today's traffic, while each "
                "position's predictions and the map are for that in {years:g} years. A scenario "
                "with years = {years:g} sets the grown traffic beside the criteria.",
                years=survey.prediction.years,
            )
        )
    return Appraisal(
        *(tuple(rows), tuple(scenarios), tuple(margins), tuple(splits)),
        barriers=tuple(filter(None, walls)),
        warnings=tuple(dict.fromkeys(warnings)),
        curve=curve,
        distances={each.name: each.distance for each in survey.position if each.distance},
    )


def _rows(heard: RailLevels | None, typical: RailLevels) -> list[RailLevels]:
    rows = [each for each in (heard, typical) if each and (each.has_levels or each is heard)]
    rows = rows or [typical]
    best = next((each for each in rows if not math.isnan(each.levels["Ldn"])), rows[0])
    return [replace(each, relied_on=each is best) for each in rows]


def _applies(survey: Survey, names: Sequence[str], position: Position) -> bool:
    return position.name in names if names else not survey.is_control(position)


def _calibration_warnings(
    survey: Survey, row: RailLevels, reconciliations: Mapping[str, Reconciliation]
) -> Iterator[str]:
    carrier = row.periods
    if not (carrier and not row.reason and survey.calibration.apply and reconciliations):
        return
    if not carrier.calibrated_at:
        results = (
            each[carrier.model] for each in reconciliations.values() if carrier.model in each
        )
        reasons = [each.by_period.reason for each in results if each.by_period]
        yield join(
            [
                say(
                    "{model} is not calibrated: that takes three cleanly measured trains whose "
                    "make-up is known, or days and nights with a settled rail level. Levels for "
                    "the typical traffic are the model's alone.",
                    model=carrier.title,
                ),
                *dict.fromkeys(filter(None, reasons)),
            ],
            " ",
        )
    elif abs(carrier.overall.offset) > _LARGE_OFFSET:
        yield say(
            "{model} needs {offset:+z.1f} dB to fit {position}. Check the distance, the trains "
            "and the meter's calibration before relying on levels carried from there.",
            model=carrier.title,
            offset=carrier.overall.offset,
            position=carrier.calibrated_at,
        )


def _omissions(row: RailLevels) -> Iterator[str]:
    for key, what in (("Leq24", say("Period levels")), ("Lmax", say("Lmax"))):
        carrier = row.carrier_of(key)
        if carrier and carrier.omits and math.isfinite(row.levels[key]):
            yield say(
                "{position}: {what} by {model}, {without}. The railway as a whole may be louder.",
                position=row.position,
                what=what,
                model=carrier.title,
                without=join(carrier.omits),
            )


def _margins(
    survey: Survey,
    keys: CriterionKeys,
    rows: Sequence[RailLevels],
    scenarios: Sequence[ScenarioLevels],
    warnings: list[str],
) -> Iterator[Margin]:
    wanted = wanted_by(keys)
    standard = next((key for key, each in STANDARD.items() if each == wanted), None)
    every = [*((None, row) for row in rows), *((each.scenario, each.after) for each in scenarios)]
    for name in (each.name for each in survey.position if _applies(survey, keys.positions, each)):
        done: set[str | None] = set()
        reasons: list[str | None] = []
        for scenario, row in (each for each in every if each[1].position == name):
            found = row.estimates[standard] if standard else row.source.value(wanted)
            if math.isnan(found.level):
                reasons.append(found.note)
                continue
            yield _margin(keys, wanted, found, row, scenario, relied_on=scenario not in done)
            done.add(scenario)
        if None not in done:
            text = say(
                "{name}: there is no {descriptor} at {position} to set beside it.",
                name=keys.name,
                descriptor=say("count of events") if wanted.kind == "events" else keys.descriptor,
                position=name,
            )
            warnings.append(join([text, *filter(None, reasons[:1])], " "))


def _margin(
    keys: CriterionKeys,
    wanted: Wanted,
    found: Estimate,
    row: RailLevels,
    scenario: str | None,
    relied_on: bool,
) -> Margin:
    is_count = wanted.kind == "events"
    loss = 0.0 if is_count else INDOOR_LOSS[keys.indoors]
    level, low, high = (each - loss for each in (found.level, *found.range))
    interval = found.interval and (found.interval[0] - loss, found.interval[1] - loss)
    # An upper bound can be any amount too high, unless its range says by how much.
    is_above = low > keys.limit and not (found.upper_bound and low >= level)
    is_narrow = high < low + 1 if is_count else high <= low + NARROW or found.upper_bound
    hours = {
        "day": (wanted.day_from, wanted.night_from),
        "night": (wanted.night_from, wanted.day_from),
    }
    return Margin(
        *(keys.name, keys.descriptor, keys.indoors, row.position, scenario, found.basis, level),
        upper_bound=found.upper_bound,
        limit=keys.limit,
        level_less_limit=level - keys.limit,
        range=(low, high),
        # A range that holds the limit is shown however narrow it is.
        settled=row.settled and is_narrow and not low <= keys.limit < high,
        interval=interval,
        verdict="above" if is_above else "not above" if high <= keys.limit else None,
        within_interval=bool(interval and interval[0] <= keys.limit <= interval[1]),
        relied_on=relied_on,
        unit="events" if is_count else "dBA",
        period=wanted.period,
        hours=hours.get(wanted.period or ""),
        whistle=wanted.whistle,
        above=wanted.above - INDOOR_LOSS[keys.indoors],
        note=found.note,
    )
