"""The opening page: what was found, in plain words."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace

from railnoise.assess.events import EventResults
from railnoise.assess.extrapolation import RailLevels
from railnoise.assess.model_fit import Fit
from railnoise.assess.results import Assessment, Measurement, PositionResult
from railnoise.core.text import join, say
from railnoise.report.document import Block, Bullets, Column, Paragraph, Table
from railnoise.report.sections.levels import time_words
from railnoise.report.sections.rail_levels import level_cell
from railnoise.report.sections.reconciliation import scatter_chart
from railnoise.report.sections.records import checklist_count

_NAMES = ("Lday", "Lnight", "Leq24", "Ldn")
_MOST_IN_WORDS = 2  # measured positions; the table has all, and the page stays one page


def findings_blocks(assessment: Assessment) -> list[Block]:
    """Return the findings."""
    survey = assessment.survey
    receptors = [each for each in assessment.positions if not survey.is_control(each.keys)]
    measured = [each for each in receptors if each.measurement]
    lines = [line for each in measured[:_MOST_IN_WORDS] for line in _measured(each)]
    unmeasured = {each.name for each in receptors if not each.measurement}
    rows = [row for row in assessment.appraisal.extrapolations if row.position in unmeasured]
    lines += [line for row in rows for line in _predicted(row)]
    closing = [checklist_count(assessment.checklist)]
    if assessment.warnings:
        closing.append(
            say("Warnings, listed in the appendix: {count}.", count=len(assessment.warnings))
        )
    closing.append(
        say("The Agency sets no noise limit, so this report gives no verdict of its own.")
    )
    blocks = [Bullets(lines), *_headline(assessment.positions), Paragraph(join(closing, " "))]
    # With more positions the page is full; the plot is in each one's section too.
    is_roomy = len(measured) == 1 and len(assessment.positions) <= 3
    if is_roomy and (plot := scatter_chart(measured[0].reconciliation)):
        room = 2.5 if survey.language == "fr" else 2.9  # inches; French takes more lines
        blocks.append(replace(plot, height=min(plot.height, room)))
    return blocks


def character_findings(result: PositionResult) -> Iterator[str]:
    """Yield what is known of the sound's character: impulses, low frequency, tones, idling."""
    if result.measurement is None:
        return
    character = result.measurement.character
    group, spectrum = character.impulses.rail or character.impulses.group, character.spectrum
    parts = []
    if group.count:
        count = (
            say("at least {count}", count=group.count)
            if character.impulses.count_is_minimum
            else group.count
        )
        what = (
            say("Impulses during rail activity")
            if character.impulses.rail
            else say("Impulses from any source")
        )
        parts.append(
            say(
                "{what}: {count}, from {lowest:.0f} to {highest:.0f} dBAi.",
                what=what,
                count=count,
                lowest=group.lowest,
                highest=group.highest,
            )
        )
    else:
        parts.append(
            say("The data cannot show impulses.")
            if group.count is None
            else say("No rail impulse was found.")
        )
    low = {
        True: say("Low-frequency noise was found."),
        False: say("No low-frequency noise was found."),
        None: say("The data do not settle whether there is low-frequency noise."),
    }
    parts.append(low[character.low_frequency_found])
    if spectrum.tones:
        hertz = join([say("{value:.0f} Hz", value=tone.frequency) for tone in spectrum.tones[:5]])
        parts.append(say("Tones: {frequencies}.", frequencies=hertz))
    if idling := sum(spell.seconds for spell in spectrum.idling.spells):
        parts.append(say("Idling: {time}.", time=time_words(idling)))
    yield say("{name}: {text}", name=result.name, text=join(parts, " "))


def _measured(result: PositionResult) -> Iterator[str]:
    if result.measurement is None:
        return
    found = [_time(result.measurement), *_railway(result.measurement.rail)]
    yield say("{name}: {text}", name=result.name, text=join(found, " "))
    yield from character_findings(result)
    if control := result.control:
        yield control.reason or say(
            "{name}: passing trains were {difference} than at {control} (pass-by Leq, the mean of "
            "{count}).",
            name=result.name,
            difference=_louder(control.mean_difference.LAeq),
            control=control.control,
            count=control.n,
        )
    if fits := [_agreement(each.fit) for each in result.reconciliation.values() if each.n]:
        yield say("{name}: {text}", name=result.name, text=join(fits, " "))


def _louder(difference: float) -> str:
    if difference < 0:
        return say("{amount:.1f} dB quieter", amount=-difference)
    return say("{amount:.1f} dB louder", amount=difference)


def _agreement(fit: Fit) -> str:
    stats = fit.agreement
    count = say("one train only")
    if stats.n > 1:
        margin = stats.bias_high - stats.bias
        count = say("{count} trains, ± {margin:.1f} dB", count=stats.n, margin=margin)
    return say(
        "Trains measured {difference} than {model} predicts ({metric}; {count}).",
        difference=_louder(stats.bias),
        model=fit.model,
        metric=say("SEL") if fit.metric == "SEL" else fit.metric,
        count=count,
    )


def _time(measurement: Measurement) -> str:
    gating = measurement.levels.gating
    total = time_words(gating.measured_seconds)
    if not gating.excluded:
        return say("{total} were measured.", total=total)
    lost = time_words(gating.excluded_seconds)
    return say("{total} were measured, of which {lost} are excluded.", total=total, lost=lost)


def _railway(rail: EventResults) -> Iterator[str]:
    average = rail.average
    if math.isfinite(average.Ldn):
        if average.upper_bound:
            level = say("at most {level:.1f} dBA", level=average.Ldn)
        elif "Ldn" in average.uncertainty:
            margin = average.uncertainty["Ldn"].expanded
            level = say("{level:.1f} ± {margin:.1f} dBA", level=average.Ldn, margin=margin)
        else:
            level = say("{level:.1f} dBA", level=average.Ldn)
        yield say("The railway alone gives a day-night level (Ldn) of {level}.", level=level)
        yield from _by_subtraction(rail)
    elif math.isnan(average.Ldn):
        why = rail.reason if rail.method == "none" else average.reason
        yield say("The railway's day-night level (Ldn) cannot be given. {why}", why=why or "")
    if math.isfinite(average.ambient.Ldn):
        yield say(
            "Other sound (the ambient) gives an Ldn of {level:.1f} dBA.", level=average.ambient.Ldn
        )
    if rail.method != "events":
        return
    trains = [e for e in rail.events if e.rail and e.kind == "pass-by" and not e.excluded]
    if not trains:
        if not rail.accounts.subtracted:
            yield say("No train pass-by was found in valid time.")
        return
    yield say(
        "Pass-bys in valid time: {count}, with maximum levels from {lowest:.0f} to "
        "{highest:.0f} dBA.",
        count=len(trains),
        lowest=min(each.Lmax for each in trains),
        highest=max(each.Lmax for each in trains),
    )
    if rail.trains is None:
        yield say("No train log confirms them.")


def _by_subtraction(rail: EventResults) -> Iterator[str]:
    """Explain the level of a yard, or of a log too coarse for events."""
    if not rail.accounts.subtracted:
        return
    sure = [day.Ldn for day in rail.days if math.isfinite(day.Ldn) and not day.upper_bound]
    if not rail.average.upper_bound:
        yield say("That is all sound less the ambient, steady sound and trains alike.")
    elif math.isnan(rail.average.ambient.Ldn):
        yield say("The ambient is not known, so other sound may be part of that.")
    elif sure:  # days on which the source rested pull the average down
        yield say("Its loudest day gives {level:.1f} dBA.", level=max(sure))


def _predicted(row: RailLevels) -> Iterator[str]:
    level = row.levels.get("Ldn", math.nan)
    if row.periods is None or not math.isfinite(level):
        return
    model = row.periods.title
    if row.basis == "calibrated":
        model = say("{model}, calibrated at {name},", model=model, name=row.periods.calibrated_at)
    yield say(
        "{name}: not measured. For the typical traffic, {model} predicts an Ldn of "
        "{level:.1f} dBA.",
        name=row.position,
        model=model,
        level=level,
    )


def _headline(positions: Sequence[PositionResult]) -> list[Block]:
    rows = []
    for each in positions:
        if each.measurement:
            average, total = each.measurement.rail.average, each.measurement.levels.valid.average
            rows += [
                (each.name, say("railway alone"), *(level_cell(average, name) for name in _NAMES)),
                (each.name, say("ambient"), *(getattr(average.ambient, name) for name in _NAMES)),
                (each.name, say("all sources"), *(getattr(total, name) for name in _NAMES)),
            ]
    columns = [Column(each) for each in (say("Position"), say("Sound"), *_NAMES)]
    note = say(
        "Day is 07:00 to 22:00, and Ldn adds 10 dB to the night. ≤ marks an upper bound, and ± "
        "the uncertainty at about 95 %."
    )
    caption = say("Measured levels, averaged over the survey (dBA)")
    return [Table("findings", caption, columns, rows, notes=[note])] if rows else []
