"""What lies between sources and receivers, and the rule that turns it into a loss."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from railnoise.core.decibel import Floats, energy
from railnoise.predict import iso9613, steam

SQUARE = 40.0  # m; walls are indexed by the squares that they may cross
# The ends of STEAM's tables, in m: neither of its terms changes beyond them.
DEEPEST_SHADOW, HIGHEST_PATH = 2.0, 25.0


class Terrain(NamedTuple):
    """Ground heights at the nodes of a grid whose first row is the southern. NaN is unknown."""

    heights: NDArray[np.float32]
    west: float
    south: float
    spacing: float


class Walls(NamedTuple):
    """Straight walls as rows of x0, y0, x1, y1 and height, listed by square."""

    rows: Floats
    first: NDArray[np.int64]  # where each square's walls begin in `rows`
    west: float
    south: float
    across: int  # squares
    up: int


class Rule(NamedTuple):
    """ISO 9613-2's screening at one wavelength, or STEAM's ground and barrier terms as tables."""

    is_steam: bool
    wavelength: float
    passing: Floats  # the share of energy, by path difference up to DEEPEST_SHADOW
    exponents: Floats  # alpha, by effective height up to HIGHEST_PATH
    barrier_factor: float


FLAT = Terrain(np.empty((0, 0), np.float32), 0.0, 0.0, 1.0)


def iso_rule(frequency: float = iso9613.OCTAVES[iso9613.SINGLE_BAND]) -> Rule:
    """Return the screening of ISO 9613-2, 7.4, by default for a source known by its dBA alone."""
    return Rule(False, 340 / frequency, np.ones(2), np.zeros(2), 0.0)


def steam_rule(soft: bool, barrier_factor: float) -> Rule:
    """Return STEAM's terms for a single ray."""
    passing = energy(steam.barrier_term(np.linspace(0, DEEPEST_SHADOW, 1001), (0.0, 0.0)))
    exponents = steam.ground_exponent(np.linspace(0, HIGHEST_PATH, 251), soft)
    return Rule(True, 0.0, passing, exponents, float(barrier_factor))


def index_walls(rows: Floats) -> Walls:
    """Index walls. Each is listed in every square of its bounding box, so cut long diagonals."""
    if not len(rows):
        return Walls(np.empty((0, 5)), np.zeros(1, np.int64), 0.0, 0.0, 0, 0)
    low = (np.minimum(rows[:, :2], rows[:, 2:4]) // SQUARE).astype(np.int64)
    size = (np.maximum(rows[:, :2], rows[:, 2:4]) // SQUARE).astype(np.int64) - low + 1
    corner = low.min(axis=0)
    across, up = (low + size).max(axis=0) - corner
    counts = size.prod(axis=1)
    wall = np.repeat(np.arange(len(rows)), counts)
    north, east = np.divmod(np.arange(len(wall)) - (counts.cumsum() - counts)[wall], size[wall, 0])
    square = (low[wall, 1] - corner[1] + north) * across + low[wall, 0] - corner[0] + east
    order = np.argsort(square, kind="stable")
    first = np.searchsorted(square[order], np.arange(across * up + 1)).astype(np.int64)
    west, south = map(float, corner * SQUARE)
    return Walls(rows[wall[order]], first, west, south, int(across), int(up))
