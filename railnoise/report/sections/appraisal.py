"""Levels at every position, indoors and in each scenario, barriers, and the user's criteria."""

import math
from collections.abc import Iterator, Mapping, Sequence
from typing import TYPE_CHECKING, Any

from railnoise.assess.appraisal.barriers import BarrierHeights
from railnoise.assess.appraisal.calibrated_levels import RailLevels
from railnoise.assess.appraisal.calibration import CalibratedModel
from railnoise.assess.appraisal.criteria import Appraisal
from railnoise.assess.appraisal.descriptors import INDOOR_LOSS, STANDARD
from railnoise.assess.appraisal.differences import Difference
from railnoise.core.models import MODELS
from railnoise.core.text import join, say
from railnoise.report.document import (
    Block,
    Bound,
    Bullets,
    Chart,
    Column,
    Paragraph,
    Section,
    Table,
    bounded,
)
from railnoise.report.sections.criteria import (
    BASES,
    DESCRIPTORS,
    RANGE_NOTE,
    WINDOWS,
    by_position,
    criteria_blocks,
    criterion_caption,
)
from railnoise.report.sections.prediction import lowest_barrier_sentence

if TYPE_CHECKING:
    from matplotlib.figure import Figure

    from railnoise.report.language import Words

__all__ = ["appraisal_blocks", "criterion_caption", "difference_sentence"]

_CAUSES = {
    "number": say("the number of trains"),
    "timing": say("their timing"),
    "length": say("their length"),
    "speed": say("their speed"),
    "other": say("idling and other rail sound"),
    "rest": say("what remains"),
}
_INTERVAL = say(
    "The 95 % interval of a calibrated level combines the scatter of the calibration, the "
    "uncertainty of the measurement, and a third of the change that the model makes from the "
    "measured position, which is our assumption. It takes the stated traffic as right."
)


def appraisal_blocks(appraisal: Appraisal) -> list[Block]:
    """Return a section each for the positions, the scenarios, the barriers and the criteria."""
    rows = appraisal.extrapolations
    positions: list[Block] = []
    if any(row.basis != "measured" and row.has_levels for row in rows):
        positions = [_outdoors(rows), Bullets(_methods(rows)), *_chart(appraisal)]
        positions += [*_differences(appraisal.differences), _indoors(rows)]
    return [
        *(Paragraph(text, "caution") for text in appraisal.warnings),
        Section(say("Rail levels at every position"), positions),
        Section(say("Scenarios"), list(_scenarios(appraisal))),
        Section(say("Barrier heights"), list(_barriers(appraisal.barriers))),
        Section(say("Criteria"), list(criteria_blocks(appraisal.criteria))),
    ]


def _columns(*first: str) -> list[Column]:
    return [Column(each) for each in (*first, *(DESCRIPTORS[key] for key in STANDARD))]


def _cells(row: RailLevels, levels: Mapping[str, float]) -> list[float | Bound | None]:
    return [bounded(levels[key], key in row.upper_bounds) for key in STANDARD]


def _lines(row: RailLevels, windows: str | None = None) -> Iterator[tuple[Any, ...]]:
    """Yield a row's levels after their basis, then the ends of their range or their interval."""
    loss = INDOOR_LOSS[windows]
    yield BASES[row.basis], *_cells(row, {key: level - loss for key, level in row.levels.items()})
    ends, labels = row.range, (say("Range from"), say("Range to"))
    if row.settled:
        ends, labels = {} if windows else row.interval, (say("95 % from"), say("95 % to"))
    for side, label in enumerate(labels if ends else ()):
        yield label, *(ends[key][side] - loss if key in ends else None for key in STANDARD)


def _remarks(rows: Sequence[RailLevels]) -> Iterator[str]:
    remarks = []
    for row in rows:
        for text in dict.fromkeys(row.remarks.values()):
            is_lmax = [key for key, own in row.remarks.items() if own == text] == ["Lmax"]
            remark = say("{levels}: {how}", levels=say("Lmax"), how=text) if is_lmax else text
            remarks.append((row.position, remark))
    yield from by_position(remarks)
    if not all(row.settled for row in rows):
        yield RANGE_NOTE


def _outdoors(rows: Sequence[RailLevels]) -> Table:
    notes = [
        say(
            "Lday is 07:00 to 22:00 and Lnight the rest; Leq16 is 07:00 to 23:00 and Leq8 the rest."
        ),
        say(
            "Measured levels are the survey's average for all rail activity, with the highest Lmax "
            "of any train. A model's are for the typical traffic's pass-bys, with the usual Lmax "
            "of its loudest type."
        ),
        *[_INTERVAL] * any(row.basis == "calibrated" and row.interval for row in rows),
        *_remarks(rows),
    ]
    return Table(
        "levels-outdoors",
        say("Rail levels outdoors (dBA)"),
        _columns(say("Position"), say("Basis")),
        [(row.position, *line) for row in rows for line in _lines(row)],
        notes=notes,
    )


def _methods(rows: Sequence[RailLevels]) -> list[str]:
    carried = [row for row in rows if row.basis != "measured" and row.has_levels]
    remarks = []
    for row in carried:
        for what, carrier, key in (
            (say("Period levels"), row.periods, "Leq24"),
            (say("Lmax"), row.carrier_of("Lmax"), "Lmax"),
        ):
            if carrier and not math.isnan(row.levels[key]):
                limits = [*row.made[key].warnings]
                if MODELS[carrier.model].open_ground_only:
                    limits.append(say("Over soft ground it errs high with growing distance."))
                if row.made[key].unconfirmed:
                    limits.append(say("It rests on unconfirmed coefficients."))
                way = _how(carrier)
                if not carrier.calibrated_at and row.basis_of(key) == "calibrated":
                    way = say("{model}, for the change between positions.", model=carrier.title)
                how = say("{levels}: {how}", levels=what, how=join([way, *limits], " "))
                remarks.append((row.position, how))
    texts = by_position(remarks)
    texts += _whistles(carried)
    if any(row.basis == "calibrated" for row in carried):
        texts.append(
            say(
                "An offset carries whatever made its position differ from the model, such as a "
                "switch or rough rail, and cannot correct the model's propagation."
            )
        )
    return [*texts, say("What each model assumes stands with the position's predictions.")]


def _whistles(rows: Sequence[RailLevels]) -> Iterator[str]:
    horns = {row.position: row.whistle for row in rows if row.whistle}
    for origin, first in {each.measured_at: each for each in horns.values()}.items():
        yield say(
            "Whistles: the louder half of the {count} measured at {origin} average an Lmax of "
            "{measured:.1f} dBA. STEAM's spreading for a point carries that to {levels}.",
            count=first.n,
            origin=origin,
            measured=first.measured,
            levels=join(
                [
                    say("{level:.1f} dBA at {position}", level=each.Lmax, position=name)
                    for name, each in horns.items()
                    if each.measured_at == origin
                ]
            ),
        )


def _how(carrier: CalibratedModel) -> str:
    if not carrier.calibrated_at:
        return say("{model}, not calibrated.", model=carrier.title)
    if not carrier.by:
        return say("{model}, from {position}.", model=carrier.title, position=carrier.calibrated_at)
    offsets = [
        say(
            "{trains} {offset:+z.1f} dB ({low:+z.1f} to {high:+z.1f})",
            trains=name,
            offset=each.offset,
            low=each.low,
            high=each.high,
        )
        if each.high >= each.low
        else say("{trains} {offset:+z.1f} dB", trains=name, offset=each.offset)
        for name, each in carrier.named_offsets().items()
    ]
    text = say(
        "{model}, with the offsets found at {position} and their 95 % intervals: {offsets}.",
        model=carrier.title,
        position=carrier.calibrated_at,
        offsets=join(offsets, "; "),
    )
    by_period = say("They come from whole days and nights, and include any difference in traffic.")
    return join([text, by_period], " ") if carrier.by == "period" else text


def difference_sentence(found: Difference) -> str:
    """Say why a measured level is not the calibrated one, by the causes of 0.1 dB or more."""
    parts = {cause: getattr(found, key) for key, cause in _CAUSES.items()}
    if math.isnan(found.length):
        unlogged = say("the trains themselves, whose length and speed were mostly not logged")
        parts[unlogged] = parts.pop(_CAUSES["rest"])
    known = [(cause, size) for cause, size in parts.items() if abs(size) >= 0.05]
    causes = [
        say("{dB:+.1f} dB for {cause}", dB=size, cause=cause)
        for cause, size in sorted(known, key=lambda part: -abs(part[1]))
    ]
    text = say(
        "At {position} the measured {descriptor} less that of the typical traffic is {dB:+z.1f} dB",
        position=found.position,
        descriptor=DESCRIPTORS[found.descriptor],
        dB=found.difference,
    )
    return say("{reasons}.", reasons=join([text, join(causes)], ": ") if causes else text)


def _differences(found: Sequence[Difference]) -> Iterator[Block]:
    if not found:
        return
    yield from (Paragraph(difference_sentence(e)) for e in found if e.descriptor == "Ldn")
    headings = (
        *(say("Position"), say("Level"), say("Measured"), say("Typical traffic")),
        *(say("Number"), say("Timing"), say("Length"), say("Speed")),
        *(say("Other rail sound"), say("Rest")),
    )
    rows: list[tuple[Any, ...]] = [
        (
            *(each.position, DESCRIPTORS[each.descriptor], each.measured, each.calibrated),
            *(getattr(each, key) for key in _CAUSES),
        )
        for each in found
    ]
    note = say(
        "The typical traffic is changed into the traffic that came, in the order of the columns: "
        "trains of each type in 24 hours, their division between day and night, their make-up and "
        "their speed. The rest is by how much they differed from the calibrated model."
    )
    caption = say("Why the measured level differs from that of the typical traffic (dB)")
    yield Table("level-differences", caption, list(map(Column, headings)), rows, notes=[note])


def _chart(appraisal: Appraisal) -> Iterator[Chart]:
    if (curve := appraisal.curve) is None:
        return
    marks = [
        (row.position, appraisal.distances[row.position], row.estimates["Leq24"], row.settled)
        for row in appraisal.extrapolations
        if row.relied_on and row.position in appraisal.distances
        if math.isfinite(row.levels["Leq24"])
    ]

    def draw(figure: "Figure", words: "Words") -> None:
        from railnoise.report.charts.appraisal import draw_curve

        draw_curve(figure, words, curve, marks)

    caption = say(
        "Rail level against distance for the typical traffic. The lines are for the height, "
        "ground and shielding of {position}; each mark is for its own.",
        position=curve.position,
    )
    yield Chart("level-against-distance", caption, draw, 3.6)


def _indoors(rows: Sequence[RailLevels]) -> Table:
    cells = [
        (row.position, basis, words, *levels)
        for row in rows
        for windows, words in WINDOWS.items()
        for basis, *levels in _lines(row, windows)
    ]
    note = say(
        "The outdoor level less {opened:g} dB with windows partly open and {closed:g} dB with "
        "windows closed (Methodology 2.1, step 3). This may not hold for low-frequency noise.",
        opened=INDOOR_LOSS["open"],
        closed=INDOOR_LOSS["closed"],
    )
    columns = _columns(say("Position"), say("Basis"), say("Indoors"))
    return Table(
        "levels-indoors", say("Estimated rail levels indoors (dBA)"), columns, cells, notes=[note]
    )


def _scenarios(appraisal: Appraisal) -> Iterator[Block]:
    if not appraisal.scenarios:
        return
    columns, every = _columns(say("Scenario"), say("Position")), appraisal.scenarios
    yield Table(
        "scenario-levels",
        say("Rail levels outdoors in each scenario (dBA)"),
        _columns(say("Scenario"), say("Position"), say("Basis")),
        [(e.scenario, e.after.position, *line) for e in every for line in _lines(e.after)],
        notes=list(_remarks([each.after for each in every])),
    )
    note = say(
        "From the typical traffic on the site as it is, by the same model with the same offsets."
    )
    yield Table(
        "scenario-changes",
        say("Change in each scenario (dB)"),
        columns,
        [(e.scenario, e.after.position, *_cells(e.after, e.change)) for e in every],
        notes=[note],
    )
    known = {note for row in appraisal.extrapolations for note in row.notes}
    notes = [
        say("{scenario}: {note}", scenario=each.scenario, note=note)
        for each in every
        for note in each.after.notes
        if note not in known
    ]
    if notes:
        yield Bullets(list(dict.fromkeys(notes)))


def _barriers(walls: Sequence[BarrierHeights]) -> Iterator[Block]:
    if not walls:
        return
    for each in walls:
        if each.lowest:
            text = lowest_barrier_sentence(each.lowest)
            yield Paragraph(say("{positions}. {how}", positions=each.position, how=text))
    headings = (
        *(say("Position"), say("Height (m)"), say("Day, no whistles"), say("Day"), say("Night")),
        *(say("Ldn"), say("95 % from"), say("95 % to")),
    )
    rows: list[tuple[Any, ...]] = [
        (
            join([each.position, each.scenario]) if each.scenario else each.position,
            *(at.height, at.outdoor_living_area, at.window_day, at.window_night, at.Ldn),
            *(at.interval or (None, None)),
        )
        for each in walls
        for at in each.heights
    ]
    notes = [
        say(
            "The levels are of the typical traffic in a free field, with the day from 07:00 to "
            "23:00. The interval is that of the level that has a target, or else of Ldn."
        ),
        *by_position(
            (each.position, say("{reasons}.", reasons=BASES[each.basis])) for each in walls
        ),
        *by_position((each.position, each.note) for each in walls if each.note),
    ]
    caption = say("Rail levels behind a barrier of each height (dBA)")
    yield Table("barrier-heights", caption, list(map(Column, headings)), rows, notes=notes)
