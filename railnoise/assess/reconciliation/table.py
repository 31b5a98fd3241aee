"""Per-train levels measured elsewhere, against predictions given beside them or made here."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from railnoise.assess.prediction import (
    Model,
    PredictedLevel,
    moved,
    train_length,
    train_level,
    train_models,
)
from railnoise.assess.prediction.models import not_applicable
from railnoise.assess.reconciliation.position import ModelReconciliation, Reconciliation
from railnoise.assess.reconciliation.trains import (
    circumstances,
    remarks_of,
    unconfirmed_in,
)
from railnoise.assess.reconciliation.whistles import has_crossing, whistle_warning
from railnoise.assess.survey.model import Position, Survey
from railnoise.core.errors import InputError
from railnoise.core.models import TRAIN_MODELS
from railnoise.core.text import say
from railnoise.core.time import clock_text
from railnoise.io.field_notes.train_levels import LevelColumn, LevelTable, TableTrain
from railnoise.measure.reconciliation.fit import (
    Circumstances,
    Fit,
    TrainLevels,
    fit_model,
    fit_warnings,
)

# How the models that a header can name are written, and the metric that they are known by.
_GIVEN = {
    **{name: (each.title.split()[0], each.metric) for name, each in TRAIN_MODELS.items()},
    "predicted": (say("Predicted"), "SEL"),
}


@dataclass(frozen=True)
class TableReconciliation:
    """What `reconcile` found."""

    reconciliation: Reconciliation
    warnings: tuple[str, ...]


def reconcile_table(
    table: LevelTable, path: Path, survey: Survey, position: Position, predict: bool
) -> TableReconciliation:
    """Compare the table's own predictions, and the survey's models if it has none or `predict`."""
    results = dict(_given(table, path, survey))
    warnings = list(table.warnings)
    if predict or not results:
        _check_predictable(table, path, position)
        doubtful = sum(row.train.whistle is None for row in table.rows)
        if doubtful and has_crossing(position):
            warnings.append(whistle_warning(doubtful, presumed=True))
        for model in train_models(survey):
            if made := _predicted(table, survey, position, model):
                if model.name in results:
                    results[f"{model.name}_given"] = results.pop(model.name)
                results[model.name] = made
    if not results:
        raise InputError(
            "None of the chosen models predicts the level that this table holds",
            "Choose steam, fta or ael for SEL, and kilde, fta or ael for Lmax",
            path,
        )
    if not any(each.n for each in results.values()):
        raise InputError(str(next(iter(results.values())).fit.reason), "Check the table", path)
    warnings += [text for each in results.values() for text in each.warnings]
    return TableReconciliation(results, tuple(dict.fromkeys(warnings)))


def _given(
    table: LevelTable, path: Path, survey: Survey
) -> Iterator[tuple[str, ModelReconciliation]]:
    measured = [each for each in table.headers if not each.model]
    for model, (name, usual) in _GIVEN.items():
        title = name if model == "predicted" else say("{model} as in the table", model=name)
        columns = [each for each in table.headers if each.model == model]
        fits = []
        for column in columns:
            heard = _counterpart(column, usual, measured, is_alone=len(columns) == 1)
            if heard is None:
                raise InputError(
                    f"No one measured level goes with the column {table.headers[column]!r}",
                    'Head both with the level, as in "measured SEL" and "predicted SEL"',
                    path,
                )
            rows = [
                _row(row, heard, row.levels.get(column, math.nan), survey) for row in table.rows
            ]
            metric = heard.metric or column.metric or ("level" if model == "predicted" else usual)
            fits.append(fit_model(title, metric, table.headers[heard], rows, survey.timezone))
        if fits:
            yield model, _result(sorted(fits, key=lambda fit: fit.metric != usual))


def _counterpart(
    column: LevelColumn, usual: str, measured: Sequence[LevelColumn], is_alone: bool
) -> LevelColumn | None:
    """Return the measured column that a predicted one stands against, where that is certain."""
    if LevelColumn("", column.metric) in measured:
        return LevelColumn("", column.metric)
    if len(measured) == 1 and is_alone and not (column.metric and measured[0].metric):
        return measured[0]
    is_known = not column.metric and column.model != "predicted"
    return LevelColumn("", usual) if is_known and LevelColumn("", usual) in measured else None


def _check_predictable(table: LevelTable, path: Path, position: Position) -> None:
    if not any(each.metric for each in table.headers if not each.model):
        raise InputError(
            "The header does not say which level was measured, so it cannot be predicted",
            "Head the column SEL or Lmax, or add a column of predicted levels",
            path,
        )
    has_own = any(math.isfinite(row.distance) for row in table.rows)
    if position.distance is None and not position.segment and not has_own:
        raise InputError(
            "A prediction needs the distance to the track",
            "Give --distance or --survey, or add a column of distances or of predicted levels",
            path,
        )


def _predicted(
    table: LevelTable, survey: Survey, position: Position, model: Model
) -> ModelReconciliation | None:
    fits, made = [], []
    for metric in dict.fromkeys((model.metric, *model.metrics)):
        if (heard := LevelColumn("", metric)) not in table.headers:
            continue
        rows = []
        for row in table.rows:
            at = moved(position, row.distance) if math.isfinite(row.distance) else position
            whistle = has_crossing(position) if row.train.whistle is None else row.train.whistle
            level = train_level(survey, at, model.name, row.train, whistle=whistle, metric=metric)
            made.append(level)
            levels = _row(row, heard, level.level, survey)
            rows.append(replace(levels, whistle=whistle, left_out=levels.left_out or level.reason))
        fits.append(fit_model(model.title, metric, table.headers[heard], rows, survey.timezone))
    why = not_applicable(survey, position, model.name)
    return replace(_result(fits, made), not_applicable=why) if fits else None


def _result(fits: Sequence[Fit], made: Sequence[PredictedLevel] = ()) -> ModelReconciliation:
    other = fits[1] if len(fits) > 1 else None
    notes, out_of_range = remarks_of(made)
    warnings = (*fit_warnings(fits[0]), *out_of_range)
    return ModelReconciliation(
        fits[0], other, (), (), notes, out_of_range, unconfirmed_in(made), warnings
    )


def _row(row: TableTrain, heard: LevelColumn, predicted: float, survey: Survey) -> TrainLevels:
    return TrainLevels(
        _facts(row, survey),
        row.levels.get(heard, math.nan),
        predicted,
        upper_bound=heard in row.bounds,
        left_out=say("excluded in the table ({why})", why=row.excluded) if row.excluded else None,
    )


def _facts(row: TableTrain, survey: Survey) -> Circumstances:
    train = row.train
    when = "" if np.isnat(train.time) else clock_text(train.time, survey.timezone)
    name = row.name or when or say("line {line}", line=train.line)
    facts = circumstances(name, train, train_length(survey, train))
    return replace(facts, distance=row.distance, wind_speed=row.wind_speed)
