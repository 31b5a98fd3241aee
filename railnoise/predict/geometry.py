"""Angles along a straight track, and the path over a barrier. Metres and degrees.

An angle is taken at the receiver from the perpendicular to the track, from -90 to 90.
"""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from railnoise.core.decibel import Floats, decibels
from railnoise.core.errors import InputError
from railnoise.predict.checks import positive, within

Angles = tuple[ArrayLike, ArrayLike]
ENDLESS = (-90.0, 90.0)
_GRAZING = 1e-9  # m; rounding must not decide whether a line of sight is broken


@dataclass(frozen=True)
class Barrier:
    """A thin barrier between the track and the receiver.

    Parameters
    ----------
    distance : float or array
        From the source, in metres.
    height : float or array
        From its foot to its top, in metres.
    base : float or array
        The height of its foot above the track, in metres.
    """

    distance: ArrayLike
    height: ArrayLike
    base: ArrayLike = 0.0

    @property
    def top(self) -> Floats:
        """Metres of its top above the track."""
        return within("barrier height", self.height, 0) + within("barrier base", self.base)

    def path_difference(
        self, distance: ArrayLike, source_height: ArrayLike, receiver_height: ArrayLike
    ) -> Floats:
        """Return the detour over the top in metres: above 0 only if it breaks the line of sight.

        Both heights are taken from the level of the track.
        """
        near, whole = positive("barrier distance", self.distance), positive("distance", distance)
        if np.any(near >= whole):
            raise InputError("barrier distance must be less than the distance to the receiver")
        over = self.top - within("source height", source_height)
        rise = within("receiver height", receiver_height) - np.asarray(source_height)
        detour = np.hypot(near, over) + np.hypot(whole - near, over - rise) - np.hypot(whole, rise)
        size = np.maximum(detour, _GRAZING)
        return np.asarray(np.where(over - rise * near / whole > _GRAZING, size, -size))


def checked_angles(angles: Angles) -> tuple[Floats, Floats]:
    """Return the two ends of a view, or refuse them."""
    start, end = (within("angles", each, -90, 90) for each in angles)
    if np.any(start > end):
        raise InputError("angles must be given with the lower one first")
    return start, end


def angle_to(along: ArrayLike, distance: ArrayLike) -> Floats:
    """Return the angle to a point that lies `along` the track from the perpendicular."""
    return np.asarray(np.degrees(np.arctan2(along, distance)))


def overlap(view: Angles, zone: Angles) -> tuple[Floats, Floats]:
    """Return the part of a view that lies in a zone; its ends are equal if there is none."""
    start, end = checked_angles(view)
    return np.clip(zone[0], start, end), np.clip(zone[1], start, end)


def view_term(angles: Angles) -> Floats:
    """Return 10 lg(angle in view / 180°), in dB."""
    start, end = checked_angles(angles)
    return decibels((end - start) / 180)


def nearest_distance(distance: ArrayLike, angles: Angles) -> Floats:
    """Return the distance to the nearest point of the track in view."""
    nearest = np.radians(np.clip(0.0, *checked_angles(angles)))
    return np.asarray(positive("distance", distance) / np.cos(nearest))
