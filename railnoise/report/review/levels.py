"""A position's level history, packed for the page's chart."""

from dataclasses import dataclass
from itertools import chain, count

import numpy as np
from numpy.typing import NDArray

from railnoise.core.decibel import energy, mean_level
from railnoise.core.history import History, ends, level_names, starts, step
from railnoise.core.text import say
from railnoise.measure.levels.descriptors import length_words
from railnoise.report.review.clock import milliseconds

MOST_ROWS = 3_000_000  # of a position: 34 days of seconds
_MISSING = -32768
_MAIN = ("LAeq", "LAF", "LAS", "LCeq", "LZeq")
_MAXIMA = ("LAFmax", "LASmax", "LAmax", "LAImax")

Times = NDArray[np.int64]
Levels = NDArray[np.floating]


@dataclass(frozen=True)
class PackedLevels:
    """One or two curves. `page/levels.js` reads `content`."""

    names: tuple[str, ...]
    rows: int
    note: str
    content: bytes


def pack_levels(history: History) -> PackedLevels:
    """Pack the main level and the maximum, to 0.1 dB. Too many rows are merged, peaks kept."""
    opens, closes = milliseconds(starts(history)), milliseconds(ends(history))
    names = _chosen(history)
    curves = [history[name].values for name in names]
    note = say("One value every {length}.", length=length_words(step(history)))
    if opens.size > MOST_ROWS:
        heads, length = _groups(opens)
        if names:
            names, curves = _merged(names, curves, closes - opens, heads)
        opens, closes = opens[heads], np.maximum.reduceat(closes, heads)
        note = say(
            "To keep this page small, the log's rows are merged into steps of {length}. The "
            "highest level of each step is kept.",
            length=length_words(length),
        )
    # Pauses, lengths and changes of level repeat, so they compress far better than the values.
    pauses = opens - np.r_[0, closes[:-1]]
    columns = [pauses.astype("<f8"), (closes - opens).astype("<f8"), *map(_changes, curves)]
    return PackedLevels(tuple(names), opens.size, note, b"".join(e.tobytes() for e in columns))


def _chosen(history: History) -> list[str]:
    def first(*names: str) -> str:
        held = (name for name in names if name in history)
        return next((name for name in held if np.isfinite(history[name].values).any()), "")

    main = first(*_MAIN, *_MAXIMA, *level_names(history))
    return [name for name in dict.fromkeys((main, first(*_MAXIMA))) if name]


def _groups(opens: Times) -> tuple[NDArray[np.intp], int]:
    """Return each group's first row, for the fewest whole seconds that give few enough groups."""
    for length in chain((1, 2, 5), count(10, 10)):
        heads = np.flatnonzero(np.diff((opens - opens[0]) // (1000 * length), prepend=-1))
        if heads.size <= MOST_ROWS:
            break
    return heads, length


def _merged(
    names: list[str], curves: list[Levels], lengths: Times, heads: NDArray[np.intp]
) -> tuple[list[str], list[Levels]]:
    highest = np.fmax.reduceat(np.fmax(curves[0], curves[-1]), heads)
    if not names[0].endswith("eq"):
        return [say("highest {level}", level=names[-1])], [highest]
    weights = np.where(np.isnan(curves[0]), 0, lengths)
    exposures = np.add.reduceat(np.nan_to_num(energy(curves[0])) * weights, heads)
    mean = mean_level(exposures, np.add.reduceat(weights, heads))
    return [names[0], say("highest {level}", level=names[-1])], [mean, highest]


def _changes(levels: Levels) -> NDArray[np.int16]:
    tenths = np.where(np.isfinite(levels), np.rint(levels * 10), _MISSING).astype("<i2")
    return np.diff(tenths, prepend=np.int16(0)).astype("<i2")
