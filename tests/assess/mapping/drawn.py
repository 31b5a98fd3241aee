"""Invented tracks and terrain as GIS files, and maps read back. x and y are metres from ORIGIN."""

import json

import numpy as np
import pytest

pyogrio = pytest.importorskip("pyogrio")
rasterio = pytest.importorskip("rasterio")
shapely = pytest.importorskip("shapely")

CRS = "EPSG:32617"
ORIGIN = np.array([600_000.0, 4_800_000.0])  # a corner of four tiles


def line(*points, **attributes):
    return shapely.LineString(points), attributes


def placed(points, crs=CRS):
    from rasterio.warp import transform

    return np.column_stack(transform(CRS, crs, *(np.asarray(points) + ORIGIN).T))


def write(path, features, crs=CRS, layer=None):
    """Write pairs of a shape and its attributes, in the format that the suffix names."""
    shapes = [
        shapely.transform(
            shape, lambda p: np.hstack([placed(p[:, :2], crs), p[:, 2:]]), include_z=shape.has_z
        )
        for shape, _ in features
    ]
    collection = {
        "type": "FeatureCollection",
        "crs": {"type": "name", "properties": {"name": crs}},
        "features": [
            {"type": "Feature", "geometry": shape.__geo_interface__, "properties": attributes}
            for shape, (_, attributes) in zip(shapes, features, strict=True)
        ],
    }
    if path.suffix == ".geojson":
        path.write_text(json.dumps(collection), encoding="utf-8")
    else:
        meta, _, wkb, columns = pyogrio.raw.read(json.dumps(collection).encode())
        kind = meta["geometry_type"]
        pyogrio.raw.write(
            path, wkb, columns, meta["fields"], geometry_type=kind, crs=crs, layer=layer
        )
    return path


def write_terrain(path, height, bounds, step=5.0, crs=CRS, nodata=None):
    """Write height(x, y) on a grid of `crs` that covers the bounds."""
    from rasterio.warp import transform

    west, south, east, north = bounds
    corners = placed([(west, south), (west, north), (east, south), (east, north)], crs)
    (left, bottom), (right, top) = corners.min(axis=0), corners.max(axis=0)
    u, v = np.meshgrid(
        np.arange(left + step / 2, right, step), np.arange(top - step / 2, bottom, -step)
    )
    x, y = (
        (u, v)
        if crs == CRS
        else np.reshape(transform(crs, CRS, u.ravel(), v.ravel()), (2, *u.shape))
    )
    heights = (height(x - ORIGIN[0], y - ORIGIN[1]) + 0 * x).astype("float32")
    place = rasterio.Affine(step, 0, left, 0, -step, top)
    shape = {"height": u.shape[0], "width": u.shape[1], "count": 1, "dtype": "float32"}
    with rasterio.open(
        path, "w", "GTiff", **shape, crs=crs, transform=place, nodata=nodata
    ) as file:
        file.write(heights, 1)
    return path


def levels_at(path, points):
    with rasterio.open(path) as raster:
        return np.array([value for (value,) in raster.sample(placed(points, raster.crs))], float)


def whole(path):
    with rasterio.open(path) as raster:
        return raster.read(1)
