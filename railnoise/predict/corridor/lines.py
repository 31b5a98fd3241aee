"""Track as a line of point sources, seen from each receiver in turn.

Kilde's L1 is a power per metre times ∫ ds/r² over the train, and STEAM's distance and segment
terms are one times ∫ ds/r^(2 + alpha) over the track, with r in plan. Those integrals hold on any
curve. They are summed over sectors.
"""

import math
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from railnoise.core.decibel import Floats, energy
from railnoise.predict import kilde
from railnoise.predict.corridor.compiling import inner, kernel
from railnoise.predict.corridor.land import HIGHEST_PATH, Rule, Terrain, Walls
from railnoise.predict.corridor.screening import (
    Point,
    ground_at,
    look_up,
    workspace,
)
from railnoise.predict.corridor.sectors import (
    DISTANCE,
    LENGTH,
    SEGMENT,
    WEIGHT,
    Track,
    cut_sectors,
    screen_sectors,
)
from railnoise.predict.steam import REFERENCE_DISTANCE

_START: Any = np.intp(0)  # for a plain 0, numba would compile what it is passed to twice
_OPEN = 0.9  # a ray that one of STEAM's barriers meets keeps a third at most


class Emitters(NamedTuple):
    """For each kind of source: its height, the length of its train and the layer that it is for."""

    heights: Floats
    lengths: Floats
    layers: NDArray[np.int64]


class _Scene(NamedTuple):
    track: Track
    emitters: Emitters
    terrain: Terrain
    walls: Walls
    rule: Rule
    heights: tuple[Floats, Floats]  # of the sources, each once, and of the receivers
    which: NDArray[np.intp]  # each emitter's place among those heights
    sight: float
    # Room to work in.
    shares: Floats
    sums: Floats
    bounds: Floats
    work: Floats


def kilde_power(level: ArrayLike) -> Floats:
    """Return the power per metre of a train with this many dB added to Kilde's L1."""
    return energy(kilde.line_level(1.0, 2.0) + np.asarray(level)) / (math.pi / 2)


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
    total = np.zeros((len(cells), emitters.layers.max() + 1, len(heights)))
    room = 8 * len(spans) + 10_000
    shares = np.ones((room, len(distinct) * len(heights) * (1 + rule.is_steam)))
    scratch = (shares, np.zeros((2, room + 1)), np.empty(len(which)), workspace(terrain, walls))
    scene = _Scene(track, emitters, *site, (distinct, heights), which, sight, *scratch)
    _sweep(scene, spans, cells, np.empty((room, 8)), total)
    return np.moveaxis(total, 0, -1)


@inner
def _loudest(sums: Floats, count: int, length: float) -> tuple[float, int, int]:
    """Return the most energy within a length, and the range of sectors that it comes from.

    The best place begins or ends at a sector's end.
    """
    best, ahead, behind = (0.0, 0, 0), 0, 0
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
        if upper - sums[1, index] > best[0]:
            best = upper - sums[1, index], index, min(ahead + 1, count)
        if sums[1, index] - lower > best[0]:
            best = sums[1, index] - lower, max(behind - 1, 0), index
    return best


@inner
def _accumulate(sectors: Floats, power: Floats, shares: Floats, sums: Floats) -> None:
    """Sum length and energy along the sectors."""
    length = heard = 0.0
    for index in range(len(sectors)):
        length += sectors[index, LENGTH]
        heard += power[int(sectors[index, SEGMENT])] * sectors[index, WEIGHT] * shares[index]
        sums[0, index + 1], sums[1, index + 1] = length, heard


@inner
def _largest(values: Floats) -> int:
    top = 0
    for index in range(len(values)):
        if values[index] > values[top]:
            top = index
    return top


@inner
def _maxima(scene: _Scene, run: Floats, loop: float, receiver: Point, heard: Floats) -> None:
    """Raise `heard`, by receiver height, to the loudest place of any train on a run of track.

    Screening only lowers a level. So a sector counts as open until it is part of the loudest
    place, and rays are cast for no more of the track than can decide the result.
    """
    shares, bounds, count = scene.shares, scene.bounds, len(run)
    is_open = not (scene.terrain.heights.size or scene.walls.up)
    first, end = _START, count if is_open else _START  # the sectors that have been screened
    shares[:count].fill(1.0)
    for floor in range(len(heard)):
        bounds.fill(math.inf)
        while True:
            kind = _largest(bounds)
            if bounds[kind] <= heard[floor]:
                break
            pair = scene.which[kind] * len(heard) + floor
            _accumulate(run, scene.track.power[:, kind], shares[:, pair], scene.sums)
            length = min(scene.emitters.lengths[kind], loop)
            bounds[kind], low, high = _loudest(scene.sums, count, length)
            if bounds[kind] <= heard[floor] or _largest(bounds) != kind:
                continue
            if first <= low and high <= end:
                heard[floor] = bounds[kind]
                continue
            if first == end:
                first = end = low
            margin = 2 + (end - first) // 8  # so that a few rounds are enough
            if low < first:
                low = max(low - margin, 0)
                _screen(scene, run, low, first, receiver)
                first = low
            if high > end:
                high = min(high + margin, count)
                _screen(scene, run, end, high, receiver)
                end = high


@inner
def _screen(scene: _Scene, run: Floats, first: int, end: int, receiver: Point) -> None:
    sectors, shares = run[first:end], scene.shares[first:end]
    site = (scene.terrain, scene.walls, scene.rule)
    screen_sectors(site, sectors, receiver, scene.heights, scene.sight, scene.work, shares)


@inner
def _fade(sectors: Floats, shares: Floats, sight: float, grazing: float) -> None:
    """Weaken the screening beyond sight, where a path difference shrinks with the distance."""
    for index in range(len(sectors)):
        nearness = sight / sectors[index, DISTANCE]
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
        part = power[int(sectors[index, SEGMENT])] * sectors[index, WEIGHT]
        if part:
            softness = (REFERENCE_DISTANCE / sectors[index, DISTANCE]) ** alpha
            heard += part * softness * grounds[index]
            in_view, passing = in_view + part, passing + part * shares[index]
        is_last = index == len(sectors) - 1
        if in_view and (is_last or (shares[index] < _OPEN) != (shares[index + 1] < _OPEN)):
            total += heard * passing / in_view
            heard = in_view = passing = 0.0
    return total


@inner
def _averages(scene: _Scene, run: Floats, receiver: Point, heard: Floats) -> None:
    """Add a run of track to `heard`, by layer and receiver height."""
    shares, emitters, receivers = scene.shares, scene.emitters, scene.heights[1]
    if scene.terrain.heights.size or scene.walls.up:
        _screen(scene, run, _START, len(run), receiver)
        _fade(run, shares, scene.sight, scene.rule.passing[0])
    for kind in range(len(scene.which)):
        for floor in range(len(receivers)):
            pair = scene.which[kind] * len(receivers) + floor
            path = (emitters.heights[kind] + receivers[floor]) / HIGHEST_PATH
            power, grounds = scene.track.power[:, kind], shares[:, shares.shape[1] // 2 + pair]
            alpha = look_up(scene.rule.exponents, path)
            heard[emitters.layers[kind], floor] += _steam_sum(
                run, power, shares[:, pair], grounds, alpha
            )


@kernel
def _sweep(scene: _Scene, spans: Floats, cells: Floats, sectors: Floats, total: Floats) -> None:
    for index in range(len(cells)):
        x, y, segment = cells[index, 0], cells[index, 1], _START
        receiver = (x, y, ground_at(scene.terrain, x, y))
        while segment < len(spans):
            count, segment = cut_sectors(
                scene.track, spans, segment, (x, y, cells[index, 2]), sectors
            )
            if count and scene.rule.is_steam:
                _averages(scene, sectors[:count], receiver, total[index])
            elif count:
                loop = scene.track.loops[segment - 1]
                _maxima(scene, sectors[:count], loop, receiver, total[index, 0])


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
