"""The descriptors of Methodology 1.3, for a whole history and for each of its intervals."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, field
from datetime import timedelta
from itertools import pairwise, product

import numpy as np
import pandas as pd

from railnoise.core.binning import exposure, mean_spectrum
from railnoise.core.decibel import Floats, decibels, exceeded, exceeded_in_blocks, mean_level
from railnoise.core.frames import Period, Rows, as_seconds, brief, require_history
from railnoise.core.history import (
    BANDS,
    SAMPLES,
    History,
    durations,
    extent,
    level_names,
    starts,
    step,
    zone_of,
)
from railnoise.core.paging import in_blocks, is_long, release, search, take
from railnoise.core.periods import METHODOLOGY_DAYS, DayRule, interval_edges
from railnoise.core.plain import PRECISE
from railnoise.core.text import say
from railnoise.core.time import Instant, Instants, seconds, span
from railnoise.measure.levels.profile import is_covered, shortfall, time_to_list

PERCENTS = (1, 5, 10, 50, 90, 95, 99)
ALWAYS = ("LAeq", "LAE", "LCeq", "LZeq", "LAFmax", "LASmax", "LAImax", "LZFmax", "LAFmin")
# A quantity logged for less of the valid time than this would pass for the whole; it is left out.
LEAST_SHARE = 0.5
SHORT_ROW = 10.0  # s; longer rows smooth away the spread that Ln describes
LEAST_LONG_ROWS = 10
# s: the detectors' time constants. Readings that far apart miss little of a maximum.
_LONGEST_BETWEEN_READINGS = {"LAF": 0.13, "LAS": 1.001}


@dataclass(frozen=True)
class Basis:
    """What Lmax, Lmin and Ln are taken from, in words."""

    Lmax: str | None
    Lmin: str | None
    Ln: str | None


@dataclass(frozen=True)
class Overall:
    """Levels over all valid time, with the reason for each that is missing."""

    seconds: float
    levels: dict[str, float]
    bands: dict[float, float]
    basis: Basis
    missing: dict[str, str]
    warnings: tuple[str, ...]

    def to_frame(self) -> pd.DataFrame:
        """Return a DataFrame of each descriptor's level, and the reason where it has none."""
        return pd.DataFrame({"level": self.levels, "reason": self.missing}, list(self.levels))

    def __repr__(self) -> str:
        known = ", ".join(f"{n}={v:.1f}" for n, v in self.levels.items() if not math.isnan(v))
        return brief(f"Over {self.seconds:g} s, in dB: {known or 'no level'}", None, self.warnings)


@dataclass(frozen=True)
class Interval:
    """One hour, or one interval of the user's choosing."""

    start: Instant
    LAeq: float
    coverage: float = field(metadata=PRECISE)
    LAE: float = math.nan
    Lmax: float = math.nan
    Lmin: float = math.nan
    L1: float = math.nan
    L10: float = math.nan
    L50: float = math.nan
    L90: float = math.nan
    reason: str | None = None


def overall_levels(history: History) -> Overall:
    """Return the Leq, SEL, maxima, minima and Ln of a whole history.

    Parameters
    ----------
    history : xarray.Dataset
        A level history. Every row is used, so give it the `valid` of `gate`.

    Returns
    -------
    Overall
        `levels` by name and unweighted `bands` by frequency, in dB; the valid `seconds`; why each
        level is `missing`; and the `basis` of Lmax, Lmin and Ln. `to_frame()` lists the levels.

    Notes
    -----
    Leq = 10 lg(sum of t 10^(L/10) / sum of t) over rows of t seconds, and SEL = Leq + 10 lg(sum
    of t) (Methodology 1.3). Ln comes from the finest levels that the history holds.

    Examples
    --------
    >>> times = pd.date_range("2026-06-09 10:00", periods=100, freq="s")
    >>> levels = measure.overall_levels(measure.make_history([60] * 100, time=times)).levels
    >>> round(levels["LAeq"], 1), round(levels["LAE"], 1)
    (60.0, 80.0)
    """
    require_history(history)
    levels = dict.fromkeys((*ALWAYS, "Lmax", "Lmin", *(f"L{n}" for n in PERCENTS)), math.nan)
    held = _Held(history)
    total = held.valid()
    if not total:
        why = say("No valid time is left.")
        return Overall(0.0, levels, {}, Basis(None, None, None), dict.fromkeys(levels, why), ())
    missing: dict[str, str] = {}
    warnings: list[str] = []
    kinds = ("eq", "max", "min", "peak")
    names = [name for name in level_names(history) if name.endswith(kinds) and name != "LAI35max"]
    bands: dict[float, float] = {}
    for name in (*names, BANDS):
        logged, label = held[name], "bands" if name == BANDS else name
        is_enough = logged >= LEAST_SHARE * total
        if name != BANDS:
            levels[name] = _combined(history, name) if is_enough else math.nan
        elif is_enough:
            bands = mean_spectrum(history)
        if 0 < logged < 0.99 * total:
            part = say(
                "{name}: logged for only {logged:.0f} s of the {total:.0f} s of valid time.",
                name=say("Band levels") if name == BANDS else name,
                logged=logged,
                total=total,
            )
            (warnings.append(part) if is_enough else missing.update({label: part}))
    levels["LAE"] = levels["LAeq"] + float(decibels(held["LAeq"]))
    # The meter's summary of exactly this time gives what it did not log row by row.
    stated = history.attrs.get("stated", {})
    own = {name: stated[name] for name in stated if name.endswith(kinds) and name not in history}
    for name, (kind, pick) in product(held.readings(), (("max", np.fmax), ("min", np.fmin))):
        if name + kind not in history and held.best((name,), LEAST_SHARE):
            levels[name + kind] = _reduced(history[name].values, pick)
    levels |= own
    levels["Lmax"], highest = _extreme(held, "max", own)
    levels["Lmin"], lowest = _extreme(held, "min", own)
    percentiles, source = _overall_percentiles(held)
    levels |= percentiles
    for name in (name for name, level in levels.items() if math.isnan(level)):
        missing.setdefault(name, _why_missing(name, history))
    basis = Basis(highest, lowest, source)
    return Overall(total, levels, bands, basis, missing, tuple(warnings))


def interval_levels(
    history: History,
    interval: str | float | timedelta = "1h",
    *,
    rule: DayRule = METHODOLOGY_DAYS,
    over: Period | None = None,
) -> Rows[Interval]:
    """Return the A-weighted levels of each hour, or of each interval of another length.

    Parameters
    ----------
    history : xarray.Dataset
        A level history with `LAeq`. Every row is used, so give it the `valid` of `gate`.
    interval : str, float or timedelta
        The length, as "15min" or in seconds. Intervals are in step with the site's midnight.
    rule : DayRule, optional
        An interval with less than its `min_coverage` of valid time has no levels.
    over : (start, end), optional
        List the intervals that this time touches, instead of those that the history does.

    Returns
    -------
    Rows
        `to_frame()` has `LAeq`, `LAE`, `Lmax`, `Lmin`, `L1`, `L10`, `L50` and `L90` in dBA,
        `coverage` from 0 to 1, and the `reason` for a missing level, by `start`.

    Notes
    -----
    The descriptors are those of Methodology 1.3. A row that straddles two intervals is shared by
    time, but its maximum and minimum go to the interval that holds its middle.

    Examples
    --------
    Half an hour at 60 dBA and half at 70 give 10 lg((10^6 + 10^7) / 2) = 67.4 dBA.

    >>> times = pd.date_range("2026-06-09 10:00", periods=4, freq="30min")
    >>> history = measure.make_history([60, 70, 55, 55], time=times)
    >>> measure.interval_levels(history).to_frame()["LAeq"].round(1).tolist()
    [67.4, 55.0]
    """
    whole, zone = time_to_list(history, over), zone_of(history)
    edges = interval_edges(whole.start, whole.end, zone, as_seconds(interval))
    energies, valid = exposure(history, edges)
    coverages = np.minimum(valid / seconds(np.diff(edges)), 1.0)
    leqs, sels = mean_level(energies, valid), decibels(energies)
    cuts, held = _cuts(history, edges), _Held(history)
    highest = _extremes(history, held.extreme("max"), cuts, np.fmax)
    lowest = _extremes(history, held.extreme("min"), cuts, np.fmin)
    spread = _Spread.of(held, (1, 10, 50, 90))
    intervals = []
    for index, (start, coverage) in enumerate(zip(edges[:-1], coverages.tolist(), strict=True)):
        if not is_covered(coverage, rule):
            intervals.append(Interval(start, math.nan, coverage, reason=shortfall(coverage, rule)))
            continue
        percentiles = spread.within(slice(cuts[index], cuts[index + 1]), valid[index])
        rest = [sels[index], highest[index], lowest[index], *percentiles]
        intervals.append(Interval(start, float(leqs[index]), coverage, *map(float, rest)))  # type: ignore[arg-type]
    return Rows(intervals, zone, "start LAeq Lmax L10 L50 L90 coverage LAE Lmin L1 reason")


def extreme_name(history: History, kind: str) -> str | None:
    """Return the level that gives the intervals their "max" or their "min"."""
    return _Held(history).extreme(kind)


class _Held(dict[str, float]):
    """The seconds for which a history holds each quantity, counted when first asked for."""

    def __init__(self, history: History) -> None:
        self.history = history

    def __missing__(self, name: str) -> float:
        return self.setdefault(name, _seconds_with(self.history, name))

    def valid(self) -> float:
        return self["LAeq"] or max(self[name] for name in (*level_names(self.history), BANDS))

    def best(self, names: tuple[str, ...], share: float) -> str | None:
        """Return the first of the names that was logged for that share of the valid time."""
        return next((name for name in names if self[name] >= share * self.valid() > 0), None)

    def extreme(self, kind: str) -> str | None:
        names = (f"LAF{kind}", f"LAS{kind}", f"LA{kind}", *self.readings(), "LAeq")
        return self.best(names, LEAST_SHARE)

    def readings(self) -> list[str]:
        """Return the levels that are read often enough to follow their detector."""
        row = step(self.history) if self.history.sizes["time"] else math.inf
        return [name for name, longest in _LONGEST_BETWEEN_READINGS.items() if row <= longest]


@dataclass(frozen=True)
class _Spread:
    """The finest levels that a history holds, ready for percentiles of any of its rows."""

    name: str
    levels: Floats
    lengths: Floats
    leqs: Floats | None  # where some rows are digital silence
    own: list[Floats | None]
    percents: tuple[int, ...]

    @staticmethod
    def of(held: _Held, percents: tuple[int, ...]) -> "_Spread":
        history = held.history
        # Short LAeq rows use all of the sound; one LAF reading a second would skip most of it.
        sampled = ["LAF"] if history.sizes["time"] and step(history) <= 0.125 else []
        # Digital silence has no level, so it is no part of the spread.
        parts = in_blocks(history["LAeq"].values, durations(history))
        silent = sum(lengths.sum(where=np.isneginf(leqs)) for leqs, lengths in parts)
        heard = 1 - silent / (held.valid() or 1.0)
        name = held.best((SAMPLES, *sampled, "LAeq"), 0.99 * heard) or "LAeq"
        leqs = history["LAeq"].values if silent and name != SAMPLES else None
        own = [history[f"L{n}"].values if f"L{n}" in history else None for n in percents]
        return _Spread(name, history[name].values, durations(history), leqs, own, percents)

    def within(self, rows: slice, valid_seconds: float) -> Floats:
        levels, lengths = self.levels[rows], self.lengths[rows]
        if levels.ndim == 1:
            if lengths.size == 1 and math.isclose(lengths[0], valid_seconds, rel_tol=1e-3):
                return np.array([math.nan if own is None else own[rows][0] for own in self.own])
            if lengths.size < 2 or (lengths.size < LEAST_LONG_ROWS and lengths.max() > SHORT_ROW):
                return np.full(len(self.percents), np.nan)
        columns = (levels, lengths) if self.leqs is None else (levels, lengths, self.leqs[rows])

        def blocks() -> Iterator[tuple[Floats, Floats]]:
            return (_weighted(*part) for part in in_blocks(*columns))

        if is_long(levels):
            return exceeded_in_blocks(blocks, self.percents)
        found = exceeded(*_weighted(*columns), self.percents)
        release(self.levels, self.lengths)
        return found


def _weighted(levels: Floats, lengths: Floats, leqs: Floats | None = None) -> tuple[Floats, Floats]:
    """Return the levels that were heard, and the seconds that each stands for."""
    if levels.ndim == 2:
        return levels, (lengths / np.maximum((~np.isnan(levels)).sum(axis=1), 1))[:, None]
    return levels if leqs is None else np.where(np.isneginf(leqs), np.nan, levels), lengths


def _overall_percentiles(held: _Held) -> tuple[dict[str, float], str | None]:
    history = held.history
    if "LAeq" not in history:
        return {}, None
    spread = _Spread.of(held, PERCENTS)
    names = [f"L{n}" for n in PERCENTS]
    stated = {name: history.attrs.get("stated", {}).get(name, math.nan) for name in names}
    # The meter's own figures come from its LAF samples, which are finer than any logged Leq.
    if spread.name == "LAeq" and not any(math.isnan(stated[f"L{n}"]) for n in (1, 10, 50, 90)):
        return {name: float(level) for name, level in stated.items()}, say("the meter's own")
    levels = spread.within(slice(None), held["LAeq"])
    if np.isnan(levels).all():
        return {}, None
    if spread.name != "LAeq":
        source = say("LAF samples")
    elif history.sizes["time"] == 1:
        source = say("the meter's own")
    else:
        source = say("{length} LAeq", length=length_words(step(history)))
    return dict(zip(names, levels.tolist(), strict=True)), source


def length_words(length: float) -> str:
    """Return a row's length as people say it: 100 ms, 1 s, 5 min."""
    if length < 0.9995:
        return say("{value:.3g} ms", value=length * 1000)
    if length < 60 or round(length) % 60:
        return say("{value:.4g} s", value=round(length, 2))
    return say("{value:g} min", value=round(length / 60))


def _combined(history: History, name: str) -> float:
    if name.endswith("eq"):
        whole = extent(history)
        return float(mean_level(*exposure(history, np.array([whole.start, whole.end]), name))[0])
    return _reduced(history[name].values, np.fmin if name.endswith("min") else np.fmax)


def _reduced(levels: Floats, pick: np.ufunc) -> float:
    return float(pick.reduce([pick.reduce(part) for (part,) in in_blocks(levels)]))


def _seconds_with(history: History, name: str) -> float:
    if name not in history:
        return 0.0
    total = 0.0
    for levels, lengths in in_blocks(history[name].values, durations(history)):
        missing = np.isnan(levels)
        if missing.any():
            lengths = lengths[~(missing if missing.ndim == 1 else missing.all(axis=1))]
        total += float(lengths.sum())
    return total


def _extreme(held: _Held, kind: str, summary: dict[str, float]) -> tuple[float, str | None]:
    """Return Lmax or Lmin, and what it is taken from."""
    history, name = held.history, held.extreme(kind)
    summed = next((each for each in (f"LAF{kind}", f"LAS{kind}") if each in summary), None)
    # The summary's Fast level comes before the rows' Slow one, and either before anything less.
    if summed and name not in {f"LAF{kind}", summed}:
        return summary[summed], say("{name} of the meter's summary", name=summed)
    if name is None:
        return math.nan, None
    level = _reduced(history[name].values, np.fmax if kind == "max" else np.fmin)
    if name == f"LA{kind}":
        return level, say("{name}, time weighting not stated", name=name)
    length = length_words(step(history))
    if name in _LONGEST_BETWEEN_READINGS:
        return level, say("{name}, from readings every {length}", name=name + kind, length=length)
    if name != "LAeq":
        return level, name
    # A log of readings alone has them in place of its LAeq.
    for reading in _LONGEST_BETWEEN_READINGS:
        if held[reading] and np.array_equal(history[reading], history["LAeq"], equal_nan=True):
            if kind == "max":
                return level, say(
                    "the highest {name} reading, one every {length}", name=reading, length=length
                )
            return level, say(
                "the lowest {name} reading, one every {length}", name=reading, length=length
            )
    if kind == "max":
        return level, say("the highest {length} LAeq", length=length)
    return level, say("the lowest {length} LAeq", length=length)


def _cuts(history: History, edges: Instants) -> list[int]:
    """Return for each edge the first row whose middle is not before it."""
    times, lengths = starts(history), durations(history)
    if not times.size:
        return [0] * len(edges)
    after = search(times, edges)
    last = (after - 1).clip(0)
    middles = take(times, last) + span(take(lengths, last) / 2)
    return list(after - ((after > 0) & (middles >= edges)))


def _extremes(history: History, name: str | None, cuts: list[int], pick: np.ufunc) -> Floats:
    found = np.full(len(cuts) - 1, np.nan)
    if name:
        levels = history[name].values
        for index, (first, end) in enumerate(pairwise(cuts)):
            if end > first:
                found[index] = pick.reduce(levels[first:end])
                release(levels)
    return found


def _why_missing(name: str, history: History) -> str:
    if name[1].isdigit() and name in history:
        return say("The meter gives it for each interval, and those cannot be combined into one.")
    if name[1].isdigit():
        return say("The files do not give this percentile, and have too few rows to work it out.")
    wanted = "LAeq" if name in {"LAE", "Lmax", "Lmin"} else name
    return say("The files hold no {name}. Log it next time, or record audio.", name=wanted)
