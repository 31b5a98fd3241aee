"""The report's charts, drawn on your own Matplotlib axes.

Each function takes `ax=None`, makes a figure if it is given no axes, and returns the axes. The
examples take `np`, `pd`, `measure` and `plot` as imported.
"""

from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager

import matplotlib
import numpy as np
from matplotlib.axes import Axes
from numpy.typing import ArrayLike

from railnoise import measure
from railnoise.core.errors import InputError
from railnoise.core.frames import Period, paired
from railnoise.core.history import History, main_extent
from railnoise.core.periods import METHODOLOGY_DAYS, DayRule
from railnoise.measure.control.comparison import Comparison
from railnoise.measure.levels.profile import Day
from railnoise.measure.rail.results import EventResults
from railnoise.report.charts import character, control, levels, reconciliation, style
from railnoise.report.charts import events as event_charts
from railnoise.report.language import Words

__all__ = [
    "control_point",
    "daily_profile",
    "measured_against_predicted",
    "passbys",
    "spectrum",
    "time_history",
]

_ENGLISH = Words()


def time_history(
    history: History,
    *,
    exclude: Iterable[Period] = (),
    rule: DayRule = METHODOLOGY_DAYS,
    ax: Axes | None = None,
) -> Axes:
    """Draw every row's LAeq under the hourly levels, with the nights shaded.

    Parameters
    ----------
    history : xarray.Dataset
        A level history with `LAeq`.
    exclude : list of (start, end), optional
        Time to hatch and to leave out of the hourly levels, such as `measure.gate`'s `excluded`.
    rule : DayRule, optional
        The hours of the night, and the least coverage of an hour.
    ax : matplotlib.axes.Axes, optional
        Where to draw.

    Returns
    -------
    matplotlib.axes.Axes

    Examples
    --------
    >>> times = pd.date_range("2026-06-09 07:00", periods=24, freq="h")
    >>> history = measure.make_history([60] * 15 + [50] * 9, time=times, tz="America/Toronto")
    >>> plot.time_history(history).get_xlabel()
    'Time (America/Toronto)'
    """
    gating = measure.gate(history, exclude=exclude)
    hours = measure.interval_levels(gating.valid, rule=rule, over=main_extent(history))
    with _drawing(ax) as axes:
        return _legend(
            axes, levels.history_on(axes, _ENGLISH, history, hours, gating.excluded, rule)
        )


def daily_profile(days: History | Sequence[Day], *, ax: Axes | None = None) -> Axes:
    """Draw Lday, Lnight and Ldn of all sound, for each date.

    Parameters
    ----------
    days : Rows or xarray.Dataset
        What `measure.daily_profile` returns, or the level history to give it.
    ax : matplotlib.axes.Axes, optional
        Where to draw.

    Returns
    -------
    matplotlib.axes.Axes

    Examples
    --------
    >>> times = pd.date_range("2026-06-09 07:00", periods=24, freq="h")
    >>> ax = plot.daily_profile(measure.make_history([60] * 15 + [50] * 9, time=times))
    >>> [label.get_text() for label in ax.texts]
    ['60.0', '50.0', '60.0']
    """
    profile = measure.daily_profile(days) if isinstance(days, History) else days
    # A bar would show the railway's level without its range.
    if not isinstance(profile, Sequence) or any(type(each) is not Day for each in profile):
        raise InputError("These are not the days of all sound", "Give measure.daily_profile's")
    with _drawing(ax) as axes:
        return _legend(axes, levels.days_on(axes, _ENGLISH, profile))


def passbys(events: EventResults, *, event: int | None = None, ax: Axes | None = None) -> Axes:
    """Draw each event's Lmax with its verdict, or one pass-by second by second.

    Parameters
    ----------
    events : EventResults
        From `measure.find_events`.
    event : int, optional
        The `id` of one event, to draw it with its background and its pass-by Leq.
    ax : matplotlib.axes.Axes, optional
        Where to draw.

    Returns
    -------
    matplotlib.axes.Axes

    Examples
    --------
    >>> levels = np.full(3600, 45.0)
    >>> levels[1800:1900] = 80  # for 100 s, which is an SEL of 100 dBA
    >>> times = pd.date_range("2026-06-09 10:00", periods=3600, freq="s")
    >>> events = measure.find_events(measure.make_history(levels, time=times))
    >>> plot.passbys(events, event=1).get_title("left").splitlines()[-1]
    'SEL 100.0 dBA'
    """
    chosen = [each for each in events.events if each.id == event]
    _require(chosen or event is None, f"No event has the id {event}")
    with _drawing(ax) as axes:
        if not chosen:
            return _legend(axes, event_charts.events_on(axes, _ENGLISH, events))
        event_charts.passby_on(axes, _ENGLISH, events, chosen[0])
        axes.set(xlabel="Seconds", ylabel="LAeq (dBA)")
        return _legend(axes, event_charts.passby_entries(_ENGLISH, chosen))


def spectrum(history: History, *, ax: Axes | None = None) -> Axes:
    """Draw the unweighted band levels, with the tonal bands and the test for rattle.

    Parameters
    ----------
    history : xarray.Dataset
        A level history with octaves or one-third octaves for most of its time.
    ax : matplotlib.axes.Axes, optional
        Where to draw.

    Returns
    -------
    matplotlib.axes.Axes

    Examples
    --------
    >>> bands = {16: [60], 31.5: [74], 63: [68], 125: [55]}
    >>> ax = plot.spectrum(measure.make_history(bands, time=["2026-06-09 01:00"], duration=600))
    >>> [round(bar.get_y() + bar.get_height()) for bar in ax.patches]
    [60, 74, 68, 55]
    """
    tests = measure.low_frequency(history)
    _require(tests.bands, "The history has no band levels for most of its time")
    tonal = [each.band for each in measure.band_tones(tests.bands) or ()]
    with _drawing(ax) as axes:
        whole = character.Bands("", tests.bands, tonal)
        return _legend(axes, character.spectrum_on(axes, _ENGLISH, [whole], tests.low_octaves))


def control_point(
    comparison: Comparison, *, event: int | None = None, ax: Axes | None = None
) -> Axes:
    """Draw one pass-by at the source and at the control point, as in the Methodology's Figure 6.

    Parameters
    ----------
    comparison : Comparison
        From `measure.compare`.
    event : int, optional
        Which pass-by, as the comparison's table numbers it. By default it is the one whose
        difference is nearest to the mean.
    ax : matplotlib.axes.Axes, optional
        Where to draw.

    Returns
    -------
    matplotlib.axes.Axes

    Examples
    --------
    >>> times = pd.date_range("2026-06-09 10:00", periods=3600, freq="s")
    >>> passing = np.isin(np.arange(3600) // 100, [4, 11, 23, 31])
    >>> source = measure.make_history(np.where(passing, 80, 45), time=times)
    >>> control = measure.make_history(np.where(passing, 74, 45), time=times + pd.Timedelta("20s"))
    >>> plot.control_point(measure.compare(source, control)).get_title("left").split(": ")[-1]
    '+6.0 dB'
    """
    pairs = [e for e in comparison.passbys if (e.event == event if event else not e.left_out)]
    _require(pairs, comparison.reason or f"No pair has the event {event}")
    passby = min(pairs, key=lambda e: abs(e.difference.LAeq - comparison.mean_difference.LAeq))
    with _drawing(ax) as axes:
        axes.set(xlabel="Seconds from the train's arrival", ylabel="Leq of each row (dBA)")
        return _legend(axes, control.pair_on(axes, _ENGLISH, comparison, passby))


def measured_against_predicted(
    measured: ArrayLike, predicted: ArrayLike, *, metric: str = "level", ax: Axes | None = None
) -> Axes:
    """Draw measured against predicted levels, with the 1:1 line and the bias.

    Parameters
    ----------
    measured, predicted : array
        The same descriptor of the same trains, in dBA, as for `measure.agreement`.
    metric : str
        Its name on the axes, such as "SEL".
    ax : matplotlib.axes.Axes, optional
        Where to draw.

    Returns
    -------
    matplotlib.axes.Axes

    Examples
    --------
    >>> ax = plot.measured_against_predicted([91, 95, 99], [90, 93, 96], metric="SEL")
    >>> ax.texts[0].get_text()  # the residuals are 1, 2 and 3 dB
    'n = 3, bias +2.0 dB, RMSE 2.2 dB'
    """
    y, x, _ = paired(measured, predicted)
    stats, both = measure.agreement(y, x), np.isfinite(x) & np.isfinite(y)
    _require(stats.n, "No pair has both levels")
    with _drawing(ax) as axes:
        axes.plot(x[both], y[both], "o", color=style.BLUE, zorder=3)
        entries = reconciliation.agreement_on(axes, _ENGLISH, [*x[both], *y[both]], stats)
        axes.set(xlabel=f"Predicted {metric} (dBA)", ylabel=f"Measured {metric} (dBA)")
        return _legend(axes, [(handle, label) for label, handle in entries.items()])


def _require(something: object, lack: str) -> None:
    if not something:
        raise InputError(f"There is nothing to draw. {lack}")


@contextmanager
def _drawing(ax: Axes | None) -> Iterator[Axes]:
    """Yield the axes to draw on. The report's look holds meanwhile, and is not left behind."""
    if ax is None:
        from matplotlib import pyplot

        # A notebook's backend sets its own settings when it starts, and they must outlast ours.
        figure = pyplot.figure(figsize=(8, 4), layout="constrained")
    with matplotlib.rc_context(style.SETTINGS):
        yield figure.subplots() if ax is None else ax


def _legend(axes: Axes, entries: style.Entries) -> Axes:
    """Put the legend beside the axes, where it hides no data and the figure may hold others."""
    if entries:
        handles, labels = zip(*entries, strict=True)
        axes.legend(handles, labels, loc="upper left", bbox_to_anchor=(1.01, 1), borderaxespad=0)
    return axes
