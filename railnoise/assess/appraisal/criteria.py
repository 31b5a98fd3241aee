"""Levels where nothing was measured, scenarios, and the user's criteria (Methodology 2.4, part 5).

Levels are set beside limits; whether the noise is reasonable is for the reader to say.
"""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace

from railnoise.assess.appraisal.calibrated_levels import (
    Basis,
    CalibratedModel,
    Curve,
    RailLevels,
    carried_levels,
    carriers,
    distance_curve,
    measured_levels,
)
from railnoise.assess.prediction import train_models
from railnoise.assess.reconciliation.position import Reconciliation
from railnoise.assess.survey.model import Position, Survey
from railnoise.assess.survey.reconciliation import CriterionKeys, ScenarioKeys
from railnoise.assess.survey.site import SegmentKeys
from railnoise.core.plain import HIDDEN, INLINE
from railnoise.core.text import join, say
from railnoise.measure.rail.results import EventResults

_LARGE_OFFSET = 6.0  # dB; about twice the standard error that Hood et al. found for one train


@dataclass(frozen=True)
class ScenarioLevels:
    """A scenario at one position. `change` is from the typical traffic on the site as it is."""

    scenario: str
    after: RailLevels = field(metadata=INLINE)
    change: Mapping[str, float]


@dataclass(frozen=True)
class Margin:
    """A level beside one of the user's limits."""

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


@dataclass(frozen=True)
class Appraisal:
    """`extrapolations` has each position's measured levels, then those of the typical traffic."""

    extrapolations: tuple[RailLevels, ...]
    scenarios: tuple[ScenarioLevels, ...]
    criteria: tuple[Margin, ...]
    warnings: tuple[str, ...]
    curve: Curve | None = field(metadata=HIDDEN)
    distances: Mapping[str, float] = field(metadata=HIDDEN)  # of the positions, by name


def appraise(
    survey: Survey, reconciliations: Mapping[str, Reconciliation], rails: Mapping[str, EventResults]
) -> Appraisal:
    """Appraise every position. Both mappings have the measured positions, by name."""
    rows: list[RailLevels] = []
    scenarios: list[ScenarioLevels] = []
    warnings: list[str] = []
    named = {name for each in survey.scenario for name in each.positions}
    named |= {name for each in survey.criterion for name in each.positions}
    curve = None
    for position in survey.position:
        if survey.is_control(position) and position.name not in named:
            continue  # nobody lives there
        if position.name in rails:
            rows.append(measured_levels(position.name, rails[position.name]))
        by = carriers(survey, position, reconciliations)
        typical = carried_levels(survey, position, by)
        if position.name not in rails or _has_levels(typical):
            rows.append(typical)
        if by[0] and by[0].calibrated_at == position.name:
            curve = curve or distance_curve(survey, position, by[0])
        for scenario in survey.scenario:
            if _applies(survey, scenario.positions, position):
                scenarios.append(_scenario(survey, position, scenario, typical, warnings))
        warnings += [*_calibration_warnings(survey, typical, bool(rails)), *_omissions(typical)]
    margins = tuple(
        margin for each in survey.criterion for margin in _margins(survey, each, rows, scenarios)
    )
    warnings += dict.fromkeys(
        say(
            "{name}: there is no {descriptor} to set beside it.",
            name=e.name,
            descriptor=e.descriptor,
        )
        for e in survey.criterion
        if not any(each.criterion == e.name and each.descriptor == e.descriptor for each in margins)
    )
    if survey.prediction.years and any(row.basis != "measured" and not row.reason for row in rows):
        warnings.append(
            say(
                "The findings and the assessment of impacts are for today's traffic, while each "
                "position's predictions and the map are for that in {years:g} years. A scenario "
                "with years = {years:g} sets the grown traffic beside the criteria.",
                years=survey.prediction.years,
            )
        )
    distances = {each.name: each.distance for each in survey.position if each.distance}
    unique = tuple(dict.fromkeys(warnings))
    return Appraisal(tuple(rows), tuple(scenarios), margins, unique, curve, distances)


def _has_levels(row: RailLevels) -> bool:
    return not all(math.isnan(level) for level in row.levels.values())


def _applies(survey: Survey, names: Sequence[str], position: Position) -> bool:
    return position.name in names if names else not survey.is_control(position)


def _scenario(
    survey: Survey, position: Position, keys: ScenarioKeys, before: RailLevels, warnings: list[str]
) -> ScenarioLevels:
    prediction = survey.prediction.model_copy(update={"years": keys.years})
    changed = survey.model_copy(
        update={"traffic": keys.traffic or survey.traffic, "prediction": prediction}
    )
    tracks = [each.distance or position.distance for each in position.segment]
    nearest = position.distance or min(filter(None, tracks), default=None)
    if keys.barrier and nearest and keys.barrier.distance >= nearest:
        warnings.append(
            say(
                "{scenario}: the barrier is not between the track and {position}, so it is left "
                "out there.",
                scenario=keys.name,
                position=position.name,
            )
        )
    elif keys.barrier or keys.remove_barrier:
        site = {"barrier": keys.barrier, "distance": nearest}
        segments = tuple(map(_without_barrier, position.segment))
        position = position.model_copy(update=site | {"segment": segments})
    # A model with no term for what the scenario changes must not report that nothing changes.
    periods, maxima = (
        None if carrier and _is_blind(survey, carrier, metric, keys) else carrier
        for carrier, metric in ((before.periods, "SEL"), (before.maxima, "Lmax"))
    )
    after = carried_levels(changed, position, (periods, maxima), whistle=keys.whistle, grown=True)
    notes = [
        say(
            "{model} has no term for this change, so it gives no {what}.",
            model=had.title,
            what=what,
        )
        for had, has, what in (
            (before.periods, periods, say("period levels")),
            (before.maxima, maxima, say("Lmax")),
        )
        if had and not has
    ]
    after = replace(after, notes=(*after.notes, *notes))
    if after.reason:
        warnings.append(say("{scenario}: {reason}", scenario=keys.name, reason=after.reason))
    change = {key: level - before.levels[key] for key, level in after.levels.items()}
    return ScenarioLevels(keys.name, after, change)


def _without_barrier(segment: SegmentKeys) -> SegmentKeys:
    """Return a segment that takes its position's barrier."""
    given = segment.model_fields_set - {"barrier"}
    return SegmentKeys(**{name: getattr(segment, name) for name in given})


def _is_blind(survey: Survey, carrier: CalibratedModel, metric: str, keys: ScenarioKeys) -> bool:
    whistles = any(each.whistles for each in train_models(survey) if each.name == carrier.model)
    if not keys.whistle and not (whistles and metric == "SEL"):
        return True
    return carrier.model == "kilde" and bool(keys.barrier or keys.remove_barrier)


def _calibration_warnings(survey: Survey, row: RailLevels, is_measured: bool) -> Iterator[str]:
    carrier = row.periods
    if not (carrier and _has_levels(row) and survey.calibration.apply and is_measured):
        return
    if not carrier.calibrated_at:
        yield say(
            "{model} is not calibrated: that takes three cleanly measured trains from a train log. "
            "Levels for the typical traffic are the model's alone.",
            model=carrier.title,
        )
    elif abs(carrier.overall.offset) > _LARGE_OFFSET:
        yield say(
            "{model} needs {offset:+z.1f} dB to fit {position}. Check the distance, the train log "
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
) -> Iterator[Margin]:
    names = [each.name for each in survey.position if _applies(survey, keys.positions, each)]
    every = [*((None, row) for row in rows), *((each.scenario, each.after) for each in scenarios)]
    for name in names:
        for scenario, row in every:
            levels = {None: row.levels, "open": row.windows_open, "closed": row.windows_closed}
            level = levels[keys.indoors][keys.descriptor]
            carrier = row.carrier_of(keys.descriptor)
            basis = row.basis
            if carrier:
                basis = "calibrated" if carrier.calibrated_at else "predicted"
            if row.position == name and not math.isnan(level):
                yield Margin(
                    *(keys.name, keys.descriptor, keys.indoors, name, scenario, basis, level),
                    upper_bound=keys.descriptor in row.upper_bounds,
                    limit=keys.limit,
                    level_less_limit=level - keys.limit,
                )
