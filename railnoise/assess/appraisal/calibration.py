"""Which model carries the measurements to a position, and the offsets that calibrate it."""

import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field, replace
from typing import Literal

from railnoise.assess.prediction import Model, train_models
from railnoise.assess.prediction.scene import open_scene, track_of
from railnoise.assess.prediction.steam import horn_path
from railnoise.assess.prediction.trains import same_name
from railnoise.assess.reconciliation.position import ModelReconciliation, Reconciliation
from railnoise.assess.reconciliation.whistles import has_crossing
from railnoise.assess.survey.model import Position, Survey
from railnoise.core.plain import HIDDEN
from railnoise.core.text import say
from railnoise.measure.reconciliation.agreement import FEWEST_TO_CALIBRATE, ModelOffset
from railnoise.measure.reconciliation.fit import Fit


@dataclass(frozen=True)
class CalibratedModel:
    """A model and its offsets. A train with none for its type or its period takes `overall`."""

    model: str
    title: str = field(metadata=HIDDEN)
    calibrated_at: str | None = None
    overall: ModelOffset = field(default_factory=ModelOffset)
    by_type: Mapping[str, ModelOffset] = field(default_factory=dict)
    by: Literal["train", "period"] | None = None  # "period" includes any difference in traffic
    by_period: Mapping[str, ModelOffset] = field(default_factory=dict)  # "day" is 07:00 to 22:00
    whistle: ModelOffset | None = None  # None where the horn was fitted together with its train
    omits: tuple[str, ...] = field(default=(), metadata=HIDDEN)  # of the position's rail sound
    # The dB by which undecided sounds could lower and raise every offset.
    doubt: tuple[float, float] = field(default=(0.0, 0.0), metadata=HIDDEN)
    fit: Fit | None = field(default=None, metadata=HIDDEN)

    def of(self, name: str, period: str = "", horn: bool = False) -> ModelOffset:
        """Return the offset for a type of train, or for its horn, by day or by night."""
        if horn and self.whistle:
            return self.whistle
        own = (each for key, each in self.by_type.items() if same_name(key, name))
        return next(own, self.by_period.get(period, self.overall))

    def named_offsets(self) -> dict[str, ModelOffset]:
        """Return the offsets in use, each under the words for what it is added to."""
        found = {**self.by_type}
        found[say("any other train") if found else say("every train")] = self.overall
        if self.by_period:
            found = {say("by day"): self.by_period["day"], say("by night"): self.by_period["night"]}
        return found | {say("the whistle"): horn for horn in [self.whistle] if horn and horn.n}


@dataclass(frozen=True)
class Horns:
    """The Lmax of each whistle measured at a position, and the path that they took to it."""

    measured_at: str
    levels: tuple[float, ...]
    path: float  # dB, as `horn_path` gives it


def carriers(
    survey: Survey, position: Position, reconciliations: Mapping[str, Reconciliation]
) -> tuple[CalibratedModel | None, CalibratedModel | None]:
    """Return what carries a position's period levels, and what carries its trains' Lmax.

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


def measured_horns(
    survey: Survey, position: Position, reconciliations: Mapping[str, Reconciliation]
) -> Horns | None:
    """Return the whistles that can be carried to a position."""
    for origin in _origins(survey, position):
        found = next(iter(reconciliations.get(origin.name, {}).values()), None)
        if found and len(found.horn_maxima) >= FEWEST_TO_CALIBRATE:
            path = path_of_horn(survey, origin)
            if not math.isnan(path):
                return Horns(origin.name, found.horn_maxima, path)
    return None


def path_of_horn(survey: Survey, position: Position) -> float:
    """Return what a horn loses on its way to a position; NaN if none sounds in view of it."""
    with open_scene(survey, position) as scene:
        return horn_path(scene) if track_of(survey, position) else math.nan


def _carrier(
    survey: Survey,
    position: Position,
    reconciliations: Mapping[str, Reconciliation],
    model: Model,
    metric: Literal["SEL", "Lmax"],
) -> CalibratedModel:
    omits: list[str] = [say("without the stationary sources")] * bool(position.source)
    is_whistled = has_crossing(position) and any(each.whistle for each in survey.traffic)
    if metric == "Lmax":
        lacks_horns = measured_horns(survey, position, reconciliations) is None
    else:
        lacks_horns = not model.whistles
    omits += [say("without whistles")] * (is_whistled and lacks_horns)
    plain = CalibratedModel(model.name, model.title, omits=tuple(omits))
    ways = (
        replace(found, calibrated_at=origin.name)
        for origin in _origins(survey, position)
        if (result := reconciliations.get(origin.name, {}).get(model.name))
        for found in _best_first(list(_calibrations(plain, result, metric)), result)
        if metric == "Lmax" or survey.calibration.by in {None, found.by}
    )
    return next(ways, plain)


def _best_first(ways: list[CalibratedModel], result: ModelReconciliation) -> list[CalibratedModel]:
    """Trains come before periods, unless the log has so few of them that they say less."""
    if len(ways) > 1 and result.by_period and result.n < result.by_period.trains / 2:
        return sorted(ways, key=lambda each: each.overall.high - each.overall.low)
    return ways


def _calibrations(
    plain: CalibratedModel, result: ModelReconciliation, metric: str
) -> Iterator[CalibratedModel]:
    """Yield the ways in which one position calibrates a model."""
    # Where no horn was measured, the model's own stands: a rough rail makes no horn louder.
    fit, unfitted = result.in_metric(metric), ModelOffset()
    # The highest short Leq is lower than Lmax, so it must not calibrate one.
    if fit and fit.calibration and not fit.measured_as.startswith("LAeq,"):
        horn = None if any(each.whistle for each in fit.used) else unfitted
        if metric == "SEL" and result.without_whistle and result.without_whistle.calibration:
            fit, horn = result.without_whistle, result.whistle or unfitted
        by_type = fit.offsets()
        overall = by_type.pop("")
        yield replace(plain, overall=overall, by_type=by_type, by="train", whistle=horn, fit=fit)
    if metric == "SEL" and (found := result.by_period) and not found.reason:
        yield replace(
            plain,
            overall=ModelOffset(found.offset, found.low, found.high, found.n),
            by="period",
            by_period=found.offsets,
            whistle=found.whistle if found.is_whistled else unfitted,
            doubt=(found.range[0] - found.offset, found.range[1] - found.offset),
        )


def _origins(survey: Survey, position: Position) -> list[Position]:
    """Return the measured positions that may calibrate this one, the fittest first."""

    def unfitness(other: Position) -> tuple[bool, bool, float]:
        both = other.distance and position.distance
        apart = (
            abs(math.log((other.distance or 1) / (position.distance or 1))) if both else math.inf
        )
        return other.name != position.name, survey.is_control(other), apart

    return [
        each
        for each in sorted(survey.position, key=unfitness)
        if each.is_measured and survey.calibration.apply
        if position.calibrate_from in {None, each.name}
    ]
