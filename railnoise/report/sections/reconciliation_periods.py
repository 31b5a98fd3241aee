"""Measured against predicted levels of days and nights."""

import math
from dataclasses import replace
from typing import TYPE_CHECKING, Any

from railnoise.assess.reconciliation.position import ModelReconciliation, Reconciliation
from railnoise.assess.reconciliation.typical import PeriodCalibration
from railnoise.core.text import join, say
from railnoise.report.document import Chart, Column, Table, bounded

if TYPE_CHECKING:
    from matplotlib.figure import Figure

    from railnoise.report.language import Words

_NAMES = {"day": say("Day"), "night": say("Night")}
_PERIODS = {
    "day": say("07:00 to 23:00"),
    "night": say("23:00 to 07:00"),
    "24h": say("24 hours"),
}


def period_finding(model: str, found: PeriodCalibration) -> str:
    """Say how a model agrees with the measured days and nights."""
    size = say("{offset:+z.1f} dB", offset=found.offset)
    if not found.settled and math.isfinite(found.range[0]):
        size = say("{low:+z.1f} to {high:+z.1f} dB", low=found.range[0], high=found.range[1])
    elif not found.settled or (found.upper_bound and found.reason):
        size = say("at most {offset:+z.1f} dB", offset=found.range[1])
    elif found.high > found.low:
        size = say(
            "{offset:+z.1f} dB (95 % interval {low:+z.1f} to {high:+z.1f} dB)",
            offset=found.offset,
            low=found.low,
            high=found.high,
        )
    text = say(
        "{model}: over whole days and nights, measured less predicted is {size} for {traffic}. "
        "That includes any difference in traffic.",
        model=model,
        size=size,
        traffic=_traffic(found.counted),
    )
    unfit = say("It is not used to calibrate the model.")
    return join([text, unfit, found.reason], " ") if found.reason else text


def _traffic(counted: bool) -> str:
    return say("the number of trains counted") if counted else say("the typical traffic")


def period_chart(result: Reconciliation, name: str) -> Chart | None:
    """Return each day's and night's measured level beside the models'."""
    models = [e for e in result.values() if any(math.isfinite(p.range[1]) for p in e.periods)]
    models = [each for each in models if not each.not_applicable] or models
    if not models:
        return None

    def draw(figure: "Figure", words: "Words") -> None:
        from railnoise.report.charts.reconciliation import draw_periods

        draw_periods(figure, words, models)

    caption = say(
        "Measured Leq of the passing trains in each day and night, beside the prediction for "
        "{traffic}. The difference includes any difference in traffic.",
        traffic=_traffic(any(each.by_period and each.by_period.counted for each in models)),
    )
    return Chart(name, caption, draw)


def period_tables(result: Reconciliation) -> list[Table]:
    """Return each model's tables for the typical traffic and for the traffic seen."""
    typical = [_typical(name, each) for name, each in result.items() if each.typical]
    if typical:
        note = say(
            "Measured is the mean Leq of the pass-bys in those hours; trains seen is their number "
            "for one whole period. The residual holds the difference in traffic as well as the "
            "model's error."
        )
        typical[-1] = replace(typical[-1], notes=[*typical[-1].notes, note])
    return [
        *typical,
        *(_each_period(name, each) for name, each in result.items() if each.periods),
        *(
            _seen(name, each)
            for name, each in result.items()
            if any(today.day.trains + today.night.trains for today in each.days)
        ),
    ]


def _range_columns(ranges: list[tuple[float, float]]) -> list[Column]:
    """Return the columns for the range of the measured level, if it has one."""
    is_wide = any(high > low + 0.05 for low, high in ranges)
    return [Column(say("Range from")), Column(say("Range to"))] * is_wide


def _each_period(name: str, model: ModelReconciliation) -> Table:
    ends = _range_columns([each.range for each in model.periods])
    is_counted = bool(model.by_period and model.by_period.counted)
    measured, *rest = _level_columns()
    columns = [Column(say("Date")), Column(say("Period")), measured, *ends, *rest]
    columns += [Column(say("Trains")), Column(say("Typical traffic (dBA)"))] * is_counted
    rows = [
        (
            *(each.date, _NAMES[each.period], bounded(each.measured, each.upper_bound)),
            *each.range[: len(ends)],
            *(each.predicted, bounded(each.residual, each.upper_bound)),
            *(each.trains, each.predicted_typical) * is_counted,
        )
        for each in model.periods
    ]
    notes = [period_finding(model.fit.model, model.by_period)] if model.by_period else []
    caption = say(
        "{model}: each day and night against {traffic}",
        model=model.fit.model,
        traffic=_traffic(is_counted),
    )
    return Table(f"periods-{name}", caption, columns, rows, notes=notes, place="appendix")


def _level_columns() -> list[Column]:
    return [
        Column(say("Measured (dBA)")),
        Column(say("Predicted (dBA)")),
        Column(say("Residual (dB)")),
    ]


def _seen(name: str, model: ModelReconciliation) -> Table:
    columns = [
        Column(say("Date")),
        Column(say("Period")),
        *_level_columns(),
        Column(say("Trains")),
        Column(say("Omitted")),
        Column(say("Coverage (%)"), 0),
    ]
    rows = [
        (
            *(today.date, period),
            *(bounded(seen.measured, seen.upper_bound), seen.predicted),
            *(bounded(seen.residual, seen.upper_bound), seen.trains, seen.omitted),
            100 * seen.coverage,
        )
        for today in model.days
        for period, seen in ((say("Day"), today.day), (say("Night"), today.night))
        if seen.coverage
    ]
    note = say(
        "Leq of the same trains over the valid time of the same hours, 07:00 to 22:00 and 22:00 to "
        "07:00. Omitted trains, idling and yard work are on neither side. A period with no train "
        "or too little valid time has no level. A train that straddles two periods is shared."
    )
    caption = say("{model}: levels for the traffic seen", model=model.fit.model)
    return Table(f"periods-seen-{name}", caption, columns, rows, notes=[note], place="appendix")


def _typical(name: str, model: ModelReconciliation) -> Table:
    columns = [
        Column(say("Period")),
        *_level_columns(),
        Column(say("Trains seen")),
        Column(say("Trains typical")),
    ]
    rows: list[tuple[Any, ...]] = [
        (
            *(_PERIODS[each.period], bounded(each.measured, each.upper_bound), each.predicted),
            *(bounded(each.residual, each.upper_bound), each.trains_seen),
            float(each.trains_typical),
        )
        for each in model.typical
    ]
    if any(each.without_whistle < each.predicted for each in model.typical):
        columns.append(Column(say("Predicted without whistles (dBA)")))
        rows = [(*row, each.without_whistle) for row, each in zip(rows, model.typical, strict=True)]
    if ends := _range_columns([each.range for each in model.typical]):
        columns[2:2] = ends
        pairs = zip(rows, model.typical, strict=True)
        rows = [(*row[:2], *each.range, *row[2:]) for row, each in pairs]
    notes = [
        say("{period}: {reason}", period=_PERIODS[each.period], reason=each.reason)
        for each in model.typical[:2]
        if each.reason
    ]
    caption = say("{model}: measured levels against the typical traffic", model=model.fit.model)
    return Table(f"periods-typical-{name}", caption, columns, rows, notes=notes)
