"""Measured against predicted levels at one position: per train, per period and per model."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace

from railnoise.assess.prediction import Model, PredictedLevel, train_models
from railnoise.assess.reconciliation.periods import SeenDay, Typical, seen_days, typical_periods
from railnoise.assess.reconciliation.trains import (
    measured_trains,
    passbys_of,
    remarks_of,
    unconfirmed_in,
    whistle_warnings,
)
from railnoise.assess.survey.model import Position, Survey
from railnoise.core.history import zone_of
from railnoise.core.plain import INLINE
from railnoise.core.text import say
from railnoise.measure.events.find import is_too_coarse
from railnoise.measure.events.measured import Measured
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


def reconcile_position(survey: Survey, position: Position, measured: Measured) -> Reconciliation:
    """Compare a position's trains with each of the survey's models that predict single trains."""
    return {
        model.name: _reconcile(survey, position, measured, model) for model in train_models(survey)
    }


def _reconcile(
    survey: Survey, position: Position, measured: Measured, model: Model
) -> ModelReconciliation:
    maxima = dict.fromkeys(each.Lmax_metric for each in passbys_of(measured) if not each.excluded)
    fits: dict[str, Fit] = {}
    made: list[PredictedLevel] = []
    for metric in dict.fromkeys((model.metric, *model.metrics)):
        rows, levels = measured_trains(survey, position, measured, model.name, metric)
        measured_as = "LAE" if metric == "SEL" else ", ".join(maxima)
        fits[metric] = fit_model(model.title, metric, measured_as, rows, zone_of(measured.history))
        made += levels
    own, *other = fits.values()
    if not own.trains and measured.history.sizes["time"] and is_too_coarse(measured.history):
        own = replace(own, reason=say("The log's rows are too long to show single trains."))
    days: tuple[SeenDay, ...] = ()
    typical: tuple[Typical, ...] = ()
    if (exposures := fits.get("SEL")) and exposures.trains and measured.history.sizes["time"]:
        if measured.trains is not None:
            days = seen_days(measured, exposures.trains, survey.day_rule())
        if survey.traffic:
            typical = typical_periods(survey, position, measured, model)
    notes, out_of_range = remarks_of(made)
    warnings = [*fit_warnings(own), *whistle_warnings(position, measured), *out_of_range]
    if own.reason and measured.trains is not None:
        warnings.append(say("{model}: no comparison. {reason}", model=own.model, reason=own.reason))
    remarks = (notes, out_of_range, unconfirmed_in(made), tuple(warnings))
    return ModelReconciliation(own, next(iter(other), None), days, typical, *remarks)
