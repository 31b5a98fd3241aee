"""How much of a logged train's sound may be that of something else which came at the same time."""

from collections import defaultdict
from collections.abc import Mapping, Sequence

import numpy as np

from railnoise.core.decibel import Floats, energy
from railnoise.core.records import Train
from railnoise.measure.events import thresholds as t
from railnoise.measure.events.event import Share
from railnoise.measure.events.features import Sound


def drowned_trains(
    sounds: Sequence[Sound],
    lines: Mapping[int, Sequence[Train]],
    likeness: Floats,
    others: Sequence[Sound],
    time: float,
    cell: float,
) -> dict[int, Share]:
    """Return the shares of the logged trains that may lie under another, louder sound.

    `others` are the sounds, in so much `time`, that are not the railway's. A train that is likelier
    to lie under one than to be so loud itself counts at the usual SEL of its type.
    """
    by_type = defaultdict(list)
    for index, trains in lines.items():
        by_type[trains[0].type.strip().casefold() if len(trains) == 1 else None].append(index)
    others = sorted(others, key=lambda each: each.SEL)
    ranked = np.array([each.SEL for each in others])
    heard = np.cumsum([0, *((each.core[1] - each.core[0]) * cell for each in others)])
    shares = {}
    for name, own in by_type.items():
        peers = own if name is not None and len(own) >= t.FEWEST_TRAINS else list(lines)
        if len(peers) < t.FEWEST_TRAINS:
            continue
        levels = np.array([sounds[index].SEL for index in peers])
        length = np.median([sounds[index].length for index in peers])
        # How often, for each decibel, another sound of about that SEL falls on a train.
        first, last = ranked.searchsorted(levels - 4), ranked.searchsorted(levels + 4)
        by_other = (heard[last] - heard[first] + (last - first) * length) / time / 8
        alike = likeness[peers].clip(t.UNLIKELY * 5, 1 - t.UNLIKELY * 5)
        usual, spread, chance = _usual(levels, by_other * (1 - alike) / alike)
        for index, level, drowned in zip(peers, levels, chance, strict=True):
            if drowned > t.POSSIBLE / 2 and index in own:
                low, best, high = (
                    energy(usual - level + spread * np.array([-1.5, 0, 1.5])).clip(max=1).tolist()
                )
                shares[index] = Share(low, best, high) if drowned > 0.5 else Share(low, 1, 1)
    return shares


def _usual(levels: Floats, by_other: Floats) -> tuple[float, float, Floats]:
    """Return some trains' usual SEL, its deviation, and each one's chance of being drowned."""
    chance = np.zeros(levels.size)
    for _ in range(3):
        # Up to half of them may be drowned, so their spread is taken from the fainter half.
        low, usual = np.quantile(levels[chance < 0.5], (0.16, 0.5))
        spread = float(np.clip(usual - low, *t.TRAIN_SPREAD))
        by_itself = np.exp(-0.5 * ((levels - usual) / spread) ** 2) / (2.5 * spread)
        chance = by_other / (by_other + by_itself + 1e-12) * (levels > usual + 3)
    return float(usual), spread, chance
