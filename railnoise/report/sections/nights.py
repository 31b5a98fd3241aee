"""A yard's nights, and the hours of an inversion or a downwind."""

from collections.abc import Sequence
from typing import Any

from railnoise.assess.character.nights import Night
from railnoise.assess.character.propagation import CALM, LEAST_WIND, WIND_SECTOR, Propagation
from railnoise.assess.character.summary import Character
from railnoise.core.text import join, say
from railnoise.core.time import Instant, to_local
from railnoise.report.document import Block, Column, Paragraph, Table, bounded
from railnoise.report.sections.character_parts import filled, placed, ranged

_CAUSES = {
    "impulse": say("impulse"),
    "pass-by": say("train"),
    "idling": say("during idling"),
    "other": say("rail activity"),
    "unknown": say("not confirmed"),
}
_PERIODS = {"day": say("Day"), "night": say("Night")}


def nights_table(character: Character, zone: str) -> list[Table]:
    """Return the table of nights, without the columns that the data cannot fill."""
    nights, impulses = character.nights, character.impulses
    settled = character.indoors.outdoors.average.settled

    def clock(instant: Instant) -> str:
        return f"{to_local(instant, zone):%H:%M}"

    def cells(night: Night) -> dict[Column, Any]:
        worst, loudest = night.worst_hour, night.loudest
        count = say("Impulses (at least)") if impulses.count_is_minimum else say("Impulses")
        return {
            Column(say("Night of")): night.date,
            Column("Lnight"): ranged(night.Lnight, night.upper_bound, night.range, settled),
            Column(say("Idling (h)")): night.idling_seconds / 3600,
            Column(say("Perhaps idling (h)")): night.undecided_seconds / 3600 or None,
            Column(say("LAeq while idling")): bounded(night.idling_LAeq, night.idling_upper_bound),
            Column(say("Worst hour from")): worst and clock(worst.start),
            Column(say("Its Leq")): worst
            and ranged(worst.rail, worst.upper_bound, worst.range, settled),
            Column(count): night.impulses.count,
            Column("LLM (dBAi)"): night.impulses.LLM,
            Column(say("Loudest (Lmax)")): loudest and loudest.Lmax,
            Column(say("When")): loudest and join([clock(loudest.time), _CAUSES[loudest.during]]),
            Column(say("Valid (%)"), 0): 100 * night.coverage if night.coverage < 1 else None,
        }

    if not nights:
        return []
    caption = say("The source night by night (dBA)")
    return [filled("nights", caption, [cells(each) for each in nights], zone, _notes(character))]


def _notes(character: Character) -> Sequence[str]:
    nights, impulses = character.nights, character.impulses
    notes = [
        say("Lnight and the worst hour's Leq are the source's alone; a dash is no such sound.")
    ]
    if loudest := next((each.loudest for each in nights if each.loudest), None):
        notes.append(
            say(
                "The loudest is the highest {metric} while the source was heard. Unless it is a "
                "train or an impulse, another sound may have made it.",
                metric=loudest.metric,
            )
        )
    if impulses.counted.count and not impulses.confirmed:
        notes.append(say("The impulses are those from any source."))
    return notes


def propagation_blocks(found: Propagation | None, settled: bool, zone: str) -> list[Block]:
    """Return the levels in and out of the hours that carry sound well, and those hours."""
    if found is None:
        return []
    names = {"inversion": say("Inversion likely"), "downwind": say("Downwind")}
    names["neither"] = say("Other hours") if found.bearing is None else say("Neither")
    text = [
        say(
            "At {distance:g} m, an inversion or a wind from the railway can raise its level by 5 "
            "to 8 dB (Methodology 2.3.1). The rule that sorts the hours is ours. An inversion is "
            "likely at night in a wind of {calm:g} km/h or less, though cloud can prevent it.",
            distance=found.distance,
            calm=CALM,
        ),
        say("The direction of the railway is not stated, so no hour is called downwind.")
        if found.bearing is None
        else say(
            "Other hours are downwind when a wind of {least:g} km/h or more comes from within "
            "{sector:g}° of the railway's bearing, {bearing:g}°.",
            least=LEAST_WIND,
            sector=WIND_SECTOR,
            bearing=found.bearing,
        ),
    ]
    rows = [
        {
            Column(say("Period")): _PERIODS[each.period],
            Column(say("Weather")): names[each.air],
            Column(say("Hours")): each.hours,
            Column(say("Railway Leq")): ranged(each.rail, each.upper_bound, each.range, settled),
            Column(say("Ambient")): each.ambient,
            Column(say("Trains")): each.trains or None,
            Column(say("Their mean SEL")): each.LAE,
            Column(say("LAeq while idling")): each.idling,
        }
        for each in found.levels
    ]
    note = say(
        "The railway's Leq also follows the amount of traffic. A train's SEL and the level while "
        "idling show the weather's effect better."
    )
    hours = [
        {
            Column(say("Hour from")): each.start,
            Column(say("Wind (km/h)"), 0): each.wind_speed,
            Column(say("Wind from (°)"), 0): each.wind_direction,
            Column(say("Weather")): names[each.air],
        }
        for each in found.hours
        if each.air != "neither"
    ]
    caption = say("Levels in and out of the hours that carry sound well (dBA)")
    listing = filled("propagation-hours", say("Hours that carry sound well"), hours, zone)
    return [
        Paragraph(join(text, " ")),
        filled("propagation", caption, rows, zone, [note]),
        *placed(listing, 0),
    ]
