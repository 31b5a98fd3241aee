"""Two simulated meters beside one track, with a known difference and a known clock offset.

A train is a row of moving point sources. The control point hears the same train `difference` dB
quieter, later or earlier by its travel time.
"""

from dataclasses import dataclass

import numpy as np

from railnoise.core.history import build_history

START = np.datetime64("2026-05-04T08:00:00", "ns")
RATE = 4  # samples per second


@dataclass(frozen=True)
class Site:
    trains: int = 12
    hours: float = 4.0
    difference: float = 6.0
    scatter: float = 0.0  # dB; each train's own departure from that difference
    offset: float = 137.0
    steps: tuple = (1, 1)
    spacing: float = 200.0
    distance: float = 25.0
    headings: tuple = (-1, 1)
    background: float = 44.0
    noises: int = 0  # lorries at each meter, heard by that one alone
    aircraft: int = 0  # heard by both
    maxima: bool = False


def train_sound(rng, distance):
    """Return a train's speed in m/s and its mean-square pressure; it arrives after 60 s."""
    is_freight = rng.random() < 0.6
    count = int(rng.integers(25, 110) if is_freight else rng.integers(3, 9))
    speed = (rng.uniform(45, 95) if is_freight else rng.uniform(80, 140)) / 3.6
    powers = 10 ** (rng.normal(rng.normal(111, 2), 1.5, count) / 10)
    powers[:2] *= 5
    times = np.arange(-60, 60 + 19 * count / speed, 1 / RATE)
    ranges = np.hypot(speed * times[:, None] - 19 * (np.arange(count) + 0.5), distance)
    return speed, (powers / (2 * np.pi * ranges**2) * 10 ** (-0.002 * ranges)).sum(axis=1)


def add(envelope, second, sound):
    first = round(second * RATE)
    envelope[first : first + sound.size] += sound[: max(0, envelope.size - first)]


def lorry(level, width):
    times = np.arange(-6 * width, 6 * width, 1 / RATE)
    return 10 ** (level / 10) / (1 + (times / width) ** 2) ** 1.5


def aircraft(rng, spacing):
    """Return what each meter hears of one on a straight course; it is nearest after about 100 s."""
    height, speed, course = rng.uniform(300, 1200), rng.uniform(70, 120), rng.uniform(0, 2 * np.pi)
    aside, power = rng.normal(0, 400), 10 ** (rng.uniform(68, 84) / 10) * height**2
    times = np.arange(-100, 100, 1 / RATE)
    for along in (0, spacing):
        ranges = np.sqrt(
            height**2
            + (aside + along * np.sin(course)) ** 2
            + (speed * times - along * np.cos(course)) ** 2
        )
        waver = np.convolve(
            rng.normal(0, 1, times.size), np.ones(2 * RATE) / (2 * RATE) ** 0.5, "same"
        )
        yield power / ranges**2 * 10 ** (waver / 10 - 0.0004 * (ranges - height))


def envelopes(site, rng):
    """Return what each meter hears, and when each train reaches the source."""
    size = int(site.hours * 3600 * RATE)
    heard = [10 ** (rng.normal(site.background, 1, size) / 10) for _ in range(2)]
    slot = (site.hours * 3600 - 300) / max(site.trains, 1)
    arrivals = 150 + slot * np.arange(site.trains) + rng.uniform(0, slot - 330, site.trains)
    for arrival in arrivals:
        speed, sound = train_sound(rng, site.distance)
        add(heard[0], arrival - 60, sound)
        quieter = 10 ** (-rng.normal(site.difference, site.scatter) / 10)
        travel = rng.choice(site.headings) * site.spacing / speed
        add(heard[1], arrival - 60 + travel, sound * quieter)
    for envelope in heard:
        for second in rng.uniform(0, site.hours * 3600 - 100, site.noises):
            add(envelope, second, lorry(rng.uniform(60, 80), rng.uniform(1.5, 6)))
    for second in rng.uniform(0, site.hours * 3600 - 200, site.aircraft):
        for envelope, sound in zip(heard, aircraft(rng, site.spacing), strict=True):
            add(envelope, second, sound)
    return heard, arrivals


def log(envelope, step, offset=0.0, maxima=False):
    rows = envelope[: envelope.size // (step * RATE) * step * RATE].reshape(-1, step * RATE)
    levels = {"LAeq": 10 * np.log10(rows.mean(axis=1))}
    if maxima:
        levels["LAFmax"] = 10 * np.log10(rows.max(axis=1))
    times = START + ((offset + step * np.arange(len(rows))) * 1e9).astype("timedelta64[ns]")
    return build_history(times, step, {name: each.round(1) for name, each in levels.items()})


def logs(site, seed):
    """Return the source's and the control point's histories."""
    heard, _ = envelopes(site, np.random.default_rng(seed))
    return (
        log(heard[0], site.steps[0], 0, site.maxima),
        log(heard[1], site.steps[1], site.offset, site.maxima),
    )


def write(history, path):
    stamps = np.datetime_as_string(history["time"].values, "s")
    rows = (f"{at},{level:.1f}" for at, level in zip(stamps, history["LAeq"].values, strict=True))
    path.write_text("\n".join(["time,LAeq", *rows, ""]), encoding="utf-8")
    return path
