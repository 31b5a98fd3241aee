"""The levels indoors, in each scenario, and behind a barrier."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace

from railnoise.assess.appraisal.barriers import BarrierHeights
from railnoise.assess.appraisal.scenarios import ScenarioLevels
from railnoise.assess.results import Assessment
from railnoise.core.text import join, say
from railnoise.measure.character.adjustments import WINDOWS_CLOSED, WINDOWS_OPEN
from railnoise.report.annex import Annex, is_window
from railnoise.report.document import Block, Column, Section, Table
from railnoise.report.filing.criteria import criteria_blocks
from railnoise.report.filing.reliance import NAMES, Reliance, doubts, qualified, row_level
from railnoise.report.filing.wording import Level, paragraph, quoted
from railnoise.report.sections.criteria import WINDOWS

_TARGETS = {
    "outdoor_living_area": say("the day level without whistles"),
    "window_day": say("the day level"),
    "window_night": say("the night level"),
}


def scenarios(assessment: Assessment) -> list[list[ScenarioLevels]]:
    """Return each scenario's levels at its places."""
    every = assessment.appraisal.scenarios
    names = dict.fromkeys(each.scenario for each in every)
    return [[each for each in every if each.scenario == name] for name in names]


def scenario_sentence(rows: Sequence[ScenarioLevels]) -> str:
    """Return what a scenario does to the day-night level."""
    name = quoted(rows[0].scenario)
    change: str
    known = [each for each in rows if math.isfinite(each.change["Ldn"])]
    if not known:
        return say("The effect of the scenario {name} cannot be predicted.", name=name)
    least, most = (round(pick(each.change["Ldn"] for each in known)) for pick in (min, max))
    if least == most == 0:
        return say("The scenario {name} would hardly change the day-night level.", name=name)
    if least < 0 < most:
        change = say("change the day-night level by {low} to +{high} dB", low=least, high=most)
    else:
        low, high = sorted((abs(least), abs(most)))
        size = say("{low} to {high} dB", low=low, high=high)
        if low == high:
            size = say("{amount:g} dB", amount=low)
        change = say("raise the day-night level by {size}", size=size)
        if least < 0:
            change = say("lower the day-night level by {size}", size=size)
    remarks = dict.fromkeys(text for each in known for text in doubts(each.after, "Ldn"))
    change = qualified(change, list(remarks))
    notes = [note for each in known if (note := each.after.remarks.get("Ldn"))]
    text = say("The scenario {name} is predicted to {change}.", name=name, change=change)
    return join([text, *notes[:1]], " ")


def barrier_sentences(walls: Sequence[BarrierHeights]) -> Iterator[str]:
    """Yield how high each barrier that has a target must be, then what qualifies that."""
    for each in walls:
        if not (lowest := each.lowest):
            continue
        aim = {"place": quoted(each.position), "what": _TARGETS[lowest.target_for]}
        if lowest.reason:
            yield say(
                "At {place}, no barrier is predicted to bring {what} down to {target:g} dBA; the "
                "best gives {level:.0f} dBA.",
                target=lowest.target,
                level=lowest.level,
                **aim,
            )
        elif lowest.height:
            yield say(
                "At {place}, a barrier {height:.1f} m high is predicted to bring {what} down to "
                "{target:g} dBA.",
                height=lowest.height,
                target=lowest.target,
                **aim,
            )
        else:
            yield say(
                "At {place}, no barrier is needed to keep {what} within {target:g} dBA.",
                target=lowest.target,
                **aim,
            )
    yield from dict.fromkeys(each.note for each in walls if each.lowest and each.note)


def _barrier_blocks(assessment: Assessment, annex: Annex) -> list[Block]:
    table = annex.find("", "barrier-heights")
    said = paragraph(barrier_sentences(assessment.appraisal.barriers), see=table)
    return [*said, *table] if said else []


def _plain(level: Level) -> Level:
    return replace(level, margin=math.nan)


def _indoors(level: Level, loss: float) -> Level:
    ends = (level.range[0] - loss, level.range[1] - loss) if level.range else None
    return replace(_plain(level), value=level.value - loss, range=ends)


def impact_blocks(assessment: Assessment, places: Sequence[Reliance], annex: Annex) -> list[Block]:
    """Return a section each for the criteria, the levels indoors and the scenarios."""
    return [
        Section(say("Criteria"), criteria_blocks(assessment)),
        Section(say("Indoors"), _indoor_blocks(assessment, places)),
        Section(say("Scenarios"), _scenario_blocks(assessment)),
        Section(say("Barriers"), _barrier_blocks(assessment, annex)),
        Section(say("Noise map"), _map_blocks(annex)),
    ]


def _indoor_blocks(assessment: Assessment, places: Sequence[Reliance]) -> list[Block]:
    windows = [
        each
        for each in places
        if is_window(assessment.survey, each.result.keys)
        and any(level.is_known for level in each.levels.values())
    ]
    rows = [
        (
            each.result.name,
            *(
                _indoors(level, loss).cell
                for level in (each.levels["Lday"], each.levels["Lnight"])
                for loss in (WINDOWS_OPEN, WINDOWS_CLOSED)
            ),
        )
        for each in windows
    ]
    headings = [
        say("{level}, {place}", level=period, place=state)
        for period in (say("Day"), say("Night"))
        for state in WINDOWS.values()
    ]
    columns = [Column(say("Place")), *(Column(each, is_numeric=True) for each in headings)]
    table = Table("summary-indoors", say("Estimated rail levels indoors (dBA)"), columns, rows)
    said = [
        say(
            "Indoors, the railway is estimated to be {opened:g} dB quieter than outside with the "
            "windows partly open, and {closed:g} dB quieter with them closed, by section 2.1 of "
            "the Methodology.",
            opened=WINDOWS_OPEN,
            closed=WINDOWS_CLOSED,
        )
    ]
    measured = [each.result.measurement for each in places if each.result.measurement]
    if any(each.character.low_frequency_found for each in measured):
        said.append(say("Walls stop less of a low rumble, so these estimates may be too low."))
    return [*paragraph(said, see=[table]), table] if rows else []


def _scenario_blocks(assessment: Assessment) -> list[Block]:
    found = scenarios(assessment)
    rows = [
        (
            e.scenario,
            e.after.position,
            *(_plain(row_level(e.after, key)).cell for key in NAMES),
            e.change["Ldn"],
        )
        for e in assessment.appraisal.scenarios
    ]
    columns = [
        Column(say("Scenario")),
        Column(say("Place")),
        *(Column(key, is_numeric=True) for key in NAMES),
    ]
    columns.append(Column(say("Change in Ldn (dB)"), 0))
    note = say("The change is from the typical traffic on the site as it is, by the same model.")
    caption = say("Predicted rail levels in each scenario (dBA)")
    table = Table("summary-scenarios", caption, columns, rows, notes=[note])
    return [*paragraph(map(scenario_sentence, found), see=[table]), table] if rows else []


def _map_blocks(annex: Annex) -> list[Block]:
    drawn = annex.find("", "map")
    opening = say("The map shows how the predicted level varies around the receptors.")
    return [*paragraph([opening], see=drawn), *drawn] if drawn else []
