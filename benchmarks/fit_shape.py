"""Fit the weights by which shape alone leans, and print them for `events/thresholds.py`.

    python -m benchmarks.fit_shape CORPUS

The sports ground is kept out, so that one real background plays no part in any threshold.
"""

import sys

import numpy as np
from scipy.optimize import minimize
from scipy.special import expit

from benchmarks.simulated_surveys import backgrounds, simulate_survey
from railnoise.measure.events.shape import shape_terms
from railnoise.measure.events.sounds import find_sounds

_KINDS = ("no log", "no log, no freight", "far, no log", "as loud as the rest", "aircraft", "birds")
_MISSED = 4  # false trains that are as bad as a missed one, since they are mostly far fainter
_QUIET = 6
_FOR = {"prominence", "great prominence", "fill"}  # the others can only speak against
_CASES = [
    *(
        (kind, name, 1)
        for kind in (*_KINDS, "lorries", "no railway")
        for name in ("garden", "road")
    ),
    *((kind, "garden", step) for kind in _KINDS[:3] for step in (1, 1, 2, 10)),
    *(("a few aircraft, no log", "garden", step) for step in (1, 1, 2)),
    ("commuter line, no log", "garden", 1),
    ("commuter line, no log", "road", 1),
    *((kind, "simulated", 1) for kind in _KINDS[:3]),
]


def examples(known, seeds=range(4)):
    """Yield the terms of each survey's passing sounds, and which of them are trains."""
    for seed in seeds:
        for number, (kind, name, step) in enumerate(_CASES):
            survey = simulate_survey(kind, known[name], 100 * seed + number, days=1).rows(step)
            sounds = find_sounds(survey.history())
            passing = [each for each in sounds.passing if each.form == "passing"]
            own = [(survey.moving[slice(*each.span)].sum(), each.SEL) for each in passing]
            is_train = [moving > 10 ** (sel / 10) / 2 for moving, sel in own]
            # A lean matters most at a quiet site, where it may be all that there is to go by.
            worth = np.where(is_train, _MISSED, 1) * (
                _QUIET if name == "garden" and "no log" in kind else 1
            )
            yield shape_terms(sounds.trace, passing), np.array(is_train), worth


def fit(terms, is_train, worth, names):
    """Return the weights of a logistic regression, with a slight penalty on their size."""

    def cost(weights):
        odds = terms @ weights
        loss = (np.logaddexp(0, odds) - odds * is_train) @ worth + weights[1:] @ weights[1:] / 2
        return loss, terms.T @ ((expit(odds) - is_train) * worth) + np.r_[0, weights[1:]]

    bounds = [(None, None), *((0, None) if name in _FOR else (None, 0) for name in names[1:])]
    return minimize(cost, np.zeros(len(names)), jac=True, bounds=bounds, tol=1e-13).x


def main(corpus):
    found = list(examples(backgrounds(corpus)))
    terms = np.vstack([np.column_stack(list(each.values())) for each, *_ in found])
    weights = fit(
        terms, *(np.concatenate([each[n] for each in found]) for n in (1, 2)), list(found[0][0])
    )
    for name, weight in zip(found[0][0], weights, strict=True):
        print(f'    "{name}": {weight:.3g},')


if __name__ == "__main__":
    main(*sys.argv[1:])
