"""How like each sound is to those that other evidence has settled at the same site.

This is Gaussian-process regression (Rasmussen and Williams, Gaussian Processes for Machine
Learning, equations 2.38 and 5.12) on 1 for the railway and -1 for anything else, starting from
what shape says. Nothing in it is random.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy.linalg import cholesky, solve_triangular
from scipy.spatial.distance import cdist

from railnoise.core.decibel import Floats
from railnoise.core.time import seconds
from railnoise.measure.events import thresholds as t
from railnoise.measure.events.features import Sound, column
from railnoise.measure.events.trace import Indices, Mask, Trace

_LOGARITHMS = {"length": 2.0, "flank": 1.5, "roughness": 0.3}  # what is added first, in their units
_BLOCK = 5000  # sounds at a time


@dataclass(frozen=True)
class Likeness:
    """For each sound, from the other settled ones: an `estimate` from -1 to 1, and its `doubt`.

    `nearest` is the likest one that is not the railway's, then the likest that is; -1 for none.
    """

    estimate: Floats
    doubt: Floats
    nearest: Indices
    nearness: Floats  # to those two, from 0 to 1

    @property
    def chance(self) -> Floats:
        """Return each sound's chance of being the railway's."""
        return np.asarray((1 + self.estimate.clip(-1, 1)) / 2)

    @property
    def is_sure(self) -> Mask:
        """Tell which sounds it settles."""
        # Shape takes most loud things for trains, so to confirm one needs a closer example.
        is_near = np.where(
            self.estimate > 0, self.nearness[:, 1] >= t.CLOSE, self.nearness[:, 0] >= t.NEAR
        )
        return np.asarray((np.abs(self.estimate) - self.doubt >= t.SURE) & is_near)


def places(trace: Trace, sounds: Sequence[Sound]) -> Floats:
    """Return each sound as a point, so that unlike sounds lie more than about 1 apart."""
    forms = np.array([("passing", "bang", "steady").index(each.form) for each in sounds])
    # Idling keeps its hours, and so does the daytime's traffic. A train may come at any time.
    middles = trace.edges[[sum(each.span) // 2 for each in sounds]]
    angles = seconds(middles - trace.edges[0]) / 86400 * 2 * np.pi
    radius = (forms == 2) * 86400 / (2 * np.pi) / t.SPELL_HOURS
    axes = [10.0 * forms, radius * np.cos(angles), radius * np.sin(angles)]
    for name, scale in t.FEATURE_SCALES.items():
        values = column(sounds, name)
        values = np.log(values + _LOGARITHMS[name]) if name in _LOGARITHMS else values
        if (known := np.isfinite(values)).any():
            axes.append(np.where(known, values, np.median(values[known])) / scale)
            if name in ("length", "SEL"):  # an engine may idle for any time
                axes[-1][forms == 2] /= 3
    return np.column_stack(axes)


def nearness(some: Floats, others: Floats) -> Floats:
    """Return how alike each of some points is to each of the others, from 0 to 1."""
    return np.asarray(np.exp(-0.5 * cdist(some, others, "sqeuclidean")))


def liken(points: Floats, by_shape: Floats, settled: Floats, rank: Floats) -> Likeness:
    """Fit the sounds that are `settled` as 1 or -1. Of too many, the highest `rank` goes first."""
    count = len(points)
    estimate, doubt = by_shape.copy(), np.full(count, t.DOUBT)
    nearest, near = np.full((count, 2), -1), np.zeros((count, 2))
    groups = [_examples(np.flatnonzero(settled == each), rank) for each in (-1, 1)]
    if not (known := np.concatenate(groups)).size:
        return Likeness(estimate, doubt, nearest, near)
    covariance = _covariance(nearness(points[known], points[known])) + t.NOISE**2 * np.eye(
        known.size
    )
    whitening = solve_triangular(cholesky(covariance, lower=True), np.eye(known.size), lower=True)
    weights = whitening.T @ (whitening @ (settled[known] - estimate[known]))
    for first in range(0, count, _BLOCK):
        part = slice(first, first + _BLOCK)
        alike = nearness(points[part], points[known])
        covariance = _covariance(alike)
        estimate[part] += covariance @ weights
        explained = np.square(covariance @ whitening.T).sum(axis=1)
        doubt[part] = np.sqrt((t.DOUBT**2 - explained).clip(0))
        alike[np.arange(count)[part, None] == known] = 0
        for side, own in enumerate(np.split(alike, [groups[0].size], axis=1)):
            if own.size:
                nearest[part, side], near[part, side] = groups[side][own.argmax(1)], own.max(1)
    precision = np.square(whitening).sum(axis=0)
    estimate[known] = settled[known] - weights / precision
    doubt[known] = np.sqrt((1 / precision - t.NOISE**2).clip(0))
    return Likeness(estimate, doubt, nearest, near)


def _covariance(alike: Floats) -> Floats:
    """Let each settled sound speak loudly for its like, and a little for those further off."""
    return np.asarray(
        t.DOUBT**2 * ((1 - t.BROAD) * alike + t.BROAD * np.sqrt(np.sqrt(np.sqrt(alike))))
    )


def _examples(indices: Indices, rank: Floats) -> Indices:
    """Return at most so many: half are the first in rank, and half are spread over the rest."""
    ranked, half = indices[np.argsort(-rank[indices], kind="stable")], t.MOST_EXAMPLES // 2
    if ranked.size <= t.MOST_EXAMPLES:
        return ranked
    return ranked[np.append(np.arange(half), np.linspace(half, ranked.size - 1, half).astype(int))]
