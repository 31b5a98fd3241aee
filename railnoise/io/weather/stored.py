"""Weather as tidy CSV, Parquet or NetCDF, and back unchanged.

There is one row for each observation. The last column is empty but for a station's first row,
where it holds what else is known of the station, as JSON.
"""

import io
import json
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr

from railnoise.core.errors import InputError
from railnoise.core.text import advise
from railnoise.core.time import as_stamped, is_known, iso, wall_clock
from railnoise.core.weather import UNITS, Station
from railnoise.io.atomic import whole_file
from railnoise.io.meters.formats.stored import (
    VERSION,
    Kind,
    content,
    explained,
    opening,
    require_version,
)
from railnoise.io.table import Source

_ABOUT = "railnoise_weather"
_FACTS = ("name", "format", "file", "place", "interval", "notes", "warnings", "identifier")


def write_stations(
    stations: Sequence[Station], zone: str, path: Path, kind: Kind, inputs: Iterable[Path] = ()
) -> None:
    """Write observations, whole or not at all."""
    table = pd.concat([_rows(station, zone) for station in stations], ignore_index=True)
    table[_ABOUT] = table.pop(_ABOUT)
    with whole_file(path, inputs) as draft, draft.open("w+b") as stream:
        if kind == "csv":
            table["time"] = [iso(instant, zone) for instant in table["time"].to_numpy()]
            table.to_csv(stream, index=False, encoding="utf-8", lineterminator="\n")
        elif kind == "parquet":
            table.to_parquet(stream, index=False)
        else:
            # A NetCDF name cannot hold the slash of km/h.
            columns = {name.partition(" ")[0]: ("row", table[name].to_numpy()) for name in table}
            stored = xr.Dataset(columns)
            for name in UNITS.keys() & columns.keys():
                stored[name].attrs["units"] = UNITS[name]
            stored.to_netcdf(stream, engine="h5netcdf")


def _rows(station: Station, zone: str) -> Any:
    about = {"format_version": VERSION, "timezone": zone, "quantities": [*station.values]}
    about |= {"has_phenomena": station.phenomena is not None}
    about |= {name: getattr(station, name) for name in _FACTS}
    columns: dict[str, Any] = {"time": station.time, "station": station.name}
    for name, values in station.values.items():
        columns[f"{name} ({UNITS[name]})" if name in UNITS else name] = values
    columns["phenomena"] = "" if station.phenomena is None else station.phenomena
    columns[_ABOUT] = [json.dumps(about), *[""] * (station.time.size - 1)]
    return pd.DataFrame(columns)


def read_stations(source: Source, zone: str) -> list[Station]:
    """Return the stations of a file that `write_stations` made; none for any other file."""
    with explained(source):
        table = _table(source)
        if table is None or _ABOUT not in table:
            return []
        table.columns = [name.partition(" ")[0] for name in table.columns]
        if not table[_ABOUT].iloc[0]:
            raise ValueError("its first row is gone")
        groups = table.groupby((table[_ABOUT] != "").cumsum())
        return [_station(rows, zone, source) for _, rows in groups]


def is_stored(source: Source) -> bool:
    """Tell from its first bytes whether `write_stations` may have made a file."""
    start = opening(source, 4096)
    is_text = start.startswith(b"time,station,") and f",{_ABOUT}\n".encode() in start
    return is_text or start.startswith((b"PAR1", b"\x89HDF"))


def _table(source: Source) -> Any:
    start = opening(source, 4096)
    if start.startswith(b"PAR1"):
        return pd.read_parquet(io.BytesIO(content(source)))
    if start.startswith(b"\x89HDF"):
        stored = xr.load_dataset(io.BytesIO(content(source)), engine="h5netcdf", phony_dims="sort")
        return stored.to_dataframe() if _ABOUT in stored else None
    if is_stored(source):
        return pd.read_csv(io.BytesIO(content(source)), dtype=str, keep_default_na=False)
    return None


def _station(rows: Any, zone: str, source: Source) -> Station:
    about = json.loads(rows[_ABOUT].iloc[0])
    require_version(about, source)
    if is_known(zone) and not about["timezone"]:
        cause = "This weather was converted without a time zone"
        raise InputError(
            cause, advise("Convert it again with --tz, or use the original", "--tz"), source.label
        )
    stamps = pd.to_datetime(rows["time"], utc=True, format="ISO8601").dt.tz_localize(None)
    time = stamps.to_numpy("datetime64[ns]")
    if np.isnat(time).any() or (time[1:] < time[:-1]).any():
        raise ValueError("its rows are out of order")
    facts = {name: ({"identifier": ""} | about)[name] for name in _FACTS}
    facts |= {name: tuple(about[name]) for name in ("notes", "warnings")}
    return Station(
        **facts,
        time=time if is_known(zone) else as_stamped(wall_clock(time, about["timezone"]), zone),
        values={
            name: np.array([np.nan if each == "" else float(each) for each in rows[name]])
            for name in about["quantities"]
        },
        phenomena=rows["phenomena"].to_numpy(object) if about["has_phenomena"] else None,
    )
