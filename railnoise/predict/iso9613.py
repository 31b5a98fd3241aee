"""ISO 9613-2:1996, downwind propagation from a point source, in octaves from 63 Hz to 8 kHz.

Lengths are in metres and levels in dB. Bands lie on the last axis of every result. The ground
and barrier formulas were not compared with the standard's text; they reproduce the test cases
T01 to T06, T08 and T09 of ISO/TR 17534-3.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from railnoise.core.bands import exact, weighting
from railnoise.core.decibel import Floats, decibels, energy, energy_sum
from railnoise.core.errors import InputError
from railnoise.core.text import say
from railnoise.predict.checks import positive, warn_if, within

OCTAVES = (63.0, 125.0, 250.0, 500.0, 1000.0, 2000.0, 4000.0, 8000.0)
A_WEIGHTING = np.round(weighting(exact(OCTAVES), "A"), 1)
SINGLE_BAND = OCTAVES.index(500.0)  # stands for a source that is known by its dBA alone


@dataclass(frozen=True)
class Screen:
    """The ways past one thin barrier: over its top, and round each end that is given."""

    source_side: ArrayLike  # from the source to the top edge
    receiver_side: ArrayLike
    path_difference: ArrayLike  # negative if the line of sight is clear
    round_ends: Sequence[ArrayLike] = ()  # path differences


@dataclass(frozen=True)
class Attenuation:
    """The losses from sound power to sound pressure level, by octave."""

    divergence: Floats
    air: Floats
    ground: Floats
    barrier: Floats
    weather: Floats
    total: Floats
    unconfirmed: tuple[str, ...]


def air_absorption(
    frequency: ArrayLike,
    temperature: ArrayLike = 10.0,
    humidity: ArrayLike = 70.0,
    pressure: ArrayLike = 101.325,
) -> Floats:
    """Return the absorption of sound by the air (ISO 9613-1).

    Parameters
    ----------
    frequency : float or array
        In Hz.
    temperature : float or array
        Of the air, in °C.
    humidity : float or array
        Relative humidity, in %.
    pressure : float or array
        Of the air, in kPa.

    Returns
    -------
    array
        The absorption, in dB/km.

    Examples
    --------
    >>> print(iso9613.air_absorption(1000, 10, 70).round(1))  # as in Table 2 of ISO 9613-2
    3.7
    """
    square = positive("frequency", frequency) ** 2
    kelvin = within("temperature", temperature, -100, 100) + 273.15
    warn_if(
        (kelvin < 253.15) | (kelvin > 323.15), say("ISO 9613-1 covers air from -20 to 50 °C only.")
    )
    t, p = kelvin / 293.15, positive("pressure", pressure) / 101.325
    h = within("humidity", humidity, 0, 100) * 10 ** (4.6151 - 6.8346 * (273.16 / kelvin) ** 1.261)
    h = h / p
    oxygen = p * (24 + 40400 * h * (0.02 + h) / (0.391 + h))
    nitrogen = p / np.sqrt(t) * (9 + 280 * h * np.exp(-4.170 * (t ** (-1 / 3) - 1)))
    relaxation = 0.01275 * np.exp(-2239.1 / kelvin) / (oxygen + square / oxygen)
    relaxation = relaxation + 0.1068 * np.exp(-3352 / kelvin) / (nitrogen + square / nitrogen)
    return np.asarray(8686 * square * (1.84e-11 * np.sqrt(t) / p + t**-2.5 * relaxation))


def ground_regions(
    lengths: ArrayLike, factors: ArrayLike, source_height: float, receiver_height: float
) -> tuple[float, float, float]:
    """Return G near the source, in the middle and near the receiver, from the strips on one path.

    Parameters
    ----------
    lengths : array
        Of the strips, from the source to the receiver, in metres.
    factors : array
        Each strip's G.
    source_height, receiver_height : float
        In metres.

    Returns
    -------
    tuple of three floats
        The mean G of each region (7.3.1), for `ground_loss`.

    Notes
    -----
    Each end region is 30 times the height long; G is 0 for hard ground and 1 for porous.

    Examples
    --------
    >>> iso9613.ground_regions([50, 50], [0, 1], source_height=1, receiver_height=1)
    (0.0, 0.5, 1.0)
    """
    edges = np.concatenate([[0], np.cumsum(positive("lengths", lengths))])
    porous, whole = within("factors", factors, 0, 1), edges[-1]

    def mean(start: float, end: float) -> float:
        shares = np.diff(edges.clip(start, end))
        return float(shares @ porous / shares.sum()) if shares.sum() > 0 else 0.0

    near = 30 * float(positive("source_height", source_height))
    far = whole - 30 * float(positive("receiver_height", receiver_height))
    return mean(0, near), mean(near, far), mean(far, whole)


def ground_loss(
    distance: ArrayLike,
    source_height: ArrayLike,
    receiver_height: ArrayLike,
    ground: ArrayLike | tuple[ArrayLike, ArrayLike, ArrayLike],
) -> Floats:
    """Return Agr = As + Ar + Am (7.3.1) over a plan distance, for one G or a tuple of three.

    Parameters
    ----------
    distance : float or array
        From the source to the receiver in plan, in metres.
    source_height, receiver_height : float or array
        Above its own ground, in metres.
    ground : float, array or tuple of three
        G, from 0 (hard) to 1 (porous), or three: near the source, between, near the receiver.

    Returns
    -------
    array
        The loss in each octave, in dB. Hard ground gives a gain.

    Examples
    --------
    >>> print(iso9613.ground_loss(50, 1, 1, ground=0))  # -1.5 dB at each end
    [-3. -3. -3. -3. -3. -3. -3. -3.]
    """
    factors = ground if isinstance(ground, tuple) else (ground,) * 3
    if len(factors) != 3:
        raise InputError("ground must be one factor, or a tuple of three")
    near, middle, far = (within("ground", each, 0, 1) for each in factors)
    plan = positive("distance", distance)
    source = within("source_height", source_height, 0)
    receiver = within("receiver_height", receiver_height, 0)
    share = np.maximum(0, 1 - 30 * (source + receiver) / plan)[..., None]
    between = -3 * share * (1 - middle[..., None] * (np.array(OCTAVES) > 63))
    return np.asarray(_end_loss(plan, source, near) + _end_loss(plan, receiver, far) + between)


def _end_loss(plan: Floats, height: Floats, factor: Floats) -> Floats:
    onset, square = 1 - np.exp(-plan / 50), height**2
    low = 3.0 * np.exp(-0.12 * (height - 5) ** 2) * onset
    low = low + 5.7 * np.exp(-0.09 * square) * (1 - np.exp(-2.8e-6 * plan**2))
    dips = [a * np.exp(-b * square) * onset for a, b in ((8.6, 0.09), (14.0, 0.46), (5.0, 0.9))]
    curves = np.stack(np.broadcast_arrays(-1.5, low, *dips, 0, 0, 0), axis=-1) + 1.5
    return np.asarray(-1.5 + factor[..., None] * curves)


def wall_screen(
    source: ArrayLike, receiver: ArrayLike, start: ArrayLike, end: ArrayLike, top: float
) -> Screen | None:
    """Return the ways past a level wall, or None if it does not cross the path in plan.

    Parameters
    ----------
    source, receiver : (x, y, z)
        Its place, in metres.
    start : (x, y)
        One end of the wall, in metres.
    end : (x, y)
        Its other end.
    top : float
        The z of its top.

    Returns
    -------
    Screen or None
        The lengths and detours in metres, for `attenuation`.

    Notes
    -----
    The detour is the z of clause 7.4: the way over or round the wall, less the direct way.

    Examples
    --------
    >>> screen = iso9613.wall_screen((0, 0, 1), (8, 0, 1), (4, -50), (4, 50), top=4)
    >>> print(screen.path_difference)  # 5 + 5 - 8
    2.0
    """
    here, there = within("source", source), within("receiver", receiver)
    ends = np.array([within("start", start), within("end", end)])
    span = float(positive("the wall's length", np.hypot(*(ends[1] - ends[0]))))
    unit = (ends[1] - ends[0]) / span
    offsets = np.array([here[:2], there[:2]]) - ends[0]
    along, across = offsets @ unit, offsets @ np.array([-unit[1], unit[0]])
    if across[0] * across[1] >= 0:
        return None
    share = across[0] / (across[0] - across[1])
    if not 0 <= along[0] + share * (along[1] - along[0]) <= span:
        return None
    direct, rise = np.linalg.norm(there - here), there[2] - here[2]
    legs = np.hypot(across, within("top", top) - np.array([here[2], there[2]]))
    over = np.hypot(legs.sum(), along[1] - along[0])
    if top <= here[2] + share * rise:
        return Screen(legs[0], legs[1], direct - over)
    plan = np.hypot(*(ends - here[:2]).T) + np.hypot(*(ends - there[:2]).T)
    first, second = legs * over / legs.sum()
    return Screen(first, second, over - direct, tuple(np.hypot(plan, rise) - direct))


def diffraction(path_difference: ArrayLike, bending: ArrayLike = 1.0) -> Floats:
    """Return Dz = 10 lg(3 + 20 z Kmet / wavelength) for one edge (7.4), not below 0.

    Parameters
    ----------
    path_difference : float or array
        The detour over the barrier's top, in metres. It is negative if the line of sight is clear.
    bending : float or array
        Kmet, from 0 to 1.

    Returns
    -------
    array
        Dz in each octave, in dB.

    Examples
    --------
    >>> print(iso9613.diffraction(0)[0].round(1))  # grazing the edge: 10 lg 3
    4.8
    """
    detour = within("path_difference", path_difference) * within("bending", bending, 0, 1)
    return decibels(np.maximum(1, 3 + 20 * np.array(OCTAVES) / 340 * detour[..., None]))


def _barrier_loss(screen: Screen, direct: Floats, ground: Floats) -> Floats:
    detour = within("path_difference", screen.path_difference)
    legs = positive("source_side", screen.source_side)
    legs = legs * positive("receiver_side", screen.receiver_side)
    bending = np.exp(-np.sqrt(legs * direct / (2 * detour.clip(1e-12))) / 2000)
    top = np.minimum(diffraction(detour, np.where(detour > 0, bending, 1.0)), 20)
    passing = energy(-np.maximum(0, top - np.maximum(ground, 0)))
    for side in screen.round_ends:
        passing = passing + energy(-diffraction(side))
    return np.maximum(0, -decibels(passing))


def attenuation(
    distance: ArrayLike,
    source_height: ArrayLike,
    receiver_height: ArrayLike,
    ground: ArrayLike | tuple[ArrayLike, ArrayLike, ArrayLike] = 1.0,
    *,
    elevation: ArrayLike = 0.0,
    screen: Screen | None = None,
    mean_height: ArrayLike | None = None,
    temperature: ArrayLike = 10.0,
    humidity: ArrayLike = 70.0,
    c0: ArrayLike = 0.0,
) -> Attenuation:
    """Return Adiv + Aatm + Agr + Abar + Cmet over a plan distance; subtract it from the power.

    Parameters
    ----------
    distance : float or array
        From the source to the receiver in plan, in metres.
    source_height, receiver_height : float or array
        Above its own ground, in metres.
    ground : float, array or tuple of three
        G, from 0 (hard) to 1 (porous), or three: near the source, between, near the receiver.
    elevation : float or array
        The receiver's ground above the source's, in metres.
    screen : Screen, optional
        From `wall_screen`.
    mean_height : float or array, optional
        The path's mean height above the ground, in metres.
    temperature : float or array
        Of the air, in °C.
    humidity : float or array
        Relative humidity, in %.
    c0 : float or array
        The C0 of Cmet, in dB.

    Returns
    -------
    Attenuation
        The `divergence`, `air`, `ground`, `barrier` and `weather` losses and their `total`, in dB
        in each octave.

    Notes
    -----
    With `mean_height`, the alternative ground method (7.3.2) is used, with its gain for the
    reflection near the source. Cmet = c0 (1 - 10 (hs + hr)/dp) is unconfirmed.

    Examples
    --------
    >>> loss = iso9613.attenuation(100, 2, 2, ground=0)
    >>> print(loss.total[4].round(1))  # at 1 kHz: 20 lg 100 + 11 + 0.4 - 3
    48.4
    """
    plan, source = positive("distance", distance), within("source_height", source_height, 0)
    receiver = within("receiver_height", receiver_height, 0)
    warn_if(plan > 1000, say("ISO 9613-2 states no accuracy beyond 1000 m."))
    direct = np.hypot(plan, receiver + within("elevation", elevation) - source)
    divergence = (2 * decibels(direct) + 11)[..., None]
    warmth, damp = np.asarray(temperature)[..., None], np.asarray(humidity)[..., None]
    air = air_absorption(exact(OCTAVES), warmth, damp) * direct[..., None] / 1000
    if mean_height is None:
        soil = screened = ground_loss(plan, source, receiver, ground)
    else:
        clearance = 2 * within("mean_height", mean_height, 0) / direct
        screened = np.maximum(0, 4.8 - clearance * (17 + 300 / direct))[..., None]
        image = (plan**2 + (source - receiver) ** 2) / (plan**2 + (source + receiver) ** 2)
        soil = screened - decibels(1 + image)[..., None]
    wall = np.zeros(()) if screen is None else _barrier_loss(screen, direct, screened)
    weather = (within("c0", c0, 0) * np.maximum(0, 1 - 10 * (source + receiver) / plan))[..., None]
    total = divergence + air + soil + wall + weather
    terms = (np.broadcast_to(each, total.shape) for each in (divergence, air, soil, wall, weather))
    spreading, air, soil, wall, weather = terms
    return Attenuation(spreading, air, soil, wall, weather, total, ("c0",) if np.any(c0) else ())


def a_weighted(octaves: ArrayLike) -> Floats:
    """Return the A-weighted sum of unweighted levels in the eight octaves.

    Parameters
    ----------
    octaves : array
        Levels from 63 Hz to 8 kHz on the last axis, in dB.

    Returns
    -------
    array
        10 lg of the sum of 10^((L + A)/10), in dBA.

    Examples
    --------
    >>> print(iso9613.a_weighted([0, 80, 0, 0, 0, 0, 0, 0]).round(1))  # A is -16.1 dB at 125 Hz
    63.9
    """
    return np.asarray(energy_sum(np.add(octaves, A_WEIGHTING), axis=-1))
