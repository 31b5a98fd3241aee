"""The report as a whole, in the seven sections of the Methodology's Table 6."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace

from railnoise.assess.results import Assessment, PositionResult
from railnoise.core.models import MODELS
from railnoise.core.text import join, say
from railnoise.core.time import seconds, to_local
from railnoise.core.version import __version__
from railnoise.measure.weather.gating import Gating
from railnoise.report.document import Block, Bullets, Chart, Document, Paragraph, Section, Table
from railnoise.report.findings import character_findings, findings_blocks
from railnoise.report.sections import author, records
from railnoise.report.sections.appraisal import appraisal_blocks
from railnoise.report.sections.character import character_blocks
from railnoise.report.sections.control import control_blocks
from railnoise.report.sections.events import event_blocks
from railnoise.report.sections.levels import levels_blocks, reading_blocks
from railnoise.report.sections.map import receptor_map_blocks
from railnoise.report.sections.prediction import prediction_blocks
from railnoise.report.sections.reconciliation import reconciliation_blocks
from railnoise.report.sections.weather import gating_blocks, weather_blocks

_SAME_TIME = 3600.0  # s; measurements that begin and end this close share one weather record
# What the documents show of a control point. Its other tables are in the CSV files and workbook.
_OF_A_CONTROL = (
    *("gaps", "overloads", "days", "time-history", "rail-events", "rail-days"),
    "measured-against-predicted",
)


def build_report(assessment: Assessment) -> Document:
    """Return the report. Only what has data appears; what the author must write is marked."""
    survey = assessment.survey
    controls = [each for each in assessment.positions if survey.is_control(each.keys)]
    receptors = [each for each in assessment.positions if not survey.is_control(each.keys)]
    levels = [
        Section(say("Method"), [*_method(assessment), *_models(assessment.positions)]),
        Section(say("Equipment"), records.equipment_blocks(assessment.positions)),
        *_weather([*receptors, *controls]),
        *map(_position, receptors),
    ]
    sections = [
        Section(say("Introduction"), _introduction(assessment)),
        Section(say("Rail activity"), _rail_activity(assessment, receptors)),
        Section(
            say("Noise-sensitive receptors"), author.receptor_blocks(survey, assessment.path.parent)
        ),
        Section(say("Measured and modelled sound levels"), levels),
        Section(say("Assessment of impacts"), _impacts(assessment)),
        Section(say("Conclusions and recommendations"), _conclusions(assessment)),
    ]
    appendices = [
        Section(say("Method C checklist"), records.checklist_blocks(assessment.checklist)),
        Section(say("Warnings"), records.warning_blocks(assessment)),
        Section(say("Raw data and verification"), records.input_blocks(assessment)),
        *map(_control_point, controls),
    ]
    title = survey.title or say("Railway noise assessment")
    summary = Section(say("Findings"), findings_blocks(assessment))
    return Document(
        title, list(_details(assessment)), summary, sections, appendices, survey.language
    )


def _details(assessment: Assessment) -> Iterator[tuple[str, str]]:
    text = assessment.survey.report
    stated = (
        (say("Prepared by"), text.author),
        (say("Prepared for"), text.client),
        (say("Reference"), text.reference),
        (say("Date"), str(text.issued or "")),
    )
    yield from (line for line in stated if line[1])
    dates = [
        to_local(instant, each.zone).date()
        for each in assessment.positions
        if each.measurement
        for instant in (each.measurement.levels.start, each.measurement.levels.end)
        if instant is not None
    ]
    if dates:
        first, last = min(dates), max(dates)
        period = say("{first} to {last}", first=first, last=last) if first < last else str(first)
        yield say("Measured"), period
    letter = "C" if any(each.measurement for each in assessment.positions) else "B"
    yield say("Method"), say("Canadian Transportation Agency, Method {letter}", letter=letter)
    yield say("Software"), f"railnoise {__version__}"


def _photographs(assessment: Assessment, section: str) -> list[Block]:
    photos = [each for each in assessment.survey.report.photo if each.section == section]
    return author.photographs(photos, assessment.path.parent)


def _introduction(assessment: Assessment) -> list[Block]:
    text = assessment.survey.report
    overview = say("Give an overview of the rail noise at issue and its background.")
    site = say(
        "Describe the topography, the land uses, other sources of noise and existing mitigation, "
        "and add a scaled plan of the area."
    )
    return [
        *author.written(text.introduction, overview, "report.introduction"),
        *author.written(text.site, site, "report.site"),
        *author.sketches(assessment.positions),
        *_photographs(assessment, "introduction"),
    ]


def _rail_activity(assessment: Assessment, receptors: Sequence[PositionResult]) -> list[Block]:
    wanted = say(
        "Describe the activity in dispute: its probable source, how often it occurs, the type "
        "and condition of the track, and special track work."
    )
    seen = next(filter(None, map(records.trains_seen, receptors)), [])
    return [
        *author.written(assessment.survey.report.rail_activity, wanted, "report.rail_activity"),
        *records.traffic_blocks(assessment.survey),
        *(Paragraph(text) for each in receptors for text in character_findings(each)),
        *seen,
        *_photographs(assessment, "rail_activity"),
    ]


def _method(assessment: Assessment) -> list[Block]:
    if not any(each.measurement for each in assessment.positions):
        return [Paragraph(say("Nothing was measured: every level in this report is predicted."))]
    general = say(
        "The work follows Method C of the Canadian Transportation Agency's Railway Noise "
        "Measurement and Reporting Methodology, section 2.3. Levels are averaged as energy and "
        "weighted by time. Time known to be in unfit weather is left out, and a period with less "
        "than {least:.0%} of valid time has no level. A dash stands for a value that the data "
        "cannot give.",
        least=assessment.survey.min_coverage,
    )
    terms = say(
        "Leq is the steady level with the same energy as the sound measured; Lday, Lnight and "
        "Leq24 are the Leq of the day, the night and both. Ldn is Leq24 with 10 dB added at "
        "night. SEL (LAE) is an event's energy as if it came in one second. Lmax is the highest "
        "level, and L10 the level exceeded 10 % of the time. All are A-weighted unless marked. "
        "An event starts when it rises from the background; where a train is compared with a "
        "model or a control point, its time is that of its arrival opposite the microphone."
    )
    return [Paragraph(general), Paragraph(terms)]


def _models(positions: Sequence[PositionResult]) -> list[Block]:
    """Name each model's publication, as Table 6 asks."""
    used = {name for each in positions for name, model in each.prediction.models.items() if model}
    used |= {name for each in positions for name, fit in each.reconciliation.items() if fit.n}
    used = {name.removesuffix("_stationary") for name in used}
    sources = [each.citation for name, each in MODELS.items() if name in used and each.citation]
    text = say(
        "The prediction models, as railnoise {version} implements them: {models}.",
        version=__version__,
        models=join(sources, "; "),
    )
    return [Paragraph(text)] if sources else []


def _weather(positions: Sequence[PositionResult]) -> list[Block]:
    """Give each weather record once; a position that shares one gets only its exclusions."""
    shown: list[Gating] = []
    parts: list[Block] = []
    for each in positions:
        if each.measurement:
            gating = each.measurement.levels.gating
            is_repeat = any(_same_record(gating, other) for other in shown)
            blocks = gating_blocks(gating, most_in_body=0) if is_repeat else weather_blocks(gating)
            parts.append(Section(each.name, blocks, each.name))
            shown.append(gating)
    return [Section(say("Weather and excluded time"), parts)]


def _same_record(one: Gating, other: Gating) -> bool:
    apart = (one.extent.start - other.extent.start, one.extent.end - other.extent.end)
    return one.limits == other.limits and all(abs(seconds(each)) < _SAME_TIME for each in apart)


def _position(result: PositionResult) -> Section:
    blocks: list[Block] = []
    if measured := result.measurement:
        blocks += [
            Section(say("The record"), reading_blocks(measured.levels)),
            Section(say("All sources together"), levels_blocks(measured.levels)),
            *event_blocks(measured.rail),
            *character_blocks(measured.character, result.zone),
        ]
    if result.control:
        blocks.append(
            Section(say("Comparison with the control point"), control_blocks(result.control))
        )
    reconciled = reconciliation_blocks(result.reconciliation, result.zone)
    blocks += [
        Section(say("Predictions"), prediction_blocks(result.prediction)),
        Section(say("Measured against predicted"), reconciled),
    ]
    return Section(result.name, blocks, result.name)


def _control_point(result: PositionResult) -> Section:
    """Return a control point in brief: it is no receptor, and its comparison is with the source."""
    blocks: list[Block] = list(_in_brief(_position(result).blocks))
    if measured := result.measurement:
        record = [each for each in reading_blocks(measured.levels) if isinstance(each, Bullets)]
        blocks = [*record, *blocks]
    rest = say("This position is a control point. results.xlsx has all of its tables.")
    return Section(result.name, [Paragraph(rest), *blocks], result.name)


def _in_brief(blocks: Iterable[Block]) -> Iterator[Table | Chart]:
    for block in blocks:
        if isinstance(block, Section):
            yield from _in_brief(block.blocks)
        elif isinstance(block, Table | Chart) and block.name in _OF_A_CONTROL:
            yield block
        elif isinstance(block, Table):
            yield replace(block, place="files")


def _impacts(assessment: Assessment) -> list[Block]:
    no_verdict = say("The Agency sets no noise limit, so this report gives no verdict of its own.")
    wanted = say("Assess the impact, against criteria or as a change between scenarios.")
    return [
        Paragraph(no_verdict),
        *author.written(assessment.survey.report.impacts, wanted, "report.impacts"),
        *appraisal_blocks(assessment.appraisal),
        *receptor_map_blocks(assessment.noise_map),
    ]


def _conclusions(assessment: Assessment) -> list[Block]:
    wanted = say("State the conclusions, and any mitigation that is recommended.")
    return [
        *author.written(assessment.survey.report.conclusions, wanted, "report.conclusions"),
        *_photographs(assessment, "conclusions"),
    ]
