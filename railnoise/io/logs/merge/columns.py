"""Levels that one history lends to the rows of another."""

from typing import Any

import numpy as np
import xarray as xr
from numpy.typing import NDArray

from railnoise.core.binning import exposure
from railnoise.core.decibel import mean_level
from railnoise.core.history import (
    BANDS,
    SAMPLES,
    History,
    durations,
    ends,
    extent,
    level_names,
    starts,
    step,
)
from railnoise.core.time import seconds, span

_FLAGS = ("overload", "excluded")


def with_columns(main: History, extra: History) -> History:
    """Give the rows of `main` the levels that they lack, where whole rows of `extra` tile them."""
    opens, closes = starts(main), ends(main)
    slack = span(np.minimum(0.25 * durations(main), np.maximum(0.02 * durations(main), 0.011)))
    middles = starts(extra) + span(durations(extra) / 2)
    first, last = np.searchsorted(middles, opens), np.searchsorted(middles, closes)
    rows = np.flatnonzero(last > first)
    first, last, slack = first[rows], last[rows], slack[rows]
    before = np.r_[0.0, np.cumsum(durations(extra))]
    fits = np.abs(starts(extra)[first] - opens[rows]) <= slack
    fits &= np.abs(ends(extra)[last - 1] - closes[rows]) <= slack
    fits &= np.abs(before[last] - before[first] - durations(main)[rows]) <= 2 * seconds(slack)
    rows, first, last = rows[fits], first[fits], last[fits]
    added: dict[str, Any] = {}
    for name in map(str, extra.data_vars) if rows.size else ():
        values = None if name == "duration" else _gathered(extra, name, first, last)
        if values is None:
            continue
        if name in _FLAGS:
            column = main[name].values.copy()
            column[rows] |= values
        elif name not in main:
            column = np.full((opens.size, *values.shape[1:]), np.nan, np.float32)
            column[rows] = values
        elif name != SAMPLES and np.isnan(main[name].values).any():
            column = main[name].values.copy()
            column[rows] = np.where(np.isnan(column[rows]), values, column[rows])
        else:
            continue
        added[name] = xr.Variable(extra[name].dims, column, fastpath=True)  # Dask stays unimported
    filled = main.assign(added)
    return filled.assign_coords(extra["band"].coords) if BANDS in added else filled


def _gathered(extra: History, name: str, first: NDArray[np.intp], last: NDArray[np.intp]) -> Any:
    """Return one quantity over each run of rows [first, last), or None if it cannot be had."""
    values = extra[name].values
    if (last - first == 1).all():
        return values[first]
    cuts = np.column_stack([first, last]).ravel()
    cuts = cuts[:-1] if cuts[-1] == len(values) else cuts
    if name in _FLAGS:
        return np.logical_or.reduceat(values, cuts)[::2]
    if name.endswith(("max", "peak", "min")):
        return (np.minimum if name.endswith("min") else np.maximum).reduceat(values, cuts)[::2]
    if not name.endswith("eq") and name != BANDS:
        return None
    edges = np.column_stack([starts(extra)[first], ends(extra)[last - 1]]).ravel()
    return mean_level(*exposure(extra, np.maximum.accumulate(edges), name))[::2]


def summary_of(main: History, extra: History, *, is_disputed: bool) -> dict[str, float]:
    """Return the meter's summary in `extra`, if it is of the same time as `main`."""
    one, other = extent(main), extent(extra)
    apart = max(abs(seconds(one.start - other.start)), abs(seconds(one.end - other.end)))
    if is_disputed or apart > min(step(main), 0.1 * seconds(one.end - one.start)):
        return {}
    own = level_names(extra) if extra.sizes["time"] == 1 else []
    levels = {name: round(float(extra[name].values[0]), 4) for name in own}
    return {n: level for n, level in levels.items() if level > 0} | dict(extra.attrs["stated"])
