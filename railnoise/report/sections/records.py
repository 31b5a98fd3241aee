"""The record behind the numbers: equipment, trains seen, the checklist and the input files."""

import math
from collections.abc import Iterator, Sequence

from railnoise.assess.checklist.rule import NOT_APPLICABLE
from railnoise.assess.results import Assessment, Check, PositionResult
from railnoise.assess.survey.model import Survey
from railnoise.core.text import join, say
from railnoise.core.time import to_local
from railnoise.core.weather import Reading
from railnoise.report.cells import MISSING
from railnoise.report.document import Block, Column, Paragraph, Table

_UNSTATED = say("not stated")
_MOST_METERS = 3  # side by side in one table


def equipment_blocks(positions: Sequence[PositionResult]) -> list[Block]:
    """Return each measured position's meter and calibration."""
    records = {each.name: dict(_equipment(each)) for each in positions if each.is_measured}
    names = list(records)
    blocks: list[Block] = []
    for first in range(0, len(names), _MOST_METERS):
        shown = names[first : first + _MOST_METERS]
        items = dict.fromkeys(item for name in shown for item in records[name])
        rows = [
            (item, *(records[name].get(item, MISSING) or _UNSTATED for name in shown))
            for item in items
        ]
        columns = [Column(each) for each in (say("Item"), *shown)]
        blocks.append(Table("equipment", say("Equipment and calibration"), columns, rows))
    tables = [each for each in blocks if isinstance(each, Table)]
    opening = say("The instruments and the record of their calibration are set out below.")
    return [Paragraph(opening, see=tables), *tables] if tables else []


def _equipment(result: PositionResult) -> Iterator[tuple[str, str]]:
    keys, levels = result.keys.equipment, result.measurement.levels if result.measurement else None

    def both(stated: str, in_files: str) -> str:
        if stated and in_files and stated != in_files:
            return say("{stated} (the files say: {files})", stated=stated, files=in_files)
        return stated or in_files

    classes = {0: say("none"), 1: "1", 2: "2", None: ""}
    yield say("Meter"), both(keys.meter, levels.instrument if levels else "")
    yield say("Serial number"), both(keys.serial, levels.serial if levels else "")
    yield say("Class"), classes[keys.meter_class]
    yield say("Meter's laboratory calibration"), str(keys.meter_calibrated or "")
    yield say("Calibrator"), keys.calibrator
    yield say("Calibrator's laboratory calibration"), str(keys.calibrator_calibrated or "")
    readings = [
        _UNSTATED if level is None else say("{level:g} dB", level=level)
        for level in (keys.field_before, keys.field_after)
    ]
    is_known = any(each is not _UNSTATED for each in readings)
    yield say("Field calibration, before and after"), join(readings, "; ") if is_known else ""
    if checks := [say("{level:g} dB", level=each.level) for each in keys.field_during]:
        yield say("Field calibration during the measurement"), join(checks, "; ")
    if levels and levels.calibration:
        yield say("Calibration in the files"), levels.calibration


def trains_seen(result: PositionResult) -> list[Block]:
    """Return the train log in the layout of the Methodology's Appendix C, field table 1."""
    if result.measurement is None or not result.measurement.rail.trains:
        return []
    rail, weather = result.measurement.rail, result.measurement.levels.gating.weather
    heard = {train: (e.id, e.start, e.background) for e in rail.events for train in e.trains}
    rows = [
        (
            *(
                number,
                start,
                f"{to_local(train.time, result.zone):%H:%M}" if number else train.time,
            ),
            *(train.type, train.locomotives, train.cars, train.speed, ambient),
            _weather_words(weather.at(train.time)),
        )
        for train in rail.trains or ()
        for number, start, ambient in [heard.get(train, (None, None, None))]
    ]
    headings = (say("No."), say("Start"), say("As logged"), say("Type"), say("Locomotives"))
    columns = [Column(each) for each in (*headings, say("Cars"))]
    columns += [
        Column(say("Speed (km/h)"), 0),
        Column(say("Ambient (dBA)")),
        Column(say("Weather")),
    ]
    note = say(
        "The number, the start and the ambient are those of the train's sound at {name}.",
        name=result.name,
    )
    return [
        Table("trains-seen", say("Trains seen"), columns, rows, result.zone, [note], "appendix")
    ]


def _weather_words(reading: Reading) -> str:
    parts = [
        (reading.temperature, say("{value:.0f} °C", value=reading.temperature)),
        (reading.humidity, say("{value:.0f} %", value=reading.humidity)),
        (reading.wind_speed, say("{value:.0f} km/h", value=reading.wind_speed)),
    ]
    known: list[str] = [text for value, text in parts if not math.isnan(value)]
    return join([*known, *filter(None, [reading.phenomena])])


def checklist_blocks(checks: Sequence[Check]) -> list[Block]:
    """Return one table per measured position, and one for the survey as a whole."""
    headings = (say("Clause"), say("Requirement"), say("Status"), say("Evidence"))
    blocks: list[Block] = []
    for position in dict.fromkeys(check.position for check in checks):
        own = [check for check in checks if check.position == position]
        rows = [
            (each.clause, each.requirement, each.status, each.evidence)
            for each in own
            if each.status != NOT_APPLICABLE
        ]
        notes = [
            say(
                "Not applicable: {requirement} ({clause}). {evidence}",
                requirement=each.requirement,
                clause=each.clause,
                evidence=each.evidence,
            )
            for each in own
            if each.status == NOT_APPLICABLE
        ]
        caption = say("Checklist: {name}", name=position or say("the survey and its report"))
        name, columns = f"checklist-{position or ''}", [*map(Column, headings)]
        blocks.append(Table(name, caption, columns, rows, notes=notes))
    return blocks


def inputs_table(assessment: Assessment) -> Table:
    """Return the input files with their checksums."""
    columns = [Column(say("File")), Column(say("Bytes")), Column("SHA-256")]
    rows = [(each.path, each.bytes, each.sha256) for each in assessment.inputs]
    return Table("inputs", say("Input files"), columns, rows)


def traffic_blocks(survey: Survey) -> list[Block]:
    """Return the typical traffic as the survey states it."""
    rows = [(e.name, e.day, e.night, e.locomotives, e.cars, e.speed) for e in survey.traffic]
    decimals = int(any(each % 1 for row in rows for each in row[1:4] if each))
    counts = (say("Trains, 07 to 23"), say("Trains, 23 to 07"), say("Locomotives"))
    columns = [Column(say("Type")), *(Column(each, decimals) for each in counts)]
    columns += [Column(say("Cars"), 0), Column(say("Speed (km/h)"), 0)]
    return [Table("traffic", say("Typical traffic, as stated"), columns, rows)] if rows else []
