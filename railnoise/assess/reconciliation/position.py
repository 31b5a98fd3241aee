"""Measured against predicted levels at one position: per train, per period and per model."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field, replace

from railnoise.assess.prediction import Model, PredictedLevel, train_models
from railnoise.assess.prediction.models import not_applicable
from railnoise.assess.reconciliation.idling import IDLING_MODEL, idling_fit
from railnoise.assess.reconciliation.periods import SeenDay, seen_days
from railnoise.assess.reconciliation.trains import (
    measured_trains,
    passbys_of,
    remarks_of,
    unconfirmed_in,
)
from railnoise.assess.reconciliation.typical import (
    PeriodCalibration,
    PeriodComparison,
    PeriodPair,
    Typical,
)
from railnoise.assess.reconciliation.whistles import horn_maxima, horn_offset, whistle_warnings
from railnoise.assess.survey.model import Position, Survey
from railnoise.core.history import zone_of
from railnoise.core.plain import HIDDEN, INLINE
from railnoise.core.text import say
from railnoise.measure.events.measured import Measured
from railnoise.measure.rail.results import EventResults
from railnoise.measure.reconciliation.agreement import ModelOffset
from railnoise.measure.reconciliation.fit import Fit, fit_model, fit_warnings


@dataclass(frozen=True)
class ModelReconciliation:
    """One model in its own metric, in the other one if it gives both, and over periods."""

    fit: Fit = field(metadata=INLINE)
    other_metric: Fit | None = None
    days: tuple[SeenDay, ...] = ()
    typical: tuple[Typical, ...] = ()
    notes: tuple[str, ...] = ()  # what the predictions assume
    out_of_range: tuple[str, ...] = ()  # where trains or site lie outside the model's range
    unconfirmed: Mapping[str, float] = field(default_factory=dict)  # coefficients, as in `predict`
    warnings: tuple[str, ...] = ()
    not_applicable: str | None = None  # why the model is shown only for comparison
    periods: tuple[PeriodPair, ...] = ()
    by_period: PeriodCalibration | None = None
    without_whistle: Fit | None = None  # the trains' SEL alone, where `fits` hold whistles
    whistle: ModelOffset | None = None  # and what then calibrates the horn
    horn_maxima: tuple[float, ...] = field(default=(), metadata=HIDDEN)  # as measured

    @property
    def fits(self) -> tuple[Fit, ...]:
        """The fit in the model's own metric, then the other."""
        return (self.fit, self.other_metric) if self.other_metric else (self.fit,)

    @property
    def n(self) -> int:
        """The number of trains in the fit."""
        return self.fit.agreement.n

    def in_metric(self, metric: str) -> Fit | None:
        """Return the fit in one metric, if the model gives it."""
        return next((each for each in self.fits if each.metric == metric), None)


Reconciliation = Mapping[str, ModelReconciliation]  # by the model's name in the survey


def reconcile_position(
    survey: Survey, position: Position, measured: Measured, rail: EventResults | None = None
) -> Reconciliation:
    """Compare a position with each of the survey's models. A field sheet has no `rail`."""
    results = {}
    for model in train_models(survey) if rail or passbys_of(measured) else ():
        result = _by_train(survey, position, measured, model, rail)
        is_heard = rail and any(not math.isnan(each.rail) for each in rail.hours)
        if rail and is_heard and survey.traffic and "SEL" in model.metrics:
            comparison = PeriodComparison(survey, position, measured, rail, model)
            pairs = comparison.pairs()
            found = comparison.calibration(pairs)
            result = replace(result, typical=comparison.typical(), periods=pairs, by_period=found)
        results[model.name] = result
    is_stated = any(each.kind == "idling" for each in position.source)
    if (rail is None or is_stated) and (idling := idling_fit(survey, position, measured)):
        notes, out_of_range = remarks_of(idling[1])
        results[IDLING_MODEL] = ModelReconciliation(
            idling[0], None, (), (), notes, out_of_range, unconfirmed_in(idling[1]), out_of_range
        )
    return results


def _by_train(
    survey: Survey, position: Position, measured: Measured, model: Model, rail: EventResults | None
) -> ModelReconciliation:
    maxima = dict.fromkeys(each.Lmax_metric for each in passbys_of(measured) if not each.excluded)
    made: list[PredictedLevel] = []
    by_chance = _matched_by_chance(rail)

    def fit(metric: str, horns: bool = True) -> Fit:
        rows, levels = measured_trains(survey, position, measured, model.name, metric, horns)
        made.extend(levels)
        if by_chance:
            rows = [replace(each, left_out=by_chance) for each in rows]
        measured_as = "LAE" if metric == "SEL" else ", ".join(maxima)
        return fit_model(model.title, metric, measured_as, rows, zone_of(measured.history))

    fits = {metric: fit(metric) for metric in dict.fromkeys((model.metric, *model.metrics))}
    own, *other = fits.values()
    exposures, alone, horn = fits.get("SEL"), None, None
    if exposures and any(each.whistle for each in exposures.used):
        alone = fit("SEL", horns=False)
        horn = horn_offset(exposures, alone)
    days: tuple[SeenDay, ...] = ()
    is_logged = rail and rail.trains is not None and measured.history.sizes["time"]
    if exposures and exposures.trains and is_logged and not by_chance:
        days = seen_days(measured, exposures.trains, survey.day_rule())
    notes, out_of_range = remarks_of(made)
    aside = not_applicable(survey, position, model.name)
    warnings = [*fit_warnings(own), *whistle_warnings(position, measured), *out_of_range]
    if own.reason and measured.trains is not None:
        warnings.append(say("{model}: no comparison. {reason}", model=own.model, reason=own.reason))
    return ModelReconciliation(
        own,
        next(iter(other), None),
        days,
        notes=notes,
        out_of_range=out_of_range,
        unconfirmed=unconfirmed_in(made),
        warnings=() if aside else tuple(warnings),
        not_applicable=aside,
        without_whistle=alone,
        whistle=horn,
        horn_maxima=horn_maxima(position, measured),
    )


def _matched_by_chance(rail: EventResults | None) -> str | None:
    """Say so if most lines of the log match nothing: the rest then cannot be trusted either."""
    log = rail.train_log if rail else None
    if log and sum(not (each.lost or each.outside) for each in log.unmatched) > log.matched:
        return say("most lines of the train log match no sound, so its match may be chance")
    return None
