"""Ashdown Environmental's method (Hood et al., "The Calculation of Train Noise").

The paper gives the spreading, the viaduct and the facade. Its figures are not at hand: the air,
ground and barrier terms are those of an unofficial port of the later HS2 model, and are
unconfirmed. Levels are A-weighted in dB, lengths in metres and speeds in km/h.
"""

from dataclasses import dataclass
from typing import Literal

import numpy as np
from numpy.typing import ArrayLike

from railnoise.core.decibel import Floats, decibels
from railnoise.core.text import say
from railnoise.predict.checks import one_of, positive, warn_if, within
from railnoise.predict.geometry import Barrier

Metric = Literal["SEL", "Lmax"]
REFERENCE_DISTANCE = 25.0
SPREADING = {"SEL": 10.0, "Lmax": 14.5}  # section 3
FACADE = {"SEL": 1.5, "Lmax": 2.5}  # section 5
VIADUCT = 1.0  # section 5: ballasted track on concrete


@dataclass(frozen=True)
class Passby:
    """One train's level and its terms."""

    reference: Floats
    distance: Floats
    air: Floats
    ground: Floats
    barrier: Floats
    viaduct: Floats
    facade: Floats
    level: Floats
    unconfirmed: tuple[str, ...]


def speed_term(speed: ArrayLike, reference_speed: ArrayLike, coefficient: float) -> Floats:
    """Return k lg(v/v0). Unconfirmed: k is 20 for SEL and 30 for Lmax, for rolling noise.

    Parameters
    ----------
    speed : float or array
        In km/h.
    reference_speed : float or array
        At which the reference level holds, in km/h.
    coefficient : float
        The k, in dB for a tenfold speed.

    Returns
    -------
    array
        The adjustment, in dB.

    Examples
    --------
    >>> print(ael.speed_term(200, 100, coefficient=20).round(1))  # 20 lg 2
    6.0
    """
    ratio = positive("speed", speed) / positive("reference_speed", reference_speed)
    return np.asarray(within("coefficient", coefficient) * np.log10(ratio))


def barrier_loss(path_difference: ArrayLike, absorptive: ArrayLike = False) -> Floats:
    """Return a barrier's loss in dB; δ is negative where the line of sight is clear.

    Parameters
    ----------
    path_difference : float or array
        The detour over the barrier's top, in metres. It is negative if the line of sight is clear.
    absorptive : bool or array
        Whether the barrier absorbs sound.

    Returns
    -------
    array
        The loss, in dB.

    Notes
    -----
    Absorptive: 10 lg[2.5 + 30 (δ + 0.025)], or exp(1.63 - 12 |δ|) when clear. Reflective:
    11 δ^0.262 (3.3 up to 0.01 m), or exp(1.1958 - 14 |δ|). Cuttings and bunds are absorptive.

    Examples
    --------
    >>> print(ael.barrier_loss(1.0))  # 11 × 1^0.262
    11.0
    """
    detour = within("path_difference", path_difference)
    size, shadow = np.abs(detour), detour >= 0
    lined = np.where(shadow, decibels(2.5 + 30 * (size + 0.025)), np.exp(1.63 - 12 * size))
    hard = np.where(size <= 0.01, 3.3, 11 * size**0.262)
    return np.where(absorptive, lined, np.where(shadow, hard, np.exp(1.1958 - 14 * size)))


def passby_level(
    metric: Metric,
    reference: ArrayLike,
    distance: ArrayLike,
    receiver_height: ArrayLike = 1.5,
    *,
    soft: ArrayLike = True,
    elevation: ArrayLike = 0.0,
    barrier: Barrier | None = None,
    absorptive: ArrayLike = False,
    viaduct: ArrayLike = False,
    facade: ArrayLike = False,
    source_height: float = 0.5,
    air_length: float = 120.0,
    ground_length: float = 130.0,
) -> Passby:
    """Return a train's SEL or Lmax from its `reference` level at 25 m.

    Parameters
    ----------
    metric : {"SEL", "Lmax"}
        Which level to give.
    reference : float or array
        That level at 25 m, in dBA.
    distance : float or array
        From the track to the receiver, in metres.
    receiver_height : float or array
        Above its own ground, in metres.
    soft : bool or array
        Whether the ground is soft, such as grass.
    elevation : float or array
        The receiver's ground above the source's, in metres.
    barrier : Barrier, optional
        A barrier between the source and the receiver.
    absorptive : bool or array
        Whether the barrier absorbs sound.
    viaduct : bool or array
        Whether the track is on a concrete viaduct.
    facade : bool or array
        Whether the receiver is at a facade.
    source_height : float
        Above the track, in metres. It is unconfirmed.
    air_length : float
        The metres in which the air takes 1 dB. It is unconfirmed.
    ground_length : float
        The same for soft ground, at a mean height of 1 m.

    Returns
    -------
    Passby
        The `level` in dBA, its terms in dB, and the `unconfirmed` parameters that entered.

    Notes
    -----
    Losses: 10 lg(d/25) for SEL and 14.5 lg(d/25) for Lmax (section 3); d/120 to the air; and
    d/(130 hm) to soft ground, hm being the mean height of source and receiver and at least 1 m.
    A barrier's loss replaces the ground's, even where it is the smaller.

    Examples
    --------
    >>> print(ael.passby_level("SEL", 95, 250, soft=False).level.round(1))  # 95 - 10 - 250/120
    82.9
    """
    far, level = positive("distance", distance), within("reference", reference)
    warn_if(far > 800, say("AEL was checked up to 800 m from the track only."))
    receiver = within("receiver_height", receiver_height, 0)
    mean_height = np.maximum((within("source_height", source_height, 0) + receiver) / 2, 1)
    spreading = -one_of("metric", metric, SPREADING) * np.log10(far / REFERENCE_DISTANCE)
    air, wall = -far / positive("air_length", air_length), np.zeros(())
    grassy = np.logical_and(soft, barrier is None)
    soil = np.where(grassy, -far / positive("ground_length", ground_length) / mean_height, 0.0)
    unconfirmed = ["air_length", *(["ground_length"] if np.any(grassy) else [])]
    if barrier is not None:
        above = receiver + within("elevation", elevation)
        wall = -barrier_loss(barrier.path_difference(far, source_height, above), absorptive)
    if barrier is not None or np.any(grassy):
        unconfirmed.append("source_height")
    deck, reflection = np.where(viaduct, VIADUCT, 0.0), np.where(facade, FACADE[metric], 0.0)
    total = level + spreading + air + soil + wall + deck + reflection
    return Passby(level, spreading, air, soil, wall, deck, reflection, total, tuple(unconfirmed))
