"""An attended measurement, whose levels were read off the meter and written down."""

import math
from collections.abc import Iterator
from datetime import date

from railnoise.assess.results import PositionResult
from railnoise.core.text import say
from railnoise.core.time import to_local
from railnoise.report.annex import Annex
from railnoise.report.document import Block, Table
from railnoise.report.filing.trains import loudest_sentence
from railnoise.report.filing.wording import (
    Level,
    dates_words,
    duration_words,
    paragraph,
    place_words,
)

_MOST_LINES = 35  # in the report's own table


def sheet_dates(result: PositionResult) -> list[date]:
    """Return the dates of a field sheet's lines, if it has any."""
    sheet = result.field_sheet
    events = sheet.events if sheet and sheet.is_dated else ()
    return sorted({to_local(each.start, result.zone).date() for each in events})


def visit_sentences(result: PositionResult) -> Iterator[str]:
    """Yield where and when the levels were read."""
    place = place_words(result.keys)
    if dates := sheet_dates(result):
        place = say("{time} {dates}", time=place, dates=dates_words(dates[0], dates[-1]))
    yield say("An observer at {place} read each level off the meter and noted it.", place=place)
    yield say("Such a visit gives the level of each sound, but not that of a whole day or night.")


def noted_sentences(result: PositionResult) -> Iterator[str]:
    """Yield the trains and the idling that were noted."""
    assert result.field_sheet
    sheet = result.field_sheet
    trains = [each for each in sheet.events if each.kind == "pass-by"]
    used = sum(not each.excluded for each in trains)
    if len(trains) == 1:
        yield say("One train was measured.")
    elif trains:
        yield say("In all, {count} trains were measured.", count=len(trains))
    if used < len(trains):
        yield say("Those left out as unfit number {count}.", count=len(trains) - used)
    yield from loudest_sentence(sheet.events, result.zone, sheet.is_dated)
    spells = [each for each in sheet.valid if each.kind == "idling" and math.isfinite(each.LAeq)]
    if spells:
        levels = [each.LAeq for each in spells]
        level = Level(
            max(levels), (min(levels), max(levels)), is_bound=any(e.upper_bound for e in spells)
        )
        yield say("Idling locomotives were measured at a level of {level}.", level=level.words)
        if math.isfinite(time := sum(each.duration for each in spells)):
            yield say("They idled for {time} in all.", time=duration_words(time))


def sheet_blocks(result: PositionResult, annex: Annex) -> list[Block]:
    """Return what the field sheet shows, with the sheet itself where it is short."""
    found = annex.find(result.name, "field-sheet")
    shown = [e for e in found if not (isinstance(e, Table) and len(e.rows) > _MOST_LINES)]
    said = [*visit_sentences(result), *noted_sentences(result)]
    return [*paragraph(said, say("{name}.", name=result.name), found), *shown]
