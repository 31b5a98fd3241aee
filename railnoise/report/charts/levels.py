"""The time history, and the hourly and daily levels."""

from collections import defaultdict
from collections.abc import Sequence
from datetime import date
from typing import Any

import matplotlib.dates as mdates
import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.collections import PolyCollection
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import Patch

from railnoise.core.decibel import Floats
from railnoise.core.history import History, ends, is_undated, main_extent, starts, step, zone_of
from railnoise.core.paging import release, search
from railnoise.core.periods import DayRule, date_of
from railnoise.core.text import say
from railnoise.core.time import Stretch, span, to_local, union
from railnoise.measure.levels.descriptors import Interval, length_words
from railnoise.measure.levels.profile import Day
from railnoise.measure.levels.summary import LevelSummary
from railnoise.report.charts import style
from railnoise.report.language import Words

_COLUMNS = 1200  # about one to a pixel
_MOST_PANELS = 21
_MOST_BARS = 31
Hours = dict[date, list[tuple[float, float]]]  # hours since the date began, and LAeq


def draw_history(figure: Figure, words: Words, levels: LevelSummary) -> None:
    """Draw the time history as a figure of its own."""
    axes = figure.subplots()
    parts = levels.history, levels.valid.hours, levels.gating.excluded, levels.rule
    style.legend(axes, history_on(axes, words, *parts))


def history_on(
    axes: Axes,
    words: Words,
    history: History,
    hourly: Sequence[Interval],
    excluded: Sequence[Stretch],
    rule: DayRule,
) -> style.Entries:
    """Draw every row's LAeq under the hourly levels."""
    whole, zone, row = main_extent(history), zone_of(history), step(history)
    label = words(say("{length} LAeq", length=length_words(row)))
    entries: style.Entries = [(_rows(axes, history), label)]
    hours = [e for e in hourly if whole.start - span(3600) < e.start < whole.end]
    if row < 3000 and 2 < len(hours) <= 24 * 62:
        edges = [*(hour.start for hour in hours), hours[-1].start + span(3600)]
        values = [hour.LAeq for hour in hours]
        x = mdates.date2num(np.array(edges))
        axes.stairs(values, x, baseline=None, color=style.INK, zorder=3)
        entries.append((Line2D([], [], color=style.INK), words(say("Hourly LAeq"))))
    axes.set_xlim(*mdates.date2num(np.array([whole.start, whole.end])))
    axes.set_ylabel(words(say("Level (dBA)")))
    if len(hours) > 2:
        nights = style.shade_nights(axes, whole, zone, rule)
        entries.append((nights, words(say("Night"))))
    if lost := union(excluded):
        entries.append((style.shade(axes, lost, **style.EXCLUDED), words(say("Excluded"))))
    style.time_axis(axes, zone, words)
    if is_undated(history):
        axes.set_xticks(axes.get_xticks(), [tick.get_text()[:8] for tick in axes.get_xticklabels()])
        axes.set_xlabel(words(say("Time from the start")))
    return entries


def _rows(axes: Axes, history: History) -> Artist:
    """Draw the rows, or where they outnumber the pixels the range of each column of pixels."""
    whole, times, leqs = main_extent(history), starts(history), history["LAeq"].values
    if leqs.size <= 2 * _COLUMNS:
        closes, values = ends(history), np.where(np.isfinite(leqs), leqs, np.nan)
        joined = np.append(times[1:] - closes[:-1] < span(0.02), False)
        x = mdates.date2num(np.column_stack([times, closes, closes]).ravel())
        y = np.column_stack([values, values, np.where(joined, values, np.nan)]).ravel()
        return axes.plot(x, y, color=style.BLUE, linewidth=0.8)[0]
    edges = whole.start + (whole.end - whole.start) // _COLUMNS * np.arange(_COLUMNS)
    low, high = np.full((2, _COLUMNS), np.nan)
    for column, values in enumerate(np.split(leqs, search(times, np.r_[edges, whole.end]))[1:-1]):
        if (heard := values[np.isfinite(values)]).size:
            low[column], high[column] = heard.min(), heard.max()
        release(leqs)
    axes.vlines(mdates.date2num(edges), low - 0.1, high + 0.1, color=style.SKY, linewidth=0.55)
    return Patch(color=style.SKY)


def draw_hours(figure: Figure, words: Words, levels: LevelSummary) -> None:
    """Draw each date's hours in a panel of its own, over those of the other dates."""
    valid = _by_date(levels.valid.hours, levels)
    ungated = _by_date(levels.ungated.hours, levels) if levels.ungated else {}
    dates = list(valid) if len(valid) <= _MOST_PANELS else [None]
    across = min(3, len(dates))
    grid = figure.subplots(-(-len(dates) // across), across, sharey=True, squeeze=False).ravel()
    own: dict[str, Any] = {"color": style.BLUE, "marker": "o", "markersize": 2.5}
    lost: dict[str, Any] = {
        "color": style.RED,
        "marker": "x",
        "markersize": 3.5,
        "linestyle": "none",
    }
    faint: dict[str, Any] = {"color": "#b5b5b5", "linewidth": 0.5}
    for index, (axes, day) in enumerate(zip(grid, dates, strict=False)):
        for hours in valid.values():
            axes.plot(*_middles(hours), **faint)
        if day is not None:
            x, y = _middles(valid[day])
            axes.plot(x, y, **own)
            axes.set_title(day.isoformat(), fontsize=8, pad=2)
            if ungated:
                axes.plot(x, np.where(np.isnan(y), _middles(ungated[day])[1], np.nan), **lost)
        _hour_axis(axes, levels.rule, 3 if across == 1 else 6)
        _shade_night(axes, levels.rule)
        if index % across == 0:
            axes.set_ylabel("LAeq (dBA)")
        if index >= len(dates) - across:
            axes.set_xlabel(words(say("Hour")))
    for axes in grid[len(dates) :]:
        axes.remove()
    entries: list[tuple[Artist, str]] = []
    if dates[0] is not None:
        entries.append((Line2D([], [], **own), words(say("This date"))))
        if ungated:
            entries.append((Line2D([], [], **lost), words(say("Excluded"))))
    if len(valid) > 1:
        entries.append((Line2D([], [], **faint), words(say("All dates"))))
    style.legend(grid[0], [*entries, (Patch(color=style.NIGHT), words(say("Night")))])


def draw_heat_map(figure: Figure, words: Words, levels: LevelSummary) -> None:
    """Draw one cell per hour; the repeated autumn hour shares its cell."""
    axes = figure.subplots()
    dated = _by_date(levels.valid.hours, levels)
    cells, values = [], []
    for row, hours in enumerate(dated.values()):
        places = [at for at, _ in hours]
        for index, (at, level) in enumerate(hours):
            width = 1 / places.count(at)
            left = at + width * (index - places.index(at))
            if np.isfinite(level):
                corners = [(0, -0.5), (width, -0.5), (width, 0.5), (0, 0.5)]
                cells.append(np.add(corners, (left, row)))
                values.append(level)
    mesh = PolyCollection(cells, array=values, cmap="cividis_r", linewidth=0)
    axes.add_collection(mesh)
    figure.colorbar(mesh, label="LAeq (dBA)", aspect=min(30, 6 + len(dated)), pad=0.015)
    if len(dated) <= 26:
        shades = np.asarray(mesh.norm(np.array(values)))
        for cell, level, shade in zip(cells, values, shades, strict=True):
            ink = "white" if shade > 0.45 else "black"
            x, y = cell.mean(axis=0)
            axes.text(x, y, f"{level:.0f}", color=ink, fontsize=6.5, ha="center", va="center")
    every = -(-len(dated) // 31)
    axes.set_yticks(range(0, len(dated), every), [day.isoformat() for day in dated][::every])
    axes.set_ylim(len(dated) - 0.5, -0.5)
    _hour_axis(axes, levels.rule, 3)
    axes.set_xlabel(words(say("Hour (blank: too little valid time)")))
    axes.grid(visible=False)


def draw_days(figure: Figure, words: Words, levels: LevelSummary) -> None:
    """Draw the day-by-day profile as a figure of its own."""
    axes, ungated = figure.subplots(), levels.ungated.days if levels.ungated else ()
    style.legend(axes, days_on(axes, words, levels.valid.days, ungated))


def days_on(
    axes: Axes, words: Words, days: Sequence[Day], ungated_days: Sequence[Day] = ()
) -> style.Entries:
    """Draw Lday, Lnight and Ldn of each date, with a mark at the ungated level."""
    looks = {"Lday": (style.ORANGE, ""), "Lnight": (style.BLUE, ""), "Ldn": ("white", "//////")}
    mark: dict[str, Any] = {"color": style.INK, "marker": "D", "markersize": 3, "linestyle": "none"}
    entries: list[tuple[Artist, str]] = []
    shown: list[float] = []
    for index, (name, (colour, hatch)) in enumerate(looks.items()):
        x, y = np.arange(len(days)) + 0.27 * (index - 1), [getattr(day, name) for day in days]
        shown += y
        if len(days) > _MOST_BARS:
            (line,) = axes.plot(y, **style.series(index))
            line.set_markersize(2)
            entries.append((line, name))
            continue
        y = np.where(np.isfinite(y), y, np.nan).tolist()
        bars = axes.bar(x, y, 0.25, color=colour, hatch=hatch, edgecolor=style.INK, linewidth=0.5)
        entries.append((bars[0], name))
        tops = y
        if ungated_days:
            ungated = [getattr(day, name) for day in ungated_days]
            shown += ungated
            axes.plot(x, ungated, **mark)
            tops = np.fmax(y, ungated).tolist()
        if len(days) <= 12:
            _label_bars(axes, words, x.astype(np.float64), y, tops, upright=len(days) <= 5)
    if ungated_days and len(days) <= _MOST_BARS:
        entries.append((Line2D([], [], **mark), words(say("Ungated"))))
    finite = [level for level in shown if np.isfinite(level)] or [0]
    axes.set_ylim(max(0, 10 * (min(finite) // 10 - 1)), max(finite) + 5)
    axes.set_ylabel(words(say("Level (dBA)")))
    style.date_ticks(axes, [day.date for day in days])
    return entries


def _label_bars(
    axes: Axes, words: Words, x: Floats, y: list[float], tops: list[float], *, upright: bool
) -> None:
    for at, level, top in zip(x, y, tops, strict=True):
        if np.isfinite(level):
            axes.annotate(
                words.number(level, ".1f"),
                (at, top),
                (0, 4),
                textcoords="offset points",
                ha="center",
                va="bottom",
                fontsize=7,
                rotation=0 if upright else 90,
            )


def _by_date(hours: Sequence[Interval], levels: LevelSummary) -> Hours:
    dated: Hours = defaultdict(list)
    for hour in hours:
        at = (to_local(hour.start, levels.timezone).hour - levels.rule.day_start.hour) % 24
        # An hour counts to the date that holds its end, in case dates begin off the hour.
        day = date_of(hour.start + span(3599), levels.timezone, levels.rule)
        dated[day].append((at, hour.LAeq))
    return dated


def _middles(hours: list[tuple[float, float]]) -> tuple[Floats, Floats]:
    x, y = np.array(hours).T
    return x + 0.5, np.where(np.isfinite(y), y, np.nan)


def _hour_axis(axes: Axes, rule: DayRule, every: int) -> None:
    ticks = range(0, 25, every)
    axes.set_xticks(ticks, [f"{(rule.day_start.hour + at) % 24:02d}" for at in ticks])
    axes.set_xlim(0, 24)


def _shade_night(axes: Axes, rule: DayRule) -> None:
    for at in range(24):
        if not rule.day_from.hour <= (rule.day_start.hour + at) % 24 < rule.night_from.hour:
            axes.axvspan(at, at + 1, color=style.NIGHT, linewidth=0, zorder=0, antialiased=False)


DRAW = {
    "time-history": draw_history,
    "hourly-profile": draw_hours,
    "heat-map": draw_heat_map,
    "day-by-day": draw_days,
}
