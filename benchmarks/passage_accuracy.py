"""How far the pass-by Leq is from the truth, whether it is flagged when far, and the whistles.

python -m benchmarks.passage_accuracy DAY.csv [FIRST_SEED] [SEEDS] [STEP]
"""

import sys

import numpy as np

from benchmarks.events_accuracy import DISTANCES, MIDNIGHT, as_logged, rms, train_log
from benchmarks.simulated_trains import SHAPES, lay_over, simulate_day
from railnoise.core.decibel import decibels
from railnoise.core.time import seconds
from railnoise.measure.events.find import find_passbys
from railnoise.measure.events.settings import SiteFacts
from railnoise.measure.events.sounds import find_sounds

_FAR = 3.0  # dB


def true_leq(train):
    """Return the Leq from the train's front opposite the microphone to its end, horn included."""
    edges = train.first + np.arange(train.energies.size + 1)
    shares = np.diff(edges.clip(train.arrival, train.arrival + train.passage))
    return float(decibels(shares @ (train.energies + train.horn) / train.passage))


def days(path, first_seed, seeds, step):
    """Yield each simulated day's history, sounds, train log and trains."""
    background = np.loadtxt(path, delimiter=",", skiprows=1, usecols=1, encoding="utf-8")[:86400]
    for seed in range(first_seed, first_seed + seeds):
        for distance in DISTANCES:
            for number, shape in enumerate(SHAPES):
                random = np.random.default_rng([seed, distance, number])
                trains = simulate_day(random, distance, shape, quiet_ends=0.25)
                history = as_logged(random, lay_over(background, trains)[0], step)
                yield history, find_sounds(history), train_log(random, trains), trains


def alone(history, sounds, log, trains, crossing):
    """Yield each train that has an event to itself, with that event."""
    facts = SiteFacts(crossing=crossing)
    for event in find_passbys(history, trains=log, facts=facts, sounds=sounds).events:
        start, end = seconds(np.array([event.start, event.end]) - MIDNIGHT)
        own = [each for each in trains if start <= each.arrival + each.passage / 2 < end]
        if event.is_whole_train and not event.passage.upper_bound and len(own) == 1:
            yield own[0], event


def print_passages(found):
    kinds = np.array(["whistling" if train.horn.any() else train.type for train, _ in found])
    error = np.array([event.passage.LAeq - true_leq(train) for train, event in found])
    doubtful = np.array([event.passage.doubtful for _, event in found])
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


def print_whistles(found):
    horns = [(train, event.whistle) for train, event in found if train.horn.any()]
    false = np.mean([bool(event.whistle) for train, event in found if not train.horn.any()])
    heard = [(train, whistle) for train, whistle in horns if whistle]
    print(f"Beside a crossing: {len(heard)} of {len(horns)} whistles found; false on {false:.1%}")
    errors = {
        "the whistle": [own.LAE - decibels(train.horn.sum()) for train, own in heard],
        "its train": [own.LAE_without - decibels(train.energies.sum()) for train, own in heard],
    }
    for name, error in errors.items():
        given = np.array(error)[np.isfinite(error)]
        if given.size:
            print(f"SEL of {name}: given for {given.size}, {rms(given):.2f} dB rms")


def main(path, first_seed=600_000, seeds=8, step=1):
    unstated, stated = [], []
    for day in days(path, int(first_seed), int(seeds), float(step)):
        unstated += alone(*day, crossing=False)
        stated += alone(*day, crossing=True)
    print_passages(unstated)
    print_whistles(stated)


if __name__ == "__main__":
    main(*sys.argv[1:])
