"""Measured against predicted levels of days and nights."""

from collections.abc import Sequence

from railnoise.assess.reconciliation import ModelReconciliation
from railnoise.core.text import say
from railnoise.report.document import Column, Table, bounded

_MOST_IN_BODY = 30  # rows
_PERIODS = {
    "day": say("07:00 to 23:00"),
    "night": say("23:00 to 07:00"),
    "24h": say("24 hours"),
}


def period_tables(models: Sequence[ModelReconciliation]) -> list[Table]:
    """Return the tables for the traffic seen and for the typical traffic, where there are any."""
    return [table for table in (_seen(models), _typical(models)) if table.rows]


def _level_columns() -> list[Column]:
    return [
        Column(say("Measured (dBA)")),
        Column(say("Predicted (dBA)")),
        Column(say("Residual (dB)")),
    ]


def _seen(models: Sequence[ModelReconciliation]) -> Table:
    columns = [
        Column(say("Model")),
        Column(say("Date")),
        Column(say("Period")),
        *_level_columns(),
        Column(say("Trains")),
        Column(say("Omitted")),
        Column(say("Coverage (%)"), 0),
    ]
    rows = [
        (
            *(model.fit.model, today.date, period),
            *(bounded(seen.measured, seen.upper_bound), seen.predicted),
            *(bounded(seen.residual, seen.upper_bound), seen.trains, seen.omitted),
            100 * seen.coverage,
        )
        for model in models
        if any(today.day.trains + today.night.trains for today in model.days)
        for today in model.days
        for period, seen in ((say("Day"), today.day), (say("Night"), today.night))
        if seen.coverage
    ]
    note = say(
        "Leq of the same trains over the valid time of the same hours, 07:00 to 22:00 and 22:00 to "
        "07:00. Omitted trains, idling and yard work are on neither side. A period with no train "
        "or too little valid time has no level."
    )
    return Table(
        "periods-seen",
        say("Measured and predicted levels for the traffic seen"),
        columns,
        rows,
        notes=[note],
        place="body" if len(rows) <= _MOST_IN_BODY else "appendix",
    )


def _typical(models: Sequence[ModelReconciliation]) -> Table:
    columns = [
        Column(say("Model")),
        Column(say("Period")),
        *_level_columns(),
        Column(say("Trains seen")),
        Column(say("Trains typical")),
    ]
    rows = [
        (
            *(model.fit.model, _PERIODS[each.period]),
            *(bounded(each.measured, each.upper_bound), each.predicted),
            *(
                bounded(each.residual, each.upper_bound),
                each.trains_seen,
                float(each.trains_typical),
            ),
        )
        for model in models
        for each in model.typical
    ]
    notes = [
        say(
            "Measured is the Leq of the pass-bys over all valid time in those hours; trains seen "
            "is their number for one whole period. The residual holds the difference in traffic "
            "as well as the model's error."
        ),
        *dict.fromkeys(
            say("{period}: {reason}", period=_PERIODS[each.period], reason=each.reason)
            for model in models
            for each in model.typical[:2]
            if each.reason
        ),
    ]
    caption = say("Measured levels against the prediction for the typical traffic")
    return Table("periods-typical", caption, columns, rows, notes=notes)
