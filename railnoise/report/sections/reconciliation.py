"""Measured against predicted: each model's agreement, its trains, its periods and its figures."""

import math
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import TYPE_CHECKING, Any

from railnoise.assess.reconciliation.position import ModelReconciliation, Reconciliation
from railnoise.core.text import join, say
from railnoise.measure.reconciliation.agreement import Agreement, ModelCalibration
from railnoise.measure.reconciliation.fit import Fit
from railnoise.measure.reconciliation.trends import FEWEST_FOR_TRENDS, Trend
from railnoise.report.document import Block, Bullets, Chart, Column, Table, bounded
from railnoise.report.sections.reconciliation_periods import (
    period_chart,
    period_finding,
    period_tables,
)

if TYPE_CHECKING:
    from matplotlib.figure import Figure

    from railnoise.report.language import Words

_FACTORS = {
    "speed": say("speed"),
    "length": say("length"),
    "distance": say("distance"),
    "wind_speed": say("wind speed"),
    "type": say("train type"),
    "direction": say("direction"),
    "track": say("track"),
    "wind_direction": say("wind direction"),
    "date": say("date"),
}
_INTERVAL = (Column(say("95 % from")), Column(say("95 % to")))


def reconciliation_blocks(result: Reconciliation, zone: str) -> list[Block]:
    """Return the findings, the figures and the tables of one position or one table."""
    models = list(result.values())
    own = [each.fit for each in models if each.n]
    findings = [finding(e) for e in models if e.n or not e.not_applicable]
    findings += [each.not_applicable for each in models if each.not_applicable]
    blocks: list[Block] = [Bullets(list(dict.fromkeys(findings)))] if findings else []
    if scatter := scatter_chart(result):
        blocks.append(scatter)
    if own:
        blocks += _agreements(result)
    remarks = [text for fit in own for text in (*_outliers(fit), *_trends(fit))]
    if remarks := [*_left_out(own), *remarks]:
        blocks.append(Bullets(remarks))
    blocks += _charts(models, own, zone)
    if own and (by_period := period_chart(result, "measured-and-typical-by-day")):
        blocks.append(by_period)
    blocks += period_tables(result)
    if any(fit.calibration for each in models for fit in each.fits):
        blocks.append(_calibration(models))
    for name, each in result.items():
        if any(fit.agreement.n for fit in each.fits) or each is models[0]:
            blocks += [_trains(name, each, fit, zone) for fit in each.fits if fit.trains]
    return blocks


def finding(model: ModelReconciliation) -> str:
    """Say how a model agrees with the measured trains, or failing that with the days and nights."""
    fit, stats = model.fit, model.fit.agreement
    if not stats.n and model.by_period:
        return period_finding(fit.model, model.by_period)
    if not stats.n:
        return say("{model}: no comparison. {reason}", model=fit.model, reason=fit.reason)
    if fit.metric == "Leq":
        return say(
            "{model}: measured less predicted averages {bias:+z.1f} dB while locomotives idle "
            "(spells: {count}; RMSE {rmse:.1f} dB).",
            model=fit.title,
            bias=stats.bias,
            count=stats.n,
            rmse=stats.rmse,
        )
    if stats.n == 1:
        return say(
            "{model}: measured less predicted is {bias:+z.1f} dB, for one train only.",
            model=fit.title,
            bias=stats.bias,
        )
    return say(
        "{model}: measured less predicted averages {bias:+z.1f} dB over {count} trains "
        "(95 % interval {low:+z.1f} to {high:+z.1f} dB; RMSE {rmse:.1f} dB).",
        model=fit.title,
        bias=stats.bias,
        count=stats.n,
        low=stats.bias_low,
        high=stats.bias_high,
        rmse=stats.rmse,
    )


def scatter_chart(result: Reconciliation) -> Chart | None:
    """Return the measured-against-predicted plot: of each train, or else of each day and night."""
    fits = [each.fit for each in result.values() if each.n]
    if not fits:
        return period_chart(result, "measured-against-predicted")

    def draw(figure: "Figure", words: "Words") -> None:
        from railnoise.report.charts.reconciliation import draw_scatter

        draw_scatter(figure, words, fits)

    caption = say(
        "Measured against predicted level of each train. A train above the 1:1 line was louder "
        "than predicted."
    )
    height = 4.6 if len(fits) == 1 else 0.6 + 3.3 * math.ceil(len(fits) / 2)
    return Chart("measured-against-predicted", caption, draw, height)


def _charts(
    models: Sequence[ModelReconciliation], fits: Sequence[Fit], zone: str
) -> Iterator[Chart]:
    daily = [
        each
        for each in models
        if not all(today.day.reason and today.night.reason for today in each.days)
    ]

    def residuals(figure: "Figure", words: "Words") -> None:
        from railnoise.report.charts.reconciliation import draw_residuals

        draw_residuals(figure, words, fits, zone)

    def by_day(figure: "Figure", words: "Words") -> None:
        from railnoise.report.charts.reconciliation import draw_days

        draw_days(figure, words, daily)

    def by_distance(figure: "Figure", words: "Words") -> None:
        from railnoise.report.charts.reconciliation import draw_distances

        draw_distances(figure, words, fits)

    if fits:
        caption = say(
            "Measured less predicted for each train, with the bias and its 95 % interval."
        )
        yield Chart("residuals", caption, residuals, 0.9 + 1.6 * len(fits))
    if daily:
        caption = say("Leq of the trains compared, measured and predicted, by day and by night.")
        yield Chart("measured-and-predicted-by-day", caption, by_day)
    distances = {row.train.distance for fit in fits for row in fit.used if row.train.distance > 0}
    if len(distances) > 1:
        caption = say("Measured and predicted level of each train against its distance.")
        yield Chart("level-against-distance", caption, by_distance, 0.9 + 2.2 * len(fits))


def _agreements(result: Reconciliation) -> list[Table]:
    """Return a table for each model's own metric, with the notes once, and the other's after."""
    own, other = (
        [
            replace(_agreement(name, fit), notes=(*each.out_of_range, *each.notes) * is_own)
            for name, each in result.items()
            for fit in each.fits
            if fit.agreement.n and (fit is each.fit) == is_own
        ]
        for is_own in (True, False)
    )
    notes = [
        say(
            "Bias is the mean of measured less predicted. Its interval takes the trains as "
            "independent, and leaves out the meter's own uncertainty. The RMSE when calibrated "
            "is that of a train that played no part in the calibration (leave-one-out)."
        ),
        say(
            "Slope, correlation and standard error are those of predicted regressed on measured, "
            "as in Hood et al. (AEL), who found 0.89, 0.94 and 2.6 dB for 665 SEL values at up to "
            "800 m. One position spans few decibels, which lowers the slope and the correlation."
        ),
    ]
    own[-1] = replace(own[-1], notes=[*own[-1].notes, *notes])
    return own + [replace(each, place="appendix") for each in other]


def _agreement(name: str, fit: Fit) -> Table:
    def row(trains: str, stats: Agreement, found: ModelCalibration | None) -> tuple[Any, ...]:
        errors = (stats.rmse, found.leave_one_out_rmse if found else None)
        line = (stats.slope, stats.correlation, stats.standard_error)
        return (trains, stats.n, stats.bias, stats.bias_low, stats.bias_high, *errors, *line)

    rows = [row(say("All"), fit.agreement, fit.calibration)]
    if fit.without_outliers:
        rows.append(row(say("Without outliers"), fit.without_outliers, None))
    if len(fit.by_type) > 1:
        rows += [
            row(key, each, fit.calibration_by_type.get(key)) for key, each in fit.by_type.items()
        ]
    columns = [
        Column(say("Trains")),
        Column("n"),
        Column(say("Bias (dB)")),
        *_INTERVAL,
        Column(say("RMSE (dB)")),
        Column(say("RMSE when calibrated (dB)")),
        Column(say("Slope"), 2),
        Column(say("Correlation"), 2),
        Column(say("Standard error (dB)")),
    ]
    caption = say("{model}: agreement with the measured trains", model=fit.title)
    return Table(f"agreement-{name}-{fit.metric}", caption, columns, rows)


def _outliers(fit: Fit) -> Iterator[str]:
    named = [
        say("{name} ({residual:+z.1f} dB)", name=row.train.label, residual=row.residual)
        for row in fit.trains
        if row.outlier
    ]
    if named:
        yield say(
            "{model}: outliers, which stay in the fit: {names}.", model=fit.title, names=join(named)
        )


def _left_out(fits: Sequence[Fit]) -> Iterator[str]:
    models: dict[str, list[str]] = {}
    for fit in fits:
        reasons = Counter(row.left_out for row in fit.trains if row.left_out)
        phrases = [
            say("{reason}: {count}", reason=why, count=n)
            for why, n in reasons.items()
            if not why.endswith(".")
        ]
        texts = [say("{reasons}.", reasons=join(phrases, "; "))] if phrases else []
        # A model gives its reason as a whole sentence.
        texts += [say("{count}. {why}", count=n, why=w) for w, n in reasons.items() if w[-1] == "."]
        for text in texts:
            models.setdefault(text, []).append(fit.model)
    for counted, names in models.items():
        yield say("Trains left out for {models}: {reasons}", models=join(names), reasons=counted)


def _trends(fit: Fit) -> Iterator[str]:
    for trend in fit.trends.found:
        yield say(
            "{model}: the residuals follow {factor}: {effect}.",
            model=fit.title,
            factor=_FACTORS[trend.factor],
            effect=_effect(trend),
        )
    if fit.trends.tested and not fit.trends.found:
        yield say(
            "{model}: the residuals show no significant dependence on {factors}.",
            model=fit.title,
            factors=join([_FACTORS[name] for name in fit.trends.tested]),
        )
    if fit.agreement.n < FEWEST_FOR_TRENDS:
        yield say("{model}: too few trains to say what the residuals follow.", model=fit.title)


def _effect(trend: Trend) -> str:
    if trend.means:
        return join(
            [
                say("{name} {mean:+z.1f} dB", name=name, mean=mean)
                for name, mean in trend.means.items()
            ]
        )
    return say(
        "{slope:+z.1f} dB {per} (95 % interval {low:+z.1f} to {high:+z.1f})",
        slope=trend.slope,
        per=say("per 10 km/h") if trend.factor == "wind_speed" else say("per doubling"),
        low=trend.slope_low,
        high=trend.slope_high,
    )


def _calibration(models: Sequence[ModelReconciliation]) -> Table:
    columns = [
        Column(say("Model")),
        Column(say("Trains")),
        Column("n"),
        Column(say("Offset for one train (dB)")),
        Column(say("Offset for a period (dB)")),
        *_INTERVAL,
    ]
    fits = [(fit.title, fit) for each in models for fit in each.fits]
    fits += [
        (say("{model}, without whistles", model=fit.title), fit)
        for each in models
        if (fit := each.without_whistle)
    ]
    rows: list[tuple[Any, ...]] = [
        (
            *(title, trains, found.n, found.offset),
            *(
                (found.energy_offset, found.energy_offset_low, found.energy_offset_high)
                if fit.metric == "SEL"
                else (None, None, None)
            ),
        )
        for title, fit in fits
        for trains, found in ((say("All"), fit.calibration), *fit.calibration_by_type.items())
        if found
    ]
    rows += [
        (each.fit.title, say("Whistle"), horn.n, None, horn.offset, horn.low, horn.high)
        for each in models
        if (horn := each.whistle)
    ]
    note = say(
        "An offset is added to the model. A period's offset compares total sound energy, in "
        "which loud trains count for more."
    )
    caption = say("Calibration to this site")
    return Table("calibration", caption, columns, rows, notes=[note], place="appendix")


def _trains(name: str, model: ModelReconciliation, fit: Fit, zone: str) -> Table:
    is_numbered = any(row.train.id for row in fit.trains)
    columns = [
        *[Column(say("No."))] * is_numbered,
        Column(say("Time") if is_numbered else say("Train")),
        Column(say("Type")),
        Column(say("Locomotives")),
        Column(say("Cars")),
        Column(say("Speed (km/h)"), 0),
        Column(say("Measured (dBA)")),
        Column(say("Predicted (dBA)")),
        Column(say("Residual (dB)")),
        Column(say("Remark")),
    ]
    rows = [
        (
            *[row.train.id] * is_numbered,
            *(row.train.name, row.train.type, row.train.locomotives, row.train.cars),
            *(row.train.speed, bounded(row.measured, row.upper_bound), row.predicted),
            bounded(row.residual, row.upper_bound),
            say("Left out: {reason}", reason=row.left_out)
            if row.left_out
            else join([say("outlier")] * row.outlier + [say("with whistle")] * row.whistle),
        )
        for row in fit.trains
    ]
    return Table(
        f"trains-{name}-{fit.metric}",
        say("{model}: each train, measured as {level}", model=fit.title, level=fit.measured_as),
        columns,
        rows,
        zone,
        place="appendix" if fit is model.fit else "files",
    )
