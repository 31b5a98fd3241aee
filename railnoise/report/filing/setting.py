"""The first three sections: the dispute, the rail activity and the receptors."""

from collections.abc import Iterator

from railnoise.assess.results import Assessment
from railnoise.core.text import say
from railnoise.report.annex import Annex
from railnoise.report.document import Block, Paragraph, Table
from railnoise.report.filing.reliance import receptors
from railnoise.report.filing.wording import listed, paragraph, quoted
from railnoise.report.sections import author, records

COMPLAINTS = {
    "pass-bys": say("passing trains"),
    "whistles": say("train whistles"),
    "idling": say("idling locomotives"),
    "shunting": say("shunting"),
    "squeal": say("wheel squeal"),
    "construction": say("construction work"),
}


def photographs(assessment: Assessment, section: str) -> list[Block]:
    """Return the author's pictures for one section."""
    photos = [each for each in assessment.survey.report.photo if each.section == section]
    return author.photographs(photos, assessment.path.parent)


def introduction(assessment: Assessment, annex: Annex) -> list[Block]:
    """Return the scope, the author's account of the dispute and the site, and the sketch."""
    survey = assessment.survey
    sketch = annex.find("", *(f"site-{each.name}" for each in receptors(assessment)))[:1]
    land = [Paragraph(survey.site.land_use, lead=say("Land use."))] if survey.site.land_use else []
    return [
        *paragraph(_scope(assessment), see=sketch),
        *author.written(survey.report.introduction, "report.introduction"),
        *author.written(survey.report.site, "report.site"),
        *land,
        *sketch,
        *photographs(assessment, "introduction"),
    ]


def _scope(assessment: Assessment) -> Iterator[str]:
    survey = assessment.survey
    if survey.complaint:
        about = listed([COMPLAINTS[each] for each in survey.complaint])
        yield say("The complaint concerns {about}.", about=about)
    places = listed([quoted(each.name) for each in receptors(assessment)])
    yield say(
        "This report sets out how much sound the railway makes at {places}, apart from all "
        "other sound.",
        places=places,
    )


def rail_activity(assessment: Assessment, annex: Annex) -> list[Block]:
    """Return the traffic as stated and as measured, and the author's account of it."""
    survey, site = assessment.survey, assessment.survey.site
    traffic = [each for each in records.traffic_blocks(survey) if isinstance(each, Table)]
    said = []
    if traffic:
        said.append(
            say(
                "The typical traffic is stated as {count:g} trains a day, {night:g} of them "
                "between 23:00 and 07:00.",
                count=sum(each.day + each.night for each in survey.traffic),
                night=sum(each.night for each in survey.traffic),
            )
        )
    elif any(each.activity != "line" for each in survey.position):
        said.append(say("The activity assessed is that of a yard or a work site."))
    else:
        said.append(say("The activity assessed is that of a railway line; no traffic is stated."))
    track = [site.track_condition]
    if site.curve_radius:
        track.append(say("The curve has a radius of {radius:g} m.", radius=site.curve_radius))
    return [
        *paragraph(said, see=traffic),
        *author.written(survey.report.rail_activity, "report.rail_activity"),
        *paragraph(track, say("Track.")),
        *traffic,
        *photographs(assessment, "rail_activity"),
    ]


def receptor_blocks(assessment: Assessment) -> list[Block]:
    """Return the table of positions, then each one's description and photographs."""
    survey = assessment.survey
    table = author.positions_table(survey)
    measured = [quoted(each.name) for each in survey.position if each.is_measured]
    modelled = [quoted(each.name) for each in survey.position if not each.is_measured]
    said = [say("Sound was measured at {places}.", places=listed(measured))] * bool(measured)
    said += [say("It was calculated for {places}.", places=listed(modelled))] * bool(
        measured and modelled
    )
    said = said or [say("Sound was calculated for {places}.", places=listed(modelled))]
    blocks: list[Block] = [*paragraph(said, see=[table]), table]
    for each in survey.position:
        if each.description or not survey.is_control(each):
            blocks += author.written(each.description, "position.description", each.name)
        blocks += author.photographs(each.photo, assessment.path.parent)
    return blocks
