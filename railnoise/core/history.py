"""The level history: one `xarray.Dataset`, whatever the source.

Rows are sorted and never overlap. `time` is the start of each (see `core.time` for zones) and
`duration` its length in seconds. Levels are single precision, and missing is NaN.

Variables, all optional but `duration` and the two flags:

- broadband levels under their standard names: `LAeq`, `LCeq`, `LAFmax`, `LASmin`, `LCpeak`, ...;
  `LAF` and `LAS` for a level sampled once a row; `L10`, `L90`, ... for the meter's own
  A-weighted percentiles of that row; `LAI35max` for the 35 ms detector without its hold;
- `LZeq_band` (time, band): unweighted levels at nominal octave or third-octave centres;
- `LAF_samples` (time, sample): LAF at even steps within each row, padded with NaN;
- `overload` (kept and reported) and `excluded` (the meter's own marker: left out).

Attributes are listed in `ATTRIBUTES`.
"""

import re
from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr
from numpy.typing import ArrayLike, NDArray

from railnoise.core.decibel import Floats
from railnoise.core.paging import (
    Array,
    in_blocks,
    is_long,
    is_paged,
    new_table,
    release,
    search,
    take,
)
from railnoise.core.time import Instant, Instants, Stretch, seconds, span, union

History = xr.Dataset

BANDS = "LZeq_band"
SAMPLES = "LAF_samples"
ATTRIBUTES: Mapping[str, Any] = {
    "timezone": "",  # the site's zone; empty when stamps are taken as they stand
    "format": "",
    "instrument": "",
    "serial": "",
    "calibration": "",  # what the file says of it, as text
    "sources": (),  # the files' names
    "notes": (),  # how the files were read: clock, stamping, conversions
    "warnings": (),
    "stated": {},  # the meter's own summary of exactly these rows, by level name
}
_LEVEL = re.compile(r"L([ACZ][FSI]?(eq|max|min)?|[ACZ]peak|AI35max|\d+(\.\d+)?)")
_STRAY_GAP, _STRAY_LENGTH = 2 * 86400.0, 600.0  # s; our choice, which changes no level
# Rows closer than this are continuous: stamps are often rounded to 10 ms.
_JOIN = np.timedelta64(11, "ms")
_SHARED = ("eq", "F", "S", "I")  # endings of the levels that hold for any part of their row
FIRST_DATE = np.datetime64("1980-01-01")  # undated audio starts in 1970


def build_history(
    time: ArrayLike,
    duration: ArrayLike,
    levels: Mapping[str, ArrayLike],
    *,
    bands: ArrayLike | None = None,
    band_levels: ArrayLike | None = None,
    samples: ArrayLike | None = None,
    overload: ArrayLike = False,
    excluded: ArrayLike = False,
    **attributes: Any,
) -> History:
    """Build a level history from row starts, lengths in seconds and levels by standard name."""
    starts = np.asarray(time, dtype="datetime64[ns]")

    def column(values: ArrayLike, dtype: type) -> tuple[str, NDArray[Any]]:
        array: NDArray[Any] = np.asarray(values, dtype=dtype)
        return "time", array if array.ndim else np.full(starts.shape, array)

    unknown = [name for name in levels if not is_level(name)]
    if unknown := unknown + [name for name in attributes if name not in ATTRIBUTES]:
        raise ValueError(f"A level history has no {', '.join(unknown)}")
    variables: dict[str, Any] = {"duration": column(duration, np.float64)}
    variables |= {name: column(values, np.float32) for name, values in levels.items()}
    variables |= {"overload": column(overload, bool), "excluded": column(excluded, bool)}
    coordinates: dict[str, Any] = {"time": starts}
    if band_levels is not None:
        variables[BANDS] = (("time", "band"), np.asarray(band_levels, dtype=np.float32))
        coordinates["band"] = np.asarray(bands, dtype=np.float64)
    if samples is not None:
        variables[SAMPLES] = (("time", "sample"), np.asarray(samples, dtype=np.float32))
    return _assemble(variables, coordinates, {**ATTRIBUTES, "stated": {}, **attributes})


def _assemble(
    variables: Mapping[str, Any], coordinates: Mapping[str, Any], attributes: Mapping[str, Any]
) -> History:
    # Given bare arrays, xarray imports Dask, if it is installed, to see whether they are Dask's.
    # That takes as long as reading a week of seconds.
    ready = {name: xr.Variable(d, values, fastpath=True) for name, (d, values) in variables.items()}
    indexes = {
        name: xr.indexes.PandasIndex(pd.Index(each, copy=False), name)
        for name, each in coordinates.items()
    }
    axes = {name: index.create_variables()[name] for name, index in indexes.items()}
    return xr.Dataset(ready, xr.Coordinates(axes, indexes), attributes)


def is_level(name: str) -> bool:
    """Tell whether a name is that of a broadband level."""
    return _LEVEL.fullmatch(name) is not None


def level_names(history: History) -> list[str]:
    """Return the names of the broadband levels that a history holds."""
    return [str(name) for name in history.data_vars if is_level(str(name))]


def zone_of(history: History) -> str:
    """Return the site's zone, or the empty string."""
    return str(history.attrs.get("timezone", ""))


def starts(history: History) -> Instants:
    """Return the start of each row."""
    return history["time"].values


def durations(history: History) -> Floats:
    """Return the length of each row in seconds."""
    return history["duration"].values


def ends(history: History) -> Instants:
    """Return the end of each row."""
    return np.asarray(starts(history) + span(durations(history)))


def extent(history: History) -> Stretch:
    """Return the time from the first row's start to the last row's end."""
    times = starts(history)
    return Stretch(times[0], times[-1] + span(durations(history)[-1]))


def main_extent(history: History) -> Stretch:
    """Return the extent without stray rows: a few minutes, days away from the rest."""
    whole = extent(history)
    start, end = whole.start, whole.end
    for gap in (each for each in gaps(history) if each.end - each.start > span(_STRAY_GAP)):
        before, after = gap.start - whole.start, whole.end - gap.end
        if before < min(after, span(_STRAY_LENGTH)):
            start = gap.end
        elif after < min(before, span(_STRAY_LENGTH)):
            end = min(end, gap.start)
    return Stretch(start, end) if start < end else whole


def step(history: History) -> float:
    """Return the usual length of a row in seconds."""
    lengths = durations(history)
    some = lengths[:: max(1, lengths.size // 100_000)]
    return float(np.median(np.concatenate([part.copy() for (part,) in in_blocks(some)])))


def gaps(history: History) -> tuple[Stretch, ...]:
    """Return the stretches between rows that no row covers."""
    times, found = starts(history), []
    for before, lengths, closes in in_blocks(times[:-1], durations(history)[:-1], times[1:]):
        opens = before + span(lengths)
        found += [Stretch(opens[n], closes[n]) for n in np.flatnonzero(closes - opens > _JOIN)]
    return tuple(found)


def flagged(history: History, rows: NDArray[np.bool_], *reasons: str) -> tuple[Stretch, ...]:
    """Return the unbroken stretches that the chosen rows cover."""
    parts = [
        (times[chosen], lengths[chosen])
        for chosen, times, lengths in in_blocks(rows, starts(history), durations(history))
        if chosen.any()
    ]
    if not parts:
        return ()
    first, lengths = map(np.concatenate, zip(*parts, strict=True))
    last = first + span(lengths)
    breaks = np.flatnonzero(first[1:] - last[:-1] > _JOIN)
    pairs = zip(first[np.r_[0, breaks + 1]], last[np.r_[breaks, -1]], strict=True)
    return tuple(Stretch(start, end, reasons) for start, end in pairs)


def has_bands(history: History) -> NDArray[np.bool_]:
    """Tell which rows hold a band level."""
    blocks = in_blocks(history[BANDS].values)
    return np.concatenate([~np.isnan(levels).all(axis=1) for (levels,) in blocks])


def between(history: History, start: Instant, end: Instant) -> History:
    """Return the rows within [start, end), those at its ends shortened to fit."""
    return _keep(history, np.array([start], "datetime64[ns]"), np.array([end], "datetime64[ns]"))


def within(history: History, stretches: Iterable[Stretch]) -> History:
    """Return only the time inside the stretches."""
    merged = union(stretches)
    opens = np.array([stretch.start for stretch in merged], "datetime64[ns]")
    return _keep(history, opens, np.array([stretch.end for stretch in merged], "datetime64[ns]"))


def without(history: History, stretches: Iterable[Stretch]) -> History:
    """Return the history less the stretches; a row that straddles an edge is shared by time."""
    merged = union(stretches)
    if not merged or not history.sizes["time"]:
        return history
    whole = extent(history)
    opens = np.array([whole.start, *(stretch.end for stretch in merged)], "datetime64[ns]")
    closes = np.array([*(stretch.start for stretch in merged), whole.end], "datetime64[ns]")
    return _keep(history, opens[closes > opens], closes[closes > opens])


def _keep(history: History, opens: Instants, closes: Instants) -> History:
    """Cut a history to sorted, separate stretches."""
    times, lengths = starts(history), durations(history)
    if not times.size:
        return history
    first = search(times, opens, "right").clip(1) - 1
    first += take(times, first) + span(take(lengths, first)) <= opens
    count = np.where(closes > opens, search(times, closes) - first, 0).clip(0)
    used = count > 0
    first, opens, closes, count = first[used], opens[used], closes[used], count[used]
    last = first + count - 1
    late = seconds(opens - take(times, first)).clip(0)
    early = seconds(take(times, last) + span(take(lengths, last)) - closes).clip(0)
    # A maximum cannot be shared by time: it may have fallen in the part of a row that is gone.
    is_cut = bool(late.any() or early.any())
    blanked = [name for name in level_names(history) if is_cut and not name.endswith(_SHARED)]
    columns = {str(name): history.variables[name].values for name in ("time", *history.data_vars)}
    if count.size == 1 and not (is_cut and is_long(times[first[0] : last[0] + 1])):
        columns = {name: values[first[0] : last[0] + 1] for name, values in columns.items()}
        columns |= {name: columns[name].copy() for name in ("time", "duration", *blanked) if is_cut}
    else:
        columns = _copy_runs(columns, first, count)
    for head, rows, lost, cut_off in zip(np.cumsum(count) - count, count, late, early, strict=True):
        if lost or cut_off:
            _shorten(columns, (head, lost), (head + rows - 1, cut_off), blanked)
    attributes = dict(history.attrs)
    if is_cut or count.sum() < times.size:
        attributes["stated"] = {}
    axes = {str(name): history[name].values for name in history.coords} | {"time": columns["time"]}
    variables = {str(name): (each.dims, columns[str(name)]) for name, each in history.items()}
    return _assemble(variables, axes, attributes)


def _copy_runs(columns: dict[str, Array], first: Array, count: Array) -> dict[str, Array]:
    """Return runs of rows, one after another. Those of a paged history are paged too."""
    heads, size = np.cumsum(count) - count, int(count.sum())
    forms = {name: ((size, *each.shape[1:]), each.dtype) for name, each in columns.items()}
    kept = new_table(forms, paged=is_paged(columns["time"]))
    done = 0
    for parts in in_blocks(*kept.values()):
        rows = np.arange(done, done := done + len(parts[0]))
        rows += (first - heads)[np.searchsorted(heads, rows, "right") - 1]
        is_run = rows.size and (np.diff(rows) == 1).all()
        for part, values in zip(parts, columns.values(), strict=True):
            part[:] = values[rows[0] : rows[-1] + 1] if is_run else values[rows]
            release(values, part)
    return kept


def _shorten(
    columns: dict[str, Array], head: tuple[int, float], tail: tuple[int, float], blanked: list[str]
) -> None:
    """Take seconds off the start of one row and off the end of another."""
    columns["time"][head[0]] += span(head[1])
    for row, lost in (head, tail):
        columns["duration"][row] -= lost
        for name in blanked if lost else ():
            columns[name][row] = np.nan
    release(*columns.values())


def is_undated(history: History) -> bool:
    """Tell whether a history comes from audio whose start is unknown, and so counts from 1970."""
    return bool(history.sizes["time"] and starts(history)[0] < FIRST_DATE)
