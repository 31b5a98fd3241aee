"""A corridor map from start to finish: compute the tiles that are due, then assemble the files."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path

import numpy as np

from railnoise.assess.jobs.executor import run_tasks
from railnoise.assess.mapping.network import Reconcile, Request, load_network
from railnoise.assess.mapping.overview import Overview
from railnoise.assess.mapping.results import CorridorMap, MapLayer, TileCount
from railnoise.assess.mapping.tiles import CORRIDOR, HEIGHTS, Tile, TileLevels, compute_tile
from railnoise.assess.mapping.tiling import Network, TileStore
from railnoise.core.errors import InputError
from railnoise.core.text import say
from railnoise.core.version import __version__
from railnoise.io.atomic import whole_folder
from railnoise.io.gis.products import Place, write_polygons, write_raster
from railnoise.io.gis.projection import crs_name, parse_crs
from railnoise.predict.kilde import CATEGORY_LIMITS

Progress = Callable[[float, float], None]

TILES = ".tiles"
_COMPUTING = 0.9  # of the progress shown; writing the files is the rest


@contextmanager
def making_map(
    request: Request, folder: Path, progress: Progress, reconcile: Reconcile
) -> Iterator[tuple[CorridorMap, Path]]:
    """Yield a map and a draft folder with its files, which then move into `folder` together."""
    network, lines, metres = load_network(request, reconcile)
    places, store, overview = network.places(), TileStore(folder / TILES), Overview(network)
    computed = 0
    for done, (place, tile, is_new) in enumerate(_tiles(network, places, store, request), 1):
        overview.add(place, tile)
        computed += is_new
        progress(_COMPUTING * done, len(places))
    store.keep_only(places)
    model = network.model
    if not overview.cells:
        remedy = "Check the attributes trains and tunnel"
        raise InputError(
            "There is nothing to map: no train runs in the open", remedy, request.tracks
        )
    if overview.unknown_ground >= overview.cells:
        remedy = "Give terrain that covers the tracks, and check its coordinate system"
        raise InputError("It has no height anywhere along the tracks", remedy, request.terrain)
    layers = {}
    for quantity, floor in np.ndindex(len(model.quantities), len(HEIGHTS)):
        name, height = model.quantities[quantity], HEIGHTS[floor]
        stem, bands = f"{name}_{height:g}m", overview.bands(quantity, floor)
        polygons = "categories.gpkg" if name == "lmax" else "contours.gpkg"
        layers[quantity, floor] = MapLayer(stem, name, height, f"{stem}.tif", polygons, bands)
    result = CorridorMap(
        model=model.name,
        crs=crs_name(parse_crs(network.grid.crs)),
        spacing=network.grid.spacing,
        track_km=metres / 1000,
        tiles=TileCount(len(places), computed, len(places) - computed),
        layers=tuple(layers.values()),
        calibrated_at=model.calibrated_at,
        offsets=model.offsets,
        notes=model.notes,
        warnings=(*model.warnings, *_warnings(network, overview)),
        picture=overview.picture(lines),
    )
    with whole_folder(folder, request.files) as draft:
        for done, (index, layer) in enumerate(layers.items(), 1):
            _write(draft, layer, index, network, places, store)
            progress(_COMPUTING + (1 - _COMPUTING) * done / len(layers), 1)
        yield result, draft


def _tiles(
    network: Network, places: Sequence[Place], store: TileStore, request: Request
) -> Iterator[tuple[Place, TileLevels, bool]]:
    """Yield each tile, and whether it is new. One that fails is reported after all the others."""

    def tasks() -> Iterator[Tile]:
        for tile in network.tiles(places):
            stored = store.load(tile.place)
            yield replace(tile, stored_key=stored.key) if stored else tile

    failures = []
    for task, result in run_tasks(compute_tile, tasks(), request.scheduler):
        if isinstance(result, InputError):
            failures.append(result)
        elif result is None:
            yield task.place, _stored(store, task.place), False
        else:
            store.save(task.place, result)
            yield task.place, result, True
    if failures:
        first = failures[0]
        cause = f"{len(failures)} of {len(places)} tiles failed. {first.cause}"
        raise InputError(cause, f"{first.remedy}. The finished tiles are kept", first.file)


def _stored(store: TileStore, place: Place) -> TileLevels:
    tile = store.load(place)
    if tile is None:
        raise InputError("A tile vanished during the run", "Run this again", store.folder)
    return tile


def _write(
    draft: Path,
    layer: MapLayer,
    index: tuple[int, ...],
    network: Network,
    places: Sequence[Place],
    store: TileStore,
) -> None:
    tags = {"TIFFTAG_SOFTWARE": f"railnoise {__version__}", "method": " ".join(network.model.notes)}
    levels = (_stored(store, place).levels[index] for place in places)
    write_raster(draft / layer.raster, network.grid, places, levels, tags)
    tiles = ((place, _stored(store, place).levels[index]) for place in places)
    write_polygons(draft / layer.polygons, layer.name, network.grid, tiles, network.model.limits)


def _warnings(network: Network, overview: Overview) -> Iterator[str]:
    if overview.unknown_ground:
        yield say(
            "The terrain has no height for {area:.3g} km² of the map. Between such a place and a "
            "track, the ground is taken as level and screens nothing.",
            area=overview.unknown_ground * network.grid.spacing**2 / 1e6,
        )
    if network.model.name == "kilde" and overview.loudest_edge >= CATEGORY_LIMITS[0]:
        yield say(
            "The level is up to {level:.1f} dBA where the map ends, {reach:g} m from the track. "
            "Land beyond may be in category 1 or higher.",
            level=overview.loudest_edge,
            reach=CORRIDOR,
        )
