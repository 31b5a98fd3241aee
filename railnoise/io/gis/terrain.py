"""Ground heights from a raster in any coordinate system, on the grid of a map."""

import math
import threading
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
import rasterio
import rasterio.warp
from numpy.typing import NDArray
from rasterio.transform import Affine

from railnoise.core.errors import InputError
from railnoise.core.text import say

# Heights are resampled in fixed blocks of this many metres, so that they are the same whichever
# tile asks for them.
_BLOCK = 1000.0
_LOWEST, _HIGHEST = -500.0, 9000.0  # m; anything else is a code for "no data"
_READING = threading.Lock()  # rasterio changes the warning filters, which all threads share


@dataclass(frozen=True)
class TerrainFile:
    """A raster of heights, and how to bring it onto a map."""

    path: Path
    own_crs: str
    map_crs: str
    spacing: float
    scale: float  # to metres
    offset: float
    warnings: tuple[str, ...]


def open_terrain(path: Path, map_crs: Any, spacing: float, crs: Any = None) -> TerrainFile:
    """Check a terrain file. `crs` stands in if it states no coordinate system."""
    with _opened(path) as raster:
        own = raster.crs or crs
        if own is None or raster.transform.is_identity:
            raise InputError("It is not georeferenced", "Export it as a GeoTIFF with a CRS", path)
        if raster.count >= 3 and raster.dtypes[0] == "uint8":
            raise InputError("It is a picture, not heights", "Give an elevation model", path)
        unit = (raster.units[0] or "").lower()
        metres = 0.3048 if any(word in unit for word in ("ft", "foot", "feet")) else 1.0
        is_doubtful = not unit and own.is_projected and own.linear_units_factor[1] != 1
        doubt = say(
            "The terrain's coordinates are not in metres and its heights have no stated unit. "
            "They are taken as metres; if they are feet, the screening is overstated."
        )
        scale, offset = raster.scales[0] * metres, raster.offsets[0] * metres
    cautions = (doubt,) if is_doubtful else ()
    where = path.resolve()
    return TerrainFile(where, own.to_wkt(), map_crs.to_wkt(), spacing, scale, offset, cautions)


def read_heights(
    file: TerrainFile, bounds: tuple[float, float, float, float]
) -> tuple[NDArray[np.float32], float, float]:
    """Return heights at cell centres from south to north, and x and y of the first centre."""
    side = round(_BLOCK / file.spacing) * file.spacing
    west, south = (math.floor((each - file.spacing) / side) for each in bounds[:2])
    east, north = (math.floor((each + file.spacing) / side) + 1 for each in bounds[2:])
    with _opened(file.path) as raster:
        rows = [
            [_block(raster, file, column * side, (row + 1) * side) for column in range(west, east)]
            for row in range(south, north)
        ]
    heights = (np.block(rows) * file.scale + file.offset).astype(np.float32)
    heights[~((heights > _LOWEST) & (heights < _HIGHEST))] = np.nan
    return heights, west * side + file.spacing / 2, south * side + file.spacing / 2


def _block(raster: Any, file: TerrainFile, west: float, north: float) -> NDArray[np.float32]:
    block = np.full((round(_BLOCK / file.spacing),) * 2, np.nan, np.float32)
    # Files often use the customary code for "no data" without declaring it.
    customary = {"int16": -32768, "int32": -9999, "float32": -9999, "float64": -9999}
    rasterio.warp.reproject(
        rasterio.band(raster, 1),
        block,
        src_crs=file.own_crs,
        src_nodata=customary.get(raster.dtypes[0]) if raster.nodata is None else raster.nodata,
        dst_transform=Affine(file.spacing, 0, west, 0, -file.spacing, north),
        dst_crs=file.map_crs,
        dst_nodata=np.nan,
        resampling=rasterio.warp.Resampling.bilinear,
    )
    return block[::-1]


@contextmanager
def _opened(path: Path) -> Iterator[Any]:
    if not path.exists():
        raise InputError("There is no such file", "Check its name, on every machine used", path)
    try:
        with _READING, warnings.catch_warnings(), rasterio.Env(GDAL_CACHEMAX=64 << 20):
            warnings.simplefilter("ignore", rasterio.errors.NotGeoreferencedWarning)
            with rasterio.open(path) as raster:
                yield raster
    except (rasterio.errors.RasterioError, rasterio.errors.CRSError) as error:
        raise InputError(
            f"It cannot be read as terrain ({error})", "Give a whole GeoTIFF of heights", path
        ) from None
