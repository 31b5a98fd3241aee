"""The references, and the appendices: checklist, sample calculation, raw data and terms."""

import math
from collections import Counter
from collections.abc import Iterator, Sequence

from railnoise.assess.checklist.rule import MET, NOT_MET, NOT_STATED
from railnoise.assess.results import Assessment, Check, PositionResult
from railnoise.core.models import MODELS
from railnoise.core.text import join, say
from railnoise.report.annex import Annex
from railnoise.report.document import Block, Bullets, Column, Paragraph, Section, Table
from railnoise.report.filing.method import models_used
from railnoise.report.filing.reliance import receptors
from railnoise.report.filing.wording import listed, paragraph, quoted

_TERMS = {
    say("Decibel (dB, dBA)."): say(
        "The unit of sound level; dBA weights the sound as the ear does. A rise of 3 dB doubles "
        "the sound's energy, and one of 10 dB sounds about twice as loud."
    ),
    say("Leq, Lday, Lnight, Leq24."): say(
        "The average level: that of a steady sound with the same energy. The last three are the "
        "averages of the day, the night and all 24 hours."
    ),
    say("Ldn."): say("The day-night level: the 24-hour average with 10 dB added at night."),
    say("Lmax."): say(
        "The highest level that a sound reaches. LAFmax is read on the meter's Fast response, "
        "and LASmax on its Slow one."
    ),
    say("SEL."): say("The sound exposure level: a train's whole energy, as if in one second."),
    say("Ambient."): say("All sound other than the railway's."),
    say("Impulse, dBAi, LLM."): say(
        "An impulse is a bang, such as that of cars coupling. It is read in dBAi, on the meter's "
        "Impulse response. LLM is the energy mean of several."
    ),
}


def references(assessment: Assessment) -> Section:
    """Return the publications that the report rests on."""
    cited = [
        say("Canadian Transportation Agency, Railway Noise Measurement and Reporting Methodology.")
    ]
    if any(each.measurement for each in assessment.positions):
        cited.append(
            say(
                "ISO 1996-2:2017, Acoustics. Description, measurement and assessment of "
                "environmental noise. Part 2: Determination of sound pressure levels."
            )
        )
    sources = (MODELS[name].citation for name in models_used(assessment.positions))
    items = [*cited, *(f"{each}." for each in sources if each)]
    return Section(say("References"), [Bullets(items)], is_numbered=False)


def appendices(assessment: Assessment, annex: Annex) -> list[Block]:
    """Return the appendices of the report itself."""
    terms = [Paragraph(meaning, lead=term) for term, meaning in _TERMS.items()]
    checklist = _checklist(assessment.checklist)
    return [
        Section(say("Method C checklist"), checklist, detail=annex.about("checklist")),
        Section(say("Sample calculation"), _calculation(receptors(assessment), annex)),
        Section(say("Raw data and verification"), _data(annex), detail=annex.about("data")),
        Section(say("Terms"), terms),
    ]


def checklist_sentence(checks: Sequence[Check]) -> str:
    """Return how many of the Methodology's requirements have each status."""
    counts = Counter(check.status for check in checks)
    total = counts[MET] + counts[NOT_MET] + counts[NOT_STATED]
    parts = {
        MET: say("meets {count}", count=counts[MET]),
        NOT_MET: say("falls short of {count}", count=counts[NOT_MET]),
        NOT_STATED: say("does not say whether it meets {count}", count=counts[NOT_STATED]),
    }
    return say(
        "Of {total} requirements of the Agency's method, this work {outcome}.",
        total=total,
        outcome=listed([text for status, text in parts.items() if counts[status]]),
    )


def _checklist(checks: Sequence[Check]) -> list[Block]:
    """Return the checks that are not met, with their evidence, and those that are not stated."""
    rows = [
        (each.clause, each.requirement, each.position or "", each.evidence)
        for each in checks
        if each.status == NOT_MET
    ]
    headings = (say("Clause"), say("Requirement"), say("Position"), say("Evidence"))
    caption = say("Requirements that are not met")
    table = Table("summary-checklist", caption, [*map(Column, headings)], rows)
    blocks: list[Block] = [
        Paragraph(checklist_sentence(checks), see=[table]),
        *[table] * bool(rows),
    ]
    unstated = [each for each in checks if each.status == NOT_STATED]
    for position in dict.fromkeys(each.position for each in unstated):
        own = join([each.requirement for each in unstated if each.position == position], "; ")
        text = say("It is not stated whether these are met: {requirements}.", requirements=own)
        lead = say("{name}.", name=position or say("The report"))
        blocks.append(Paragraph(text, lead=lead))
    return blocks


def _calculation(positions: Sequence[PositionResult], annex: Annex) -> list[Block]:
    blocks: list[Block] = []
    for each in [each for each in positions if each.measurement][:1]:
        blocks += paragraph(_worked_level(each))
    sheets = {each.name: annex.find(each.name, "steam-worksheet-day") for each in positions}
    for name, sheet in [pair for pair in sheets.items() if pair[1]][:1]:
        opening = say(
            "STEAM starts from the level of the day's trains at 15 m and adjusts it for the "
            "distance, the length of track in view and any shielding. Its working for {place} "
            "is given before calibration.",
            place=quoted(name),
        )
        blocks += [Paragraph(opening, see=sheet), *sheet]
    return blocks


def _worked_level(result: PositionResult) -> Iterator[str]:
    assert result.measurement
    average = result.measurement.rail.average
    is_plain = average.settled and not average.upper_bound
    if is_plain and math.isfinite(average.Lday + average.Lnight + average.Ldn):
        yield say(
            "The day-night level weights 15 hours of day with 9 hours of night, after adding "
            "10 dB to the night. At {place}, Ldn = 10 lg[(15 × 10^({day:.1f}/10) + 9 × "
            "10^(({night:.1f} + 10)/10)) / 24] = {whole:.1f} dBA.",
            place=quoted(result.name),
            day=average.Lday,
            night=average.Lnight,
            whole=average.Ldn,
        )


def _data(annex: Annex) -> list[Block]:
    parts = [
        say("the annex (annex.pdf), with the detailed tables and figures"),
        say("the workbook (results.xlsx), with every table in full"),
        say("the raw data, which are listed with their checksums"),
    ]
    how = say(
        "With the raw data and the file of results, any party can have railnoise recompute the "
        "levels and confirm that nothing has been changed."
    )
    opening = say("This report comes with three things: {parts}.", parts=join(parts, "; "))
    return [Paragraph(opening, see=annex.find("", "inputs")), Paragraph(how)]
