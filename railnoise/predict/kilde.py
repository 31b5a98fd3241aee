"""The Nordic method Kilde 67/130, and its use in Queensland, for open, hard ground.

The maximum level, the train types and the track corrections are from Zhang et al., "Regional
detailed transport noise modelling: railway methods and outcomes" (Acoustics 2017). Levels are
A-weighted in dB, lengths in metres and speeds in km/h.
"""

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike, NDArray

from railnoise.core.decibel import Floats, decibels, energy
from railnoise.core.text import say
from railnoise.predict.checks import one_of, positive, warn_if, within
from railnoise.predict.geometry import ENDLESS, Angles, view_term

REFERENCE_SPEED = 80.0
FACADE = 2.5  # section 2.4
CATEGORY_LIMITS = (70.0, 75.0, 80.0, 85.0)  # section 4.4
YARD_POWER, YARD_HEIGHT = 130.0, 2.0  # a coupling's bang: dBA and m (sections 2.1 and 2.3)


@dataclass(frozen=True)
class Source:
    """A part of a train as Queensland models it (Table 1 and section 2.3)."""

    correction: float  # dB on L1
    length: float
    height: float
    wheel_rail: bool  # track corrections apply


SOURCES = {
    "locomotive": Source(4.4, 36.0, 4.0, wheel_rail=False),
    "wagons": Source(-6.5, 1000.0, 0.5, wheel_rail=True),
    "emu": Source(-4.6, 144.0, 0.5, wheel_rail=True),
    "imu": Source(-7.0, 144.0, 0.5, wheel_rail=True),
}
TRAIN_TYPES = {"diesel": ("locomotive", "wagons"), "emu": ("emu",), "imu": ("imu",)}
# Table 2, in dB.
TRACK_CORRECTIONS = {
    "jointed": 3.0,
    "switch": 6.0,
    "level-crossing": 5.0,
    "curve-under-300": 8.0,
    "curve-under-500": 3.0,
    "concrete-bridge-parapets": 1.0,
    "concrete-bridge": 3.5,
    "steel-bridge-parapets": 4.0,
    "steel-girder-bridge": 9.0,
    "wooden-bridge": 5.0,
    "bridge": 6.0,
}


@dataclass(frozen=True)
class Maximum:
    """A maximum level and its terms. L2 is minus infinity where it is left out."""

    L1: Floats
    L2: Floats
    train_type: float
    speed: Floats
    track: Floats
    level: Floats
    unconfirmed: tuple[str, ...]


@dataclass(frozen=True)
class Equivalent:
    """An equivalent level and its terms."""

    base: float
    traffic: Floats
    distance: Floats
    speed: Floats
    view: Floats
    track: Floats
    level: Floats
    unconfirmed: tuple[str, ...] = ("leq_base", "leq_speed", "lowest_speed")


def line_level(distance: ArrayLike, length: ArrayLike) -> Floats:
    """Return L1 = 92 - 10 lg(a/10) + 10 lg[arctan(lt/2a) / 1.37] (equation 1), at 80 km/h.

    Parameters
    ----------
    distance : float or array
        From the track to the receiver, in metres.
    length : float or array
        The train's length, in metres.

    Returns
    -------
    array
        L1, in dBA.

    Examples
    --------
    >>> print(kilde.line_level(10, 100).round(1))  # arctan 5 is 1.37
    92.0
    """
    far = positive("distance", distance)
    return (
        92 - decibels(far / 10) + decibels(np.arctan(positive("length", length) / 2 / far) / 1.37)
    )


def point_level(distance: ArrayLike, length: ArrayLike) -> Floats:
    """Return L2 = 50 - 20 lg(a/10) + (44 - 100/√lt) 3/√a (equation 1), at 80 km/h.

    Parameters
    ----------
    distance : float or array
        From the track to the receiver, in metres.
    length : float or array
        The train's length, in metres.

    Returns
    -------
    array
        L2, in dBA.

    Examples
    --------
    >>> print(kilde.point_level(100, 100).round(1))  # 50 - 20 + 34 × 0.3
    40.2
    """
    far, long = positive("distance", distance), positive("length", length)
    warn_if(far < 10, say("Kilde's term L2 grows without limit nearer than 10 m to the track."))
    return np.asarray(50 - 2 * decibels(far / 10) + (44 - 100 / np.sqrt(long)) * 3 / np.sqrt(far))


def speed_term(speed: ArrayLike, coefficient: float = 30.5, lowest_speed: float = 30.0) -> Floats:
    """Return k lg(v/80). Unconfirmed: k (30.5 for Lmax, 23.5 for Leq) and the floor on v.

    Parameters
    ----------
    speed : float or array
        In km/h.
    coefficient : float
        The k, in dB for a tenfold speed.
    lowest_speed : float
        A slower train counts as this fast, in km/h.

    Returns
    -------
    array
        The adjustment from 80 km/h, in dB.

    Examples
    --------
    >>> print(kilde.speed_term(160).round(1))  # 30.5 lg 2
    9.2
    """
    pace = np.maximum(positive("speed", speed), within("lowest_speed", lowest_speed, 0))
    return np.asarray(within("coefficient", coefficient) * np.log10(pace / REFERENCE_SPEED))


def track_correction(features: Iterable[str]) -> float:
    """Return the sum of Table 2's corrections for wheel-rail sound, in dB.

    Parameters
    ----------
    features : list of str
        Keys of `TRACK_CORRECTIONS`. Each counts once.

    Returns
    -------
    float
        The correction, in dB.

    Examples
    --------
    >>> kilde.track_correction(["jointed", "switch"])  # 3 + 6
    9.0
    """
    return sum((one_of("feature", each, TRACK_CORRECTIONS) for each in set(features)), 0.0)


def max_level(
    distance: ArrayLike,
    length: ArrayLike,
    speed: ArrayLike = REFERENCE_SPEED,
    *,
    source: str | None = None,
    track: ArrayLike = 0.0,
    lmax_speed: float = 30.5,
    lowest_speed: float = 30.0,
) -> Maximum:
    """Return a train's free-field Lmax: the energy sum of L1 and L2 (equation 1), corrected.

    Parameters
    ----------
    distance : float or array
        From the track to the receiver, in metres.
    length : float or array
        The train's length, in metres.
    speed : float or array
        In km/h.
    source : str, optional
        A key of `SOURCES`, such as "locomotive".
    track : float or array
        The correction for the track, in dB.
    lmax_speed : float
        The k of `speed_term`.
    lowest_speed : float
        A slower train counts as this fast, in km/h.

    Returns
    -------
    Maximum
        The `level` in dBA, its terms in dB, and the `unconfirmed` parameters that entered.

    Notes
    -----
    With a `source` of `SOURCES`, its correction is added to L1 and L2 is left out, as in
    Queensland. `track` is the `track_correction`, for wheel-rail sound alone: neither L2 nor a
    locomotive takes it. `lmax_speed` and `lowest_speed` are unconfirmed, and do nothing at 80 km/h.

    Examples
    --------
    >>> print(kilde.max_level(10, 100, source="locomotive").level.round(1))  # 92 + 4.4
    96.4
    """
    part = None if source is None else one_of("source", source, SOURCES)
    line = line_level(distance, length)
    point = np.full_like(line, -np.inf) if part else point_level(distance, length)
    _check_range(distance)
    offset, pace = part.correction if part else 0.0, speed_term(speed, lmax_speed, lowest_speed)
    rails = within("track", track) * (part is None or part.wheel_rail)
    level = decibels(energy(line + offset + rails) + energy(point)) + pace
    entered = np.any(np.not_equal(speed, REFERENCE_SPEED))
    unconfirmed = ("lmax_speed", "lowest_speed") if entered else ()
    return Maximum(line, point, offset, pace, rails, level, unconfirmed)


def equivalent_level(
    distance: ArrayLike,
    metres: ArrayLike,
    speed: ArrayLike = REFERENCE_SPEED,
    *,
    hours: ArrayLike = 24.0,
    angles: Angles = ENDLESS,
    track: ArrayLike = 0.0,
    leq_base: float = 50.0,
    leq_speed: float = 23.5,
    lowest_speed: float = 30.0,
) -> Equivalent:
    """Return the free-field Leq of `metres` of train passing within `hours`. All is unconfirmed.

    Parameters
    ----------
    distance : float or array
        From the track to the receiver, in metres.
    metres : float or array
        The length of all the trains in the period together, in metres.
    speed : float or array
        In km/h.
    hours : float or array
        The length of the period, in hours.
    angles : pair of floats or arrays
        The track in view, in degrees from the perpendicular, from -90 to 90.
    track : float or array
        The correction for the track, in dB.
    leq_base : float
        The Leq of 1000 m of train a day, at 100 m and 80 km/h, in dBA.
    leq_speed : float
        The k of `speed_term`.
    lowest_speed : float
        A slower train counts as this fast, in km/h.

    Returns
    -------
    Equivalent
        The `level` in dBA, and its terms in dB.

    Notes
    -----
    50 + 10 lg(l24/1000) - 10 lg(a/100) + 23.5 lg(v/80) + 10 lg(angle/180°), with l24 the metres
    of train per 24 h.

    Examples
    --------
    >>> print(kilde.equivalent_level(100, metres=10_000).level.round(1))  # 50 + 10
    60.0
    """
    traffic = decibels(within("metres", metres, 0) * 24 / positive("hours", hours) / 1000)
    spreading = -decibels(positive("distance", distance) / 100)
    _check_range(distance)
    pace, view = speed_term(speed, leq_speed, lowest_speed), view_term(angles)
    rails = within("track", track)
    level = within("leq_base", leq_base) + traffic + spreading + pace + view + rails
    return Equivalent(leq_base, traffic, spreading, pace, view, rails, level)


def _check_range(distance: ArrayLike) -> None:
    warn_if(
        np.greater(distance, 500),
        say("Kilde is used here beyond 500 m from the track, the reach of Queensland's maps."),
    )


def queensland_level(
    distance: ArrayLike,
    sources: Iterable[str] = ("locomotive", "wagons"),
    speed: ArrayLike = REFERENCE_SPEED,
    *,
    track: ArrayLike = 0.0,
    lmax_speed: float = 30.5,
) -> Floats:
    """Return Queensland's design Lmax (sections 2.1 to 2.4).

    Parameters
    ----------
    distance : float or array
        From the track to the receiver, in metres.
    sources : list of str
        Keys of `SOURCES`.
    speed : float or array
        In km/h.
    track : float or array
        The correction for the track, in dB.
    lmax_speed : float
        The k of `speed_term`.

    Returns
    -------
    array
        The Lmax at a facade, in dBA.

    Notes
    -----
    It is the highest of the sources' L1, each at its standard length and at least 80 km/h, plus
    2.5 dB for the facade.

    Examples
    --------
    >>> print(kilde.queensland_level(10).round(1))  # 92 + 10 lg(arctan 1.8 / 1.37) + 4.4 + 2.5
    97.8
    """
    highest = np.array(-np.inf)
    for name in sources:
        part = max_level(
            distance,
            one_of("source", name, SOURCES).length,
            speed,
            source=name,
            track=track,
            lmax_speed=lmax_speed,
            lowest_speed=REFERENCE_SPEED,
        )
        highest = np.maximum(highest, part.level)
    return np.asarray(highest + FACADE)


def noise_category(level: ArrayLike) -> NDArray[np.intp]:
    """Return the category, 0 to 4, of a facade Lmax. A boundary belongs to the higher one.

    Parameters
    ----------
    level : float or array
        The Lmax at a facade, in dBA.

    Returns
    -------
    array of int
        The category.

    Notes
    -----
    Categories 1 to 4 begin at 70, 75, 80 and 85 dBA (section 4.4).

    Examples
    --------
    >>> print(kilde.noise_category([69, 70, 86]))
    [0 1 4]
    """
    return np.asarray(np.digitize(within("level", np.maximum(level, 0.0)), CATEGORY_LIMITS))
