"""The map around a survey's receptors, drawn from the survey's own distances and angles."""

import math
from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress

import numpy as np

from railnoise.assess.mapping.averages import MapSite, survey_site
from railnoise.assess.mapping.results import MapPicture, MapSheet, ReceptorMap
from railnoise.assess.mapping.sources import lay_track
from railnoise.assess.mapping.tiles import CORRIDOR, STEAM_REACH
from railnoise.assess.prediction.scene import Segment, open_scene
from railnoise.assess.prediction.working import Unavailable
from railnoise.assess.reconciliation.position import Reconciliation
from railnoise.assess.survey.model import Position, Survey
from railnoise.core.decibel import Floats, decibels
from railnoise.core.text import say
from railnoise.predict.corridor.land import FLAT, index_walls
from railnoise.predict.corridor.lines import line_energy
from railnoise.predict.corridor.routes import Route
from railnoise.predict.corridor.sectors import Track
from railnoise.predict.steam import REFERENCE_DISTANCE

_ROWS, _COLUMNS = 48, 160


def receptor_map(
    survey: Survey, reconciliations: Mapping[str, Reconciliation]
) -> ReceptorMap | None:
    """Return STEAM around the first receptor whose site a level plan can show, or None."""
    receptors = [
        (each, distance)
        for each in survey.position
        if not survey.is_control(each) and (distance := _distance(each)) <= CORRIDOR
    ]
    for position, distance in receptors:
        site = survey_site(survey, position, reconciliations)
        with suppress(Unavailable), open_scene(survey, position) as scene:
            segments = scene.segments()
            if _is_plain(segments, position) and (laid := list(_routes(site, distance))):
                marks = tuple((each.name, far) for each, far in receptors)
                return _around(site, segments, lay_track(laid), marks)
    return None


def _around(
    site: MapSite, segments: Sequence[Segment], track: Track, marks: tuple[tuple[str, float], ...]
) -> ReceptorMap:
    position, distance, model = site.position, _distance(site.position), site.model()
    walls = np.array(
        [_wall(piece, distance) for each in segments for piece in each.pieces() if piece.barrier]
    ).reshape(-1, 5)
    south = min(distance - each.distance for each in segments) - 5
    spacing = (max(1.5 * max(far for _, far in marks), 110) - south) / _ROWS
    xs = (np.arange(_COLUMNS) + 0.5 - _COLUMNS / 2) * spacing
    ys = south + (np.arange(_ROWS)[::-1] + 0.5) * spacing
    x, y = (each.ravel() for each in np.meshgrid(xs, ys))
    cells = np.column_stack([x, y, np.full(x.size, STEAM_REACH)])
    surroundings = (FLAT, index_walls(walls), model.rule)
    energy = line_energy(track, model.emitters, surroundings, cells, np.array([position.height]))
    is_valid = np.all([abs(y - distance + e.distance) >= REFERENCE_DISTANCE for e in segments], 0)
    levels = np.where(is_valid & (energy > 0), decibels(energy), np.nan).astype(np.float32)
    sheets = tuple(
        MapSheet(name, position.height, each.reshape(_ROWS, _COLUMNS))
        for name, each in zip(model.quantities, levels, strict=True)
    )
    bounds = (xs[0] - spacing / 2, south, xs[-1] + spacing / 2, ys[0] + spacing / 2)
    picture = MapPicture(
        sheets, bounds, model.limits, {"track": track.ends, "barrier": walls[:, :4]}
    )
    note = say(
        "The track, the ground and any barrier are those given for {position}, with the track "
        "drawn straight. Receptors are placed by their distance alone; the tables give each one's "
        "level at its own height.",
        position=position.name,
    )
    return ReceptorMap(picture, marks, (*model.notes, note))


def _distance(position: Position) -> float:
    own = (each.distance for each in position.segment if each.distance)
    return position.distance or min(own, default=math.inf)


def _is_plain(segments: Sequence[Segment], position: Position) -> bool:
    """Tell whether the site has nothing that a level plan with parallel tracks would misstate."""
    distances: dict[str, set[float]] = {}
    for each in segments:
        if each.elevation or each.terrain_height or each.woods or each.houses:
            return False
        if each.ground != position.ground or (each.barrier and each.barrier.base):
            return False
        distances.setdefault(each.track, set()).add(each.distance)
    return all(len(each) == 1 for each in distances.values())  # else the track bends


def _across(angles: tuple[float, float], away: float, distance: float) -> list[float]:
    """Return x0, y0, x1, y1 of a line parallel to the track, `away` from the position."""
    left, right = np.clip(away * np.tan(np.radians(angles)), -STEAM_REACH, STEAM_REACH)
    return [left, distance - away, right, distance - away]


def _wall(piece: Segment, distance: float) -> list[float]:
    assert piece.barrier is not None
    away = piece.distance - piece.barrier.distance
    return [*_across(piece.angles, away, distance), piece.barrier.height]


def _routes(site: MapSite, distance: float) -> Iterator[tuple[Route, Floats]]:
    powers: dict[tuple[float, ...], Floats] = {}
    for name in site.types:
        for row, power in site.powers(site.position, name):
            ends = tuple(_across(row.angles, row.distance, distance))
            powers[ends] = powers.get(ends, 0) + power
    for ends, power in powers.items():
        if ends[2] > ends[0]:
            yield Route(np.array([ends]), np.zeros(1, np.intp)), power[None]
