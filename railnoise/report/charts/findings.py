"""The opening page's figure: an average day, or the levels of each place."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from textwrap import fill
from typing import Any

import numpy as np
from matplotlib.artist import Artist
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import Patch

from railnoise.core.decibel import Floats, energy_mean
from railnoise.core.periods import DayRule
from railnoise.core.text import say
from railnoise.core.time import to_local
from railnoise.measure.rail.profile import RailHour
from railnoise.report.charts import style
from railnoise.report.filing.wording import Level
from railnoise.report.language import Words

_RAIL: dict[str, Any] = {"color": style.BLUE, "linewidth": 0}
_DOUBT: dict[str, Any] = {"facecolor": "white", "edgecolor": style.BLUE, "hatch": "/////"}
_OTHER: dict[str, Any] = {"color": style.ORANGE, "marker": "o", "markeredgecolor": style.INK}


def draw_average_day(
    figure: Figure,
    words: Words,
    hours: Sequence[RailHour],
    zone: str,
    rule: DayRule,
    levels: Mapping[str, Level],
) -> None:
    """Draw each hour of the clock as the energy mean of the survey's, from the start of the day."""
    first = rule.day_from.hour
    places = np.array([(to_local(each.start, zone).hour - first) % 24 for each in hours])

    def mean(values: Sequence[float]) -> Floats:
        every = np.array(values)
        known = ~np.isnan(every)
        means = np.array([energy_mean(every[known & (places == hour)]) for hour in range(24)])
        return np.where(np.isfinite(means), means, np.nan)

    is_open = any(each.range for each in levels.values())
    ends = [_ends(each, is_open) for each in hours]
    sure, most = (mean(each) for each in zip(*ends, strict=True))
    other = mean([each.ambient for each in hours])
    every = np.r_[sure, most, other, mean([each.total for each in hours])]
    foot = 10 * (np.nanmin(np.r_[other, np.nanmax(every) - 20]) // 10) - 5
    axes, x = figure.subplots(), np.arange(24) + 0.5
    axes.bar(x, most - foot, 0.78, foot, linewidth=0.4, **_DOUBT)
    axes.bar(x, sure - foot, 0.8, foot, **_RAIL)
    axes.plot(x, other, markeredgewidth=0.5, linewidth=1.4, **_OTHER)
    night = (rule.night_from.hour - first) % 24
    axes.axvspan(night, 24, color=style.NIGHT, zorder=0, linewidth=0)
    titles = {
        night / 2: say("Day: railway {level}", level=_short(levels["Lday"])),
        12 + night / 2: say("Night: railway {level}", level=_short(levels["Lnight"])),
    }
    for middle, title in titles.items():
        axes.annotate(
            words(title),
            (middle / 24, 1),
            (0, 3),
            "axes fraction",
            "offset points",
            ha="center",
            fontsize=8.5,
            fontweight="bold",
        )
    axes.set_xticks(range(0, 25, 3), [f"{(first + hour) % 24:02}:00" for hour in range(0, 25, 3)])
    axes.set(xlim=(0, 24), ylim=(foot, np.nanmax(every) + 3), ylabel=words(say("Level (dBA)")))
    axes.grid(axis="x", visible=False)
    entries: list[tuple[Artist, str]] = [(Patch(**_RAIL), words(say("Railway")))]
    if (most > np.nan_to_num(sure, nan=foot) + 0.5).any():
        entries.append((Patch(linewidth=0.4, **_DOUBT), words(say("May be the railway"))))
    if np.isfinite(other).any():
        entries.append((Line2D([], [], markeredgewidth=0.5, **_OTHER), words(say("Other sound"))))
    style.legend(axes, entries)


def _short(level: Level) -> str:
    cell = replace(level, margin=np.nan).cell
    return say("{cell} dBA", cell=cell) if np.isfinite(level.ends[1]) else level.words


def _ends(hour: RailHour, is_open: bool) -> tuple[float, float]:
    """Return what is surely the railway's in an hour, and the most that may be."""
    low, high = hour.range if is_open and not np.isnan(hour.range).any() else (hour.rail,) * 2
    return -np.inf if hour.upper_bound else low, high


def draw_places(figure: Figure, words: Words, places: Mapping[str, tuple[Level, Level]]) -> None:
    """Draw each place's levels by day and at night as a pair of bars."""
    axes, x = figure.subplots(), np.arange(len(places))
    every = np.array([[level.ends for level in pair] for pair in places.values()])
    known = every[np.isfinite(every)]
    foot = 10 * (known.min() // 10) - 20
    entries: list[tuple[Artist, str]] = []
    for side, (name, colour) in enumerate(((say("Day"), style.SKY), (say("Night"), style.BLUE))):
        low, high = np.fmax(every[:, side].T, foot) - foot
        middles, look = x + 0.32 * (side - 0.5), {"width": 0.3, "bottom": foot}
        bars = axes.bar(middles, high, linewidth=0, **look, **_DOUBT)
        axes.bar(middles, low, color=colour, linewidth=0, **look)
        cells = [replace(pair[side], margin=np.nan).cell for pair in places.values()]
        axes.bar_label(bars, [words(each or "") for each in cells], padding=2)
        entries.append((Patch(color=colour), words(name)))
    if (every[..., 1] > every[..., 0] + 0.5).any():
        entries.append((Patch(linewidth=0.4, **_DOUBT), words(say("May be the railway"))))
    axes.set_xticks(
        x, [fill(name, 90 // len(places), max_lines=2, placeholder="…") for name in places]
    )
    room = max(0.5, (4 - len(places)) / 2)
    axes.set(xlim=(-room, len(places) - 1 + room), ylim=(foot, known.max() + 7))
    axes.set_ylabel(words(say("Level (dBA)")))
    axes.grid(axis="x", visible=False)
    style.legend(axes, entries)


DRAW: Mapping[str, Callable[..., None]] = {"day": draw_average_day, "places": draw_places}
