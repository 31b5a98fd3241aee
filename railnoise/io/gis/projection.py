"""Coordinate systems: the one that a map is made in, and the way into it."""

from pathlib import Path
from typing import Any

import numpy as np
import rasterio
import rasterio.warp
from rasterio.crs import CRS

from railnoise.core.decibel import Floats
from railnoise.core.errors import InputError

TRUE_SCALE = 0.005  # a distance that is this share off changes a level by 0.04 dB at most
_DEGREES = "EPSG:4326"


def parse_crs(text: str, file: Path | None = None, place: str = "") -> Any:
    """Return the coordinate system of an EPSG code or a WKT text."""
    try:
        with rasterio.Env():
            return CRS.from_user_input(text)
    except ValueError:
        raise InputError(
            f"{text[:60]!r} is not a known coordinate system",
            "Name one such as EPSG:32617 with --crs",
            file,
            place,
        ) from None


def project(points: Floats, source: Any, target: Any, file: Path) -> Floats:
    """Return rows of x and y in another coordinate system."""
    remedy = "Correct the file's coordinate system, or name the right one with --crs"
    if source.is_geographic and (np.abs(points) > (360, 90)).any():
        cause = "Its coordinates are said to be longitude and latitude, but are too large for that"
        raise InputError(cause, remedy, file)
    if source == target:
        return points
    try:
        with rasterio.Env():
            moved = np.column_stack(rasterio.warp.transform(source, target, *points.T))
    except Exception as error:  # GDAL's errors have no public class
        raise InputError(f"Its coordinates cannot be converted ({error})", remedy, file) from None
    if not np.isfinite(moved).all():
        raise InputError("Some coordinates lie outside their coordinate system", remedy, file)
    return moved


def map_crs(points: Floats, source: Any, file: Path) -> tuple[Any, float]:
    """Return the file's system if it is in true metres, else the local UTM zone; and its error."""
    degrees = parse_crs(_DEGREES)
    places = project(
        points[[*points.argmin(axis=0), *points.argmax(axis=0)]], source, degrees, file
    )
    if source.is_projected and source.linear_units_factor[1] == 1:
        error = _scale_error(places, source, file)
        if error <= TRUE_SCALE:
            return source, error
    east = np.unwrap(places[:, 0], period=360)
    zone = int(((east.min() + east.max()) / 2 + 180) % 360 // 6) + 1
    utm = CRS.from_epsg((32600 if places[:, 1].mean() >= 0 else 32700) + zone)
    return utm, _scale_error(places, utm, file)


def _scale_error(places: Floats, crs: Any, file: Path) -> float:
    """Return the largest share by which a system misstates a step east or north."""
    step, squashing = 1e-4, 0.00669438  # degrees; WGS 84's eccentricity squared
    latitude = np.radians(places[:, 1])
    bulge = 1 - squashing * np.sin(latitude) ** 2
    radius = 6_378_137 * np.radians(step) / np.sqrt(bulge)
    true = (radius * np.cos(latitude), radius * (1 - squashing) / bulge)
    here, *beside = (
        project(places + shift, parse_crs(_DEGREES), crs, file)
        for shift in np.array([(0, 0), (step, 0), (0, step)])
    )
    drawn = [np.hypot(*(each - here).T) for each in beside]
    return float(np.abs(np.divide(drawn, true) - 1).max())


def crs_name(crs: Any) -> str:
    """Return a system's EPSG code, or its name."""
    code = crs.to_epsg()
    return f"EPSG:{code}" if code else str(crs.to_wkt().split('"')[1])
