"""How well pass-bys are found and measured: simulated trains over a day of real 1 s levels.

    python -m benchmarks.events_accuracy DAY.csv [FIRST_SEED] [SEEDS] [STEP]

DAY.csv has a header, then a stamp and an LAeq for each second from midnight.
"""

import sys
from dataclasses import dataclass, field
from datetime import time
from functools import reduce
from operator import add

import numpy as np

from benchmarks.simulated_trains import SHAPES, lay_over, simulate_day
from railnoise.core.decibel import decibels, energy
from railnoise.core.history import build_history
from railnoise.core.periods import DayRule
from railnoise.core.records import Train
from railnoise.core.time import seconds, span
from railnoise.measure.rail.summary import find_events

MIDNIGHT = np.datetime64("2026-05-04T00:00", "ns")
DISTANCES = (15, 30, 60, 120, 200)
_SECOND = np.arange(86400)
_PENALTY = np.where((_SECOND < 7 * 3600) | (_SECOND >= 22 * 3600), 10, 1)


@dataclass
class Score:
    """Tallies over many days. A train is clear if its top stands 15 dB above the background."""

    days: int = 0
    false: int = 0
    found: list = field(default_factory=list)
    found_clear: list = field(default_factory=list)
    sel_errors: list = field(default_factory=list)
    lone_errors: list = field(default_factory=list)  # of events not flagged as crowded
    ldn_errors: list = field(default_factory=list)


def train_log(random, trains):
    """Return a log kept to the minute, on a watch that is up to ten minutes off."""
    error = random.uniform(-600, 600)
    return [
        Train(MIDNIGHT + span((each.arrival + error) // 60 * 60), each.type, line=line)
        for line, each in enumerate(trains, start=2)
    ]


def as_logged(random, levels, step):
    """Return 1 s levels as a history with rows of `step` seconds."""
    if step < 1:  # each second's energy is shared unevenly among its rows
        shares = energy(random.normal(0, 1.5, (levels.size, round(1 / step))))
        levels = (levels[:, None] + decibels(shares / shares.mean(axis=1, keepdims=True))).ravel()
    else:
        levels = decibels(energy(levels).reshape(-1, int(step)).mean(axis=1))
    return build_history(MIDNIGHT + span(np.arange(levels.size) * step), step, {"LAeq": levels})


def score_day(score, background, trains, log, history):
    """Find a day's pass-bys and add the outcome to `score`. Return the results."""
    results = find_events(history, trains=log, rule=DayRule(day_start=time(0)))
    events = [event for event in results.events if event.rail]
    spans = [seconds(np.array([event.start, event.end]) - MIDNIGHT) for event in events]
    held = [[] for _ in events]
    for train in trains:
        middle = train.arrival + train.passage / 2
        hits = [index for index, (start, end) in enumerate(spans) if start <= middle < end]
        around = background[max(0, int(middle) - 300) : int(middle) + 300]
        is_clear = decibels(train.energies.max() / energy(around).mean()) >= 15
        score.found.append(bool(hits))
        score.found_clear += [bool(hits)] * int(is_clear)
        for index in hits:
            held[index].append((train.LAE, is_clear))
    for event, own in zip(events, held, strict=True):
        score.false += not own  # the second half of a split train is false too
        if any(is_clear for _, is_clear in own):  # trains that run together are measured together
            score.sel_errors.append(event.LAE - decibels(sum(energy(LAE) for LAE, _ in own)))
            score.lone_errors += [] if event.crowded else score.sel_errors[-1:]
    score.days += 1
    true_ldn = decibels((lay_over(background, trains)[1] * _PENALTY).mean())
    score.ldn_errors.append(results.days[0].Ldn - float(true_ldn))
    return results


def rms(values):
    return float(np.sqrt(np.mean(np.square(values))))


def row(logged, distance, score):
    return (
        f"| {'yes' if logged else 'no'} | {distance} | {np.mean(score.found):.1%}"
        f" | {np.mean(score.found_clear):.1%} | {score.false / score.days:.1f}"
        f" | {rms(score.lone_errors):.2f} | {rms(score.sel_errors):.2f}"
        f" | {rms(score.ldn_errors):.2f} | {np.abs(score.ldn_errors).max():.2f} |"
    )


def main(path, first_seed=600_000, seeds=12, step=1):
    background = np.loadtxt(path, delimiter=",", skiprows=1, usecols=1, encoding="utf-8")[:86400]
    scores = {(logged, distance): Score() for logged in (False, True) for distance in DISTANCES}
    for seed in range(int(first_seed), int(first_seed) + int(seeds)):
        for distance in DISTANCES:
            for number, shape in enumerate(SHAPES):
                random = np.random.default_rng([seed, distance, number])
                trains = simulate_day(random, distance, shape)
                log = train_log(random, trains)
                history = as_logged(random, lay_over(background, trains)[0], float(step))
                score_day(scores[False, distance], background, trains, None, history)
                score_day(scores[True, distance], background, trains, log, history)
    headings = ["Log", "Distance", "Found", "Found, clear", "False a day", "SEL rms, not crowded"]
    print("|", " | ".join([*headings, "SEL rms, all", "Ldn rms", "Ldn worst"]), "|")
    print("|---" * 9 + "|")
    for logged in (False, True):
        own = [scores[logged, distance] for distance in DISTANCES]
        for distance, score in zip(DISTANCES, own, strict=True):
            print(row(logged, f"{distance} m", score))
        tallies = zip(*(vars(score).values() for score in own), strict=True)
        print(row(logged, "all", Score(*(reduce(add, tally) for tally in tallies))))


if __name__ == "__main__":
    main(*sys.argv[1:])
