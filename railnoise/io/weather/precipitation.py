"""The precipitation in each interval, from amounts, rates or a gauge's running total."""

from collections.abc import Mapping

import numpy as np

from railnoise.core.decibel import Floats
from railnoise.core.text import say
from railnoise.core.time import Instants, seconds
from railnoise.io.table import Rows
from railnoise.io.weather.base import WeatherLayout
from railnoise.io.weather.cells import AMOUNTS, TRACE

_STEADY = 8 * 3600.0  # s; rain does not fall at exactly one rate for this long


def amounts(
    values: Mapping[str, Floats], layout: WeatherLayout, rows: Rows, time: Instants, interval: float
) -> tuple[Floats, list[str]]:
    """Return the millimetres in each interval, and any warning.

    They are the amount if given, else the sum of its parts, else from a rate or a running total.
    """
    amount, rain, showers, snow, rate, total = (values.get(name) for name in AMOUNTS)
    # Ten millimetres of snow melt to about one of water.
    parts = [
        each for each in (rain, showers, None if snow is None else snow / 10) if each is not None
    ]
    if amount is None and parts:
        amount = np.where(np.isnan(parts).all(axis=0), np.nan, np.nansum(parts, axis=0))
    warnings: list[str] = []
    if amount is not None and layout.place == "site":
        amount, warnings = _unless_running(amount, rows.time, rows.sheet.title)
    elif amount is None and rate is not None:
        amount = rate * interval / 3600
    elif amount is None and total is not None and not _is_daily(total, rows.time):
        amount, warnings = _rises(total), [_running_warning(rows.sheet.title)]
    elif amount is None:
        amount = np.full(time.size, np.nan)
    if layout.trace_flags is not None:
        is_trace = np.isin(rows.texts[layout.trace_flags], ["T", "t", "C", "c"])
        amount = np.where(is_trace, np.fmax(amount, TRACE), amount)
    return layout.amounts(time, amount) if layout.amounts else amount, warnings


def _unless_running(amount: Floats, stamps: Instants, file: str) -> tuple[Floats, list[str]]:
    """A running total stands still above zero for hours, and falls only at midnight."""
    known = ~np.isnan(amount)
    depth, stamps = amount[known], stamps[known]
    steps, apart = np.diff(depth), seconds(np.diff(stamps))
    is_still = (steps == 0) & (depth[1:] > TRACE)
    runs = np.bincount(np.cumsum(~is_still)[is_still], apart[is_still], minlength=1)
    if runs.max() < _STEADY:
        return amount, []
    falls = stamps[1:][steps < 0]
    is_reset = (seconds(falls - falls.astype("datetime64[D]")) <= 3600).all()
    # One steady figure might be a person's note of a wet night.
    if is_reset and ((steps > 0) & (depth[:-1] > 0)).any():
        return _rises(amount), [_running_warning(file)]
    return amount, [
        say(
            "{file}: the precipitation stays at one figure for hours. It was taken as the amount "
            'in each row; if it is a running total, head it "Rain total".',
            file=file,
        )
    ]


def _is_daily(total: Floats, stamps: Instants) -> bool:
    """Tell a whole day's total, repeated on each of its rows, which says nothing of the hour."""
    known = ~np.isnan(total)
    is_same_day = np.diff(stamps[known].astype("datetime64[D]")).astype(int) == 0
    return bool(total[known].any() and not np.diff(total[known])[is_same_day].any())


def _rises(total: Floats) -> Floats:
    """Return what a running total gained in each row; after a reset, all that it shows."""
    known = np.flatnonzero(~np.isnan(total))
    gained = np.diff(total[known]).round(4)
    rises = np.full(total.size, np.nan)
    rises[known[1:]] = np.where(gained < 0, total[known[1:]], gained)
    return rises


def _running_warning(file: str) -> str:
    return say(
        "{file}: the precipitation is a running total, so only its rises count as rain.", file=file
    )
