"""How much of a logged train's sound may be that of something else which came at the same time."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from railnoise.core.decibel import Floats, decibels, energy
from railnoise.core.records import Train
from railnoise.measure.events import thresholds as t
from railnoise.measure.events.event import Share
from railnoise.measure.events.features import Sound, column
from railnoise.measure.events.shape import is_steep, plateaus
from railnoise.measure.events.trace import Mask, Trace

_BAND = 4.0  # dB either side of an SEL within which other sounds are counted


@dataclass(frozen=True)
class _Others:
    """The sounds that are not the railway's, from the faintest up."""

    levels: Floats
    heard: Floats  # the running sum of their seconds
    time: float  # s of the whole measurement

    def chance(self, levels: Floats, length: float) -> Floats:
        """Return how often one of about each SEL falls on a train that takes so long to pass."""
        first, last = (self.levels.searchsorted(levels + each) for each in (-_BAND, _BAND))
        return np.asarray(
            (self.heard[last] - self.heard[first] + (last - first) * length) / self.time
        )


def overlapped_trains(
    trace: Trace,
    sounds: Sequence[Sound],
    lines: Mapping[int, Sequence[Train]],
    likeness: Floats,
    others: Sequence[Sound],
) -> dict[int, Share]:
    """Return the shares of the logged trains that one of the `others` may have fallen on."""
    others = sorted(others, key=lambda each: each.SEL)
    heard = np.cumsum([0.0, *((each.core[1] - each.core[0]) * trace.cell for each in others)])
    around = _Others(column(others, "SEL"), heard, float(trace.seconds.sum()))
    by_type = defaultdict(list)
    for index, trains in lines.items():
        by_type[trains[0].type.strip().casefold() if len(trains) == 1 else None].append(index)
    shares: dict[int, Share] = {}
    for name, own in by_type.items():
        peers = own if name is not None and len(own) >= t.FEWEST_TRAINS else list(lines)
        if len(peers) >= t.FEWEST_TRAINS:
            alike = [sounds[index] for index in peers]
            drowned = _drowned(
                alike, likeness[peers], plateaus(trace, alike) & is_steep(alike), around
            )
            found = np.minimum(drowned, _swollen(alike, around))
            rows = dict(zip(peers, found.T.tolist(), strict=True))
            shares |= {index: Share(*rows[index]) for index in own if rows[index][0] < 1}
    return shares


def _drowned(trains: Sequence[Sound], likeness: Floats, is_level: Mask, others: _Others) -> Floats:
    """A train that is likelier to lie under another sound than to be so loud has its type's SEL."""
    levels, alike = column(trains, "SEL"), likeness.clip(t.POSSIBLE / 2, 1 - t.POSSIBLE / 2)
    by_other = others.chance(levels, np.median(column(trains, "length"))) / (2 * _BAND)
    by_other *= (1 - alike) / alike * ~is_level  # a long, level sound is not all something else
    chance = np.zeros(levels.size)
    for _ in range(3):
        # Up to half of them may be drowned, so their spread is taken from the fainter half.
        low, usual = np.quantile(levels[chance < 0.5], (0.16, 0.5))
        spread = float(np.clip(usual - low, *t.TRAIN_SPREAD))
        by_itself = np.exp(-0.5 * ((levels - usual) / spread) ** 2) / (2.5 * spread)
        chance = by_other / (by_other + by_itself + 1e-12) * (levels > usual + 3)
    shares = energy(usual - levels + spread * np.array([[-1.5], [0], [1.5]])).clip(max=1)
    return np.where(chance > np.array([[t.POSSIBLE / 2], [0.5], [1 - t.POSSIBLE / 2]]), shares, 1)


def _swollen(trains: Sequence[Sound], others: _Others) -> Floats:
    """A slow swell on a long train may be an aircraft. Its locomotives make the usual one."""
    swell = np.nan_to_num(column(trains, "swell")).clip(0, 0.9) * (column(trains, "leaps") < 2)
    levels = column(trains, "SEL") + decibels(swell + 1e-9)
    length = float(np.median(column(trains, "length")))
    chance = others.chance(levels, length)
    rest = (1 - swell) / (1 - np.quantile(swell, 0.25))
    is_likely = (rest < 1 - t.MOST_HIDDEN) & (chance > t.POSSIBLE / 2)
    low = np.where(chance > t.UNLIKELY, 1 - swell * (swell > t.FRINGE), 1)
    # One that is no louder than the train leaves no swell, so twice its chance is taken off.
    unseen = others.chance(column(trains, "SEL") - _BAND, length)
    low = np.minimum(low, 1 - (2 * unseen).clip(max=0.5) * (unseen > t.UNLIKELY))
    return np.array([low, np.where(is_likely, rest, 1), np.ones(swell.size)])
