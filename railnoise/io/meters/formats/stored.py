"""A level history as tidy CSV, Parquet or NetCDF, and back unchanged.

CSV and Parquet have one row for each interval and one column for each quantity. The attributes
and the format's version are JSON: in the first cell of the CSV's last column, in Parquet's
metadata, and in a NetCDF attribute.
"""

import io
import json
import re
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any, Literal

import numpy as np
import pyarrow as pa
import xarray as xr

from railnoise.core.bands import label
from railnoise.core.errors import InputError
from railnoise.core.history import (
    ATTRIBUTES,
    BANDS,
    SAMPLES,
    History,
    build_history,
    durations,
    is_level,
    level_names,
    starts,
    zone_of,
)
from railnoise.core.options import ReadOptions
from railnoise.core.text import say
from railnoise.core.time import get_zone, is_known, seconds, wall_clock
from railnoise.io.atomic import whole_file
from railnoise.io.meters.base import Format, NoLevels
from railnoise.io.meters.generic import read as generic
from railnoise.io.table import Source, limits
from railnoise.io.table.clock import offset_name, place

Kind = Literal["csv", "parquet", "netcdf"]

VERSION = 1
KINDS: dict[str, Kind] = {".csv": "csv", ".parquet": "parquet", ".nc": "netcdf"}
_ABOUT = "railnoise"
_BAND = re.compile(r"LZeq_(\d+(?:\.\d+)?)Hz")
_SAMPLE = "LAF_sample_"
_ROWS = 500_000


def write_history(history: History, path: Path, kind: Kind, inputs: Iterable[Path] = ()) -> None:
    """Write a history, whole or not at all."""
    write = {"csv": _write_csv, "parquet": _write_parquet, "netcdf": _write_netcdf}[kind]
    with whole_file(path, inputs) as draft:
        write(history, draft)


def _about(history: History) -> str:
    attributes = {key: history.attrs.get(key, absent) for key, absent in ATTRIBUTES.items()}
    return json.dumps({"format_version": VERSION, **attributes}, default=float)


def _tables(history: History, stamps: Callable[[History], pa.Array]) -> Iterator[pa.Table]:
    for first in range(0, history.sizes["time"], _ROWS):
        part = history.isel(time=slice(first, first + _ROWS))
        columns = {name: part[name].values for name in ("duration", *level_names(part))}
        if BANDS in part:
            names = [f"LZeq_{label(band)}Hz" for band in part["band"].values]
            columns |= dict(zip(names, part[BANDS].values.T, strict=True))
        if SAMPLES in part:
            columns |= {f"{_SAMPLE}{n}": each for n, each in enumerate(part[SAMPLES].values.T, 1)}
        columns |= {flag: part[flag].values for flag in ("overload", "excluded")}
        arrays = {name: pa.array(values, from_pandas=True) for name, values in columns.items()}
        yield pa.table({"time": stamps(part), **arrays})


def _write_csv(history: History, path: Path) -> None:
    from pyarrow import csv

    ticks = starts(history).view(np.int64)
    unit = next(u for u, n in (("s", 9), ("ms", 6), ("ns", 0)) if not (ticks % 10**n).any())
    plain = csv.WriteOptions(include_header=False, quoting_style="none")
    with path.open("wb") as stream:
        for index, table in enumerate(_tables(history, lambda part: _iso(part, unit))):
            lines = io.BytesIO()
            csv.write_csv(table.append_column(_ABOUT, pa.nulls(len(table))), lines, plain)
            text = lines.getvalue()
            if not index:
                about = _about(history).replace('"', '""')
                stream.write(f"{','.join(table.column_names)},{_ABOUT}\n".encode())
                text = text.replace(b"\n", f'"{about}"\n'.encode(), 1)
            stream.write(text)


def _iso(history: History, unit: str) -> pa.Array:
    """Return the starts on the site's clock, with their offsets where a zone is known."""
    from pyarrow import compute

    wall = wall_clock(starts(history), zone_of(history))
    texts = pa.array(wall.astype(f"datetime64[{unit}]")).cast(pa.string())
    texts = compute.replace_substring(texts, " ", "T")
    if not zone_of(history):
        return texts
    offsets, which = np.unique(seconds(wall - starts(history)), return_inverse=True)
    names = pa.array([offset_name(int(each)).replace("UTC", "+00:00") for each in offsets])
    return compute.binary_join_element_wise(texts, names.take(which), "")


def _write_parquet(history: History, path: Path) -> None:
    from pyarrow import parquet

    kind = pa.timestamp("ns", "UTC" if zone_of(history) else None)
    table = pa.concat_tables(_tables(history, lambda part: pa.array(starts(part), kind)))
    with path.open("wb") as stream:
        table = table.replace_schema_metadata({_ABOUT: _about(history)})
        parquet.write_table(table, stream, compression="zstd")


def _write_netcdf(history: History, path: Path) -> None:
    stored = history.drop_encoding()
    stored.attrs = {
        "format_version": VERSION,
        "timezone": zone_of(history),
        _ABOUT: _about(history),
    }
    for name in map(str, stored.data_vars):
        stored[name].attrs = {"units": "dB"} if name.startswith("L") else {}
    stored["duration"].attrs = {"units": "s"}
    packing = {str(name): {"zlib": True, "complevel": 1} for name in stored.data_vars}
    with path.open("w+b") as stream:
        stored.to_netcdf(stream, engine="h5netcdf", encoding=packing)


def opening(source: Source, size: int) -> bytes:
    """Return a file's first bytes."""
    return next(source.pieces(size), b"")


def _is_csv(source: Source) -> bool:
    header = rb"time,duration,[^\n]*,%s\r?\n[^\n]*format_version" % _ABOUT.encode()
    return re.match(header, opening(source, 1 << 16)) is not None


def _read_csv(source: Source, options: ReadOptions) -> list[History]:
    from pyarrow import csv

    header, row = opening(source, 1 << 16).decode("utf-8", "replace").splitlines()[:2]
    types = dict.fromkeys(header.split(","), pa.float32())
    zone = "UTC" if re.match(r"[^,]+[-+]\d\d:\d\d,", row) else None
    types |= {"time": pa.timestamp("ns", zone), "duration": pa.float64(), _ABOUT: pa.string()}
    types |= {"overload": pa.bool_(), "excluded": pa.bool_()}
    try:
        with explained(source), pa.BufferReader(content(source)) as stream:
            reading = csv.ReadOptions(block_size=1 << 24)
            table = csv.read_csv(stream, reading, None, csv.ConvertOptions(column_types=types))
            return [_from_table(table, table[_ABOUT][0].as_py(), source, options)]
    except _Damaged:  # it has been edited, and is now a table like any other
        return generic.read(source, options)


def _read_parquet(source: Source, options: ReadOptions) -> list[History]:
    from pyarrow import parquet

    with explained(source):
        stored = parquet.ParquetFile(pa.BufferReader(content(source)))
        limits.check(stored.metadata.num_rows, limits.ROWS, "rows", source.label)
        about = (stored.schema_arrow.metadata or {}).get(_ABOUT.encode())
        return [_from_table(stored.read(), about, source, options)]


def _read_netcdf(source: Source, options: ReadOptions) -> list[History]:
    with (
        explained(source),
        xr.open_dataset(
            io.BytesIO(content(source)),
            engine="h5netcdf",
            decode_timedelta=False,
            phony_dims="sort",
        ) as stored,
    ):
        attributes = _attributes(stored.attrs.get(_ABOUT), source)
        limits.check(stored.sizes["time"], limits.ROWS, "rows", source.label)
        columns = {str(name): stored[name].values for name in stored.variables}
        return [_history(columns, attributes, options, source)]


def content(source: Source) -> bytes:
    """Return all of a file."""
    return b"".join(source.pieces(1 << 26))


def _from_table(table: pa.Table, about: Any, source: Source, options: ReadOptions) -> History:
    attributes = _attributes(about, source)
    columns = {name: table[name].to_numpy() for name in table.column_names if name != _ABOUT}
    if bands := [match for name in columns if (match := _BAND.fullmatch(name))]:
        columns["band"] = [float(match[1]) for match in bands]
        columns[BANDS] = np.column_stack([columns[match[0]] for match in bands])
    if samples := [values for name, values in columns.items() if name.startswith(_SAMPLE)]:
        columns[SAMPLES] = np.column_stack(samples)
    return _history(columns, attributes, options, source)


def _attributes(about: Any, source: Source) -> dict[str, Any]:
    if not about:
        remedy = "Save the table as CSV, or make this file again with railnoise convert"
        raise NoLevels(say("This file holds no levels that railnoise wrote"), remedy, source.label)
    stored = json.loads(about)
    require_version(stored, source)
    return {key: type(absent)(stored[key]) for key, absent in ATTRIBUTES.items()}


def require_version(about: dict[str, Any], source: Source) -> None:
    """Refuse a file from a later release."""
    if about["format_version"] > VERSION:
        cause = f"This file has format version {about['format_version']}, and {VERSION} is known"
        raise InputError(cause, "Upgrade railnoise", source.label)


def _history(
    columns: dict[str, Any], attributes: dict[str, Any], options: ReadOptions, source: Source
) -> History:
    time = np.asarray(columns["time"], "datetime64[ns]")
    if not time.size or np.isnat(time).any():
        raise ValueError("a row has no time")
    limits.check(np.ptp(time) / np.timedelta64(1, "D"), limits.SPAN_DAYS, "days", source.label)
    get_zone(zone := attributes["timezone"])
    if is_known(zone):
        attributes["timezone"] = options.tz or zone
        get_zone(options.tz)
    elif options.tz or options.clock:
        placed = place(wall_clock(time, zone), options.tz, options.clock, file=source.name)
        time, attributes["timezone"] = placed.time, placed.zone
        attributes["notes"] += placed.notes
        attributes["warnings"] += placed.warnings
    history = build_history(
        time,
        columns["duration"],
        {name: values for name, values in columns.items() if is_level(name)},
        bands=columns.get("band"),
        band_levels=columns.get(BANDS),
        samples=columns.get(SAMPLES),
        overload=columns["overload"],
        excluded=columns["excluded"],
        **attributes,
    )
    lengths = durations(history)
    if not (lengths > 0).all() or (lengths[:-1] > seconds(np.diff(time)) + 0.011).any():
        raise ValueError("its rows overlap or are out of order")
    return history


class _Damaged(InputError):
    """A stored history that is not as it was written."""


@contextmanager
def explained(source: Source) -> Iterator[None]:
    """Turn whatever the libraries raise for a damaged file into our own error."""
    try:
        yield
    except InputError:
        raise
    except (pa.ArrowException, OSError, ValueError, LookupError, TypeError, RuntimeError) as error:
        cause = f"This file is damaged or has been changed ({error})"
        raise _Damaged(cause, "Make it again with railnoise convert", source.label) from error


FORMATS = (
    Format("railnoise-csv", "Tidy CSV from railnoise convert", _is_csv, _read_csv),
    Format(
        "railnoise-parquet",
        "Parquet from railnoise convert",
        lambda source: opening(source, 4) == b"PAR1",
        _read_parquet,
    ),
    Format(
        "railnoise-netcdf",
        "NetCDF from railnoise convert",
        lambda source: opening(source, 4) == b"\x89HDF",
        _read_netcdf,
    ),
)
