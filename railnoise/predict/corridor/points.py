"""A bang that can come from any place in a yard, by ISO 9613-2 over hard ground."""

import math

import numpy as np

from railnoise.core.decibel import Floats, energy
from railnoise.predict import iso9613, kilde
from railnoise.predict.corridor.compiling import kernel
from railnoise.predict.corridor.land import Rule, Terrain, Walls
from railnoise.predict.corridor.screening import (
    NEAREST,
    cast_ray,
    ground_at,
    look_up,
    workspace,
)
from railnoise.predict.corridor.sectors import SECTOR

YARD_REACH = 1000.0  # m; the standard states no accuracy beyond


def yard_energy(
    places: Floats, site: tuple[Terrain, Walls, Rule], cells: Floats, heights: Floats
) -> Floats:
    """Return 10^(L/10) of the loudest bang, by receiver height and cell.

    `places` has rows of x, y and the spacing of the places that it stands for. From afar only
    the nearest and the widely spaced ones are tried.
    """
    terrain, walls, rule = site
    distances = np.geomspace(NEAREST, YARD_REACH, 2001)
    losses = iso9613.attenuation(distances, kilde.YARD_HEIGHT, heights[:, None], 0.0).total
    in_the_open = np.ascontiguousarray(energy(kilde.YARD_POWER - losses[..., iso9613.SINGLE_BAND]))
    loudest = np.zeros((len(heights), len(cells)))
    pairs = (np.array([kilde.YARD_HEIGHT]), heights)
    scratch = (workspace(terrain, walls), np.empty(len(heights)), np.empty(len(places)))
    _search(places, in_the_open, terrain, walls, rule, cells, pairs, scratch, loudest)
    return loudest


@kernel
def _search(
    places: Floats,
    in_the_open: Floats,
    terrain: Terrain,
    walls: Walls,
    rule: Rule,
    cells: Floats,
    heights: tuple[Floats, Floats],
    scratch: tuple[Floats, Floats, Floats],
    loudest: Floats,
) -> None:
    work, shares, squares = scratch
    for index in range(len(cells)):
        x, y, nearest, least = cells[index, 0], cells[index, 1], 0, math.inf
        receiver = (x, y, ground_at(terrain, x, y))
        for place in range(len(places)):
            squares[place] = (places[place, 0] - x) ** 2 + (places[place, 1] - y) ** 2
            if squares[place] < least:
                nearest, least = place, squares[place]
        for turn in range(-1, len(places)):
            place = nearest if turn < 0 else turn
            limit = YARD_REACH if turn < 0 else min(places[place, 2] / SECTOR * 2, YARD_REACH)
            if squares[place] > limit * limit:
                continue
            away = math.log(max(math.sqrt(squares[place]) / NEAREST, 1.0))
            away /= math.log(YARD_REACH / NEAREST)
            can_win = False
            for floor in range(len(shares)):
                can_win |= look_up(in_the_open[floor], away) > loudest[floor, index]
            if can_win:
                east, north = places[place, 0], places[place, 1]
                source = (east, north, ground_at(terrain, east, north))
                cast_ray(terrain, walls, rule, source, receiver, heights, work, shares)
                for floor in range(len(shares)):
                    heard = look_up(in_the_open[floor], away) * shares[floor]
                    loudest[floor, index] = max(loudest[floor, index], heard)
            elif squares[place] == least and shares.min() == 1:
                break  # the nearest place is in the open, and no other can be louder
