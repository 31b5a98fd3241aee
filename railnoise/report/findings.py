"""The opening page: what was found, in sentences that a resident can follow."""

import math
from collections.abc import Iterator, Sequence
from functools import partial
from typing import TYPE_CHECKING

from railnoise.assess.results import Assessment
from railnoise.core.text import say
from railnoise.report.document import Block, Chart, Table
from railnoise.report.filing import impacts
from railnoise.report.filing.appendices import checklist_sentence
from railnoise.report.filing.character import adjustment_sentences, notable_sentences
from railnoise.report.filing.comparisons import agreement_sentences, chief_model, control_sentences
from railnoise.report.filing.criteria import criteria_of, criterion_sentences
from railnoise.report.filing.field_sheet import noted_sentences, visit_sentences
from railnoise.report.filing.loudness import loudness_sentences, survey_sentences
from railnoise.report.filing.reliance import (
    Reliance,
    extra_sentences,
    prediction_sentences,
    rail_level,
    reliance_table,
    reliances,
)
from railnoise.report.filing.trains import train_sentences
from railnoise.report.filing.wording import paragraph, quoted

if TYPE_CHECKING:
    from matplotlib.figure import Figure

    from railnoise.report.annex import Annex
    from railnoise.report.language import Words

# So that the page stays one page: rows of its table, predicted places in words, and criteria.
MOST_PLACES, _MOST_IN_WORDS, _MOST_CRITERIA = 5, 3, 2
_FEWEST_HOURS = 12  # to draw an average day from


def findings_blocks(assessment: Assessment, annex: "Annex | None" = None) -> list[Block]:
    """Return the findings. They tell of the first measured place, and tabulate every place."""
    places = reliances(assessment)
    measured = [each for each in places if each.result.is_measured]
    chief = min(measured, key=lambda each: not each.result.measurement, default=None)
    table = reliance_table(assessment, places[:MOST_PLACES], "summary")
    blocks = list(_measured(assessment, chief)) if chief else []
    blocks += [
        *paragraph(_predicted(places, chief), say("Other places.") if chief else say("How loud.")),
        *table,
        *paragraph(_limits(assessment), say("Limits.")),
        *paragraph(_changes(assessment), say("Possible changes.")),
        *paragraph([checklist_sentence(assessment.checklist)], say("Completeness.")),
    ]
    after = 2 if chief else 1  # the paragraph that says how loud
    return [*blocks[:after], *_figure(chief, places[:MOST_PLACES], annex), *blocks[after:]]


def _measured(assessment: Assessment, place: Reliance) -> Iterator[Block]:
    result = place.result
    if measurement := result.measurement:
        yield from paragraph(survey_sentences(result, measurement))
        loudness = [*loudness_sentences(measurement)]
        loudness += prediction_sentences(place, explain=True) if place.row else ()
        scale = say("For scale, a sound 10 dB higher seems about twice as loud.")
        yield from paragraph([*loudness, scale] if loudness else [], say("How loud."))
        if not measurement.levels.valid.seconds:
            return
        yield from paragraph(train_sentences(measurement.rail, result.zone), say("Trains."))
        character = measurement.character
        notable = [*notable_sentences(character), *adjustment_sentences(character)]
        yield from paragraph(notable, say("Character."))
    else:
        yield from paragraph(visit_sentences(result))
        yield from paragraph(prediction_sentences(place, explain=True), say("How loud."))
        yield from paragraph(noted_sentences(result), say("What was heard."))
    model = chief_model(assessment, result)
    compared = [*control_sentences(result), *(agreement_sentences(model) if model else ())]
    yield from paragraph(compared, say("Comparison."))


def _predicted(places: Sequence[Reliance], chief: Reliance | None) -> Iterator[str]:
    """Yield what the table leaves unsaid of the other places, or one place in full."""
    others = [each for each in places if each is not chief]
    for each in others[:_MOST_IN_WORDS]:
        is_tabled = any(level.is_known for level in each.levels.values())
        is_first = not chief and each is others[0]
        if is_first or not is_tabled:
            yield from prediction_sentences(each, explain=is_first)
        else:
            yield from extra_sentences(each)
    if len(places) > MOST_PLACES:
        yield say("The levels at all {count} places are in section 5.", count=len(places))


def _limits(assessment: Assessment) -> Iterator[str]:
    criteria = criteria_of(assessment)
    yield say("The Canadian Transportation Agency sets no noise limit.")
    for margins in criteria[:_MOST_CRITERIA]:
        yield from criterion_sentences(assessment, margins, most=1 if criteria[1:] else 2)
    if criteria[1:] or any(margins[2:] for margins in criteria):
        yield say("Section 5 holds every place against every criterion.")


def _changes(assessment: Assessment) -> Iterator[str]:
    scenarios = impacts.scenarios(assessment)
    walls = [each for each in assessment.appraisal.barriers if each.lowest]
    yield from map(impacts.scenario_sentence, scenarios[:1])
    yield from impacts.barrier_sentences(walls[:1])
    if scenarios[1:] or walls[1:]:
        yield say("Section 5 gives the others.")


def _figure(
    chief: Reliance | None, places: Sequence[Reliance], annex: "Annex | None"
) -> list[Table | Chart]:
    """Return the average day; failing that the levels of each place, or else the record itself."""
    rail = chief.result.measurement.rail if chief and chief.result.measurement else None
    if chief and rail and sum(not math.isnan(hour.rail) for hour in rail.hours) >= _FEWEST_HOURS:
        levels = {name: rail_level(rail.average, name) for name in ("Lday", "Lnight")}
        day = (rail.hours, chief.result.zone, rail.rule, levels)
        caption = say(
            "An average day at {place}: the railway and all other sound, hour by hour",
            place=quoted(chief.result.name),
        )
        return [Chart("findings", caption, partial(_draw, "day", day), 2.1)]
    heard = {
        each.result.name: (each.levels["Lday"], each.levels["Lnight"])
        for each in places
        if any(math.isfinite(level.ends[1]) for level in each.levels.values())
    }
    if heard:
        caption = say("The railway's average level by day and at night")
        return [Chart("findings", caption, partial(_draw, "places", (heard,)), 2.0)]
    return annex.find(chief.result.name, "time-history") if annex and chief else []


def _draw(name: str, values: Sequence[object], figure: "Figure", words: "Words") -> None:
    from railnoise.report.charts.findings import DRAW

    DRAW[name](figure, words, *values)
