"""A position's rail levels, measured or carried there by a model calibrated elsewhere."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from datetime import time
from typing import Literal

import numpy as np

from railnoise.assess.prediction import Model, PredictedLevel, moved, train_models, typical_level
from railnoise.assess.prediction.models import PeriodName
from railnoise.assess.prediction.trains import same_name
from railnoise.assess.reconciliation.position import Reconciliation
from railnoise.assess.reconciliation.trains import has_crossing, remarks_of
from railnoise.assess.survey.model import Position, Survey
from railnoise.core.decibel import energy_sum
from railnoise.core.history import without
from railnoise.core.plain import HIDDEN, INLINE
from railnoise.core.text import say
from railnoise.measure.character.adjustments import WINDOWS_CLOSED, WINDOWS_OPEN
from railnoise.measure.levels.descriptors import overall_levels
from railnoise.measure.rail.results import EventResults
from railnoise.measure.rail.summary import rail_days
from railnoise.measure.reconciliation.agreement import Agreement, ModelCalibration

Basis = Literal["measured", "calibrated", "predicted"]

# Each descriptor, and what the prediction calls it.
PERIODS: Mapping[str, PeriodName] = {
    "Lday": "Lday",
    "Lnight": "Lnight",
    "Leq24": "24h",
    "Ldn": "Ldn",
    "Leq16": "day",
    "Leq8": "night",
    "Lmax": "Lmax",
}
_CURVE_POINTS = 13


@dataclass(frozen=True)
class ModelOffset:
    """The dB added to a model, with their 95 % interval, from `n` trains."""

    offset: float = 0.0
    low: float = math.nan
    high: float = math.nan
    n: int = 0


@dataclass(frozen=True)
class CalibratedModel:
    """A model and its offsets. A type of train without one of its own takes `overall`."""

    model: str
    title: str = field(metadata=HIDDEN)
    calibrated_at: str | None = None
    overall: ModelOffset = ModelOffset()
    by_type: Mapping[str, ModelOffset] = field(default_factory=dict)
    omits: tuple[str, ...] = field(default=(), metadata=HIDDEN)  # of the position's rail sound

    def of(self, name: str) -> ModelOffset:
        """Return the offset for a type of train."""
        own = (each for key, each in self.by_type.items() if same_name(key, name))
        return next(own, self.overall)


@dataclass(frozen=True)
class RailLevels:
    """The railway's outdoor levels at one position, by descriptor, and how they were had."""

    position: str
    basis: Basis
    levels: Mapping[str, float] = field(metadata=INLINE)
    windows_open: Mapping[str, float] = field(default_factory=dict)  # indoors
    windows_closed: Mapping[str, float] = field(default_factory=dict)
    upper_bounds: tuple[str, ...] = ()  # the descriptors that are no more than that
    periods: CalibratedModel | None = None
    maxima: CalibratedModel | None = None
    reason: str | None = None  # why the period levels are missing
    notes: tuple[str, ...] = ()
    made: Mapping[str, PredictedLevel] = field(default_factory=dict, metadata=HIDDEN)

    def carrier_of(self, descriptor: str) -> CalibratedModel | None:
        """Return what carried one of the levels here."""
        return self.maxima if descriptor == "Lmax" else self.periods


@dataclass(frozen=True)
class Curve:
    """The typical traffic's Leq24 against distance, with the rest of one position's site."""

    position: str
    model: str
    distances: tuple[float, ...]
    predicted: tuple[float, ...]
    calibrated: tuple[float, ...]


def measured_levels(name: str, rail: EventResults) -> RailLevels:
    """Return the survey's rail-only average, in the Methodology's hours and in the models'."""
    own, late = rail.average, rail_days(rail, replace(rail.rule, night_from=time(23)))[1]
    found = {
        "Lday": (own.Lday, own.upper_bound_day),
        "Lnight": (own.Lnight, own.upper_bound_night),
        "Leq24": (own.Leq24, own.upper_bound),
        "Ldn": (own.Ldn, own.upper_bound),
        "Leq16": (late.Lday, late.upper_bound_day),
        "Leq8": (late.Lnight, late.upper_bound_night),
        "Lmax": _loudest(rail),
    }
    levels = {key: level for key, (level, _) in found.items()}
    bounds = tuple(key for key, (_, is_bound) in found.items() if is_bound)
    return RailLevels(name, "measured", levels, *_indoors(levels), bounds, reason=own.reason)


def _loudest(rail: EventResults) -> tuple[float, bool]:
    """Return the railway's Lmax, and whether it is only an upper bound."""
    if rail.accounts.subtracted and rail.method == "events":  # a yard's bangs are in no rail event
        return overall_levels(without(rail.history, rail.excluded)).levels["Lmax"], True
    own = [(each.Lmax, each.upper_bound) for each in rail.events if each.rail and not each.excluded]
    return max(own, default=(math.nan, False))


def _indoors(levels: Mapping[str, float]) -> tuple[dict[str, float], dict[str, float]]:
    opened, closed = (
        {key: level - loss for key, level in levels.items()}
        for loss in (WINDOWS_OPEN, WINDOWS_CLOSED)
    )
    return opened, closed


def carriers(
    survey: Survey, position: Position, reconciliations: Mapping[str, Reconciliation]
) -> tuple[CalibratedModel | None, CalibratedModel | None]:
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
) -> CalibratedModel:
    omits: list[str] = [say("without the stationary sources")] * bool(position.source)
    is_whistled = has_crossing(position) and any(each.whistle for each in survey.traffic)
    if is_whistled and not (model.whistles and metric == "SEL"):
        omits.append(say("without whistles"))
    for name in _references(survey, position) if survey.calibration.apply else ():
        result = reconciliations.get(name, {})
        fit = result[model.name].in_metric(metric) if model.name in result else None
        # The highest short Leq is lower than Lmax, so it must not calibrate one.
        if fit and fit.calibration and not fit.measured_as.startswith("LAeq,"):
            by_type = {
                kind: _offset(fit.by_type[kind], found, metric)
                for kind, found in fit.calibration_by_type.items()
            }
            overall = _offset(fit.agreement, fit.calibration, metric)
            return CalibratedModel(model.name, model.title, name, overall, by_type, tuple(omits))
    return CalibratedModel(model.name, model.title, omits=tuple(omits))


def _offset(stats: Agreement, found: ModelCalibration, metric: str) -> ModelOffset:
    if metric == "SEL":
        return ModelOffset(
            found.energy_offset, found.energy_offset_low, found.energy_offset_high, found.n
        )
    return ModelOffset(found.offset, stats.bias_low, stats.bias_high, found.n)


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
    by: tuple[CalibratedModel | None, CalibratedModel | None],
    *,
    whistle: bool = True,
    grown: bool = False,
) -> RailLevels:
    """Return the typical traffic's levels at a position, with the offsets added."""
    made = {
        key: _carried(survey, position, carrier, period, whistle, grown)
        for key, period in PERIODS.items()
        if (carrier := by[key == "Lmax"])
    }
    levels = {key: made[key].level if key in made else math.nan for key in PERIODS}
    reason = (made["Leq24"].reason or None) if "Leq24" in made else None
    notes, out_of_range = remarks_of(list(made.values()))
    basis: Basis = "calibrated" if by[0] and by[0].calibrated_at else "predicted"
    remarks = (*out_of_range, *notes)
    return RailLevels(
        position.name, basis, levels, *_indoors(levels), (), *by, reason, remarks, made
    )


def _carried(
    survey: Survey,
    position: Position,
    carrier: CalibratedModel,
    period: PeriodName,
    whistle: bool = True,
    grown: bool = False,
) -> PredictedLevel:
    """Return one level of the typical traffic, each type of train with its own offset."""

    def level(keys: Survey) -> PredictedLevel:
        return typical_level(keys, position, carrier.model, period, whistle=whistle, grown=grown)

    whole = level(survey)
    if not carrier.calibrated_at or not math.isfinite(whole.level):
        return whole
    parts = [
        level(survey.model_copy(update={"traffic": (row,)})).level + carrier.of(row.name).offset
        for row in survey.traffic
        if row.day or row.night
    ]
    return replace(whole, level=max(parts) if period == "Lmax" else float(energy_sum(parts)))


def distance_curve(survey: Survey, position: Position, carrier: CalibratedModel) -> Curve | None:
    """Return the model's Leq24 from half the nearest position's distance to twice the farthest."""
    known = [each.distance for each in survey.position if each.distance]
    if position.distance is None:
        return None
    behind = [each.barrier.distance for each in (position, *position.segment) if each.barrier]
    nearest = min(
        position.distance, max(min(known) / 2, 10, position.woods, *(1.1 * each for each in behind))
    )
    distances = np.geomspace(nearest, max(2 * max(known), 100), _CURVE_POINTS).tolist()
    predicted, calibrated = (
        tuple(_carried(survey, moved(position, each), by, "24h").level for each in distances)
        for by in (replace(carrier, calibrated_at=None), carrier)
    )
    if not np.isfinite(predicted).any():
        return None
    return Curve(position.name, carrier.title, tuple(distances), predicted, calibrated)
