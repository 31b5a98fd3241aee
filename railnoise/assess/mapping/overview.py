"""A map's areas and a picture of it, gathered tile by tile."""

import math

import numpy as np

from railnoise.assess.mapping.results import Band, MapPicture, MapSheet
from railnoise.assess.mapping.tiles import CORRIDOR, HEIGHTS, TileLevels
from railnoise.assess.mapping.tiling import Network
from railnoise.core.decibel import Floats
from railnoise.io.gis.products import Place

_MOST_PIXELS = 1100  # along the picture's longer side


class Overview:
    """Where a pixel covers several cells it shows the loudest, so that no corridor vanishes."""

    def __init__(self, network: Network) -> None:
        self._network, spacing = network, network.grid.spacing
        points = np.vstack([network.track.ends.reshape(-1, 2), network.yards[:, :2]])
        self._low = np.floor((points.min(axis=0) - CORRIDOR) / spacing).astype(int)
        cells = np.ceil((points.max(axis=0) + CORRIDOR) / spacing).astype(int) - self._low
        self._pool = math.ceil(cells.max() / _MOST_PIXELS)
        across, up = -(-cells // self._pool)
        layers = (len(network.model.quantities), len(HEIGHTS))
        self._levels = np.full((*layers, up, across), np.nan, np.float32)  # from the south
        self._counts = np.zeros((*layers, len(network.model.limits) + 1), np.int64)
        self.unknown_ground, self.loudest_edge = 0, -math.inf

    def add(self, place: Place, tile: TileLevels) -> None:
        """Take in a finished tile."""
        self.unknown_ground += tile.unknown_ground
        self.loudest_edge = max(self.loudest_edge, tile.loudest_edge)
        for layer in np.ndindex(tile.levels.shape[:2]):
            levels = tile.levels[layer][::-1]
            rows, columns = np.nonzero(~np.isnan(levels))
            values = levels[rows, columns]
            categories = np.digitize(values, self._network.model.limits)
            self._counts[layer] += np.bincount(categories, minlength=self._counts.shape[-1])
            west, south = np.multiply(place, self._network.grid.cells) - self._low
            pixels = ((rows + south) // self._pool, (columns + west) // self._pool)
            np.fmax.at(self._levels[layer], pixels, values)

    @property
    def cells(self) -> int:
        """The number of cells that have a level."""
        return int(self._counts.sum(axis=-1).max())

    def bands(self, quantity: int, height: int) -> tuple[Band, ...]:
        """Return the area of each category of one layer."""
        edges = (math.nan, *self._network.model.limits, math.nan)
        areas = self._counts[quantity, height] * self._network.grid.spacing**2 / 1e6
        return tuple(Band(n, edges[n], edges[n + 1], area) for n, area in enumerate(areas))

    def picture(self, lines: dict[str, Floats]) -> MapPicture:
        """Return the sheets to draw."""
        model, spacing = self._network.model, self._network.grid.spacing
        west, south = self._low * spacing
        up, across = np.multiply(self._levels.shape[2:], self._pool * spacing)
        sheets = tuple(
            MapSheet(
                model.quantities[quantity], HEIGHTS[height], self._levels[quantity, height, ::-1]
            )
            for quantity, height in np.ndindex(self._levels.shape[:2])
        )
        return MapPicture(sheets, (west, south, west + across, south + up), model.limits, lines)
