"""One ray: the path over terrain and walls in its vertical plane, and the energy that it keeps."""

import math

import numpy as np

from railnoise.core.decibel import Floats
from railnoise.predict.corridor.compiling import inner, kernel
from railnoise.predict.corridor.land import (
    DEEPEST_SHADOW,
    HIGHEST_PATH,
    SQUARE,
    Rule,
    Terrain,
    Walls,
)
from railnoise.predict.steam import REFERENCE_DISTANCE

Point = tuple[float, float, float]  # x, y and the height of the ground or the rail

NEAREST = 1.0  # m; a receiver nearer to a source counts as this far
_GRAZING = 1e-3  # m; rounding in the terrain must not break a line of sight


def workspace(terrain: Terrain, walls: Walls) -> Floats:
    """Return room for one ray: the distances and heights of its walls, then of its outline."""
    return np.empty((4, 2 * len(walls.rows) + max(terrain.heights.shape) + 2))


@inner
def look_up(table: Floats, share: float) -> float:
    """Interpolate in a table at a share of its length, holding its last value."""
    place = min(share, 1.0) * (len(table) - 1)
    index = min(int(place), len(table) - 2)
    return float(table[index] + (place - index) * (table[index + 1] - table[index]))


@kernel
def ground_at(terrain: Terrain, x: float, y: float) -> float:
    """Return the height of the ground, or NaN."""
    heights = terrain.heights
    east, north = (x - terrain.west) / terrain.spacing, (y - terrain.south) / terrain.spacing
    if not (0 <= east < heights.shape[1] - 1 and 0 <= north < heights.shape[0] - 1):
        return math.nan
    column, row = int(east), int(north)
    east, north = east - column, north - row
    below = heights[row, column] * (1 - east) + heights[row, column + 1] * east
    above = heights[row + 1, column] * (1 - east) + heights[row + 1, column + 1] * east
    return float(below * (1 - north) + above * north)


@inner
def _squares(start: float, change: float, low: float, high: float, count: int) -> tuple[int, int]:
    """Return the range of squares that a coordinate passes between two shares of its change."""
    one, other = (start + change * low) / SQUARE, (start + change * high) / SQUARE
    first, last = math.floor(min(one, other) - 1e-9), math.floor(max(one, other) + 1e-9)
    return max(first, 0), min(last + 1, count)


@inner
def _crossings(walls: Walls, source: Point, receiver: Point, work: Floats) -> int:
    """List the walls on a ray in order, by their share of the way and their own height."""
    dx, dy = receiver[0] - source[0], receiver[1] - source[1]
    x, y, count, rows = source[0] - walls.west, source[1] - walls.south, 0, walls.rows
    bottom, top = _squares(y, dy, 0.0, 1.0, walls.up)
    for row in range(bottom, top):
        enters, leaves = 0.0, 1.0
        if dy != 0:
            enters = min(max((row * SQUARE - y) / dy, 0.0), 1.0)
            leaves = min(max(((row + 1) * SQUARE - y) / dy, 0.0), 1.0)
        left, right = _squares(x, dx, enters, leaves, walls.across)
        if left >= right:
            continue
        square = row * walls.across
        for wall in range(walls.first[square + left], walls.first[square + right]):
            x0, y0 = rows[wall, 0] - source[0], rows[wall, 1] - source[1]
            x1, y1 = rows[wall, 2] - source[0], rows[wall, 3] - source[1]
            side0, side1 = dx * y0 - dy * x0, dx * y1 - dy * x1
            if side0 * side1 > 0 or side0 == side1:
                continue
            share = (x0 * y1 - y0 * x1) / (side1 - side0)
            if 0 < share < 1:
                place = count
                while place and work[0, place - 1] > share:
                    work[0, place], work[1, place] = work[0, place - 1], work[1, place - 1]
                    place -= 1
                work[0, place], work[1, place] = share, rows[wall, 4]
                count += 1
    return count


@inner
def _push(work: Floats, count: int, share: float, height: float) -> int:
    """Add a point to the outline, dropping those that a taut string would no longer touch."""
    while count > 1:
        run, rise = work[2, count - 1] - work[2, count - 2], work[3, count - 1] - work[3, count - 2]
        if run * (height - work[3, count - 2]) < rise * (share - work[2, count - 2]):
            break
        count -= 1
    work[2, count], work[3, count] = share, height
    return count + 1


@inner
def _outline(
    terrain: Terrain, uneven: bool, source: Point, receiver: Point, tops: int, work: Floats
) -> int:
    """Stretch a string over all that rises above the line from source to receiver."""
    count, wall, rise = 0, 0, receiver[2] - source[2]
    if uneven:
        # The ground is read wherever the ray crosses a line of the grid, along its longer axis.
        heights, spacing = terrain.heights, terrain.spacing
        u, v = (source[0] - terrain.west) / spacing, (source[1] - terrain.south) / spacing
        du, dv = (receiver[0] - source[0]) / spacing, (receiver[1] - source[1]) / spacing
        lines = heights.T
        if abs(dv) > abs(du):
            u, v, du, dv, lines = v, u, dv, du, heights
        step, inverse = 1 if du > 0 else -1, 1 / du
        first = math.floor(u) + 1 if du > 0 else math.ceil(u) - 1
        last = math.ceil(u + du) if du > 0 else math.floor(u + du)
        for line in range(first, last, step):
            share = (line - u) * inverse
            side = v + dv * share
            at, node = np.uintp(line), np.uintp(int(side))  # unsigned indices need no wrapping
            near, far = lines[at, node], lines[at, node + np.uintp(1)]
            height = near + (far - near) * (side - int(side))
            if height > source[2] + rise * share:
                while wall < tops and work[0, wall] < share:
                    count = _push(work, count, work[0, wall], work[1, wall])
                    wall += 1
                count = _push(work, count, share, height)
    for rest in range(wall, tops):
        count = _push(work, count, work[0, rest], work[1, rest])
    return count


@inner
def _slant(run: float, rise: float) -> float:
    return math.sqrt(run * run + rise * rise)


@inner
def _over(
    work: Floats, count: int, plan: float, start: float, end: float
) -> tuple[float, float, float, float]:
    """Return the legs to, between and from the edges, and the top; 0 if the view is clear."""
    first, last = 0, count - 1
    while (
        first < last
        and (work[3, first + 1] - start) * work[2, first]
        >= (work[3, first] - start) * work[2, first + 1]
    ):
        first += 1
    if not count or work[3, first] <= start + (end - start) * work[2, first] + _GRAZING:
        return 0.0, 0.0, 0.0, 0.0
    while last > first and (work[3, last - 1] - end) * (1 - work[2, last]) >= (
        work[3, last] - end
    ) * (1 - work[2, last - 1]):
        last -= 1
    between, top = 0.0, work[3, last]
    for edge in range(first, last):
        run, rise = work[2, edge + 1] - work[2, edge], work[3, edge + 1] - work[3, edge]
        between += _slant(plan * run, rise)
        top = max(top, work[3, edge])
    near = _slant(plan * work[2, first], work[3, first] - start)
    return near, between, _slant(plan * (1 - work[2, last]), work[3, last] - end), top


@inner
def _near_miss(work: Floats, tops: int, plan: float, start: float, end: float) -> float:
    """Return the shortest path by way of a wall's top, when none breaks the line of sight."""
    shortest = math.inf
    for wall in range(tops):
        share, top = work[0, wall], work[1, wall]
        way = _slant(plan * share, top - start) + _slant(plan * (1 - share), top - end)
        shortest = min(shortest, way)
    return shortest


@inner
def _iso_share(wavelength: float, near: float, between: float, far: float, direct: float) -> float:
    """Return 10^(-Dz/10) of ISO 9613-2, equations 14 to 18."""
    detour = max(near + between + far - direct, 1e-12)
    bending = math.exp(-math.sqrt(near * far * direct / (2 * detour)) / 2000)
    width = (between / (5 * wavelength)) ** 2
    loss = 3 + 20 / wavelength * (1 + width) / (1 + width / 3) * detour * bending
    # Edges less than a wavelength apart act as one: 20 dB at most, where two give 25 dB.
    return 1 / min(loss, 10**2.5 if between > wavelength else 100.0)


@inner
def cast_ray(
    terrain: Terrain,
    walls: Walls,
    rule: Rule,
    source: Point,
    receiver: Point,
    heights: tuple[Floats, Floats],
    work: Floats,
    shares: Floats,
) -> None:
    """Fill `shares` with the energy that arrives, as a share of that over open, level ground.

    `heights` are those of the sources and of the receivers, each rising; `shares` takes every
    receiver height for the first source height, then for the next. Under STEAM's rule the same
    again follows, for the change in the ground's effect. If the ground is unknown at either end,
    it is taken as level.
    """
    dx, dy = receiver[0] - source[0], receiver[1] - source[1]
    plan, (sources, receivers) = max(_slant(dx, dy), NEAREST), heights
    uneven = not math.isnan(source[2] + receiver[2])
    rail, foot = (source[2], receiver[2]) if uneven else (0.0, 0.0)
    tops = _crossings(walls, source, receiver, work)
    for wall in range(tops if uneven else 0):
        share = work[0, wall]
        base = ground_at(terrain, source[0] + dx * share, source[1] + dy * share)
        work[1, wall] += rail + (foot - rail) * share if math.isnan(base) else base
    lowest = (source[0], source[1], rail + sources[0])
    below = (receiver[0], receiver[1], foot + receivers[0])
    count = _outline(terrain, uneven and plan > NEAREST, lowest, below, tops, work)
    pairs = len(sources) * len(receivers)
    for pair in range(pairs):
        above_rail, above_foot = sources[pair // len(receivers)], receivers[pair % len(receivers)]
        start, end = rail + above_rail, foot + above_foot
        near, between, far, top = _over(work, count, plan, start, end)
        direct, share = _slant(plan, end - start), 1.0
        if rule.is_steam:
            added = abs(foot - rail)
            if near:
                added = rule.barrier_factor * (max(top - rail, 0.0) + max(top - foot, 0.0)) / 2
                share = look_up(rule.passing, (near + between + far - direct) / DEEPEST_SHADOW)
            level = above_rail + above_foot
            alpha = look_up(rule.exponents, (level + added) / HIGHEST_PATH)
            alpha -= look_up(rule.exponents, level / HIGHEST_PATH)
            shares[pairs + pair] = (REFERENCE_DISTANCE / plan) ** alpha
        elif near:
            share = _iso_share(rule.wavelength, near, between, far, direct)
        elif tops:
            detour = direct - _near_miss(work, tops, plan, start, end)
            share = 1 / max(3 + 20 / rule.wavelength * detour, 1.0)
        shares[pair] = share
