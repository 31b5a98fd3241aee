"""Refusing shapes that cannot be meant, before hours go into mapping them."""

from typing import NoReturn

import numpy as np
import shapely

from railnoise.core.decibel import Floats
from railnoise.core.errors import InputError
from railnoise.io.gis.vectors import Layer

_EARTH = 6371.0  # km
# The longest straight track in the world, across the Nullarbor Plain, is 478 km.
LONGEST_STRAIGHT = 500.0  # km
# From the middle of a layer. Canada's railways lie within 4,500 km of each other, and a lost
# coordinate, 0, 0, lies further than that from any of them.
FARTHEST = 4500.0  # km
LARGEST_AREA = 30.0  # km across; the largest yard in the world, Bailey Yard, is 13 km long
# Our assumption: no line runs this far out and straight back, to within a tenth of the way.
_SPIKE, _SPIKE_BASE = 20.0, 0.1  # km


def checked(layer: Layer) -> Layer:
    """Return a layer, unless a vertex lies absurdly far from the others: then name that."""
    points, owners = shapely.get_coordinates(layer.shapes, return_index=True)
    if layer.crs.is_geographic and (np.abs(points) > (360, 90)).any():
        return layer  # these are no degrees, which projecting them says better
    places = _in_km(points, layer)

    def apart(first: Floats, second: Floats) -> Floats:
        chords = np.linalg.norm(first - second, axis=1)
        arcs = 2 * _EARTH * np.arcsin((chords / 2 / _EARTH).clip(max=1))
        return np.asarray(arcs if layer.crs.is_geographic else chords)

    def refuse(vertex: int, distance: float) -> NoReturn:
        x, y = points[vertex]
        raise InputError(
            f"The vertex at {x:.10g}, {y:.10g} lies {distance:,.0f} km from the rest",
            "Move or delete it. If it is right, draw the line that leads to it as it runs, or map "
            "the two places separately",
            layer.path,
            f"feature {layer.features[owners[vertex]] + 1}",
        )

    # Of two vertices equally far from the middle, the one nearer 0, 0 is the likelier slip.
    order = np.argsort(np.abs(points).sum(axis=1))
    middle = places[order[len(order) // 2]]
    out = apart(places, middle)
    steps = np.where(np.diff(owners) == 0, apart(places[1:], places[:-1]), 0.0)
    is_area = shapely.get_dimensions(layer.shapes)[owners[1:]] == 2
    for step in np.flatnonzero(steps > np.where(is_area, LARGEST_AREA, LONGEST_STRAIGHT))[:1]:
        refuse(step + int(out[step + 1] > out[step]), steps[step])
    legs = np.minimum(steps[1:], steps[:-1])
    is_spike = (legs > _SPIKE) & (apart(places[2:], places[:-2]) < _SPIKE_BASE * legs)
    for step in np.flatnonzero(is_spike)[:1]:
        refuse(step + 1, legs[step])
    if out.max() > FARTHEST:
        refuse(int(out.argmax()), out.max())
    return layer


def _in_km(points: Floats, layer: Layer) -> Floats:
    """Return positions in km: on the map's plane, or in space for longitudes and latitudes."""
    if not layer.crs.is_geographic:
        return np.asarray(points * layer.crs.linear_units_factor[1] / 1000)
    east, north = np.radians(points).T
    directions = (np.cos(north) * np.cos(east), np.cos(north) * np.sin(east), np.sin(north))
    return np.asarray(_EARTH * np.column_stack(directions))
