"""What is wrong with the samples themselves: clipping, digital silence and non-numbers."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from railnoise.measure.meter.priming import Samples

Flags = NDArray[np.bool_]

_SILENCE = 0.009  # s of equal samples that no working microphone would give
_ABSURD = 1e12  # a floating-point sample this large is damage


@dataclass(frozen=True)
class Clipping:
    """When a sample counts as clipped."""

    limit: float = np.inf
    flat_only: bool = False  # floating point can pass full scale unharmed: only a flat top counts


def find_faults(samples: Samples, edges: NDArray[np.int64], rate: int, clipping: Clipping) -> Flags:
    """Return (tick, fault) flags: clipped, silent throughout, silent in part, not numbers.

    `edges` count from the first sample. Samples that are not numbers are set to zero in place.
    """
    heads = edges[:-1]
    low, high = np.minimum.reduceat(samples, heads), np.maximum.reduceat(samples, heads)
    broken = ~(np.maximum(-low, high) < _ABSURD)
    if broken.any():
        samples[~(np.abs(samples) < _ABSURD)] = 0.0
    clipped = (np.maximum(-low, high) >= clipping.limit) & ~broken
    silent = (low == high) & ~clipped & (np.diff(edges) > 1)
    repeats = np.zeros(samples.size, bool)
    np.equal(samples[1:], samples[:-1], out=repeats[1:])
    repeats[heads] = False
    if clipping.flat_only and clipped.any():
        # Three samples, since the two either side of a crest are equal in any clean tone.
        flat = repeats & np.roll(repeats, 1) & (np.abs(samples) >= clipping.limit)
        clipped = np.logical_or.reduceat(flat, heads)
    dropout = silent | broken
    run = round(_SILENCE * rate)
    if np.count_nonzero(repeats) >= run:
        changes = np.flatnonzero(np.diff(repeats, append=False))
        begins = changes[::2][changes[1::2] - changes[::2] >= run]
        begins = begins[np.abs(samples[begins]) < clipping.limit]
        dropout[np.searchsorted(edges, begins, side="right") - 1] = True
    return np.stack([clipped, silent, dropout, broken], axis=1)
