"""The measured trains against the control point and against the models."""

import math
from collections.abc import Iterator

from railnoise.assess.reconciliation.position import ModelReconciliation
from railnoise.assess.results import Assessment, PositionResult
from railnoise.core.text import say
from railnoise.report.annex import Annex
from railnoise.report.document import Block
from railnoise.report.filing.wording import listed, louder_words, paragraph, quoted

_TYPES_DIFFER = 3.0  # dB between their biases, beyond which one mean would mislead


def control_sentences(result: PositionResult) -> Iterator[str]:
    """Yield how the same trains sounded at the control point."""
    control = result.control
    if control and control.n:
        there = say("the control point")
        if control.layout.spacing:
            there = say(
                "a control point {metres:g} m along the track", metres=control.layout.spacing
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
    names = [name for name, each in result.reconciliation.items() if each.n]
    names = [name for name in names if name in chosen or not _is_inapplicable(result, name)]
    names.sort(key=lambda name: name not in chosen)
    return result.reconciliation[names[0]] if names else None


def _is_inapplicable(result: PositionResult, name: str) -> bool:
    """Tell whether this is Kilde's model, on ground that it has no term for."""
    return name == "kilde" and bool(result.reconciliation[name].out_of_range)


def agreement_sentences(model: ModelReconciliation) -> Iterator[str]:
    """Yield how the trains compare with one model."""
    fit, stats = model.fit, model.fit.agreement
    louder = louder_words(stats.bias)
    if stats.n == 1:
        yield say(
            "The one train that could be compared was {louder} the {model} model predicts.",
            louder=louder,
            model=fit.model,
        )
    else:
        yield say(
            "On average, the {count} trains compared were {louder} the {model} model predicts.",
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
    others: list[str] = []
    for name, each in result.reconciliation.items():
        if each is chief or not each.n:
            continue
        if _is_inapplicable(result, name):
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
        others.append(say("The measurement could not be compared with a model train by train."))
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
    rows = assessment.appraisal.extrapolations
    if found and any(row.periods and row.periods.calibrated_at == result.name for row in rows):
        yield say(
            "The model was therefore calibrated, by adding the difference found here, before it "
            "was used for other places. So calibrated, it predicts a single train with a typical "
            "error of {error:.0f} dB.",
            error=max(1, found.leave_one_out_rmse),
        )
