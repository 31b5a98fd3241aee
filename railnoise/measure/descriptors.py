"""The descriptors of Methodology 1.3, for a whole history and for each of its intervals."""

import math
from dataclasses import dataclass, field

import numpy as np

from railnoise.core.binning import exposure, mean_spectrum
from railnoise.core.decibel import Floats, decibels, exceeded, mean_level
from railnoise.core.history import (
    BANDS,
    SAMPLES,
    History,
    durations,
    extent,
    level_names,
    starts,
    step,
)
from railnoise.core.periods import DayRule
from railnoise.core.plain import PRECISE
from railnoise.core.text import say
from railnoise.core.time import Instant, Instants, seconds, span
from railnoise.measure.profile import is_covered, shortfall

PERCENTS = (1, 5, 10, 50, 90, 95, 99)
ALWAYS = ("LAeq", "LAE", "LCeq", "LZeq", "LAFmax", "LASmax", "LAImax", "LZFmax", "LAFmin")
# A quantity logged for less of the valid time than this would pass for the whole; it is left out.
LEAST_SHARE = 0.5
SHORT_ROW = 10.0  # s; longer rows smooth away the spread that Ln describes
LEAST_LONG_ROWS = 10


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
    """Return Leq, SEL, maxima, minima and Ln of a whole history."""
    levels = dict.fromkeys((*ALWAYS, "Lmax", "Lmin", *(f"L{n}" for n in PERCENTS)), math.nan)
    total = _valid_seconds(history)
    if not total:
        why = say("No valid time is left.")
        return Overall(0.0, levels, {}, Basis(None, None, None), dict.fromkeys(levels, why), ())
    missing: dict[str, str] = {}
    warnings: list[str] = []
    kinds = ("eq", "max", "min", "peak")
    names = [name for name in level_names(history) if name.endswith(kinds) and name != "LAI35max"]
    bands: dict[float, float] = {}
    for name in (*names, BANDS):
        logged, label = _seconds_with(history, name), "bands" if name == BANDS else name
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
    levels["LAE"] = levels["LAeq"] + float(decibels(_seconds_with(history, "LAeq")))
    # The meter's summary of exactly this time gives what it did not log row by row.
    stated = history.attrs.get("stated", {})
    own = {name: stated[name] for name in stated if name.endswith(kinds) and name not in history}
    levels |= own
    levels["Lmax"], highest = _extreme(history, "max", own)
    levels["Lmin"], lowest = _extreme(history, "min", own)
    percentiles, source = _overall_percentiles(history)
    levels |= percentiles
    for name in (name for name, level in levels.items() if math.isnan(level)):
        missing.setdefault(name, _why_missing(name))
    basis = Basis(highest, lowest, source)
    return Overall(total, levels, bands, basis, missing, tuple(warnings))


def interval_levels(history: History, edges: Instants, rule: DayRule) -> tuple[Interval, ...]:
    """Return the A-weighted descriptors of each interval between the edges.

    Energy is shared by time; a row's maximum and minimum go to the interval that holds its middle.
    """
    energies, valid = exposure(history, edges)
    coverages = np.minimum(valid / seconds(np.diff(edges)), 1.0)
    leqs, sels = mean_level(energies, valid), decibels(energies)
    cuts = _cuts(history, edges)
    highest = _extremes(history, _extreme_name(history, "max"), cuts, np.fmax)
    lowest = _extremes(history, _extreme_name(history, "min"), cuts, np.fmin)
    spread = _Spread.of(history, (1, 10, 50, 90))
    intervals = []
    for index, (start, coverage) in enumerate(zip(edges[:-1], coverages.tolist(), strict=True)):
        if not is_covered(coverage, rule):
            intervals.append(Interval(start, math.nan, coverage, reason=shortfall(coverage, rule)))
            continue
        percentiles = spread.within(slice(cuts[index], cuts[index + 1]), valid[index])
        rest = [sels[index], highest[index], lowest[index], *percentiles]
        intervals.append(Interval(start, float(leqs[index]), coverage, *map(float, rest)))  # type: ignore[arg-type]
    return tuple(intervals)


@dataclass(frozen=True)
class _Spread:
    """The finest levels that a history holds, ready for percentiles of any of its rows."""

    name: str
    levels: Floats
    lengths: Floats
    own: list[Floats | None]
    percents: tuple[int, ...]

    @staticmethod
    def of(history: History, percents: tuple[int, ...]) -> "_Spread":
        # Short LAeq rows use all of the sound; one LAF reading a second would skip most of it.
        sampled = ["LAF"] if history.sizes["time"] and step(history) <= 0.125 else []
        # Digital silence has no level, so it is no part of the spread.
        silent = np.isneginf(history["LAeq"].values)
        heard = 1 - durations(history).sum(where=silent) / (_valid_seconds(history) or 1.0)
        name = _best(history, (SAMPLES, *sampled, "LAeq"), 0.99 * heard) or "LAeq"
        levels = history[name].values
        if name != SAMPLES and silent.any():
            levels = np.where(silent, np.nan, levels)
        own = [history[f"L{n}"].values if f"L{n}" in history else None for n in percents]
        return _Spread(name, levels, durations(history), own, percents)

    def within(self, rows: slice, valid_seconds: float) -> Floats:
        levels, lengths = self.levels[rows], self.lengths[rows]
        if levels.ndim == 2:
            counts = np.maximum((~np.isnan(levels)).sum(axis=1), 1)
            return exceeded(levels, (lengths / counts)[:, None], self.percents)
        if lengths.size == 1 and math.isclose(lengths[0], valid_seconds, rel_tol=1e-3):
            return np.array([math.nan if own is None else own[rows][0] for own in self.own])
        if lengths.size < 2 or (lengths.size < LEAST_LONG_ROWS and lengths.max() > SHORT_ROW):
            return np.full(len(self.percents), np.nan)
        return exceeded(levels, lengths, self.percents)


def _overall_percentiles(history: History) -> tuple[dict[str, float], str | None]:
    if "LAeq" not in history:
        return {}, None
    spread = _Spread.of(history, PERCENTS)
    names = [f"L{n}" for n in PERCENTS]
    stated = {name: history.attrs.get("stated", {}).get(name, math.nan) for name in names}
    # The meter's own figures come from its LAF samples, which are finer than any logged Leq.
    if spread.name == "LAeq" and not any(math.isnan(stated[f"L{n}"]) for n in (1, 10, 50, 90)):
        return {name: float(level) for name, level in stated.items()}, say("the meter's own")
    levels = spread.within(slice(None), _seconds_with(history, "LAeq"))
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
    return float((np.fmin if name.endswith("min") else np.fmax).reduce(history[name].values))


def _seconds_with(history: History, name: str) -> float:
    if name not in history:
        return 0.0
    missing = np.isnan(history[name].values)
    known = ~missing if missing.ndim == 1 else ~missing.all(axis=1)
    return float(durations(history).sum(where=known))


def _valid_seconds(history: History) -> float:
    others = (_seconds_with(history, name) for name in (*level_names(history), BANDS))
    return _seconds_with(history, "LAeq") or max(others)


def _best(history: History, names: tuple[str, ...], share: float) -> str | None:
    """Return the first of the names that was logged for that share of the valid time."""
    least = share * _valid_seconds(history)
    return next((name for name in names if _seconds_with(history, name) >= least > 0), None)


def _extreme_name(history: History, kind: str) -> str | None:
    return _best(history, (f"LAF{kind}", f"LAS{kind}", f"LA{kind}", "LAeq"), LEAST_SHARE)


def _extreme(history: History, kind: str, summary: dict[str, float]) -> tuple[float, str | None]:
    """Return Lmax or Lmin, and what it is taken from."""
    name = _extreme_name(history, kind)
    summed = next((each for each in (f"LAF{kind}", f"LAS{kind}") if each in summary), None)
    if summed and name in {"LAeq", None}:
        return summary[summed], say("{name} of the meter's summary", name=summed)
    if name is None:
        return math.nan, None
    level = float((np.fmax if kind == "max" else np.fmin).reduce(history[name].values))
    if name == f"LA{kind}":
        return level, say("{name}, time weighting not stated", name=name)
    if name != "LAeq":
        return level, name
    length = length_words(step(history))
    if kind == "max":
        return level, say("the highest {length} LAeq", length=length)
    return level, say("the lowest {length} LAeq", length=length)


def _cuts(history: History, edges: Instants) -> list[int]:
    """Return for each edge the first row whose middle is not before it."""
    times, lengths = starts(history), durations(history)
    if not times.size:
        return [0] * len(edges)
    after = np.searchsorted(times, edges)
    last = (after - 1).clip(0)
    return list(after - ((after > 0) & (times[last] + span(lengths[last] / 2) >= edges)))


def _extremes(history: History, name: str | None, cuts: list[int], pick: np.ufunc) -> Floats:
    found = np.full(len(cuts) - 1, np.nan)
    filled = np.flatnonzero(np.diff(cuts))
    if name and filled.size:
        found[filled] = pick.reduceat(history[name].values[: cuts[-1]], np.take(cuts, filled))
    return found


def _why_missing(name: str) -> str:
    if name[1].isdigit():
        return say("The files do not give this percentile. Log LAeq every second, or record audio.")
    wanted = "LAeq" if name in {"LAE", "Lmax", "Lmin"} else name
    return say("The files hold no {name}. Log it next time, or record audio.", name=wanted)
