"""Any descriptor of the typical traffic at a position, by the calibrated model.

Everything that the results say of an unmeasured position, a scenario or a barrier comes from here.
"""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Literal

import numpy as np

from railnoise.assess.appraisal.calibration import CalibratedModel, Horns, path_of_horn
from railnoise.assess.appraisal.descriptors import (
    STANDARD,
    Basis,
    Estimate,
    Wanted,
    carried_interval,
    unknown,
)
from railnoise.assess.appraisal.measured_levels import LogLevels, SheetLevels
from railnoise.assess.appraisal.standing import carried_impulses, with_idling
from railnoise.assess.character.carried import Carried
from railnoise.assess.prediction import PredictedLevel, typical_level
from railnoise.assess.prediction.scene import track_of
from railnoise.assess.prediction.trains import same_name
from railnoise.assess.reconciliation.whistles import has_crossing
from railnoise.assess.survey.model import Position, Survey
from railnoise.assess.survey.prediction import TrafficKeys
from railnoise.core.decibel import Floats, decibels, energy
from railnoise.core.models import TRAIN_MODELS
from railnoise.core.text import say
from railnoise.measure.reconciliation.agreement import Mean, ModelOffset, mean_interval
from railnoise.predict.steam import growth_factor

_BY_DAY = STANDARD["Lday"].hours
_TRAFFIC_DAY = STANDARD["Leq16"].hours
_NO_MODEL = say("None of the survey's models gives this level.")


@dataclass(frozen=True)
class ModelLevels:
    """A position and its traffic, as they are or in a scenario, with what calibrates the model."""

    survey: Survey
    position: Position
    periods: CalibratedModel | None
    maxima: CalibratedModel | None = None
    horns: Horns | None = None
    measured: Mapping[str, LogLevels | SheetLevels] = field(default_factory=dict)  # by position
    standing: Carried | None = None  # idling and impulses that were measured elsewhere
    whistle: bool = True
    today: Survey | None = None  # in a scenario, the survey as it is

    @property
    def settled(self) -> bool:
        origin = self.measured.get(self.standing.measured_at) if self.standing else None
        return origin is None or origin.settled

    def value(self, wanted: Wanted) -> Estimate:
        """Return one descriptor of the passing trains and of any carried idling together."""
        wanted = replace(wanted, whistle=wanted.whistle and self.whistle)
        ways = {"Lmax": self._highest, "Leq1h": self._hour, "events": self._count}
        if wanted.kind == "LLM":
            return carried_impulses(self.standing, self.measured, wanted)
        trains = ways.get(wanted.kind, self._equivalent)(wanted)
        if not self.standing:
            return trains
        origin = self.measured[self.standing.measured_at]
        return with_idling(trains, bool(self.survey.traffic), self.standing, origin, wanted)

    def made(self, period: Literal["Ldn", "Lmax"]) -> PredictedLevel:
        """Return the model's own level, for the sake of what it assumes and warns of."""
        if not (carrier := self.maxima if period == "Lmax" else self.periods):
            return PredictedLevel(math.nan, _NO_MODEL)
        # Measured horns are carried apart, so the model is not asked about them.
        whistle = self.whistle and not (period == "Lmax" and self.horns)
        site = (self.survey, self.position, carrier.model)
        return typical_level(*site, period, whistle=whistle, grown=self.today is not None)

    def _one(self, row: TrafficKeys, model: str, lmax: bool = False, horn: bool = False) -> float:
        """Return one train's Lmax, or the Leq of one such train an hour."""
        hourly = row.model_copy(update={"day": 16.0, "night": 0.0})
        survey = self.survey.model_copy(update={"traffic": (hourly,)})
        period: Literal["Lmax", "day"] = "Lmax" if lmax else "day"
        return typical_level(survey, self.position, model, period, whistle=horn).level

    @cached_property
    def _traffic(self) -> list[tuple[TrafficKeys, Floats]]:
        """Each type that runs, with its trains in each hour from midnight."""
        years = self.survey.prediction.years if self.today else 0.0
        scale = float(growth_factor(years, self.survey.prediction.growth))
        return [
            (row, scale * np.where(_TRAFFIC_DAY, row.day / 16, row.night / 8))
            for row in self.survey.traffic
            if row.day or row.night
        ]

    def exposures(self, row: TrafficKeys) -> tuple[float, float]:
        """Return the uncalibrated energy of one train an hour: the train's, and its horn's."""
        assert self.periods
        train = both = float(energy(self._one(row, self.periods.model)))
        if self.whistle and row.whistle and has_crossing(self.position):
            both = float(energy(self._one(row, self.periods.model, horn=True)))
        return train, max(0.0, both - train)

    @cached_property
    def _hourly(self) -> Floats:
        """The energy of trains and of horns in each hour, at the offsets and their two ends."""
        assert self.periods
        total = np.zeros((2, 3, 24))
        for row, trains in self._traffic:
            for horn, exposure in enumerate(self.exposures(row)):
                day, night = (self.periods.of(row.name, p, bool(horn)) for p in ("day", "night"))
                gains = np.where(
                    _BY_DAY, energy(_ends(day))[:, None], energy(_ends(night))[:, None]
                )
                total[horn] += exposure * trains * gains
        return total

    def leq(self, wanted: Wanted) -> Floats:
        """Return an equivalent level of the passing trains, at the offsets and their two ends."""
        return decibels(self._hourly[: 1 + wanted.whistle].sum(axis=0) @ wanted.weights)

    def _at(self, name: str | None) -> "ModelLevels | None":
        """Return the same model at a position that was measured, with the survey as it is."""
        survey = self.today or self.survey
        origin = next((each for each in survey.position if each.name == name), None)
        if origin is None:
            return None
        return replace(self, survey=survey, position=origin, whistle=True, today=None)

    @cached_property
    def _origin(self) -> "ModelLevels | None":
        return self._at(self.periods.calibrated_at if self.periods else None)

    def _screening(self, carrier: CalibratedModel) -> Literal["known", "lowers", "unknown"]:
        """Tell what screening does to a level, where the model may have no term for it."""
        origin = self._at(carrier.calibrated_at)
        here = track_of(self.survey, self.position)
        there = track_of(origin.survey, origin.position) if origin else []
        if not TRAIN_MODELS[carrier.model].open_ground_only or here == there:
            return "known"
        if any(each.is_screened for each in there):
            return "unknown"  # the offset holds that position's screening
        return "lowers" if any(each.is_screened for each in here) else "known"

    def _equivalent(self, wanted: Wanted) -> Estimate:
        if not (carrier := self.periods):
            return unknown(_NO_MODEL, "predicted")
        basis, screening = basis_of(carrier), self._screening(carrier)
        levels = self.leq(wanted) if self.survey.traffic else np.full(3, np.nan)
        if math.isnan(level := float(levels[0])):
            return unknown(self.made("Ldn").reason, basis)
        if screening == "unknown":
            return unknown(_no_screening(carrier), basis)
        ends = (level + carrier.doubt[0], level + carrier.doubt[1])
        found = Estimate(level, ends, basis, screening == "lowers")
        if found.upper_bound:
            return replace(found, note=_no_screening(carrier))
        if not (there := self._origin) or not math.isfinite(level):
            return found
        whole, alone = (there.leq(replace(wanted, whistle=each))[0] for each in (True, False))
        if carrier.whistle is None and not wanted.whistle and whole > alone:
            most = np.ptp([there.leq(Wanted("Leq", whistle=each))[0] for each in (True, False)])
            note = say(
                "The trains were not measured apart from their horns, so the model's own share of "
                "horn is taken out. Without whistles the level may be lower, or about {dB:.0f} dB "
                "higher.",
                dB=most,
            )
            return replace(found, note=note)
        change = level - (whole if wanted.whistle else alone)
        return replace(found, interval=carried_interval(levels, there.position, change))

    def _hour(self, wanted: Wanted) -> Estimate:
        """Carry the worst hour that was measured, since typical traffic has no timetable."""
        usual = self._equivalent(replace(wanted, kind="Leq"))
        if not (there := self._origin) or not math.isfinite(usual.level):
            why = say("The typical traffic does not say in which hours its trains pass.")
            return unknown(usual.note or why, usual.basis)
        if there.position == self.position and not self.today:
            return unknown(None, usual.basis)  # it would only repeat the measurement
        worst = replace(self.measured[there.position.name], passing=True).value(wanted)
        change = usual.level - float(there.leq(replace(wanted, kind="Leq"))[0])
        if not math.isfinite(worst.level + change):
            return unknown(worst.note, usual.basis)
        level, name = worst.level + change, there.position.name
        return Estimate(
            level,
            (worst.range[0] + change, worst.range[1] + change),
            usual.basis,
            usual.upper_bound or worst.upper_bound,
            carried_interval(np.full(3, level), there.position, change),
            say("The worst hour of passing trains at {name}, carried here.", name=name),
        )

    @cached_property
    def _trains_highest(self) -> list[Floats]:
        """Each type's usual Lmax without its horn, at the offset and its two ends."""
        if not (carrier := self.maxima):
            return [np.full(3, np.nan) for _ in self._traffic]
        return [
            self._one(row, carrier.model, lmax=True) + _ends(carrier.of(row.name))
            for row, _ in self._traffic
        ]

    @cached_property
    def horn_change(self) -> float:
        """The dB that the measured whistles gain on their way here; NaN if there are none."""
        if not (self.horns and self.whistle):
            return math.nan
        return path_of_horn(self.survey, self.position) - self.horns.path

    def horn(self, loudest: bool = False) -> Estimate:
        """Return the usual or the loudest Lmax of a whistle that is sounded at its nearest."""
        if not self.horns or math.isnan(self.horn_change):
            return unknown(None, "calibrated")
        found, origin = usual_horn(self.horns), self._at(self.horns.measured_at)
        levels = np.array([found.mean, found.low, found.high]) + self.horn_change
        levels += (max(self.horns.levels) - found.mean) * loudest
        level = float(levels[0])
        interval = carried_interval(levels, origin.position, self.horn_change) if origin else None
        return Estimate(level, (level, level), "calibrated", interval=interval)

    def _running(self, wanted: Wanted) -> list[int]:
        return [at for at, (_, trains) in enumerate(self._traffic) if trains @ wanted.hours]

    def _of_loudest_type(self, wanted: Wanted) -> Floats:
        levels = (
            self._trains_highest[at] + self._scatter(self._traffic[at][0]).max() * wanted.loudest
            for at in self._running(wanted)
        )
        return np.asarray(np.max([np.full(3, -np.inf), *levels], axis=0))

    def _train_highest(self, wanted: Wanted) -> Estimate:
        if not (carrier := self.maxima) or not self.survey.traffic:
            return unknown(self.made("Lmax").reason, "predicted")
        levels, basis = self._of_loudest_type(wanted), basis_of(carrier)
        if math.isnan(level := float(levels[0])):
            return unknown(self.made("Lmax").reason, basis)
        if (screening := self._screening(carrier)) == "unknown":
            return unknown(_no_screening(carrier), basis)
        if screening == "lowers":
            return Estimate(level, (level, level), basis, True, note=_no_screening(carrier))
        interval = None
        if there := self._at(carrier.calibrated_at):
            change = level - float(there._of_loudest_type(wanted)[0])
            interval = carried_interval(levels, there.position, change)
        note = None
        if carrier.fit and self.horns and carrier.overall.n < len(self.horns.levels):
            note = say(
                "It rests on the {count} trains whose maximum can be told from their whistle. "
                "Those tend to be the quieter ones.",
                count=carrier.overall.n,
            )
        return Estimate(level, (level, level), basis, interval=interval, note=note)

    def _highest(self, wanted: Wanted) -> Estimate:
        train, horn = self._train_highest(wanted), self.horn(wanted.loudest)
        types = [self._traffic[at][0] for at in self._running(wanted)] or self.survey.traffic
        is_sounded = self._running(wanted) and any(each.whistle for each in types)
        if wanted.whistle and (is_sounded or not types) and not math.isnan(horn.level):
            # Where the horns were measured they are known to be loudest, whatever a model says.
            is_here = self.horn_change == 0 and train.basis == "predicted"
            if is_here or not train.level > horn.level:
                return horn
        return self._measured_events(wanted, train) or train

    def _measured_events(self, wanted: Wanted, train: Estimate) -> Estimate | None:
        """Carry the events themselves, where periods calibrate the model but no maximum does.

        Only the model's change from there to here is used, so its own Lmax never passes for a
        calibrated one.
        """
        there = self._origin
        if not (
            there and self.maxima and train.basis == "predicted" and math.isfinite(train.level)
        ):
            return None
        change, name = train.level - float(there._of_loudest_type(wanted)[0]), there.position.name
        screening = self._screening(replace(self.maxima, calibrated_at=name))
        source = replace(self.measured[name], passing=True)
        found = source.value(replace(wanted, above=wanted.above - change))
        if screening == "unknown":
            return unknown(_no_screening(self.maxima), "calibrated")
        if found.upper_bound or not math.isfinite(found.level + change):
            return unknown(found.note, "calibrated")
        levels, interval = np.array([found.level, *found.range]), None
        if wanted.kind == "events":
            now, then = (sum(n @ wanted.hours for _, n in each._traffic) for each in (self, there))
            levels *= now / then
        else:
            levels += change
            interval = carried_interval(np.full(3, levels[0]), there.position, change)
        level, low, high = levels.tolist()
        note = say("From the trains measured at {name}, carried here.", name=name)
        is_bound = screening == "lowers"
        return Estimate(
            level, (low, high), "calibrated", is_bound, None if is_bound else interval, note
        )

    def _count(self, wanted: Wanted) -> Estimate:
        """Count the typical trains above a level, each scattered as the measured ones were."""
        train, horns = self._train_highest(wanted), 0.0
        if wanted.whistle and self.horns and not math.isnan(self.horn_change):
            horns = float(np.mean(np.add(self.horns.levels, self.horn_change) > wanted.above))
        if horns < 1 and (found := self._measured_events(wanted, train)) and found.level >= 0:
            return found
        count, is_bound = 0.0, False
        for at in self._running(wanted):
            (row, trains), level = self._traffic[at], self._trains_highest[at][0]
            share = horns * row.whistle
            if share < 1 and math.isnan(train.level):
                return train
            own = float(np.mean(level + self._scatter(row) > wanted.above)) if share < 1 else 0.0
            is_bound |= train.upper_bound and own > share
            count += float(trains @ wanted.hours) * max(share, own)
        if not self.survey.traffic:
            return train
        basis = "calibrated" if horns == 1 else train.basis
        return Estimate(
            count, (count, count), basis, is_bound, note=train.note if is_bound else None
        )

    def _scatter(self, row: TrafficKeys) -> Floats:
        used = self.maxima.fit.used if self.maxima and self.maxima.fit else []
        own = [each.measured for each in used if same_name(each.train.type, row.name)]
        levels = np.array(own if len(own) > 2 else [each.residual for each in used] or [0.0])
        return np.asarray(levels - levels.mean())


def basis_of(carrier: CalibratedModel) -> Basis:
    """Return what a model's levels rest on."""
    return "calibrated" if carrier.calibrated_at else "predicted"


def usual_horn(horns: Horns) -> Mean:
    """Return the mean of the louder half of the whistles.

    Trains from one side pass the position while they whistle, and the others have stopped by then.
    """
    return mean_interval(sorted(horns.levels)[len(horns.levels) // 2 :])


def _ends(found: ModelOffset) -> Floats:
    ends = np.array([found.offset, found.low, found.high])
    return np.where(np.isnan(ends), found.offset, ends)


def _no_screening(carrier: CalibratedModel) -> str:
    return say("{model} has no term for screening.", model=carrier.title)
