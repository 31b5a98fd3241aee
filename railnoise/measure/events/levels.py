"""The levels of one event, taken from the history's own rows."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from railnoise.core.decibel import Floats, decibels, energy_mean, mean_level
from railnoise.core.history import BANDS, History, durations, starts
from railnoise.core.time import Instant, Instants, seconds
from railnoise.measure.background import correct_for_background
from railnoise.measure.events.event import Event, Passage
from railnoise.measure.events.trace import SILENCE, Indices, Mask, Span, Trace

_MAXIMA = ("LAFmax", "LASmax", "LAmax", "LAF", "LAS")
_MINIMA = ("LAFmin", "LASmin", "LAmin", "LAF", "LAS")
_ROUNDING = 0.05  # dB
_NO_RIVAL = 10.0  # dB; a row whose Leq is this far from an extreme is taken not to hold a greater


@dataclass(frozen=True)
class LevelRows:
    """A history's columns as plain arrays, since thousands of events are cut from them."""

    starts: Instants
    durations: Floats
    levels: Floats  # LAeq
    overload: Mask
    others: dict[str, Floats]  # maxima, minima and LCeq
    bands: Sequence[float]
    band_levels: Floats

    def during(self, start: Instant, end: Instant) -> slice:
        """Return the rows that [start, end) touches."""
        first = int(np.searchsorted(self.starts, start, side="right")) - 1
        return slice(max(first, 0), int(np.searchsorted(self.starts, end)))


def rows_of(history: History) -> LevelRows:
    """Return the columns that events need."""
    has_bands = BANDS in history
    return LevelRows(
        starts(history),
        durations(history),
        history["LAeq"].values,
        history["overload"].values,
        {name: history[name].values for name in (*_MAXIMA, *_MINIMA, "LCeq") if name in history},
        history["band"].values.tolist() if has_bands else (),
        history[BANDS].values if has_bands else np.empty((0, 0)),
    )


def measure_event(
    trace: Trace, rows: LevelRows, span: Span, passage: Span, background: float
) -> Event:
    """Return the levels of a span, as an event that still awaits its verdict."""
    start, end = trace.edges[span[0]], trace.edges[span[1]]
    background = _unless_silent(background)
    level = correct_for_background(_leq(trace, span), background)
    highest, highest_metric, highest_time = _extreme(trace, rows, span, sign=1)
    lowest, lowest_metric, _ = _extreme(trace, rows, passage, sign=-1)
    passby = correct_for_background(_leq(trace, passage), background)
    return Event(
        start,
        end,
        rail=False,
        reason="",
        kind="other",
        LAE=_exposure(trace.energies[slice(*span)]) + level.correction,
        LAeq=level.level,
        Lmax=highest,
        Lmax_metric=highest_metric,
        Lmax_time=highest_time,
        Lmin=minimum_under(_unless_silent(lowest), passby.level),
        Lmin_metric=lowest_metric,
        duration=float(seconds(end - start)),
        passage=Passage(
            trace.edges[passage[0]], trace.edges[passage[1]], passby.level, passby.upper_bound
        ),
        background=background,
        correction=level.correction,
        status=level.status,
        upper_bound=level.upper_bound,
        overload=bool(rows.overload[rows.during(start, end)].any()),
        spectrum=spectrum_of(rows, rows.during(start, end)),
        spectrum_seconds=seconds_with_bands(rows, start, end),
    )


def minimum_under(lowest: float, leq: float) -> float:
    """Return a minimum, or NaN if it is above the Leq, as the background can make it."""
    return min(lowest, leq) if lowest <= leq + _ROUNDING else np.nan


def spectrum_of(rows: LevelRows, part: slice | Indices) -> dict[float, float]:
    """Return the unweighted Leq in each band that was logged."""
    if not rows.bands:
        return {}
    levels = energy_mean(rows.band_levels[part], rows.durations[part][:, None], axis=0)
    pairs = zip(rows.bands, levels.tolist(), strict=True)
    return {band: level for band, level in pairs if np.isfinite(level)}


def seconds_with_bands(rows: LevelRows, start: Instant, end: Instant) -> float:
    """Return how much of [start, end) has band levels: a recording may cover only part of a log."""
    if not rows.bands:
        return 0.0
    part = rows.during(start, end)
    opens = seconds(rows.starts[part] - start)
    inside = np.diff(
        np.clip([opens, opens + rows.durations[part]], 0, seconds(end - start)), axis=0
    )
    return float(inside[0] @ np.isfinite(rows.band_levels[part]).any(axis=1))


def _unless_silent(level: float) -> float:
    return -np.inf if level < SILENCE + 1 else level


def _leq(trace: Trace, span: Span) -> float:
    return float(mean_level(trace.energies[slice(*span)].sum(), trace.seconds[slice(*span)].sum()))


def _exposure(energies: Floats) -> float:
    return float(decibels(energies.sum()))


def highest_of(trace: Trace, rows: LevelRows, spans: Sequence[Span]) -> float:
    """Return the highest Lmax of some spans; NaN if there are none."""
    return max((_extreme(trace, rows, span, sign=1)[0] for span in spans), default=np.nan)


def _extreme(trace: Trace, rows: LevelRows, span: Span, sign: int) -> tuple[float, str, Instant]:
    """Return the highest (sign 1) or lowest (sign -1) level, which level it is, and when."""
    first, last = span
    part = rows.during(trace.edges[first], trace.edges[last])
    for name in _MAXIMA if sign > 0 else _MINIMA:
        values = rows.others[name][part] if name in rows.others else np.empty(0)
        # A level sampled once a row misses the peak unless the rows are short.
        is_fine = name.endswith(("max", "min")) or trace.step <= (0.13 if name == "LAF" else 1)
        if is_fine and not np.isnan(values).all():
            row = int(np.nanargmax(sign * values))
            # A recording beside a log may give the level for only a few seconds of the event.
            others = rows.levels[part][np.isnan(values)]
            if (sign * (values[row] - others) < _NO_RIVAL).any():
                continue
            metric = name.removesuffix("max").removesuffix("min") + ("max" if sign > 0 else "min")
            return float(values[row]), metric, max(rows.starts[part][row], trace.edges[first])
    logged = np.where(trace.seconds[first:last] > 0, sign * trace.levels[first:last], -np.inf)
    cell = first + int(logged.argmax())
    return float(trace.levels[cell]), f"LAeq,{max(trace.step, 1.0):.3g}s", trace.edges[cell]
