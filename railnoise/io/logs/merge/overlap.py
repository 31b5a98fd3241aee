"""Time that two histories both cover: what is left of one, and where they disagree."""

from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray

from railnoise.core.binning import exposure, leq
from railnoise.core.decibel import decibels, energy, mean_level
from railnoise.core.history import (
    BANDS,
    History,
    durations,
    ends,
    extent,
    flagged,
    level_names,
    starts,
    step,
    within,
    without,
    zone_of,
)
from railnoise.core.text import say
from railnoise.core.time import Stretch, clock_text
from railnoise.io.logs.merge.common import name_of

AGREEMENT = 0.5  # dB between two files' Leq over the time that they share
# Clips contradict a log where this share of them hold so many dB more than their whole row. A
# recorder's scale is rougher than a meter's, and a second's error in a clock can change the row.
_MOST_TOO_LOUD, _CLIP_SLACK = 0.25, 3.0
_WHOLE = 0.9  # of a long row: short rows that cover this much can be compared with it
_SLIVER = 0.05  # of a row: less than this, left over beside another file's rows, is rounding
ROUNDING = 0.1  # dB by which a long row may differ from the short rows within it
_LEAST_REST = 0.1  # of a long row: less, given the energy that is lacking, could be a false peak


def _covered(history: History) -> tuple[Stretch, ...]:
    return flagged(history, np.ones(history.sizes["time"], bool))


def _shared(first: History, second: History) -> History | None:
    """Return the first history over the time that the second covers too."""
    if not first.sizes["time"] or not second.sizes["time"]:
        return None
    one, other = extent(first), extent(second)
    if one.start >= other.end or other.start >= one.end:
        return None
    shared = within(first, _covered(second))
    return shared if shared.sizes["time"] else None


def uncovered(part: History, other: History) -> History:
    """Return what is left of a history outside the time that another covers."""
    if not part.sizes["time"]:
        return part
    if part.sizes["time"] == 1 and _shared(part, other) is not None:
        return part.isel(time=slice(0))  # a summary says nothing of the pauses in its log
    rest = without(part, _covered(other))
    is_whole = durations(rest) > _SLIVER * min(step(part), step(other))
    return rest if is_whole.all() else rest.isel(time=is_whole)


def _partly_covered(long: History, short: History) -> tuple[History, list[str]]:
    """Leave out the long rows that short ones cover only in part, as triggered clips do.

    Such a part need not have its row's level. It contradicts the row only if it holds more sound.
    """
    if step(long) < 2 * step(short) or "LAeq" not in long or "LAeq" not in short:
        return long, []
    edges = np.maximum.accumulate(np.column_stack([starts(long), ends(long)]).ravel())
    used, time = (each[::2] for each in exposure(short, edges))
    is_whole = time >= _WHOLE * durations(long)
    is_part = (time > 0) & ~is_whole
    too_loud = is_part & (used > energy(long["LAeq"].values + _CLIP_SLACK) * durations(long))
    if too_loud.sum() <= _MOST_TOO_LOUD * is_part.sum():
        return long.isel(time=is_whole), []
    warning = say(
        "In {count} of {total} rows of {long}, the part that {short} covers holds more sound than "
        "the whole row. Check that they are from one position and one clock, and check the scale.",
        count=int(too_loud.sum()),
        total=int(is_part.sum()),
        long=name_of(long),
        short=name_of(short),
    )
    return long.isel(time=is_whole), [warning]


def disagreements(first: History, second: History) -> Iterator[str]:
    names = [n for n in level_names(first) if n.endswith("eq") and n in second]
    if names and first.sizes["time"] and second.sizes["time"]:
        first, said = _partly_covered(first, second)
        yield from said
    one = _shared(first, second) if names else None
    other = _shared(second, first) if one is not None else None
    if one is None or other is None:
        return
    name, whole = min(names), extent(one)
    if durations(one).sum() < _WHOLE * max(step(first), step(second)):
        return
    if abs(difference := leq(other, name) - leq(one, name)) > AGREEMENT:
        yield say(
            "{first} and {second} both cover {start} to {end} but differ there by {difference:.1f} "
            "dB in {name}; {first} was used. Check that they are from one position and one clock.",
            first=name_of(first),
            second=name_of(second),
            start=clock_text(whole.start, zone_of(first)),
            end=clock_text(whole.end, zone_of(first)),
            difference=abs(difference),
            name=name,
        )


def less_parts(long: History, short: History) -> tuple[History, NDArray[np.bool_], float]:
    """Give each long row that short rows cover in part the level of its other part, and mark it.

    Shared by time, a train that a triggered log holds would count again in the rest of its row.
    Also return the most dB by which a row that could not be split so ends up from its own LAeq.
    """
    is_split = np.zeros(long.sizes["time"], bool)
    if is_split.size == 1 or step(long) < 2 * step(short):
        return long, is_split, 0.0
    edges = np.maximum.accumulate(np.column_stack([starts(long), ends(long)]).ravel())
    rests, misfit = {}, 0.0
    for name in (*level_names(long), BANDS):
        if name not in long or name not in short or not (name.endswith("eq") or name == BANDS):
            continue
        levels = long[name].values
        lengths = durations(long).reshape(-1, *[1] * (levels.ndim - 1))
        used, time = (each[::2] for each in exposure(short, edges, name))
        whole, left = energy(levels) * lengths, lengths - time
        with np.errstate(divide="ignore", invalid="ignore"):
            excess = decibels((used + energy(levels) * left) / whole)
        is_off = (left > _SLIVER * step(short)) & (np.abs(excess) > ROUNDING)
        # Short rows that hold more than the whole row are a disagreement, not a part of it.
        is_part = is_off & (used < whole * energy(AGREEMENT))
        rest = mean_level(np.maximum(whole - used, 0.01 * whole), left)  # what rounding can hide
        is_part &= (left >= _LEAST_REST * lengths) | (rest < levels)
        rests[name] = (long[name].dims, np.where(is_part, rest, levels).astype(np.float32))
        if name == "LAeq":
            is_split, misfit = is_part, float(np.abs(excess[is_off & ~is_part]).max(initial=0))
    return long.assign(rests), is_split, misfit


def with_extremes(rest: History, long: History, short: History) -> History:
    """Give what is left of a long row its maximum or minimum, if the short rows did not have it."""
    own = np.searchsorted(starts(long), starts(rest), "right") - 1
    cut = np.flatnonzero(durations(rest) < durations(long)[own])
    if not cut.size:
        return rest
    first = np.searchsorted(ends(short), starts(long)[own[cut]], "right")
    last = np.searchsorted(starts(short), ends(long)[own[cut]])
    for name in level_names(long):
        if name.endswith(("max", "peak", "min")) and name in short:
            sign, levels = -1 if name.endswith("min") else 1, long[name].values[own[cut]]
            signed, column = np.r_[sign * short[name].values, np.nan], rest[name].values.copy()
            seen = np.fmax.reduceat(signed, np.column_stack([first, last]).ravel())[::2]
            column[cut] = np.where(sign * levels > seen + ROUNDING, levels, np.nan)
            rest = rest.assign({name: ("time", column)})
    return rest


def lost_maxima(main: History, extra: History) -> Iterator[str]:
    """Warn of maxima whose rows give way to rows that have none. A summary's are kept apart."""
    name = next((each for each in ("LAFmax", "LASmax", "LAmax") if each in extra), None)
    if name is None or name in main or extra.sizes["time"] == 1:
        return
    if (shared := _shared(extra, main)) is not None:
        rows = np.searchsorted(starts(extra), starts(shared), "right") - 1
        if (highest := float(np.fmax.reduce(extra[name].values[rows]))) > 0:
            yield say(
                "{main} holds no {name}, so that of {extra} (up to {level:.1f} dB) is not used "
                "where both have rows. Maxima may be too low; read {extra} alone for them.",
                main=name_of(main),
                name=name,
                extra=name_of(extra),
                level=highest,
            )
