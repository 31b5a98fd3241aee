"""Barriers, buildings and yards, in the forms that the kernels take."""

import numpy as np
import shapely
from numpy.typing import NDArray

from railnoise.assess.mapping.sources import segments
from railnoise.core.decibel import Floats
from railnoise.io.gis.features import heights
from railnoise.io.gis.vectors import Layer, Shapes
from railnoise.predict.corridor.land import SQUARE

_EDGE_STEP = 1.0  # m between the places tried along a yard's edge


def outlines(shapes: Shapes) -> tuple[Shapes, NDArray[np.intp]]:
    """Return the lines and the polygons' rings, each with the number of its shape."""
    dimensions = shapely.get_dimensions(shapes)
    lines, polygons = np.flatnonzero(dimensions == 1), np.flatnonzero(dimensions == 2)
    rings, index = shapely.get_rings(shapes[polygons], return_index=True)
    return np.append(shapes[lines], rings), np.append(lines, polygons[index])


def wall_rows(layer: Layer | None) -> Floats:
    """Return rows of x0, y0, x1, y1 and height."""
    if layer is None:
        return np.empty((0, 5))
    lines, owners = outlines(layer.shapes)
    ends, index = segments(lines, SQUARE)
    rows = np.column_stack([ends, np.take(heights(layer), owners[index])])
    return np.asarray(rows[rows[:, 4] > 0])


def yard_places(shapes: Shapes, spacing: float) -> Floats:
    """Return rows of x, y and the spacing that the place stands for; inside, the cells' centres."""
    found = [np.empty((0, 3))]
    for point in shapely.get_coordinates(shapes[shapely.get_dimensions(shapes) == 0]):
        found.append(np.array([[*point, np.inf]]))
    for line in outlines(shapes)[0]:
        points = shapely.get_coordinates(shapely.segmentize(line, _EDGE_STEP))
        steps = _EDGE_STEP * _evenness(np.arange(len(points)))
        steps[-1] = np.inf
        found.append(np.column_stack([points, steps]))
    for polygon in shapes[shapely.get_dimensions(shapes) == 2]:
        west, south, east, north = (int(each // spacing) for each in polygon.bounds)
        columns, rows = np.mgrid[west : east + 1, south : north + 1].reshape(2, -1)
        x, y = (columns + 0.5) * spacing, (rows + 0.5) * spacing
        steps = spacing * np.minimum(_evenness(columns), _evenness(rows))
        found.append(np.column_stack([x, y, steps])[shapely.contains_xy(polygon, x, y)])
    return np.concatenate(found)


def _evenness(numbers: NDArray[np.intp]) -> Floats:
    """Return the largest power of two that divides each number."""
    return np.where(numbers == 0, np.inf, numbers & -numbers)
