"""Simulated sound sources, as mean-square pressure re 20 µPa against time.

Nothing here comes from railnoise or from a prediction method: a train is a row of moving point
sources, so that the sample can test both the measurement and the models.
"""

from dataclasses import dataclass

import numpy as np

RATE = 100  # envelope samples per second
DISTANCE = 30.0  # m from the track to both microphones


@dataclass(frozen=True)
class SimulatedTrain:
    type: str
    locomotives: int
    cars: int
    speed: float  # km/h
    heading: int  # +1 east, -1 west
    arrival: float  # s at which its front is opposite the switch
    offsets: np.ndarray  # m from the front to each vehicle's middle
    engine: np.ndarray  # sound power level of each vehicle's engine, dBA
    rolling: np.ndarray  # and of its wheels


def power(level):
    return 10 ** (np.asarray(level) / 10)


def make_train(rng, kind, arrival):
    """Draw a consist, a speed, a throttle setting and the state of its wheels."""
    if kind == "Freight":
        cars, speed, car_length = int(rng.integers(30, 135)), rng.uniform(45, 95), 18.0
        locomotives, engine, rolling = 1 + cars // 45, 123.0 + 0.02 * cars, 111.0
    else:
        cars, speed, car_length = int(rng.integers(3, 10)), rng.uniform(90, 140), 26.0
        locomotives, engine, rolling = 1, 121.5, 106.5
    lengths = np.r_[np.full(locomotives, 21.0), np.full(cars, car_length)]
    speed = float(round(speed))
    engines = np.full(lengths.size, -np.inf)
    engines[:locomotives] = engine + 12 * np.log10(speed / 80) + rng.normal(0, 1.3)
    wheels = rolling + 30 * np.log10(speed / 80) + rng.normal(0, 1.2)
    return SimulatedTrain(
        kind,
        locomotives,
        cars,
        speed,
        int(rng.choice([-1, 1])),
        arrival,
        np.cumsum(lengths) - lengths / 2,
        engines,
        wheels + rng.normal(0, 1.8, lengths.size),
    )


def spreading(distance):
    """Hemispherical spreading, with some loss to grass and air."""
    return power(-8 - 20 * np.log10(distance) - 3 * np.log10(distance / 15) - 0.008 * distance)


def pass_by(train, along):
    """Return the first sample and the envelope at a microphone `along` m east of the switch."""
    pace = train.speed / 3.6
    first = int((train.arrival - 2000 / pace) * RATE)
    times = np.arange(first, int((train.arrival + (train.offsets[-1] + 2000) / pace) * RATE)) / RATE
    coarse = times[::10]
    place = train.heading * (pace * (coarse[:, None] - train.arrival) - train.offsets)
    distance = np.hypot(place - along, DISTANCE)
    sideways = 0.15 + 0.85 * (DISTANCE / distance) ** 2  # wheels radiate mostly to the side
    moving = (power(train.engine) + power(train.rolling) * sideways) * spreading(distance)
    # Wheels clatter while they are on the switch, which stands still.
    clatter = power(train.rolling + 9) * np.exp(-0.5 * (place / 7) ** 2)
    envelope = moving.sum(axis=1) + clatter.sum(axis=1) * spreading(np.hypot(along, DISTANCE))
    return first, np.interp(times, coarse, envelope)


def swell(level, width):
    """A car or an aircraft: a point source that is loudest at `level` for about `width` s."""
    times = np.arange(-8 * width * RATE, 8 * width * RATE) / RATE
    return power(level) / (1 + (2 * times / width) ** 2) ** 1.5


def bang(level, decay=0.07):
    """A coupling or a bark that starts at `level` and dies away."""
    return power(level) * np.exp(-np.arange(RATE) / RATE / decay)


def steady(level, length, ramp=8.0):
    """An engine that runs for `length` s."""
    times = np.arange(length * RATE) / RATE
    return power(level) * np.minimum(1, np.minimum(times, length - times) / ramp) ** 2


def wander(rng, seconds, spread, pace):
    """A level in dB that drifts by about `spread` over `pace` s, at the envelope's rate."""
    knots = rng.normal(0, spread, int(seconds / pace) + 2)
    return np.interp(np.arange(seconds * RATE) / RATE / pace, np.arange(knots.size), knots)
