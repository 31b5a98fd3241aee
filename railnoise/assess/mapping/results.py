"""What a map is reported as."""

from dataclasses import dataclass, field

import numpy as np
from numpy.typing import NDArray

from railnoise.core.decibel import Floats
from railnoise.core.plain import HIDDEN, PRECISE


@dataclass(frozen=True)
class MapSheet:
    """One quantity at one height, coarse enough to draw. Rows run from north to south."""

    quantity: str  # "lmax", "day" or "night"
    height: float
    levels: NDArray[np.float32]


@dataclass(frozen=True)
class MapPicture:
    """Sheets with the same west, south, east and north edges, and the lines to draw on them."""

    sheets: tuple[MapSheet, ...]
    bounds: tuple[float, float, float, float]
    limits: tuple[float, ...]
    lines: dict[str, Floats]  # rows of x0, y0, x1, y1 for "track", "tunnel", "barrier" and "yard"


@dataclass(frozen=True)
class Band:
    """The land from one limit up to the next."""

    category: int
    from_db: float
    to_db: float
    square_km: float = field(metadata=PRECISE)


@dataclass(frozen=True)
class MapLayer:
    """One raster, and the layer of polygons of the same name."""

    name: str
    quantity: str
    height: float
    raster: str
    polygons: str
    categories: tuple[Band, ...]


@dataclass(frozen=True)
class TileCount:
    """How many tiles were worked out in this run, and how many an earlier one left."""

    total: int
    computed: int
    reused: int


@dataclass(frozen=True)
class CorridorMap:
    """What `railnoise map` made."""

    model: str
    crs: str
    spacing: float
    track_km: float = field(metadata=PRECISE)
    tiles: TileCount
    layers: tuple[MapLayer, ...]
    calibrated_at: str | None
    offsets: dict[str, float]  # dB added to each type of traffic
    notes: tuple[str, ...]
    warnings: tuple[str, ...]
    picture: MapPicture = field(metadata=HIDDEN)


@dataclass(frozen=True)
class ReceptorMap:
    """STEAM around a survey's receptors: x runs along the track and y away from it."""

    picture: MapPicture
    receptors: tuple[tuple[str, float], ...]  # each one's name and y, all at x = 0
    notes: tuple[str, ...]
