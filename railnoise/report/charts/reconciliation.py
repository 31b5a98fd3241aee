"""Measured against predicted levels: the scatter, the residuals, by day and by distance."""

import math
from collections.abc import Callable, Mapping, Sequence
from textwrap import shorten
from typing import Any

import matplotlib.dates as mdates
import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import LogLocator, MaxNLocator, NullFormatter

from railnoise.assess.reconciliation.position import ModelReconciliation
from railnoise.assess.reconciliation.typical import PERIODS, PeriodPair
from railnoise.core.text import say
from railnoise.core.time import get_zone
from railnoise.measure.reconciliation.agreement import Agreement
from railnoise.measure.reconciliation.fit import Fit, TrainLevels
from railnoise.report.charts import style
from railnoise.report.language import Words

Entries = dict[str, Artist]  # the legend, by label

_MOST_TYPES = 6
_BIAS: dict[str, Any] = {"color": style.INK, "linestyle": "--", "linewidth": 0.9}
_MARK: dict[str, Any] = {"markersize": 5.5, "zorder": 3}
_NO_LINE: dict[str, Any] = {"linestyle": "none"}
_BAND: dict[str, Any] = {"color": style.SKY, "alpha": 0.3, "linewidth": 0}


def draw_scatter(figure: Figure, words: Words, fits: Sequence[Fit]) -> None:
    """Draw measured against predicted levels on equal axes, one panel a model."""
    columns = min(2, len(fits))
    grid = figure.subplots(math.ceil(len(fits) / columns), columns, squeeze=False)
    entries: Entries = {}
    for axes, fit in zip(grid.flat, fits, strict=False):
        entries |= _points(axes, words, fits, fit, lambda row: (row.predicted, row.measured))
        levels = [level for row in _shown(fit) for level in (row.measured, row.predicted)]
        entries |= agreement_on(axes, words, levels, fit.agreement)
        axes.set_xlabel(words(say("Predicted {metric} (dBA)", metric=fit.metric_name)))
        axes.set_ylabel(words(say("Measured {metric} (dBA)", metric=_measured_name(fit))))
        axes.set_title(words(fit.title), pad=16)
    for axes in grid.flat[len(fits) :]:
        axes.set_visible(False)
    _legend(grid[0, 0], entries)


def _measured_name(fit: Fit) -> str:
    is_stand_in = fit.measured_as.startswith("LAeq,")
    return say("highest {level}", level=fit.measured_as) if is_stand_in else fit.metric_name


def agreement_on(axes: Axes, words: Words, levels: Sequence[float], stats: Agreement) -> Entries:
    """Draw the 1:1 line and the bias on equal axes that hold the levels."""
    room = max(1.5, 0.08 * np.ptp(levels), (10 - np.ptp(levels)) / 2)
    ends, entries = np.array([min(levels) - room, max(levels) + room]), Entries()
    entries[words(say("1:1"))] = axes.plot(ends, ends, color=style.INK, linewidth=1.1)[0]
    entries[words(say("Bias"))] = axes.plot(ends, ends + stats.bias, **_BIAS)[0]
    if stats.n > 1:
        band = axes.fill_between(ends, ends + stats.bias_low, ends + stats.bias_high, **_BAND)
        entries[words(say("95 % interval of the bias"))] = band
    axes.set(xlim=ends, ylim=ends, aspect="equal")
    for axis in (axes.xaxis, axes.yaxis):
        axis.set_major_locator(MaxNLocator(7, steps=[1, 2, 5, 10], integer=True))
    # The statistics stand above the plot, since a train may fall anywhere inside it.
    text = say(
        "n = {count}, bias {bias:+z.1f} dB, RMSE {rmse:.1f} dB",
        count=stats.n,
        bias=stats.bias,
        rmse=stats.rmse,
    )
    axes.annotate(words(text), (0, 1), (0, 4), "axes fraction", "offset points", fontsize="small")
    return entries


def _shown(fit: Fit) -> list[TrainLevels]:
    return [row for row in fit.trains if math.isfinite(row.residual)]


def _points(
    axes: Axes,
    words: Words,
    fits: Sequence[Fit],
    fit: Fit,
    place: Callable[[TrainLevels], tuple[float, float]],
) -> Entries:
    """Mark the trains by type, alike in every panel, then those left out and the outliers."""
    types = list(dict.fromkeys(name for each in fits for name in each.by_type))
    types = types if len(types) <= _MOST_TYPES else []
    rest = words(say("Other trains") if types else say("Train"))
    groups: list[tuple[str, list[TrainLevels], dict[str, Any]]] = []
    for index, name in enumerate([*types, None]):
        rows = [
            row for row in fit.used if (row.train.type if row.train.type in types else None) == name
        ]
        look = style.series(index) | {"markeredgecolor": "white", "markeredgewidth": 0.4}
        groups.append((shorten(name, 24, placeholder="…") if name else rest, rows, look))
    out = [row for row in _shown(fit) if row.left_out]
    hollow = {"markerfacecolor": "none", "color": style.GREY}
    groups += [
        (
            words(say("Left out")),
            [r for r in out if not r.upper_bound],
            hollow | {"marker": "x", "markersize": 4},
        ),
        (
            words(say("Upper bound, left out")),
            [r for r in out if r.upper_bound],
            hollow | {"marker": "v"},
        ),
        (
            words(say("Outlier, kept")),
            [row for row in fit.used if row.outlier],
            hollow | {"marker": "o", "markersize": 10, "color": style.RED},
        ),
    ]
    return {
        label: axes.plot(
            *np.array([place(row) for row in rows]).T,
            **_MARK | look | _NO_LINE,
        )[0]
        for label, rows, look in groups
        if rows
    }


def _legend(axes: Axes, entries: Entries) -> None:
    style.legend(axes, [(handle, label) for label, handle in entries.items()])


def draw_residuals(figure: Figure, words: Words, fits: Sequence[Fit], zone: str) -> None:
    """Draw each model's residuals against time (or row), and against speed and length."""
    rows = [row for fit in fits for row in _shown(fit)]
    is_timed = not any(np.isnat(row.train.time) for row in rows)
    labels = {"speed": say("Speed (km/h)"), "length": say("Train length (m)")}
    factors = [
        name
        for name in labels
        if len({value for row in rows if (value := getattr(row.train, name)) > 0}) > 1
    ]
    grid = figure.subplots(
        len(fits),
        1 + len(factors),
        sharex="col",
        sharey="row",
        squeeze=False,
        width_ratios=[2.2] + [1] * len(factors),
    )
    entries: Entries = {}
    for panels, fit in zip(grid, fits, strict=True):
        order = {id(row): index for index, row in enumerate(fit.trains, start=1)}
        for axes, factor in zip(panels, ["time", *factors], strict=True):

            def place(
                row: TrainLevels, factor: str = factor, order: dict[int, int] = order
            ) -> tuple[float, float]:
                if factor != "time":
                    return getattr(row.train, factor), row.residual
                return mdates.date2num(row.train.time) if is_timed else order[id(row)], row.residual

            entries |= _points(axes, words, fits, fit, place)
            axes.axhline(0, color=style.INK, linewidth=1.0)
            entries[words(say("Bias"))] = axes.axhline(fit.agreement.bias, **_BIAS)
            if fit.agreement.n > 1:
                band = axes.axhspan(fit.agreement.bias_low, fit.agreement.bias_high, **_BAND)
                entries[words(say("95 % interval of the bias"))] = band
        panels[0].set(title=words(fit.title), ylabel=words(say("Residual (dB)")))
    for axes, factor in zip(grid[-1, 1:], factors, strict=True):
        axes.set_xlabel(words(labels[factor]))
        axes.xaxis.set_major_locator(MaxNLocator(3))
    if is_timed:
        times = mdates.date2num(np.array([row.train.time for row in rows]))
        room = max(0.04 * np.ptp(times), 300 / 86400)
        grid[-1, 0].set_xlim(times.min() - room, times.max() + room)
        style.time_axis(grid[-1, 0], zone, words)
        if factors:
            fewer = mdates.AutoDateLocator(tz=get_zone(zone), minticks=2, maxticks=5)
            grid[-1, 0].xaxis.set_major_locator(fewer)
    else:
        grid[-1, 0].set_xlabel(words(say("Train, in the table's order")))
        grid[-1, 0].xaxis.set_major_locator(MaxNLocator(integer=True))
    _legend(grid[0, 0], entries)


def draw_days(figure: Figure, words: Words, models: Sequence[ModelReconciliation]) -> None:
    """Draw the logged trains' Leq of each date, measured and predicted."""
    pairs = {
        each.fit.model: [
            PeriodPair(
                *(today.date, period, seen.measured, (seen.measured, seen.measured)),
                *(seen.upper_bound, seen.trains, seen.predicted),
            )
            for today in each.days
            for period, seen in zip(PERIODS, (today.day, today.night), strict=True)
        ]
        for each in models
    }
    _by_date(figure, words, pairs)


def draw_periods(figure: Figure, words: Words, models: Sequence[ModelReconciliation]) -> None:
    """Draw each date's measured levels with their ranges, beside the models' for the traffic."""
    _by_date(figure, words, {each.fit.model: each.periods for each in models})


def _by_date(figure: Figure, words: Words, models: Mapping[str, Sequence[PeriodPair]]) -> None:
    """Draw a panel for the day and one for the night, with one group of marks a model."""
    dates = sorted({each.date for pairs in models.values() for each in pairs})
    titles = (say("Day, 07:00 to 22:00"), say("Night, 22:00 to 07:00"))
    every = np.array([(e.predicted, *e.range) for pairs in models.values() for e in pairs])
    known = every[np.isfinite(every)]
    room = max(1.5, (10 - np.ptp(known)) / 2)
    floor = known.min() - room  # a range with nothing confirmed runs off the bottom
    entries: Entries = {}
    grid = figure.subplots(1, 2, sharey=True)
    for axes, period, title in zip(grid, PERIODS, titles, strict=True):
        for index, (name, pairs) in enumerate(models.items()):
            own = [each for each in pairs if each.period == period]
            x = np.array([dates.index(each.date) for each in own], dtype=float)
            x += 0.6 * (index - (len(models) - 1) / 2) / len(models)
            levels = np.reshape([(e.measured, e.predicted, *e.range) for e in own], (-1, 4))
            heard, expected, low, high = levels.T
            is_bound = np.array([each.upper_bound for each in own], dtype=bool)
            axes.vlines(x, heard, expected, color=style.GREY, linewidth=0.8)
            if (is_wide := high > low + 0.05).any():
                ends = (x[is_wide], low[is_wide].clip(floor), high[is_wide])
                bars = axes.vlines(*ends, color=style.SKY, linewidth=6, alpha=0.6, zorder=1)
                entries[words(say("Range of the measured level"))] = bars
            for label, marker, chosen in (
                (say("Measured"), "o", ~is_bound),
                (say("Measured, upper bound"), "v", is_bound),
            ):
                if np.isfinite(heard[chosen]).any():
                    (marks,) = axes.plot(
                        x[chosen], heard[chosen], marker, color=style.INK, zorder=3
                    )
                    entries[words(label)] = marks
            look = style.series((1, 3, 4, 5)[index % 4]) | {"linestyle": "none", "markersize": 5.5}
            entries[words(name)] = axes.plot(x, expected, **look)[0]
        style.date_ticks(axes, dates)
        if len(dates) > 3:
            axes.tick_params(axis="x", labelrotation=90)
        axes.set_title(words(title))
    grid[0].set(ylabel=words(say("Leq (dBA)")), ylim=(floor, known.max() + room))
    _legend(grid[0], entries)


def draw_distances(figure: Figure, words: Words, fits: Sequence[Fit]) -> None:
    """Draw each train's measured and predicted level against its distance."""
    grid = figure.subplots(len(fits), sharex=True, squeeze=False)[:, 0]
    entries: Entries = {}
    for axes, fit in zip(grid, fits, strict=True):
        entries |= _points(axes, words, fits, fit, lambda row: (row.train.distance, row.measured))
        x, y = np.array([(row.train.distance, row.predicted) for row in fit.used]).T
        entries[words(say("Predicted"))] = axes.plot(x, y, "_", color=style.INK, markersize=12)[0]
        axes.set_title(words(fit.title))
        axes.set_ylabel(words(say("{metric} (dBA)", metric=fit.metric_name)))
    distance_axis(grid[-1], words)
    _legend(grid[0], entries)


def distance_axis(axes: Axes, words: Words) -> None:
    """Make the x axis one of distances, logarithmic and in plain figures."""
    axes.set_xscale("log")
    low, high = axes.get_xlim()
    steps = (1, 2, 5) if high > 30 * low else (1, 1.5, 2, 3, 4, 5, 7)
    axes.xaxis.set_major_locator(LogLocator(subs=steps))
    axes.xaxis.set_major_formatter(lambda value, _: words.number(value))
    axes.xaxis.set_minor_formatter(NullFormatter())
    axes.set_xlabel(words(say("Distance to the track (m)")))
