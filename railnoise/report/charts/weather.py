"""The weather record against its limits, over a strip of the time that each reason excluded."""

from collections.abc import Sequence
from textwrap import shorten
from typing import Any

import matplotlib.dates as mdates
import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from railnoise.core.history import zone_of
from railnoise.core.text import say
from railnoise.core.time import union
from railnoise.measure.weather.gating import Gating
from railnoise.report.charts import style
from railnoise.report.language import Words

_LIMIT: dict[str, Any] = {"color": style.INK, "linestyle": "--", "linewidth": 0.8}


def draw_weather(figure: Figure, words: Words, gating: Gating, names: Sequence[str]) -> None:
    """Draw one panel for each named quantity."""
    limits, weather, whole = gating.limits, gating.weather, gating.extent
    panels = {
        "wind_speed": (say("Wind\n(km/h)"), [limits.max_wind]),
        "humidity": (say("Humidity\n(%)"), [limits.max_humidity]),
        "temperature": (say("Temperature\n(°C)"), [limits.min_temperature, limits.max_temperature]),
        "precipitation": (say("Precipitation\n(mm/h)"), []),
    }
    heights = [1.0] * len(names) + [0.15 + 0.16 * len(gating.costs)] * bool(gating.costs)
    rows = figure.subplots(len(heights), sharex=True, squeeze=False, height_ratios=heights)[:, 0]
    shown = np.flatnonzero((weather.edges[1:] > whole.start) & (weather.edges[:-1] < whole.end))
    edges = mdates.date2num(weather.edges[shown[0] : shown[-1] + 2])
    entries: list[tuple[Artist, str]] = [(Line2D([], [], **_LIMIT), words(say("Limit")))]
    for axes, name in zip(rows, names, strict=False):
        label, lines = panels[name]
        values = weather.values[name][shown]
        axes.set_ylabel(words(label))
        if name == "precipitation":
            axes.stairs(np.nan_to_num(values), edges, fill=True, color=style.BLUE)
            entries += _reported(axes, edges, weather.values["falling"][shown] > 0, words)
            if np.isnan(values).all():
                axes.set(yticks=[], ylabel=words(say("Precipitation\n(no amounts)")))
            continue
        axes.stairs(values, edges, baseline=None, color=style.BLUE, linewidth=1.0)
        for line in lines:
            # A temperature limit that is never approached would only flatten the curve.
            if name != "temperature" or np.nanmin(values) - 10 < line < np.nanmax(values) + 10:
                axes.axhline(line, **_LIMIT)
        if name == "wind_speed":
            axes.set_ylim(bottom=0)
    rows[0].set_xlim(*mdates.date2num(np.array([whole.start, whole.end])))
    if gating.costs:
        lost = union(gating.excluded)
        patches = [style.shade(axes, lost, **style.EXCLUDED) for axes in rows[:-1]]
        entries.append((patches[0], words(say("Excluded"))))
        _reasons(rows[-1], gating, words)
    figure.align_ylabels()
    style.legend(rows[-1], entries)
    style.time_axis(rows[-1], zone_of(gating.valid), words)


def _reported(
    axes: Axes, edges: np.ndarray, falling: np.ndarray, words: Words
) -> list[tuple[Artist, str]]:
    """Mark, along the top, precipitation that an observer reported."""
    top = 1.25 * max(axes.get_ylim()[1], 1.0)
    axes.set_ylim(0, top)
    if not falling.any():
        return []
    spans = list(zip(edges[:-1][falling], np.diff(edges)[falling], strict=True))
    axes.broken_barh(spans, (0.87 * top, 0.08 * top), color=style.INK, linewidth=0)
    handle = Line2D([], [], color=style.INK, linewidth=4)
    return [(handle, words(say("Precipitation reported")))]


def _reasons(axes: Axes, gating: Gating, words: Words) -> None:
    for row, cost in enumerate(gating.costs):
        own = union(each for each in gating.excluded if cost.reason in each.reasons)
        bounds = mdates.date2num(np.array([(each.start, each.end) for each in own]))
        spans = [(start, end - start) for start, end in bounds]
        axes.broken_barh(spans, (row - 0.35, 0.7), color=style.RED, linewidth=0.3)
    labels = [shorten(words(cost.reason), 22, placeholder="…") for cost in gating.costs]
    axes.set_yticks(range(len(labels)), labels)
    axes.set_ylim(len(labels) - 0.4, -0.6)
    axes.grid(axis="y", visible=False)
