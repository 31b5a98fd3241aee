"""The time from a train's first vehicle opposite the microphone to its last, at two meters."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from railnoise.core.decibel import Floats, decibels, energy, mean_level
from railnoise.core.history import History, durations, starts
from railnoise.core.time import Instant, seconds, span

Window = tuple[float, float]

_GRID = 0.25  # seconds between the points at which a pass-by's shape is read
_SMOOTHING = 1.0  # seconds: single wheels and joints are not its shape
_DEPTH = 15.0  # dB below a train's usual level to which two shapes are compared
_COMPLETE = 0.95  # the share of a stretch that must hold levels


@dataclass(frozen=True)
class EventRows:
    """The rows around one event, in seconds from an origin."""

    opens: Floats
    closes: Floats
    levels: Floats
    maxima: Floats | None  # None where no maximum level was asked for
    background: float

    @property
    def step(self) -> float:
        """The usual length of a row."""
        return float(np.median(self.closes - self.opens))

    def leq(self, opens: ArrayLike, closes: ArrayLike) -> Floats:
        """Return the equivalent level of each stretch, rows shared by time; NaN across a gap."""
        known = ~np.isnan(self.levels)
        lengths = np.where(known, self.closes - self.opens, 0.0)
        knots = np.maximum.accumulate(np.column_stack([self.opens, self.closes]).ravel())

        def total(amounts: Floats) -> Floats:
            running = np.repeat(np.r_[0.0, np.cumsum(amounts)], 2)[1:-1]
            until = np.interp(np.asarray(closes), knots, running)
            return np.asarray(until - np.interp(np.asarray(opens), knots, running))

        time = total(lengths)
        level = mean_level(total(np.where(known, energy(self.levels), 0.0) * lengths), time)
        return np.where(time >= _COMPLETE * np.subtract(closes, opens), level, np.nan)

    def above_background(self, opens: ArrayLike, closes: ArrayLike) -> Floats:
        """Return the energy of each stretch less the background's; zero across a gap."""
        floor = np.nan_to_num(energy(self.background))
        return np.asarray(np.fmax(energy(self.leq(opens, closes)) - floor, 0.0))

    def shape(self, times: Floats) -> Floats:
        """Return the smoothed energy above the background at each time."""
        return self.above_background(times - _SMOOTHING / 2, times + _SMOOTHING / 2)


@dataclass(frozen=True)
class PassbyAtMeter:
    """One event at one meter."""

    trace: EventRows
    detected: Window
    window: Window  # its passage
    body: float  # the median energy above the background within that window


def at_meter(
    history: History,
    origin: Instant,
    detected: Window,
    window: Window,
    background: float,
    maximum: str | None = None,
) -> PassbyAtMeter:
    """Return an event's rows, with room to shift them, and its usual energy in its passage."""
    times = starts(history)
    room = 120 + detected[1] - detected[0]
    first, last = np.searchsorted(times, origin + span([detected[0] - room, detected[1] + room]))
    rows = slice(max(first - 1, 0), last)
    opens = seconds(times[rows] - origin)
    levels = history["LAeq"].values[rows].astype(float)
    maxima = history[maximum].values[rows].astype(float) if maximum else None
    trace = EventRows(opens, opens + durations(history)[rows], levels, maxima, background)
    body = max(float(np.median(trace.shape(_grid(window)))), 1e-9)
    return PassbyAtMeter(trace, detected, window, body)


def _grid(window: Window) -> Floats:
    return np.arange(window[0] + _GRID / 2, max(window[1], window[0] + _GRID), _GRID)


def align(coarse: PassbyAtMeter, fine: PassbyAtMeter) -> tuple[float, float]:
    """Return the lag of `fine` at which two shapes differ least, and by how many dB they do then.

    The finer log is averaged through the coarser one's rows, so the lag is found to a fraction of
    a row. Absolute differences are averaged, which an intrusion sways less than squares.
    """
    step = max(coarse.trace.step, _SMOOTHING)
    start, end = coarse.detected
    opens = np.arange(start - 2 * step, end + 1.5 * step, step)
    noise = [energy(each.trace.background) / each.body for each in (coarse, fine)]
    floor = np.nanmax([*noise, energy(-_DEPTH)])
    rows = coarse.trace.above_background(opens, opens + step) / coarse.body
    target = decibels(rows + floor)
    shifts = np.subtract(fine.window, coarse.window)
    lag, reach, misfit = float(shifts.mean()), float(np.ptp(shifts)) / 2 + 2 * step + 3, 0.0
    for _ in range(2):
        lags = lag + np.linspace(-reach, reach, 41)
        shifted = opens + lags[:, None]
        heard = fine.trace.above_background(shifted, shifted + step)
        # Long rows dilute a short train's usual level, and an intrusion adds to its energy: the
        # shapes are scaled by whichever of the two fits better.
        by_energy = heard * rows.sum() / np.maximum(heard.sum(axis=1, keepdims=True), 1e-9)
        scaled = np.array([heard / fine.body, by_energy])
        misfits = np.abs(decibels(scaled + floor) - target).mean(axis=2).min(axis=0)
        lag, reach, misfit = float(lags[misfits.argmin()]), reach / 10, float(misfits.min())
    return lag, misfit


def shared_window(
    coarse: PassbyAtMeter, fine: PassbyAtMeter, lag: float, logged: float = np.nan
) -> Window:
    """Return the pass-by on the coarser meter's clock, while it is a passage at both.

    A short train far away is heard for longer than it takes to pass, so the `logged` time (its
    length over its speed) is used where that is the shorter.
    """
    start, end = (
        max(coarse.window[0], fine.window[0] - lag),
        min(coarse.window[1], fine.window[1] - lag),
    )
    start, end = (start, end) if start < end else coarse.window
    if not logged < end - start:
        return start, end
    grid = _grid((start, end))
    shape = np.minimum(
        coarse.trace.shape(grid) / coarse.body, fine.trace.shape(grid + lag) / fine.body
    )
    size = max(1, round(logged / _GRID))
    loudness = np.convolve(decibels(shape + energy(-_DEPTH)), np.ones(size), "valid")
    start += _GRID * int(loudness.argmax())
    return start, start + logged
