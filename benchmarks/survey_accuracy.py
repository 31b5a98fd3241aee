"""Whose sound is it? The rail Ldn and its range against the truth, on surveys of every kind.

    python -m benchmarks.survey_accuracy CORPUS [--seeds 5] [--listen] [--kind NAME]...

CORPUS holds the real backgrounds that `simulated_surveys.backgrounds` names. With --listen, a
simulated listener answers four rounds of five questions.
"""

import argparse
from dataclasses import dataclass

import numpy as np

from benchmarks.simulated_surveys import KINDS, backgrounds, simulate_survey
from railnoise.measure.events.settings import SiteFacts
from railnoise.measure.events.sounds import find_sounds
from railnoise.measure.rail.facility import with_steady_sound
from railnoise.measure.rail.results import EventSettings
from railnoise.measure.rail.summary import find_events

_SLACK = 0.5  # dB by which the truth may lie outside an honest range


@dataclass(frozen=True)
class Outcome:
    """One survey's Ldn against its truth, in dB."""

    error: float
    width: float
    is_honest: bool
    ambient_error: float
    under: float  # how far the railway is under the rest


def outcome(survey, results):
    average = results.average
    low, high = average.range["Ldn"]
    return Outcome(
        average.Ldn - survey.rail if np.isfinite(survey.rail) else np.nan,
        high - low if np.isfinite(low) else np.inf,
        low - _SLACK <= survey.rail <= high + _SLACK,
        average.ambient.Ldn - survey.ambient,
        survey.ambient - survey.rail,
    )


def assess(survey, rounds=0, wrong=0.0):
    """Return the results after some rounds of five answers, of which a share is `wrong`."""
    history, markers = survey.history(), list(survey.markers)
    sounds, settings = find_sounds(history), EventSettings(facts=SiteFacts(is_yard=survey.is_yard))
    for _ in range(rounds + 1):
        results = find_events(
            history,
            exclude=survey.excluded,
            trains=survey.log,
            markers=markers,
            _settings=settings,
            _sounds=sounds,
        )
        if survey.is_yard:
            results = with_steady_sound(results, markers)
        markers += [
            survey.answer(each.start, each.end, survey.random.random() < wrong)
            for each in results.questions[:5]
        ]
    return results


def row(name, outcomes):
    error, width, honest, ambient, _ = np.array([list(vars(each).values()) for each in outcomes]).T
    return (
        f"| {name} | {len(outcomes)} | {honest.mean():.0%} | {np.mean(np.abs(error) <= 1):.0%}"
        f" | {np.median(np.abs(error)):.2f} | {np.abs(error).max():.1f} | {np.median(width):.1f}"
        f" | {np.mean(width <= 3):.0%} | {np.mean(np.abs(ambient) <= 1):.0%} |"
    )


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("corpus")
    parser.add_argument("--first-seed", type=int, default=950)
    parser.add_argument("--seeds", type=int, default=5)
    parser.add_argument("--kind", action="append", choices=KINDS)
    parser.add_argument("--background", action="append")
    parser.add_argument("--listen", action="store_true")
    parser.add_argument("--wrong", type=float, default=0.0, help="the share of wrong answers")
    options = parser.parse_args()
    known = backgrounds(options.corpus)
    names = options.background or ["garden", "road", "sports ground"]
    headings = ["Survey", "Runs", "Truth in range", "Within 1 dB", "Median error", "Worst"]
    print("|", " | ".join([*headings, "Median range", "Range ≤ 3 dB", "Ambient within 1 dB"]), "|")
    print("|---" * 9 + "|")
    by_background = {name: [] for name in names}
    for kind in options.kind or KINDS:
        outcomes = []
        for number, name in enumerate(names):
            for seed in range(options.first_seed, options.first_seed + options.seeds):
                survey = simulate_survey(kind, known[name], 10 * seed + number)
                outcomes.append(outcome(survey, assess(survey, 4 * options.listen, options.wrong)))
                by_background[name] += outcomes[-1:] * (kind != "no railway")
        print(row(kind, outcomes), flush=True)
    for name, outcomes in by_background.items():
        print(row(f"all, over the {name}", outcomes))


if __name__ == "__main__":
    main()
