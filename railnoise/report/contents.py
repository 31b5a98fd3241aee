"""The report as a whole, in the seven sections of the Methodology's Table 6."""

from collections.abc import Callable, Iterator, Sequence

from railnoise.assess.results import Assessment, PositionResult
from railnoise.core.text import say
from railnoise.core.version import __version__
from railnoise.report.annex import Annex, Topic, build_annex
from railnoise.report.document import Block, Paragraph, Report, Section, Signature
from railnoise.report.filing import method, setting
from railnoise.report.filing.appendices import appendices, references
from railnoise.report.filing.character import character_blocks
from railnoise.report.filing.comparisons import control_blocks, model_blocks
from railnoise.report.filing.field_sheet import sheet_blocks, sheet_dates
from railnoise.report.filing.impacts import impact_blocks
from railnoise.report.filing.loudness import averages_table, loudness_blocks, measured_dates
from railnoise.report.filing.reliance import (
    Reliance,
    extra_sentences,
    prediction_sentences,
    receptors,
    reliance_table,
    reliances,
)
from railnoise.report.filing.trains import train_blocks
from railnoise.report.filing.wording import date_words, dates_words, paragraph
from railnoise.report.findings import MOST_PLACES, findings_blocks
from railnoise.report.sections import author, records
from railnoise.report.sections.sensitivity import sensitivity_blocks
from railnoise.report.to_do import to_do_blocks


def build_report(assessment: Assessment) -> Report:
    """Return the report. Only what has data appears; what the author must write is marked."""
    survey, annex = assessment.survey, build_annex(assessment)
    activity = setting.rail_activity(assessment, annex)
    sections = [
        Section(say("Introduction"), setting.introduction(assessment, annex)),
        Section(say("Rail activity"), activity, detail=annex.about("site")),
        Section(say("Noise-sensitive receptors"), setting.receptor_blocks(assessment)),
        Section(say("Measured and modelled sound levels"), _levels(assessment, annex)),
        Section(
            say("Assessment of impacts"), _impacts(assessment, annex), detail=annex.about("impacts")
        ),
        Section(say("Conclusions and recommendations"), _conclusions(assessment)),
        references(assessment),
        Section(say("Appendices"), appendices(assessment, annex)),
    ]
    template = survey.report.template
    return Report(
        title=survey.title or say("Railway noise assessment"),
        details=list(_details(assessment)),
        summary=Section(say("Findings"), findings_blocks(assessment, annex)),
        sections=sections,
        annex=annex.sections,
        to_do=to_do_blocks(assessment),
        language=survey.language,
        template=assessment.path.parent / template if template else None,
    )


def _details(assessment: Assessment) -> Iterator[tuple[str, str]]:
    text = assessment.survey.report
    stated = (
        (say("Prepared for"), text.client),
        (say("Prepared by"), text.author),
        (say("Qualifications"), text.qualifications),
        (say("Firm"), text.firm),
        (say("Reference"), text.reference),
        (say("Date"), date_words(text.issued) if text.issued else ""),
    )
    yield from (line for line in stated if line[1])
    measurements = [each.measurement for each in assessment.positions if each.measurement]
    dates = [day for each in measurements for day in measured_dates(each)]
    if dates := dates + [day for each in assessment.positions for day in sheet_dates(each)]:
        yield say("Sound measured"), dates_words(min(dates), max(dates))
    letter = "C" if any(each.is_measured for each in assessment.positions) else "B"
    yield say("Method"), say("Canadian Transportation Agency, Method {letter}", letter=letter)
    yield say("Software"), f"railnoise {__version__}"


def _levels(assessment: Assessment, annex: Annex) -> list[Block]:
    places = receptors(assessment)
    measured = [each for each in places if each.measurement]

    def part(
        heading: str,
        blocks_of: Callable[[PositionResult, Annex], Sequence[Block]],
        topic: Topic | None = None,
        positions: Sequence[PositionResult] = measured,
        then: Sequence[Block] = (),
    ) -> Section:
        blocks = [block for each in positions for block in blocks_of(each, annex)]
        return Section(heading, [*blocks, *then], detail=annex.about(topic) if topic else ())

    averages = averages_table(assessment.positions)
    return [
        Section(say("Method"), method.method_blocks(assessment)),
        Section(say("Equipment"), records.equipment_blocks(assessment.positions)),
        part(say("Weather and excluded time"), method.weather_blocks, "weather"),
        part(
            say("The railway and the other sound"),
            lambda each, annex: loudness_blocks(each, annex, averages, each is measured[0]),
            "levels",
        ),
        part(
            say("Attended measurement"), sheet_blocks, "sheet", [e for e in places if e.field_sheet]
        ),
        part(say("The trains"), train_blocks, "events"),
        part(say("The character of the sound"), character_blocks, "character"),
        part(say("Comparison with the control point"), control_blocks, "control"),
        part(
            say("Measured against predicted")
            if any(each.is_measured for each in places)
            else say("Predictions"),
            lambda each, annex: model_blocks(assessment, each, annex) if each.is_measured else [],
            "models",
            places,
            _predictions(reliances(assessment)),
        ),
        part(
            say("How sure the results are"),
            method.certainty_blocks,
            then=sensitivity_blocks(assessment),
        ),
    ]


def _predictions(places: Sequence[Reliance]) -> list[Block]:
    return [
        block
        for each in places
        for block in paragraph(
            prediction_sentences(each)
            if each.row or not each.result.measurement
            else extra_sentences(each)
        )
    ]


def _impacts(assessment: Assessment, annex: Annex) -> list[Block]:
    places = reliances(assessment)
    is_long = len(places) > MOST_PLACES
    table = reliance_table(assessment, places, "summary-all-places") if is_long else []
    opening = say(
        "The Agency sets no noise limit. This section sets out what the levels mean at each "
        "place; whether the noise is reasonable is for the Agency to decide."
    )
    return [
        Paragraph(opening, see=table),
        *author.written(assessment.survey.report.impacts, "report.impacts"),
        *table,
        *impact_blocks(assessment, places, annex),
    ]


def _conclusions(assessment: Assessment) -> list[Block]:
    text = assessment.survey.report
    signer = [each for each in (text.author, text.qualifications, text.firm) if each.strip()]
    return [
        *author.written(text.conclusions, "report.conclusions"),
        *setting.photographs(assessment, "conclusions"),
        Signature(signer or [say("Name and qualifications")]),
    ]
