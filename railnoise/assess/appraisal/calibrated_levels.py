"""A position's rail levels in one row: measured, or carried there by the calibrated model."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field, replace

import numpy as np

from railnoise.assess.appraisal.calibration import CalibratedModel
from railnoise.assess.appraisal.descriptors import INDOOR_LOSS, STANDARD, Basis, Estimate, Levels
from railnoise.assess.appraisal.model_levels import ModelLevels, usual_horn
from railnoise.assess.prediction import PredictedLevel, moved
from railnoise.assess.reconciliation.trains import remarks_of
from railnoise.core.models import MODELS
from railnoise.core.plain import HIDDEN, INLINE

_CURVE_POINTS = 13


@dataclass(frozen=True)
class CarriedWhistle:
    """The usual Lmax of the whistles where they were measured, and at this position."""

    measured_at: str
    n: int
    measured: float
    Lmax: float


@dataclass(frozen=True)
class RailLevels:
    """The railway's outdoor levels at one position, by descriptor, and how they were had."""

    position: str
    basis: Basis
    levels: Mapping[str, float] = field(metadata=INLINE)
    windows_open: Mapping[str, float]  # indoors
    windows_closed: Mapping[str, float]
    upper_bounds: tuple[str, ...]  # the descriptors that are no more than that
    range: Mapping[str, tuple[float, float]]  # given the undecided sounds
    settled: bool  # the levels can be shown without their ranges
    interval: Mapping[str, tuple[float, float]]  # 95 %, of the levels that have one
    remarks: Mapping[str, str]  # why a level is missing, or what qualifies it
    reason: str | None  # why the period levels are missing
    estimates: Mapping[str, Estimate] = field(metadata=HIDDEN)
    source: Levels = field(metadata=HIDDEN)  # for any other descriptor
    relied_on: bool = False  # of a position's rows, this is the one
    periods: CalibratedModel | None = None
    maxima: CalibratedModel | None = None
    whistle: CarriedWhistle | None = None
    notes: tuple[str, ...] = ()
    made: Mapping[str, PredictedLevel] = field(default_factory=dict, metadata=HIDDEN)

    def carrier_of(self, descriptor: str) -> CalibratedModel | None:
        """Return the model that carried a level here. A whistle's Lmax has none."""
        if descriptor not in {"Lmax", "events"}:
            return self.periods
        return None if self.whistle and self.whistle.Lmax == self.levels["Lmax"] else self.maxima

    def basis_of(self, descriptor: str) -> Basis:
        """Return what one of the levels rests on."""
        return self.estimates[descriptor].basis

    @property
    def has_levels(self) -> bool:
        """Whether any level is known."""
        return not all(map(math.isnan, self.levels.values()))


@dataclass(frozen=True)
class Curve:
    """The typical traffic's Leq24 against distance, with the rest of one position's site."""

    position: str
    model: str
    distances: tuple[float, ...]
    predicted: tuple[float, ...]
    calibrated: tuple[float, ...]


def level_row(name: str, source: Levels) -> RailLevels:
    """Return the standard descriptors."""
    found = {key: source.value(wanted) for key, wanted in STANDARD.items()}
    levels = {key: each.level for key, each in found.items()}
    known = [each for each in found.values() if not math.isnan(each.level)]
    return RailLevels(
        name,
        (*known, found["Ldn"])[0].basis,
        levels,
        windows_open={key: level - INDOOR_LOSS["open"] for key, level in levels.items()},
        windows_closed={key: level - INDOOR_LOSS["closed"] for key, level in levels.items()},
        upper_bounds=tuple(key for key, each in found.items() if each.upper_bound),
        range={key: each.range for key, each in found.items()},
        settled=source.settled,
        interval={key: each.interval for key, each in found.items() if each.interval},
        remarks={key: each.note for key, each in found.items() if each.note},
        reason=found["Leq24"].note if math.isnan(levels["Leq24"]) else None,
        estimates=found,
        source=source,
    )


def model_row(model: ModelLevels) -> RailLevels:
    """Return the standard descriptors, with the models that gave them and what those assume."""
    row, periods = level_row(model.position.name, model), model.periods
    whole, highest = model.made("Ldn"), model.made("Lmax")
    whistle = None
    if model.horns and not math.isnan(level := model.horn().level):
        horns = model.horns
        whistle = CarriedWhistle(
            horns.measured_at, len(horns.levels), usual_horn(horns).mean, level
        )
        highest = PredictedLevel(level) if level == row.levels["Lmax"] else highest
    if model.standing and model.standing.idling_path and not model.survey.traffic:
        periods = CalibratedModel("iso9613", MODELS["iso9613"].title, model.standing.measured_at)
    notes, out_of_range = remarks_of([whole, *[highest] * (not math.isnan(row.levels["Lmax"]))])
    return replace(
        row,
        periods=periods,
        maxima=model.maxima,
        whistle=whistle,
        notes=(*out_of_range, *notes),
        made={key: highest if key == "Lmax" else whole for key in STANDARD},
    )


def distance_curve(model: ModelLevels) -> Curve | None:
    """Return the model's Leq24 from half the nearest position's distance to twice the farthest."""
    position, carrier = model.position, model.periods
    known = [each.distance for each in model.survey.position if each.distance]
    if position.distance is None or carrier is None or not model.survey.traffic:
        return None
    behind = [each.barrier.distance for each in (position, *position.segment) if each.barrier]
    nearest = min(
        position.distance, max(min(known) / 2, 10, position.woods, *(1.1 * each for each in behind))
    )
    distances = np.geomspace(nearest, max(2 * max(known), 100), _CURVE_POINTS).tolist()
    predicted, calibrated = (
        tuple(
            float(ModelLevels(model.survey, moved(position, each), by).leq(STANDARD["Leq24"])[0])
            for each in distances
        )
        for by in (CalibratedModel(carrier.model, carrier.title), carrier)
    )
    if not np.isfinite(predicted).any():
        return None
    return Curve(position.name, carrier.title, tuple(distances), predicted, calibrated)
