"""Simulated surveys of the kinds that people bring, each with its true levels.

A survey is a background, real or simulated, with trains and other sounds laid over it, and
whatever an observer would have noted. It begins at 07:00.
"""

import gzip
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np
from scipy.signal import lfilter

from benchmarks.simulated_trains import SHAPES, Site, simulate_background, simulate_train
from railnoise.core.decibel import decibels, energy
from railnoise.core.history import build_history
from railnoise.core.records import Marker, Train
from railnoise.core.time import Stretch, seconds, span

START = np.datetime64("2026-05-04T07:00", "ns")
HOUR, DAY = 3600, 86400


def backgrounds(corpus=None):
    """Return 1 s levels from 07:00 by name, each with the length of its rows in seconds."""
    found = {"simulated": (np.roll(simulate_background(np.random.default_rng(1)), -7 * HOUR), 1)}
    if corpus is None:
        return found

    def column(name, delimiter=","):
        path = Path(corpus, name)
        with (gzip.open if path.suffix == ".gz" else open)(path, "rt", encoding="utf-8") as file:
            return np.loadtxt(file, delimiter=delimiter, skiprows=1, usecols=1)

    garden = column("convergence/noisemonitor_laeq1s.csv")[:DAY]
    road = column("no-trains/road_10s.csv.gz").repeat(10)[70_000:][: 2 * DAY]  # from 07:00
    # Two hours of a hockey match, played all day, and 12 dB fainter by night.
    sports = np.resize(column("no-trains/sports_ground_1s.txt.gz", "\t"), DAY)
    sports -= 12 * (1 - _busy(np.arange(DAY)))
    return found | {
        "garden": (np.roll(garden, -7 * HOUR), 1),
        "road": (road, 10),
        "sports ground": (sports, 1),
    }


def _busy(second):
    hour = (7 + second / HOUR) % 24
    return np.clip((hour - 5.5) / 2, 0, 1) * np.clip((23 - hour) / 2.5, 0, 1)


def at(second):
    return START + span(second)


@dataclass
class Survey:
    """The energy in each second by its source, and what was noted on site."""

    random: np.random.Generator
    other: np.ndarray
    step: int = 1
    trains: list = field(default_factory=list)
    log: list | None = None
    markers: list = field(default_factory=list)
    excluded: list = field(default_factory=list)
    is_yard: bool = False

    def __post_init__(self):
        self.moving, self.idling = np.zeros((2, self.other.size))

    def history(self):
        rows = (self.other + self.moving + self.idling).reshape(-1, self.step).mean(axis=1)
        levels = {"LAeq": decibels(rows).round(1)}
        return build_history(at(np.arange(rows.size) * self.step), self.step, levels)

    def Ldn(self, energies):
        weights = np.where(np.arange(energies.size) % DAY < 15 * HOUR, 1, 10)
        return float(decibels((energies * weights).mean()))

    @property
    def rail(self):
        return self.Ldn(self.moving + self.idling)

    @property
    def ambient(self):
        return self.Ldn(self.other)

    def answer(self, start, end, is_wrong=False):
        """Return the marker of a listener who names the loudest source of that time."""
        cells = slice(*(round(seconds(each - START)) for each in (start, end)))
        moving, idling, other = (
            each[cells].sum() for each in (self.moving, self.idling, self.other)
        )
        if (moving + idling > other) == is_wrong:
            return Marker(start, end, "not rail")
        return Marker(start, end, "idling" if idling > moving else "rail")

    def run_trains(self, distances=(15, 30, 60), freight=0.5, hours=None, over=None, busy=1):
        """Add 8 to 30 trains a day, times `busy`. `over` is their Ldn over the other sound's."""
        random = self.random
        site = Site(
            random.choice(distances),
            random.choice(SHAPES),
            gain=random.uniform(-3, 3),
            waver=random.choice([0.0, 0.5, 1.0, 1.5]),
            memory=random.choice([0.0, 0.7]),
        )
        days, horns = self.other.size // DAY, random.choice([0, 0, 0.3])
        arrivals = random.uniform(300, self.other.size - 900, random.integers(8, 31) * days * busy)
        if hours:
            arrivals = (np.add.outer(np.arange(days) * 24, hours) * HOUR).ravel()
            arrivals += random.uniform(-600, 600, arrivals.size)
        shares = [freight, 0.6 * (1 - freight), 0.4 * (1 - freight)]
        for arrival in np.sort(arrivals):
            kind = str(random.choice(["freight", "passenger", "railcar"], p=shares))
            train = simulate_train(random, kind, arrival, site, horn=random.random() < horns)
            self.trains.append(train)
            self.moving[train.first :][: train.energies.size] += train.energies + train.horn
        if over is not None:
            self.moving *= energy(self.ambient + over - self.Ldn(self.moving))
        return self

    def passing(self, an_hour, top, widths, waver=0.0):
        """Add aircraft or lorries, which are ten times fewer by night."""
        random, time = self.random, np.arange(self.other.size)
        chance = an_hour / HOUR * (0.1 + 0.9 * _busy(time))
        for middle in np.flatnonzero(random.random(time.size) < chance):
            width, power = random.uniform(*widths), random.uniform(1.1, 1.8)
            near = time[max(0, int(middle - 20 * width)) : int(middle + 20 * width)]
            slower = np.where(near > middle, random.uniform(1, 1.5), 1)  # a jet fades slowly
            swell = (1 + ((near - middle) / (width * slower)) ** 2) ** -power
            self.other[near] += swell * energy(
                random.normal(top, 3) + self._drift(near.size, 3, waver)
            )
        return self

    def birds(self):
        """Add two hours of song from 04:30, in bouts."""
        random, level, roughness = (
            self.random,
            self.random.uniform(55, 65),
            self.random.uniform(2, 5),
        )
        for dawn in range(int(21.5 * HOUR), self.other.size, DAY):
            second = dawn
            while second < dawn + 2 * HOUR:
                length = int(random.uniform(20, 240))
                song = random.normal(level, 4) + self._drift(length, 0.7, roughness)
                self.other[second : second + length] += energy(song)
                second += length + int(random.uniform(30, 400))
        return self

    def idle(self, hours, is_marked=False):
        """Add a locomotive that idles each night, 8 to 18 dB over the night's other sound."""
        random = self.random
        level = decibels(self.other[16 * HOUR : 22 * HOUR].mean()) + random.uniform(8, 18)
        for dusk in range(15 * HOUR, self.other.size, DAY):
            first, length = dusk + int(random.uniform(0, HOUR)), int(random.uniform(*hours) * HOUR)
            own = level + random.normal(0, 1.5) + self._drift(length, 30, 0.7)
            self.idling[first : first + length] += energy(own)
            self.markers += [Marker(at(first), at(first + length), "idling")] * is_marked
        return self

    def note(self, watching=lambda second: True, late=lambda train: 0, missed=0.0):
        """Keep a log to the minute, on a watch that is up to three minutes off."""
        error = self.random.uniform(-180, 180)
        self.log = [
            Train(at((each.arrival - late(each) + error) // 60 * 60), each.type, line=line)
            for line, each in enumerate(self.trains, start=2)
            if watching(each.arrival) and self.random.random() >= missed
        ]
        return self

    def lose(self, first, last):
        """Exclude the same hours of each day, counted from 07:00."""
        for day in range(0, self.other.size, DAY):
            self.excluded.append(Stretch(at(day + first * HOUR), at(day + last * HOUR), ("wind",)))
        return self

    def rows(self, step):
        self.step = max(self.step, step)
        return self

    def _drift(self, size, memory, deviation):
        keep = np.exp(-1 / memory)
        return lfilter([np.sqrt(1 - keep**2)], [1, -keep], self.random.normal(0, deviation, size))


def _among(survey, low=-5, high=3, **keys):
    return survey.run_trains((30, 60, 120), over=survey.random.uniform(low, high), **keys)


def _aircraft(survey):
    random = survey.random
    return survey.passing(random.uniform(3, 10), random.uniform(68, 78), (6, 16), 1.5)


def _timetable(survey):
    def late(train):
        return survey.random.exponential(900 if train.type == "freight" else 240)

    return survey.run_trains().note(late=late)


def _hours_off(survey):
    hours = survey.random.choice([-5, -4, -3, 1, 4, 12])
    return survey.run_trains().note(late=lambda _: hours * HOUR)


def _yard(survey):
    survey.is_yard = True
    return survey.idle((2, 5), is_marked=True).rows(1200)


_FIXED_HOURS = (1, 4, 7, 10, 13, 16.3, 20.6, 21.7, 22.6)

KINDS = {
    "no log": lambda s: s.run_trains(),
    "no log, no freight": lambda s: s.run_trains(freight=0),
    "far, no log": lambda s: s.run_trains((120, 200)),
    "a few aircraft, no log": lambda s: (
        s.passing(1.5, 64, (6, 16), 1).passing(6, 60, (1, 3)).run_trains()
    ),
    "commuter line, no log": lambda s: s.run_trains(freight=0.1, busy=5),
    "full log": lambda s: s.run_trains((30, 60, 120)).note(),
    "a fifth not logged": lambda s: s.run_trains().note(missed=0.2),
    "four hours logged": lambda s: s.run_trains().note(lambda at: 2 * HOUR < at < 6 * HOUR),
    "logged by day": lambda s: s.run_trains().note(lambda at: at % DAY < 15 * HOUR),
    "timetable": _timetable,
    "watch hours off": _hours_off,
    "dawns lost": lambda s: s.run_trains(freight=1, hours=_FIXED_HOURS).note().lose(20, 24),
    "dawns lost, no log": lambda s: s.run_trains(freight=1, hours=_FIXED_HOURS[:6]).lose(20, 24),
    "as loud as the rest": _among,
    "aircraft": lambda s: _among(_aircraft(s)),
    "loud aircraft": lambda s: _among(_aircraft(s), -17, -8),
    "loud aircraft, full log": lambda s: _among(_aircraft(s), -17, -8).note(),
    "aircraft, logged by day": lambda s: _among(_aircraft(s)).note(lambda at: at % DAY < 15 * HOUR),
    "lorries": lambda s: _among(s.passing(100, 68, (1.5, 4))),
    "birds": lambda s: _among(s.birds()),
    "idling": lambda s: s.run_trains((120,)).note().idle((3, 7.5)),
    "1 min rows, full log": lambda s: s.run_trains().note().rows(60),
    "1 min rows, no log": lambda s: s.run_trains().rows(60),
    "20 min rows, full log": lambda s: s.run_trains().note().rows(1200),
    "yard, 20 min rows": _yard,
    "no railway": lambda s: s,
}


def simulate_survey(kind, background, seed, days=2):
    """Return one survey of a kind over a background of `backgrounds`."""
    levels, step = background
    random = np.random.default_rng([seed, *kind.encode()])
    # Each day's background is shifted, so that the same dog does not bark at the same second.
    shifts = step * random.integers(-HOUR // step // 2, HOUR // step // 2, days)
    parts = [np.roll(levels, shift - day * DAY)[:DAY] for day, shift in enumerate(shifts)]
    return KINDS[kind](Survey(random, energy(np.concatenate(parts)), step))
