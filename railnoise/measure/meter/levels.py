"""From samples to the rows of a level history."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from itertools import pairwise
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from railnoise.core.decibel import REFERENCE_PRESSURE, decibels
from railnoise.core.errors import InputError
from railnoise.core.exclusion import typed_time
from railnoise.core.frames import Time
from railnoise.core.history import BANDS, SAMPLES, History, build_history, is_level
from railnoise.core.text import say
from railnoise.core.time import Instants, from_local, get_zone, span
from railnoise.measure.meter.faults import Clipping, find_faults
from railnoise.measure.meter.filters import CURVES, bands_at
from railnoise.measure.meter.priming import OPENING, Samples

Rows = dict[str, NDArray[Any]]

UNDATED = np.datetime64(0, "ns")  # where a history starts when nobody knows its time
RATES = (8_000, 384_000)
_BLOCK = 1 << 18  # samples at a time: few Python calls, and still within the processor's cache
_RECOVERY = {"F": 0.75, "S": 6.0}  # s: six time constants, after which a gap leaves 0.01 dB
_CLICK = 0.05  # s after unreadable samples in which the step back to the sound is heard


@dataclass(frozen=True)
class Meter:
    """How a signal is metered. Time is cut into rows, and rows into ticks of at most 100 ms."""

    rate: int
    full_scale: float  # the level of a sample of 1
    step: float = 1.0
    bands: bool = True
    clipping: Clipping = field(default_factory=Clipping)

    def __post_init__(self) -> None:
        if not (0.01 <= self.step <= 3600 and abs(self.step * 200 - round(self.step * 200)) < 1e-6):
            raise InputError(
                f"A step of {self.step:g} s cannot be used",
                "Give a multiple of 0.005 s from 0.01 to 3600, such as 0.1, 0.125 or 1",
            )
        check_rate(self.rate)

    @property
    def ticks(self) -> int:
        """The number of ticks in a row."""
        step = round(self.step * 1000)
        return step // max(tick for tick in range(5, 101, 5) if step % tick == 0)

    def edge(self, tick: Any) -> Any:
        """Return the number of a tick's first sample, or an array of them."""
        return -(-tick * (round(self.step * 1000) // self.ticks) * self.rate // 1000)

    def row_start(self, row: int) -> int:
        """Return the number of a row's first sample."""
        return int(self.edge(row * self.ticks))

    def count_rows(self, frames: int) -> int:
        """Return the number of rows in a signal. A last sliver is part of the row before it."""
        return max(1, math.ceil(frames / self.rate / self.step - min(0.1, 0.01 / self.step)))


def check_rate(rate: int, file: Path | None = None) -> None:
    """Refuse a sampling rate for which the filters are not designed."""
    if not RATES[0] <= rate <= RATES[1]:
        raise InputError(
            say("A sampling rate of {rate} Hz cannot be metered", rate=rate),
            say("Record at 8 to 384 kHz; 48 kHz is usual"),
            file,
        )


def sound_levels(
    pressure: ArrayLike,
    rate: float | None = None,
    *,
    step: float = 1.0,
    start: Time = UNDATED,
    bands: bool = True,
    tz: str = "",
) -> History:
    """Meter one channel of sound pressure, and return its level history.

    Parameters
    ----------
    pressure : array
        The samples, in pascals.
    rate : float, optional
        In Hz. An array with an `fs` attribute, such as an `acoustics.Signal`, needs none.
    step : float
        The length of a row, in seconds. Give 0.01 for `find_impulses`.
    start : str or time, optional
        When the samples begin. Without it, times count from 1970.
    bands : bool
        Whether to give one-third-octave levels too.
    tz : str, optional
        The site's zone, such as "America/Toronto".

    Returns
    -------
    xarray.Dataset
        The level history, with Leq, maxima and peaks in dB re 20 µPa.

    Notes
    -----
    The frequency and time weightings are those of IEC 61672-1, and the bands of IEC 61260-1.

    Examples
    --------
    A tone of 1 Pa at 1 kHz is 20 lg(1 / 0.00002) = 94.0 dBA.

    >>> pascals = np.sqrt(2) * np.sin(2 * np.pi * 1000 * np.arange(96000) / 48000)
    >>> round(measure.overall_levels(measure.sound_levels(pascals, 48000)).levels["LAeq"], 1)
    94.0
    """
    get_zone(tz)  # refuses a name that is no zone
    first = start if isinstance(start, np.datetime64) else from_local(typed_time(start), tz)
    rate = getattr(pressure, "fs", None) if rate is None else rate
    if rate is None or not float(rate).is_integer():
        raise InputError("The sampling rate is missing or not a whole number", "Give rate=48000")
    signal = np.atleast_1d(np.squeeze(np.asarray(pressure)))
    if signal.ndim != 1 or not signal.size:
        raise InputError(
            f"Samples of shape {np.shape(pressure)} are not one channel", "Give one at a time"
        )
    meter = Meter(int(rate), float(decibels(REFERENCE_PRESSURE**-2)), step, bands)
    position = 0

    def read(count: int) -> Samples:
        nonlocal position
        position += count
        return signal[position - count : position].astype(np.float32)

    rows = meter_rows(read, meter, 0, 0, signal.size)
    times = first + np.arange(rows["LAeq"].size) * span(step)
    return to_history(rows, times, bands_at(meter.rate), timezone=tz)


def meter_rows(
    read: Callable[[int], Samples], meter: Meter, first: int, row: int, end: int
) -> Rows:
    """Meter samples [first, end), which `read(count)` hands out in order, into rows from `row` on.

    Samples before that row only bring the filters and detectors to their state.
    """
    from railnoise.measure.meter.chain import OUTPUTS, Chain  # numba is slow to load

    first_row = math.floor(first / meter.rate / meter.step)
    last_row = max(row + 1, meter.count_rows(end))
    edges = meter.edge(np.arange(first_row * meter.ticks, last_row * meter.ticks))
    edges = np.unique(np.r_[first, edges[(edges > first) & (edges < end)], end])
    # The first block holds the opening; the others are cut wherever a tick ends.
    block = max(_BLOCK, round(OPENING * meter.rate))
    cuts = np.unique(np.r_[np.searchsorted(edges, np.arange(first, end, block)), edges.size - 1])
    chain, parts = None, []
    for head, tail in pairwise(cuts):
        part = edges[head : tail + 1]
        samples = read(int(part[-1] - part[0]))
        faults = find_faults(samples, part - part[0], meter.rate, meter.clipping)
        if chain is None:
            chain = Chain(meter.rate, meter.bands, samples[: round(OPENING * meter.rate)], first)
        outputs, sums, counts = chain.run(samples, part)
        parts.append(
            (outputs.astype(np.float32), sums.astype(np.float32), counts.astype(np.uint16), faults)
        )
    outputs, sums, counts, faults = (np.concatenate(each) for each in zip(*parts, strict=True))
    parts.clear()
    named = {
        f"L{curve}{name}": outputs[:, index, lane]
        for lane, curve in enumerate(CURVES)
        for index, name in enumerate(OUTPUTS)
        if curve == "A" or name not in {"I35max", "Imax", "F"}
    }
    return _gather(named, sums, counts, faults, edges, meter, row)


def _gather(
    outputs: Rows, sums: Any, counts: Any, faults: Any, edges: Any, meter: Meter, row: int
) -> Rows:
    """Turn the squares of each tick into the levels of each row."""
    skip = int(np.searchsorted(edges, meter.row_start(row)))
    heads = np.arange(skip, edges.size - 1, meter.ticks)
    frames = np.add.reduceat(np.diff(edges), heads)
    clipped, silent, dropout, broken = faults.T
    since_gap, since_loss = (_since(flags, edges) / meter.rate for flags in (dropout, broken))
    mute = np.logical_and.reduceat(silent, heads)
    lost = np.logical_or.reduceat(since_loss < _CLICK, heads)

    def level(squares: Any) -> Any:
        levels = (decibels(squares) + meter.full_scale).astype(np.float32)
        levels[lost] = np.nan
        return levels

    rows: Rows = {}
    for name, squares in outputs.items():
        if name.endswith("eq"):
            rows[name] = level(np.add.reduceat(squares, heads, dtype=float) / frames * ~mute)
        elif name.endswith("peak"):
            rows[name] = level(np.maximum.reduceat(squares, heads) * ~mute)
        elif name.endswith("max"):
            rows[name] = level(np.maximum.reduceat(squares, heads))
            rows[name][mute & (rows[name] < 0)] = -np.inf  # the detector has run down
        elif name.endswith("min"):
            heard = np.where(since_gap < _RECOVERY[name[2]], np.nan, squares)
            rows[name] = level(np.minimum.reduceat(heard, heads))
    samples = np.full(heads.size * meter.ticks, np.nan)
    heard = np.where(since_gap < _RECOVERY["F"], np.nan, outputs["LAF"])[skip:]
    samples[: heard.size] = heard
    rows[SAMPLES] = level(samples.reshape(heads.size, -1))
    if meter.ticks == 1:
        rows["LAF"] = level(outputs["LAF"][skip:])
    if meter.bands:
        with np.errstate(invalid="ignore"):
            means = np.add.reduceat(sums, heads, dtype=float) / np.add.reduceat(counts, heads)
        rows[BANDS] = level(means * ~mute[:, None])
    rows["duration"] = np.full(heads.size, meter.step, float)
    if edges[-1] != meter.row_start(row + heads.size):
        last_start = (row + heads.size - 1) * meter.step
        rows["duration"][-1] = round(edges[-1] / meter.rate - last_start, 9)
    rows["overload"] = np.logical_or.reduceat(clipped, heads)
    rows["silence"] = np.add.reduceat(np.diff(edges) * (dropout & ~broken), heads) / meter.rate
    return rows


def _since(flags: Any, edges: Any) -> Any:
    """Return for each tick the samples since the last flagged one ended; negative for itself."""
    return edges[:-1] - np.maximum.accumulate(np.where(flags, edges[1:], -np.inf))


def to_history(rows: Rows, times: Instants, bands: Sequence[float], **attributes: Any) -> History:
    """Return rows that start at `times` as a level history."""
    return build_history(
        times,
        rows["duration"],
        {name: values for name, values in rows.items() if is_level(name)},
        bands=bands,
        band_levels=rows.get(BANDS),
        samples=rows[SAMPLES],
        overload=rows["overload"],
        excluded=rows.get("excluded", False),
        **attributes,
    )
