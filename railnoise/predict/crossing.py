"""The impulsive sound of road vehicles running over rails.

From Foken, Grundke and Hausotte, "The Effect of Rails Crossing Streets on the Noise Rating Level
from Road Traffic": a proposal from one tram crossing in Zwickau. It corrects the level of the
road, not of the railway. Levels are A-weighted in dB, lengths in metres and speeds in km/h.
"""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from railnoise.core.decibel import Floats, decibels
from railnoise.core.text import say
from railnoise.predict.checks import one_of, positive, warn_if, within

# Table 1, by speed group: the impulse's sound power level, and how far it raises the peak.
_SPEED_GROUPS = (25.0, 35.0, 45.0, 55.0)
_IMPULSES = {
    "car": ((73.6, 76.9, 79.6, 82.4, 86.7), (5.6, 6.5, 6.9, 7.5, 7.7)),
    "lorry": ((np.nan, 79.4, 84.9, 88.1, np.nan), (np.nan, 3.7, 4.5, 5.5, np.nan)),
}
# Table 2, by speed and distance. Nothing is added beyond its last column.
_SPEEDS, _DISTANCES = (30.0, 50.0), (10.0, 20.0, 40.0, 70.0, 100.0)
_CORRECTIONS = np.array([[6.5, 4, 2, 1, 0, 0], [7, 4.5, 2.5, 1.5, 0.5, 0], [7.5, 5, 3, 2, 1, 0]])


@dataclass(frozen=True)
class Impulse:
    """One vehicle's impulse at the receiver and its terms."""

    power: Floats
    peak_raise: Floats
    distance: Floats
    level: Floats


@dataclass(frozen=True)
class AddedSource:
    """The rating level of the short road that stands for the rails, and its terms."""

    emission: Floats
    peak_raise: Floats
    distance: Floats
    density: Floats
    level: Floats
    unconfirmed: tuple[str, ...]


def table_correction(distance: ArrayLike, speed: ArrayLike) -> Floats:
    """Return the dB to add to the road's level (Table 2). A boundary belongs to the class below.

    Parameters
    ----------
    distance : float or array
        From the crossing to the receiver, in metres.
    speed : float or array
        Of the road vehicles, in km/h.

    Returns
    -------
    array
        The correction, in dB.

    Examples
    --------
    >>> print(crossing.table_correction(distance=15, speed=50))
    4.5
    """
    far = within("distance", distance, 0)
    warn_if(far > 100, say("The rail-street crossing table ends at 100 m; nothing is added."))
    row = np.digitize(positive("speed", speed), _SPEEDS, right=True)
    return np.asarray(_CORRECTIONS[row, np.digitize(far, _DISTANCES, right=True)])


def impulse_level(distance: ArrayLike, speed: ArrayLike, vehicle: str = "car") -> Impulse:
    """Return the level of one impulse: Table 1's power into a quarter sphere, Lw - 10 lg(pi r²).

    Parameters
    ----------
    distance : float or array
        From the crossing to the receiver, in metres.
    speed : float or array
        Of the road vehicles, in km/h.
    vehicle : {"car", "lorry"}
        What runs over the rails.

    Returns
    -------
    Impulse
        The `level` in dBA, with its `power`, `peak_raise` and `distance` terms in dB.

    Notes
    -----
    It is NaN for lorries at the speeds that were not measured.

    Examples
    --------
    >>> print(crossing.impulse_level(10, 50).level.round(1))  # 82.4 - 10 lg(100 pi)
    57.4
    """
    group = np.digitize(positive("speed", speed), _SPEED_GROUPS, right=True)
    power, rise = (np.asarray(np.take(row, group)) for row in one_of("vehicle", vehicle, _IMPULSES))
    warn_if(np.isnan(power), say("Lorries were measured from 25 to 55 km/h only."))
    spreading = -decibels(np.pi * positive("distance", distance) ** 2)
    return Impulse(power, rise, spreading, power + spreading)


def added_source(
    distance: ArrayLike,
    speed: ArrayLike,
    emission: ArrayLike,
    vehicles: ArrayLike,
    length: ArrayLike = 1.435,
    *,
    full_flow: float = 1400.0,
) -> AddedSource:
    """Return the level of a short road, `length` from first rail to last, to add as energy.

    Parameters
    ----------
    distance : float or array
        From the crossing to the receiver, in metres.
    speed : float or array
        Of the road vehicles, in km/h.
    emission : float or array
        The road's Leq at 25 m, in dBA.
    vehicles : float or array
        The number an hour.
    length : float or array
        From the first rail to the last, in metres.
    full_flow : float
        The vehicles an hour at which it sounds all the time. It is unconfirmed.

    Returns
    -------
    AddedSource
        The `level` in dBA, and its terms in dB.

    Notes
    -----
    Its emission is the road's Leq at 25 m plus the cars' peak raise. The paper leaves out two
    formulas, which are ours: the piece spreads as its share of a line source,
    10 lg[(25/r) 2 arctan(l/2r) / pi], and below `full_flow` vehicles an hour the time for
    which it sounds shrinks in proportion to the flow.

    Examples
    --------
    >>> print(crossing.added_source(25, 50, 60, 1400).level.round(1))  # 60 + 7.5 - 17.4
    50.1
    """
    far, level = positive("distance", distance), within("emission", emission)
    rise = impulse_level(far, speed).peak_raise
    spreading = decibels(25 / far * 2 * np.arctan(positive("length", length) / 2 / far) / np.pi)
    flow = positive("vehicles", vehicles) / positive("full_flow", full_flow)
    density = decibels(np.minimum(flow, 1))
    total = level + rise + spreading + density
    unconfirmed = ("full_flow",) if np.any(density) else ()
    return AddedSource(level, rise, spreading, density, total, unconfirmed)
