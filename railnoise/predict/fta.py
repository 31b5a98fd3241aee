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
    """Return CT for a diesel locomotive (Table 6-4): 0 below notch 6, else 2 (T - 5).

    Parameters
    ----------
    notch : int or array
        A diesel locomotive's throttle notch, from 0 to 8.

    Returns
    -------
    array
        CT, in dB.

    Examples
    --------
    >>> print(fta.throttle_term([5, 8]))
    [0. 6.]
    """
    setting = within("notch", notch, 0, 8)
    return np.where(setting < 6, 0.0, 2 * (setting - 5))


def moving_exposure(
    vehicle: str, count: ArrayLike, speed: ArrayLike, *, notch: ArrayLike = 8, track: ArrayLike = 0
) -> Emission:
    """Return the SEL at 50 ft of one train's `count` vehicles of a kind (Table 6-4).

    Parameters
    ----------
    vehicle : str
        A key of `VEHICLES`, such as "diesel" or "car".
    count : float or array
        The number of vehicles.
    speed : float or array
        In km/h.
    notch : int or array
        A diesel locomotive's throttle notch, from 0 to 8.
    track : float or array
        The correction for the track, in dB.

    Returns
    -------
    Emission
        The `SEL` in dBA, and its terms in dB.

    Notes
    -----
    SELref + 10 lg N + K lg(S/50) + CT + track. The general assessment (Table 5-2) has no CT: give
    a notch of 5.

    Examples
    --------
    >>> print(fta.moving_exposure("car", 10, 50 * fta.MPH).SEL.round(1))  # 82 + 10
    92.0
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

    Parameters
    ----------
    crossing : float or array
        Along the track to the crossing, in metres.

    Returns
    -------
    array
        The SEL at 50 ft, in dBA.

    Notes
    -----
    Table 6-3: 113 at the crossing, falling to 110 at 660 ft, and none beyond 1320 ft.

    Examples
    --------
    >>> print(fta.horn_exposure([0, 300]))
    [113. 110.]
    """
    feet = np.abs(within("crossing", crossing)) / FOOT
    return np.where(feet <= 1320, 113 - 3 * np.minimum(feet / 660, 1), -np.inf)


def stationary_exposure(source: str, events: ArrayLike, seconds: ArrayLike = 3600) -> Emission:
    """Return the SEL at 50 ft of `events` that last `seconds` each (Table 6-8).

    Parameters
    ----------
    source : str
        A key of `STATIONARY`, such as "idling".
    events : float or array
        The number of events.
    seconds : float or array
        The length of one event, in seconds.

    Returns
    -------
    Emission
        The `SEL` in dBA, and its terms in dB.

    Notes
    -----
    SELref + 10 lg N + 10 lg(E/3600); a crossover has no term for the duration.

    Examples
    --------
    >>> print(fta.stationary_exposure("idling", 1, seconds=360).SEL.round(1))  # 109 - 10
    99.0
    """
    reference, _ = one_of("source", source, STATIONARY)
    number = decibels(within("events", events, 0))
    duration = decibels(positive("seconds", seconds) / 3600) * (source != "crossover")
    nothing = np.zeros(())
    return Emission(reference, number, duration, nothing, nothing, reference + number + duration)


def facility_level(facility: str, trains: ArrayLike, *, barrier: ArrayLike = False) -> Floats:
    """Return a whole site's hourly Leq at 50 ft from its centre (Tables 5-5 and 5-6).

    Parameters
    ----------
    facility : {"yard", "layover", "crossover"}
        The kind of site.
    trains : float or array
        The number of trains in the hour.
    barrier : bool or array
        Whether a barrier stands at the boundary. It takes off 5 dB.

    Returns
    -------
    array
        The hourly Leq, in dBA.

    Notes
    -----
    SELref + 10 lg(N/Nref) - 35.6, with the reference figures of `FACILITIES`.

    Examples
    --------
    >>> print(fta.facility_level("yard", 20).round(1))  # 118 - 35.6
    82.4
    """
    reference, usual = one_of("facility", facility, FACILITIES)
    return hourly_level(reference, within("trains", trains, 0) / usual) - np.where(barrier, 5, 0)


def hourly_level(exposure: ArrayLike, per_hour: ArrayLike = 1.0) -> Floats:
    """Return Leq(h) = SEL + 10 lg V - 35.6 (Table 6-4).

    Parameters
    ----------
    exposure : float or array
        The SEL of one event, in dBA.
    per_hour : float or array
        The events an hour, V.

    Returns
    -------
    array
        The hourly Leq, in dBA.

    Examples
    --------
    >>> print(fta.hourly_level(92, per_hour=10).round(1))  # 92 + 10 - 35.6
    66.4
    """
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

    Parameters
    ----------
    effective_height : float or array
        The path's effective height, in metres.
    soft : bool or array
        Whether the ground is soft, such as grass.
    ground_most : float
        The highest G.
    ground_slope : float
        The G that the line would reach at no height.
    ground_height : float
        The height at which G falls to 0, in metres.

    Returns
    -------
    array
        G, which has no unit.

    Notes
    -----
    The three coefficients are unconfirmed; they reproduce Examples 6-4 and 6-5.

    Examples
    --------
    >>> print(fta.ground_factor(21 * fta.FOOT))  # 0.75 (1 - 21/42)
    0.375
    """
    height = within("effective_height", effective_height, 0)
    falling = ground_slope * (1 - height / positive("ground_height", ground_height))
    return np.where(soft, np.clip(falling, 0, ground_most), 0.0)


def barrier_loss(
    path_difference: ArrayLike, *, near_track: ArrayLike = False, absorptive: ArrayLike = False
) -> Floats:
    """Return a barrier's attenuation (Table 6-9).

    Parameters
    ----------
    path_difference : float or array
        The detour over the barrier's top, in metres. It is negative if the line of sight is clear.
    near_track : bool or array
        Whether the barrier is within 5 ft of the track.
    absorptive : bool or array
        Whether the barrier absorbs sound.

    Returns
    -------
    array
        The loss, in dB.

    Notes
    -----
    With the detour P in feet, it is 5.3 lg P + 6.7 near the track (at most 12; if absorptive, + 9.7
    and at most 15). Elsewhere it is 20 lg(2.51 √P / tanh(4.46 √P)) + 5, and at most 15.

    Examples
    --------
    >>> print(fta.barrier_loss(1 * fta.FOOT, near_track=True).round(1))
    6.7
    """
    detour = within("path_difference", path_difference)
    feet = np.maximum(detour, 1e-12) / FOOT
    root, rising = np.sqrt(feet), 5.3 * np.log10(feet)
    near = np.where(absorptive, np.minimum(15, rising + 9.7), np.minimum(12, rising + 6.7))
    other = np.minimum(15, 20 * np.log10(2.51 * root / np.tanh(4.46 * root)) + 5)
    return np.where(detour > 0, np.where(near_track, near, other).clip(0), 0.0)


def houses_loss(gaps: ArrayLike, rows: ArrayLike = 1) -> Floats:
    """Return the loss behind rows of buildings with `gaps` per cent open (Table 6-10).

    Parameters
    ----------
    gaps : float or array
        The open share of a row, in %.
    rows : int or array
        The number of rows of buildings.

    Returns
    -------
    array
        The loss, in dB, at most 10.

    Notes
    -----
    The first row takes 5 dB with gaps under 35 %, and 3 dB up to 65 %. Each further row takes 1.5.

    Examples
    --------
    >>> print(fta.houses_loss(gaps=20, rows=3))  # 5 + 2 × 1.5
    8.0
    """
    share = within("gaps", gaps, 0, 100)
    loss = np.where(share < 35, 5.0, 3.0) + 1.5 * (within("rows", rows, 1) - 1)
    return np.where(share > 65, 0.0, np.minimum(loss, 10))


def woods_loss(depth: ArrayLike) -> Floats:
    """Return the loss through dense trees at least 100 ft deep: W/20 up to 10 dB (Table 6-10).

    Parameters
    ----------
    depth : float or array
        Of the trees along the path, in metres.

    Returns
    -------
    array
        The loss, in dB.

    Examples
    --------
    >>> print(fta.woods_loss(100 * fta.FOOT))  # 100/20
    5.0
    """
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
    """Return the adjustments from 50 ft to the receiver (section 6.3).

    Parameters
    ----------
    spreading : {"stationary", "cars", "locomotives"}
        The kind of source.
    distance : float or array
        From the source to the receiver, in metres.
    source_height, receiver_height : float or array
        Above its own ground, in metres.
    soft : bool or array
        Whether the ground is soft, such as grass.
    elevation : float or array
        The receiver's ground above the source's, in metres.
    barrier : Barrier, optional
        A barrier between the source and the receiver.
    absorptive : bool or array
        Whether the barrier absorbs sound.
    woods : float or array
        The depth of dense woods on the path, in metres.
    houses : float or array
        The `houses_loss`, in dB.
    **ground : optional
        Further keywords of `ground_factor`.

    Returns
    -------
    Propagation
        The `distance`, `ground` and `shielding` adjustments and their `total` in dB, with their
        inputs and the `unconfirmed` parameters that entered.

    Notes
    -----
    -10 lg(D/50) - 10 G lg(D/D0), with D0 42 ft for cars and 29 ft for locomotives and horns;
    -20 lg(D/50) - 10 G lg(D/50) for stationary sources. The largest of the losses to a barrier,
    houses and woods is taken; a barrier's is reduced by the ground effect that it undoes.

    Examples
    --------
    >>> print(fta.propagation("cars", 500 * fta.FOOT, soft=False).total.round(1))  # -10 lg 10
    -10.0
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

    Parameters
    ----------
    exposure : float or array
        The group's SEL at the receiver, in dBA.
    length : float or array
        The group's length, in metres.
    speed : float or array
        In km/h.
    distance : float or array
        From the track to the receiver, in metres.
    cars : bool
        Whether the vehicles are cars rather than locomotives.

    Returns
    -------
    array
        The Lmax, in dBA.

    Notes
    -----
    SEL + 10 lg(S/50) - 10 lg(L/50) + 10 lg F - 3.3, with F = 2a for locomotives, 2a + sin 2a for
    cars and a = arctan(L/2D). Example F-1 puts in one vehicle's SEL at 50 ft instead, which
    contradicts Table E-1.

    Examples
    --------
    >>> length, distance = 50 * fta.FOOT, 25 * fta.FOOT  # so that F is pi/2
    >>> print(fta.max_level(90, length, 50 * fta.MPH, distance, cars=False).round(1))
    88.7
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
    """Return SELref from a measured SEL, or with the group's `length` from an Lmax (Table E-1).

    Parameters
    ----------
    level : float or array
        The measured SEL or Lmax, in dBA.
    count : float or array
        The number of vehicles.
    speed : float or array
        In km/h.
    distance : float or array
        From the track to the receiver, in metres.
    cars : bool
        Whether the vehicles are cars rather than locomotives.
    notch : int or array
        A diesel locomotive's throttle notch, from 0 to 8.
    length : float or array, optional
        The group's length, in metres. Give it only with an Lmax.

    Returns
    -------
    array
        One vehicle's SEL at 50 ft and 50 mph, in dBA.

    Notes
    -----
    From an SEL, it is SEL + 10 lg(S/50) + 10 lg(D/50) - 10 lg N, less 30 lg(S/50) for cars or CT
    for locomotives.

    Examples
    --------
    >>> print(fta.reference_from_passby(92, 10, 50 * fta.MPH, 50 * fta.FOOT, cars=True).round(1))
    82.0
    """
    pace = _speed_ratio(speed)
    step = pace if length is None else -_shape(length, distance, cars)
    emission = 3 * pace if cars else throttle_term(notch)
    place = decibels(positive("distance", distance) / _REFERENCE / positive("count", count))
    return within("level", level) + step + place - emission


def reference_from_stationary(level: ArrayLike, seconds: ArrayLike, distance: ArrayLike) -> Floats:
    """Return SELref from the SEL of a stationary event of `seconds` (Table E-1).

    Parameters
    ----------
    level : float or array
        The measured SEL, in dBA.
    seconds : float or array
        The length of one event, in seconds.
    distance : float or array
        From the source to the receiver, in metres.

    Returns
    -------
    array
        SEL - 10 lg(E/3600) + 20 lg(D/50 ft), in dBA.

    Examples
    --------
    >>> print(fta.reference_from_stationary(99, 360, 50 * fta.FOOT).round(1))  # 99 + 10
    109.0
    """
    place = 2 * decibels(positive("distance", distance) / _REFERENCE)
    return within("level", level) - decibels(positive("seconds", seconds) / 3600) + place


def impact_limits(existing: ArrayLike, land_use: ArrayLike = 2) -> tuple[Floats, Floats]:
    """Return the project levels at which moderate and severe impact begin (Appendix B).

    Parameters
    ----------
    existing : float or array
        The level without the project, in dBA.
    land_use : {1, 2, 3} or array
        The manual's category of land use.

    Returns
    -------
    pair of arrays
        The project's levels for moderate and for severe impact, in dBA.

    Notes
    -----
    Land use 2 is judged on Ldn; 1 and 3 on the loudest hour's Leq, with limits 5 dB higher for 3.

    Examples
    --------
    >>> print(np.round(fta.impact_limits(40), 1))  # 11.45 + 0.953 × 40, and 17.322 + 0.94 × 40
    [49.6 54.9]
    """
    x, extra = within("existing", existing), 5.0 * (within("land_use", land_use, 1, 3) == 3)
    cubic = polyval(x, (71.662, -1.164, 0.018, -4.088e-5))
    moderate = np.select([x < 42, x <= 71], [11.450 + 0.953 * x, cubic], 65.0)
    cubic = polyval(x, (96.725, -1.992, 0.0302, -1.043e-4))
    severe = np.select([x < 44, x <= 77], [17.322 + 0.940 * x, cubic], 75.0)
    return moderate + extra, severe + extra


def impact(project: ArrayLike, existing: ArrayLike, land_use: ArrayLike = 2) -> NDArray[np.str_]:
    """Return "none", "moderate" or "severe" for a project's own level.

    Parameters
    ----------
    project : float or array
        The project's own level, in dBA.
    existing : float or array
        The level without the project, in dBA.
    land_use : {1, 2, 3} or array
        The manual's category of land use.

    Returns
    -------
    array of str
        The degree of impact.

    Notes
    -----
    The limits are those of `impact_limits` (Appendix B).

    Examples
    --------
    >>> print(fta.impact([45, 52, 60], existing=40))
    ['none' 'moderate' 'severe']
    """
    moderate, severe = impact_limits(existing, land_use)
    level = within("project", np.maximum(project, 0.0))
    return np.select([level >= severe, level >= moderate], ["severe", "moderate"], "none")
