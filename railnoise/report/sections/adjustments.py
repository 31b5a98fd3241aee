"""Adjustments for the sound's character: those suggested, and those applied."""

from collections.abc import Iterator, Sequence
from math import isnan

from railnoise.assess.character.adjustments import Applied, Suggestion
from railnoise.core.text import join, say
from railnoise.report.document import Block, Column, Paragraph, Table
from railnoise.report.sections.character_parts import date_cell, ranged

_KINDS = {
    "impulsive": say("Impulsive"),
    "tonal": say("Tonal"),
    "low frequency": say("Low frequency"),
}
_TIMES = {
    "impulsive": say("each train, and each minute or longer row, that had an impulse"),
    "tonal": say("each train, event or hour that had a tone"),
}


def suggestion_blocks(suggested: Sequence[Suggestion]) -> list[Block]:
    """Return the table of adjustments to consider; nothing if there is none."""
    columns = [Column(say("Character")), Column(say("Adjustment")), Column(say("Evidence"))]
    rows = [(_KINDS[each.kind], _amount(each), each.evidence) for each in suggested]
    note = say(
        "A suggestion changes no level. An adjustment applies only if that character is the "
        "railway's and is audible at the receptor, and it needs a rationale (Methodology 2.2.2 "
        "and Appendix D). Shunting and pile driving are highly impulsive (+12 dB)."
    )
    caption = say("Adjustments to consider")
    return [Table("suggested-adjustments", caption, columns, rows, notes=[note])] if rows else []


def applied_blocks(applied: Applied | None) -> list[Block]:
    """Return the adjusted Ldn with its rationale."""
    if applied is None:
        return [Paragraph(say("No adjustment is applied to any level in this report."))]
    amounts = zip(
        _KINDS.values(), (applied.impulsive, applied.tonal, applied.low_frequency), strict=True
    )
    parts = [
        say("{kind} {amount:+.1f} dB", kind=kind, amount=dB)
        for kind, dB in amounts
        if not isnan(dB)
    ]
    settled = applied.average.settled
    rows = [
        [
            date_cell(each.date),
            ranged(each.Ldn, each.upper_bound, each.range, settled),
            each.added,
            ranged(each.adjusted, each.upper_bound, each.adjusted_range, settled),
        ]
        for each in (*applied.days, applied.average)
    ]
    headings = (say("Date"), say("Source Ldn"), say("Adjustment"), say("Adjusted Ldn"))
    notes = [*_reach(applied), say("No other level is adjusted.")]
    if applied.low_frequency > 0:
        notes.append(
            say(
                "The low-frequency adjustment is worked event by event or hour by hour, by ANSI "
                "S12.9 Part 4. Its formula (2 LLF − 75) has not been checked against the standard."
            )
        )
    if len(parts) > 1:
        notes.append(
            say(
                "Of the impulsive and tonal adjustments only the larger counts. The low-frequency "
                "one is added as energy."
            )
        )
    summary = say(
        "Applied: {parts}. Rationale: {rationale}",
        parts=join(parts, "; ") or say("none"),
        rationale=applied.rationale,
    )
    caption = say("Adjusted day-night level (dBA)")
    table = Table("adjusted-levels", caption, list(map(Column, headings)), rows, notes=notes)
    return [Paragraph(summary), table]


def _reach(applied: Applied) -> Iterator[str]:
    """Say how much of the source's sound each adjustment is added to."""
    for kind, share in (("impulsive", applied.impulsive_share), ("tonal", applied.tonal_share)):
        if kind in applied.unplaced:
            yield say(
                "{kind}: added to all of the source's sound, on the author's word.",
                kind=_KINDS[kind],
            )
        elif not isnan(share):
            yield say(
                "{kind}: added only to {time}. That is {share:.0%} of the source's sound energy.",
                kind=_KINDS[kind],
                time=_TIMES[kind],
                share=share,
            )
    if (more := applied.average.adjusted_throughout - applied.average.adjusted) >= 0.05:
        yield say("Added to all of it, the average would be {more:.1f} dB higher still.", more=more)


def _amount(suggestion: Suggestion) -> str:
    least, most = round(suggestion.least, 1), round(suggestion.most, 1)
    if least == most:
        return say("{amount:g} dB", amount=least)
    if suggestion.kind == "impulsive":
        return say("{least:g} or {most:g} dB", least=least, most=most)
    return say("{least:g} to {most:g} dB", least=least, most=most)
