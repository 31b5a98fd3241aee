"""Events through the survey, single pass-bys, and rail against ambient by hour and by day."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import matplotlib.dates as mdates
import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import Patch

from railnoise.core.decibel import Floats
from railnoise.core.history import between, durations, main_extent, starts
from railnoise.core.text import say
from railnoise.core.time import Instant, clock_text, seconds, span, union
from railnoise.measure.events.event import Event
from railnoise.measure.rail.results import EventResults
from railnoise.report.charts import style
from railnoise.report.charts.style import Entries
from railnoise.report.language import Words

_PANELS = 6
_AMBIENT: dict[str, Any] = {"color": style.GREEN, "linestyle": "--", "linewidth": 1.1}
_BOUND: dict[str, Any] = {"color": style.RED, "marker": "v", "linestyle": "none"}
_WINDOW: dict[str, Any] = {"color": style.SKY, "alpha": 0.25, "linewidth": 0}
_IN_DOUBT: dict[str, Any] = {"color": style.SKY, "alpha": 0.3, "linewidth": 0}
_PASSAGE: dict[str, Any] = {"color": style.INK, "linewidth": 1.6}
_WHISTLE: dict[str, Any] = {"color": style.RED, "linewidth": 3.5, "solid_capstyle": "butt"}


def draw_events(figure: Figure, words: Words, results: EventResults) -> None:
    """Draw the events as a figure of their own."""
    axes = figure.subplots()
    _legend(axes, events_on(axes, words, results))


def events_on(axes: Axes, words: Words, results: EventResults) -> Entries:
    """Draw each event's Lmax over the hourly ambient."""
    events = results.events
    counted = [each for each in events if each.rail and not each.excluded]
    size = 4 if len(events) < 1500 else 2
    groups: list[tuple[str, list[Event], dict[str, Any]]] = [
        (
            say("Not rail"),
            [each for each in events if each.verdict == "other"],
            {"color": style.GREY, "marker": "x", "markersize": size - 1, "markeredgewidth": 0.6},
        ),
        (
            say("Undecided, not counted"),
            [each for each in events if each.verdict == "undecided" and not each.rail],
            {"color": style.GREY, "marker": "D", "markerfacecolor": "none", "markersize": size - 1},
        ),
        (
            say("Undecided, counted"),
            [each for each in counted if each.verdict == "undecided"],
            {"color": style.BLUE, "marker": "D", "markerfacecolor": "none", "markersize": size},
        ),
        (
            say("Rail, in excluded time"),
            [each for each in events if each.rail and each.excluded],
            {"color": style.RED, "marker": "o", "markerfacecolor": "white", "markersize": size},
        ),
        (
            say("Other rail event"),
            [each for each in counted if each.verdict == "rail" and each.kind != "pass-by"],
            {"color": style.ORANGE, "marker": "s", "markersize": size},
        ),
        (
            say("Train"),
            [each for each in counted if each.verdict == "rail" and each.kind == "pass-by"],
            {"color": style.BLUE, "marker": "o", "markersize": size},
        ),
    ]
    entries: Entries = []
    for name, own, look in groups:
        if own:
            x = mdates.date2num(np.array([each.Lmax_time for each in own]))
            (line,) = axes.plot(x, [each.Lmax for each in own], linestyle="none", **look)
            entries.insert(0, (line, words(name)))
    if _hourly(axes, results, "ambient", **_AMBIENT):
        entries.append((Line2D([], [], **_AMBIENT), words(say("Hourly ambient"))))
    axes.set_ylabel("Lmax (dBA)")
    return _finish(axes, results, words, entries)


def draw_passbys(figure: Figure, words: Words, results: EventResults) -> None:
    """Draw a few pass-bys, evenly spread from the loudest to the quietest."""
    passbys = [event for event in results.events if event.rail and event.kind == "pass-by"]
    passbys.sort(key=lambda event: -event.LAE)
    places = np.linspace(0, len(passbys) - 1, min(_PANELS, len(passbys))).round().astype(int)
    chosen, across = [passbys[place] for place in places], min(3, places.size)
    grid = figure.subplots(-(-len(chosen) // across), across, sharey=True, squeeze=False).ravel()
    for index, (axes, event) in enumerate(zip(grid, chosen, strict=False)):
        passby_on(axes, words, results, event)
        if index % across == 0:
            axes.set_ylabel("LAeq (dBA)")
        if index >= len(chosen) - across:
            axes.set_xlabel(words(say("Seconds")))
    for axes in grid[len(chosen) :]:
        axes.remove()
    style.legend(grid[0], passby_entries(words, chosen))


def passby_entries(words: Words, chosen: Sequence[Event]) -> Entries:
    """Return the legend of some pass-bys."""
    entries: Entries = [
        (Patch(**_WINDOW), words(say("Time in the SEL"))),
        (Line2D([], [], **_PASSAGE), words(say("Pass-by Leq"))),
        (Line2D([], [], **_AMBIENT), words(say("Background"))),
    ]
    if any(event.whistle for event in chosen):
        entries.append((Line2D([], [], **_WHISTLE), words(say("Whistle"))))
    return entries


def passby_on(axes: Axes, words: Words, results: EventResults, event: Event) -> None:
    """Draw one event's levels against the seconds since its start."""

    def since(*instants: Instant) -> Floats:
        return np.asarray(seconds(np.array(instants) - event.start))

    margin = max(10.0, event.duration / 6)
    rows = between(results.history, event.start - span(margin), event.end + span(margin))
    x = seconds(starts(rows) - event.start) + durations(rows) / 2
    axes.plot(x, _finite(rows["LAeq"].values), color=style.BLUE, linewidth=0.8)
    axes.axvspan(0, event.duration, **_WINDOW)
    axes.plot(since(event.passage.start, event.passage.end), [event.passage.LAeq] * 2, **_PASSAGE)
    axes.plot([-margin, event.duration + margin], [event.background] * 2, **_AMBIENT)
    if horn := event.whistle:
        axes.plot(since(horn.start, horn.end), [horn.Lmax + 2] * 2, **_WHISTLE)
    axes.set_xlim(-margin, event.duration + margin)
    level = say("SEL {sign}{level:.1f} dBA", sign="≤ " * event.upper_bound, level=event.LAE)
    when = say(
        "No. {id}, {start}", id=event.id, start=clock_text(event.start, results.accounts.zone)
    )
    axes.set_title(f"{words(when)}\n{words(level)}", fontsize=7.5, pad=2)


def draw_hours(figure: Figure, words: Words, results: EventResults) -> None:
    """Draw the rail-only level as bars under the total, with the ambient."""
    axes, hours = figure.subplots(), results.hours
    levels = _finite([[hour.total, hour.rail, hour.ambient] for hour in hours])
    foot = 5 * (max(np.nanmin(levels), np.nanmin(levels[:, 0]) - 15) // 5) - 5
    total: dict[str, Any] = {"color": style.INK, "linewidth": 0.9}
    # A bar would claim for the railway what is only a bound, so those hours get a mark alone.
    known = replace(
        results,
        hours=tuple(replace(hour, rail=np.nan) if hour.upper_bound else hour for hour in hours),
    )
    has_bars = _hourly(axes, known, "rail", foot, fill=True, color=style.SKY, linewidth=0)
    _hourly(axes, results, "total", zorder=3, **total)
    entries: Entries = [
        (Line2D([], [], **total), words(say("Total"))),
    ]
    if has_bars:
        entries.append((Patch(color=style.SKY), words(say("Rail"))))
    if not results.average.settled:
        highest = replace(results, hours=tuple(replace(hour, rail=hour.range[1]) for hour in hours))
        if _hourly(axes, highest, "rail", foot, zorder=0.9, fill=True, **_IN_DOUBT):
            entries.append((Patch(**_IN_DOUBT), words(say("Rail, at most"))))
    if _hourly(axes, results, "ambient", zorder=4, **_AMBIENT):
        entries.append((Line2D([], [], **_AMBIENT), words(say("Ambient"))))
    if bounds := [hour for hour in hours if hour.upper_bound]:
        x = mdates.date2num(np.array([hour.start + span(1800) for hour in bounds]))
        size = 3.5 if len(hours) < 100 else 1.5
        (marks,) = axes.plot(x, [hour.rail for hour in bounds], markersize=size, zorder=5, **_BOUND)
        entries.append((marks, words(say("Rail, upper bound"))))
    axes.set_ylim(foot, np.nanmax(levels) + 4)
    axes.set_ylabel("LAeq (dBA)")
    _legend(axes, _finish(axes, results, words, entries))


def draw_days(figure: Figure, words: Words, results: EventResults) -> None:
    """Draw Lday, Lnight and Ldn side by side."""
    days, marks = results.days, ("upper_bound_day", "upper_bound_night", "upper_bound")
    panels, x = figure.subplots(1, 3, sharey=True), np.arange(len(results.days))
    rail: dict[str, Any] = {"color": style.BLUE, "marker": "o", "linestyle": "none"}
    ambient: dict[str, Any] = _AMBIENT | {
        "marker": "s",
        "markerfacecolor": "white",
        "linestyle": "none",
    }
    for axes, name, mark in zip(panels, ("Lday", "Lnight", "Ldn"), marks, strict=True):
        levels = _finite([getattr(day, name) for day in days])
        is_bound = np.array([getattr(day, mark) for day in days])
        spread = [
            day.uncertainty[name].expanded if name in day.uncertainty and day.settled else 0
            for day in days
        ]
        axes.errorbar(x, np.where(is_bound, np.nan, levels), spread, elinewidth=0.8, **rail)
        axes.plot(x, np.where(is_bound, levels, np.nan), **_BOUND)
        axes.plot(x, _finite([getattr(day.ambient, name) for day in days]), **ambient)
        every = -(-len(days) // 4)
        axes.set_xticks(x[::every], [f"{day.date:%m-%d}" for day in days[::every]])
        axes.set(title=name, xlim=(-0.6, len(days) - 0.4))
        axes.grid(axis="x", visible=False)
    # A range with no lower end runs to the foot of the figure.
    foot = panels[0].get_ylim()[0] - 2
    open_days = [(place, day) for place, day in enumerate(days) if not day.settled]
    for axes, name in zip(panels, ("Lday", "Lnight", "Ldn"), strict=True):
        for place, day in open_days:
            low, high = (max(end, foot) for end in day.range[name])
            axes.bar(place, high - low, 0.5, low, **_IN_DOUBT)
    panels[0].set_ylim(bottom=foot)
    panels[0].set_ylabel(words(say("Level (dBA)")))
    has_interval = len(open_days) < len(days)
    entries: Entries = [
        (
            Line2D([], [], **rail),
            words(say("Rail, with its 95 % interval") if has_interval else say("Rail")),
        ),
        *[(Patch(**_IN_DOUBT), words(say("Range, while not settled")))] * bool(open_days),
        (Line2D([], [], **ambient), words(say("Ambient"))),
    ]
    if any(day.upper_bound_day or day.upper_bound_night for day in days):
        entries.append((Line2D([], [], **_BOUND), words(say("Rail, upper bound"))))
    style.legend(panels[0], entries)


def _hourly(
    axes: Axes, results: EventResults, name: str, baseline: float | None = None, **look: Any
) -> bool:
    """Draw one of the hourly levels as steps, and tell whether there was any."""
    hours = results.hours
    values = _finite([getattr(hour, name) for hour in hours])
    if np.isnan(values).all():
        return False
    edges = np.array([*(hour.start for hour in hours), hours[-1].start + span(3600)])
    axes.stairs(values, mdates.date2num(edges), baseline=baseline, **look)
    return True


def _finish(axes: Axes, results: EventResults, words: Words, entries: Entries) -> Entries:
    over, zone = main_extent(results.history), results.accounts.zone
    axes.set_xlim(*mdates.date2num(np.array([over.start, over.end])))
    if len(results.hours) > 2:
        entries.append((style.shade_nights(axes, over, zone, results.rule), words(say("Night"))))
    if lost := union(results.excluded):
        entries.append((style.shade(axes, lost, **style.EXCLUDED), words(say("Excluded"))))
    style.time_axis(axes, zone, words)
    return entries


def _legend(axes: Axes, entries: Entries) -> None:
    style.legend(axes, entries, columns=4 if len(entries) > 6 else 6)


def _finite(levels: Sequence[Any] | Floats) -> Floats:
    values = np.asarray(levels, dtype=float)
    return np.where(np.isfinite(values), values, np.nan)


DRAW = {
    "events": draw_events,
    "pass-bys": draw_passbys,
    "rail-hours": draw_hours,
    "rail-days": draw_days,
}
