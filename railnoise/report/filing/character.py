"""What an average level leaves unsaid: idling, bangs, rumble and tones."""

import math
from collections.abc import Iterator

from railnoise.assess.character.summary import Character
from railnoise.assess.results import PositionResult
from railnoise.core.text import say
from railnoise.report.annex import Annex
from railnoise.report.document import Block, Paragraph, Table
from railnoise.report.filing.wording import Level, listed, paragraph
from railnoise.report.sections.character_findings import character_sentences

_MOST_NIGHTS = 35  # in the report's own table


def notable_sentences(character: Character) -> Iterator[str]:
    """Yield what is notable in the sound, and what the data could not show."""
    found = list(character_sentences(character))
    searches = {
        say("bangs"): character.impulses.group.count,
        say("low-frequency rumble"): character.low_frequency_found,
        say("tones"): None if character.spectrum.tones is None else len(character.spectrum.tones),
    }
    yield from found
    absent = [name for name, result in searches.items() if result is not None and not result]
    if absent and not found:
        yield say("A search for {things} found none.", things=listed(absent))
    if unknown := [name for name, result in searches.items() if result is None]:
        yield say(
            "The meter's record cannot be tested for {things}.", things=listed(unknown, either=True)
        )


def adjustment_sentences(character: Character) -> Iterator[str]:
    """Yield the day-night level with the author's adjustments, if there are any."""
    applied = character.applied_adjustments
    if applied and math.isfinite(added := applied.average.adjusted - applied.average.Ldn):
        level = Level(applied.average.adjusted, is_bound=applied.average.upper_bound).words
        if not character.indoors.outdoors.average.settled:
            level = say("{level} on the best estimate", level=level)
        if added < 0.5:
            yield say(
                "The author's adjustment for the sound's character adds less than 1 dB to the "
                "day-night level."
            )
            return
        yield say(
            "The author adds {added:.0f} dB for the sound's character, which makes an adjusted "
            "day-night level of {level}.",
            added=added,
            level=level,
        )


def character_blocks(result: PositionResult, annex: Annex) -> list[Block]:
    """Return one position's account of the sound's character, and any adjustment for it."""
    assert result.measurement
    character = result.measurement.character
    # Beside a plain line, the nights are in the table of days already.
    shown = annex.find(result.name, "yard", "nights") if character.yard else []
    shown = [e for e in shown if not (isinstance(e, Table) and len(e.rows) > _MOST_NIGHTS)]
    if character.low_frequency_found or character.spectrum.tones:
        shown += annex.find(result.name, "spectrum")
    cited = [*shown, *annex.find(result.name, "idling", "impulses-by-hour")]
    blocks: list[Block] = [
        *paragraph(notable_sentences(character), say("{name}.", name=result.name), cited)
    ]
    if applied := character.applied_adjustments:
        said = [*adjustment_sentences(character), say("Rationale: {text}", text=applied.rationale)]
        blocks += paragraph(said, see=annex.find(result.name, "adjusted-levels"))
    elif suggested := annex.find(result.name, "suggested-adjustments"):
        allowed = say(
            "The Methodology allows decibels to be added for sound of this character, which is "
            "more annoying than its level suggests. None are added to any level in this report."
        )
        blocks.append(Paragraph(allowed, see=suggested))
    return [*blocks, *shown]
