"""The ways that a train can take through lines that were drawn in any order and direction."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import shapely
from numpy.typing import ArrayLike, NDArray

from railnoise.core.decibel import Floats

GAP = 1.0  # m; ends this close are joined. Parallel tracks are over 3 m apart.
_SHARPEST_JOIN = math.radians(120)  # between two ends; more is a train turning back
_SHARPEST_MERGE = math.radians(45)  # onto track that runs on; more is a crossing


@dataclass(frozen=True)
class Route:
    """Segments in running order, each with the number of the line that it is from."""

    ends: Floats  # x0, y0, x1, y1
    lines: NDArray[np.intp]
    loop: float = math.inf  # its length, if it is a ring

    @cached_property
    def stations(self) -> Floats:
        """The distance along it of each segment's start, and of its end."""
        return np.append(0, np.hypot(*(self.ends[:, 2:] - self.ends[:, :2]).T).cumsum())

    def turned(self) -> "Route":
        """Return it in the other direction."""
        return Route(self.ends[::-1, [2, 3, 0, 1]], self.lines[::-1], self.loop)

    def cut(self, at: ArrayLike, start: float = 0.0, end: float = math.inf) -> "Route":
        """Return the part between two stations, with segments that also end `at` some others."""
        marks = np.unique(np.append(self.stations, at).clip(start, min(end, self.stations[-1])))
        keep = np.diff(marks) > 1e-6
        spans = np.column_stack([marks[:-1], marks[1:]])[keep]
        index = np.searchsorted(self.stations, spans.mean(axis=1)) - 1
        shares = (spans - self.stations[index, None]) / np.diff(self.stations)[index, None]
        first, last = self.ends[index, None, :2], self.ends[index, None, 2:]
        ends = (first + shares[..., None] * (last - first)).reshape(-1, 4)
        return Route(ends, self.lines[index], self.loop)


_Link = tuple[int, bool, float]  # the stroke that is joined, whether forwards, and the station


def strokes(lines: Sequence[Floats]) -> list[Route]:
    """Join lines end to end, the straightest way at a junction. Each line is used once."""
    partner = _pair_ends(lines)  # line n has the ends 2n and 2n + 1
    found, used = [], np.zeros(len(lines), bool)
    for first in (*np.flatnonzero(partner < 0), *range(0, len(partner), 2)):
        parts, end = [], int(first)
        while end >= 0 and not used[end // 2]:
            used[end // 2] = True
            points = lines[end // 2][:: -1 if end % 2 else 1]
            ends = np.hstack([points[:-1], points[1:]])
            parts.append(Route(ends, np.full(len(ends), end // 2)))
            end = int(partner[end ^ 1])
        if parts:
            whole = _chained(parts)
            found.append(whole if end < 0 else Route(whole.ends, whole.lines, whole.stations[-1]))
    return found


def routes(lines: Sequence[Floats], overrun: float) -> list[Route]:
    """Return the strokes, each carried `overrun` metres on along the track that it merges into."""
    own = strokes(lines)
    links = dict(_links(own))

    def beyond(stroke: int, forwards: bool) -> Iterator[Route]:
        left = overrun
        while left > 0 and (stroke, forwards) in links:
            stroke, forwards, station = links[stroke, forwards]
            joined = own[stroke]
            if forwards:
                part = joined.cut((), station, station + left)
            else:
                part = joined.cut((), max(station - left, 0.0), station).turned()
            left -= max(part.stations[-1], GAP)
            yield part

    whole = []
    for number, stroke in enumerate(own):
        before = [] if stroke.loop < math.inf else [*beyond(number, False)]
        parts = [*(each.turned() for each in reversed(before)), stroke, *beyond(number, True)]
        whole.append(_chained(parts, stroke.loop))
    return whole


def _chained(parts: Sequence[Route], loop: float = math.inf) -> Route:
    ends = np.concatenate([each.ends for each in parts])
    return Route(ends, np.concatenate([each.lines for each in parts]), loop)


def _heading(points: Floats) -> Floats:
    """Return the direction in which a line leaves its last point, unswayed by a tiny last step."""
    steps = points[-1] - points[-2::-1]
    lengths = np.hypot(*steps.T)
    back = np.argmax(lengths >= min(GAP / 2, lengths.max()))
    return np.asarray(steps[back] / lengths[back])


def _pair_ends(lines: Sequence[Floats]) -> NDArray[np.intp]:
    tips = np.array([line[index] for line in lines for index in (0, -1)])
    headings = np.array([_heading(line[::step]) for line in lines for step in (-1, 1)])
    points = shapely.points(tips)
    one, other = shapely.STRtree(points).query(points, "dwithin", GAP)
    turns = np.arccos(np.clip(-(headings[one] * headings[other]).sum(axis=1), -1, 1))
    is_ring = np.array([np.ptp(line, axis=0).max() > 2 * GAP for line in lines])
    fits = (one < other) & (turns < _SHARPEST_JOIN) & ((one ^ 1 != other) | is_ring[one // 2])
    one, other = one[fits], other[fits]
    costs = turns[fits] + np.hypot(*(tips[one] - tips[other]).T) / GAP
    partner = np.full(len(tips), -1)
    for pair in np.lexsort((other, one, costs)):
        if partner[one[pair]] < 0 and partner[other[pair]] < 0:
            partner[one[pair]], partner[other[pair]] = other[pair], one[pair]
    return partner


def _links(own: Sequence[Route]) -> Iterator[tuple[tuple[int, bool], _Link]]:
    """Yield each stroke's ends that lie on other track, with the way on from there."""
    ends = np.concatenate([each.ends for each in own])
    owners = np.repeat(np.arange(len(own)), [len(each.ends) for each in own])
    starts = np.concatenate([each.stations[:-1] for each in own])
    tree = shapely.STRtree(shapely.linestrings(ends.reshape(-1, 2, 2)))
    for number, stroke in enumerate(own):
        for forwards in (False, True):
            length = stroke.stations[-1]
            if stroke.loop < math.inf:
                yield (number, forwards), (number, forwards, 0.0 if forwards else length)
                continue
            points = np.vstack([stroke.ends[:, :2], stroke.ends[-1, 2:]])[:: 1 if forwards else -1]
            heading, options = _heading(points), []
            for segment in tree.query(shapely.Point(points[-1]), "dwithin", GAP):
                start, step = ends[segment, :2], ends[segment, 2:] - ends[segment, :2]
                span, joined = math.hypot(*step), int(owners[segment])
                along = min(max((points[-1] - start) @ step / span, 0.0), span)
                station, cosine = starts[segment] + along, heading @ step / span
                left = own[joined].stations[-1] - station if cosine > 0 else station
                is_itself = joined == number and abs(station - forwards * length) < 10 * GAP
                turn = math.acos(min(abs(float(cosine)), 1.0))
                if turn < _SHARPEST_MERGE and left > GAP and not is_itself:
                    gap = math.dist(points[-1], start + step * along / span)
                    options.append((turn + gap / GAP, (joined, bool(cosine > 0), float(station))))
            if options:
                yield (number, forwards), min(options)[1]
