"""Time `railnoise map` on a simulated corridor and one ten times as long, beside plain numpy.

    python benchmarks/maps.py [--km 10]

The track winds through hills that cut many lines of sight, with a barrier along two fifths of it.
The numpy baseline follows the same rules with a ray for every 5 m of track. It is too slow for a
whole map, so it is timed on a sample of cells, which also shows how far the two agree. Peak memory
and CPU time are not measured on Windows.
"""

import argparse
import json
import os
import platform
import subprocess
import sys
import tempfile
import time
from itertools import pairwise
from pathlib import Path

import numpy as np
import rasterio
import shapely
from rasterio.windows import Window

WEST, SOUTH, CRS = 450_000.0, 4_800_700.0, "EPSG:32617"
SOURCES = ((4.4, 36.0, 4.0), (-6.5, 1000.0, 0.5))  # dB, length and height: locomotives, wagons
HEIGHTS = (1.8, 4.6)
SAMPLE = 1000


def ground(x, y):
    return 100 + 12 * np.sin(x / 430) * np.cos(y / 310) + 3 * np.sin(x / 97 + y / 71)


def track(metres, step):
    """Return points of the track at even steps along it."""
    x = np.arange(0, metres, 1.0)
    y = 400 * np.sin(x / 1300)
    stations = np.append(0, np.hypot(1, np.diff(y)).cumsum())
    marks = np.arange(0, metres + step / 2, step)
    return np.column_stack([np.interp(marks, stations, x), np.interp(marks, stations, y)])


def barriers(metres, first_height=4.0):
    """Return 400 m of wall for each kilometre, 10 m from the track, with its height."""
    points = track(metres, 100.0)
    return [
        (np.add(points[n + 3 : n + 8], (0, 10 if n % 20 else -10)), 4.0 if n else first_height)
        for n in range(0, len(points) - 8, 10)
    ]


def wall_rows(metres):
    return np.array([[*a, *b, top] for line, top in barriers(metres) for a, b in pairwise(line)])


def write_lines(path, lines):
    features = [
        {"type": "Feature", "properties": keys, "geometry": shape.__geo_interface__}
        for points, keys in lines
        for shape in [shapely.LineString(points + np.array([WEST, SOUTH]))]
    ]
    crs = {"type": "name", "properties": {"name": CRS}}
    text = json.dumps({"type": "FeatureCollection", "crs": crs, "features": features})
    path.write_text(text, encoding="utf-8")


def write_barriers(folder, walls):
    write_lines(folder / "barriers.geojson", [(line, {"height": top}) for line, top in walls])


def simulate(folder, metres):
    folder.mkdir()
    points = track(metres, 20.0)
    pieces = [points[n : n + 26] for n in range(0, len(points) - 1, 25)]
    write_lines(folder / "tracks.geojson", [(p, {"trains": "locomotive,wagons"}) for p in pieces])
    write_barriers(folder, barriers(metres))
    strips, size = int(metres // 2560) + 3, 512
    shape = {"width": strips * size, "height": size, "count": 1, "dtype": "float32", "tiled": True}
    place = rasterio.Affine(5, 0, WEST - 2560, 0, -5, SOUTH + 1280)
    steps = (np.arange(size) + 0.5) * 5
    with (
        rasterio.Env(GDAL_CACHEMAX=8 << 20),
        rasterio.open(folder / "terrain.tif", "w", crs=CRS, transform=place, **shape) as raster,
    ):
        for strip in range(strips):
            heights = ground((strip - 1) * 2560 + steps, 1280 - steps[:, None])
            raster.write(heights, 1, window=Window(strip * size, 0, size, size))


def plain_numpy(cell, sources, walls):
    """Return the levels at one cell. `sources` are 5 m apart; `walls` has x0, y0, x1, y1, top."""
    away = np.hypot(*(cell - sources).T)
    sources, away = sources[away < 1500], away[away < 1500, None]
    rays = cell - sources
    shares = np.arange(5, away.max(), 5) / away
    tops = ground(sources[:, :1] + shares * rays[:, :1], sources[:, 1:] + shares * rays[:, 1:])
    tops[shares >= 1] = -np.inf
    walls = walls[np.hypot(*(walls[:, :2] - cell).T) < 1700]
    dx, dy = walls[:, 2] - walls[:, 0], walls[:, 3] - walls[:, 1]
    x, y = walls[:, 0] - sources[:, :1], walls[:, 1] - sources[:, 1:]
    cross = rays[:, :1] * dy - rays[:, 1:] * dx + 1e-30
    on_ray, on_wall = (x * dy - y * dx) / cross, (x * rays[:, 1:] - y * rays[:, :1]) / cross
    feet = ground(walls[:, 0] + on_wall * dx, walls[:, 1] + on_wall * dy)
    hits = (on_ray > 0) & (on_ray < 1) & (on_wall >= 0) & (on_wall <= 1)
    crests = np.where(hits, feet + walls[:, 4], -np.inf)
    tops = np.hstack([tops, crests])
    along = np.hstack([shares, on_ray]).clip(1e-9, 1 - 1e-9) * away
    levels = np.zeros((len(SOURCES), len(HEIGHTS)))
    for kind, floor in np.ndindex(levels.shape):
        correction, length, height = SOURCES[kind]
        start, end = ground(*sources.T)[:, None] + height, ground(*cell) + HEIGHTS[floor]
        passing = _passing(along, tops, away, start, end, len(walls))
        heard = np.append(0, np.cumsum(5 * passing / away**2))
        marks = np.arange(len(heard))
        loudest = np.max(np.interp(marks + length / 5, marks, heard) - heard)
        levels[kind, floor] = 92 + correction + 2.5 + 10 * np.log10(10 / 1.37 * loudest / 2)
    return levels.max(axis=0)


def _passing(along, tops, away, start, end, walls):
    """Return 10^(-Dz/10) of ISO 9613-2 over the first and the last edge that each ray meets."""
    first = np.argmax((tops - start) / along, axis=1, keepdims=True)
    last = np.argmax((tops - end) / (away - along), axis=1, keepdims=True)
    x0, z0, x1, z1 = (np.take_along_axis(a, n, 1) for n in (first, last) for a in (along, tops))
    near, far = np.hypot(x0, z0 - start), np.hypot(away - x1, z1 - end)
    direct = np.hypot(away, end - start)
    with np.errstate(invalid="ignore"):
        between = np.hypot(x1 - x0, z1 - z0)
        detour = np.maximum(near + between + far - direct, 1e-12)
        width = (between / 3.4) ** 2
        bending = np.exp(-np.sqrt(near * far * direct / 2 / detour) / 2000)
        loss = 3 + 20 / 0.68 * (1 + width) / (1 + width / 3) * detour * bending
    loss = np.minimum(loss, np.where(between > 0.68, 10**2.5, 100))
    x, z = along[:, along.shape[1] - walls :], tops[:, along.shape[1] - walls :]
    ways = np.hypot(x, z - start) + np.hypot(away - x, z - end)
    miss = np.maximum(3 + 20 / 0.68 * (direct - ways.min(1, keepdims=True, initial=np.inf)), 1)
    return 1 / np.where(z0 > start + (end - start) * x0 / away, loss, miss)


def compare(folder, metres, count=SAMPLE):
    """Return the baseline's seconds for a cell, and the map less the baseline at sample cells."""
    sources = track(metres, 2.5)[1::2]
    walls = wall_rows(metres)
    random = np.random.default_rng(0)
    cells = random.choice(sources, count)
    cells[:, 1] += random.uniform(20, 480, count) * random.choice([-1, 1], count)
    cells = cells // 5 * 5 + 2.5
    began = time.perf_counter()
    expected = np.array([plain_numpy(cell, sources, walls) for cell in cells])
    seconds = (time.perf_counter() - began) / count
    mapped = []
    for height in HEIGHTS:
        with rasterio.open(folder / "map" / f"lmax_{height}m.tif") as raster:
            mapped.append(np.ravel(list(raster.sample(cells + np.array([WEST, SOUTH])))))
    return seconds, np.transpose(mapped) - expected


def arguments(folder):
    files = {"--terrain": "terrain.tif", "--barriers": "barriers.geojson", "-o": "map"}
    options = [part for option, name in files.items() for part in (option, folder / name)]
    return ["map", folder / "tracks.geojson", *options, "--json"]


def timed(folder):
    """Return the map's summary, wall and CPU seconds, and peak megabytes."""
    command = [sys.executable, "-m", "railnoise", *arguments(folder)]
    began, processor, megabytes = time.perf_counter(), np.nan, np.nan
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL) as process:
        printed = process.stdout.read()
        if hasattr(os, "wait4"):
            usage = os.wait4(process.pid, 0)[2]
            processor = usage.ru_utime + usage.ru_stime
            megabytes = usage.ru_maxrss * (1 if sys.platform == "darwin" else 1024) / 1e6
    if not printed:
        sys.exit(f"This failed: {' '.join(map(str, command))}")
    return json.loads(printed), time.perf_counter() - began, processor, megabytes


def row(name, folder):
    summary, seconds, processor, megabytes = timed(folder)
    tiles = summary["tiles"]
    size = sum(path.stat().st_size for path in (folder / "map").rglob("*") if path.is_file()) / 1e6
    cells = [name, f"{tiles['computed']} of {tiles['total']}", seconds, processor, megabytes, size]
    texts = [each if isinstance(each, str) else f"{each:.0f}" for each in cells]
    print(f"| {' | '.join(texts)} |".replace("nan", ""), flush=True)
    return sum(band["square_km"] for band in summary["layers"][0]["categories"]) * 1e6 / 25


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--km", type=int, default=10, help="the shorter corridor's length")
    km = parser.parse_args().km
    print(
        f"Simulated corridor; {os.cpu_count()} cores, {platform.machine()}, {platform.system()}\n"
    )
    print("| Job | Tiles computed | Wall s | CPU s | Peak MB | MB on disk |")
    print("|---|--:|--:|--:|--:|--:|")
    with tempfile.TemporaryDirectory() as name:
        warm, short, long = (Path(name) / each for each in ("warm", "short", "long"))
        for folder, length in ((warm, 1), (short, km), (long, 10 * km)):
            simulate(folder, 1000 * length)
        timed(warm)  # numba compiles once for each installation
        cells = row(f"{km} km", short)
        row(f"{10 * km} km", long)
        write_barriers(long, barriers(10_000 * km, first_height=6.0))
        row(f"{10 * km} km again, one barrier changed", long)
        seconds, differences = compare(short, 1000 * km)
    total = f"{seconds * cells:.0f}"
    print(f"| {km} km in plain numpy, scaled up from {SAMPLE} cells | | {total} | {total} | | |")
    middle, most, worst = np.percentile(np.abs(differences), [50, 95, 100])
    print(
        f"\nThe map less numpy at those cells: mean {differences.mean():+.2f} dB; half within "
        f"{middle:.2f}, 95 % within {most:.2f} and all within {worst:.2f} dB."
    )


if __name__ == "__main__":
    main()
