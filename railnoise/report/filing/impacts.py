"""The levels against the author's criteria, indoors, and in each scenario."""

import math
from collections.abc import Iterator, Sequence
from itertools import groupby

from railnoise.assess.appraisal.criteria import Margin, ScenarioLevels
from railnoise.assess.results import Assessment
from railnoise.core.text import say
from railnoise.measure.character.adjustments import WINDOWS_CLOSED, WINDOWS_OPEN
from railnoise.report.annex import Annex, is_window
from railnoise.report.document import Block, Column, Section, Table
from railnoise.report.filing.reliance import (
    NAMES,
    Reliance,
    doubts,
    qualified,
    rail_level,
)
from railnoise.report.filing.wording import Level, listed, paragraph, quoted
from railnoise.report.sections.appraisal import criterion_caption

_SUBJECTS = {
    "Lday": say("the day level"),
    "Lnight": say("the night level"),
    "Leq24": say("the 24-hour level"),
    "Ldn": say("the day-night level"),
    "Leq16": say("the level from 07:00 to 23:00"),
    "Leq8": say("the level from 23:00 to 07:00"),
    "Lmax": say("the maximum level"),
}
_WINDOWS = {"open": say("windows open"), "closed": say("windows closed")}
_MOST_NAMED = 3  # places in one sentence


def criteria(assessment: Assessment) -> list[list[Margin]]:
    """Return each criterion's margins on the site as it is: one a place, measured if it can be."""
    today = (each for each in assessment.appraisal.criteria if each.scenario is None)
    found = []
    for _, margins in groupby(today, criterion_caption):
        places: dict[str, Margin] = {}
        for margin in margins:
            if margin.position not in places or margin.basis == "measured":
                places[margin.position] = margin
        found.append(list(places.values()))
    return found


def _level(assessment: Assessment, margin: Margin) -> Level:
    """Return the level that is held against a limit, with its doubt."""
    result = next(each for each in assessment.positions if each.name == margin.position)
    if margin.basis == "measured" and result.measurement and margin.descriptor in NAMES:
        level = rail_level(result.measurement.rail.average, margin.descriptor)
        loss = {None: 0.0, "open": WINDOWS_OPEN, "closed": WINDOWS_CLOSED}[margin.indoors]
        return _less(level, loss)
    return Level(margin.level, is_bound=margin.upper_bound)


def _less(level: Level, loss: float) -> Level:
    ends = (level.range[0] - loss, level.range[1] - loss) if level.range else None
    return Level(level.value - loss, ends, level.margin, level.is_bound)


def standing(level: Level, limit: float) -> str:
    """Say where a level stands against a limit. A limit within its range gets no verdict."""
    low, high = level.ends
    if high == -math.inf:
        return say("silent")
    if low < high and low <= limit <= high:
        return say("not shown to be over or under the limit")
    nearest = low if low > limit else high
    amount = abs(round(nearest) - limit)
    if round(nearest) == limit or (round(nearest) > limit) != (nearest > limit):
        return say("about at the limit")
    size = say("{amount:g} dB", amount=round(amount, 1))
    if low < high:
        size = say("at least {level}", level=size)
    if nearest > limit:
        text = say("{size} over the limit", size=size)
    else:
        text = say("{size} under the limit", size=size)
    is_close = abs(nearest - limit) < level.margin
    return qualified(text, [say("less than the uncertainty")] * is_close)


def _subject(margin: Margin) -> str:
    subject = _SUBJECTS.get(margin.descriptor, margin.descriptor)
    if margin.indoors:
        windows = _WINDOWS[margin.indoors]
        return say("{level} indoors with {windows}", level=subject, windows=windows)
    return subject


def criterion_sentences(assessment: Assessment, margins: Sequence[Margin]) -> Iterator[str]:
    """Yield a criterion, and how the places stand against it, the loudest first."""
    first = margins[0]
    yield say(
        "The author's criterion {name} sets a limit of {limit:g} dBA on {subject}.",
        name=quoted(first.criterion),
        subject=_subject(first),
        limit=first.limit,
    )
    ranked = sorted(margins, key=lambda each: (each.basis != "measured", -each.level))
    places = [
        say(
            "{standing} at {place}",
            standing=standing(_level(assessment, each), each.limit),
            place=qualified(quoted(each.position), _remarks(assessment, each)),
        )
        for each in ranked[:_MOST_NAMED]
    ]
    yield say("The railway is {places}.", places=listed(places))


def _remarks(assessment: Assessment, margin: Margin) -> list[str]:
    if margin.basis == "measured":
        return []
    rows = assessment.appraisal.extrapolations
    row = next(e for e in rows if e.position == margin.position and e.basis != "measured")
    known = doubts(row, margin.descriptor) if margin.descriptor in row.made else []
    return [say("predicted"), *known]


def scenarios(assessment: Assessment) -> list[list[ScenarioLevels]]:
    """Return each scenario's levels at its places."""
    every = assessment.appraisal.scenarios
    names = dict.fromkeys(each.scenario for each in every)
    return [[each for each in every if each.scenario == name] for name in names]


def scenario_sentence(rows: Sequence[ScenarioLevels]) -> str:
    """Return what a scenario does to the day-night level."""
    name = quoted(rows[0].scenario)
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
    return say("The scenario {name} is predicted to {change}.", name=name, change=change)


def impact_blocks(assessment: Assessment, places: Sequence[Reliance], annex: Annex) -> list[Block]:
    """Return a section each for the criteria, the levels indoors and the scenarios."""
    return [
        Section(say("Criteria"), _criteria_blocks(assessment)),
        Section(say("Indoors"), _indoor_blocks(assessment, places)),
        Section(say("Scenarios"), _scenario_blocks(assessment)),
        Section(say("Noise map"), _map_blocks(annex)),
    ]


def _criteria_blocks(assessment: Assessment) -> list[Block]:
    found = criteria(assessment)
    bases = {"measured": say("Measured"), "calibrated": say("Calibrated model")}
    rows = [
        (
            criterion_caption(each),
            each.position,
            bases.get(each.basis, say("Model alone")),
            _level(assessment, each).cell,
            standing(_level(assessment, each), each.limit),
        )
        for margins in found
        for each in margins
    ]
    columns = [Column(say("Criterion")), Column(say("Place")), Column(say("Basis"))]
    columns += [Column(say("Level"), is_numeric=True), Column(say("Against the limit"))]
    note = say("The levels are of the railway alone, with no adjustment for the sound's character.")
    caption = say("The railway against the author's criteria")
    table = Table("summary-criteria", caption, columns, rows, notes=[note])
    said = [paragraph(criterion_sentences(assessment, each), see=[table]) for each in found]
    return [*(block for each in said for block in each), table] if rows else []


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
                _less(Level(level.value, level.range, is_bound=level.is_bound), loss).cell
                for level in (each.levels["Lday"], each.levels["Lnight"])
                for loss in (WINDOWS_OPEN, WINDOWS_CLOSED)
            ),
        )
        for each in windows
    ]
    headings = [
        say("{level}, {place}", level=period, place=state)
        for period in (say("Day"), say("Night"))
        for state in _WINDOWS.values()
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
        (e.scenario, e.after.position, *(e.after.levels[key] for key in NAMES), e.change["Ldn"])
        for e in assessment.appraisal.scenarios
    ]
    columns = [Column(say("Scenario")), Column(say("Place")), *(Column(key, 0) for key in NAMES)]
    columns.append(Column(say("Change in Ldn (dB)"), 0))
    note = say("The change is from the typical traffic on the site as it is, by the same model.")
    caption = say("Predicted rail levels in each scenario (dBA)")
    table = Table("summary-scenarios", caption, columns, rows, notes=[note])
    return [*paragraph(map(scenario_sentence, found), see=[table]), table] if rows else []


def _map_blocks(annex: Annex) -> list[Block]:
    drawn = annex.find("", "map")
    opening = say("The map shows how the predicted level varies around the receptors.")
    return [*paragraph([opening], see=drawn), *drawn] if drawn else []
