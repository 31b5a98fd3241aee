"""The sound's character in a few whole sentences, for the opening page."""

from collections.abc import Iterator
from math import inf, isfinite

from railnoise.assess.character.carried import Carried
from railnoise.assess.character.summary import Character
from railnoise.core.text import say
from railnoise.measure.character.impulses import Impulses
from railnoise.report.filing.wording import listed

_NARROW = 2.0  # dB; a range no wider than this is left out of a sentence in whole decibels


def character_sentences(character: Character) -> Iterator[str]:
    """Yield at most a sentence each on idling, on impulses, and on rumble and tones."""
    yield from idling_sentences(character)
    yield from impulse_sentences(character.impulses)
    hertz = tones[0].frequency if (tones := character.spectrum.tones) else None
    if character.low_frequency_found and hertz:
        yield say(
            "The sound has a low-frequency rumble, and a tone at {hertz:.0f} Hz.", hertz=hertz
        )
    elif character.low_frequency_found:
        yield say("The sound has a low-frequency rumble.")
    elif hertz:
        yield say("The sound has a tone at {hertz:.0f} Hz.", hertz=hertz)


def idling_sentences(character: Character) -> Iterator[str]:
    """Yield how long locomotives idled, and how loud that was."""
    idling, nights = character.spectrum.idling, character.nights
    if not idling.spells:
        return
    level, sure = _level(idling.LAeq, idling.upper_bound), idling.seconds - idling.undecided_seconds
    if not any(each.confirmed for each in idling.spells):
        yield say(
            "A steady sound of {level}, which may be idling but is not confirmed, lasted {time}.",
            level=level,
            time=_lasting(idling.seconds),
        )
        return
    time = _lasting(sure)
    if idling.undecided_seconds:
        time = say(
            "{time} (and perhaps {more} more)", time=time, more=_lasting(idling.undecided_seconds)
        )
    if len(nights) > 1 and (count := sum(each.idling_seconds > 0 for each in nights)):
        yield say(
            "Locomotives idled at {level} for {time} in all. They were heard on {count} of "
            "the {total} nights.",
            level=level,
            time=time,
            count=count,
            total=len(nights),
        )
    else:
        yield say("Locomotives idled at {level} for {time} in all.", level=level, time=time)


def impulse_sentences(impulses: Impulses) -> Iterator[str]:
    """Yield the count and the levels of the impulses, and whose they are."""
    group = impulses.counted if impulses.counted.count else impulses.group
    if not group.count:
        return
    whose = say("from the railway or any other source")
    if impulses.confirmed:
        whose = (
            say("during rail activity") if impulses.counted.count else say("outside rail activity")
        )
    count = say("at least {count}", count=group.count) if impulses.count_is_minimum else group.count
    if group.count == 1:
        yield say(
            "One bang was found {whose}, of {level:.0f} dBAi.", whose=whose, level=group.highest
        )
    else:
        yield say(
            "There were {count} bangs {whose}, averaging {mean:.0f} dBAi (the scale for "
            "sudden sounds) and reaching {highest:.0f} dBAi.",
            count=count,
            whose=whose,
            mean=group.LLM,
            highest=group.highest,
        )


def carried_sentences(carried: Carried | None, place: str) -> Iterator[str]:
    """Yield the idling and the impulses at a position that was not measured."""
    if carried is None or carried.reason:
        return
    parts = []
    if carried.idling_path:
        level = _level(carried.idling, carried.upper_bound)
        parts.append(say("the idling is {level} while it lasts", level=level))
        low, high = carried.range["Lnight"]
        if isfinite(high) and high - low <= _NARROW:
            high = carried.levels["Lnight"]
        if isfinite(high):
            level = _level(high, carried.upper_bound or low == -inf)
            if isfinite(low) and high - low > _NARROW and not carried.upper_bound:
                level = say("{low:.0f} to {high:.0f} dBA", low=low, high=high)
            parts.append(say("it averages {level} over the night", level=level))
    if carried.impulse_path:
        parts.append(say("the bangs average {level:.0f} dBAi", level=carried.LLM))
    yield say(
        "At “{place}”, {levels}, as calculated from the measurement at “{name}”.",
        place=place,
        name=carried.measured_at,
        levels=listed(parts),
    )


def _lasting(seconds: float) -> str:
    if seconds >= 2 * 3600:
        return say("{hours:.0f} hours", hours=seconds / 3600)
    return say("{minutes:.0f} minutes", minutes=seconds / 60) if seconds >= 90 else say("a minute")


def _level(level: float, is_bound: bool) -> str:
    if is_bound:
        return say("at most {level:.0f} dBA", level=level)
    return say("{level:.0f} dBA", level=level)
