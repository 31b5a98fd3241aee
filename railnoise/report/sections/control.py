"""A source against its control point: means, typical hours and every pass-by."""

from collections.abc import Iterator
from typing import TYPE_CHECKING, Any

from railnoise.core.history import zone_of
from railnoise.core.text import say
from railnoise.measure.control.comparison import Comparison
from railnoise.measure.control.passbys import DESCRIPTORS
from railnoise.report.document import (
    Block,
    Bullets,
    Chart,
    Column,
    Paragraph,
    Table,
    bounded,
)

if TYPE_CHECKING:
    from matplotlib.figure import Figure

    from railnoise.report.language import Words

_MOST_IN_BODY = 20  # a longer list of pass-bys goes to the appendix


def control_blocks(comparison: Comparison, most_in_body: float = _MOST_IN_BODY) -> list[Block]:
    """Return the comparison, or the reason why there is none."""
    blocks: list[Block] = []
    if comparison.reason:
        blocks.append(Paragraph(comparison.reason, "caution"))
    if not comparison.passbys:
        return blocks
    if comparison.n:
        blocks.append(Paragraph(_finding(comparison)))
    blocks.append(Bullets(list(_conditions(comparison))))
    if comparison.n:
        blocks += [_means(comparison), *_charts(comparison)]
    if comparison.hourly:
        blocks.append(_hourly(comparison))
    passbys = _passbys(comparison, most_in_body)
    return [*blocks, passbys, _details(comparison), _unpaired(comparison)]


def _finding(comparison: Comparison) -> str:
    """Say in one sentence what the comparison found."""
    return say(
        "{source} less {control}, as a mean of the pass-bys ({count}): {leq:+z.1f} dB in pass-by "
        "Leq and {most:+z.1f} dB in Lmax.",
        source=comparison.source,
        control=comparison.control,
        count=comparison.n,
        leq=comparison.mean_difference.LAeq,
        most=comparison.mean_difference.Lmax,
    )


def _conditions(comparison: Comparison) -> Iterator[str]:
    offset, layout = comparison.clock_offset, comparison.layout
    if offset >= 0:
        yield say("The control meter's clock runs {offset:.1f} s ahead.", offset=offset)
    else:
        yield say("The control meter's clock runs {offset:.1f} s behind.", offset=-offset)
    if comparison.offset_includes_travel:
        yield say(
            "That offset may include the trains' travel time between the meters, since two "
            "directions could not be told apart. The levels do not depend on it: each train is "
            "aligned by its own shape."
        )
    if comparison.spacing_met is None:
        yield say("The spacing rule is not checked: it takes the spacing and the set-back.")
    else:
        yield say(
            "Spacing of at least four times the set-back: {verdict} ({spacing:g} m and "
            "{distance:g} m).",
            verdict=say("met") if comparison.spacing_met else say("not met"),
            spacing=layout.spacing,
            distance=layout.source_distance,
        )
    if comparison.equal_set_backs is None:
        yield say("Equal set-backs are not checked: it takes both distances to the track.")
    else:
        yield say(
            "Equal set-backs: {verdict} ({source:g} m and {control:g} m).",
            verdict=say("met") if comparison.equal_set_backs else say("not met"),
            source=layout.source_distance,
            control=layout.control_distance,
        )
    yield say(
        "Pass-bys paired: {paired}, of which left out: {out}. Heard at the source only: {source}; "
        "at the control point only: {control}.",
        paired=len(comparison.passbys),
        out=len(comparison.passbys) - comparison.n,
        source=len(comparison.only_at_source),
        control=len(comparison.only_at_control),
    )
    if comparison.heard_at_once:
        yield say(
            "Sounds that both meters heard at once and about as loud, as they do an aircraft, are "
            "not paired ({count}).",
            count=comparison.heard_at_once,
        )


def _names(comparison: Comparison) -> dict[str, str]:
    return {name: name for name in DESCRIPTORS} | {
        "LAeq": say("Pass-by Leq"),
        "Lmax": say("Lmax ({level})", level=comparison.Lmax_metric),
        "LAE": say("SEL"),
    }


def _means(comparison: Comparison) -> Table:
    columns = [
        Column(say("Descriptor")),
        Column(say("Pass-bys")),
        Column(say("Source (dBA)")),
        Column(say("Control (dBA)")),
        Column(say("Difference (dB)")),
        Column(say("95 % from")),
        Column(say("95 % to")),
    ]
    rows = [
        (
            label,
            comparison.intervals[name].n,
            getattr(comparison.mean_source, name),
            getattr(comparison.mean_control, name),
            comparison.intervals[name].mean,
            comparison.intervals[name].low,
            comparison.intervals[name].high,
        )
        for name, label in _names(comparison).items()
    ]
    notes = [
        say(
            "Arithmetic means. Each pass-by runs from the first vehicle opposite the microphone to "
            "the last, is equally long at both meters, and is read through rows of the same length."
        )
    ]
    if every := comparison.mean_with_disturbed:
        notes.append(
            say(
                "With the pass-bys during which one meter heard something else, the differences "
                "are {leq:+z.1f} dB in pass-by Leq and {most:+z.1f} dB in Lmax.",
                leq=every.LAeq,
                most=every.Lmax,
            )
        )
    return Table("control-means", say("Source less control point"), columns, rows, notes=notes)


def _charts(comparison: Comparison) -> list[Chart]:
    def histories(figure: "Figure", words: "Words") -> None:
        from railnoise.report.charts.control import draw_histories

        draw_histories(figure, words, comparison)

    def differences(figure: "Figure", words: "Words") -> None:
        from railnoise.report.charts.control import draw_differences

        draw_differences(figure, words, comparison)

    return [
        Chart(
            "control-histories",
            say(
                "Typical pass-bys at both meters, overlaid (Methodology, Figure 6). The control "
                "point's history is shifted onto the source's."
            ),
            histories,
            height=4.4 if comparison.n > 2 else 2.8,
        ),
        Chart(
            "control-differences",
            say("Source less control point for each pass-by, with the mean and its 95 % interval."),
            differences,
            height=3.6,
        ),
    ]


def _hourly(comparison: Comparison) -> Table:
    columns = [
        Column(say("Period")),
        Column(say("Trains an hour"), 2),
        Column(say("Source, rail (dBA)")),
        Column(say("Control, rail (dBA)")),
        Column(say("Difference, rail (dB)")),
        Column(say("Source, total (dBA)")),
        Column(say("Control, total (dBA)")),
        Column(say("Difference, total (dB)")),
    ]
    rows = [
        (
            each.period,
            each.trains_per_hour,
            *(each.source, each.control, each.difference),
            *(each.source_total, each.control_total, each.difference_total),
        )
        for each in comparison.hourly
    ]
    note = say(
        "From the energy mean of the paired trains' SEL, by type where the traffic has types. The "
        "total adds each meter's own background."
    )
    return Table("control-hourly", say("Leq of a typical hour"), columns, rows, notes=[note])


def _passbys(comparison: Comparison, most_in_body: float) -> Table:
    columns = [
        Column(say("No.")),
        Column(say("Start")),
        Column(say("Duration (s)"), 0),
        Column(say("Source Leq (dBA)")),
        Column(say("Control Leq (dBA)")),
        Column(say("Leq difference (dB)")),
        Column(say("Source Lmax (dBA)")),
        Column(say("Control Lmax (dBA)")),
        Column(say("Lmax difference (dB)")),
        Column(say("Left out")),
    ]
    rows = [
        (
            each.event,
            each.event_start,
            each.duration,
            bounded(each.source.levels.LAeq, each.source.upper_bound),
            bounded(each.control.levels.LAeq, each.control.upper_bound),
            each.difference.LAeq,
            each.source.levels.Lmax,
            each.control.levels.Lmax,
            each.difference.Lmax,
            each.left_out or "",
        )
        for each in comparison.passbys
    ]
    return Table(
        "control-passbys",
        say("Pass-bys at the source and at the control point"),
        columns,
        rows,
        zone_of(comparison.histories[0]),
        place="body" if len(rows) <= most_in_body else "appendix",
    )


def _details(comparison: Comparison) -> Table:
    columns = [
        Column(say("No.")),
        Column(say("Start")),
        Column(say("Time at the source")),
        Column(say("Time at the control point")),
        Column(say("Lag (s)")),
        Column(say("Duration (s)")),
        Column(say("Type")),
        Column(say("Direction")),
        Column(say("Source background (dBA)")),
        Column(say("Control background (dBA)")),
    ]
    for label in _names(comparison).values():
        columns += [
            Column(say("Source {level} (dBA)", level=label)),
            Column(say("Control {level} (dBA)", level=label)),
            Column(say("{level} difference (dB)", level=label)),
        ]
    rows: list[tuple[Any, ...]] = [
        (
            *(each.event, each.event_start, each.source.start, each.control.start),
            *(each.lag, each.duration, each.type, each.direction),
            *(each.source.background, each.control.background),
            *(
                getattr(levels, name)
                for name in DESCRIPTORS
                for levels in (each.source.levels, each.control.levels, each.difference)
            ),
            each.left_out or "",
        )
        for each in comparison.passbys
    ]
    return Table(
        "control-details",
        say("Every descriptor of every paired pass-by"),
        [*columns, Column(say("Left out"))],
        rows,
        zone_of(comparison.histories[0]),
        place="files",
    )


def _unpaired(comparison: Comparison) -> Table:
    rows = [(comparison.source, each) for each in comparison.only_at_source]
    rows += [(comparison.control, each) for each in comparison.only_at_control]
    return Table(
        "control-unpaired",
        say("Pass-bys heard at one meter only"),
        [Column(say("Meter")), Column(say("Time on its clock")), Column(say("No."))],
        [(*row, number) for row, number in zip(rows, comparison.unpaired_events, strict=True)],
        zone_of(comparison.histories[0]),
        place="files",
    )
