"""One model against one set of trains: bias, scatter, outliers, trends and calibration."""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from railnoise.core.decibel import Floats
from railnoise.core.plain import HIDDEN, INLINE
from railnoise.core.text import join, say
from railnoise.core.time import Instant, to_local
from railnoise.measure.reconciliation.agreement import (
    Agreement,
    ModelCalibration,
    ModelOffset,
    agreement,
    calibrate,
    outliers,
)
from railnoise.measure.reconciliation.trends import Trends, find_trends

NO_TIME = np.datetime64("NaT", "ns")
_FEW = 5  # trains; ISO 1996-2 asks for at least five of each type
_FEWEST_OF_A_TYPE = 3
_NOTABLE = 0.5  # dB by which outliers move a bias
_CALM = 5.0  # km/h; a lighter wind has no direction worth testing


@dataclass(frozen=True)
class Circumstances:
    """Which train it was, and what its residual might follow. Unknown is NaN or empty."""

    name: str  # its time, or its line in a table
    time: Instant = NO_TIME
    type: str = ""
    locomotives: int | None = None
    cars: int | None = None
    speed: float = math.nan  # km/h
    length: float = math.nan  # m
    direction: str = ""
    track: str = ""
    distance: float = math.nan  # m
    wind_speed: float = math.nan  # km/h
    wind_direction: float = math.nan
    id: int | None = None  # of its event

    @property
    def label(self) -> str:
        """Its number and its time, as a sentence names it."""
        return say("no. {id} at {time}", id=self.id, time=self.name) if self.id else self.name


@dataclass(frozen=True)
class TrainLevels:
    """One train's measured and predicted level. A train that is `left_out` is not in the fit."""

    train: Circumstances = field(metadata=INLINE)
    measured: float
    predicted: float
    whistle: bool = False  # both levels include it
    upper_bound: bool = False
    left_out: str | None = None
    residual: float = math.nan
    outlier: bool = False


@dataclass(frozen=True)
class Fit:
    """How a model's levels agree with the measured ones. Outliers stay in `agreement`."""

    agreement: Agreement = field(metadata=INLINE)
    metric: str  # "SEL" or "Lmax"; "level" for a table that does not say
    measured_as: str  # "LAE", "LAFmax", or the highest short Leq, such as "LAeq,1s"
    reason: str | None  # why there is no bias
    by_type: Mapping[str, Agreement]
    outliers: tuple[str, ...]
    without_outliers: Agreement | None
    trends: Trends
    calibration: ModelCalibration | None
    calibration_by_type: Mapping[str, ModelCalibration]  # where there are several types
    trains: tuple[TrainLevels, ...]
    model: str = field(metadata=HIDDEN)  # as people write it

    @property
    def metric_name(self) -> str:
        """The metric as a report writes it."""
        return {"SEL": say("SEL"), "level": say("level")}.get(self.metric, self.metric)

    @property
    def title(self) -> str:
        """The model with its metric."""
        return say("{model}, {metric}", model=self.model, metric=self.metric_name)

    @property
    def used(self) -> list[TrainLevels]:
        """The trains in the fit."""
        return [each for each in self.trains if not each.left_out]

    def offsets(self) -> dict[str, ModelOffset]:
        """Return what calibrates each type that has enough trains, and under "" any other."""

        def offset(stats: Agreement, of: ModelCalibration) -> ModelOffset:
            if self.metric == "SEL":
                ends = (of.energy_offset_low, of.energy_offset_high)
                return ModelOffset(of.energy_offset, *ends, of.n)
            return ModelOffset(of.offset, stats.bias_low, stats.bias_high, of.n)

        found = {key: offset(self.by_type[key], of) for key, of in self.calibration_by_type.items()}
        return found | {"": offset(self.agreement, self.calibration)} if self.calibration else {}


def fit_model(
    model: str, metric: str, measured_as: str, trains: Sequence[TrainLevels], zone: str = ""
) -> Fit:
    """Return the statistics of the trains that have both levels and no reason to be left out."""
    spelt = _spelt_alike([each.train.type for each in trains])
    rows = [_completed(each, name) for each, name in zip(trains, spelt, strict=True)]
    indices = [index for index, each in enumerate(rows) if not each.left_out]
    facts = [rows[index].train for index in indices]
    measured = np.array([rows[index].measured for index in indices], dtype=float)
    predicted = np.array([rows[index].predicted for index in indices], dtype=float)
    types = [each.type for each in facts]
    groups = {name: np.array(types) == name for name in sorted(set(types) - {""})}
    if len(groups) > _FEWEST_OF_A_TYPE and not any(own.sum() > 1 for own in groups.values()):
        groups = {}  # a column headed "Train" that numbers the trains holds no types
    apart = outliers(_less_type(measured - predicted, groups))
    for index in np.array(indices, dtype=int)[apart]:
        rows[index] = replace(rows[index], outlier=True)
    usual = [each for each, is_apart in zip(facts, apart, strict=True) if not is_apart]
    return Fit(
        agreement=agreement(measured, predicted),
        metric=metric,
        measured_as=measured_as,
        reason=None if indices else _why_none(rows),
        by_type={name: agreement(measured[own], predicted[own]) for name, own in groups.items()},
        outliers=tuple(each.train.name for each in rows if each.outlier),
        without_outliers=agreement(measured[~apart], predicted[~apart]) if apart.any() else None,
        # One mislogged train at the end of a range would make a trend by itself.
        trends=_trends((measured - predicted)[~apart], usual, zone),
        calibration=calibrate(measured, predicted),
        calibration_by_type={
            name: found
            for name, own in groups.items()
            if not own.all() and (found := calibrate(measured[own], predicted[own]))
        },
        trains=tuple(rows),
        model=model,
    )


def fit_warnings(fit: Fit) -> Iterator[str]:
    """Yield what qualifies a fit's bias."""
    if 0 < fit.agreement.n < _FEW:
        yield say(
            "{model}: the comparison rests on fewer than five trains ({count}).",
            model=fit.model,
            count=fit.agreement.n,
        )
    rest = fit.without_outliers
    if rest and abs(rest.bias - fit.agreement.bias) >= _NOTABLE:
        yield say(
            "{model}: the bias is {bias:+z.1f} dB with the outliers and {rest:+z.1f} dB without "
            "them. Check these trains: {names}.",
            model=fit.model,
            bias=fit.agreement.bias,
            rest=rest.bias,
            names=join([each.train.label for each in fit.trains if each.outlier]),
        )
    if fit.agreement.n and (faint := sum(each.upper_bound for each in fit.trains)):
        yield say(
            "{model}: trains too near the background are left out ({count}). They are the quiet "
            "ones, so the bias may be too high.",
            model=fit.model,
            count=faint,
        )
    if fit.agreement.n and fit.metric == "Lmax" and fit.measured_as.startswith("LAeq,"):
        yield say(
            "{model}: the log holds no maximum level, so the highest {level} stands for Lmax. It "
            "reads lower than the true maximum; log LAFmax next time.",
            model=fit.model,
            level=fit.measured_as,
        )


def _completed(row: TrainLevels, type_name: str) -> TrainLevels:
    reason = row.left_out
    if not reason and row.upper_bound:
        reason = say("the measured level is only an upper bound")
    if not reason and not math.isfinite(row.measured):
        reason = say("no measured level")
    if not reason and not math.isfinite(row.predicted):
        reason = say("no predicted level")
    train = replace(row.train, type=type_name)
    return replace(row, train=train, left_out=reason, residual=row.measured - row.predicted)


def _why_none(rows: Sequence[TrainLevels]) -> str:
    if not rows:
        return say("No train was measured.")
    reasons = [each.left_out for each in rows]
    commonest = max(dict.fromkeys(reasons), key=reasons.count)
    if str(commonest).endswith("."):  # a model's own sentence
        return say("Every train is left out. {reason}", reason=commonest)
    return say("Every train is left out; the commonest reason: {reason}.", reason=commonest)


def _spelt_alike(labels: Sequence[str]) -> list[str]:
    """Give labels that differ only in case or spacing the spelling that comes first."""
    first: dict[str, str] = {}
    return [first.setdefault(" ".join(each.casefold().split()), each) for each in labels]


def _less_type(residuals: Floats, groups: Mapping[str, np.ndarray]) -> Floats:
    """Take out each type's median: a type that the model misjudges is not a set of outliers."""
    centred = residuals - (residuals.mean() if residuals.size else 0.0)
    for own in groups.values():
        if own.sum() >= _FEWEST_OF_A_TYPE:
            centred[own] = residuals[own] - np.median(residuals[own])
    return centred


def _trends(residuals: Floats, facts: Sequence[Circumstances], zone: str) -> Trends:
    def column(name: str) -> Floats:
        return np.array([getattr(each, name) for each in facts], dtype=float)

    def doublings(name: str) -> Floats:
        values = column(name)
        return np.log2(np.where(values > 0, values, np.nan))

    quantities = {name: doublings(name) for name in ("speed", "length", "distance")}
    quantities["wind_speed"] = column("wind_speed") / 10
    categories = {
        name: _spelt_alike([getattr(each, name) for each in facts])
        for name in ("type", "direction", "track")
    }
    categories["wind_direction"] = [_quarter(each) for each in facts]
    categories["date"] = [
        "" if np.isnat(each.time) else f"{to_local(each.time, zone):%Y-%m-%d}" for each in facts
    ]
    return find_trends(residuals, quantities, categories)


def _quarter(train: Circumstances) -> str:
    if math.isnan(train.wind_direction) or train.wind_speed < _CALM:
        return ""
    quarters = (say("north"), say("east"), say("south"), say("west"))
    return quarters[int((train.wind_direction + 45) % 360 // 90)]
