"""A position's rail levels, measured or carried there by a model calibrated elsewhere."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from datetime import time
from typing import Literal

import numpy as np

from railnoise.assess.events import EventResults, rail_days
from railnoise.assess.prediction import Model, moved, train_models, typical_level
from railnoise.assess.prediction.models import PeriodName
from railnoise.assess.reconciliation import Reconciliation, calibration_offset
from railnoise.assess.reconciliation_trains import remarks_of
from railnoise.assess.survey.model import Position, Survey
from railnoise.core.plain import HIDDEN, INLINE
from railnoise.measure.adjustments import WINDOWS_CLOSED, WINDOWS_OPEN

Basis = Literal["measured", "calibrated", "predicted"]

# Each descriptor of a period, and what the prediction calls it.
PERIODS: Mapping[str, PeriodName] = {
    "Lday": "Lday",
    "Lnight": "Lnight",
    "Leq24": "24h",
    "Ldn": "Ldn",
    "Leq16": "day",
    "Leq8": "night",
}
_CURVE_POINTS = 13


@dataclass(frozen=True)
class Carrier:
    """A model and the offset that is added to it; with no `calibrated_at` the offset is zero."""

    model: str
    title: str = field(metadata=HIDDEN)
    calibrated_at: str | None = None
    offset: float = 0.0
    offset_low: float = math.nan
    offset_high: float = math.nan


@dataclass(frozen=True)
class RailLevels:
    """The railway's outdoor levels at one position, by descriptor, and how they were had."""

    position: str
    basis: Basis
    levels: Mapping[str, float] = field(metadata=INLINE)
    windows_open: Mapping[str, float] = field(default_factory=dict)  # indoors
    windows_closed: Mapping[str, float] = field(default_factory=dict)
    upper_bounds: tuple[str, ...] = ()  # the descriptors that are no more than that
    periods: Carrier | None = None
    maxima: Carrier | None = None
    reason: str | None = None  # why the period levels are missing
    notes: tuple[str, ...] = ()


@dataclass(frozen=True)
class Curve:
    """The typical traffic's Leq24 against distance, with the rest of one position's site."""

    position: str
    carrier: Carrier
    distances: tuple[float, ...]
    levels: tuple[float, ...]  # of the model alone


def measured_levels(name: str, rail: EventResults) -> RailLevels:
    """Return the survey's rail-only average, in the Methodology's hours and in the models'."""
    own, late = rail.average, rail_days(rail, replace(rail.rule, night_from=time(23)))[1]
    trains = [each for each in rail.events if each.rail and each.kind == "pass-by"]
    loudest = max(
        (each for each in trains if not each.excluded), key=lambda each: each.Lmax, default=None
    )
    found = {
        "Lday": (own.Lday, own.upper_bound_day),
        "Lnight": (own.Lnight, own.upper_bound_night),
        "Leq24": (own.Leq24, own.upper_bound),
        "Ldn": (own.Ldn, own.upper_bound),
        "Leq16": (late.Lday, late.upper_bound_day),
        "Leq8": (late.Lnight, late.upper_bound_night),
        "Lmax": (loudest.Lmax, loudest.upper_bound) if loudest else (math.nan, False),
    }
    levels = {key: level for key, (level, _) in found.items()}
    bounds = tuple(key for key, (_, is_bound) in found.items() if is_bound)
    return RailLevels(name, "measured", levels, *_indoors(levels), bounds, reason=own.reason)


def _indoors(levels: Mapping[str, float]) -> tuple[dict[str, float], dict[str, float]]:
    opened, closed = (
        {key: level - loss for key, level in levels.items()}
        for loss in (WINDOWS_OPEN, WINDOWS_CLOSED)
    )
    return opened, closed


def carriers(
    survey: Survey, position: Position, reconciliations: Mapping[str, Reconciliation]
) -> tuple[Carrier | None, Carrier | None]:
    """Return what carries a position's period levels, and what carries its Lmax.

    The model is the user's choice or the first listed, never the one that happens to fit best.
    """
    models = sorted(train_models(survey), key=lambda each: each.name != survey.calibration.model)
    periods, maxima = (
        next((each for each in models if metric in each.metrics), None)
        for metric in ("SEL", "Lmax")
    )
    return (
        _carrier(survey, position, reconciliations, periods, "SEL") if periods else None,
        _carrier(survey, position, reconciliations, maxima, "Lmax") if maxima else None,
    )


def _carrier(
    survey: Survey,
    position: Position,
    reconciliations: Mapping[str, Reconciliation],
    model: Model,
    metric: Literal["SEL", "Lmax"],
) -> Carrier:
    for name in _references(survey, position) if survey.calibration.apply else ():
        result = reconciliations.get(name, {})
        fit = result[model.name].in_metric(metric) if model.name in result else None
        # The highest short Leq is lower than Lmax, so it must not calibrate one.
        if fit and fit.calibration and not fit.measured_as.startswith("LAeq,"):
            interval = (fit.agreement.bias_low, fit.agreement.bias_high)
            if metric == "SEL":
                interval = (fit.calibration.energy_offset_low, fit.calibration.energy_offset_high)
            offset = calibration_offset(result, model.name, metric)
            return Carrier(model.name, model.title, name, offset, *interval)
    return Carrier(model.name, model.title)


def _references(survey: Survey, position: Position) -> list[str]:
    """Return the measured positions that may calibrate this one, the fittest first."""
    if position.calibrate_from:
        return [position.calibrate_from]

    def unfitness(other: Position) -> tuple[bool, bool, float]:
        both = other.distance and position.distance
        apart = (
            abs(math.log((other.distance or 1) / (position.distance or 1))) if both else math.inf
        )
        return other.name != position.name, survey.is_control(other), apart

    return [each.name for each in sorted(survey.position, key=unfitness) if each.files]


def carried_levels(
    survey: Survey,
    position: Position,
    by: tuple[Carrier | None, Carrier | None],
    *,
    whistle: bool = True,
    grown: bool = False,
) -> RailLevels:
    """Return the typical traffic's levels at a position, with the offsets added."""
    levels = dict.fromkeys((*PERIODS, "Lmax"), math.nan)
    reason, made = None, []
    wanted: list[tuple[str, PeriodName, Carrier | None]] = [
        *((key, period, by[0]) for key, period in PERIODS.items()),
        ("Lmax", "Lmax", by[1]),
    ]
    for key, period, carrier in wanted:
        if carrier:
            level = typical_level(
                survey, position, carrier.model, period, whistle=whistle, grown=grown
            )
            levels[key] = level.level + carrier.offset
            reason = reason or (level.reason if key in PERIODS else None) or None
            made.append(level)
    notes, out_of_range = remarks_of(made)
    basis: Basis = "calibrated" if by[0] and by[0].calibrated_at else "predicted"
    return RailLevels(
        position.name, basis, levels, *_indoors(levels), (), *by, reason, (*out_of_range, *notes)
    )


def distance_curve(survey: Survey, position: Position, carrier: Carrier) -> Curve | None:
    """Return the model's Leq24 from half the nearest position's distance to twice the farthest."""
    known = [each.distance for each in survey.position if each.distance]
    if position.distance is None:
        return None
    behind = [each.barrier.distance for each in (position, *position.segment) if each.barrier]
    nearest = min(
        position.distance, max(min(known) / 2, 10, position.woods, *(1.1 * each for each in behind))
    )
    distances = np.geomspace(nearest, max(2 * max(known), 100), _CURVE_POINTS).tolist()
    levels = [
        typical_level(survey, moved(position, each), carrier.model, "24h").level
        for each in distances
    ]
    if not np.isfinite(levels).any():
        return None
    return Curve(position.name, carrier, tuple(distances), tuple(levels))
