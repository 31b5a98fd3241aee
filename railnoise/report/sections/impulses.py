"""Impulses: their count, range and LLM, each hour's, and each one's levels."""

import math
from collections.abc import Sequence
from dataclasses import replace

from railnoise.core.text import join, say
from railnoise.measure.character.impulses import ImpulseGroup, Impulses
from railnoise.measure.character.impulses_audio import Impulse
from railnoise.report.cells import is_missing
from railnoise.report.document import Block, Column, Paragraph, Table
from railnoise.report.sections.character_parts import MOST_IN_BODY, chart, placed

_LEAST_RATE = 0.05  # an hour; less would print as none
_PEAKS = ("LZpeak", "LCpeak", "LApeak")


def impulse_blocks(result: Impulses, most_in_body: float = MOST_IN_BODY) -> list[Block]:
    """Return the account of impulses, or the reason that there is none."""
    if not result.impulses:
        return [Paragraph(result.reason or "", "text" if result.seconds else "caution")]
    return [
        _summary(result),
        *placed(_hours(result), most_in_body),
        chart("impulses", say("Level of each impulse"), result),
        *placed(_listing(result), most_in_body),
        _details(result),
    ]


def _summary(result: Impulses) -> Paragraph:
    every = _counted(result.group, result.count_is_minimum)
    parts = [say("Impulses from any source: {summary}", summary=every)]
    if result.per_hour >= _LEAST_RATE:
        parts.append(
            say(
                "That is {rate:.1f} an hour over the {hours:.1f} h searched.",
                rate=result.per_hour,
                hours=result.seconds / 3600,
            )
        )
    if result.rail and result.rail.count == result.group.count:
        parts.append(say("All came during rail activity."))
    elif result.rail and result.rail.count:
        within = _counted(result.rail, result.count_is_minimum)
        parts.append(say("During rail activity alone: {summary}", summary=within))
    elif result.rail and result.confirmed:
        parts.append(say("None came during rail activity."))
    parts.append(say("dBAi is the level on a meter's Impulse response, and LLM its energy mean."))
    if not math.isnan(result.group.prominence):
        parts.append(
            say(
                "The most abrupt has a prominence of {prominence:.1f}, for which NT ACOU 112 "
                "would add {KI:.1f} dB (KI).",
                prominence=result.group.prominence,
                KI=result.group.KI,
            )
        )
    return Paragraph(join(parts, " "))


def _counted(group: ImpulseGroup, is_minimum: bool) -> str:
    count = say("at least {count}", count=group.count) if is_minimum else str(group.count)
    return say(
        "{count}, from {lowest:.1f} to {highest:.1f} dBAi, with an LLM of {mean:.1f} dBAi.",
        count=count,
        lowest=group.lowest,
        highest=group.highest,
        mean=group.LLM,
    )


def _hours(result: Impulses) -> Table:
    count = say("Count (minimum)") if result.count_is_minimum else say("Count")
    columns = [Column(each) for each in (say("Hour from"), count, "LLM", say("Lowest"))]
    columns += [Column(say("Highest")), Column(say("Searched (min)"))]
    rows = [
        (hour.start, group.count, group.LLM, group.lowest, group.highest, 60 * hour.coverage)
        for hour in result.hours
        if (group := hour.group).count
    ]
    notes = [say("Hours with no impulse are left out.")]
    return Table(
        "impulses-by-hour", say("Impulses by hour (dBAi)"), columns, rows, result.zone, notes
    )


def _listing(result: Impulses) -> Table:
    found = result.impulses
    peak = next((name for name in _PEAKS if _has(found, name)), _PEAKS[0])
    headings = {
        "time": say("Time"),
        "file": say("Recording"),
        "offset": say("In recording (s)"),
        "LAImax": "dBAi",
        "LZImax": "dBZi",
        "LZFmax": "dBZf",
        peak: peak,
        "background": say("Before it (dBAi)"),
        "prominence": say("Prominence"),
        "rail": say("Rail"),
    }
    if result.is_dated or len({each.file for each in found}) == 1:
        del headings["file"]
    if any(each.overload for each in found):
        headings["overload"] = say("Overload")
    shown = {name: heading for name, heading in headings.items() if _has(found, name)}
    notes = []
    if any(each.source == "audio" for each in found):
        notes.append(
            say(
                "From audio, dBAi is the maximum of the 35 ms detector without its hold, so that "
                "a quiet impulse does not take the level of a loud one before it."
            )
        )
    if missing := [name for name in ("LZImax", "LZFmax", peak) if name not in shown]:
        notes.append(say("Not logged: {names}.", names=", ".join(missing)))
    return replace(_table("impulses", say("Each impulse"), shown, result), notes=notes)


def _details(result: Impulses) -> Table:
    headings = {
        "time": say("Time"),
        "file": say("Recording"),
        "offset": say("In recording (s)"),
        **{name: name for name in ("LAImax", "LZImax", "LZFmax", *_PEAKS)},
        "background": say("Before it (dBAi)"),
        "prominence": say("Prominence"),
        "onset_rate": say("Onset rate (dB/s)"),
        "level_difference": say("Level difference (dB)"),
        "rail": say("Rail"),
        "overload": say("Overload"),
    }
    table = _table("impulse-details", say("Each impulse in full"), headings, result)
    return replace(table, place="files")


def _table(name: str, caption: str, headings: dict[str, str], result: Impulses) -> Table:
    headings = {key: text for key, text in headings.items() if result.is_dated or key != "time"}
    columns = [Column(heading, 2 if key == "offset" else 1) for key, heading in headings.items()]
    rows = [[getattr(each, key) for key in headings] for each in result.impulses]
    return Table(name, caption, columns, rows, result.zone)


def _has(impulses: Sequence[Impulse], name: str) -> bool:
    return not all(is_missing(getattr(each, name)) for each in impulses)
