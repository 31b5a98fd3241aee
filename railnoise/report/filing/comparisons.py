"""The measured trains against the control point and against the models."""

import math
from collections.abc import Iterator

from railnoise.assess.reconciliation.position import ModelReconciliation
from railnoise.assess.reconciliation.typical import PeriodCalibration
from railnoise.assess.results import Assessment, PositionResult
from railnoise.core.text import say
from railnoise.report.annex import Annex
from railnoise.report.document import Block
from railnoise.report.filing.wording import listed, louder_words, paragraph, quoted

_TYPES_DIFFER = 3.0  # dB between their biases, beyond which one mean would mislead
_CAUSES = {
    "number": say("the number of trains"),
    "timing": say("how many trains came at night"),
    "length": say("the length of the trains"),
    "speed": say("the speed of the trains"),
    "other": say("idling and other rail sound"),
}


def control_sentences(result: PositionResult) -> Iterator[str]:
    """Yield how the same trains sounded at the control point."""
    control = result.control
    if control and control.n:
        there = say("the control point")
        if control.layout.spacing:
            there = say(
                "a second meter (the control point) {metres:g} m along the track",
                metres=control.layout.spacing,
            )
        yield say(
            "Here, the trains were {louder} at {there}.",
            louder=louder_words(control.mean_difference.LAeq),
            there=there,
        )


def control_blocks(result: PositionResult, annex: Annex) -> list[Block]:
    """Return the comparison with the control point, or why there is none."""
    if not (control := result.control):
        return []
    means = annex.find(result.name, "control-means")
    said = [control.reason or ""]
    if control.n:
        said = [
            say(
                "Passing trains were on average {louder} at {control} (trains compared: {count}). "
                "Both meters heard the same trains, so the difference comes from the track or "
                "the surroundings and not from the traffic.",
                louder=louder_words(control.mean_difference.LAeq),
                control=quoted(control.control),
                count=control.n,
            )
        ]
    return [*paragraph(said, say("{name}.", name=result.name), means), *means]


def chief_model(assessment: Assessment, result: PositionResult) -> ModelReconciliation | None:
    """Return the comparison with the model that the report's levels rest on."""
    chosen = [row.periods.model for row in assessment.appraisal.extrapolations if row.periods]
    models = result.reconciliation
    names = [name for name, each in models.items() if _is_compared(each)]
    names = [name for name in names if not models[name].not_applicable]
    return models[min(names, key=lambda name: name not in chosen)] if names else None


def _is_compared(model: ModelReconciliation) -> bool:
    return bool(model.n or (model.by_period and math.isfinite(model.by_period.range[1])))


def _period_sentence(title: str, found: PeriodCalibration) -> str:
    traffic = say("the number of trains counted") if found.counted else say("the typical traffic")
    if found.settled and not (found.upper_bound and found.reason):
        return say(
            "Over whole days and nights, the trains were {louder} the {model} model predicts for "
            "{traffic}.",
            louder=louder_words(found.offset),
            model=title,
            traffic=traffic,
        )
    low, high = found.range
    size = say("at most {high:+z.0f} dB", high=high)
    if math.isfinite(low) and not found.upper_bound:
        size = say("between {low:+z.0f} and {high:+z.0f} dB", low=low, high=high)
    return say(
        "The measured level less what the {model} model predicts for {traffic} is {size}.",
        model=title,
        traffic=traffic,
        size=size,
    )


def agreement_sentences(model: ModelReconciliation) -> Iterator[str]:
    """Yield how the trains compare with one model."""
    fit, stats = model.fit, model.fit.agreement
    if not stats.n:
        yield from [_period_sentence(fit.model, model.by_period)] if model.by_period else ()
        return
    louder = louder_words(stats.bias)
    if fit.metric == "Leq":
        yield say(
            "The idling was {louder} the {model} model predicts.", louder=louder, model=fit.model
        )
    elif stats.n == 1:
        yield say(
            "The one train that could be compared was {louder} the {model} model predicts.",
            louder=louder,
            model=fit.model,
        )
    else:
        yield say(
            "On average, the {count} trains that could be compared were {louder} the {model}"
            " prediction method gives for them.",
            count=stats.n,
            louder=louder,
            model=fit.model,
        )
    biases = {name: each.bias for name, each in fit.by_type.items() if each.n > 1}
    if biases and max(biases.values()) - min(biases.values()) > _TYPES_DIFFER:
        types = [
            say("{bias:+z.0f} dB for {type}", bias=bias, type=quoted(name))
            for name, bias in biases.items()
        ]
        yield say("The difference was {types}.", types=listed(types))
    if model.out_of_range:
        yield say("The model is used here outside its stated range.")


def model_blocks(assessment: Assessment, result: PositionResult, annex: Annex) -> list[Block]:
    """Return each model's agreement with the measurement, and their plot."""
    chief = chief_model(assessment, result)
    plot = annex.find(result.name, "measured-against-predicted")
    lead, blocks = say("{name}.", name=result.name), list[Block]()
    if chief:
        blocks += paragraph(agreement_sentences(chief), lead, plot)
        blocks += paragraph(_calibration(assessment, result, chief))
        blocks += paragraph(
            _difference(assessment, result), see=annex.find("", "level-differences")
        )
    others: list[str] = []
    for each in result.reconciliation.values():
        if each is chief or not _is_compared(each):
            continue
        if each.not_applicable:
            others.append(
                say(
                    "{model} is shown for comparison only: it is for open, hard ground, which "
                    "this site is not.",
                    model=each.fit.model,
                )
            )
        else:
            others += agreement_sentences(each)
    if not (chief or others) and result.reconciliation:
        others.append(say("The measurement could not be compared with a model."))
    return [*blocks, *paragraph(others, "" if chief else lead), *plot]


def _calibration(
    assessment: Assessment, result: PositionResult, model: ModelReconciliation
) -> Iterator[str]:
    stats, found = model.fit.agreement, model.fit.calibration
    if math.isfinite(stats.bias_high):
        yield say(
            "The mean difference is uncertain by {margin:.0f} dB either way.",
            margin=max(1, stats.bias_high - stats.bias),
        )
    carriers = [row.periods for row in assessment.appraisal.extrapolations if row.periods]
    carrier = next((each for each in carriers if each.calibrated_at == result.name), None)
    if carrier and carrier.by == "period":
        yield say(
            "The model was calibrated by that difference before it was used for other places. "
            "The difference includes any between the stated traffic and the real one."
        )
    elif carrier and found:
        yield say(
            "The model was therefore calibrated, by adding the difference found here, before it "
            "was used for other places. So calibrated, it predicts a single train with a typical "
            "error of {error:.0f} dB.",
            error=max(1, found.leave_one_out_rmse),
        )


def _difference(assessment: Assessment, result: PositionResult) -> Iterator[str]:
    """Yield why the survey's level is not that of the typical traffic."""
    if not (result.measurement and result.measurement.rail.average.settled):
        return
    for each in assessment.appraisal.differences:
        if (each.position, each.descriptor) != (result.name, "Ldn"):
            continue
        if not (math.isfinite(each.difference) and round(each.measured) != round(each.calibrated)):
            continue
        yield say(
            "For the typical traffic it gives a day-night level of {typical:.0f} dBA here, where "
            "{measured:.0f} dBA was measured. The measured level is the one to rely on.",
            typical=each.calibrated,
            measured=each.measured,
        )
        sizes = {cause: getattr(each, key) for key, cause in _CAUSES.items()}
        unlogged = say("the trains themselves, whose length and speed were mostly not logged")
        sizes[unlogged if math.isnan(each.length) else say("how loud each train was")] = each.rest
        if causes := [
            say("{cause} ({size:+.0f} dB)", cause=cause, size=size)
            for cause, size in sizes.items()
            if abs(size) > 0.5
        ]:
            yield say("The survey differed from that traffic in {causes}.", causes=listed(causes))
