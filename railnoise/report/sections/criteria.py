"""The user's limits, each with the levels that stand beside it."""

from collections.abc import Iterable, Iterator, Sequence
from itertools import groupby
from typing import Any

from railnoise.assess.appraisal.criteria import Margin
from railnoise.assess.appraisal.descriptors import STANDARD
from railnoise.core.text import join, say
from railnoise.report.document import Block, Column, Paragraph, Table, bounded

DESCRIPTORS = {
    "Lday": say("Lday"),
    "Lnight": say("Lnight"),
    "Leq24": say("Leq24"),
    "Ldn": say("Ldn"),
    "Leq16": say("Leq16"),
    "Leq8": say("Leq8"),
    "Lmax": say("Lmax"),
    "Leq1h": say("Leq of the worst hour"),
    "LLM": say("LLM of the impulses"),
}
BASES = {
    "measured": say("Measured"),
    "calibrated": say("Calibrated model"),
    "predicted": say("Model alone"),
}
WINDOWS = {"open": say("windows open"), "closed": say("windows closed")}
RANGE_NOTE = say(
    "A range is what the level could be, given the sounds that may or may not be the railway's. It "
    "has no lower end where none of them is confirmed."
)


def criteria_blocks(margins: Sequence[Margin]) -> Iterator[Block]:
    """Yield a table for each criterion."""
    if margins:
        yield Paragraph(
            say(
                "The limits are the author's choice; the Methodology sets none. The levels are of "
                "the railway alone, with no adjustment for the sound's character."
            )
        )
    for number, (caption, own) in enumerate(groupby(margins, criterion_caption), start=1):
        yield _table(f"criterion-{number}", caption, list(own))


def _table(name: str, caption: str, margins: Sequence[Margin]) -> Table:
    has_range = not all(each.settled for each in margins)
    headings = [say("Position"), say("Scenario"), say("Basis")]
    if margins[0].unit == "events":
        headings += [say("Events"), say("Events less limit")]
    else:
        headings += [say("Level (dBA)"), say("Level less limit (dB)")]
    headings += [say("Range from"), say("Range to")] * has_range + [say("Finding")]
    rows: list[tuple[Any, ...]] = [
        (
            *(each.position, each.scenario or say("As it is"), BASES[each.basis]),
            bounded(each.level, each.upper_bound),
            # A difference from the limit would read as a verdict.
            bounded(each.level_less_limit, each.upper_bound) if each.verdict else None,
            *((None, None) if each.settled else each.range) * has_range,
            verdict_words(each),
        )
        for each in margins
    ]
    notes = by_position((each.position, each.note) for each in margins if each.note)
    if any(each.descriptor == "Lmax" and each.basis == "calibrated" for each in margins):
        notes.append(
            say("A calibrated maximum is here that of the loudest train, not a usual one.")
        )
    columns = list(map(Column, headings))
    return Table(name, caption, columns, rows, notes=[*notes, *[RANGE_NOTE] * has_range])


def by_position(remarks: Iterable[tuple[str, str]]) -> list[str]:
    """Return each remark once, after the names of the positions of which it is made."""
    places: dict[str, dict[str, None]] = {}
    for position, text in remarks:
        places.setdefault(text, {})[position] = None
    return [
        say("{positions}. {how}", positions=join(list(names)), how=text)
        for text, names in places.items()
    ]


def verdict_words(margin: Margin) -> str:
    """Return how a level stands to its limit."""
    if margin.verdict is None:
        return say("cannot be told")
    words = say("above the limit") if margin.verdict == "above" else say("not above the limit")
    return join([words, say("within the uncertainty")]) if margin.within_interval else words


def criterion_caption(margin: Margin) -> str:
    """Return a criterion's name, descriptor and limit."""
    what = DESCRIPTORS.get(margin.descriptor) or say(
        "rail events above {level:g} dBA", level=margin.above
    )
    usual, hours = STANDARD.get(margin.descriptor), margin.hours or ()
    is_named = usual and usual.period and {usual.day_from, usual.night_from} == set(hours)
    if margin.hours and not is_named:
        start, end = margin.hours
        what = say("{what} from {start:02}:00 to {end:02}:00", what=what, start=start, end=end)
    if not margin.whistle:
        what = say("{what} without whistles", what=what)
    if margin.indoors:
        what = say("{level} indoors, {windows}", level=what, windows=WINDOWS[margin.indoors])
    values = {"name": margin.criterion, "level": what, "limit": margin.limit}
    if margin.unit == "events":
        return say("{name}: {level}, limit {limit:g}", **values)
    return say("{name}: {level}, limit {limit:g} dBA", **values)
