"""The look that all figures share: legible in print, in greyscale and to colour-blind readers."""

from collections.abc import Iterable, Sequence
from datetime import date
from typing import Any

import matplotlib.dates as mdates
import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.patches import Patch, PathPatch
from matplotlib.path import Path
from matplotlib.ticker import FuncFormatter

from railnoise.core.periods import DayRule, day_periods
from railnoise.core.text import say
from railnoise.core.time import Stretch, get_zone, is_known
from railnoise.report.language import Words

Entries = list[tuple[Artist, str]]  # of a legend

WIDTH = 6.5  # inches: a Letter page less its margins

# Okabe and Ito's palette. Neighbours in SERIES differ in lightness, marker and dash as well.
BLUE, ORANGE, GREEN, RED, SKY, PURPLE = (
    "#0072B2",
    "#E69F00",
    "#009E73",
    "#D55E00",
    "#56B4E9",
    "#CC79A7",
)
INK, GREY, NIGHT = "#1a1a1a", "#777777", "#e6e8ee"
SERIES = (
    (BLUE, "o", "-"),
    (ORANGE, "s", "--"),
    (INK, "^", ":"),
    (GREEN, "D", "-."),
    (PURPLE, "v", (0, (5, 1, 1, 1, 1, 1))),
    (SKY, "P", (0, (8, 2))),
    (RED, "X", (0, (1, 3))),
)
EXCLUDED: dict[str, Any] = {"facecolor": "none", "edgecolor": RED, "hatch": "////", "linewidth": 0}

SETTINGS: dict[Any, Any] = {
    "font.family": "DejaVu Sans",
    "font.size": 8.5,
    "axes.titlesize": 9,
    "axes.titleweight": "bold",
    "axes.titlelocation": "left",
    "axes.titley": 1.0,  # or every tick label is measured again to see if the title must move
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.grid": True,
    "axes.axisbelow": True,
    "axes.formatter.useoffset": False,
    "grid.color": "#d9d9d9",
    "grid.linewidth": 0.5,
    "hatch.linewidth": 0.4,
    "legend.frameon": False,
    "legend.fontsize": 8,
    "lines.linewidth": 1.2,
    "lines.markersize": 4,
    "text.parse_math": False,  # a name with dollar signs in it is not a formula
}


def series(index: int) -> dict[str, Any]:
    """Return the colour, marker and dash of the nth series, as keywords for `Axes.plot`."""
    colour, marker, dash = SERIES[index % len(SERIES)]
    return {"color": colour, "marker": marker, "linestyle": dash}


def legend(axes: Axes, entries: Sequence[tuple[Artist, str]], columns: int = 4) -> None:
    """Put one legend under the figure. Labels may be the user's own, even with a leading `_`."""
    figure = axes.get_figure(root=True)
    if entries and figure is not None:
        handles = [handle for handle, _ in entries]
        labels = [f"\N{ZERO WIDTH SPACE}{label}" for _, label in entries]
        # Long names, and French, need fewer columns to stay within the page.
        for count in range(columns, 0, -1):
            drawn = figure.legend(handles, labels, loc="outside lower center", ncols=count)
            if count == 1 or drawn.get_window_extent().width <= figure.bbox.width:
                break
            drawn.remove()


def time_axis(axes: Axes, zone: str, words: Words) -> None:
    """Label an x axis of instants with the site's clock, in figures only. Call it last."""
    clock = get_zone(zone)
    locator = mdates.AutoDateLocator(tz=clock, minticks=4, maxticks=9)
    axes.xaxis.set_major_locator(locator)
    first, last = axes.get_xlim()
    length = (last - first) * 86400

    def tick(value: float, position: int) -> str:
        stamp = mdates.num2date(value, tz=clock)
        if length > 4 * 86400:
            return f"{stamp:%m-%d}" if position else f"{stamp:%m-%d}\n{stamp:%Y}"
        text = f"{stamp:%H:%M:%S}" if length < 480 else f"{stamp:%H:%M}"
        if length < 6:
            text += words.number(stamp.microsecond / 1e6, ".1f")[1:]
        return f"{text}\n{stamp:%Y-%m-%d}" if not position or text == "00:00" else text

    axes.xaxis.set_major_formatter(FuncFormatter(tick))
    axes.set_xlabel(
        words(say("Time ({zone})", zone=zone) if is_known(zone) else say("Time, as stamped"))
    )


def date_ticks(axes: Axes, dates: Sequence[date]) -> None:
    """Label x positions 0, 1, 2, ... with dates, as many as fit."""
    every = -(-len(dates) // 12) or 1
    form = "%Y-%m-%d" if len(dates) <= 6 else "%m-%d"
    axes.set_xticks(range(0, len(dates), every), [f"{day:{form}}" for day in dates[::every]])
    axes.set_xlim(-0.6, len(dates) - 0.4)
    axes.grid(axis="x", visible=False)


def shade(axes: Axes, stretches: Iterable[Stretch], **look: Any) -> Patch:
    """Shade stretches of time over the axes' height, and return the legend's handle."""
    edges = np.array([(each.start, each.end) for each in stretches], "datetime64[ns]").reshape(
        -1, 2
    )
    x = mdates.date2num(edges)[:, [0, 1, 1, 0]]
    corners = np.stack([x, np.broadcast_to([0, 0, 1, 1], x.shape)], axis=-1)
    # One outline for them all, since a hatch is worked out anew for each shape.
    outline = Path.make_compound_path_from_polys(corners)
    place = {"transform": axes.get_xaxis_transform(), "zorder": 0.4, "in_layout": False}
    axes.add_artist(PathPatch(outline, **place, **look))
    return Patch(**look)


def shade_nights(axes: Axes, over: Stretch, zone: str, rule: DayRule) -> Patch:
    """Shade the nights; call it after the data are drawn."""
    periods = day_periods(over.start, over.end, zone, rule)
    pieces = zip(periods.edges, periods.edges[1:], periods.is_day, strict=False)
    nights = [Stretch(start, end) for start, end, is_day in pieces if not is_day]
    return shade(axes, nights, facecolor=NIGHT, linewidth=0)
