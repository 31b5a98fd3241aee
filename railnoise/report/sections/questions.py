"""The sounds worth listening to, and what hangs on them."""

import math

from railnoise.core.text import join, say
from railnoise.core.time import seconds
from railnoise.measure.rail.profile import leading_range
from railnoise.measure.rail.results import EventResults
from railnoise.report.document import Block, Column, Paragraph, Table


def question_summary(results: EventResults) -> str:
    """Say in a sentence how much the questions decide."""
    questions, (low, high) = results.questions, leading_range(results.average.range)
    if not questions:
        return say("No sound is left whose source would change the level.")
    size = high - low if math.isfinite(high - low) else sum(each.decides for each in questions)
    if results.average.settled:
        return say(
            "The level is settled. The sounds still in doubt decide {size:.1f} dB.", size=size
        )
    if low == -math.inf:
        return say("No sound is confirmed as the railway's yet. Listen to these, in order.")
    if len(questions) == 1:
        return say("This sound decides up to {size:.0f} dB; listen to it.", size=size)
    return say(
        "These {count} sounds decide up to {size:.0f} dB; listen to them.",
        count=len(questions),
        size=size,
    )


def question_blocks(results: EventResults) -> list[Block]:
    """Return the questions. Once the level is settled they are kept to the files."""
    if not results.questions:
        return []
    headings = (
        say("No."),
        say("Start"),
        say("End"),
        say("Duration (s)"),
        "Lmax",
        say("Leans"),
        say("Decides (dB)"),
    )
    rows = [
        (
            each.event,
            each.start,
            each.end,
            round(float(seconds(each.end - each.start))),
            results.events[each.event - 1].Lmax,
            say("rail") if results.events[each.event - 1].rail else say("not rail"),
            each.decides,
        )
        for each in results.questions
    ]
    how = say(
        'To answer, add a marker with that start and end, labelled "rail", "idling" or "not rail". '
        "Each answer also settles the sounds that are like it."
    )
    is_settled, columns = results.average.settled, [Column(each) for each in headings]
    caption = say("Sounds to listen to, the most useful first")
    table = Table(
        "questions",
        caption,
        columns,
        rows,
        results.accounts.zone,
        place="files" if is_settled else "body",
    )
    if is_settled:
        return [Paragraph(question_summary(results)), table]
    return [Paragraph(join([question_summary(results), how], " "), "caution"), table]
