"""A position's predictions: the inputs, each model's levels, and its working term by term."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Literal

from railnoise.assess.prediction import PositionPrediction
from railnoise.assess.prediction.estimates import Estimates
from railnoise.assess.prediction.fta import Impact
from railnoise.assess.prediction.position import TITLES, ModelPrediction
from railnoise.assess.prediction.stationary import CrossingLevels, StationaryLevels
from railnoise.assess.prediction.steam import SHIELDS, SOURCES, LowestBarrier, SteamPeriod
from railnoise.assess.prediction.traffic import SteamLevels, TrafficLevels
from railnoise.assess.prediction.working import Calculation
from railnoise.core.text import join, say
from railnoise.report.document import Block, Bullets, Column, Paragraph, Section, Table
from railnoise.report.sections.estimate import estimate_table
from railnoise.report.sections.prediction_inputs import input_tables

Place = Literal["body", "appendix"]

_DAY, _NIGHT, _FULL_DAY = say("Day, 07–23"), say("Night, 23–07"), say("24 hours")
_PLACES = {
    "outdoor_living_area": say("Outdoor living area (day, no whistles)"),
    "window_day": say("Window plane (day, with whistles)"),
    "window_night": say("Window plane (night, with whistles)"),
}
_IMPACTS = {"none": say("none"), "moderate": say("moderate"), "severe": say("severe")}


def prediction_blocks(
    prediction: PositionPrediction, worksheets: Place = "appendix", working: Place = "appendix"
) -> list[Block]:
    """Return the inputs and a section per model, with STEAM's worksheets and the working."""
    blocks: list[Block] = [*input_tables(prediction)]
    for name, model in prediction.models.items():
        if model is not None:
            inside = _model_blocks(name.replace("_", "-"), model, worksheets, working)
            blocks.append(Section(TITLES[name], inside))
    for reason in dict.fromkeys(prediction.not_predicted.values()):
        models = [TITLES[name] for name, why in prediction.not_predicted.items() if why == reason]
        text = say("Not predicted by {models}: {why}", models=join(models), why=reason)
        blocks.append(Paragraph(text))
    return blocks


def _model_blocks(
    name: str, model: ModelPrediction, worksheets: Place, working: Place
) -> list[Block]:
    levels, blocks = model.levels, list[Block]()
    match levels:
        case SteamLevels():
            blocks += _steam(levels, worksheets)
        case TrafficLevels():
            blocks += _traffic(name, levels)
        case StationaryLevels():
            blocks += _stationary(name, levels)
        case CrossingLevels():
            blocks.append(_crossing(levels))
        case Estimates():
            blocks += _estimates(levels)
    blocks += [
        Paragraph(each, "caution") for each in (model.not_applicable, *model.warnings) if each
    ]
    if model.notes:
        blocks.append(Bullets(model.notes))
    if not isinstance(levels, Estimates) and levels.calculations:
        blocks.append(replace(_calculations(name, levels.calculations), place=working))
    return blocks


def _steam(levels: SteamLevels, worksheets: Place) -> list[Block]:
    periods = {_DAY: levels.day, _NIGHT: levels.night, _FULL_DAY: levels.full_day}
    by_source = Table(
        "steam-levels",
        say("Predicted Leq by source (dBA)"),
        [
            Column(say("Period")),
            Column(say("Trains")),
            *map(Column, SOURCES.values()),
            Column(say("Total")),
            Column(say("Without whistles")),
        ],
        [
            (name, p.trains, p.locomotive, p.wheel_rail, p.whistle, p.total, p.without_whistle)
            for name, p in periods.items()
        ],
    )
    places = Table(
        "steam-assessment",
        say("Free-field Leq at this position's height, as STEAM assesses it (2.1 and 2.2)"),
        [Column(say("Use of the position")), Column(say("Leq (dBA)"))],
        [(text, getattr(levels, key)) for key, text in _PLACES.items()],
    )
    barrier = [Paragraph(lowest_barrier_sentence(e)) for e in [levels.lowest_barrier] if e]
    sheets = [
        replace(_worksheet(key, name, period), place=worksheets)
        for key, name, period in (("day", _DAY, levels.day), ("night", _NIGHT, levels.night))
        if period.segments
    ]
    return [by_source, places, *barrier, *sheets]


def lowest_barrier_sentence(found: LowestBarrier) -> str:
    """Say how high a barrier must be, and whether the model that says so is calibrated."""
    aim = {"place": _PLACES[found.target_for], "target": found.target, "level": found.level}
    if found.reason:
        text = say(
            "{place}, target {target:g} dBA. {why} The best gives {level:.1f} dBA.",
            why=found.reason,
            **aim,
        )
    elif found.height == 0:
        text = say("{place}: {level:.1f} dBA meets {target:g} dBA with no barrier.", **aim)
    else:
        text = say(
            "{place}: the lowest barrier that meets {target:g} dBA is {height:.1f} m high, and "
            "gives {level:.1f} dBA.",
            height=found.height,
            **aim,
        )
    basis = say("That is by the model alone, without calibration.")
    if found.calibrated_at:
        basis = say("That is by the model as calibrated at {name}.", name=found.calibrated_at)
    return join([text, basis], " ")


def _worksheet(key: str, name: str, period: SteamPeriod) -> Table:
    facade = period.segments[0].facade
    return Table(
        f"steam-worksheet-{key}",
        say("STEAM worksheet by segment, in dB: {period}", period=name),
        [
            Column(say("Segment")),
            Column(say("Source")),
            Column(say("Alpha"), 3),
            Column(say("Leq at 15 m")),
            Column(say("Distance")),
            Column(say("Finite segment")),
            Column(say("Shield")),
            Column(say("Shielding")),
            Column(say("Leq")),
        ],
        [
            (
                row.calculation.place,
                SOURCES[row.source],
                row.alpha,
                row.reference,
                row.distance_adjustment,
                row.segment_adjustment,
                SHIELDS[row.shield],
                row.shielding_adjustment,
                row.level,
            )
            for row in period.segments
        ],
        notes=[say("Each Leq includes {dB:g} dB for the facade.", dB=facade)] if facade else [],
    )


def _traffic(name: str, levels: TrafficLevels) -> list[Block]:
    totals = {
        _DAY: levels.day,
        _NIGHT: levels.night,
        _FULL_DAY: levels.Leq24,
        say("Lday, 07–22"): levels.Lday,
        say("Lnight, 22–07"): levels.Lnight,
        "Ldn": levels.Ldn,
        "Lmax": levels.Lmax,
    }
    blocks: list[Block] = [
        Table(
            f"{name}-levels",
            say("Predicted Leq, Ldn and Lmax (dBA)"),
            [Column(each) for each in totals],
            [tuple(totals.values())],
        ),
        Table(
            f"{name}-types",
            say("Predicted levels by train type (dBA)"),
            [
                Column(say("Train type")),
                Column(say("SEL of one")),
                Column("Lmax"),
                Column(_DAY),
                Column(_NIGHT),
            ],
            [
                (join([t.name, t.track]) if t.track else t.name, t.SEL, t.Lmax, t.day, t.night)
                for t in levels.types
            ],
        ),
    ]
    for own in levels.own.values():
        if isinstance(own, Impact):
            blocks.append(_impact(own))
        elif own is not None:
            text = say(
                "Queensland's design level (standard train lengths, at least 80 km/h, at a facade) "
                "is {level:.1f} dBA: noise category {category}.",
                level=own.Lmax,
                category=own.category,
            )
            blocks.append(Paragraph(text))
    return blocks


def _impact(found: Impact) -> Table:
    return Table(
        "fta-impact",
        say("FTA's impact criteria: {metric} (dBA)", metric=found.metric),
        [
            Column(say("Land use")),
            Column(say("Existing")),
            Column(say("Trains")),
            Column(say("Moderate from")),
            Column(say("Severe from")),
            Column(say("Impact")),
        ],
        [
            (
                found.land_use,
                found.existing_level,
                found.level,
                found.moderate_from,
                found.severe_from,
                _IMPACTS[found.impact],
            )
        ],
    )


def _stationary(name: str, levels: StationaryLevels) -> list[Block]:
    blocks: list[Block] = [
        Table(
            f"{name}-levels",
            say("Stationary sources in their busiest hour"),
            [Column(say("Source")), Column(say("Leq (1 h) (dBA)")), Column(say("Lmax (dBA)"))],
            [
                *((each.name, each.Leq, each.Lmax) for each in levels.sources),
                (say("All in the same hour"), levels.Leq, levels.Lmax),
            ],
            notes=[join([each.name, each.reason], ": ") for each in levels.sources if each.reason],
        )
    ]
    if spectra := [(each.name, each.octaves) for each in levels.sources if each.octaves]:
        blocks.append(
            Table(
                f"{name}-octaves",
                say("Unweighted levels while each source sounds, in dB by octave in Hz"),
                [
                    Column(say("Source")),
                    *(Column(say("{band:g}", band=band)) for band in spectra[0][1]),
                ],
                [(source, *octaves.values()) for source, octaves in spectra],
            )
        )
    return blocks


def _crossing(levels: CrossingLevels) -> Table:
    return Table(
        "street-crossing-levels",
        say("The road's level, corrected for its rails"),
        [Column(say("Quantity")), Column(say("dBA"))],
        [
            (say("Correction by the table"), levels.correction),
            (say("Road with that correction"), levels.by_table),
            (say("Added source alone"), levels.added_source),
            (say("Road with the added source"), levels.by_added_source),
            (say("One car's impulse"), levels.car_impulse),
            (say("One lorry's impulse"), levels.lorry_impulse),
        ],
    )


def _estimates(levels: Estimates) -> list[Block]:
    tables: list[Block] = [
        estimate_table(each, f"method-a-{number}")
        for number, each in enumerate(levels.estimates, 1)
    ]
    if any(each.activity == "passby" for each in levels.estimates):
        caption = say("Leq of all passing trains without whistles (dBA)")
        columns = [Column(_DAY, 0), Column(_NIGHT, 0)]
        tables.insert(0, Table("method-a-levels", caption, columns, [(levels.day, levels.night)]))
    return tables


def _calculations(name: str, calculations: Sequence[Calculation]) -> Table:
    rows: list[tuple[str | float | None, ...]] = []
    for each in calculations:
        lines: list[tuple[str | float, ...]] = [
            *((term.label, term.clause, term.value, "") for term in each.inputs),
            *((term.label, term.clause, "", term.value) for term in each.terms),
            (say("Sum: {metric}", metric=each.metric), "", "", each.level),
        ]
        subject = join([each.subject, each.place]) if each.place else each.subject
        rows += [("" if index else subject, *line) for index, line in enumerate(lines)]
    return Table(
        f"{name}-calculation",
        say("Sample calculation, term by term: {model}", model=TITLES[name.replace("-", "_")]),
        [
            Column(say("Source")),
            Column(say("Term")),
            Column(say("Clause")),
            Column(say("Input"), 2),
            Column(say("dB"), 2),
        ],
        rows,
    )
