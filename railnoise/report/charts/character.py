"""Impulses, band levels, the low-frequency tests, and a yard against the ambient."""

from collections.abc import Callable, Mapping, Sequence
from typing import Any, NamedTuple

import matplotlib.dates as mdates
import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from railnoise.assess.character.spectrum import PeriodSpectrum, Spectrum
from railnoise.assess.character.yard import Yard
from railnoise.core.bands import band_number, is_octaves
from railnoise.core.text import say
from railnoise.core.time import Instant, clock_text, seconds, span
from railnoise.measure.character.impulses import Impulses
from railnoise.measure.character.low_frequency import C_MINUS_A_LIMIT, RATTLE_LIMIT, RATTLE_OCTAVES
from railnoise.report.charts import style
from railnoise.report.charts.style import Entries
from railnoise.report.language import Words

_LIMIT: dict[str, Any] = {"color": style.INK, "linestyle": "--", "linewidth": 0.9}
_MOST_SAMPLES = 5  # the loudest are drawn
_HOUR = span(3600)


class Bands(NamedTuple):
    """Band levels to draw, and the bands that hold a tone. A sample has a name."""

    name: str
    bands: Mapping[float, float]
    tonal: Sequence[float]


def draw_impulses(figure: Figure, words: Words, result: Impulses) -> None:
    """Draw each impulse as a stem from the sound before it."""
    axes, found = figure.subplots(), result.impulses
    is_dated, times = result.is_dated, np.array([each.time for each in found])
    x = mdates.date2num(times) if is_dated else seconds(times - np.datetime64(0, "s"))
    levels = np.array([each.LAImax for each in found])
    size = 4 if len(found) < 300 else 2
    stems = axes.vlines(x, [each.background for each in found], levels, style.GREY, linewidth=0.5)
    entries: Entries = []
    for verdict, label, look in (
        (None, say("Impulse"), {"color": style.BLUE, "marker": "o"}),
        (True, say("Rail"), {"color": style.BLUE, "marker": "o"}),
        (False, say("Other"), {"color": style.RED, "marker": "s", "markerfacecolor": "white"}),
    ):
        if (own := np.array([each.rail is verdict for each in found])).any():
            (marks,) = axes.plot(x[own], levels[own], linestyle="none", markersize=size, **look)  # type: ignore[arg-type]
            entries.append((marks, words(label)))
    entries.append((stems, words(say("Rise above the sound before"))))
    mean = say("LLM of all, {level:.1f} dBAi", level=result.group.LLM)
    entries.append((axes.axhline(result.group.LLM, **_LIMIT), words(mean)))
    margin = max(0.04 * np.ptp(x), 1 / 86400 if is_dated else 1)
    axes.set(xlim=(x.min() - margin, x.max() + margin), ylabel="dBAi")
    style.legend(axes, entries)
    if is_dated:
        style.time_axis(axes, result.zone, words)
    else:
        axes.set_xlabel(words(say("Time in the recording (s)")))


def draw_spectrum(figure: Figure, words: Words, spectrum: Spectrum) -> None:
    """Draw the overall band levels, or else the loudest samples, with the rattle test."""
    axes = figure.subplots()
    samples = sorted(spectrum.samples, key=lambda each: -each.LAeq)[:_MOST_SAMPLES]
    whole = spectrum.whole
    shown = [
        Bands(clock_text(e.start, spectrum.zone), e.bands, e.tonal_bands or ()) for e in samples
    ]
    periods = [Bands("", whole.bands, whole.tonal_bands or ())] if whole.bands else shown
    low_octaves = spectrum.low_frequency.low_octaves if whole.bands else {}
    style.legend(axes, spectrum_on(axes, words, periods, low_octaves))


def spectrum_on(
    axes: Axes, words: Words, periods: Sequence[Bands], low_octaves: Mapping[float, float]
) -> Entries:
    """Draw band levels: the whole time's as bars, and a named sample's as a line."""
    entries: Entries = []
    for index, period in enumerate(periods):
        x, levels = list(map(band_number, period.bands)), _finite(list(period.bands.values()))
        if not period.name:
            octaves = is_octaves(list(period.bands))
            bars = axes.bar(x, levels + 100, 2.4 if octaves else 0.8, -100, color=style.SKY)
            entries.append(
                (bars[0], words(say("Octaves") if octaves else say("One-third octaves")))
            )
        else:
            (line,) = axes.plot(x, levels, **style.series(index))
            entries.append((line, period.name))
        if tonal := period.tonal:
            tops = [period.bands[band] + 2.5 for band in tonal]
            (marks,) = axes.plot(list(map(band_number, tonal)), tops, "v", color=style.RED)
            entries.append((marks, words(say("Tonal band"))))
    low = [band_number(band) for band in RATTLE_OCTAVES]
    drawn = [level for period in periods for level in period.bands.values()]
    if octave := list(low_octaves.values()):
        (marks,) = axes.plot(low, _finite(octave), "D", color=style.INK)
        (limit,) = axes.plot([low[0] - 1.5, low[-1] + 1.5], [RATTLE_LIMIT] * 2, **_LIMIT)
        entries += [(marks, words(say("Low octaves"))), (limit, words(say("Their rattle limit")))]
        drawn += [*octave, RATTLE_LIMIT]
    top, lowest = np.nanmax([*_finite(drawn), 0]), np.nanmin([*_finite(drawn), RATTLE_LIMIT])
    axes.set_ylim(max(lowest, top - 80) - 5, top + 6)
    ticks = sorted({b for period in periods for b in period.bands if band_number(b) % 3 == 0})
    axes.set_xticks(list(map(band_number, ticks)), [words.number(band) for band in ticks])
    axes.set(xlabel=words(say("Frequency (Hz)")), ylabel=words(say("Level (dBZ)")))
    axes.grid(axis="x", visible=False)
    return list({label: (mark, label) for mark, label in entries}.values())


def draw_low_frequency(figure: Figure, words: Words, spectrum: Spectrum) -> None:
    """Draw each test's figure against its limit: hours as steps and events as marks."""
    is_z = spectrum.low_frequency.basis == "LZeq"

    def difference(period: PeriodSpectrum) -> float:
        return period.low_frequency.Z_minus_A if is_z else period.low_frequency.C_minus_A

    def octave(period: PeriodSpectrum) -> float:
        return float(np.fmax.reduce(list(period.low_frequency.low_octaves.values())))

    tests = [(difference, C_MINUS_A_LIMIT, say("Z less A (dB)") if is_z else say("C less A (dB)"))]
    if any(each.low_frequency.rattle_bands is not None for each in spectrum.hours):
        tests.append((octave, RATTLE_LIMIT, say("Highest of the 16 to\n63 Hz octaves (dBZ)")))
    panels = figure.subplots(len(tests), sharex=True, squeeze=False)[:, 0]
    events = [each.period for each in spectrum.events]
    middles = np.array([each.start + (each.end - each.start) // 2 for each in events], "M8[ns]")
    for axes, (value, limit, label) in zip(panels, tests, strict=True):
        hours = [(each.start, value(each)) for each in spectrum.hours]
        entries: Entries = [(_steps(axes, hours, color=style.BLUE), words(say("Hour")))]
        if events:
            x, y = mdates.date2num(middles), _finite([value(each) for each in events])
            (marks,) = axes.plot(
                x, y, "o", color=style.ORANGE, markersize=3, mec=style.INK, mew=0.4
            )
            entries.append((marks, words(say("Event"))))
        entries.append((axes.axhline(limit, **_LIMIT), words(say("Limit"))))
        axes.set_ylabel(words(label))
    figure.align_ylabels()
    style.legend(panels[-1], entries)
    style.time_axis(panels[-1], spectrum.zone, words)


def draw_yard(figure: Figure, words: Words, placed: tuple[Yard, str]) -> None:
    """Draw the source's hourly Leq over the ambient, with L10 and Lmax of all sound."""
    (yard, zone), axes = placed, figure.subplots()
    entries: Entries = []
    for name, label, look in (
        ("source", say("Source Leq"), {"color": style.BLUE, "linewidth": 2.0}),
        ("ambient", say("Ambient"), {"color": style.ORANGE, "linestyle": "--", "linewidth": 1.4}),
        ("L10", "L10", {"color": style.GREY, "linewidth": 0.7}),
        ("Lmax", "Lmax", {"color": style.INK, "linestyle": ":", "linewidth": 0.9}),
    ):
        hours = [(hour.start, getattr(hour, name)) for hour in yard.hours]
        if any(np.isfinite(level) for _, level in hours):
            entries.append((_steps(axes, hours, **look), words(label)))
    if not yard.settled and (doubtful := [e for e in yard.hours if e.range[1] > e.range[0]]):
        floor = axes.get_ylim()[0]  # for an hour in which nothing is confirmed
        low, high = np.maximum([each.range for each in doubtful], floor).T
        x = mdates.date2num(np.array([each.start for each in doubtful]))
        bars = axes.bar(x, high - low, 1 / 24, low, align="edge", color=style.SKY, zorder=0.5)
        entries.append((bars[0], words(say("Range"))))
    if bounds := [hour for hour in yard.hours if hour.upper_bound]:
        x = mdates.date2num(np.array([hour.start + _HOUR // 2 for hour in bounds]))
        (marks,) = axes.plot(x, [hour.source for hour in bounds], "v", color=style.INK, mfc="white")
        entries.append((marks, words(say("Upper bound"))))
    axes.set_ylabel(words(say("Level (dBA)")))
    style.legend(axes, entries, columns=5)
    style.time_axis(axes, zone, words)


def _steps(axes: Axes, hours: Sequence[tuple[Instant, float]], **look: Any) -> Line2D:
    """Draw hourly values as a line of steps, which breaks where an hour has none."""
    starts = np.array([start for start, _ in hours])
    edges = np.arange(starts[0], starts[-1] + 2 * _HOUR, _HOUR)
    values = np.full(edges.size - 1, np.nan)
    values[np.searchsorted(edges, starts)] = _finite([value for _, value in hours])
    x = mdates.date2num(edges)
    axes.set_xlim(x[0], x[-1])
    return axes.plot(np.repeat(x, 2)[1:-1], np.repeat(values, 2), **look)[0]


def _finite(levels: Sequence[float]) -> np.ndarray:
    return np.where(np.isfinite(levels), levels, np.nan)


DRAW: dict[str, Callable[[Figure, Words, Any], None]] = {
    "impulses": draw_impulses,
    "spectrum": draw_spectrum,
    "low-frequency": draw_low_frequency,
    "yard": draw_yard,
}
