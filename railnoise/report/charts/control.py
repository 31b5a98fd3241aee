"""Pass-bys at a source and at its control point: overlaid histories, and their differences."""

import math
from textwrap import shorten

import matplotlib.dates as mdates
import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import Patch

from railnoise.core.history import History, between, durations, starts, zone_of
from railnoise.core.text import say
from railnoise.core.time import Instant, clock_text, seconds, span
from railnoise.measure.control.comparison import Comparison
from railnoise.measure.control.passbys import PairedPassby
from railnoise.report.charts import style
from railnoise.report.language import Words

_PANELS = 4


def draw_histories(figure: Figure, words: Words, comparison: Comparison) -> None:
    """Overlay both meters' levels for a few typical pass-bys, as in the Methodology's Figure 6."""
    chosen = _typical(comparison)
    columns = min(2, len(chosen))
    grid = figure.subplots(math.ceil(len(chosen) / columns), columns, sharey=True, squeeze=False)
    legends = [pair_on(ax, words, comparison, e) for ax, e in zip(grid.flat, chosen, strict=False)]
    for axes in grid.flat[len(chosen) :]:
        axes.set_visible(False)
    for axes in grid[:, 0]:
        axes.set_ylabel(words(say("Leq of each row (dBA)")))
    for axes in grid.flat[max(0, len(chosen) - columns) : len(chosen)]:
        axes.set_xlabel(words(say("Seconds from the train's arrival")))
    style.legend(grid[0, 0], legends[0])


def pair_on(
    axes: Axes, words: Words, comparison: Comparison, passby: PairedPassby
) -> style.Entries:
    """Overlay both meters' levels for one pass-by."""
    zone = zone_of(comparison.histories[0])
    names = [shorten(words(name), 40) for name in (comparison.source, comparison.control)]
    margin = max(15.0, 0.3 * passby.duration)
    reach = (-margin, passby.duration + margin)
    origins = (passby.source.start, passby.source.start + span(passby.lag))
    lines = [
        _history(axes, comparison.histories[index], origins[index], reach, index)
        for index in (0, 1)
    ]
    axes.axvspan(0, passby.duration, color=style.NIGHT, zorder=0)
    axes.set_xlim(*reach)
    title = say(
        "No. {number}, {time}: {difference:+z.1f} dB",
        number=passby.event,
        time=clock_text(passby.event_start, zone),
        difference=passby.difference.LAeq,
    )
    axes.set_title(words(title))
    return [*zip(lines, names, strict=True), (Patch(color=style.NIGHT), words(say("Pass-by")))]


def _typical(comparison: Comparison) -> list[PairedPassby]:
    """Return, from short trains to long, those whose difference is nearest to the mean."""
    used = sorted((each for each in comparison.passbys if not each.left_out), key=_length)
    groups = np.array_split(np.arange(len(used)), min(_PANELS, len(used)))
    mean = comparison.mean_difference.LAeq
    return [
        min((used[index] for index in group), key=lambda each: abs(each.difference.LAeq - mean))
        for group in groups
    ]


def _length(passby: PairedPassby) -> float:
    return passby.duration


def _history(
    axes: Axes, history: History, origin: Instant, reach: tuple[float, float], index: int
) -> Artist:
    rows = between(history, origin + span(reach[0]), origin + span(reach[1]))
    opens = seconds(starts(rows) - origin)
    times = np.column_stack([opens, opens + durations(rows)]).ravel()
    levels = np.repeat(rows["LAeq"].values, 2).astype(float)
    gaps = 2 + 2 * np.flatnonzero(opens[1:] - times[1:-1:2] > 0.05)
    colour, width, dash = ((style.BLUE, 1.4, "-"), (style.ORANGE, 1.1, (0, (3, 1))))[index]
    times, levels = np.insert(times, gaps, np.nan), np.insert(levels, gaps, np.nan)
    return axes.plot(times, levels, color=colour, linewidth=width, linestyle=dash)[0]


def draw_differences(figure: Figure, words: Words, comparison: Comparison) -> None:
    """Draw each pass-by's difference in Leq and in Lmax against time."""
    panels = {"LAeq": say("Leq difference (dB)"), "Lmax": say("Lmax difference (dB)")}
    rows = figure.subplots(2, sharex=True, sharey=True)
    times = mdates.date2num(np.array([each.start for each in comparison.passbys]))
    used = np.array([not each.left_out for each in comparison.passbys])
    entries: list[tuple[Artist, str]] = []
    for axes, (name, label) in zip(rows, panels.items(), strict=True):
        values = np.array([getattr(each.difference, name) for each in comparison.passbys])
        mean = comparison.intervals[name]
        axes.axhline(0, color=style.GREY, linewidth=0.8)
        entries = [
            (axes.plot(times[used], values[used], "o", color=style.BLUE)[0], words(say("Pass-by"))),
            (axes.axhline(mean.mean, color=style.INK, linewidth=1), words(say("Mean"))),
        ]
        if mean.n > 1:
            band = axes.axhspan(mean.low, mean.high, color=style.SKY, alpha=0.35, linewidth=0)
            entries.append((band, words(say("95 % interval of the mean"))))
        if np.isfinite(values[~used]).any():
            out: Line2D = axes.plot(times[~used], values[~used], "x", color=style.RED)[0]
            entries.append((out, words(say("Left out"))))
        axes.set_ylabel(words(label))
    room = max(0.04 * np.ptp(times), 300 / 86400)
    rows[0].set_xlim(times.min() - room, times.max() + room)
    style.legend(rows[0], entries)
    style.time_axis(rows[1], zone_of(comparison.histories[0]), words)
