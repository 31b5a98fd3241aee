"""The report's account of the sound's character at one position."""

from math import isfinite

from railnoise.assess.character.indoors import Indoors
from railnoise.assess.character.summary import Character
from railnoise.assess.character.yard import Yard
from railnoise.core.text import say
from railnoise.report.document import Block, Column, Paragraph, Section, Table, bounded
from railnoise.report.sections.adjustments import applied_blocks, suggestion_blocks
from railnoise.report.sections.character_parts import MOST_IN_BODY, chart, date_cell, placed, ranged
from railnoise.report.sections.impulses import impulse_blocks
from railnoise.report.sections.nights import nights_table, propagation_blocks
from railnoise.report.sections.spectrum import spectrum_blocks


def character_blocks(character: Character, zone: str) -> list[Block]:
    """Return the sections on a yard, impulses, low frequency, tones, adjustments and indoors."""
    adjustments = [
        *suggestion_blocks(character.suggested_adjustments),
        *applied_blocks(character.applied_adjustments),
    ]
    settled = character.indoors.outdoors.average.settled
    return [
        Section(say("Night by night"), nights_table(character, zone)),
        *([_yard(character.yard, zone)] if character.yard else []),
        Section(
            say("Inversion and wind"), propagation_blocks(character.propagation, settled, zone)
        ),
        Section(say("Impulses"), impulse_blocks(character.impulses)),
        *spectrum_blocks(character.spectrum),
        Section(say("Adjustments for character"), adjustments),
        Section(say("Indoor estimates"), _indoors(character.indoors)),
    ]


def _yard(yard: Yard, zone: str) -> Section:
    heading = say("Yard") if yard.activity == "yard" else say("Construction")
    hours = [hour for hour in yard.hours if isfinite(hour.LAeq)]
    if not hours:
        return Section(heading, [Paragraph(say("No hour has enough valid time."), "caution")])
    headings: list[str] = [
        say("Hour from"),
        say("Source Leq"),
        say("Ambient"),
        say("Above ambient"),
    ]
    headings += [say("Total Leq"), "L10", "Lmax"]
    notes = [
        say(
            "Total Leq, L10 and Lmax are of all sound; Lmax is {metric}. ≤ marks an upper bound.",
            metric=yard.Lmax_metric or "",
        )
    ]
    if yard.L10_basis:
        notes.append(say("L10 is taken from {basis}.", basis=yard.L10_basis))
    if yard.method == "markers":
        notes.append(say("An hour without marked activity or a train has no source level."))
    if yard.source_distance:
        headings.append(say("Lmax at {distance:g} m", distance=yard.reference_distance))
        notes.append(
            say(
                "Lmax is referred from {distance:g} m as from a point source, 6 dB for each "
                "doubling of distance. That holds only where the equipment made the maximum.",
                distance=yard.source_distance,
            )
        )
    rows = [
        (
            *(
                hour.start,
                ranged(hour.source, hour.upper_bound, hour.range, yard.settled),
                hour.ambient,
            ),
            bounded(hour.above_ambient, hour.upper_bound),
            *(hour.LAeq, hour.L10, hour.Lmax, hour.Lmax_referred),
        )[: len(headings)]
        for hour in hours
    ]
    caption, columns = say("Hourly levels (dBA)"), list(map(Column, headings))
    blocks: list[Block] = [
        Paragraph(yard.description),
        chart("yard", say("Hourly level of the source against the ambient"), (yard, zone)),
        *placed(Table("yard-hours", caption, columns, rows, zone, notes), MOST_IN_BODY),
    ]
    return Section(heading, blocks)


def _indoors(indoors: Indoors) -> list[Block]:
    places = (indoors.outdoors, indoors.windows_open, indoors.windows_closed)
    settled = indoors.outdoors.average.settled
    rows = [
        (
            date_cell(days[0].date),
            *(
                ranged(each.Lday, each.upper_bound_day, each.range["Lday"], settled)
                for each in days
            ),
            *(
                ranged(each.Lnight, each.upper_bound_night, each.range["Lnight"], settled)
                for each in days
            ),
        )
        for days in zip(*((*each.days, each.average) for each in places), strict=True)
        if isfinite(days[0].Lday) or isfinite(days[0].Lnight)
    ]
    if not rows:
        return [Paragraph(say("The source has no day or night level to estimate from."))]
    headings = [
        say("{level}, {place}", level=level, place=place)
        for level in ("Lday", "Lnight")
        for place in (say("outdoors"), say("windows open"), say("windows closed"))
    ]
    note = say(
        "Estimates, not measurements: 15 dB below the outdoor level with windows partly open and "
        "27 dB with them closed (Methodology 2.1). They hold for a façade at this position."
    )
    columns, caption = list(map(Column, (say("Date"), *headings))), say("The source indoors (dBA)")
    caution = [Paragraph(indoors.caution, "caution")] if indoors.caution else []
    return [Table("indoors", caption, columns, rows, notes=[note]), *caution]
