"""STEAM, Sound from Trains Environmental Analysis Method (Ontario Ministry of the Environment).

Equation numbers are STEAM's. Levels are free-field A-weighted Leq in dB, lengths in metres,
speeds in km/h and angles in degrees. No sound at all is minus infinity.
"""

from dataclasses import dataclass
from typing import Any, Literal

import numpy as np
from numpy.typing import ArrayLike, NDArray

from railnoise.core.decibel import Floats, decibels, energy
from railnoise.core.text import say
from railnoise.predict.checks import one_of, positive, warn_if, within
from railnoise.predict.geometry import ENDLESS, Angles, Barrier, angle_to, checked_angles, overlap

Travel = Literal["both", "positive", "negative"]

REFERENCE_DISTANCE = 15.0
SOURCE_HEIGHTS = {"locomotive": 4.0, "wheel_rail": 0.5, "whistle": 4.0}  # section 5.2.4
WHISTLE_REACH = 400.0
_WHISTLE_ZONES = {"both": (-1, 1), "positive": (-1, 0), "negative": (0, 1)}
_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(64)


@dataclass(frozen=True)
class Propagation:
    """The adjustments from 15 m to the receiver for one source height, in dB, and their inputs."""

    effective_height: Floats
    alpha: Floats
    path_difference: Floats  # NaN without a barrier
    distance: Floats
    segment: Floats
    shielding: Floats
    shield: NDArray[np.str_]  # "none", "barrier", "woods" or "houses"
    unconfirmed: tuple[str, ...]  # the parameters that entered and that the text does not confirm

    @property
    def total(self) -> Floats:
        """The sum of the adjustments."""
        return self.distance + self.segment + self.shielding


@dataclass(frozen=True)
class Levels:
    """The Leq of each source at the receiver, with its level at 15 m and its adjustments."""

    locomotive: Floats
    wheel_rail: Floats
    whistle: Floats
    total: Floats
    without_whistle: Floats
    reference: dict[str, Floats]
    propagation: dict[str, Propagation]


def locomotive_level(
    trains: ArrayLike,
    locomotives: ArrayLike,
    cars: ArrayLike,
    speed: ArrayLike,
    hours: ArrayLike = 24.0,
) -> Floats:
    """Return the Leq at 15 m of engine and exhaust (5.4).

    Parameters
    ----------
    trains : float or array
        The number of trains in the period.
    locomotives : float or array
        The locomotives of each train.
    cars : float or array
        The cars of each train.
    speed : float or array
        In km/h.
    hours : float or array
        The length of the period, in hours.

    Returns
    -------
    array
        The Leq over the period at 15 m, in dBA.

    Notes
    -----
    10 lg Nl + 0.15 n + (58.9 - 10 lg S below 30 km/h, else 24.2 + 13.5 lg S) + 10 lg(24/T),
    with Nl locomotives in T hours and n cars per locomotive.

    Examples
    --------
    >>> print(steam.locomotive_level(10, 1, 20, 100).round(1))  # 10 + 3 + 24.2 + 27
    64.2
    """
    engines, pace = within("locomotives", locomotives, 0), np.log10(positive("speed", speed))
    loading = within("cars", cars, 0) / np.where(engines > 0, engines, np.inf)
    warn_if(
        loading > 100,
        say("STEAM adds 0.15 dB per car of each locomotive without limit; over 100 is doubtful."),
    )
    base = np.where(np.less(speed, 30), 58.9 - 10 * pace, 24.2 + 13.5 * pace)
    return np.asarray(_traffic(trains, hours) + decibels(engines) + 0.15 * loading + base)


def wheel_rail_level(
    trains: ArrayLike,
    locomotives: ArrayLike,
    cars: ArrayLike,
    speed: ArrayLike,
    hours: ArrayLike = 24.0,
) -> Floats:
    """Return the Leq at 15 m of wheels on welded rail (5.5).

    Parameters
    ----------
    trains : float or array
        The number of trains in the period.
    locomotives : float or array
        The locomotives of each train.
    cars : float or array
        The cars of each train.
    speed : float or array
        In km/h.
    hours : float or array
        The length of the period, in hours.

    Returns
    -------
    array
        The Leq over the period at 15 m, in dBA.

    Notes
    -----
    6.1 + 10 lg[Nl (n + 1)] + 15.7 lg S + 10 lg(24/T), where Nl (n + 1) counts all vehicles.

    Examples
    --------
    >>> print(steam.wheel_rail_level(10, 1, 9, 100).round(1))  # 6.1 + 20 + 31.4
    57.5
    """
    vehicles = decibels(within("locomotives", locomotives, 0) + within("cars", cars, 0))
    pace = np.log10(positive("speed", speed))
    return np.asarray(6.1 + _traffic(trains, hours) + vehicles + 15.7 * pace)


def whistle_level(
    trains: ArrayLike, speed: ArrayLike, hours: ArrayLike = 24.0, travel: Travel = "both"
) -> Floats:
    """Return the Leq at 15 m of whistles, for use over the `whistle_zone`.

    Parameters
    ----------
    trains : float or array
        The number of trains in the period.
    speed : float or array
        In km/h.
    hours : float or array
        The length of the period, in hours.
    travel : {"both", "positive", "negative"}
        Which way the trains go, as the angles are signed.

    Returns
    -------
    array
        The Leq over the period at 15 m, in dBA.

    Notes
    -----
    76.9 + 10 lg N - 10 lg S + 10 lg(24/T) for trains going both ways (5.6); 79.9 for trains
    that all go one way (Appendix B, 20).

    Examples
    --------
    >>> print(steam.whistle_level(10, 100).round(1))  # 76.9 + 10 - 20
    66.9
    """
    one_of("travel", travel, _WHISTLE_ZONES)
    base = 76.9 if travel == "both" else 79.9
    return base + _traffic(trains, hours) - decibels(positive("speed", speed))


def whistle_zone(
    crossing: ArrayLike, distance: ArrayLike, travel: Travel = "both"
) -> tuple[Floats, Floats]:
    """Return the angles of the 400 m before a crossing that lies `crossing` m along the track.

    Parameters
    ----------
    crossing : float or array
        Metres along the track to a whistled crossing, signed as the angles are.
    distance : float or array
        From the track to the receiver, in metres.
    travel : {"both", "positive", "negative"}
        Which way the trains go, as the angles are signed.

    Returns
    -------
    pair of arrays
        The lower and the upper angle, in degrees.

    Notes
    -----
    Each is arctan(x/D), for an end of the zone that lies x along the track.

    Examples
    --------
    >>> print(*steam.whistle_zone(crossing=0, distance=400))
    -45.0 45.0
    """
    along, across = within("crossing", crossing), positive("distance", distance)
    before, after = (WHISTLE_REACH * side for side in one_of("travel", travel, _WHISTLE_ZONES))
    return angle_to(along + before, across), angle_to(along + after, across)


def _traffic(trains: ArrayLike, hours: ArrayLike) -> Floats:
    return decibels(within("trains", trains, 0) * 24 / positive("hours", hours))


def growth_factor(years: ArrayLike, growth: ArrayLike = 2.5) -> Floats:
    """Return the factor on traffic after `years` at `growth` per cent a year (Appendix A).

    Parameters
    ----------
    years : float or array
        From the count to the design year.
    growth : float or array
        In % a year.

    Returns
    -------
    array
        (1 + growth/100)^years.

    Examples
    --------
    >>> print(steam.growth_factor(10).round(2))  # 1.025^10
    1.28
    """
    return np.asarray((1 + within("growth", growth, -100) / 100) ** within("years", years, 0))


def ground_exponent(effective_height: ArrayLike, soft: ArrayLike = True) -> Floats:
    """Return alpha (5.7): 0 on hard ground; on soft, 0.66 to 3 m, then 0.75 (1 - h/25) to 25 m.

    Parameters
    ----------
    effective_height : float or array
        The path's effective height, in metres.
    soft : bool or array
        Whether the ground is soft, such as grass.

    Returns
    -------
    array
        The exponent alpha, from 0 to 0.66.

    Examples
    --------
    >>> print(steam.ground_exponent([2, 5.5]))  # as in Appendix B
    [0.66  0.585]
    """
    height = within("effective_height", effective_height, 0)
    return np.where(soft, np.clip(0.75 * (1 - height / 25), 0, 0.66), 0.0)


def distance_term(distance: ArrayLike, alpha: ArrayLike) -> Floats:
    """Return 10 (1 + alpha) lg(15/D) (5.7). It is less accurate beyond 200 m.

    Parameters
    ----------
    distance : float or array
        From the track to the receiver, in metres.
    alpha : float or array
        The `ground_exponent`.

    Returns
    -------
    array
        The adjustment from 15 m, in dB.

    Examples
    --------
    >>> print(steam.distance_term(30, 0.585).round(1))  # as in Appendix B
    -4.8
    """
    far = positive("distance", distance)
    warn_if((far < 15) | (far > 500), say("STEAM is valid from 15 to 500 m from the track only."))
    return (1 + within("alpha", alpha, 0)) * decibels(REFERENCE_DISTANCE / far)


def segment_term(alpha: ArrayLike, angles: Angles = ENDLESS) -> Floats:
    """Return 10 lg[(1/pi) ∫ cos^alpha] over the angles (5.8), by the incomplete beta function.

    Parameters
    ----------
    alpha : float or array
        The `ground_exponent`.
    angles : pair of floats or arrays
        The track in view, in degrees from the perpendicular, from -90 to 90.

    Returns
    -------
    array
        The adjustment, in dB.

    Examples
    --------
    >>> print(steam.segment_term(0.585).round(1))  # as in Appendix B
    -1.3
    """
    from scipy.special import beta, betainc

    power = (within("alpha", alpha, 0) + 1) / 2
    start, end = (
        np.sign(each) * betainc(0.5, power, np.sin(np.radians(each)) ** 2)
        for each in checked_angles(angles)
    )
    return decibels(beta(0.5, power) * np.maximum(end - start, 0) / (2 * np.pi))


def barrier_term(path_difference: ArrayLike, angles: Angles = ENDLESS) -> Floats:
    """Return a barrier's adjustment at 500 Hz (5.10), from 0 to -20 dB.

    Parameters
    ----------
    path_difference : float or array
        The detour over the barrier's top, in metres. It is negative if the line of sight is clear.
    angles : pair of floats or arrays
        What the barrier spans, in degrees from the perpendicular.

    Returns
    -------
    array
        The adjustment, in dB.

    Notes
    -----
    It is the mean over the angles of tanh²√(2 pi x) / (√10 2 pi x), with x = 2.915 δ cos θ, and at
    least 0.01. A negative path difference δ means that the line of sight is clear.

    Examples
    --------
    >>> print(steam.barrier_term(0).round(1))  # grazing the top: 10 lg(1/√10)
    -5.0
    """
    fresnel = 2.915 * within("path_difference", path_difference)
    start, end = (np.radians(each)[..., None] for each in checked_angles(angles))
    ray = fresnel[..., None] * np.cos((start + end) / 2 + (end - start) / 2 * _NODES)
    root = np.sqrt(2 * np.pi * np.abs(ray)).clip(1e-9)
    share = (np.where(ray < 0, np.tan(root), np.tanh(root)) / root) ** 2 / np.sqrt(10)
    share = np.select([ray <= -0.1916, ray > 5.03], [1.0, 0.01], share)
    return decibels(share @ _WEIGHTS / 2)


def houses_loss(first_row: ArrayLike, rows: ArrayLike = 1) -> Floats:
    """Return the dB lost behind houses: the first row's figure, and 1.5 per further row (5.4.3).

    Parameters
    ----------
    first_row : float or array
        The loss behind the first row, in dB.
    rows : int or array
        The number of rows of buildings.

    Returns
    -------
    array
        The loss, in dB.

    Examples
    --------
    >>> print(steam.houses_loss(4, rows=3))  # 4 + 2 × 1.5
    7.0
    """
    return within("first_row", first_row, 0) + 1.5 * (within("rows", rows, 1) - 1)


def propagation(
    distance: ArrayLike,
    source_height: ArrayLike,
    receiver_height: ArrayLike = 1.5,
    *,
    soft: ArrayLike = True,
    angles: Angles = ENDLESS,
    elevation: ArrayLike = 0.0,
    terrain_height: ArrayLike | None = None,
    barrier: Barrier | None = None,
    woods: ArrayLike = 0.0,
    houses: ArrayLike = 0.0,
    barrier_factor: float = 2.0,
    woods_step: float = 30.0,
    woods_loss: float = 5.0,
) -> Propagation:
    """Return the distance, segment and shielding adjustments of one segment (5.2 to 5.4).

    Parameters
    ----------
    distance : float or array
        From the track to the receiver, in metres.
    source_height, receiver_height : float or array
        Above its own ground, in metres.
    soft : bool or array
        Whether the ground is soft, such as grass.
    angles : pair of floats or arrays
        The track in view, in degrees from the perpendicular, from -90 to 90.
    elevation : float or array
        The receiver's ground above the source's, in metres.
    terrain_height : float or array, optional
        Added to the effective height, in metres. By default it is the size of the elevation.
    barrier : Barrier, optional
        A barrier between the source and the receiver.
    woods : float or array
        The depth of dense woods on the path, in metres.
    houses : float or array
        The `houses_loss`, in dB.
    barrier_factor : float
        The times that a barrier's height is added to the effective height.
    woods_step : float
        The metres of woods that give one `woods_loss`. At most two steps count.
    woods_loss : float
        In dB for each step.

    Returns
    -------
    Propagation
        The `distance`, `segment` and `shielding` adjustments and their `total` in dB, with their
        inputs. `unconfirmed` names the parameters that entered and that the text does not confirm.

    Notes
    -----
    Of barrier, woods and houses, the one is used that gives the lowest level with its own effective
    height. The barrier spans the angles, and counts only if it breaks the line of sight. The last
    four parameters are unconfirmed.

    Examples
    --------
    >>> path = steam.propagation(30, source_height=4)  # the locomotive of Appendix B
    >>> print(path.distance.round(1), path.segment.round(1))
    -4.8 -1.3
    """
    source = within("source_height", source_height, 0)
    receiver, rise = within("receiver_height", receiver_height, 0), within("elevation", elevation)
    terrain = within(
        "terrain_height", np.abs(rise) if terrain_height is None else terrain_height, 0
    )
    warn_if(
        np.abs(rise) > positive("distance", distance) / 3,
        say("STEAM's effective height needs a distance much greater than the elevation."),
    )
    open_height = source + receiver + terrain
    steps = np.minimum(within("woods", woods, 0) // positive("woods_step", woods_step), 2)
    rows = within("houses", houses, 0)
    # Each obstacle: where it applies, its effective height and its adjustment.
    options = {
        "none": (np.True_, open_height, np.zeros(())),
        "woods": (steps > 0, open_height + 10, -steps * within("woods_loss", woods_loss, 0)),
        "houses": (rows > 0, source + receiver, -rows),
    }
    detour = np.array(np.nan)
    if barrier is not None:
        detour = barrier.path_difference(distance, source, receiver + rise)
        wall = (barrier.top.clip(0) + (barrier.top - rise).clip(0)) / 2
        raised = source + receiver + within("barrier_factor", barrier_factor, 0) * wall
        options["barrier"] = (detour > 0, raised, barrier_term(detour, angles))
    height, alpha, spreading, segment, shielding, shield = _best(options, distance, soft, angles)
    on_slope = (rise != 0) & np.isin(shield, ("none", "woods")) & (terrain_height is None)
    entered = {
        "barrier_factor": np.logical_and(soft, detour > 0),
        "terrain_height": np.logical_and(soft, on_slope),
        "woods_step": np.greater(woods, 0),
        "woods_loss": steps > 0,
    }
    unconfirmed = tuple(name for name, where in entered.items() if np.any(where))
    return Propagation(height, alpha, detour, spreading, segment, shielding, shield, unconfirmed)


def _best(
    options: dict[str, Any], distance: ArrayLike, soft: ArrayLike, angles: Angles
) -> list[Any]:
    """Return the terms of the obstacle that gives the lowest level, or of open ground."""
    best: list[Any] = []
    lowest = np.array(np.inf)
    for name, (applies, height, shielding) in options.items():
        if not np.any(applies):
            continue
        alpha = ground_exponent(height, soft)
        spreading, segment = distance_term(distance, alpha), segment_term(alpha, angles)
        terms = [height, alpha, spreading, segment, shielding, name]
        total = spreading + segment + shielding
        wins = applies & (total < lowest)
        best = [np.where(wins, new, old) for new, old in zip(terms, best or terms, strict=True)]
        # Open ground is no rival: an obstacle that is there always changes the effective height.
        if name != "none":
            lowest = np.where(wins, total, lowest)
    return best


def levels(
    trains: ArrayLike,
    locomotives: ArrayLike,
    cars: ArrayLike,
    speed: ArrayLike,
    distance: ArrayLike,
    receiver_height: ArrayLike = 1.5,
    *,
    hours: ArrayLike = 24.0,
    angles: Angles = ENDLESS,
    crossing: ArrayLike | None = None,
    travel: Travel = "both",
    **path: Any,
) -> Levels:
    """Return the Leq of one train type on one segment (5.1); `trains` pass within `hours`.

    Parameters
    ----------
    trains : float or array
        The number of trains in the period.
    locomotives : float or array
        The locomotives of each train.
    cars : float or array
        The cars of each train.
    speed : float or array
        In km/h.
    distance : float or array
        From the track to the receiver, in metres.
    receiver_height : float or array
        Above its own ground, in metres.
    hours : float or array
        The length of the period, in hours.
    angles : pair of floats or arrays
        The track in view, in degrees from the perpendicular, from -90 to 90.
    crossing : float or array
        Metres along the track to a whistled crossing, signed as the angles are.
    travel : {"both", "positive", "negative"}
        Which way the trains go, as the angles are signed.
    **path : optional
        Further keywords of `propagation`, such as `soft` and `barrier`.

    Returns
    -------
    Levels
        The Leq of `locomotive`, `wheel_rail` and `whistle` at the receiver, their `total` and
        `without_whistle`, in dBA, with each source's `reference` level and `propagation`.

    Notes
    -----
    Each source's level is its Leq at 15 m plus its adjustments. Add types and segments as energy.

    Examples
    --------
    >>> by_type = steam.levels([17, 6, 7], [3, 1, 1], [90, 10, 30], [80, 90, 80], 30, hours=16)
    >>> print(measure.energy_sum(by_type.total).round(1))  # Appendix C, without whistles
    69.4
    """
    zone = (0.0, 0.0) if crossing is None else whistle_zone(crossing, distance, travel)
    views = {"locomotive": angles, "wheel_rail": angles, "whistle": overlap(angles, zone)}
    reference = {
        "locomotive": locomotive_level(trains, locomotives, cars, speed, hours),
        "wheel_rail": wheel_rail_level(trains, locomotives, cars, speed, hours),
        "whistle": whistle_level(trains, speed, hours, travel),
    }
    paths = {
        source: propagation(distance, SOURCE_HEIGHTS[source], receiver_height, angles=view, **path)
        for source, view in views.items()
    }
    engine, wheels, whistle = (reference[source] + paths[source].total for source in views)
    rolling = energy(engine) + energy(wheels)
    total = decibels(rolling + energy(whistle))
    return Levels(engine, wheels, whistle, total, decibels(rolling), reference, paths)
