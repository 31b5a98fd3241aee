"""Idling and impulses carried from a measured position to another."""

from math import isfinite

from railnoise.assess.character.carried import Carried, Change
from railnoise.core.text import join, say
from railnoise.report.document import Block, Bound, Column, Paragraph, Table, bounded
from railnoise.report.sections.character_parts import ranged

_LEVELS = {
    "Leq1h_day": say("Idling, worst hour by day"),
    "Leq1h_night": say("Idling, worst hour by night"),
    "Lday": say("Idling, Lday"),
    "Lnight": say("Idling, Lnight"),
    "Ldn": say("Idling, Ldn"),
}


def carried_blocks(carried: Carried | None) -> list[Block]:
    """Return the levels as measured and as carried, with what they rest on."""
    if carried is None or carried.reason:
        return [Paragraph(carried.reason or "", "caution")] if carried else []
    rows: list[list[str | float | Bound | None]] = []
    if path := carried.idling_path:
        there, here = (bounded(carried.idling - by, carried.upper_bound) for by in (path.change, 0))
        rows.append([say("LAeq while idling"), there, path.change, here])
        for name, label in _LEVELS.items():
            level, (low, high) = carried.levels[name], carried.range[name]
            measured, moved = (
                ranged(level - by, carried.upper_bound, (low - by, high - by), settled=False)
                for by in (path.change, 0)
            )
            if isfinite(level):
                rows.append([label, measured, path.change, moved])
    if path := carried.impulse_path:
        for label, level in (
            (say("Impulses, LLM (dBAi)"), carried.LLM),
            (say("Loudest impulse (dBAi)"), carried.highest),
        ):
            rows.append([label, level - path.change, path.change, level])
    headings = [say("Descriptor"), say("At {name}", name=carried.measured_at)]
    columns = [Column(each) for each in (*headings, say("Change (dB)"), say("Here"))]
    paths = list(filter(None, (carried.idling_path, carried.impulse_path)))
    notes = [text for each in paths for text in each.notes]
    if carried.impulse_path and not carried.impulses_confirmed:
        notes.insert(0, say("The impulses are those from any source."))
    text = [
        say(
            "These levels were measured at {name} and are carried here by ISO 9613-2 (Methodology "
            "2.3.2), which is accurate to about 3 dB. Passing trains are no part of them.",
            name=carried.measured_at,
        ),
        *dict.fromkeys(_distances(each, carried.measured_at) for each in paths),
    ]
    caption = say("Idling and impulses carried from {name} (dBA)", name=carried.measured_at)
    table = Table("carried", caption, columns, rows, notes=list(dict.fromkeys(notes)))
    return [Paragraph(join(text, " ")), table]


def _distances(path: Change, name: str) -> str:
    values = {"there": path.measured_distance, "here": path.distance, "name": name}
    if path.assumed:
        return say(
            "The source is taken to stand on the nearest track, {there:g} m from {name} and "
            "{here:g} m from here. If it stood far along the track, the two places would differ "
            "less.",
            **values,
        )
    return say("The source is {there:g} m from {name} and {here:g} m from here.", **values)
