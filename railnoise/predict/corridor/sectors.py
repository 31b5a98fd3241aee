"""Track as one receiver sees it: sectors whose length is a small share of their distance."""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from railnoise.core.decibel import Floats
from railnoise.predict.corridor.compiling import inner
from railnoise.predict.corridor.land import Rule, Terrain, Walls
from railnoise.predict.corridor.screening import NEAREST, Point, cast_ray, ground_at

SECTOR = 0.04  # a sector's length over its distance: 2.3° when it is seen square on
# How a segment follows the one before it.
NEW_ROUTE, CHANGE, SAME = 0, 1, 2
LENGTH, WEIGHT, TURN, X, Y, DECK, DISTANCE, SEGMENT = range(8)  # what a sector has
_DISAGREEMENT = 1.26  # rays that differ by 1 dB have all the sectors between them screened too


class Track(NamedTuple):
    """Straight segments in the order in which trains run over them."""

    ends: Floats  # x0, y0, x1, y1
    decks: Floats  # the rail's height at both ends on a bridge; NaN on the ground
    loops: Floats  # the length of its route if that is a ring, else infinity
    joins: NDArray[np.int8]
    power: Floats  # per metre, with a column for each emitter


@inner
def _entry(ends: Floats, spans: Floats, segment: int, cell: Point) -> tuple[int, float]:
    """Return the next segment that comes within a cell's reach, and how far along it does."""
    while segment < len(spans):
        x, y = cell[0] - ends[segment, 0], cell[1] - ends[segment, 1]
        dx, dy = ends[segment, 2] - ends[segment, 0], ends[segment, 3] - ends[segment, 1]
        if x * x + y * y < (cell[2] + spans[segment]) ** 2:
            foot = (x * dx + y * dy) / spans[segment]
            square = foot * foot - x * x - y * y + cell[2] ** 2
            if square > 0 and -math.sqrt(square) < foot < spans[segment] + math.sqrt(square):
                return segment, max(foot - math.sqrt(square), 0.0)
        segment += 1
    return segment, 0.0


@inner
def _seen(ends: Floats, segment: int, share: float, cell: Point) -> Point:
    """Return a point of a segment from the cell: east, north and distance."""
    x = ends[segment, 0] - cell[0] + (ends[segment, 2] - ends[segment, 0]) * share
    y = ends[segment, 1] - cell[1] + (ends[segment, 3] - ends[segment, 1]) * share
    return x, y, max(math.sqrt(x * x + y * y), NEAREST)


@inner
def cut_sectors(
    track: Track, spans: Floats, first: int, cell: Point, sectors: Floats
) -> tuple[int, int]:
    """Cut the next unbroken run of track within reach; return its sectors and the next segment."""
    ends, joins, decks, count = track.ends, track.joins, track.decks, 0
    segment, along = _entry(ends, spans, first, cell)
    if segment == len(spans):
        return 0, segment
    x0, y0, r0 = _seen(ends, segment, along / spans[segment], cell)
    while True:
        length, join = SECTOR * r0, SAME
        along += length
        while along >= spans[segment]:
            join = joins[segment + 1] if segment + 1 < len(spans) else NEW_ROUTE
            if join != SAME:
                length -= along - spans[segment]
                along = spans[segment]
                break
            along -= spans[segment]
            segment += 1
        share = along / spans[segment]
        x1, y1, r1 = _seen(ends, segment, share, cell)
        inverse = 1 / (r0 * r1)
        sectors[count, LENGTH], sectors[count, WEIGHT] = length, length * inverse
        # Rays follow the bearing, and the distance where track is seen end on.
        sectors[count, TURN] = (abs(x0 * y1 - x1 * y0) + 0.15 * abs(r1 - r0) * r0) * inverse
        sectors[count, X], sectors[count, Y] = cell[0] + (x0 + x1) / 2, cell[1] + (y0 + y1) / 2
        sectors[count, DECK] = decks[segment, 0] + (decks[segment, 1] - decks[segment, 0]) * share
        sectors[count, DISTANCE], sectors[count, SEGMENT] = (r0 + r1) / 2, segment
        count += 1
        if join == NEW_ROUTE or r1 > cell[2] or count == len(sectors):
            return count, segment + 1
        x0, y0, r0 = x1, y1, r1
        if join == CHANGE:
            segment, along = segment + 1, 0.0
            x0, y0, r0 = _seen(ends, segment, 0.0, cell)


@inner
def _rail(terrain: Terrain, sectors: Floats, index: int) -> Point:
    x, y, deck = sectors[index, X], sectors[index, Y], sectors[index, DECK]
    ground = ground_at(terrain, x, y)
    return x, y, deck if deck > ground else ground


@inner
def _disagree(shares: Floats, one: int, other: int) -> bool:
    for pair in range(shares.shape[1]):
        a, b = shares[one, pair], shares[other, pair]
        if max(a, b) > _DISAGREEMENT * min(a, b):
            return True
    return False


@inner
def _blend(shares: Floats, first: int, end: int, one: int, other: int) -> None:
    for index in range(first, end):
        part = (index - one) / (other - one) if other > one else 0.0
        for pair in range(shares.shape[1]):
            shares[index, pair] = shares[one, pair] * (1 - part) + shares[other, pair] * part


@inner
def screen_sectors(
    site: tuple[Terrain, Walls, Rule],
    sectors: Floats,
    receiver: Point,
    heights: tuple[Floats, Floats],
    sight: float,
    work: Floats,
    shares: Floats,
) -> None:
    """Give each sector its share of energy, from a ray of its own or from its neighbours'."""
    terrain, walls, rule = site
    last, turned, count = -1, 0.0, len(sectors)
    for index in range(count):
        turned += sectors[index, TURN]
        is_end = index == count - 1 or sectors[index + 1, DISTANCE] > sight
        is_due = last < 0 or is_end or turned >= 0.9 * SECTOR
        if sectors[index, DISTANCE] > sight or not is_due:
            continue
        source = _rail(terrain, sectors, index)
        cast_ray(terrain, walls, rule, source, receiver, heights, work, shares[index])
        _blend(shares, last + 1, index, index if last < 0 else last, index)
        if last >= 0 and _disagree(shares, last, index):
            for each in range(last + 1, index):
                if sectors[each, DISTANCE] <= sight:
                    source = _rail(terrain, sectors, each)
                    cast_ray(terrain, walls, rule, source, receiver, heights, work, shares[each])
        last, turned = index, 0.0
    if last < 0:
        shares[0].fill(1.0)
    _blend(shares, last + 1, count, max(last, 0), max(last, 0))
