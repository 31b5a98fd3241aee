"""Levels at every position, indoors and in each scenario, and the user's criteria."""

from collections.abc import Iterator, Mapping, Sequence
from itertools import groupby
from typing import TYPE_CHECKING

from railnoise.assess.appraisal.calibrated_levels import CalibratedModel, RailLevels
from railnoise.assess.appraisal.criteria import Appraisal, Margin
from railnoise.core.text import join, say
from railnoise.measure.character.adjustments import WINDOWS_CLOSED, WINDOWS_OPEN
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

if TYPE_CHECKING:
    from matplotlib.figure import Figure

    from railnoise.report.language import Words

_DESCRIPTORS = {
    "Lday": say("Lday"),
    "Lnight": say("Lnight"),
    "Leq24": say("Leq24"),
    "Ldn": say("Ldn"),
    "Leq16": say("Leq16"),
    "Leq8": say("Leq8"),
    "Lmax": say("Lmax"),
}
_BASES = {
    "measured": say("Measured"),
    "calibrated": say("Calibrated model"),
    "predicted": say("Model alone"),
}
_WINDOWS = {"open": say("windows open"), "closed": say("windows closed")}


def appraisal_blocks(appraisal: Appraisal) -> list[Block]:
    """Return a section each for the positions, the scenarios and the criteria."""
    rows = appraisal.extrapolations
    is_carried = any(row.basis != "measured" and not row.reason for row in rows)
    positions: list[Block] = []
    if is_carried:
        positions = [_outdoors(rows), Bullets(_methods(rows)), *_chart(appraisal), _indoors(rows)]
    return [
        *(Paragraph(text, "caution") for text in appraisal.warnings),
        Section(say("Rail levels at every position"), positions),
        Section(say("Scenarios"), list(_scenarios(appraisal))),
        Section(say("Criteria"), list(_criteria(appraisal))),
    ]


def _columns(*first: str) -> list[Column]:
    return [Column(each) for each in (*first, *_DESCRIPTORS.values())]


def _cells(row: RailLevels, levels: Mapping[str, float]) -> list[float | Bound | None]:
    return [bounded(levels[key], key in row.upper_bounds) for key in _DESCRIPTORS]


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
        *(
            say("{position}: {reason}", position=row.position, reason=row.reason)
            for row in rows
            if row.reason
        ),
    ]
    return Table(
        "levels-outdoors",
        say("Rail levels outdoors (dBA)"),
        _columns(say("Position"), say("Basis")),
        [(row.position, _BASES[row.basis], *_cells(row, row.levels)) for row in rows],
        notes=notes,
    )


def _methods(rows: Sequence[RailLevels]) -> list[str]:
    carried = [row for row in rows if row.basis != "measured" and not row.reason]
    places: dict[str, list[str]] = {}
    for row in carried:
        for what, carrier, key in (
            (say("Period levels"), row.periods, "Leq24"),
            (say("Lmax"), row.maxima, "Lmax"),
        ):
            if carrier:
                limits = [*row.made[key].warnings]
                if row.made[key].unconfirmed:
                    limits.append(say("It rests on unconfirmed coefficients."))
                how = say("{levels}: {how}", levels=what, how=join([_how(carrier), *limits], " "))
                places.setdefault(how, []).append(row.position)
    texts: list[str] = [
        say("{positions}. {how}", positions=join(names), how=how) for how, names in places.items()
    ]
    if any(row.basis == "calibrated" for row in carried):
        texts.append(
            say(
                "An offset carries whatever made its position differ from the model, such as a "
                "switch or rough rail, and cannot correct the model's propagation."
            )
        )
    return [*texts, say("What each model assumes stands with the position's predictions.")]


def _how(carrier: CalibratedModel) -> str:
    if not carrier.calibrated_at:
        return say("{model}, not calibrated.", model=carrier.title)
    offsets = [
        say(
            "{trains} {offset:+z.1f} dB ({low:+z.1f} to {high:+z.1f})",
            trains=name,
            offset=each.offset,
            low=each.low,
            high=each.high,
        )
        for name, each in (
            *carrier.by_type.items(),
            (say("any other train") if carrier.by_type else say("every train"), carrier.overall),
        )
    ]
    return say(
        "{model}, with the offsets found at {position} and their 95 % intervals: {offsets}.",
        model=carrier.title,
        position=carrier.calibrated_at,
        offsets=join(offsets, "; "),
    )


def _chart(appraisal: Appraisal) -> Iterator[Chart]:
    if (curve := appraisal.curve) is None:
        return

    def draw(figure: "Figure", words: "Words") -> None:
        from railnoise.report.charts.appraisal import draw_curve

        draw_curve(figure, words, curve, appraisal)

    caption = say(
        "Rail level against distance for the typical traffic. The lines are for the height, "
        "ground and shielding of {position}; each mark is for its own.",
        position=curve.position,
    )
    yield Chart("level-against-distance", caption, draw, 3.6)


def _indoors(rows: Sequence[RailLevels]) -> Table:
    cells = [
        (row.position, _BASES[row.basis], _WINDOWS[windows], *_cells(row, levels))
        for row in rows
        for windows, levels in (("open", row.windows_open), ("closed", row.windows_closed))
    ]
    note = say(
        "The outdoor level less {opened:g} dB with windows partly open and {closed:g} dB with "
        "windows closed (Methodology 2.1, step 3). This may not hold for low-frequency noise.",
        opened=WINDOWS_OPEN,
        closed=WINDOWS_CLOSED,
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
        columns,
        [(e.scenario, e.after.position, *_cells(e.after, e.after.levels)) for e in every],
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


def _criteria(appraisal: Appraisal) -> Iterator[Block]:
    columns = [
        Column(say("Position")),
        Column(say("Scenario")),
        Column(say("Basis")),
        Column(say("Level (dBA)")),
        Column(say("Level less limit (dB)")),
    ]
    if appraisal.criteria:
        yield Paragraph(
            say(
                "The limits are the author's choice; the Methodology sets none. The levels are of "
                "the railway alone, with no adjustment for the sound's character."
            )
        )
    for number, (caption, margins) in enumerate(
        groupby(appraisal.criteria, criterion_caption), start=1
    ):
        rows = [
            (
                *(each.position, each.scenario or say("As it is"), _BASES[each.basis]),
                bounded(each.level, each.upper_bound),
                bounded(each.level_less_limit, each.upper_bound),
            )
            for each in margins
        ]
        yield Table(f"criterion-{number}", caption, columns, rows)


def criterion_caption(margin: Margin) -> str:
    """Return a criterion's name, descriptor and limit."""
    level = _DESCRIPTORS[margin.descriptor]
    if margin.indoors:
        level = say("{level} indoors, {windows}", level=level, windows=_WINDOWS[margin.indoors])
    return say(
        "{name}: {level}, limit {limit:g} dBA",
        name=margin.criterion,
        level=level,
        limit=margin.limit,
    )
