"""NoiseCapture, a phone app: the zip that it exports, or the GeoJSON track from it."""

import json
import math
import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from railnoise.core.decibel import decibels, energy
from railnoise.core.errors import InputError
from railnoise.core.history import History
from railnoise.core.options import ReadOptions
from railnoise.io.meters import vendor
from railnoise.io.meters.base import Format
from railnoise.io.meters.build import Log
from railnoise.io.meters.formats.stored import opening
from railnoise.io.meters.meaning import Columns, read_log
from railnoise.io.table import Sheet, Source, limits, number
from railnoise.io.table.sheet import Row

_METER = ("NoiseCapture", "")
# The level and the start of a second, as the app names them and as its open database does.
_KEYS = (("leq_mean", "leq_utc"), ("noise_level", "time_epoch"))
_HEADERS = ("Time", "LAeq", "Latitude", "Longitude", "Track")
_TRACK = 4  # the column that tells the tracks of the database apart
_LARGEST = 300 * 10**6  # bytes, or about four days; the file is held in memory whole
_LAST_STAMP = 7e12  # ms from 1970; later ones cannot be held


def detect(source: Source) -> bool:
    """Tell the track by the properties of its first points. It may be one long line."""
    start = opening(source, 1 << 14).replace(b"\0", b"")
    return b'"properties"' in start and any(
        all(f'"{key}"'.encode() in start for key in keys) for keys in _KEYS
    )


def is_companion(source: Source) -> bool:
    """Tell the settings and the notice that the app writes beside its track."""
    is_named = source.name.lower() in {"meta.properties", "readme.txt"}
    return is_named and any(map(detect, source.neighbours(r"track\.geojson")))


def read(source: Source, options: ReadOptions) -> list[History]:
    """Read a point for each second, and check them against the app's own mean."""
    points = _points(source)
    keys = dict.fromkeys(key for each in points for key in each)
    bands = {float(key[4:]): key for key in keys if re.fullmatch(r"leq_[1-9]\d{1,4}", key)}
    sheet = _Points(source, points, [*bands.values()])
    columns = Columns(
        sheet,
        0,
        [*_HEADERS, *bands.values()],
        stamp=[0],
        levels={"LAeq": 1},
        bands={centre: at for at, centre in enumerate(bands, len(_HEADERS))},
    )
    by_track = replace(options, columns={"station": _HEADERS[_TRACK]} if "pk_track" in keys else {})
    log = read_log(columns, by_track, date_order=None)
    settings = _settings(source)
    gain = number(settings.get("gain_calibration", ""))
    log = replace(
        log,
        step=1.0,
        band_weighting=_band_weighting(log),
        stated={"LAeq": number(settings.get("leq_mean", ""))},
        calibration="" if math.isnan(gain) else f"{gain:+.1f} dB",
    )
    return [vendor.finish(vendor.warned(log, vendor.phone_warning(sheet)), options, _METER)]


def _points(source: Source) -> list[dict[str, Any]]:
    """Return the properties of each point, with its coordinates if it had a fix."""
    content = bytearray()
    for piece in source.pieces(1 << 24):
        content += piece
        limits.check(len(content), _LARGEST, "bytes", source.label)
    try:
        return [
            {**each["properties"], "at": [*(each.get("geometry") or {}).get("coordinates", ())]}
            for each in json.loads(content)["features"]
        ]
    except (ValueError, LookupError, TypeError, AttributeError, RecursionError) as error:
        place = f"line {error.lineno}" if isinstance(error, json.JSONDecodeError) else ""
        cause = "This NoiseCapture track is damaged or cut short"
        raise InputError(cause, "Export it from the app again", source.label, place) from error


class _Points(Sheet):
    """The points as the rows of a table, so that line n is point n."""

    def __init__(
        self, source: Source, points: Sequence[Mapping[str, Any]], bands: Sequence[str]
    ) -> None:
        super().__init__("", source.label, source.name)
        self._points, self._bands = points, bands

    def rows(self) -> Iterator[Row]:
        for point in self._points:
            level, time = next((keys for keys in _KEYS if keys[0] in point), _KEYS[0])
            start = number(str(point.get(time)))
            stamp = f"{np.datetime64(int(start), 'ms')}Z" if 0 < start < _LAST_STAMP else ""
            east, north = [*point["at"], None, None][:2]
            values = (point.get(level), north, east, *map(point.get, ["pk_track", *self._bands]))
            yield [stamp, *("" if value is None else str(value) for value in values)]


def _settings(source: Source) -> dict[str, str]:
    """Return the `key=value` lines of the meta.properties that belongs to a track."""
    is_own = source.name.lower() == "track.geojson"
    found = source.neighbours(r"meta\.properties") if is_own else []
    text = b"".join(opening(each, 1 << 16) for each in found[:1]).decode("latin-1")
    return dict(re.findall(r"(?m)^(\w+) *= *(.*?)\r?$", text))


def _band_weighting(log: Log) -> str:
    """Before version 1.3 the app stored A-weighted bands, and its level was their plain sum."""
    if not log.bands:
        return "Z"
    total = decibels(np.nansum([energy(each) for each in log.bands.values()], axis=0))
    return "A" if np.mean(np.abs(total - np.asarray(log.levels["LAeq"])) < 0.1) > 0.9 else "Z"


FORMAT = Format(
    "noisecapture",
    "NoiseCapture (phone app)",
    detect,
    read,
    companion=is_companion,
    identify=lambda _: _METER,
    verified=False,
)
