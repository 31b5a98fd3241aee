"""The sound's character in a few whole sentences, for the opening page."""

from collections.abc import Iterator
from math import inf, isfinite

from railnoise.assess.character.carried import Carried
from railnoise.assess.character.impulses import Impulses
from railnoise.assess.character.summary import Character
from railnoise.core.text import join, say
from railnoise.report.sections.levels import time_words

_NARROW = 2.0  # dB; a range no wider than this is left out of a sentence in whole decibels


def character_sentences(character: Character) -> Iterator[str]:
    """Yield what is notable: idling, impulses, low frequency and tones. Nothing else is said."""
    yield from idling_sentences(character)
    yield from impulse_sentences(character.impulses)
    if character.low_frequency_found:
        yield say("The sound has a strong low-frequency rumble, which can make a building rattle.")
    if tones := character.spectrum.tones:
        yield say("It has a tone at {hertz:.0f} Hz.", hertz=tones[0].frequency)


def idling_sentences(character: Character) -> Iterator[str]:
    """Yield how long locomotives idled, and how loud that was."""
    idling = character.spectrum.idling
    if not idling.spells:
        return
    values = {"time": time_words(idling.seconds), "level": _level(idling.LAeq, idling.upper_bound)}
    if idling.undecided_seconds == idling.seconds:
        yield say(
            "A steady sound of {level} lasted {time}. It may be idling, but nothing confirms that.",
            **values,
        )
        return
    yield say("Locomotives idled for {time} in all, at {level} while it lasted.", **values)
    if idling.undecided_seconds:
        yield say(
            "Of that time, {time} is not confirmed.", time=time_words(idling.undecided_seconds)
        )
    if len(nights := character.nights) > 1 and any(each.idling_seconds for each in nights):
        count = sum(each.idling_seconds > 0 for each in nights)
        yield say("They idled on {count} of the {total} nights.", count=count, total=len(nights))


def impulse_sentences(impulses: Impulses) -> Iterator[str]:
    """Yield the count and the levels of the impulses, and whose they are."""
    group = impulses.counted if impulses.counted.count else impulses.group
    if not group.count:
        return
    count = say("at least {count}", count=group.count) if impulses.count_is_minimum else group.count
    if group.count == 1:
        yield say("One bang (impulse) was found, of {level:.0f} dBAi.", level=group.highest)
    else:
        yield say(
            "There were {count} bangs (impulses), averaging {mean:.0f} dBAi and reaching "
            "{highest:.0f} dBAi.",
            count=count,
            mean=group.LLM,
            highest=group.highest,
        )
    if not impulses.counted.count:
        yield say("None came while the railway was heard.")
    elif not impulses.confirmed:
        yield say("That counts every source, not only the railway.")


def carried_sentences(carried: Carried | None) -> Iterator[str]:
    """Yield the idling and the impulses at a position that was not measured."""
    if carried is None or carried.reason:
        return
    parts = []
    if carried.idling_path:
        level = _level(carried.idling, carried.upper_bound)
        parts.append(say("the idling is {level} while it lasts", level=level))
        low, high = carried.range["Lnight"]
        if isfinite(high):
            level = _level(high, carried.upper_bound or low == -inf)
            if isfinite(low) and high - low > _NARROW and not carried.upper_bound:
                level = say("{low:.0f} to {high:.0f} dBA", low=low, high=high)
            parts.append(say("it averages {level} over the night", level=level))
    if carried.impulse_path:
        parts.append(say("the bangs average {level:.0f} dBAi", level=carried.LLM))
    yield say(
        "Calculated from the measurement at {name}, {levels}.",
        name=carried.measured_at,
        levels=join(parts, "; "),
    )


def _level(level: float, is_bound: bool) -> str:
    if is_bound:
        return say("at most {level:.0f} dBA", level=level)
    return say("{level:.0f} dBA", level=level)
