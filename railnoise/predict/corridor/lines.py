"""Track as a line of point sources, seen from each receiver in turn.

Kilde's L1 is a power per metre times ∫ ds/r² over the train, and STEAM's distance and segment
terms are one times ∫ ds/r^(2 + alpha) over the track, with r in plan. Those integrals hold on any
curve. They are summed over sectors whose length is a small share of their distance.
"""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from railnoise.core.decibel import Floats, energy
from railnoise.predict import kilde
from railnoise.predict.corridor.land import HIGHEST_PATH, Rule, Terrain, Walls
from railnoise.predict.corridor.screening import (
    NEAREST,
    Point,
    cast_ray,
    ground_at,
    inner,
    kernel,
    look_up,
    workspace,
)
from railnoise.predict.steam import REFERENCE_DISTANCE

SECTOR = 0.04  # a sector's length over its distance: 2.3° when it is seen square on
# How a segment follows the one before it.
NEW_ROUTE, CHANGE, SAME = 0, 1, 2
_LENGTH, _WEIGHT, _TURN, _X, _Y, _DECK, _DISTANCE, _SEGMENT = range(8)  # what a sector has
_OPEN = 0.9  # a ray that one of STEAM's barriers meets keeps a third at most
_DISAGREEMENT = 1.26  # rays that differ by 1 dB have all the sectors between them screened too


class Track(NamedTuple):
    """Straight segments in the order in which trains run over them."""

    ends: Floats  # x0, y0, x1, y1
    decks: Floats  # the rail's height at both ends on a bridge; NaN on the ground
    loops: Floats  # the length of its route if that is a ring, else infinity
    joins: NDArray[np.int8]
    power: Floats  # per metre, with a column for each emitter


class Emitters(NamedTuple):
    """For each kind of source: its height, the length of its train and the layer that it is for."""

    heights: Floats
    lengths: Floats
    layers: NDArray[np.int64]


def kilde_power(level: ArrayLike) -> Floats:
    """Return the power per metre of a train with this many dB added to Kilde's L1."""
    return energy(kilde.line_level(1.0, 2.0) + level) / (math.pi / 2)


def steam_power(level: ArrayLike) -> Floats:
    """Return the power per metre of track that has this reference Leq."""
    return energy(level) * REFERENCE_DISTANCE / math.pi


def line_energy(
    track: Track,
    emitters: Emitters,
    site: tuple[Terrain, Walls, Rule],
    cells: Floats,
    heights: Floats,
    sight: float = math.inf,
) -> Floats:
    """Return 10^(L/10) by layer, receiver height and cell.

    `cells` has rows of x, y and the distance within which track is heard. Under STEAM's rule all
    of that track adds up; otherwise the loudest place of the loudest train counts. Under STEAM's
    rule, what screens the last track within `sight` is taken to run on beside the rest.
    """
    terrain, walls, rule = site
    distinct, which = np.unique(emitters.heights, return_inverse=True)
    spans = np.hypot(*(track.ends[:, 2:] - track.ends[:, :2]).T)
    total = np.zeros((emitters.layers.max() + 1, len(heights), len(cells)))
    room = 8 * len(spans) + 10_000
    scratch = (
        np.empty((room, 8)),
        np.ones((room, len(distinct) * len(heights) * (1 + rule.is_steam))),
        np.zeros((2, room + 1)),
        workspace(terrain, walls),
    )
    pairs = (distinct, heights)
    _sweep(track, spans, emitters, which, terrain, walls, rule, cells, pairs, sight, scratch, total)
    return total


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
def _cut(track: Track, spans: Floats, first: int, cell: Point, sectors: Floats) -> tuple[int, int]:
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
        sectors[count, _LENGTH], sectors[count, _WEIGHT] = length, length * inverse
        # Rays follow the bearing, and the distance where track is seen end on.
        sectors[count, _TURN] = (abs(x0 * y1 - x1 * y0) + 0.15 * abs(r1 - r0) * r0) * inverse
        sectors[count, _X], sectors[count, _Y] = cell[0] + (x0 + x1) / 2, cell[1] + (y0 + y1) / 2
        sectors[count, _DECK] = decks[segment, 0] + (decks[segment, 1] - decks[segment, 0]) * share
        sectors[count, _DISTANCE], sectors[count, _SEGMENT] = (r0 + r1) / 2, segment
        count += 1
        if join == NEW_ROUTE or r1 > cell[2] or count == len(sectors):
            return count, segment + 1
        x0, y0, r0 = x1, y1, r1
        if join == CHANGE:
            segment, along = segment + 1, 0.0
            x0, y0, r0 = _seen(ends, segment, 0.0, cell)


@inner
def _rail(terrain: Terrain, sectors: Floats, index: int) -> Point:
    x, y, deck = sectors[index, _X], sectors[index, _Y], sectors[index, _DECK]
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
def _screen(
    terrain: Terrain,
    walls: Walls,
    rule: Rule,
    sectors: Floats,
    receiver: Point,
    heights: tuple[Floats, Floats],
    sight: float,
    work: Floats,
    shares: Floats,
) -> None:
    """Give each sector its share of energy, from a ray of its own or from its neighbours'."""
    last, turned, count = -1, 0.0, len(sectors)
    for index in range(count):
        turned += sectors[index, _TURN]
        is_end = index == count - 1 or sectors[index + 1, _DISTANCE] > sight
        is_due = last < 0 or is_end or turned >= 0.9 * SECTOR
        if sectors[index, _DISTANCE] > sight or not is_due:
            continue
        source = _rail(terrain, sectors, index)
        cast_ray(terrain, walls, rule, source, receiver, heights, work, shares[index])
        _blend(shares, last + 1, index, index if last < 0 else last, index)
        if last >= 0 and _disagree(shares, last, index):
            for each in range(last + 1, index):
                if sectors[each, _DISTANCE] <= sight:
                    source = _rail(terrain, sectors, each)
                    cast_ray(terrain, walls, rule, source, receiver, heights, work, shares[each])
        last, turned = index, 0.0
    if last < 0:
        shares[0].fill(1.0)
    _blend(shares, last + 1, count, max(last, 0), max(last, 0))


@inner
def _loudest(sums: Floats, count: int, length: float) -> float:
    """Return the most energy within a length. The best place begins or ends at a sector's end."""
    best, ahead, behind = 0.0, 0, 0
    for index in range(count + 1):
        head, tail = sums[0, index] + length, sums[0, index] - length
        while ahead < count and sums[0, ahead + 1] <= head:
            ahead += 1
        while sums[0, behind] < tail:
            behind += 1
        upper, lower = sums[1, ahead], sums[1, behind]
        if ahead < count:
            slope = (sums[1, ahead + 1] - upper) / (sums[0, ahead + 1] - sums[0, ahead])
            upper += slope * (head - sums[0, ahead])
        if behind:
            slope = (lower - sums[1, behind - 1]) / (sums[0, behind] - sums[0, behind - 1])
            lower -= slope * (sums[0, behind] - tail)
        best = max(best, max(upper - sums[1, index], sums[1, index] - lower))
    return best


@inner
def _accumulate(sectors: Floats, power: Floats, shares: Floats, sums: Floats) -> float:
    """Sum length and energy along the sectors, and return all the energy."""
    length = heard = 0.0
    for index in range(len(sectors)):
        length += sectors[index, _LENGTH]
        heard += power[int(sectors[index, _SEGMENT])] * sectors[index, _WEIGHT] * shares[index]
        sums[0, index + 1], sums[1, index + 1] = length, heard
    return heard


@inner
def _fade(sectors: Floats, shares: Floats, sight: float, grazing: float) -> None:
    """Weaken the screening beyond sight, where a path difference shrinks with the distance."""
    for index in range(len(sectors)):
        nearness = sight / sectors[index, _DISTANCE]
        for pair in range(shares.shape[1] // 2 if nearness < 1 else 0):
            if shares[index, pair] < grazing:
                depth = 1 / shares[index, pair] - 1 / grazing
                shares[index, pair] = 1 / (1 / grazing + depth * nearness)


@inner
def _steam_sum(
    sectors: Floats, power: Floats, shares: Floats, grounds: Floats, alpha: float
) -> float:
    """Return all the energy. As in STEAM, a screened stretch takes the mean of its shares."""
    total = heard = in_view = passing = 0.0
    for index in range(len(sectors)):
        part = power[int(sectors[index, _SEGMENT])] * sectors[index, _WEIGHT]
        if part:
            softness = (REFERENCE_DISTANCE / sectors[index, _DISTANCE]) ** alpha
            heard += part * softness * grounds[index]
            in_view, passing = in_view + part, passing + part * shares[index]
        is_last = index == len(sectors) - 1
        if in_view and (is_last or (shares[index] < _OPEN) != (shares[index + 1] < _OPEN)):
            total += heard * passing / in_view
            heard = in_view = passing = 0.0
    return total


@kernel
def _sweep(
    track: Track,
    spans: Floats,
    emitters: Emitters,
    which: NDArray[np.intp],
    terrain: Terrain,
    walls: Walls,
    rule: Rule,
    cells: Floats,
    heights: tuple[Floats, Floats],
    sight: float,
    scratch: tuple[Floats, Floats, Floats, Floats],
    total: Floats,
) -> None:
    sectors, shares, sums, work = scratch
    receivers = heights[1]
    for index in range(len(cells)):
        x, y, segment = cells[index, 0], cells[index, 1], np.int64(0)
        receiver = (x, y, ground_at(terrain, x, y))
        while segment < len(spans):
            count, segment = _cut(track, spans, segment, (x, y, cells[index, 2]), sectors)  # type: ignore[arg-type,assignment]
            if not count:
                break
            run = sectors[:count]
            if terrain.heights.size or walls.up:
                _screen(terrain, walls, rule, run, receiver, heights, sight, work, shares)
                if rule.is_steam:
                    _fade(run, shares, sight, rule.passing[0])
            for emitter in range(len(which)):
                layer = emitters.layers[emitter]
                length = min(emitters.lengths[emitter], track.loops[segment - 1])
                for floor in range(len(receivers)):
                    pair = which[emitter] * len(receivers) + floor
                    power, so_far = track.power[:, emitter], total[layer, floor, index]
                    if rule.is_steam:
                        path = (emitters.heights[emitter] + receivers[floor]) / HIGHEST_PATH
                        alpha = look_up(rule.exponents, path)
                        grounds = shares[:, shares.shape[1] // 2 + pair]
                        so_far += _steam_sum(run, power, shares[:, pair], grounds, alpha)
                    elif _accumulate(run, power, shares[:, pair], sums) > so_far:
                        so_far = max(so_far, _loudest(sums, count, length))
                    total[layer, floor, index] = so_far


@kernel
def shorten_distances(ends: Floats, xs: Floats, ys: Floats, most: float, nearest: Floats) -> None:
    """Lower `nearest[row, column]` to the distance from any segment that is within `most`."""
    for segment in range(len(ends)):
        x0, y0 = ends[segment, 0], ends[segment, 1]
        dx, dy = ends[segment, 2] - x0, ends[segment, 3] - y0
        inverse = 1 / max(dx * dx + dy * dy, 1e-12)
        for row in range(len(ys)):
            y = ys[row] - y0
            if abs(y) > most + abs(dy):
                continue
            for column in range(len(xs)):
                x = xs[column] - x0
                share = min(max((x * dx + y * dy) * inverse, 0.0), 1.0)
                away = math.sqrt((x - share * dx) ** 2 + (y - share * dy) ** 2)
                nearest[row, column] = min(nearest[row, column], away)
