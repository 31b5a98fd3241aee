"""Yards and construction: the source's hourly level against the ambient (Methodology 2.3.2)."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from math import inf, isnan, nan

from railnoise.assess.survey.character import CharacterPositionKeys
from railnoise.core.history import extent, without
from railnoise.core.plain import PRECISE
from railnoise.core.records import Marker
from railnoise.core.text import advise, say
from railnoise.core.time import Instant
from railnoise.measure.character.adjustments import referred_level
from railnoise.measure.levels.descriptors import interval_levels, overall_levels
from railnoise.measure.rail.ambient import NO_AMBIENT
from railnoise.measure.rail.facility import Method, facility_method
from railnoise.measure.rail.results import EventResults


@dataclass(frozen=True)
class YardHour:
    """One hour. `LAeq`, `L10` and `Lmax` are of all sound; `source` is the facility's alone."""

    start: Instant
    LAeq: float
    L10: float
    Lmax: float
    Lmax_referred: float  # at the reference distance
    ambient: float
    source: float  # minus infinity where markers show no activity
    upper_bound: bool
    above_ambient: float
    coverage: float = field(metadata=PRECISE)
    range: tuple[float, float]  # of `source`


@dataclass(frozen=True)
class Yard:
    """Hourly levels of a yard or a construction site. `method` is how the source was told apart."""

    activity: str
    method: Method
    description: str
    Lmax_metric: str | None
    L10_basis: str | None
    source_distance: float | None
    reference_distance: float
    hours: tuple[YardHour, ...]
    warnings: tuple[str, ...]
    settled: bool  # or each hour's `range` must be shown with it


def assess_yard(
    position: CharacterPositionKeys, events: EventResults, markers: Sequence[Marker] = ()
) -> Yard:
    """Return the hours of a yard or a building site, from the results of `with_steady_sound`."""
    method = facility_method(events, markers)
    valid, over = without(events.history, events.excluded), extent(events.history)
    hourly = interval_levels(valid, rule=events.rule, over=over)
    distance, reference = position.source_distance, position.reference_distance
    basis, hours = overall_levels(valid).basis, []
    for levels, hour in zip(hourly, events.hours, strict=True):
        is_heard = hour.rail > -inf  # or the maximum is surely another source's
        referred = (
            referred_level(levels.Lmax, distance, reference) if distance and is_heard else nan
        )
        all_sound = (levels.LAeq, levels.L10, levels.Lmax, referred)
        own = (hour.rail, hour.upper_bound, hour.rail - hour.ambient)
        hours.append(
            YardHour(hour.start, *all_sound, hour.ambient, *own, levels.coverage, hour.range)
        )
    return Yard(
        position.activity,
        method,
        _description(method, events),
        basis.Lmax,
        basis.Ln,
        distance,
        reference,
        tuple(hours),
        tuple(_warnings(position, method, hours)),
        events.average.settled,
    )


def _description(method: Method, events: EventResults) -> str:
    if method == "subtraction":
        return say(
            "The source's level is each hour's total less the ambient. {ambient}",
            ambient=events.ambient.description,
        )
    if method == "markers":
        return say(
            "The source's level is that of the marked activity and the trains. {ambient}",
            ambient=events.ambient.description,
        )
    return NO_AMBIENT


def _warnings(
    position: CharacterPositionKeys, method: Method, hours: list[YardHour]
) -> Iterator[str]:
    if method == "total":
        why = say(
            "The yard or construction cannot be told from the ambient sound. Mark when it was "
            "active, or say where the ambient level comes from."
        )
        yield advise(why, "--ambient")
    count = sum(isnan(each.ambient) and not isnan(each.LAeq) for each in hours)
    if method == "subtraction" and count:
        yield say(
            "The ambient level is not known in {count} hour(s), so the source's level there is "
            "an upper bound.",
            count=count,
        )
    if position.activity == "construction" and position.source_distance is None:
        why = say("Lmax cannot be referred to 7.5 or 15 m without the distance to the equipment.")
        yield advise(why, "--source-distance")
