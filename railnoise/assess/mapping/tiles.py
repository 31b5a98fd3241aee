"""One tile of a map: all that it depends on, a key made from that, and its levels."""

import hashlib
import math
from dataclasses import dataclass
from functools import cache
from pathlib import Path

import numpy as np
import shapely

from railnoise.core.decibel import Floats, decibels
from railnoise.io.gis.products import Grid, Levels, Place
from railnoise.io.gis.terrain import TerrainFile, read_heights
from railnoise.predict.corridor import lines
from railnoise.predict.corridor.land import FLAT, Rule, Terrain, index_walls
from railnoise.predict.corridor.lines import Emitters, line_energy, shorten_distances
from railnoise.predict.corridor.points import YARD_REACH, yard_energy
from railnoise.predict.corridor.sectors import Track

HEIGHTS = (1.8, 4.6)
CORRIDOR = 500.0  # m from the track that are mapped
FARTHEST = 1000.0  # m; beside a tunnel, land farther than this from open track is not mapped
# STEAM's track has no end. Leaving out what lies beyond this loses 0.07 dB at most.
STEAM_REACH = 20_000.0
STEAM_SIGHT = 1500.0  # m within which its screening is worked out
_YARD_MARKS = 16.0  # m; places this far apart are enough to tell the distance from a yard


@dataclass(frozen=True)
class Tile:
    """A task that needs nothing else but the terrain file."""

    grid: Grid
    place: Place
    track: Track
    emitters: Emitters
    rule: Rule
    added: float
    walls: Floats
    buildings: tuple[bytes, ...]  # as WKB, since threads must not share a shape
    roofs: Floats
    yards: Floats
    terrain: TerrainFile | None
    view: tuple[float, float, float, float]  # holds every ray
    stored_key: str = ""


@dataclass(frozen=True)
class TileLevels:
    """Levels by quantity, height, row and column."""

    key: str
    levels: Levels
    unknown_ground: int  # cells for which the terrain has no height
    loudest_edge: float  # the highest level where the corridor ends


def reach(rule: Rule, emitters: Emitters, nearest: Floats | float) -> Floats:
    """Return how far from a cell track is heard, given its distance from the nearest open track."""
    if rule.is_steam:
        return np.full(np.shape(nearest), STEAM_REACH)
    return np.asarray(np.maximum(nearest, CORRIDOR) + max(emitters.lengths.max(), CORRIDOR))


def compute_tile(tile: Tile) -> TileLevels | None:
    """Return a tile's levels, or None if its key shows that the stored ones still hold."""
    spacing = tile.grid.spacing
    terrain = Terrain(*read_heights(tile.terrain, tile.view), spacing) if tile.terrain else FLAT
    key = _key(tile, terrain)
    if key == tile.stored_key:
        return None
    west, _, _, north = tile.grid.bounds(tile.place)
    steps = (np.arange(tile.grid.cells) + 0.5) * spacing
    xs, ys = west + steps, north - steps
    is_open = tile.track.power.any(axis=1)
    marks = tile.yards[tile.yards[:, 2] >= _YARD_MARKS][:, [0, 1, 0, 1]]
    to_open, to_tunnel, to_yard = (
        _distances(ends, xs, ys)
        for ends in (tile.track.ends[is_open], tile.track.ends[~is_open], marks)
    )
    nearest = np.minimum(np.minimum(to_open, to_tunnel), to_yard)
    mapped = (nearest <= CORRIDOR) & (np.minimum(to_open, to_yard) <= FARTHEST)
    rows, columns = np.nonzero(mapped)
    heard = reach(tile.rule, tile.emitters, np.minimum(to_open[mapped], FARTHEST))
    cells = np.column_stack([xs[columns], ys[rows], heard])
    site, heights = (terrain, index_walls(tile.walls), tile.rule), np.array(HEIGHTS)
    sight = STEAM_SIGHT if tile.rule.is_steam else math.inf
    energy = line_energy(tile.track, tile.emitters, site, cells, heights, sight)
    if len(tile.yards):
        near = to_yard[mapped] <= YARD_REACH
        bangs = yard_energy(tile.yards, site, cells[near], heights)
        energy[0][:, near] = np.maximum(energy[0][:, near], bangs)
    levels = np.full((*energy.shape[:2], *mapped.shape), np.nan, np.float32)
    levels[..., mapped] = np.where(energy > 0, (decibels(energy) + tile.added).round(2), np.nan)
    _blank_buildings(tile, xs, ys, levels)
    edge = levels[..., mapped & (nearest > CORRIDOR - spacing)]
    loudest = float(np.fmax.reduce(edge, axis=None, initial=-np.inf))
    return TileLevels(key, levels, _unknown_ground(tile, terrain, cells), loudest)


def _distances(ends: Floats, xs: Floats, ys: Floats) -> Floats:
    nearest = np.full((len(ys), len(xs)), np.inf)
    shorten_distances(np.ascontiguousarray(ends), xs, ys, FARTHEST, nearest)
    return nearest


def _blank_buildings(tile: Tile, xs: Floats, ys: Floats, levels: Levels) -> None:
    for building, roof in zip(shapely.from_wkb(tile.buildings), tile.roofs, strict=True):
        west, south, east, north = building.bounds
        columns, rows = np.flatnonzero((xs >= west) & (xs <= east)), (ys >= south) & (ys <= north)
        for row in np.flatnonzero(rows):
            inside = columns[shapely.intersects_xy(building, xs[columns], ys[row])]
            levels[:, : np.searchsorted(HEIGHTS, roof, "right"), row, inside] = np.nan


def _unknown_ground(tile: Tile, terrain: Terrain, cells: Floats) -> int:
    if not tile.terrain:
        return 0
    nodes = np.rint((cells[:, :2] - (terrain.west, terrain.south)) / terrain.spacing).astype(int)
    return int(np.isnan(terrain.heights[nodes[:, 1], nodes[:, 0]]).sum())


def _key(tile: Tile, terrain: Terrain) -> str:
    total = hashlib.sha256(_code_digest())
    total.update(repr((tile.grid, tile.place, tile.added, tile.buildings)).encode())
    arrays = (*tile.track, *tile.emitters, *tile.rule, *terrain, tile.walls, tile.roofs, tile.yards)
    for array in map(np.asarray, arrays):
        total.update(repr(array.shape).encode() + array.tobytes())
    return total.hexdigest()


@cache
def _code_digest() -> bytes:
    """Identify the code that computes, so that a corrected program never shows an old tile."""
    files = [*sorted(Path(lines.__file__).parents[1].rglob("*.py")), Path(__file__)]
    return hashlib.sha256(b"".join(path.read_bytes() for path in files)).digest()
