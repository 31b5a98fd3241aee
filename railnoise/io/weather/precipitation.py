"""The precipitation in each interval, from an amount, a rate, a past hour's or a running total.

A header alone does not tell these apart: "Hourly rain" is an amount in one export, the past hour's
total in another and a rate in a third. So a column is held against the others, and against how
each kind behaves (`gauges`). The thresholds are our assumptions.
"""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from railnoise.core.decibel import Floats
from railnoise.core.text import say
from railnoise.core.time import Instants
from railnoise.io.table import Rows
from railnoise.io.weather import gauges
from railnoise.io.weather.base import WeatherLayout
from railnoise.io.weather.cells import TRACE
from railnoise.io.weather.gauges import HOUR

# The columns that may stand beside an amount or in its place, and the kind that each is headed as.
GAUGES = {"hour": "hour", "rate": "rate", "total": "total", "piezo": "total"}

_STEADY = 8 * HOUR  # rain does not fall at exactly one rate for this long
_STEADY_STEPS = 24  # nor for so many rows, if they span two hours
_AGREEMENT = 1.5  # the ratio within which two columns tell of the same depth
_FAR_MORE = 3.0  # a rate's sum is coarse, but not by this factor
# The share of a past hour's totals that may stay unexplained, if it is so headed and if it is not.
_LOOSE_FIT, _CLOSE_FIT = 0.15, 0.02


@dataclass(frozen=True)
class _Gauge:
    """A column's known values, and what it is taken for: "amount", "hour", "rate" or "total"."""

    kind: str
    header: str
    rows: NDArray[np.intp]
    depth: Floats
    stamps: Instants  # as written, for midnight
    time: Instants


def amounts(
    values: Mapping[str, Floats], layout: WeatherLayout, rows: Rows, time: Instants, interval: float
) -> tuple[Floats, list[str]]:
    """Return the millimetres in each interval, and any warning."""
    amount, header = _amount(values, layout, time.size)
    warnings: list[str] = []
    if not layout.is_documented:
        columns = {"amount": (amount, header)}
        columns |= {
            kind: (values[kind], layout.columns[kind].header)
            for kind in GAUGES
            if kind in values and layout.columns[kind].header != header
        }
        found = [
            _Gauge(GAUGES.get(kind, kind), name, known, own[known], rows.time[known], time[known])
            for kind, (own, name) in columns.items()
            if (known := np.flatnonzero(~np.isnan(own))).size
        ]
        amount, warnings = _judged(found, time.size, interval, rows.sheet.title)
    if layout.trace_flags is not None:
        is_trace = np.isin(rows.texts[layout.trace_flags], ["T", "t", "C", "c"])
        amount = np.where(is_trace, np.fmax(amount, TRACE), amount)
    return layout.amounts(time, amount) if layout.amounts else amount, warnings


def _amount(values: Mapping[str, Floats], layout: WeatherLayout, size: int) -> tuple[Floats, str]:
    """Return what is headed as an amount, or else the sum of its parts, and the header."""
    names = ["precipitation"] if "precipitation" in values else ["rain", "showers", "snowfall"]
    if not (names := [name for name in names if name in values]):
        return np.full(size, np.nan), ""
    # Ten millimetres of snow melt to about one of water.
    parts = [values[name] / (10 if name == "snowfall" else 1) for name in names]
    total = np.nansum(parts, axis=0)
    # No snow, where nobody measured the rain, is not dry weather.
    is_known = (total > 0) | (~np.isnan(parts[0]) & (names[0] in {"precipitation", "rain"}))
    return np.where(is_known, total, np.nan), layout.columns[names[0]].header


def _judged(found: list[_Gauge], size: int, interval: float, file: str) -> tuple[Floats, list[str]]:
    """Read each column for what it is, and return the most trustworthy."""
    rate = next((each for each in found if each.kind == "rate"), None)
    readings: dict[str, tuple[Floats, _Gauge]] = {}
    for gauge in found:
        if kind := _kind(gauge, interval, rate):
            own = np.full(size, np.nan)
            own[gauge.rows] = _as(kind, gauge, interval)
            if kind not in readings or np.nansum(own) > 0 == np.nansum(readings[kind][0]):
                readings[kind] = own, gauge
    if not readings:
        return np.full(size, np.nan), []
    depths = {kind: float(np.nansum(own)) for kind, (own, _) in readings.items()}
    # A total counts every tip of the gauge once, so an amount stands only if it agrees with it.
    order = ["amount", "total", "hour", "rate"]
    if depths.get("total") and "amount" in depths:
        ratio = depths["amount"] / depths["total"]
        order = order if 1 / _AGREEMENT <= ratio <= _AGREEMENT else order[1:]
    # A column that shows nothing while another shows rain is stuck, or too coarse.
    kind = max((each for each in order if each in readings), key=lambda each: depths[each] > 0)
    amount, gauge = readings[kind]
    return amount, _warnings(kind, gauge, file) if depths[kind] else []


def _kind(gauge: _Gauge, interval: float, rate: _Gauge | None) -> str:
    """Return what a column is by its behaviour; nothing if it tells of no hour."""
    depth, stamps = gauge.depth, gauge.stamps
    if gauge.kind == "rate":
        return "rate"
    strays = gauges.stray_falls(depth, stamps)
    if gauge.kind == "total":
        if gauges.is_daily(depth, stamps):
            return ""
        # Some loggers head each row's own amount "total". It never stands still for long.
        is_amount = (
            strays > 1 and gauges.longest_still(depth, stamps)[0] <= HOUR and not depth.min()
        )
        return "amount" if is_amount else "total"
    has_grown = ((np.diff(depth) > 0) & (depth[:-1] > 0)).any()
    if _is_steady(gauge) and has_grown and not strays:
        return "total"
    if interval > 0.75 * HOUR or not depth.any():
        return "amount"
    unexplained = gauges.from_past_hour(depth, gauge.time, interval)[1]
    is_too_much = rate and depth.sum() > _FAR_MORE * rate.depth.sum() * interval / HOUR > 0
    if gauge.kind == "hour" or is_too_much:
        return "hour" if unexplained <= _LOOSE_FIT else "rate"
    # Steady rain for just an hour would fit too, so several figures must come and go in step.
    is_telling = interval <= HOUR / 4 and np.unique(depth).size > 3 and depth[-1] < depth.max()
    return "hour" if is_telling and unexplained <= _CLOSE_FIT else "amount"


def _is_steady(gauge: _Gauge) -> bool:
    length, steps = gauges.longest_still(gauge.depth, gauge.stamps)
    return length >= _STEADY or (length >= 2 * HOUR and steps >= _STEADY_STEPS)


def _as(kind: str, gauge: _Gauge, interval: float) -> Floats:
    if kind == "total":
        return gauges.rises(gauge.depth, gauge.stamps)
    if kind == "hour":
        return gauges.from_past_hour(gauge.depth, gauge.time, interval)[0]
    return gauge.depth * interval / HOUR if kind == "rate" else gauge.depth


def _warnings(kind: str, gauge: _Gauge, file: str) -> list[str]:
    """Say how a column was read, unless it is plainly what its header says."""
    if kind == "total":
        text = say(
            "{file}: {column} is a running total, so only its rises count as rain.",
            file=file,
            column=gauge.header,
        )
    elif kind == "hour":
        text = say(
            "{file}: {column} behaves as the total of the past hour, so each fall counts once.",
            file=file,
            column=gauge.header,
        )
    elif kind == "rate" != gauge.kind:
        text = say(
            "{file}: {column} behaves as a rate for each hour, not as the amount in each row, and "
            "was read so.",
            file=file,
            column=gauge.header,
        )
    elif kind == "amount" and gauge.kind == "total":
        text = say(
            "{file}: {column} falls too often to be a running total. It was taken as the amount in "
            "each row.",
            file=file,
            column=gauge.header,
        )
    elif kind == "amount" and _is_steady(gauge):
        text = say(
            "{file}: the precipitation stays at one figure for hours. It was taken as the amount "
            'in each row; if it is a running total, head it "Rain total".',
            file=file,
        )
    else:
        return []
    return [text]
