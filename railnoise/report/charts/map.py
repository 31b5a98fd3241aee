"""Noise maps: bands of level that darken as they rise, with the track and what stands beside it."""

from collections.abc import Sequence
from typing import Any

import matplotlib
import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.colors import BoundaryNorm, ListedColormap
from matplotlib.figure import Figure
from matplotlib.patches import Patch
from matplotlib.patheffects import withStroke

from railnoise.assess.mapping.results import MapPicture, ReceptorMap
from railnoise.core.text import say
from railnoise.report.charts import style
from railnoise.report.language import Words

_HALO = [withStroke(linewidth=2.2, foreground="white")]
_LINES: dict[str, tuple[str, dict[str, Any]]] = {
    "tunnel": (say("Tunnel"), {"color": style.INK, "linewidth": 0.9, "linestyle": ":"}),
    "track": (say("Track"), {"color": style.INK, "linewidth": 0.9}),
    "barrier": (say("Barrier"), {"color": style.BLUE, "linewidth": 1.6}),
    "yard": (say("Yard"), {"color": style.GREEN, "linewidth": 1.1, "linestyle": "--"}),
}
_WIDE = 0.62  # height over width, under which sheets are stacked
_CLOSE_UP = 30_000.0  # m; on a wider map a track's line would hide its whole corridor


def sheet_title(quantity: str, height: float) -> str:
    """Return what a sheet shows."""
    name = {"lmax": say("Lmax"), "day": say("Leq 07-23"), "night": say("Leq 23-07")}[quantity]
    return say("{quantity} at {height:g} m", quantity=name, height=height)


def band_label(low: float, high: float) -> str:
    """Return a band's range; NaN is an open end."""
    if np.isnan(low):
        return say("under {high:g} dBA", high=high)
    if np.isnan(high):
        return say("{low:g} dBA or more", low=low)
    return say("{low:g} to {high:g} dBA", low=low, high=high)


def _arrangement(picture: MapPicture) -> tuple[int, int, float]:
    west, south, east, north = picture.bounds
    shape = min(max((north - south) / (east - west), 0.2), 2.2)
    columns = 1 if shape < _WIDE else 2
    return len(picture.sheets) // columns, columns, shape


def figure_height(picture: MapPicture) -> float:
    """Return the inches that the sheets and their legend need."""
    rows, columns, shape = _arrangement(picture)
    return rows * ((style.WIDTH - 0.8) / columns * shape + 0.35) + 1.1


def draw_corridor(figure: Figure, words: Words, picture: MapPicture, crs: str) -> None:
    """Draw a map in kilometres of its coordinate system, north up."""
    labels = say("Easting (km, {crs})", crs=crs), say("Northing (km)")
    panels, entries = _draw(figure, words, picture, 1000.0, labels)
    style.legend(panels[0], entries)


def draw_receptors(figure: Figure, words: Words, result: ReceptorMap) -> None:
    """Draw the land beside the track with the receptors on it."""
    labels = say("Along the track (m)"), say("From the track (m)")
    panels, entries = _draw(figure, words, result.picture, 1.0, labels)
    west, south, east, north = result.picture.bounds
    for axes, sheet in zip(panels, result.picture.sheets, strict=True):
        levels = np.ma.masked_invalid(sheet.levels)
        crossed = [each for each in result.picture.limits if levels.min() < each < levels.max()]
        if crossed:
            place: dict[str, Any] = {"extent": (west, east, south, north), "origin": "upper"}
            lines = axes.contour(levels, crossed, **place, colors=style.INK, linewidths=0.4)
            axes.clabel(lines, fmt="%g", fontsize=7)
    for index, (name, distance) in enumerate(result.receptors):
        look = style.series(index)
        look |= {"linestyle": "none", "color": "white", "markersize": 6}
        for axes in panels:
            (mark,) = axes.plot(0, distance, **look, markeredgecolor=style.INK, zorder=4)
        entries.append((mark, name))
    style.legend(panels[0], entries)


def _draw(
    figure: Figure, words: Words, picture: MapPicture, unit: float, labels: Sequence[str]
) -> tuple[list[Axes], list[tuple[Artist, str]]]:
    rows, columns, shape = _arrangement(picture)
    panels = list(figure.subplots(rows, columns, sharex=True, sharey=True, squeeze=False).flat)
    colours = matplotlib.colormaps["YlOrRd"](np.linspace(0.06, 0.88, len(picture.limits) + 1))
    norm = BoundaryNorm([-1e3, *picture.limits, 1e3], len(colours))
    west, south, east, north = np.divide(picture.bounds, unit)
    width = max(east - west, (north - south) / shape)
    drawn: dict[str, Artist] = {}
    for axes, sheet in zip(panels, picture.sheets, strict=True):
        extent, scale = (west, east, south, north), ListedColormap(colours)
        axes.imshow(sheet.levels, scale, norm, extent=extent, interpolation="nearest")
        for kind, ends in picture.lines.items():
            if len(ends) and width * unit < _CLOSE_UP:
                halo = _HALO if width * unit < _CLOSE_UP / 3 else []
                line = _joined(ends).T / unit
                (drawn[kind],) = axes.plot(*line, **_LINES[kind][1], path_effects=halo)
        axes.set_title(words(sheet_title(sheet.quantity, sheet.height)))
        axes.set_xlim((west + east - width) / 2, (west + east + width) / 2)
        axes.set_ylim((south + north - width * shape) / 2, (south + north + width * shape) / 2)
        axes.set(xlabel=words(labels[0]), ylabel=words(labels[1]))
        axes.locator_params(nbins=8 // columns)
        axes.grid(False)
        axes.label_outer()
    edges = (np.nan, *picture.limits, np.nan)
    present = {
        int(band)
        for sheet in picture.sheets
        for band in np.unique(np.digitize(sheet.levels[~np.isnan(sheet.levels)], picture.limits))
    }
    entries: list[tuple[Artist, str]] = [
        (Patch(facecolor=colours[n], edgecolor=style.GREY), words(band_label(*edges[n : n + 2])))
        for n in sorted(present)
    ]
    return panels, entries + [(line, words(_LINES[kind][0])) for kind, line in drawn.items()]


def _joined(ends: Any) -> Any:
    """Return segments as one line with breaks, so that dashes run on from one to the next."""
    points = np.column_stack([np.full((len(ends), 2), np.nan), ends]).reshape(-1, 3, 2)
    keep = np.ones((len(ends), 3), bool)
    keep[1:, :2] = (ends[1:, :2] != ends[:-1, 2:]).any(axis=1)[:, None]
    return points[keep]
