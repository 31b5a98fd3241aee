"""Idling and impulses that were measured at one position, as part of another's levels."""

import math
from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from railnoise.assess.appraisal.descriptors import Estimate, Wanted, carried_interval, unknown
from railnoise.assess.appraisal.measured_levels import LogLevels, SheetLevels
from railnoise.assess.character.carried import Carried
from railnoise.core.decibel import energy_sum
from railnoise.core.text import say
from railnoise.measure.background import CLEAR_MARGIN


def carried_impulses(
    found: Carried | None, measured: Mapping[str, LogLevels | SheetLevels], wanted: Wanted
) -> Estimate:
    """Return the LLM at a position that was not measured."""
    if not (found and found.impulse_path):
        why = say("No impulse was measured that could be carried here.")
        return unknown((found and found.reason) or why, "predicted")
    there, change = measured[found.measured_at].value(wanted), found.impulse_path.change
    ends = (there.range[0] + change, there.range[1] + change)
    return replace(there, level=there.level + change, range=ends, basis="calibrated")


def with_idling(
    trains: Estimate,
    has_traffic: bool,
    found: Carried,
    origin: LogLevels | SheetLevels,
    wanted: Wanted,
) -> Estimate:
    """Return the level of the typical traffic, if there is any, and the idling together."""
    if not found.idling_path or wanted.kind in {"Lmax", "events"}:
        return trains
    idling, change = _idling(found, wanted), found.idling_path.change
    if math.isnan(idling[0]):
        why = say("The idling that was measured is not known here for these hours.")
        return replace(trains, note=(trains.note if has_traffic else None) or why)
    if has_traffic:
        is_lacking = math.isnan(trains.level)
    else:  # trains that were heard and cannot be carried would leave the level too low
        is_lacking = (
            replace(origin, passing=True).value(wanted).level > idling[0] - change - CLEAR_MARGIN
        )
    if is_lacking:
        return trains
    passing = (trains.level, *trains.range) if has_traffic else (-math.inf,) * 3
    level, low, high = energy_sum([idling, passing], axis=0).tolist()
    is_bound = found.upper_bound or trains.upper_bound
    if wanted.kind == "Leq1h" and has_traffic:  # the two worst hours need not be the same one
        low, is_bound = max(idling[1], passing[1]), True
    basis = trains.basis if has_traffic else "calibrated"
    interval = None
    if basis == "calibrated" and origin.settled and not is_bound:
        interval = carried_interval(np.full(3, level), origin.position, change)
    if interval and trains.interval:  # the wider of the two, since their errors are alike
        ends = np.array([interval, np.add(trains.interval, level - trains.level)])
        interval = (float(ends.min()), float(ends.max()))
    note = say("The idling at {name} alone, carried by ISO 9613-2.", name=found.measured_at)
    if has_traffic:
        note = say("With the idling at {name}, carried by ISO 9613-2.", name=found.measured_at)
    return Estimate(level, (low, high), basis, is_bound, interval, note)


def _idling(found: Carried, wanted: Wanted) -> list[float]:
    """Return the idling's level and its range, which are known for the Methodology's hours."""
    if (wanted.day_from, wanted.night_from) != (Wanted.day_from, Wanted.night_from):
        return [math.nan] * 3
    keys = [wanted.key]
    if wanted.kind == "Leq1h":
        keys = [f"Leq1h_{each}" for each in ("day", "night") if wanted.period in {None, each}]
    return list(
        map(float, np.fmax.reduce([(found.levels[key], *found.range[key]) for key in keys]))
    )
