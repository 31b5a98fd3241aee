"""Histories that do not overlap, put end to end."""

from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np
import pyarrow as pa
from numpy.typing import NDArray

from railnoise.core.history import (
    BANDS,
    SAMPLES,
    History,
    build_history,
    is_level,
    starts,
    zone_of,
)
from railnoise.core.text import join


def concatenated(
    parts: Sequence[History], told: Sequence[History], warnings: list[str], consume: bool = False
) -> History:
    """Put histories that do not overlap in order, under the attributes of all that were `told`."""
    attributes = _attributes(told, warnings)
    parts = [part for part in parts if part.sizes["time"]]
    if len(parts) == 1:
        return parts[0].assign_attrs(attributes)
    time = np.concatenate([starts(part) for part in parts])
    order = slice(None) if (time[1:] > time[:-1]).all() else np.argsort(time, kind="stable")
    bands = next((part["band"].values for part in parts if BANDS in part), None)
    columns = _end_to_end(parts, consume)
    columns = {name: columns.pop(name)[order] for name in [*columns]}
    return build_history(
        time[order],
        columns.pop("duration"),
        {name: values for name, values in columns.items() if is_level(name)},
        bands=bands,
        band_levels=columns.get(BANDS),
        samples=columns.get(SAMPLES),
        overload=columns["overload"],
        excluded=columns["excluded"],
        **attributes,
    )


def _end_to_end(parts: Sequence[History], consume: bool) -> dict[str, NDArray[Any]]:
    """Return each quantity of several histories in one array, NaN where a history lacks it."""
    size, at = sum(part.sizes["time"] for part in parts), 0
    columns = {}
    for name in dict.fromkeys(str(name) for part in parts for name in part.data_vars):
        having = [part.variables[name] for part in parts if name in part]
        columns[name] = np.empty((size, *max(each.shape[1:] for each in having)), having[0].dtype)
    having.clear()
    for part in parts:
        rows = slice(at, at := at + part.sizes["time"])
        for name, column in columns.items():
            values = part.variables[name].values if name in part else None
            if values is None or values.shape != column[rows].shape:
                column[rows] = np.nan
            if values is not None:
                column[rows][tuple(map(slice, values.shape))] = values
                if consume:
                    del part[name]
        pa.default_memory_pool().release_unused()
    return columns


def _attributes(parts: Sequence[History], warnings: list[str]) -> dict[str, Any]:
    def distinct(values: Iterable[str]) -> tuple[str, ...]:
        return tuple(dict.fromkeys(filter(None, values)))

    attributes: dict[str, Any] = {"timezone": zone_of(parts[0]), "stated": {}}
    for key in ("format", "instrument", "serial"):
        texts = (text for part in parts for text in part.attrs[key].split("; "))
        attributes[key] = "; ".join(distinct(texts))
    # Kept whole, since a recording's scale is a message that splitting would leave in English.
    scales = distinct(part.attrs["calibration"] for part in parts)
    unrepeated = [each for each in scales if sum(each in other for other in scales) == 1]
    attributes["calibration"] = join(unrepeated, "; ")
    for key in ("sources", "notes", "warnings"):
        attributes[key] = distinct(text for part in parts for text in part.attrs[key])
    attributes["warnings"] = distinct([*attributes["warnings"], *warnings])
    return attributes
