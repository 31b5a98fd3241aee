"""How the railway stands against the author's criteria."""

import math
from collections.abc import Iterator, Sequence
from itertools import groupby

from railnoise.assess.appraisal.criteria import Margin
from railnoise.assess.appraisal.descriptors import STANDARD
from railnoise.assess.results import Assessment
from railnoise.core.text import say
from railnoise.report.document import Block, Column, Table
from railnoise.report.filing.reliance import doubted, doubts, margin_of, qualified
from railnoise.report.filing.wording import Level, listed, paragraph, quoted
from railnoise.report.sections.criteria import BASES, WINDOWS, criterion_caption, verdict_words

_SUBJECTS = {
    "Lday": say("the day level"),
    "Lnight": say("the night level"),
    "Leq24": say("the 24-hour level"),
    "Ldn": say("the day-night level"),
    "Leq16": say("the level from 07:00 to 23:00"),
    "Leq8": say("the level from 23:00 to 07:00"),
    "Lmax": say("the maximum level"),
    "Leq1h": say("the level of the worst hour"),
    "LLM": say("the average level of the bangs"),
}


def criteria_of(assessment: Assessment) -> list[list[Margin]]:
    """Return each criterion's margins on the site as it is, one for each place."""
    today = (e for e in assessment.appraisal.criteria if e.scenario is None and e.relied_on)
    return [list(margins) for _, margins in groupby(today, criterion_caption)]


def _level(margin: Margin) -> Level:
    is_settled = margin.settled and margin.verdict is not None
    plus_minus = margin_of(margin.interval)
    return doubted(margin.level, margin.range, is_settled, plus_minus, margin.upper_bound)


def standing(level: Level, limit: float) -> str:
    """Say where a level stands against a limit. A limit within its range gets no verdict."""
    low, high = level.ends
    if high == -math.inf:
        return say("silent")
    if low < high and low <= limit <= high:
        return say("not shown to be over or under the limit")
    nearest = low if low > limit else high
    if round(nearest) == limit or (round(nearest) > limit) != (nearest > limit):
        return say("about at the limit")
    size = say("{amount:g} dB", amount=round(abs(round(nearest) - limit), 1))
    if low == -math.inf or round(low) < round(high):
        size = say("at least {level}", level=size)
    if nearest > limit:
        return say("{size} over the limit", size=size)
    return say("{size} under the limit", size=size)


def _standing(margin: Margin) -> str:
    if margin.unit != "events":
        return standing(_level(margin), margin.limit)
    if margin.verdict is None:
        return say("not shown to be over or under the limit")
    if margin.verdict == "above":
        return say("over the limit, with {count} on average,", count=_count(margin))
    return say("within the limit, with {count} on average,", count=_count(margin))


def _count(margin: Margin) -> str:
    low, high = margin.range
    if margin.settled and margin.verdict:
        return say("{count:.3g}", count=round(margin.level, 1))
    return say("{low:.0f} to {high:.0f}", low=math.floor(low), high=math.ceil(high))


def _subject(margin: Margin) -> str:
    subject = _SUBJECTS.get(margin.descriptor) or say(
        "the number of rail events above {level:g} dBA", level=margin.above
    )
    usual = STANDARD.get(margin.descriptor)
    is_named = (
        usual and usual.period and {usual.day_from, usual.night_from} == {*(margin.hours or ())}
    )
    if margin.hours and not is_named:
        start, end = margin.hours
        subject = say(
            "{what} from {start:02}:00 to {end:02}:00", what=subject, start=start, end=end
        )
    if not margin.whistle:
        subject = say("{what} without whistles", what=subject)
    if margin.indoors:
        return say("{level} indoors with {windows}", level=subject, windows=WINDOWS[margin.indoors])
    return subject


def _limit(margin: Margin) -> str:
    if margin.unit == "events":
        return say("{count:g}", count=margin.limit)
    unit = "dBAi" if margin.descriptor == "LLM" else "dBA"
    return say("{limit:g} {unit}", limit=margin.limit, unit=unit)


def criterion_sentences(
    assessment: Assessment, margins: Sequence[Margin], most: int = 3
) -> Iterator[str]:
    """Yield a criterion, and how `most` places stand against it, the measured ones first."""
    first = margins[0]
    yield say(
        "The author's criterion {name} sets a limit of {limit} on {subject}.",
        name=quoted(first.criterion),
        subject=_subject(first),
        limit=_limit(first),
    )
    ranked = sorted(margins, key=lambda each: (each.basis != "measured", -each.level))
    places = [
        say(
            "{standing} at {place}",
            standing=_standing(each),
            place=qualified(quoted(each.position), _remarks(assessment, each)),
        )
        for each in ranked[:most]
    ]
    yield say("The railway is {places}.", places=listed(places))
    if not first.whistle:
        yield from dict.fromkeys(each.note for each in ranked[:most] if each.note)


def _remarks(assessment: Assessment, margin: Margin) -> list[str]:
    close: list[str] = [say("within the uncertainty")] * bool(
        margin.within_interval and margin.verdict
    )
    rows = [e for e in assessment.appraisal.extrapolations if e.position == margin.position]
    if margin.basis == "measured":
        return close
    key = "Lmax" if margin.descriptor in {"Lmax", "events"} else "Ldn"
    found = [text for row in rows if key in row.made for text in doubts(row, key)]
    return [say("predicted"), *(found if margin.descriptor != "LLM" else ()), *close]


def criteria_blocks(assessment: Assessment) -> list[Block]:
    """Return each criterion in words, and every place against it in one table."""
    found = criteria_of(assessment)
    rows = [
        (
            *(each.criterion, each.position, BASES[each.basis]),
            _count(each) if each.unit == "events" else _level(each).cell,
            _limit(each),
            verdict_words(each),
        )
        for margins in found
        for each in margins
    ]
    columns = [Column(say("Criterion")), Column(say("Place")), Column(say("Basis"))]
    columns += [Column(each, is_numeric=True) for each in (say("Railway"), say("Limit"))]
    columns.append(Column(say("Finding")))
    note = say("The levels are of the railway alone, with no adjustment for the sound's character.")
    caption = say("The railway against the author's criteria")
    notes = dict.fromkeys(
        say("{name}: {text}", name=each.criterion, text=each.note)
        for margins in found
        for each in margins
        if each.note and each.whistle
    )
    table = Table("summary-criteria", caption, columns, rows, notes=[note, *notes])
    said = [paragraph(criterion_sentences(assessment, each), see=[table]) for each in found]
    return [*(block for each in said for block in each), table] if rows else []
