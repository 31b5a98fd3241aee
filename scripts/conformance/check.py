"""A check of the meter, and the test signals that checks are made with."""

from dataclasses import dataclass

import numpy as np

RATE = 48_000
LEVEL = 94.0  # dB, of every test tone


@dataclass(frozen=True)
class Check:
    """`computed` may lie `below` under `expected` and `above` over it."""

    subject: str
    expected: float
    computed: float
    below: float
    above: float

    @property
    def passes(self):
        return bool(-self.below <= self.computed - self.expected <= self.above)


def within(subject, expected, computed, tolerance):
    return Check(subject, float(expected), float(computed), tolerance, tolerance)


def worst(subject, expected, computed, tolerance):
    """Return the check of the pair of values that lie furthest apart. NaN is furthest of all."""
    expected, computed = (each.ravel() for each in np.broadcast_arrays(expected, computed))
    index = np.argmax(np.abs(computed - expected))
    return within(subject, expected[index], computed[index], tolerance)


def sine(frequency, seconds, rate=RATE, level=LEVEL, phase=0.0):
    """Return a tone in pascals."""
    angle = 2 * np.pi * frequency / rate * np.arange(round(seconds * rate)) + phase
    return 20e-6 * 10 ** (level / 20) * np.sqrt(2) * np.sin(angle)


def noise(seconds, rate=RATE, level=LEVEL, seed=0):
    """Return white noise in pascals."""
    unit = np.random.default_rng(seed).standard_normal(round(seconds * rate))
    return 20e-6 * 10 ** (level / 20) * unit


def alone(burst, rate=RATE):
    """Return a burst with half a second of silence before it and a second after."""
    return np.r_[np.zeros(rate // 2), burst, np.zeros(rate)]
