"""A position's geometry to scale, in plan and in section, from the survey file alone."""

import math
from collections.abc import Iterator, Sequence
from typing import Any

from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import Circle

from railnoise.assess.prediction.scene import Segment
from railnoise.assess.survey.model import Position
from railnoise.core.text import say
from railnoise.report.charts import style
from railnoise.report.language import Words

_LOOKS: dict[str, dict[str, Any]] = {
    say("Position"): {"color": style.BLUE, "marker": "o", "markersize": 7, "linestyle": "none"},
    say("Track"): {"color": style.INK, "linewidth": 2.5},
    say("Edge of the view"): {"color": style.GREY, "linewidth": 0.7, "linestyle": ":"},
    say("Barrier"): {"color": style.ORANGE, "linewidth": 4, "solid_capstyle": "butt"},
    say("Whistled crossing"): {
        "color": style.RED,
        "marker": "X",
        "markersize": 9,
        "linestyle": "none",
    },
    say("Control point (side not stated)"): {
        "color": style.GREEN,
        "marker": "s",
        "markersize": 6,
        "linestyle": "none",
    },
}
POSITION, TRACK, VIEW, BARRIER, CROSSING, CONTROL = _LOOKS
Stroke = tuple[str, list[float], list[float]]


def draw_site(
    figure: Figure,
    words: Words,
    position: Position,
    segments: Sequence[Segment],
    control: Position | None,
) -> None:
    """Draw the plan above the section, with the segments as the models take them."""
    plan, section = figure.subplots(2, height_ratios=(2.1, 1))
    far = max(each.distance for each in segments)
    own = position.distance or min(each.distance for each in segments)
    spacing = position.control_spacing if control and control.distance else None
    marks = [each.crossing or 0 for each in segments]
    marks += [side * source.distance for source in position.source for side in (-1, 1)]
    left = min(-2.2 * far, 1.1 * min(marks))
    right = max(2.2 * far, 1.1 * max(*marks, spacing or 0))
    strokes = [stroke for each in segments for stroke in _plan(each, 3 * (right - left))]
    if spacing and control and control.distance:
        strokes.append((CONTROL, [spacing], [control.distance - own]))
    entries: dict[str, Artist] = {}
    for name, x, y in [(POSITION, [0.0], [0.0]), *strokes]:
        # As plain artists, endless tracks do not stretch the axes.
        plan.add_artist(Line2D(x, y, **_LOOKS[name], zorder=3 if len(x) == 1 else 2))
        entries[name] = Line2D([], [], **_LOOKS[name])
    for source in position.source:
        plan.add_artist(
            Circle((0, 0), source.distance, fill=False, linestyle="--", color=style.PURPLE)
        )
        entries[say("Distance of a stationary source")] = Line2D(
            [], [], linestyle="--", color=style.PURPLE
        )
    _dimension(plan, words, (0, 0), (0, -own))
    plan.update_datalim([(left, -1.25 * far), (right, 0.3 * far)])
    _to_scale(plan, words(say("Plan")), words(say("Along the track (m)")), words(say("Across (m)")))
    _section(section, words, position.height, segments)
    style.legend(plan, [(handle, words(name)) for name, handle in entries.items()], columns=3)


def _plan(path: Segment, endless: float) -> Iterator[Stroke]:
    def ends(angles: tuple[float, float], away: float) -> list[float]:
        return [max(-endless, min(endless, away * math.tan(math.radians(at)))) for at in angles]

    distance, barrier = path.distance, path.barrier
    reach = ends(path.angles, distance)
    yield TRACK, reach, [-distance] * 2
    for angle, end in zip(path.angles, reach, strict=True):
        if abs(angle) < 90:
            yield VIEW, [0, end], [0, -distance]
    if barrier:
        away = distance - barrier.distance
        yield BARRIER, ends(barrier.angles or path.angles, away), [-away] * 2
    if path.crossing is not None:
        yield CROSSING, [path.crossing], [-distance]


def _section(axes: Axes, words: Words, height: float, segments: Sequence[Segment]) -> None:
    """Draw every track and barrier, measured from the nearest track."""
    nearest = min(segments, key=lambda each: each.distance)
    distance, rise = nearest.distance, nearest.elevation
    tracks, walls = set(), set()
    for each in segments:
        x, y = distance - each.distance, rise - each.elevation
        tracks.add((x, y))
        if wall := each.barrier:
            walls.add((round(x + wall.distance, 3), round(y + wall.base, 3), wall.height))
    ground = sorted([*tracks, *(wall[:2] for wall in walls), (distance, rise)])
    ground = [(ground[0][0] - 0.1 * distance, ground[0][1]), *ground, (1.15 * distance, rise)]
    axes.plot(*zip(*ground, strict=True), color=style.GREY, linewidth=1)
    for x, y in sorted(tracks):
        axes.plot([x - 0.72, x + 0.72], [y, y], **_LOOKS[TRACK])[0].set_linewidth(4)
    axes.plot(distance, rise + height, **_LOOKS[POSITION], zorder=3)
    _dimension(axes, words, (distance, rise), (distance, rise + height))
    for x, foot, tall in sorted(walls):
        if tall:
            axes.plot([x, x], [foot, foot + tall], **_LOOKS[BARRIER])
            _dimension(axes, words, (x, foot), (x, foot + tall))
    axes.margins(0.02, 0.25)
    across = say("From the track centre (m)")
    if len(tracks) > 1:
        across = say("From the nearest track's centre (m)")
    _to_scale(axes, words(say("Section")), words(across), words(say("Height (m)")))


def _dimension(
    axes: Axes, words: Words, start: tuple[float, float], end: tuple[float, float]
) -> None:
    """Draw an upright dimension line with its length."""
    axes.plot([start[0], end[0]], [start[1], end[1]], color=style.INK, linewidth=0.6)
    text = f"{words.number(round(abs(end[1] - start[1]), 2))} m"
    middle = (start[0], (start[1] + end[1]) / 2)
    axes.annotate(text, middle, (7, 1), textcoords="offset points", va="center", fontsize=8)


def _to_scale(axes: Axes, title: str, x: str, y: str) -> None:
    axes.set(title=title, xlabel=x, ylabel=y)
    axes.set_aspect("equal", adjustable="datalim")
    axes.autoscale_view()
