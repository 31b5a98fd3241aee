"""The opening page: what was found, in plain words."""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace

from railnoise.assess.appraisal.calibrated_levels import RailLevels
from railnoise.assess.character.impulses import ImpulseGroup, Impulses
from railnoise.assess.prediction.stationary import StationaryLevels
from railnoise.assess.reconciliation.position import ModelReconciliation
from railnoise.assess.results import Assessment, Measurement, PositionResult
from railnoise.assess.survey.model import Survey
from railnoise.core.text import join, say
from railnoise.measure.rail.results import EventResults
from railnoise.report.cells import is_missing
from railnoise.report.document import Block, Bullets, Column, Paragraph, Table
from railnoise.report.impact_findings import carried_doubts, doubts, impact_findings, qualified
from railnoise.report.language import Words
from railnoise.report.sections.levels import time_words
from railnoise.report.sections.rail_levels import level_cell
from railnoise.report.sections.reconciliation import scatter_chart
from railnoise.report.sections.records import checklist_count

_NAMES = ("Lday", "Lnight", "Leq24", "Ldn")
# So that the page stays one page: measured and predicted positions in words, rows of the table.
_MOST_MEASURED, _MOST_PREDICTED, _MOST_ROWS = 2, 3, 12
_PAGE_INCHES, _LINE_INCHES, _LINE_LETTERS = 6.8, 0.185, 104  # less the page's fixed parts
_LOWEST_PLOT, _TALLEST_PLOT = 2.3, 2.9  # inches
_TYPES_DIFFER = 3.0  # dB between their biases, beyond which one mean would mislead


def findings_blocks(assessment: Assessment) -> list[Block]:
    """Return the findings."""
    survey = assessment.survey
    receptors = [each for each in assessment.positions if not survey.is_control(each.keys)]
    measured = [each for each in receptors if each.measurement]
    unmeasured = [each for each in receptors if not each.measurement]
    rows = {row.position: row for row in assessment.appraisal.extrapolations if row.periods}
    lines = [line for each in measured[:_MOST_MEASURED] for line in _measured(each, rows)]
    lines += [_predicted(each, rows) for each in unmeasured[:_MOST_PREDICTED]]
    if rest := [each.name for each in (*measured[_MOST_MEASURED:], *unmeasured[_MOST_PREDICTED:])]:
        lines.append(say("The findings for {names} are in their sections.", names=join(rest)))
    lines += impact_findings(assessment.appraisal)
    closing = [checklist_count(assessment.checklist)]
    if assessment.warnings:
        closing.append(
            say("Warnings, listed in the appendix: {count}.", count=len(assessment.warnings))
        )
    closing.append(
        say("The Agency sets no noise limit, so this report gives no verdict of its own.")
    )
    blocks = [Bullets(lines), *_headline(assessment.positions), Paragraph(join(closing, " "))]
    # The plot is in each position's section too, so a full page can do without it.
    room = min(_room(survey, lines, blocks), _TALLEST_PLOT)
    is_roomy = len(measured) == 1 and room >= _LOWEST_PLOT
    if is_roomy and (plot := scatter_chart(measured[0].reconciliation)):
        blocks.append(replace(plot, height=room))
    return blocks


def _room(survey: Survey, lines: Sequence[str], blocks: Sequence[Block]) -> float:
    """Return the inches that the opening page has left for a figure."""
    words, text = Words(survey.language), survey.report
    count = sum(math.ceil(len(words(line)) / _LINE_LETTERS) for line in lines)
    count += sum(map(bool, (text.author, text.client, text.reference, text.issued)))
    count += 2 * (len(survey.title or "") // (_LINE_LETTERS // 2))
    count += sum(len(each.rows) + 4 for each in blocks if isinstance(each, Table))
    return _PAGE_INCHES - _LINE_INCHES * count


def _impulses(found: Impulses) -> Iterator[str]:
    def counted(what: str, group: ImpulseGroup) -> str:
        at_least = say("at least {count}", count=group.count)
        return say(
            "{what}: {count}, from {lowest:.0f} to {highest:.0f} dBAi.",
            what=what,
            count=at_least if found.count_is_minimum else group.count,
            lowest=group.lowest,
            highest=group.highest,
        )

    if found.rail and found.rail.count:
        yield counted(say("Impulses during rail activity"), found.rail)
    elif found.group.count:
        yield counted(say("Impulses from any source"), found.group)
        if found.rail:  # shunting that nobody has marked is among them
            yield say("None is in a rail event or marked as rail.")
    elif found.group.count is None:
        yield say("The data cannot show impulses.")
    else:
        time = time_words(found.seconds)
        yield say("No rail impulse was found in the {time} searched.", time=time)


def character_findings(result: PositionResult) -> Iterator[str]:
    """Yield what is known of the sound's character: impulses, low frequency, tones, idling."""
    if result.measurement is None:
        return
    character = result.measurement.character
    spectrum = character.spectrum
    parts = list(_impulses(character.impulses))
    low = {
        True: say("Low-frequency noise was found."),
        False: say("No low-frequency noise was found."),
        None: say("The data do not settle whether there is low-frequency noise."),
    }
    parts.append(low[character.low_frequency_found])
    if spectrum.tones:
        hertz = join([say("{value:.0f} Hz", value=tone.frequency) for tone in spectrum.tones[:5]])
        parts.append(say("Tones: {frequencies}.", frequencies=hertz))
    if marked := sum(spell.seconds for spell in spectrum.idling.spells if spell.marked):
        parts.append(say("Idling: {time}.", time=time_words(marked)))
    if guessed := sum(spell.seconds for spell in spectrum.idling.spells if not spell.marked):
        parts.append(say("Probable idling, not confirmed: {time}.", time=time_words(guessed)))
    yield say("{name}: {text}", name=result.name, text=join(parts, " "))


def _measured(result: PositionResult, rows: Mapping[str, RailLevels]) -> Iterator[str]:
    if result.measurement is None:
        return
    found = list(_time(result.measurement))
    gating = result.measurement.levels.gating
    if gating.excluded and not result.measurement.levels.valid.seconds:
        reasons = join([cost.reason for cost in gating.costs])
        found.append(say("No valid time is left ({reasons}).", reasons=reasons))
        yield say("{name}: {text}", name=result.name, text=join(found, " "))
        return
    found += [*_railway(result.measurement.rail), *_in_all(result.measurement)]
    if math.isnan(result.measurement.rail.average.Ldn):
        found += _typical(result.name, rows)
    yield say("{name}: {text}", name=result.name, text=join(found, " "))
    yield from character_findings(result)
    if (control := result.control) and control.reason:
        yield say("{name}: {text}", name=result.name, text=control.reason)
    elif control:
        yield say(
            "{name}: passing trains were {difference} than at {control} (pass-by Leq, the mean of "
            "{count}).",
            name=result.name,
            difference=_louder(control.mean_difference.LAeq),
            control=control.control,
            count=control.n,
        )
    if fits := [_agreement(each) for each in result.reconciliation.values() if each.n]:
        yield say("{name}: {text}", name=result.name, text=join(fits, " "))


def _louder(difference: float) -> str:
    if difference < 0:
        return say("{amount:.1f} dB quieter", amount=-difference)
    return say("{amount:.1f} dB louder", amount=difference)


def _agreement(model: ModelReconciliation) -> str:
    fit, stats = model.fit, model.fit.agreement
    count = say("one train only")
    if stats.n > 1:
        margin = stats.bias_high - stats.bias
        count = say("{count} trains, ± {margin:.1f} dB", count=stats.n, margin=margin)
    biases = {name: each.bias for name, each in fit.by_type.items() if each.n > 1}
    if biases and max(biases.values()) - min(biases.values()) > _TYPES_DIFFER:
        types = [say("{type} {bias:+z.1f} dB", type=name, bias=by) for name, by in biases.items()]
        count = join([count, *types], "; ")
    count = join([count, *doubts(model.out_of_range, model.unconfirmed)], "; ")
    return say(
        "Trains measured {difference} than {model} predicts ({metric}; {count}).",
        difference=_louder(stats.bias),
        model=fit.model,
        metric=say("SEL") if fit.metric == "SEL" else fit.metric,
        count=count,
    )


def _time(measurement: Measurement) -> Iterator[str]:
    gating = measurement.levels.gating
    total = time_words(gating.measured_seconds)
    if gating.excluded:
        lost = time_words(gating.excluded_seconds)
        yield say("{total} were measured, of which {lost} are excluded.", total=total, lost=lost)
    else:
        yield say("{total} were measured.", total=total)
    if not any(gating.recorded.values()):
        yield say("The weather is not known, so wind or rain may be part of the levels.")


def _in_all(measurement: Measurement) -> Iterator[str]:
    """Give the level of a measurement that is too short for the table."""
    valid = measurement.levels.valid
    if math.isnan(valid.average.Ldn) and math.isfinite(level := valid.overall["LAeq"]):
        yield say("All sources together give an Leq of {level:.1f} dBA.", level=level)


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
    else:
        yield say("The railway has no Ldn: the days and nights that count hold no rail event.")
    if math.isfinite(average.ambient.Ldn):
        yield say(
            "Other sound (the ambient) gives an Ldn of {level:.1f} dBA.", level=average.ambient.Ldn
        )
    if rail.method == "events":
        yield from _passbys(rail)


def _passbys(rail: EventResults) -> Iterator[str]:
    trains = [e for e in rail.events if e.rail and e.kind == "pass-by" and not e.excluded]
    if trains:
        lowest, highest = (round(pick(each.Lmax for each in trains)) for pick in (min, max))
        spread = say("{lowest} to {highest}", lowest=lowest, highest=highest)
        yield say(
            "Pass-bys in valid time: {count}, with maximum levels ({metric}) of {levels} dBA.",
            count=len(trains),
            metric=join(list(dict.fromkeys(each.Lmax_metric for each in trains))),
            levels=spread if lowest < highest else lowest,
        )
        if rail.trains is None:
            yield say("No train log confirms them.")
    elif not rail.accounts.subtracted:
        yield say("No train pass-by was found in valid time.")
    if log := rail.train_log:
        if count := sum(not line.lost and not line.outside for line in log.unmatched):
            yield say("Lines of the train log with no event: {count}.", count=count)
        if count := len(log.unlogged):
            yield say(
                "Possible unlogged trains: {count}. They are not counted as rail.", count=count
            )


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


def _typical(name: str, rows: Mapping[str, RailLevels]) -> Iterator[str]:
    """Yield the Ldn of the typical traffic at a position, if a model gives one."""
    row = rows.get(name)
    if not (row and row.periods and math.isfinite(row.levels["Ldn"])):
        return
    model, place = row.periods.title, row.periods.calibrated_at
    if place:
        model = say("{model}, calibrated at {name},", model=model, name=place)
    level = qualified(say("{level:.1f} dBA", level=row.levels["Ldn"]), carried_doubts(row, "Ldn"))
    yield say(
        "For the typical traffic, {model} predicts an Ldn of {level}.", model=model, level=level
    )
    # The measured Ldn is for other traffic, so it is not the one to compare this with.
    if place != name and (there := rows.get(place or "")) and not there.reason:
        yield say(
            "The same traffic gives {level:.1f} dBA at {name}.",
            level=there.levels["Ldn"],
            name=place,
        )


def _predicted(result: PositionResult, rows: Mapping[str, RailLevels]) -> str:
    parts = list(_typical(result.name, rows))
    stationary = result.prediction.models.get("iso9613")
    if stationary and isinstance(levels := stationary.levels, StationaryLevels):
        metric, level = ("Lmax", levels.Lmax) if math.isnan(levels.Leq) else ("Leq", levels.Leq)
        remarks = list(doubts(stationary.warnings, stationary.unconfirmed))
        if math.isfinite(level):
            parts.append(
                say(
                    "For the stationary sources' busiest hour, ISO 9613-2 predicts an {metric} of "
                    "{level}.",
                    metric=metric,
                    level=qualified(say("{level:.1f} dBA", level=level), remarks),
                )
            )
    if not parts and any(result.prediction.models.values()):
        parts.append(say("Its predictions are in its section."))
    elif not parts:
        reasons = list(dict.fromkeys(result.prediction.not_predicted.values()))
        parts += [say("Nothing is predicted."), *reasons[:1]]
    return say("{name}: not measured. {text}", name=result.name, text=join(parts, " "))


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
    if len(rows) > _MOST_ROWS:
        rows = rows[::3]
    rows = [row for row in rows if not all(map(is_missing, row[2:]))]
    columns = [Column(each) for each in (say("Position"), say("Sound"), *_NAMES)]
    note = say(
        "Day is 07:00 to 22:00, and Ldn adds 10 dB to the night. ≤ marks an upper bound, and ± "
        "the uncertainty at about 95 %."
    )
    caption = say("Measured levels, averaged over the survey (dBA)")
    return [Table("findings", caption, columns, rows, notes=[note])] if rows else []
