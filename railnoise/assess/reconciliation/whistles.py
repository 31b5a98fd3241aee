"""Which trains whistled, and what the horn and the train each gave."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from statistics import median

import numpy as np

from railnoise.assess.survey.model import Position
from railnoise.core.decibel import decibels, energy
from railnoise.core.history import step
from railnoise.core.text import say
from railnoise.measure.events.event import Event
from railnoise.measure.events.measured import Measured
from railnoise.measure.reconciliation.agreement import (
    FEWEST_TO_CALIBRATE,
    ModelOffset,
    energy_offset,
)
from railnoise.measure.reconciliation.fit import Fit

_WHISTLE_STEP = 1.0  # s; in longer rows a whistle does not show
_WHISTLED_SHARE = 0.1  # of the trains; fewer whistles than this are not a custom
_FAINTEST_HORN = 0.01  # of its pass-by's energy; a fainter one is lost in the rounding
# dB by which a pass-by must exceed its horn for the difference to be the train. They keep the
# error under 2 dB for a horn that is known to 0.1 dB, or estimated to 1.5 dB.
_LEAST_OVER_MEASURED, _LEAST_OVER_ESTIMATE = 0.2, 3.0


def has_crossing(position: Position) -> bool:
    """Tell whether the survey says that trains whistle near a position."""
    return any(each.crossing is not None for each in (position, *position.segment))


def _passbys(measured: Measured) -> list[Event]:
    return [e for e in measured.events if e.rail and e.kind == "pass-by" and not e.excluded]


@dataclass(frozen=True)
class Whistling:
    """What a position's trains show of their horns."""

    presumed: bool  # that a train whistled, where neither the levels nor the log say
    length: float  # dB from a horn's Lmax to its SEL, usually; NaN if too few were measured

    def has(self, event: Event) -> bool:
        """Tell whether an event is a pass-by that holds a whistle."""
        noted = [each.whistle for each in event.trains if each.whistle is not None]
        is_assumed = event.kind == "pass-by" and (any(noted) if noted else self.presumed)
        return event.whistle is not None or is_assumed

    def train_alone(self, event: Event) -> float:
        """Return an event's SEL without its whistle; NaN if that cannot be had.

        The quiet trains are the ones whose horns stand clear, so those alone would make every
        train too quiet. A horn that does not show is given the pass-by's Lmax and the usual length.
        """
        if not self.has(event):
            return event.LAE
        if event.whistle and not math.isnan(event.whistle.LAE_without):
            return event.whistle.LAE_without
        horn, least = event.Lmax + self.length, _LEAST_OVER_ESTIMATE
        if event.whistle and not math.isnan(event.whistle.LAE):
            horn, least = event.whistle.LAE, _LEAST_OVER_MEASURED
        is_clear = event.LAE - horn >= least
        return float(decibels(energy(event.LAE) - energy(horn))) if is_clear else math.nan


def whistling(position: Position, measured: Measured) -> Whistling:
    """Return what is taken of the trains whose whistle does not show.

    A horn that runs into its train often does not. So the survey's crossing is believed, unless
    rows short enough to show whistles show hardly any.
    """
    events = _passbys(measured)
    heard = [each.whistle for each in events if each.whistle]
    presumed = bool(events) and has_crossing(position)
    if presumed and step(measured.history) <= _WHISTLE_STEP * 1.01:
        presumed = len(heard) >= _WHISTLED_SHARE * len(events)
    lengths = [length for each in heard if not math.isnan(length := each.LAE - each.Lmax)]
    return Whistling(presumed, median(lengths) if len(lengths) >= FEWEST_TO_CALIBRATE else math.nan)


def whistle_warnings(position: Position, measured: Measured) -> Iterator[str]:
    """Yield what was assumed of the trains at a crossing whose whistle is in doubt."""
    doubtful = sum(
        all(train.whistle is None for train in each.trains)
        for each in _passbys(measured)
        if each.trains and not each.whistle
    )
    if doubtful and has_crossing(position):
        yield whistle_warning(doubtful, whistling(position, measured).presumed)


def whistle_warning(count: int, presumed: bool) -> str:
    """Say how many trains were taken to whistle, or not to."""
    if presumed:
        return say(
            "Trains taken to whistle because of the crossing, though nothing shows that they did: "
            "{count}. Any that did not were compared with too high a prediction; a whistle column "
            "(yes or no) beside each train settles it.",
            count=count,
        )
    return say(
        "The levels show few whistles or none, despite the crossing. Trains compared without one: "
        "{count}. Any that did whistle raise the bias; a whistle column (yes or no) beside each "
        "train settles it. Levels for the typical traffic still have whistles, unless it says "
        "whistle = false.",
        count=count,
    )


def horn_offset(whole: Fit, alone: Fit) -> ModelOffset | None:
    """Return what calibrates the model's horn, from fits of the same trains with it and without.

    A horn is what its pass-by has beyond the train. Where the two ran together, the train is the
    calibrated model's, so that train and horn still add up to all that was measured.
    """
    offsets, parts = alone.offsets(), []
    for both, train in zip(whole.trains, alone.trains, strict=True):
        if offsets and both.whistle and not both.left_out and both.predicted > train.predicted:
            modelled = train.predicted + offsets.get(train.train.type, offsets[""]).offset
            own = modelled if train.left_out else train.measured
            parts.append((both.measured, own, both.predicted, train.predicted))
    if len(parts) < FEWEST_TO_CALIBRATE:
        return None
    heard, trains, expected, expected_trains = energy(parts).T
    horns = heard - trains
    if horns.sum() <= horns.max():  # the trains' scatter hides them
        horns = np.maximum(horns, _FAINTEST_HORN * heard)
    return energy_offset(horns, expected - expected_trains)


def horn_maxima(position: Position, measured: Measured) -> tuple[float, ...]:
    """Return the Lmax of each whistle. Where it is not told apart, it is its pass-by's."""
    horns = whistling(position, measured)
    levels = (
        each.whistle.Lmax if each.whistle else each.Lmax
        for each in _passbys(measured)
        if each.usable and horns.has(each)
        if not each.Lmax_metric.startswith("LAeq,")
    )
    return tuple(level for level in levels if math.isfinite(level))
