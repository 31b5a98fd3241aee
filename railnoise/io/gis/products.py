"""A finished map as files: sparse GeoTIFFs, and polygons in a GeoPackage."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
import pyogrio
import rasterio
import rasterio.features
import shapely
from numpy.typing import NDArray
from rasterio.transform import Affine
from rasterio.windows import Window

Levels = NDArray[np.float32]  # rows from north to south; NaN where nothing is mapped
Place = tuple[int, int]  # a tile's column and row, counted east and north from the origin

_BATCH = 20_000  # polygons held before they are written


@dataclass(frozen=True)
class Grid:
    """Square tiles of square cells, with a corner at the origin of a coordinate system."""

    crs: str
    spacing: float
    cells: int  # along a tile's side; a multiple of 16, as GeoTIFF requires

    @property
    def side(self) -> float:
        """A tile's side in metres."""
        return self.spacing * self.cells

    def bounds(self, place: Place) -> tuple[float, float, float, float]:
        """Return a tile's west, south, east and north edges."""
        west, south = place[0] * self.side, place[1] * self.side
        return west, south, west + self.side, south + self.side

    def transform(self, place: Place) -> Any:
        """Return the way from a tile's columns and rows to coordinates."""
        west, _, _, north = self.bounds(place)
        return Affine(self.spacing, 0, west, 0, -self.spacing, north)


def write_raster(
    path: Path,
    grid: Grid,
    places: Sequence[Place],
    tiles: Iterable[Levels],
    tags: Mapping[str, str],
) -> None:
    """Write tiles as the blocks of a GeoTIFF. Blocks with no tile take no room."""
    (west, south), (east, north) = np.min(places, axis=0), np.max(places, axis=0)
    profile = {
        "driver": "GTiff",
        "width": (east - west + 1) * grid.cells,
        "height": (north - south + 1) * grid.cells,
        "count": 1,
        "dtype": "float32",
        "nodata": np.nan,
        "crs": grid.crs,
        "transform": grid.transform((west, north)),
        "tiled": True,
        "blockxsize": grid.cells,
        "blockysize": grid.cells,
        "sparse_ok": True,
        "compress": "deflate",
        "bigtiff": "YES" if len(places) * grid.cells**2 > 9e8 else "NO",
    }
    with _as_os_error(), rasterio.Env(GDAL_CACHEMAX=16 << 20):  # noqa: SIM117
        with rasterio.open(path, "w", **profile) as raster:
            raster.update_tags(**tags)
            raster.units = ("dBA",)
            for (column, row), levels in zip(places, tiles, strict=True):
                corner = (column - west) * grid.cells, (north - row) * grid.cells
                raster.write(levels, 1, window=Window(*corner, grid.cells, grid.cells))


def write_polygons(
    path: Path,
    layer: str,
    grid: Grid,
    tiles: Iterable[tuple[Place, Levels]],
    limits: Sequence[float],
) -> None:
    """Add a layer with a polygon for each patch of cells between two limits.

    Outlines follow the cells, so the polygons agree with the raster everywhere and meet exactly.
    """
    is_new = True

    def write(patches: Sequence[tuple[int, Any]]) -> None:
        nonlocal is_new
        categories = np.array([category for category, _ in patches], np.int32)
        edges = np.array([np.nan, *limits, np.nan])
        with _as_os_error():
            pyogrio.raw.write(
                path,
                shapely.to_wkb(np.array([shape for _, shape in patches], object)),
                [categories, edges[categories], edges[categories + 1]],
                ["category", "from_db", "to_db"],
                layer=layer,
                driver="GPKG",
                geometry_type="Polygon",
                crs=grid.crs,
                append=not is_new,
            )
        is_new = False

    whole, cut = [], defaultdict(list)
    for place, levels in tiles:
        categories = np.digitize(levels, limits).astype(np.uint8)
        patches = rasterio.features.shapes(
            categories, ~np.isnan(levels), connectivity=4, transform=grid.transform(place)
        )
        for outline, category in patches:
            shape = shapely.geometry.shape(outline)
            is_cut = np.equal(shape.bounds, grid.bounds(place)).any()
            for part in shapely.get_parts(shape if shape.is_valid else shapely.make_valid(shape)):
                if is_cut:
                    cut[int(category)].append(part)
                else:
                    whole.append((int(category), part))
        if len(whole) > _BATCH:
            write(whole)
            whole.clear()
    write(whole)
    for category in sorted(cut):
        joined = shapely.get_parts(shapely.union_all(cut.pop(category)))
        write([(category, part) for part in joined])


@contextmanager
def _as_os_error() -> Iterator[None]:
    """Let a full disk be reported like any other failure to write."""
    try:
        yield
    except (pyogrio.errors.DataSourceError, pyogrio.errors.DataLayerError) as error:
        raise OSError(str(error)) from error
