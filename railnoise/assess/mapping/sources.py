"""A map's sources: routes with their sound power, and the model that carries it."""

from collections.abc import Iterable
from dataclasses import dataclass, field

import numpy as np
import shapely
from numpy.typing import NDArray

from railnoise.core.decibel import Floats
from railnoise.io.gis.terrain import TerrainFile, read_heights
from railnoise.io.gis.vectors import Shapes
from railnoise.predict.corridor.land import Rule, Terrain
from railnoise.predict.corridor.lines import Emitters
from railnoise.predict.corridor.routes import Route
from railnoise.predict.corridor.screening import ground_at
from railnoise.predict.corridor.sectors import CHANGE, NEW_ROUTE, SAME, Track

LONGEST_SEGMENT = 100.0  # m; so that a tile takes little more track than it hears


@dataclass(frozen=True)
class MapModel:
    """How sources become levels, and what is said about it."""

    name: str
    quantities: tuple[str, ...]
    limits: tuple[float, ...]
    emitters: Emitters
    rule: Rule
    added: float  # dB on every level
    notes: tuple[str, ...] = ()
    warnings: tuple[str, ...] = ()
    calibrated_at: str | None = None
    offsets: dict[str, float] = field(default_factory=dict)


def vertices(lines: Shapes, longest: float = LONGEST_SEGMENT) -> list[Floats]:
    """Return each line's points, without those that move it by less than a centimetre."""
    shapes = shapely.segmentize(shapely.simplify(lines, 0.01), longest)
    points, owners = shapely.get_coordinates(shapes, return_index=True)
    is_first = np.diff(owners, prepend=-1) > 0
    keep = is_first | np.diff(points, axis=0, prepend=np.nan).any(axis=1)
    return np.split(points[keep], np.flatnonzero(is_first[keep])[1:])


def segments(lines: Shapes, longest: float = LONGEST_SEGMENT) -> tuple[Floats, NDArray[np.intp]]:
    """Return lines as rows of x0, y0, x1, y1, and the line that each row is from."""
    if not len(lines):
        return np.empty((0, 4)), np.empty(0, np.intp)
    rows = [np.hstack([points[:-1], points[1:]]) for points in vertices(lines, longest)]
    return np.concatenate(rows), np.repeat(np.arange(len(rows)), [len(each) for each in rows])


def lay_track(
    routes: Iterable[tuple[Route, Floats]],
    is_bridge: NDArray[np.bool_] | None = None,
    terrain: TerrainFile | None = None,
) -> Track:
    """Put routes, each with the power of its segments, into one table. `is_bridge` is by line."""
    parts = []
    for route, power in routes:
        if not len(route.ends):
            continue
        decks = np.full((len(route.ends), 2), np.nan)
        if terrain and is_bridge is not None:
            _span_bridges(route, is_bridge[route.lines], terrain, decks)
        on_ground = np.isnan(decks[:, :1])
        gaps = np.hypot(*(route.ends[1:, :2] - route.ends[:-1, 2:]).T)
        differs = np.diff(np.hstack([power, on_ground]), axis=0).any(axis=1) | (gaps > 1e-3)
        joins = np.append(NEW_ROUTE, np.where(differs, CHANGE, SAME)).astype(np.int8)
        parts.append((route.ends, decks, np.full(len(joins), route.loop), joins, power))
    return Track(*(np.ascontiguousarray(np.concatenate(each)) for each in zip(*parts, strict=True)))


def _span_bridges(
    route: Route, is_bridge: NDArray[np.bool_], terrain: TerrainFile, decks: Floats
) -> None:
    """Carry the rail straight from one abutment to the other; terrain shows only the valley."""
    edges = np.flatnonzero(np.diff(is_bridge, prepend=False, append=False))
    for first, end in edges.reshape(-1, 2):
        abutments = (route.ends[first, :2], route.ends[end - 1, 2:])
        heights = [_height(terrain, *each) for each in abutments]
        rail = np.interp(route.stations[first : end + 1], route.stations[[first, end]], heights)
        decks[first:end] = np.column_stack([rail[:-1], rail[1:]])


def _height(file: TerrainFile, x: float, y: float) -> float:
    return ground_at(Terrain(*read_heights(file, (x, y, x, y)), file.spacing), x, y)
