"""How far the pass-by Leq is from the truth, and whether it is flagged when far.

python -m benchmarks.passage_accuracy DAY.csv [FIRST_SEED] [SEEDS] [STEP]
"""

import sys

import numpy as np

from benchmarks.events_accuracy import DISTANCES, MIDNIGHT, as_logged, rms, train_log
from benchmarks.simulated_trains import SHAPES, lay_over, simulate_day
from railnoise.core.decibel import decibels
from railnoise.core.time import seconds
from railnoise.measure.events.find import find_passbys

_FAR = 3.0  # dB


def true_leq(train):
    """Return the Leq from the train's front opposite the microphone to its end, horn included."""
    edges = train.first + np.arange(train.energies.size + 1)
    shares = np.diff(edges.clip(train.arrival, train.arrival + train.passage))
    return float(decibels(shares @ (train.energies + train.horn) / train.passage))


def errors(random, background, trains, step):
    """Yield the kind, error and flag of each train that has an event to itself."""
    history = as_logged(random, lay_over(background, trains)[0], step)
    for event in find_passbys(history, trains=train_log(random, trains)).events:
        start, end = seconds(np.array([event.start, event.end]) - MIDNIGHT)
        own = [each for each in trains if start <= each.arrival + each.passage / 2 < end]
        if event.is_whole_train and not event.passage.upper_bound and len(own) == 1:
            kind = "whistling" if own[0].horn.any() else own[0].type
            yield kind, event.passage.LAeq - true_leq(own[0]), event.passage.doubtful


def main(path, first_seed=500_000, seeds=8, step=1):
    background = np.loadtxt(path, delimiter=",", skiprows=1, usecols=1, encoding="utf-8")[:86400]
    found = []
    for seed in range(int(first_seed), int(first_seed) + int(seeds)):
        for distance in DISTANCES:
            for number, shape in enumerate(SHAPES):
                random = np.random.default_rng([seed, distance, number])
                trains = simulate_day(random, distance, shape, quiet_ends=0.25)
                found += errors(random, background, trains, float(step))
    kinds, error, doubtful = map(np.array, zip(*found, strict=True))
    headings = ["Trains", "Count", "Over 3 dB off", "Flagged", "Over 3 dB off, unflagged"]
    print("|", " | ".join([*headings, "rms, all", "rms, unflagged", "Worst unflagged"]), "|")
    print("|---" * 8 + "|")
    for kind in ("freight", "passenger", "railcar", "whistling", "all"):
        own = (kinds == kind) | (kind == "all")
        far, sure = np.abs(error[own]) > _FAR, ~doubtful[own]
        print(
            f"| {kind} | {own.sum()} | {far.mean():.1%} | {1 - sure.mean():.0%}"
            f" | {(far & sure).mean():.1%} | {rms(error[own]):.1f} | {rms(error[own][sure]):.1f}"
            f" | {np.abs(error[own][sure]).max():.1f} |"
        )


if __name__ == "__main__":
    main(*sys.argv[1:])
