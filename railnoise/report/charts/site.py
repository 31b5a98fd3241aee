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
from railnoise.assess.survey.report import LandmarkKeys
from railnoise.core.text import say
from railnoise.report.charts import style
from railnoise.report.charts.landmarks import label, landmarks_in_plan, landmarks_in_section
from railnoise.report.language import Words

_LOOKS: dict[str, dict[str, Any]] = {
    say("Position"): {"color": style.BLUE, "marker": "o", "markersize": 6, "linestyle": "none"},
    say("Track"): {"color": style.INK, "linewidth": 2.5},
    say("Edge of the view"): {"color": style.GREY, "linewidth": 0.7, "linestyle": ":"},
    say("Barrier"): {"color": style.ORANGE, "linewidth": 4, "solid_capstyle": "butt"},
    say("Whistled crossing"): {
        "color": style.RED,
        "marker": "X",
        "markersize": 9,
        "linestyle": "none",
    },
}
POSITION, TRACK, VIEW, BARRIER, CROSSING = _LOOKS
Stroke = tuple[str, list[float], list[float]]


def draw_site(
    figure: Figure,
    words: Words,
    position: Position,
    segments: Sequence[Segment],
    control: Position | None,
    others: Sequence[Position] = (),
    landmarks: Sequence[LandmarkKeys] = (),
) -> None:
    """Draw the plan above the section, with the segments as the models take them."""
    plan, section = figure.subplots(2, height_ratios=(2.1, 1))
    own = position.distance or min(each.distance for each in segments)
    places = [(position.name, own, position.height)]
    places += [(each.name, each.distance or own, each.height) for each in others]
    far = max(*(each.distance for each in segments), *(place[1] for place in places))
    marks = [each.crossing or 0 for each in segments]
    marks += [side * source.distance for source in position.source for side in (-1, 1)]
    left, right = min(-1.8 * far, 1.1 * min(marks)), max(1.8 * far, 1.1 * max(marks))
    entries: dict[str, Artist] = {}
    for name, x, y in (stroke for each in segments for stroke in _plan(each, 50 * (right - left))):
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
    for index, (name, distance, _) in enumerate(places):
        plan.plot(0, distance - own, **_LOOKS[POSITION], zorder=4)
        label(plan, name, (0, distance - own), side=-1 if index % 2 == 0 else 1, colour=style.BLUE)
    if control and control.distance and position.control_spacing:
        text = say(
            "{name}: {metres:g} m along the track",
            name=control.name,
            metres=position.control_spacing,
        )
        plan.set_title(words(text), loc="right", fontsize=8, fontweight="normal")
    landmarks_in_plan(plan, words, landmarks, own)
    _dimension(plan, words, (0, 0), (0, -own))
    plan.update_datalim([(left, -own - 0.2 * far), (right, 1.15 * far - own)])
    plan.update_datalim([(0, -1.15 * max(each.distance for each in segments))])
    _to_scale(plan, words(say("Plan")), words(say("Along the track (m)")), words(say("Across (m)")))
    landmarks_in_section(section, landmarks, position.elevation)
    _section(section, words, [(distance - own, height) for _, distance, height in places], segments)
    if len(entries) > 1:
        style.legend(plan, [(handle, words(name)) for name, handle in entries.items()])
    else:
        plan.annotate(words(TRACK), (left, -own), (0, 5), textcoords="offset points", fontsize=8)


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


def _section(
    axes: Axes, words: Words, places: Sequence[tuple[float, float]], segments: Sequence[Segment]
) -> None:
    """Draw the tracks and barriers, and each place: its metres behind the first, and height."""
    nearest = min(segments, key=lambda each: each.distance)
    distance, rise = nearest.distance, nearest.elevation
    tracks, walls = set(), set()
    for each in segments:
        x, y = distance - each.distance, rise - each.elevation
        tracks.add((x, y))
        if wall := each.barrier:
            walls.add((round(x + wall.distance, 3), round(y + wall.base, 3), wall.height))
    ground = sorted([*tracks, *(wall[:2] for wall in walls), (distance, rise)])
    last = max(1.15 * (distance + max(behind for behind, _ in places)), axes.dataLim.x1 + 2)
    ground = [(ground[0][0] - 0.1 * distance, ground[0][1]), *ground, (last, rise)]
    axes.plot(*zip(*ground, strict=True), color=style.GREY, linewidth=1)
    for x, y in sorted(tracks):
        axes.plot([x - 0.72, x + 0.72], [y, y], **_LOOKS[TRACK])[0].set_linewidth(4)
    for behind, height in places:
        axes.plot(distance + behind, rise + height, **_LOOKS[POSITION], zorder=4)
        side = 1 if behind == max(places)[0] else -1
        _dimension(axes, words, (distance + behind, rise), (distance + behind, rise + height), side)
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
    axes: Axes, words: Words, start: tuple[float, float], end: tuple[float, float], side: int = 1
) -> None:
    """Draw an upright dimension line with its length."""
    axes.plot([start[0], end[0]], [start[1], end[1]], color=style.INK, linewidth=0.6)
    text = f"{words.number(round(abs(end[1] - start[1]), 2))} m"
    middle = (start[0], (start[1] + end[1]) / 2)
    look: dict[str, Any] = {"ha": "left" if side > 0 else "right", "va": "center", "fontsize": 8}
    axes.annotate(text, middle, (7 * side, 1), textcoords="offset points", **look)


def _to_scale(axes: Axes, title: str, x: str, y: str) -> None:
    axes.set(title=title, xlabel=x, ylabel=y)
    axes.set_aspect("equal", adjustable="datalim")
    axes.autoscale_view()
