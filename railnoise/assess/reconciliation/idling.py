"""Measured idling against ISO 9613-2, with the Methodology's sound power."""

import math

from railnoise.assess.prediction import PredictedLevel
from railnoise.assess.prediction.scene import open_scene
from railnoise.assess.prediction.stationary import by_iso9613
from railnoise.assess.reconciliation.trains import event_facts
from railnoise.assess.survey.model import Position, Survey
from railnoise.assess.survey.site import SourceKeys
from railnoise.core.history import zone_of
from railnoise.core.models import MODELS
from railnoise.core.text import say
from railnoise.measure.events.event import Event
from railnoise.measure.events.measured import Measured, flaw
from railnoise.measure.reconciliation.fit import Fit, TrainLevels, fit_model

IDLING_MODEL = "iso9613"


def idling_fit(
    survey: Survey, position: Position, measured: Measured
) -> tuple[Fit, list[PredictedLevel]] | None:
    """Compare the Leq of each spell while it lasts. Return the predictions too."""
    spells = [each for each in measured.events if (each.kind, each.verdict) == ("idling", "rail")]
    if not (spells := _longest_parts(spells)):
        return None
    zone, made = zone_of(measured.history), [_predicted(survey, position, e) for e in spells]
    rows = [
        TrainLevels(
            event_facts(spell, zone),
            spell.LAeq,
            level.level,
            upper_bound=spell.upper_bound,
            left_out=flaw(spell) or level.reason or None,
        )
        for spell, level in zip(spells, made, strict=True)
    ]
    return fit_model(MODELS[IDLING_MODEL].title, "Leq", "LAeq", rows, zone), made


def _longest_parts(events: list[Event]) -> list[Event]:
    """Let its longest part stand for a spell that passing sounds interrupt."""
    by_spell = {each.spell or each.id: each for each in sorted(events, key=lambda e: e.duration)}
    return sorted(by_spell.values(), key=lambda each: each.start)


def _predicted(survey: Survey, position: Position, spell: Event) -> PredictedLevel:
    stated = next((each for each in position.source if each.kind == "idling"), None)
    count = next((e.locomotives for e in spell.trains), None) or (stated and stated.count)
    distance = stated.distance if stated else position.source_distance or position.distance
    if not distance:
        return PredictedLevel(math.nan, say("The distance to the locomotives is not given."))
    if not count:
        return PredictedLevel(math.nan, say("The number of locomotives is not given."))
    keys = {"kind": "idling", "distance": distance, "count": count, "minutes": 60.0}
    source = stated.model_copy(update=keys) if stated else SourceKeys.model_validate(keys)
    with open_scene(survey, position) as scene:
        if not (stated or position.source_distance):
            scene.remarks.note(say("The locomotives are taken to stand opposite the position."))
        level, said = by_iso9613(scene, source).Leq, scene.remarks
    return PredictedLevel(level, "", said.notes(), tuple(said.warnings), said.unconfirmed)
