"""The U.S. Federal Transit Administration's Transit Noise and Vibration Impact Assessment (2006).

Table numbers are those of the May 2006 manual. It works in feet and mph; these functions take
metres and km/h. Levels are A-weighted in dB.
"""

from dataclasses import dataclass
from typing import Literal

import numpy as np
from numpy.polynomial.polynomial import polyval
from numpy.typing import ArrayLike, NDArray

from railnoise.core.decibel import Floats, decibels
from railnoise.core.text import say
from railnoise.predict.checks import one_of, positive, warn_if, within
from railnoise.predict.geometry import Barrier

FOOT = 0.3048
MPH = 1.609344
HOUR = 35.6  # 10 lg 3600, as the manual rounds it
_REFERENCE = 50 * FOOT

Spreading = Literal["stationary", "cars", "locomotives"]
_GROUND_REFERENCE = {"stationary": 50 * FOOT, "cars": 42 * FOOT, "locomotives": 29 * FOOT}

# Tables 6-3 and 6-4: SEL at 50 ft and 50 mph, and K in K lg(S/50).
VEHICLES = {
    "diesel": (92.0, -10.0),
    "electric": (90.0, 10.0),
    "dmu": (85.0, 0.0),
    "car": (82.0, 20.0),
    "agt-steel": (80.0, 20.0),
    "agt-rubber": (78.0, 20.0),
    "monorail": (82.0, 20.0),
    "maglev": (72.0, 20.0),
    "transit-horn": (93.0, -10.0),
    "transit-whistle": (81.0, -10.0),
}
TRACK_CORRECTIONS = {"jointed": 5.0, "embedded": 3.0, "slab-viaduct": 4.0}  # Table 6-4, on cars
# Table 6-7: SEL at 50 ft for one hour (for one train at a crossover), and the rough Lmax.
STATIONARY = {
    "auxiliary": (101.0, 65.0),
    "idling": (109.0, 73.0),
    "transit-idling": (106.0, 70.0),
    "bus-idling": (111.0, 75.0),
    "crossover": (100.0, 90.0),
    "squeal": (136.0, 100.0),
    "car-wash": (111.0, 75.0),
    "signal": (109.0, 73.0),
    "substation": (99.0, 63.0),
}
# Tables 5-5 and 5-6: SEL at 50 ft from a site's centre, and the trains an hour that it is for.
FACILITIES = {"yard": (118.0, 20.0), "layover": (109.0, 1.0), "crossover": (100.0, 1.0)}


@dataclass(frozen=True)
class Emission:
    """An exposure level at 50 ft and its terms."""

    reference: float
    count: Floats
    operation: Floats  # speed, or duration
    throttle: Floats
    track: Floats
    SEL: Floats


@dataclass(frozen=True)
class Propagation:
    """The adjustments from 50 ft to the receiver in dB, and their inputs."""

    ground_factor: Floats
    path_difference: Floats  # m; NaN without a barrier
    distance: Floats
    ground: Floats
    shielding: Floats
    total: Floats
    unconfirmed: tuple[str, ...]


def throttle_term(notch: ArrayLike) -> Floats:
    """Return CT for a diesel locomotive (Table 6-4): 0 below notch 6, else 2 (T - 5)."""
    setting = within("notch", notch, 0, 8)
    return np.where(setting < 6, 0.0, 2 * (setting - 5))


def moving_exposure(
    vehicle: str, count: ArrayLike, speed: ArrayLike, *, notch: ArrayLike = 8, track: ArrayLike = 0
) -> Emission:
    """Return the SEL at 50 ft of one train's `count` vehicles of a kind (Table 6-4).

    SELref + 10 lg N + K lg(S/50) + CT + track. The general assessment (Table 5-2) has no CT: give
    a notch of 5.
    """
    reference, slope = one_of("vehicle", vehicle, VEHICLES)
    number = decibels(within("count", count, 0))
    pace = slope / 10 * _speed_ratio(speed)
    throttle, rails = throttle_term(notch) * (vehicle == "diesel"), within("track", track)
    total = reference + number + pace + throttle + rails
    return Emission(reference, number, pace, throttle, rails, total)


def _speed_ratio(speed: ArrayLike) -> Floats:
    return decibels(positive("speed", speed) / (50 * MPH))


def horn_exposure(crossing: ArrayLike) -> Floats:
    """Return a locomotive horn's SEL at 50 ft, `crossing` m along the track from a crossing.

    Table 6-3: 113 at the crossing, falling to 110 at 660 ft, and none beyond 1320 ft.
    """
    feet = np.abs(within("crossing", crossing)) / FOOT
    return np.where(feet <= 1320, 113 - 3 * np.minimum(feet / 660, 1), -np.inf)


def stationary_exposure(source: str, events: ArrayLike, seconds: ArrayLike = 3600) -> Emission:
    """Return the SEL at 50 ft of `events` that last `seconds` each (Table 6-8).

    SELref + 10 lg N + 10 lg(E/3600); a crossover has no term for the duration.
    """
    reference, _ = one_of("source", source, STATIONARY)
    number = decibels(within("events", events, 0))
    duration = decibels(positive("seconds", seconds) / 3600) * (source != "crossover")
    nothing = np.zeros(())
    return Emission(reference, number, duration, nothing, nothing, reference + number + duration)


def facility_level(facility: str, trains: ArrayLike, *, barrier: ArrayLike = False) -> Floats:
    """Return a whole site's hourly Leq at 50 ft from its centre (Tables 5-5 and 5-6)."""
    reference, usual = one_of("facility", facility, FACILITIES)
    return hourly_level(reference, within("trains", trains, 0) / usual) - np.where(barrier, 5, 0)


def hourly_level(exposure: ArrayLike, per_hour: ArrayLike = 1.0) -> Floats:
    """Return Leq(h) = SEL + 10 lg V - 35.6 (Table 6-4)."""
    return np.asarray(np.add(exposure, decibels(within("per_hour", per_hour, 0))) - HOUR)


def ground_factor(
    effective_height: ArrayLike,
    soft: ArrayLike = True,
    *,
    ground_most: float = 0.66,
    ground_slope: float = 0.75,
    ground_height: float = 42 * FOOT,
) -> Floats:
    """Return G (Figure 6-5): 0 on hard ground; on soft, 0.75 (1 - Heff/42 ft) within 0 to 0.66.

    The three coefficients are unconfirmed; they reproduce Examples 6-4 and 6-5.
    """
    height = within("effective_height", effective_height, 0)
    falling = ground_slope * (1 - height / positive("ground_height", ground_height))
    return np.where(soft, np.clip(falling, 0, ground_most), 0.0)


def barrier_loss(
    path_difference: ArrayLike, *, near_track: ArrayLike = False, absorptive: ArrayLike = False
) -> Floats:
    """Return a barrier's attenuation (Table 6-9); `near_track` is within 5 ft of it."""
    detour = within("path_difference", path_difference)
    feet = np.maximum(detour, 1e-12) / FOOT
    root, rising = np.sqrt(feet), 5.3 * np.log10(feet)
    near = np.where(absorptive, np.minimum(15, rising + 9.7), np.minimum(12, rising + 6.7))
    other = np.minimum(15, 20 * np.log10(2.51 * root / np.tanh(4.46 * root)) + 5)
    return np.where(detour > 0, np.where(near_track, near, other).clip(0), 0.0)


def houses_loss(gaps: ArrayLike, rows: ArrayLike = 1) -> Floats:
    """Return the loss behind rows of buildings with `gaps` per cent open (Table 6-10)."""
    share = within("gaps", gaps, 0, 100)
    loss = np.where(share < 35, 5.0, 3.0) + 1.5 * (within("rows", rows, 1) - 1)
    return np.where(share > 65, 0.0, np.minimum(loss, 10))


def woods_loss(depth: ArrayLike) -> Floats:
    """Return the loss through dense trees at least 100 ft deep: W/20 up to 10 dB (Table 6-10)."""
    feet = np.round(within("woods", depth, 0) / FOOT, 9)
    return np.where(feet >= 100, np.minimum(feet / 20, 10), 0.0)


def propagation(
    spreading: Spreading,
    distance: ArrayLike,
    source_height: ArrayLike = 8 * FOOT,
    receiver_height: ArrayLike = 5 * FOOT,
    *,
    soft: ArrayLike = True,
    elevation: ArrayLike = 0.0,
    barrier: Barrier | None = None,
    absorptive: ArrayLike = False,
    woods: ArrayLike = 0.0,
    houses: ArrayLike = 0.0,
    **ground: float,
) -> Propagation:
    """Return the adjustments from 50 ft (section 6.3); `woods` is a depth, `houses` a loss in dB.

    -10 lg(D/50) - 10 G lg(D/D0), with D0 42 ft for cars and 29 ft for locomotives and horns;
    -20 lg(D/50) - 10 G lg(D/50) for stationary sources. The largest of the losses to a barrier,
    houses and woods is taken; a barrier's is reduced by the ground effect that it undoes.
    Further keywords go to `ground_factor`.
    """
    far, near = positive("distance", distance), one_of("spreading", spreading, _GROUND_REFERENCE)
    warn_if(far < 15, say("FTA's distance terms start at 50 ft (15 m) from the source."))
    source = within("source_height", source_height, 0)
    receiver, ratio = within("receiver_height", receiver_height, 0), decibels(far / _REFERENCE)
    factor = ground_factor((source + receiver) / 2, soft, **ground)
    loss, detour = np.maximum(woods_loss(woods), within("houses", houses, 0)), np.array(np.nan)
    if barrier is not None:
        detour = barrier.path_difference(far, source, receiver + within("elevation", elevation))
        raised = ground_factor((source + receiver) / 2 + np.asarray(barrier.height), soft, **ground)
        beside = np.less_equal(barrier.distance, 5 * FOOT) & (spreading != "stationary")
        wall = barrier_loss(detour, near_track=beside, absorptive=absorptive)
        loss = np.maximum(loss, np.where(detour > 0, wall - (factor - raised) * ratio, 0))
    spread = -ratio * (2 if spreading == "stationary" else 1)
    soil = -factor * decibels(far / near)
    unconfirmed = ("ground_most", "ground_slope", "ground_height") if np.any(soft) else ()
    return Propagation(factor, detour, spread, soil, -loss, spread + soil - loss, unconfirmed)


def _shape(length: ArrayLike, distance: ArrayLike, cars: bool) -> Floats:
    """Return the step from SEL to Lmax at 50 mph (Tables E-1 and F-1)."""
    long = positive("length", length)
    angle = 2 * np.arctan(long / 2 / positive("distance", distance))
    return decibels(angle + np.sin(angle) * cars) - decibels(long / _REFERENCE) - 3.3


def max_level(
    exposure: ArrayLike, length: ArrayLike, speed: ArrayLike, distance: ArrayLike, *, cars: bool
) -> Floats:
    """Return the Lmax of a group of locomotives or cars from its SEL at the receiver (Table F-1).

    SEL + 10 lg(S/50) - 10 lg(L/50) + 10 lg F - 3.3, with F = 2a for locomotives, 2a + sin 2a for
    cars and a = arctan(L/2D). Example F-1 puts in one vehicle's SEL at 50 ft instead, which
    contradicts Table E-1.
    """
    return np.asarray(np.add(exposure, _speed_ratio(speed)) + _shape(length, distance, cars))


def reference_from_passby(
    level: ArrayLike,
    count: ArrayLike,
    speed: ArrayLike,
    distance: ArrayLike,
    *,
    cars: bool,
    notch: ArrayLike = 5,
    length: ArrayLike | None = None,
) -> Floats:
    """Return SELref from a measured SEL, or with the group's `length` from an Lmax (Table E-1)."""
    pace = _speed_ratio(speed)
    step = pace if length is None else -_shape(length, distance, cars)
    emission = 3 * pace if cars else throttle_term(notch)
    place = decibels(positive("distance", distance) / _REFERENCE / positive("count", count))
    return within("level", level) + step + place - emission


def reference_from_stationary(level: ArrayLike, seconds: ArrayLike, distance: ArrayLike) -> Floats:
    """Return SELref from the SEL of a stationary event of `seconds` (Table E-1)."""
    place = 2 * decibels(positive("distance", distance) / _REFERENCE)
    return within("level", level) - decibels(positive("seconds", seconds) / 3600) + place


def impact_limits(existing: ArrayLike, land_use: ArrayLike = 2) -> tuple[Floats, Floats]:
    """Return the project levels at which moderate and severe impact begin (Appendix B).

    Land use 2 is judged on Ldn; 1 and 3 on the loudest hour's Leq, with limits 5 dB higher for 3.
    """
    x, extra = within("existing", existing), 5.0 * (within("land_use", land_use, 1, 3) == 3)
    cubic = polyval(x, (71.662, -1.164, 0.018, -4.088e-5))
    moderate = np.select([x < 42, x <= 71], [11.450 + 0.953 * x, cubic], 65.0)
    cubic = polyval(x, (96.725, -1.992, 0.0302, -1.043e-4))
    severe = np.select([x < 44, x <= 77], [17.322 + 0.940 * x, cubic], 75.0)
    return moderate + extra, severe + extra


def impact(project: ArrayLike, existing: ArrayLike, land_use: ArrayLike = 2) -> NDArray[np.str_]:
    """Return "none", "moderate" or "severe" for a project's own level."""
    moderate, severe = impact_limits(existing, land_use)
    level = within("project", np.maximum(project, 0.0))
    return np.select([level >= severe, level >= moderate], ["severe", "moderate"], "none")
