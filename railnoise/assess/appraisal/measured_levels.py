"""Any descriptor of the railway's sound at a position that has a meter's log or a field sheet."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from railnoise.assess.appraisal.descriptors import NARROW, Estimate, Wanted, hour_of, unknown
from railnoise.assess.inputs.field_sheet import SheetResults
from railnoise.assess.reconciliation.parts import Part, Ranged, rail_part
from railnoise.assess.reconciliation.typical import PERIODS, trains_in
from railnoise.assess.reconciliation.whistles import Whistling, whistling
from railnoise.assess.survey.model import Position
from railnoise.core.decibel import energy_mean
from railnoise.core.history import extent, without, zone_of
from railnoise.core.periods import DayRule, day_periods, interval_edges
from railnoise.core.text import say
from railnoise.core.time import Instant, Stretch, span
from railnoise.measure.character.impulses import Impulses
from railnoise.measure.events.event import Event
from railnoise.measure.events.measured import Measured
from railnoise.measure.levels.descriptors import overall_levels
from railnoise.measure.rail.profile import RailAverage, RailDay
from railnoise.measure.rail.results import EventResults
from railnoise.measure.rail.summary import rail_levels

_Profile = tuple[tuple[RailDay, ...], RailAverage]


@dataclass(frozen=True)
class LogLevels:
    """The levels of a position with a meter's log. `passing` leaves out all but passing trains."""

    position: Position
    measured: Measured
    rail: EventResults
    impulses: Impulses | None = None
    passing: bool = False
    _profiles: dict[DayRule, _Profile] = field(default_factory=dict)

    @property
    def settled(self) -> bool:
        return self.rail.average.settled

    def value(self, wanted: Wanted) -> Estimate:
        """Return one descriptor."""
        ways = {"Lmax": self._highest, "Leq1h": self._hour, "LLM": self._llm, "events": self._count}
        return ways.get(wanted.kind, self._equivalent)(wanted)

    def part(self, whistle: bool) -> Part:
        """Return the sounds that count."""
        site = (self.position, self.measured, self.rail.hours)
        return rail_part(*site, passing=self.passing, whistles=whistle)

    def _profile(self, wanted: Wanted) -> _Profile:
        if (rule := wanted.rule(self.rail.rule)) == self.rail.rule:
            return self.rail.days, self.rail.average
        if rule not in self._profiles:
            self._profiles[rule] = rail_levels(self.rail, rule=rule)
        return self._profiles[rule]

    def _within(self, wanted: Wanted, items: Sequence[Any], time: str) -> list[Any]:
        return _within(wanted, items, time, zone_of(self.rail.history))

    def _equivalent(self, wanted: Wanted) -> Estimate:
        average, key = self._profile(wanted)[1], wanted.key
        if math.isnan(level := getattr(average, key)):
            return unknown(average.reason)
        is_bound = getattr(average, "upper_bound" + f"_{wanted.period}" * bool(wanted.period))
        found, note, interval = Ranged(level, average.range[key], is_bound), None, None
        if self.passing or not wanted.whistle:
            part = self.part(wanted.whistle)
            middles = part.starts + (part.ends - part.starts) // 2
            weights = wanted.weights[hour_of(middles, zone_of(self.rail.history))]
            found, note = part.of(found, weights), part.note
        if average.settled and key in average.uncertainty and not found.upper_bound:
            half = average.uncertainty[key].expanded
            interval = (found.level - half, found.level + half)
        return Estimate(found.level, found.range, "measured", found.upper_bound, interval, note)

    def _hour(self, wanted: Wanted) -> Estimate:
        hours = [
            (each.start, Ranged(each.rail, each.range, each.upper_bound))
            for each in self._within(wanted, self.rail.hours, "start")
        ]
        return _worst_hour(hours, self.part(wanted.whistle))

    def _highest(self, wanted: Wanted) -> Estimate:
        history = self.rail.history
        if self.position.activity != "line" and not self.passing:  # bangs may be in no rail event
            whole, zone = extent(history), zone_of(history)
            edges = interval_edges(whole.start, whole.end, zone)
            others = np.flatnonzero(~wanted.hours[hour_of(edges[:-1], zone)])
            out = [*self.rail.excluded, *(Stretch(edges[at], edges[at + 1]) for at in others)]
            level = overall_levels(without(history, out)).levels["Lmax"]
            least = np.fmax(self._of_events(wanted).range[0], -math.inf)
            return Estimate(level, (float(np.minimum(least, level)), level), upper_bound=True)
        return self._of_events(wanted)

    def _of_events(self, wanted: Wanted) -> Estimate:
        events = self._within(wanted, self.rail.events, "Lmax_time")
        return _loudest(events, wanted, whistling(self.position, self.measured))

    def _llm(self, wanted: Wanted) -> Estimate:
        found = self.impulses
        levels = [e.LAImax for e in self._within(wanted, found.of_source, "time")] if found else []
        if not (found and levels) or math.isnan(level := float(energy_mean(levels))):
            none = say("No impulse of the railway's was found in those hours.")
            return unknown((found.reason if found else None) or none)
        if found.confirmed:
            note = say("Impulses: {count}.", count=len(levels))
            return Estimate(level, (level, level), note=note)
        note = say("Impulses, none confirmed as the railway's: {count}.", count=len(levels))
        return Estimate(level, (-math.inf, max(levels)), note=note)

    def _count(self, wanted: Wanted) -> Estimate:
        """Return the mean number of events above a level in a night, lost time allowed for."""
        history, period = self.rail.history, wanted.period or PERIODS[1]
        whole, rule = extent(history), wanted.rule(self.rail.rule)
        periods = day_periods(whole.start, whole.end, zone_of(history), rule)
        horns = whistling(self.position, self.measured)
        events = [e for e in _possible(self.rail.events) if not e.continues]
        counted = np.reshape(
            [
                (
                    each.verdict == "rail" and least > wanted.above,
                    each.rail and (least if each.kind == "idling" else most) > wanted.above,
                    most > wanted.above,
                )
                for each in events
                for least, most in [_maximum(each, wanted, horns)]
            ],
            (-1, 3),
        )
        times = np.array([each.Lmax_time for each in events], "datetime64[ns]")
        pieces, counts = np.searchsorted(periods.edges, times, side="right") - 1, []
        for day in self._profile(wanted)[0]:
            if not math.isnan(getattr(day, f"L{period}")):
                own = counted[np.isin(pieces, periods.of(day.date, daytime=period == "day"))]
                used = getattr(day, f"trains_{period}")
                scale = trains_in(day, period) / used if used else 1.0
                counts.append(own.sum(axis=0) * (1, scale, scale))
        if not counts or (self.rail.method != "events" and not self.rail.events):
            return unknown(say("No whole day or night with single events was measured."))
        low, mean, high = np.mean(counts, axis=0).tolist()
        most = max(each[1] for each in counts)
        note = say("The mean of {count}; at most {most:.0f} in one.", count=len(counts), most=most)
        return Estimate(mean, (low, high), note=note)


@dataclass(frozen=True)
class SheetLevels:
    """The levels of a position with a field sheet, which has single trains and single hours."""

    position: Position
    sheet: SheetResults
    passing: bool = False
    settled: bool = True

    def value(self, wanted: Wanted) -> Estimate:
        """Return one descriptor."""
        measured = self.sheet.for_comparison()
        zone = zone_of(measured.history)
        if wanted.kind == "Lmax":
            events = _within(wanted, self.sheet.events, "start", zone)
            return _loudest(events, wanted, whistling(self.position, measured))
        if wanted.kind != "Leq1h":
            return unknown(say("A field sheet gives single trains and hours, not whole days."))
        line = self.position.model_copy(update={"activity": "line"})  # it lists all that counts
        found = _worst_hour(
            [
                (each.start, Ranged(each.LAeq, (each.LAeq, each.LAeq), each.upper_bound))
                for each in _within(wanted, self.sheet.hours, "start", zone)
            ],
            rail_part(line, measured, passing=self.passing, whistles=wanted.whistle),
        )
        return replace(found, note=found.note or say("Of the hours on the field sheet only."))


def _within(wanted: Wanted, items: Sequence[Any], time: str, zone: str) -> list[Any]:
    times = np.array([getattr(each, time) for each in items], "datetime64[ns]")
    return [e for e, is_in in zip(items, wanted.hours[hour_of(times, zone)], strict=True) if is_in]


def _worst_hour(hours: Sequence[tuple[Instant, Ranged]], part: Part) -> Estimate:
    levels = [
        part.of(
            replace(hour, range=(hour.level, hour.level)) if np.isnan(hour.range).any() else hour,
            part.during(start, start + span(3600.0)),
        )
        for start, hour in hours
        if not math.isnan(hour.level)
    ]
    if not levels:
        return unknown(say("None of those hours was measured."))
    worst = max(levels, key=lambda each: each.level)
    low, high = np.max([each.range for each in levels], axis=0).tolist()
    return Estimate(worst.level, (low, high), upper_bound=worst.upper_bound, note=part.note)


def _possible(events: Sequence[Event]) -> list[Event]:
    """Return the events in valid time that are or may be the railway's."""
    return [
        each
        for each in events
        if (each.rail or each.verdict == "undecided") and not each.excluded
        if not math.isnan(each.Lmax)
    ]


def _maximum(event: Event, wanted: Wanted, horns: Whistling) -> tuple[float, float]:
    """Return the least and the most that an event's Lmax is as the railway's."""
    if not wanted.whistle and horns.has(event):
        alone = event.whistle.Lmax_without if event.whistle else math.nan
        return (-math.inf, event.Lmax) if math.isnan(alone) else (alone, alone)
    if event.upper_bound or event.mixed:
        return -math.inf, event.Lmax
    # Idling is steady, so what stands out of it may be a passing car.
    return float(
        np.fmin(event.LAeq, event.Lmax)
    ) if event.kind == "idling" else event.Lmax, event.Lmax


def _loudest(events: Sequence[Event], wanted: Wanted, horns: Whistling) -> Estimate:
    levels = [(each, *_maximum(each, wanted, horns)) for each in _possible(events)]
    if not (own := [(most, least, each) for each, least, most in levels if each.rail]):
        return unknown(say("No rail event with a maximum level was measured in those hours."))
    # The maximum of a train that runs into another sound may be that sound's.
    clear = [each for each in own if not each[2].mixed]
    level, least, event = max(clear or own, key=lambda each: each[0])
    low = max((least for each, least, _ in levels if each.verdict == "rail"), default=-math.inf)
    high, note = max(most for _, _, most in levels), None
    if least < level and event.kind == "pass-by" and not (event.upper_bound or event.mixed):
        note = say("The loudest train cannot be told from its whistle.")
    elif high > level + NARROW or low < level - NARROW < least:
        note = say(
            "Sounds that may or may not be the railway's leave it {ends}.", ends=_ends(low, high)
        )
    return Estimate(level, (low, high), upper_bound=least < level, note=note)


def _ends(low: float, high: float) -> str:
    if low == -math.inf:
        return say("at {high:.1f} dBA or less", high=high)
    return say("between {low:.1f} and {high:.1f} dBA", low=low, high=high)
