"""Beyond 40 m: the hours whose weather carried sound well, and the levels in and out of them.

The Methodology (2.3.1) says that an inversion or the wind can move a level by 5 to 8 dB, but gives
no test for either. The tests here are ours.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import product
from math import isnan
from typing import Literal, get_args

import numpy as np

from railnoise.assess.character.idling import Idling
from railnoise.assess.survey.model import Position
from railnoise.core.decibel import energy_mean
from railnoise.core.history import zone_of
from railnoise.core.periods import DayRule
from railnoise.core.time import Instant, Stretch, covers, span, to_local
from railnoise.core.weather import Conditions, Reading
from railnoise.measure.rail.profile import RailHour
from railnoise.measure.rail.results import EventResults
from railnoise.measure.weather.conditions import hourly

Air = Literal["inversion", "downwind", "neither"]

NEAR = 40.0  # m, within which the weather does not affect propagation (Methodology 2.3.1 d)
CALM = 10.0  # km/h; Pasquill's stable night-time classes need less than about 3 m/s
LEAST_WIND, WIND_SECTOR = 3.6, 45.0  # km/h and degrees either way: ISO 9613-2's downwind


@dataclass(frozen=True)
class AirHour:
    """One hour's wind, and what it is likely to have done to the sound."""

    start: Instant
    period: Literal["day", "night"]
    wind_speed: float
    wind_direction: float
    air: Air
    rail: float


@dataclass(frozen=True)
class AirLevels:
    """The levels over all hours of one kind. `rail` follows the traffic as well as the weather."""

    period: Literal["day", "night"]
    air: Air
    hours: int
    rail: float
    range: tuple[float, float]
    upper_bound: bool
    ambient: float
    trains: int  # measured whole and clear
    LAE: float  # their energy mean
    idling: float  # LAeq while it lasts


@dataclass(frozen=True)
class Propagation:
    """Without `bearing`, no hour can be called downwind."""

    distance: float
    bearing: float | None
    hours: tuple[AirHour, ...]
    levels: tuple[AirLevels, ...]


def farthest_source(position: Position) -> float | None:
    """Return the metres to the farthest track or source that a position states."""
    distances = [position.distance, position.source_distance]
    distances += [each.distance for each in position.segment]
    distances += [each.distance for each in position.source]
    return max(filter(None, distances), default=None)


def assess_propagation(
    position: Position, weather: Conditions, events: EventResults, idling: Idling
) -> Propagation | None:
    """Sort the valid hours by their weather; None within 40 m, or with no record of the wind."""
    distance, rule, zone = farthest_source(position), events.rule, zone_of(events.history)
    valid = [each for each in events.hours if not isnan(each.rail)]
    if distance is None or distance <= NEAR or not valid or not weather.edges.size:
        return None
    readings = hourly(weather, np.array([each.start for each in valid]) + span(1800))
    sorted_hours = []
    for hour, reading in zip(valid, readings, strict=True):
        if not isnan(reading.wind_speed):
            is_day = is_daytime(hour.start, zone, rule)
            air = likely_air(reading, is_day, position.source_bearing)
            wind = (reading.wind_speed, reading.wind_direction)
            row = AirHour(hour.start, "day" if is_day else "night", *wind, air, hour.rail)
            sorted_hours.append((row, hour))
    levels = []
    for kind in product(("day", "night"), get_args(Air)):
        if chosen := [pair for pair in sorted_hours if (pair[0].period, pair[0].air) == kind]:
            levels.append(_levels(chosen[0][0], [hour for _, hour in chosen], events, idling))
    hours = tuple(row for row, _ in sorted_hours)
    return Propagation(distance, position.source_bearing, hours, tuple(levels)) if hours else None


def is_daytime(instant: Instant, zone: str, rule: DayRule) -> bool:
    """Tell whether an instant lies in the day rather than the night."""
    return rule.day_from <= to_local(instant, zone).time() < rule.night_from


def likely_air(reading: Reading, is_day: bool, bearing: float | None) -> Air:
    """Return what an hour's wind suggests. `bearing` is from the position to the railway."""
    if not is_day and reading.wind_speed <= CALM:
        return "inversion"
    if bearing is None or reading.wind_speed < LEAST_WIND:
        return "neither"
    off_course = abs((reading.wind_direction - bearing + 180) % 360 - 180)
    return "downwind" if off_course <= WIND_SECTOR else "neither"


def _levels(
    kind: AirHour, hours: Sequence[RailHour], events: EventResults, idling: Idling
) -> AirLevels:
    def mean(levels: Sequence[float]) -> float:
        return float(energy_mean(levels, [each.coverage for each in hours]))

    time = [Stretch(each.start, each.start + span(3600)) for each in hours]
    trains = [each for each in events.events if each.usable]
    sels = np.array([each.LAE for each in trains])[covers(time, [e.Lmax_time for e in trains])]
    idled = [each for each in idling.hours if covers(time, each.start)]
    # An hour's Leq of idling is spread over its valid time; this takes it back to the idling's own.
    steady = [each.LAeq + 10 * np.log10(3600 * each.coverage / each.seconds) for each in idled]
    return AirLevels(
        kind.period,
        kind.air,
        len(hours),
        mean([each.rail for each in hours]),
        (mean([each.range[0] for each in hours]), mean([each.range[1] for each in hours])),
        any(each.upper_bound for each in hours),
        mean([each.ambient for each in hours]),
        sels.size,
        float(energy_mean(sels)),
        float(energy_mean(steady, [each.seconds for each in idled])),
    )
