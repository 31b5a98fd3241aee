"""Adjustments for the sound's character: those suggested, and those applied."""

from collections.abc import Sequence
from math import isnan

from railnoise.assess.character.adjustments import Applied, Suggestion
from railnoise.core.text import join, say
from railnoise.report.document import Block, Column, Paragraph, Table, bounded
from railnoise.report.sections.character_parts import date_cell

_KINDS = {
    "impulsive": say("Impulsive"),
    "tonal": say("Tonal"),
    "low frequency": say("Low frequency"),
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
    rows = [
        (
            date_cell(each.date),
            bounded(each.Ldn, each.upper_bound),
            applied.total,
            bounded(each.adjusted, each.upper_bound),
        )
        for each in (*applied.days, applied.average)
    ]
    headings = (say("Date"), say("Source Ldn"), say("Adjustment"), say("Adjusted Ldn"))
    notes = [say("The adjustment is added to all of the source's sound, and in this table only.")]
    if applied.low_frequency > 0:
        notes.append(
            say(
                "The low-frequency adjustment is that of the whole survey's Ldn, by ANSI S12.9 "
                "Part 4. Its formula (2 LLF − 75) has not been checked against the standard."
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


def _amount(suggestion: Suggestion) -> str:
    least, most = round(suggestion.least, 1), round(suggestion.most, 1)
    if least == most:
        return say("{amount:g} dB", amount=least)
    if suggestion.kind == "impulsive":
        return say("{least:g} or {most:g} dB", least=least, most=most)
    return say("{least:g} to {most:g} dB", least=least, most=most)
