"""A whole network cut into tiles, and the folder in which finished tiles wait."""

import math
import zipfile
import zlib
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import shapely
from numpy.typing import NDArray

from railnoise.assess.mapping.sources import MapModel
from railnoise.assess.mapping.tiles import CORRIDOR, FARTHEST, STEAM_SIGHT, Tile, TileLevels, reach
from railnoise.core.decibel import Floats
from railnoise.io.atomic import whole_file
from railnoise.io.gis.products import Grid, Place
from railnoise.io.gis.terrain import TerrainFile
from railnoise.io.gis.vectors import Shapes
from railnoise.predict.corridor.points import YARD_REACH
from railnoise.predict.corridor.sectors import NEW_ROUTE, SECTOR, Track


@dataclass(frozen=True)
class Network:
    """Everything on a map."""

    grid: Grid
    track: Track
    model: MapModel
    walls: Floats
    buildings: Shapes
    roofs: Floats
    yards: Floats
    terrain: TerrainFile | None

    def places(self) -> list[Place]:
        """Return the tiles that reach within the corridor of a track or a yard."""
        ends = np.vstack([self.track.ends, self.yards[:, [0, 1, 0, 1]]])
        touched = np.unique(ends.reshape(-1, 2) // self.grid.side, axis=0).astype(int)
        beside = math.ceil(CORRIDOR / self.grid.side) + 1
        around = np.mgrid[-beside : beside + 1, -beside : beside + 1].reshape(2, -1).T
        near = np.unique((touched[:, None] + around).reshape(-1, 2), axis=0)
        boxes = shapely.box(*(near * self.grid.side).T, *((near + 1) * self.grid.side).T)
        shapes = np.append(_lines(self.track.ends), shapely.points(self.yards[:, :2]))
        # A cell's centre lies half a cell inside its tile.
        within = CORRIDOR - self.grid.spacing / 2
        found, _ = shapely.STRtree(shapes).query_nearest(boxes, within, all_matches=False)
        return [(int(column), int(row)) for column, row in near[found]]

    def tiles(self, places: Sequence[Place]) -> Iterator[Tile]:
        """Yield tiles one at a time, each with only what can change its levels."""
        model, track = self.model, self.track
        rails, yards = _lines(track.ends), shapely.points(self.yards[:, :2])
        rail_tree, yard_tree, wall_tree, building_tree = map(
            shapely.STRtree, (rails, yards, _lines(self.walls[:, :4]), self.buildings)
        )
        for place in places:
            box = shapely.box(*self.grid.bounds(place))
            own, own_yards = (_near(tree, box, CORRIDOR) for tree in (rail_tree, yard_tree))
            west, south, east, north = shapely.total_bounds(np.append(rails[own], yards[own_yards]))
            margin = CORRIDOR + self.grid.spacing
            cells = box & shapely.box(west - margin, south - margin, east + margin, north + margin)
            is_all_open = track.power[own].any(axis=1).all() and not len(own_yards)
            heard = float(reach(model.rule, model.emitters, CORRIDOR if is_all_open else FARTHEST))
            # The last sector of a run ends a little beyond the reach.
            chosen = _near(rail_tree, cells, heard * (1 + 2 * SECTOR))
            seen = _near(rail_tree, cells, STEAM_SIGHT * 1.1) if model.rule.is_steam else chosen
            bangs = _near(yard_tree, cells, YARD_REACH)
            corners = shapely.get_coordinates([cells, *rails[seen], *yards[bangs]])
            view = shapely.convex_hull(shapely.multipoints(corners))
            part = Track._make(each[chosen] for each in track)
            part.joins[np.diff(chosen, prepend=-2) > 1] = NEW_ROUTE
            built = _near(building_tree, box)
            yield Tile(
                self.grid,
                place,
                part,
                model.emitters,
                model.rule,
                model.added,
                self.walls[_near(wall_tree, view)],
                tuple(shapely.to_wkb(self.buildings[built])),
                self.roofs[built],
                self.yards[bangs],
                self.terrain,
                view.bounds,
            )


def _lines(ends: Floats) -> Shapes:
    return np.asarray(shapely.linestrings(ends.reshape(-1, 2, 2)))


def _near(
    tree: shapely.STRtree, shape: shapely.Geometry, distance: float = 0.0
) -> NDArray[np.intp]:
    found = tree.query(shape, "dwithin", distance) if distance else tree.query(shape, "intersects")
    return np.sort(found)


@dataclass(frozen=True)
class TileStore:
    """Finished tiles, one file each."""

    folder: Path

    def _path(self, place: Place) -> Path:
        return self.folder / f"{place[0]}_{place[1]}.npz"

    def load(self, place: Place) -> TileLevels | None:
        """Return a tile, or None if it is not there or is damaged."""
        try:
            with self._path(place).open("rb") as stream, np.load(stream) as kept:
                unknown, edge = int(kept["unknown_ground"]), float(kept["loudest_edge"])
                return TileLevels(str(kept["key"]), kept["levels"], unknown, edge)
        except (OSError, ValueError, KeyError, EOFError, zipfile.BadZipFile, zlib.error):
            return None

    def save(self, place: Place, tile: TileLevels) -> None:
        """Keep a tile."""
        with whole_file(self._path(place)) as draft:
            np.savez_compressed(draft, **vars(tile))

    def keep_only(self, places: Sequence[Place]) -> None:
        """Remove the tiles of track that is no longer there, and the drafts of a broken run."""
        for path in set(self.folder.glob("*.npz")) - set(map(self._path, places)):
            path.unlink(missing_ok=True)
