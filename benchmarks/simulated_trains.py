"""Simulated pass-bys of many shapes, to lay over a background of 1 s levels."""

from dataclasses import dataclass

import numpy as np
from scipy.signal import lfilter

from railnoise.core.decibel import decibels, energy

# Rows of moving point sources, with and without loss to ground and air, and two drawn envelopes.
SHAPES = ("monopole", "dipole", "free field", "trapezoid", "gaussian")
_FINE = 2  # samples a second
_REACH = 200  # s simulated on either side of the passage


@dataclass(frozen=True)
class Site:
    """What one day's trains have in common."""

    distance: float  # m
    shape: str
    gain: float = 0.0  # dB, for the state of the track and of the ground
    waver: float = 0.0  # dB rms from second to second, for turbulence
    memory: float = 0.0  # the correlation of that from one second to the next
    quiet_ends: float = 0.0  # the share of freights whose last cars are much quieter


@dataclass(frozen=True)
class Simulated:
    """A train's own sound: `energies` and `horn` are its seconds from `first` on."""

    type: str
    cars: int
    speed: float  # km/h
    arrival: float  # s; its front is opposite the microphone
    passage: float  # s
    first: int
    energies: np.ndarray
    horn: np.ndarray

    @property
    def LAE(self):
        return float(decibels((self.energies + self.horn).sum()))


def simulate_day(random, distance, shape, count=24, length=86400, quiet_ends=0.0):
    """Return half freights, then passenger trains and railcars.

    Three trains a day have another close behind (20 to 120 s after their last car) or beside them.
    """
    site = Site(
        distance,
        shape,
        gain=random.uniform(-3, 3),
        waver=random.choice([0.0, 0.5, 1.0, 1.5]),
        memory=random.choice([0.0, 0.7]),
        quiet_ends=quiet_ends,
    )

    def train(arrival):
        kind = random.choice(["freight", "passenger", "railcar"], p=[0.5, 0.3, 0.2])
        return simulate_train(random, str(kind), arrival, site, horn=random.random() < 0.3)

    alone = count - 3
    slot = length / alone
    trains = [train(index * slot + random.uniform(_REACH, slot - 1200)) for index in range(alone)]
    *followed, met = (trains[index] for index in random.choice(alone, 3, replace=False))
    trains += [train(each.arrival + each.passage + random.uniform(20, 120)) for each in followed]
    trains.append(train(met.arrival + random.uniform(0, met.passage)))
    return sorted(trains, key=lambda each: each.arrival)


def simulate_train(random, kind, arrival, site, horn=False):
    """Return one train. Its vehicles' levels are typical of North American stock at 15 m."""
    speed = random.uniform(*{"freight": (40, 100), "passenger": (70, 140)}.get(kind, (50, 120)))
    pace = speed / 3.6
    cars = {
        "freight": int(random.uniform(60, 360) * pace / 18),
        "passenger": int(random.integers(4, 12)),
        "railcar": int(random.integers(1, 4)),
    }[kind]
    engines = {"freight": int(random.integers(2, 5)), "passenger": 1, "railcar": 0}[kind]
    # Each vehicle's maximum at 15 m; rolling noise grows as 30 lg(speed).
    rolling = (79 if kind == "freight" else 76) + 30 * np.log10(speed / 80) + random.normal(0, 2)
    levels = rolling + random.normal(0, random.uniform(0, 3), cars)
    if kind == "railcar":
        levels = decibels(energy(levels) + energy(81))  # its own engines
    lulls = np.zeros(cars)
    for _ in range(random.integers(0, 3) if kind == "freight" else 0):
        first = random.integers(cars // 6, cars * 3 // 4)
        last = min(first + int(random.uniform(10, 40) * pace / 18), cars * 9 // 10)
        lulls[first:last] = random.uniform(8, 22)
    if kind == "freight" and site.quiet_ends and random.random() < site.quiet_ends:
        lulls[int(cars * random.uniform(0.2, 0.8)) :] = random.uniform(5, 20)
    levels = np.r_[random.normal(86, 2) + random.normal(0, 1, engines), levels - lulls] + site.gain
    places = np.arange(levels.size) * (18 if kind == "freight" else 26)
    passage = (places[-1] + 20) / pace
    first = int(arrival) - _REACH
    time = first + (np.arange(int(passage + 2 * _REACH) * _FINE) + 0.5) / _FINE - arrival
    spreading = _spreading(pace * time[:, None] - places - 10, site.distance, site.shape)
    sound = spreading @ energy(levels)
    if site.shape in ("trapezoid", "gaussian"):
        top = float(decibels(sound.max())) - 2
        dips = np.interp(pace * time, places[engines:], lulls, left=0, right=0)
        sound = energy(top - dips - _flanks(random, time, passage, site.shape))
    blasts = np.zeros_like(time)
    if horn:
        for opens, closes in _signal(random):
            blasts[(time >= opens) & (time < closes)] = 1
        blasts *= energy(random.normal(106, 3)) * _spreading(pace * time, site.distance, "monopole")
    jolts = random.normal(0, site.waver * np.sqrt(1 - site.memory**2), time.size // _FINE)
    waver = energy(lfilter([1], [1, -site.memory], jolts))
    sound, blasts = (each.reshape(-1, _FINE).mean(axis=1) * waver for each in (sound, blasts))
    return Simulated(kind, cars, speed, arrival, passage, first, sound, blasts)


def lay_over(background, trains):
    """Return the background's 1 s levels with the trains added, and the trains' own energies."""
    rail = np.zeros(len(background))
    for train in trains:
        rail[train.first : train.first + train.energies.size] += train.energies + train.horn
    return np.round(decibels(energy(background) + rail), 1), rail


def simulate_background(random, length=86400):
    """Return a suburb's day: a hum that follows the hour, with cars and dogs."""
    time = np.arange(length)
    wander = np.convolve(random.normal(0, 1, length), np.ones(30) / np.sqrt(30), "same")
    hum = 46 - 4 * np.cos(2 * np.pi * (time / 86400 - 0.125)) + wander
    energies = energy(hum + random.normal(0, 0.7, length))
    near = np.arange(-30, 31)
    for at in random.integers(60, length - 60, length // 400):
        energies[at + near] += energy(random.uniform(50, 64)) / (1 + (near / 0.9) ** 2)
    for at in random.integers(60, length - 60, length // 6000):
        energies[at + near] += energy(random.uniform(60, 72)) * (random.random(near.size) < 0.3)
    return decibels(energies)


def _signal(random):
    """Return a horn's blasts in seconds from the train's arrival: a crossing signal, or one."""
    if random.random() < 0.6:
        begins = random.uniform(-22, -14)
        return begins + np.array([(0, 3), (4.5, 7.5), (9, 10), (11.5, 16)])
    begins = random.uniform(-20, 3)
    return [(begins, begins + random.uniform(1, 5))]


def _spreading(along, distance, shape):
    """Return the intensity against that at 15 m: spreading, directivity, ground and air."""
    path = np.hypot(along, distance)
    loss = 0.005 * (path - 15) + (4.8 - 4 / path * (17 + 300 / path)).clip(0)
    sideways = (distance / path) ** 2 if shape == "dipole" else 1
    return (15 / path) ** 2 * sideways * (1 if shape == "free field" else energy(-loss))


def _flanks(random, time, passage, shape):
    """Return the dB below a plateau whose flanks are straight or rounded."""
    plateau = max(passage, random.uniform(4, 10))
    outside = np.maximum(-time, time - plateau).clip(0) / random.uniform(2, 4 + plateau**0.5)
    return (15 * outside if shape == "trapezoid" else 10 * outside**2).clip(max=200)
