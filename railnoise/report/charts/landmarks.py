"""Houses, sidings, switches and roads in the sketch of a site."""

from collections.abc import Sequence
from typing import Any

from matplotlib.axes import Axes
from matplotlib.lines import Line2D
from matplotlib.patches import Polygon, Rectangle

from railnoise.assess.survey.report import LandmarkKeys
from railnoise.core.text import say
from railnoise.report.charts import style
from railnoise.report.language import Words

_NAMES = {
    "house": say("House"),
    "siding": say("Siding"),
    "switch": say("Switch"),
    "road": say("Road"),
}
_HOUSE: dict[str, Any] = {"facecolor": "#e4dccf", "edgecolor": style.GREY, "linewidth": 0.8}
_HOUSE_LENGTH, _ROAD_WIDTH, _ENDLESS = 12.0, 7.0, 50_000.0  # m
_EAVES = 0.72  # of a house's height


def label(
    axes: Axes, text: str, at: tuple[float, float], side: int = 1, colour: str = style.INK
) -> None:
    """Write a name to the right of a point, or with `side` -1 to its left."""
    axes.annotate(
        text,
        at,
        (7 * side, 0),
        textcoords="offset points",
        ha="left" if side > 0 else "right",
        va="center",
        fontsize=8,
        color=colour,
        bbox={"facecolor": "white", "edgecolor": "none", "pad": 0.8, "alpha": 0.85},
        zorder=5,
    ).set_in_layout(False)


def landmarks_in_plan(
    axes: Axes, words: Words, landmarks: Sequence[LandmarkKeys], set_back: float
) -> None:
    """Draw the landmarks around a position at the origin, `set_back` metres from the track."""
    for each in landmarks:
        x, y, name = each.along, each.distance - set_back, words(each.name or _NAMES[each.kind])
        length = each.length or (_HOUSE_LENGTH if each.kind == "house" else _ENDLESS)
        start, end = x - length / 2, x + length / 2
        if each.kind == "house":
            depth = _away(each, each.depth)
            axes.add_patch(Rectangle((start, y), length, depth, **_HOUSE))
            label(axes, name, (end, y + 0.75 * depth))
        elif each.kind == "road":
            width = _away(each, _ROAD_WIDTH)
            axes.add_artist(Rectangle((start, y), length, width, color="#d4d4d4", zorder=1))
            axes.update_datalim([(x, y + width)])
            label(axes, name, (x, y + width / 2))
        elif each.kind == "siding":
            axes.add_artist(Line2D([start, end], [y, y], color=style.GREY, linewidth=2))
            axes.update_datalim([(x, y)])
            label(axes, name, (x + min(length / 4, set_back), y))
        else:
            axes.plot(x, y, marker="D", color=style.PURPLE, markersize=6, zorder=4)
            axes.annotate(name, (x, y), (-6, 6), textcoords="offset points", ha="right", fontsize=8)


def landmarks_in_section(axes: Axes, landmarks: Sequence[LandmarkKeys], rise: float) -> None:
    """Draw the houses and sidings, measured from the track; houses stand `rise` above it."""
    for each in landmarks:
        near = each.distance
        if each.kind == "house":
            far, eaves = near + _away(each, each.depth), rise + _EAVES * each.height
            ridge = ((near + far) / 2, rise + each.height)
            outline = [(near, rise), (near, eaves), ridge, (far, eaves), (far, rise)]
            axes.add_patch(Polygon(outline, **_HOUSE))
        elif each.kind == "siding":
            axes.plot([near - 0.72, near + 0.72], [0, 0], color=style.GREY, linewidth=4)


def _away(landmark: LandmarkKeys, depth: float) -> float:
    """Return a depth with the sign that leads away from the track."""
    return depth if landmark.distance >= 0 else -depth
