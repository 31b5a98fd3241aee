"""The calibrated model with other traffic, without whistles, or with another barrier."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field, replace

from railnoise.assess.appraisal.calibrated_levels import RailLevels, model_row
from railnoise.assess.appraisal.model_levels import ModelLevels
from railnoise.assess.prediction.models import MODELS
from railnoise.assess.reconciliation.whistles import has_crossing
from railnoise.assess.survey.reconciliation import ScenarioKeys
from railnoise.assess.survey.site import SegmentKeys
from railnoise.core.plain import INLINE
from railnoise.core.text import say


@dataclass(frozen=True)
class ScenarioLevels:
    """A scenario at one position. `change` is from the typical traffic on the site as it is."""

    scenario: str
    after: RailLevels = field(metadata=INLINE)
    change: Mapping[str, float]


def changed(model: ModelLevels, keys: ScenarioKeys, warnings: list[str]) -> ModelLevels:
    """Return the model in a scenario, with the same offsets."""
    survey, position = model.survey, model.position
    prediction = survey.prediction.model_copy(update={"years": keys.years})
    later = survey.model_copy(
        update={"traffic": keys.traffic or survey.traffic, "prediction": prediction}
    )
    tracks = [each.distance or position.distance for each in position.segment]
    nearest = position.distance or min(filter(None, tracks), default=None)
    if keys.barrier and nearest and keys.barrier.distance >= nearest:
        warnings.append(
            say(
                "{scenario}: the barrier is not between the track and {position}, so it is left "
                "out there.",
                scenario=keys.name,
                position=position.name,
            )
        )
    elif keys.barrier or keys.remove_barrier:
        site = {"barrier": keys.barrier, "distance": nearest}
        segments = tuple(map(_without_barrier, position.segment))
        position = position.model_copy(update=site | {"segment": segments})
    # No scenario changes the idling, which is not a scenario's level where it is all that is known.
    standing = model.standing if survey.traffic else None
    return replace(
        model,
        survey=later,
        position=position,
        whistle=keys.whistle,
        standing=standing,
        today=survey,
    )


def scenario_levels(name: str, model: ModelLevels, before: RailLevels) -> ScenarioLevels:
    """Return a scenario's levels. A model that cannot see the change must not report none."""
    after = replace(model_row(model), relied_on=True)
    change = {key: level - before.levels[key] for key, level in after.levels.items()}
    blind = {*before.upper_bounds, *after.upper_bounds}
    if not model.whistle and has_crossing(model.position):
        blind |= set() if before.whistle else {"Lmax"}
        if model.periods and not MODELS[model.periods.model].whistles:
            blind |= set(change) - {"Lmax"}
    blind |= {key for key in change if before.basis_of(key) != after.basis_of(key)}
    notes = [
        say(
            "{model} has no term for this change, so it gives no {what}.", model=by.title, what=what
        )
        for key, by, what in (
            ("Ldn", model.periods, say("change in the period levels")),
            ("Lmax", model.maxima, say("change in Lmax")),
        )
        if by and key in blind and math.isfinite(change[key])
    ]
    after = replace(after, notes=(*after.notes, *notes))
    return ScenarioLevels(name, after, change | dict.fromkeys(blind, math.nan))


def _without_barrier(segment: SegmentKeys) -> SegmentKeys:
    """Return a segment that takes its position's barrier."""
    given = segment.model_fields_set - {"barrier"}
    return SegmentKeys(**{name: getattr(segment, name) for name in given})
