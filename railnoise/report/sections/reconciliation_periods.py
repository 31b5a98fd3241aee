"""Measured against predicted levels of days and nights."""

from dataclasses import replace
from typing import Any

from railnoise.assess.reconciliation.position import ModelReconciliation, Reconciliation
from railnoise.core.text import say
from railnoise.report.document import Column, Table, bounded

_PERIODS = {
    "day": say("07:00 to 23:00"),
    "night": say("23:00 to 07:00"),
    "24h": say("24 hours"),
}


def period_tables(result: Reconciliation) -> list[Table]:
    """Return each model's tables for the typical traffic and for the traffic seen."""
    typical = [_typical(name, each) for name, each in result.items() if each.typical]
    if typical:
        note = say(
            "Measured is the Leq of the pass-bys over all valid time in those hours; trains seen "
            "is their number for one whole period. The residual holds the difference in traffic "
            "as well as the model's error."
        )
        typical[-1] = replace(typical[-1], notes=[*typical[-1].notes, note])
    return typical + [
        _seen(name, each)
        for name, each in result.items()
        if any(today.day.trains + today.night.trains for today in each.days)
    ]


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
    notes = [
        say("{period}: {reason}", period=_PERIODS[each.period], reason=each.reason)
        for each in model.typical[:2]
        if each.reason
    ]
    caption = say("{model}: measured levels against the typical traffic", model=model.fit.model)
    return Table(f"periods-typical-{name}", caption, columns, rows, notes=notes)
