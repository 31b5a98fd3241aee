"""From the files that a map is asked for to everything that is on it."""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, replace
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np
import shapely

from railnoise.assess.mapping.maxima import kilde_sources, train_types
from railnoise.assess.mapping.sources import MapModel, segments
from railnoise.assess.mapping.surroundings import outlines, wall_rows, yard_places
from railnoise.assess.mapping.tiles import CORRIDOR
from railnoise.assess.mapping.tiling import Network
from railnoise.core.decibel import Floats
from railnoise.core.errors import InputError
from railnoise.core.text import say
from railnoise.io.gis.extent import checked
from railnoise.io.gis.features import heights, unread_attributes
from railnoise.io.gis.products import Grid
from railnoise.io.gis.projection import TRUE_SCALE, map_crs, parse_crs
from railnoise.io.gis.terrain import TerrainFile, open_terrain
from railnoise.io.gis.vectors import Layer, read_layer
from railnoise.predict import kilde
from railnoise.predict.corridor.sectors import Track

if TYPE_CHECKING:
    from railnoise.assess.reconciliation.position import Reconciliation

# Assesses a survey file, and returns each position's reconciliation by name.
Reconcile = Callable[[Path], Mapping[str, "Reconciliation"]]

SPACING, TILE_CELLS = 5.0, 400
_DIMENSIONS = {"barriers": (1, 2), "buildings": (2,), "yards": (0, 1, 2)}


@dataclass(frozen=True)
class Request:
    """What a map is made from."""

    tracks: Path
    terrain: Path | None = None
    barriers: Path | None = None
    buildings: Path | None = None
    yards: Path | None = None
    survey: Path | None = None
    train_types: tuple[str, ...] = ()
    crs: str | None = None  # of the files that state none
    scheduler: str | None = None

    @property
    def files(self) -> tuple[Path, ...]:
        """Every file that is named."""
        return tuple(each for each in vars(self).values() if isinstance(each, Path))


def load_network(
    request: Request, reconcile: Reconcile = lambda _: {}
) -> tuple[Network, dict[str, Floats], float]:
    """Return the network, the lines to draw of it, and its metres of track."""
    if request.survey and (request.yards or request.train_types):
        raise InputError(
            "--yards and --train-type are for the map of Lmax, and --survey maps Leq",
            "Make the two maps separately",
        )
    given = parse_crs(request.crs, place="--crs") if request.crs else None
    tracks = checked(read_layer(request.tracks, "tracks", (1,), given))
    crs, error = map_crs(shapely.get_coordinates(tracks.shapes), tracks.crs, tracks.path)
    tracks = tracks.projected(crs)
    others = {
        role: checked(read_layer(path, role, dimensions, given)).projected(crs)
        for role, dimensions in _DIMENSIONS.items()
        if (path := getattr(request, role))
    }
    barriers, buildings, yards = map(others.get, _DIMENSIONS)
    nothing = np.empty(0, object)
    screens = wall_rows(barriers)
    walls = np.vstack([screens, wall_rows(buildings)])
    terrain = open_terrain(request.terrain, crs, SPACING, given) if request.terrain else None
    track, model = _sources(request, reconcile, tracks, terrain)
    warnings = (
        *(text for each in (tracks, *others.values(), terrain) if each for text in each.warnings),
        *unread_attributes(tracks),
        *_misplaced(tracks, others, error),
        *model.warnings,
    )
    model = replace(model, notes=(*model.notes, *_notes(request)), warnings=warnings)
    network = Network(
        Grid(crs.to_wkt(), SPACING, TILE_CELLS),
        track,
        model,
        walls,
        buildings.shapes if buildings else nothing,
        np.array(heights(buildings) if buildings else [], float),
        yard_places(yards.shapes if yards else nothing, SPACING),
        terrain,
    )
    is_open = track.power.any(axis=1)
    lines = {
        "tunnel": track.ends[~is_open],
        "track": track.ends[is_open],
        "barrier": screens[:, :4],
        "yard": segments(outlines(yards.shapes if yards else nothing)[0])[0],
    }
    return network, lines, float(shapely.length(tracks.shapes).sum())


def _sources(
    request: Request, reconcile: Reconcile, tracks: Layer, terrain: TerrainFile | None
) -> tuple[Track, MapModel]:
    if request.survey is None:
        return kilde_sources(tracks, train_types(request.train_types), terrain)
    from railnoise.assess.mapping.averages import steam_sources, survey_site
    from railnoise.assess.survey.load import load_survey

    survey = load_survey(request.survey)
    if not any(each.day or each.night for each in survey.traffic):
        remedy = "Add [[traffic]] with its trains by day and by night"
        raise InputError("It has no typical traffic to map", remedy, request.survey)
    is_measured = any(each.is_measured for each in survey.position)
    reconciliations = reconcile(request.survey) if is_measured and survey.calibration.apply else {}
    position = min(
        survey.position, key=lambda each: (survey.is_control(each), not each.is_measured)
    )
    track, model = steam_sources(tracks, survey_site(survey, position, reconciliations), terrain)
    if reconciliations and not model.calibrated_at:
        why = say(
            "The survey gives STEAM no calibration. That needs steam among its models, and "
            "three measured trains whose make-up is known or a settled rail level."
        )
        model = replace(model, warnings=(*model.warnings, why))
    return track, model


def _notes(request: Request) -> Iterator[str]:
    if request.terrain:
        yield say(
            "The rail lies on the terrain, except that a bridge runs straight between its ends. "
            "Heights stored with the tracks' own points are not used."
        )
    else:
        yield say("No terrain is given, so the ground is level.")
    if request.yards:
        yield say(
            "Yards are a point source of {power:g} dBA sound power, {height:g} m high, at the "
            "loudest place in them, by ISO 9613-2 at 500 Hz over hard ground.",
            power=kilde.YARD_POWER,
            height=kilde.YARD_HEIGHT,
        )


def _misplaced(tracks: Layer, others: dict[str, Layer], scale_error: float) -> Iterator[str]:
    if scale_error > TRUE_SCALE:
        yield say(
            "The tracks span several UTM zones, and distances are up to {error:.1%} off. Map them "
            "in parts.",
            error=scale_error,
        )
    for role, layer in others.items():
        sources = [tracks, *(each for name, each in others.items() if name == "yards" != role)]
        tree = shapely.STRtree(np.concatenate([each.shapes for each in sources]))
        if not tree.query_nearest(layer.shapes, CORRIDOR, all_matches=False).size:
            yield say(
                "Nothing in {file} lies within {reach:g} m of a track. Check its coordinate "
                "system.",
                file=layer.path.name,
                reach=CORRIDOR,
            )
