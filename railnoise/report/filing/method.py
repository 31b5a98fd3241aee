"""How the work was done, what it assumes, and how sure its results are."""

import math
from collections.abc import Iterator, Sequence

from railnoise.assess.results import Assessment, Measurement, PositionResult
from railnoise.core.models import MODELS, TRAIN_MODELS
from railnoise.core.text import say
from railnoise.core.version import __version__
from railnoise.report.annex import Annex
from railnoise.report.document import Block, Bullets, Paragraph
from railnoise.report.filing.reliance import rail_level
from railnoise.report.filing.wording import duration_words, listed, paragraph, quoted


def models_used(positions: Sequence[PositionResult]) -> list[str]:
    """Return the names of the models that gave a level."""
    used = {name for each in positions for name, model in each.prediction.models.items() if model}
    used |= {name for each in positions for name, fit in each.reconciliation.items() if fit.n}
    used |= {"iso9613" for each in positions if each.carried and not each.carried.reason}
    used = {name.removesuffix("_stationary") for name in used}
    return [name for name in MODELS if name in used]


def method_blocks(assessment: Assessment) -> list[Block]:
    """Return the method, and in this one place what is assumed and what is unconfirmed."""
    measurements = [each.measurement for each in assessment.positions if each.measurement]
    titles = [MODELS[name].title for name in models_used(assessment.positions)]
    said = list(_procedure(assessment, measurements))
    if titles:
        said.append(
            say(
                "Levels were predicted with {models}, as railnoise {version} implements them.",
                models=listed(titles),
                version=__version__,
            )
        )
    blocks: list[Block] = [*paragraph(said), *paragraph(_attribution(measurements))]
    if assumed := list(_assumptions(assessment, measurements)):
        opening = say("Where the Methodology is silent, this report assumes the following.")
        blocks += [Paragraph(opening, lead=say("Assumptions.")), Bullets(assumed)]
    return [*blocks, *paragraph(_unconfirmed(assessment), say("What is unconfirmed."))]


def _procedure(assessment: Assessment, measurements: Sequence[Measurement]) -> Iterator[str]:
    if not any(each.is_measured for each in assessment.positions):
        yield say("Nothing was measured: every level in this report is predicted.")
        return
    yield say(
        "The work follows Method C of the Canadian Transportation Agency's Railway Noise "
        "Measurement and Reporting Methodology (the Methodology), which combines measurement with "
        "prediction."
    )
    if measurements:
        rule = assessment.survey.day_rule()
        yield say(
            "Levels are averaged as sound energy. Day is {day:%H:%M} to {night:%H:%M}, and night "
            "is the rest.",
            day=rule.day_from,
            night=rule.night_from,
        )


def _attribution(measurements: Sequence[Measurement]) -> Iterator[str]:
    if any(each.rail.accounts.subtracted for each in measurements):
        yield say(
            "Where the railway's sound is steady or the meter's intervals are long, its level is "
            "the total less the ambient."
        )
    if any(each.rail.events for each in measurements):
        yield say(
            "The record was cut into separate sounds. Each was given to the railway or to other "
            "sources on the best evidence at hand: the author's own marks, a log of trains, a "
            "second meter, its likeness to sounds already settled, or its shape. A sound that the "
            "evidence does not settle is called undecided, and each level has a range that allows "
            "for it. The range is shown wherever it is wider than 2 dB."
        )


def _assumptions(assessment: Assessment, measurements: Sequence[Measurement]) -> Iterator[str]:
    survey = assessment.survey
    if measurements:
        yield say(
            "A day or a night has a level only if {least:.0%} or more of its time is valid.",
            least=survey.min_coverage,
        )
        yield say(
            "A sound within 10 dB of the background is corrected for it. Within 3 dB it cannot "
            "be, and its level is only an upper bound."
        )
    for each in [each for each in measurements if each.levels.gating.stations][:1]:
        yield say(
            "The ground is wet for {minutes:g} minutes after precipitation.",
            minutes=each.levels.gating.limits.drying_minutes,
        )
    if any(each.rail.average.uncertainty for each in measurements):
        yield say(
            "The uncertainty allows 0.5 dB for a class 1 meter and 1.5 dB for any other, 0.5 dB "
            "for a microphone in the open and 1 dB for any other, and 2 dB for the background's "
            "level. For weather it allows nothing within 40 m of the track, rising towards 2 dB "
            "at 400 m and more beyond. Only the way of combining these is that of ISO 1996-2."
        )
    for key, what in (
        ("height", say("The height is 1.5 m")),
        ("ground", say("The ground is soft")),
    ):
        names = [quoted(each.name) for each in survey.position if key not in each.model_fields_set]
        if names and models_used(assessment.positions):
            yield say(
                "{what} at {places}, where it was not noted.", places=listed(names), what=what
            )
    carriers = [row.periods for row in assessment.appraisal.extrapolations if row.periods]
    if any(each.calibrated_at and each.model in TRAIN_MODELS for each in carriers):
        yield say(
            "The difference between a model and the measurement holds at the other places too. "
            "It carries whatever made the measured place differ, such as a switch or rough rail."
        )
    if models_used(assessment.positions):
        yield say("What each model assumes is listed with its levels in the annex.")


def _unconfirmed(assessment: Assessment) -> Iterator[str]:
    names = {
        name.removesuffix("_stationary")
        for each in assessment.positions
        for name, model in (*each.prediction.models.items(), *each.reconciliation.items())
        if model and model.unconfirmed
    }
    names |= {
        each.after.periods.model
        for each in assessment.appraisal.scenarios
        if each.after.periods and each.after.made["Ldn"].unconfirmed
    }
    if titles := [facts.title for name, facts in MODELS.items() if name in names]:
        yield say(
            "Some coefficients of {models} could not be checked against the original "
            "publication. A level in this report that rests on one says so, and the annex gives "
            "their values.",
            models=listed(titles),
        )


def weather_blocks(result: PositionResult, annex: Annex) -> list[Block]:
    """Return the weather that was recorded at one position, and the time that was left out."""
    assert result.measurement
    gating = result.measurement.levels.gating
    table = annex.find(result.name, "time-by-reason") if gating.excluded else []
    said = [say("None of the measured time is excluded.")]
    if gating.excluded:
        said = [
            say(
                "Of the {total} measured, {lost} ({share:.0%}) were left out of every level.",
                total=duration_words(gating.measured_seconds),
                lost=duration_words(gating.excluded_seconds),
                share=gating.excluded_seconds / gating.measured_seconds,
            )
        ]
    record = annex.find(result.name, "weather")
    return [
        *paragraph(said, say("{name}.", name=result.name), table),
        *paragraph(_weather(result.measurement), see=record),
        *table,
    ]


def _weather(measurement: Measurement) -> Iterator[str]:
    gating = measurement.levels.gating
    if not any(gating.recorded.values()):
        yield say(
            "There is no record of the weather, which the Methodology requires. Wind or rain may "
            "be part of the levels."
        )
        return
    places = {"site": say("the site"), "station": say("a station"), "model": say("a weather model")}
    sources = dict.fromkeys(
        say("the station {name}", name=quoted(each.name))
        if each.place == "station" and each.name
        else places[each.place]
        for each in gating.stations
    )
    yield say("The weather record comes from {sources}.", sources=listed(list(sources)))
    if gating.limits.changed():
        yield say("The Methodology's limits for weather were changed; the annex gives them.")
        if gating.limits.rationale:
            yield say("Rationale for the limits: {text}", text=gating.limits.rationale)
    else:
        yield say(
            "As the Methodology requires, time with wind above {wind:g} km/h, precipitation, wet "
            "ground or fog is not used.",
            wind=gating.limits.max_wind,
        )


def certainty_blocks(result: PositionResult, annex: Annex) -> list[Block]:
    """Return the uncertainty of one position's levels, which is apart from their range."""
    assert result.measurement
    average = result.measurement.rail.average
    level, lead = rail_level(average, "Ldn"), say("{name}.", name=result.name)
    if level.range:
        said = say(
            "The railway's day-night level is {level}. That range is what the evidence "
            "leaves open about how much of the sound was the railway's. Until it is settled, no "
            "± figure is given for the measurement.",
            level=level.words,
        )
        return [Paragraph(said, lead=lead)]
    if not math.isfinite(level.margin):
        return []
    table = annex.find(result.name, "uncertainty")
    said = say(
        "The railway's day-night level of {level} is uncertain by {margin:.0f} dB either way, at "
        "about 95 % confidence. That allows for the meter, its position, the weather, the "
        "background and the differences between one train and another.",
        level=level.words,
        margin=max(1, level.margin),
    )
    return [Paragraph(said, lead=lead, see=table), *table]
